use crate::common::Folder;
use serde_json::{Value, json};

/// The rule, the line, the column and part of the message.
#[track_caller]
fn refused(program: &str, flags: &str, rule: Option<&str>, place: (u32, u32), message: &str) -> Value {
    let ran = Folder::with(program).run(&format!("run p.ez --json {flags}")).exits(2).says(message).json();
    let found = json!([ran["status"], ran["rule"], ran["line"], ran["column"]]);
    assert_eq!(found, json!(["rejected", rule, place.0, place.1]), "{program}: {ran}");
    ran
}

#[test]
fn syntax_errors_have_a_place_and_a_cause() {
    for (program, place, message) in [
        ("out 1\nout 2;", (1, 5), "expected `;` after this"),
        ("uint x = 1;", (1, 8), "expected `;` or `:=`"),
        ("for i in 0..3 { }", (1, 11), "half-open"),
        ("if (true) {\n out 1;", (1, 11), "never closed"),
        ("out input(3, uint);", (1, 11), "a party"),
        ("uint@C x;", (1, 6), "a label"),
        ("out 4294967296;", (1, 5), "does not fit in 32 bits"),
        ("for i in 0...4294967296 { }", (1, 14), "does not fit in 32 bits"),
        ("out 99999999999999999999999;", (1, 5), "does not fit any"),
        ("out 12ab;", (1, 5), "`12ab` is not"),
        ("out ⊤ é;", (1, 7), "found `é`"),
        ("uint for;", (1, 6), "a name"),
        ("out 1; given uint@P x := 1;", (1, 8), "before the first statement"),
        ("given uint x := 1;", (1, 1), "needs a label"),
    ] {
        refused(program, "", None, place, message);
    }
    Folder::with("for i in 0..3 { }").run("run p.ez").exits(2).says("write `...` or `..=`");
}

#[test]
fn type_errors_name_the_rule() {
    for (program, rule, column, message) in [
        ("if (input(1, bool)) { out 1; }", "C_IF", 5, "must be public"),
        ("uint[2] a; out a[input(1, uint)];", "S_AREAD", 18, "an index must be public"),
        ("uint[2] a; a[input(1, uint)] := 1;", "C_AWRITE", 14, "an index must be public"),
        ("uint@P x := input(1, uint);", "C_VASSGN", 13, "must be public"),
        ("out x;", "S_VAR", 5, "`x` is not declared"),
        ("uint x; bool x;", "C_DECL", 9, "already declared"),
        ("for i in 0...1 { i := input(1, uint); }", "C_FOR", 18, "counter `i`"),
        ("out 1 + true;", "S_PADD", 9, "expected a `uint`, found a `bool`"),
        ("out input(1, bool) * 2;", "S_SMULT", 5, "expected a `uint`, found a `bool`"),
        ("uint[2] a; out a;", "C_OUT", 16, "whole `uint[2]`"),
        ("out cond(input(1, bool), 0, input(2, uint));", "S_SCOND", 29, "reads an input"),
        (
            "uint[3] a; for i in 0...2 { for j in 0...2 { out a[i + j]; } }",
            "S_AREAD",
            52,
            "the index is 3 when i = 1, j = 2",
        ),
        ("given uint@A[2] a := [1];", "ST_ARR", 1, "`uint[1]`"),
        ("given uint@A a := 1; given uint@A a := 1;", "SEN_BND", 22, "given twice"),
    ] {
        refused(program, "", Some(rule), (1, column), message);
    }
}

#[test]
fn a_secret_in_a_public_place_is_traced_to_its_input() {
    let program = "uint a := input(2, uint);\nuint b;\nuint c;\nuint other := a;\nfor i in 0...2 {\n  c := b + 1;\n  b := a * 2;\n}\nif (c > 3) { }\n";
    let ran = refused(program, "", Some("C_IF"), (9, 5), "must be public");
    let lines: Vec<&Value> = ran["notes"].as_array().unwrap().iter().map(|note| &note["line"]).collect();
    assert_eq!(json!(lines), json!([1, 1, 7, 6]));

    let shown = Folder::with(program).run("run p.ez").exits(2);
    assert_eq!(shown.out, "");
    let shown = shown
        .says("error[C_IF]")
        .says("p.ez:9:5")
        .says("9 | if (c > 3) { }\n  |     ^^^^^")
        .says("Γ ⊢ e : bool^P ⇝ ẽ");
    shown
        .says("1. party 2's input is secret")
        .says("3. this is stored in `b`")
        .says("4. this is stored in `c`");

    let through_cond =
        refused("if (cond(input(1, bool), true, false)) { }", "", Some("C_IF"), (1, 5), "must be public");
    assert_eq!(
        through_cond["notes"],
        json!([{"message": "party 1's input is secret", "line": 1, "column": 10}])
    );
}

#[test]
fn bounds_follow_what_is_reached() {
    for program in [
        "uint[1] a; if (false) { out a[5]; } for i in 1...0 { a[9] := 1; }",
        "uint[2] a; for i in 0...5 { out cond(2 > i, a[i], 0); }",
        "uint[2] a; uint k := 4294967295; out a[k + 2];",
    ] {
        Folder::with(program).run("run p.ez").exits(0);
    }
    refused("uint[2] a; out cond(input(1, bool), 0, a[2]);", "", Some("S_AREAD"), (1, 42), "the index is 2");
}

#[test]
fn bad_inputs_are_refused_and_never_reduced() {
    let program = "out 1;\nfor i in 0...2 { out input(2, uint); }";
    refused(program, "--in2 1,2", None, (2, 22), "party 2 has too few inputs: its input 3");
    refused(program, "--in2 1,true,3", None, (2, 22), "input 2 of party 2 is true");
    refused(program, "--in2 1,2,256 --bits 8", None, (2, 22), "256, which does not fit in 8 bits");
    refused("out input(1, bool);", "--in1 2", None, (1, 5), "a `bool` is read here");
    let folder = Folder::with(program);
    for (values, message) in [
        ("-1,2,3", "input 1 of party 2 is -1"),
        ("1,,2", "value 2 of --in2"),
        ("1.5", "`1.5`"),
        ("18446744073709551616", "does not fit"),
    ] {
        folder.run(&format!("run p.ez --in2 {values}")).exits(2).says(message);
    }
    for inputs in [r#"{"2": [1, 2, 3.0]}"#, r#"{"2": [1, 2, 18446744073709551616]}"#, r#"{"2": {}}"#, "{"] {
        folder.write("in.json", inputs);
        folder.run("run p.ez --bits 64 --inputs in.json").exits(2).says("in.json").says("line 1");
    }
}

#[test]
fn bad_usage_is_refused() {
    let folder = Folder::with("out 1;");
    folder.write("p.txt", "out 1;");
    for (arguments, message) in [
        ("run missing.ez", "cannot read missing.ez"),
        ("run p.txt", "--language ez"),
        ("run -", "--language ez"),
        ("run p.ez --bits 0", "1 to 64"),
        ("run p.ez --bits 65", "1 to 64"),
        ("run p.ez --without nothing", "coerce-constant"),
        ("check --property nothing", "preservation"),
        ("check --cases 0", "--cases"),
        ("check --shard 0/2 --seed 1", "from 1 to N"),
        ("check --shard 1/2", "needs --seed"),
        ("check --exhaustive 2 --bits 3", "1 or 2"),
        ("rules S_SCONDD", "no rule or repair"),
        ("compile p.ez -o missing/out.txt", "cannot write missing/out.txt"),
    ] {
        folder.run(arguments).exits(2).says(message);
    }
    assert_eq!(folder.run("run missing.ez --json").exits(2).json()["rule"], Value::Null);
}

#[test]
fn large_programs_run_and_huge_ones_are_refused() {
    let chain = format!("out input(1, uint){};", " + 1".repeat(10_000));
    assert_eq!(
        Folder::with(&chain).run("run p.ez --in1 5 --json").exits(0).json()["circuit"],
        json!(["10005"])
    );
    let long = format!("uint x := input(1, uint); {} out x;", "x := x + 1;".repeat(50_000));
    assert_eq!(
        Folder::with(&long).run("run p.ez --in1 5 --json").exits(0).json()["circuit"],
        json!(["50005"])
    );
    let nested = format!("{}out 1;{}", "if (true) {".repeat(15_000), "}".repeat(15_000));
    Folder::with(&nested).run("run p.ez").exits(0);

    for huge in [
        format!("out {}1{};", "(".repeat(1_000_000), ")".repeat(1_000_000)),
        format!("out 1{};", " + 1".repeat(100_000)),
        format!("out 1{};", " |> A".repeat(100_000)),
        format!("if (true) {{ }}{}", " else if (true) { }".repeat(100_000)),
        "uint[4000000000] a;".to_owned(),
        "uint[5000000000] a;".to_owned(),
        "for i in 0...4000000000 { for j in 0...4000000000 { } }".to_owned(),
        "for i in 0...40000000 { out i; }".to_owned(),
    ] {
        let shown = Folder::with(&huge).run("run p.ez").exits(2).says("limit");
        assert!(shown.err.len() < 2000, "the message is as long as the line");
    }
}

#[test]
fn colour_is_for_those_who_want_it() {
    let folder = Folder::with("out x;");
    for arguments in ["run p.ez", "--help", "run --nothing"] {
        let is_coloured = |variables: &[&str]| {
            let output =
                folder.command(arguments).envs(variables.iter().map(|name| (name, "1"))).output().unwrap();
            [output.stdout, output.stderr].concat().contains(&0x1b)
        };
        let wishes: [&[&str]; 3] = [&[], &["CLICOLOR_FORCE"], &["CLICOLOR_FORCE", "NO_COLOR"]];
        assert_eq!(wishes.map(is_coloured), [false, true, false], "{arguments}");
    }
}
