//! The parser's place among the tokens, and its errors.

use super::Parsed;
use crate::ezpc::surface::lexer::Token;
use crate::ezpc::surface::names::EZPC_KEYWORDS;
use crate::ezpc::syntax::Name;
use crate::refusal::{Cause, Refusal, Span};
use logos::{Lexer, Logos};

pub(super) struct Parser<'t> {
    lexer: Lexer<'t, Token>,
    pub token: Token,
    pub span: Span,
    pub previous: Span,
    nesting: usize,
    depth: usize,
}

pub(super) fn syntax(span: Span, message: impl Into<String>) -> Refusal {
    Refusal::new(Cause::Syntax, span, message)
}

impl<'t> Parser<'t> {
    pub fn new(text: &'t str, nesting: usize) -> Parsed<Self> {
        Span::check_length(text)?;
        let (lexer, span) = (Token::lexer(text), Span::default());
        let mut parser = Parser { lexer, token: Token::End, span, previous: span, nesting, depth: 0 };
        parser.advance();
        Ok(parser)
    }

    pub fn advance(&mut self) {
        self.token = self.lexer.next().map_or(Token::End, |token| token.unwrap_or(Token::Stray));
        let bytes = self.lexer.span();
        let span = Span { start: bytes.start as u32, end: bytes.end as u32 };
        self.previous = std::mem::replace(&mut self.span, span);
    }

    pub fn text(&self) -> &'t str {
        if self.token == Token::End { "" } else { self.lexer.slice() }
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
        let found = |found: &str| syntax(self.span, format!("expected {what}, found {found}"));
        match (self.token, self.text()) {
            (Token::End, _) => {
                syntax(self.previous, format!("expected {what} after this, but the text ends"))
            }
            (Token::EndlessComment, _) => syntax(self.span, "this comment does not end"),
            (_, "float" | "fl") => {
                syntax(self.span, "`float` is not supported: only integers and booleans are")
            }
            (_, "#") => found("`#`").help("run the C preprocessor first: `cpp -E -P FILE`"),
            (_, "!=") => found("`!=`").help("the language has no `!=`: write `!(a == b)`"),
            (_, "_") => found("`_`").help("a name has only letters and digits"),
            (_, text) => found(&format!("`{}`", text.chars().take(40).collect::<String>().escape_debug())),
        }
    }

    pub fn name(&mut self) -> Parsed<Name> {
        if self.token != Token::Word || EZPC_KEYWORDS.contains(&self.text()) {
            return Err(self.expected("a name"));
        }
        let name = Name::written(self.text()).map_err(|why| Refusal::new(Cause::Limit, self.span, why));
        self.advance();
        name
    }

    /// `(a, b, c)`
    pub fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        self.expect("(")?;
        let mut items = Vec::new();
        while !self.eat(")") {
            if !items.is_empty() && !self.eat(",") {
                return Err(self.expected("`,` or `)`"));
            }
            items.push(item(self)?);
        }
        Ok(items)
    }

    pub fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        self.depth += 1;
        let parsed = self.within_nesting(0).and_then(|_| parse(self));
        self.depth -= 1;
        parsed
    }

    /// Gives back the height of a term here, if it is not too deep.
    pub fn within_nesting(&self, height: usize) -> Parsed<usize> {
        if self.depth + height > self.nesting {
            return Err(crate::ezpc::limits::too_deep(self.previous, self.nesting));
        }
        Ok(height)
    }
}
