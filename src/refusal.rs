//! Why an input was refused, and where.

use std::ops::Range;

/// A range of bytes in a program's text. Generated terms have the empty span.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Span {
    pub start: u32,
    pub end: u32,
}

/// Where a term was written is no part of it, so a printed term equals the one that it parses back to.
impl PartialEq for Span {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Span {
    pub fn to(self, last: Span) -> Span {
        Span { start: self.start, end: last.end }
    }

    /// The first `length` bytes.
    pub fn prefix(self, length: usize) -> Span {
        Span { start: self.start, end: self.end.min(self.start.saturating_add(length as u32)) }
    }

    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    /// The line and column of the first character, both from 1.
    pub fn position(self, text: &str) -> (usize, usize) {
        let before = text.get(..self.start as usize).unwrap_or(text);
        let line_start = before.rfind('\n').map_or(0, |newline| newline + 1);
        (before.matches('\n').count() + 1, before[line_start..].chars().count() + 1)
    }
}

/// What is wrong with a refused input.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Cause {
    Syntax,
    Typing { rule: &'static str, premise: &'static str },
    Inputs,
    Limit,
}

/// The user's error: bad syntax, a program that no typing rule accepts, bad inputs or a limit.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{}{}", .0.cause.rule().map(|rule| format!("{rule}: ")).unwrap_or_default(), .0.message)]
pub struct Refusal(pub(crate) Box<Report>);

#[derive(Clone, Debug)]
pub(crate) struct Report {
    pub cause: Cause,
    pub message: String,
    pub span: Span,
    /// Other places that explain this one, in reading order.
    pub notes: Vec<(Span, String)>,
    pub help: Option<String>,
}

impl Cause {
    pub fn rule(self) -> Option<&'static str> {
        match self {
            Cause::Typing { rule, .. } => Some(rule),
            Cause::Syntax | Cause::Inputs | Cause::Limit => None,
        }
    }

    /// What a corpus calls this refusal.
    pub fn name(self) -> &'static str {
        match self {
            Cause::Typing { rule, .. } => rule,
            Cause::Syntax => "syntax",
            Cause::Inputs => "inputs",
            Cause::Limit => "limit",
        }
    }
}

impl Refusal {
    pub(crate) fn new(cause: Cause, span: Span, message: impl Into<String>) -> Self {
        Refusal(Box::new(Report { cause, message: message.into(), span, notes: Vec::new(), help: None }))
    }

    pub(crate) fn help(mut self, help: impl Into<String>) -> Self {
        self.0.help = Some(help.into());
        self
    }

    /// The name of the typing rule whose premise fails, if a rule is to blame.
    pub fn rule(&self) -> Option<&'static str> {
        self.0.cause.rule()
    }

    /// The bytes of the program's text that are at fault.
    pub fn span(&self) -> Range<usize> {
        self.0.span.range()
    }
}
