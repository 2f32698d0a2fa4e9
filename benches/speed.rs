//! `refsem test` beside the PLT Redex model, two threads beside one, and a campaign's memory.
//!
//! `cargo bench --bench speed [-- redex threads memory]`. `redex` needs Racket.

mod common;

use common::{REFSEM, quickest, refsem};
use serde_json::Value;
use std::io::{BufRead, BufReader, Write};
use std::ops::RangeInclusive;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

const PROGRAMS: usize = 300;
const NODES: RangeInclusive<usize> = 100..=165;
/// `refsem` gets each program this often, so that it runs long enough to be timed.
const REPEATS: usize = 300;

/// A case as a line of a corpus, and as a peer is asked it.
struct Case {
    line: String,
    question: String,
    nodes: usize,
}

fn main() {
    let filter = common::start();
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    let cases = cases(folder);
    let corpus: String = cases.iter().map(|case| format!("{}\n", case.line)).collect();
    std::fs::write(folder.join("corpus.jsonl"), corpus.repeat(REPEATS)).unwrap();
    let nodes = cases.iter().map(|case| case.nodes).sum::<usize>() / PROGRAMS;
    println!("{PROGRAMS} generated programs, of {nodes} nodes on average");

    let (one_thread, two_threads) =
        (&*refsem("test corpus.jsonl --jobs 1"), &*refsem("test corpus.jsonl --jobs 2"));
    if filter.takes("redex") {
        let (redex, [own]) = (redex_rate(&cases), quickest(folder, 3, [one_thread]));
        let own = (PROGRAMS * REPEATS) as f64 / own.seconds;
        println!("cases a second: Redex {redex:.1}, refsem test {own:.0}: {:.0} times", own / redex);
    }
    if filter.takes("threads") {
        let check = |jobs| refsem(&format!("check ezpc --seed 1 --cases 30000 --jobs {jobs}"));
        for (name, cases, commands) in [
            ("test", PROGRAMS * REPEATS, [one_thread, two_threads]),
            ("check", 30_000, [&check(1), &check(2)]),
        ] {
            let [one, two] = quickest(folder, 3, commands).map(|cost| cases as f64 / cost.seconds);
            println!("cases a second of {name}: one thread {one:.0}, two {two:.0}: {:.2} times", two / one);
        }
    }
    if filter.takes("memory") {
        let [short, long] =
            [30_000, 300_000].map(|cases| refsem(&format!("check ezpc --seed 1 --cases {cases}")));
        let [short, long] = quickest(folder, 1, [&short, &long]).map(|cost| cost.mebibytes);
        println!(
            "peak of check: 30,000 cases {short:.0} MiB, 300,000 {long:.0} MiB: {:.2} times",
            long / short
        );
    }
}

/// The first generated cases of about the right size.
fn cases(folder: &Path) -> Vec<Case> {
    const RECORDER: &str =
        r#"tee questions.jsonl | while read -r _; do echo '{"unsupported": "only recorded"}'; done"#;
    let refsem =
        |arguments: &[&str]| Command::new(REFSEM).args(arguments).current_dir(folder).output().unwrap();
    let lines =
        refsem(&["gen", "--seed", "1", "--bits", "32", "--cases", "3000", "--disable", "large"]).stdout;
    std::fs::write(folder.join("generated.jsonl"), &lines).unwrap();
    refsem(&["cross", "generated.jsonl", "--command", RECORDER]);
    let questions = std::fs::read_to_string(folder.join("questions.jsonl")).unwrap();
    let case = |(line, question): (&str, &str)| {
        let [own, asked] = [line, question].map(|json| serde_json::from_str::<Value>(json).unwrap());
        assert_eq!(own["program"], asked["program"]);
        Case { line: line.to_owned(), question: question.to_owned(), nodes: nodes(&asked["term"]) }
    };
    let pairs = str::from_utf8(&lines).unwrap().lines().zip(questions.lines());
    let cases: Vec<Case> =
        pairs.map(case).filter(|case| NODES.contains(&case.nodes)).take(PROGRAMS).collect();
    assert_eq!(cases.len(), PROGRAMS);
    cases
}

/// The statements and expressions of the source. Conversions are inferred, and do not count.
fn nodes(term: &Value) -> usize {
    const FORMS: [&str; 12] =
        ["decl", "assign", "for", "write", "if", "out", "const", "var", "binary", "cond", "read", "input"];
    match term {
        Value::Array(items) => items.iter().map(nodes).sum(),
        Value::Object(fields) => {
            fields.iter().map(|(key, inner)| usize::from(FORMS.contains(&key.as_str())) + nodes(inner)).sum()
        }
        _ => 0,
    }
}

/// Cases a second, without the time that Racket takes to start. Each answer must be right.
fn redex_rate(cases: &[Case]) -> f64 {
    let mut racket = Command::new("racket")
        .arg(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/peers/redex-peer.rkt"))
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .expect("Racket is installed");
    let mut questions = racket.stdin.take().unwrap();
    let mut answers = BufReader::new(racket.stdout.take().unwrap()).lines();
    let mut ask = |case: &Case| {
        writeln!(questions, "{}", case.question).unwrap();
        let answer: Value = serde_json::from_str(&answers.next().unwrap().unwrap()).unwrap();
        assert_eq!(answer, serde_json::from_str::<Value>(&case.line).unwrap()["expect"]);
    };
    cases[..10].iter().for_each(&mut ask);
    let start = Instant::now();
    cases.iter().for_each(ask);
    let rate = cases.len() as f64 / start.elapsed().as_secs_f64();
    drop(questions);
    racket.wait().unwrap();
    rate
}
