//! What the parser's cursor knows of `.ezpc`.

use crate::cursor::{Cursor, Lexicon, Parsed, Tokens, syntax};
use crate::ezpc::front::lexer::Token;
use crate::ezpc::front::names::EZPC_KEYWORDS;
use crate::refusal::Refusal;

pub(super) type Parser<'t> = Cursor<'t, Token>;

impl Tokens for Token {
    const END: Token = Token::End;
    const STRAY: Token = Token::Stray;
}

impl Lexicon for Token {
    fn is_name(self, text: &str) -> bool {
        self == Token::Word && !EZPC_KEYWORDS.contains(&text)
    }

    fn explain(self, text: &str, plain: Refusal) -> Refusal {
        match (self, text) {
            (Token::EndlessComment, _) => syntax(plain.0.span, "this comment does not end"),
            (_, "float" | "fl") => {
                syntax(plain.0.span, "`float` is not supported: only integers and booleans are")
            }
            (_, "#") => plain.help("run the C preprocessor first: `cpp -E -P FILE`"),
            (_, "!=") => plain.help("the language has no `!=`: write `!(a == b)`"),
            (_, ":") => plain.help("assignment is `=`"),
            (_, "_") => plain.help("a name has only letters and digits"),
            _ => plain,
        }
    }
}

impl Parser<'_> {
    /// `(a, b, c)`
    pub(super) fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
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
}
