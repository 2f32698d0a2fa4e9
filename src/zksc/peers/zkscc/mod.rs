//! The public ZK-SecreC compiler as a peer, through the user's own build and its script `runrust`.
//!
//! A program's typing verdict is the compiler's. It is accepted if Prover's run succeeds and the SIEVE IR
//! that the run writes is satisfied. Compiling the generated Rust is slow, so programs share a compilation.

mod relation;
mod spelling;

use super::Trial;
use crate::cross::process::{self, Ended, scratch_failure};
use crate::cross::{Abort, Patience, Peer, PeerAnswer, PeerOptions, Reproduction, excerpt};
use crate::zksc::judgments::Zksc;
use crate::zksc::language::Expectation;
use crate::zksc::syntax::{Domain, Program};
use serde_json::json;
pub(crate) use spelling::respelled;
use spelling::{SELECTOR, batch};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

/// The first run builds the compiler's runtime library too.
const BUILD_TIME: Duration = Duration::from_secs(20 * 60);

/// Where `runrust` looks for the compiled program. There is one such file, so there is one run at a time.
const GENERATED: &str = "src/Rust/zksc-app-lib/src/generated.rs";
static CHECKOUT: Mutex<()> = Mutex::new(());

#[derive(Clone)]
pub(crate) struct Zkscc {
    folder: PathBuf,
    timeout: Duration,
    /// The user's, for the compiler.
    flags: Vec<String>,
}

impl Zkscc {
    /// Makes sure that a trivial program runs, so that a broken build is not taken for a fault.
    pub fn find(
        folder: Option<&Path>,
        PeerOptions { timeout, flags, .. }: PeerOptions,
    ) -> Result<Zkscc, Abort> {
        let needs = "--peer zksc needs your own build of github.com/zk-secrec/compiler: give its folder as --zksc DIR or REFSEM_ZKSC";
        let folder = folder.ok_or(Abort::Broken(needs.to_owned()))?;
        let found = folder.canonicalize().ok().filter(|folder| folder.join("runrust").is_file());
        let peer = Zkscc {
            folder: found.ok_or(Abort::Broken(format!("{} has no `runrust`; {needs}", folder.display())))?,
            timeout,
            flags,
        };
        let program =
            "fn main() where Field[101] { let x : uint[101] $post @prover = wire { 0 }; assert_zero(x); }";
        match peer.run(program, &[[(); 3].map(|()| json!({}))])? {
            Ok(answers) if answers == [PeerAnswer::Accepted(true)] => Ok(peer),
            other => Err(Abort::Broken(format!(
                "the compiler in {} does not run a trivial program: {}",
                folder.display(),
                json!(other)
            ))),
        }
    }

    /// A `zkscc` in the folder, or else the one that stack has built.
    fn compiler(&self) -> Vec<String> {
        let words: &[&str] = if self.folder.join("zkscc").is_file() {
            &["./zkscc"]
        } else {
            &["stack", "exec", "zkscc", "--"]
        };
        words.iter().map(|&word| word.to_owned()).chain(self.flags.clone()).collect()
    }

    fn command(&self, words: impl IntoIterator<Item = impl AsRef<std::ffi::OsStr>>) -> Command {
        let mut command = Command::new("env");
        command
            .args(words)
            .current_dir(&self.folder)
            .env("RUST_BACKTRACE", "0")
            .env("CARGO_TERM_QUIET", "true");
        command
    }

    /// Why the compiler does not take the program, if it does not.
    fn compile(&self, program: &str, output: Option<&Path>) -> Result<Option<PeerAnswer>, Abort> {
        let scratch = tempfile::tempdir().map_err(scratch_failure)?;
        let (source, unwanted) = (scratch.path().join("upstream.zksc"), scratch.path().join("program.rs"));
        std::fs::write(&source, program).map_err(scratch_failure)?;
        let mut command = self.command(self.compiler());
        command.arg(&source).arg("-o").arg(output.unwrap_or(&unwanted));
        let ended = process::run(command, "", self.timeout.saturating_mul(1 + program.len() as u32 / 2000))?;
        let said = anstream::adapter::strip_str(&ended.err).to_string();
        let said = excerpt(&said.replace(&format!("{}/", scratch.path().display()), ""));
        Ok(match ended.status {
            None => Some(PeerAnswer::Hang("the compiler does not end".to_owned())),
            _ if ended.succeeded() => None,
            _ if ["CallStack", "ICE", "Non-exhaustive", "Prelude."]
                .iter()
                .any(|sign| ended.err.contains(sign)) =>
            {
                Some(PeerAnswer::Crash(said))
            }
            _ => Some(PeerAnswer::Rejected(said)),
        })
    }

    /// One answer for each three dictionaries, or why the program cannot be run at all.
    fn run(
        &self,
        program: &str,
        runs: &[[serde_json::Value; 3]],
    ) -> Result<Result<Vec<PeerAnswer>, PeerAnswer>, Abort> {
        let _alone = CHECKOUT.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(refusal) = self.compile(program, Some(&self.folder.join(GENERATED)))? {
            return Ok(Err(refusal));
        }
        let mut answers = Vec::new();
        for dictionaries in runs {
            let scratch = tempfile::tempdir().map_err(scratch_failure)?;
            let mut command =
                self.command(["./runrust", "-d", "--no-debug", "--no-recompile", "program.zksc"]);
            for (&d, dictionary) in Domain::ALL.iter().zip(dictionaries) {
                let path = scratch.path().join(d.inputs());
                std::fs::write(&path, dictionary.to_string()).map_err(scratch_failure)?;
                command.arg(path);
            }
            command.arg("-o").arg(scratch.path().join("out"));
            let ended =
                process::run(command, "", if answers.is_empty() { BUILD_TIME } else { self.timeout })?;
            if let Some(error) = ended
                .err
                .find("error[")
                .or(ended.err.find("error: "))
                .filter(|_| ended.err.contains("could not compile"))
            {
                return Ok(Err(PeerAnswer::Crash(format!(
                    "the generated Rust does not compile: {}",
                    excerpt(&ended.err[error..])
                ))));
            }
            answers.push(answer(&ended, &scratch.path().join("out")));
        }
        Ok(Ok(answers))
    }

    /// A batch that does not compile is halved, until the programs to blame are alone.
    fn run_together(&self, trials: &[&Trial]) -> Result<Vec<PeerAnswer>, Abort> {
        let dictionaries = |(at, trial): (usize, &&Trial)| {
            let prefix = if trials.len() > 1 { spelling::prefix(at) } else { String::new() };
            let entry = |(k, v)| (format!("{prefix}{k}"), json!(v));
            let mut all: [serde_json::Value; 3] = [Domain::Public, Domain::Verifier, Domain::Prover]
                .map(|d| serde_json::Value::Object(trial.line.inputs.of(d).iter().map(entry).collect()));
            all[0][SELECTOR] = json!(at.to_string());
            all
        };
        let program = match trials {
            [] => return Ok(Vec::new()),
            [only] => text(only),
            _ => batch(&trials.iter().copied().filter_map(printed).collect::<Vec<_>>()),
        };
        match self.run(&program, &trials.iter().enumerate().map(dictionaries).collect::<Vec<_>>())? {
            Ok(answers) => Ok(answers),
            Err(answer) if trials.len() == 1 => Ok(vec![answer]),
            Err(_) => trials
                .chunks(trials.len().div_ceil(2))
                .map(|half| self.run_together(half))
                .collect::<Result<Vec<_>, _>>()
                .map(|halves| halves.concat()),
        }
    }
}

/// The program, if its text is just what our printer makes of it.
fn printed(trial: &Trial) -> Option<&Program> {
    trial.written.as_ref().filter(|case| case.source() == trial.line.program).map(|case| &case.program)
}

/// What someone wrote is sent as it is.
fn text(trial: &Trial) -> String {
    printed(trial).map_or_else(|| trial.line.program.clone(), respelled)
}

fn answer(ended: &Ended, prefix: &Path) -> PeerAnswer {
    // The runtime stops with a panic at a failed assertion, a bad index and a division by zero alike.
    const FAILURES: &[&str] =
        &["assertion failed", "out of bounds", "out of range", "by zero", "divisor of zero"];
    let panic = ended.err.find("panicked").map(|at| &ended.err[at..]);
    match (ended.status, panic) {
        (None, _) => PeerAnswer::Hang("Prover's run does not end".to_owned()),
        _ if ended.succeeded() => match relation::objection(prefix) {
            Ok(objection) => PeerAnswer::Accepted(!objection),
            Err(why) => PeerAnswer::Rubbish(format!("its SIEVE IR is not valid: {why}")),
        },
        (_, Some(panic)) if FAILURES.iter().any(|failure| panic.to_lowercase().contains(failure)) => {
            PeerAnswer::Accepted(false)
        }
        (_, panic) => PeerAnswer::Crash(excerpt(panic.unwrap_or(&ended.err))),
    }
}

impl Peer<Zksc> for Zkscc {
    fn admit(&self, trial: Trial) -> Result<Trial, String> {
        if trial.expected == Expectation::Rejected(Some("inputs".to_owned())) {
            return Err("its inputs are bad, which is no matter of typing".to_owned());
        }
        match printed(&trial).and_then(spelling::beyond_subset) {
            Some(what) => Err(format!("the compiler has no {what}")),
            None => Ok(trial),
        }
    }

    fn ask(&mut self, trials: &[Trial], _: Patience) -> Result<Vec<PeerAnswer>, Abort> {
        // What the reference refuses need not be run: that the compiler takes it is the news.
        let verdict = |trial: &Trial| {
            Ok(self.compile(&text(trial), None)?.or(trial.is_invalid().then_some(PeerAnswer::Accepted(true))))
        };
        let verdicts = trials.iter().map(verdict).collect::<Result<Vec<_>, Abort>>()?;
        let is_batched = |trial: &Trial| printed(trial).is_some();
        let batched: Vec<_> = trials
            .iter()
            .zip(&verdicts)
            .filter(|(trial, verdict)| verdict.is_none() && is_batched(trial))
            .map(|(trial, _)| trial)
            .collect();
        let mut together = self.run_together(&batched)?.into_iter();
        let mut answers = Vec::new();
        for (trial, verdict) in trials.iter().zip(verdicts) {
            match verdict {
                None if !is_batched(trial) => answers.extend(self.run_together(&[trial])?),
                _ => answers.extend(verdict.or_else(|| together.next())),
            }
        }
        Ok(answers)
    }

    /// The compiler and its runs use no randomness, and a run by itself takes a whole compilation.
    fn ask_alone(&mut self, trial: &Trial, _: usize) -> Result<Vec<PeerAnswer>, Abort> {
        self.ask(std::slice::from_ref(trial), Patience::Full)
    }

    fn reproduction(&self, trial: &Trial) -> Reproduction {
        let dictionary = |name: &'static str, d: Domain| (name, json!(trial.line.inputs.of(d)).to_string());
        let files = vec![
            ("upstream.zksc", text(trial)),
            dictionary("public.json", Domain::Public),
            dictionary("instance.json", Domain::Verifier),
            dictionary("witness.json", Domain::Prover),
        ];
        let commands = format!(
            "here=$PWD\ncd {}\n{} \"$here/upstream.zksc\" -o {GENERATED} &&\n./runrust -d --no-recompile \"$here\"/upstream.zksc \"$here\"/public.json \"$here\"/instance.json \"$here\"/witness.json",
            shlex::try_quote(&self.folder.to_string_lossy()).unwrap_or_default(),
            shlex::try_join(self.compiler().iter().map(String::as_str)).unwrap_or_default(),
        );
        Reproduction { files, spelling: printed(trial).map(respelled), commands, version: None }
    }
}
