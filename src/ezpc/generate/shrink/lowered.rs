//! Shrinking a case that a peer gets as a function. Each test costs a compilation, so the edits use the values that
//! the expressions are known to have, and the boldest come first. A case is also made plain, with parameters for
//! literals, unsigned types and simple operators, so that what it still uses is what its fault needs.

use super::apply::{apply, visit_blocks};
use super::{Edit, ExpressionEdit, with_inputs_in_line};
use crate::ezpc::lower::Table;
use crate::ezpc::lower::survey::{Survey, written};
use crate::ezpc::pipeline::Case;
use crate::ezpc::syntax::source::{Expr, ExprForm, Program, Stmt, StmtForm};
use crate::ezpc::syntax::walk::{size, visit_exprs, visit_exprs_mut, visit_stmts};
use crate::ezpc::syntax::{Base, Const, Name, Operator};
use crate::harness::Shrink;

/// Above this many terms, only statements are removed and operators tried alone: the other edits are too many.
const MOST_TERMS: usize = 150;

/// The smallest first.
pub(super) fn smaller(case: &Case) -> impl Iterator<Item = Case> + use<> {
    let (bound, mut candidates) = (measure(case), Vec::new());
    let mut offer = |mut edited: Case| {
        let Program { givens, body } = &mut edited.program;
        givens.retain(|x| is_read(body, x.name) || written(&[body]).contains(&x.name));
        let measured = with_inputs_in_line(edited).and_then(|edited| Some((measure(&edited)?, edited)));
        candidates.extend(measured.filter(|(measure, _)| Some(measure) < bound.as_ref()));
    };
    let is_small = size(&case.program.body) <= MOST_TERMS;
    for edit in case.edits() {
        let is_wanted = match edit {
            Edit::Expression(_, ExpressionEdit::Input(_) | ExpressionEdit::Const(_)) => false,
            Edit::Remove(..) | Edit::Unwrap { .. } => true,
            _ => is_small,
        };
        if is_wanted {
            let mut edited = case.clone();
            apply(&mut edited, &edit);
            let live = without_dead_code(edited.clone());
            if live.program.body != edited.program.body {
                offer(live);
            }
            offer(edited);
        }
    }
    if let Ok(survey) = Survey::of(case) {
        for e in survey.expressions().filter(|e| e.operands().next().is_some()) {
            [1, 2, usize::MAX].into_iter().for_each(|depth| offer(alone(case, &survey, e, depth)));
        }
        survey
            .expressions()
            .filter(|_| is_small)
            .flat_map(|e| replacements(case, &survey, e))
            .for_each(&mut offer);
    }
    if is_small {
        with_other_types(case).chain(with_other_numbers(case)).for_each(&mut offer);
    }
    candidates.sort_by_key(|(measure, _)| *measure);
    let mut seen = rustc_hash::FxHashSet::default();
    candidates.into_iter().map(|(_, case)| case).filter(move |case| seen.insert(format!("{case:?}")))
}

fn measure(case: &Case) -> Option<[usize; 6]> {
    let (survey, table) = (Survey::of(case).ok()?, Table::default());
    let [mut terms, mut uses, mut kinds, mut digits] = [0; 4];
    let mut number = |n: i128| {
        let magnitude = n.unsigned_abs();
        digits +=
            (2 * (128 - magnitude.leading_zeros()) + magnitude.count_ones()) as usize + usize::from(n < 0);
    };
    visit_stmts(&case.program.body, &mut |s| {
        terms += 2 + 2 * s.blocks().filter(|block| !block.is_empty()).count();
        match &s.form {
            StmtForm::Decl(shape, ..) => shape.length.into_iter().for_each(|n| number(n.into())),
            StmtForm::For(l) => [l.first, l.last].into_iter().for_each(|n| number(n.into())),
            _ => {}
        }
    });
    visit_exprs(&case.program.body, &mut |e| {
        terms += 1 + e.operands().count();
        if let ExprForm::Const(c) = e.form {
            number(c.number());
        }
    });
    for e in survey.expressions() {
        uses += table.uses(e, &survey).len();
        kinds += Base::ALL.iter().position(|&base| base == survey[e].base()).unwrap_or(0) * 100;
        kinds += usize::from(survey[e].base().is_signed()) * 1000
            + e.operation().map_or(0, |(op, ..)| op as usize);
    }
    let given = case.program.givens.iter().flat_map(|x| &x.value);
    let values =
        given.chain(&case.inputs.one).chain(&case.inputs.two).inspect(|c| number(c.number())).count();
    Some([terms, uses, kinds, case.width.bits() as usize, values, digits])
}

fn is_read(block: &[Stmt], x: Name) -> bool {
    let mut found = false;
    visit_stmts(block, &mut |s| found |= s.exprs().any(|e| e.mentions(x)));
    found
}

fn without_dead_code(mut case: Case) -> Case {
    loop {
        let before = case.program.body.clone();
        visit_blocks(&mut case.program.body, &mut |block| {
            block.retain(|s| match &s.form {
                StmtForm::Decl(_, x, _) | StmtForm::Assign(x, _) | StmtForm::Write(x, ..) => {
                    is_read(&before, *x)
                }
                StmtForm::For(_) | StmtForm::If(..) => s.blocks().any(|block| !block.is_empty()),
                StmtForm::Out(_) => true,
            })
        });
        if case.program.body == before {
            return case;
        }
    }
}

/// A program that only outputs `e`, with values in place of its variables and of all below that depth.
fn alone(case: &Case, survey: &Survey, e: &Expr, depth: usize) -> Case {
    fn pinned(program: &mut Program, survey: &Survey, e: &Expr, depth: usize) -> Expr {
        match e.operation() {
            Some((Operator::Cast, e1, _)) if depth > 0 => Expr::table(
                Operator::Cast,
                pinned(program, survey, e1, depth - 1),
                Const::zero(survey[e].base()).into(),
            ),
            _ if depth > 0 && e.operands().count() > 1 => {
                let mut copy = e.clone();
                copy.operands_mut()
                    .zip(e.operands())
                    .for_each(|(to, e)| *to = pinned(program, survey, e, depth - 1));
                copy
            }
            _ if survey[e].secret => program.give(vec![survey[e].value], None),
            _ => survey[e].value.into(),
        }
    }
    let mut program = Program::default();
    let output = StmtForm::Out(pinned(&mut program, survey, e, depth));
    program.body.push(output.into());
    Case { program, ..case.clone() }
}

/// The case with `e` as its value or zero, as a parameter, or with a simpler operator.
fn replacements(case: &Case, survey: &Survey, e: &Expr) -> Vec<Case> {
    let (value, mut position, mut passed) = (survey[e].value, 0, 0);
    visit_exprs(&case.program.body, &mut |other| {
        passed += 1;
        position = if std::ptr::eq(e, other) { passed } else { position };
    });
    let with = |by: &dyn Fn(&mut Program) -> Expr| {
        let (mut edited, mut passed) = (case.clone(), 0);
        let by = by(&mut edited.program);
        visit_exprs_mut(&mut edited.program.body, &mut |e| {
            passed += 1;
            if passed == position {
                *e = by.clone();
            }
        });
        edited
    };
    let mut all = vec![with(&|_| value.into()), with(&|program| program.give(vec![value], None))];
    all.push(with(&|_| Const::zero(value.base()).into()));
    all.extend(all.clone().into_iter().map(without_dead_code));
    if let Some((op, e1, e2)) = e.operation() {
        let simple = [Operator::Add, Operator::Eq, Operator::Lt, Operator::And, Operator::Div, Operator::Shr];
        let others =
            simple.into_iter().filter(|other| other.signature() == op.signature() || *other == Operator::Add);
        all.extend(others.map(|other| with(&|_| Expr::table(other, e1.clone(), e2.clone()))));
    }
    all
}

/// Changes each literal, and each value of a given variable.
fn change_numbers(case: &mut Case, mut change: impl FnMut(&mut Const)) {
    case.program.givens.iter_mut().flat_map(|x| &mut x.value).for_each(&mut change);
    visit_exprs_mut(&mut case.program.body, &mut |e| {
        if let ExprForm::Const(c) = &mut e.form {
            change(c);
        }
    });
}

fn with_other_types(case: &Case) -> impl Iterator<Item = Case> {
    use Base::*;
    let steps =
        [(Int64, Int32), (Uint64, Uint32), (Int32, Uint32), (Int64, Uint64), (Uint32, Uint), (Uint64, Uint)];
    steps.into_iter().map(|(from, to)| {
        let (mut edited, retype) =
            (case.clone(), |base: &mut Base| *base = if *base == from { to } else { *base });
        change_numbers(&mut edited, |c| {
            *c = if c.base() == from { Const::wrapped(to, case.width, c.number() as u64) } else { *c }
        });
        edited.program.givens.iter_mut().for_each(|x| retype(&mut x.ty.base));
        edited.program.rewrite_statements(|s| {
            if let StmtForm::Decl(shape, ..) = &mut s.form {
                retype(&mut shape.base);
            }
        });
        edited
    })
}

/// Each number, wherever it stands, in a few long strides. The usual edits then take the short ones.
fn with_other_numbers(case: &Case) -> impl Iterator<Item = Case> {
    let mut numbers = Vec::new();
    change_numbers(&mut case.clone(), |c| numbers.push(*c));
    numbers.sort();
    numbers.dedup();
    numbers.into_iter().filter(|c| !matches!(c.number(), 0 | 1)).flat_map(move |old| {
        let (sign, magnitude) = (old.number().signum(), old.number().abs());
        let top = magnitude.ilog2();
        let strides =
            [1, 2, 3, magnitude & 255, magnitude >> (top / 2), 1 << top, magnitude >> (top / 2) << (top / 2)];
        strides.map(|n| sign * n).into_iter().chain([magnitude]).map(move |n| {
            let mut edited = case.clone();
            change_numbers(&mut edited, |c| {
                *c = if *c == old { Const::wrapped(c.base(), case.width, n as u64) } else { *c }
            });
            edited
        })
    })
}
