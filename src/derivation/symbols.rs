//! The symbols of the notation, and how ASCII and LaTeX spell them.

use super::notation::Mark;

/// A symbol, its ASCII and its LaTeX.
const SYMBOLS: &[(char, &str, &str)] = &[
    ('⊢', "|-", r"\vdash "),
    ('⊨', "|=", r"\models "),
    ('↓', "-->", r"\downarrow "),
    ('⇓', "==>", r"\Downarrow "),
    ('⟹', "===>", r"\Longrightarrow "),
    ('→', "->", r"\longrightarrow "),
    ('⇒', "=>", r"\Rightarrow "),
    ('⇝', "~>", r"\rightsquigarrow "),
    ('↦', "|->", r"\mapsto "),
    ('↪', ">->", r"\hookrightarrow "),
    ('∼', "~", r"\sim "),
    ('▷', "|>", r"\mathbin{\triangleright}"),
    ('⊤', "true", r"\top "),
    ('⊥', "false", r"\bot "),
    ('×', "*", r"\times "),
    ('⊕', "Add", r"\oplus "),
    ('⊗', "Mult", r"\otimes "),
    ('≤', "<=", r"\le "),
    ('∈', "in", r"\in "),
    ('∉', "not in", r"\notin "),
    ('·', ".", r"{\cdot}"),
    ('…', "...", r"\ldots "),
    ('⋮', ":", r"\vdots "),
    ('✗', "FAILS:", ""),
    ('′', "'", "'"),
    ('″', "''", "''"),
    ('Γ', "Gamma", r"\Gamma "),
    ('ρ', "rho", r"\rho "),
    ('κ', "kappa", r"\kappa "),
    ('σ', "sigma", r"\sigma "),
    ('τ', "tau", r"\tau "),
    ('ψ', "psi", r"\psi "),
    ('δ', "delta", r"\delta "),
    ('π', "pi", r"\pi "),
    ('γ', "gamma", r"\gamma "),
    ('φ', "phi", r"\phi "),
    ('Φ', "Phi", r"\Phi "),
    ('ν', "nu", r"\nu "),
    ('ε', "eps", r"\epsilon "),
    ('⟦', "[[", r"[\!["),
    ('⟧', "]]", r"]\!]"),
    ('⟨', "<", r"\langle "),
    ('⟩', ">", r"\rangle "),
    ('⊇', ">=", r"\supseteq "),
    ('∪', "U", r"\cup "),
    ('∅', "{}", r"\emptyset "),
    ('≠', "!=", r"\ne "),
    ('∀', "forall ", r"\forall "),
    ('−', "-", "-"),
    ('¬', "!", r"\neg "),
    ('â', "a^", r"\hat{a}"),
    ('ĉ', "c^", r"\hat{c}"),
    ('î', "i^", r"\hat{\imath}"),
    ('ŝ', "s^", r"\hat{s}"),
    ('$', "$", r"\$"),
    ('%', "%", r"\mathbin{\%}"),
    ('&', "&", r"\mathbin{\&}"),
    ('^', "^", r"\oplus "),
    ('ℓ', "l", r"\ell "),
    ('ẽ', "e~", r"\tilde{e}"),
    ('ṽ', "v~", r"\tilde{v}"),
    ('\u{303}', "~", r"\tilde"),
    ('\u{302}', "^", r"\hat"),
    ('─', "-", ""),
    ('│', "|", ""),
    ('├', "+", ""),
    ('└', "`", ""),
    ('|', "|", r"\mid "),
    ('\\', "\\", r"\setminus "),
    ('{', "{", r"\{"),
    ('}', "}", r"\}"),
    ('?', "?", r"{?}"),
];

/// The character that a subscript character lowers.
pub(crate) fn lowered(c: char) -> Option<char> {
    match c {
        '₀'..='₉' => char::from_digit(c as u32 - '₀' as u32, 10),
        'ᵢ' => Some('i'),
        'ₖ' => Some('k'),
        'ₙ' => Some('n'),
        '₋' => Some('-'),
        _ => None,
    }
}

pub(crate) fn is_accent(c: char) -> bool {
    matches!(c, '\u{302}' | '\u{303}')
}

pub(crate) fn latex(c: char) -> Option<&'static str> {
    SYMBOLS.iter().find(|symbol| symbol.0 == c).map(|symbol| symbol.2)
}

/// The LaTeX of the relations and the binary operators.
pub(crate) fn infix() -> impl Iterator<Item = &'static str> {
    "⊢⊨↓⇓⟹→⇒⇝↦↪∼▷×⊕≤∈∉⊇∪≠…|\\".chars().filter_map(latex)
}

pub(crate) fn ascii(out: &mut String, _: Option<Mark>, text: &str) {
    for c in text.chars() {
        match SYMBOLS.iter().find(|symbol| !c.is_ascii() && symbol.0 == c) {
            Some(symbol) => out.push_str(symbol.1),
            None => out.push(lowered(c).or(Some(c).filter(char::is_ascii)).unwrap_or('?')),
        }
    }
}
