//! Runs the command in a folder of its own.

#![allow(dead_code)]

pub mod circuit;

use serde_json::Value;
use std::path::{Path, PathBuf};
use tempfile::TempDir;

pub struct Folder(TempDir);

#[derive(Debug)]
pub struct Ran {
    pub code: i32,
    pub out: String,
    pub err: String,
}

pub fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

pub const EXAMPLES: [&str; 6] =
    ["millionaires", "dot-product", "auction", "sorting-network", "decision-tree", "linear-classifier"];

impl Folder {
    /// With a copy of examples/.
    pub fn new() -> Folder {
        let folder = Folder(TempDir::new().unwrap());
        std::fs::create_dir(folder.path("examples")).unwrap();
        for file in EXAMPLES
            .iter()
            .flat_map(|name| ["ez", "json"].map(|extension| format!("examples/{name}.{extension}")))
        {
            std::fs::copy(project(&file), folder.path(&file)).unwrap();
        }
        folder
    }

    /// With the program as p.ez.
    pub fn with(program: &str) -> Folder {
        let folder = Folder::new();
        folder.write("p.ez", program);
        folder
    }

    /// Copies a ZK-SecreC example here, and gives the arguments that name it and its inputs.
    pub fn zksc_example(&self, name: &str) -> String {
        std::fs::create_dir_all(self.path("examples/zksc")).unwrap();
        let copied = |extension: &str| {
            let file = format!("examples/zksc/{name}.{extension}");
            std::fs::copy(project(&file), self.path(&file)).ok().map(|_| file)
        };
        let inputs = ["public", "instance", "witness"]
            .map(|flag| copied(&format!("{flag}.json")).map(|file| format!(" --{flag} {file}")));
        copied("zksc").unwrap() + &inputs.into_iter().flatten().collect::<String>()
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn command(&self, arguments: &str) -> std::process::Command {
        let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_refsem"));
        command
            .args(shlex::split(arguments).unwrap())
            .current_dir(self.0.path())
            .env_remove("CLICOLOR_FORCE")
            .env_remove("NO_COLOR");
        command
    }

    pub fn run(&self, arguments: &str) -> Ran {
        self.pipe("", arguments)
    }

    /// No input may make the command panic or die.
    pub fn pipe(&self, input: &str, arguments: &str) -> Ran {
        let output =
            assert_cmd::Command::from_std(self.command(arguments)).write_stdin(input).output().unwrap();
        let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        assert!(!err.contains("panicked") && output.status.code().is_some(), "{arguments}: {err}");
        Ran { code: output.status.code().unwrap(), out, err }
    }
}

impl Ran {
    #[track_caller]
    pub fn exits(self, code: i32) -> Ran {
        assert_eq!(self.code, code, "{}{}", self.out, self.err);
        self
    }

    #[track_caller]
    pub fn says(self, text: &str) -> Ran {
        assert!(
            self.out.contains(text) || self.err.contains(text),
            "no `{text}` in:\n{}{}",
            self.out,
            self.err
        );
        self
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.out).unwrap_or_else(|error| panic!("{error}: {}{}", self.out, self.err))
    }
}
