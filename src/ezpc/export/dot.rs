//! A circuit as a Graphviz picture. Colour is the sharing, and a conversion has both colours.

use crate::ezpc::judgments::Compiled;
use crate::ezpc::syntax::circuit::{Gate, Operand, Wire, Wires};
use crate::ezpc::syntax::source::{ExprForm, Program, StmtForm};
use crate::ezpc::syntax::walk::visit_stmts;
use crate::ezpc::syntax::{Name, Op, Sharing};
use rustc_hash::{FxHashMap, FxHashSet};
use std::io::{self, Write};

/// A fill and a line colour, of a pair that colour-blind readers can tell apart.
fn colours(m: Sharing) -> (&'static str, &'static str) {
    match m {
        Sharing::Arithmetic => ("#cfe3f5", "#0b62a4"),
        Sharing::Boolean => ("#fde3bd", "#b85c00"),
    }
}

/// The variable that each `input` goes into by itself, by its place.
fn input_names(program: &Program) -> FxHashMap<(u32, u32), Name> {
    let mut names = FxHashMap::default();
    visit_stmts(&program.body, &mut |s| {
        let (StmtForm::Assign(x, e) | StmtForm::Write(x, _, e)) = &s.form else { return };
        e.visit(&mut |input| {
            // In a ring, the gates that reduce an input have its place.
            if matches!(input.form, ExprForm::Input(..)) && input.span.key() == e.span.key() {
                names.entry(input.span.key()).or_insert(*x);
            }
        });
    });
    names
}

/// `given` has the wires that are there before the first gate.
pub(crate) fn write(
    out: &mut dyn Write,
    gates: &[Gate],
    given: &Wires,
    compiled: &Compiled,
) -> io::Result<()> {
    let names = input_names(&compiled.labelled);
    let mut demanded = compiled.demands.iter().map(|demand| names.get(&demand.span.key()));
    let [(arithmetic, _), (boolean, _)] = [Sharing::Arithmetic, Sharing::Boolean].map(colours);
    // Each declaration shares a zero, and most are overwritten at once. They would litter the picture.
    let read: FxHashSet<Wire> = gates.iter().flat_map(|gate| gate.reads()).collect();
    let is_idle = |gate: &Gate| matches!(gate, Gate::Coerce(Operand::Const(_), _, r) if !read.contains(r));
    let left_out = match gates.iter().filter(|gate| is_idle(gate)).count() {
        0 => String::new(),
        idle => format!("<td>unused constants not shown: {idle}</td>"),
    };
    writeln!(out, "digraph circuit {{")?;
    writeln!(
        out,
        "  graph [fontname=Helvetica, fontsize=11, ranksep=0.35, nodesep=0.25, labelloc=b, label=<"
    )?;
    write!(
        out,
        "    <table border=\"0\" cellspacing=\"6\" cellpadding=\"3\"><tr><td bgcolor=\"{arithmetic}\">A: arithmetic shares</td>"
    )?;
    writeln!(
        out,
        "<td bgcolor=\"{boolean}\">B: boolean shares</td><td border=\"2\"><b>conversion</b></td>{left_out}</tr></table>>];"
    )?;
    writeln!(
        out,
        "  node [fontname=Helvetica, fontsize=11, style=filled, height=0.3, width=0.3, margin=\"0.08,0.03\"];"
    )?;
    writeln!(out, "  edge [fontname=Helvetica, fontsize=9, arrowsize=0.6];")?;

    // Wires are numbered in the order in which they are written.
    let mut sharings: Vec<Sharing> = given.iter().map(|(_, b)| b.label).collect();
    let filled = |m: Sharing| format!("fillcolor=\"{}\", color=\"{}\"", colours(m).0, colours(m).1);
    for (r, b) in given.iter() {
        writeln!(out, "  {r} [label=\"given {r}\", shape=box, {}];", filled(b.label))?;
    }
    let (mut inputs, mut outputs) = ([0; 2], 0);
    for &gate in gates {
        let sharing_of = |r: Wire| sharings.get(r.0 as usize).copied().unwrap_or(Sharing::Boolean);
        let (node, mut style) = match gate.writes() {
            Some((r, m)) => (r.to_string(), filled(m)),
            None => (format!("out{}", outputs + 1), "fillcolor=white".to_owned()),
        };
        let (label, shape) = match gate {
            Gate::Binary(op, ..) => ((if op == Op::Mult { "×" } else { op.name() }).to_owned(), "circle"),
            Gate::Table(op, ..) => (op.to_string(), "ellipse"),
            Gate::Mux(..) => ("mux".to_owned(), "invtrapezium"),
            Gate::Coerce(Operand::Const(c), ..) => (c.plain().to_string(), "box, penwidth=0"),
            Gate::Coerce(Operand::Wire(r), m, _) if sharing_of(r) == m => (format!("{m} → {m}"), "hexagon"),
            Gate::Coerce(Operand::Wire(r), m, _) => {
                let (from, to) = (colours(sharing_of(r)).0, colours(m).0);
                style = format!("fillcolor=\"{from};0.5:{to}\", penwidth=2.2, fontname=\"Helvetica-Bold\"");
                (format!("{} → {m}", sharing_of(r)), "box")
            }
            Gate::Input(party, ..) => {
                inputs[party as usize] += 1;
                let name = demanded.next().flatten().map(|x| format!("{x}\\n")).unwrap_or_default();
                (
                    format!("{name}party {party}\\ninput {}", inputs[party as usize]),
                    "box, style=\"filled,rounded\"",
                )
            }
            Gate::Out(_) => {
                outputs += 1;
                (format!("out {outputs}"), "box, peripheries=2")
            }
        };
        if !is_idle(&gate) {
            writeln!(out, "  {node} [label=\"{label}\", shape={shape}, {style}];")?;
        }
        let roles: &[&str] = match gate {
            Gate::Mux(..) => &[", style=dashed, label=\" if\"", ", label=\" then\"", ", label=\" else\""],
            Gate::Binary(Op::Gt, ..) | Gate::Table(..) => &[", label=\" left\"", ", label=\" right\""],
            _ => &[],
        };
        for (r, role) in gate.reads().zip(roles.iter().chain(std::iter::repeat(&""))) {
            writeln!(out, "  {r} -> {node} [color=\"{}\"{role}];", colours(sharing_of(r)).1)?;
        }
        sharings.extend(gate.writes().map(|(_, m)| m));
    }
    writeln!(out, "}}")
}
