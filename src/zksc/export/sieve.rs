//! SIEVE IR 2 as text: the relation, and a stream of each party for each field.

use crate::zksc::judgments::evaluation::{Assignment, Values};
use crate::zksc::syntax::circuit::{Circuit, Gate, NodeId};
use crate::zksc::syntax::{Domain, Modulus, Nat};
use std::collections::BTreeSet;
use std::io::{self, Write};

const VERSION: &str = "version 2.1.0;";

pub(crate) struct Sieve<'c> {
    circuit: &'c Circuit,
    /// The moduli, of which there is at least one.
    pub types: Vec<Modulus>,
}

/// A prime is a field, and any other power of two is a ring of so many bits.
fn declaration(modulus: &Modulus) -> Option<String> {
    let ring = || {
        modulus.bound().filter(|n| n.big().count_ones() == 1).map(|n| format!("@type ring {};", n.bits() - 1))
    };
    modulus.is_prime().then(|| format!("@type field {modulus};")).or_else(ring)
}

impl<'c> Sieve<'c> {
    /// A type's index is one byte.
    pub const MOST_TYPES: usize = 256;

    pub fn of(circuit: &'c Circuit) -> Result<Self, String> {
        if circuit.moduli.len() > Self::MOST_TYPES {
            return Err(format!(
                "SIEVE IR has at most {} types, and the circuit has {} moduli",
                Self::MOST_TYPES,
                circuit.moduli.len()
            ));
        }
        if let Some(n) = circuit.moduli.iter().find(|n| declaration(n).is_none()) {
            return Err(format!(
                "SIEVE IR is for prime fields and for rings modulo a power of two, and the modulus {n} is neither"
            ));
        }
        Ok(Sieve {
            circuit,
            types: if circuit.moduli.is_empty() { vec![Modulus::word(2)] } else { circuit.moduli.clone() },
        })
    }

    /// Constants are folded into the gates that use them.
    pub fn relation(&self, out: &mut dyn Write) -> io::Result<()> {
        let circuit = self.circuit;
        let constants = Values::in_rings(circuit, &Assignment::default());
        let variable = || circuit.numbered().filter(|(c, _)| constants.get(*c).is_none());
        writeln!(out, "{VERSION}\ncircuit;")?;
        self.types.iter().filter_map(declaration).try_for_each(|line| writeln!(out, "{line}"))?;
        let conversion = |(_, node): (NodeId, &crate::zksc::syntax::circuit::Node)| {
            if let Gate::Convert(c) = node.gate {
                Some((node.ring, circuit.nodes[c.at()].ring))
            } else {
                None
            }
        };
        for (to, from) in variable().filter_map(conversion).collect::<BTreeSet<_>>() {
            writeln!(out, "@convert(@out: {to}:1, @in: {from}:1);")?;
        }
        writeln!(out, "@begin")?;

        let (mut wires, mut counts) = (vec![0u32; circuit.nodes.len()], vec![0u32; self.types.len()]);
        let mut fresh = |field: u32| {
            counts[field as usize] += 1;
            counts[field as usize] - 1
        };
        for (c, node) in variable() {
            let (field, wire) = (node.ring, fresh(node.ring));
            wires[c.at()] = wire;
            match node.gate {
                Gate::In(Domain::Prover, _) => writeln!(out, "  ${wire} <- @private({field});"),
                Gate::In(..) | Gate::Con(_) => writeln!(out, "  ${wire} <- @public({field});"),
                Gate::Convert(from) => {
                    let (source, own) = (&circuit.nodes[from.at()], wires[from.at()]);
                    // Some readers refuse `@modulus`, and wiztoolkit takes it only after a range.
                    let reduced = if circuit.modulus(source) > circuit.modulus(node) {
                        format!(" ... ${own}, @modulus")
                    } else {
                        String::new()
                    };
                    writeln!(out, "  {field}: ${wire} <- @convert({}: ${own}{reduced});", source.ring)
                }
                Gate::Add(c1, c2) | Gate::Mul(c1, c2) => {
                    let gate = if let Gate::Add(..) = node.gate { "add" } else { "mul" };
                    let (c1, c2) = if constants.get(c1).is_some() { (c2, c1) } else { (c1, c2) };
                    match constants.get(c2) {
                        Some(n) => writeln!(
                            out,
                            "  ${wire} <- @{gate}c({field}: ${}, <{}>);",
                            wires[c1.at()],
                            circuit.modulus(node).reduce(n)
                        ),
                        None => writeln!(
                            out,
                            "  ${wire} <- @{gate}({field}: ${}, ${});",
                            wires[c1.at()],
                            wires[c2.at()]
                        ),
                    }
                }
            }?;
        }
        for &output in &circuit.outputs {
            let (node, mut wire) = (&circuit.nodes[output.at()], wires[output.at()]);
            if let Some(n) = constants.get(output) {
                wire = fresh(node.ring);
                writeln!(out, "  ${wire} <- {}: <{}>;", node.ring, circuit.modulus(node).reduce(n))?;
            }
            writeln!(out, "  @assert_zero({}: ${wire});", node.ring)?;
        }
        writeln!(out, "@end")
    }

    /// Of all that the party puts into the circuit, what is in this field.
    pub fn stream(&self, out: &mut dyn Write, d: Domain, field: usize, values: &[Nat]) -> io::Result<()> {
        let (kind, modulus) =
            (if d == Domain::Prover { "private_input" } else { "public_input" }, &self.types[field]);
        writeln!(out, "{VERSION}\n{kind};\n{}\n@begin", declaration(modulus).unwrap_or_default())?;
        let mut own = self.circuit.inputs[d]
            .iter()
            .zip(values)
            .filter(|(input, _)| self.circuit.nodes[input.node.at()].ring as usize == field);
        own.try_for_each(|(_, n)| writeln!(out, "  <{}>;", modulus.reduce(n)))?;
        writeln!(out, "@end")
    }
}
