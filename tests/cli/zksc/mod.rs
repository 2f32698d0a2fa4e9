//! The commands on ZK-SecreC.

mod check;
mod derive;
mod errata;
mod examples;
mod exports;
mod faults;
mod files;
mod language;
mod proof;
mod run;
mod upstream;

use crate::common::{Folder, Ran};

/// Runs `refsem COMMAND p.zksc` on the program, with inputs if there are any.
fn on(command: &str, program: &str, inputs: &str) -> Ran {
    let folder = Folder::new();
    folder.write("p.zksc", program);
    folder.write("in.json", if inputs.is_empty() { "{}" } else { inputs });
    folder.run(&format!("{command} p.zksc --inputs in.json"))
}

fn run(program: &str) -> Ran {
    on("run", program, "")
}

/// The body as that of `main`, with the library, and with `U` and `B` for numbers and booleans modulo 101.
fn main_of(body: &str) -> String {
    let modules = "use Std::*; use Integer::*; use Bitextract::*; use Inequalities::*; use Perm::*;";
    format!("{modules} type N : Nat = 101; type U = uint[N]; type B = bool[N];\nfn main() {{ {body} }}\n")
}

const SQUARE_ROOT: &str = "\
fn main() {
    let y : uint[7] $post @verifier = wire { get_instance(\"y\") };
    let x : uint[7] $post @prover = wire { get_witness(\"x\") };
    assert_zero(x * x - y as @prover);
}
";

fn square_root(x: u8) -> String {
    format!(r#"{{"instance": {{"y": 2}}, "witness": {{"x": {x}}}}}"#)
}
