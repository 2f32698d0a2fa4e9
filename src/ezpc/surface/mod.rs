//! `.ezpc`, the public compiler's language, as a front end to the calculus. spec/extensions.md defines it.
//!
//! Text is parsed, checked, and then elaborated: the public part is run, and what it leaves is a
//! straight-line program of the calculus.

pub(crate) mod ast;
pub(crate) mod check;
pub(crate) mod elaborate;
pub(crate) mod export;
pub(crate) mod features;
pub(crate) mod generate;
mod lexer;
mod names;
pub(crate) mod operators;
pub(crate) mod parser;
mod print;
pub(crate) mod shrink;
mod survey;
pub(crate) mod walk;

#[cfg(all(test, feature = "cli"))]
mod tests;
