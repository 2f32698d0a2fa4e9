//! `derive`, `verify` and `rules`.

use super::{SQUARE_ROOT, main_of, on, square_root};
use crate::common::Folder;

const JUDGMENTS: [(&str, &str); 4] =
    [("typing", "T_WIRE"), ("local", "L_WIRE"), ("circuit", "K_WIRE"), ("compilation", "G_WIRE")];

#[test]
fn each_judgment_has_each_format() {
    for (judgment, rule) in JUDGMENTS {
        let derive = |flags: &str| {
            on(&format!("derive --judgment {judgment} {flags}"), SQUARE_ROOT, &square_root(3)).exits(0)
        };
        assert!(derive("--ascii").says(rule).out.is_ascii());
        derive("--format latex").says(&rule.replace('_', "\\_"));
        derive("--format html").says(rule).says("get_witness");
        Folder::new().pipe(&derive("--format json").out, "verify -").exits(0).says("valid");
    }
}

#[test]
fn each_domain_derives_what_it_knows() {
    for (domain, x) in [("verifier", "⊤"), ("prover", "3")] {
        let derived =
            on(&format!("derive --judgment local --domain {domain} --at 3"), SQUARE_ROOT, &square_root(3));
        derived.exits(0).says(&format!("⟦get_witness(\"x\")⟧_{domain} γ = ({x}, γ, ε)"));
    }
    on("derive --domain prover", SQUARE_ROOT, "").exits(2).says("--judgment local");
}

#[test]
fn a_changed_step_is_named() {
    let json = on("derive --judgment local --json", SQUARE_ROOT, &square_root(3)).exits(0).out;
    let changed = json.replacen("\"value\":\"0\"", "\"value\":\"1\"", 1);
    Folder::new().pipe(&json.replacen("]}}", "],}}", 1), "verify -").exits(2).says("key must be a string");
    Folder::new().pipe(&changed, "verify -").exits(1).says("L_OP");
}

#[test]
fn a_failure_gives_the_derivation_up_to_its_premise() {
    on("derive --judgment circuit", SQUARE_ROOT, &square_root(2)).exits(3).says("✗").says("K_ZERO");
    on("derive", "fn main() { let x : uint $pre @prover = 1; x as @public }", "")
        .exits(2)
        .says("✗")
        .says("d <: d′");
}

#[test]
fn a_program_with_the_library_verifies() {
    let program = main_of("assert_less_than(wire { 1 : U @prover }, wire { 2 : U @verifier }, 2);");
    for (judgment, _) in JUDGMENTS {
        let json = on(&format!("derive --judgment {judgment} --json"), &program, "").exits(0).out;
        Folder::new().pipe(&json, "verify -").exits(0);
    }
}

#[test]
fn keys_stay_text() {
    let (key, program) = (
        "</script><b>\\end{document}$%",
        "fn main() { get_public(\"</script><b>\\\\end{document}$%\") : uint }",
    );
    let inputs = serde_json::json!({"public": {key: 1}}).to_string();
    let [html, latex] = ["html", "latex"]
        .map(|format| on(&format!("derive --format {format}"), program, &inputs).exits(0).out);
    assert!(
        !html.contains("</script><b>")
            && latex.matches("\\end{document}").count() == 1
            && !latex.contains("$%")
    );
}

#[test]
fn a_rule_is_printed_by_name() {
    Folder::new().run("rules T_IF").exits(0).says("⟨d′⟩ ⊇ ⟨s⟩ ∪ ⟨d⟩ ∪ D₂ ∪ D₃");
    assert_eq!(
        Folder::new().run("rules --language zksc --json").json()["rules"].as_array().unwrap().len(),
        115
    );
}
