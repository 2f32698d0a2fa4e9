//! A peer that is any command: it reads a case a line, and answers each with a line.

use super::process::{self, Ended, POLL, ProcessGroup, shell};
use super::{Abort, Patience, Peer, PeerAnswer, Peers, Reproduction, Trial, excerpt};
use crate::harness::interrupt::interrupted;
use crate::limits::{most_text, too_long};
use serde::Deserialize;
use serde_json::value::RawValue;
use serde_json::{Value, json};
use std::fs::File;
use std::io::{BufRead, BufReader, Read, Seek, Write};
use std::process::Stdio;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::time::{Duration, Instant};

pub(crate) struct CommandPeer {
    command: String,
    timeout: Duration,
    /// How many lines it is sent before it must answer.
    batch: usize,
    /// A trivial case, which fills up a batch that is short. Without one, an empty line ends each batch.
    pub filler: Option<String>,
    pub read: fn(&[u8]) -> PeerAnswer,
    /// Whether it has been seen not to end when its input does.
    lingers: bool,
    /// Started when it is needed, and again after it has misbehaved.
    running: Option<Running>,
}

struct Running {
    group: ProcessGroup,
    /// Both pipes have threads, so that a peer which neither reads nor writes cannot block us.
    questions: Sender<String>,
    answers: Receiver<Vec<u8>>,
    err: File,
}

/// Why no answer came.
enum Silence {
    Flooding,
    /// It exited, or its time was up.
    Ended(Ended),
}

/// Other keys are allowed.
#[derive(Deserialize)]
struct Reply {
    outputs: Option<Vec<Box<RawValue>>>,
    accepted: Option<bool>,
    rejected: Option<String>,
    unsupported: Option<String>,
}

/// The further answers to a lowered case.
#[derive(Deserialize)]
struct Failure {
    trapped: Option<String>,
    crashed: Option<String>,
}

pub(crate) fn answer_of_function<L: Peers>(line: &[u8]) -> PeerAnswer {
    match (answer::<L>(line), serde_json::from_slice(line)) {
        (PeerAnswer::Rubbish(_), Ok(Failure { trapped: Some(why), crashed: None })) => {
            PeerAnswer::Trapped(excerpt(&why))
        }
        (PeerAnswer::Rubbish(_), Ok(Failure { trapped: None, crashed: Some(why) })) => {
            PeerAnswer::Crash(excerpt(&why))
        }
        (usual, _) => usual,
    }
}

pub(crate) fn question<L: Peers>(trial: &Trial<L>) -> String {
    let mut line = json!(trial.line);
    line["term"] = Value::Null;
    trial.written.iter().for_each(|written| L::add_terms(written, &mut line));
    format!("{line}\n")
}

/// A number too large for any type is still an output, and a wrong one.
fn value<L: Peers>(json: &str) -> Option<Value> {
    let text = json.trim_matches('"');
    let digits = text.strip_prefix('-').unwrap_or(text);
    let is_number = !digits.is_empty() && digits.bytes().all(|digit| digit.is_ascii_digit());
    L::output(json).or(is_number.then(|| json!(text)))
}

fn answer<L: Peers>(line: &[u8]) -> PeerAnswer {
    let rubbish = |why: &str| {
        PeerAnswer::Rubbish(format!("{why}: {}", excerpt(&String::from_utf8_lossy(line)).escape_debug()))
    };
    // A value takes a hundred bytes once it is read, however short it is written.
    let commas = line.iter().filter(|&&byte| byte == b',').count() as u64;
    if line.len() as u64 >= most_text() || commas.saturating_mul(32) > most_text() {
        return rubbish(&too_long("at 32 bytes or more a value, the answer has", ""));
    }
    match serde_json::from_slice(line) {
        _ if !line.trim_ascii_start().starts_with(b"{") => rubbish("this is no JSON object"),
        Ok(Reply { outputs: Some(outputs), accepted: None, rejected: None, unsupported: None }) => {
            let values: Option<Vec<Value>> = outputs.iter().map(|output| value::<L>(output.get())).collect();
            values.map_or_else(|| rubbish("an output is no boolean and no whole number"), PeerAnswer::Outputs)
        }
        Ok(Reply { outputs: None, accepted: None, rejected: Some(why), unsupported: None }) => {
            PeerAnswer::Rejected(excerpt(&why))
        }
        Ok(Reply { outputs: None, accepted: None, rejected: None, unsupported: Some(why) }) => {
            PeerAnswer::Unsupported(excerpt(&why))
        }
        Ok(Reply { outputs: None, accepted: Some(holds), rejected: None, unsupported: None }) => {
            PeerAnswer::Accepted(holds)
        }
        Ok(_) => rubbish("an answer has exactly one of `outputs`, `accepted`, `rejected` and `unsupported`"),
        Err(error) => rubbish(&error.to_string()),
    }
}

impl Running {
    fn start(command: &str) -> Result<Running, Abort> {
        let err = process::scratch("")?;
        let copy = err.try_clone().map_err(process::scratch_failure)?;
        let mut group =
            ProcessGroup::start(shell(command).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(copy))?;
        let pipes = group.leader.stdin.take().zip(group.leader.stdout.take());
        let (mut stdin, stdout) = pipes.ok_or_else(|| Abort::Broken("the peer has no pipes".to_owned()))?;
        let ((questions, to_write), (read, answers)) = (mpsc::channel::<String>(), mpsc::sync_channel(1));
        std::thread::spawn(move || to_write.iter().try_for_each(|line| stdin.write_all(line.as_bytes())));
        std::thread::spawn(move || {
            let (mut stdout, mut line) = (BufReader::new(stdout), Vec::new());
            while stdout
                .by_ref()
                .take(most_text())
                .read_until(b'\n', &mut line)
                .is_ok_and(|length| length > 0)
            {
                let line = std::mem::take(&mut line);
                if !line.trim_ascii().is_empty() && read.send(line).is_err() {
                    break;
                }
            }
        });
        Ok(Running { group, questions, answers, err })
    }

    /// The peer shares the file's position, so what it logs next starts the file again.
    fn with_empty_log(mut self) -> Result<Running, Abort> {
        self.err.set_len(0).and_then(|()| self.err.rewind()).map_err(process::scratch_failure)?;
        Ok(self)
    }

    /// The next line, or `None` if the peer is gone or silent.
    fn receive(&self, timeout: Duration) -> Result<Option<Vec<u8>>, Abort> {
        let (start, mut was_gone) = (Instant::now(), 0);
        // A last line may still be on its way when the peer has exited.
        while start.elapsed() < timeout && was_gone < 20 && !process::is_overfull(&self.err) {
            match self.answers.recv_timeout(POLL) {
                Ok(line) => return Ok(Some(line)),
                _ if interrupted() => return Err(Abort::Interrupted),
                Err(RecvTimeoutError::Disconnected) if self.group.has_exited() => break,
                Err(RecvTimeoutError::Disconnected) => std::thread::sleep(POLL),
                Err(RecvTimeoutError::Timeout) => was_gone += usize::from(self.group.has_exited()),
            }
        }
        Ok(None)
    }

    /// Closes its input and lets it end, since coverage tools write at exit. Says whether it did in time.
    fn close(self, timeout: Duration) -> bool {
        let (Running { group, questions, answers, .. }, start) = (self, Instant::now());
        drop(questions);
        let limit = || timeout.min(Duration::from_secs(if interrupted() { 1 } else { 10 }));
        while !group.has_exited() && start.elapsed() < limit() {
            // What it still prints must not block it.
            if let Err(RecvTimeoutError::Disconnected) = answers.recv_timeout(POLL) {
                std::thread::sleep(POLL / 20);
            }
        }
        group.has_exited()
    }

    fn end(mut self) -> Ended {
        let status = self.group.end();
        let err = process::contents(&self.err);
        // The cause of a death is at the end.
        let last: Vec<&str> = err.lines().rev().take(3).collect();
        Ended { status, out: String::new(), err: last.into_iter().rev().collect::<Vec<_>>().join("\n") }
    }
}

impl CommandPeer {
    pub fn new<L: Peers>(
        command: String,
        timeout: Duration,
        batch: usize,
        trivial: Option<&Trial<L>>,
    ) -> CommandPeer {
        let (filler, read) = (trivial.map(question), answer::<L>);
        CommandPeer { command, timeout, batch, filler, read, lingers: false, running: None }
    }

    fn close(&mut self) {
        if let Some(running) = self.running.take().filter(|_| !self.lingers) {
            self.lingers = !running.close(self.timeout);
        }
    }

    fn filled(&self, questions: &[String]) -> String {
        let missing = self.batch.saturating_sub(questions.len());
        questions.concat() + &self.filler.as_ref().map_or("\n".to_owned(), |filler| filler.repeat(missing))
    }

    /// Sends one batch. Gives the answers as far as they come, and then what is wrong if they stop.
    fn exchange(&mut self, questions: &[String]) -> Result<(Vec<PeerAnswer>, Option<Silence>), Abort> {
        if interrupted() {
            return Err(Abort::Interrupted);
        }
        let running = match self.running.take() {
            Some(running) => running.with_empty_log()?,
            None => Running::start(&self.command)?,
        };
        if let Ok(extra) = running.answers.try_recv() {
            let extra = excerpt(&String::from_utf8_lossy(&extra));
            let why = format!("a line came that no case had asked for: {}", extra.escape_debug());
            return Ok((vec![PeerAnswer::Rubbish(why)], None));
        }
        // If the peer has closed its input, the wait below tells how it ended.
        let _ = running.questions.send(self.filled(questions));
        let mut answers = Vec::new();
        for nth in 0..if self.filler.is_some() { self.batch } else { questions.len() } {
            let timeout =
                if nth == 0 { self.timeout.saturating_mul(questions.len() as u32) } else { self.timeout };
            let Some(line) = running.receive(timeout)? else {
                let silence = if process::is_overfull(&running.err) {
                    Silence::Flooding
                } else {
                    Silence::Ended(running.end())
                };
                return Ok((answers, Some(silence).filter(|_| nth < questions.len())));
            };
            let answer = (self.read)(&line);
            let is_rubbish = matches!(answer, PeerAnswer::Rubbish(_));
            answers.extend((nth < questions.len()).then_some(answer));
            if is_rubbish {
                return Ok((answers, None));
            }
        }
        self.running = Some(running);
        Ok((answers, None))
    }

    /// A batch that stops is asked again in halves, until the case to blame is alone.
    fn ask_batch(&mut self, questions: &[String]) -> Result<Vec<PeerAnswer>, Abort> {
        let (mut answers, silence) = self.exchange(questions)?;
        match silence {
            Some(silence) if questions.len() == 1 => answers.push(self.failure(silence)?),
            _ => {
                let rest = &questions[answers.len()..];
                for half in rest.chunks(rest.len().div_ceil(2).max(1)) {
                    answers.extend(self.ask_batch(half)?);
                }
            }
        }
        Ok(answers)
    }

    /// Whether the shell finds the command missing or not executable, even with no case to read.
    fn cannot_start(&self) -> Result<bool, Abort> {
        let ended = process::run(shell(&self.command), "", self.timeout)?;
        Ok(matches!(ended.status.and_then(|status| status.code()), Some(126 | 127)))
    }

    fn failure(&self, silence: Silence) -> Result<PeerAnswer, Abort> {
        let Silence::Ended(ended) = silence else {
            return Ok(PeerAnswer::Hang(too_long("no answer after", " on standard error")));
        };
        match ended.status.map(|status| status.code()) {
            None => {
                // A built-in driver has no filler, and needs no advice.
                let hint = self
                    .filler
                    .as_ref()
                    .map_or("", |_| "; a peer must flush each line, and start in that time");
                Ok(PeerAnswer::Hang(format!(
                    "no answer in {}{hint}",
                    humantime::format_duration(self.timeout)
                )))
            }
            Some(Some(126 | 127)) if self.cannot_start()? => {
                Err(Abort::Broken(format!("cannot run the peer `{}`: {}", self.command, excerpt(&ended.err))))
            }
            Some(_) => Ok(PeerAnswer::Crash(ended.account())),
        }
    }
}

pub(crate) fn as_peer<L: Peers>(plain: super::StartCommand) -> super::StartPeer<L> {
    Box::new(move || Box::new(plain()))
}

impl Drop for CommandPeer {
    fn drop(&mut self) {
        self.close();
    }
}

/// Each question is a line, with its end.
impl CommandPeer {
    /// A peer that answers anything, or that floods its log, has at least started. The cases get a new process.
    pub fn try_start(&mut self, trivial: String) -> Result<(), Abort> {
        let (_, silence) = self.exchange(&[trivial])?;
        self.close();
        let failure = silence
            .filter(|silence| !matches!(silence, Silence::Flooding))
            .map(|silence| self.failure(silence));
        match failure.transpose()? {
            Some(PeerAnswer::Crash(why) | PeerAnswer::Hang(why)) => Err(Abort::Broken(format!(
                "the peer `{}` does not answer a trivial case: {why}",
                self.command
            ))),
            _ => Ok(()),
        }
    }

    pub fn answers(&mut self, questions: &[String]) -> Result<Vec<PeerAnswer>, Abort> {
        let batches: Result<Vec<_>, Abort> =
            questions.chunks(self.batch).map(|batch| self.ask_batch(batch)).collect();
        Ok(batches?.concat())
    }

    /// From a new process each time.
    pub fn answers_afresh(&mut self, question: String, times: usize) -> Result<Vec<PeerAnswer>, Abort> {
        let afresh = |_| {
            self.close();
            self.ask_batch(std::slice::from_ref(&question))
        };
        Ok((0..times).map(afresh).collect::<Result<Vec<_>, _>>()?.concat())
    }

    pub fn repetition(&self, question: String) -> Reproduction {
        let folder = std::env::current_dir().map(|folder| folder.display().to_string()).unwrap_or_default();
        let commands = format!(
            "(cd {} && {}\n) < question.jsonl",
            shlex::try_quote(&folder).unwrap_or_default(),
            self.command
        );
        Reproduction {
            files: vec![("question.jsonl", self.filled(&[question]))],
            spelling: None,
            commands,
            version: None,
        }
    }
}

impl<L: Peers> Peer<L> for CommandPeer {
    fn probe(&mut self, trivial: &Trial<L>) -> Result<(), Abort> {
        self.try_start(question(trivial))
    }

    fn ask(&mut self, trials: &[Trial<L>], _: Patience) -> Result<Vec<PeerAnswer>, Abort> {
        self.answers(&trials.iter().map(question).collect::<Vec<_>>())
    }

    fn ask_alone(&mut self, trial: &Trial<L>, times: usize) -> Result<Vec<PeerAnswer>, Abort> {
        self.answers_afresh(question(trial), times)
    }

    fn reproduction(&self, trial: &Trial<L>) -> Reproduction {
        self.repetition(question(trial))
    }
}
