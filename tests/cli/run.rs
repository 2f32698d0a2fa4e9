use crate::common::Folder;
use serde_json::json;

const SUM: &str = "out input(1, uint) + input(1, uint); out input(2, bool);";

#[test]
fn shows_both_sides() {
    let ran = Folder::with(SUM).run("run p.ez --in1 3,20 --in2 true").exits(0);
    let table = "output   source  circuit\n     1       23       23\n     2     true     true\n";
    assert!(ran.out.starts_with(&format!("{table}agree")), "{}", ran.out);
    assert_eq!(ran.err, "");
}

#[test]
fn what_is_wrong_with_inputs_is_said_with_its_place() {
    let folder = Folder::with(SUM);
    folder.write("in.txt", "3\n4x\n");
    folder.run("run p.ez --in1 @in.txt").exits(2).says("value 2 of --in1, in in.txt, on line 2");
    folder.run("run p.ez --in1 3,20").exits(2).says("give them with `--in2`");
    folder.pipe("3 20", "run p.ez --in1 @- --in2 @-").exits(2).says("only once");
    folder
        .pipe(r#"{"1": [3], "SERVER": [4]}"#, "run p.ez --inputs -")
        .exits(2)
        .says("are both the inputs of");
    folder.pipe("{\n\"1\": [3,\n[1.5]]}", "run p.ez --inputs -").exits(2).says("line 3: value 2 of \"1\"");
    let noted =
        folder.pipe(r#"{"1": [3, 20], "2": [0], "note": {}}"#, "run p.ez --inputs - --json").exits(0).json();
    assert_eq!(
        (&noted["circuit"], &noted["warnings"][0]["name"]),
        (&json!(["23", false]), &json!("unused-inputs"))
    );
}

#[test]
fn inputs_come_from_flags_or_a_file_in_every_spelling() {
    let folder = Folder::with(SUM);
    folder.write("in.json", r#"{"1": [3, "0x14"], "2": [true]}"#);
    folder.write("other.json", r#"{"1": ["1", "1"], "2": [true]}"#);
    folder.write("roles.json", r#"{"SERVER": [[3], ["+2_0"]], "client": 1}"#);
    folder.write("in.txt", "3\r\n\t20\n");
    for flags in [
        "--in1 3,20 --in2 true",
        "--in1 '3 20' --in2 True",
        "--in1 '[[+3], [2_0]],' --in2 1",
        "--in1 @in.txt --in2 '(true,)'",
        "--inputs roles.json",
        "--in1 '3, 0x14' --in2 ⊤",
        "--in1 3 --in1 20 --in2 true",
        "--inputs in.json",
        "--inputs other.json --in1 3,20",
    ] {
        let expected =
            json!({"status": "agree", "source": ["23", true], "circuit": ["23", true], "warnings": []});
        assert_eq!(folder.run(&format!("run p.ez --json {flags}")).exits(0).json(), expected, "{flags}");
    }
}

/// The expected values are Python's.
#[test]
fn arithmetic_wraps_at_each_width() {
    let folder =
        Folder::with("uint a := input(1, uint); uint b := input(2, uint); out a + b; out a * b; out a > b;");
    for (bits, a, b, expected) in [
        (1, "1", "1", json!(["0", "1", false])),
        (8, "200", "100", json!(["44", "32", true])),
        (32, "4294967295", "2147483649", json!(["2147483648", "2147483647", true])),
        (
            63,
            "9223372036854775807",
            "9007199254740993",
            json!(["9007199254740992", "9214364837600034815", true]),
        ),
        (
            64,
            "9007199254740993",
            "18446744073709551615",
            json!(["9007199254740992", "18437736874454810623", false]),
        ),
    ] {
        // As JSON numbers, which are read exactly above 2^53 too.
        folder.write("in.json", format!(r#"{{"1": [{a}], "2": [{b}]}}"#));
        folder.write("public.ez", format!("out {a} + {b}; out {a} * {b}; out {a} > {b};"));
        for run in ["p.ez --inputs in.json", "public.ez"] {
            let ran = folder.run(&format!("run {run} --bits {bits} --json")).exits(0).json();
            assert_eq!([&ran["source"], &ran["circuit"]], [&expected; 2], "{bits} bits");
        }
    }
}

#[test]
fn every_spelling_of_the_syntax_is_read() {
    let program = "// é\nuint@A[2] w; bool t := ⊤; uint given := 0xA;
        for i in 0…1 { w[i] := 1 + 2 × 3; } for j in 1..=1 { out (w[j] + 1) * 2; }
        if (⊥) { } else if (t) { out given ▷ A; } else { out 0; } out 1 + 1 > 1;";
    let ran = Folder::new().pipe(program, "run - --language ez --json").exits(0);
    assert_eq!(ran.json()["source"], json!(["16", "10", true]));
    assert_eq!(Folder::with("").run("run p.ez --json").exits(0).json()["circuit"], json!([]));
}

#[test]
fn given_variables_are_shared_before_the_program_runs() {
    let ran =
        Folder::with("given uint@A[2] v := [3, 4]; given bool@P t := true; if (t) { out v[0] * v[1]; }")
            .run("run p.ez --json");
    assert_eq!(ran.exits(0).json()["circuit"], json!(["12"]));
}

#[test]
fn inputs_left_over_are_a_warning() {
    let ran = Folder::with(SUM).run("run p.ez --in1 3,20,5 --in2 true --json").exits(0);
    assert!(ran.err.contains("party 1 has inputs left over") && !ran.err.contains("party 2"), "{}", ran.err);
    assert_eq!(ran.json()["status"], "agree");
}

#[test]
fn a_stuck_rule_is_named_with_its_premise_and_place() {
    let folder = Folder::with("\nout 1;");
    let ran = folder.run("run p.ez --rules printed --json").exits(1).json();
    assert_eq!(
        [&ran["status"], &ran["rule"], &ran["line"], &ran["column"]],
        [&json!("stuck"), &json!("EE_COERCE"), &json!(2), &json!(5)]
    );
    folder.run("run p.ez --rules draft4").exits(1).says("ρ̃ ⊢ ẽ ⇓ r; κ").says("p.ez:2:5");
    folder.run("run p.ez --rules draft2").exits(1).says("EC_OUT");
    folder.run("run p.ez --rules draft4 --with coerce-constant").exits(0);
}

#[test]
fn drafts_2_and_3_share_a_default_without_ee_coerce() {
    let folder = Folder::with("uint@A[2] x; out x[1];");
    for (draft, code) in [(1, 1), (2, 0), (3, 0), (4, 1)] {
        folder.run(&format!("run p.ez --rules draft{draft}")).exits(code);
    }
}

#[test]
fn draft_1_also_runs_its_two_parties() {
    let ran = Folder::with(SUM).run("run p.ez --in1 3,20 --in2 true --rules draft1 --json").exits(0);
    assert_eq!(ran.json()["two-party"], json!(["23", true]));
}

#[test]
fn a_disagreement_shows_the_first_output_with_its_step_and_its_gate() {
    let folder = Folder::with(
        "out 7;\nuint y := cond(input(1, bool), input(2, uint), input(2, uint));\nfor i in 0...1 {\n  out cond(i > 0, y, i);\n}",
    );
    let run = "run p.ez --without mux-inputs --in1 false --in2 1,2";
    let ran = folder.run(&format!("{run} --json")).exits(1).json();
    assert_eq!(
        [&ran["status"], &ran["source"], &ran["circuit"]],
        [&json!("disagree"), &json!(["7", "0", "1"]), &json!(["7", "0", "2"])]
    );
    let expected = json!({
        "output": 3,
        "source": {"step": "ρ[i ↦ 1, y ↦ 1] ⊢ out cond(i > 0, y, i) ↓ ρ; 1", "line": 4, "column": 3},
        "circuit": {"gate": "Mux(r2, r3, r4, r5)", "line": 2, "column": 11},
    });
    assert_eq!(ran["first_difference"], expected);
    folder
        .run(run)
        .exits(1)
        .says("output 3 is 1 in the source and 2 in the circuit")
        .says("SC_OUT")
        .says("Mux(r2, r3, r4, r5)");
}

#[test]
fn reading_different_inputs_is_a_disagreement_though_the_outputs_agree() {
    let folder = Folder::with("out cond(input(1, bool), input(2, uint), 0);");
    folder
        .run("run p.ez --without mux-inputs --in1 false --in2 0")
        .exits(1)
        .says("1 and 0 inputs to the source, but 1 and 1");
}
