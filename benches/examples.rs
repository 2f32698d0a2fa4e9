//! The sizes of the ZK-SecreC examples in the rows of the paper's Table 1, and the cost of `refsem run` on them.
//!
//! Two shipped examples prove another statement than the paper's, so the paper's statement is measured too:
//! `figure-2` stands beside `factors`, and `shortest-paths` is given its distances in the witness.
//!
//! `cargo bench --bench examples [-- WORD…]` measures the examples that have one of the words in their name.

mod common;

use serde_json::{Value, json};
use std::path::Path;
use std::process::Command;

const SIZES: [(u64, u64); 5] = [(10, 10), (10, 50), (50, 50), (500, 1_000), (10_000, 50_000)];
const FILES: [&str; 3] = ["public", "instance", "witness"];

/// The statement of the paper's Figure 2, at the modulus and the width that its row of Table 1 implies. The
/// product can wrap at this width, so this is no proof of a factorisation and is not among the examples.
const FIGURE_2: &str = r#"
use Bitextract::*;

type N : Nat = 0x1fffffffffffffff;

fn bits[@D](x : uint[N] $post @D) -> list[bool[N] $post @prover] {
    let local = bitextract_pre(x as $pre, 61);
    let wires = for i in 0 .. 61 { wire { local[i] } };
    if (@prover <= @D) { assert_zero(x - bits_to_uint(wires)); }
    for i in 0 .. 61 { wires[i] as @prover }
}

fn main() where Field[N] {
    let z : uint[N] $post @verifier = wire { get_instance("z") };
    let x : uint[N] $post @prover = wire { get_witness("x") };
    let y = wire { z as $pre @prover / x as $pre };
    assert_zero(x * y - z as @prover);
    assert_zero(below_flag(bits(x), bits(z)) - 1);
    assert_zero(below_flag(bits(y), bits(z)) - 1);
}
"#;

/// The paper's shortest paths have an empty instance. These edits move our distances to the witness, where
/// the circuit has to check their range.
const SECRET_DISTANCES: [(&str, &str); 2] = [
    ("@verifier] = wire_list(get_instance(", "@prover] = wire_list(get_witness("),
    (
        r#"require(distances[v] as uint $pre < pow2(width) as @verifier, "a distance is wider than the width");"#,
        "assert_range(distances[v], width);",
    ),
];

fn shipped(example: &str, extension: &str) -> String {
    std::fs::read_to_string(format!("{}/examples/zksc/{example}.{extension}", env!("CARGO_MANIFEST_DIR")))
        .unwrap()
}

fn program(example: &str) -> String {
    match example {
        "figure-2" => FIGURE_2.to_owned(),
        "shortest-paths" => SECRET_DISTANCES.iter().fold(shipped(example, "zksc"), |text, (old, new)| {
            assert!(text.contains(old), "shortest-paths.zksc no longer has `{old}`");
            text.replace(old, new)
        }),
        _ => shipped(example, "zksc"),
    }
}

/// Numbers in no order, below 2^59.
fn scattered(count: u64) -> impl Iterator<Item = u64> {
    (1..=count).map(|i| i.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 6)
}

/// The three dictionaries of a true statement of this size.
fn inputs(example: &str, n: u64, m: u64) -> [Value; 3] {
    match example {
        "millionaires" => [
            json!({"width": 59, "richer_length": n, "poorer_length": m}),
            json!({}),
            json!({"richer": scattered(n).map(|x| x | 1 << 58).collect::<Vec<_>>(), "poorer": scattered(m).collect::<Vec<_>>()}),
        ],
        "subset" => [
            json!({"members_length": n, "set_length": m}),
            json!({"set": scattered(m).collect::<Vec<_>>()}),
            json!({"members": scattered(n).collect::<Vec<_>>()}),
        ],
        _ => {
            // A path of edges of length 1, and then edges that are too long to be shortcuts.
            let edge = |(e, x): (u64, u64)| if e + 1 < n { [e, e + 1, 1] } else { [x % n, x / n % n, n] };
            let column = |at: usize| (0..).zip(scattered(m)).map(|e| edge(e)[at]).collect::<Vec<_>>();
            let distances: Vec<u64> = (0..n).collect();
            [
                json!({"vertices": n, "edges": m, "width": 58}),
                json!({}),
                json!({"from": column(0), "to": column(1), "length": column(2), "distances": distances}),
            ]
        }
    }
}

/// The largest rows are only compiled, with the limits raised.
fn row(folder: &Path, example: &str, size: &str, dictionaries: [Value; 3], is_run: bool) {
    std::fs::write(folder.join("p.zksc"), program(example)).unwrap();
    for (file, dictionary) in FILES.into_iter().zip(dictionaries) {
        std::fs::write(folder.join(file), dictionary.to_string()).unwrap();
    }
    let arguments = "p.zksc --public public --instance instance --witness witness";
    let raised = "--max-steps 90000000000 --max-gates 2000000000 --max-elements 2000000000";
    let compile = format!("compile {arguments} --emit stats --json {}", if is_run { "" } else { raised });
    let output = Command::new(common::REFSEM).args(compile.split_whitespace()).current_dir(folder).output();
    let stats: Value = serde_json::from_slice(&output.unwrap().stdout).unwrap();
    let counts = ["instance", "witness", "linear", "multiplications"].map(|key| stats[key].to_string());
    let cost = is_run.then(|| common::quickest(folder, 2, [&common::refsem(&format!("run {arguments}"))]));
    let cost = cost.map_or("| ".to_owned(), |[cost]| format!("{:.2} | {:.0}", cost.seconds, cost.mebibytes));
    println!("| {example} | {size} | {} | {cost} |", counts.join(" | "));
}

fn main() {
    let (filter, folder) = (common::start(), tempfile::tempdir().unwrap());
    println!("| example | size | instance | witness | linear | multiplications | seconds | MiB |");
    println!("| --- | --- | --- | --- | --- | --- | --- | --- |");
    if filter.takes("figure-2") {
        row(folder.path(), "figure-2", "", [json!({}), json!({"z": 91}), json!({"x": 7})], true);
    }
    for example in ["factors", "ecdsa"].into_iter().filter(|example| filter.takes(example)) {
        let stored = |file: &str| shipped(example, &format!("{file}.json")).parse().unwrap();
        row(folder.path(), example, "", FILES.map(stored), true);
    }
    for example in
        ["millionaires", "subset", "shortest-paths"].into_iter().filter(|example| filter.takes(example))
    {
        let tenfold = (example == "millionaires").then_some((5_000, 10_000));
        for (n, m) in SIZES.into_iter().chain(tenfold) {
            row(folder.path(), example, &format!("{n}, {m}"), inputs(example, n, m), m <= 10_000);
        }
    }
}
