//! Rule names, the recorder, derivation trees and their renderers. Knows no language.

pub(crate) mod notation;
mod recorder;
pub(crate) mod rulebook;

pub(crate) use recorder::{Calculus, Counter, Recorder, RuleName, Silent, rule_names};
