//! Other implementations, judged by the reference. docs/cross-checking.md is the manual.

pub(crate) mod campaign;
pub(crate) mod command;
pub(crate) mod finding;
pub(crate) mod process;
pub(crate) mod upstream;

use crate::abridge::abridged;
use crate::ezpc::Rules;
use crate::ezpc::corpus::{Expectation, Line};
use crate::ezpc::subject::Subject;
use crate::named::named;
use crate::refusal::Cause;
use serde::Serialize;
use serde_json::{Value, json};

/// A case with the reference's answer.
#[derive(Clone)]
pub(crate) struct Trial {
    /// With no `expect`.
    pub line: Line,
    /// `None` if the program does not get as far as a term of the calculus.
    pub subject: Option<Subject>,
    pub expected: Expectation,
}

impl Trial {
    /// An error says why the reference has no answer.
    pub fn new(line: Line, rules: Rules) -> Result<Trial, String> {
        let subject = line.subject(rules);
        let bits = subject.as_ref().map(|subject| subject.case.width).ok().or(line.bits);
        let line = Line { expect: None, bits, ..line };
        let expected = match subject.as_ref().map_err(Clone::clone).and_then(Subject::execute) {
            Ok(execution) if execution.source.stuck.is_some() => return Err("the source is stuck".to_owned()),
            Ok(execution) => Expectation::Outputs(execution.source.outputs),
            Err(refusal) if refusal.0.cause == Cause::Limit => return Err("it is past a limit".to_owned()),
            Err(refusal) => Expectation::Rejected(Some(refusal.0.cause.name().to_owned())),
        };
        Ok(Trial { line, subject: subject.ok(), expected })
    }

    /// The subject is well-typed, and its inputs suffice.
    pub fn of(name: Option<String>, subject: Subject) -> Option<Trial> {
        let expected = Expectation::Outputs(subject.case.outputs()?);
        Some(Trial { line: Line::of(name, &subject, subject.text()), subject: Some(subject), expected })
    }
}

/// What a peer made of a case.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Answer {
    /// In the reference's notation, as far as they are values at all.
    Outputs(Vec<Value>),
    Rejected(String),
    Unsupported(String),
    Crash(String),
    Hang(String),
    Rubbish(String),
}

/// How a peer differs from the reference.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Symptom {
    WrongOutput,
    Crash,
    /// Of a valid program.
    Refusal,
    /// Of an invalid one.
    Acceptance,
    Hang,
    Rubbish,
    /// It is right at one time and not at another.
    Flaky,
}

impl Symptom {
    const ALL: &[Symptom] = {
        use Symptom::*;
        &[WrongOutput, Crash, Refusal, Acceptance, Hang, Rubbish, Flaky]
    };

    fn name(self) -> &'static str {
        ["wrong-output", "crash", "refusal", "acceptance", "hang", "rubbish", "flaky"][self as usize]
    }

    pub fn of(answer: &Answer, trial: &Trial) -> Option<Symptom> {
        match (answer, &trial.expected) {
            (Answer::Outputs(actual), Expectation::Outputs(expected)) => {
                (json!(actual) != json!(expected)).then_some(Symptom::WrongOutput)
            }
            (Answer::Outputs(_), Expectation::Rejected(_)) => Some(Symptom::Acceptance),
            (Answer::Rejected(_), Expectation::Outputs(_)) => Some(Symptom::Refusal),
            (Answer::Rejected(_), Expectation::Rejected(_)) | (Answer::Unsupported(_), _) => None,
            (Answer::Crash(_), _) => Some(Symptom::Crash),
            (Answer::Hang(_), _) => Some(Symptom::Hang),
            (Answer::Rubbish(_), _) => Some(Symptom::Rubbish),
        }
    }
}

named!(Symptom, "symptom");

/// Why no more can be asked.
#[derive(Clone, Debug)]
pub(crate) enum Halt {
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
    /// For a shell in the finding's folder.
    pub commands: String,
}

pub(crate) trait Peer: Send {
    /// The trial in the form that the peer takes, or why it takes none.
    fn admit(&self, trial: Trial) -> Result<Trial, String> {
        Ok(trial)
    }

    /// One answer for each.
    fn ask(&mut self, trials: &[Trial], patience: Patience) -> Result<Vec<Answer>, Halt>;

    /// Several times, with nothing of other trials around it.
    fn ask_alone(&mut self, trial: &Trial, times: usize) -> Result<Vec<Answer>, Halt>;

    fn reproduction(&self, trial: &Trial) -> Reproduction;
}

/// The start of what a program printed, for a message.
fn excerpt(text: &str) -> String {
    const LONGEST: usize = 400;
    abridged(text.trim(), LONGEST)
}
