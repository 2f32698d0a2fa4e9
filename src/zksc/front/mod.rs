//! From the text that people write to a core program, which the typing rules then check again.
//!
//! The front end infers types, makes one copy of a polymorphic function for each use, and writes `ref`,
//! `let rec` and dictionaries out. It decides no question of information flow. docs/zksc.md is the manual.

mod ast;
mod constraints;
mod elaborate;
mod lexer;
mod modules;
mod parser;
mod solver;
mod wiring;

pub(crate) use elaborate::is_temporary;
pub(crate) use modules::Finder;
pub(crate) use wiring::Wiring;

use super::judgments::{Meter, Rules, admitted};
use super::pipeline::Case;
use super::syntax::{Inputs, Legend, Program};
use crate::limits::LIBRARY_NESTING;
use crate::named::named_enum;
use crate::refusal::{Cause, Refusal, Warning};
use crate::sources::Sources;
use std::sync::Arc;

named_enum! {
    "warning",
    #[derive(Clone, Copy, Debug, PartialEq)]
    pub(crate) enum Suspicion {
        ProverConstant = "prover-constant",
        UnconstrainedWire = "unconstrained-wire",
        FreeHint = "free-hint",
        DroppedResult = "dropped-result",
        LostWrite = "lost-write",
    }
}

/// What the front end learns of a program besides its core.
#[derive(Default)]
pub(crate) struct Remarks {
    pub warnings: Vec<Warning>,
    /// Each `require` that is Verifier's, as the refusal that has its place and its message.
    pub verifier_checks: Vec<Refusal>,
    pub legend: Legend,
}

/// The program, with no effects on its functions yet, and the files that it was read from.
pub(crate) fn read(
    name: &str,
    text: Arc<String>,
    find: Finder,
    nesting: usize,
) -> (Sources, Result<(Program, Remarks), Refusal>) {
    let mut sources = Sources::default();
    sources.add(name.to_owned(), text, false);
    let modules = modules::Modules::load(&mut sources, find, nesting);
    let program = modules.and_then(|modules| elaborate::program(&modules, &sources, nesting));
    (sources, program)
}

impl Case {
    /// Of a program that a library user has built. Its text must parse, so its names must be words.
    pub(crate) fn unchecked(rules: Rules, program: &Program, inputs: Inputs) -> Result<Case, Refusal> {
        let program = admitted(program)?;
        let builtin = program.functions.keys().copied().find(|&f| elaborate::is_builtin(f));
        if let Some(x) = program.defined_names().find(|&x| !lexer::is_name(x)).or(builtin) {
            return Err(Refusal::unplaced(
                Cause::Syntax,
                format!("{x:?} is not a name that a program can have"),
            ));
        }
        Ok(Case { rules, program, inputs, seed: 0, meter: Meter::with_nesting(LIBRARY_NESTING) })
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
        let (sources, program) = read(name, text, find, nesting);
        (
            sources,
            program.map(|(program, _)| Case {
                rules,
                program,
                inputs,
                seed: 0,
                meter: Meter::with_nesting(nesting),
            }),
        )
    }
}
