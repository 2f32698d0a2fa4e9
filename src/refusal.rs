//! Why an input was refused, and where.

use crate::named::Named;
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
    /// Spans count bytes in 32 bits, and the text starts at `base`.
    pub fn check_length(text: &str, base: u32) -> Result<(), Refusal> {
        let too_long =
            |_| Refusal::new(Cause::Limit, Span::default(), "a program's text is limited to 4 GiB");
        u32::try_from(text.len() + base as usize).map(drop).map_err(too_long)
    }

    /// The least span around both. In an elaborated program the last may come first in the text.
    pub fn to(self, last: Span) -> Span {
        Span { start: self.start.min(last.start), end: self.end.max(last.end) }
    }

    /// The first `length` bytes.
    pub fn prefix(self, length: usize) -> Span {
        Span { start: self.start, end: self.end.min(self.start.saturating_add(length as u32)) }
    }

    /// The closing bracket, which is the place of terms that stand for no text.
    pub fn last_byte(self) -> Span {
        Span { start: self.start.max(self.end.saturating_sub(1)), end: self.end }
    }

    /// What tells places apart, since spans are all equal.
    pub fn key(self) -> (u32, u32) {
        (self.start, self.end)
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
    Typing {
        rule: &'static str,
        premise: &'static str,
    },
    /// A static rule of a front end that its calculus does not have.
    Types,
    /// An error that is found as a program runs: a bad index in `.ezpc`, or a public `require` in `.zksc`.
    Evaluation,
    Inputs,
    Limit,
}

/// The user's error: bad syntax, a program that no typing rule accepts, bad inputs or a limit.
///
/// ```
/// let text = "if (input(1, bool)) { }";
/// let refusal = refsem::ezpc::Case::new(text, 32, &[], &[]).unwrap_err();
/// assert_eq!(refusal.rule(), Some("C_IF"));
/// assert_eq!(&text[refusal.span()], "input(1, bool)");
/// ```
#[derive(Clone, Debug, thiserror::Error)]
#[error("{}{}", .0.cause.rule().map(|rule| format!("{rule}: ")).unwrap_or_default(), .0.message)]
pub struct Refusal(pub(crate) Box<Diagnostic>);

#[derive(Clone, Debug)]
pub(crate) struct Diagnostic {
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
            _ => None,
        }
    }

    pub fn premise(self) -> Option<&'static str> {
        if let Cause::Typing { premise, .. } = self { Some(premise) } else { None }
    }

    /// What a corpus calls this refusal.
    pub fn name(self) -> &'static str {
        match self {
            Cause::Typing { rule, .. } => rule,
            Cause::Syntax => "syntax",
            Cause::Types => "types",
            Cause::Evaluation => "evaluation",
            Cause::Inputs => "inputs",
            Cause::Limit => "limit",
        }
    }
}

impl Refusal {
    pub(crate) fn new(cause: Cause, span: Span, message: impl Into<String>) -> Self {
        Refusal(Box::new(Diagnostic { cause, message: message.into(), span, notes: Vec::new(), help: None }))
    }

    /// One that no place in a program is to blame for.
    pub(crate) fn unplaced(cause: Cause, message: impl Into<String>) -> Self {
        Refusal::new(cause, Span::default(), message)
    }

    pub(crate) fn help(mut self, help: impl Into<String>) -> Self {
        self.0.help = Some(help.into());
        self
    }

    pub(crate) fn note(mut self, span: Span, note: impl Into<String>) -> Self {
        self.0.notes.push((span, note.into()));
        self
    }

    /// The name of the typing rule whose premise fails, if a rule is to blame.
    pub fn rule(&self) -> Option<&'static str> {
        self.0.cause.rule()
    }

    /// That premise, as the specification writes it.
    pub fn premise(&self) -> Option<&'static str> {
        self.0.cause.premise()
    }

    /// The bytes of the program's text that are at fault.
    pub fn span(&self) -> Range<usize> {
        self.0.span.range()
    }
}

/// Something that is allowed, and is likely to be a mistake. docs/warnings.md lists them.
#[derive(Clone)]
pub(crate) struct Warning {
    pub name: &'static str,
    pub report: Refusal,
}

impl Warning {
    pub fn new(kind: impl Named, span: Span, message: impl Into<String>, mend: impl Into<String>) -> Warning {
        Warning { name: kind.name(), report: Refusal::new(Cause::Types, span, message).help(mend) }
    }

    pub fn note(self, span: Span, note: impl Into<String>) -> Warning {
        Warning { report: self.report.note(span, note), ..self }
    }
}
