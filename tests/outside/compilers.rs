//! Short campaigns on Garble, ZoKrates and Noir, installed in `REFSEM_PEER_HOME`, and on the peer that gets functions.

use crate::common::{Folder, project};
use serde_json::{Value, json};

/// Every known finding must still fail, which shows that the peer's faults get through, and nothing else may.
fn campaign(peer: &str, cases: u64, flags: &str) {
    let known = project(&format!("known/{peer}.jsonl"));
    let known = if known.exists() { format!("--known '{}'", known.display()) } else { String::new() };
    let arguments = format!("cross --peer {peer} --seed 1 --cases {cases} --jobs 1 --json {known} {flags}");
    let report = Folder::new().run(&arguments).exits(0).json();
    assert!(report["agreed"].as_u64().unwrap() >= cases * 95 / 100 && report["unexamined"] == 0, "{report}");
    assert!(
        report["known_findings"].as_array().unwrap().iter().all(|known| known["status"] == "still fails"),
        "{report}"
    );
}

#[test]
fn garble_has_no_fault_beyond_the_known_ones() {
    campaign(
        "garble",
        60,
        "--size 30 --disable large --timeout 15s --avoid overflow,zero-divisor,wide-shift",
    );
}

#[test]
fn zokrates_has_no_fault_beyond_the_known_ones() {
    campaign("zokrates", 40, "--size 30");
}

#[test]
fn noir_agrees() {
    campaign("noir", 100, "--timeout 3m");
}

#[test]
fn a_finding_shows_its_fault_without_refsem() {
    for (peer, program, shown) in [
        ("zokrates", "given uint@P a := 0; out sub(a, a); out lt(a, a);", "[\"0\",true]"),
        ("garble", "given int32@P a := -2147483648i32; out div(a, -1i32);", "-2147483648"),
    ] {
        let folder = Folder::with(program);
        let report =
            folder.run(&format!("cross --peer {peer} p.ez --bits 8 --shrink-time 0 --json")).exits(1).json();
        let command = format!("cd {} && sh command.sh", report["findings"][0]["saved"].as_str().unwrap());
        assert!(crate::tool(&folder, "sh", &["-c", &command], "").contains(shown));
    }
}

#[test]
fn the_peer_of_functions_agrees_and_faults_planted_in_it_are_caught() {
    let peer = std::fs::read_to_string(project("examples/peers/lowered.py")).unwrap();
    let findings = |right: &str, wrong: &str| -> Value {
        let folder = Folder::new();
        assert!(peer.contains(right));
        folder.write("peer.py", peer.replace(right, wrong));
        folder.write("table.json", std::fs::read(project("examples/peers/lowered.json")).unwrap());
        let arguments =
            "cross --command 'python3 peer.py' --lowered=table.json --seed 1 --cases 200 --findings 1 --json";
        folder.run(arguments).json()["findings"].clone()
    };
    assert_eq!(findings("", ""), json!([]));
    for (right, wrong, symptom, uses) in [
        (r#""le": "<=""#, r#""le": "<""#, "wrong-output", "le"),
        ("n < 1 << bits", "n <= 1 << bits", "missed-trap", "overflow"),
        ("n < 1 << bits", "n + 1 < 1 << bits", "false-trap", ""),
    ] {
        let found = &findings(right, wrong)[0];
        assert_eq!(found["symptom"], symptom);
        assert!(
            found["uses"].to_string().contains(uses) && found["uses"].as_array().unwrap().len() <= 2,
            "{found}"
        );
    }
}

#[test]
fn a_proof_finds_the_input_on_which_garble_misses_a_trap() {
    let cross = |program: &str, flags: &str| {
        Folder::with(program)
            .run(&format!("cross --peer garble p.ez --bits 8 --shrink-time 0 --json {flags}"))
    };
    let division = "given int32@P a := 6i32; given int32@P b := 3i32; out div(a, b);";
    cross(division, "").exits(0);
    let report = cross(division, "--all-inputs").exits(1).json();
    assert_eq!(report["findings"][0]["symptom"], "missed-trap");
    let sum = "given uint@P a := 6; given uint@P b := 3; out cond(a > b, sub(a, b), a + b);";
    assert_eq!(
        cross(sum, "--all-inputs").exits(0).json()["all_inputs"],
        json!({"proved": 1, "undecided": 0})
    );
}
