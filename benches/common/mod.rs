//! Runs the built command, and measures its time and its peak memory.

#![allow(dead_code)]

use nix::sys::resource::{UsageWho, getrusage};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

pub const REFSEM: &str = env!("CARGO_BIN_EXE_refsem");

/// Makes a benchmark the parent of one run. The system keeps one peak for all of a process's children.
const AS_PARENT: &str = "--as-parent";

#[derive(Clone, Copy)]
pub struct Cost {
    pub seconds: f64,
    pub mebibytes: f64,
}

/// The words after `cargo bench --`, which choose what to measure.
pub struct Filter(Vec<String>);

impl Filter {
    pub fn takes(&self, name: &str) -> bool {
        self.0.is_empty() || self.0.iter().any(|word| name.contains(word))
    }
}

/// The first thing that a benchmark does.
pub fn start() -> Filter {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    if arguments.first().is_none_or(|first| first != AS_PARENT) {
        return Filter(arguments.into_iter().filter(|word| !word.starts_with('-')).collect());
    }
    let start = Instant::now();
    let status = Command::new("sh").args(["-c", &arguments[1]]).stdout(Stdio::null()).status().unwrap();
    let seconds = start.elapsed().as_secs_f64();
    let unit = if cfg!(target_os = "macos") { 1 } else { 1024 };
    println!("{seconds} {}", getrusage(UsageWho::RUSAGE_CHILDREN).unwrap().max_rss() * unit);
    std::process::exit(status.code().unwrap_or(-1))
}

/// One run of `refsem` in `folder`, which must end with this exit status. Also gives its standard error.
pub fn run(folder: &Path, arguments: &str, status: i32) -> (Cost, String) {
    let (cost, ended, said) = attempt(folder, &refsem(arguments));
    assert_eq!(ended, Some(status), "refsem {arguments}: {said}");
    (cost, said)
}

/// As a command of the shell.
pub fn refsem(arguments: &str) -> String {
    format!("'{REFSEM}' {arguments}")
}

/// A command of the shell, with 4 GiB of addresses. Also gives its exit status and its standard error.
pub fn attempt(folder: &Path, command: &str) -> (Cost, Option<i32>, String) {
    let mut parent = Command::new(std::env::current_exe().unwrap());
    let limited = format!("ulimit -v 4194304; exec {command}");
    let ran = parent.args([AS_PARENT, &limited]).current_dir(folder).output().unwrap();
    let said = String::from_utf8_lossy(&ran.stderr).into_owned();
    let figures: Vec<f64> =
        String::from_utf8_lossy(&ran.stdout).split_whitespace().map(|n| n.parse().unwrap()).collect();
    (Cost { seconds: figures[0], mebibytes: figures[1] / f64::from(1 << 20) }, ran.status.code(), said)
}

/// The quickest of some runs of each command of the shell. They take turns, so that a busy spell slows all alike.
pub fn quickest<const N: usize>(folder: &Path, rounds: usize, commands: [&str; N]) -> [Cost; N] {
    let mut best = [Cost { seconds: f64::INFINITY, mebibytes: 0.0 }; N];
    for _ in 0..rounds {
        for (best, command) in best.iter_mut().zip(commands) {
            let (cost, status, said) = attempt(folder, command);
            assert_eq!(status, Some(0), "{command}: {said}");
            *best = Cost {
                seconds: best.seconds.min(cost.seconds),
                mebibytes: best.mebibytes.max(cost.mebibytes),
            };
        }
    }
    best
}
