//! `.ezpc` programs through `run`, `compile`, `derive` and `gen`. Their meaning is tested by spec/tests.

use crate::common::{Folder, project};
use crate::derive::JUDGMENTS;
use serde_json::{Value, json};

fn with_main(body: &str) -> Folder {
    let folder = Folder::new();
    folder.write("p.ezpc", format!("def void main() {{\n{body}\n}}"));
    folder
}

fn with_nearest() -> Folder {
    let folder = Folder::new();
    folder.write("p.ezpc", std::fs::read(project("examples/nearest.ezpc")).unwrap());
    folder.write("in.json", std::fs::read(project("examples/nearest.json")).unwrap());
    folder
}

#[test]
fn the_conformance_corpus_passes() {
    let files = std::fs::read_dir(project("spec/tests")).unwrap().map(|file| file.unwrap().path());
    let corpora: Vec<_> = files.filter(|path| path.extension().unwrap() == "jsonl").collect();
    assert_eq!(corpora.len(), 10);
    let corpus: String = corpora.iter().map(|path| std::fs::read_to_string(path).unwrap()).collect();
    Folder::new().pipe(&corpus, "test -").exits(0);
}

#[test]
fn the_example_gives_its_answer_to_its_role() {
    // The squared distances are 25, 68, 10 and 106.
    let ran = with_nearest().run("run p.ezpc --inputs in.json --json").exits(0);
    assert_eq!(
        ran.json(),
        json!({"status": "agree", "source": ["2"], "circuit": ["2"], "roles": ["CLIENT"], "warnings": []})
    );
    with_nearest().run("run p.ezpc --inputs in.json").says("2  CLIENT");
    let map = &with_nearest().run("compile p.ezpc --emit bristol --json").json()["map"];
    assert_eq!((&map["outputs"][0]["role"], &map["inputs"][8]["wire"]), (&json!("CLIENT"), &json!(8 * 32)));
}

#[test]
fn each_derivation_verifies_and_renders() {
    let folder = with_nearest();
    for judgment in JUDGMENTS {
        let derive = format!("derive p.ezpc --inputs in.json --judgment {judgment}");
        folder.pipe(&folder.run(&format!("{derive} --json")).exits(0).out, "verify -").exits(0);
        for format in ["text", "latex", "html"] {
            folder.run(&format!("{derive} --format {format}")).exits(0);
        }
    }
}

#[test]
fn a_line_of_an_unrolled_loop_is_derived_at_its_occurrence() {
    let folder = with_main("for i = [5 : 9] {\noutput(ALL, i)\n};\nint32_pl x = 1");
    for (judgment, occurrence) in ["typing", "source", "target"].into_iter().zip(2..) {
        let ran = folder
            .run(&format!("derive p.ezpc --judgment {judgment} --at 3 --occurrence {occurrence} --json"));
        let term = &ran.exits(0).json()["derivation"]["conclusion"]["term"];
        assert!(
            term.as_array().unwrap().len() == 1
                && term.to_string().contains(&format!("{}i32", 4 + occurrence)),
            "{term}"
        );
    }
    folder.run("derive p.ezpc --at 5").exits(2).says("no statement that runs and stores a secret");

    let folder =
        with_main("int32 x = 10; for i = [0 : 4] {\nint32 d = x + i\n};\ninput(SERVER, m, int32[4])");
    for (line, last) in [(3, "3i32"), (5, "\"3\"")] {
        let derive = |occurrence: u32| {
            folder.run(&format!(
                "derive p.ezpc --in1 0,0,0,0 --judgment target --at {line} --occurrence {occurrence} --json"
            ))
        };
        let term = &derive(4).exits(0).json()["derivation"]["conclusion"]["term"];
        assert!(term.as_array().unwrap().len() == 1 && term.to_string().contains(last), "{term}");
        derive(5).exits(2).says("does not run that often");
    }
}

#[test]
fn errors_point_at_the_source() {
    for (body, column, message) in [
        ("input(SERVER, x, int32); if (x > 0) { x = 1 }", 30, "must be public"),
        ("int32_pl[2] a; for i = [0 : 3] { a[i] = 0 }", 36, "this index is 2, and the array's size is 2"),
        ("input(SERVER, x, int32); output(ALL, 1 / (x - 7))", 43, "on these inputs this divisor is zero"),
        ("output(ALL, 1 != 2)", 15, "found `!=`"),
        ("int32 my_name", 9, "found `_`"),
        ("output(ALL, 1.5)", 13, "`float` is not supported"),
        ("output(ALL, 0x10)", 13, "a number is decimal"),
        ("output(ALL, 2147483648)", 13, "does not fit `int32`"),
        ("(* (* *)", 1, "this comment does not end"),
        ("#define N 3", 1, "found `#`"),
        ("input(CLIENT, x, int32[2])", 1, "party 2 has too few inputs"),
        ("input(ALL, x, bool_pl)", 1, "ALL has too few inputs"),
        ("int32_pl[2000000000][2000000000][2000000000] a", 1, "which is the limit"),
    ] {
        let error = with_main(body).run("run p.ezpc --in1 7 --json").exits(2).json();
        assert_eq!((&error["line"], &error["column"]), (&json!(2), &json!(column)), "{body}: {error}");
        assert!(error["message"].as_str().unwrap().contains(message), "{body}: {error}");
    }
    for (body, help) in [
        ("int32 my_name", "only letters and digits"),
        ("uint64 x = 1", "`1uL`"),
        ("int32 x = -2147483648", "-2147483647 - 1"),
    ] {
        with_main(body).run("run p.ezpc").exits(2).says(help);
    }
    let called = "def void f(int32_pl n) { output(ALL, 1 / n) }\ndef void main() { f(1);\nf(0) }";
    assert_eq!(Folder::new().pipe(called, "run - --language ezpc --json").json()["notes"][0]["line"], 3);
    with_main("int32 x;\nint32_pl y = x")
        .run("run p.ezpc")
        .exits(2)
        .says("`x` is secret, as is every variable that is not `_pl`");
}

#[test]
fn endless_recursion_and_deep_terms_meet_a_limit() {
    let folder = Folder::new();
    for program in [
        "def int32 f(int32 x) { return f(x) + 1 } def void main() { output(ALL, f(1)) }".to_owned(),
        format!("def void main() {{ output(ALL, {}", "(".repeat(1_000_000)),
        format!("def void main() {{ output(ALL, 1{}) }}", " + 1".repeat(100_000)),
        format!("def void main() {}", "{".repeat(1_000_000)),
    ] {
        folder.pipe(&program, "run - --language ezpc --json").exits(2).says("which is the limit");
    }
    let chain = format!("def void main() {{ int32 x = 1; output(ALL, x{}) }}", " + x".repeat(10_000));
    assert_eq!(
        folder.pipe(&chain, "run - --language ezpc --json").exits(0).json()["circuit"],
        json!(["10001"])
    );
}

#[test]
fn the_width_is_declared_or_given() {
    let folder =
        with_main("int64 x = 1L; input(ALL, n, int32_pl); for i = [0 : n] { x = x + x }; output(ALL, x)");
    assert_eq!(folder.run("run p.ezpc --in-all 40 --json").json()["circuit"], json!(["1099511627776"]));
    folder.run("run p.ezpc --in-all 1,2 --bits 64").exits(0).says("ALL has inputs left over");
    folder.run("run p.ezpc --in-all 1 --bits 32").exits(2).says("secret integers have 32 bits");
    folder.run("gen --language ezpc --bits 8").exits(2).says("32 or 64 bits");
    assert_eq!(folder.run("compile p.ezpc --in-all 3 --emit circuit").exits(0).out.matches("add").count(), 3);
}

#[test]
fn an_exported_example_gives_the_same_answer() {
    let folder = Folder::new();
    for (name, bits) in crate::common::EXAMPLES.iter().zip([32, 64].into_iter().cycle()) {
        folder.run(&format!("compile examples/{name}.ez --bits {bits} --emit ezpc -o p.ezpc")).exits(0);
        let [ez, ezpc] = [format!("examples/{name}.ez"), "p.ezpc".to_owned()].map(|file| {
            folder
                .run(&format!("run {file} --bits {bits} --inputs examples/{name}.json --json"))
                .exits(0)
                .json()
        });
        assert_eq!(ez["source"], ezpc["circuit"], "{name}");
    }
    folder.run("compile examples/auction.ez --bits 8 --emit ezpc").exits(2).says("32 or 64 bits");
    for program in ["out shl(1, input(1, uint));", "out shl(input(1, uint), 40);"] {
        folder.pipe(program, "compile - --language ez --emit ezpc").exits(2).says("cannot say this");
    }
}

#[test]
fn a_generated_corpus_passes_and_leaves_out_what_is_disabled() {
    let folder = Folder::new();
    let corpus = folder.run("gen --language ezpc --cases 200 --seed 1").exits(0).says("while").says("^^").out;
    folder.pipe(&corpus, "test -").exits(0).says("200 passed");
    let tame =
        folder.run("gen --language ezpc --cases 200 --seed 1 --bits 64 --disable while,power").exits(0).out;
    assert!(!tame.contains("while") && !tame.contains("^^"));
    assert!(tame.lines().all(|line| line.parse::<Value>().unwrap()["bits"] == 64));
    folder.run("gen --language ezpc --disable whiles").exits(2).says("similar");
    folder.run("gen --disable while").exits(2).says("--language ezpc");
    let few = folder.run("gen --language ezpc --cases 200 --seed 1 --minimise").says("while").says("^^").out;
    assert!(few.lines().count() < 40 && few.lines().all(|line| corpus.contains(line)));
}

#[test]
fn the_expected_results_of_the_findings_are_the_references() {
    let findings = std::fs::read_to_string(project("docs/findings/ezpc.md")).unwrap();
    let programs: Vec<&str> =
        findings.split("```ezpc\n").skip(1).map(|rest| rest.split("```").next().unwrap()).collect();
    assert!(programs.len() >= 6);
    for program in programs {
        let comment = |key: &str| program.lines().find_map(|line| line.strip_prefix(key)).unwrap_or_default();
        let ran = Folder::new()
            .pipe(program, &format!("run - --language ezpc --json {}", comment("// inputs: ")))
            .exits(0);
        let expected: Vec<&str> =
            comment("// expected: ").split(", ").filter(|&value| value != "no output").collect();
        assert_eq!((&ran.json()["source"], ran.err.as_str()), (&json!(expected), ""), "{program}");
    }
}
