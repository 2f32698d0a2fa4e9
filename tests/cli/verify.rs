use crate::common::{EXAMPLES, Folder, project};
use crate::derive::JUDGMENTS;
use serde_json::{Value, json};

#[test]
fn the_examples_derivations_verify() {
    let folder = Folder::new();
    for (name, judgment) in EXAMPLES.iter().flat_map(|name| JUDGMENTS.map(|judgment| (name, judgment))) {
        folder.run(&format!("derive examples/{name}.ez --inputs examples/{name}.json --judgment {judgment} --format json -o d.json")).exits(0);
        let verdict = folder.run("verify d.json --json").exits(0).json();
        assert_eq!(json!([verdict["status"], verdict["assumed"]]), json!(["valid", 0]));
    }
}

/// The derivation in docs/formats.md, which no tool wrote.
fn by_hand() -> Value {
    let docs = std::fs::read_to_string(project("docs/formats.md")).unwrap();
    let block = docs.split("```json\n").find(|block| block.contains("\"derivation\"")).unwrap();
    serde_json::from_str(block.split("```").next().unwrap()).unwrap()
}

#[test]
fn the_first_wrong_step_is_named_with_its_premise() {
    let folder = Folder::new();
    let changed = |pointer: &str, value: Value| {
        let mut document = by_hand();
        *document.pointer_mut(pointer).unwrap() = value;
        let verdict = folder.pipe(&document.to_string(), "verify - --json").exits(1).json();
        json!([verdict["path"], verdict["rule"], verdict["premise"]])
    };
    folder.pipe(&by_hand().to_string(), "verify -").exits(0).says("valid: 3 steps");
    assert_eq!(changed("/derivation/rule", json!("SE_MULT")), json!([[], "SE_MULT", null]));
    assert_eq!(changed("/derivation/premises/1/rule", json!("SE_NOTHING")), json!([[2], "SE_NOTHING", null]));
    assert_eq!(changed("/derivation/conclusion/result/value", json!("9")), json!([[], "SE_ADD", null]));
    assert_eq!(
        changed("/derivation/premises/0/conclusion/result/value", json!("4")),
        json!([[1], "SE_VAR", null])
    );
    assert_eq!(
        changed("/derivation/premises/1/conclusion/env/x", json!("4")),
        json!([[], "SE_ADD", "ρ ⊢ e₂ ↓ n₂"])
    );
    assert_eq!(changed("/derivation/premises", json!([])), json!([[], "SE_ADD", "ρ ⊢ e₁ ↓ n₁"]));
    assert_eq!(changed("/bits", json!(2)), json!([[2], "SE_INP", null]));
}

#[test]
fn a_derivation_is_checked_under_the_rules_that_it_names() {
    let folder = Folder::new();
    for (repair, program, judgment, premise) in [
        ("mux-inputs", "out cond(input(1, bool), input(2, uint), 0);", "typing", json!("input ∉ e₁, e₂")),
        ("mux-labels", "uint@A x; out cond(input(1, bool), x, x);", "typing", json!("Γ ⊢ e₁ : σ^B ⇝ ẽ₁")),
        ("fresh-names", "uint x; uint x;", "typing", json!("x ∉ dom(Γ)")),
        ("secret-out", "out 1;", "typing", json!("Γ ⊢ e : σ^m ⇝ ẽ")),
        ("index-bounds", "uint[2] a; for i in 0...2 { a[0] := a[i]; }", "typing", json!("Γ ⊨ e < n")),
        ("index-bounds", "uint[2] a; out cond@B(true, 0, a[2]);", "typing", json!("Γ ⊨ e < n")),
        ("index-bounds", "uint[2] a; a[2] := a[1];", "typing", json!("Γ ⊨ e₁ < n")),
        ("branch-scope", "if (true) { uint x; }", "source", Value::Null),
        ("loop-scope", "for i in 0...1 { uint x; }", "target", Value::Null),
        ("counter-scope", "for i in 0...1 { }", "source", Value::Null),
    ] {
        folder.write("p.ez", program);
        folder
            .run(&format!("derive p.ez --judgment {judgment} --without {repair} --format json -o d.json"))
            .exits(0);
        folder.run("verify d.json").exits(0);
        assert_eq!(
            folder.run("verify d.json --rules repaired --json").exits(1).json()["premise"],
            premise,
            "{program}"
        );
    }
    folder.write("p.ez", "uint[2] a;\nout a[1];");
    folder.pipe(&folder.run("derive p.ez --at 2 --json").out, "verify -").exits(0).says("assuming 1");
}

#[test]
fn what_is_no_derivation_is_refused() {
    let folder = Folder::new();
    let deep = "[".repeat(1_000_000);
    for (text, message) in [
        ("", "not a derivation"),
        ("{}", "no key `derivation`"),
        (r#"{"version": 2, "derivation": 1}"#, "upgrade refsem"),
        (&deep, "limit"),
    ] {
        folder.pipe(text, "verify -").exits(2).says(message);
    }
}

#[test]
fn a_long_loop_verifies() {
    let folder = Folder::with("uint x; for i in 1...5000 { x := x + i; }");
    folder.run("derive p.ez --judgment source --format json -o d.json").exits(0);
    folder.run("verify d.json").exits(0).says("valid: 25004 steps");
}

#[test]
fn a_derivation_that_verify_could_not_read_is_not_written() {
    let folder = Folder::with("for i in 0...25000 { }");
    folder.run("derive p.ez --judgment source --format json -o d.json").exits(2).says("could not read");
    assert!(!folder.path("d.json").exists());
}

#[test]
fn a_bounds_premise_that_is_too_costly_to_decide_is_not_assumed() {
    let folder = Folder::with("uint[2] a; for i in 0...1 { a[i] := 0; }");
    let json =
        folder.run("derive p.ez --json").exits(0).out.replace(r#""last":"1""#, r#""last":"4000000000""#);
    folder.pipe(&json, "verify -").exits(2).says("cannot be decided");
}

#[test]
fn a_number_that_no_rule_uses_must_fit_the_width_too() {
    for (program, judgment) in [
        ("given uint@P x := 200; out 1;", "source"),
        ("given uint@P[1] x := [200]; out 1;", "target"),
        ("out cond(true, 1, 200);", "source"),
        ("out cond(true, 1, 200);", "target"),
        ("for i in 200...0 { }", "typing"),
        ("if (false) { for i in 0...200 { } }", "target"),
    ] {
        let folder = Folder::with(program);
        let mut document = folder.run(&format!("derive p.ez --bits 8 --judgment {judgment} --json")).json();
        folder.pipe(&document.to_string(), "verify -").exits(0).says("under the repaired rules");
        document["bits"] = json!(7);
        folder.pipe(&document.to_string(), "verify -").exits(1).says("200 does not fit in 7 bits");
    }
}

#[test]
fn a_step_that_could_be_read_in_two_ways_is_invalid() {
    let text = by_hand().to_string();
    for (changed, message) in [
        (text.replace(r#"{"x":"3"}"#, r#"{"x":"4","x":"3"}"#), "`x` is given twice"),
        (text.replace(r#""rule":"SE_VAR""#, r#""rule":"SE_VAR","failed":{}"#), "both a result and a failed"),
    ] {
        Folder::new().pipe(&changed, "verify -").exits(1).says(message);
    }
}
