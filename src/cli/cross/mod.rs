//! `refsem cross`

mod report;
mod sources;

use super::languages::{Dialect, any_of, each_language, language_where, values, with_language};
use super::options::{self, GeneratorOptions};
use super::own_flags::PeerFlags;
use crate::console::error::{CommandResult, Error, Exit};
use crate::console::progress::Reporter;
use crate::console::{self, Commands, files};
use crate::cross::campaign::{Campaign, Progress};
use crate::cross::command::CommandPeer;
use crate::cross::finding::{Group, grouped};
use crate::cross::investigation::Investigation;
use crate::cross::known::Known;
use crate::cross::{Abort, Peer, PeerDefaults, PeerOptions, Peers, StartPeer};
use crate::harness::corpus::Line;
use crate::harness::interrupt::{self, OnRepeat};
use crate::limits;
use clap::ValueEnum;
use report::Report;
use sources::Source;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::{Duration, Instant};

const DEFAULT_CASES: u64 = 1000;

/// Compare another implementation with the reference, and shrink what differs
#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("which").required(true), after_help = "\
Examples:
  refsem cross --command 'python3 examples/peers/peer.py'
  refsem cross --peer ezpc-cpp --ezpc ~/EzPC --known known/ezpc-cpp.jsonl
  refsem cross --peer garble --peer-home ~/.cargo --known known/garble.jsonl
  refsem cross --peer zksc --zksc ~/zk-secrec/compiler")]
pub(super) struct Args {
    /// Corpora or programs to run instead of generated cases; `-` is a corpus on standard input
    #[arg(value_name = "FILE", conflicts_with_all = ["cases", "language"])]
    files: Vec<PathBuf>,
    /// The inputs of those programs [default: NAME.json or inputs.json beside each, or else drawn]
    #[arg(long, value_name = "JSON_FILE", requires = "files")]
    inputs: Option<PathBuf>,
    /// A compiler that refsem knows how to drive
    #[arg(long, group = "which", value_parser = any_of(each_language!(L => values::<<L as Peers>::KnownPeer>())))]
    peer: Option<String>,
    /// A shell command that reads a case a line, and answers each with a line
    #[arg(long, value_name = "CMD", group = "which")]
    command: Option<String>,
    #[command(flatten)]
    installations: PeerFlags,
    /// Further arguments for the peer's compiler, such as '--disable-tac'
    #[arg(
        long,
        value_name = "FLAGS",
        allow_hyphen_values = true,
        requires = "peer",
        conflicts_with = "command"
    )]
    peer_flags: Option<String>,
    /// Send ill-typed programs too, which the peer must reject [default: true, but false for a command of EzPC]
    #[arg(long, value_name = "BOOL", num_args = 0..=1, require_equals = true, default_missing_value = "true")]
    near_misses: Option<bool>,
    /// Saved findings that do not fail the run: a file, a finding's folder, or a folder of those; may be repeated
    #[arg(long, value_name = "PATH")]
    known: Vec<PathBuf>,
    /// How long to go on shrinking cases that look like known findings, to tell whether they are
    #[arg(long, value_name = "DURATION", default_value = "10m", requires = "known", value_parser = console::duration)]
    known_time: Duration,
    /// The language of generated cases [default: ez, or the peer's]
    #[arg(long, value_parser = Dialect::parser())]
    language: Option<Dialect>,
    /// How many cases to generate [default: 1000, or no limit with --time]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    cases: Option<u64>,
    /// Start no more cases after this long, such as 60s or 2h
    #[arg(long, value_name = "DURATION", value_parser = console::duration)]
    time: Option<Duration>,
    #[command(flatten)]
    generator: GeneratorOptions,
    /// Stop when this many cases have failed
    #[arg(long, value_name = "N", default_value = "10")]
    findings: NonZeroUsize,
    /// How long a case may run [default: the peer's own, or 10s for a command]
    #[arg(long, value_name = "DURATION", value_parser = console::duration)]
    timeout: Option<Duration>,
    /// How long to shrink each finding; 0 leaves them whole
    #[arg(long, value_name = "DURATION", default_value = "2m", value_parser = console::duration)]
    shrink_time: Duration,
    /// How many programs go into one compilation, or to a command before it must answer [default: the peer's own,
    /// or 1 for a command]
    #[arg(long, value_name = "N")]
    batch: Option<NonZeroUsize>,
    /// How many peers to run at once [default: all cores, but 1 for zksc and for a command]
    #[arg(long, short, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    /// The folder in which findings are saved
    #[arg(long, value_name = "DIR", default_value = "refsem-failures")]
    save: PathBuf,
}

impl Args {
    pub fn run(self, json: bool) -> CommandResult {
        let sources = self.files.iter().map(|path| Source::read(path)).collect::<CommandResult<Vec<_>>>()?;
        let of_corpus = sources.first().map(Source::language);
        let of_peer = language_where!(L => self.known_peer::<L>().is_some());
        let language = self
            .language
            .map(|dialect| dialect.language)
            .or(of_corpus.transpose()?)
            .or(of_peer)
            .unwrap_or_default();
        if of_peer.is_some_and(|own| own != language) {
            return Err(Error::new(format!(
                "the peer {} does not read the language of these cases",
                self.peer_name()
            )));
        }
        with_language!(language, L => self.compare::<L>(&sources, json))
    }

    fn known_peer<L: Peers>(&self) -> Option<L::KnownPeer> {
        L::KnownPeer::from_str(self.peer.as_ref()?, false).ok()
    }

    fn refuse_generator_flags<L: Peers>(&self, sources: &[Source]) -> CommandResult<()> {
        let (config, has_corpus) =
            (&self.generator.config, sources.iter().any(|source| source.dialect.is_none()));
        let own: Vec<String> =
            config.flags.given().filter_map(|(_, flag)| flag.get_long().map(str::to_owned)).collect();
        let flag =
            (own.iter().map(String::as_str).find(|flag| has_corpus || !L::PROGRAM_FLAGS.contains(flag)))
                .or(config.common_flag())
                .or(self.near_misses.map(|_| "near-misses"))
                .or(self.generator.seed.filter(|_| has_corpus).map(|_| "seed"));
        let what = if has_corpus { "a corpus" } else { "a program" };
        match flag.filter(|_| !sources.is_empty()) {
            Some(flag) => {
                Err(Error::new(format!("{what} cannot be used with --{flag}, which is for generated cases")))
            }
            None => Ok(()),
        }
    }

    /// The peer is tried first, so that one which cannot start is not taken for findings.
    fn start<L: Peers>(
        &self,
        options: PeerOptions,
        trivial: Line<L>,
    ) -> CommandResult<Result<StartPeer<L>, Abort>> {
        if let Some(peer) = self.known_peer::<L>() {
            return Ok(L::find(peer, self.installations.of::<L>()?, options));
        }
        let trivial = Line { name: Some("a trivial case".to_owned()), ..trivial };
        let (command, trivial) =
            (self.peer_name(), L::trial(trivial, L::Rules::default()).map_err(Error::new)?);
        let flags = self.installations.of::<L>()?;
        let plain = {
            let trivial = trivial.clone();
            move || CommandPeer::new(command.clone(), options.timeout, options.batch, Some(&trivial))
        };
        Ok(L::command(flags, Box::new(plain)).and_then(|start| start().probe(&trivial).map(|()| start)))
    }

    fn compare<L: Peers + Commands>(&self, sources: &[Source], json: bool) -> CommandResult {
        const LARGEST_BATCH: usize = 100_000;
        self.refuse_generator_flags::<L>(sources)?;
        let (began, known_peer) = (Instant::now(), self.known_peer::<L>());
        let of_command = PeerDefaults {
            dialect: L::Dialect::default(),
            batch: 1,
            timeout: Duration::from_secs(10),
            is_parallel: false,
        };
        let defaults = known_peer.map_or(of_command, L::defaults);
        let generator =
            self.generator.generator::<L>(self.language.map_or(Ok(defaults.dialect), Dialect::own::<L>)?)?;
        let lines = sources.iter().map(|source| source.lines(&generator, self.inputs.as_deref()));
        let (lines, rules) = (lines.collect::<CommandResult<Vec<_>>>()?.concat(), generator.rules);
        let findings =
            self.known.iter().map(|path| sources::known(path)).collect::<CommandResult<Vec<_>>>()?;
        let known = Known { findings: findings.into_iter().flatten().collect(), rules };
        let near_misses = self.near_misses.unwrap_or(known_peer.is_some() || L::SENDS_NEAR_MISSES);
        let pool = options::pool(
            self.jobs.or((!defaults.is_parallel).then_some(NonZeroUsize::MIN)),
            limits::stack(),
        )?;
        let flags = shlex::split(self.peer_flags.as_deref().unwrap_or_default());
        let flags =
            flags.ok_or_else(|| Error::new("--peer-flags has a quote or an escape that does not end"))?;
        let batch = self.batch.map_or(defaults.batch, NonZeroUsize::get).min(LARGEST_BATCH);
        let options = PeerOptions { timeout: self.timeout.unwrap_or(defaults.timeout), flags, batch };

        interrupt::catch(OnRepeat::NeverExits);
        let trivial = L::trivial(lines.first().map_or(generator.dialect, |line| line.language));
        let start_peer = match self.start(options, trivial)? {
            Ok(start_peer) => start_peer,
            Err(Abort::Interrupted) => return Ok(Exit::Interrupted),
            Err(Abort::Broken(why)) => return Err(Error::new(why)),
        };
        let (reporter, most_findings) = (Reporter::start(), self.findings.get());
        let campaign = Campaign {
            start_peer: &start_peer,
            investigation: Investigation { rules, batch, shrink_time: self.shrink_time },
            most_findings,
            known_time: self.known_time,
            progress: &|Progress { cases, agreed, failed, shrunk }| {
                reporter.show(format!("{cases} cases, {agreed} agree, {failed} fail, {shrunk} shrunk"))
            },
            idle: Default::default(),
        };
        let lines = in_each_mode(lines, &campaign.with_peer(|peer| peer.modes()));
        let cases = |peer: &dyn Peer<L>, index: u64| match lines.get(index as usize) {
            Some(line) => L::trial(line.clone(), rules),
            None => peer
                .draw(&generator, index)
                .map_or_else(|| L::generated(&generator, index, known_peer, near_misses), Ok),
        };
        let generated = self.cases.unwrap_or(if self.time.is_some() { u64::MAX } else { DEFAULT_CASES });
        let count = if lines.is_empty() { generated } else { lines.len() as u64 };
        let mut tally = pool.install(|| campaign.run(&cases, count, self.time, known));
        let mut groups = grouped(std::mem::take(&mut tally.failures), rules);
        let folders =
            groups.iter_mut().map(|group| campaign.with_peer(|peer| self.save(group, peer))).collect();
        drop(campaign);
        drop(reporter);

        let (seed, elapsed) = (lines.is_empty().then_some(generator.seed), began.elapsed());
        Report { peer: self.peer_name(), seed, tally, groups, folders, elapsed, most_findings }.conclude(json)
    }

    fn peer_name(&self) -> String {
        self.peer.clone().or(self.command.clone()).unwrap_or_default()
    }

    /// If the folder cannot be written, the report still has the finding.
    fn save<L: Peers>(&self, group: &mut Group<L>, peer: &dyn Peer<L>) -> Option<String> {
        let (name, reproduction) = (self.peer_name(), peer.reproduction(&group.trial));
        group.spelling.clone_from(&reproduction.spelling);
        group.peer_version.clone_from(&reproduction.version);
        let folder = self.save.join(group.folder_name(&name));
        let saved = files::make_folder(&folder).and_then(|()| {
            group.files(&name, reproduction).iter().try_for_each(|(file, content)| {
                files::write_with(Some(&folder.join(file)), |out| out.write_all(content.as_bytes()))
            })
        });
        saved.map(|()| folder.display().to_string()).map_err(|error| error.report(false)).ok()
    }
}

/// A case that names no mode of the peer is run in all.
fn in_each_mode<L: Peers>(lines: Vec<Line<L>>, modes: &[String]) -> Vec<Line<L>> {
    let copies = |line: Line<L>| match line.peer_mode.is_some() || modes.is_empty() {
        true => vec![line],
        false => modes.iter().map(|mode| Line { peer_mode: Some(mode.clone()), ..line.clone() }).collect(),
    };
    lines.into_iter().flat_map(copies).collect()
}
