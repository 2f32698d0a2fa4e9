//! SAT sweeping. The miter is rebuilt from its inputs up, and each gate that is proved equal to an earlier one is
//! replaced by that. The two circuits then share ever more, and each next proof is small.

use super::classes::{Classes, chosen_alternatives};
use super::graph::{Edge, Graph};
use super::netlist::Gate;
use super::solver::{Budget, Outcome, Solver, are_locally_equal};
use super::{Bit, Decision, Miter, algebra};
use rustc_hash::FxHashMap;
use std::time::{Duration, Instant};

/// An error ends the work early, with its answer.
type Step<T = ()> = Result<T, Decision>;

struct Proof<'m> {
    miter: &'m Miter,
    /// For a wire, the earlier one that it is known to equal, and whether that is negated.
    equals: FxHashMap<u32, (Bit, bool)>,
    /// Of each pair.
    proved: Vec<bool>,
}

/// The miter as a graph.
struct Rebuilt {
    graph: Graph,
    /// Of each wire.
    edges: Vec<Edge>,
    assumed: Edge,
}

impl Miter {
    pub fn decide(&self, time: Duration) -> Decision {
        let equals =
            chosen_alternatives(self).into_iter().map(|(wire, other)| (wire, (other, false))).collect();
        let mut proof = Proof { miter: self, equals, proved: vec![false; self.pairs.len()] };
        let budget = Budget { conflicts: 1000, deadline: Instant::now().checked_add(time) };
        proof.attempt(budget).err().unwrap_or(Decision::Equal)
    }
}

impl Rebuilt {
    fn edge(&self, bit: Bit) -> Edge {
        bit.among(&self.edges, Edge::constant)
    }

    fn word(&self, bits: &[Bit]) -> Vec<Edge> {
        bits.iter().map(|&bit| self.edge(bit)).collect()
    }

    fn copy(&mut self, wire: u32, gate: Gate) {
        let edge = |wire: u32| self.edges[wire as usize];
        self.edges[wire as usize] = match gate {
            Gate::Xor(a, b) => self.graph.xor(edge(a), edge(b)),
            Gate::And(a, b) => self.graph.and(edge(a), edge(b)),
            Gate::Inv(a) => !edge(a),
        }
    }
}

impl Proof<'_> {
    fn attempt(&mut self, mut budget: Budget) -> Step {
        let wires = self.cone(self.miter.roots(), true);
        let plain = self.rebuild(&wires, |_, _| Ok(None))?;
        let unbounded = budget.times(u64::MAX);
        let allowed = match Solver::new(budget).compare(
            &plain.graph,
            [plain.assumed, Edge::FALSE],
            !Edge::FALSE,
            unbounded,
        ) {
            Outcome::Differs(input) => input,
            Outcome::Equal => return Err(Decision::Vacuous),
            Outcome::Undecided => return Err(self.unknown()),
        };
        if self.is_done(&plain) {
            return Ok(());
        }
        let mut classes = Classes::of(self.miter, wires.clone(), &allowed, || budget.is_late())?;
        loop {
            // A hard output must leave time for the easy ones.
            let (swept, mut solver) = self.sweep(&wires, &mut classes, budget.with_most_of_the_time())?;
            self.is_done(&swept);
            // Sweeping removes what hides a sum, but it may also take an adder apart.
            self.rewrite(&plain, &mut classes, budget)?;
            self.rewrite(&swept, &mut classes, budget)?;
            self.compare_outputs(&swept, &mut solver, &mut classes, budget.times(10))?;
            if self.is_done(&swept) {
                return Ok(());
            }
            // With the greatest budget, only size can have stopped the solver.
            if budget.is_late() || budget.conflicts == u64::MAX {
                return Err(self.unknown());
            }
            budget = budget.times(8);
        }
    }

    fn unknown(&self) -> Decision {
        Decision::Unknown(self.proved.clone())
    }

    fn open(&self) -> Vec<usize> {
        (0..self.proved.len()).filter(|&pair| !self.proved[pair]).collect()
    }

    fn is_done(&mut self, rebuilt: &Rebuilt) -> bool {
        for (proved, [ours, theirs]) in self.proved.iter_mut().zip(&self.miter.pairs) {
            *proved = *proved || rebuilt.word(ours) == rebuilt.word(theirs);
        }
        !self.proved.contains(&false)
    }

    /// The wires that these depend on, in order.
    fn cone(&self, roots: impl Iterator<Item = Bit>, uses_equals: bool) -> Vec<u32> {
        let netlist = &self.miter.netlist;
        let (mut is_needed, mut waiting): (_, Vec<Bit>) = (vec![false; netlist.wires()], roots.collect());
        while let Some(bit) = waiting.pop() {
            let Bit::Wire(wire) = bit else { continue };
            if !std::mem::replace(&mut is_needed[wire as usize], true) {
                match (self.equals.get(&wire).filter(|_| uses_equals), netlist.gate(wire)) {
                    (Some(&(other, _)), _) => waiting.push(other),
                    (_, Some(Gate::Xor(a, b) | Gate::And(a, b) | Gate::Inv(a @ b))) => {
                        waiting.extend([a, b].map(Bit::Wire))
                    }
                    _ => {}
                }
            }
        }
        (0..).zip(is_needed).filter_map(|(wire, is_needed)| is_needed.then_some(wire)).collect()
    }

    /// Copies these wires. For each, `equal` may prove what it equals.
    fn rebuild(
        &mut self,
        wires: &[u32],
        mut equal: impl FnMut(&Rebuilt, u32) -> Step<Option<(Bit, bool)>>,
    ) -> Step<Rebuilt> {
        let netlist = &self.miter.netlist;
        let mut edges: Vec<Edge> = (1..=netlist.inputs).map(Edge::to).collect();
        edges.resize(netlist.wires(), Edge::FALSE);
        let mut rebuilt = Rebuilt { graph: Graph::new(netlist.inputs), edges, assumed: Edge::FALSE };
        // As it was written, since what is proved under it would make it simply true.
        for wire in self.cone([self.miter.assumed].into_iter(), false) {
            netlist.gate(wire).into_iter().for_each(|gate| rebuilt.copy(wire, gate));
        }
        rebuilt.assumed = rebuilt.edge(self.miter.assumed);
        for &wire in wires {
            let mut known = self.equals.get(&wire).copied();
            if known.is_none() {
                netlist.gate(wire).into_iter().for_each(|gate| rebuilt.copy(wire, gate));
                known = equal(&rebuilt, wire)?.inspect(|&other| _ = self.equals.insert(wire, other));
            }
            if let Some((other, is_negated)) = known {
                rebuilt.edges[wire as usize] = rebuilt.edge(other) ^ is_negated;
            }
        }
        Ok(rebuilt)
    }

    fn sweep(&mut self, wires: &[u32], classes: &mut Classes, budget: Budget) -> Step<(Rebuilt, Solver)> {
        let open = self.open().into_iter().flat_map(|pair| self.miter.pairs[pair].concat());
        let wanted = self.cone(open, true);
        let (mut solver, mut tried) = (Solver::new(budget), FxHashMap::default());
        let rebuilt = self.rebuild(wires, |rebuilt, wire| {
            let is_wanted = wanted.binary_search(&wire).is_ok();
            while let Some((leader, is_negated)) = classes.leader(wire).filter(|_| is_wanted) {
                let pair = [rebuilt.edges[wire as usize], rebuilt.edge(leader) ^ is_negated];
                // Many wires become one node.
                let question = pair.map(|edge| edge ^ pair[0].is_negated());
                let is_equal = match tried.get(&question) {
                    _ if pair[0] == pair[1] || budget.is_late() => false,
                    Some(&is_equal) => is_equal,
                    None => match compare(rebuilt, &mut solver, pair, budget) {
                        Outcome::Differs(input) => {
                            classes.learn(&input)?;
                            continue;
                        }
                        outcome => *tried.entry(question).or_insert(matches!(outcome, Outcome::Equal)),
                    },
                };
                return Ok(is_equal.then_some((leader, is_negated)));
            }
            Ok(None)
        })?;
        Ok((rebuilt, solver))
    }

    fn rewrite(&mut self, rebuilt: &Rebuilt, classes: &mut Classes, budget: Budget) -> Step {
        for pair in self.open().into_iter().take_while(|_| !budget.is_late()) {
            let words = self.miter.pairs[pair].each_ref().map(|bits| rebuilt.word(bits));
            match algebra::compare(&rebuilt.graph, &words, budget) {
                Outcome::Equal => self.proved[pair] = true,
                // This ends the work, unless the input does not meet the assumption.
                Outcome::Differs(input) => classes.learn(&input)?,
                Outcome::Undecided => {}
            }
        }
        Ok(())
    }

    /// Each word from its lowest bit, as far as the budget goes.
    fn compare_outputs(
        &mut self,
        rebuilt: &Rebuilt,
        solver: &mut Solver,
        classes: &mut Classes,
        budget: Budget,
    ) -> Step {
        for pair in self.open().into_iter().take_while(|_| !budget.is_late()) {
            let [ours, theirs] = self.miter.pairs[pair].each_ref().map(|bits| rebuilt.word(bits));
            let differing = ours.into_iter().zip(theirs).filter(|(x, y)| x != y);
            let mut outcomes = differing.map(|(x, y)| compare(rebuilt, solver, [x, y], budget));
            match outcomes.find(|outcome| !matches!(outcome, Outcome::Equal)) {
                Some(Outcome::Differs(input)) => classes.learn(&input)?,
                other => self.proved[pair] = other.is_none(),
            }
        }
        Ok(())
    }
}

fn compare(
    Rebuilt { graph, assumed, .. }: &Rebuilt,
    solver: &mut Solver,
    pair: [Edge; 2],
    budget: Budget,
) -> Outcome {
    match are_locally_equal(graph, pair, *assumed, budget) {
        true => Outcome::Equal,
        false => solver.compare(graph, pair, *assumed, budget),
    }
}
