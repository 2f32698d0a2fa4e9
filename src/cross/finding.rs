//! A case on which a peer fails, its duplicates, and the folder that reports it.

use super::known::gist;
use super::{Lowered, PeerAnswer, Peers, Reproduction, Symptom, Trial};
use crate::abridge::abridged;
use crate::harness::corpus::Line;
use serde::Serialize;
use serde_json::json;
use std::fmt;
use std::hash::BuildHasher;

#[derive(Clone)]
pub(crate) struct Finding<L: Peers> {
    pub symptom: Symptom,
    pub trial: Trial<L>,
    /// Each different answer that the peer gave, a failing one first.
    pub answers: Vec<PeerAnswer>,
    /// In how many runs by itself it failed, once there have been any.
    pub failed_alone: Option<usize>,
    /// What it was shrunk from. Shrinking may slip from one fault to another with the same symptom.
    pub original: Option<Evidence<L>>,
}

/// A line of a corpus, with the peer's answers.
#[derive(Clone, Serialize)]
#[serde(bound = "")]
pub(crate) struct Evidence<L: Peers> {
    #[serde(flatten)]
    pub case: Line<L>,
    pub actual: Vec<PeerAnswer>,
}

impl<L: Peers> Finding<L> {
    pub fn new(symptom: Symptom, trial: Trial<L>, answer: PeerAnswer) -> Finding<L> {
        Finding { symptom, trial, answers: vec![answer], failed_alone: None, original: None }
    }

    /// Takes in the answers of runs by itself. A peer that is always wrong is not flaky, even if it is
    /// wrong in different ways.
    pub fn confirm(&mut self, again: Vec<PeerAnswer>) {
        let (failing, passing): (Vec<PeerAnswer>, _) =
            again.into_iter().partition(|answer| Symptom::of(answer, &self.trial).is_some());
        self.symptom = failing
            .first()
            .filter(|_| passing.is_empty())
            .and_then(|answer| Symptom::of(answer, &self.trial))
            .unwrap_or(Symptom::Flaky);
        self.failed_alone = Some(failing.len());
        if !failing.is_empty() {
            self.answers.clear();
        }
        for answer in failing.into_iter().chain(passing) {
            if !self.answers.contains(&answer) {
                self.answers.push(answer);
            }
        }
    }

    /// Why a compiler of functions crashes or refuses. It says so in words that do not change with the program.
    pub fn message(&self) -> Option<String> {
        self.answers.first().and_then(gist).filter(|_| self.trial.lowered.is_some())
    }

    pub fn evidence(&self) -> Evidence<L> {
        let case = Line { expect: Some(self.trial.expected.clone()), ..self.trial.line.clone() };
        Evidence { case, actual: self.answers.clone() }
    }
}

/// A finding, and those that seem to be the same fault. It is a line of a corpus with more keys.
#[derive(Serialize)]
#[serde(bound = "")]
pub(crate) struct Group<L: Peers> {
    pub symptom: Symptom,
    #[serde(flatten)]
    pub case: Line<L>,
    pub actual: Vec<PeerAnswer>,
    pub uses: Vec<&'static str>,
    /// Why the reference refuses it, if it does.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub objection: Option<String>,
    pub failed_alone: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub lowered: Option<Lowered>,
    /// As in a [`Reproduction`].
    #[serde(skip_serializing_if = "Option::is_none")]
    pub peer_version: Option<String>,
    pub duplicates: Vec<Evidence<L>>,
    /// Of the finding and its duplicates.
    pub originals: Vec<Evidence<L>>,
    #[serde(skip)]
    pub trial: Trial<L>,
    #[serde(skip)]
    reason: Option<String>,
    /// As in a [`Reproduction`].
    #[serde(skip)]
    pub spelling: Option<String>,
}

/// A finding is a duplicate of one with the same symptom if it uses all that the other does. An ill-typed
/// one must be so for the same reason, and of a function the message decides, if there is one.
pub(crate) fn grouped<L: Peers>(mut findings: Vec<Finding<L>>, rules: L::Rules) -> Vec<Group<L>> {
    findings.sort_by_cached_key(|finding| (finding.trial.uses().len(), finding.trial.line.program.len()));
    let mut groups: Vec<Group<L>> = Vec::new();
    for finding in findings {
        let (uses, evidence) = (finding.trial.uses(), finding.evidence());
        let objection =
            finding.trial.is_invalid().then(|| L::objection(&finding.trial.line, rules)).flatten();
        let message = finding.message();
        let reason = objection.as_ref().map(super::ill_typed::reason).or(message.clone());
        let covers = |group: &&mut Group<L>| {
            group.symptom == finding.symptom
                && group.reason == reason
                && (message.is_some()
                    || group.uses.is_empty() == uses.is_empty()
                        && group.uses.iter().all(|name| uses.contains(name)))
                && (group.case.expect == evidence.case.expect || finding.symptom != Symptom::Acceptance)
        };
        match groups.iter_mut().find(covers) {
            Some(group) => {
                group.duplicates.push(evidence);
                group.originals.extend(finding.original);
            }
            None => {
                let (Evidence { case, actual }, Finding { symptom, trial, failed_alone, original, .. }) =
                    (evidence, finding);
                let originals = original.into_iter().collect();
                groups.push(Group {
                    symptom,
                    case,
                    actual,
                    uses,
                    objection: objection.map(|refusal| refusal.to_string()),
                    reason,
                    spelling: None,
                    lowered: trial.lowered.clone(),
                    peer_version: None,
                    failed_alone,
                    duplicates: Vec::new(),
                    originals,
                    trial,
                });
            }
        }
    }
    groups
}

impl<L: Peers> Group<L> {
    fn expected(&self) -> String {
        self.lowered
            .as_ref()
            .map_or_else(|| json!(self.case.expect), |lowered| json!(lowered.expected))
            .to_string()
    }

    /// After its content, so that no other finding is overwritten.
    pub fn folder_name(&self, peer: &str) -> String {
        format!(
            "{}-{:016x}",
            self.symptom,
            rustc_hash::FxBuildHasher.hash_one((peer, json!(self).to_string()))
        )
    }

    /// The files of a bug report, by name.
    pub fn files(
        &self,
        peer: &str,
        Reproduction { files, commands, .. }: Reproduction,
    ) -> Vec<(String, String)> {
        let program = format!("program.{}", self.case.language);
        let indented: String = commands.lines().map(|line| format!("    {line}\n")).collect();
        let report = format!("Peer: {peer}\n\n{self}\nTo see it, run this in the folder:\n\n{indented}");
        let others = self.duplicates.iter().chain(&self.originals).map(|evidence| json!(evidence));
        let cases: Vec<String> =
            [json!(self.case)].into_iter().chain(others).map(|line| line.to_string()).collect();
        let own = [
            (program.as_str(), self.case.program.trim_end().to_owned()),
            ("inputs.json", json!(self.case.inputs).to_string()),
            ("expected.json", self.expected()),
            ("actual.json", json!(self.actual.first()).to_string()),
            ("command.sh", commands),
            ("finding.json", json!(self).to_string()),
            ("cases.jsonl", cases.join("\n")),
            ("report.md", report),
        ];
        own.into_iter()
            .chain(files)
            .map(|(name, content)| (name.to_owned(), format!("{}\n", content.trim_end())))
            .collect()
    }
}

impl<L: Peers> fmt::Display for Group<L> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        const LONGEST: usize = 1000;
        write!(
            f,
            "{}, in {} case{}",
            self.symptom,
            self.duplicates.len() + 1,
            if self.duplicates.is_empty() { "" } else { "s" }
        )?;
        let caveat = match self.failed_alone {
            None => ", not yet run by itself",
            Some(0) => ", and never by itself, so the cases before it may be to blame",
            Some(_) => "",
        };
        writeln!(f, "{caveat}:\n")?;
        let program = self.spelling.as_ref().unwrap_or(&self.case.program);
        let program = if program.is_empty() { "// the empty program" } else { program };
        program.lines().try_for_each(|line| writeln!(f, "    {line}"))?;
        writeln!(f)?;
        let mut row = |name: &str, value: String| writeln!(f, "    {name:<9} {}", abridged(&value, LONGEST));
        self.peer_version.iter().try_for_each(|version| row("compiler", version.clone()))?;
        if let Some(lowered) = &self.lowered {
            row("inputs", lowered.arguments.to_string())?;
        } else {
            self.case.bits.iter().try_for_each(|bits| row("bits", json!(bits).to_string()))?;
            row("inputs", json!(self.case.inputs).to_string())?;
        }
        row("expected", self.expected())?;
        self.objection.iter().try_for_each(|why| row("because", why.clone()))?;
        self.actual.iter().try_for_each(|answer| row("actual", json!(answer).to_string()))?;
        if self.uses.is_empty() { Ok(()) } else { row("uses", self.uses.join(",")) }
    }
}
