//! A network under `refsem run`, beside the C++ that the public EzPC compiler makes of it.
//!
//! `NETWORK=FOLDER cargo bench --bench network`. The folder has `main.ezpc` with its libraries in it, the inputs
//! `CLIENT.txt` and `SERVER.txt`, and your build of that C++ as `upstream`, which reads them in that order.

mod common;

use common::{quickest, refsem};
use std::path::PathBuf;

fn main() {
    common::start();
    let Some(network) = std::env::var_os("NETWORK").map(PathBuf::from) else {
        return println!("NETWORK names no folder, so there is no network to measure");
    };
    let (network, folder) = (network.canonicalize().unwrap(), tempfile::tempdir().unwrap());
    let folder = folder.path();
    for name in ["main.ezpc", "CLIENT.txt", "SERVER.txt", "upstream"] {
        std::fs::copy(network.join(name), folder.join(name))
            .unwrap_or_else(|error| panic!("{name}: {error}"));
    }
    let read = |name: &str| std::fs::read_to_string(folder.join(name)).unwrap();
    std::fs::write(folder.join("both.txt"), read("CLIENT.txt") + "\n" + &read("SERVER.txt")).unwrap();

    let run =
        |flags: &str| refsem(&format!("run main.ezpc --in1 @SERVER.txt --in2 @CLIENT.txt --json {flags}"));
    let upstream = "./upstream < both.txt > upstream.txt";
    let (source, full) = (
        run("--source-only > source.json"),
        run("--max-steps 10000000000 --max-gates 1000000000 > full.json"),
    );
    let [theirs, source] = quickest(folder, 5, [upstream, &source]);
    let [full] = quickest(folder, 2, [&full]);

    let expected: Vec<i64> =
        read("upstream.txt").lines().filter_map(|line| line.trim().parse().ok()).collect();
    for (file, side) in [("source.json", "source"), ("full.json", "circuit")] {
        let answer: serde_json::Value = serde_json::from_str(&read(file)).unwrap();
        let outputs = answer[side].as_array().unwrap().iter().map(|n| n.as_str().unwrap().parse().unwrap());
        assert_eq!(outputs.collect::<Vec<i64>>(), expected, "{file}");
    }
    println!("| what | seconds | ratio | MiB |\n| --- | --- | --- | --- |");
    for (name, cost) in
        [("the public compiler's C++", theirs), ("`run --source-only`", source), ("`run`", full)]
    {
        println!(
            "| {name} | {:.2} | {:.0} | {:.0} |",
            cost.seconds,
            cost.seconds / theirs.seconds,
            cost.mebibytes
        );
    }
}
