//! `refsem check`

use super::error::{Error, Outcome, tell};
use super::options::{self, JobOptions, RuleOptions};
use super::report::{self, SaveOptions};
use crate::ezpc::Property;
use crate::ezpc::campaign::{Settings, Space};
use crate::ezpc::syntax::Width;
use crate::harness::interrupt::{self, Insistence, interrupted};
use crate::harness::report::Shard;
use indicatif::{ProgressBar, ProgressStyle};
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
  refsem check ezpc --exhaustive 5")]
pub(super) struct Args {
    /// The calculus
    #[arg(default_value = "ezpc", value_parser = ["ezpc"])]
    language: String,
    /// How many cases to test [default: 50000, or no limit with --time]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    cases: Option<u64>,
    /// Stop after this long, such as 60s or 2h
    #[arg(long, value_name = "DURATION", value_parser = options::duration)]
    time: Option<Duration>,
    /// The same seed gives the same result at any --jobs [default: a new one]
    #[arg(long, value_name = "S")]
    seed: Option<u64>,
    /// Test only this property, on every case; may be repeated [default: all]
    #[arg(long, value_name = "NAME", value_delimiter = ',', value_parser = options::one_of::<Property>(Property::ALL.iter().map(|p| p.name())))]
    property: Vec<Property>,
    /// Give every case this width [default: several]
    #[arg(long, value_name = "N", value_parser = options::width)]
    bits: Option<Width>,
    /// Test every program of up to SIZE nodes, under every derivation, on every input, at 1 and 2 bits
    #[arg(long, value_name = "SIZE", conflicts_with_all = ["cases", "time"], value_parser = clap::value_parser!(u8).range(..=32))]
    exhaustive: Option<u8>,
    /// With --exhaustive, how many needless coercions a derivation may have
    #[arg(long, value_name = "N", default_value_t = 1, requires = "exhaustive")]
    redundant: u8,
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
    pub fn run(self, json: bool) -> Outcome {
        let (settings, seed) = (self.settings()?, self.seed()?);
        let pool = self.jobs.pool(WORKER_STACK)?;
        let jobs = settings.jobs(self.shard);
        interrupt::catch(Insistence::ThirdExits);

        let (start, progress) = (Instant::now(), progress_bar(settings.space, jobs.end - jobs.start));
        let (tally, found) = settings.run(seed, jobs, &pool, |done| {
            progress.set_position(done);
            !interrupted() && (done == 0 || self.time.is_none_or(|time| start.elapsed() < time))
        });
        progress.finish_and_clear();
        let (elapsed, cut_short) = (start.elapsed(), interrupted());

        // An interrupt while it shrinks leaves the smallest case so far.
        let found = found.map(|counterexample| counterexample.shrink_while(|| cut_short || !interrupted()));
        if cut_short && json {
            tell("interrupted: the report covers the cases that were done");
        }
        let report = settings.report(seed, self.shard, &tally, found.as_ref(), cut_short);
        report::conclude(&report, Some(elapsed), &self.save, json)
    }

    fn settings(&self) -> Outcome<Settings> {
        let space = match self.exhaustive {
            Some(_) if self.bits.is_some_and(|bits| bits > Width::TWO) => {
                return Err(Error::new("--exhaustive takes --bits 1 or 2"));
            }
            Some(size) => Space::Exhaustive { size: size.into(), redundant: self.redundant.into() },
            None => Space::Random { cases: self.cases.or(self.time.is_none().then_some(DEFAULT_CASES)) },
        };
        let mut properties = self.property.clone();
        properties.sort();
        properties.dedup();
        Ok(Settings {
            language: self.language.clone(),
            rules: self.rules.rules(),
            properties,
            bits: self.bits,
            space,
        })
    }

    fn seed(&self) -> Outcome<u64> {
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
