//! Asks a SAT solver whether two nodes of a graph can differ: within a window around them, or on the inputs.

use super::graph::{Edge, Graph, Node};
use batsat::{Callbacks, ClauseKind, Lit, SolverInterface, SolverOpts, lbool};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeMap;
use std::time::Instant;

/// Keeps the solver's memory under 1 GiB.
const MOST_NODES: usize = 1_500_000;

#[derive(Clone, Copy)]
pub(super) struct Budget {
    pub conflicts: u64,
    /// `None` for one that never comes.
    pub deadline: Option<Instant>,
}

impl Budget {
    pub fn is_late(self) -> bool {
        self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }

    pub fn with_most_of_the_time(self) -> Budget {
        let earlier = |end: Instant| end - end.saturating_duration_since(Instant::now()) / 4;
        Budget { deadline: self.deadline.map(earlier), ..self }
    }

    pub fn times(self, factor: u64) -> Budget {
        Budget { conflicts: self.conflicts.saturating_mul(factor), ..self }
    }
}

impl Callbacks for Budget {
    fn on_new_clause(&mut self, _: &[Lit], kind: ClauseKind) {
        if matches!(kind, ClauseKind::Learnt) {
            self.conflicts = if self.is_late() { 0 } else { self.conflicts.saturating_sub(1) };
        }
    }

    fn stop(&self) -> bool {
        self.conflicts == 0
    }
}

pub(super) enum Outcome {
    Equal,
    /// With a value for each input that the solver has met.
    Differs(Vec<Option<bool>>),
    Undecided,
}

/// The clauses of some of a graph's nodes. The other nodes are free.
pub(super) struct Solver {
    sat: batsat::Solver<Budget>,
    literals: FxHashMap<usize, Lit>,
    clause: Vec<Lit>,
}

impl Solver {
    pub fn new(budget: Budget) -> Solver {
        let sat = batsat::Solver::new(SolverOpts::default(), budget);
        let mut solver = Solver { sat, literals: FxHashMap::default(), clause: Vec::new() };
        solver.require([!Edge::FALSE]);
        solver
    }

    fn literal(&mut self, edge: Edge) -> Lit {
        let plain =
            self.literals.entry(edge.node()).or_insert_with(|| Lit::new(self.sat.new_var_default(), true));
        *plain ^ edge.is_negated()
    }

    fn require<const N: usize>(&mut self, any_of: [Edge; N]) {
        let literals = any_of.map(|edge| self.literal(edge));
        self.clause.clear();
        self.clause.extend(literals);
        self.sat.add_clause_reuse(&mut self.clause);
    }

    fn define(&mut self, graph: &Graph, node: usize) {
        let c = Edge::to(node);
        match graph.nodes[node] {
            Node::And(a, b) => {
                [a, b].into_iter().for_each(|operand| self.require([!c, operand]));
                self.require([c, !a, !b]);
            }
            Node::Xor(a, b) => {
                [[!c, a, b], [!c, !a, !b], [c, !a, b], [c, a, !b]].into_iter().for_each(|it| self.require(it))
            }
            Node::False | Node::Input => drop(self.literal(c)),
        }
    }

    /// `None` if the budget runs out.
    fn can_differ(&mut self, [x, y]: [Edge; 2], assumed: Edge, budget: Budget) -> Option<bool> {
        *self.sat.cb_mut() = budget;
        for side in [false, true] {
            let wanted = [assumed, x ^ side, !y ^ side].map(|edge| self.literal(edge));
            match self.sat.solve_limited(&wanted) {
                answer if answer == lbool::FALSE => {}
                answer => return (answer == lbool::TRUE).then_some(true),
            }
        }
        Some(false)
    }

    /// With all the gates that they depend on. It keeps those, and what it learns, for later questions.
    pub fn compare(&mut self, graph: &Graph, pair: [Edge; 2], assumed: Edge, budget: Budget) -> Outcome {
        let (mut waiting, mut new) = (vec![pair[0], pair[1], assumed], FxHashSet::default());
        while let Some(node) = waiting.pop().map(Edge::node) {
            if !self.literals.contains_key(&node) && new.insert(node) {
                waiting.extend(graph.operands(node).into_iter().flatten());
            }
        }
        if new.len() >= MOST_NODES {
            return Outcome::Undecided;
        }
        // To find inputs it must give every node that it has a value, even those that no longer matter.
        if self.literals.len() + new.len() > MOST_NODES {
            *self = Solver::new(budget);
            return self.compare(graph, pair, assumed, budget);
        }
        let mut new: Vec<usize> = new.into_iter().collect();
        new.sort_unstable();
        new.into_iter().for_each(|node| self.define(graph, node));
        let value =
            |solver: &Solver, input| Some(solver.sat.value_lit(*solver.literals.get(&input)?) == lbool::TRUE);
        match self.can_differ(pair, assumed, budget) {
            Some(true) => Outcome::Differs((1..=graph.inputs).map(|input| value(self, input)).collect()),
            Some(false) => Outcome::Equal,
            None => Outcome::Undecided,
        }
    }
}

/// Some gates near two nodes. If they are equal whatever the window reads, they are equal.
#[derive(Default)]
struct Window {
    gates: Vec<usize>,
    members: FxHashSet<usize>,
}

impl Window {
    fn add(&mut self, graph: &Graph, node: usize) {
        if graph.operands(node).is_some() && self.members.insert(node) {
            self.gates.push(node);
        }
    }

    /// Breadth first, up to this many gates.
    fn grown(mut self, graph: &Graph, roots: &[Edge], size: usize) -> Window {
        roots.iter().for_each(|root| self.add(graph, root.node()));
        let mut next = 0;
        while next < self.gates.len() && self.gates.len() < size {
            graph.operands(self.gates[next]).into_iter().flatten().for_each(|it| self.add(graph, it.node()));
            next += 1;
        }
        self
    }

    /// The gates that only one of the two reaches without passing a node that both do, if they are few enough.
    fn unshared(graph: &Graph, [x, y]: [Edge; 2], size: usize) -> Option<Window> {
        let (mut window, mut reached) = (Window::default(), BTreeMap::from([(x.node(), 1), (y.node(), 2)]));
        while let Some((node, by)) = reached.pop_last() {
            // After a merge one may read the other, whose own gates still matter.
            let by = [x, y].iter().position(|root| root.node() == node).map_or(by, |side| side + 1);
            if let (1 | 2, Some(operands)) = (by, graph.operands(node)) {
                window.add(graph, node);
                operands.into_iter().for_each(|operand| *reached.entry(operand.node()).or_default() |= by);
            }
            if window.gates.len() > size {
                return None;
            }
        }
        Some(window)
    }

    fn proves(&self, graph: &Graph, pair: [Edge; 2], assumed: Edge, budget: Budget) -> bool {
        let mut solver = Solver::new(budget);
        self.gates.iter().rev().for_each(|&node| solver.define(graph, node));
        solver.can_differ(pair, assumed, budget) == Some(false)
    }
}

/// Most equalities have a local reason, which a solver that has the whole circuit is slow to see.
pub(super) fn are_locally_equal(graph: &Graph, pair: [Edge; 2], assumed: Edge, budget: Budget) -> bool {
    let proves = |window: &Window| window.proves(graph, pair, assumed, budget);
    if proves(&Window::default().grown(graph, &pair, 12)) {
        return true;
    }
    let unshared =
        Window::unshared(graph, pair, (budget.conflicts as usize).saturating_mul(2).min(MOST_NODES / 8));
    if unshared.as_ref().is_some_and(proves) {
        return true;
    }
    let window = unshared.unwrap_or_default();
    let size = 2 * window.gates.len() + 100;
    proves(&window.grown(graph, &pair, size).grown(graph, &[assumed], 2 * size))
}
