//! Target programs in the notation of Figure 6.

use super::{ATOM, BATCH, PAGE, braces, branch, infix};
use crate::derivation::notation::{Doc, Pen, inline, render, verbatim};
use crate::ezpc::syntax::source::Loop;
use crate::ezpc::syntax::target::{Expr, ExprForm, Program, Stmt, StmtForm, size, span_of};
use crate::ezpc::syntax::{Const, Op, Type};
use crate::limits::Limit;
use crate::refusal::Refusal;
use std::fmt;

/// A layout takes a few hundred bytes for each term, and a declaration has a term for each element.
pub(crate) fn listing(statements: &[Stmt]) -> Result<String, Refusal> {
    const STEPS_A_TERM: usize = 50;
    match statements.chunks(BATCH).find(|batch| size(batch) > Limit::Steps.size() / STEPS_A_TERM) {
        Some(batch) => Err(Limit::Steps.passed(span_of(batch), "to list its target the program needs")),
        None => Ok(program(statements)),
    }
}

pub(crate) fn program(statements: &[Stmt]) -> String {
    let batch = |batch: &[Stmt]| render(PAGE, verbatim, |pen| pen.lines(block(pen, batch)));
    statements.chunks(BATCH).map(batch).collect::<Vec<_>>().join("\n")
}

fn block<'a>(pen: Pen<'a>, statements: &[Stmt]) -> Vec<Doc<'a>> {
    let line = |s: &Stmt| match &s.form {
        StmtForm::For(l) => loop_head(pen, l) + " " + braces(pen, block(pen, &l.body)),
        StmtForm::If(e, s1, s2) => branch(pen, expr(pen, e), block(pen, s1), block(pen, s2)),
        _ => head(pen, s) + ";",
    };
    statements.iter().map(line).collect()
}

/// A statement without the blocks inside it.
pub(crate) fn head<'a>(pen: Pen<'a>, s: &Stmt) -> Doc<'a> {
    match &s.form {
        StmtForm::Decl(tau, x, None) => ty(pen, *tau) + " " + pen.name(x.as_str()),
        StmtForm::Decl(tau, x, Some(e)) => ty(pen, *tau) + " " + pen.name(x.as_str()) + " = " + expr(pen, e),
        StmtForm::Assign(x, e) => pen.name(x.as_str()) + " := " + expr(pen, e),
        StmtForm::For(l) => loop_head(pen, l),
        StmtForm::Write(x, e1, e2) => {
            pen.name(x.as_str()) + expr(pen, e1).brackets() + " := " + expr(pen, e2)
        }
        StmtForm::If(e, ..) => pen.keyword("if") + " " + expr(pen, e).parens(),
        StmtForm::Out(e) => pen.keyword("out") + " " + expr(pen, e),
    }
}

fn loop_head<'a>(pen: Pen<'a>, l: &Loop<Stmt>) -> Doc<'a> {
    let x = || pen.name(l.counter.as_str());
    let control =
        x() + format!(" := {}; ", l.first) + x() + format!(" ≤ {}; ", l.last) + x() + " := " + x() + " + 1";
    pen.keyword("for") + control.parens()
}

/// `σ^ℓ` or `σ^ℓ[n]`
pub(crate) fn ty<'a>(pen: Pen<'a>, tau: Type) -> Doc<'a> {
    pen.keyword(tau.base.name()) + pen.superscript(tau.label) + tau.length.map(|n| pen.show(n).brackets())
}

pub(crate) fn constant<'a>(pen: Pen<'a>, c: Const) -> Doc<'a> {
    match c {
        Const::Bool(b) => pen.text(if b { "⊤" } else { "⊥" }),
        // The extension's literals show their types where a judgment or a declaration does.
        _ => pen.show(c.number()),
    }
}

pub(crate) fn operator<'a>(pen: Pen<'a>, op: Op) -> Doc<'a> {
    pen.text(if op == Op::Mult { "×" } else { op.name() })
}

pub(crate) fn expr<'a>(pen: Pen<'a>, e: &Expr) -> Doc<'a> {
    within(pen, e, 0)
}

/// `context` is the precedence that the surroundings demand.
fn within<'a>(pen: Pen<'a>, e: &Expr, context: u8) -> Doc<'a> {
    let call =
        |word, l| pen.keyword(word) + pen.subscript(l) + pen.arguments(e.operands().map(|e| expr(pen, e)));
    match &e.form {
        ExprForm::Const(c) => constant(pen, *c),
        ExprForm::Var(x) => pen.name(x.as_str()),
        ExprForm::Binary(op, label, e1, e2) => {
            let (level, symbol) = (op.precedence(), operator(pen, *op) + pen.subscript(label));
            infix(pen, context, *op, [within(pen, e1, level), symbol, within(pen, e2, level + 1)])
        }
        ExprForm::Cond(label, ..) => call("cond", label),
        ExprForm::Table(op, label, ..) => call(op.name(), label),
        ExprForm::Read(x, index) => pen.name(x.as_str()) + expr(pen, index).brackets(),
        ExprForm::Input(party, base, m) => {
            pen.keyword("input")
                + pen.subscript(party)
                + (pen.keyword(base.name()) + pen.superscript(m)).parens()
        }
        ExprForm::Coerce(e, m) => {
            let doc = within(pen, e, ATOM) + " ▷ " + pen.label(m.name());
            if context > 0 { doc.parens() } else { doc }
        }
        ExprForm::Array(es) if es.len() > 3 && es.iter().all(|e| *e == es[0]) => {
            (expr(pen, &es[0]) + ", …").brackets() + pen.subscript(es.len())
        }
        ExprForm::Array(es) => pen.commas(es.iter().map(|e| expr(pen, e))).nest(4).brackets(),
    }
}

impl fmt::Display for Program {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&program(&self.body))
    }
}

impl fmt::Display for Stmt {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&program(std::slice::from_ref(self)))
    }
}

impl fmt::Display for Expr {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&inline(|pen| expr(pen, self)))
    }
}
