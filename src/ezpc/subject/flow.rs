//! Which outputs of an elaborated program no input reaches.

use crate::ezpc::syntax::source::{Expr, ExprForm, Program, StmtForm};
use crate::ezpc::syntax::{Const, Name};
use crate::refusal::Span;
use rustc_hash::FxHashSet;

/// A variable, or an element at its literal index.
type Cell = (Name, Option<Const>);

fn literal(index: &Expr) -> Option<Const> {
    if let ExprForm::Const(c) = index.form { Some(c) } else { None }
}

fn is_reached(e: &Expr, reached: &FxHashSet<Cell>) -> bool {
    match &e.form {
        ExprForm::Input(..) => true,
        ExprForm::Var(x) => reached.contains(&(*x, None)),
        ExprForm::Read(x, index) => reached.contains(&(*x, literal(index))),
        _ => e.operands().any(|operand| is_reached(operand, reached)),
    }
}

/// The places of those that are secret by their type.
pub(super) fn constant_outputs(elaborated: &Program) -> Vec<Span> {
    let (mut reached, mut places) = (FxHashSet::default(), Vec::new());
    for s in &elaborated.body {
        let (cell, e) = match &s.form {
            StmtForm::Assign(x, e) => ((*x, None), e),
            StmtForm::Write(x, index, e) => ((*x, literal(index)), e),
            StmtForm::Out(e) => {
                let is_public = literal(e).is_some() && e.choice.coercions.is_empty();
                places.extend((!is_public && !is_reached(e, &reached)).then_some(s.span));
                continue;
            }
            StmtForm::Decl(..) | StmtForm::For(_) | StmtForm::If(..) => continue,
        };
        let _ = if is_reached(e, &reached) { reached.insert(cell) } else { reached.remove(&cell) };
    }
    places
}
