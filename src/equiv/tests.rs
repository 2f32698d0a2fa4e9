//! Each way of proving, against truth tables. In a whole proof, simulation would hide their mistakes on circuits this small.

use super::algebra;
use super::graph::{Edge, Graph, Node};
use super::solver::{Budget, Outcome, Solver, are_locally_equal};
use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{Rng, SeedableRng};

const INPUTS: usize = 6;
const BUDGET: Budget = Budget { conflicts: 100_000, deadline: None };

struct Sample {
    graph: Graph,
    /// Of each node, on all 64 inputs.
    tables: Vec<u64>,
    random: ChaCha8Rng,
}

impl Sample {
    /// With full adders, which the algebra treats apart.
    fn new(seed: u64) -> Sample {
        let mut it =
            Sample { graph: Graph::new(INPUTS), tables: Vec::new(), random: ChaCha8Rng::seed_from_u64(seed) };
        for _ in 0..12 {
            let [a, b, c] = [(); 3].map(|()| it.edge());
            let (ac, bc) = (it.graph.xor(a, c), it.graph.xor(b, c));
            let both = it.graph.and(ac, bc);
            it.graph.xor(c, both);
            it.graph.xor(ac, b);
            it.graph.and(a, b);
        }
        for node in 0..it.graph.nodes.len() {
            it.tables.push(match it.graph.nodes[node] {
                Node::False => 0,
                Node::Input => (0..64).fold(0, |table, row| table | (row >> (node - 1) & 1) << row),
                Node::And(a, b) => it.table(a) & it.table(b),
                Node::Xor(a, b) => it.table(a) ^ it.table(b),
            });
        }
        it
    }

    fn edge(&mut self) -> Edge {
        let n = self.random.next_u32() as usize;
        Edge::to(n / 2 % self.graph.nodes.len()) ^ (n % 2 == 1)
    }

    fn table(&self, edge: Edge) -> u64 {
        if edge.is_negated() { !self.tables[edge.node()] } else { self.tables[edge.node()] }
    }

    /// An edge, and the one of another node that differs from it on the fewest inputs.
    fn near_pair(&mut self) -> [Edge; 2] {
        let x = self.edge();
        let others =
            (0..self.tables.len()).filter(|&node| node != x.node()).map(Edge::to).flat_map(|y| [y, !y]);
        [x, others.min_by_key(|&y| (self.table(x) ^ self.table(y)).count_ones()).unwrap()]
    }
}

/// Whether the inputs are all equal, having checked that this is so. `differing` has a bit for each input.
fn checked(outcome: Outcome, differing: u64) -> bool {
    match outcome {
        Outcome::Equal => assert_eq!(differing, 0),
        Outcome::Differs(input) => {
            let row = input.iter().rev().fold(0, |row, &bit| row << 1 | u64::from(bit == Some(true)));
            assert_eq!(differing >> row & 1, 1);
        }
        Outcome::Undecided => panic!("undecided"),
    }
    differing == 0
}

#[test]
fn the_solver_and_its_windows_agree_with_truth_tables() {
    let (mut verdicts, mut local) = ([0; 2], 0);
    for seed in 0..100 {
        let (mut it, mut solver) = (Sample::new(seed), Solver::new(BUDGET));
        for nth in 0..10 {
            let (pair, assumed) = (it.near_pair(), if nth % 2 == 0 { it.edge() } else { !Edge::FALSE });
            let differing = (it.table(pair[0]) ^ it.table(pair[1])) & it.table(assumed);
            verdicts[usize::from(checked(solver.compare(&it.graph, pair, assumed, BUDGET), differing))] += 1;
            if are_locally_equal(&it.graph, pair, assumed, BUDGET) {
                assert_eq!(differing, 0);
                local += 1;
            }
        }
    }
    assert!(verdicts[0] > 100 && verdicts[1] > 100 && local > 100, "{verdicts:?} {local}");
}

#[test]
fn the_algebra_agrees_with_truth_tables() {
    let mut verdicts = [0; 2];
    for seed in 0..200 {
        let mut it = Sample::new(seed);
        for bits in [1, 1, 1, 2, 3] {
            let pairs: Vec<[Edge; 2]> = (0..bits).map(|_| it.near_pair()).collect();
            let differing = pairs.iter().fold(0, |any, &[x, y]| any | it.table(x) ^ it.table(y));
            let words = [0, 1].map(|side| pairs.iter().map(|pair| pair[side]).collect());
            verdicts[usize::from(checked(algebra::compare(&it.graph, &words, BUDGET), differing))] += 1;
        }
    }
    assert!(verdicts[0] > 100 && verdicts[1] > 100, "{verdicts:?}");
}
