//! The edits that make a case smaller: its program, its derivation, its width and its inputs.
//! An edit need not keep the program well-typed. Inference mends the labels, and typing has the last word.

use super::case::Case;
use super::inputs::Inputs;
use super::syntax::source::{Choice, Expr, ExprForm, Program, Stmt, StmtForm};
use super::syntax::walk::{visit_exprs, visit_exprs_mut, visit_stmts, visit_stmts_mut};
use super::syntax::{Base, Const, Name, Party, Width};
use crate::derivation::Silent;
use crate::harness::Shrink;
use std::ops::Range;

/// Blocks, statements and expressions are numbered in the order in which they are visited.
pub(crate) enum Edit {
    ZeroSeed,
    EraseChoices,
    EraseLabels,
    Width(u32),
    Remove(usize, Range<usize>),
    /// Puts one of the statement's blocks in its place.
    Unwrap {
        block: usize,
        at: usize,
        inner: usize,
    },
    Variable(Name, VariableEdit),
    Statement(usize, StatementEdit),
    Expression(usize, ExpressionEdit),
    Input(Party, usize, Toward),
}

#[derive(Clone, Copy)]
pub(crate) enum VariableEdit {
    /// Drops it, and reads the default in its place.
    Zero,
    /// Drops it, and reads what was last stored in it in its place.
    Inline,
    Scalar,
    Length(Toward),
    /// Declares a given variable instead.
    Declare,
    GivenValue(Toward),
}

#[derive(Clone, Copy)]
pub(crate) enum StatementEdit {
    Output(usize),
    DropLabel,
    First(Toward),
    Last(Toward),
    /// Moves a loop down, and keeps its length.
    FromZero,
    SwapBranches,
}

#[derive(Clone, Copy)]
pub(crate) enum ExpressionEdit {
    Const(Const),
    Operand(usize),
    Input(Base),
    DropChoice,
    DropCoercion,
    Literal(Toward),
}

/// A step from a number towards zero.
#[derive(Clone, Copy)]
pub(crate) enum Toward {
    Zero,
    One,
    Half,
    Previous,
}

const STEPS: [Toward; 4] = [Toward::Zero, Toward::One, Toward::Half, Toward::Previous];

impl Toward {
    fn number(self, n: u64) -> u64 {
        match self {
            Toward::Zero => 0,
            Toward::One => 1,
            Toward::Half => n / 2,
            // A failure at an exact large value would take too many steps of one.
            Toward::Previous => n.saturating_sub((n / 8).max(1)),
        }
    }

    fn constant(self, c: Const) -> Const {
        match c {
            Const::Uint(n) => Const::Uint(self.number(n)),
            Const::Bool(_) => Const::Bool(false),
        }
    }
}

impl Shrink for Case {
    type Edit = Edit;

    fn edits(&self) -> Vec<Edit> {
        let mut edits = vec![Edit::ZeroSeed, Edit::EraseChoices, Edit::EraseLabels];
        block_edits(&self.program.body, &mut 0, &mut edits);
        let mut names: Vec<Name> = self.program.givens.iter().map(|x| x.name).collect();
        let (mut statements, mut expressions) = (Vec::new(), Vec::new());
        visit_stmts(&self.program.body, &mut |s| {
            statements.push(statement_edits(s));
            if let StmtForm::Decl(_, x, _) = s.form {
                names.push(x);
            }
        });
        visit_exprs(&self.program.body, &mut |e| expressions.push(expression_edits(e)));
        use VariableEdit::*;
        let of_variables =
            [Zero, Inline, Scalar, Declare].into_iter().chain(STEPS.map(Length)).chain(STEPS.map(GivenValue));
        edits.extend(of_variables.flat_map(|edit| names.iter().map(move |&x| Edit::Variable(x, edit))));
        for (at, own) in statements.into_iter().enumerate() {
            edits.extend(own.into_iter().map(|edit| Edit::Statement(at, edit)));
        }
        for (at, own) in expressions.into_iter().enumerate() {
            edits.extend(own.into_iter().map(|edit| Edit::Expression(at, edit)));
        }
        for &party in Party::ALL {
            edits.extend(
                (0..self.inputs[party].len()).flat_map(|at| STEPS.map(|step| Edit::Input(party, at, step))),
            );
        }
        edits.extend([1, 2, 3, 4, 8, 16, 32].map(Edit::Width));
        edits
    }

    fn edited(&self, edit: &Edit) -> Option<Case> {
        let mut case = self.clone();
        apply(&mut case, edit);
        if measure(&case) >= measure(self) {
            return None;
        }
        let demands = case.compile(&mut Silent).ok()?.demands;
        let mut left = [case.inputs.one.clone(), case.inputs.two.clone()];
        case.inputs = Inputs::answering(&demands, |demand| {
            let values = &mut left[demand.party as usize];
            let next = values.iter().position(|c| c.base() == demand.base);
            next.map_or(Const::zero(demand.base), |at| values.remove(at))
        });
        (measure(&case) < measure(self)).then_some(case)
    }
}

/// What shrinking lowers, most important first.
fn measure(case: &Case) -> impl Ord + use<> {
    let (mut terms, mut labels, mut numbers) = (0, 0, 0u128);
    for x in &case.program.givens {
        terms += 8 + x.ty.length.map_or(0, |_| 1);
        numbers += x.value.iter().map(|c| u128::from(c.word()) + 1).sum::<u128>();
    }
    visit_stmts(&case.program.body, &mut |s| match &s.form {
        StmtForm::Out(_) => terms += 1,
        StmtForm::Decl(shape, _, label) => {
            terms += 2 + usize::from(shape.length.is_some());
            labels += usize::from(label.is_some());
            numbers += u128::from(shape.length.unwrap_or(0));
        }
        StmtForm::Assign(..) | StmtForm::Write(..) => terms += 2,
        StmtForm::For(l) => {
            (terms, numbers) = (terms + 3, numbers + u128::from(l.first) + u128::from(l.last))
        }
        StmtForm::If(_, _, s2) => terms += 3 + usize::from(!s2.is_empty()),
    });
    visit_exprs(&case.program.body, &mut |e| {
        labels += usize::from(e.choice.label.is_some()) + e.choice.coercions.len();
        match e.form {
            ExprForm::Const(c) => (terms, numbers) = (terms + 1, numbers + u128::from(c.word())),
            _ => terms += 2,
        }
    });
    let inputs = case.inputs.one.iter().chain(&case.inputs.two).map(|c| u128::from(c.word())).sum::<u128>();
    (terms, labels, case.width, numbers, inputs, case.seed)
}

fn block_edits(block: &[Stmt], blocks: &mut usize, edits: &mut Vec<Edit>) {
    let number = std::mem::replace(blocks, *blocks + 1);
    for length in std::iter::successors(Some(block.len()), |n| Some(n / 2)).take_while(|&n| n > 0) {
        let starts = (0..block.len()).step_by(length).rev();
        edits.extend(starts.map(|start| Edit::Remove(number, start..block.len().min(start + length))));
    }
    for (at, s) in block.iter().enumerate() {
        edits.extend((0..s.blocks().count()).map(|inner| Edit::Unwrap { block: number, at, inner }));
    }
    block.iter().flat_map(Stmt::blocks).for_each(|inner| block_edits(inner, blocks, edits));
}

fn statement_edits(s: &Stmt) -> Vec<StatementEdit> {
    use StatementEdit::*;
    match s.form {
        StmtForm::Out(_) => Vec::new(),
        StmtForm::Decl(..) => vec![DropLabel],
        StmtForm::Assign(..) => vec![Output(0)],
        StmtForm::Write(..) => vec![Output(0), Output(1)],
        StmtForm::If(..) => vec![Output(0), SwapBranches],
        StmtForm::For(_) => [FromZero].into_iter().chain(STEPS.map(Last)).chain(STEPS.map(First)).collect(),
    }
}

fn expression_edits(e: &Expr) -> Vec<ExpressionEdit> {
    use ExpressionEdit as Edit;
    let mut edits = vec![Edit::DropChoice, Edit::DropCoercion];
    if let ExprForm::Const(_) = e.form {
        edits.extend(STEPS.map(Edit::Literal));
    } else {
        edits
            .extend([Const::Uint(0), Const::Uint(1), Const::Bool(false), Const::Bool(true)].map(Edit::Const));
        edits.extend((0..e.operands().count()).map(Edit::Operand));
        edits.extend(Base::ALL.iter().map(|&base| Edit::Input(base)));
    }
    edits
}

fn apply(case: &mut Case, edit: &Edit) {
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
        Edit::Input(party, at, step) => case.inputs[party][at] = step.constant(case.inputs[party][at]),
    }
}

fn visit_blocks(block: &mut Vec<Stmt>, f: &mut impl FnMut(&mut Vec<Stmt>)) {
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
