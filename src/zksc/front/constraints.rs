//! Missing constraints that show in the circuit: Prover's inputs that its assertions leave free.

use super::wiring::{Key, Site};
use super::{Suspicion, Wiring};
use crate::refusal::{Span, Warning};
use crate::zksc::judgments::program::Compiled;
use crate::zksc::syntax::Domain;
use crate::zksc::syntax::circuit::{Circuit, Gate, NodeId};
use rustc_hash::{FxHashMap, FxHashSet};

/// Which nodes the assertions depend on, and which of those they connect.
struct Parts {
    is_asserted: Vec<bool>,
    /// A forest, in which a constant has no parent.
    parents: Vec<Option<u32>>,
}

impl Parts {
    fn of(circuit: &Circuit) -> Parts {
        let mut is_asserted = vec![false; circuit.nodes.len()];
        circuit.outputs.iter().for_each(|output| is_asserted[output.at()] = true);
        // That a boolean is one says nothing of which. That check is the third node after its input.
        for input in circuit.inputs.prover.iter().filter(|input| input.is_bool) {
            let (b, check) = (input.node, input.node.at() + 3);
            if circuit.nodes.get(check).is_some_and(|node| node.gate == Gate::Mul(b, NodeId(b.0 + 2))) {
                is_asserted[check] = false;
            }
        }
        for (at, node) in circuit.nodes.iter().enumerate().rev() {
            if is_asserted[at] {
                node.gate.reads().for_each(|c| is_asserted[c.at()] = true);
            }
        }
        let mut parts = Parts { is_asserted, parents: Vec::with_capacity(circuit.nodes.len()) };
        for (c, node) in circuit.numbered() {
            let mut root = matches!(node.gate, Gate::In(..)).then_some(c.0);
            for operand in node.gate.reads() {
                match (root, parts.root(operand)) {
                    (None, other) => root = other,
                    (Some(own), Some(other)) if parts.is_asserted[c.at()] => {
                        parts.parents[own.max(other) as usize] = Some(own.min(other));
                        root = Some(own.min(other));
                    }
                    _ => {}
                }
            }
            parts.parents.push(root);
        }
        parts
    }

    fn root(&mut self, c: NodeId) -> Option<u32> {
        let mut at = c.0;
        while let Some(parent) = self.parents[at as usize].filter(|&parent| parent != at) {
            self.parents[at as usize] = self.parents[parent as usize];
            at = parent;
        }
        self.parents[at as usize]
    }
}

impl Wiring {
    pub fn warnings(&self, compiled: &Compiled) -> Vec<Warning> {
        let wires = compiled.wires(Domain::Prover);
        if wires.is_empty() {
            return Vec::new();
        }
        let mut parts = Parts::of(&compiled.circuit);
        let roots = |(&cast, nodes): (&Key, &Vec<NodeId>)| {
            (cast, nodes.iter().filter_map(|&c| parts.root(c)).collect())
        };
        let read: FxHashMap<Key, FxHashSet<u32>> = self.reads.iter().map(roots).collect();
        // By site: all its wires, those in no assertion, and those apart from what they are computed from.
        let mut counts = vec![[0usize; 3]; self.sites.len()];
        for (input, &site) in wires.iter().zip(&self.inputs.prover) {
            let ([all, unasserted, apart], root) = (&mut counts[site as usize], parts.root(input.node));
            let mut sources = self.sites[site as usize]
                .casts
                .iter()
                .map(|cast| &read[cast])
                .filter(|roots| !roots.is_empty())
                .peekable();
            *all += 1;
            if !parts.is_asserted[input.node.at()] {
                *unasserted += 1;
            } else if sources.peek().is_some()
                && !sources.any(|roots| root.is_some_and(|root| roots.contains(&root)))
            {
                *apart += 1;
            }
        }
        let warnings = |(Site { places, casts, .. }, [all, unasserted, apart]): (&Site, [usize; 3])| {
            let warning = |suspicion: Suspicion, count: usize, [before, after]: [&str; 2], mend: &str| {
                let which = if all == 1 {
                    "this wire of Prover's".to_owned()
                } else {
                    format!("{count} of the {all} wires of Prover's that are made here")
                };
                let warning = Warning::new(suspicion, places[0], format!("{before} {which}{after}"), mend);
                (count > 0).then(|| {
                    places[1..].iter().fold(warning, |warning, &call| warning.note(call, "called from here"))
                })
            };
            let free = warning(
                Suspicion::UnconstrainedWire,
                unasserted,
                ["no assertion depends on", ""],
                "assert something of it, or leave it out of the circuit",
            );
            let hint = warning(
                Suspicion::FreeHint,
                apart,
                ["no assertion connects", " to the wires that the value is computed from"],
                "the circuit does not check what is computed inside `wire { … }`: assert the relation, as in `assert_zero(x * x - y)`",
            );
            let source = |warning: Warning, &(start, end): &Key| {
                warning.note(Span { start, end }, "this takes a wire out of the circuit")
            };
            [free, hint.map(|hint| casts.iter().take(2).fold(hint, source))]
        };
        self.sites.iter().zip(counts).flat_map(warnings).flatten().collect()
    }
}
