//! `refsem equiv` beside `&cec` of ABC, which gets the same miter.
//!
//! `CIRCUITS=FOLDER cargo bench --bench equiv [-- WORD…]`, with `berkeley-abc` on the path. The folder has the public circuits
//! of Bristol Fashion under their own names. Without it, only Garble's circuits are measured.

#[path = "../tests/common/circuit.rs"]
mod circuit;
mod common;

use circuit::{Circuit, Gate};
use common::{attempt, refsem};
use std::path::{Path, PathBuf};

/// For either side.
const SECONDS: u32 = 60;

const OPERANDS: &str = "uint a := input(1, uint); uint b := input(2, uint);";

/// The circuit, the program after its operands, and flags.
const PUBLIC: &[(&str, &str, &str)] = &[
    ("adder64", "out a + b;", ""),
    ("sub64", "out sub(a, b);", ""),
    ("neg64", "out sub(0, a);", ""),
    ("zero_equal", "out eq(a, 0);", ""),
    ("mult64", "out a * b;", ""),
    ("mult64", "out b * a;", ""),
    ("udivide64", "out div(a, b);", "--assume 'b > 0'"),
];

const DIVISION: [&str; 2] = ["pub fn main(a: u32, b: u32) -> u32 { a / b }", "out div(a, b);"];

/// The highest bid, and who made it first.
const AUCTION: [&str; 2] = [
    "pub fn main(bids: [u32; 128]) -> (u32, u32) {
        let mut best = 0u32;
        let mut winner = 0u32;
        for i in 0usize..128usize { if bids[i] > best { best = bids[i]; winner = i as u32; } }
        (best, winner)
    }",
    "uint best := 0; uint winner := 0;
    for i in 0...127 {
        uint bid := input(1, uint); bool is_higher := bid > best;
        best := cond(is_higher, bid, best); winner := cond(is_higher, i, winner);
    }
    out best; out winner;",
];

/// Without its panics.
fn garble(text: &str) -> Circuit {
    use garble_lang::circuit::{Gate as Theirs, PANIC_RESULT_SIZE_IN_BITS};
    let (circuit, _) = garble_lang::check(text).unwrap().compile("main").unwrap();
    let gate = |gate: &Theirs| match *gate {
        Theirs::Xor(a, b) => Gate::Xor(a, b),
        Theirs::And(a, b) => Gate::And(a, b),
        Theirs::Not(a) => Gate::Inv(a),
    };
    Circuit {
        inputs: circuit.input_gates.iter().sum(),
        gates: circuit.gates.iter().map(gate).collect(),
        outputs: circuit.output_gates[PANIC_RESULT_SIZE_IN_BITS..].to_vec(),
    }
}

/// The seconds that each side takes to give the right answer, at best.
fn race(folder: &Path, circuit: &Circuit, flags: &str, is_equal: bool) -> String {
    std::fs::write(folder.join("circuit.txt"), circuit.to_string()).unwrap();
    let ours = refsem(&format!("equiv p.ez circuit.txt {flags}"));
    attempt(folder, &format!("{ours} --time 0s --miter miter.aig"));
    let ours = format!("{ours} --time {SECONDS}s > ours.txt");
    let theirs = format!("timeout {SECONDS} berkeley-abc -c '&r miter.aig; &cec -m' > theirs.txt");
    let verdicts =
        [["does not give", "gives the outputs"], ["Networks are NOT EQUIVALENT", "Networks are equivalent"]];
    let time = |command: &str, file: &str, verdicts: [&str; 2]| {
        let mut best = f64::INFINITY;
        for _ in 0..3 {
            let seconds = attempt(folder, command).0.seconds;
            let said = std::fs::read_to_string(folder.join(file)).unwrap();
            assert!(!said.contains(verdicts[usize::from(!is_equal)]), "{command}: {said}");
            if !said.contains(verdicts[usize::from(is_equal)]) {
                return "no answer".to_owned();
            }
            best = best.min(seconds);
        }
        format!("{best:.3}")
    };
    format!("{} | {}", time(&ours, "ours.txt", verdicts[0]), time(&theirs, "theirs.txt", verdicts[1]))
}

fn main() {
    let (filter, folder) = (common::start(), tempfile::tempdir().unwrap());
    println!("| circuit | program | ANDs | refsem | ABC | with a fault: refsem | ABC |");
    println!("| --- | --- | --- | --- | --- | --- | --- |");
    let row = |name: &str, circuit: Circuit, program: &str, flags: &str| {
        let operands = match circuit.inputs {
            64 if name.starts_with("Garble") => OPERANDS,
            64 => OPERANDS.split_inclusive(';').next().unwrap(),
            128 => OPERANDS,
            _ => "",
        };
        std::fs::write(folder.path().join("p.ez"), format!("{operands} {program}")).unwrap();
        // From the middle on, the first gate whose fault shows when the other inputs are small.
        let input = |at: usize| if at < 64 { circuit::KEY >> at & 1 == 1 } else { at == 65 };
        let mut faulty = (circuit.gates.len() / 2..).map(|gate| circuit.with_rare_fault(gate, 0));
        let faulty = faulty.find(|faulty| faulty.run(input) != circuit.run(input)).unwrap();
        let [sound, faulty] = [(&circuit, true), (&faulty, false)]
            .map(|(it, is_equal)| race(folder.path(), it, flags, is_equal));
        let shown = if program.len() < 20 { program } else { "" };
        println!("| {name} | {shown} | {} | {sound} | {faulty} |", circuit.ands());
    };
    if let Some(public) = std::env::var_os("CIRCUITS").map(PathBuf::from) {
        for (name, program, flags) in PUBLIC.iter().filter(|(name, ..)| filter.takes(name)) {
            let text = std::fs::read_to_string(public.join(format!("{name}.txt"))).unwrap();
            row(name, Circuit::parse(&text), program, &format!("--bits 64 {flags}"));
        }
    }
    for (name, [theirs, ours], flags) in
        [("Garble's division", DIVISION, "--assume 'b > 0'"), ("Garble's auction", AUCTION, "")]
    {
        if filter.takes(name) {
            row(name, garble(theirs), ours, &format!("--bit-order msb {flags}"));
        }
    }
}
