//! Whether another compiler's circuit does what a lowered function must on all arguments, its traps included.

use super::{BitCircuit, word};
use crate::equiv::{Bit, Decision, Miter, Netlist};
use crate::ezpc::export::bristol::Word;
use crate::ezpc::lower::{Effect, Expression, Form, Function, Hazard, Scalar, Statement, Table};
use crate::ezpc::syntax::{Base, Const, Operator, Signature, Width};
use std::time::{Duration, Instant};

pub(crate) enum Verdict {
    Equal,
    /// The bits of each argument, with arrays spread out.
    Differs(Vec<u64>),
    Undecided,
}

const FALSE: Bit = Bit::Const(false);

/// A scalar is an array of one element.
type Elements = Vec<Vec<Bit>>;

/// `None` from any method means that the circuit is too large.
struct Run<'r> {
    netlist: &'r mut Netlist,
    table: &'r Table,
    variables: im::HashMap<&'r str, Elements>,
    is_taken: Bit,
    traps: Bit,
    /// Whether the table or the calculus says nothing of these arguments.
    is_undefined: Bit,
}

fn typed(scalar: Scalar, bits: Vec<Bit>) -> Word {
    let base = match scalar {
        Scalar::Bool => Base::Bool,
        Scalar::Unsigned(_) => Base::Uint,
        Scalar::Signed(_) => Base::Int64,
    };
    Word { base, bits }
}

fn number(n: u64, bits: usize) -> Word {
    Word::constant(Const::Uint(n), bits)
}

/// The circuit's inputs are the arguments, and its outputs are whether it traps and then the results. Each value has its
/// highest bit first.
pub(crate) fn decide(
    function: &Function,
    table: &Table,
    circuit: &BitCircuit,
    time: Duration,
) -> Option<Verdict> {
    let began = Instant::now();
    let sizes = function
        .parameters
        .iter()
        .flat_map(|x| x.values.iter().map(|_| x.variable.ty.scalar.bits() as usize));
    let sizes: Vec<usize> = sizes.collect();
    let (mut miter, mut end, mut variables, mut wires) =
        (Miter::new(sizes.clone()).ok()?, 0, im::HashMap::new(), Vec::new());
    for x in &function.parameters {
        let bits = x.variable.ty.scalar.bits() as usize;
        let elements: Elements =
            Bit::wires(end..end + bits * x.values.len()).chunks(bits).map(Vec::from).collect();
        wires.extend(elements.iter().flat_map(|bits| bits.iter().rev()));
        end = wires.len();
        variables.insert(x.variable.name.as_str(), elements);
    }
    // A function with no parameter is printed with one that it does not use.
    wires.extend(wires.is_empty().then_some(FALSE));
    let (ours, traps, is_undefined) = {
        let (netlist, is_taken) = (&mut miter.netlist, Bit::Const(true));
        let mut run = Run { netlist, table, variables, is_taken, traps: FALSE, is_undefined: FALSE };
        run.block(&function.body)?;
        let results = function.returns.iter().map(|it| run.elements(&it.expression));
        (results.collect::<Option<Vec<_>>>()?.concat(), run.traps, run.is_undefined)
    };
    let netlist = &mut miter.netlist;
    let is_exempt = netlist.or(is_undefined, traps);
    let [is_defined, returns] = [is_undefined, is_exempt].map(|bit| netlist.not(bit));
    let results = ours.iter().map(Vec::len).sum::<usize>();
    (circuit.inputs.bits() == wires.len() && circuit.outputs.bits() == 1 + results).then_some(())?;
    let mut theirs = miter.second(|netlist| circuit.add_to(netlist, wires)).into_iter();
    miter.check_size().ok()?;

    let trapping = [vec![traps], theirs.by_ref().take(1).collect()];
    let pair = |ours: Vec<Bit>| {
        let mut theirs: Vec<Bit> = theirs.by_ref().take(ours.len()).collect();
        theirs.reverse();
        [ours, theirs]
    };
    let mut verdict = Verdict::Equal;
    for (pairs, assumed, share) in
        [(ours.into_iter().map(pair).collect(), returns, 2), (vec![trapping], is_defined, 1)]
    {
        (miter.pairs, miter.assumed) = (pairs, assumed);
        match miter.decide(time.saturating_sub(began.elapsed()) / share) {
            Decision::Differs(bits) => {
                let mut bits = bits.into_iter();
                return Some(Verdict::Differs(
                    sizes.iter().map(|&size| word(bits.by_ref().take(size))).collect(),
                ));
            }
            Decision::Unknown(_) => verdict = Verdict::Undecided,
            Decision::Equal | Decision::Vacuous => {}
        }
    }
    Some(verdict)
}

impl<'r> Run<'r> {
    fn block(&mut self, block: &'r [Statement]) -> Option<()> {
        block.iter().try_for_each(|s| self.statement(s).and(self.netlist.check_size().ok()))
    }

    fn statement(&mut self, s: &'r Statement) -> Option<()> {
        match s {
            Statement::Let { variable, value, .. } | Statement::Assign { variable, index: None, value } => {
                let value = self.elements(value)?;
                self.variables.insert(&variable.name, value);
            }
            Statement::Assign { variable, index: Some(index), value } => {
                let mut elements = self.variables.get(variable.name.as_str())?.clone();
                let (index, value) = (self.index(index, elements.len())?, self.scalar(value)?);
                for (at, element) in (0..).zip(&mut elements) {
                    let is_here = self.netlist.equal(&index, &number(at, index.len()).bits);
                    *element = self.netlist.choose(is_here, &value.bits, element);
                }
                self.variables.insert(&variable.name, elements);
            }
            Statement::For { counter, start, end, body, .. } => {
                for n in *start..*end {
                    self.variables.insert(&counter.name, vec![number(n.into(), 32).bits]);
                    self.block(body)?;
                }
            }
            Statement::If { guard, yes, no, writes } => {
                let (guard, before) = (self.scalar(guard)?.bits[0], self.variables.clone());
                self.under(guard, true, |run| run.block(yes))?;
                let after_yes = std::mem::replace(&mut self.variables, before);
                self.under(guard, false, |run| run.block(no))?;
                for x in writes.iter().map(|x| x.name.as_str()) {
                    let chosen = self.choose(guard, after_yes.get(x)?, &self.variables.get(x)?.clone());
                    self.variables.insert(x, chosen);
                }
            }
        }
        Some(())
    }

    fn under<T>(&mut self, guard: Bit, side: bool, work: impl FnOnce(&mut Self) -> T) -> T {
        let (outer, guard) = (self.is_taken, self.netlist.xor(guard, Bit::Const(!side)));
        self.is_taken = self.netlist.and(outer, guard);
        let result = work(self);
        self.is_taken = outer;
        result
    }

    fn choose(&mut self, guard: Bit, yes: &Elements, no: &Elements) -> Elements {
        yes.iter().zip(no).map(|(yes, no)| self.netlist.choose(guard, yes, no)).collect()
    }

    /// As [`Table::outcome`] has it for one run.
    fn meet(&mut self, hazard: Hazard, occurs: Bit) {
        let counts =
            if self.table.runs_both_branches { occurs } else { self.netlist.and(self.is_taken, occurs) };
        match self.table.effect(hazard) {
            Effect::Wraps => {}
            // No well-typed case has one.
            Effect::Traps if hazard == Hazard::BadIndex => {
                self.is_undefined = self.netlist.or(self.is_undefined, counts)
            }
            Effect::Traps => self.traps = self.netlist.or(self.traps, counts),
            Effect::Undefined => self.is_undefined = self.netlist.or(self.is_undefined, occurs),
        }
    }

    /// Unsigned.
    fn reaches(&mut self, bits: &[Bit], bound: u64) -> Option<Bit> {
        let wide = Word { base: Base::Uint, bits: bits.to_vec() }.resized(64);
        let wide = Word { base: Base::Uint, bits: wide };
        Some(self.netlist.operate(Operator::Ge, &wide, &number(bound, 64), Width::WORD)?.bits[0])
    }

    /// The bits that tell an array's elements apart.
    fn index(&mut self, e: &Expression, length: usize) -> Option<Vec<Bit>> {
        let index = self.scalar(e)?;
        let is_past = self.reaches(&index.bits, length as u64)?;
        self.meet(Hazard::BadIndex, is_past);
        Some(index.resized(length.next_power_of_two().ilog2() as usize))
    }

    fn scalar(&mut self, e: &Expression) -> Option<Word> {
        Some(typed(e.ty.scalar, self.elements(e)?.pop()?))
    }

    fn elements(&mut self, e: &Expression) -> Option<Elements> {
        let (scalar, bits) = (e.ty.scalar, e.ty.scalar.bits() as usize);
        Some(match &e.form {
            Form::Literal(c) => vec![number(c.number() as u64, bits).bits; e.ty.length.unwrap_or(1) as usize],
            Form::Variable(x) => self.variables.get(x.as_str())?.clone(),
            Form::Element(x, index) => {
                let elements = self.variables.get(x.as_str())?.clone();
                self.index(index, elements.len())?.into_iter().fold(elements, |elements, bit| {
                    elements
                        .chunks(2)
                        .map(|pair| self.netlist.choose(bit, &pair[pair.len() - 1], &pair[0]))
                        .collect()
                })
            }
            Form::Not(e) => vec![self.scalar(e)?.bits.into_iter().map(|bit| self.netlist.not(bit)).collect()],
            Form::Negate(e) => {
                let operand = self.scalar(e)?;
                vec![self.operate(Operator::Sub, &typed(scalar, vec![FALSE; bits]), &operand)?]
            }
            Form::Binary(op, e1, e2) => {
                let (a, b) = (self.scalar(e1)?, self.scalar(e2)?);
                vec![self.operate(*op, &a, &b)?]
            }
            Form::Cast(e) => vec![self.scalar(e)?.resized(bits)],
            Form::Select(guard, e1, e2) => {
                let guard = self.scalar(guard)?.bits[0];
                let yes = self.under(guard, true, |run| run.elements(e1))?;
                let no = self.under(guard, false, |run| run.elements(e2))?;
                self.choose(guard, &yes, &no)
            }
        })
    }

    /// It knows the hazards of Garble's table, which has no power and lets bits be lost.
    fn operate(&mut self, op: Operator, a: &Word, b: &Word) -> Option<Vec<Bit>> {
        let bits = a.bits.len();
        match op {
            Operator::Add | Operator::Sub | Operator::Mul => {
                let exact_bits = if op == Operator::Mul { 2 * bits } else { bits + 1 };
                let [a, b] = [a, b].map(|word| Word { base: word.base, bits: word.resized(exact_bits) });
                let exact = self.netlist.operate(op, &a, &b, Width::WORD)?;
                let wrapped = Word { base: exact.base, bits: exact.resized(bits) };
                let fits = self.netlist.equal(&exact.bits, &wrapped.resized(exact_bits));
                let overflows = self.netlist.not(fits);
                self.meet(Hazard::Overflow, overflows);
                return Some(wrapped.bits);
            }
            Operator::Div | Operator::Rem => {
                let is_zero = self.netlist.is_zero(&b.bits);
                self.meet(Hazard::ZeroDivisor, is_zero);
                if a.base.is_signed() {
                    let extremes = [number(1 << (bits - 1), bits).bits, number(u64::MAX, bits).bits].concat();
                    let overflows = self.netlist.equal(&[&a.bits[..], &b.bits].concat(), &extremes);
                    self.meet(
                        if op == Operator::Div { Hazard::Overflow } else { Hazard::OverflowingRemainder },
                        overflows,
                    );
                }
            }
            _ if op.signature() == Signature::Shift => {
                for (hazard, bound) in [(Hazard::WideShift, bits as u64), (Hazard::WildShift, 128)] {
                    let occurs = self.reaches(&b.bits, bound)?;
                    self.meet(hazard, occurs);
                }
            }
            _ => {}
        }
        Some(self.netlist.operate(op, a, b, Width::WORD)?.bits)
    }
}
