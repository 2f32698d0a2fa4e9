//! Other implementations, judged by the reference. docs/cross-checking.md is the manual.

pub(crate) mod campaign;
pub(crate) mod command;
pub(crate) mod finding;

mod ill_typed;
pub(crate) mod investigation;
pub(crate) mod known;
pub(crate) mod process;

use crate::abridge::abridged;
use crate::harness::Language;
use crate::harness::corpus::{Expects, Generator, Line};
use crate::named::named_enum;
use crate::refusal::{Cause, Refusal};
use command::CommandPeer;
use serde::Serialize;
use serde_json::{Value, json};
use std::time::Duration;

/// What a cross-check asks of a language, and the compilers of it that `--peer` drives.
pub(crate) trait Peers: Language {
    type KnownPeer: clap::ValueEnum + Copy + Sync;
    /// They say where those are installed.
    type PeerFlags: clap::Args;

    fn defaults(peer: Self::KnownPeer) -> PeerDefaults<Self>;

    /// Whether a command gets near misses without asking for them.
    const SENDS_NEAR_MISSES: bool;
    /// The generator's flags that a program's file may need too.
    const PROGRAM_FLAGS: &'static [&'static str] = &[];

    /// Makes sure that the installation works.
    fn find(
        peer: Self::KnownPeer,
        flags: Self::PeerFlags,
        options: PeerOptions,
    ) -> Result<StartPeer<Self>, Abort>;
    /// What talks to a command: `plain`, unless the flags ask for lowered cases.
    fn command(_flags: Self::PeerFlags, plain: StartCommand) -> Result<StartPeer<Self>, Abort> {
        Ok(command::as_peer(plain))
    }
    /// The generated case with this number, for a known peer or else for a command. With `near_misses`, some
    /// numbers give a program with a fault put in.
    fn generated(
        generator: &Generator<Self>,
        index: u64,
        peer: Option<Self::KnownPeer>,
        near_misses: bool,
    ) -> Result<Trial<Self>, String>;
    /// A case that any implementation can run.
    fn trivial(dialect: Self::Dialect) -> Line<Self>;
    /// A program from a file as a case. If it has no inputs, they are drawn.
    fn completed(line: Line<Self>, inputs: Option<Self::Inputs>, generator: &Generator<Self>) -> Line<Self>;
    /// Why the program is refused before it runs, if it is.
    fn objection(line: &Line<Self>, rules: Self::Rules) -> Option<Refusal>;
    /// An error says why the reference has no answer.
    fn trial(line: Line<Self>, rules: Self::Rules) -> Result<Trial<Self>, String>;

    /// What a case uses, to tell findings apart.
    fn traits(written: &Self::Written) -> Vec<&'static str>;

    /// What two shrunk cases of one fault mostly share, and two of different faults seldom do: the operators, and
    /// what is used that is more than a way to get a value. Also the largest number in the program and its inputs.
    fn marks(written: &Self::Written) -> (Vec<&'static str>, u64);
    /// What shrinking lowers, if the case's edits can be tried in batches.
    fn batch_measure(written: &Self::Written) -> Option<impl Ord + use<Self>>;

    /// Adds the keys that spare a peer a parser.
    fn add_terms(written: &Self::Written, question: &mut Value);

    /// One of a peer's outputs in the reference's notation, if it is a value of the language.
    fn output(json: &str) -> Option<Value> {
        serde_json::from_str(json).map(Value::Bool).ok()
    }
}

pub(crate) struct PeerDefaults<L: Language> {
    pub dialect: L::Dialect,
    pub batch: usize,
    pub timeout: Duration,
    /// Whether several may run at once.
    pub is_parallel: bool,
}

/// How a user wants a peer run.
#[derive(Clone)]
pub(crate) struct PeerOptions {
    /// For one case.
    pub timeout: Duration,
    /// For its compiler.
    pub flags: Vec<String>,
    /// How many cases it is asked at once.
    pub batch: usize,
}

pub(crate) type StartPeer<L> = Box<dyn Fn() -> Box<dyn Peer<L>> + Sync>;

pub(crate) type StartCommand = Box<dyn Fn() -> CommandPeer + Sync>;

/// A case with the reference's answer.
#[derive(Clone)]
pub(crate) struct Trial<L: Peers> {
    /// With no `expect`.
    pub line: Line<L>,
    /// `None` if the program does not get as far as a term of the calculus.
    pub written: Option<L::Written>,
    pub expected: L::Expectation,
    /// If the peer gets it as a function. Its answer is then held against this.
    pub lowered: Option<Lowered>,
}

/// A case as a function with a fixed signature.
#[derive(Clone, Serialize)]
pub(crate) struct Lowered {
    /// By name.
    pub arguments: Value,
    /// Its results, or the trap that it must end in.
    pub expected: PeerAnswer,
    #[serde(skip)]
    pub uses: Vec<&'static str>,
}

impl<L: Peers> Trial<L> {
    /// Of a case that is well-typed, and whose inputs suffice.
    pub fn of(written: L::Written, name: Option<String>) -> Option<Self> {
        let (line, expected) = (Line { name, ..L::line(&written, true) }, L::expectation(&written)?);
        Some(Trial { line, written: Some(written), expected, lowered: None })
    }

    pub fn is_invalid(&self) -> bool {
        self.expected.rejection().is_some()
    }

    fn uses(&self) -> Vec<&'static str> {
        let of_function = self.lowered.as_ref().map(|lowered| lowered.uses.clone());
        of_function.or_else(|| self.written.as_ref().map(L::traits)).unwrap_or_default()
    }

    /// A shrunk case is taken for a known finding if they have the same. Of its numbers they say only whether all are 0
    /// or 1, all are small, or some are large.
    fn marks(&self, rules: L::Rules) -> Vec<String> {
        if let Some(lowered) = &self.lowered {
            return lowered.uses.iter().map(|&name| name.to_owned()).collect();
        }
        let Some(written) = self.written.as_ref().filter(|_| !self.is_invalid()) else {
            let reason = L::objection(&self.line, rules).as_ref().map(ill_typed::reason);
            return vec![reason.unwrap_or_else(|| json!(self.expected).to_string())];
        };
        let (mut marks, largest) = L::marks(written);
        marks.sort();
        marks.push(match largest {
            0 | 1 => "bits",
            2..16 => "small numbers",
            _ => "large numbers",
        });
        marks.into_iter().map(str::to_owned).collect()
    }
}

/// What a corpus expects of a program that is refused so.
pub(crate) fn rejection<E: Expects>(refusal: &Refusal) -> Result<E, String> {
    match refusal.0.cause {
        Cause::Limit => Err("it is past a limit".to_owned()),
        cause => Ok(E::rejected(cause.name())),
    }
}

/// What a peer made of a case.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum PeerAnswer {
    /// In the reference's notation, as far as they are values at all.
    Outputs(Vec<Value>),
    /// Whether a statement of ZK-SecreC holds.
    Accepted(bool),
    /// A lowered function failed as it ran.
    Trapped(String),
    Rejected(String),
    Unsupported(String),
    Crash(String),
    Hang(String),
    Rubbish(String),
}

named_enum! {
    "symptom",
    /// How a peer differs from the reference.
    #[derive(Clone, Copy, Debug, PartialEq)]
    pub(crate) enum Symptom {
        WrongOutput = "wrong-output",
        Crash = "crash",
        /// Of a valid program.
        Refusal = "refusal",
        /// Of an invalid one.
        Acceptance = "acceptance",
        Hang = "hang",
        Rubbish = "rubbish",
        /// It is right at one time and not at another.
        Flaky = "flaky",
        /// A lowered function returns where it must fail.
        MissedTrap = "missed-trap",
        /// It fails where it must return.
        FalseTrap = "false-trap",
    }
}

impl Symptom {
    /// Whether nothing tells the peer's user that something is wrong.
    pub fn is_silent(self) -> bool {
        matches!(self, Symptom::WrongOutput | Symptom::MissedTrap)
    }
    pub fn of<L: Peers>(answer: &PeerAnswer, trial: &Trial<L>) -> Option<Symptom> {
        let expected = trial.lowered.as_ref().map(|lowered| &lowered.expected);
        let must_trap = matches!(expected, Some(PeerAnswer::Trapped(_)));
        match (answer, trial.is_invalid()) {
            // A compiler may see a trap coming.
            (PeerAnswer::Trapped(_) | PeerAnswer::Rejected(_), _) if must_trap => None,
            (PeerAnswer::Outputs(_), _) if must_trap => Some(Symptom::MissedTrap),
            (PeerAnswer::Trapped(_), _) => Some(Symptom::FalseTrap),
            (PeerAnswer::Outputs(_) | PeerAnswer::Accepted(_), false) => {
                let expected = expected.map_or_else(|| json!(trial.expected), |expected| json!(expected));
                (json!(answer) != expected).then_some(Symptom::WrongOutput)
            }
            (PeerAnswer::Outputs(_) | PeerAnswer::Accepted(_), true) => Some(Symptom::Acceptance),
            (PeerAnswer::Rejected(_), false) => Some(Symptom::Refusal),
            (PeerAnswer::Rejected(_), true) | (PeerAnswer::Unsupported(_), _) => None,
            (PeerAnswer::Crash(_), _) => Some(Symptom::Crash),
            (PeerAnswer::Hang(_), _) => Some(Symptom::Hang),
            (PeerAnswer::Rubbish(_), _) => Some(Symptom::Rubbish),
        }
    }
}

/// Why no more can be asked.
#[derive(Clone, Debug)]
pub(crate) enum Abort {
    Interrupted,
    /// The peer cannot be run at all.
    Broken(String),
}

/// How long to wait for an answer.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Patience {
    Full,
    /// While shrinking, where many programs hang and the result is confirmed in the end.
    Brief,
}

/// How to see a finding without `refsem`.
pub(crate) struct Reproduction {
    /// Beside the program, by name.
    pub files: Vec<(&'static str, String)>,
    /// The program as the peer's compiler got it, if that is in another spelling. Its messages are about this text.
    pub spelling: Option<String>,
    /// For a shell in the finding's folder.
    pub commands: String,
    /// The compiler's version and flags, if it tells them.
    pub version: Option<String>,
}

/// What a proof says of all the inputs of a case that agrees on its own.
pub(crate) enum AllInputs<L: Peers> {
    Agree,
    /// The same program, with inputs on which the peer should fail.
    Suspect(Box<Trial<L>>),
    Undecided,
}

pub(crate) trait Peer<L: Peers>: Send {
    /// The ways in which it can compile a case, if it has several.
    fn modes(&self) -> Vec<String> {
        Vec::new()
    }

    /// The generated case with this number, if it needs cases of its own kind.
    fn draw(&self, _generator: &Generator<L>, _index: u64) -> Option<Trial<L>> {
        None
    }

    /// The trial in the form that the peer takes, or why it takes none.
    fn admit(&self, trial: Trial<L>) -> Result<Trial<L>, String> {
        Ok(trial)
    }

    /// Refuses a peer that cannot run even this.
    fn probe(&mut self, _trivial: &Trial<L>) -> Result<(), Abort> {
        Ok(())
    }

    /// One answer for each.
    fn ask(&mut self, trials: &[Trial<L>], patience: Patience) -> Result<Vec<PeerAnswer>, Abort>;

    /// `None` unless the user has asked for proofs.
    fn decide(&mut self, _trial: &Trial<L>) -> Result<Option<AllInputs<L>>, Abort> {
        Ok(None)
    }

    /// Several times, with nothing of other trials around it.
    fn ask_alone(&mut self, trial: &Trial<L>, times: usize) -> Result<Vec<PeerAnswer>, Abort>;

    fn reproduction(&self, trial: &Trial<L>) -> Reproduction;
}

/// The start of what a program printed, for a message.
pub(crate) fn excerpt(text: &str) -> String {
    const LONGEST: usize = 400;
    abridged(text.trim(), LONGEST)
}
