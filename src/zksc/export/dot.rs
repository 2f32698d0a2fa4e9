//! A circuit as a Graphviz picture. Colour is the highest domain among the inputs under a node.

use crate::abridge::abridged;
use crate::zksc::judgments::evaluation::{Assignment, Values};
use crate::zksc::syntax::circuit::{Circuit, Gate, NodeId};
use crate::zksc::syntax::{Domain, Legend, Streams};
use std::io::{self, Write};

/// By domain: a grey, and a pair that colour-blind readers can tell apart.
const FILLS: [&str; 3] = ["#eeeeee", "#cfe3f5", "#fde3bd"];

/// `names` are those of each party's inputs.
pub(crate) fn write(
    out: &mut dyn Write,
    circuit: &Circuit,
    legend: &Legend,
    mut names: Streams<impl Iterator<Item = String>>,
) -> io::Result<()> {
    let constants = Values::in_rings(circuit, &Assignment::default());
    let short = |text: String| abridged(&text, 20).replace(['"', '\\', '\n'], " ");
    let key: String =
        Domain::ALL.iter().map(|&d| format!("<td bgcolor=\"{}\">@{d}</td>", FILLS[d as usize])).collect();
    writeln!(out, "digraph circuit {{")?;
    writeln!(
        out,
        "  graph [fontname=Helvetica, fontsize=11, ranksep=0.35, labelloc=b, label=<<table border=\"0\" cellspacing=\"6\"><tr>{key}</tr></table>>];"
    )?;
    writeln!(
        out,
        "  node [fontname=Helvetica, fontsize=11, style=filled, height=0.3, width=0.3, margin=\"0.08,0.03\"];"
    )?;
    writeln!(out, "  edge [arrowsize=0.6];")?;

    // A constant is drawn where it is used, without the nodes that compute it.
    let arrow = |out: &mut dyn Write, from: NodeId, to: &str| {
        let (Some(n), modulus) = (constants.get(from), circuit.modulus(&circuit.nodes[from.at()])) else {
            return writeln!(out, "  {from} -> {to};");
        };
        let label = short(legend.number(n, Some(modulus))).replace('-', "−");
        writeln!(
            out,
            "  {from}_{to} [label=\"{label}\", shape=box, penwidth=0, fillcolor=\"{}\"];\n  {from}_{to} -> {to};",
            FILLS[0]
        )
    };
    let mut domains: Vec<Domain> = Vec::with_capacity(circuit.nodes.len());
    for (c, node) in circuit.numbered() {
        let below = node.gate.reads().map(|c| domains[c.at()]).max().unwrap_or(Domain::Public);
        let modulus = || short(legend.modulus(circuit.modulus(node)));
        let (d, label, shape) = match node.gate {
            Gate::In(d, k) => {
                let modulus =
                    if circuit.moduli.len() > 1 { format!("\\nmod {}", modulus()) } else { String::new() };
                (
                    d,
                    format!("{}\\n{} {k}{modulus}", short(names[d].next().unwrap_or_default()), d.inputs()),
                    "box",
                )
            }
            Gate::Convert(_) => (below, format!("mod {}", modulus()), "hexagon"),
            Gate::Mul(..) => (below, "×".to_owned(), "circle"),
            Gate::Add(..) | Gate::Con(_) => (below, "+".to_owned(), "circle"),
        };
        domains.push(d);
        if constants.get(c).is_none() {
            writeln!(out, "  {c} [label=\"{label}\", shape={shape}, fillcolor=\"{}\"];", FILLS[d as usize])?;
            node.gate.reads().try_for_each(|operand| arrow(out, operand, &c.to_string()))?;
        }
    }
    for (nth, &output) in (1..).zip(&circuit.outputs) {
        writeln!(out, "  out{nth} [label=\"= 0\", shape=box, peripheries=2, fillcolor=white];")?;
        arrow(out, output, &format!("out{nth}"))?;
    }
    writeln!(out, "}}")
}
