//! Prints the circuit that Garble compiles a program to, in Bristol Fashion, for `refsem equiv --bit-order msb`.
//!
//! `cargo run --example garble-circuit FILE`. Unlike Garble's own export it keeps the panics: the first output says
//! whether there is one. `refsem cross --peer garble --all-inputs` builds this against your Garble.

use garble_lang::circuit::{Gate, PANIC_RESULT_SIZE_IN_BITS};
use std::error::Error;
use std::io::{BufWriter, Write, stdout};

fn main() -> Result<(), Box<dyn Error>> {
    let text = std::fs::read_to_string(std::env::args().nth(1).ok_or("give the file of a Garble program")?)?;
    let program = garble_lang::check(&text).map_err(|error| error.prettify(&text))?;
    let (circuit, _) = program.compile("main").map_err(|errors| format!("{errors:?}"))?;
    let (panic, results) = circuit.output_gates.split_at(PANIC_RESULT_SIZE_IN_BITS);
    let (inputs, outputs) = (circuit.input_gates.iter().sum::<usize>(), 1 + results.len());
    let gates = circuit.gates.len() + outputs;

    let mut out = BufWriter::new(stdout().lock());
    writeln!(out, "{gates} {}\n1 {inputs}\n2 1 {}\n", inputs + gates, results.len())?;
    for (wire, gate) in (inputs..).zip(&circuit.gates) {
        match gate {
            Gate::Xor(a, b) => writeln!(out, "2 1 {a} {b} {wire} XOR"),
            Gate::And(a, b) => writeln!(out, "2 1 {a} {b} {wire} AND"),
            Gate::Not(a) => writeln!(out, "1 1 {a} {wire} INV"),
        }?;
    }
    for (wire, output) in (inputs + circuit.gates.len()..).zip(panic[..1].iter().chain(results)) {
        writeln!(out, "1 1 {output} {wire} EQW")?;
    }
    Ok(out.flush()?)
}
