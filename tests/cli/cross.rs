//! `cross --command` and `shrink`, with peers that are shell scripts.

#![cfg(unix)]

use crate::common::Folder;
use serde_json::{Value, json};
use std::process::{Command, Stdio};
use std::time::Duration;

/// Each program outputs 1, and the peer does to it what its name says.
const PEER: &str = r#"
while read -r line; do
  case $line in
    *wrong*) echo '{"outputs": [2]}' ;;
    *refuses*) echo '{"rejected": "no"}' ;;
    *dies*) echo 'last words' >&2; exit 3 ;;
    *hangs*) sleep 600 & echo $! >> started; wait ;;
    *babbles*) echo 'hello' ;;
    *overflows*) echo '{"outputs": [18446744073709551617]}' ;;
    *misses*) no-such-helper 2>/dev/null; exit ;;
    *declines*) echo '{"unsupported": "not today"}' ;;
    *wavers*) if [ -e wavered ]; then echo '{"outputs": [1]}'; else : > wavered; echo '{"outputs": []}'; fi ;;
    *) echo '{"outputs": ["0x1"], "note": "other keys are allowed"}' ;;
  esac
done"#;

fn with_cases(names: &[&str]) -> Folder {
    let folder = Folder::new();
    let program = |name: &str| if name == "accepts" { "out x;" } else { "out 1;" };
    folder.write("peer.sh", PEER);
    folder.write(
        "c.jsonl",
        names
            .iter()
            .map(|name| format!("{}\n", json!({"name": name, "program": program(name)})))
            .collect::<String>(),
    );
    folder
}

pub fn symptoms(report: &Value) -> Vec<&str> {
    let mut symptoms: Vec<&str> =
        report["findings"].as_array().unwrap().iter().map(|f| f["symptom"].as_str().unwrap()).collect();
    symptoms.sort();
    symptoms
}

/// A process that has been killed may take a moment to go, and stays a zombie until something reaps it.
fn assert_all_ended(folder: &Folder) {
    for pid in folder.read("started").lines() {
        let is_gone = |_: &u32| {
            std::thread::sleep(Duration::from_millis(10));
            let state = Command::new("ps").args(["-o", "stat=", "-p", pid]).output().unwrap().stdout;
            matches!(state.trim_ascii().first(), None | Some(b'Z'))
        };
        assert!((0..500).any(|attempt| is_gone(&attempt)), "process {pid} is still running");
    }
}

#[test]
fn each_way_to_fail_is_told_apart_and_loses_no_other() {
    let folder = with_cases(&[
        "wrong",
        "dies",
        "fine",
        "hangs",
        "babbles",
        "wrong too",
        "refuses",
        "declines",
        "accepts",
        "wavers",
        "fine",
    ]);
    let report = folder
        .run("cross --command 'sh peer.sh' c.jsonl --timeout 1s --shrink-time 0 --json")
        .exits(1)
        .json();
    assert_eq!(
        symptoms(&report),
        ["acceptance", "crash", "flaky", "hang", "refusal", "rubbish", "wrong-output"]
    );
    assert_eq!(
        json!([report["cases"], report["agreed"], report["failed"], report["unsupported"]]),
        json!([11, 2, 8, {"not today": 1}])
    );
    assert_all_ended(&folder);

    let finding = |symptom: &str| {
        report["findings"].as_array().unwrap().iter().find(|f| f["symptom"] == symptom).unwrap()
    };
    assert_eq!(finding("crash")["actual"], json!([{"crash": "exit status: 3: last words"}]));
    assert_eq!(finding("wrong-output")["duplicates"][0]["name"], "wrong too");
    let saved = finding("wrong-output")["saved"].as_str().unwrap();
    let files = ["program.ez", "inputs.json", "expected.json", "actual.json"]
        .map(|file| folder.read(&format!("{saved}/{file}")));
    assert_eq!(files.concat(), "out 1;\n{\"1\":[],\"2\":[]}\n{\"outputs\":[\"1\"]}\n{\"outputs\":[\"2\"]}\n");
    let again = Command::new("sh").arg("command.sh").current_dir(folder.path(saved)).output().unwrap();
    assert_eq!(again.stdout, b"{\"outputs\": [2]}\n");
    folder.run(&format!("test {saved}/finding.json")).exits(0);
    folder
        .run(&format!("cross --command 'sh peer.sh' {saved}/finding.json --shrink-time 0"))
        .exits(1)
        .says("wrong-output");
}

#[test]
fn a_campaign_stops_at_its_findings_whatever_the_jobs() {
    let folder = with_cases(&["fine", "wrong", "fine", "refuses", "dies", "fine"]);
    let run = |jobs: u32| {
        folder
            .run(&format!("cross --command 'sh peer.sh' c.jsonl --findings 2 -j {jobs} --json"))
            .exits(1)
            .json()
    };
    assert_eq!((run(1)["cases"].as_u64(), symptoms(&run(1))), (Some(4), vec!["refusal", "wrong-output"]));
    assert_eq!(run(1), run(3));
}

#[test]
fn ctrl_c_ends_the_peer_and_keeps_what_was_found() {
    let folder = with_cases(&["wrong", "hangs"]);
    let child = folder
        .command("cross --command 'sh peer.sh' c.jsonl --timeout 10m --json")
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    while !std::fs::read_to_string(folder.path("started")).is_ok_and(|pids| pids.ends_with('\n')) {
        std::thread::sleep(Duration::from_millis(10));
    }
    assert!(
        Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap().success()
    );
    let output = child.wait_with_output().unwrap();
    let report: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!(
        (output.status.code(), &report["interrupted"], symptoms(&report)),
        (Some(1), &json!(true), vec!["wrong-output"])
    );
    assert!(folder.path(report["findings"][0]["saved"].as_str().unwrap()).join("report.md").exists());
    assert_all_ended(&folder);
}

#[test]
fn a_peer_that_judges_nothing_is_no_agreement() {
    let folder = with_cases(&["declines"]);
    folder.run("cross --command 'sh peer.sh' c.jsonl").exits(2).says("no case could be compared: not today");
    folder.run("cross --command ./no-such-peer").exits(2).says("cannot run the peer");
    folder.run("cross").exits(2).says("--command");
    with_cases(&["fine"])
        .run("cross --command 'sh peer.sh' c.jsonl")
        .exits(0)
        .says("agree: of 1 cases 1 agree");
}

#[test]
fn a_peer_is_given_the_labelled_term_and_not_the_answer() {
    let folder = Folder::new();
    let case = json!({"program": "uint x := input(1, uint); out x + 1;", "inputs": {"1": [2]}, "expect": {"outputs": [3]}});
    folder
        .pipe(&case.to_string(), r#"cross - --command 'head -n 1 > seen; echo {\"outputs\": [3]}'"#)
        .exits(0);
    let seen: Value = folder.read("seen").parse().unwrap();
    let term = json!([
        {"decl": [{"base": "uint", "label": "A"}, "x", null]},
        {"assign": ["x", {"input": ["1", "uint", "A"]}]},
        {"out": {"binary": ["+", "A", {"var": "x"}, {"coerce": [{"const": "1"}, "A"]}]}},
    ]);
    assert_eq!((&seen["term"], seen.get("expect"), &seen["bits"]), (&term, None, &json!(32)));
}

#[test]
fn shrink_keeps_what_the_command_wants_and_stays_well_typed() {
    let folder = Folder::new();
    let small = folder.run("shrink examples/auction.ez --while 'grep -q cond'").exits(0).out;
    assert_eq!(small, "out cond(false, 0, 0);\n");
    folder.write("p.ezpc", std::fs::read(crate::common::project("examples/nearest.ezpc")).unwrap());
    folder.run(r#"shrink p.ezpc --while 'grep -qF "*" < {}' -o small.ezpc"#).exits(0);
    assert_eq!(folder.read("small.ezpc"), "def void main() {\n  output(ALL, 0 * 0);\n}\n");

    let outputs_355 =
        format!("{} run {{}} --inputs {{inputs}} --json | grep -q 355", env!("CARGO_BIN_EXE_refsem"));
    let result = folder
        .run(&format!(
            "shrink examples/auction.ez --inputs examples/auction.json --json --while '{outputs_355}'"
        ))
        .exits(0)
        .json();
    assert!(
        result["program"].as_str().unwrap().lines().count() < 8
            && result["inputs"].to_string().contains("355"),
        "{result}"
    );

    folder
        .run("shrink examples/auction.ez --while false")
        .exits(2)
        .says("must exit 0 on examples/auction.ez itself");
    folder
        .run("shrink examples/auction.ez --while 'grep -q cond ./examples/auction.ez'")
        .exits(2)
        .says("write {}");
}

#[test]
fn a_peer_may_log_as_it_goes() {
    let folder = with_cases(&["fine"; 3]);
    let logging = |megabytes: u32| {
        folder.write(
            "peer.sh",
            PEER.replace("; do\n", &format!("; do head -c {megabytes}000000 /dev/zero >&2; sleep 0.1\n")),
        );
        folder.run("cross --command 'sh peer.sh' c.jsonl --findings 1 --shrink-time 0 --timeout 1m")
    };
    logging(30).exits(0);
    logging(70).exits(1).says("64 MiB on standard error");
}

#[test]
fn a_case_that_fails_in_an_unusual_way_is_still_that_cases_finding() {
    for jobs in 1..=2 {
        let ran = with_cases(&["fine", "misses", "overflows"])
            .run(&format!("cross --command 'sh peer.sh' c.jsonl -j {jobs} --json"));
        assert_eq!(symptoms(&ran.exits(1).json()), ["crash", "wrong-output"]);
    }
    let folder = with_cases(&["fine"]);
    let first_is_wrong =
        r#"cross c.jsonl --json --command 'read -r line; echo {\"outputs\": [7]}; sh peer.sh'"#;
    let finding = &folder.run(first_is_wrong).exits(1).json()["findings"][0];
    assert_eq!((&finding["symptom"], &finding["failed_alone"]), (&json!("wrong-output"), &json!(3)));
    assert_eq!((&finding["program"], &finding["originals"][0]["program"]), (&json!(""), &json!("out 1;")));
    assert_eq!(
        folder.read(&format!("{}/cases.jsonl", finding["saved"].as_str().unwrap())).lines().count(),
        2
    );
}
