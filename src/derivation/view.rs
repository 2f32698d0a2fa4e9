//! What is shown of a derivation, in any format: long chains are flattened and folded, and depth is cut.

use super::notation::{Doc, Pen};
use super::{Calculus, NodeId, Step, Tree};
use crate::named::Named;

/// How a calculus writes its conclusions.
pub(crate) trait Notation {
    type Calculus: Calculus;

    fn conclusion<'a>(&self, pen: Pen<'a>, step: Step<Self::Calculus>) -> Doc<'a>;

    /// The premises that are no derivations, with the step's values put in, as notation.
    fn conditions(&self, step: Step<Self::Calculus>) -> Vec<String>;

    /// Puts a step's premises in the order in which they are read best. Says how many at the end may be folded
    /// away, and what to call them.
    fn arrange(
        &self,
        _step: Step<Self::Calculus>,
        _premises: &mut Vec<Step<Self::Calculus>>,
    ) -> Option<(usize, String)> {
        None
    }

    fn repeats(&self, rule: <Self::Calculus as Calculus>::Rule) -> Option<Repeats>;
}

/// How a rule gives rise to a long run of premises, and what they are called.
#[derive(Clone, Copy)]
pub(crate) enum Repeats {
    /// Either premise may be by the same rule.
    Sequence(&'static str),
    /// The last premise may be by the same rule.
    Iterations,
    /// The second premise may be by any rule that repeats in this way.
    Statements,
    /// Two bounds, and then any number of iterations.
    Loop,
    /// It has any number of premises.
    Elements,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Fold {
    /// Every step as it is.
    Never,
    /// A long chain becomes one step with all the chain's premises.
    Flatten,
    /// And only the first and the last few of those are kept.
    Elide,
}

/// A chain with more premises than this is flattened.
const LONGEST_CHAIN: usize = 4;

pub(crate) enum Shown {
    Step {
        id: NodeId,
        /// The rule's name, and for a flattened chain how often it applies.
        label: String,
        premises: Vec<Shown>,
    },
    /// A premise that is no derivation, as notation.
    Condition(String),
    /// The premise that fails, as notation, and what was found.
    Failed(String, String),
    /// Words that stand for what is left out.
    Omitted(String),
}

/// Shows `depth` levels of steps.
pub(crate) fn show<N: Notation>(notation: &N, tree: &Tree<N::Calculus>, fold: Fold, depth: usize) -> Shown {
    View { notation, fold }.step(tree.root(), depth)
}

struct View<'n, N> {
    notation: &'n N,
    fold: Fold,
}

impl<N: Notation> View<'_, N> {
    fn step(&self, step: Step<N::Calculus>, depth: usize) -> Shown {
        let rule = step.rule();
        let mut label = rule.name().to_owned();
        let mut steps: Vec<_> = step.premises().collect();
        let mut conditions = self.notation.conditions(step);
        let repeats = self.notation.repeats(rule).filter(|_| self.fold != Fold::Never);
        if let Some((chain, uses @ 2..)) =
            repeats.map(|repeats| self.chain(step, repeats)).filter(|(chain, _)| chain.len() > LONGEST_CHAIN)
        {
            (steps, conditions) = (chain, Vec::new());
            let others = if let Some(Repeats::Statements) = repeats { "…" } else { "" };
            label += &format!("{others} ×{uses}");
        }
        // The way to a failing premise is shown at any depth.
        let is_partial = |step: &Step<N::Calculus>| step.node().answer.is_none();
        let foldable = self.notation.arrange(step, &mut steps);
        let folded = foldable.filter(|&(count, _)| {
            self.fold == Fold::Elide
                && depth > 1
                && count > 0
                && !steps[steps.len() - count..].iter().any(is_partial)
        });
        steps.truncate(steps.len() - folded.as_ref().map_or(0, |&(count, _)| count));
        let mut premises = Vec::new();
        if depth <= 1 {
            let hidden = steps.iter().filter(|step| !is_partial(step)).count();
            premises.extend((hidden > 0).then(|| Shown::Omitted(counted(hidden, "premise"))));
            premises.extend(steps.into_iter().filter(is_partial).map(|step| self.step(step, 1)));
        } else {
            let (head, unit, tail) = match repeats.filter(|_| self.fold == Fold::Elide) {
                Some(Repeats::Sequence(unit)) => (8, unit, 3),
                Some(Repeats::Iterations) => (2, "more iteration", 2),
                Some(Repeats::Statements) => (8, "more statement", 3),
                Some(Repeats::Loop) => (4, "more iteration", 1),
                Some(Repeats::Elements) => (2, "more element", 1),
                None => (steps.len(), "", 0),
            };
            let hidden =
                Some(steps.len().saturating_sub(head + tail)).filter(|&hidden| hidden > 1).unwrap_or(0);
            for (position, step) in steps.into_iter().enumerate() {
                if !(head..head + hidden).contains(&position) {
                    premises.push(self.step(step, depth - 1));
                } else if position == head {
                    premises.push(Shown::Omitted(counted(hidden, unit)));
                }
            }
        }
        premises.extend(folded.map(|(_, what)| Shown::Omitted(what)));
        // A loop's test comes before its body, and other conditions after the premises that they are about.
        let at = if let Some(Repeats::Iterations) = self.notation.repeats(rule) { 0 } else { premises.len() };
        premises.splice(at..at, conditions.into_iter().map(Shown::Condition));
        premises.extend(
            step.failed().map(|failed| Shown::Failed(failed.premise.to_owned(), failed.found.clone())),
        );
        Shown::Step { id: step.id, label, premises }
    }

    /// The premises of a chain of steps by one rule, and the number of those steps.
    fn chain<'t>(
        &self,
        first: Step<'t, N::Calculus>,
        repeats: Repeats,
    ) -> (Vec<Step<'t, N::Calculus>>, usize) {
        let (mut premises, mut uses) = (Vec::new(), 0);
        let mut pending = vec![(first, true)];
        while let Some((step, may_continue)) = pending.pop() {
            let rule = step.rule();
            let are_statements = matches!(
                (repeats, self.notation.repeats(rule)),
                (Repeats::Statements, Some(Repeats::Statements))
            );
            if may_continue && (rule == first.rule() || are_statements) {
                uses += 1;
                pending.extend(step.premises().enumerate().rev().map(|(position, premise)| match repeats {
                    Repeats::Sequence(_) => (premise, true),
                    Repeats::Iterations | Repeats::Statements => (premise, position == 1),
                    Repeats::Loop | Repeats::Elements => (premise, false),
                }));
            } else {
                premises.push(step);
            }
        }
        (premises, uses)
    }
}

fn counted(count: usize, unit: &str) -> String {
    format!("{count} {unit}{}", if count == 1 { "" } else { "s" })
}
