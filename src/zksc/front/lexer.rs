//! The tokens of `.zksc`, and the features of today's language that the paper lacks.

use crate::cursor::{Lexicon, Tokens, skip_nested, syntax};
use crate::name::Name;
use crate::refusal::{Refusal, Span};
use logos::Logos;

#[derive(Logos, Clone, Copy, Debug, PartialEq)]
#[logos(skip r"[\s\u{feff}\u{200b}]+")]
#[logos(skip(r"//[^\r\n]*", allow_greedy = true))]
pub(super) enum Token {
    #[regex("[A-Za-z_][A-Za-z0-9_']*")]
    Word,
    /// Letters are taken too, so that `12ab` is one bad number and not two tokens.
    #[regex("[0-9][A-Za-z0-9_]*")]
    Number,
    #[regex(r#""([^"\\\n]|\\[^\n])*""#)]
    Text,
    #[regex(r"[-+*/%&|^!<>=@$,:;.()\[\]{}]|->|::|\.\.|[=!<>]=|&&|\|\||\+\+|\{##?|\.\(|[-+*/&|]\.")]
    Symbol,
    /// A comment that ends is skipped.
    #[token("/*", |lexer| skip_nested(lexer, b"/*", b"*/"))]
    EndlessComment,
    Stray,
    End,
}

const KEYWORDS: &[&str] = &[
    "_", "as", "bool", "else", "false", "fn", "for", "if", "in", "let", "list", "mut", "pub", "rec", "ref",
    "struct", "true", "type", "uint", "use", "where", "wire", "break", "continue", "extern", "impl", "match",
    "return", "sieve", "while", "zip",
];

/// Refuses, by name, the feature that a word or a symbol belongs to.
pub(super) fn unsupported(text: &str, span: Span) -> Option<Refusal> {
    let feature = match text {
        "unslice" | "flatten" | "unflatten" | "size" | "index_tensor" | "index_tensor_1" => "tensors",
        "challenge" | "Challenge" | "nonzero_challenge" | "Prob" => "challenges",
        "ExtendedArithmetic" | "PermutationCheck" | "ObliviousChoice" => "plugins",
        _ if text.starts_with("__") => "plugins",
        "call" | "callu" | "call_circom" => "calls of outside circuits",
        "extern" => "`extern fn`",
        "while" => "`while` loops",
        "match" => "`match`",
        "break" | "continue" | "return" => "early exits",
        "impl" | "self" | "Self" => "methods",
        "store" | "{##" => "the built-in `store` type",
        "int" | "bin" | "plain" | "bitwise" | "Ring" | "PostRing" | "PostConvertible" => "rings",
        "infix" | "infixl" | "infixr" => "operators of your own",
        _ => return None,
    };
    Some(lacking(span, feature))
}

pub(super) fn lacking(span: Span, feature: &str) -> Refusal {
    syntax(
        span,
        format!(
            "refsem does not support {feature}: today's ZK-SecreC has that feature, and the paper does not"
        ),
    )
}

impl Tokens for Token {
    const END: Token = Token::End;
    const STRAY: Token = Token::Stray;
}

impl Lexicon for Token {
    fn is_name(self, text: &str) -> bool {
        self == Token::Word && !KEYWORDS.contains(&text)
    }

    fn explain(self, text: &str, plain: Refusal) -> Refusal {
        match (self, text) {
            (Token::EndlessComment, _) => syntax(plain.0.span, "this comment does not end"),
            (_, "\"") => syntax(plain.0.span, "this string does not end on its line"),
            (_, "." | "=") if plain.0.message.starts_with("expected an expression") => {
                plain.help("a range is `a .. b`, which leaves out `b`")
            }
            (_, "&&" | "||") => plain.help("the boolean operators are `&`, `|` and `^`"),
            _ => unsupported(text, plain.0.span).unwrap_or(plain),
        }
    }
}

/// Whether the parser would read this as one name.
pub(super) fn is_name(x: Name) -> bool {
    let mut lexer = Token::lexer(x.as_str());
    lexer.next().is_some_and(|token| token.is_ok_and(|token| token.is_name(x.as_str())))
        && lexer.slice() == x.as_str()
}
