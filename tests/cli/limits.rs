//! Each limit refuses with its flag's name, and that flag raises it.

use crate::common::Folder;
use serde_json::json;

fn with_main(body: &str) -> Folder {
    let folder = Folder::new();
    folder.write("p.ezpc", format!("def void main() {{ {body} }}"));
    folder
}

/// The command is refused with the flag at `low`, and works with it at `high`.
#[track_caller]
fn obeys(folder: &Folder, command: &str, flag: &str, [low, high]: [u64; 2]) {
    let refused = folder.run(&format!("{command} --{flag} {low}")).exits(2);
    refused.says("which is the limit").says(&format!("--{flag} raises it"));
    folder.run(&format!("{command} --{flag} {high}")).exits(0);
}

#[test]
fn an_ez_program_obeys_each_flag() {
    for (program, flag, values) in [
        ("out ((((1))));", "max-nesting", [5, 6]),
        ("out 1;", "max-file-size", [5, 6]),
        ("uint[60] a; uint[40] b;", "max-elements", [99, 100]),
        ("for i in 1...100 { }", "max-steps", [100, 101]),
        ("for i in 1...50 { out i; }", "max-gates", [99, 100]),
    ] {
        obeys(&Folder::with(program), "run p.ez", flag, values);
    }
}

#[test]
fn a_text_of_too_many_tokens_is_refused_before_it_is_parsed() {
    let folder = Folder::with(&";".repeat(7_000_001));
    folder.run("run p.ez").exits(2).says("more than 7000000 tokens");
    folder.run("run p.ez --max-file-size 2147483648").exits(2).says("expected a statement");
}

#[test]
fn an_ezpc_program_obeys_each_flag() {
    for (body, flag, values) in [
        ("output(ALL, ((((((((1)))))))))", "max-nesting", [8, 20]),
        ("int32_pl[6][10] a; int32_pl[40] b", "max-elements", [99, 100]),
        ("for i = [0 : 9] { int32_pl[100] a }", "max-elements", [99, 100]),
        ("for i = [0 : 1000] { }", "max-steps", [3000, 3100]),
        ("for i = [0 : 50] { output(ALL, i) }", "max-gates", [99, 100]),
        // Too large to be held, so that only the elaborator counts its gates.
        ("int32 x; for i = [0 : 50000] { x = x + 1 }", "max-gates", [100_000, 100_001]),
    ] {
        obeys(&with_main(body), "run p.ezpc", flag, values);
    }
    let folder = Folder::new();
    folder.write("p.ezpc", "def void f(int32_pl n) { if (n > 0) { f(n - 1) } } def void main() { f(100) }");
    obeys(&folder, "run p.ezpc", "max-nesting", [100, 300]);
}

#[test]
fn an_endless_loop_meets_a_limit() {
    for body in ["", "int32 x", "int32_pl[9] a", "output(ALL, 1)"] {
        let folder = with_main(&format!("while (true) {{ {body} }}"));
        folder.run("run p.ezpc --max-steps 5000000").exits(2).says("more than 5000000 steps");
    }
}

#[test]
fn a_large_ezpc_program_is_run_in_pieces_and_compiled_whole() {
    let body = "input(ALL, n, int32_pl); input(SERVER, x, int32); input(CLIENT, d, int32);
                for i = [0 : n] { x = x + 1 }; output(ALL, x / d); output(ALL, n)";
    let folder = with_main(body);
    let run = "run p.ezpc --in-all 40000 --in1 2 --max-steps 1000000";
    assert_eq!(
        folder.run(&format!("{run} --in2 2 --json")).exits(0).json()["circuit"],
        json!(["20001", "40000"])
    );
    folder.run(&format!("{run} --in2 0")).exits(2).says("this divisor is zero");
    folder.run(run).exits(2).says("party 2 has too few inputs");
    let compile = "compile p.ezpc --in-all 40000 --emit stats";
    obeys(&folder, compile, "max-steps", [1_000_000, 5_000_000]);
    let gates = folder.run(&format!("{compile} --json")).json()["gates"].clone();
    folder.run(&format!("{run} --in2 2")).says(&format!("a circuit of {gates} gates"));
}

#[test]
fn a_derivation_obeys_its_flags() {
    let folder = Folder::with("uint[500] a; uint x; for i in 1...50 { x := x + i; }");
    obeys(&folder, "derive p.ez --judgment source", "max-derivation", [10_000, 100_000]);
    let as_json = "derive p.ez --judgment source --format json -o d.json";
    obeys(&folder, as_json, "max-derivation", [100_000, 1_000_000]);
    obeys(&folder, as_json, "max-nesting", [40, 60]);
    obeys(&folder, "verify d.json", "max-nesting", [40, 60]);
    obeys(&folder, "verify d.json", "max-derivation", [10_000, 1_000_000]);
}

#[test]
fn a_corpus_obeys_the_flags() {
    let folder = Folder::new();
    let case = json!({"program": "for i in 1...50 { out i; }", "expect": {"rejected": "limit"}});
    folder.write("c.jsonl", case.to_string());
    folder.run("test c.jsonl --max-gates 99").exits(0);
    folder.run("test c.jsonl").exits(1).says("it is accepted");
}

#[test]
fn a_corpus_of_several_blocks_keeps_its_line_numbers_in_any_encoding() {
    let folder = Folder::new();
    let line = format!("{}\r\n\r\n", json!({"name": "é".repeat(2000), "program": "out 1;"}));
    let corpus = line.repeat(600) + "rubbish";
    let utf16: Vec<u8> = format!("\u{feff}{corpus}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [corpus.as_bytes(), &utf16] {
        folder.write("c.jsonl", bytes);
        let report = folder.run("test c.jsonl --json").exits(2).json();
        assert_eq!((&report["passed"], &report["unreadable"][0]["line"]), (&json!(600), &json!(1201)));
    }
    folder.pipe(&line, "test - --max-file-size 4000").exits(2).says("--max-file-size raises it");
    folder.pipe("out 1;", "run - --language ez --max-file-size 5").exits(2).says("<stdin> has more than 5");
}

#[cfg(unix)]
#[test]
fn what_a_peer_answers_obeys_the_file_size() {
    let folder = Folder::new();
    folder.write("c.jsonl", json!({"program": "out 0;"}).to_string());
    folder.write("peer.sh", "while read -r _; do cat answer; done");
    let cross = "cross c.jsonl --command 'sh peer.sh'";
    for other in [json!("x".repeat(2000)), json!(vec![0; 100])] {
        folder.write("answer", format!("{}\n", json!({"outputs": ["0"], "other": other})));
        folder.run(&format!("{cross} --max-file-size 1000")).exits(1).says("--max-file-size raises it");
        folder.run(&format!("{cross} --max-file-size 4000")).exits(0);
    }
}

#[test]
fn terms_as_deep_as_a_raised_limit_are_run_printed_and_dropped() {
    let depth = 25_000;
    let folder =
        Folder::with(&format!("bool@B b; out {}b{};", "cond(b, b, ".repeat(depth), ")".repeat(depth)));
    obeys(&folder, "run p.ez", "max-nesting", [20_000, 25_002]);
    for form in ["labelled", "target"] {
        let printed = folder.run(&format!("compile p.ez --emit {form} --max-nesting 25002")).exits(0).out;
        assert!(printed.len() < 1000 * depth);
    }
}

/// Typing searches each part of a nest once, however deep it is.
#[test]
fn an_input_is_found_in_the_guard_of_an_inner_cond() {
    let folder = Folder::with("bool@B b; out cond(b, b, cond(input(1, bool), b, b));");
    folder.run("run p.ez --in1 true").exits(2).says("a branch of a secret `cond` reads an input");
}

#[test]
fn a_long_program_is_printed_whole() {
    let program: String =
        (0..3000).map(|n| format!("uint@P v{n} := {n};\n{}", "v0 := 1;\n".repeat(n % 2))).collect();
    let folder = Folder::with(&program);
    assert_eq!(folder.run("compile p.ez --emit labelled").out, program);
    assert_eq!(folder.run("compile p.ez --emit target").out.lines().count(), 7500);
}

#[test]
fn long_programs_are_ordinary() {
    let program = format!("uint@A x; {} out x;", "x := x + 1;\n".repeat(200_000));
    assert_eq!(Folder::with(&program).run("run p.ez --json").exits(0).json()["circuit"], json!(["200000"]));
}

#[test]
fn a_lowered_limit_is_not_taken_for_a_counterexample() {
    let folder = Folder::new();
    for command in ["check ezpc", "check zksc", "gen --language ezpc"] {
        for flag in ["nesting", "file-size", "elements", "integer-bits", "steps", "gates", "derivation"] {
            let refused = folder.run(&format!("{command} --cases 1 --seed 1 --max-{flag} 2")).exits(2);
            refused.says(&format!("--max-{flag} is below its default"));
        }
        folder.run(&format!("{command} --cases 1 --seed 1 --max-steps 200000000")).exits(0);
    }
}
