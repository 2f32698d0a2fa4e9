//! Lowered functions in the languages of other compilers. Each compiler has a file with its table, its modes and its
//! spelling of each form, as a template. docs/other-compilers.md gives the source of each entry in the tables.

mod garble;
mod mp_spdz;
mod noir;
mod rust_like;
mod spu;
mod zokrates;

pub(crate) use noir::older_noir;

use crate::derivation::notation::{Doc, Pen, render, verbatim};
use crate::ezpc::lower::{Expression, Form, Function, Statement, Table};
use crate::ezpc::pipeline::Case;
use crate::ezpc::syntax::print::PAGE;
use crate::ezpc::syntax::{Base, Const, Operator};
use crate::named::named_enum;
use crate::refusal::Refusal;

named_enum! {
    "compiler",
    #[derive(Clone, Copy, Debug, PartialEq)]
    pub(crate) enum Compiler {
        MpSpdz = "mp-spdz",
        Spu = "spu",
        Garble = "garble",
        Noir = "noir",
        Zokrates = "zokrates",
    }
}

/// A way to run a compiler that compiles differently from the others.
#[derive(Clone)]
pub(crate) struct Mode {
    pub name: &'static str,
    pub table: Table,
    pub print: fn(&Function, mode: &str) -> String,
}

impl Compiler {
    /// In the first mode that has its types and operators.
    pub fn program(self, case: &Case) -> Result<String, Refusal> {
        let mut refusals = Vec::new();
        for mode in self.modes() {
            match mode.table.lower(case) {
                Ok(function) => return Ok((mode.print)(&function, mode.name)),
                Err(refusal) => refusals.push((mode.table.scalar(Base::Uint, case.width).is_ok(), refusal)),
            }
        }
        // A mode of the right width has the more telling reason.
        refusals.sort_by_key(|(has_width, _)| *has_width);
        Err(refusals.swap_remove(refusals.len() - 1).1)
    }
    pub fn modes(self) -> Vec<Mode> {
        match self {
            Compiler::MpSpdz => mp_spdz::modes(),
            Compiler::Spu => spu::modes(),
            Compiler::Garble => garble::modes(),
            Compiler::Noir => noir::modes(),
            Compiler::Zokrates => zokrates::modes(),
        }
    }
}

/// In a template, `#0` is the first operand, `$0` is that in parentheses unless it is atomic, and `@0` is the first
/// block, on lines of its own. A line may break at `¶`, which is otherwise a space.
trait Spelling {
    /// Whether a line may break only inside brackets, and a block is never empty.
    const IS_PYTHON: bool = false;

    fn expression(&self, e: &Expression) -> String;

    /// The operands are the index if there is one, and then the value or the guard.
    fn statement(&self, s: &Statement) -> String;
}

/// The function, whose body is `@0`, and whose results are `#0` together and from `#1` on by themselves.
fn text<S: Spelling>(spelling: &S, template: &str, function: &Function) -> String {
    render(PAGE, verbatim, |pen| {
        let mut results: Vec<_> =
            function.returns.iter().map(|it| expression(pen, spelling, &it.expression)).collect();
        results.insert(0, (pen.commas(results.iter().map(|(doc, _)| doc.clone())).nest(4), true));
        let body =
            Some(&function.body).filter(|body| !body.is_empty()).map(|body| block(pen, spelling, body));
        filled(pen, template, &results, &[body])
    })
}

fn filled<'a>(
    pen: Pen<'a>,
    template: &str,
    operands: &[(Doc<'a>, bool)],
    blocks: &[Option<Doc<'a>>],
) -> Doc<'a> {
    let line = |line: &str| {
        let (mut doc, mut rest) = (pen.nil(), line.trim_start());
        let indent = line.len() - rest.len();
        while let Some((before, after)) = rest.find(['#', '$', '@', '¶']).map(|at| rest.split_at(at)) {
            let (mark, after) = after.chars().next().map(|mark| (mark, &after[mark.len_utf8()..]))?;
            let digits = if mark == '¶' { 0 } else { after.bytes().take_while(u8::is_ascii_digit).count() };
            doc += pen.text(before.to_owned());
            doc += match (mark, after[..digits].parse::<usize>().ok()) {
                ('¶', _) => pen.line(),
                (_, None) => pen.show(mark),
                ('@', Some(nth)) => blocks[nth].clone()?,
                ('$', Some(nth)) if !operands[nth].1 => operands[nth].0.clone().parens(),
                (_, Some(nth)) => operands[nth].0.clone(),
            };
            rest = &after[digits..];
        }
        Some(pen.text(" ".repeat(indent)) + (doc + pen.text(rest.to_owned())).nest(indent as isize))
    };
    pen.lines(template.lines().filter_map(line))
}

/// With whether it is atomic.
fn expression<'a, S: Spelling>(pen: Pen<'a>, spelling: &S, e: &Expression) -> (Doc<'a>, bool) {
    let template = spelling.expression(e);
    let operands: Vec<_> = e.operands().into_iter().map(|e| expression(pen, spelling, e)).collect();
    if template == "#0" {
        return operands[0].clone();
    }
    let mut depth = 0;
    let is_loose = |c: char| {
        depth += i32::from("([{".contains(c)) - i32::from(")]}".contains(c));
        depth == 0 && " ¶-!~".contains(c)
    };
    (filled(pen, &template, &operands, &[]).nest(4).group(), !template.chars().any(is_loose))
}

fn block<'a, S: Spelling>(pen: Pen<'a>, spelling: &S, statements: &[Statement]) -> Doc<'a> {
    pen.lines(statements.iter().map(|s| {
        let (operands, blocks) = match s {
            Statement::Let { value, .. } => (vec![value], vec![]),
            Statement::Assign { index, value, .. } => (index.iter().chain([value]).collect(), vec![]),
            Statement::For { body, .. } => (vec![], vec![body]),
            Statement::If { guard, yes, no, .. } => (vec![guard], vec![yes, no]),
        };
        let operand = |e| match expression(pen, spelling, e) {
            (doc, false) if S::IS_PYTHON => {
                let if_broken = |bracket| pen.text(bracket).flat_alt(pen.nil());
                ((if_broken("(") + doc + if_broken(")")).group(), false)
            }
            other => other,
        };
        let inner = |inner: &Vec<Statement>| match inner.is_empty() {
            true => S::IS_PYTHON.then(|| pen.text("pass")),
            false => Some(block(pen, spelling, inner)),
        };
        let (operands, blocks): (Vec<_>, Vec<_>) =
            (operands.into_iter().map(operand).collect(), blocks.into_iter().map(inner).collect());
        filled(pen, &spelling.statement(s), &operands, &blocks)
    }))
}

/// `$0 + $1`, and so on as in C.
fn infix(op: Operator) -> String {
    let symbol = match op {
        Operator::Add => "+",
        Operator::Sub => "-",
        Operator::Mul => "*",
        Operator::Div => "/",
        Operator::Rem => "%",
        Operator::Pow => "**",
        Operator::Eq => "==",
        Operator::Lt => "<",
        Operator::Le => "<=",
        Operator::Gt => ">",
        Operator::Ge => ">=",
        Operator::And => "&",
        Operator::Or => "|",
        Operator::Xor => "^",
        Operator::Shl => "<<",
        Operator::Shr => ">>",
        Operator::Ushr => ">>>",
        Operator::Cast => "as",
    };
    format!("$0¶{symbol} $1")
}

/// All but these.
fn operators_without(absent: &[Operator]) -> Vec<Operator> {
    Operator::ALL.iter().copied().filter(|op| !absent.contains(op)).collect()
}

fn literal_of(e: &Expression) -> Option<Const> {
    if let Form::Literal(c) = e.form { Some(c) } else { None }
}

fn listed(items: impl IntoIterator<Item = impl ToString>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", ")
}

/// The one item, or a tuple of several.
fn tuple(function: &Function, items: &str) -> String {
    if function.returns.len() == 1 { items.to_owned() } else { format!("({items})") }
}
