use crate::common::{EXAMPLES, Folder};
use serde_json::{Value, json};
use unicode_width::UnicodeWidthStr;

pub const JUDGMENTS: [&str; 6] = ["source", "typing", "target", "circuit", "environment", "consistency"];

const LOOP: &str =
    "uint unused := 7;\nuint sum;\nfor i in 1...100 {\n  sum := sum\n    + i;\n}\n\nout sum;\n";

/// The rules of a derivation, each before its premises.
pub fn rules(node: &Value) -> Vec<&str> {
    let premises = node["premises"].as_array().unwrap().iter().flat_map(rules);
    [node["rule"].as_str().unwrap()].into_iter().chain(premises).collect()
}

#[test]
fn a_tree_that_fits_has_bars_and_one_that_does_not_is_an_outline() {
    let folder = Folder::with("out 2 + 3;");
    let bars = "\
───────── SE_CONST   ───────── SE_CONST
ρ ⊢ 2 ↓ 2            ρ ⊢ 3 ↓ 3
────────────────────────────── SE_ADD
        ρ ⊢ 2 + 3 ↓ 5
     ──────────────────── SC_OUT
     ρ ⊢ out 2 + 3 ↓ ρ; 5
";
    assert_eq!(folder.run("derive p.ez --judgment source").exits(0).out, bars);
    let outline = "\
SC_OUT  ρ ⊢ out 2 + 3 ↓ ρ; 5
└─ SE_ADD  ρ ⊢ 2 + 3 ↓ 5
   ├─ SE_CONST  ρ ⊢ 2 ↓ 2
   └─ SE_CONST  ρ ⊢ 3 ↓ 3
";
    assert_eq!(folder.run("derive p.ez --judgment source --width 30").exits(0).out, outline);
}

#[test]
fn text_keeps_to_its_width_and_ascii_to_ascii() {
    let folder = Folder::new();
    for (name, judgment) in EXAMPLES.iter().flat_map(|name| JUDGMENTS.map(|judgment| (name, judgment))) {
        let derive = format!("derive examples/{name}.ez --inputs examples/{name}.json --judgment {judgment}");
        for (flags, width) in [("--width 80", 80), ("--ascii --full --no-fold --width 100", 100)] {
            let text = folder.run(&format!("{derive} {flags}")).exits(0).out;
            assert_eq!(text.lines().find(|line| line.width() > width), None, "{name} {judgment}");
            assert_eq!(text.is_ascii(), flags.contains("ascii"));
            assert!(!text.contains('?'), "a symbol has no spelling: {text}");
        }
    }
}

#[test]
fn environments_are_short_unless_asked_for_in_full() {
    let folder = Folder::with(LOOP);
    let step = "derive p.ez --judgment source --at 4 --occurrence 3";
    let short = folder
        .run(step)
        .exits(0)
        .says("ρ[i ↦ 3, sum ↦ 3] ⊢ sum := sum + i ↓ ρ[sum ↦ 6]; ·")
        .says("ρ[i ↦ 3] ⊢ i ↓ 3");
    assert!(!short.out.contains("unused"));
    folder.run(&format!("{step} --full")).exits(0).says("[i ↦ 3, sum ↦ 3, unused ↦ 7] ⊢ i ↓ 3");
    Folder::with("uint[100] a; a[70] := 5;")
        .run("derive p.ez --judgment source --width 300")
        .says("⊢ a[70] := 5 ↓ ρ[a[70] ↦ 5]");
}

#[test]
fn long_loops_and_sequences_fold() {
    let folder = Folder::with(LOOP);
    let folded = folder
        .run("derive p.ez --judgment source")
        .exits(0)
        .says("SC_LOOPI ×100")
        .says("… 97 more iterations")
        .says("sum ↦ 5050");
    assert_eq!(folded.out.matches("SE_ADD").count(), 3);
    assert_eq!(folder.run("derive p.ez --judgment source --no-fold").out.matches("SE_ADD").count(), 100);
    Folder::with(&"out 1;".repeat(50))
        .run("derive p.ez --judgment source")
        .says("SC_SEQ ×49")
        .says("… 39 more statements");
}

#[test]
fn depth_cuts_the_tree() {
    let shown = Folder::with("out 2 + 3;")
        .run("derive p.ez --judgment source --depth 2")
        .exits(0)
        .says("SE_ADD")
        .says("… 2 premises");
    assert!(!shown.out.contains("SE_CONST"));
}

#[test]
fn at_picks_one_statement_in_each_judgment() {
    let folder = Folder::with(
        "uint x := input(1, uint);\nfor i in 1...2 {\n  x := x * input(1, uint);\n}\nif (false) {\n  out x;\n}\n",
    );
    let at = |flags: &str| folder.run(&format!("derive p.ez --in1 2,3,4 --format json {flags}"));
    for (judgment, expected) in [
        ("source", vec!["SC_ASSGN", "SE_MULT", "SE_VAR", "SE_INP"]),
        ("typing", vec!["C_VASSGN", "S_SMULT", "S_VAR", "S_INP"]),
        ("target", vec!["EC_ASSGN", "EE_SMULT", "EE_VAR", "EE_INP"]),
        ("circuit", vec!["CKT_SEQ", "CKT_INP", "CKT_MULT"]),
        ("environment", vec!["EN_SBT", "EN_PBT", "EN_EMP"]),
    ] {
        let ran = at(&format!("--judgment {judgment} --at 3 --occurrence 2")).exits(0);
        assert_eq!(rules(&ran.json()["derivation"]), expected);
        folder.pipe(&ran.out, "verify -").exits(0);
        assert!(
            !["source", "circuit"].contains(&judgment) || ran.out.contains(r#"{"input":["1","4"]}"#),
            "{}",
            ran.out
        );
    }
    assert_eq!(at("--judgment source --at 1").json()["derivation"]["rule"], "SC_ASSGN");
    assert_eq!(at("--judgment source --at 4").json()["derivation"]["rule"], "SC_FORT");
    assert_eq!(at("--judgment typing --at 6").json()["derivation"]["rule"], "C_OUT");
    at("--judgment source --at 6").exits(2).says("never runs");
    at("--judgment source --at 3 --occurrence 3").exits(2).says("does not run that often");
    at("--judgment source --at 99").exits(2).says("no statement at line 99");
}

#[test]
fn typing_and_the_target_need_no_inputs() {
    let folder = Folder::with("out input(1, uint);");
    for (judgment, code) in JUDGMENTS.into_iter().zip([2, 0, 0, 2, 2, 2]) {
        folder.run(&format!("derive p.ez --judgment {judgment}")).exits(code);
    }
}

fn failed(node: &Value) -> Value {
    match node.get("failed") {
        Some(failed) => json!([node["rule"], failed["premise"]]),
        None => failed(node["premises"].as_array().unwrap().last().unwrap()),
    }
}

#[test]
fn a_rejected_or_stuck_program_gives_its_partial_derivation() {
    let folder = Folder::with("uint[2] a;\nfor i in 0...2 { out a[i]; }");
    for (flags, code, rule, premise) in [
        ("--judgment typing", 2, "S_AREAD", "Γ ⊨ e < n"),
        ("--judgment source", 2, "S_AREAD", "Γ ⊨ e < n"),
        ("--judgment source --without index-bounds", 1, "SE_AREAD", "n₁ < n₂"),
        ("--judgment environment --without index-bounds", 1, "SE_AREAD", "n₁ < n₂"),
        ("--judgment circuit --without index-bounds", 1, "EE_AREAD", "n₁ < n₂"),
        ("--judgment target --rules draft3", 1, "EE_COERCE", "ρ̃ ⊢ ẽ ⇓ r; κ"),
    ] {
        let text = folder.run(&format!("derive p.ez --depth 2 {flags}")).exits(code);
        assert!(text.out.contains(&format!("✗ {premise}")) && text.err.contains(rule), "{text:?}");
        let json = folder.run(&format!("derive p.ez --format json {flags}")).exits(code);
        assert_eq!(failed(&json.json()["derivation"]), json!([rule, premise]));
        folder.pipe(&json.out, "verify -").exits(1).says(rule).says("partial");
    }
}

#[test]
fn a_disagreement_is_explained_beside_the_derivation() {
    let folder = Folder::with("out cond(input(1, bool), input(2, uint), input(2, uint));");
    let ran =
        folder.run("derive p.ez --judgment circuit --without mux-inputs --in1 false --in2 1,2").exits(1);
    assert!(
        ran.out.contains("CKT_MUXF") && ran.err.contains("output 1 is 1 in the source and 2 in the circuit"),
        "{ran:?}"
    );
}

#[test]
fn a_derivation_over_the_limit_is_refused_and_a_part_of_it_is_not() {
    let folder = Folder::with("uint x;\nfor i in 1...1000000 {\n  x := x + i;\n}");
    folder.run("derive p.ez --judgment source").exits(2).says("--at LINE");
    folder
        .run("derive p.ez --judgment source --at 3 --occurrence 1000000")
        .exits(0)
        .says("ρ[i ↦ 1000000] ⊢ i ↓ 1000000");
}

#[test]
fn latex_is_a_document_or_a_fragment() {
    let folder = Folder::with("uint my_x := 1;");
    folder
        .run("derive p.ez --format latex")
        .exits(0)
        .says("\\begin{document}")
        .says("\\mathit{my\\_x}")
        .says("C\\_VASSGN");
    for command in ["derive p.ez", "rules", "rules S_SUB"] {
        let fragment = folder
            .run(&format!("{command} --format latex --fragment"))
            .exits(0)
            .says("\\begin{prooftree}")
            .out;
        assert!(fragment.is_ascii() && !fragment.contains("\\documentclass"), "{fragment}");
    }
}
