//! `refsem replay`

use super::languages::{Choice, any_of, each_language, language_where, names, with_language};
use super::options::{ConfigOptions, RuleOptions};
use super::report::{Kept, SaveOptions};
use crate::console::Commands;
use crate::console::error::{CommandResult, Error, Exit};
use crate::console::files::{self, TextFile};
use crate::harness::corpus::VERSION;
use crate::harness::{Counterexample, Language, Saved, Verdict};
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
    #[arg(long, value_name = "TARGET", value_parser = any_of(each_language!(L => names::<<L as Language>::FuzzTarget>())))]
    fuzz: Option<String>,
    #[command(flatten)]
    config: ConfigOptions,
    #[command(flatten)]
    rules: RuleOptions,
    #[command(flatten)]
    save: SaveOptions,
}

impl Args {
    pub fn run(self, json: bool) -> CommandResult {
        let is_json = self.file.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("json"));
        let folder = self.file.parent().and_then(|folder| folder.file_name()?.to_str()).filter(|_| !is_json);
        let target = self.fuzz.as_deref().or(folder).unwrap_or_default();
        let bytes = files::read_bytes(&self.file)?;
        if let Some(language) = language_where!(L => target.parse::<<L as Language>::FuzzTarget>().is_ok()) {
            return with_language!(language, L => self.artifact::<L>(target, &bytes, json));
        }
        let text = files::decode(&self.file, bytes).map_err(|_| self.unreadable("it is not text"))?;
        let language = Choice::of_stored(&text.content).map_err(|why| self.unreadable(&why))?;
        with_language!(language, L => self.saved::<L>(&text, json))
    }

    fn artifact<L: Commands>(&self, target: &str, bytes: &[u8], json: bool) -> CommandResult {
        let config = self.config.config::<L>(L::Dialect::default(), self.rules.rules::<L>()?)?;
        match L::fuzz(target.parse().map_err(Error::new)?, bytes, &config) {
            Ok(found) => {
                let saved = found.map(|found| found.shrink_while(|| true).saved());
                let kept = saved.as_ref().map(|saved| self.save.keep(saved)).unwrap_or_default();
                conclude(saved, kept, "", json)
            }
            Err(message) if json => {
                files::print_json(&json!({"status": "fails", "message": message})).map(|()| Exit::Fails)
            }
            Err(message) => files::print(&message).map(|()| Exit::Fails),
        }
    }

    fn saved<L: Language>(&self, text: &TextFile, json: bool) -> CommandResult {
        let rules = self.rules.given::<L>()?;
        let saved = files::parse_stored(&text.content, VERSION, |saved: &Saved<L>| saved.line.version);
        let Saved { claim, line, .. } = saved.map_err(|why| self.unreadable(&why))?;
        let program = TextFile::new(format!("the program in {}", text.name), line.program.clone());
        let case = program.blame(L::case(&line, rules.unwrap_or(claim.rules), claim.seed.0))?;
        let tested = Counterexample::<L>::look_for(&case, claim.property);
        let caveat = match tested {
            Ok(Verdict::HypothesesNotMet) => ", since it does not meet the property's hypotheses",
            Ok(Verdict::OverLimit) => " within the limits, which it passes",
            Ok(Verdict::Held) | Err(_) => "",
        };
        conclude(tested.err().map(|found| found.saved()), Kept::default(), caveat, json)
    }

    fn unreadable(&self, why: &str) -> Error {
        let hint = "for a fuzzer's artifact, give --fuzz TARGET";
        Error::new(format!("{} is not a saved counterexample ({hint}): {why}", self.file.display()))
    }
}

fn conclude<L: Language>(saved: Option<Saved<L>>, kept: Kept, caveat: &str, json: bool) -> CommandResult {
    match (json, &saved) {
        (true, _) => {
            let mut object = json!(kept);
            object["status"] = json!(if saved.is_some() { "fails" } else { "holds" });
            object["counterexample"] = json!(saved);
            files::print_json(&object)
        }
        (false, None) => {
            files::print(&format!("holds: this case is no counterexample under these rules{caveat}"))
        }
        (false, Some(saved)) => {
            files::print_with(|out| writeln!(out, "{saved}").and_then(|()| kept.write(out)))
        }
    }?;
    Ok(if saved.is_some() { Exit::Fails } else { Exit::Agrees })
}
