//! Arguments that several commands share.

use super::error::{Error, Outcome};
use super::files::{self, Text};
use crate::ezpc::inputs::Inputs;
use crate::ezpc::subject::{Language, Subject};
use crate::ezpc::surface::ast::Role;
use crate::ezpc::surface::check::check_width;
use crate::ezpc::syntax::Width;
use crate::ezpc::{Const, Draft, Repair, Rules};
use crate::refusal::Refusal;
use clap::ValueEnum;
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use std::hash::BuildHasher;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::str::FromStr;
use std::time::Duration;

/// Parses one of `names`, and lists them in the help and in errors.
pub(super) fn one_of<T>(
    names: impl IntoIterator<Item: Into<PossibleValue>>,
) -> impl TypedValueParser<Value = T>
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

/// A bare number is seconds.
pub(super) fn duration(text: &str) -> Result<Duration, humantime::DurationError> {
    text.parse().map(Duration::from_secs).or_else(|_| humantime::parse_duration(text))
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
    /// The width of `uint`, 1 to 64, or of the secrets of `.ezpc` [default: 32, or as they are declared]
    #[arg(long, value_name = "N", value_parser = width)]
    bits: Option<Width>,
    #[command(flatten)]
    rules: RuleOptions,
}

impl ProgramOptions {
    /// The program's text, and the program with its inputs.
    pub fn load(&self, inputs: &InputOptions) -> Outcome<(Text, Subject)> {
        self.load_by(Subject::parse, inputs)
    }

    pub fn load_by(
        &self,
        parse: impl FnOnce(&str, Language, Option<Width>, Rules, Inputs) -> Result<Subject, Refusal>,
        inputs: &InputOptions,
    ) -> Outcome<(Text, Subject)> {
        let has_extension = |language: &Language| {
            self.file.extension().is_some_and(|own| own.eq_ignore_ascii_case(language.extension()))
        };
        let language = self
            .language
            .or(Language::value_variants().iter().copied().find(has_extension))
            .ok_or_else(|| {
                let file = if files::is_stdin(&self.file) {
                    "standard input".to_owned()
                } else {
                    self.file.display().to_string()
                };
                Error::new(format!(
                    "cannot tell the language of {file}: use the extension `.ez` or `.ezpc`, or `--language ez` or `ezpc`"
                ))
            })?;
        if language == Language::Ezpc {
            check_width(self.bits).map_err(|refusal| Error::new(refusal.to_string()))?;
        }
        let text = files::read(&self.file)?;
        // With no excerpt, which takes memory for each line of the text.
        crate::ezpc::limits::check_text(&text.content).map_err(|refusal| Error::new(refusal.to_string()))?;
        let mut subject =
            text.blame(parse(&text.content, language, self.bits, self.rules.rules(), inputs.read()?))?;
        subject.case.seed = inputs.seed;
        Ok((text, subject))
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
    /// Party 1's inputs (SERVER's), such as 3,4 or true; they replace those of --inputs
    #[arg(long, value_name = "VALUES", allow_hyphen_values = true)]
    in1: Vec<String>,
    /// Party 2's inputs (CLIENT's)
    #[arg(long, value_name = "VALUES", allow_hyphen_values = true)]
    in2: Vec<String>,
    /// The public inputs of an `.ezpc` program (ALL's), on which its circuit depends
    #[arg(long, value_name = "VALUES", allow_hyphen_values = true)]
    in_all: Vec<String>,
    /// The seed of the shares' randomness
    #[arg(long, value_name = "S", default_value_t = 0)]
    seed: u64,
}

impl InputOptions {
    fn read(&self) -> Outcome<Inputs> {
        let mut inputs = Inputs::default();
        if let Some(path) = &self.inputs {
            let text = files::read(path)?;
            inputs = serde_json::from_str(&text.content)
                .map_err(|error| Error::new(format!("{}: {error}", text.name)))?;
        }
        for (role, flag, lists) in [
            (Role::Server, "--in1", &self.in1),
            (Role::Client, "--in2", &self.in2),
            (Role::All, "--in-all", &self.in_all),
        ] {
            if !lists.is_empty() {
                let values =
                    lists.iter().filter(|list| !list.trim().is_empty()).flat_map(|list| list.split(','));
                let read = |(at, value): (usize, &str)| {
                    value
                        .parse::<Const>()
                        .map_err(|message| Error::new(format!("value {} of {flag}: {message}", at + 1)))
                };
                *inputs.of_mut(role) = values.enumerate().map(read).collect::<Outcome<_>>()?;
            }
        }
        Ok(inputs)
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
        pool(self.jobs, stack)
    }
}

/// `None` is all cores.
pub(super) fn pool(jobs: Option<NonZeroUsize>, stack: usize) -> Outcome<rayon::ThreadPool> {
    const MOST: usize = 1024;
    let threads = jobs.map_or(0, |jobs| jobs.get().min(MOST));
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).stack_size(stack).build();
    pool.map_err(|error| Error::new(format!("cannot start the threads: {error}; try fewer --jobs")))
}
