//! `refsem replay`

use super::error::{Error, Exit, Outcome};
use super::files::{self, Text};
use super::options::{self, RuleOptions};
use super::report::{Kept, SaveOptions};
use crate::ezpc::corpus::{self, Saved};
use crate::ezpc::{Counterexample, FuzzFailure, FuzzTarget};
use serde_json::json;
use std::path::PathBuf;

/// Replay a saved counterexample, or replay and shrink a fuzzer's artifact
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  refsem replay refsem-failures/preservation-5f0c2d9be41a7733.json
  refsem replay refsem-failures/preservation-5f0c2d9be41a7733.json --rules repaired
  refsem replay fuzz/artifacts/preservation/crash-da39a3ee")]
pub(super) struct Args {
    /// What `refsem check` saved, or an input of a fuzz target
    file: PathBuf,
    /// The fuzz target that the file is an input of [default: the one that its folder is named after]
    #[arg(long, value_name = "TARGET", value_parser = options::one_of::<FuzzTarget>(FuzzTarget::ALL.iter().map(|t| t.name())))]
    fuzz: Option<FuzzTarget>,
    #[command(flatten)]
    rules: RuleOptions,
    #[command(flatten)]
    save: SaveOptions,
}

impl Args {
    pub fn run(self, json: bool) -> Outcome {
        let by_folder = || self.file.parent()?.file_name()?.to_str()?.parse().ok();
        let is_json = self.file.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("json"));
        let target = self.fuzz.or_else(|| by_folder().filter(|_| !is_json));
        let found = match target {
            None => self.saved()?,
            Some(target) => match target.run(&files::read_bytes(&self.file)?, self.rules.rules()) {
                Ok(()) => None,
                Err(FuzzFailure::Property(counterexample)) => Some(counterexample.shrink()),
                Err(other) => {
                    let message = other.to_string();
                    if json {
                        files::print_json(&json!({"status": "fails", "message": message}))
                    } else {
                        files::print(&message)
                    }?;
                    return Ok(Exit::Fails);
                }
            },
        };
        let saved = found.as_ref().map(Saved::of);
        let kept = saved
            .as_ref()
            .filter(|_| target.is_some())
            .map_or_else(Kept::default, |saved| self.save.keep(saved));
        match (json, &saved) {
            (true, _) => {
                let mut object = json!(kept);
                object["status"] = json!(if saved.is_some() { "fails" } else { "holds" });
                object["counterexample"] = json!(saved);
                files::print_json(&object)
            }
            (false, None) => files::print("holds: this case is no counterexample under these rules"),
            (false, Some(saved)) => {
                files::print_with(|out| writeln!(out, "{saved}").and_then(|()| kept.write(out)))
            }
        }?;
        Ok(if saved.is_some() { Exit::Fails } else { Exit::Agrees })
    }

    fn saved(&self) -> Outcome<Option<Counterexample>> {
        let hint = "for a fuzzer's artifact, give --fuzz TARGET";
        let unreadable = |message: String| {
            Error::new(format!("{} is not a saved counterexample ({hint}): {message}", self.file.display()))
        };
        let text = files::decode(&self.file, &files::read_bytes(&self.file)?)
            .map_err(|_| unreadable("it is not text".to_owned()))?;
        let saved = files::parse_stored(&text.content, corpus::VERSION, |saved: &Saved| saved.line.version)
            .map_err(unreadable)?;
        let program = Text {
            name: format!("the program in {}", text.name),
            content: saved.line.program.clone().into(),
        };
        Ok(program.blame(saved.case(self.rules.given()))?.check(saved.property).err())
    }
}
