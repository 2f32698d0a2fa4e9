//! Judges that we did not write: PLT Redex, Python with bfcl, pdflatex, Graphviz, Chromium, zki_sieve, snarkjs, ABC and Coq.
//! Each must be on the PATH. Garble, ZoKrates and Noir must be installed in `REFSEM_PEER_HOME`.

#[path = "../common/mod.rs"]
mod common;

mod abc;
mod browser;
mod circuits;
mod compilers;
mod coq;
mod peers;
mod typesetting;

use common::Folder;
use std::process::Command;

fn output(folder: &Folder, program: &str, arguments: &[&str], input: &str) -> (bool, [String; 2]) {
    let mut command = Command::new(program);
    command.args(arguments).current_dir(folder.path(""));
    let mut command = assert_cmd::Command::from_std(command);
    let output = command.write_stdin(input).timeout(std::time::Duration::from_secs(300)).output();
    let output = output.unwrap_or_else(|error| panic!("these tests need `{program}`: {error}"));
    (
        output.status.success(),
        [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned()),
    )
}

/// Runs a tool in the folder, and returns what it prints.
fn tool(folder: &Folder, program: &str, arguments: &[&str], input: &str) -> String {
    let (succeeds, [out, err]) = output(folder, program, arguments, input);
    assert!(succeeds, "{program} {arguments:?} fails:\n{out}{err}");
    out
}

/// Whether it succeeds, and all that it says.
fn attempt(folder: &Folder, program: &str, arguments: &[&str], input: &str) -> (bool, String) {
    let (succeeds, said) = output(folder, program, arguments, input);
    (succeeds, said.concat())
}
