//! A test case, and the library's ways to make, read and check one.

use super::front::{self, Finder, Sources};
use super::generate::{self, Profile};
use super::inputs::Inputs;
use super::meter::Meter;
use super::repair::Rules;
use super::syntax::{Domain, Program};
use super::theorems::{Counterexample, Property};
use crate::derivation::Silent;
use crate::harness::{FromBytes, Shrink};
use crate::limits::LIBRARY_NESTING;
use crate::refusal::{Cause, Refusal, Span};
use arbitrary::Unstructured;
use proptest::strategy::{BoxedStrategy, Strategy};
use std::fmt;
use std::sync::Arc;

/// A well-typed ZK-SecreC program with its public constants, instance and witness.
///
/// `arbitrary`, proptest and quickcheck all draw closed cases from one generator, under the repaired
/// rules, and shrink them to cases that are still well-typed.
///
/// ```
/// use refsem::zksc::{Case, Property};
///
/// let program = "fn main() {
///     let x : uint[101] $post @prover = wire { get_witness(\"x\") };
///     assert_zero(x * x - 49);
/// }";
/// let case = Case::new(program, r#"{"witness": {"x": 94}}"#)?;
/// assert_eq!(case.accepted(), Some(true));
/// assert!(case.check(Property::DishonestProver).is_ok());
///
/// let leak = "fn main() { let x : uint $pre @prover = 1; x as @public }";
/// assert_eq!(Case::new(leak, "{}").unwrap_err().rule(), Some("T_CAST"));
/// # Ok::<(), refsem::Refusal>(())
/// ```
#[derive(Clone, PartialEq)]
pub struct Case {
    pub(crate) rules: Rules,
    pub(crate) program: Program,
    pub(crate) inputs: Inputs,
    /// Of what a property draws.
    pub(crate) seed: u64,
    pub(crate) meter: Meter,
}

impl Case {
    /// Parses and types `.zksc` text under the repaired rules. It may use the built-in modules. `inputs` is
    /// JSON: an object with any of the dictionaries `public`, `instance` and `witness`.
    /// Terms and calls may nest 128 deep, which any thread's stack holds.
    ///
    /// # Errors
    /// If the text, its types or the inputs are bad, or a limit is passed.
    pub fn new(program: &str, inputs: &str) -> Result<Case, Refusal> {
        Case::with_rules(Rules::REPAIRED, program, inputs)
    }

    /// As [`Case::new`], under other rules.
    ///
    /// # Errors
    /// As [`Case::new`].
    pub fn with_rules(rules: Rules, program: &str, inputs: &str) -> Result<Case, Refusal> {
        let bad = |error: serde_json::Error| Refusal::new(Cause::Inputs, Span::default(), error.to_string());
        Case::parse(program, rules, serde_json::from_str(inputs).map_err(bad)?, LIBRARY_NESTING)
    }

    /// A program of one file. A refusal's places are in its text.
    pub(crate) fn parse(text: &str, rules: Rules, inputs: Inputs, nesting: usize) -> Result<Case, Refusal> {
        let (sources, case) = Case::alone(text, rules, inputs, nesting);
        case.map_err(|refusal| sources.localise(refusal).1)
    }

    /// The same, with places that count through the library's modules too.
    pub(crate) fn alone(
        text: &str,
        rules: Rules,
        inputs: Inputs,
        nesting: usize,
    ) -> (Sources, Result<Case, Refusal>) {
        let (sources, case) =
            Case::read("", Arc::new(text.to_owned()), &|_| Ok(None), rules, inputs, nesting);
        (sources, case.and_then(Case::checked))
    }

    /// The front end's work alone: the result is not yet [`checked`](Case::checked).
    pub(crate) fn read(
        name: &str,
        text: Arc<String>,
        find: Finder,
        rules: Rules,
        inputs: Inputs,
        nesting: usize,
    ) -> (Sources, Result<Case, Refusal>) {
        let (sources, program) = front::read(name, text, find, nesting);
        (
            sources,
            program.map(|program| Case {
                rules,
                program,
                inputs,
                seed: 0,
                meter: Meter::with_nesting(nesting),
            }),
        )
    }

    /// This case, if it is well-typed and its inputs have their types.
    pub(crate) fn checked(mut self) -> Result<Case, Refusal> {
        self.infer_effects()?;
        self.typing(&mut Silent).expr(&mut self.types(), &self.program.main)?;
        self.inputs.check(&self.program)?;
        Ok(self)
    }

    /// Builds a closed case that is well-typed under `rules`. Any bytes will do, and few give a small case.
    pub fn generate(bytes: &mut Unstructured, rules: Rules) -> Case {
        generate::case(bytes, rules, Profile::Closed)
    }

    /// A proptest strategy of closed cases under `rules`. `any::<Case>()` is this under the repaired rules.
    pub fn strategy(rules: Rules) -> BoxedStrategy<Case> {
        FromBytes(move |bytes: &mut Unstructured| Case::generate(bytes, rules)).boxed()
    }

    /// The core program as `.zksc` text.
    pub fn source(&self) -> String {
        self.program.to_string()
    }

    /// A domain's dictionary of inputs, as JSON.
    pub fn inputs(&self, domain: Domain) -> String {
        serde_json::to_string(self.inputs.of(domain)).unwrap_or_default()
    }

    /// Whether Prover's local semantics succeeds, so that the statement holds.
    /// `None` if an input is missing or a limit is passed.
    pub fn accepted(&self) -> Option<bool> {
        match self.local(Domain::Prover, &mut Silent).result {
            Ok(_) => Some(true),
            Err(halt) => (halt.is_failure() && halt.refusal().is_none()).then_some(false),
        }
    }

    /// Tests a property on this case. A case that does not meet its hypotheses passes.
    ///
    /// # Errors
    /// This case as a counterexample, not yet shrunk.
    pub fn check(&self, property: Property) -> Result<(), Counterexample> {
        self.test(&[property], &mut Silent, |_| {}).map(drop)
    }

    /// Smaller cases, each well-typed, boldest first.
    pub fn shrinks(&self) -> impl Iterator<Item = Case> + use<> {
        self.smaller()
    }
}

/// As text that parses, since this is what a failing proptest or quickcheck prints.
impl fmt::Debug for Case {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        writeln!(f, "\n// {:?}", self.rules)?;
        Domain::ALL.iter().try_for_each(|&d| writeln!(f, "// {}: {}", d.inputs(), self.inputs(d)))?;
        writeln!(f, "{}", self.program)
    }
}

crate::harness::generators!(Case, Rules);
