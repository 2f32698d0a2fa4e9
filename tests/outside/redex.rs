//! ezpc-redex.rkt is a second implementation, with a translation of its own, at 32 bits.

use crate::common::{EXAMPLES, Folder, project};
use crate::tool;
use serde_json::{Value, json};

fn atom(value: &Value) -> String {
    value.as_str().map_or(value.to_string(), str::to_owned)
}

/// The model's syntax for the source of a target term: without coercions and subscripts.
fn expr(e: &Value) -> String {
    let (form, parts) = e.as_object().unwrap().iter().next().unwrap();
    match form.as_str() {
        "const" => atom(parts),
        "var" => format!("v_{}", atom(parts)),
        "binary" => format!("({} {} {})", atom(&parts[0]), expr(&parts[2]), expr(&parts[3])),
        "cond" => format!("(cond {} {} {})", expr(&parts[1]), expr(&parts[2]), expr(&parts[3])),
        "read" => format!("(idx v_{} {})", atom(&parts[0]), expr(&parts[1])),
        "input" => format!("(input {} {})", atom(&parts[0]), atom(&parts[1])),
        "coerce" => expr(&parts[0]),
        other => panic!("{other}"),
    }
}

fn statement(s: &Value) -> String {
    let (form, parts) = s.as_object().unwrap().iter().next().unwrap();
    match form.as_str() {
        "decl" => {
            let length = parts[0].get("length").map_or(String::new(), atom);
            format!(
                "(decl v_{} ({} {} {length}))",
                atom(&parts[1]),
                atom(&parts[0]["base"]),
                atom(&parts[0]["label"])
            )
        }
        "assign" => format!("(set v_{} {})", atom(&parts[0]), expr(&parts[1])),
        "for" => format!(
            "(for v_{} {} {} {})",
            atom(&parts["counter"]),
            atom(&parts["first"]),
            atom(&parts["last"]),
            block(&parts["body"])
        ),
        "write" => format!("(store v_{} {} {})", atom(&parts[0]), expr(&parts[1]), expr(&parts[2])),
        "if" => format!("(if {} {} {})", expr(&parts[0]), block(&parts[1]), block(&parts[2])),
        "out" => format!("(out {})", expr(parts)),
        other => panic!("{other}"),
    }
}

/// The model has no empty command, but it has empty loops.
fn block(statements: &Value) -> String {
    let statements = statements.as_array().unwrap().iter().rev().map(statement);
    statements.reduce(|rest, s| format!("(seq {s} {rest})")).unwrap_or("(for skip 1 0 (out 0))".to_owned())
}

fn atoms(values: &Value) -> String {
    values.as_array().unwrap().iter().map(atom).collect::<Vec<_>>().join(" ")
}

#[test]
fn the_redex_model_observes_what_we_do() {
    let folder = Folder::new();
    let mut cases: Vec<Value> = folder
        .run("gen --cases 300 --seed 1 --bits 32")
        .out
        .lines()
        .map(|line| line.parse().unwrap())
        .collect();
    for name in EXAMPLES {
        let inputs: Value = folder.read(&format!("examples/{name}.json")).parse().unwrap();
        cases.push(json!({"program": folder.read(&format!("examples/{name}.ez")), "inputs": inputs}));
    }
    let (mut for_redex, mut ours) = (String::new(), Vec::new());
    for case in &cases {
        folder.write("p.ez", atom(&case["program"]));
        folder.write("in.json", case["inputs"].to_string());
        let typing = folder.run("derive p.ez --judgment typing --format json").exits(0).json();
        let program = block(&typing["derivation"]["conclusion"]["result"]["command"]["target"]);
        for_redex +=
            &format!("({program} ({}) ({}))\n", atoms(&case["inputs"]["1"]), atoms(&case["inputs"]["2"]));
        ours.push(atoms(&folder.run("run p.ez --inputs in.json --json").exits(0).json()["circuit"]));
    }
    let theirs =
        tool(&folder, "racket", &[project("tests/outside/ezpc-redex.rkt").to_str().unwrap()], &for_redex);
    assert_eq!(theirs.lines().count(), cases.len());
    for ((theirs, ours), case) in theirs.lines().zip(ours).zip(cases) {
        assert_eq!(theirs, ours, "{case}");
    }
}
