//! A program's files. Spans count through all of them, as if they were one text.

use crate::refusal::{Refusal, Span};
use std::sync::Arc;

#[derive(Clone)]
pub(crate) struct File {
    pub name: String,
    pub text: Arc<String>,
    pub start: u32,
    /// Whether it is built in, so that what goes wrong in it is blamed on its caller.
    pub is_library: bool,
}

/// The first is the one with `main`.
#[derive(Clone, Default)]
pub(crate) struct Sources(pub Vec<File>);

impl Sources {
    /// Gives back where the file starts.
    pub fn add(&mut self, name: String, text: Arc<String>, is_library: bool) -> u32 {
        let start = self
            .0
            .last()
            .map_or(0, |last| last.start.saturating_add(last.text.len() as u32).saturating_add(1));
        self.0.push(File { name, text, start, is_library });
        start
    }

    /// The file of a span, and the span within it.
    pub fn locate(&self, span: Span) -> (&File, Span) {
        let file = &self.0[self.0.partition_point(|file| file.start <= span.start) - 1];
        let within = |at: u32| (at - file.start).min(file.text.len() as u32);
        (file, Span { start: within(span.start), end: within(span.end) })
    }

    pub fn has_own_modules(&self) -> bool {
        self.0.iter().skip(1).any(|file| !file.is_library)
    }

    pub fn is_library(&self, span: Span) -> bool {
        self.locate(span).0.is_library
    }

    /// `file:line:column`
    pub fn place(&self, span: Span) -> String {
        let (file, span) = self.locate(span);
        let (line, column) = span.position(&file.text);
        format!("{}:{line}:{column}", file.name)
    }

    /// The refusal within one of the user's files. If it arose in the library, it moves to the first of its
    /// notes that the user wrote. Places in other files are given in words.
    pub fn localise(&self, Refusal(mut report): Refusal) -> (&File, Refusal) {
        let own = report.notes.iter().position(|(span, _)| !self.is_library(*span));
        let mut elsewhere = Vec::new();
        if let (true, Some(own)) = (self.is_library(report.span), own) {
            elsewhere.push(format!("it arises in the library, at {}", self.place(report.span)));
            report.span = report.notes.remove(own).0;
        }
        let (file, span) = self.locate(report.span);
        report.span = span;
        report.notes.retain_mut(|(span, note)| {
            let (other, within) = self.locate(*span);
            if other.start != file.start && !other.is_library {
                elsewhere.push(format!("{}: {note}", self.place(*span)));
            }
            *span = within;
            other.start == file.start
        });
        report.help = report.help.into_iter().chain(elsewhere).reduce(|help, more| format!("{help}\n{more}"));
        (file, Refusal(report))
    }
}
