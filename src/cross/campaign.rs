//! Puts cases to a peer, and sorts those on which it fails into the known and the new.

use super::finding::Finding;
use super::investigation::Investigation;
use super::known::{Known, Likeness};
use super::{Abort, AllInputs, Patience, Peer, PeerAnswer, Peers, Symptom, Trial};
use rayon::prelude::*;
use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

/// The case with this number, or why there is none for any peer.
pub(crate) type Cases<'c, L> = &'c (dyn Fn(&dyn Peer<L>, u64) -> Result<Trial<L>, String> + Sync);

pub(crate) struct Campaign<'c, L: Peers> {
    pub start_peer: &'c (dyn Fn() -> Box<dyn Peer<L>> + Sync),
    pub investigation: Investigation<L>,
    pub most_findings: usize,
    /// For shrinking all the cases that may be known findings.
    pub known_time: Duration,
    /// It is told whenever something has been done.
    pub progress: &'c (dyn Fn(Progress) + Sync),
    pub idle: Mutex<Vec<Box<dyn Peer<L>>>>,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Progress {
    pub cases: u64,
    pub agreed: u64,
    /// Known or new.
    pub failed: u64,
    pub shrunk: u64,
}

pub(crate) struct Tally<L: Peers> {
    pub done: Progress,
    /// Of the cases that agree, how many are not decided for all inputs, and how many are proved.
    pub proofs: [u64; 2],
    /// How many for each reason.
    pub unsupported: BTreeMap<String, u64>,
    /// The new ones.
    pub failures: Vec<Finding<L>>,
    pub known: Known<L>,
    /// How many failing cases may be known findings, and were not shrunk to find out.
    pub unexamined: u64,
    /// How long shrinking took.
    pub shrinking: Duration,
    /// What cut the work short.
    pub abort: Option<Abort>,
    /// Failing cases that are like no known finding, and those that are like one.
    suspects: Vec<Finding<L>>,
    lookalikes: Vec<Finding<L>>,
    spent_on_lookalikes: Duration,
}

/// With whether it agrees on all inputs, if a proof was tried.
type Asked<L> = Result<(Trial<L>, PeerAnswer, Option<bool>), String>;

impl<L: Peers> Campaign<'_, L> {
    pub fn with_peer<T>(&self, work: impl FnOnce(&mut dyn Peer<L>) -> T) -> T {
        let idle = || self.idle.lock().unwrap_or_else(PoisonError::into_inner);
        let waiting = idle().pop();
        let mut peer = waiting.unwrap_or_else(self.start_peer);
        let result = work(peer.as_mut());
        idle().push(peer);
        result
    }

    /// After the first cases, no more are started once the time is up.
    pub fn run(&self, cases: Cases<L>, count: u64, time: Option<Duration>, mut known: Known<L>) -> Tally<L> {
        let abort = self.with_peer(|peer| known.recheck(peer, self.investigation.batch)).err();
        let (done, unsupported, failures, unexamined, shrinking, suspects, lookalikes, spent_on_lookalikes) =
            Default::default();
        let mut tally = Tally {
            done,
            proofs: [0; 2],
            unsupported,
            failures,
            known,
            unexamined,
            shrinking,
            abort,
            suspects,
            lookalikes,
            spent_on_lookalikes,
        };
        self.compare(cases, count, time, &mut tally);
        self.examine_suspects(&mut tally);
        self.examine_lookalikes(&mut tally);
        tally
    }

    fn is_over(&self, tally: &Tally<L>) -> bool {
        tally.abort.is_some() || tally.failures.len() >= self.most_findings
    }

    /// Batches and their order do not depend on the number of threads.
    fn compare(&self, cases: Cases<L>, count: u64, time: Option<Duration>, tally: &mut Tally<L>) {
        const MOST_LOOKALIKES: usize = 2000;
        let (batch, began) = (self.investigation.batch, Instant::now());
        let mut starts = (0..count).step_by(batch).peekable();
        while starts.peek().is_some()
            && !self.is_over(tally)
            && (tally.done.cases == 0 || time.is_none_or(|time| began.elapsed() < time))
        {
            let round: Vec<u64> = starts.by_ref().take(rayon::current_num_threads()).collect();
            let ask = |start: u64| self.with_peer(|peer| ask(peer, (start..count).take(batch), cases));
            for answers in round.into_par_iter().map(ask).collect::<Vec<_>>() {
                for asked in answers.map_err(|abort| tally.abort = Some(abort)).unwrap_or_default() {
                    tally.count(asked);
                    if tally.failures.len() + tally.suspects.len() >= self.most_findings {
                        self.examine_suspects(tally);
                    }
                    if tally.failures.len() >= self.most_findings {
                        return;
                    }
                }
            }
            if tally.lookalikes.len() >= MOST_LOOKALIKES {
                self.examine_lookalikes(tally);
            }
            (self.progress)(tally.done);
        }
    }

    /// Confirms and shrinks them, and gives back those that are new. Whatever cuts this short, each stays as far as it has got.
    fn examine(&self, mut findings: Vec<Finding<L>>, tally: &mut Tally<L>) -> Vec<Finding<L>> {
        let (start, done) = (Instant::now(), Mutex::new(tally.done));
        let investigate = |finding: &mut Finding<L>| {
            let abort =
                self.with_peer(|peer| self.investigation.investigate(peer, finding, &tally.known).err());
            let mut done = done.lock().unwrap_or_else(PoisonError::into_inner);
            done.shrunk += 1;
            (self.progress)(*done);
            abort
        };
        let aborts: Vec<Abort> = findings.par_iter_mut().with_max_len(1).filter_map(investigate).collect();
        tally.abort = tally.abort.take().or(aborts.into_iter().next());
        tally.done.shrunk += findings.len() as u64;
        tally.shrinking += start.elapsed();
        findings.retain(|finding| !tally.known.claims(finding));
        findings
    }

    fn examine_suspects(&self, tally: &mut Tally<L>) {
        let new = self.examine(std::mem::take(&mut tally.suspects), tally);
        tally.failures.extend(new);
    }

    /// There may be no time for all, so those that are least likely to be known go first.
    fn examine_lookalikes(&self, tally: &mut Tally<L>) {
        let mut waiting = std::mem::take(&mut tally.lookalikes);
        waiting.sort_by_cached_key(|finding| {
            (tally.known.likelihood(finding), finding.trial.line.program.len())
        });
        let mut waiting = waiting.into_iter();
        while waiting.len() > 0 && !self.is_over(tally) && tally.spent_on_lookalikes < self.known_time {
            let at_once = rayon::current_num_threads().min(self.most_findings - tally.failures.len());
            let start = Instant::now();
            let new = self.examine(waiting.by_ref().take(at_once).collect(), tally);
            tally.spent_on_lookalikes += start.elapsed();
            match tally.abort {
                Some(_) => tally.unexamined += new.len() as u64,
                None => tally.failures.extend(new),
            }
        }
        tally.unexamined += waiting.len() as u64;
    }
}

fn ask<L: Peers>(
    peer: &mut dyn Peer<L>,
    numbers: impl Iterator<Item = u64>,
    cases: Cases<L>,
) -> Result<Vec<Asked<L>>, Abort> {
    let admitted: Vec<Result<Trial<L>, String>> =
        numbers.map(|index| peer.admit(cases(peer, index)?)).collect();
    let trials: Vec<Trial<L>> = admitted.iter().flatten().cloned().collect();
    let mut answers = peer.ask(&trials, Patience::Full)?.into_iter();
    let asked = |trial: Result<Trial<L>, String>| match trial
        .and_then(|trial| Ok((trial, answers.next().ok_or("it was not answered")?)))
    {
        Ok((trial, answer)) => on_all_inputs(peer, trial, answer),
        Err(why) => Ok(Err(why)),
    };
    admitted.into_iter().map(asked).collect()
}

/// Inputs from a proof count only once the peer has been run on them.
fn on_all_inputs<L: Peers>(
    peer: &mut dyn Peer<L>,
    trial: Trial<L>,
    answer: PeerAnswer,
) -> Result<Asked<L>, Abort> {
    let decision = if Symptom::of(&answer, &trial).is_none() { peer.decide(&trial)? } else { None };
    if let Some(AllInputs::Suspect(other)) = &decision
        && let Some(answer) = peer.ask(std::slice::from_ref(other), Patience::Full)?.pop()
        && Symptom::of(&answer, other).is_some()
    {
        return Ok(Ok((Trial::clone(other), answer, None)));
    }
    Ok(Ok((trial, answer, decision.map(|decision| matches!(decision, AllInputs::Agree)))))
}

impl<L: Peers> Tally<L> {
    fn count(&mut self, asked: Asked<L>) {
        // A peer may give each case a reason of its own.
        const MOST_REASONS: usize = 20;
        self.done.cases += 1;
        let (trial, answer, is_proved) = match asked {
            Err(why) | Ok((_, PeerAnswer::Unsupported(why), _)) => {
                let is_listed = self.unsupported.len() < MOST_REASONS || self.unsupported.contains_key(&why);
                *self
                    .unsupported
                    .entry(if is_listed { why } else { "other reasons".to_owned() })
                    .or_default() += 1;
                return;
            }
            Ok(answered) => answered,
        };
        let symptom = Symptom::of(&answer, &trial);
        self.known.observe(&trial, symptom);
        let Some(finding) = symptom.map(|symptom| Finding::new(symptom, trial, answer)) else {
            self.done.agreed += 1;
            is_proved.into_iter().for_each(|is_proved| self.proofs[usize::from(is_proved)] += 1);
            return;
        };
        self.done.failed += 1;
        let (message, mut earlier) = (finding.message(), self.failures.iter().chain(&self.suspects));
        let is_repeated = message.is_some() && earlier.any(|other| other.message() == message);
        match self.known.likeness(&finding) {
            Likeness::Same => {}
            // It needs no shrinking to be seen as a duplicate.
            _ if is_repeated => self.failures.push(finding),
            Likeness::Perhaps => self.lookalikes.push(finding),
            Likeness::Unlike => self.suspects.push(finding),
        }
    }
}
