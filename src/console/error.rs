//! How a command ends, and how errors are shown.

use super::files::{self, TextFile};
use crate::derivation::RuleName;
use crate::failure::Failure;
use crate::refusal::{Cause, Refusal, Span};
use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use serde_json::json;
use std::io::Write;

#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(crate) enum Exit {
    Agrees = 0,
    Fails = 1,
    Refused = 2,
    /// The semantics agree that the statement which a program makes does not hold.
    False = 3,
    /// Neither a proof nor a difference was found in time.
    Unknown = 4,
    /// As a shell reports a process that Ctrl-C ended.
    Interrupted = 130,
}

pub(crate) enum Error {
    /// Nothing in a program is to blame.
    Plain(String),
    Refused(TextFile, Refusal),
    Stuck(TextFile, Box<Failure<&'static str>>),
}

pub(crate) type CommandResult<T = Exit> = Result<T, Error>;

impl TextFile {
    /// Places a refusal in this text.
    pub fn blame<T>(&self, result: Result<T, Refusal>) -> CommandResult<T> {
        result.map_err(|refusal| self.refused(refusal))
    }

    pub fn refused(&self, refusal: Refusal) -> Error {
        let (text, refusal) = self.localise(refusal);
        Error::Refused(text, refusal)
    }

    /// The file that a refusal is in, and its places within that.
    pub fn localise(&self, refusal: Refusal) -> (TextFile, Refusal) {
        let Some(sources) = &self.sources else { return (self.clone(), refusal) };
        let (file, refusal) = sources.localise(refusal);
        (TextFile::new(file.name.clone(), file.text.clone()), refusal)
    }

    pub fn locate(&self, span: Span) -> (TextFile, Span) {
        let (text, refusal) = self.localise(Refusal::new(Cause::Types, span, ""));
        (text, refusal.0.span)
    }
}

impl Error {
    pub fn new(message: impl Into<String>) -> Error {
        Error::Plain(message.into())
    }

    pub fn stuck<R: RuleName>(text: &TextFile, stuck: impl Into<Failure<R>>) -> Error {
        let Failure { kind, rule, premise, found, span } = stuck.into();
        let (text, span) = span
            .map(|span| text.locate(span))
            .map_or((text.clone(), None), |(text, span)| (text, Some(span)));
        Error::Stuck(text, Box::new(Failure { kind, rule: rule.map(R::name), premise, found, span }))
    }

    pub fn message(&self) -> String {
        self.json()["message"].as_str().unwrap_or_default().to_owned()
    }

    pub fn report(self, json: bool) -> Exit {
        if !json {
            tell(&self.render());
        } else if let Err(unprintable) = files::print_json(&self.json()) {
            tell(&unprintable.render());
        }
        if let Error::Stuck(..) = self { Exit::Fails } else { Exit::Refused }
    }

    pub fn json(&self) -> serde_json::Value {
        let position =
            |text: &TextFile, span: Option<Span>| span.map(|span| span.position(&text.content)).unzip();
        match self {
            Error::Plain(message) => {
                json!({"status": "rejected", "rule": null, "message": message, "line": null, "column": null})
            }
            Error::Refused(text, Refusal(report)) => {
                let (line, column) = position(text, Some(report.span));
                let note = |(span, message): &(Span, String)| {
                    let (line, column) = position(text, Some(*span));
                    json!({"message": message, "line": line, "column": column})
                };
                json!({
                    "status": "rejected", "rule": report.cause.rule(), "premise": report.cause.premise(), "message": report.message,
                    "file": text.name, "line": line, "column": column, "notes": report.notes.iter().map(note).collect::<Vec<_>>(),
                    "help": report.help,
                })
            }
            Error::Stuck(text, at) => {
                let (line, column) = position(text, at.span);
                json!({
                    "status": "stuck", "rule": at.rule, "premise": at.premise, "message": at.to_string(),
                    "line": line, "column": column,
                })
            }
        }
    }

    pub fn render(&self) -> String {
        let premise_note = |rule: &str, premise: &str| {
            format!("{rule} needs `{premise}`; `refsem rules {rule}` shows the rule")
        };
        match self {
            Error::Plain(message) => diagnostic(Level::ERROR, message, None, None, &[]),
            Error::Refused(text, Refusal(report)) => {
                let mut footers = Vec::new();
                if let Cause::Typing { rule, premise } = report.cause {
                    footers.push((Level::NOTE, premise_note(rule, premise)));
                }
                footers.extend(report.help.clone().map(|help| (Level::HELP, help)));
                let place = Place { text, span: report.span, notes: &report.notes };
                diagnostic(Level::ERROR, &report.message, report.cause.rule(), Some(place), &footers)
            }
            Error::Stuck(text, at) => {
                let title = format!("a well-typed program is stuck: {}", at.found);
                let place = at.span.map(|span| Place { text, span, notes: &[] });
                let note =
                    at.rule.zip(at.premise).map(|(rule, premise)| (Level::NOTE, premise_note(rule, premise)));
                diagnostic(Level::ERROR, &title, at.rule, place, note.as_slice())
            }
        }
    }
}

/// Writes to standard error, in colour where that is wanted. There is nobody to tell if it fails.
pub(crate) fn tell(message: &str) {
    let _ = writeln!(anstream::stderr(), "{message}");
}

pub(crate) struct Place<'a> {
    pub text: &'a TextFile,
    pub span: Span,
    /// Numbered in the output, since the order in which they explain need not be that of their lines.
    pub notes: &'a [(Span, String)],
}

/// Of a longer chain of notes, the start and the end are shown.
const NOTES_SHOWN: usize = 12;

pub(crate) fn diagnostic(
    level: Level,
    title: &str,
    rule: Option<&str>,
    place: Option<Place>,
    footers: &[(Level, String)],
) -> String {
    let title = rule.into_iter().fold(level.primary_title(title), |title, rule| title.id(rule));
    let mut group = Group::with_title(title);
    if let Some(Place { text, span, notes }) = place {
        let shown = notes
            .iter()
            .enumerate()
            .filter(|(at, _)| *at < NOTES_SHOWN / 2 || at + NOTES_SHOWN / 2 >= notes.len());
        let note = |(at, (span, message)): (usize, &(Span, String))| {
            AnnotationKind::Context.span(span.range()).label(format!("{}. {message}", at + 1))
        };
        let snippet = Snippet::source(text.content.as_str()).path(text.name.as_str());
        group = group.element(
            snippet.annotation(AnnotationKind::Primary.span(span.range())).annotations(shown.map(note)),
        );
    }
    group = group.elements(footers.iter().map(|(level, message)| level.clone().message(message.as_str())));
    Renderer::styled().render(&[group])
}
