//! What the front end adds to the core.

use super::{main_of, on, run};
use crate::common::{Folder, Ran};
use serde_json::json;
use std::collections::BTreeMap;

/// Declarations, the body of `main`, and a term that must then be this number modulo 101.
const VALUES: &[(&str, &str, &str, u64)] = &[
    (
        "fn square[M : Nat, $S, @D](x : uint[M] $S @D) -> uint[M] $S @D { x * x }",
        "let a = square(wire { 11 : U @prover }); let b = square(3 : uint[7] $pre @verifier);",
        "a as $pre + b as U as @prover",
        22,
    ),
    (
        "fn secrecy[@D](x : U @D) -> U { if (@prover <= @D) { 2 } else if (@verifier <= @D) { 1 } else { 0 } }",
        "",
        "secrecy(0 : U @prover) * 9 + secrecy(0 : U @verifier) * 3 + secrecy(0 : U @public)",
        21,
    ),
    (
        "fn stage[$S](x : U $S) -> U $pre { if (post $S) { 1 } else { 2 } }",
        "",
        "stage(wire { 0 }) * 3 + stage(0 : U $pre)",
        5,
    ),
    ("fn first[T : Qualified](xs : list[T]) -> T { xs[0] }", "", "first(first([[4, 5], [6]]))", 4),
    ("fn size[M : Nat]() -> uint { M }", "", "size::[0x11]()", 17),
    ("", "let rec f = for i in 0 .. 8 { if (i < 2) { 1 } else { f[i - 1] + f[i - 2] } };", "f[7]", 21),
    (
        "struct P[@D] { x : U @D, y : U }",
        "let mut p : P[@prover] = P { y : 2, x : 3 }; p.x = p.x * 5;",
        "p.x",
        15,
    ),
    ("struct P { x : U, y : U }", "let p : P = { x = 3, y = 4 };", "p.x * p.y", 12),
    (
        "fn swap(ref a : U, ref b : U) { let t = a; a = b; b = t; }",
        "let mut xs = [1, 2, 3]; swap(ref xs[0], ref xs[2]);",
        "xs[0] * 10 + xs[2]",
        31,
    ),
    (
        "fn next(ref n : U) -> U { n = n + 1; n }",
        "let mut n = 0; let a = next(n) * 10 + next(ref n);",
        "a + n",
        14,
    ),
    (
        "",
        "let mut x : U @prover = 0; let s : B @prover = true; if (s) { x = 1 } else { x = 2 }; if (!s) { x = 9; }",
        "x",
        1,
    ),
    ("", "let a = [7; 3]; let pair = (a, 2); let n : u64 = length(pair.0);", "pair.0[2] + n + pair.1", 12),
    ("", "let mut d = {#}; d{# wire { 5 : U @prover }} = 8; d{# 6} = d{# 5} + d{# 7} + 1;", "d{# 6}", 9),
    (
        "",
        "let mut s = ([[0], [0]], {#}); s.1{# wire { 0 : U @prover }} = 0; let mut i = 0; s.0[i][{ i = 1; 0 }] = 7;",
        "s.0[0][0]",
        7,
    ),
    (
        "",
        "let sorted = sort([wire { 9 : U @prover }, 2, 5], 4);",
        "sorted[0] * 16 + sorted[1] * 4 + sorted[2]",
        61,
    ),
];

#[test]
fn each_feature_gives_the_value_that_it_should() {
    for (declarations, body, term, value) in VALUES {
        let program = |value: u64| {
            main_of(&format!("{body} require((({term}) as $pre) as U == {value});")) + declarations
        };
        run(&program(*value)).exits(0);
        run(&program(value + 1)).says("this does not hold");
    }
}

#[test]
fn numbers_of_two_moduli_are_equal_as_numbers() {
    let program = |y: u8| {
        format!(
            "fn main() {{ assert_eq(wire {{ 5 : uint[7] @prover }}, wire {{ {y} : uint[13] @verifier }}); }}"
        )
    };
    run(&program(5)).exits(0);
    run(&program(12)).exits(3);
}

#[test]
fn a_mistake_is_refused_at_its_place() {
    let raise = "fn raise[@A, @B](x : U @A) -> U @B where @A <= @B { x as @B }";
    for (declarations, body, message) in [
        (raise, "let y : U @public = raise(1 : U @prover);", "@prover"),
        ("", "inverse(wire { 1 : uint[8] @prover });", "8 is not a prime"),
        ("fn f(ref a : U, ref b : U) {}", "let mut a = 1; f(ref a, ref a);", "same place"),
        ("fn f(ref a : U) {}", "let a = 1; f(ref a);", "mut"),
        ("fn f(a : U) {}", "f(1, 2);", "argument"),
        ("struct P { x : U }", "let p = P { y : 1 };", "y"),
        ("", "store_new_def();", "use Store::*"),
        ("", "assert(wire { 1 : U @prover } == 5);", "`assert_eq`"),
        ("", "let xs : list[U $pre @prover] = get_witness(\"xs\");", "@prover] @prover`"),
        ("", "let xs : list[U $post @prover] = wire { get_witness(\"xs\") };", "`wire_list`"),
        ("", "let i : uint @prover = 0; let y = [wire { 1 : U @prover }][i];", "use a dictionary"),
        ("", "let mut d = {#}; d{# wire { 1 : U @prover }} = 1; d.__log = [];", "for the built-in module"),
        ("", "permute([[wire { 1 : U @prover }], [2, 3]], [1, 0] as @prover);", "different lengths"),
    ] {
        run(&(main_of(&format!("\n{body}")) + declarations)).exits(2).says(message).says("p.zksc:3:");
    }
}

#[test]
fn what_the_paper_lacks_is_refused_by_name() {
    for (program, feature) in [
        ("fn main() { let a = unflatten([1], [1]); }", "tensors"),
        ("fn main() { let f = sieve fn (x) { x }; }", "functions as values"),
        ("fn main() { let c = challenge(1); }", "challenges"),
        ("fn main() where PermutationCheck {}", "plugins"),
        ("fn main() { while (true) {} }", "`while`"),
    ] {
        run(program).exits(2).says(&format!("does not support {feature}"));
    }
}

#[test]
fn modules_are_files_beside_the_program() {
    let folder = Folder::new();
    folder.write("A.zksc", "use B::*;\npub fn three() -> uint { two() + one() }\nfn one() -> uint { 1 }");
    folder.write("B.zksc", "use A::*;\npub fn two() -> uint { 2 }");
    for (program, status, message) in [
        ("use A::*; fn main() { require(three() == 3) }", 0, "holds"),
        ("use A::*; fn main() { one() }", 2, "not `pub`"),
        ("use A::*; fn main() { two() }", 2, "no function `two`"),
        ("use C::*; fn main() { f() }", 2, "no module `C`"),
    ] {
        folder.write("p.zksc", program);
        folder.run("run p.zksc").exits(status).says(message);
    }
    folder.write("C.zksc", "\npub fn f() { true + 1; }");
    folder.run("run p.zksc").exits(2).says("C.zksc:2:");
}

#[test]
fn a_copy_of_the_module_store_is_refused_since_nothing_would_finalize_it() {
    let folder = Folder::new();
    folder.write("Store.zksc", include_str!("../../../src/zksc/front/library/Store.zksc"));
    folder.write("p.zksc", "use Store::*; fn main() {}");
    folder.run("run p.zksc").exits(2).says("for the built-in module");
}

#[test]
fn a_width_that_is_unsound_for_the_modulus_is_refused() {
    let (x, y) = ("wire { 1 : U @prover }", "wire { 2 : U @prover }");
    // 2^6 <= 101 < 2^7, and a comparison needs a bit to spare.
    for (call, widest) in [
        (format!("assert_less_than({x}, {y}"), 5),
        (format!("sort([{x}, {y}]"), 5),
        (format!("assert_range({x}"), 6),
    ] {
        let at = |width: u8| main_of(&format!("\n{call}, {width});"));
        run(&at(widest)).exits(0);
        for command in ["run", "compile --emit circuit"] {
            on(command, &at(widest + 1), "").exits(2).says("unsound for the modulus").says("p.zksc:3:1");
        }
    }
}

/// The paper's spelling, as in its Figures 2 and 11: a free modulus, `=` in records, and no `ref` at a call.
#[test]
fn the_papers_spelling_is_read() {
    let program = "
        struct tally[N : Nat,@D] { total : uint[N] $post @D, steps : list[uint $pre @public] }
        fn fresh[N : Nat,@D]() -> tally[N,@D] { { total = 0, steps = [] } }
        fn count[@D1, @D](ref t : tally[N,@D], x : uint[N] $post @D1) where @D1 <= @D {
            t.total = t.total + x as @D;
            t.steps = cons(1, t.steps);
        }
        fn main() {
            let z : uint[N] $post @verifier = wire { get_instance(\"z\") };
            let mut t : tally[N,@prover] = fresh();
            for i in 0 .. 3 { count(t, z); };
            assert_zero(t.total - wire { z as $pre as @prover * 3 });
        }
        type N : Nat = 0x1fffffffffffffff;";
    on("run", program, r#"{"instance": {"z": 4}}"#).exits(0);
}

/// The last value of each variable of `main`, as Prover has it.
fn variables(ran: Ran) -> BTreeMap<String, String> {
    let pairs = ran.exits(0).json()["views"]["prover"]["variables"].take();
    serde_json::from_value::<Vec<(String, String)>>(pairs).unwrap().into_iter().collect()
}

#[test]
fn what_is_only_spelling_today_has_the_papers_meaning() {
    let square = "fn square(x : U $post @prover) -> U $post @prover { x * x }";
    for (declarations, body, expected) in [
        (format!("sieve {square}"), "let a = square(wire { 11 });", "20"),
        (format!("unchecked eff * -> * ! <@public> pub {square}"), "let a = square(3);", "9"),
        (square.to_owned(), "let a = square.(array_to_post([2, 10]));", "[4, 100]"),
        (String::new(), r#"let a = 2; dbg_print("a is " ++ to_string(a) ++ "\n");"#, "2"),
        (String::new(), r#"let a = trace "sum" { 1 + 2 };"#, "3"),
        (String::new(), "let v : arr[uint] = freeze([1, 2, 3, 4]); let a = thaw(v[1 .. 3]);", "[2, 3]"),
        (String::new(), "let v = [1, 2, 3]; let a = v[.. 2] *. v[1 ..];", "[2, 6]"),
        (String::new(), "let a = zip x in [1, 2], y in [10, 20] with { y - x };", "[9, 18]"),
        (String::new(), "let n : uint[0x10000000000000000] = 3; let a = for i in 0 .. n { i };", "[0, 1, 2]"),
        (String::new(), "let a = -1 as U $pre;", "100"),
        (String::new(), "let mut d : Store[N, $post, @prover] = {#}; let a = 2;", "2"),
    ] {
        let program = format!("use Store::*; {}{declarations}", main_of(body));
        assert_eq!(variables(on("run --json", &program, ""))["a"], expected, "{body}");
    }
    let by_default = "default(7); fn main[N : Nat]() where Field[N] { let a : uint[N] $post = 9; }";
    assert_eq!(variables(on("run --json", by_default, ""))["a"], "2");
    run("fn main() { let a = [1] +. [2, 3]; }").exits(2).says("the vectors differ in length");
    run("fn main() { for i in 0 ..= 3 {} }").exits(2).says("leaves out `b`");
    run("fn main() { let a : uint @prover = 3; let d = a - 5; }").exits(3).says("below zero");
}

#[test]
fn a_module_is_found_on_the_search_path() {
    let folder = Folder::new();
    std::fs::create_dir(folder.path("lib")).unwrap();
    folder.write("lib/Seven.zksc", "pub fn seven() -> uint { 7 }");
    folder.write("p.zksc", "use Seven::*; fn main() { let a = seven(); }");
    folder.run("run p.zksc").exits(2).says("--module-path");
    assert_eq!(variables(folder.run("run p.zksc --module-path lib --json"))["a"], "7");
}

#[test]
fn what_a_ref_call_writes_is_kept_with_or_without_a_dictionary() {
    for (field, value) in [("", ""), (", d : Store[101, $post, @prover]", ", d : {#}")] {
        let program = |statement: &str| {
            format!(
                "use Store::*; struct S {{ xs : list[uint], count : uint {field} }}
                 fn next(ref s : S) -> uint {{ s.count = s.count + 1; s.count }}
                 fn main() {{ let mut s = S {{ xs : [0, 0], count : 0 {value} }}; {statement}; let a = (s.xs, s.count); }}"
            )
        };
        for (statement, expected) in [
            ("s.xs[0] = next(ref s)", "[[1, 0], 1]"),
            ("s.xs[next(ref s)] = 5", "[[0, 5], 1]"),
            ("s.xs[next(ref s)] = next(ref s)", "[[0, 2], 2]"),
            // Figure 6 loses what is written with no call, and we warn of that.
            ("s.xs[0] = { s.count = 7; 1 }", "[[1, 0], 0]"),
        ] {
            assert_eq!(
                variables(on("run --json", &program(statement), ""))["a"],
                expected,
                "{statement}{field}"
            );
        }
    }
}

#[test]
fn a_loop_whose_value_is_dropped_makes_no_list() {
    on("run --max-elements 500", "fn main() { for i in 0 .. 1000 { i }; }", "").exits(0);
    on("run --max-elements 500", "fn main() { let a = for i in 0 .. 1000 { i }; }", "").exits(2);
}

#[test]
fn an_input_is_read_at_its_type_and_json_gives_it_whole() {
    let program = r#"struct P { y : uint @prover, x : bool @prover }
        fn main() { let p : P @prover = get_witness("p"); let a = (p.x, p.y); let xs : list[uint @prover] @prover = get_witness("xs"); }"#;
    let xs: Vec<u32> = (0..500).collect();
    let inputs = json!({"witness": {"p": {"y": "1_000", "x": 1}, "xs": xs, "comment": "nothing reads this"}});
    let seen = variables(on("run --json", program, &inputs.to_string()));
    assert_eq!((seen["a"].as_str(), &seen["xs"]), ("[true, 1000]", &format!("{xs:?}")));
    on("run", program, r#"{"witness": {"p": {"y": 1, "z": true}}}"#).exits(2).says("\"p\"");
}
