//! Rule names, the recorder, derivation trees and their renderers. Knows no language.

pub(crate) mod check;
pub(crate) mod html;
pub(crate) mod json;
pub(crate) mod latex;
pub(crate) mod notation;
mod recorder;
pub(crate) mod rulebook;
pub(crate) mod symbols;
pub(crate) mod text;
mod tree;
pub(crate) mod view;

pub(crate) use recorder::{Calculus, Counter, Origins, Recorder, RuleName, Silent, rule_names};
pub(crate) use tree::{Builder, Focus, Node, NodeId, Step, Tree};
