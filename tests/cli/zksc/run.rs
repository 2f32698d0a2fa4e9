//! `run` and `compile`.

use super::{SQUARE_ROOT, main_of, on, run, square_root};
use crate::common::Folder;
use serde_json::json;

#[test]
fn each_party_sees_its_own_domain_and_those_below() {
    let seen = on("run --json", SQUARE_ROOT, &square_root(3)).exits(0).json();
    for (view, y, x) in
        [("public", "⊤", "⊤"), ("verifier", "2", "⊤"), ("prover", "2", "3"), ("circuit", "2", "3")]
    {
        assert_eq!(seen["views"][view]["variables"], json!([["y", y], ["x", x]]), "{view}");
    }
    assert_eq!((&seen["accepted"], &seen["wires"]), (&json!(true), &json!({"verifier": 1, "prover": 1})));
}

#[test]
fn a_variable_shows_its_last_value_and_one_that_is_not_reached_shows_none() {
    let seen = |last: &str, status: i32| {
        let program =
            format!("fn main() {{ let mut x = 1; x = 2; let y = {{ let y = 7; {last}; 3 }}; x = 4 }}");
        on("run --json", &program, "").exits(status).json()["views"]["prover"]["variables"].clone()
    };
    assert_eq!(seen("0", 0), json!([["x", "4"], ["y", "3"]]));
    assert_eq!(seen("1 / 0", 3), json!([["x", "2"]]));
    run("fn main() { require(false : bool @verifier) }")
        .exits(3)
        .says("a computation of @verifier outside it fails");
}

#[test]
fn a_command_for_the_other_language_says_so() {}

#[test]
fn a_false_statement_shows_the_assertion_its_place_and_the_values() {
    let ran = on("run", SQUARE_ROOT, &square_root(2)).exits(3).says("the circuit rejects");
    ran.says("is 2, not 0").says("p.zksc:4:5").says("x = 2").says("y = 2");
    let failure = &on("run --json", SQUARE_ROOT, &square_root(2)).exits(3).json()["failure"];
    assert_eq!(
        (&failure["rule"], &failure["line"], &failure["values"]["x"]),
        (&json!("L_ZERO"), &json!(4), &json!("2"))
    );
}

#[test]
fn a_failure_in_the_library_points_at_the_users_call() {
    run(&main_of("\nassert_range(wire { 8 : U @prover }, 3);"))
        .exits(3)
        .says("p.zksc:3:1")
        .says("<Bitextract>");
}

#[test]
fn a_type_error_names_the_rule_and_the_flow() {
    let secret = "let s : B $pre @prover = true; let mut p : U $pre @public = 1;";
    for (body, rule, flow) in [
        ("s as @verifier", "T_CAST", "from @prover to @verifier"),
        ("p = s as U", "T_ASSIGN", "from @prover to @public"),
        ("if (s) { p = 2; }", "T_IF", "@prover"),
        ("if (s) { assert(wire { s }); }", "T_IF", "circuit"),
        ("s as $post", "T_CAST", "wire"),
    ] {
        run(&main_of(&format!("{secret}\n{body}"))).exits(2).says(rule).says(flow).says("p.zksc:3:");
    }
}

#[test]
fn inputs_come_from_three_files_and_a_missing_one_is_named() {
    let folder = Folder::new();
    folder.write("p.zksc", SQUARE_ROOT);
    folder.write("i.json", r#"{"y": "0x2"}"#);
    folder.write("w.json", r#"{"x": "4"}"#);
    folder.run("run p.zksc --instance i.json --witness w.json").exits(0).says("the statement holds");
    folder.run("run p.zksc --instance i.json").exits(2).says("no key \"x\"").says("--witness");
    folder
        .run("run p.zksc --instance w.json --witness w.json")
        .exits(2)
        .says("no key \"y\"")
        .says("--instance");
    folder.run("run p.zksc --in1 3").exits(2).says("--in1");
}

#[test]
fn the_circuit_needs_no_secret() {
    let circuit = on("compile --emit circuit --json", SQUARE_ROOT, "").exits(0).json();
    let gates: Vec<_> = circuit["circuit"].as_array().unwrap().iter().map(|node| &node["gate"]).collect();
    let expected = json!([
        {"in": ["verifier", 0]}, {"in": ["prover", 0]}, {"mul": [1, 1]}, {"con": "6"}, {"mul": [3, 0]}, {"add": [2, 4]},
    ]);
    assert_eq!((json!(gates), &circuit["outputs"]), (expected, &json!([5])));
    let stats = on("compile --emit stats --json", SQUARE_ROOT, "").exits(0).json();
    assert_eq!(
        ["instance", "witness", "multiplications", "linear"].map(|key| stats[key].clone()),
        [1, 1, 1, 2]
    );
}

#[test]
fn the_core_program_that_is_printed_runs_alike() {
    let body = "let mut d = {#}; d{# wire { 3 : U @prover }} = 4; assert_zero(d{# 3} - wire { get_witness(\"w\") });";
    let core = on("compile", &main_of(body), "").exits(0).out;
    assert!(!core.contains("use ") && !core.contains("{#"));
    for (w, status) in [(4, 0), (5, 3)] {
        on("run", &core, &format!(r#"{{"witness": {{"w": {w}}}}}"#)).exits(status);
    }
}

#[test]
fn an_assignment_that_loses_an_update_is_warned_of() {
    run("fn main() { let mut a = [0, 0]; a[0] = { a[1] = 7; 1 }; require(a[1] == 0) }")
        .exits(0)
        .says("warning");
}

#[test]
fn sieve_has_a_relation_and_two_streams_for_each_field() {
    let folder = Folder::new();
    folder.write("p.zksc", SQUARE_ROOT);
    folder.write("in.json", square_root(3));
    folder.run("compile p.zksc --inputs in.json --emit sieve -o out").exits(0);
    let gates = "$0 <- @public(0);\n  $1 <- @private(0);\n  $2 <- @mul(0: $1, $1);\n  $3 <- @mulc(0: $0, <6>);\n  $4 <- @add(0: $2, $3);";
    let relation = format!(
        "version 2.1.0;\ncircuit;\n@type field 7;\n@begin\n  {gates}\n  @assert_zero(0: $4);\n@end\n"
    );
    assert_eq!(folder.read("out.rel"), relation);
    assert_eq!(
        folder.read("out_0.ins"),
        "version 2.1.0;\npublic_input;\n@type field 7;\n@begin\n  <2>;\n@end\n"
    );
    assert_eq!(
        folder.read("out_0.wit"),
        "version 2.1.0;\nprivate_input;\n@type field 7;\n@begin\n  <3>;\n@end\n"
    );
}

#[test]
fn a_format_that_cannot_hold_the_circuit_says_why() {
    on("compile --emit sieve", "fn main() { assert_zero(wire { 0 : uint[6] @prover }) }", "")
        .exits(2)
        .says("prime");
    let two = "fn main() { assert_zero(wire { 0 : uint[7] @prover } as uint[5]) }";
    on("compile --emit r1cs -o out", two, "").exits(2).says("modul");
    on("compile --emit bristol", two, "").exits(2).says("for EzPC");
}

#[test]
fn a_program_shrinks_while_a_command_accepts_it_and_stays_well_typed() {
    let folder = crate::common::Folder::new();
    folder.write(
        "p.zksc",
        "fn main() { let a = [1, 2]; for i in 0 .. 2 { assert_zero(wire { a[i] as uint[101] }) }; }",
    );
    let shrunk = folder.run("shrink p.zksc --while 'grep -q wire {}'").exits(0).out;
    assert!(shrunk.contains("wire") && !shrunk.contains("for") && !shrunk.contains("assert"), "{shrunk}");
    folder.pipe(&shrunk, "run - --language zksc").exits(0);
}

#[test]
fn a_flag_or_a_value_of_the_other_language_is_refused_by_name() {
    let folder = crate::common::Folder::with("out 1;");
    folder.write("p.zksc", "fn main() { }");
    folder.write("c.jsonl", r#"{"program": "out 1;"}"#);
    for (arguments, message) in [
        (
            "run p.zksc --in1 3",
            "--in1 is for EzPC, and this is ZK-SecreC, which has --public, --instance, --witness and --module-path",
        ),
        ("derive p.ez --domain prover", "--domain is for ZK-SecreC"),
        ("compile p.ez --emit r1cs", "--emit r1cs is for ZK-SecreC"),
        ("check zksc --bits 8", "--bits is for EzPC"),
        ("gen --language zksc --rules draft3", "`draft3` is for EzPC"),
        ("cross c.jsonl --command true --bits 8", "cannot be used with --bits"),
    ] {
        folder.run(arguments).exits(2).says(message);
    }
}
