//! `refsem shrink`

use super::languages::with_language;
use super::options::ProgramOptions;
use crate::console::error::{CommandResult, Error, Exit, tell};
use crate::console::{self, Commands, files};
use crate::cross::Abort;
use crate::cross::process::{self, Ended, scratch_failure};
use crate::harness::corpus::Line;
use crate::harness::interrupt::{self, OnRepeat};
use crate::harness::shrink;
use crate::named::Named;
use serde_json::json;
use std::path::{Path, PathBuf};
use std::time::Duration;

/// Reduce a program while a command exits 0 on it, keeping it well-typed
#[derive(clap::Args)]
#[command(after_help = "\
In CMD, {} stands for the candidate's file and {inputs} for its inputs as JSON. Without {}, the file is
added as the last argument. The candidate is on standard input too.

Example:
  refsem shrink examples/auction.ez --while 'grep -q cond {}'")]
pub(super) struct Args {
    #[command(flatten)]
    program: ProgramOptions,
    /// A shell command that exits 0 on a program that is still interesting
    #[arg(long = "while", value_name = "CMD")]
    test: String,
    /// Write the result to this file instead of standard output
    #[arg(long, short, value_name = "PATH")]
    output: Option<PathBuf>,
    /// A command that takes longer counts as failing
    #[arg(long, value_name = "DURATION", default_value = "60s", value_parser = console::duration)]
    timeout: Duration,
}

impl Args {
    pub fn run(self, json: bool) -> CommandResult {
        with_language!(self.program.dialect()?.language, L => self.shrink::<L>(json))
    }

    fn shrink<L: Commands>(&self, json: bool) -> CommandResult {
        let (text, original) = L::load_to_shrink(&self.program.request()?)?;
        let mut smallest = Line { program: text.content.to_string(), ..L::line(&original, true) };
        let is_original = |word: &String| {
            Path::new(word)
                .canonicalize()
                .is_ok_and(|file| Path::new(&text.name).canonicalize().is_ok_and(|own| own == file))
        };
        if !self.test.contains("{}")
            && shlex::split(&self.test).is_some_and(|words| words.iter().any(is_original))
        {
            return Err(Error::new(format!(
                "the command names {}, which does not change: write {{}} for the candidate",
                text.name
            )));
        }

        interrupt::catch(OnRepeat::NeverExits);
        let folder = tempfile::tempdir()
            .map_err(|error| Error::new(format!("cannot make a temporary folder: {error}")))?;
        match self.try_on(folder.path(), &smallest) {
            Ok(ended) if ended.succeeded() => {}
            Ok(ended) => {
                return Err(Error::new(format!(
                    "the command must exit 0 on {} itself: {}",
                    text.name,
                    ended.account()
                )));
            }
            Err(Abort::Broken(why)) => return Err(Error::new(why)),
            Err(Abort::Interrupted) => return Ok(Exit::Interrupted),
        }
        let (mut tests, mut abort) = (1, None);
        shrink(original.clone(), |candidate| {
            if abort.is_some() || !L::is_interchangeable(&original, candidate) {
                return false;
            }
            let line = L::line(candidate, true);
            tests += 1;
            let ended = self.try_on(folder.path(), &line).map_err(|why| abort = Some(why));
            ended.is_ok_and(|ended| ended.succeeded()).then(|| smallest = line).is_some()
        });

        let output =
            files::output_file(self.output.as_deref(), &self.program.file, self.program.dialect()?.name)?;
        let (output, Line { program, inputs, .. }) = (output.as_deref(), smallest);
        if !json || output.is_some() {
            files::write_with(output, |out| writeln!(out, "{}", program.trim_end()))?;
        }
        if json {
            files::print_json(&json!({"program": program, "inputs": inputs, "tests": tests}))?;
        } else {
            tell(&format!(
                "from {} to {} bytes in {tests} tests, with the inputs {}",
                text.content.len(),
                program.len(),
                json!(inputs)
            ));
        }
        match abort {
            None => Ok(Exit::Agrees),
            Some(Abort::Interrupted) => Ok(Exit::Interrupted),
            Some(Abort::Broken(why)) => Ok(Error::new(why).report(false)),
        }
    }

    fn try_on<L: Commands>(&self, folder: &Path, candidate: &Line<L>) -> Result<Ended, Abort> {
        let text = &candidate.program;
        let (program, inputs) =
            (folder.join("candidate").with_extension(candidate.language.name()), folder.join("inputs.json"));
        std::fs::write(&program, text).map_err(scratch_failure)?;
        std::fs::write(&inputs, json!(candidate.inputs).to_string()).map_err(scratch_failure)?;
        let quoted = |path: &Path| shlex::try_quote(&path.to_string_lossy()).unwrap_or_default().into_owned();
        let test = if self.test.contains("{}") {
            self.test.clone()
        } else {
            format!("{} {{}}", self.test.trim_end())
        };
        process::run(
            process::shell(&test.replace("{}", &quoted(&program)).replace("{inputs}", &quoted(&inputs))),
            text,
            self.timeout,
        )
    }
}
