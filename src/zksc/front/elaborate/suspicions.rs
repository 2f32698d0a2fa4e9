//! Missing constraints that show in the text and its types.

use super::{Elaborated, Elaborator};
use crate::refusal::{Cause, Refusal, Span, Warning};
use crate::zksc::front::Suspicion;
use crate::zksc::front::ast::{Qualified, Term, TermForm};
use crate::zksc::front::solver::{Q, Var};
use crate::zksc::syntax::{Domain, Name, Stage};

impl Term {
    /// The calls and wires whose values are this term's, or are parts of it.
    pub(super) fn results(&self) -> impl Iterator<Item = (u32, u32)> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            loop {
                let term = pending.pop()?;
                match &*term.form {
                    TermForm::Call(..) | TermForm::Wire(_) => return Some(term.span.key()),
                    TermForm::Block(_, last) => pending.extend(last),
                    TermForm::If(_, yes, no) => pending.extend([yes].into_iter().chain(no)),
                    TermForm::For(.., e) | TermForm::Repeat(e, _) => pending.push(e),
                    TermForm::List(es) => pending.extend(es),
                    TermForm::Record(_, fields) => pending.extend(fields.iter().map(|(_, e)| e)),
                    _ => {}
                }
            }
        })
    }
}

impl Elaborator<'_> {
    /// Whether it is made of literals, with nothing that gives it a domain.
    pub(super) fn is_constant(&self, term: &Term) -> bool {
        match &*term.form {
            TermForm::Nat(_) | TermForm::Bool(_) => true,
            // One that is not a variable is a modulus.
            TermForm::Var(x) => self.body.variables.get(*x).is_none_or(|local| local.is_constant),
            TermForm::Binary(_, e1, e2) => self.is_constant(e2) && self.is_constant(e1),
            TermForm::Not(e) | TermForm::Negated(e) | TermForm::Cast(e, Qualified { domain: None, .. }) => {
                self.is_constant(e)
            }
            TermForm::Block(statements, Some(e)) => statements.is_empty() && self.is_constant(e),
            _ => false,
        }
    }

    fn suspect(&mut self, suspicion: Suspicion, span: Span, message: String, mend: &str) {
        if !self.sources.is_library(span) {
            self.remarks.warnings.push(Warning::new(suspicion, span, message, mend));
        }
    }

    /// Of a wire of a constant.
    pub(super) fn check_constant_wire(&mut self, domain: Domain, span: Span) {
        if domain == Domain::Prover && !self.body.declared.contains(&span.key()) {
            let message =
                "inference makes this constant Prover's, so Prover may put any value on the wire".to_owned();
            self.suspect(
                Suspicion::ProverConstant,
                span,
                message,
                "write the constant with no `wire`, or as `wire { … } as @prover`",
            );
        }
    }

    pub(super) fn check_call_result(&mut self, f: Name, result: Q, span: Span) -> Elaborated<()> {
        if self.body.dropped.contains(&span.key()) && self.resolve(result, span)?.stage == Stage::Post {
            let message = format!("the `$post` result of `{f}` is dropped, so nothing is asserted of it");
            self.suspect(
                Suspicion::DroppedResult,
                span,
                message,
                "put the call in `assert(…)`, or after `let _ =` if only its own checks are wanted",
            );
        }
        Ok(())
    }

    pub(super) fn note_requirement(&mut self, domains: [Option<Var>; 2], why: &str, span: Span) {
        if domains.into_iter().flatten().map(|d| self.solver.domain(d)).max() == Some(Domain::Verifier) {
            let (check, origin) = (Refusal::new(Cause::Evaluation, span, why), self.body.origin);
            self.remarks.verifier_checks.push(if origin.range().is_empty() {
                check
            } else {
                check.note(origin, "called from here")
            });
        }
    }
}
