//! Arithmetic circuits (section 6). A circuit is one list of nodes, and accepts if all its outputs are zero.
//!
//! ```
//! use refsem::zksc::Rules;
//! use refsem::zksc::judgments::accepts;
//! use refsem::zksc::syntax::circuit::{Circuit, Gate};
//! use refsem::zksc::syntax::{Domain, Modulus, Nat, Streams};
//!
//! // x × x + 5 = 0, modulo 7.
//! let (mut circuit, n) = (Circuit::default(), Modulus::new(Nat::new(7))?);
//! let x = circuit.push(&n, Gate::In(Domain::Prover, 0))?;
//! let square = circuit.push(&n, Gate::Mul(x, x))?;
//! let five = circuit.push(&n, Gate::Con(Nat::new(5)))?;
//! let sum = circuit.push(&n, Gate::Add(square, five))?;
//! circuit.push_output(sum)?;
//!
//! let with = |x| Streams { verifier: Vec::new(), prover: vec![Nat::new(x)] };
//! assert!(accepts(Rules::REPAIRED, &circuit, &with(3))?);
//! assert!(!accepts(Rules::REPAIRED, &circuit, &with(2))?);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use super::{Domain, Modulus, Nat, Streams};
use crate::refusal::{Cause, Refusal};
use serde::{Deserialize, Serialize};
use std::collections::BTreeSet;
use std::fmt;

/// `c`: a subcircuit, by the position of its root among the nodes.
///
/// [`Circuit`] has an example.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct NodeId(pub u32);

/// What a node computes.
///
/// [`Circuit`] has an example.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Gate {
    /// `con(n)`
    Con(Nat),
    /// `in_d(k)`: a party's input at this position, from 0.
    In(Domain, u32),
    /// `op(+)`
    Add(NodeId, NodeId),
    /// `op(×)`
    Mul(NodeId, NodeId),
    /// The value of a node of another modulus, reduced to this one.
    Convert(NodeId),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Node {
    pub(crate) gate: Gate,
    /// A position among the circuit's moduli.
    pub(crate) ring: u32,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Input {
    pub(crate) node: NodeId,
    pub(crate) is_bool: bool,
}

/// Nodes, each after those that it reads, and outputs. Unused nodes stay, so that the inputs keep their positions.
///
/// ```
/// use refsem::zksc::syntax::circuit::{Circuit, Gate};
/// use refsem::zksc::syntax::{Domain, Modulus, Nat};
///
/// let (mut circuit, n) = (Circuit::default(), Modulus::new(Nat::new(7))?);
/// let x = circuit.push(&n, Gate::In(Domain::Prover, 0))?;
/// let double = circuit.push(&n, Gate::Add(x, x))?;
/// circuit.push_output(double)?;
/// assert_eq!(circuit.to_string(), "c0 = in(@prover, 0) mod 7\nc1 = c0 + c0 mod 7\noutput c1\n");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(try_from = "Listed")]
pub struct Circuit {
    pub(crate) moduli: Vec<Modulus>,
    /// Each after those that it reads.
    pub(crate) nodes: Vec<Node>,
    pub(crate) inputs: Streams<Vec<Input>>,
    /// The nodes that must be zero.
    pub(crate) outputs: Vec<NodeId>,
}

/// How far compilation has got.
///
/// It is a part of a [`Goal`](crate::zksc::judgments::Goal), which has an example.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Counts {
    /// The number of the next node.
    pub nodes: u32,
    /// `ν`: the position of each party's next input.
    pub inputs: Streams<u32>,
}

impl NodeId {
    pub(crate) fn at(self) -> usize {
        self.0 as usize
    }
}

impl Gate {
    /// Its operands.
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
    pub(crate) fn node(&mut self, n: &Modulus, gate: Gate) -> NodeId {
        let ring = self.moduli.iter().position(|known| known == n).unwrap_or_else(|| {
            self.moduli.push(n.clone());
            self.moduli.len() - 1
        });
        self.nodes.push(Node { gate, ring: ring as u32 });
        NodeId(self.nodes.len() as u32 - 1)
    }

    pub(crate) fn modulus(&self, node: &Node) -> &Modulus {
        &self.moduli[node.ring as usize]
    }

    pub(crate) fn numbered(&self) -> impl Iterator<Item = (NodeId, &Node)> {
        (0..).map(NodeId).zip(&self.nodes)
    }

    /// Goes back to where it was with these counts and so many outputs.
    pub(crate) fn truncate(&mut self, counts: &Counts, outputs: usize) {
        self.nodes.truncate(counts.nodes as usize);
        Domain::PARTIES.into_iter().for_each(|d| self.inputs[d].truncate(counts.inputs[d] as usize));
        self.outputs.truncate(outputs);
    }

    pub(crate) fn counts(&self) -> Counts {
        Counts { nodes: self.nodes.len() as u32, inputs: Streams::each(|d| self.inputs[d].len() as u32) }
    }
}

impl Circuit {
    /// Each node's gate and modulus.
    pub fn nodes(&self) -> impl Iterator<Item = (NodeId, &Gate, &Modulus)> {
        self.numbered().map(|(c, node)| (c, &node.gate, self.modulus(node)))
    }

    /// The nodes that must be zero.
    pub fn outputs(&self) -> &[NodeId] {
        &self.outputs
    }

    /// Adds a node.
    ///
    /// # Errors
    /// If `n` is unbounded, an operand is missing or of another modulus, or an input is not its party's next.
    pub fn push(&mut self, n: &Modulus, gate: Gate) -> Result<NodeId, Refusal> {
        let fits = |c: NodeId| {
            self.nodes
                .get(c.at())
                .is_some_and(|node| matches!(gate, Gate::Convert(_)) || self.modulus(node) == n)
        };
        let fault = match gate {
            _ if n.bound().is_none() => "a node needs a modulus",
            _ if !gate.reads().all(fits) => {
                "an operand must be an earlier node, of the same modulus unless it is converted"
            }
            Gate::In(d, k) if d == Domain::Public || k as usize != self.inputs[d].len() => {
                "an input must be Verifier's or Prover's next"
            }
            Gate::In(d, _) => {
                let node = self.node(n, gate);
                self.inputs[d].push(Input { node, is_bool: false });
                return Ok(node);
            }
            _ => return Ok(self.node(n, gate)),
        };
        Err(Refusal::unplaced(Cause::Syntax, format!("c{} = {gate}: {fault}", self.nodes.len())))
    }

    /// Requires a node to be zero.
    ///
    /// # Errors
    /// If there is no such node.
    pub fn push_output(&mut self, c: NodeId) -> Result<(), Refusal> {
        let missing = || Refusal::unplaced(Cause::Syntax, format!("the output {c} is no node"));
        (c.at() < self.nodes.len()).then(|| self.outputs.push(c)).ok_or_else(missing)
    }
}

/// A circuit as JSON.
#[derive(Serialize, Deserialize)]
struct Listed<Nodes = Vec<ListedNode>> {
    circuit: Nodes,
    outputs: Vec<NodeId>,
    /// The inputs that stand for booleans.
    #[serde(default, skip_serializing_if = "BTreeSet::is_empty")]
    booleans: BTreeSet<u32>,
}

#[derive(Serialize, Deserialize)]
struct ListedNode {
    gate: Gate,
    modulus: Modulus,
}

impl Serialize for Circuit {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        struct Nodes<'c>(&'c Circuit);
        impl Serialize for Nodes<'_> {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.collect_seq(
                    self.0.nodes().map(|(_, gate, n)| ListedNode { gate: gate.clone(), modulus: n.clone() }),
                )
            }
        }
        let booleans = self.inputs.verifier.iter().chain(&self.inputs.prover).filter(|input| input.is_bool);
        Listed {
            circuit: Nodes(self),
            outputs: self.outputs.clone(),
            booleans: booleans.map(|input| input.node.0).collect(),
        }
        .serialize(serializer)
    }
}

impl TryFrom<Listed> for Circuit {
    type Error = Refusal;

    fn try_from(listed: Listed) -> Result<Circuit, Refusal> {
        let mut circuit = Circuit::default();
        listed.circuit.into_iter().try_for_each(|node| circuit.push(&node.modulus, node.gate).map(drop))?;
        listed.outputs.into_iter().try_for_each(|c| circuit.push_output(c))?;
        let Streams { verifier, prover } = &mut circuit.inputs;
        verifier
            .iter_mut()
            .chain(prover)
            .for_each(|input| input.is_bool = listed.booleans.contains(&input.node.0));
        Ok(circuit)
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
