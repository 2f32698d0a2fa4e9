use crate::common::Folder;
use serde_json::json;

const MIXED: &str = "uint x := input(1, uint);\nuint k := 2;\nout x * k > 5;";

#[test]
fn emits_the_target_and_the_circuit() {
    let folder = Folder::with(MIXED);
    let target = "uint^A x = 0 ▷ A;\nx := input_1(uint^A);\nuint^P k = 0;\nk := 2;\nout ((x ×_A (k ▷ A)) ▷ B) >_B (5 ▷ B);\n";
    assert_eq!(folder.run("compile p.ez --emit target").exits(0).out, target);
    folder.run("compile p.ez --emit circuit -o circuit.txt").exits(0);
    let circuit =
        "0 ▷_A r0\nInp_1 ▷_A r1\n2 ▷_A r2\n⊗(r1, r2, r3)\nr3 ▷_B r4\n5 ▷_B r5\nGt(r4, r5, r6)\nOut(r6)\n";
    assert_eq!(folder.read("circuit.txt"), circuit);
    assert_eq!(
        folder.run("compile p.ez --emit circuit --json").json()["circuit"][3],
        json!({"binary": ["*", "r1", "r2", "r3"]})
    );
}

#[test]
fn labelled_source_compiles_to_the_same_target() {
    let folder = Folder::with(MIXED);
    folder.run("compile p.ez --emit labelled -o labelled.ez").exits(0);
    assert!(folder.read("labelled.ez").starts_with("uint@A x := input@A(1, uint);\nuint@P k := 2;"));
    assert_eq!(folder.run("compile labelled.ez").out, folder.run("compile p.ez").out);
}

#[test]
fn stats_count_gates_conversions_and_depth() {
    let folder = Folder::with(MIXED);
    let expected = json!({
        "gates": 8,
        "by_kind": {"input": 1, "constant": 3, "add": 0, "mult": 1, "gt": 1, "mux": 0, "coerce": 1, "out": 1, "other": 0},
        "conversions": {"total": 1, "a_to_b": 1, "b_to_a": 0},
        "depth": 3,
        "multiplicative_depth": 1,
        "warnings": [],
    });
    assert_eq!(folder.run("compile p.ez --emit stats --json").exits(0).json(), expected);
    folder.run("compile p.ez --emit stats").exits(0).says("conversions                 1");
}

#[test]
fn inference_converts_as_seldom_as_it_can() {
    let conversions = |folder: &Folder, file: &str| {
        folder.run(&format!("compile {file} --emit stats --json")).exits(0).json()["conversions"]["total"]
            .clone()
    };
    let folder = Folder::new();
    for (example, fewest) in [
        ("millionaires", 0),
        ("dot-product", 0),
        ("auction", 0),
        ("sorting-network", 0),
        ("linear-classifier", 3),
    ] {
        assert_eq!(conversions(&folder, &format!("examples/{example}.ez")), fewest, "{example}");
    }
    // Two uses outside the loop count for less than one inside it.
    let folder =
        Folder::with("uint x := input(1, uint); out x + 1; out x + 2; for i in 0...9 { out x > i; }");
    assert_eq!(conversions(&folder, "p.ez"), 2);
    // Changing either variable alone would not help: both must change.
    let folder = Folder::with(
        "uint x := input(1, uint); uint y; for i in 0...9 { y := x; x := y; } out x + y; out x > 0;",
    );
    assert_eq!(conversions(&folder, "p.ez"), 1);
}

#[test]
fn the_picture_has_each_gate_and_marks_the_conversion() {
    let dot = Folder::with(MIXED).run("compile p.ez --emit dot").exits(0).out;
    let line = |node: &str| {
        dot.lines().find(|line| line.trim_start().starts_with(&format!("{node} ["))).unwrap_or_default()
    };
    assert!(line("r3").contains("#cfe3f5") && line("r6").contains("#fde3bd"), "{dot}");
    assert!(line("r4").contains("A → B") && line("r4").contains("penwidth"), "{dot}");
    assert_eq!(dot.matches(" -> ").count(), 6);
    assert!(line("r0").is_empty() && dot.contains("unused constants not shown: 1"), "{dot}");
}

#[test]
fn rules_are_listed_and_shown_from_the_spec() {
    let folder = Folder::new();
    folder.run("rules").exits(0).says("S_SCOND").says("CKT_MUXT").says("mux-inputs");
    folder.run("rules s_scond").exits(0).says("input ∉ e₁, e₂").says("Figure 7");
    folder.run("rules mux-inputs").exits(0).says("out cond(input(1, bool)");
    let rule = folder.run("rules SE_ADD --json").exits(0).json();
    assert_eq!(rule["premises"], json!(["ρ ⊢ e₁ ↓ n₁", "ρ ⊢ e₂ ↓ n₂"]));
    assert_eq!(rule["conclusion"], "ρ ⊢ e₁ + e₂ ↓ n₁ + n₂");
    assert_eq!(folder.run("rules --language ezpc --json").json()["repairs"].as_array().unwrap().len(), 9);
}
