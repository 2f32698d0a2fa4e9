//! `refsem compile`

use super::languages::{any_of, each_language, foreign, language_where, values, with_language};
use super::options::ProgramOptions;
use super::own_flags::CompileFlags;
use crate::console::error::CommandResult;
use crate::console::{Commands, files, name_of};
use clap::ValueEnum;
use std::path::PathBuf;

/// Show a stage of a program's compilation
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  refsem compile examples/dot-product.ez --emit circuit
  refsem compile statement.zksc --instance instance.json --witness witness.json --emit sieve -o statement")]
pub(crate) struct Args {
    #[command(flatten)]
    program: ProgramOptions,
    /// What to show [default: as the extension of -o says, or else target]
    #[arg(long, value_parser = any_of(each_language!(L => values::<<L as Commands>::Stage>())))]
    emit: Option<String>,
    /// Write to this file, or into this folder, instead of standard output; for sieve and r1cs, the start of the files' names
    #[arg(long, short, value_name = "PATH")]
    output: Option<PathBuf>,
    #[command(flatten)]
    flags: CompileFlags,
}

impl Args {
    pub fn run(self, json: bool) -> CommandResult {
        with_language!(self.program.dialect()?.language, L => self.compile::<L>(json))
    }

    fn compile<L: Commands>(&self, json: bool) -> CommandResult {
        let extension = files::extension_of(self.output.as_deref());
        let of_file = each_language!(Any => stage_of_file::<Any>(&extension)).flatten().next();
        let emit = self.emit.clone().or(of_file).unwrap_or("target".to_owned());
        let stage = L::Stage::from_str(&emit, false).map_err(|_| {
            let owner = language_where!(Other => <Other as Commands>::Stage::from_str(&emit, false).is_ok());
            foreign::<L>(&format!("--emit {emit}"), owner)
        })?;
        let output = files::output_file(self.output.as_deref(), &self.program.file, L::extension(&stage).0)?;
        L::compile(&self.program.request()?, stage, self.flags.of::<L>()?, output.as_deref(), json)
    }
}

/// Any language's, so that a file of the other one's format is refused and not filled with something else.
fn stage_of_file<L: Commands>(extension: &str) -> Option<String> {
    L::Stage::value_variants()
        .iter()
        .find(|stage| L::extension(stage) == (extension, true))
        .cloned()
        .map(name_of)
}
