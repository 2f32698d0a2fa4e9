//! Derivations and rules as LaTeX, with ebproof.

use super::Tree;
use super::notation::{Doc, Mark, Pen, render, verbatim};
use super::rulebook::Entry;
use super::symbols::{self, is_accent, lowered};
use super::view::{Notation, Shown};
use std::collections::VecDeque;
use unicode_width::UnicodeWidthStr;

const PACKAGES: &str = r"\usepackage{amsmath,amssymb,graphicx,ebproof}";

/// The most lines that one displayed tree has, well within a page.
const TALLEST: usize = 24;

/// In characters, as widths are estimated.
const GAP: usize = 4;
const NAME: usize = 4;

/// `body` as a document of its own, or as a fragment that says what it needs.
pub(crate) fn document(body: &str, fragment: bool) -> String {
    // Widths are estimated, so a tree that still comes out too wide is scaled down.
    let fit =
        r"\providecommand{\refsemfit}[1]{\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{#1}}";
    let body = format!("{fit}\n\\begingroup\\small\n{body}\\endgroup\n");
    if fragment {
        return format!("% Needs {PACKAGES}\n{body}");
    }
    let page = r"\usepackage[a4paper,margin=18mm]{geometry}";
    format!("\\documentclass{{article}}\n{page}\n{PACKAGES}\n\\begin{{document}}\n{body}\\end{{document}}\n")
}

/// The rules, under the headings of their sections.
pub(crate) fn rules(entries: &[Entry]) -> String {
    const WIDEST_ROW: usize = 70;
    let mut out = String::new();
    for section in entries.chunk_by(|a, b| a.section == b.section) {
        out +=
            &format!("\\subsection*{{{}}}\n\\begin{{center}}\\lineskip=3ex\n", escaped(section[0].section));
        for rule in section {
            let formula = |line: &str| math(usize::MAX / 2, |pen| pen.notation(line));
            let premises = rule.premises();
            let side_by_side =
                premises.iter().map(|premise| premise.width() + GAP).sum::<usize>() <= WIDEST_ROW;
            let mut premises: Vec<String> = premises.into_iter().map(formula).collect();
            if !side_by_side {
                premises = vec![format!(
                    r"\begin{{array}}[b]{{@{{}}c@{{}}}}{}\end{{array}}",
                    premises.join(r"\\{}")
                )];
            }
            out += "\\refsemfit{\\begin{prooftree}[center=false]\n";
            premises.iter().for_each(|premise| out += &format!("\\hypo{{{premise}}}\n"));
            out += &inference(premises.len(), rule.name, &formula(rule.conclusion()));
            out += "\\end{prooftree}}\\hskip 3em plus 1fil\n";
        }
        out += "\\end{center}\n";
    }
    out
}

pub(crate) struct Latex<'a, N: Notation> {
    pub notation: &'a N,
    pub tree: &'a Tree<N::Calculus>,
    /// Of the page, in characters.
    pub width: usize,
}

/// A tree that fits the page, with names in place of the subtrees that are cut from it.
struct Piece {
    formula: String,
    /// `None` for a premise with no bar over it.
    label: Option<String>,
    premises: Vec<Piece>,
    is_cut: bool,
    width: usize,
    height: usize,
}

impl<N: Notation> Latex<'_, N> {
    pub fn render(&self, shown: &Shown) -> String {
        let mut pending = VecDeque::from([self.piece(shown)]);
        let (mut out, mut displayed) = (String::new(), 0);
        while let Some(piece) = pending.pop_front() {
            let mut tree = String::new();
            write(piece, displayed, &mut pending, &mut tree);
            let is_whole = displayed == 0 && pending.is_empty();
            let name = if is_whole { String::new() } else { format!("${} =$\\quad", name(displayed)) };
            out += &format!(
                "\\begin{{center}}\\refsemfit{{{name}\\begin{{prooftree}}\n{tree}\\end{{prooftree}}}}\\end{{center}}\n"
            );
            displayed += 1;
        }
        out
    }

    fn piece(&self, shown: &Shown) -> Piece {
        let leaf = |formula: String, width: usize, height: usize| Piece {
            formula,
            label: None,
            premises: Vec::new(),
            is_cut: false,
            width,
            height,
        };
        let notation = |text: &str| math(usize::MAX / 2, |pen| pen.notation(text));
        let (id, label, premises) = match shown {
            Shown::Step { id, label, premises } => (*id, label, premises),
            Shown::Condition(condition) => return leaf(notation(condition), condition.width(), 1),
            Shown::Omitted(what) => {
                return leaf(
                    format!(r"\cdots\ \text{{\textit{{{}}}}}\ \cdots", escaped(what)),
                    what.len() + 6,
                    1,
                );
            }
            Shown::Failed(premise, found) => {
                let found = escaped(found);
                let formula = format!(
                    r"\boxed{{\begin{{array}}{{@{{}}c@{{}}}}{}\\\text{{\textbf{{fails:}} {found}}}\end{{array}}}}",
                    notation(premise)
                );
                return leaf(formula, premise.width().max(found.len() + 7), 3);
            }
        };
        let beside = label.width() + NAME + 2;
        let room = self.width.saturating_sub(beside).max(20);
        // Lines are broken by their length as text, which is about a fifth more than they take typeset.
        let wrap = room + room / 5;
        let plain = render(wrap, verbatim, |pen| self.notation.conclusion(pen, self.tree.step(id)));
        let own = plain.lines().map(typeset_width).max().unwrap_or(0);

        let mut premises: Vec<Piece> = premises.iter().map(|premise| self.piece(premise)).collect();
        let lines = plain.lines().count();
        let seen = |piece: &Piece| if piece.is_cut { (NAME, 1) } else { (piece.width, piece.height) };
        let row = |premises: &[Piece]| {
            premises.iter().map(|piece| seen(piece).0 + GAP).sum::<usize>().saturating_sub(GAP)
        };
        premises
            .iter_mut()
            .for_each(|piece| piece.is_cut = piece.label.is_some() && piece.height + lines > TALLEST);
        while row(&premises) > room {
            let uncut = premises.iter_mut().filter(|piece| piece.label.is_some() && !piece.is_cut);
            let Some(widest) = uncut.max_by_key(|piece| piece.width) else { break };
            widest.is_cut = true;
        }
        Piece {
            formula: math(wrap, |pen| self.notation.conclusion(pen, self.tree.step(id))),
            label: Some(label.clone()),
            is_cut: false,
            width: row(&premises).max(own) + label.width() * 3 / 4,
            height: lines + premises.iter().map(|piece| seen(piece).1).max().unwrap_or(0),
            premises,
        }
    }
}

/// Writes the tree that is displayed as number `displayed`, and queues what is cut from it.
fn write(piece: Piece, displayed: usize, pending: &mut VecDeque<Piece>, out: &mut String) {
    let Some(label) = &piece.label else { return *out += &format!("\\hypo{{{}}}\n", piece.formula) };
    let count = piece.premises.len();
    for premise in piece.premises {
        if premise.is_cut {
            pending.push_back(premise);
            *out += &format!("\\hypo{{{}}}\n", name(displayed + pending.len()));
        } else {
            write(premise, displayed, pending, out);
        }
    }
    *out += &inference(count, label, &piece.formula);
}

/// In digits. Spaces are thin, and the signs of scripts take no room.
fn typeset_width(line: &str) -> usize {
    line.width() - line.matches(['_', '^']).count() - line.matches(' ').count() / 2
}

fn name(number: usize) -> String {
    format!(r"\Pi_{{{number}}}")
}

fn inference(premises: usize, label: &str, conclusion: &str) -> String {
    format!("\\infer{{{premises}}}[\\textsf{{\\scriptsize {}}}]{{{conclusion}}}\n", escaped(label))
}

/// Notation in math mode, in an array if it takes several lines.
fn math(width: usize, write: impl for<'a> FnOnce(Pen<'a>) -> Doc<'a>) -> String {
    let lines: Vec<String> = render(width, spell, write).lines().map(spaced).collect();
    match lines.as_slice() {
        [line] => line.clone(),
        _ => format!("\\begin{{array}}[t]{{@{{}}l@{{}}}}{}\\end{{array}}", lines.join("\\\\\n\\quad{}")),
    }
}

/// Stands for a space of the notation until both of its neighbours are known.
const SPACE: char = '\u{a0}';

/// Math mode spaces relations and operators itself. This keeps the other spaces, as in `for x in`.
fn spaced(line: &str) -> String {
    let is_infix = |word: &str| {
        let is_symbol = |symbol: &str| {
            word.strip_prefix(symbol).is_some_and(|rest| rest.is_empty() || rest.starts_with('_'))
        };
        symbols::infix().chain([":", "<:", ":=", "=", "+", "<", ">"]).any(is_symbol)
    };
    let words: Vec<&str> = line.split(SPACE).filter(|word| !word.is_empty()).collect();
    let mut out = String::new();
    for (at, &word) in words.iter().enumerate() {
        if let Some(before) = at.checked_sub(1).map(|before| words[before]) {
            out += if is_infix(before) || is_infix(word) || before.ends_with(',') { " " } else { r"\ " };
        }
        out += match word {
            ":=" => r"\mathrel{:=}",
            "<:" => r"\mathrel{<:}",
            _ => word,
        };
    }
    out
}

fn spell(out: &mut String, mark: Option<Mark>, text: &str) {
    match mark {
        None => spell_symbols(out, text),
        Some(Mark::Name) if text.len() == 1 && text != "_" => out.push_str(text),
        Some(Mark::Name) if text.starts_with('"') => {
            *out += &format!(r"\text{{\texttt{{{}}}}}", escaped(text))
        }
        Some(Mark::Name) => *out += &format!(r"\mathit{{{}}}", escaped(text)),
        Some(Mark::Keyword) => *out += &format!(r"\mathsf{{{}}}", escaped(text)),
        Some(Mark::Label) => *out += &format!(r"\mathcal{{{text}}}"),
        Some(Mark::Numbered) => *out += &format!("{}_{{{}}}", &text[..1], &text[1..]),
        Some(Mark::Subscript | Mark::Superscript) => {
            let (sign, script) = text.split_at(1);
            *out += &format!("{sign}{{");
            let script = script.trim_matches(['(', ')']);
            spell(out, Some(Mark::Label).filter(|_| script.chars().all(char::is_uppercase)), script);
            out.push('}');
        }
    }
}

fn spell_symbols(out: &mut String, text: &str) {
    let mut chars = text.chars().peekable();
    while let Some(c) = chars.next() {
        let symbol = symbols::latex(c).map_or(c.to_string(), str::to_owned);
        if let Some(first) = lowered(c) {
            let rest: String =
                std::iter::from_fn(|| chars.next_if(|&c| lowered(c).is_some()).and_then(lowered)).collect();
            *out += &format!("_{{{first}{rest}}}");
        } else if let Some(accent) = chars.next_if(|&c| is_accent(c)).and_then(symbols::latex) {
            *out += &format!("{accent}{{{}}}", symbol.trim_end());
        } else if c == ' ' {
            out.push(SPACE);
        } else {
            out.push_str(&symbol);
        }
    }
}

/// Text that stays text.
fn escaped(text: &str) -> String {
    let mut out = String::new();
    for c in text.chars() {
        match c {
            '_' | '#' | '$' | '%' | '&' | '{' | '}' => out.extend(['\\', c]),
            '^' | '~' => out += &format!("\\{c}{{}}"),
            '`' => {}
            _ if c.is_ascii() && !"\\<>|".contains(c) => out.push(c),
            _ => {
                out += &format!(
                    "${}$",
                    symbols::latex(c)
                        .map_or(Some(c).filter(char::is_ascii).unwrap_or('?').to_string(), str::to_owned)
                )
            }
        }
    }
    out
}
