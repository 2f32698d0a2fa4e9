//! Arguments that several commands share.

use super::languages::{Dialect, any_of, each_language, foreign, language_where};
use super::own_flags::{GeneratorFlags, ProgramFlags};
use crate::console::error::{CommandResult, Error};
use crate::console::{Choices, Commands, Request, files};
use crate::harness::corpus::Generator;
use crate::harness::{LARGEST_SIZE, Language, RuleSet};
use crate::named::Named;
use clap::builder::PossibleValue;
use std::hash::BuildHasher;
use std::num::NonZeroUsize;
use std::path::PathBuf;

/// A seed that differs from run to run, and is short enough to type.
pub(super) fn fresh_seed() -> u64 {
    std::hash::RandomState::new().hash_one(0) >> 32
}

fn repairs<L: Language>() -> Vec<PossibleValue> {
    let described = |&repair: &<L::Rules as RuleSet>::Repair| {
        PossibleValue::new(repair.name()).help(format!("{}: a {}", L::TITLE, L::Rules::kind(repair)))
    };
    Named::ALL.iter().map(described).collect()
}

fn editions<L: Language>() -> Vec<&'static str> {
    ["repaired"].into_iter().chain(L::Rules::editions().into_iter().map(|(name, _)| name)).collect()
}

#[derive(clap::Args)]
pub(super) struct RuleOptions {
    /// Switch off a repair; may be repeated
    #[arg(long, value_name = "REPAIR", value_delimiter = ',', value_parser = any_of(each_language!(L => repairs::<L>())))]
    without: Vec<String>,
    /// Add a repair to the printed rules; may be repeated
    #[arg(long, value_name = "REPAIR", value_delimiter = ',', requires = "rules", hide_possible_values = true, value_parser = any_of(each_language!(L => repairs::<L>())))]
    with: Vec<String>,
    /// Use the rules as they were printed, which for EzPC is draft 4, or another of its drafts [default: repaired]
    #[arg(long, value_name = "RULES", value_parser = any_of(each_language!(L => editions::<L>())))]
    rules: Option<String>,
}

impl RuleOptions {
    /// `None` if no option chose the rules. What belongs to another language is refused.
    pub fn given<L: Language>(&self) -> CommandResult<Option<L::Rules>> {
        fn knows<L: Language>(name: &str) -> bool {
            editions::<L>().contains(&name) || name.parse::<<L::Rules as RuleSet>::Repair>().is_ok()
        }
        match self.without.iter().chain(&self.with).chain(&self.rules).find(|name| !knows::<L>(name)) {
            Some(name) => {
                Err(foreign::<L>(&format!("`{name}`"), language_where!(Other => knows::<Other>(name))))
            }
            None => Ok((self.rules.is_some() || !self.without.is_empty()).then(|| self.own::<L>())),
        }
    }

    pub fn rules<L: Language>(&self) -> CommandResult<L::Rules> {
        self.given::<L>().map(Option::unwrap_or_default)
    }

    /// For a corpus, which may have several languages: each takes the options that are its own.
    pub fn own<L: Language>(&self) -> L::Rules {
        let edition = self
            .rules
            .as_ref()
            .and_then(|wanted| L::Rules::editions().into_iter().find(|(name, _)| name == wanted));
        let switches =
            self.with.iter().map(|name| (name, true)).chain(self.without.iter().map(|name| (name, false)));
        switches.fold(edition.map(|(_, rules)| rules).unwrap_or_default(), |rules, (name, on)| {
            name.parse().map_or(rules, |repair| rules.switched(repair, on))
        })
    }
}

#[derive(clap::Args)]
pub(super) struct ProgramOptions {
    /// The program; `-` is standard input
    pub file: PathBuf,
    /// The program's language, where its extension does not say
    #[arg(long, value_parser = Dialect::parser())]
    language: Option<Dialect>,
    /// All inputs, as {"1": ["3", "4"], "2": [true]} or {"public": {}, "instance": {}, "witness": {}}
    #[arg(long, value_name = "JSON_FILE")]
    inputs: Option<PathBuf>,
    #[command(flatten)]
    flags: ProgramFlags,
    /// The seed of the shares' randomness
    #[arg(long, value_name = "S", default_value_t = 0)]
    seed: u64,
    #[command(flatten)]
    rules: RuleOptions,
}

impl ProgramOptions {
    pub fn dialect(&self) -> CommandResult<Dialect> {
        self.language.or_else(|| Dialect::of_file(&self.file)).ok_or_else(|| {
            let file = if files::is_stdin(&self.file) {
                "standard input".to_owned()
            } else {
                self.file.display().to_string()
            };
            let (extensions, flags) = (Dialect::listed("."), Dialect::listed("--language "));
            Error::new(format!(
                "cannot tell the language of {file}: use the extension {extensions}, or {flags}"
            ))
        })
    }

    pub fn request<L: Commands>(&self) -> CommandResult<Request<'_, L>> {
        crate::console::warnings::expect();
        let (dialect, rules, flags) =
            (self.dialect()?.own::<L>()?, self.rules.rules::<L>()?, self.flags.of::<L>()?);
        Ok(Request {
            file: &self.file,
            dialect,
            rules,
            inputs: self.inputs.as_deref(),
            seed: self.seed,
            flags,
        })
    }
}

/// A language's `Config`.
#[derive(clap::Args)]
pub(super) struct ConfigOptions {
    /// Generate programs of about this many nodes [default: mostly small ones, and some large]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..=LARGEST_SIZE as u64))]
    size: Option<u64>,
    /// Switch a feature on; may be repeated. All but `extension` are on by default
    #[arg(long, value_name = "FEATURE", value_delimiter = ',', hide_possible_values = true, value_parser = any_of(each_language!(L => L::features())))]
    enable: Vec<String>,
    /// Leave a feature out of the programs; may be repeated
    #[arg(long, value_name = "FEATURE", value_delimiter = ',', value_parser = any_of(each_language!(L => L::features())))]
    disable: Vec<String>,
    #[command(flatten)]
    pub flags: GeneratorFlags,
}

impl ConfigOptions {
    /// One of the flags that every language has, if any was given.
    pub fn common_flag(&self) -> Option<&'static str> {
        let given = [
            ("size", self.size.is_some()),
            ("enable", !self.enable.is_empty()),
            ("disable", !self.disable.is_empty()),
        ];
        given.into_iter().find_map(|(flag, is_given)| is_given.then_some(flag))
    }

    pub fn config<L: Commands>(&self, dialect: L::Dialect, rules: L::Rules) -> CommandResult<L::Config> {
        if let Some(name) = self.enable.iter().find(|name| self.disable.contains(name)) {
            return Err(Error::new(format!("`{name}` is given to both --enable and --disable")));
        }
        let has = |features: Vec<PossibleValue>, name: &str| {
            features.iter().any(|feature| feature.get_name() == name)
        };
        if let Some(name) = self.enable.iter().chain(&self.disable).find(|name| !has(L::features(), name)) {
            return Err(foreign::<L>(
                &format!("the feature `{name}`"),
                language_where!(Other => has(Other::features(), name)),
            ));
        }
        let choices = Choices {
            size: self.size.map(|size| size as usize),
            enable: &self.enable,
            disable: &self.disable,
        };
        L::config(&choices, self.flags.of::<L>()?, dialect, rules)
    }
}

#[derive(clap::Args)]
pub(super) struct GeneratorOptions {
    /// The same seed gives the same cases [default: a new one, given in each case's name]
    #[arg(long, value_name = "S")]
    pub seed: Option<u64>,
    #[command(flatten)]
    pub config: ConfigOptions,
    #[command(flatten)]
    rules: RuleOptions,
}

impl GeneratorOptions {
    pub fn generator<L: Commands>(&self, dialect: L::Dialect) -> CommandResult<Generator<L>> {
        let rules = self.rules.rules::<L>()?;
        let config = self.config.config::<L>(dialect, rules)?;
        Ok(Generator { dialect, rules, seed: self.seed.unwrap_or_else(fresh_seed), config })
    }
}

#[derive(clap::Args)]
pub(super) struct JobOptions {
    /// How many threads to use [default: all cores]
    #[arg(long, short, value_name = "N")]
    jobs: Option<NonZeroUsize>,
}

impl JobOptions {
    pub fn pool(&self, stack: usize) -> CommandResult<rayon::ThreadPool> {
        pool(self.jobs, stack)
    }
}

/// `None` is all cores.
pub(super) fn pool(jobs: Option<NonZeroUsize>, stack: usize) -> CommandResult<rayon::ThreadPool> {
    const MOST: usize = 1024;
    let threads = jobs.map_or(0, |jobs| jobs.get().min(MOST));
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).stack_size(stack).build();
    pool.map_err(|error| Error::new(format!("cannot start the threads: {error}; try fewer --jobs")))
}
