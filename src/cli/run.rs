//! `refsem run`

use super::languages::with_language;
use super::options::ProgramOptions;
use crate::console::Commands;
use crate::console::error::CommandResult;

/// Run a program's source and its circuit, and compare
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  refsem run examples/millionaires.ez --in1 5000000 --in2 3000000
  refsem run statement.zksc --public public.json --instance instance.json --witness witness.json")]
pub(super) struct Args {
    #[command(flatten)]
    program: ProgramOptions,
    #[command(flatten)]
    flags: super::own_flags::RunFlags,
}

impl Args {
    pub fn run(self, json: bool) -> CommandResult {
        with_language!(self.program.dialect()?.language, L => L::run(&self.program.request()?, self.flags.of::<L>()?, json))
    }
}
