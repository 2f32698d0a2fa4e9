//! Judges that we did not write: PLT Redex, Python with bfcl, pdflatex, Graphviz and Chromium. Each must be on the PATH.

#[path = "../common/mod.rs"]
mod common;

mod browser;
mod peers;
mod typesetting;

use common::Folder;
use std::process::Command;

/// Runs a tool in the folder, and returns what it prints.
fn tool(folder: &Folder, program: &str, arguments: &[&str], input: &str) -> String {
    let mut command = Command::new(program);
    command.args(arguments).current_dir(folder.path(""));
    let mut command = assert_cmd::Command::from_std(command);
    let output = command.write_stdin(input).timeout(std::time::Duration::from_secs(300)).output();
    let output = output.unwrap_or_else(|error| panic!("these tests need `{program}`: {error}"));
    let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
    assert!(output.status.success(), "{program} {arguments:?} fails:\n{out}{err}");
    out
}
