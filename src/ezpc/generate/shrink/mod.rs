//! The edits that make a case smaller: its program, its derivation, its width and its inputs.
//! An edit need not keep the program well-typed. Inference mends the labels, and typing has the last word.

mod apply;
mod front;
mod lowered;
mod written;

use crate::derivation::Silent;
use crate::ezpc::pipeline::Case;
use crate::ezpc::syntax::source::{Expr, ExprForm, Stmt, StmtForm};
use crate::ezpc::syntax::walk::{visit_exprs, visit_stmts};
use crate::ezpc::syntax::{Base, Const, Inputs, Name, Party, Width};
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
    /// Wherever the literal stands, since a failure may need two to be equal.
    Literals(Const, Toward),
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

pub(crate) const STEPS: [Toward; 4] = [Toward::Zero, Toward::One, Toward::Half, Toward::Previous];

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

    pub fn constant(self, c: Const) -> Const {
        let magnitude = self.number(c.number().unsigned_abs() as u64);
        match c {
            Const::Bool(_) => Const::Bool(false),
            _ if c.number() < 0 => Const::wrapped(c.base(), Width::WORD, magnitude.wrapping_neg()),
            _ => Const::wrapped(c.base(), Width::WORD, magnitude),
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
        let mut literals = Vec::new();
        visit_exprs(&self.program.body, &mut |e| {
            literals.extend(if let ExprForm::Const(c) = e.form { Some(c) } else { None })
        });
        literals.sort();
        for same in literals.chunk_by(Const::eq).filter(|same| same.len() > 1) {
            edits.extend(STEPS.map(|step| Edit::Literals(same[0], step)));
        }
        edits
    }

    fn edited(&self, edit: &Edit) -> Option<Case> {
        let mut case = self.clone();
        apply::apply(&mut case, edit);
        if measure(&case) >= measure(self) {
            return None;
        }
        with_inputs_in_line(case).filter(|case| measure(case) < measure(self))
    }
}

/// The edited case with the inputs that it now reads, if it is well-typed.
fn with_inputs_in_line(mut case: Case) -> Option<Case> {
    let demands = case.compile(&mut Silent).ok()?.demands;
    let mut left = [case.inputs.one.clone(), case.inputs.two.clone()];
    case.inputs = Inputs::answering(&demands, |demand| {
        let values = &mut left[demand.party as usize];
        let next = values.iter().position(|c| c.read_as(demand.base, case.width).is_some());
        next.map_or(Const::zero(demand.base), |at| values.remove(at))
    });
    Some(case)
}

/// What shrinking lowers, most important first.
fn measure(case: &Case) -> impl Ord + use<> {
    let (mut terms, mut labels, mut numbers) = (0, 0, 0u128);
    for x in &case.program.givens {
        terms += 8 + x.ty.length.map_or(0, |_| 1);
        numbers += x.value.iter().map(|c| c.number().unsigned_abs() + 1).sum::<u128>();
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
            ExprForm::Const(c) => (terms, numbers) = (terms + 1, numbers + c.number().unsigned_abs()),
            _ => terms += 2,
        }
    });
    let inputs =
        case.inputs.one.iter().chain(&case.inputs.two).map(|c| c.number().unsigned_abs()).sum::<u128>();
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
        edits.extend(Base::FIGURES.iter().map(|&base| Edit::Input(base)));
        edits.extend(Base::ALL[Base::FIGURES.len()..].iter().map(|&base| Edit::Const(Const::zero(base))));
    }
    edits
}
