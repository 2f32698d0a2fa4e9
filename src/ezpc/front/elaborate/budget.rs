//! The public part of a program has no bound in its text, so it is counted as it runs.
//!
//! A statement, an expression, an index, an element that is declared and a term that is made are a step
//! each. What takes longer or keeps memory counts for more, so that the limit bounds both.

use super::Elaborated;
use crate::limits::{Limit, STEPS_TAKEN};
use crate::refusal::Span;
use std::sync::atomic::Ordering;

/// Of a loop.
pub(super) const TURN: usize = 3;
/// Or a cast, on top of its step as an expression.
pub(super) const OPERATOR: usize = 2;
pub(super) const CALL: usize = 6;
pub(super) const VARIABLE: usize = 6;
/// Sizes, or earlier arguments, that can be gone through in a step.
pub(super) const SCANNED: usize = 4;
pub(super) const POWER: usize = 20;
/// Inputs and outputs are remembered.
pub(super) const TRANSFER: usize = 10;
/// Its name is kept for good, and each stage binds it.
const SECRET_VARIABLE: usize = 40;
/// A term of a program that is in memory all at once.
const HELD_TERM: usize = 25;

const BETWEEN_REPORTS: usize = 1 << 24;

pub(super) struct Budget {
    steps: Allowance,
    /// When the steps pass this, they are reported or refused.
    checkpoint: usize,
    gates: Allowance,
    depth: Allowance,
    /// Of the arrays that exist now.
    pub elements: usize,
    pub terms: usize,
}

struct Allowance {
    used: usize,
    most: usize,
}

impl Allowance {
    #[inline]
    fn add(&mut self, amount: usize) {
        self.used = self.used.saturating_add(amount);
    }

    #[inline]
    fn check(&self, limit: Limit, span: Span) -> Elaborated<()> {
        if self.used > self.most { Err(limit.passed(span, "by here the program needs")) } else { Ok(()) }
    }
}

impl Budget {
    pub fn new(most_steps: usize) -> Budget {
        let [steps, gates, depth] =
            [most_steps, Limit::Gates.size(), Limit::Nesting.size()].map(|most| Allowance { used: 0, most });
        Budget { steps, checkpoint: most_steps.min(BETWEEN_REPORTS), gates, depth, elements: 0, terms: 0 }
    }

    pub fn steps(&self) -> usize {
        self.steps.used
    }

    /// Steps that the next [`Budget::spend`] refuses, if they are too many.
    #[inline]
    pub fn count(&mut self, steps: usize) {
        self.steps.add(steps);
    }

    /// Also refuses what was counted since the last time.
    #[inline]
    pub fn spend(&mut self, steps: usize, span: Span) -> Elaborated<()> {
        self.steps.add(steps);
        if self.steps.used > self.checkpoint || self.gates.used > self.gates.most {
            self.pass_checkpoint(span)
        } else {
            Ok(())
        }
    }

    #[cold]
    fn pass_checkpoint(&mut self, span: Span) -> Elaborated<()> {
        STEPS_TAKEN.store(self.steps.used as u64, Ordering::Relaxed);
        self.checkpoint = self.steps.most.min(self.steps.used.saturating_add(BETWEEN_REPORTS));
        self.gates.check(Limit::Gates, span).and_then(|()| self.steps.check(Limit::Steps, span))
    }

    #[inline]
    pub fn descend(&mut self, span: Span) -> Elaborated<()> {
        self.depth.check(Limit::Nesting, span)?;
        self.depth.used += 1;
        self.spend(1, span)
    }

    #[inline]
    pub fn ascend(&mut self) {
        self.depth.used -= 1;
    }

    /// A term of the calculus, which emits so many gates.
    #[inline]
    pub fn term(&mut self, gates: usize) {
        self.terms += 1;
        self.steps.add(1);
        self.gates.add(gates);
    }

    /// Each element starts as a gate.
    pub fn secret_variable(&mut self, elements: usize) {
        self.steps.add(SECRET_VARIABLE);
        self.gates.add(elements);
    }

    pub fn array(&mut self, length: usize, span: Span) -> Elaborated<()> {
        self.elements = self.elements.saturating_add(length);
        Allowance { used: self.elements, most: Limit::Elements.size() }.check(Limit::Elements, span)
    }
}

pub(super) fn check_held(terms: usize, span: Span) -> Elaborated<()> {
    if terms > Limit::Steps.size() / HELD_TERM {
        let written =
            format!("to hold its {terms} terms at once, at {HELD_TERM} steps each, the program needs");
        return Err(Limit::Steps.passed(span, &written).help("`refsem run` holds only a few at a time"));
    }
    Ok(())
}
