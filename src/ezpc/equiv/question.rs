//! Puts both sides into a miter, and replays a difference on each side by itself.

use super::{Answer, BitCircuit, Difference, Options, Reference, WireMap, own_fault};
use crate::equiv::{Bit, Decision, Miter, Netlist};
use crate::ezpc::export::bristol::Word;
use crate::ezpc::syntax::{Base, Const, Inputs, Party};
use crate::refusal::{Cause, Refusal};

#[derive(Clone, Copy)]
pub(crate) enum Other<'q> {
    Circuit(&'q BitCircuit),
    Program(&'q Reference),
}

/// The text in which a refusal has its place.
pub(crate) enum Blame {
    Circuit,
    Nothing,
}

type Asked<T> = Result<T, (Blame, Refusal)>;

pub(crate) struct Question<'q> {
    program: &'q Reference,
    other: Side<'q>,
    options: &'q Options,
    /// The types of the program's.
    outputs: Vec<Base>,
    pub miter: Miter,
}

enum Side<'q> {
    Circuit(&'q BitCircuit, WireMap),
    Program(&'q Reference),
}

fn refuse(cause: Cause) -> impl Fn(String) -> (Blame, Refusal) {
    move |message| (Blame::Nothing, Refusal::unplaced(cause, message))
}

impl Reference {
    /// `inputs` has the bits of each party's values.
    fn add_to(&self, netlist: &mut Netlist, inputs: &[Vec<Vec<Bit>>; 2]) -> Asked<Vec<Word>> {
        let mut unread = inputs.each_ref().map(|values| values.iter().cloned());
        let input = |party: Party| unread[party as usize].next();
        netlist.add_circuit(&self.gates, &self.given, self.case.width, input).map_err(refuse(Cause::Limit))
    }

    /// Types are the same in two programs if they have the same name here.
    fn describe(&self, base: Base) -> String {
        match base {
            Base::Bool => "a boolean".to_owned(),
            _ => format!(
                "{} integer of {} bits",
                if base.is_signed() { "a signed" } else { "an unsigned" },
                self.bits(base)
            ),
        }
    }

    /// Of inputs or outputs, as far as both have any. `whose` follows their number.
    fn check_types(
        &self,
        ours: &[Base],
        other: &Reference,
        theirs: &[Base],
        [what, whose, name]: [&str; 3],
    ) -> Asked<()> {
        let mut pairs = ours
            .iter()
            .zip(theirs)
            .map(|(&ours, &theirs)| (self.describe(ours), other.describe(theirs)))
            .zip(1..);
        pairs.find(|((ours, theirs), _)| ours != theirs).map_or(Ok(()), |((ours, theirs), nth)| {
            Err(refuse(Cause::Inputs)(format!(
                "{what} {nth}{whose} is {ours} in the program, and {theirs} in {name}"
            )))
        })
    }

    fn check_inputs(&self, other: &Reference, name: &str, may_read_fewer: bool) -> Asked<()> {
        for (party, (ours, theirs)) in (1..).zip(self.inputs.iter().zip(&other.inputs)) {
            self.check_types(ours, other, theirs, ["input", &format!(" of party {party}"), name])?;
            let (ours, theirs) = (ours.len(), theirs.len());
            if theirs > ours || theirs < ours && !may_read_fewer {
                let message =
                    format!("the program reads {ours} from party {party}, and {name} reads {theirs}");
                return Err(refuse(Cause::Inputs)(message));
            }
        }
        Ok(())
    }
}

impl<'q> Question<'q> {
    pub fn new(program: &'q Reference, other: Other<'q>, options: &'q Options) -> Asked<Question<'q>> {
        const SECOND: &str = "the second program";
        let sizes = program.input_types().map(|(_, base)| program.bits(base)).collect();
        let (mut miter, mut end) = (Miter::new(sizes).map_err(refuse(Cause::Limit))?, 0);
        let mut next = |&base: &Base| {
            end += program.bits(base);
            Bit::wires(end - program.bits(base)..end)
        };
        let inputs = program.inputs.each_ref().map(|types| types.iter().map(&mut next).collect());
        let ours = program.add_to(&mut miter.netlist, &inputs)?;
        let outputs: Vec<Base> = ours.iter().map(|word| word.base).collect();
        if let Some(assumption) = &options.assume {
            program.check_inputs(assumption, "the assumption", true)?;
            let last =
                assumption.add_to(&mut miter.netlist, &inputs)?.pop().filter(|word| word.base == Base::Bool);
            let not_boolean = || {
                refuse(Cause::Types)(
                    "the assumption must be a boolean, or a program whose last output is one".to_owned(),
                )
            };
            miter.assumed = last.ok_or_else(not_boolean)?.bits[0];
        }
        let (theirs, other) = match other {
            Other::Program(other) => {
                program.check_inputs(other, SECOND, false)?;
                let theirs = miter.second(|netlist| other.add_to(netlist, &inputs))?;
                let types: Vec<Base> = theirs.iter().map(|word| word.base).collect();
                program.check_types(&outputs, other, &types, ["output", "", SECOND])?;
                if types.len() != outputs.len() {
                    let message = format!(
                        "the program outputs {}, and {SECOND} outputs {}",
                        outputs.len(),
                        types.len()
                    );
                    return Err(refuse(Cause::Inputs)(message));
                }
                (theirs.into_iter().map(|word| word.bits).collect(), Side::Program(other))
            }
            Other::Circuit(circuit) => {
                let sizes: Vec<usize> = ours.iter().map(|word| word.bits.len()).collect();
                let map = match &options.map {
                    Some(map) => map
                        .check(program, &sizes, circuit)
                        .map(|()| map.clone())
                        .map_err(refuse(Cause::Inputs))?,
                    None => WireMap::in_order(program, &sizes, circuit)
                        .map_err(|refusal| (Blame::Circuit, refusal))?,
                };
                let map = map.lowest_first(options.bit_order);
                let wires = map.place(circuit, Bit::wires(0..end), Bit::Const(false));
                let wires = miter.second(|netlist| circuit.add_to(netlist, wires));
                (map.gather(circuit, &wires), Side::Circuit(circuit, map))
            }
        };
        miter.check_size().map_err(refuse(Cause::Limit))?;
        miter.pairs = ours.into_iter().zip(theirs).map(|(ours, theirs)| [ours.bits, theirs]).collect();
        Ok(Question { program, other, options, outputs, miter })
    }

    pub fn answer(&self) -> Asked<Answer> {
        match self.miter.decide(self.options.time) {
            Decision::Equal => Ok(Answer::Equal),
            Decision::Unknown(proved) => Ok(Answer::Unknown(proved)),
            Decision::Vacuous => Err(refuse(Cause::Inputs)("no input meets the assumption".to_owned())),
            Decision::Differs(bits) => self.replay(bits).map(Answer::Differs).ok_or_else(|| {
                (Blame::Nothing, own_fault("a difference in bits is none when the two sides are run"))
            }),
        }
    }

    fn replay(&self, bits: Vec<bool>) -> Option<Difference> {
        let (program, mut inputs, mut unread) = (self.program, Inputs::default(), bits.iter().copied());
        for (party, base) in program.input_types() {
            inputs[party].push(program.value(base, unread.by_ref().take(program.bits(base))));
        }
        let actual = match &self.other {
            Side::Program(other) => other.outputs(&inputs)?,
            Side::Circuit(circuit, map) => {
                let values = map.gather(circuit, &circuit.evaluate(&map.place(circuit, bits, false))?);
                self.outputs
                    .iter()
                    .zip(values)
                    .map(|(&base, bits)| program.value(base, bits.into_iter()))
                    .collect()
            }
        };
        let holds = |assumption: &Reference| {
            assumption.outputs(&inputs).and_then(|mut outputs| outputs.pop()) == Some(Const::Bool(true))
        };
        let expected = program
            .outputs(&inputs)
            .filter(|expected| *expected != actual && self.options.assume.iter().all(holds))?;
        Some(Difference { inputs, expected, actual })
    }
}
