//! Our programs for the five problems of the paper's Table 1. The library's unit tests try a cheating Prover.

use super::on;
use crate::common::{Folder, Ran, project};
use serde_json::{Value, json};

/// With one value of one of its files changed.
fn changed(example: &str, file: &str, pointer: &str, value: Value) -> Ran {
    let folder = Folder::new();
    let (arguments, path) = (folder.zksc_example(example), format!("examples/zksc/{example}.{file}.json"));
    let mut inputs: Value = folder.read(&path).parse().unwrap();
    *inputs.pointer_mut(pointer).unwrap() = value;
    folder.write(&path, inputs.to_string());
    folder.run(&format!("run {arguments}"))
}

#[test]
fn each_accepts_its_true_statement_and_keeps_its_size() {
    // docs/measurements.md gives the first four of these figures.
    for (example, multiplications) in [
        ("factors", 123),
        ("millionaires", 1_779),
        ("subset", 216),
        ("ecdsa", 2_568),
        ("shortest-paths", 2_314),
    ] {
        let folder = Folder::new();
        let arguments = folder.zksc_example(example);
        folder.run(&format!("run {arguments} --deny-warnings")).exits(0).says("the circuit accepts");
        let stats = folder.run(&format!("compile {arguments} --emit stats --json")).exits(0).json();
        assert_eq!(stats["multiplications"], multiplications, "{example}");
    }
}

#[test]
fn each_rejects_false_statements() {
    for (example, file, pointer, value) in [
        ("factors", "witness", "/x", json!(1)),
        ("factors", "witness", "/x", json!("1000000000000000005")),
        // The least of the first history becomes that of the second.
        ("millionaires", "witness", "/richer/4", json!(3_900_000)),
        // Neither of these is its history's minimum, but each is too wide.
        ("millionaires", "witness", "/richer/0", json!(1_u64 << 59)),
        ("millionaires", "witness", "/poorer/0", json!(1_u64 << 59)),
        ("subset", "witness", "/members/3", json!(4)),
        ("shortest-paths", "instance", "/distances/3", json!(21)),
        ("shortest-paths", "instance", "/distances/4", json!(19)),
        ("shortest-paths", "witness", "/length/6", json!(1)),
        ("ecdsa", "witness", "/digest", json!(1)),
    ] {
        changed(example, file, pointer, value).exits(3).says("the circuit rejects");
    }
    changed("ecdsa", "instance", "/key_y", json!(1)).exits(3).says("not on the curve");
}

#[test]
fn factors_refuses_a_width_at_which_a_product_could_wrap() {
    changed("factors", "public", "/width", json!(127)).exits(2).says("unsound for the modulus");
}

#[test]
fn the_programs_in_the_docs_run_as_they_say() {
    let inputs =
        r#"{"public": {"b": false}, "instance": {"z": 91}, "witness": {"x": 7, "xs": [9, 3, 7, 3]}}"#;
    for page in ["zksc", "zksc-library", "warnings", "findings/zksc"] {
        let text = std::fs::read_to_string(project(&format!("docs/{page}.md"))).unwrap();
        let programs: Vec<&str> =
            text.split("```zksc\n").skip(1).map(|rest| rest.split("```").next().unwrap()).collect();
        assert!(!programs.is_empty(), "{page}");
        for program in programs {
            let expected = program.lines().find_map(|line| line.strip_prefix("// expected: "));
            match expected {
                Some("refused") => on("run", program, inputs).exits(2).says("T_CAST"),
                _ => on("run", program, inputs).exits(if expected == Some("false") { 3 } else { 0 }),
            };
        }
    }
}
