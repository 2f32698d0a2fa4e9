//! The checker and the evaluators that are proved in spec/proof, against ours. `make -C spec/proof peer` builds them.

use crate::common::{Folder, project};
use refsem::ezpc::judgments::{Rules, Setting, compile_environment, emit_command, type_command};
use refsem::ezpc::syntax::Width;
use serde::Deserialize;
use serde_json::{Value, json};

/// `REFSEM_COQ_CASES` asks for more.
const CASES: u64 = 10_000;
const BATCH: u64 = 2_500;

fn parsed(line: &str) -> Value {
    let mut reader = serde_json::Deserializer::from_str(line);
    reader.disable_recursion_limit();
    Value::deserialize(&mut reader).unwrap()
}

/// `cross` compares verdicts and outputs, and this then compares targets and gates. Gives how many cases were accepted,
/// rejected and unsupported.
fn compare(folder: &Folder, arguments: &str) -> [u64; 3] {
    let peer = project("spec/proof/_build/peer");
    assert!(peer.exists(), "run `make -C spec/proof peer` first");
    folder.write("peer.sh", format!("ulimit -s hard; tee cases | '{}' | tee answers", peer.display()));
    let cross =
        format!("cross --command 'bash peer.sh' --jobs 1 --timeout 3m --findings 1 --json {arguments}");
    let report = folder.run(&cross).exits(0).json();
    let (cases, answers, mut counts) = (folder.read("cases"), folder.read("answers"), [0; 3]);
    // The first is the trivial case with which a peer is tried.
    for (case, answer) in cases.lines().map(parsed).zip(answers.lines().map(parsed)).skip(1) {
        let verdict = ["outputs", "rejected", "unsupported"].iter().position(|key| answer.get(key).is_some());
        counts[verdict.unwrap()] += 1;
        if verdict != Some(0) {
            continue;
        }
        let (text, bits) = (case["program"].as_str().unwrap(), case["bits"].as_u64().unwrap() as u32);
        let (setting, program) =
            (Setting::new(Rules::REPAIRED, Width::try_from(bits).unwrap()), text.parse().unwrap());
        let target = type_command(setting, &program).unwrap().target.body;
        assert_eq!(answer["target"], json!(target), "{text}");
        let shared = compile_environment(setting, &program.types(), &program.values()).unwrap();
        let circuit = emit_command(setting, &shared.env, &target).unwrap().circuit;
        assert_eq!(answer["gates"], json!(circuit), "{text}");
    }
    assert_eq!(counts[0] + counts[1], report["agreed"], "{report}");
    counts
}

#[test]
fn the_proved_peer_agrees_on_the_conformance_corpus() {
    let folder = Folder::new();
    let compare = |name: &str| {
        std::fs::copy(project(&format!("spec/tests/{name}.jsonl")), folder.path("corpus.jsonl")).unwrap();
        compare(&folder, "corpus.jsonl")
    };
    assert_eq!([compare("rules"), compare("generated-ez"), compare("rejections")], [[0; 3]; 3]);
}

#[test]
fn the_proved_peer_agrees_on_generated_derivations_and_near_misses() {
    let cases = std::env::var("REFSEM_COQ_CASES").map_or(CASES, |cases| cases.parse().unwrap());
    let (folder, mut total) = (Folder::new(), [0; 3]);
    for seed in 1..=cases / BATCH {
        let generated = format!("--seed {seed} --cases {BATCH}");
        let counts = if seed % 4 == 0 {
            folder.write("labelled.jsonl", folder.run(&format!("gen --labelled {generated}")).exits(0).out);
            compare(&folder, "labelled.jsonl")
        } else {
            compare(&folder, &format!("--near-misses {generated}"))
        };
        total = std::array::from_fn(|at| total[at] + counts[at]);
    }
    println!("accepted, rejected and unsupported: {total:?}");
    assert!(total[0] + total[1] >= cases && total[1] > cases / 10, "{total:?}");
}
