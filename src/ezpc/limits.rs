//! Refuses, before anything runs, a program that would take too long or too much memory.
//! Loop bounds are literals, so the work has an upper bound that can be read off the text.

use super::syntax::source::{Expr, Program, Stmt, StmtForm};
use crate::refusal::{Cause, Refusal};

/// How deep terms may nest on the stack that the command runs on.
pub(crate) const NESTING: usize = 20_000;

/// The public part of an `.ezpc` program has no bound in its text, so these are counted as it runs.
pub(crate) const ELABORATION_STEPS: usize = 100_000_000;
pub(crate) const ELABORATED_NODES: usize = 5_000_000;

const STEPS: u64 = 200_000_000;
const GATES: u64 = 30_000_000;
const ELEMENTS: u64 = 20_000_000;

/// An upper bound on what a labelled program needs.
#[derive(Clone, Copy, Default)]
struct Cost {
    steps: u64,
    gates: u64,
    /// Of all arrays together.
    elements: u64,
}

pub(crate) fn check(program: &Program) -> Result<(), Refusal> {
    block(&program.body).map(drop)
}

fn block(statements: &[Stmt]) -> Result<Cost, Refusal> {
    let mut total = Cost::default();
    for s in statements {
        total = total.plus(statement(s)?);
        let limits = [
            (total.elements, ELEMENTS, "array elements"),
            (total.steps, STEPS, "steps"),
            (total.gates, GATES, "gates"),
        ];
        if let Some((_, limit, unit)) = limits.into_iter().find(|(needed, limit, _)| needed > limit) {
            let message = format!(
                "with this statement the program may need more than {limit} {unit}, which is the limit"
            );
            return Err(Refusal::new(Cause::Limit, s.span, message));
        }
    }
    Ok(total)
}

fn statement(s: &Stmt) -> Result<Cost, Refusal> {
    let mut own = Cost { steps: 1, ..Cost::default() };
    s.exprs().for_each(|e| e.visit(&mut |e| own = own.plus(node(e))));
    Ok(own.plus(match &s.form {
        StmtForm::Decl(shape, _, label) => {
            let n = shape.length.unwrap_or(1).into();
            let gates = if label.is_some_and(|label| label.is_secret()) { n } else { 0 };
            Cost { steps: n, gates, elements: shape.length.unwrap_or(0).into() }
        }
        StmtForm::For(l) => {
            let (body, n) = (block(&l.body)?, l.iterations());
            Cost { steps: (body.steps + 1).saturating_mul(n), gates: body.gates.saturating_mul(n), ..body }
        }
        StmtForm::If(_, s1, s2) => block(s1)?.plus(block(s2)?),
        StmtForm::Out(_) => Cost { gates: 1, ..Cost::default() },
        StmtForm::Assign(..) | StmtForm::Write(..) => Cost::default(),
    }))
}

fn node(e: &Expr) -> Cost {
    let coercions = e.choice.coercions.len() as u64;
    Cost { steps: 1 + coercions, gates: u64::from(e.label().is_secret()) + coercions, elements: 0 }
}

impl Cost {
    fn plus(self, other: Cost) -> Cost {
        Cost {
            steps: self.steps.saturating_add(other.steps),
            gates: self.gates.saturating_add(other.gates),
            elements: self.elements.saturating_add(other.elements),
        }
    }
}
