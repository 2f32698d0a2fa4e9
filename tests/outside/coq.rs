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
    for (case, answer) in cases.lines().map(parsed).zip(answers.lines().map(parsed)) {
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
        assert_eq!(answer["gates"], json!(circuit)["circuit"], "{text}");
    }
    assert_eq!(counts[0] + counts[1], report["agreed"], "{report}");
    counts
}

/// The near misses of `cross` leave the labels to inference. Here every other case has one label changed.
fn perhaps_mislabelled((nth, line): (usize, &str)) -> String {
    let mut case = parsed(line);
    let mut program = case["program"].as_str().unwrap().to_owned();
    let labels: Vec<usize> = program.match_indices(['A', 'B', 'P']).map(|(at, _)| at).collect();
    if nth % 2 == 1 && !labels.is_empty() {
        let at = labels[nth / 2 % labels.len()];
        program.replace_range(at..=at, if &program[at..=at] == "A" { "B" } else { "A" });
        case["program"] = json!(program);
        case.as_object_mut().unwrap().remove("expect");
    }
    format!("{case}\n")
}

#[test]
fn the_proved_peer_agrees_on_the_conformance_corpus() {
    let folder = Folder::new();
    let compare = |name: &str| {
        std::fs::copy(project(&format!("spec/tests/{name}.jsonl")), folder.path("corpus.jsonl")).unwrap();
        compare(&folder, "corpus.jsonl")
    };
    assert_eq!([compare("rules"), compare("generated-ez")], [[34, 0, 0], [44, 0, 0]]);
    // Seven are of the extension, two are bad syntax, and no target term has a public input.
    assert_eq!(compare("rejections"), [0, 46, 10]);
}

#[test]
fn the_proved_peer_agrees_on_generated_derivations_and_near_misses() {
    let cases = std::env::var("REFSEM_COQ_CASES").map_or(CASES, |cases| cases.parse().unwrap());
    let (folder, mut total) = (Folder::new(), [0; 3]);
    for seed in 1..=cases / BATCH {
        let generated = format!("--seed {seed} --cases {BATCH}");
        let counts = if seed % 4 == 0 {
            let corpus = folder.run(&format!("gen --labelled {generated}")).exits(0).out;
            folder.write(
                "labelled.jsonl",
                corpus.lines().enumerate().map(perhaps_mislabelled).collect::<String>(),
            );
            compare(&folder, "labelled.jsonl")
        } else {
            compare(&folder, &format!("--near-misses {generated}"))
        };
        total = std::array::from_fn(|at| total[at] + counts[at]);
    }
    println!("accepted, rejected and unsupported: {total:?}");
    assert!(total[0] + total[1] >= cases && total[1] > cases / 10, "{total:?}");
}
