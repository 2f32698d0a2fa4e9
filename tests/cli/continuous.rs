//! What a compiler's own CI asks of `cross`: known findings, near misses, batches, programs as files and a clean end.

#![cfg(unix)]

use crate::common::Folder;
use crate::cross::symptoms;
use serde_json::{Value, json};

/// Wrong on the programs that match one of its arguments.
const PICKY: &str = r#"
while read -r line; do
  answer='{"unsupported": "it has no fault here"}'
  for pattern; do case $line in *"$pattern"*) answer='{"outputs": [77777]}' ;; esac; done
  case $line in *'"out 1;"'*) answer='{"outputs": [1]}' ;; esac
  echo "$answer"
done"#;

fn corpus(programs: &[&str]) -> String {
    programs.iter().map(|program| format!("{}\n", json!({"program": program}))).collect()
}

#[test]
fn a_known_finding_is_counted_and_a_new_fault_in_the_same_features_still_fails() {
    let folder = Folder::new();
    folder.write("peer.sh", PICKY);
    folder.write("first.jsonl", corpus(&["out 3 * 100 + 2;"]));
    let later = [
        "out 3 * 100 + 2;",
        "uint x := 5; out 7; out x * 100;",
        "out 2; out 7 * 7;",
        "out 2 * 100; out 4;",
        "out 1;",
    ];
    folder.write("later.jsonl", corpus(&later));
    let cross =
        |faults: &str, rest: &str| folder.run(&format!(r#"cross --command 'sh peer.sh {faults}' {rest}"#));
    let (old, both) = (r#""* 100""#, r#""* 100" "7 * 7""#);
    let saved = cross(old, "first.jsonl --save known --json").exits(1).json()["findings"][0].clone();
    assert_eq!(saved["program"], "out 0 * 100;");

    let own = saved["saved"].as_str().unwrap();
    for known in ["known", own, &format!("{own}/finding.json")] {
        let report = cross(old, &format!("later.jsonl --known {known} --findings 1 --json")).exits(0).json();
        assert_eq!(
            json!([report["cases"], report["known"], report["failed"], report["unexamined"]]),
            json!([5, 3, 0, 0])
        );
        assert_eq!(report["known_findings"][0]["status"], "still fails");
    }
    let report = cross(both, "later.jsonl --known known --json").exits(1).json();
    assert_eq!((&report["known"], &report["findings"][0]["program"]), (&json!(3), &json!("out 7 * 7;")));
    assert_eq!(report["findings"][0]["uses"], saved["uses"]);

    cross(old, "later.jsonl --known known --known-time 0")
        .exits(0)
        .says("2 failing cases look like known findings");
    cross(old, "later.jsonl --known nowhere").exits(2).says("nowhere");
    folder.write("bad.jsonl", "{\"program\": \"\"}\n{\"program\": \"\", \"symptom\": \"sneeze\"}\n");
    cross(old, "later.jsonl --known bad.jsonl").exits(2).says("bad.jsonl:2").says("sneeze");
}

#[test]
fn a_known_finding_that_is_mended_is_named_and_hides_nothing() {
    let folder = Folder::new();
    folder.write("peer.sh", PICKY);
    folder.write("known.jsonl", corpus(&["out 1;"]));
    folder.write("c.jsonl", corpus(&["out 1;"]));
    folder
        .run("cross --command 'sh peer.sh' c.jsonl --known known.jsonl")
        .exits(0)
        .says("known, and no longer fails: known.jsonl");
    // This would shrink to a program with the marks of the known one.
    folder.write("c.jsonl", corpus(&["out true;"]));
    folder.run("cross --command 'sh peer.sh true' c.jsonl --known known.jsonl").exits(1);
}

#[test]
fn near_misses_go_to_a_command_only_if_it_asks_and_are_shrunk() {
    let folder = Folder::new();
    // It takes every program that has no outputs to compare.
    folder.write("peer.sh", r#"while read -r line; do echo "$line" >> seen; case $line in *misfit*|*secret_uint*) echo '{"outputs": []}' ;; *) echo '{"unsupported": "x"}' ;; esac; done"#);
    for (language, longest) in [("ez", 130), ("ezpc", 160)] {
        let cross = format!(
            "cross --command 'sh peer.sh' --language {language} --seed 1 --cases 16 --size 30 --findings 2 --json"
        );
        folder.run(&cross).exits(2).says("no case could be compared");
        let report = folder.run(&format!("{cross} --near-misses")).exits(1).json();
        assert!(symptoms(&report).iter().all(|&symptom| symptom == "acceptance"), "{report}");
        for finding in report["findings"].as_array().unwrap() {
            let length = |case: &Value| case["program"].as_str().unwrap().len();
            assert!(length(finding) < longest && finding["objection"].is_string(), "{finding}");
            assert_eq!(finding["expect"], finding["originals"][0]["expect"]);
            folder.run(&format!("test {}/finding.json", finding["saved"].as_str().unwrap())).exits(0);
        }
    }
}

#[test]
fn an_ill_typed_statement_is_shrunk_and_keeps_its_reason() {
    let folder = Folder::new();
    let program = "fn f(a : uint[7] $pre @prover) -> uint[7] $pre @prover { a + 1 }\n\
        fn main() { let mut y : uint[7] $pre @public = 2; let x = f(3); for i in 0 .. 3 { y = y * 2 }; y = x as @public; }";
    folder.write("p.zksc", program);
    let peer = r#"'while read -r case; do echo "{\"accepted\": true}"; done'"#;
    let finding =
        &folder.run(&format!("cross p.zksc --command {peer} --json")).exits(1).json()["findings"][0];
    let shrunk = finding["program"].as_str().unwrap();
    assert!(
        shrunk.contains("as @public") && !shrunk.contains("for") && shrunk.len() < program.len() * 2 / 3,
        "{shrunk}"
    );
    assert_eq!(finding["expect"], json!({"rejected": "T_CAST"}));
}

#[test]
fn a_peer_that_cannot_answer_a_trivial_case_is_refused() {
    let folder = Folder::new();
    for (command, why) in
        [("sh nosuch.sh", "nosuch.sh"), ("true", "exit status: 0"), ("cat > /dev/null", "must flush")]
    {
        folder.run(&format!("cross --command '{command}' --timeout 1s")).exits(2).says(why);
    }
    assert!(!folder.path("refsem-failures").exists());
}

#[test]
fn a_peer_ends_by_itself_when_its_input_does() {
    let folder = Folder::new();
    folder.write("peer.sh", format!("echo >> started\n{PICKY}\necho goodbye; sleep 0.1; echo >> ended"));
    folder.write("c.jsonl", corpus(&["out 1;", "out 5;"]));
    folder.run("cross --command 'sh peer.sh 5' c.jsonl").exits(1);
    assert!(folder.read("started").len() > 2);
    assert_eq!(folder.read("ended"), folder.read("started"));
}

#[test]
fn a_command_gets_whole_batches_and_a_crash_is_traced_to_its_case() {
    let folder = Folder::new();
    let batched = r#"
        while read -r a && read -r b && read -r c; do
          echo >> batches
          case "$a$b$c" in *'out 5'*) exit 3 ;; esac
          for line in "$a" "$b" "$c"; do
            case "$line" in *'"out 1;"'*) echo '{"outputs": [1]}' ;; *) echo '{"unsupported": "not 1"}' ;; esac
          done
        done"#;
    folder.write("peer.sh", batched);
    folder.write("c.jsonl", corpus(&["out 1;"; 7]));
    folder.run("cross --command 'sh peer.sh' c.jsonl --batch 3").exits(0).says("7 agree");
    // One is the trivial case's.
    assert_eq!(folder.read("batches").len(), 4);
    folder.write("c.jsonl", corpus(&["out 1;", "out 2; out 5;", "out 1;", "out 1;"]));
    let report = folder.run("cross --command 'sh peer.sh' c.jsonl --batch 3 --json").exits(1).json();
    assert_eq!((&report["agreed"], symptoms(&report)), (&json!(3), vec!["crash"]));
    assert_eq!(report["findings"][0]["program"], "out 5;");
}

#[test]
fn a_program_takes_the_inputs_that_are_given_or_beside_it_or_drawn() {
    let folder = Folder::new();
    folder.write("peer.sh", r#"while read -r line; do echo "$line" > seen; echo '{"outputs": [1]}'; done"#);
    folder.write("p.ez", "out input(1, uint) * 0 + 1;");
    let seen = |arguments: &str| {
        folder.run(&format!("cross --command 'sh peer.sh' {arguments}")).exits(0);
        folder.read("seen").parse::<Value>().unwrap()
    };
    let drawn = seen("p.ez --bits 5");
    assert_eq!(
        (drawn["inputs"]["1"].as_array().unwrap().len(), &drawn["bits"], &drawn["name"]),
        (1, &json!(5), &json!("p.ez"))
    );
    folder.write("p.json", r#"{"1": [41]}"#);
    assert_eq!(seen("p.ez")["inputs"]["1"], json!(["41"]));
    folder.write("other.json", r#"{"1": [42]}"#);
    assert_eq!(seen("p.ez --inputs other.json")["inputs"]["1"], json!(["42"]));
    folder.write(
        "q.ezpc",
        "def void main() { input(ALL, n, int32_pl); input(SERVER, a, int32_al[n]); output(ALL, 1) }",
    );
    assert_eq!(seen("q.ezpc")["language"], "ezpc");
    folder.write("r.zksc", "fn main() { }");
    folder.run("cross --command 'sh peer.sh' p.ez r.zksc").exits(2).says("r.zksc is not of EzPC");
    folder.run("cross --command 'sh peer.sh' p.ez --size 9").exits(2).says("for generated cases");
}

#[test]
fn a_long_run_logs_its_progress_and_tells_its_whole_time() {
    let folder = Folder::new();
    folder.write(
        "peer.sh",
        PICKY.replace("; do\n  answer", "; do\n  case $line in *slow*) sleep 5 ;; esac\n  answer"),
    );
    folder.write(
        "c.jsonl",
        format!("{}\n{}", json!({"name": "slow", "program": "out 1;"}), corpus(&["out 5;"])),
    );
    let ran = folder.run("cross --command 'sh peer.sh \"out 5\"' c.jsonl --timeout 1m").exits(1);
    ran.says(" s: 1 cases, 1 agree, 0 fail").says(" s shrinking");
}

#[test]
fn a_refusal_is_known_by_its_message_with_no_shrinking() {
    let folder = Folder::new();
    let peer = r#"while read -r line; do case $line in
        *'out 1;'*) echo '{"outputs": [1]}' ;;
        *'7 *'*) echo '{"rejected": "internal error: lowering went quite wrong"}' ;;
        *) echo "{\"rejected\": \"line ${#line}: cannot lower this product (${#line} bytes), sorry\"}" ;;
        esac; done"#;
    folder.write("peer.sh", peer);
    folder.write("known.jsonl", corpus(&["out 0 * 0;"]));
    folder.write("c.jsonl", corpus(&["out 100 * 3 + 1;", "out 7 * 0;", "out 2 + 2;"]));
    let report = folder
        .run("cross --command 'sh peer.sh' c.jsonl --known known.jsonl --shrink-time 0 --json")
        .exits(1)
        .json();
    assert_eq!(json!([report["known"], report["failed"]]), json!([1, 2]));
}

#[test]
fn the_shipped_known_findings_expect_what_the_reference_gives() {
    for peer in ["ezpc-cpp", "ezpc-aby", "zksc", "garble", "mp-spdz", "spu", "zokrates"] {
        let known = std::fs::read_to_string(crate::common::project(&format!("known/{peer}.jsonl"))).unwrap();
        assert!(known.lines().all(|line| line.contains("\"expect\"")));
        let with_duplicates = known.lines().flat_map(|line| {
            let finding: serde_json::Value = serde_json::from_str(line).unwrap();
            finding["duplicates"].as_array().cloned().unwrap_or_default().into_iter().chain([finding])
        });
        Folder::new()
            .pipe(&with_duplicates.map(|case| format!("{case}\n")).collect::<String>(), "test -")
            .exits(0);
    }
}
