//! What each edit does to a case.

use super::{Edit, ExpressionEdit, StatementEdit, VariableEdit};
use crate::ezpc::pipeline::Case;
use crate::ezpc::syntax::source::{Choice, Expr, ExprForm, Program, Stmt, StmtForm};
use crate::ezpc::syntax::walk::{visit_exprs_mut, visit_stmts, visit_stmts_mut};
use crate::ezpc::syntax::{Const, Name, Party, Width};

pub(super) fn apply(case: &mut Case, edit: &Edit) {
    let body = &mut case.program.body;
    let mut passed = 0;
    let mut is_number = |number: usize| {
        passed += 1;
        passed - 1 == number
    };
    match *edit {
        Edit::ZeroSeed => case.seed = 0,
        Edit::EraseChoices => case.program.erase_choices(),
        Edit::EraseLabels => case.program.erase_labels(),
        Edit::Width(bits) => narrow(case, Width::clamped(bits)),
        Edit::Remove(number, ref range) => visit_blocks(body, &mut |block| {
            if is_number(number) {
                block.drain(range.clone());
            }
        }),
        Edit::Unwrap { block: number, at, inner } => visit_blocks(body, &mut |block| {
            if is_number(number) {
                let statements = unwrapped(&block[at], inner);
                block.splice(at..=at, statements);
            }
        }),
        Edit::Variable(x, edit) => edit_variable(&mut case.program, x, edit),
        Edit::Statement(number, edit) => visit_stmts_mut(body, &mut |s| {
            if is_number(number) {
                edit_statement(s, edit);
            }
        }),
        Edit::Expression(number, edit) => visit_exprs_mut(body, &mut |e| {
            if is_number(number) {
                edit_expression(e, edit);
            }
        }),
        Edit::Literals(c, step) => visit_exprs_mut(body, &mut |e| {
            if e.form == ExprForm::Const(c) {
                e.form = ExprForm::Const(step.constant(c));
            }
        }),
        Edit::Input(party, at, step) => case.inputs[party][at] = step.constant(case.inputs[party][at]),
    }
}

pub(super) fn visit_blocks(block: &mut Vec<Stmt>, f: &mut impl FnMut(&mut Vec<Stmt>)) {
    f(block);
    block.iter_mut().flat_map(Stmt::blocks_mut).for_each(|inner| visit_blocks(inner, f));
}

/// A branch, or a loop's last iteration.
fn unwrapped(s: &Stmt, inner: usize) -> Vec<Stmt> {
    let mut block = s.blocks().nth(inner).cloned().unwrap_or_default();
    if let StmtForm::For(l) = &s.form {
        replace_reads(&mut block, l.counter, &Expr::uint(l.last));
    }
    block
}

fn replace_reads(block: &mut [Stmt], x: Name, by: &Expr) {
    fn replace(e: &mut Expr, x: Name, by: &Expr) {
        match e.form {
            ExprForm::Var(y) | ExprForm::Read(y, _) if y == x => *e = by.clone(),
            _ => e.operands_mut().for_each(|operand| replace(operand, x, by)),
        }
    }
    visit_stmts_mut(block, &mut |s| s.exprs_mut().for_each(|e| replace(e, x, by)));
}

/// Large numbers become the largest that fits, which keeps their order.
fn narrow(case: &mut Case, width: Width) {
    let fit = |n: &mut u64| *n = width.largest().min(*n);
    let fit_constant = |c: &mut Const| {
        if let Const::Uint(n) = c {
            fit(n);
        }
    };
    case.width = width;
    let given = case.program.givens.iter_mut().flat_map(|x| &mut x.value);
    given.chain(&mut case.inputs.one).chain(&mut case.inputs.two).for_each(fit_constant);
    visit_stmts_mut(&mut case.program.body, &mut |s| {
        if let StmtForm::For(l) = &mut s.form {
            [&mut l.first, &mut l.last].into_iter().for_each(fit);
        }
    });
    visit_exprs_mut(&mut case.program.body, &mut |e| {
        if let ExprForm::Const(c) = &mut e.form {
            fit_constant(c);
        }
    });
}

fn edit_variable(program: &mut Program, x: Name, edit: VariableEdit) {
    let Program { givens, body } = program;
    let given = givens.iter().position(|given| given.name == x);
    let shorter = |length: &mut Option<u32>| match edit {
        VariableEdit::Length(step) => *length = length.map(|n| step.number(n.into()) as u32),
        _ => *length = None,
    };
    match (edit, given) {
        (VariableEdit::Zero | VariableEdit::Inline, _) => {
            let mut value = given.map(|at| Const::zero(givens.remove(at).ty.base).into());
            visit_stmts(body, &mut |s| match (&s.form, edit) {
                (StmtForm::Decl(shape, y, _), _) if *y == x => value = Some(Const::zero(shape.base).into()),
                (StmtForm::Assign(y, e) | StmtForm::Write(y, _, e), VariableEdit::Inline) if *y == x => {
                    value = Some(e.clone())
                }
                _ => {}
            });
            let concerns_x =
                |s: &Stmt| s.written() == Some(x) || matches!(s.form, StmtForm::Decl(_, y, _) if y == x);
            visit_blocks(body, &mut |block| block.retain(|s| !concerns_x(s)));
            replace_reads(body, x, &value.unwrap_or(Expr::uint(0)));
        }
        (VariableEdit::Scalar | VariableEdit::Length(_), _) => {
            if let Some(given) = given.map(|at| &mut givens[at]) {
                shorter(&mut given.ty.length);
                given.value.resize(given.ty.length.unwrap_or(1) as usize, Const::zero(given.ty.base));
            }
            let to_scalar = matches!(edit, VariableEdit::Scalar);
            visit_stmts_mut(body, &mut |s| match &mut s.form {
                StmtForm::Decl(shape, y, _) if *y == x => shorter(&mut shape.length),
                StmtForm::Write(y, _, e) if *y == x && to_scalar => s.form = StmtForm::Assign(x, e.clone()),
                _ => {}
            });
            if to_scalar {
                replace_reads(body, x, &ExprForm::Var(x).into());
            }
        }
        (VariableEdit::Declare, Some(at)) => {
            let given = givens.remove(at);
            let first =
                given.value.first().filter(|_| given.ty.is_scalar()).map(|&c| StmtForm::Assign(x, c.into()));
            let declaration = StmtForm::Decl(given.ty.shape(), x, Some(given.ty.label));
            body.splice(..0, [declaration].into_iter().chain(first).map(Stmt::from));
        }
        (VariableEdit::GivenValue(step), Some(at)) => {
            givens[at].value.iter_mut().for_each(|c| *c = step.constant(*c))
        }
        (VariableEdit::Declare | VariableEdit::GivenValue(_), None) => {}
    }
}

fn edit_statement(s: &mut Stmt, edit: StatementEdit) {
    match (edit, &mut s.form) {
        (StatementEdit::Output(nth), _) => {
            let output = s.exprs().nth(nth).cloned().map(StmtForm::Out);
            s.form = output.unwrap_or_else(|| s.form.clone());
        }
        (StatementEdit::DropLabel, StmtForm::Decl(_, _, label)) => *label = None,
        (StatementEdit::First(step), StmtForm::For(l)) => {
            l.first = step.number(l.first).max(l.last.min(l.first))
        }
        (StatementEdit::Last(step), StmtForm::For(l)) => l.last = step.number(l.last),
        (StatementEdit::FromZero, StmtForm::For(l)) => {
            (l.first, l.last) = (0, l.last.saturating_sub(l.first))
        }
        (StatementEdit::SwapBranches, StmtForm::If(e, s1, s2)) => {
            std::mem::swap(s1, s2);
            *e = Const::Bool(true).into();
        }
        _ => {}
    }
}

fn edit_expression(e: &mut Expr, edit: ExpressionEdit) {
    match (edit, &mut e.form) {
        (ExpressionEdit::Const(c), _) => *e = c.into(),
        (ExpressionEdit::Operand(nth), _) => {
            let operand = e.operands().nth(nth).cloned();
            *e = operand.unwrap_or_else(|| e.clone());
        }
        (ExpressionEdit::Input(base), _) => *e = ExprForm::Input(Party::One, base).into(),
        (ExpressionEdit::DropChoice, _) => e.choice = Choice::default(),
        (ExpressionEdit::DropCoercion, _) => drop(e.choice.coercions.pop()),
        (ExpressionEdit::Literal(step), ExprForm::Const(c)) => *c = step.constant(*c),
        (ExpressionEdit::Literal(_), _) => {}
    }
}
