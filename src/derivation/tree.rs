//! Derivation trees, and the recorder that builds them.

use super::{Calculus, Recorder};
use crate::limits::Limit;
use crate::refusal::{Refusal, Span};
use std::ops::Range;

pub(crate) type NodeId = usize;

/// A derivation. Nodes are in a vector, each before its premises, because a loop's is as deep as it is long.
pub(crate) struct Tree<L: Calculus> {
    pub nodes: Vec<Node<L>>,
    /// A node's effects are a range of these, so that sequences are not copied at each level.
    pub log: Vec<L::Effect>,
    /// Where a partial derivation ends.
    pub failed: Option<Failed>,
}

pub(crate) struct Node<L: Calculus> {
    pub rule: L::Rule,
    pub goal: L::Goal,
    /// `None` on the way to a failing premise.
    pub answer: Option<L::Answer>,
    pub effects: Range<usize>,
    pub premises: Vec<NodeId>,
    pub span: Span,
}

#[derive(Clone)]
pub(crate) struct Failed {
    pub node: NodeId,
    pub premise: String,
    pub found: String,
}

/// A node in its tree.
pub(crate) struct Step<'t, L: Calculus> {
    pub tree: &'t Tree<L>,
    pub id: NodeId,
}

impl<L: Calculus> Clone for Step<'_, L> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<L: Calculus> Copy for Step<'_, L> {}

impl<L: Calculus> Tree<L> {
    pub fn root(&self) -> Step<'_, L> {
        self.step(0)
    }

    pub fn step(&self, id: NodeId) -> Step<'_, L> {
        Step { tree: self, id }
    }

    /// Each step before its premises.
    pub fn steps(&self) -> impl Iterator<Item = Step<'_, L>> {
        (0..self.nodes.len()).map(|id| self.step(id))
    }

    /// The positions, from 1, of the premises that lead from the root to a node.
    pub fn path(&self, to: NodeId) -> Vec<usize> {
        let (mut at, mut path) = (0, Vec::new());
        while at != to {
            let premises = &self.nodes[at].premises;
            let position = premises.partition_point(|&premise| premise <= to);
            at = premises[position - 1];
            path.push(position);
        }
        path
    }
}

impl<'t, L: Calculus> Step<'t, L> {
    pub fn node(self) -> &'t Node<L> {
        &self.tree.nodes[self.id]
    }

    pub fn effects(self) -> &'t [L::Effect] {
        &self.tree.log[self.node().effects.clone()]
    }

    pub fn premises(self) -> impl ExactSizeIterator<Item = Step<'t, L>> + DoubleEndedIterator {
        self.node().premises.iter().map(move |&id| self.tree.step(id))
    }

    pub fn failed(self) -> Option<&'t Failed> {
        self.tree.failed.as_ref().filter(|failed| failed.node == self.id)
    }
}

/// One step to record, out of a whole run: the one at this place, after so many others there.
#[derive(Clone, Copy)]
pub(crate) struct Focus {
    pub place: Span,
    pub skip: usize,
}

/// Records a derivation, or only the part of it under one step.
pub(crate) struct Builder<L: Calculus> {
    tree: Tree<L>,
    focus: Option<Focus>,
    /// The open steps, outermost first.
    open: Vec<NodeId>,
    /// The step that has been opened and has no rule yet.
    opening: Option<(Span, L::Goal)>,
    /// What is left of the memory that the tree may take, in the units of [`Calculus::weight`].
    budget: Option<usize>,
    /// How many effects came before the recorded step.
    pub effects_before: usize,
}

/// The tree would be over its limit.
pub(crate) struct TooLarge;

impl TooLarge {
    pub fn refusal(self, place: Span, judgment: &str) -> Refusal {
        Limit::Derivation
            .passed(place, &format!("the {judgment} derivation is too large to hold: it counts for"))
            .help("`--at LINE` derives one statement")
    }
}

impl<L: Calculus> Builder<L> {
    pub fn new(focus: Option<Focus>) -> Self {
        // What a unit of weight counts for. The default limit then allows some 600,000 small steps.
        const HELD: usize = 5;
        let budget = Limit::Derivation.size() / HELD;
        let tree = Tree { nodes: Vec::new(), log: Vec::new(), failed: None };
        Builder { tree, focus, open: Vec::new(), opening: None, budget: Some(budget), effects_before: 0 }
    }

    /// The tree, or `None` if the focus was never reached. `failure` is the premise at which the
    /// judgment stopped and what it found there, if it did stop.
    pub fn finish(mut self, failure: Option<(&str, &str)>) -> Result<Option<Tree<L>>, TooLarge> {
        self.budget.ok_or(TooLarge)?;
        for &id in &self.open {
            self.tree.nodes[id].effects.end = self.tree.log.len();
        }
        let failed = |(&node, (premise, found)): (&NodeId, (&str, &str))| Failed {
            node,
            premise: premise.into(),
            found: found.into(),
        };
        self.tree.failed = self.open.last().zip(failure).map(failed);
        Ok(Some(self.tree).filter(|tree| !tree.nodes.is_empty()))
    }

    fn is_recording(&self) -> bool {
        !self.open.is_empty() && self.budget.is_some()
    }

    /// The goal, if the tree starts at this step.
    fn start(&mut self, place: Span, goal: impl FnOnce() -> L::Goal) -> Option<L::Goal> {
        match &mut self.focus {
            _ if !self.tree.nodes.is_empty() || self.budget.is_none() => None,
            None => Some(goal()),
            Some(focus) if focus.place.range() != place.range() => None,
            Some(focus) => Some(goal()).filter(|goal| {
                L::is_statement(goal) && focus.skip.checked_sub(1).map(|skip| focus.skip = skip).is_none()
            }),
        }
    }
}

impl<L: Calculus> Recorder<L> for Builder<L> {
    fn open(&mut self, place: Span, goal: impl FnOnce() -> L::Goal) {
        if let Some(goal) = if self.is_recording() { Some(goal()) } else { self.start(place, goal) } {
            self.budget = self.budget.and_then(|budget| budget.checked_sub(L::weight(&goal)));
            self.opening = Some((place, goal));
        }
    }

    fn apply(&mut self, rule: L::Rule) {
        let Some((span, goal)) = self.opening.take() else { return };
        let (id, start) = (self.tree.nodes.len(), self.tree.log.len());
        if let Some(&parent) = self.open.last() {
            self.tree.nodes[parent].premises.push(id);
        }
        self.tree.nodes.push(Node {
            rule,
            goal,
            answer: None,
            effects: start..start,
            premises: Vec::new(),
            span,
        });
        self.open.push(id);
    }

    fn effect(&mut self, effect: impl FnOnce() -> L::Effect) {
        if self.is_recording() {
            self.tree.log.push(effect());
        } else if self.tree.nodes.is_empty() {
            self.effects_before += 1;
        }
    }

    fn close(&mut self, answer: impl FnOnce() -> L::Answer) {
        if let Some(id) = self.open.pop().filter(|_| self.budget.is_some()) {
            let node = &mut self.tree.nodes[id];
            (node.answer, node.effects.end) = (Some(answer()), self.tree.log.len());
        }
    }
}
