//! The compilers of other languages, and commands that get functions. tests/outside runs real ones.

#![cfg(unix)]

use crate::common::Folder;
use serde_json::{Value, json};
use std::os::unix::fs::PermissionsExt;

/// It is right on the trivial program. It crashes on a loop with a product, gives 7 for other products and quotients, and else traps.
const GARBLE: &str = r#"#!/bin/sh
[ "$1" = --version ] && exec echo garble_lang 0.0
if grep -q 'a0: bool) -> bool' main.garble.rs; then echo true
elif grep -q for main.garble.rs && grep -qF "*" main.garble.rs; then echo 'thread main panicked in the lowering of loops' >&2; exit 101
elif grep -q '[/*]' main.garble.rs; then echo 7
else echo 'Panic due to Overflow' >&2; exit 70; fi
"#;

fn findings(program: &str, flags: &str) -> (Folder, Vec<Value>) {
    let folder = Folder::with(program);
    std::fs::create_dir(folder.path("bin")).unwrap();
    folder.write("bin/garble", GARBLE);
    std::fs::set_permissions(folder.path("bin/garble"), PermissionsExt::from_mode(0o755)).unwrap();
    let report =
        folder.run(&format!("cross --peer garble --peer-home . p.ez --bits 8 --json {flags}")).json();
    (folder, report["findings"].as_array().unwrap().clone())
}

#[test]
fn a_trap_must_come_where_the_table_says_and_nowhere_else() {
    for (program, symptom) in [
        ("out 255 + 1;", json!(null)),
        ("out 254 + 1;", json!("false-trap")),
        ("out cond(false, 255 + 1, 1);", json!("false-trap")),
        ("out div(7, 1);", json!(null)),
        ("out div(8, 1);", json!("wrong-output")),
        ("out div(7, 0);", json!("missed-trap")),
    ] {
        let (_, found) = findings(program, "--shrink-time 0");
        assert_eq!(found.first().map_or(&Value::Null, |finding| &finding["symptom"]), &symptom, "{program}");
    }
}

#[test]
fn a_crash_that_hides_a_wrong_value_is_reported_as_that_in_the_peers_language() {
    let (folder, found) =
        findings("given uint@P g := 9; uint s; for i in 0...3 { s := s + g * 5; } out s;", "");
    let [finding] = found.as_slice() else { panic!("{found:?}") };
    assert_eq!(finding["symptom"], "wrong-output");
    assert!(finding["originals"][0]["actual"][0]["crash"].is_string());
    let saved = |name: &str| folder.read(&format!("{}/{name}", finding["saved"].as_str().unwrap()));
    let program = saved("main.garble.rs");
    assert!(program.lines().count() == 3 && program.contains("a0: u8, a1: u8"), "{program}");
    assert!(
        saved("report.md").contains("garble_lang 0.0")
            && saved("command.sh").contains("garble run main.garble.rs --")
    );
    folder.pipe(&saved("finding.json"), "test -").exits(0);

    // The wrong value is known, and the crash is not.
    let known = folder.path(finding["saved"].as_str().unwrap());
    let (_, found) = findings(&folder.read("p.ez"), &format!("--known {}", known.display()));
    assert_eq!(found[0]["symptom"], "crash");
}

#[test]
fn a_missing_installation_gets_the_command_that_installs_it() {
    for (peer, command) in [
        ("mp-spdz", "emulate.x"),
        ("spu", "pip install spu==0.9.5"),
        ("garble", "cargo install --root"),
        ("noir", "@noir-lang/noir_wasm@1.0.0-beta.26"),
        ("zokrates", "zokrates-js@1.1.9"),
    ] {
        Folder::new()
            .run(&format!("cross --peer {peer} --peer-home nowhere"))
            .exits(2)
            .says("nowhere")
            .says(command);
    }
}

#[test]
fn flags_that_a_peer_cannot_take_are_refused() {
    let folder = Folder::new();
    folder.write("table.json", r#"{"overflow": "saturates"}"#);
    for (arguments, message) in [
        ("--peer noir --peer-mode fast", "`unconstrained`"),
        ("--peer noir --peer-flags=-O", "takes no --peer-flags"),
        ("--peer noir --avoid signed-mul+literl", "`literl`"),
        ("--command cat --avoid mul", "--lowered"),
        ("--command cat --lowered=table.json", "`saturates` is no effect"),
    ] {
        folder.run(&format!("cross {arguments}")).exits(2).says(message);
    }
}

#[test]
fn a_command_gets_functions_and_may_trap_only_if_it_asks_for_them() {
    let folder = Folder::with("out input(1, uint) + 255;");
    folder.write("p.json", r#"{"1": [1]}"#);
    folder.write("table.json", r#"{"overflow": "traps"}"#);
    folder.write(
        "peer.sh",
        r#"while read -r line; do echo "$line" > question; echo '{"trapped": "no"}'; done"#,
    );
    let cross = |flags: &str| {
        folder.run(&format!("cross --command 'sh peer.sh' p.ez --bits 8 --shrink-time 0 --json {flags}"))
    };
    let question = || serde_json::from_str::<Value>(&folder.read("question")).unwrap();

    assert_eq!(cross("").exits(1).json()["findings"][0]["symptom"], "rubbish");
    assert!(question().get("function").is_none() && question().get("peer_mode").is_none());
    assert_eq!(cross("--lowered").exits(1).json()["findings"][0]["symptom"], "false-trap");
    cross("--lowered=table.json").exits(0);
    let operands = [
        json!({"type": "u8", "secret": true, "range": ["1", "1"], "variable": "a0"}),
        json!({"type": "u8", "secret": false, "range": ["255", "255"], "literal": "255"}),
    ];
    let sum = json!({"type": "u8", "secret": true, "range": ["0", "0"], "binary": ["add", operands[0], operands[1]]});
    let function = json!({
        "parameters": [{"name": "a0", "type": "u8", "values": ["1"]}], "body": [],
        "returns": [{"expression": sum, "values": ["0"]}], "outputs": [0],
        "outcome": {"traps": "overflow"}, "uses": ["add", "literal", "overflow"],
    });
    assert_eq!(question()["function"], function);
}

#[test]
fn a_program_is_printed_for_each_compiler() {
    let folder = Folder::with("uint a := input(1, uint); out cond(a > 4, a, 4);");
    for (compiler, line) in [
        ("noir", "fn main(a0: u32) -> pub u32 {\n    if (a0 > 4_u32) { a0 } else { 4_u32 }\n}"),
        ("garble", "pub fn main(a0: u32) -> u32 {\n    if (a0 > 4u32) { a0 } else { 4u32 }\n}"),
        ("zokrates", "def main(private u32 a0) -> u32 {\n    return (a0 > 4u32) ? a0 : 4u32;\n}"),
        ("spu", "return [jnp.where(a0 > jnp.uint32(4), a0, jnp.uint32(4))]"),
        ("mp-spdz", "print_ln('sint %s', (a0 > 4).if_else(a0, sint(4)).reveal())"),
    ] {
        folder.run(&format!("compile p.ez --emit {compiler}")).exits(0).says(line);
        folder.run(&format!("compile p.ez --emit {compiler} --bits 7")).exits(2).says("integer of 7 bits");
    }
    folder
        .pipe("out -1i32;", "compile - --language ez --emit zokrates")
        .exits(2)
        .says("no signed integer of 32 bits");
    folder
        .pipe("def void main() { output(ALL, 1u + 2u) }", "compile - --language ezpc --emit noir")
        .exits(0)
        .says("_u32");
}
