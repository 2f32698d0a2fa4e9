//! Confirms a failing case by itself, and shrinks it.

use super::finding::Finding;
use super::ill_typed::IllTyped;
use super::known::{Known, gist};
use super::{Abort, Patience, Peer, PeerAnswer, Peers, Symptom, Trial};
use crate::harness::corpus::Line;
use crate::harness::{Shrink, shrink, shrink_in_batches};
use rustc_hash::FxHashSet;
use serde_json::json;
use std::time::{Duration, Instant};

/// How often a failing case is run by itself, to tell flaky from wrong.
const REPEATS: usize = 3;

pub(crate) struct Investigation<L: Peers> {
    pub rules: L::Rules,
    /// How many cases a peer is asked at once.
    pub batch: usize,
    /// For each finding.
    pub shrink_time: Duration,
}

/// The cases that failed while one was shrunk, the smallest first, and what cut that short.
type Smaller<L> = (Vec<(Line<L>, PeerAnswer)>, Option<Abort>);

impl<L: Peers> Investigation<L> {
    pub(super) fn investigate(
        &self,
        peer: &mut dyn Peer<L>,
        finding: &mut Finding<L>,
        known: &Known<L>,
    ) -> Result<(), Abort> {
        finding.confirm(peer.ask_alone(&finding.trial, REPEATS)?);
        if self.shrink_time.is_zero() || finding.failed_alone == Some(0) {
            return Ok(());
        }
        let original = finding.clone();
        self.reduce(peer, finding, original.symptom != Symptom::Flaky)?;
        // A new crash must not pass for a known wrong value that shrinking came upon.
        if finding.symptom != original.symptom && known.position(finding).is_some() {
            *finding = original;
            self.reduce(peer, finding, false)?;
        }
        Ok(())
    }

    /// With `may_worsen`, a failure that the peer's user would see gives way to a silent one.
    fn reduce(
        &self,
        peer: &mut dyn Peer<L>,
        finding: &mut Finding<L>,
        may_worsen: bool,
    ) -> Result<(), Abort> {
        let (original, line) = (finding.clone(), &finding.trial.line);
        // It is read again from its text, since the edits of `.ezpc` go by places.
        let read = |peer: &dyn Peer<L>, line: Line<L>| {
            L::trial(line, self.rules).and_then(|trial| peer.admit(trial)).ok()
        };
        let (smaller, abort) = match finding.trial.is_invalid() {
            true => IllTyped::new(&finding.trial, self.rules).map(|start| {
                self.shrink(peer, finding, false, start, |text| Some(text.trial.clone()), |_| None::<()>)
            }),
            false => {
                let again = if original.trial.lowered.is_some() {
                    read(peer, line.clone())
                } else {
                    L::trial(line.clone(), self.rules).ok()
                };
                let trial = |written: &L::Written| {
                    let mut trial = Trial::<L>::of(written.clone(), line.name.clone())?;
                    trial.line.peer_mode.clone_from(&line.peer_mode);
                    Some(trial)
                };
                again
                    .and_then(|trial| trial.written)
                    .map(|start| self.shrink(peer, finding, may_worsen, start, trial, L::batch_measure))
            }
        }
        .unwrap_or_default();
        // What failed once may not fail by itself, or not every time. Then larger ones get their turn.
        for (line, answer) in (0..usize::BITS).map_while(|n| smaller.get((1 << n) - 1)).cloned() {
            let Some(trial) = read(peer, line) else { continue };
            let worse = Symptom::of(&answer, &trial).filter(|symptom| may_worsen && symptom.is_silent());
            let symptom = worse.unwrap_or(original.symptom);
            *finding =
                Finding { original: Some(original.evidence()), ..Finding::new(symptom, trial, answer) };
            abort.clone().map_or(Ok(()), Err)?;
            finding.confirm(peer.ask_alone(&finding.trial, REPEATS)?);
            if finding.symptom == symptom && finding.failed_alone != Some(0) {
                return Ok(());
            }
        }
        *finding = original;
        abort.map_or(Ok(()), Err)
    }

    fn shrink<T: Shrink, S: Ord>(
        &self,
        peer: &mut dyn Peer<L>,
        original: &Finding<L>,
        may_worsen: bool,
        start: T,
        trial: impl Fn(&T) -> Option<Trial<L>>,
        measure: impl Fn(&T) -> Option<S>,
    ) -> Smaller<L> {
        let is_lowered = original.trial.lowered.is_some();
        // A function must keep its message too.
        let failure = |answer: &PeerAnswer, trial: &Trial<L>| {
            Some((Symptom::of(answer, trial)?, gist(answer).filter(|_| is_lowered)))
        };
        // For a flaky one, the way in which it fails when it does.
        let mut wanted = original.answers.first().and_then(|answer| failure(answer, &original.trial));
        let (began, mut seen, mut abort, mut passed) =
            (Instant::now(), Vec::new(), None, FxHashSet::default());
        // Says which still fail, or nothing once it is time to stop.
        let mut test = |candidates: &[T]| {
            (abort.is_none() && began.elapsed() < self.shrink_time).then_some(())?;
            let mut verdicts = vec![false; candidates.len()];
            let (mut positions, mut trials) = (Vec::new(), Vec::new());
            for (at, candidate) in candidates.iter().enumerate() {
                let candidate = trial(candidate)?;
                let admitted = if is_lowered { peer.admit(candidate).ok() } else { Some(candidate) };
                if let Some(trial) =
                    admitted.filter(|trial| !is_lowered || !passed.contains(&json!(trial.line).to_string()))
                {
                    positions.push(at);
                    trials.push(trial);
                }
            }
            let answers = peer.ask(&trials, Patience::Brief).map_err(|why| abort = Some(why)).ok()?;
            let failures: Vec<_> =
                answers.iter().zip(&trials).map(|(answer, trial)| failure(answer, trial)).collect();
            let is_silent = |failure: &Option<(Symptom, _)>| {
                failure.as_ref().is_some_and(|(symptom, _)| symptom.is_silent())
            };
            if let Some(worse) =
                failures.iter().find(|failure| may_worsen && is_silent(failure) && !is_silent(&wanted))
            {
                wanted.clone_from(worse);
                seen.clear();
            }
            for (((at, trial), answer), failure) in
                positions.into_iter().zip(trials).zip(answers).zip(failures)
            {
                verdicts[at] = failure == wanted;
                if verdicts[at] {
                    seen.push((trial.line, answer));
                } else if is_lowered {
                    passed.insert(json!(trial.line).to_string());
                }
            }
            Some(verdicts)
        };
        // A built-in peer judges ill-typed programs one at a time in any case.
        let most = self.batch.min(100);
        let smallest = match most > 1 && !original.trial.is_invalid() {
            // The edits of a function come in order, so that the first to succeed is the best.
            _ if is_lowered => shrink_in_batches(start, most.min(4)..=most, measure, test),
            true => shrink_in_batches(start, most..=most, measure, test),
            false => shrink(start, |candidate| test(std::slice::from_ref(candidate)) == Some(vec![true])),
        };
        let last = trial(&smallest).map(|trial| (trial.line.program, trial.line.inputs));
        seen.sort_by_cached_key(|(line, _)| {
            (Some((line.program.clone(), line.inputs.clone())) != last, line.program.len())
        });
        (seen, abort)
    }
}
