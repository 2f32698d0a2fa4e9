//! Printed core programs in the public compiler's spelling. It works on text, so that it serves ill-typed ones too.

use std::collections::BTreeSet;

/// The public input that says which program of a batch runs.
pub(super) const SELECTOR: &str = "refsem_case";

/// The modulus of `u64`, which the compiler has for bounds and indices where the paper has `uint`.
const INDEX: &str = "[0x10000000000000000]";

/// Each word, and each character between words, with the text after it.
fn pieces(text: &str) -> impl Iterator<Item = (&str, &str)> {
    let mut rest = text;
    std::iter::from_fn(move || {
        let word = rest.find(|c: char| !c.is_ascii_alphanumeric() && !"_'".contains(c)).unwrap_or(rest.len());
        let piece;
        (piece, rest) = rest.split_at(word.max(rest.chars().next()?.len_utf8()));
        Some((piece, rest))
    })
}

/// Whether it has only functions, as the printer writes them, with `main` last. Any other is sent as it is.
pub(super) fn is_plain(program: &str) -> bool {
    program.rsplit("fn ").next().is_some_and(|last| last.starts_with("main() {"))
        && !program.contains("//")
        && pieces(program).all(|(word, _)| !["where", "use", "type", "struct", "u64"].contains(&word))
}

/// What a plain program uses that the compiler lacks.
pub(super) fn beyond_subset(program: &str) -> Option<&'static str> {
    let own = [("given ", "`given`"), ("append(", "`append`"), ("require(", "`require`")];
    own.into_iter().find(|(text, _)| is_plain(program) && program.contains(text)).map(|(_, what)| what)
}

/// The compiler wants each function to name its fields and conversions.
fn predicates(program: &str) -> String {
    let modulus = |(word, rest): (&str, &'_ str)| {
        ["uint", "bool"]
            .contains(&word)
            .then(|| Some(rest.strip_prefix('[')?.split(']').next()?.to_owned()))?
    };
    let moduli: BTreeSet<String> = pieces(program).filter_map(modulus).collect();
    let pairs = moduli
        .iter()
        .flat_map(|n| moduli.iter().filter(move |m| n != *m).map(move |m| format!("Convertible[{n}, {m}]")));
    let all: Vec<String> = moduli.iter().map(|n| format!("Field[{n}]")).chain(pairs).collect();
    if all.is_empty() { String::new() } else { format!("where {} ", all.join(", ")) }
}

/// With `prefix` before the name of each function. `main` drops its value, which the compiler wants to be `()`.
fn functions(program: &str, prefix: &str, predicates: &str) -> String {
    let names: Vec<&str> = pieces(program)
        .filter(|(word, _)| *word == "fn")
        .filter_map(|(_, rest)| rest.trim_start().split('(').next())
        .collect();
    let (mut text, mut is_in_signature, mut is_main) = (String::new(), false, false);
    for (piece, rest) in pieces(program) {
        match piece {
            "fn" => (is_in_signature, is_main) = (true, rest.starts_with(" main(")),
            "{" if std::mem::take(&mut is_in_signature) => {
                text.extend([predicates, if is_main { "{ " } else { "" }])
            }
            _ if names.contains(&piece) && rest.starts_with('(') => text += prefix,
            _ => {}
        }
        text += piece;
        text += if ["uint", "bool"].contains(&piece) && !rest.starts_with('[') { INDEX } else { "" };
    }
    text + "; {} }\n"
}

pub(super) fn respelled(program: &str) -> String {
    if is_plain(program) { functions(program, "", &predicates(program)) } else { program.to_owned() }
}

/// Plain programs as one.
pub(super) fn batch<'p>(programs: impl Iterator<Item = &'p str> + Clone) -> String {
    let (mut text, mut calls) = (String::new(), String::new());
    for (at, program) in programs.clone().enumerate() {
        text += &functions(program, &format!("case{at}_"), &predicates(program));
        calls += &format!("  if (chosen == {at}) {{ case{at}_main(); }};\n");
    }
    let predicates = predicates(&programs.collect::<String>());
    format!(
        "{text}fn main() {predicates}{{\n  let chosen : uint{INDEX} $pre @public = get_public(\"{SELECTOR}\");\n{calls}}}\n"
    )
}
