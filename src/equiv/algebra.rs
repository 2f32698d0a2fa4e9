//! Algebraic rewriting, for the sums and products that defeat a SAT solver. The difference of two words is a
//! polynomial in their bits, modulo 2 to their width. Each gate is replaced by its polynomial, from the outputs
//! down. In a tree of adders the carries cancel on the way, whatever its shape.

use super::graph::{Edge, Graph, Node};
use super::solver::{Budget, Outcome};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

/// Keeps a polynomial under 1 GiB.
const MOST_FACTORS: usize = 10_000_000;

/// A node as a function of up to three earlier ones.
#[derive(Clone, Copy, PartialEq)]
struct Cut {
    /// From the last node down, and then zeros.
    leaves: [usize; 3],
    /// Bit `row` is the value when leaf `i` is bit `i` of `row`.
    table: u8,
}

const LEAVES: [u8; 3] = [0xaa, 0xcc, 0xf0];

impl Cut {
    /// Its table over more leaves.
    fn over(self, leaves: [usize; 3]) -> u8 {
        let places =
            self.leaves.map(|leaf| leaves.iter().position(|&other| other == leaf).filter(|_| leaf != 0));
        let own = |row: u8| {
            places.iter().rev().fold(0, |own, place| own << 1 | place.map_or(0, |at| row >> at & 1))
        };
        (0..8).fold(0, |table, row| table | (self.table >> own(row) & 1) << row)
    }

    fn is_sum(self) -> bool {
        [0x96, 0x69].contains(&self.table)
    }

    /// The majority of its leaves, some perhaps negated.
    fn is_carry(self) -> bool {
        (0..8).any(|negated: u8| {
            let [a, b, c] =
                std::array::from_fn(|at| if negated >> at & 1 == 1 { !LEAVES[at] } else { LEAVES[at] });
            self.table == a & b | a & c | b & c
        })
    }

    /// For each set of leaves, the coefficient of their product.
    fn coefficients(self) -> [u64; 8] {
        let mut of_set: [u64; 8] = std::array::from_fn(|row| u64::from(self.table >> row & 1));
        for leaf in [1, 2, 4] {
            (0..8)
                .filter(|set| set & leaf != 0)
                .for_each(|set| of_set[set] = of_set[set].wrapping_sub(of_set[set ^ leaf]));
        }
        of_set
    }
}

/// The cut by which to replace each gate. A full adder's sum and carry must both be in terms of its three inputs.
fn definitions(graph: &Graph, nodes: &[usize]) -> FxHashMap<usize, Cut> {
    const MOST_CUTS: usize = 12;
    let mut cuts: FxHashMap<usize, Vec<Cut>> = FxHashMap::default();
    for &node in nodes {
        let Some([a, b]) = graph.operands(node) else { continue };
        let [of_a, of_b] = [a, b].map(|edge| {
            let itself = Cut { leaves: [edge.node(), 0, 0], table: LEAVES[0] };
            let all = [itself].into_iter().chain(cuts.get(&edge.node()).into_iter().flatten().copied());
            all.map(|cut| Cut { table: if edge.is_negated() { !cut.table } else { cut.table }, ..cut })
                .collect::<Vec<_>>()
        });
        let mut own: Vec<Cut> = Vec::new();
        for (x, y) in of_a.iter().flat_map(|x| of_b.iter().map(move |y| (x, y))) {
            let mut all = [x.leaves, y.leaves].concat();
            all.sort_unstable_by(|a, b| b.cmp(a));
            all.dedup();
            all.resize(4, 0);
            let leaves = [all[0], all[1], all[2]];
            if all[3] == 0 && own.len() < MOST_CUTS && own.iter().all(|cut| cut.leaves != leaves) {
                let (x, y) = (x.over(leaves), y.over(leaves));
                own.push(Cut {
                    leaves,
                    table: if let Node::And(..) = graph.nodes[node] { x & y } else { x ^ y },
                });
            }
        }
        cuts.insert(node, own);
    }
    let adders: FxHashSet<[usize; 3]> =
        cuts.values().flatten().filter(|cut| cut.is_carry()).map(|cut| cut.leaves).collect();
    let chosen = |(node, cuts): (usize, Vec<Cut>)| {
        let of_adder =
            cuts.iter().filter(|cut| cut.is_carry() || cut.is_sum() && adders.contains(&cut.leaves));
        let of_two = cuts.iter().filter(|cut| cut.leaves[2] == 0);
        Some((node, *of_adder.min_by_key(|cut| cut.leaves).or(of_two.min_by_key(|cut| cut.leaves))?))
    };
    cuts.into_iter().filter_map(chosen).collect()
}

/// A node, after whether only one word depends on it. Those are replaced first, so that what the words share may cancel.
type Factor = (bool, u32);

struct Polynomial {
    /// A product has its greatest factor first.
    terms: BTreeMap<Vec<Factor>, u64>,
    /// The modulus less one.
    mask: u64,
    factors: usize,
}

impl Polynomial {
    fn add(&mut self, product: impl Iterator<Item = Factor>, coefficient: u64) {
        if coefficient & self.mask == 0 {
            return;
        }
        let mut product: Vec<Factor> = product.collect();
        product.sort_unstable_by(|a, b| b.cmp(a));
        // A bit is its own square.
        product.dedup();
        match self.terms.entry(product) {
            Entry::Vacant(term) => {
                self.factors += term.key().len();
                term.insert(coefficient);
            }
            Entry::Occupied(term) if term.get().wrapping_add(coefficient) & self.mask == 0 => {
                self.factors -= term.remove_entry().0.len()
            }
            Entry::Occupied(mut term) => *term.get_mut() = term.get().wrapping_add(coefficient),
        }
    }
}

/// Of words of up to 64 bits, on all inputs.
pub(super) fn compare(graph: &Graph, words: &[Vec<Edge>; 2], budget: Budget) -> Outcome {
    let (mut reached, mut readers) = (BTreeMap::new(), FxHashMap::default());
    for (word, side) in words.iter().zip([1, 2]) {
        word.iter().for_each(|edge| *reached.entry(edge.node()).or_insert(0) |= side);
    }
    let mut nodes = Vec::new();
    while let Some((node, sides)) = reached.pop_last() {
        graph
            .operands(node)
            .into_iter()
            .flatten()
            .for_each(|it| *reached.entry(it.node()).or_insert(0) |= sides);
        readers.insert(node, sides);
        nodes.push(node);
    }
    if nodes.len() > MOST_FACTORS / 10 {
        return Outcome::Undecided;
    }
    nodes.reverse();
    let definitions = definitions(graph, &nodes);
    let factor = |node: usize| (node > graph.inputs && readers[&node] != 3, node as u32);

    let mut difference =
        Polynomial { terms: BTreeMap::new(), mask: u64::MAX >> (64 - words[0].len()), factors: 0 };
    for (word, sign) in words.iter().zip([1, u64::MAX]) {
        for (edge, weight) in word.iter().zip((0..64).map(|at| sign << at)) {
            difference.add([].into_iter(), if edge.is_negated() { weight } else { 0 });
            if edge.node() != 0 {
                difference.add(
                    [factor(edge.node())].into_iter(),
                    if edge.is_negated() { weight.wrapping_neg() } else { weight },
                );
            }
        }
    }
    let most = (budget.conflicts as usize).saturating_mul(50).saturating_add(4 * nodes.len());
    for step in 0..most.saturating_mul(4) {
        let last = difference.terms.last_entry();
        let cut = last.as_ref().and_then(|term| definitions.get(&(term.key().first()?.1 as usize)));
        let (Some(term), Some(cut)) = (last, cut) else {
            // Only inputs are left. With just those of a shortest term set, every other term is zero.
            let Some(shortest) = difference.terms.keys().min_by_key(|product| product.len()) else {
                return Outcome::Equal;
            };
            return Outcome::Differs(
                (1..=graph.inputs as u32).map(|input| Some(shortest.contains(&(false, input)))).collect(),
            );
        };
        let (product, coefficient) = term.remove_entry();
        difference.factors -= product.len();
        for (set, own) in cut.coefficients().into_iter().enumerate() {
            let leaves = (0..3).filter(|at| set >> at & 1 == 1).map(|at| factor(cut.leaves[at]));
            difference.add(product[1..].iter().copied().chain(leaves), coefficient.wrapping_mul(own));
        }
        if difference.factors > most.min(MOST_FACTORS) || step % 1024 == 0 && budget.is_late() {
            break;
        }
    }
    Outcome::Undecided
}
