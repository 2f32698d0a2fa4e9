//! A recursive-descent parser's place among its tokens, and its errors. Knows no language.

use crate::abridge::abridged;
use crate::limits::{Limit, check_tokens};
use crate::name::Name;
use crate::refusal::{Cause, Refusal, Span};
use logos::{FilterResult, Lexer, Logos};

pub(crate) type Parsed<T> = Result<T, Refusal>;

pub(crate) trait Tokens: for<'t> Logos<'t, Source = str, Extras = ()> + Copy + PartialEq {
    const END: Self;
    /// A character that starts no token.
    const STRAY: Self;
}

/// Tokens that a parser tells apart by their text.
pub(crate) trait Lexicon: Tokens {
    fn is_name(self, text: &str) -> bool;

    /// The error at an unexpected token, made better where the language knows what was meant.
    fn explain(self, text: &str, plain: Refusal) -> Refusal;
}

/// `S` is what the parser needs beside the text.
#[derive(Clone)]
pub(crate) struct Cursor<'t, T: Tokens, S = ()> {
    pub lexer: Lexer<'t, T>,
    pub setting: S,
    pub token: T,
    pub span: Span,
    pub previous: Span,
    /// Where the text starts among the program's files.
    base: u32,
    nesting: usize,
    depth: usize,
}

pub(crate) fn syntax(span: Span, message: impl Into<String>) -> Refusal {
    Refusal::new(Cause::Syntax, span, message)
}

impl<'t, T: Tokens, S> Cursor<'t, T, S> {
    pub fn new(text: &'t str, base: u32, nesting: usize, setting: S) -> Parsed<Self> {
        Span::check_length(text, base)?;
        check_tokens(text, || T::lexer(text).count())?;
        let (lexer, span) = (T::lexer(text), Span { start: base, end: base });
        let mut cursor =
            Cursor { lexer, setting, token: T::END, span, previous: span, base, nesting, depth: 0 };
        cursor.advance();
        Ok(cursor)
    }

    #[inline(never)]
    pub fn advance(&mut self) {
        // The lexer would start over after a run of spaces.
        let spaces = self.lexer.remainder().bytes().take_while(|byte| matches!(byte, b' ' | b'\n')).count();
        self.lexer.bump(spaces);
        self.token = self.lexer.next().map_or(T::END, |token| token.unwrap_or(T::STRAY));
        let bytes = self.lexer.span();
        let span = Span { start: self.base + bytes.start as u32, end: self.base + bytes.end as u32 };
        self.previous = std::mem::replace(&mut self.span, span);
    }

    #[inline(always)]
    pub fn nested<P>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<P>) -> Parsed<P> {
        self.above(0)?;
        self.depth += 1;
        let parsed = parse(self);
        self.depth -= 1;
        parsed
    }

    /// The height of a term here whose tallest child has this height, if it is not too deep.
    pub fn above(&self, height: usize) -> Parsed<usize> {
        if self.depth + height >= self.nesting {
            return Err(too_deep(self.previous, self.nesting));
        }
        Ok(height + 1)
    }
}

impl<'t, T: Lexicon> Cursor<'t, T> {
    pub fn text(&self) -> &'t str {
        if self.token == T::END { "" } else { self.lexer.slice() }
    }

    /// The text of the token after this one.
    pub fn next_text(&self) -> &'t str {
        let mut ahead = self.clone();
        ahead.advance();
        ahead.text()
    }

    pub fn at(&self, text: &str) -> bool {
        self.text() == text
    }

    pub fn eat(&mut self, text: &str) -> bool {
        self.at(text).then(|| self.advance()).is_some()
    }

    pub fn expect(&mut self, text: &str) -> Parsed<()> {
        if self.eat(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    pub fn expected(&self, what: &str) -> Refusal {
        if self.token == T::END {
            return syntax(self.previous, format!("expected {what} after this, but the text ends"));
        }
        let message = format!("expected {what}, found `{}`", abridged(self.text(), 40).escape_debug());
        self.token.explain(self.text(), syntax(self.span, message))
    }

    pub fn name(&mut self) -> Parsed<Name> {
        if !self.token.is_name(self.text()) {
            return Err(self.expected("a name"));
        }
        let name = Name::written(self.text()).map_err(|why| Refusal::new(Cause::Limit, self.span, why));
        self.advance();
        name
    }
}

/// `nesting` is the command's limit, or the library's lower one.
pub(crate) fn too_deep(span: Span, nesting: usize) -> Refusal {
    let flag = if nesting == Limit::Nesting.size() { "; --max-nesting raises it" } else { "" };
    Refusal::new(
        Cause::Limit,
        span,
        format!("terms nest more than {nesting} deep here, which is the limit{flag}"),
    )
}

/// Skips the rest of a comment that may hold others. One that does not end is a token.
pub(crate) fn skip_nested<T: Lexicon>(
    lexer: &mut Lexer<T>,
    start: &[u8; 2],
    end: &[u8; 2],
) -> FilterResult<(), ()> {
    let (text, mut at, mut open) = (lexer.remainder().as_bytes(), 0, 1);
    while open > 0 {
        match text.get(at..at + 2) {
            None => return FilterResult::Emit(()),
            Some(pair) if pair == start => (at, open) = (at + 2, open + 1),
            Some(pair) if pair == end => (at, open) = (at + 2, open - 1),
            Some(_) => at += 1,
        }
    }
    lexer.bump(at);
    FilterResult::Skip
}
