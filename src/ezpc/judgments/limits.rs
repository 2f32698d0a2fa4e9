//! Refuses, before anything runs, a program that would take too long or too much memory.
//! Loop bounds are literals, so the work has an upper bound that can be read off the text.

use crate::ezpc::syntax::source::{Stmt, StmtForm};
use crate::limits::Limit;
use crate::refusal::Refusal;

/// How many elements one of a secret array counts as. It has a gate, a wire and shares too.
pub(crate) const SECRET_ELEMENT: usize = 4;

/// An upper bound on what a labelled program needs.
#[derive(Clone, Copy, Default)]
struct Cost {
    steps: u64,
    gates: u64,
    /// Of all arrays together.
    elements: u64,
}

pub(crate) fn check(s: &[Stmt]) -> Result<(), Refusal> {
    block(s).map(drop)
}

fn block(statements: &[Stmt]) -> Result<Cost, Refusal> {
    let mut total = Cost::default();
    for s in statements {
        total = total.plus(statement(s)?);
        let needs =
            [(Limit::Elements, total.elements), (Limit::Steps, total.steps), (Limit::Gates, total.gates)];
        if let Some((limit, _)) = needs.into_iter().find(|(limit, needed)| *needed > limit.get()) {
            return Err(limit.passed(s.span, "with this statement the program may need"));
        }
    }
    Ok(total)
}

fn statement(s: &Stmt) -> Result<Cost, Refusal> {
    let mut own = Cost { steps: 1, ..Cost::default() };
    for e in s.exprs() {
        e.visit(&mut |e| {
            let coercions = e.choice.coercions.len() as u64;
            own.steps += 1 + coercions;
            own.gates += u64::from(e.label().is_secret()) + coercions;
        });
    }
    Ok(own.plus(match &s.form {
        StmtForm::Decl(shape, _, label) => {
            let n = shape.length.unwrap_or(1).into();
            let is_secret = label.is_some_and(|label| label.is_secret());
            let (gates, weight) = if is_secret { (n, SECRET_ELEMENT as u64) } else { (0, 1) };
            Cost { steps: n, gates, elements: weight * u64::from(shape.length.unwrap_or(0)) }
        }
        StmtForm::For(l) => {
            let (body, n) = (block(&l.body)?, l.iterations());
            let steps = body.steps.saturating_add(1).saturating_mul(n);
            Cost { steps, gates: body.gates.saturating_mul(n), ..body }
        }
        StmtForm::If(_, s1, s2) => block(s1)?.plus(block(s2)?),
        StmtForm::Out(_) => Cost { gates: 1, ..Cost::default() },
        StmtForm::Assign(..) | StmtForm::Write(..) => Cost::default(),
    }))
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
