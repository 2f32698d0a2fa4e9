//! Cases as JSON: the lines of a corpus, and saved counterexamples. docs/formats.md describes both.

use super::case::Case;
use super::inputs::Inputs;
use super::limits::NESTING;
use super::pipeline::Execution;
use super::repair::Rules;
use super::syntax::parser::parse;
use super::syntax::{Const, Width, decimal};
use super::theorems::{Counterexample, Property, Sheet};
use crate::derivation::{RuleName, Silent};
use crate::refusal::Refusal;
use serde::{Deserialize, Serialize};
use std::fmt;

pub(crate) const VERSION: u32 = 1;

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Language {
    /// The EzPC calculus
    #[default]
    Ez,
}

/// A line of a corpus. Other keys are allowed, so that a saved counterexample is one too.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Line {
    #[serde(default = "first_version")]
    pub version: u32,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    #[serde(default)]
    pub language: Language,
    #[serde(default)]
    pub bits: Width,
    pub program: String,
    #[serde(default)]
    pub inputs: Inputs,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub expect: Option<Expectation>,
}

fn first_version() -> u32 {
    1
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Expectation {
    Outputs(Vec<Const>),
    /// A rule's name, `syntax`, `inputs` or `limit`; or null for any of those three.
    Rejected(Option<String>),
}

/// A counterexample as it is saved and reported.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Saved {
    pub property: Property,
    #[serde(flatten)]
    pub line: Line,
    pub rules: Rules,
    #[serde(with = "decimal")]
    pub seed: u64,
    pub message: String,
    pub rule: Option<String>,
    pub source: Vec<Const>,
    pub circuit: Vec<Const>,
}

impl Line {
    fn new(name: Option<String>, case: &Case, program: String, expect: Option<Expectation>) -> Line {
        let (language, bits, inputs) = (Language::Ez, case.width, case.inputs.clone());
        Line { version: VERSION, name, language, bits, program, inputs, expect }
    }

    /// A generated case, which expects what its source observes.
    pub fn of(name: String, case: &Case, labelled: bool) -> Line {
        let program = if labelled { case.labelled_source() } else { case.source() };
        Line::new(Some(name), case, program, case.outputs().map(Expectation::Outputs))
    }

    fn case(&self, rules: Rules, seed: u64) -> Result<Case, Refusal> {
        let program = parse(&self.program, self.bits, NESTING)?;
        Ok(Case { rules, width: self.bits, program, inputs: self.inputs.clone(), seed })
    }

    /// Runs the case, and says what is not as expected. The source and the circuit must always agree.
    pub fn test(&self, rules: Rules) -> Result<(), String> {
        let ran = self.case(rules, 0).and_then(|case| match self.expect {
            // A program that should be rejected and is not would often lack inputs, which is not the news.
            Some(Expectation::Rejected(Some(ref rule))) if rule != "inputs" => {
                case.compile(&mut Silent).map(|_| None)
            }
            _ => case.execute(&mut Silent).map(Some),
        });
        match (ran, &self.expect) {
            (Err(refusal), Some(Expectation::Rejected(why))) => match why.as_deref() {
                why if why == refusal.rule() || why == Some(refusal.0.cause.name()) => Ok(()),
                why => Err(format!("expected a rejection for {}, but: {refusal}", why.unwrap_or("no rule"))),
            },
            (Err(refusal), _) => {
                let (line, column) = refusal.0.span.position(&self.program);
                Err(format!("rejected at line {line}, column {column} of the program: {refusal}"))
            }
            (Ok(_), Some(Expectation::Rejected(why))) => Err(format!(
                "expected a rejection for {}, but it is accepted",
                why.as_deref().unwrap_or("no rule")
            )),
            (Ok(execution), _) => execution.map_or(Ok(()), |execution| self.compare(&execution)),
        }
    }

    fn compare(&self, execution: &Execution) -> Result<(), String> {
        execution
            .verdict()
            .complaint(&execution.source, &execution.circuit, "the circuit")
            .map_or(Ok(()), Err)?;
        match &self.expect {
            Some(Expectation::Outputs(expected)) if *expected != execution.source.outputs => {
                let json = |outputs: &[Const]| serde_json::to_string(outputs).unwrap_or_default();
                Err(format!(
                    "expected the outputs {}, got {}",
                    json(expected),
                    json(&execution.source.outputs)
                ))
            }
            _ => Ok(()),
        }
    }
}

impl Saved {
    pub fn of(Counterexample(finding): &Counterexample) -> Saved {
        let case = &finding.case;
        Saved {
            property: finding.property,
            line: Line::new(None, case, case.labelled_source(), None),
            rules: case.rules,
            seed: case.seed,
            message: finding.message.clone(),
            rule: finding.rule.map(|rule| rule.name().to_owned()),
            source: finding.source.clone(),
            circuit: finding.circuit.clone(),
        }
    }

    /// The case, under the rules that it was found with unless others are given.
    pub fn case(&self, rules: Option<Rules>) -> Result<Case, Refusal> {
        self.line.case(rules.unwrap_or(self.rules), self.seed)?.checked()
    }
}

impl fmt::Display for Saved {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Saved {
            property, line: Line { program, bits, inputs, .. }, rules, message, source, circuit, ..
        } = self;
        Sheet { property: *property, message, program, rules: *rules, width: *bits, inputs, source, circuit }
            .fmt(f)
    }
}
