//! Time and peak memory of `refsem run` as programs grow tenfold, of refusing those past a limit, and of every export
//! of those just within one. Each command has 4 GiB of addresses.
//!
//! `cargo bench --bench scaling [-- WORD…]` measures the rows that have one of the words in their name.

mod common;

use common::{attempt, quickest, refsem, run};

/// What grows, as the name of the program's file; its size at 1x; and the program of a given size.
type Growing = (&'static str, usize, fn(usize) -> String);

const GROWING: &[Growing] = &[
    ("statements.ez", 100_000, |n| format!("uint@A x; {} out x;", "x := x + 1;\n".repeat(n))),
    ("variables.ez", 100_000, |n| each(n, |i| format!("uint@A v{i};\n"))),
    ("variables-in-scope.ez", 20_000, |n| {
        each(n, |i| format!("uint v{i}; for i in 0...1 {{ uint t := i; v{i} := t; }}\n"))
    }),
    ("array-length.ez", 500_000, |n| {
        format!("uint@A[{n}] a; for i in 0...{} {{ a[i] := i; }} out a[0];", n - 1)
    }),
    ("iterations.ez", 1_000_000, |n| format!("uint x; for i in 1...{n} {{ x := x + i; }} out x;")),
    ("gates.ez", 1_000_000, |n| {
        format!("uint@A x := 3; for i in 1...{} {{ x := x * x + x; }} out x;", n / 2)
    }),
    ("operators.ez", 1_000, |n| format!("uint@A x; {}", format!("out x{};\n", " + x".repeat(n)).repeat(100))),
    ("nested-conds.ez", 1_000, |n| {
        format!("bool@B b; {}", format!("out {}b{};\n", "cond(b, b, ".repeat(n), ")".repeat(n)).repeat(50))
    }),
    ("nested-loops.ez", 1_000, |n| {
        format!("{}{}\n", each(n, |i| format!("for i{i} in 0...0 {{")), "}".repeat(n)).repeat(20)
    }),
    // In these the labels are open, and each variable is pulled to `A` or to `B`.
    ("inference-chain.ez", 20_000, |n| {
        let link = |i| format!("uint v{} := v{i}; out {};\n", i + 1, pulled(i + 1, i % 7 < 3));
        format!("uint v0 := 0 |> A; {}", each(n, link))
    }),
    ("inference-far-ends.ez", 20_000, |n| {
        let link = |i| {
            let (next, used) = (i + 1, pulled(i + 1, i < n / 2));
            format!("uint v{next}; if (false) {{ for i in 0...99 {{ v{next} := v{i}; }} }} out {used};\n")
        };
        format!("uint v0 := 0 |> A; {}", each(n, link))
    }),
    ("inference-star.ez", 20_000, |n| {
        let ray = |i| format!("uint v{i} := hub; out {};\n", pulled(i, i % 2 == 0));
        format!("uint hub := 0 |> A; {}", each(n, ray))
    }),
    ("statements.ezpc", 100_000, |n| {
        main_of(&format!("int32_al x = 0; {} output(ALL, x)", "x = x + 1;\n".repeat(n)))
    }),
    ("variables.ezpc", 100_000, |n| main_of(&(each(n, |i| format!("int32_al v{i};\n")) + "output(ALL, 1)"))),
    ("calls.ezpc", 50_000, |n| {
        let body = format!("int32_al x = 0; for i = [0 : {n}] {{ x = next(x) }}; output(ALL, x)");
        format!("def int32_al next(int32_al x) {{ return x + 1 }}\n{}", main_of(&body))
    }),
    ("array-length.ezpc", 500_000, |n| {
        main_of(&format!("int32_al[{n}] a; for i = [0 : {n}] {{ a[i] = i }}; output(ALL, a[0])"))
    }),
    ("iterations.ezpc", 1_000_000, |n| {
        main_of(&format!("int32_pl x = 0; for i = [0 : {n}] {{ x = x + i }}; output(ALL, x)"))
    }),
    ("gates.ezpc", 1_000_000, |n| {
        main_of(&format!("int32_al x = 3; for i = [0 : {}] {{ x = x * x + x }}; output(ALL, x)", n / 2))
    }),
    ("matrix-product.ezpc", 10, |n| {
        main_of(&format!(
            "int32_al[{n}][100] a; int32_al[100][100] b; int32_al[{n}][100] c;
             for i = [0 : {n}] {{ for j = [0 : 100] {{ for k = [0 : 100] {{
               c[i][j] = c[i][j] + a[i][k] * b[k][j]
             }} }} }};
             output(ALL, c)"
        ))
    }),
    ("statements.zksc", 50_000, |n| with_wire(&"x = x + 1;\n".repeat(n))),
    ("variables.zksc", 50_000, |n| with_wire(&each(n, |i| format!("let v{i} = x;\n")))),
    ("inference-chain.zksc", 50_000, |n| {
        with_wire(&format!("let v0 = 1; {} x = v{n};", each(n, |i| format!("let v{} = v{i} + 1;\n", i + 1))))
    }),
    ("operators.zksc", 1_000, |n| with_wire(&format!("x = x{};\n", " + x".repeat(n)).repeat(50))),
    ("calls.zksc", 100_000, |n| {
        let next = "fn next[$S, @D](x : uint[N] $S @D) -> uint[N] $S @D { x + 1 }";
        with_wire(&format!("for i in 0 .. {n} {{ x = next(x); }};")) + next
    }),
    ("list-length.zksc", 200_000, |n| {
        with_wire(&format!("let mut a = [x; {n}]; for i in 0 .. {n} {{ a[i] = a[i] + x; }};"))
    }),
    ("iterations.zksc", 1_000_000, |n| {
        with_wire(&format!("let mut s = 0; for i in 0 .. {n} {{ s = s + i; }};"))
    }),
    ("gates.zksc", 1_000_000, |n| with_wire(&format!("for i in 0 .. {} {{ x = x * x + x; }};", n / 2))),
];

/// The name of the program's file, and the program.
type Excessive = (&'static str, fn() -> String);

const EXCESSIVE: &[Excessive] = &[
    ("limit-parentheses.ez", || format!("out {}1{};", "(".repeat(1_000_000), ")".repeat(1_000_000))),
    ("limit-array.ez", || "uint[4000000000] a;".into()),
    ("limit-loops.ez", || "for i in 0...4000000000 { for j in 0...4000000000 { } }".into()),
    ("limit-parentheses.ezpc", || {
        main_of(&format!("output(ALL, {}1{})", "(".repeat(1_000_000), ")".repeat(1_000_000)))
    }),
    ("limit-array.ezpc", || main_of("int32_pl[2000000000][2] a")),
    ("limit-loops.ezpc", || main_of("for i = [0 : 2000000000] { for j = [0 : 2000000000] { } }")),
    ("limit-recursion.ezpc", || format!("def void f() {{ int32_pl[100000] a; f() }}\n{}", main_of("f()"))),
    ("limit-endless-empty.ezpc", || main_of("while (true) { }")),
    ("limit-endless-public.ezpc", || main_of("int32_pl x = 1; while (x > 0) { x = x * 3 % 7 }")),
    ("limit-endless-secret.ezpc", || main_of("int32_al x = 1; while (true) { x = x * x + 1 }")),
    ("limit-endless-copies.ezpc", || main_of("int32_al[2] a; while (true) { a[0] = a[1] }")),
    ("limit-endless-casts.ezpc", || {
        main_of("int32_pl x = 1; int64_pl y; while (true) { y = x + y / x; y = x }")
    }),
    ("limit-endless-indices.ezpc", || {
        main_of(&format!("int32_pl{} a; while (true) {{ a{} = 0 }}", "[1]".repeat(64), "[0]".repeat(64)))
    }),
    ("limit-endless-declarations.ezpc", || main_of("while (true) { int32_pl x; int32_pl[1] a }")),
    ("limit-endless-secrets.ezpc", || main_of("while (true) { int32_al x }")),
    ("limit-endless-calls.ezpc", || {
        format!("def int32_pl f(int32_pl x) {{ return x }}\n{}", main_of("while (f(1) > 0) { }"))
    }),
    ("limit-endless-outputs.ezpc", || main_of("while (true) { output(ALL, 1) }")),
    ("limit-endless-powers.ezpc", || main_of("int32_pl x = 3; while (true) { x = x ^^ 2147483647 }")),
    ("limit-parentheses.zksc", || with_wire(&format!("{}1{}", "(".repeat(1_000_000), ")".repeat(1_000_000)))),
    ("limit-list.zksc", || with_wire("let a = [0; 4000000000];")),
    ("limit-loops.zksc", || with_wire("for i in 0 .. 4000000000 { for j in 0 .. 4000000000 {} };")),
    ("limit-many-loops.zksc", || with_wire("for i in 0 .. 60000 { for j in 0 .. 60000 { x = x * x; }; };")),
    ("limit-recursion.zksc", || "fn main() { main() }".into()),
    ("limit-branching.zksc", || {
        "fn f(n : uint) { if (n > 0) { f(n - 1); f(n - 1); } } fn main() { f(99) }".into()
    }),
    ("limit-squares.zksc", || with_wire("let mut n = 3; for i in 0 .. 99 { n = n * n; };")),
    ("limit-doubling.zksc", || with_wire("let mut a = [x]; for i in 0 .. 99 { a = append(a, a); };")),
];

/// Each is grown from this size until `run` would refuse a tenth more.
const JUST_WITHIN: &[Growing] = &[
    ("within-tokens.ez", 330_000, |n| format!("uint@A x; {} out x;", "x:=x+1+x+1+x+1+x+1+x;".repeat(n))),
    ("within-elements.ez", 12_000_000, |n| format!("uint@A[{n}] a; out a[0];")),
    ("within-steps.ez", 39_000_000, |n| format!("uint x; for i in 1...{n} {{ x := x + i; }} out x;")),
    ("within-gates.ez", 14_000_000, |n| {
        format!("uint@A x := 3; for i in 1...{n} {{ x := x * x + x; }} out x;")
    }),
    ("within-tokens.ezpc", 330_000, |n| {
        main_of(&format!("int32_al x = 0; {} output(ALL, x)", "x=x+1+x+1+x+1+x+1+x;".repeat(n)))
    }),
    ("within-elements.ezpc", 12_000_000, |n| main_of(&format!("int32_al[{n}] a; output(ALL, a[0])"))),
    ("within-steps.ezpc", 18_000_000, |n| {
        main_of(&format!("int32_pl x = 0; for i = [0 : {n}] {{ x = x + i }}; output(ALL, x)"))
    }),
    ("within-gates.ezpc", 7_000_000, |n| {
        main_of(&format!("int32_al x = 3; for i = [0 : {n}] {{ x = x * x + x }}; output(ALL, x)"))
    }),
    ("within-tokens.zksc", 330_000, |n| with_wire(&"x=x+1+x+1+x+1+x+1+x;".repeat(n))),
    ("within-elements.zksc", 9_000_000, |n| {
        with_wire(&format!("let a = for i in 0 .. {n} {{ x }}; let b = append(a, a);"))
    }),
    ("within-steps.zksc", 10_000_000, |n| {
        with_wire(&format!("let mut s = 0; for i in 0 .. {n} {{ s = s + i; }};"))
    }),
    ("within-gates.zksc", 7_000_000, |n| with_wire(&format!("for i in 0 .. {n} {{ x = x * x + x; }};"))),
];

/// What `compile --emit` takes for a program of this name.
fn exports(name: &str) -> Vec<&'static str> {
    let own = match name.rsplit('.').next() {
        Some("zksc") => "sieve r1cs",
        _ => "bristol ezpc mp-spdz spu garble noir zokrates",
    };
    "labelled target circuit stats dot".split(' ').chain(own.split(' ')).collect()
}

fn each(n: usize, line: impl Fn(usize) -> String) -> String {
    (0..n).map(line).collect()
}

/// A use of variable `i` that has a gate only in `A`, or only in `B`.
fn pulled(i: usize, to_arithmetic: bool) -> String {
    format!("v{i} {} v{i}", if to_arithmetic { "+" } else { ">" })
}

fn main_of(body: &str) -> String {
    format!("def void main() {{\n{body}\n}}")
}

fn with_wire(body: &str) -> String {
    format!(
        "type N : Nat = 0x1fffffffffffffff;\nfn main() {{ let mut x : uint[N] $post @prover = wire {{ 3 }};\n{body}\n}}\n"
    )
}

fn main() {
    let filter = common::start();
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    let command = |file: &str, program: String| {
        std::fs::write(folder.join(file), program).unwrap();
        format!("run {file}")
    };
    println!("| what grows | size | seconds | at 10x | ratio | MiB | at 10x | ratio |");
    println!("| --- | --- | --- | --- | --- | --- | --- | --- |");
    for &(name, size, program) in GROWING.iter().filter(|(name, ..)| filter.takes(name)) {
        let [small, large] = [size, 10 * size].map(|n| command(&format!("{n}-{name}"), program(n)));
        let [small, large] = quickest(folder, 2, [&refsem(&small), &refsem(&large)]);
        let (time, memory) = (large.seconds / small.seconds, large.mebibytes / small.mebibytes);
        println!(
            "| {name} | {size} | {:.2} | {:.2} | {time:.1} | {:.0} | {:.0} | {memory:.1} |",
            small.seconds, large.seconds, small.mebibytes, large.mebibytes
        );
    }
    println!("\n| what is refused | seconds | MiB | flag |\n| --- | --- | --- | --- |");
    for &(name, program) in EXCESSIVE.iter().filter(|(name, _)| filter.takes(name)) {
        let (cost, said) = run(folder, &command(name, program()), 2);
        let flag = said.split_whitespace().find(|word| word.starts_with("--max-"));
        let flag = flag.unwrap_or_else(|| panic!("{name} meets no limit: {said}"));
        println!("| {name} | {:.2} | {:.0} | {flag} |", cost.seconds, cost.mebibytes);
    }
    println!(
        "\n| what is just within a limit | command | seconds | MiB | refused by |\n| --- | --- | --- | --- | --- |"
    );
    let mut failures = Vec::new();
    for &(name, mut size, program) in JUST_WITHIN.iter().filter(|(name, ..)| filter.takes(name)) {
        while attempt(folder, &refsem(&command(name, program(size + size / 10)))).1 == Some(0) {
            size += size / 10;
        }
        run(folder, &format!("run {name}"), 2);
        let compile = |export| format!("compile {name} --emit {export} -o written/out");
        let commands = [command(name, program(size)), format!("derive {name}")];
        for command in commands.into_iter().chain(exports(name).into_iter().map(compile)) {
            let written = folder.join("written");
            std::fs::create_dir(&written).unwrap();
            let (cost, status, said) = attempt(folder, &refsem(&command));
            std::fs::remove_dir_all(written).unwrap();
            // An export may have more to count than `run`, and so meet a limit.
            let is_refused = status == Some(2) && said.contains("limit") && !command.starts_with("run");
            let flag = said.split_whitespace().find(|word| word.starts_with("--max-"));
            let limit = if is_refused { flag.unwrap_or("a fixed limit") } else { "" };
            println!(
                "| {name}, {size} | {command} | {:.2} | {:.0} | {limit} |",
                cost.seconds, cost.mebibytes
            );
            if status != Some(0) && !is_refused {
                failures.push(format!("{command}: {}", said.lines().next().unwrap_or_default()));
            }
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}
