//! What networks in `.ezpc` need: libraries, rings of any width, and `--source-only`.

use crate::common::Folder;
use serde_json::json;

fn with(files: &[(&str, &str)]) -> Folder {
    let folder = Folder::new();
    files.iter().for_each(|(name, text)| folder.write(name, text));
    folder
}

#[test]
fn an_extern_is_bound_to_its_definition_and_is_an_error_only_where_it_is_reached() {
    let folder = with(&[
        (
            "header.ezpc",
            "extern int32 twice(int32 x);\ndef int32 quadruple(int32 x) { return twice(twice(x)) }",
        ),
        ("body.ezpc", "def int32 twice(int32 x) { return x + x }"),
        ("p.ezpc", "def void main() { input(ALL, b, bool_pl); if (b) { output(ALL, quadruple(5)) } }"),
    ]);
    folder.run("run p.ezpc --in-all true").exits(2).says("no function `quadruple`").says("--library FILE");
    folder.run("run p.ezpc --library header.ezpc --in-all false").exits(0).says("no outputs");
    let unbound = folder.run("run p.ezpc --library header.ezpc --in-all true").exits(2);
    unbound.says("nothing defines it").says("header.ezpc:2:");
    for libraries in ["header.ezpc --library body.ezpc", "body.ezpc --library header.ezpc"] {
        let ran = folder.run(&format!("run p.ezpc --library {libraries} --in-all true --json"));
        assert_eq!(ran.exits(0).json()["circuit"], json!(["20"]));
    }
}

#[test]
fn an_error_in_a_library_is_in_that_file() {
    for (library, line) in [
        ("\ndef int32_pl f(int32_pl x) { return x + }", 2),
        ("\n\ndef int32_pl f(int32_pl x) { return y }", 3),
        ("def int32_pl f(int32_pl x) { return 1 / x }", 1),
    ] {
        let folder = with(&[
            ("empty.ezpc", ""),
            ("l.ezpc", library),
            ("p.ezpc", "def void main() { output(ALL, f(0)) }"),
        ]);
        let error = folder.run("run p.ezpc --library empty.ezpc --library l.ezpc --json").exits(2).json();
        assert_eq!((&error["file"], &error["line"]), (&json!("l.ezpc"), &json!(line)), "{library}");
    }
    Folder::with("out 1;").run("run p.ez --library p.ez").exits(2).says("--library is for `.ezpc`");
}

#[test]
fn secrets_wrap_in_a_ring_of_any_width() {
    let least = -(1i64 << 40);
    for (e, a, b, expected) in [
        // 15 · 2⁴⁴ is 0 modulo 2⁴¹.
        ("(a * b) >> 23", 3 << 22, 5 << 22, json!("0")),
        ("(a * b) >> 23", -3 << 15, 5 << 15, json!((-15 << 7).to_string())),
        ("a + b", -least - 1, 1, json!(least.to_string())),
        ("a - b > 0L", least, 1, json!(true)),
        ("a >>> 40", -1, 0, json!("1")),
        ("a / b", least, -1, json!(least.to_string())),
    ] {
        let program = format!(
            "def void main() {{ input(SERVER, a, int64); input(CLIENT, b, int64); output(ALL, {e}) }}"
        );
        let folder = with(&[("p.ezpc", &program)]);
        for (flag, side) in [("", "circuit"), ("--source-only", "source")] {
            let ran = folder.run(&format!("run p.ezpc --bits 41 --in1 {a} --in2 {b} --json {flag}"));
            assert_eq!(ran.exits(0).json()[side], json!([expected]), "{e} {flag}");
        }
    }
}

#[test]
fn the_source_alone_runs_where_the_circuit_is_too_large() {
    let folder = with(&[
        (
            "p.ezpc",
            "def void main() { input(SERVER, x, int32); for i = [0 : 100] { x = x + i }; output(CLIENT, x) }",
        ),
        ("p.ez", "uint x := input(1, uint); for i in 0...99 { x := x + i; } out x;"),
    ]);
    for file in ["p.ezpc", "p.ez"] {
        folder
            .run(&format!("run {file} --in1 50 --max-gates 50"))
            .exits(2)
            .says("`--source-only` makes no circuit");
        let answer = folder.run(&format!("run {file} --in1 50 --source-only --json")).exits(0).json();
        assert_eq!((&answer["source"], answer.get("circuit")), (&json!(["5000"]), None));
        let refused = folder.run(&format!("run {file} --in1 50 --source-only --max-steps 50")).exits(2);
        assert!(!refused.says("more than 50 steps").err.contains("--source-only"));
    }
    // Here the flag would not help.
    assert!(!Folder::with("uint[60000000] a;").run("run p.ez").exits(2).err.contains("--source-only"));
}

#[test]
fn syntax_from_c_or_the_sister_language_gets_a_hint() {
    for (program, hint) in [
        ("/* one */ out 1;", "a comment starts with `//`"),
        ("int a;", "the types are `uint` and `bool`"),
        ("uint a; output(a);", "an output is `out a;`"),
        ("while (true) { }", "a loop has literal bounds"),
        ("for (i = 0; i < 3; i++) { }", "includes both ends"),
        ("uint a[3];", "uint[3] a"),
    ] {
        Folder::with(program).run("run p.ez").exits(2).says(hint);
    }
    for (body, hint) in [
        ("int32 a[3]", "as in `int32_al[3] a`"),
        ("uint32 a = 1u; output(ALL, a + 1)", "`1u`"),
        ("int a", "the integer types are"),
        ("for i in 0...9 { }", "leaves out `n`"),
        ("output(1)", "the role comes first"),
        ("float a", "`float`"),
    ] {
        with(&[("p.ezpc", &format!("def void main() {{ {body} }}"))]).run("run p.ezpc").exits(2).says(hint);
    }
}
