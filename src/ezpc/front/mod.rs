//! `.ezpc`, the public compiler's language, as a front end to the calculus. spec/extensions.md defines it.
//!
//! Text is parsed, checked, and then elaborated: the public part is run, and what it leaves is a
//! straight-line program of the calculus.

pub(crate) mod ast;
pub(crate) mod check;
pub(crate) mod elaborate;
pub(crate) mod features;
mod lexer;
pub(crate) mod liberty;
pub(crate) mod names;
pub(crate) mod operators;
pub(crate) mod parser;
mod pieces;
mod print;
mod survey;
pub(crate) mod walk;
mod written;

pub(crate) use written::{Dialect, Elaboration, Hold, WrittenCase};
