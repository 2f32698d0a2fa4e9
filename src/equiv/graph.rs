//! A graph of AND and XOR in which no two nodes have the same gate and operands, and negation is free.

use rustc_hash::FxHashMap;
use std::ops::{BitXor, Not};

/// A node, or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Edge(u32);

impl Edge {
    pub const FALSE: Edge = Edge(0);

    pub fn to(node: usize) -> Edge {
        Edge(2 * node as u32)
    }

    pub fn constant(value: bool) -> Edge {
        Edge::FALSE ^ value
    }

    pub fn node(self) -> usize {
        self.0 as usize / 2
    }

    pub fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }
}

impl Not for Edge {
    type Output = Edge;

    fn not(self) -> Edge {
        self ^ true
    }
}

impl BitXor<bool> for Edge {
    type Output = Edge;

    fn bitxor(self, negate: bool) -> Edge {
        Edge(self.0 ^ u32::from(negate))
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Node {
    False,
    Input,
    And(Edge, Edge),
    Xor(Edge, Edge),
}

/// Node 0 is false, the inputs follow it, and each gate comes after its operands.
pub(super) struct Graph {
    pub nodes: Vec<Node>,
    pub inputs: usize,
    existing: FxHashMap<Node, Edge>,
}

impl Graph {
    pub fn new(inputs: usize) -> Graph {
        let nodes = [Node::False].into_iter().chain(std::iter::repeat_n(Node::Input, inputs)).collect();
        Graph { nodes, inputs, existing: FxHashMap::default() }
    }

    fn add(&mut self, node: Node) -> Edge {
        *self.existing.entry(node).or_insert_with(|| {
            self.nodes.push(node);
            Edge::to(self.nodes.len() - 1)
        })
    }

    pub fn and(&mut self, a: Edge, b: Edge) -> Edge {
        match (a.min(b), a.max(b)) {
            (a, b) if a == Edge::FALSE || a == !b => Edge::FALSE,
            (a, b) if a == !Edge::FALSE || a == b => b,
            (a, b) => self.add(Node::And(a, b)),
        }
    }

    pub fn xor(&mut self, a: Edge, b: Edge) -> Edge {
        let plain = match (a.node().min(b.node()), a.node().max(b.node())) {
            (a, b) if a == b => Edge::FALSE,
            (0, b) => Edge::to(b),
            (a, b) => self.add(Node::Xor(Edge::to(a), Edge::to(b))),
        };
        plain ^ (a.is_negated() != b.is_negated())
    }

    pub fn operands(&self, node: usize) -> Option<[Edge; 2]> {
        match self.nodes[node] {
            Node::And(a, b) | Node::Xor(a, b) => Some([a, b]),
            Node::False | Node::Input => None,
        }
    }
}
