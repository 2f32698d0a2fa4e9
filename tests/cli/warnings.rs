//! Each warning is raised by a program that deserves it, and not by that program mended.

use crate::common::{Folder, project};
use serde_json::{Value, json};

fn warnings(file: &str, program: &str, flags: &str) -> Vec<Value> {
    let folder = Folder::new();
    folder.write(file, program);
    let answer = folder.run(&format!("run {file} --json {flags}")).exits(0).json();
    answer["warnings"].as_array().unwrap().clone()
}

/// The program has `faulty` or `mended` for its `?`, on a line of its own.
#[track_caller]
fn warns(file: &str, name: &str, program: &str, [faulty, mended]: [&str; 2]) {
    let with = |part: &str| program.replacen('?', &format!("\n{part}\n"), 1);
    let raised = warnings(file, &with(faulty), "");
    let places: Vec<_> = raised.iter().map(|warning| (&warning["name"], &warning["line"])).collect();
    assert_eq!(places, [(&json!(name), &json!(2))], "{faulty}");
    assert_eq!(warnings(file, &with(faulty), &format!("--allow {name}")), [] as [Value; 0]);
    assert_eq!(warnings(file, &with(mended), ""), [] as [Value; 0], "{mended}");
    let page = std::fs::read_to_string(project("docs/warnings.md")).unwrap();
    assert!(page.contains(&format!("| `{name}` |")), "{name}");
}

#[test]
fn each_liberty_of_ezpc_is_warned_of() {
    let main =
        "def void f(int64[2] xs) { xs[0] = 1L } def void main() { int64_al a = 1L; int64_bl b = 2L; ? }";
    for (name, parts) in [
        ("mixed-operands", ["a = a + b", "a = a +_al b"]),
        ("mixed-branches", ["a = true ? a : b", "a = true ? a : a"]),
        ("widened-secret", ["a = 1", "a = 1L"]),
        ("other-width", ["output(ALL, a > b ? 1 : 2)", "output(ALL, a > b ? 1L : 2L)"]),
        ("empty-block", ["if (true) { }", "if (true) { a = 2L }"]),
        ("call-of-main", ["if (false) { main() }", "if (false) { a = 2L }"]),
        ("partition", ["partition for i = [0 : 2] { a = 2L }", "for i = [0 : 2] { a = 2L }"]),
        ("array-size", ["int64[3] xs; f(xs)", "int64[2] xs; f(xs)"]),
        ("unwritten", ["int64 r; output(ALL, r)", "int64 r; r = a; output(ALL, r)"]),
        ("unwritten", ["int64[2] xs; f(xs); output(ALL, xs)", "int64[2] xs; f(xs); output(ALL, xs[0])"]),
    ] {
        warns("p.ezpc", name, main, parts);
    }
    let function = ["def int32 f() { if (true) { return 1 } }", "def int32 f() { return 1 }"];
    warns("p.ezpc", "missing-return", "? def void main() { output(ALL, f()) }", function);
    let guarded = "def int32 f() { ?; return 1 } def void main() { bool b = true; output(ALL, b ? f() : 2) }";
    warns("p.ezpc", "guarded-transfer", guarded, ["output(ALL, 1)", "int32 x = 1"]);
}

#[test]
fn each_missing_constraint_is_warned_of() {
    let main = "use Inequalities::*; type U = uint[101]; fn root(y : U $pre @prover) -> U $pre @prover { y / 6 } \
                fn main() { let x : U $post @prover = wire { 6 }; assert_zero(x * x - 36); ? }";
    for (name, parts) in [
        ("prover-constant", ["assert_zero(x - wire { 6 });", "assert_zero(x - 6);"]),
        (
            "prover-constant",
            ["let k = 2 * 3; assert_zero(x - wire { k });", "assert_zero(x - wire { 6 } as @prover);"],
        ),
        (
            "unconstrained-wire",
            ["let y : U $post @prover = wire { 1 };", "let y : U $post @verifier = wire { 1 };"],
        ),
        (
            "free-hint",
            [
                "let y = wire { x as $pre * x as $pre }; assert_zero(y - 36);",
                "let y = wire { x as $pre * x as $pre }; assert_zero(y - x * x);",
            ],
        ),
        (
            "free-hint",
            [
                "let y = root(x as $pre); let z = wire { y }; assert_zero(z - 1);",
                "let y = root(x as $pre); let z = wire { y }; assert_zero(6 * z - x);",
            ],
        ),
        ("dropped-result", ["less_than(x, 9, 4);", "assert(less_than(x, 9, 4));"]),
        ("dropped-result", ["for i in 0 .. 2 { less_than(x, 9, 4) };", "let _ = less_than(x, 9, 4);"]),
        (
            "lost-write",
            ["let mut a = [0, 0]; a[0] = { a[1] = 7; 1 };", "let mut a = [0, 0]; a[1] = 7; a[0] = 1;"],
        ),
    ] {
        warns("p.zksc", name, main, parts);
    }
}

#[test]
fn warnings_leave_the_exit_status_alone_unless_they_are_denied() {
    let folder = Folder::new();
    folder.write("p.ezpc", "def void main() { int32 r; output(ALL, r) }");
    for command in ["run", "run --source-only", "compile", "derive"] {
        let shown = folder.run(&format!("{command} p.ezpc")).exits(0);
        shown.says("`r` is read before it is written").says("p.ezpc:1:40").says("`--allow unwritten`");
        assert_eq!(
            folder.run(&format!("{command} p.ezpc --json")).json()["warnings"][0]["column"],
            40,
            "{command}"
        );
        folder.run(&format!("{command} p.ezpc --deny-warnings")).exits(2);
        assert_eq!(
            folder.run(&format!("{command} p.ezpc --deny-warnings --allow unwritten")).exits(0).err,
            ""
        );
    }
    folder.pipe(&folder.run("derive p.ezpc --json").out, "verify -").exits(0);
    folder.run("run p.ezpc --allow unwriten").exits(2).says("unwritten");
}
