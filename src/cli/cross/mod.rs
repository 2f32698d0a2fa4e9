//! `refsem cross`

mod report;

use super::error::{Error, Exit, Outcome};
use super::files;
use super::generate::GeneratorOptions;
use super::options::{self, RuleOptions};
use crate::cross::campaign::Campaign;
use crate::cross::command::CommandPeer;
use crate::cross::finding::{Group, grouped};
use crate::cross::upstream::{Backend, Installation, Upstream};
use crate::cross::{Halt, Peer, Trial};
use crate::ezpc::corpus::{self, Line};
use crate::ezpc::subject::Language;
use crate::ezpc::syntax::Width;
use crate::harness::interrupt::{self, Insistence};
use crate::limits;
use clap::ValueEnum;
use indicatif::{ProgressBar, ProgressStyle};
use report::Report;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

const DEFAULT_CASES: u64 = 1000;

/// Compare another implementation with the reference, and shrink what differs
#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("which").required(true), after_help = "\
Examples:
  refsem cross --command 'python3 examples/peers/peer.py'
  refsem cross --peer ezpc-cpp --ezpc ~/EzPC/EzPC/EzPC --disable power,negative-bounds")]
pub(super) struct Args {
    /// Cases to run instead of generated ones; `-` is standard input
    #[arg(value_name = "CORPUS.jsonl", conflicts_with_all = ["cases", "seed", "language", "bits", "disable"])]
    corpora: Vec<PathBuf>,
    /// A compiler that refsem knows how to drive
    #[arg(long, group = "which")]
    peer: Option<Backend>,
    /// A shell command that reads a case a line, and answers each with a line
    #[arg(long, value_name = "CMD", group = "which")]
    command: Option<String>,
    /// The folder of your EzPC compiler, with `ezpc` and `Library/`
    #[arg(long, value_name = "DIR", env = "REFSEM_EZPC")]
    ezpc: Option<PathBuf>,
    /// The prefix that your ABY is installed in
    #[arg(long, value_name = "DIR", env = "REFSEM_ABY")]
    aby: Option<PathBuf>,
    /// The language of generated cases [default: ez, or ezpc with --peer]
    #[arg(long)]
    language: Option<Language>,
    /// How many cases to generate [default: 1000, or no limit with --time]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    cases: Option<u64>,
    /// Start no more cases after this long, such as 60s or 2h
    #[arg(long, value_name = "DURATION", value_parser = options::duration)]
    time: Option<Duration>,
    #[command(flatten)]
    generator: GeneratorOptions,
    /// Stop when this many cases have failed
    #[arg(long, value_name = "N", default_value = "10")]
    findings: NonZeroUsize,
    /// How long a case may run [default: 10s, or 2s for ezpc-cpp]
    #[arg(long, value_name = "DURATION", value_parser = options::duration)]
    timeout: Option<Duration>,
    /// How long to shrink each finding; 0 leaves them whole
    #[arg(long, value_name = "DURATION", default_value = "2m", value_parser = options::duration)]
    shrink_time: Duration,
    /// How many programs go into one compilation [default: 200, or 50 for ezpc-aby]
    #[arg(long, value_name = "N", requires = "peer", conflicts_with = "command")]
    batch: Option<NonZeroUsize>,
    /// How many peers to run at once [default: 1, or all cores with --peer]
    #[arg(long, short, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    /// The folder in which findings are saved
    #[arg(long, value_name = "DIR", default_value = "refsem-failures")]
    save: PathBuf,
    #[command(flatten)]
    rules: RuleOptions,
}

type StartPeer = Box<dyn Fn() -> Box<dyn Peer> + Sync>;

impl Args {
    pub fn run(self, json: bool) -> Outcome {
        let (rules, lines) = (self.rules.rules(), self.lines()?);
        let language =
            self.language.unwrap_or(if self.peer.is_some() { Language::Ezpc } else { Language::Ez });
        let generator = self.generator.generator(language, rules)?;
        let cases = |index: u64| match lines.get(index as usize) {
            Some(line) => Trial::new(line.clone(), rules),
            None => {
                // The public compiler has two widths.
                let width =
                    self.peer.map(|_| if index.is_multiple_of(2) { Width::HALF_WORD } else { Width::WORD });
                let subject = generator
                    .subject(index, width.filter(|_| language == Language::Ez))
                    .map_err(|refusal| refusal.to_string())?;
                Trial::of(Some(generator.name(index)), subject).ok_or("the source is stuck".to_owned())
            }
        };
        let generated = self.cases.unwrap_or(if self.time.is_some() { u64::MAX } else { DEFAULT_CASES });
        let count = if lines.is_empty() { generated } else { lines.len() as u64 };
        let pool =
            options::pool(self.jobs.or(self.command.as_ref().map(|_| NonZeroUsize::MIN)), limits::stack())?;

        interrupt::catch(Insistence::NeverExits);
        let start_peer = match self.start_peer() {
            Ok(start_peer) => start_peer,
            Err(Halt::Interrupted) => return Ok(Exit::Interrupted),
            Err(Halt::Broken(why)) => return Err(Error::new(why)),
        };
        let batch = match self.peer {
            None => 1,
            Some(backend) => {
                self.batch.map_or(if backend == Backend::Aby { 50 } else { 200 }, NonZeroUsize::get)
            }
        };
        let (most_findings, shrink_time) = (self.findings.get(), self.shrink_time);
        let campaign =
            Campaign { start_peer: &start_peer, batch, most_findings, shrink_time, idle: Default::default() };

        let (start, progress) = (Instant::now(), spinner("{spinner} {human_pos} cases in {elapsed}", count));
        let mut tally = pool.install(|| {
            campaign.compare(&cases, count, |done| {
                progress.set_position(done);
                done == 0 || self.time.is_none_or(|time| start.elapsed() < time)
            })
        });
        progress.finish_and_clear();
        let (elapsed, progress) = (
            start.elapsed(),
            spinner("{spinner} {pos} of {len} findings shrunk", tally.failures.len() as u64),
        );
        pool.install(|| campaign.investigate(&mut tally, || progress.inc(1)));
        progress.finish_and_clear();

        let groups = grouped(std::mem::take(&mut tally.failures));
        let folders = groups.iter().map(|group| campaign.with_peer(|peer| self.save(group, peer))).collect();
        let seed = lines.is_empty().then_some(generator.seed);
        Report { peer: self.peer_name(), seed, tally, groups, folders, elapsed, most_findings }.conclude(json)
    }

    fn lines(&self) -> Outcome<Vec<Line>> {
        let mut lines = Vec::new();
        for path in &self.corpora {
            let text = files::read(path)?;
            for (number, json) in files::corpus_lines(&text)? {
                let line = files::parse_stored(json, corpus::VERSION, |line: &Line| line.version).map_err(
                    |why| Error::new(format!("{}:{number}: this line is not a case: {why}", text.name)),
                )?;
                lines.push(Line { name: line.name.or(Some(format!("line {number}"))), ..line });
            }
        }
        Ok(lines)
    }

    fn peer_name(&self) -> String {
        let known = self
            .peer
            .and_then(|backend| backend.to_possible_value())
            .map(|value| value.get_name().to_owned());
        known.or(self.command.clone()).unwrap_or_default()
    }

    fn start_peer(&self) -> Result<StartPeer, Halt> {
        let timeout =
            self.timeout.unwrap_or(Duration::from_secs(if self.peer == Some(Backend::Cpp) { 2 } else { 10 }));
        let Some(backend) = self.peer else {
            let command = self.peer_name();
            return Ok(Box::new(move || Box::new(CommandPeer::new(command.clone(), timeout))));
        };
        let installation = Arc::new(
            Installation::find(backend, self.ezpc.as_deref(), self.aby.as_deref()).map_err(Halt::Broken)?,
        );
        let peer = move || Upstream { installation: installation.clone(), timeout };
        peer().probe()?;
        Ok(Box::new(move || Box::new(peer())))
    }

    /// If the folder cannot be written, the report still has the finding.
    fn save(&self, group: &Group, peer: &dyn Peer) -> Option<String> {
        let name = self.peer_name();
        let folder = self.save.join(group.folder_name(&name));
        let saved = files::make_folder(&folder).and_then(|()| {
            group.files(&name, peer.reproduction(&group.trial)).iter().try_for_each(|(file, content)| {
                files::write_with(Some(&folder.join(file)), |out| out.write_all(content.as_bytes()))
            })
        });
        saved.map(|()| folder.display().to_string()).map_err(|error| error.report(false)).ok()
    }
}

/// It draws on standard error, and only if that is a terminal.
fn spinner(template: &str, length: u64) -> ProgressBar {
    let style = ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_spinner());
    let spinner = ProgressBar::new(length).with_style(style);
    spinner.enable_steady_tick(Duration::from_millis(200));
    spinner
}
