//! Prints a campaign's report, and saves its counterexample.

use super::error::{Exit, Outcome, warn};
use super::files;
use crate::derivation::RuleName;
use crate::ezpc::Property;
use crate::ezpc::campaign::{Report, Space};
use crate::ezpc::corpus::Saved;
use crate::ezpc::rule::Rule;
use indicatif::HumanCount;
use serde::Serialize;
use std::hash::BuildHasher;
use std::io::{self, Write};
use std::path::PathBuf;
use std::time::Duration;

#[derive(clap::Args)]
pub(super) struct SaveOptions {
    /// The folder in which a counterexample is saved
    #[arg(long, value_name = "DIR", default_value = "refsem-failures")]
    save: PathBuf,
}

/// Where a counterexample is, and the command that replays it.
#[derive(Default, Serialize)]
pub(super) struct Kept {
    saved: Option<String>,
    replay: Option<String>,
}

impl SaveOptions {
    /// The file is named after its content, so that no other finding is overwritten.
    /// If it cannot be written, the warning has that content.
    pub fn keep(&self, saved: &Saved) -> Kept {
        let line = serde_json::to_string(saved).unwrap_or_default();
        let path = self.save.join(format!(
            "{}-{:016x}.json",
            saved.property,
            rustc_hash::FxBuildHasher.hash_one(&line)
        ));
        let folder = files::make_folder(&self.save);
        if let Err(error) =
            folder.and_then(|()| files::write_with(Some(&path), |out| writeln!(out, "{line}")))
        {
            error.report(false);
            warn(&format!(
                "the counterexample is not saved; put this line in a file for `refsem replay`:\n{line}"
            ));
            return Kept::default();
        }
        let path = path.display().to_string();
        let argument = if path.starts_with('-') { format!("./{path}") } else { path.clone() };
        let replay = shlex::try_join(["refsem", "replay", &argument]).ok();
        Kept { saved: Some(path), replay }
    }
}

impl Kept {
    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        self.replay
            .iter()
            .try_for_each(|replay| writeln!(out, "\nIt is saved. To replay it:\n\n    {replay}"))
    }
}

pub(super) fn conclude(
    report: &Report,
    elapsed: Option<Duration>,
    save: &SaveOptions,
    json: bool,
) -> Outcome {
    #[derive(Serialize)]
    struct Printed<'a> {
        #[serde(flatten)]
        report: &'a Report,
        #[serde(flatten)]
        kept: &'a Kept,
    }
    let kept = &report.counterexample.as_ref().map(|saved| save.keep(saved)).unwrap_or_default();
    match (json, &report.counterexample) {
        (true, _) => files::print_json(&Printed { report, kept }),
        (false, None) => {
            files::print_with(|out| tables(out, report).and_then(|()| summary(out, report, elapsed)))
        }
        (false, Some(saved)) => files::print_with(|out| {
            writeln!(out, "{saved}")?;
            kept.write(out)?;
            writeln!(out)?;
            summary(out, report, elapsed)
        }),
    }?;
    Ok(match (&report.counterexample, report.interrupted) {
        (Some(_), _) => Exit::Fails,
        (None, true) => Exit::Interrupted,
        (None, false) => Exit::Agrees,
    })
}

fn tables(out: &mut dyn Write, report: &Report) -> io::Result<()> {
    const COLUMNS: usize = 3;
    writeln!(out, "How often each rule fired")?;
    let fired: Vec<(Rule, u64)> =
        Rule::ALL.iter().filter_map(|&rule| Some((rule, *report.rules.get(rule.name())?))).collect();
    for row in
        fired.chunk_by(|a, b| a.0.judgment() == b.0.judgment()).flat_map(|judgment| judgment.chunks(COLUMNS))
    {
        row.iter().try_for_each(|(rule, count)| {
            write!(out, "  {:<11}{:>13}", rule.name(), HumanCount(*count).to_string())
        })?;
        writeln!(out)?;
    }
    writeln!(out, "\nCases that met each property's hypotheses")?;
    for property in Property::ALL {
        if let Some(&count) = report.properties.get(property.name()) {
            writeln!(out, "  {property:<24}{:>13}", HumanCount(count).to_string())?;
        }
    }
    let unfired: Vec<&str> =
        fired.iter().filter(|(_, count)| *count == 0).map(|(rule, _)| rule.name()).collect();
    match unfired.as_slice() {
        [] => writeln!(out, "\nAll {} rules that could apply fired.", fired.len()),
        _ => writeln!(
            out,
            "\nThese rules never fired, so this run says nothing of them: {}.",
            unfired.join(", ")
        ),
    }
}

fn summary(out: &mut dyn Write, report: &Report, elapsed: Option<Duration>) -> io::Result<()> {
    let cases = format!("{} case{}", HumanCount(report.cases), if report.cases == 1 { "" } else { "s" });
    if let Space::Exhaustive { size, redundant } = report.settings.space {
        let count = |name: &str| HumanCount(report.exhaustive.get(name).copied().unwrap_or(0));
        let (terms, programs, derivations) = (count("terms"), count("programs"), count("derivations"));
        writeln!(out, "Size up to {size}, needless coercions up to {redundant}:")?;
        writeln!(
            out,
            "  {terms} terms, {programs} well-typed programs, {derivations} derivations, {cases} with inputs"
        )?;
    }
    match (&report.counterexample, report.interrupted) {
        (Some(_), _) => write!(out, "fails: after {cases}"),
        (None, true) => write!(out, "interrupted: holds so far, on {cases}"),
        (None, false) => write!(out, "holds: on {cases}"),
    }?;
    write!(out, " under {:?}, seed {}", report.settings.rules, report.seed)?;
    report.shard.iter().try_for_each(|shard| write!(out, ", shard {shard}"))?;
    if let Some(seconds) = elapsed.map(|elapsed| elapsed.as_secs_f64()) {
        write!(out, ", {seconds:.1} s, {} cases/s", HumanCount((report.cases as f64 / seconds) as u64))?;
    }
    writeln!(out)
}
