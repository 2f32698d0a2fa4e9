//! What `refsem run` makes of an execution.

use super::Property;
use crate::refusal::{Refusal, Warning};
use crate::zksc::front::Suspicion;
use crate::zksc::judgments::{Stuck, Why};
use crate::zksc::pipeline::{Case, Execution};
use crate::zksc::syntax::{Domain, Expr, Form};

pub(crate) enum Comparison {
    Accepted,
    /// The semantics agree that the statement does not hold. This is where Prover finds so.
    False(Stuck),
    Stuck(Stuck),
    /// A theorem fails on this run.
    Disagree(Property, String),
}

impl Case {
    pub(crate) fn comparison(&self, execution: &Execution) -> Result<Comparison, Refusal> {
        // Compilation goes on past an assertion that is false, so it meets every public `require`.
        let of_compiler = execution.compiled.result.as_ref().err().and_then(Stuck::public_refusal);
        let refusal = of_compiler.or_else(|| execution.all_stuck().find_map(Stuck::refusal));
        refusal.map_or(Ok(()), Err)?;
        if let Some(stuck) = execution.all_stuck().find(|stuck| stuck.0.why == Why::NoEquation) {
            return Ok(Comparison::Stuck(stuck.clone()));
        }
        Ok(match (self.violation_in_one_run(execution), &execution.view(Domain::Prover).result) {
            (Some((property, message)), _) => Comparison::Disagree(property, message),
            (None, Ok(_)) => Comparison::Accepted,
            (None, Err(stuck)) => Comparison::False(stuck.clone()),
        })
    }

    /// The assignments to a part of a variable that their own terms change, which is then lost.
    pub(crate) fn lost_writes(&self) -> Vec<Warning> {
        let lost = |e: &Expr| {
            let Form::Assign(l, _) = &*e.form else { return None };
            let (x, _) = l.path().filter(|(_, path)| !path.is_empty())?;
            let message = || {
                format!("this assignment reads `{x}` first, so what its own terms assign to `{x}` is lost")
            };
            let warning = || {
                Warning::new(
                    Suspicion::LostWrite,
                    e.span,
                    message(),
                    "compute the value in a `let` before it",
                )
            };
            e.assigned().skip(1).any(|y| y == x).then(warning)
        };
        self.program.subterms().filter_map(lost).collect()
    }
}
