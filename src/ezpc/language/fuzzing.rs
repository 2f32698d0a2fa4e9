//! What the targets in fuzz/ do with their bytes. It is here so that `refsem replay` does just the same.

use super::Counterexample;
use crate::derivation::Silent;
use crate::equiv::BitCircuit;
use crate::ezpc::front::{self, WrittenCase};
use crate::ezpc::generate::{self, Config, untyped};
use crate::ezpc::judgments::Rules;
use crate::ezpc::pipeline::Case;
use crate::ezpc::syntax::parser::parse;
use crate::ezpc::syntax::{Inputs, Width};
use crate::ezpc::theorems::Property;
use crate::harness::Oracle;
use crate::limits::LIBRARY_NESTING;
use crate::named::named_enum;
use arbitrary::Unstructured;

named_enum! {
    "fuzz target",
    /// One of the cargo-fuzz targets.
    ///
    /// ```
    /// use refsem::ezpc::{FuzzTarget, Rules};
    ///
    /// assert!(FuzzTarget::Parser.run(b"out 1 +", Rules::REPAIRED).is_ok());
    /// ```
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    #[non_exhaustive]
    pub enum FuzzTarget {
        /// The bytes drive the generator of closed cases.
        Preservation = "preservation",
        /// The bytes drive the generator of cases with given variables.
        OpenPreservation = "open_preservation",
        /// The bytes are text. If it parses, its printed form parses to the same term.
        Parser = "parser",
        /// The bytes are an arbitrary term. If it is accepted, it is not stuck and both sides agree.
        TypeChecker = "type_checker",
        /// The bytes are `.ezpc` text. It prints and parses alike, and if it is accepted, both sides agree.
        FrontEnd = "front_end",
        /// The bytes are a Bristol circuit. If it is read, it runs, and if not, the error has a place in the text.
        Bristol = "bristol",
    }
}

/// What a fuzz target found.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum FuzzFailure {
    /// A property fails.
    #[error("{0}")]
    Property(#[from] Counterexample),
    /// This text parses, and its printed form does not parse to the same term.
    #[error("printing and parsing disagree on:\n{0}")]
    RoundTrip(String),
}

impl FuzzTarget {
    /// Runs the target on one input.
    ///
    /// # Errors
    /// What it found, not yet shrunk.
    pub fn run(self, bytes: &[u8], rules: Rules) -> Result<(), FuzzFailure> {
        self.run_with(bytes, &Config { rules, ..Config::default() })
    }

    /// As [`FuzzTarget::run`]. The two targets that generate cases do so by `config`, and the others take its rules.
    ///
    /// # Errors
    /// What it found, not yet shrunk.
    pub fn run_with(self, bytes: &[u8], config: &Config) -> Result<(), FuzzFailure> {
        let rules = config.rules;
        let generated = |property: Property| {
            generate::case(&mut Unstructured::new(bytes), config, property.profile()).check(property)
        };
        match self {
            FuzzTarget::Preservation => Ok(generated(Property::Preservation)?),
            FuzzTarget::OpenPreservation => Ok(generated(Property::OpenPreservation)?),
            FuzzTarget::Parser => round_trip(&String::from_utf8_lossy(bytes)),
            FuzzTarget::TypeChecker => Ok(accepted_is_safe(bytes, rules)?),
            FuzzTarget::FrontEnd => front_end(bytes, rules),
            FuzzTarget::Bristol => {
                bristol(&String::from_utf8_lossy(bytes));
                Ok(())
            }
        }
    }
}

fn round_trip(text: &str) -> Result<(), FuzzFailure> {
    let Ok(program) = parse(text, Width::WORD, LIBRARY_NESTING) else { return Ok(()) };
    // The printer may add a parenthesis or a block at each level.
    match parse(&program.to_string(), Width::WORD, 3 * LIBRARY_NESTING) {
        Ok(again) if again == program => Ok(()),
        _ => Err(FuzzFailure::RoundTrip(text.to_owned())),
    }
}

fn bristol(text: &str) {
    match text.parse::<BitCircuit>() {
        Ok(circuit) => {
            let outputs = circuit.evaluate(&vec![true; circuit.inputs.bits()]);
            assert_eq!(outputs.map(|bits| bits.len()), Some(circuit.outputs.bits()), "{text}");
        }
        Err(refusal) => assert!(text.get(refusal.span()).is_some(), "{refusal}: {text}"),
    }
}

fn accepted_is_safe(bytes: &[u8], rules: Rules) -> Result<(), Counterexample> {
    let terms = &mut Unstructured::new(bytes);
    let width = Width::clamped(terms.one_of(&[32, 64, 1, 2, 3, 8]));
    let mut case =
        Case { rules, width, program: untyped::program(terms, width), inputs: Inputs::default(), seed: 0 };
    let Ok(compiled) = case.compile(&mut Silent) else { return Ok(()) };
    let values = &mut Unstructured::new(bytes);
    case.inputs =
        Inputs::answering(&compiled.demands, |demand| generate::constant(values, width, demand.base));
    case.test(&[Property::OpenPreservation, Property::WellFormedCircuit], &mut Silent, |_, _| {})
        .map_err(Counterexample)
}

fn front_end(bytes: &[u8], rules: Rules) -> Result<(), FuzzFailure> {
    // Few enough that recursion fits the caller's stack.
    const STEPS: usize = 1000;
    let text = String::from_utf8_lossy(bytes);
    let Ok(program) = front::parser::parse(&text, LIBRARY_NESTING) else { return Ok(()) };
    if front::parser::parse(&program.to_string(), 4 * LIBRARY_NESTING).ok().as_ref() != Some(&program) {
        return Err(FuzzFailure::RoundTrip(text.into_owned()));
    }
    let values = &mut Unstructured::new(bytes);
    let written = WrittenCase::with_drawn_inputs(program, None, STEPS, &mut |input| {
        generate::constant(values, Width::WORD, input.base)
    });
    let Some(written) = written.ok().filter(|written| written.check_divisors().is_ok()) else {
        return Ok(());
    };
    assert_eq!(written.check_front_end(), Ok(()), "{text}");
    let case = written.case;
    Ok(Case { rules, ..case }
        .test(&[Property::Preservation, Property::WellFormedCircuit], &mut Silent, |_, _| {})
        .map_err(Counterexample)?)
}
