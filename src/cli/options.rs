//! Arguments that several commands share.

use super::error::{Error, Outcome};
use super::files::{self, Text};
use crate::ezpc::corpus::Language;
use crate::ezpc::inputs::Inputs;
use crate::ezpc::limits::NESTING;
use crate::ezpc::syntax::Width;
use crate::ezpc::syntax::parser::parse;
use crate::ezpc::{Case, Const, Draft, Party, Repair, Rules};
use crate::refusal::Refusal;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use std::hash::BuildHasher;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::str::FromStr;

/// Parses one of `names`, and lists them in the help and in errors.
pub(super) fn one_of<T>(names: impl IntoIterator<Item = &'static str>) -> impl TypedValueParser<Value = T>
where
    T: FromStr<Err = String> + Clone + Send + Sync + 'static,
{
    PossibleValuesParser::new(names).try_map(|name| name.parse::<T>())
}

fn repair() -> impl TypedValueParser<Value = Repair> {
    one_of(Repair::ALL.iter().map(|repair| repair.name()))
}

pub(super) fn width(text: &str) -> Result<Width, String> {
    text.trim().parse::<u32>().map_err(|_| "a width is 1 to 64 bits".to_owned())?.try_into()
}

/// A seed that differs from run to run, and is short enough to type.
pub(super) fn fresh_seed() -> u64 {
    std::hash::RandomState::new().hash_one(0) >> 32
}

#[derive(clap::Args)]
pub(super) struct RuleOptions {
    /// Take back a repair; may be repeated
    #[arg(long, value_name = "REPAIR", value_delimiter = ',', value_parser = repair())]
    without: Vec<Repair>,
    /// Add a repair to a draft's rules; may be repeated
    #[arg(long, value_name = "REPAIR", value_delimiter = ',', requires = "rules", hide_possible_values = true, value_parser = repair())]
    with: Vec<Repair>,
    /// Use a draft's rules as they were printed; `printed` is draft 4 [default: repaired]
    #[arg(long, value_name = "RULES", value_parser = ["repaired", "printed", "draft1", "draft2", "draft3", "draft4"])]
    rules: Option<String>,
}

impl RuleOptions {
    pub fn rules(&self) -> Rules {
        self.given().unwrap_or_default()
    }

    /// `None` if no option chose the rules.
    pub fn given(&self) -> Option<Rules> {
        let base = match self.rules.as_deref() {
            None if self.without.is_empty() => return None,
            None | Some("repaired") => Rules::REPAIRED,
            Some(draft) => Rules::printed(draft.parse().unwrap_or(Draft::Four)),
        };
        let added = self.with.iter().copied().fold(base, Rules::with);
        Some(self.without.iter().copied().fold(added, Rules::without))
    }
}

#[derive(clap::Args)]
pub(super) struct ProgramOptions {
    /// The program; `-` is standard input
    file: PathBuf,
    /// The program's language, where its extension does not say
    #[arg(long)]
    language: Option<Language>,
    /// The width of `uint`, 1 to 64
    #[arg(long, value_name = "N", default_value = "32", value_parser = width)]
    bits: Width,
    #[command(flatten)]
    rules: RuleOptions,
}

impl ProgramOptions {
    /// The program's text, and the program as a case with no inputs.
    pub fn load(&self) -> Outcome<(Text, Case)> {
        let by_extension =
            self.file.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("ez"));
        if self.language.is_none() && !by_extension {
            let file = if files::is_stdin(&self.file) {
                "standard input".to_owned()
            } else {
                self.file.display().to_string()
            };
            return Err(Error::new(format!(
                "cannot tell the language of {file}: use the extension `.ez`, or `--language ez`"
            )));
        }
        let text = files::read(&self.file)?;
        let program = text.blame(parse(&text.content, self.bits, NESTING))?;
        Ok((
            text,
            Case { rules: self.rules.rules(), width: self.bits, program, inputs: Inputs::default(), seed: 0 },
        ))
    }
}

impl Text {
    /// Places a refusal in this text.
    pub fn blame<T>(&self, result: Result<T, Refusal>) -> Outcome<T> {
        result.map_err(|refusal| Error::Refused(self.clone(), refusal))
    }
}

#[derive(clap::Args)]
pub(super) struct InputOptions {
    /// Both parties' inputs, as {"1": ["3", "4"], "2": [true]}
    #[arg(long, value_name = "JSON_FILE")]
    inputs: Option<PathBuf>,
    /// Party 1's inputs, such as 3,4 or true; they replace those of --inputs
    #[arg(long, value_name = "VALUES", allow_hyphen_values = true)]
    in1: Vec<String>,
    /// Party 2's inputs
    #[arg(long, value_name = "VALUES", allow_hyphen_values = true)]
    in2: Vec<String>,
    /// The seed of the shares' randomness
    #[arg(long, value_name = "S", default_value_t = 0)]
    seed: u64,
}

impl InputOptions {
    pub fn supply(&self, case: Case) -> Outcome<Case> {
        let mut inputs = Inputs::default();
        if let Some(path) = &self.inputs {
            let text = files::read(path)?;
            inputs = serde_json::from_str(&text.content)
                .map_err(|error| Error::new(format!("{}: {error}", text.name)))?;
        }
        for (party, lists) in [(Party::One, &self.in1), (Party::Two, &self.in2)] {
            if !lists.is_empty() {
                let values =
                    lists.iter().filter(|list| !list.trim().is_empty()).flat_map(|list| list.split(','));
                let read = |(at, value): (usize, &str)| {
                    value
                        .parse::<Const>()
                        .map_err(|message| Error::new(format!("value {} of --in{party}: {message}", at + 1)))
                };
                inputs[party] = values.enumerate().map(read).collect::<Outcome<_>>()?;
            }
        }
        Ok(Case { inputs, seed: self.seed, ..case })
    }
}

#[derive(clap::Args)]
pub(super) struct JobOptions {
    /// How many threads to use [default: all cores]
    #[arg(long, short, value_name = "N")]
    jobs: Option<NonZeroUsize>,
}

impl JobOptions {
    pub fn pool(&self, stack: usize) -> Outcome<rayon::ThreadPool> {
        const MOST: usize = 1024;
        let threads = self.jobs.map_or(0, |jobs| jobs.get().min(MOST));
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).stack_size(stack).build();
        pool.map_err(|error| Error::new(format!("cannot start the threads: {error}; try fewer --jobs")))
    }
}
