//! The user's installation of another compiler, and the driver that stays up to run it.
//!
//! A driver reads lines of `{"program", "mode", "arguments", "flags"}` up to an empty one, and answers each as a command
//! does. With the argument `--version` it prints that. With a file, a mode and arguments it answers for that one program.

use super::argument;
use crate::cross::command::{CommandPeer, answer_of_function};
use crate::cross::process::{self, scratch_failure, shell};
use crate::cross::{Abort, Patience, PeerAnswer, PeerOptions, Reproduction, excerpt};
use crate::ezpc::export::foreign::{Compiler, Mode, older_noir};
use crate::ezpc::judgments::Ezpc;
use crate::ezpc::lower::Parameter;
use crate::ezpc::syntax::Const;
use serde_json::{Value, json};
use std::path::Path;
use tempfile::TempDir;

/// What the drivers in one language share.
const SERVE_JS: (&str, &str) = ("serve.cjs", include_str!("drivers/serve.cjs"));
const SERVE_PY: (&str, &str) = ("serve.py", include_str!("drivers/serve.py"));

/// With about the stack that a native compiler has. Node's own runs out at 40 nested branches.
const NODE: &str = "NODE_PATH=HOME/node_modules node --stack-size=7000";

struct Recipe {
    /// The name of a program's file.
    program: &'static str,
    /// The driver first.
    files: &'static [(&'static str, &'static str)],
    /// The files that show it to be installed.
    needs: &'static [&'static str],
    /// In these commands, `HOME` is the installation.
    runs: &'static str,
    installs: &'static str,
}

fn recipe(compiler: Compiler) -> Recipe {
    match compiler {
        Compiler::MpSpdz => Recipe {
            program: "main.mpc",
            files: &[("run_mp_spdz.py", include_str!("drivers/run_mp_spdz.py")), SERVE_PY],
            needs: &["compile.py", "emulate.x"],
            runs: "PYTHONPATH=HOME python3",
            installs: "git clone --recursive https://github.com/data61/MP-SPDZ HOME && make -C HOME emulate.x",
        },
        Compiler::Spu => Recipe {
            program: "main.py",
            files: &[("run_spu.py", include_str!("drivers/run_spu.py")), SERVE_PY],
            needs: &["bin/python"],
            runs: "HOME/bin/python",
            installs: "python3 -m venv HOME && HOME/bin/pip install spu==0.9.5",
        },
        Compiler::Garble => Recipe {
            program: "main.garble.rs",
            files: &[],
            needs: &["bin/garble"],
            runs: "HOME/bin/garble",
            installs: "cargo install --root HOME --features bin garble_lang@0.7.0-alpha.1",
        },
        Compiler::Noir => Recipe {
            program: "main.nr",
            files: &[("run_noir.cjs", include_str!("drivers/run_noir.cjs")), SERVE_JS],
            needs: &["node_modules/@noir-lang/noir_wasm", "node_modules/@noir-lang/noir_js"],
            runs: NODE,
            installs: "npm install --prefix HOME @noir-lang/noir_wasm@1.0.0-beta.26 @noir-lang/noir_js@1.0.0-beta.26",
        },
        Compiler::Zokrates => Recipe {
            program: "main.zok",
            files: &[("run_zokrates.cjs", include_str!("drivers/run_zokrates.cjs")), SERVE_JS],
            needs: &["node_modules/zokrates-js"],
            runs: NODE,
            installs: "npm install --prefix HOME zokrates-js@1.1.9",
        },
    }
}

pub(super) struct Program {
    pub text: String,
    pub mode: &'static str,
    pub parameters: Vec<Parameter>,
}

impl Program {
    fn arguments(&self) -> Value {
        Value::Object(self.parameters.iter().map(argument).collect())
    }
}

pub(super) struct Installation {
    pub compiler: Compiler,
    /// Quoted for a shell.
    home: String,
    options: PeerOptions,
    drivers: TempDir,
    version: String,
}

fn quoted(word: &str) -> String {
    shlex::try_quote(word).unwrap_or_default().into_owned()
}

fn words(words: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    words.into_iter().map(|word| format!(" {}", quoted(word.as_ref()))).collect()
}

impl Installation {
    pub fn find(
        compiler: Compiler,
        home: Option<&Path>,
        options: PeerOptions,
    ) -> Result<Installation, Abort> {
        let Recipe { files, needs, installs, .. } = recipe(compiler);
        if !options.flags.is_empty() && !matches!(compiler, Compiler::MpSpdz | Compiler::Garble) {
            return Err(Abort::Broken(format!(
                "{compiler} is driven as a library, which takes no --peer-flags"
            )));
        }
        let Some(given) = home else {
            let install = installs.replace("HOME", "DIR");
            return Err(Abort::Broken(format!(
                "give --peer-home DIR, or set REFSEM_PEER_HOME, to say where {compiler} is installed; this installs it: {install}"
            )));
        };
        let home = quoted(&std::path::absolute(given).unwrap_or(given.to_owned()).to_string_lossy());
        let missing = |why: String| {
            let install = installs.replace("HOME", &home);
            Abort::Broken(format!(
                "{compiler} is not installed in {}, {why}; this installs it: {install}",
                given.display()
            ))
        };
        if let Some(file) = needs.iter().find(|file| !given.join(file).exists()) {
            return Err(missing(format!("which has no {file}")));
        }
        let drivers = TempDir::new().map_err(scratch_failure)?;
        files
            .iter()
            .try_for_each(|(name, text)| std::fs::write(drivers.path().join(name), text))
            .map_err(scratch_failure)?;
        let found = Installation { compiler, home: home.clone(), options, drivers, version: String::new() };
        let asking = format!("{} --version", found.command(Some(found.drivers.path())));
        match process::run(shell(&asking), "", found.options.timeout.max(std::time::Duration::from_secs(60)))?
        {
            ended if ended.succeeded() => Ok(Installation { version: excerpt(&ended.out), ..found }),
            ended => {
                let cause =
                    ended.err.lines().rfind(|line| line.contains("Error")).map_or(ended.account(), excerpt);
                Err(missing(format!("or does not run ({cause})")))
            }
        }
    }

    pub fn modes(&self) -> Vec<Mode> {
        if self.version.contains("older syntax") { older_noir() } else { self.compiler.modes() }
    }

    /// With the driver in that folder, or in the current one.
    fn command(&self, folder: Option<&Path>) -> String {
        let Recipe { files, runs, .. } = recipe(self.compiler);
        let driver = files
            .first()
            .map(|(name, _)| folder.unwrap_or(Path::new("")).join(name).to_string_lossy().into_owned());
        runs.replace("HOME", &self.home) + &words(driver)
    }

    /// It starts when it is first asked.
    pub fn driver(&self) -> CommandPeer {
        // What a driver that is killed leaves behind is then removed with the drivers.
        let folder = self.drivers.path();
        let command = format!("TMPDIR={} {}", quoted(&folder.to_string_lossy()), self.command(Some(folder)));
        let mut process = CommandPeer::new::<Ezpc>(command, self.options.timeout, self.options.batch, None);
        process.read = answer_of_function::<Ezpc>;
        process
    }

    pub fn question(&self, program: &Program) -> String {
        let (Program { text, mode, .. }, flags) = (program, &self.options.flags);
        format!(
            "{}\n",
            json!({"program": text, "mode": mode, "arguments": program.arguments(), "flags": flags})
        )
    }

    /// In a folder with the program and the driver.
    fn commands(&self, program: &Program) -> String {
        let (file, flags, home) = (recipe(self.compiler).program, words(&self.options.flags), &self.home);
        match self.compiler {
            Compiler::Garble => {
                let literal = |x: &Parameter| argument(x).1.to_string().replace('"', "");
                let unused = program.parameters.is_empty().then(|| "false".to_owned());
                format!(
                    "{} run{flags} {file} --{}",
                    self.command(None),
                    words(program.parameters.iter().map(literal).chain(unused))
                )
            }
            Compiler::MpSpdz => {
                let inputs =
                    words(program.parameters.iter().flat_map(|x| &x.values).map(|c| c.number().to_string()));
                format!(
                    "mkdir -p Player-Data && echo{inputs} > Player-Data/Input-P0-0\npython3 {home}/compile.py -M {}{flags} {file} && {home}/emulate.x main",
                    program.mode
                )
            }
            _ => self.command(None) + &words([file, program.mode, &program.arguments().to_string()]),
        }
    }

    pub fn run_garble(&self, program: &Program, patience: Patience) -> Result<PeerAnswer, Abort> {
        let folder = TempDir::new().map_err(scratch_failure)?;
        std::fs::write(folder.path().join(recipe(self.compiler).program), &program.text)
            .map_err(scratch_failure)?;
        let mut command = shell(&self.commands(program));
        command.current_dir(folder.path()).env("RUST_BACKTRACE", "0");
        let ended = process::run(
            command,
            "",
            self.options.timeout / if patience == Patience::Brief { 2 } else { 1 },
        )?;
        // The lines after these quote the program.
        let said = excerpt(&ended.err.trim().lines().take(2).collect::<Vec<_>>().join(" "));
        Ok(match ended.status.map(|status| status.code()) {
            Some(Some(0)) => {
                let values =
                    ended.out.split(|c: char| "()[], \n".contains(c)).filter(|word| !word.is_empty());
                let values: Result<Vec<Value>, _> =
                    values.map(|word| word.parse().map(|c: Const| json!(c.plain()))).collect();
                values.map_or_else(PeerAnswer::Rubbish, PeerAnswer::Outputs)
            }
            Some(Some(70)) if said.starts_with("Panic") => PeerAnswer::Trapped(said),
            Some(Some(65)) => PeerAnswer::Rejected(said),
            Some(_) => PeerAnswer::Crash(if said.is_empty() { ended.account() } else { said }),
            None => PeerAnswer::Hang(ended.account()),
        })
    }

    pub fn reproduction(&self, program: Program) -> Reproduction {
        let Recipe { program: name, files, .. } = recipe(self.compiler);
        let drivers = files
            .iter()
            .filter(|_| self.compiler != Compiler::MpSpdz)
            .map(|&(name, text)| (name, text.to_owned()));
        Reproduction {
            files: drivers.chain([(name, program.text.clone())]).collect(),
            commands: self.commands(&program),
            version: Some(format!("{}; {}{}", self.version, program.mode, words(&self.options.flags))),
            spelling: Some(program.text),
        }
    }
}
