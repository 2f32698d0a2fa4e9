//! Files that users stored keep opening. Those in tests/stored are never rewritten: a new version of a
//! format adds its own.

use crate::common::{Folder, project};

#[test]
fn version_1_files_open_whole() {
    let folder = Folder::new();
    let run = |command: &str, files: &[&str]| {
        let paths: Vec<String> = files
            .iter()
            .map(|file| project(&format!("tests/stored/v1/{file}")).display().to_string())
            .collect();
        folder.run(&format!("{command} {}", shlex::try_join(paths.iter().map(String::as_str)).unwrap()))
    };
    run("test", &["corpus.jsonl"]).exits(0).says("6 passed");
    run("test", &["ezpc-corpus.jsonl", "finding.json"]).exits(0).says("4 passed");
    run("replay", &["counterexample.json"]).exits(1).says("preservation fails").says("--without mux-inputs");
    run("merge", &["shard-1.json", "shard-2.json"]).exits(0).says("holds: on 200 cases");
    run("merge", &["failed-report.json"]).exits(1).says("stuck at EC_OUT");
    run("test", &["zksc-corpus.jsonl", "zksc-finding.json"]).exits(0).says("5 passed");
    run("replay", &["zksc-counterexample.json"])
        .exits(1)
        .says("dishonest-prover fails")
        .says("--without boolean-wires");
    run("merge", &["zksc-shard-1.json", "zksc-shard-2.json"]).exits(0).says("holds: on 100 cases");
    for judgment in ["typing", "local", "circuit", "compilation"] {
        run("verify", &[&format!("zksc-derivation-{judgment}.json")]).exits(0);
    }
    for judgment in crate::derive::JUDGMENTS {
        run("verify", &[&format!("derivation-{judgment}.json")]).exits(0);
    }
}

#[cfg(feature = "proof")]
#[test]
fn version_1_keys_and_proofs_open() {
    let folder = Folder::new();
    for file in ["zksc", "pk", "vk", "proof"].map(|extension| format!("square.{extension}")) {
        std::fs::copy(project(&format!("tests/stored/v1/{file}")), folder.path(&file)).unwrap();
    }
    folder.write("i.json", r#"{"y": 9}"#);
    folder.write("w.json", r#"{"x": 3}"#);
    folder.run("proof verify square.zksc --instance i.json").exits(0);
    folder.run("proof prove square.zksc --instance i.json --witness w.json").exits(0);
    folder.run("proof verify square.zksc --instance i.json").exits(0);
}
