//! From the text that people write to a core program, which the typing rules then check again.
//!
//! The front end infers types, makes one copy of a polymorphic function for each use, and writes `ref`,
//! `let rec` and dictionaries out. It decides no question of information flow. docs/zksc.md is the manual.

mod ast;
mod elaborate;
mod lexer;
mod modules;
mod parser;
mod solver;
mod sources;

pub(crate) use modules::Finder;
pub(crate) use sources::Sources;

use super::syntax::Program;
use crate::refusal::Refusal;
use std::sync::Arc;

/// The program, with no effects on its functions yet, and the files that it was read from.
pub(crate) fn read(
    name: &str,
    text: Arc<String>,
    find: Finder,
    nesting: usize,
) -> (Sources, Result<Program, Refusal>) {
    let mut sources = Sources::default();
    sources.add(name.to_owned(), text, false);
    let modules = modules::Modules::load(&mut sources, find, nesting);
    let program = modules.and_then(|modules| elaborate::program(&modules, &sources, nesting));
    (sources, program)
}
