//! The lines of a corpus, in any language. docs/formats.md describes them.

use super::Shrink;
use crate::derivation::json::first_version;
use crate::refusal::Refusal;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use std::fmt::Debug;

pub(crate) const VERSION: u32 = 1;

/// A part of a line.
pub(crate) trait Part: Clone + Debug + PartialEq + Serialize + DeserializeOwned + Send + Sync {}

impl<T: Clone + Debug + PartialEq + Serialize + DeserializeOwned + Send + Sync> Part for T {}

/// A program with its inputs, which a line stands for.
pub(crate) trait Specimen: Shrink + Send + Sync + 'static {
    type Language: Part + Default;
    type Bits: Part;
    type Inputs: Part + Default;
    type Expectation: Part;
}

/// Other keys are allowed, so that a saved counterexample is a line too.
#[derive(Clone, Serialize, Deserialize)]
#[serde(bound = "")]
pub(crate) struct Line<S: Specimen> {
    #[serde(default = "first_version")]
    pub version: u32,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    #[serde(default)]
    pub language: S::Language,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub bits: Option<S::Bits>,
    pub program: String,
    #[serde(default)]
    pub inputs: S::Inputs,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub expect: Option<S::Expectation>,
}

/// Compares a refusal, or the lack of one, with the rejection that a line expects, if it expects one.
/// That is a rule's name or another cause's, or `None` for any cause that is no rule.
pub(crate) fn compare_rejection<T>(
    ran: Result<T, Refusal>,
    expected: Option<Option<&str>>,
    program: &str,
) -> Result<Option<T>, String> {
    match (ran, expected) {
        (Ok(ran), None) => Ok(Some(ran)),
        (Err(refusal), Some(why)) if why == refusal.rule() || why == Some(refusal.0.cause.name()) => Ok(None),
        (Err(refusal), Some(why)) => {
            Err(format!("expected a rejection for {}, but: {refusal}", why.unwrap_or("no rule")))
        }
        (Ok(_), Some(why)) => {
            Err(format!("expected a rejection for {}, but it is accepted", why.unwrap_or("no rule")))
        }
        (Err(refusal), None) => {
            let (line, column) = refusal.0.span.position(program);
            Err(format!("rejected at line {line}, column {column} of the program: {refusal}"))
        }
    }
}
