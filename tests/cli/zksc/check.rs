//! `check`, `replay`, `merge`, `gen` and `test`.

use crate::common::{Folder, project};
use refsem::zksc::{Property, Repair};
use serde_json::Value;

fn counts(report: &Value, key: &str) -> Vec<(String, u64)> {
    report[key].as_object().unwrap().iter().map(|(name, n)| (name.clone(), n.as_u64().unwrap())).collect()
}

#[test]
fn every_rule_fires_and_no_property_is_vacuous() {
    let report = Folder::new().run("check zksc --seed 1 --cases 800 --json").exits(0).json();
    let (rules, properties) = (counts(&report, "rules"), counts(&report, "properties"));
    assert_eq!((rules.len(), properties.len()), (115, Property::ALL.len()));
    assert_eq!(rules.iter().chain(&properties).find(|(_, n)| *n == 0), None);
    let outcomes = &report["outcomes"];
    assert!(
        outcomes["accepted"].as_u64().unwrap() > 200 && outcomes["an assertion fails"].as_u64().unwrap() > 80
    );
}

#[test]
fn generation_refutes_each_repair_with_a_small_case_that_replays() {
    for repair in Repair::ALL {
        let folder = Folder::new();
        let report = folder.run(&format!("check zksc --without {repair} --seed 1 --json")).exits(1).json();
        let program = report["counterexample"]["program"].as_str().unwrap();
        assert!(program.len() < 200, "{repair}: {program}");
        let saved = report["saved"].as_str().unwrap();
        folder.run(&format!("replay {saved}")).exits(1).says(&format!("--without {repair}"));
        folder.run(&format!("replay {saved} --rules repaired")).exits(0);
    }
    Folder::new().run("check zksc --rules printed --seed 1").exits(1).says("--rules printed");
    Folder::new().run("check zksc --without mux-inputs").exits(2).says("mux-inputs");
}

#[test]
fn a_bad_index_is_no_counterexample_to_the_theorem_that_excepts_it() {
    Folder::new()
        .run("check zksc --without bounds-failure --property theorem-6.5 --seed 1 --cases 500")
        .exits(0);
}

#[test]
fn shards_merge_into_the_report_of_one_run_at_any_number_of_jobs() {
    let (folder, check) = (Folder::new(), "check zksc --seed 3 --cases 100 --json");
    for shard in 1..=2 {
        folder
            .write(&format!("{shard}.json"), folder.run(&format!("{check} --shard {shard}/2 --jobs 1")).out);
    }
    assert_eq!(
        folder.run("merge 1.json 2.json --json").exits(0).json(),
        folder.run(&format!("{check} --jobs 2")).json()
    );
}

#[test]
fn exhaustive_search_holds_and_finds_a_fault() {
    let report = Folder::new().run("check zksc --exhaustive 2 --json").exits(0).json();
    assert!(report["cases"].as_u64().unwrap() > 100);
    Folder::new().run("check zksc --exhaustive 2 --without boolean-wires").exits(1).says("dishonest-prover");
}

#[test]
fn a_fuzzers_artifact_replays() {
    let folder = Folder::new();
    folder.write("crash", "fn main() { [0][1] }");
    folder.run("replay crash --fuzz zksc_parser").exits(0);
    folder.run("replay crash --fuzz zksc_parser --without bounds-failure").exits(1).says("theorem-5.8.1");
}

#[test]
fn a_generated_corpus_passes_beside_one_of_ezpc_and_a_wrong_expectation_fails() {
    let folder = Folder::new();
    let corpus = folder.run("gen --language zksc --cases 60 --seed 4").exits(0).out;
    let mixed = corpus.clone() + &folder.run("gen --cases 10").out;
    assert_eq!(folder.pipe(&mixed, "test -").exits(0).out, "70 passed, 0 failed\n");
    let [true_, false_] = [true, false].map(|accepted| format!("\"accepted\":{accepted}"));
    folder.pipe(&corpus.replace(&true_, &false_), "test -").exits(1).says("expected a false statement");
    folder.pipe(&corpus.replace(&false_, &true_), "test -").exits(1).says("expected a true statement");
}

#[test]
fn the_conformance_corpus_passes_and_not_without_a_repair() {
    let folder = Folder::new();
    for file in ["rules", "rejections", "generated"] {
        let corpus = std::fs::read_to_string(project(&format!("spec/tests/zksc-{file}.jsonl"))).unwrap();
        folder.pipe(&corpus, "test -").exits(0).says(&format!("{} passed", corpus.lines().count()));
        folder.write(file, corpus);
    }
    for repair in Repair::ALL {
        folder.run(&format!("test rules rejections --without {repair}")).exits(1);
    }
}
