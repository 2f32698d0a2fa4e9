//! Arithmetic circuits (section 6). A subcircuit is the number of its root in one DAG.

use super::{Domain, Modulus, Nat, Streams};
use serde::{Deserialize, Serialize};
use std::fmt;

/// `c`
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct NodeId(pub u32);

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Gate {
    /// `con(n)`
    Con(Nat),
    /// `in_d(k)`
    In(Domain, u32),
    /// `op(+)`
    Add(NodeId, NodeId),
    /// `op(×)`
    Mul(NodeId, NodeId),
    /// The value of a node of another modulus, reduced to this one.
    Convert(NodeId),
}

#[derive(Clone, Debug)]
pub(crate) struct Node {
    pub gate: Gate,
    /// A position among the circuit's moduli.
    pub ring: u32,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Input {
    pub node: NodeId,
    pub is_bool: bool,
}

/// Unused nodes stay, so that the streams stay aligned.
#[derive(Clone, Debug, Default)]
pub(crate) struct Circuit {
    pub moduli: Vec<Modulus>,
    /// Each after those that it reads.
    pub nodes: Vec<Node>,
    pub inputs: Streams<Vec<Input>>,
    /// The nodes that must be zero.
    pub outputs: Vec<NodeId>,
}

/// `ν`, and the number of the next node.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Counts {
    pub nodes: u32,
    pub inputs: Streams<u32>,
}

impl NodeId {
    pub fn at(self) -> usize {
        self.0 as usize
    }
}

impl Gate {
    pub fn reads(&self) -> impl Iterator<Item = NodeId> + use<> {
        let operands = match *self {
            Gate::Con(_) | Gate::In(..) => [None, None],
            Gate::Convert(c) => [Some(c), None],
            Gate::Add(c1, c2) | Gate::Mul(c1, c2) => [Some(c1), Some(c2)],
        };
        operands.into_iter().flatten()
    }
}

impl Circuit {
    /// `node[t](c₁, …, cₙ)`
    #[inline]
    pub fn node(&mut self, n: &Modulus, gate: Gate) -> NodeId {
        let ring = self.moduli.iter().position(|known| known == n).unwrap_or_else(|| {
            self.moduli.push(n.clone());
            self.moduli.len() - 1
        });
        self.nodes.push(Node { gate, ring: ring as u32 });
        NodeId(self.nodes.len() as u32 - 1)
    }

    pub fn modulus(&self, node: &Node) -> &Modulus {
        &self.moduli[node.ring as usize]
    }

    pub fn numbered(&self) -> impl Iterator<Item = (NodeId, &Node)> {
        (0..).map(NodeId).zip(&self.nodes)
    }

    /// Goes back to where it was with these counts and so many outputs.
    pub fn truncate(&mut self, counts: &Counts, outputs: usize) {
        self.nodes.truncate(counts.nodes as usize);
        Domain::PARTIES.into_iter().for_each(|d| self.inputs[d].truncate(counts.inputs[d] as usize));
        self.outputs.truncate(outputs);
    }

    pub fn counts(&self) -> Counts {
        Counts { nodes: self.nodes.len() as u32, inputs: Streams::each(|d| self.inputs[d].len() as u32) }
    }
}

impl std::ops::Index<NodeId> for Circuit {
    type Output = Node;

    fn index(&self, c: NodeId) -> &Node {
        &self.nodes[c.at()]
    }
}

impl fmt::Display for NodeId {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "c{}", self.0)
    }
}

impl fmt::Display for Gate {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Gate::Con(n) => write!(f, "con({n})"),
            Gate::In(d, k) => write!(f, "in(@{d}, {k})"),
            Gate::Add(c1, c2) => write!(f, "{c1} + {c2}"),
            Gate::Mul(c1, c2) => write!(f, "{c1} * {c2}"),
            Gate::Convert(c) => write!(f, "convert({c})"),
        }
    }
}

/// A node a line, and then the outputs.
impl fmt::Display for Circuit {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let moduli: Vec<String> = self.moduli.iter().map(Modulus::to_string).collect();
        for (c, node) in self.numbered() {
            writeln!(f, "{c} = {} mod {}", node.gate, moduli[node.ring as usize])?;
        }
        self.outputs.iter().try_for_each(|output| writeln!(f, "output {}", output))
    }
}
