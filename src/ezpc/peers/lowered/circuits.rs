//! Garble's circuits, for `--all-inputs`. Its command prints none, so a short program is built against its library.

use crate::cross::process::{self, scratch_failure};
use crate::cross::{Abort, excerpt};
use crate::equiv::BitCircuit;
use serde_json::json;
use std::path::Path;
use std::process::Command;
use std::time::Duration;
use tempfile::TempDir;

const PRINTER: &str = include_str!("../../../../examples/garble-circuit.rs");

pub(super) struct Circuits {
    folder: TempDir,
    /// For Garble to compile one, and again for the proof.
    pub timeout: Duration,
}

/// The Garble that `cargo install` put there, as a dependency.
fn installed(home: &Path) -> Option<String> {
    let list = std::fs::read_to_string(home.join(".crates.toml")).ok()?;
    let entry = list.lines().find_map(|line| line.strip_prefix("\"garble_lang "))?;
    let (version, source) = entry.split_once(")\"")?.0.split_once(" (")?;
    Some(match source.split_once('+')? {
        ("path", url) => {
            let path =
                percent_encoding::percent_decode_str(url.strip_prefix("file://")?).decode_utf8().ok()?;
            format!("{{ path = {} }}", json!(path))
        }
        ("git", url) => format!(
            "{{ git = {}, rev = {} }}",
            json!(url.split(['?', '#']).next()?),
            json!(url.split_once('#')?.1)
        ),
        _ => format!("\"={version}\""),
    })
}

impl Circuits {
    pub fn build(home: &Path, timeout: Duration) -> Result<Circuits, Abort> {
        let garble = installed(home).ok_or_else(|| {
            Abort::Broken(format!(
                "--all-inputs needs a Garble from `cargo install`, and {} lists none",
                home.join(".crates.toml").display()
            ))
        })?;
        let folder = TempDir::new().map_err(scratch_failure)?;
        let manifest = format!(
            "package = {{ name = \"circuit\", edition = \"2021\" }}\nbin = [{{ name = \"circuit\", path = \"main.rs\" }}]\n\
             dependencies.garble_lang = {garble}\nworkspace = {{}}\nprofile.release.opt-level = 1\n"
        );
        for (name, text) in [("Cargo.toml", manifest.as_str()), ("main.rs", PRINTER)] {
            std::fs::write(folder.path().join(name), text).map_err(scratch_failure)?;
        }
        let mut cargo = Command::new("cargo");
        cargo
            .args(["build", "--quiet", "--offline", "--release", "--target-dir", "."])
            .current_dir(folder.path());
        match process::run(cargo, "", Duration::from_secs(600))? {
            ended if ended.succeeded() => Ok(Circuits { folder, timeout }),
            ended => Err(Abort::Broken(format!(
                "--all-inputs builds a program against the sources of Garble that cargo has kept, and that fails: {}",
                excerpt(&ended.err)
            ))),
        }
    }

    /// `None` if Garble gives none in time, or one past a limit.
    pub fn of(&self, program: &str) -> Result<Option<BitCircuit>, Abort> {
        let mut printer = Command::new(self.folder.path().join("release/circuit"));
        printer.arg("/dev/stdin");
        let ended = process::run(printer, program, self.timeout)?;
        Ok(ended.succeeded().then(|| ended.out.parse().ok()).flatten())
    }
}
