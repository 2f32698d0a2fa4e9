//! ABC judges our miters, and makes circuits of its own for our operators.

use crate::common::Folder;
use crate::common::circuit::{Circuit, Gate};
use crate::tool;
use serde_json::Value;
use std::collections::HashMap;

fn abc(folder: &Folder, script: &str) -> String {
    tool(folder, "berkeley-abc", &["-c", script], "")
}

/// Our verdict, which must be that of ABC on the miter.
fn is_equal(folder: &Folder, circuit: &Circuit, flags: &str) -> bool {
    let ran = folder.pipe(&circuit.to_string(), &format!("equiv p.ez - --miter miter.aig {flags}"));
    let said = abc(folder, "&r miter.aig; &cec -m");
    let differs = said.contains("NOT EQUIVALENT");
    assert!(differs != said.contains("Networks are equivalent"), "{said}");
    ran.exits(differs.into()).code == 0
}

/// What ABC makes of an expression of Verilog.
fn synthesised(folder: &Folder, expression: &str, sign: &str, bits: usize, result: usize) -> Circuit {
    let ports =
        format!("input {sign} [{0}:0] a; input {sign} [{0}:0] b; output [{1}:0] o;", bits - 1, result - 1);
    folder.write(
        "o.v",
        format!("module m(a, b, o); {ports} assign o = {expression}; endmodule\n").replace("; ", ";\n"),
    );
    abc(folder, "%read o.v; %blast; &put; write_bench -l o.bench");
    let (text, mut wires, mut outputs) = (folder.read("o.bench"), HashMap::new(), Vec::new());
    let mut circuit = Circuit { inputs: 2 * bits, gates: Vec::new(), outputs: Vec::new() };
    for line in text.lines().filter(|line| !line.starts_with('#')) {
        match line.split(|c| " =(),".contains(c)).filter(|word| !word.is_empty()).collect::<Vec<_>>()[..] {
            ["INPUT", x] => drop(wires.insert(x, wires.len())),
            ["OUTPUT", x] => outputs.push(x),
            [x, "AND", a, b] => drop(wires.insert(x, circuit.add(Gate::And(wires[a], wires[b])))),
            [x, "NOT", a] => drop(wires.insert(x, circuit.add(Gate::Inv(wires[a])))),
            [x, "BUFF", a] => drop(wires.insert(x, wires[a])),
            _ => panic!("{line}"),
        }
    }
    Circuit { outputs: outputs.iter().map(|x| wires[x]).collect(), ..circuit }
}

#[test]
fn our_words_equal_those_that_abc_makes_of_verilog() {
    let folder = Folder::new();
    let check = |ty: &str, bits: usize, op: &str, verilog: &str, flags: &str| {
        folder.write("p.ez", format!("{ty} a := input(1, {ty}); {ty} b := input(2, {ty}); out {op}(a, b);"));
        let result = if ["eq", "lt", "le", "gt", "ge"].contains(&op) { 1 } else { bits };
        let sign = if ty.starts_with('u') || op == "ushr" { "" } else { "signed" };
        let theirs = synthesised(&folder, &format!("a {verilog} b"), sign, bits, result);
        assert!(is_equal(&folder, &theirs, &format!("--bits {bits} {flags}")), "{op} of {ty}");
    };
    for (ty, bits) in [("uint", 7), ("int32", 32), ("uint64", 64)] {
        for pair in "add + sub - eq == lt < le <= gt > ge >= and & or | xor ^ shl << ushr >>"
            .split(' ')
            .collect::<Vec<_>>()
            .chunks(2)
        {
            check(ty, bits, pair[0], pair[1], "");
        }
    }
    check("uint", 7, "shr", ">>", "");
    check("int32", 32, "shr", ">>>", "");
    check("uint", 6, "mul", "*", "");
    check("uint", 6, "div", "/", "--assume 'b > 0'");
    check("uint", 6, "rem", "%", "--assume 'b > 0'");
}

#[test]
fn abc_gives_our_verdicts_on_generated_programs_with_rare_faults() {
    let (folder, mut verdicts) = (Folder::new(), [0; 2]);
    let corpus = folder
        .run("gen --language ez --bits 5 --size 30 --enable extension --disable large --seed 1 --cases 60");
    for case in corpus.exits(0).out.lines().map(|line| line.parse::<Value>().unwrap()) {
        folder.write(
            "p.ez",
            format!(
                "{}\nbool any := input(1, bool); uint64 key := input(2, uint64);",
                case["program"].as_str().unwrap()
            ),
        );
        let sound = Circuit::parse(&folder.run("compile p.ez --bits 5 --emit bristol").exits(0).out);
        // Wide products and quotients are past either tool.
        for third in (1..3).filter(|_| (5..1500).contains(&sound.ands())) {
            let mutant = sound.with_rare_fault(sound.gates.len() * third / 4, sound.inputs - 64);
            verdicts[usize::from(is_equal(&folder, &mutant, "--bits 5"))] += 1;
        }
    }
    assert!(verdicts[0] > 10 && verdicts[1] > 2, "{verdicts:?}");
}
