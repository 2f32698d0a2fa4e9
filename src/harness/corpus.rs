//! The lines of a corpus, in any language. docs/formats.md describes them.

use super::Language;
use crate::derivation::json::first_version;
use crate::refusal::Refusal;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use std::fmt::Debug;

pub(crate) const VERSION: u32 = 1;

/// A part of a line.
pub(crate) trait Part: Clone + Debug + PartialEq + Serialize + DeserializeOwned + Send + Sync {}

impl<T: Clone + Debug + PartialEq + Serialize + DeserializeOwned + Send + Sync> Part for T {}

/// What a line expects.
pub(crate) trait Expects: Part {
    fn rejected(why: &str) -> Self;

    /// If it is a rejection: a rule's name or another cause's, or `None` for any cause that is no rule.
    fn rejection(&self) -> Option<Option<&str>>;
}

/// All that decides the numbered cases of `gen` and `cross`.
pub(crate) struct Generator<L: Language> {
    pub dialect: L::Dialect,
    pub rules: L::Rules,
    pub seed: u64,
    pub config: L::Config,
}

impl<L: Language> Generator<L> {
    pub fn name(&self, index: u64) -> Option<String> {
        Some(format!("seed {}, case {index}", self.seed))
    }
}

/// Other keys are allowed, so that a saved counterexample is a line too.
#[derive(Clone, Serialize, Deserialize)]
#[serde(bound = "")]
pub(crate) struct Line<L: Language> {
    #[serde(default = "first_version")]
    pub version: u32,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    #[serde(default)]
    pub language: L::Dialect,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub bits: Option<L::Bits>,
    pub program: String,
    #[serde(default)]
    pub inputs: L::Inputs,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub expect: Option<L::Expectation>,
    /// For a peer that can compile in several ways.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub peer_mode: Option<String>,
}

impl<L: Language> Line<L> {
    pub fn new(language: L::Dialect, bits: Option<L::Bits>, program: String, inputs: L::Inputs) -> Self {
        Line { version: VERSION, name: None, language, bits, program, inputs, expect: None, peer_mode: None }
    }

    /// Compares a refusal, or the lack of one, with the rejection that the line expects, if it expects one.
    pub fn compare_rejection<T>(&self, ran: Result<T, Refusal>) -> Result<Option<T>, String> {
        match (ran, self.expect.as_ref().and_then(Expects::rejection)) {
            (Ok(ran), None) => Ok(Some(ran)),
            (Err(refusal), Some(why)) if why == refusal.rule() || why == Some(refusal.0.cause.name()) => {
                Ok(None)
            }
            (Err(refusal), Some(why)) => {
                Err(format!("expected a rejection for {}, but: {refusal}", why.unwrap_or("no rule")))
            }
            (Ok(_), Some(why)) => {
                Err(format!("expected a rejection for {}, but it is accepted", why.unwrap_or("no rule")))
            }
            (Err(refusal), None) => {
                let (line, column) = refusal.0.span.position(&self.program);
                Err(format!("rejected at line {line}, column {column} of the program: {refusal}"))
            }
        }
    }
}
