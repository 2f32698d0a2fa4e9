//! `refsem check`

use super::languages::{Choice, any_of, each_language, names, with_language};
use super::options::{self, ConfigOptions, JobOptions, RuleOptions};
use super::own_flags::CheckFlags;
use super::report::{self, SaveOptions};
use crate::console::error::{CommandResult, Error, tell};
use crate::console::{self, Commands};
use crate::harness::Language;
use crate::harness::campaign::{Settings, Space};
use crate::harness::interrupt::{self, OnRepeat, interrupted};
use crate::harness::report::{Report, Shard};
use indicatif::{ProgressBar, ProgressStyle};
use std::collections::BTreeSet;
use std::str::FromStr;
use std::time::{Duration, Instant};

const DEFAULT_CASES: u64 = 50_000;

/// Generated programs are shallow.
const WORKER_STACK: usize = 8 << 20;

/// Test the theorems on generated programs, and shrink what fails
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  refsem check ezpc --cases 1000000
  refsem check ezpc --without mux-inputs
  refsem check zksc --exhaustive 4")]
pub(super) struct Args {
    /// The calculus
    #[arg(default_value = "ezpc")]
    language: Choice,
    /// How many cases to test [default: 50000, or no limit with --time]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    cases: Option<u64>,
    /// Stop after this long, such as 60s or 2h
    #[arg(long, value_name = "DURATION", value_parser = console::duration)]
    time: Option<Duration>,
    /// The same seed gives the same result at any --jobs [default: a new one]
    #[arg(long, value_name = "S")]
    seed: Option<u64>,
    /// Test only this property, on every case; may be repeated [default: all]
    #[arg(long, value_name = "NAME", value_delimiter = ',', value_parser = any_of(each_language!(L => names::<<L as Language>::Property>())))]
    property: Vec<String>,
    /// Test every program of up to SIZE nodes on every input: at 1 and 2 bits under every derivation, or modulo 3
    #[arg(long, value_name = "SIZE", conflicts_with_all = ["cases", "time", "size", "enable", "disable"], value_parser = clap::value_parser!(u8).range(..=32))]
    exhaustive: Option<u8>,
    #[command(flatten)]
    config: ConfigOptions,
    #[command(flatten)]
    flags: CheckFlags,
    /// Do part I of N, from 1; `refsem merge` joins the parts' --json reports
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    #[command(flatten)]
    jobs: JobOptions,
    #[command(flatten)]
    rules: RuleOptions,
    #[command(flatten)]
    save: SaveOptions,
}

impl Args {
    pub fn run(self, json: bool) -> CommandResult {
        super::limits::refuse_lowered()?;
        with_language!(self.language, L => self.campaign::<L>(json))
    }

    fn campaign<L: Commands>(&self, json: bool) -> CommandResult {
        let mut space = match self.exhaustive {
            Some(size) => Space::Exhaustive { size: size.into(), redundant: 0 },
            None => Space::Random { cases: self.cases.or(self.time.is_none().then_some(DEFAULT_CASES)) },
        };
        let rules = self.rules.rules::<L>()?;
        let config = self.config.config::<L>(L::Dialect::default(), rules)?;
        L::fit_space(self.flags.of::<L>()?, &config, &mut space)?;
        let settings = Settings::<L> {
            language: L::NAME.to_owned(),
            rules,
            properties: self.properties()?,
            config,
            space,
        };
        let seed = self.seed()?;
        let pool = self.jobs.pool(WORKER_STACK)?;
        let jobs = settings.jobs(self.shard);
        interrupt::catch(OnRepeat::ThirdExits);

        let (start, progress) = (Instant::now(), progress_bar(space, jobs.end - jobs.start));
        let (tally, found) = settings.run(seed, jobs, &pool, |done| {
            progress.set_position(done);
            !interrupted() && (done == 0 || self.time.is_none_or(|time| start.elapsed() < time))
        });
        progress.finish_and_clear();
        let (elapsed, cut_short) = (start.elapsed(), interrupted());

        // An interrupt while it shrinks leaves the smallest case so far.
        let found =
            found.map(|counterexample| counterexample.shrink_while(|| cut_short || !interrupted()).saved());
        if cut_short && json {
            tell("interrupted: the report covers the cases that were done");
        }
        let report = Report::new(settings, seed, self.shard, tally, found, cut_short);
        report::conclude(&report, Some(elapsed), &self.save, json)
    }

    fn properties<P: FromStr<Err = String> + Ord>(&self) -> CommandResult<Vec<P>> {
        let chosen: Result<BTreeSet<P>, String> = self.property.iter().map(|name| name.parse()).collect();
        chosen.map(Vec::from_iter).map_err(Error::new)
    }

    fn seed(&self) -> CommandResult<u64> {
        match (self.seed, self.exhaustive, self.shard) {
            (Some(seed), ..) => Ok(seed),
            (None, Some(_), _) => Ok(0),
            (None, None, Some(_)) => {
                Err(Error::new("--shard needs --seed, so that all shards are parts of one campaign"))
            }
            (None, None, None) => Ok(options::fresh_seed()),
        }
    }
}

/// It draws on standard error, and only if that is a terminal.
fn progress_bar(space: Space, jobs: u64) -> ProgressBar {
    let template = match space {
        Space::Random { cases: Some(_) } => "{wide_bar} {human_pos}/{human_len} cases, {eta} left",
        Space::Random { cases: None } => "{spinner} {human_pos} cases in {elapsed}",
        Space::Exhaustive { .. } => "{spinner} {human_pos} programs in {elapsed}",
    };
    ProgressBar::new(jobs)
        .with_style(ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar()))
}
