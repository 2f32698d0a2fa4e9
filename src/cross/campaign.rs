//! Puts cases to a peer, and then confirms and shrinks those on which it fails.

use super::finding::Finding;
use super::{Answer, Halt, Patience, Peer, Symptom, Trial};
use crate::ezpc::corpus::Expectation;
use crate::ezpc::subject::{Language, Subject};
use crate::harness::{shrink, shrink_in_batches};
use rayon::prelude::*;
use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

/// How often a failing case is run by itself, to tell flaky from wrong.
const REPEATS: usize = 3;

/// The case with this number, or why there is none for any peer.
pub(crate) type Cases<'c> = &'c (dyn Fn(u64) -> Result<Trial, String> + Sync);

pub(crate) struct Campaign<'c> {
    pub start_peer: &'c (dyn Fn() -> Box<dyn Peer> + Sync),
    /// How many cases a peer is asked at once.
    pub batch: usize,
    pub most_findings: usize,
    /// For each finding.
    pub shrink_time: Duration,
    pub idle: Mutex<Vec<Box<dyn Peer>>>,
}

#[derive(Default)]
pub(crate) struct Tally {
    pub cases: u64,
    pub agreed: u64,
    /// How many for each reason.
    pub unsupported: BTreeMap<String, u64>,
    pub failures: Vec<Finding>,
    /// What cut the work short.
    pub halt: Option<Halt>,
}

type Asked = Result<(Trial, Answer), String>;

impl Campaign<'_> {
    pub fn with_peer<T>(&self, work: impl FnOnce(&mut dyn Peer) -> T) -> T {
        let idle = || self.idle.lock().unwrap_or_else(PoisonError::into_inner);
        let waiting = idle().pop();
        let mut peer = waiting.unwrap_or_else(self.start_peer);
        let result = work(peer.as_mut());
        idle().push(peer);
        result
    }

    /// Batches and their order do not depend on the number of threads. `go_on` is told the cases so far.
    pub fn compare(&self, cases: Cases, count: u64, mut go_on: impl FnMut(u64) -> bool) -> Tally {
        let mut tally = Tally::default();
        let mut starts = (0..count).step_by(self.batch).peekable();
        while starts.peek().is_some() && go_on(tally.cases) {
            let round: Vec<u64> = starts.by_ref().take(rayon::current_num_threads()).collect();
            let ask =
                |start: u64| self.with_peer(|peer| ask(peer, (start..count).take(self.batch).map(cases)));
            for batch in round.into_par_iter().map(ask).collect::<Vec<_>>() {
                for asked in batch.map_err(|halt| tally.halt = Some(halt)).unwrap_or_default() {
                    tally.count(asked);
                    if tally.failures.len() >= self.most_findings {
                        return tally;
                    }
                }
            }
            if tally.halt.is_some() {
                break;
            }
        }
        tally
    }

    /// Whatever cuts this short, each finding stays as far as it has got.
    pub fn investigate(&self, tally: &mut Tally, done: impl Fn() + Sync) {
        let investigate = |finding: &mut Finding| {
            let halt = self.with_peer(|peer| self.investigate_one(peer, finding).err());
            done();
            halt
        };
        let halts: Vec<Halt> =
            tally.failures.par_iter_mut().with_max_len(1).filter_map(investigate).collect();
        tally.halt = tally.halt.take().or(halts.into_iter().next());
    }

    fn investigate_one(&self, peer: &mut dyn Peer, finding: &mut Finding) -> Result<(), Halt> {
        finding.confirm(peer.ask_alone(&finding.trial, REPEATS)?);
        let is_worth_it = !self.shrink_time.is_zero() && finding.failed_alone != Some(0);
        let Some(subject) = shrinkable(&finding.trial).filter(|_| is_worth_it) else {
            return Ok(());
        };
        let (original, start, mut halt) = (finding.clone(), Instant::now(), None);
        let name = &original.trial.line.name;
        // For a flaky one, the way in which it fails when it does.
        let wanted = original.answers.first().and_then(|answer| Symptom::of(answer, &original.trial));
        let mut seen = Vec::new();
        // Says which still fail, or nothing once it is time to stop.
        let mut test = |subjects: &[Subject]| {
            let trials: Vec<Trial> = subjects
                .iter()
                .map(|subject| Trial::of(name.clone(), subject.clone()))
                .collect::<Option<_>>()?;
            (halt.is_none() && start.elapsed() < self.shrink_time).then_some(())?;
            let answers = peer.ask(&trials, Patience::Brief).map_err(|why| halt = Some(why)).ok()?;
            let fails = |(trial, answer): (Trial, Answer)| {
                (Symptom::of(&answer, &trial) == wanted).then(|| seen.push((trial.line, answer))).is_some()
            };
            Some(trials.into_iter().zip(answers).map(fails).collect::<Vec<bool>>())
        };
        let smallest = match subject.language() {
            Language::Ezpc if self.batch > 1 => {
                shrink_in_batches(subject, self.batch.min(100), Subject::size, test)
            }
            _ => shrink(subject, |subject| test(std::slice::from_ref(subject)) == Some(vec![true])),
        };
        // What failed once may not fail by itself, or not every time. Then larger ones get their turn.
        let (text, inputs) = (smallest.text(), &smallest.case.inputs);
        seen.sort_by_key(|(line, _)| (line.program != text || line.inputs != *inputs, line.program.len()));
        for (line, answer) in (0..usize::BITS).map_while(|n| seen.get((1 << n) - 1)).cloned() {
            let Ok(trial) = Trial::new(line, smallest.case.rules) else { continue };
            *finding = Finding {
                original: Some(original.evidence()),
                ..Finding::new(original.symptom, trial, answer)
            };
            halt.clone().map_or(Ok(()), Err)?;
            finding.confirm(peer.ask_alone(&finding.trial, REPEATS)?);
            if finding.symptom == original.symptom && finding.failed_alone != Some(0) {
                return Ok(());
            }
        }
        *finding = original;
        halt.map_or(Ok(()), Err)
    }
}

/// Read again from its text, since the edits of `.ezpc` go by places.
fn shrinkable(trial: &Trial) -> Option<Subject> {
    let rules = trial.subject.as_ref()?.case.rules;
    matches!(trial.expected, Expectation::Outputs(_)).then(|| trial.line.subject(rules).ok())?
}

fn ask(peer: &mut dyn Peer, cases: impl Iterator<Item = Result<Trial, String>>) -> Result<Vec<Asked>, Halt> {
    let admitted: Vec<Result<Trial, String>> = cases.map(|case| peer.admit(case?)).collect();
    let trials: Vec<Trial> = admitted.iter().flatten().cloned().collect();
    let mut answers = peer.ask(&trials, Patience::Full)?.into_iter();
    Ok(admitted.into_iter().map(|trial| Ok((trial?, answers.next().ok_or("it was not answered")?))).collect())
}

impl Tally {
    fn count(&mut self, asked: Asked) {
        // A peer may give each case a reason of its own.
        const MOST_REASONS: usize = 20;
        self.cases += 1;
        match asked {
            Err(why) | Ok((_, Answer::Unsupported(why))) => {
                let is_listed = self.unsupported.len() < MOST_REASONS || self.unsupported.contains_key(&why);
                *self
                    .unsupported
                    .entry(if is_listed { why } else { "other reasons".to_owned() })
                    .or_default() += 1;
            }
            Ok((trial, answer)) => match Symptom::of(&answer, &trial) {
                Some(symptom) => self.failures.push(Finding::new(symptom, trial, answer)),
                None => self.agreed += 1,
            },
        }
    }
}
