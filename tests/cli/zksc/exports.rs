//! The files that go to other tools, and the listings that go to a reader.

use super::{SQUARE_ROOT, on, square_root};
use crate::common::Folder;
use serde_json::json;

#[test]
fn r1cs_has_its_symbols_and_public_inputs_and_no_stale_witness() {
    let folder = Folder::new();
    folder.write("p.zksc", SQUARE_ROOT);
    folder.write("in.json", square_root(3));
    folder.run("compile p.zksc --inputs in.json -o out.r1cs").exits(0);
    assert!(folder.read("out.sym").starts_with("1,1,0,main.y\n2,2,0,main.x\n"));
    assert_eq!(folder.read("out_public.json").trim(), r#"["2"]"#);
    assert!(folder.path("out.wtns").exists());
    folder.run("compile p.zksc -o out.r1cs").exits(0);
    assert!(!folder.path("out.wtns").exists() && !folder.path("out_public.json").exists());
    let written = folder.run("compile p.zksc --emit r1cs -o folder/ --json").exits(0).json();
    assert_eq!(written["written"], json!(["folder/p.r1cs", "folder/p.sym"]));

    folder.write("p_public.json", "{}");
    folder.write("p_checks.txt", "mine");
    folder.run("compile p.zksc -o p.r1cs").exits(0);
    folder
        .run("compile p.zksc --inputs in.json --public p_public.json -o p.r1cs")
        .exits(0)
        .says("it is kept");
    assert!(folder.read("p_public.json") == "{}" && folder.read("p_checks.txt") == "mine");
    folder.run("compile p.zksc -o p.bristol").exits(2).says("is for EzPC");
}

#[test]
fn a_long_sum_is_not_copied_into_each_of_many_readers() {
    let folder = Folder::new();
    folder.write(
        "p.zksc",
        "use Std::*; fn main() { let s = sum(for i in 0 .. 299 { wire { 0 : uint[7] @prover } });
         for i in 0 .. 2000 { assert_zero(s * s); } }",
    );
    folder.run("compile p.zksc -o p.r1cs").exits(0);
    // Copied, it would be 2 · 299 · 2,000 terms of 12 bytes.
    assert!(folder.path("p.r1cs").metadata().unwrap().len() < 1_000_000);
}

#[test]
fn an_export_names_what_verifier_must_check_outside_it() {
    let folder = Folder::new();
    let arguments = folder.zksc_example("shortest-paths");
    for format in ["r1cs", "sieve"] {
        let export =
            folder.run(&format!("compile {arguments} --emit {format} -o out --json")).exits(0).json();
        let check = &export["verifier_checks"][1];
        let line = check["line"].as_u64().unwrap() as usize;
        assert!(
            folder
                .read("examples/zksc/shortest-paths.zksc")
                .lines()
                .nth(line - 1)
                .unwrap()
                .contains("require(")
        );
        assert!(folder.read("out_checks.txt").contains(check["message"].as_str().unwrap()));
    }
    folder.write("p.zksc", SQUARE_ROOT);
    folder.run("compile p.zksc -o out.r1cs").exits(0);
    assert!(!folder.path("out_checks.txt").exists());
}

#[test]
fn a_failed_require_is_not_the_circuits_doing() {
    let program =
        r#"fn main() { let x : uint[7] @prover = 5; require(x < 3, "small"); assert_zero(wire { x } - 5); }"#;
    let answer = on("run --json", program, "").exits(3).json();
    assert_eq!(
        (&answer["circuit_accepts"], &answer["views"]["circuit"]["succeeds"]),
        (&json!(true), &json!(true))
    );
    on("run", program, "").says("the circuit has no objection");
    on("run", &program.replace("- 5", "- 4"), "").says("the circuit rejects");
}

#[test]
fn sieve_has_rings_and_reduces_only_what_may_not_fit() {
    let relation = |from: &str, to: &str| {
        let program =
            format!("fn main() {{ assert_zero(wire {{ 0 : uint[{from}] @prover }} as uint[{to}]) }}");
        on("compile --emit sieve", &program, "").exits(0)
    };
    relation("0x100000000", "7").says("@type ring 32;").says("@modulus");
    assert!(!relation("2", "7").says("@type field 2;").out.contains("@modulus"));
}

#[test]
fn sieve_keeps_to_its_types_and_its_streams_sort_in_their_order() {
    let folder = Folder::new();
    let export = |types: u32| {
        let wire = |bits| {
            format!("assert_zero(wire {{ 0 : uint[{}] @prover }});", num_bigint::BigUint::from(2u8).pow(bits))
        };
        folder.write("p.zksc", format!("fn main() {{ {} }}", (1..=types).map(wire).collect::<String>()));
        folder.run("compile p.zksc -o out.rel")
    };
    export(257).exits(2).says("at most 256 types");
    export(256).exits(0).says("out_255.wit");
    export(11).exits(0);
    assert!(folder.read("out_02.wit").contains("@type ring 3;") && folder.path("out_10.ins").exists());
    assert!(!folder.path("out_255.wit").exists());
}

#[test]
fn a_reader_sees_names_and_main_first_and_no_library_bodies() {
    const MODULUS: &str = "2305843009213693951";
    let program = format!(
        r#"use Inequalities::*; type N : Nat = {MODULUS};
        fn main() {{ let age : uint[N] $post @prover = wire {{ get_witness("years") }}; assert_less_than(age - 1, 7, 3); }}"#
    );
    let shown = |command: &str| on(command, &program, r#"{"witness": {"years": 5}}"#).exits(0).out;
    let commands = ["typing", "local", "compilation"].map(|judgment| format!("derive --judgment {judgment}"));
    for command in commands
        .into_iter()
        .chain(["target", "circuit", "dot"].map(|stage| format!("compile --emit {stage}")))
    {
        assert!(shown(&command).matches(&MODULUS[..15]).count() <= 1, "{command}");
    }
    assert!(shown("compile --emit circuit").contains("con(-1) mod N"));
    assert!(shown("compile --emit dot").contains("years"));
    assert!(shown("compile --emit target").split("fn ").nth(1).unwrap().starts_with("main"));
    let [folded, whole] = ["", " --no-fold"].map(|flag| shown(&format!("derive --judgment local{flag}")));
    assert!(5 * folded.len() < whole.len());
    assert!(shown("derive").lines().take(5).any(|line| line.contains("let age")));
}
