//! The warnings of one command. Each goes to standard error at once, and into the JSON that the command ends with.

use super::error::{Exit, Place, diagnostic, tell};
use super::files::TextFile;
use crate::named::named_enum;
use crate::refusal::{Refusal, Warning};
use annotate_snippets::Level;
use serde_json::{Value, json};
use std::sync::{Mutex, MutexGuard, PoisonError};

named_enum! {
    "warning",
    /// Those that are about no place in a program.
    #[derive(Clone, Copy, Debug, PartialEq)]
    pub(crate) enum Notice {
        UnusedInputs = "unused-inputs",
        MissingInputs = "missing-inputs",
        SinglePartySetup = "single-party-setup",
        NotSaved = "not-saved",
    }
}

struct Log {
    allowed: Vec<String>,
    given: Vec<Value>,
    /// Whether the JSON has the key even with no warning.
    is_expected: bool,
}

static LOG: Mutex<Log> = Mutex::new(Log { allowed: Vec::new(), given: Vec::new(), is_expected: false });

fn log() -> MutexGuard<'static, Log> {
    LOG.lock().unwrap_or_else(PoisonError::into_inner)
}

pub(crate) fn allow(names: Vec<String>) {
    log().allowed = names;
}

/// For the commands that read a program.
pub(crate) fn expect() {
    log().is_expected = true;
}

pub(super) fn for_json() -> Option<Vec<Value>> {
    let log = log();
    (log.is_expected || !log.given.is_empty()).then(|| log.given.clone())
}

/// The exit status under `--deny-warnings`.
pub(crate) fn denied(exit: Exit) -> Exit {
    if exit != Exit::Agrees || log().given.is_empty() {
        return exit;
    }
    tell(&diagnostic(Level::ERROR, "there are warnings, and --deny-warnings is given", None, None, &[]));
    Exit::Refused
}

fn give(name: &str, json: Value, rendered: impl FnOnce() -> String) {
    let mut log = log();
    if log.allowed.iter().all(|allowed| allowed != name) {
        log.given.push(json);
        tell(&rendered());
    }
}

pub(crate) fn warn(notice: Notice, message: &str) {
    let json = json!({"name": notice, "message": message, "line": null, "column": null});
    give(notice.name(), json, || diagnostic(Level::WARNING, message, Some(notice.name()), None, &[]));
}

impl TextFile {
    /// In the order of their places. Of each kind it gives the first few, since to place one takes a pass over the text.
    pub fn warn(&self, warnings: impl IntoIterator<Item = Warning>) {
        const MOST_OF_A_KIND: usize = 20;
        let mut warnings: Vec<Warning> = warnings.into_iter().collect();
        let places = |report: &Refusal| {
            (report.0.span.key(), report.0.notes.iter().map(|(span, _)| span.key()).collect::<Vec<_>>())
        };
        warnings.sort_by_cached_key(|Warning { name, report }| (places(report), *name));
        warnings.dedup_by_key(|Warning { name, report }| (places(report), *name));
        let mut counts = std::collections::BTreeMap::<&str, usize>::new();
        for Warning { name, report } in warnings {
            let count = *counts.entry(name).and_modify(|count| *count += 1).or_insert(1);
            if count > MOST_OF_A_KIND {
                continue;
            }
            let (text, Refusal(report)) = self.localise(report);
            let (line, column) = report.span.position(&text.content);
            let json = json!({
                "name": name, "message": report.message, "file": text.name, "line": line, "column": column, "help": report.help,
            });
            give(name, json, || {
                let mut footers: Vec<_> =
                    report.help.iter().map(|help| (Level::HELP, help.clone())).collect();
                footers
                    .extend((count == 1).then(|| (Level::NOTE, format!("`--allow {name}` silences this"))));
                footers.extend(
                    (count == MOST_OF_A_KIND)
                        .then(|| (Level::NOTE, "any more of this kind are not shown".to_owned())),
                );
                let place = Place { text: &text, span: report.span, notes: &report.notes };
                diagnostic(Level::WARNING, &report.message, Some(name), Some(place), &footers)
            });
        }
    }
}
