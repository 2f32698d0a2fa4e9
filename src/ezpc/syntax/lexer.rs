//! The tokens of `.ez`.

use logos::Logos;

#[derive(Logos, Clone, Copy, Debug, PartialEq)]
#[logos(skip r"[\s\u{feff}\u{200b}]+")]
#[logos(skip(r"//[^\r\n]*", allow_greedy = true))]
pub(super) enum Token {
    #[regex("uint|bool|u?int(32|64)", priority = 20)]
    Base,
    #[token("for")]
    For,
    #[token("in")]
    In,
    #[token("if")]
    If,
    #[token("else")]
    Else,
    #[token("out")]
    Out,
    #[token("cond")]
    Cond,
    #[token("input")]
    Input,
    #[token("true")]
    #[token("⊤")]
    True,
    #[token("false")]
    #[token("⊥")]
    False,
    #[regex("[A-Za-z_][A-Za-z0-9_]*")]
    Name,
    /// Letters are taken too, so that `12ab` is one bad number and not two tokens.
    #[regex("[0-9][A-Za-z0-9_]*")]
    #[regex("-[0-9]+i(32|64)")]
    Number,
    #[token("+")]
    Plus,
    #[token("*")]
    #[token("×")]
    Times,
    #[token(">")]
    Greater,
    #[token("|>")]
    #[token("▷")]
    Coerce,
    #[token(":=")]
    Assign,
    #[token("...")]
    #[token("..=")]
    #[token("…")]
    Through,
    #[token("..")]
    TwoDots,
    #[token("@")]
    At,
    #[token(",")]
    Comma,
    #[token(";")]
    Semicolon,
    #[token("(")]
    Open,
    #[token(")")]
    Close,
    #[token("[")]
    OpenBracket,
    #[token("]")]
    CloseBracket,
    #[token("{")]
    OpenBrace,
    #[token("}")]
    CloseBrace,
    /// A character that starts no token.
    Stray,
    End,
}
