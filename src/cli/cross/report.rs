//! Prints what a cross-check found.

use crate::console::error::{CommandResult, Error, Exit};
use crate::console::files;
use crate::cross::campaign::{Progress, Tally};
use crate::cross::finding::Group;
use crate::cross::known::KnownFinding;
use crate::cross::{Abort, Peers};
use crate::harness::corpus::VERSION;
use crate::harness::interrupt::interrupted;
use serde_json::json;
use std::io::{self, Write};
use std::time::Duration;

pub(super) struct Report<L: Peers> {
    pub peer: String,
    /// Of generated cases.
    pub seed: Option<u64>,
    pub tally: Tally<L>,
    pub groups: Vec<Group<L>>,
    /// Where each group is, if it could be saved.
    pub folders: Vec<Option<String>>,
    /// All of it, with the shrinking.
    pub elapsed: Duration,
    pub most_findings: usize,
}

fn status_of<L: Peers>(known: &KnownFinding<L>) -> &'static str {
    match (known.still_fails(), known.was_run) {
        (true, _) => "still fails",
        (false, true) => "no longer fails",
        (false, false) => "not run",
    }
}

impl<L: Peers> Report<L> {
    fn failed(&self) -> usize {
        self.groups.iter().map(|group| 1 + group.duplicates.len()).sum()
    }

    fn known(&self) -> u64 {
        self.tally.known.findings.iter().map(|known| known.matched).sum()
    }

    pub fn conclude(self, json: bool) -> CommandResult {
        let trouble = match &self.tally.abort {
            Some(Abort::Broken(why)) => Some(why.clone()),
            // A run that compared nothing must not pass for agreement.
            None if self.tally.done.agreed + self.tally.done.failed == 0 && !interrupted() => {
                let reasons: Vec<&str> = self.tally.unsupported.keys().map(String::as_str).collect();
                Some(format!("no case could be compared: {}", reasons.join("; ")))
            }
            _ => None,
        };
        match trouble.map(Error::new) {
            Some(error) if self.groups.is_empty() => return Err(error),
            Some(error) => drop(error.report(false)),
            None => {}
        }
        let (status, exit) = match (self.groups.is_empty(), interrupted()) {
            (false, _) => ("disagree", Exit::Fails),
            (true, true) => ("interrupted", Exit::Interrupted),
            (true, false) => ("agree", Exit::Agrees),
        };
        if json {
            files::print_json(&self.json(status))
        } else {
            files::print_with(|out| self.write(out, status))
        }?;
        Ok(exit)
    }

    fn json(&self, status: &str) -> serde_json::Value {
        let finding = |(group, folder): (&Group<L>, &Option<String>)| {
            let mut object = json!(group);
            object["saved"] = json!(folder);
            object
        };
        let known = |known: &KnownFinding<L>| json!({"place": known.place, "name": known.name, "status": status_of(known), "cases": known.matched});
        let mut report = json!({
            "version": VERSION, "status": status, "peer": self.peer, "seed": self.seed.map(|seed| seed.to_string()),
            "cases": self.tally.done.cases, "agreed": self.tally.done.agreed, "failed": self.failed(),
            "unsupported": self.tally.unsupported, "interrupted": interrupted(),
            "findings": self.groups.iter().zip(&self.folders).map(finding).collect::<Vec<_>>(),
            "known": self.known(), "unexamined": self.tally.unexamined,
            "known_findings": self.tally.known.findings.iter().map(known).collect::<Vec<_>>(),
        });
        if let [undecided, proved] = self.tally.proofs
            && undecided + proved > 0
        {
            report["all_inputs"] = json!({"proved": proved, "undecided": undecided});
        }
        report
    }

    fn write(&self, out: &mut dyn Write, status: &str) -> io::Result<()> {
        for (group, folder) in self.groups.iter().zip(&self.folders) {
            writeln!(out, "{group}    saved in  {}\n", folder.as_deref().unwrap_or("no folder"))?;
        }
        let Tally { done: Progress { cases, agreed, .. }, unsupported, known, unexamined, shrinking, .. } =
            &self.tally;
        for finding in known.findings.iter().filter(|finding| finding.matched > 0 || !finding.still_fails()) {
            let name =
                finding.name.as_ref().map(|name| format!(" ({})", name.escape_debug())).unwrap_or_default();
            match finding.matched {
                0 => writeln!(out, "known, and {}: {}{name}", status_of(finding), finding.place),
                count => writeln!(out, "{count} known: {}{name}", finding.place),
            }?;
        }
        if *unexamined > 0 {
            writeln!(
                out,
                "{unexamined} failing cases look like known findings, and were not shrunk to make sure: --known-time gives that longer"
            )?;
        }
        unsupported
            .iter()
            .try_for_each(|(why, count)| writeln!(out, "{count} unsupported: {}", why.escape_debug()))?;
        if let [undecided, proved] = self.tally.proofs
            && undecided + proved > 0
        {
            writeln!(
                out,
                "{proved} cases agree on all inputs, and {undecided} agree on their own and are undecided"
            )?;
        }
        if interrupted() {
            writeln!(out, "interrupted: the report covers what was done")?;
        } else if self.failed() >= self.most_findings {
            writeln!(out, "stopped at {} failing cases: --findings raises that", self.failed())?;
        }
        write!(out, "{status}: of {cases} cases {agreed} agree and {} fail", self.failed())?;
        if !known.findings.is_empty() {
            write!(out, ", besides {} known and {unexamined} unexamined", self.known())?;
        }
        self.seed.iter().try_for_each(|seed| write!(out, ", seed {seed}"))?;
        let (seconds, shrinking) = (self.elapsed.as_secs_f64(), shrinking.as_secs_f64());
        write!(out, ", {seconds:.1} s")?;
        if self.tally.done.shrunk > 0 {
            write!(out, " of which {shrinking:.1} s shrinking")?;
        }
        writeln!(out, ", {:.1} cases/s", *cases as f64 / (seconds - shrinking))
    }
}
