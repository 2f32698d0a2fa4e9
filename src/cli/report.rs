//! Prints a campaign's report, and saves its counterexample.

use crate::console::error::{CommandResult, Exit};
use crate::console::warnings::{Notice, warn};
use crate::console::{Commands, files};
use crate::derivation::RuleName;
use crate::harness::campaign::Space;
use crate::harness::report::Report;
use crate::harness::{Language, PropertyName, Saved};
use crate::named::Named;
use indicatif::HumanCount;
use serde::Serialize;
use std::collections::BTreeMap;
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
    pub fn keep<L: Language>(&self, saved: &Saved<L>) -> Kept {
        let line = serde_json::to_string(saved).unwrap_or_default();
        let path = self.save.join(format!(
            "{}-{:016x}.json",
            saved.claim.property,
            rustc_hash::FxBuildHasher.hash_one(&line)
        ));
        let folder = files::make_folder(&self.save);
        if let Err(error) =
            folder.and_then(|()| files::write_with(Some(&path), |out| writeln!(out, "{line}")))
        {
            error.report(false);
            warn(
                Notice::NotSaved,
                &format!(
                    "the counterexample is not saved; put this line in a file for `refsem replay`:\n{line}"
                ),
            );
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

pub(super) fn conclude<L: Commands>(
    report: &Report<L>,
    elapsed: Option<Duration>,
    save: &SaveOptions,
    json: bool,
) -> CommandResult {
    #[derive(Serialize)]
    #[serde(bound = "")]
    struct Printed<'a, L: Commands> {
        #[serde(flatten)]
        report: &'a Report<L>,
        #[serde(flatten)]
        kept: &'a Kept,
        #[serde(skip_serializing_if = "BTreeMap::is_empty")]
        caveats: BTreeMap<&'static str, &'static str>,
        #[serde(skip_serializing_if = "Option::is_none")]
        message: Option<String>,
    }
    let kept = &report.counterexample.as_ref().map(|saved| save.keep(saved)).unwrap_or_default();
    match (json, &report.counterexample) {
        (true, _) => files::print_json(&Printed {
            report,
            kept,
            caveats: caveats(report),
            message: why_untested(report),
        }),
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
        (None, false) if why_untested(report).is_some() => Exit::Refused,
        (None, false) => Exit::Agrees,
    })
}

fn caveats<L: Language>(report: &Report<L>) -> BTreeMap<&'static str, &'static str> {
    report
        .settings
        .selected()
        .into_iter()
        .filter_map(|property| Some((property.name(), property.caveat()?)))
        .collect()
}

fn why_untested<L: Language>(report: &Report<L>) -> Option<String> {
    let untested =
        Some(report.untested()).filter(|untested| !untested.is_empty() && report.counterexample.is_none())?;
    Some(format!(
        "no case met the hypotheses of {} within the limits, so this run is no evidence for it",
        untested.join(" or ")
    ))
}

fn tables<L: Commands>(out: &mut dyn Write, report: &Report<L>) -> io::Result<()> {
    const COLUMNS: usize = 3;
    writeln!(out, "How often each rule fired")?;
    let fired: Vec<(L::Rule, u64)> =
        L::Rule::ALL.iter().filter_map(|&rule| Some((rule, *report.rules.get(rule.name())?))).collect();
    for row in
        fired.chunk_by(|a, b| a.0.family() == b.0.family()).flat_map(|judgment| judgment.chunks(COLUMNS))
    {
        row.iter().try_for_each(|(rule, count)| {
            write!(out, "  {:<11}{:>13}", rule.name(), HumanCount(*count).to_string())
        })?;
        writeln!(out)?;
    }
    writeln!(out, "\nCases that met each property's hypotheses")?;
    let row = |out: &mut dyn Write, name: &str, count: u64| {
        writeln!(out, "  {name:<28}{:>13}", HumanCount(count).to_string())
    };
    let met: Vec<(&str, u64)> = report
        .settings
        .selected()
        .into_iter()
        .filter_map(|property| Some((property.name(), *report.properties.get(property.name())?)))
        .collect();
    met.iter().try_for_each(|&(property, count)| row(out, property, count))?;
    caveats(report).iter().try_for_each(|(property, caveat)| writeln!(out, "  `{property}` {caveat}."))?;
    if !report.outcomes.is_empty() {
        writeln!(out, "\nHow the cases end when every party is honest")?;
        report.outcomes.iter().try_for_each(|(outcome, &count)| row(out, outcome, count))?;
    }
    let vacuous: Vec<&str> =
        met.iter().filter(|(_, count)| *count == 0).map(|(property, _)| *property).collect();
    if !vacuous.is_empty() {
        writeln!(out, "\nNo case met the hypotheses of these properties: {}.", vacuous.join(", "))?;
    }
    let is_left_out = |rule: &&L::Rule| {
        L::in_force(**rule, report.settings.rules) && !report.rules.contains_key(rule.name())
    };
    let left_out: Vec<&str> = L::Rule::ALL.iter().filter(is_left_out).map(|rule| rule.name()).collect();
    if !left_out.is_empty() {
        writeln!(
            out,
            "\nThe cases and properties of this campaign leave out these rules: {}.",
            left_out.join(", ")
        )?;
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

fn summary<L: Commands>(
    out: &mut dyn Write,
    report: &Report<L>,
    elapsed: Option<Duration>,
) -> io::Result<()> {
    let cases = format!("{} case{}", HumanCount(report.cases), if report.cases == 1 { "" } else { "s" });
    if let Space::Exhaustive { size, redundant } = report.settings.space {
        writeln!(out, "{}, {cases} with inputs", L::enumerated(size, redundant, &report.exhaustive))?;
    }
    match (&report.counterexample, report.interrupted) {
        (Some(_), _) => write!(out, "fails: after {cases}"),
        (None, _) if let Some(why) = why_untested(report) => write!(out, "untested: {why}; it had {cases}"),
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
