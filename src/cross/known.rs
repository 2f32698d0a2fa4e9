//! Findings that were saved before, and whether a failing case is one of them again.

use super::finding::Finding;
use super::{Abort, Patience, Peer, PeerAnswer, Peers, Symptom, Trial};
use crate::harness::corpus::Line;
use serde::Deserialize;

/// What a saved finding has besides its case. A plain line of a corpus has none of it.
#[derive(Deserialize)]
#[serde(bound = "")]
pub(crate) struct Stored<L: Peers> {
    symptom: Option<Symptom>,
    #[serde(default)]
    duplicates: Vec<Line<L>>,
    #[serde(default)]
    originals: Vec<Line<L>>,
}

/// One of the cases of a known finding, which still fails.
struct Example {
    symptom: Symptom,
    uses: Vec<&'static str>,
    marks: Vec<String>,
    gist: Option<String>,
    /// How many of the campaign's cases have used all that it does, and how many of those failed in its way.
    met: u64,
    failed: u64,
}

pub(crate) struct KnownFinding<L: Peers> {
    /// Its file, and its line if that has several.
    pub place: String,
    pub name: Option<String>,
    symptom: Option<Symptom>,
    cases: Vec<Line<L>>,
    originals: Vec<Line<L>>,
    examples: Vec<Example>,
    /// Whether the peer took any of its cases.
    pub was_run: bool,
    /// How many of the campaign's cases it accounts for.
    pub matched: u64,
}

impl<L: Peers> KnownFinding<L> {
    pub fn new(place: String, line: Line<L>, Stored { symptom, duplicates, originals }: Stored<L>) -> Self {
        let (name, cases) = (line.name.clone(), [vec![line], duplicates].concat());
        KnownFinding {
            place,
            name,
            symptom,
            cases,
            originals,
            examples: Vec::new(),
            was_run: false,
            matched: 0,
        }
    }

    pub fn still_fails(&self) -> bool {
        !self.examples.is_empty()
    }
}

pub(crate) struct Known<L: Peers> {
    pub findings: Vec<KnownFinding<L>>,
    pub rules: L::Rules,
}

/// How a case that has not been shrunk stands to the known findings.
pub(super) enum Likeness {
    /// It is one, and has been counted.
    Same,
    /// It has the symptom of one and uses all that it does, so only shrinking can tell.
    Perhaps,
    Unlike,
}

/// The longer words of a refusal's or a crash's message, if they are enough to tell it from others. What stands in
/// parentheses or single quotes is mostly a piece of the program, unless it is a string.
pub(super) fn gist(answer: &PeerAnswer) -> Option<String> {
    const FEWEST_WORDS: usize = 5;
    let (PeerAnswer::Rejected(message) | PeerAnswer::Crash(message)) = answer else { return None };
    let (mut depth, mut is_quoted, mut is_string) = (0usize, false, false);
    let own = message.chars().map(|c| {
        match c {
            '(' => depth += 1,
            ')' => depth = depth.saturating_sub(1),
            '\'' => is_quoted ^= true,
            '"' => is_string ^= true,
            _ => {}
        }
        if c.is_alphabetic() && (is_string || depth == 0 && !is_quoted) { c } else { ' ' }
    });
    let own: String = own.collect();
    let words: Vec<&str> = own.split(' ').filter(|word| word.len() > 3).collect();
    (words.len() >= FEWEST_WORDS).then(|| words.join(" "))
}

impl Example {
    fn is_within(&self, uses: &[&str]) -> bool {
        self.uses.iter().all(|name| uses.contains(name))
    }

    /// Whether the peer says the same of this case, which is a function or uses all that the example does.
    fn has_message_of<L: Peers>(&self, finding: &Finding<L>) -> bool {
        self.gist.is_some()
            && self.gist == finding.answers.first().and_then(gist)
            && (finding.trial.lowered.is_some() || self.is_within(&finding.trial.uses()))
    }
}

impl<L: Peers> Known<L> {
    /// Runs them all again. One that no longer fails in its way matches nothing, or it would hide its return.
    pub(super) fn recheck(&mut self, peer: &mut dyn Peer<L>, batch: usize) -> Result<(), Abort> {
        let admitted =
            |line: &Line<L>| L::trial(line.clone(), self.rules).and_then(|trial| peer.admit(trial)).ok();
        let numbered = self.findings.iter().enumerate();
        let (owners, trials): (Vec<usize>, Vec<Trial<L>>) = numbered
            .flat_map(|(at, known)| known.cases.iter().filter_map(admitted).map(move |trial| (at, trial)))
            .unzip();
        for (owners, trials) in owners.chunks(batch).zip(trials.chunks(batch)) {
            for ((&at, trial), answer) in owners.iter().zip(trials).zip(peer.ask(trials, Patience::Full)?) {
                let known = &mut self.findings[at];
                known.was_run |= !matches!(answer, PeerAnswer::Unsupported(_));
                let now =
                    Symptom::of(&answer, trial).filter(|&now| known.symptom.is_none_or(|then| then == now));
                // One run says nothing of a flaky one.
                let symptom = now.or(known.symptom.filter(|&then| then == Symptom::Flaky));
                let (uses, marks, gist) = (trial.uses(), trial.marks(self.rules), gist(&answer));
                known.examples.extend(symptom.map(|symptom| Example {
                    symptom,
                    uses,
                    marks,
                    gist,
                    met: 0,
                    failed: 0,
                }));
            }
        }
        Ok(())
    }

    /// Takes note of each case that the peer has answered.
    pub(super) fn observe(&mut self, trial: &Trial<L>, symptom: Option<Symptom>) {
        if !self.findings.is_empty() && !trial.is_invalid() {
            let uses = trial.uses();
            for example in
                self.findings.iter_mut().flat_map(|known| &mut known.examples).filter(|x| x.is_within(&uses))
            {
                example.met += 1;
                example.failed += u64::from(symptom == Some(example.symptom));
            }
        }
    }

    pub(super) fn likeness(&mut self, finding: &Finding<L>) -> Likeness {
        let line = &finding.trial.line;
        let is_it = |other: &Line<L>| {
            (&other.program, &other.inputs, &other.bits) == (&line.program, &line.inputs, &line.bits)
        };
        let is_plainly = |known: &&mut KnownFinding<L>| {
            let mut alike = known.examples.iter().filter(|x| x.symptom == finding.symptom).peekable();
            alike.peek().is_some() && known.cases.iter().chain(&known.originals).any(is_it)
                || alike.any(|x| x.has_message_of(finding))
        };
        if let Some(known) = self.findings.iter_mut().find(is_plainly) {
            known.matched += 1;
            return Likeness::Same;
        }
        match finding.trial.is_invalid() {
            true if self.claims(finding) => Likeness::Same,
            false if self.likelihood(finding).is_some() => Likeness::Perhaps,
            _ => Likeness::Unlike,
        }
    }

    /// In thousandths, how often cases fail that are like it in the way of the likeliest known finding.
    pub(super) fn likelihood(&self, finding: &Finding<L>) -> Option<u64> {
        let (uses, examples) = (finding.trial.uses(), self.findings.iter().flat_map(|known| &known.examples));
        let alike = examples.filter(|x| x.met > 0 && x.symptom == finding.symptom && x.is_within(&uses));
        alike.map(|x| 1000 * x.failed / x.met).max()
    }

    /// Which one a shrunk finding is.
    pub(super) fn position(&self, finding: &Finding<L>) -> Option<usize> {
        let marks = finding.trial.marks(self.rules);
        let is_like = |x: &Example| match &finding.trial.lowered {
            // Whatever else a shrunk function uses is mostly how its values come about.
            Some(lowered) => {
                x.gist.is_none() && x.is_within(&lowered.uses) && x.uses.is_empty() == marks.is_empty()
            }
            None => x.marks == marks,
        };
        let is_it = |x: &Example| x.symptom == finding.symptom && (is_like(x) || x.has_message_of(finding));
        self.findings.iter().position(|known| known.examples.iter().any(is_it))
    }

    /// Counts a shrunk finding if it is a known one.
    pub(super) fn claims(&mut self, finding: &Finding<L>) -> bool {
        self.position(finding).map(|at| self.findings[at].matched += 1).is_some()
    }
}
