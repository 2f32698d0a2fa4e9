//! Proves that a circuit, or a second program, gives the outputs of a program on all inputs.
//!
//! ```
//! use refsem::ezpc::equiv::{Answer, BitCircuit, Options, Reference};
//! use refsem::ezpc::{Const, Party};
//!
//! let product = Reference::new("out input(1, uint) * input(2, uint);", 64)?;
//! let swapped = Reference::new("out input(2, uint) * input(1, uint);", 64)?;
//! assert_eq!(product.against_program(&swapped, &Options::default())?, Answer::Equal);
//!
//! let greater = Reference::new("out input(1, uint) > input(2, uint);", 1)?;
//! let xor: BitCircuit = "1 3\n2 1 1\n1 1\n\n2 1 0 1 2 XOR\n".parse()?;
//! let Answer::Differs(difference) = greater.against_circuit(&xor, &Options::default())? else { panic!() };
//! assert_eq!(difference.inputs[Party::Two], [Const::Uint(1)]);
//! assert_eq!((difference.expected, difference.actual), (vec![Const::Bool(false)], vec![Const::Bool(true)]));
//! # Ok::<(), refsem::Refusal>(())
//! ```

pub(crate) mod function;
mod layout;
mod question;

pub use crate::equiv::BitCircuit;
pub use layout::{BitOrder, WireMap};
pub(crate) use question::{Blame, Other, Question};

use super::export::bristol::bits_of;
use super::judgments::Rules;
use super::pipeline::Case;
use super::syntax::circuit::{Gate, Wires};
use super::syntax::parser::parse;
use super::syntax::{Base, Const, Inputs, Party, Width};
use crate::derivation::Silent;
use crate::limits::{LIBRARY_NESTING, check_text};
use crate::refusal::{Cause, Refusal};
use std::time::Duration;

/// A well-typed program whose inputs are left open. Its given variables keep their values.
///
/// The [module](self) has an example.
#[derive(Clone)]
pub struct Reference {
    case: Case,
    gates: Vec<Gate>,
    given: Wires,
    /// The types of each party's inputs.
    inputs: [Vec<Base>; 2],
}

/// What to compare, and for how long.
///
/// ```
/// use refsem::ezpc::equiv::{Answer, Options, Reference};
///
/// let quotient = Reference::new("uint b := input(2, uint); out div(b, b);", 8)?;
/// let one = Reference::new("uint b := input(2, uint); out 1;", 8)?;
/// let mut options = Options::default();
/// assert_ne!(quotient.against_program(&one, &options)?, Answer::Equal);
/// options.assume = Some(Reference::new("out input(2, uint) > 0;", 8)?);
/// assert_eq!(quotient.against_program(&one, &options)?, Answer::Equal);
/// # Ok::<(), refsem::Refusal>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// After this long the answer is [`Answer::Unknown`]. The default is a minute.
    pub time: Duration,
    /// Only those inputs count on which this program's last output is `true`. It reads the same inputs, or the first
    /// few of each party's.
    pub assume: Option<Reference>,
    /// Of a circuit's values.
    pub bit_order: BitOrder,
    /// Without one, a circuit's input wires are party 1's values and then party 2's, and its output wires are the outputs.
    pub map: Option<WireMap>,
}

/// Whether two sides give the same outputs on all inputs.
///
/// The [module](self) has an example.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Answer {
    /// They do.
    Equal,
    /// They do not.
    Differs(Difference),
    /// The time ran out. For each output, this says whether it was proved equal.
    Unknown(Vec<bool>),
}

/// Inputs on which both sides have been run.
///
/// The [module](self) has an example.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Difference {
    /// Each party's.
    pub inputs: Inputs,
    /// What the source semantics observes of the reference.
    pub expected: Vec<Const>,
    /// What the other side gives.
    pub actual: Vec<Const>,
}

impl Default for Options {
    fn default() -> Options {
        Options { time: Duration::from_secs(60), assume: None, bit_order: BitOrder::LowestFirst, map: None }
    }
}

impl std::fmt::Debug for Reference {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.debug_struct("Reference")
            .field("bits", &self.case.width.bits())
            .field("program", &self.case.labelled_source())
            .finish()
    }
}

impl Reference {
    /// Of `.ez` text, in which `uint` has this many bits.
    ///
    /// # Errors
    /// If the program is not well-typed, or is past a limit.
    pub fn new(program: &str, bits: u32) -> Result<Reference, Refusal> {
        let width = Width::try_from(bits).map_err(|why| Refusal::unplaced(Cause::Inputs, why))?;
        check_text(program)?;
        let program = parse(program, width, LIBRARY_NESTING)?;
        Reference::of(&Case { rules: Rules::REPAIRED, width, program, inputs: Inputs::default(), seed: 0 })
    }

    /// Of a case's program. Its inputs are not used.
    ///
    /// # Errors
    /// If the program is not well-typed under the repaired rules.
    pub fn of(case: &Case) -> Result<Reference, Refusal> {
        let case = Case { rules: Rules::REPAIRED, ..case.clone() };
        let emitted = case.emit(&case.compile(&mut Silent)?.target);
        if emitted.stuck.is_some() {
            return Err(own_fault("a well-typed program is stuck"));
        }
        let mut inputs = [Vec::new(), Vec::new()];
        for gate in &emitted.gates {
            if let Gate::Input(party, base, ..) = *gate {
                inputs[party as usize].push(base);
            }
        }
        Ok(Reference { case, gates: emitted.gates, given: emitted.shared.wires, inputs })
    }

    /// # Errors
    /// If the circuit has another shape, if the two are too large, or if no input meets the assumption.
    pub fn against_circuit(&self, circuit: &BitCircuit, options: &Options) -> Result<Answer, Refusal> {
        self.against(Other::Circuit(circuit), options)
    }

    /// # Errors
    /// If their inputs or outputs have other types, if they are too large, or if no input meets the assumption.
    pub fn against_program(&self, other: &Reference, options: &Options) -> Result<Answer, Refusal> {
        self.against(Other::Program(other), options)
    }

    fn against(&self, other: Other, options: &Options) -> Result<Answer, Refusal> {
        Question::new(self, other, options)
            .and_then(|question| question.answer())
            .map_err(|(_, refusal)| refusal)
    }

    fn bits(&self, base: Base) -> usize {
        bits_of(base, self.case.width)
    }

    /// Party 1's and then party 2's.
    fn input_types(&self) -> impl Iterator<Item = (Party, Base)> {
        [Party::One, Party::Two]
            .into_iter()
            .flat_map(|party| self.inputs[party as usize].iter().map(move |&base| (party, base)))
    }

    /// The value of this type with these bits, lowest first.
    fn value(&self, base: Base, bits: impl Iterator<Item = bool>) -> Const {
        Const::wrapped(base, self.case.width, word(bits)).plain()
    }

    /// By the source semantics.
    fn outputs(&self, inputs: &Inputs) -> Option<Vec<Const>> {
        Case { inputs: inputs.clone(), ..self.case.clone() }.outputs()
    }
}

/// Lowest first.
fn word(bits: impl Iterator<Item = bool>) -> u64 {
    bits.zip(0..64).fold(0, |word, (bit, at)| word | u64::from(bit) << at)
}

fn own_fault(what: &str) -> Refusal {
    Refusal::unplaced(Cause::Evaluation, format!("{what}, which is a fault of refsem"))
}
