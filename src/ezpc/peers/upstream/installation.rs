//! Where the user's EzPC compiler is, and how a program goes through it and the C++ compiler.

use crate::cross::process::{self, Ended, scratch_failure};
use crate::cross::{Abort, PeerAnswer, Reproduction, excerpt};
use crate::ezpc::syntax::{Party, Width};
use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;
use tempfile::TempDir;

/// For either compiler, on a whole batch.
const COMPILE_TIME: Duration = Duration::from_secs(600);

/// How the lines start in which the compiler says why it refuses a program.
const REFUSALS: [&str; 3] = ["Error in parsing", "Binding_error", "Type_error"];

const SOURCE: &str = "whole.ezpc";
pub(super) const GENERATED: &str = "program0.cpp";
const BINARY: &str = "./program";
const DRIVER: &str = "driver.cpp";

/// Calls the generated code as the party and on the port that its arguments give, on loopback.
const ABY_DRIVER: &str = r#"#include "program0.cpp"
#include <ENCRYPTO_utils/crypto/crypto.h>
#include <csignal>
#include <unistd.h>

int main(int, char** argv) {
  char loopback[] = "127.0.0.1";
  ezpc_main(e_role(atoi(argv[1])), loopback, atoi(argv[2]), get_sec_lvl(128), 1, 1, MT_OT, S_YAO);
  // A party that exits with messages unsent leaves the other waiting, so close it down first.
  // The program has ended, and whatever goes wrong from here on is not its fault.
  for (int event : {SIGALRM, SIGSEGV, SIGABRT}) signal(event, [](int) { sleep(1); _exit(0); });
  alarm(1);
  delete party;
}
"#;

const ABY_LIBRARIES: [&str; 11] = [
    "aby",
    "otextension",
    "encrypto_utils",
    "relic_s",
    "gmpxx",
    "gmp",
    "ssl",
    "crypto",
    "boost_system",
    "boost_thread",
    "pthread",
];

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Backend {
    /// The public EzPC compiler, to plain C++
    Cpp,
    /// The same, to a two-party protocol on ABY, over loopback
    Aby,
}

impl Backend {
    pub(super) fn needs(self) -> String {
        let ezpc = "It needs a C++ compiler (g++, or CXX) and your own build of github.com/mpc-msri/EzPC: give the folder \
                    that has `ezpc` and `Library/` by --ezpc DIR or REFSEM_EZPC.";
        let aby = " It also needs your own build of github.com/encryptogroup/ABY: give the prefix that it is installed \
                   in, which has `include/abycore` and `lib/libaby.a`, by --aby DIR or REFSEM_ABY.";
        format!("{ezpc}{}", if self == Backend::Aby { aby } else { "" })
    }
}

pub(crate) struct Installation {
    pub backend: Backend,
    folder: PathBuf,
    /// The user's, for the EzPC compiler.
    flags: Vec<String>,
    /// The C++ compiler, with all its arguments.
    cxx: Vec<String>,
}

/// A folder with the generated C++, and in the end the binary.
pub(super) struct Build(TempDir);

pub(super) enum Failed {
    Translation(PeerAnswer),
    Compilation { cpp: String, errors: String },
}

impl Failed {
    pub fn answer(self) -> PeerAnswer {
        match self {
            Failed::Translation(answer) => answer,
            Failed::Compilation { errors, .. } => {
                bad_cpp(errors.lines().find(|line| line.contains("error")).unwrap_or(&errors))
            }
        }
    }
}

pub(super) fn bad_cpp(error: &str) -> PeerAnswer {
    // Its place is in the C++, which a finding does not show.
    let message =
        error.split_once(GENERATED).and_then(|(_, rest)| Some(rest.split_once(": ")?.1)).unwrap_or(error);
    PeerAnswer::Rejected(format!("the generated C++ does not compile: {}", excerpt(message)))
}

/// The compiler counts lines from the start of the library that is put before a program. It says `(7,2-8,5)`.
fn without_preamble(message: &str, preamble: usize) -> String {
    let shifted = |place: &str| {
        let (line, column) = place.split_once(',')?;
        Some(format!("{},{column}", line.parse::<usize>().ok()?.checked_sub(preamble)?))
    };
    let moved = message.split_once('(').and_then(|(before, rest)| {
        let (places, after) = rest.split_once(')')?;
        Some(format!(
            "{before}({}){after}",
            places.split('-').map(shifted).collect::<Option<Vec<_>>>()?.join("-")
        ))
    });
    moved.unwrap_or_else(|| message.to_owned())
}

fn words(variable: &str) -> Vec<String> {
    std::env::var(variable).ok().and_then(|value| shlex::split(&value)).unwrap_or_default()
}

impl Installation {
    /// `ezpc` may also be the compiler itself, or the top of its repository.
    pub fn find(
        backend: Backend,
        ezpc: Option<&Path>,
        aby: Option<&Path>,
        flags: Vec<String>,
    ) -> Result<Installation, String> {
        let located = |given: Option<&Path>, what: &str, places: &[&str], wanted: &[&str]| {
            let missing = |why: String| format!("{why}\n{}", backend.needs());
            let given = given.ok_or_else(|| missing(format!("no installation of {what} is given")))?;
            let start = if given.is_file() { given.parent().unwrap_or(given) } else { given };
            let mut folders = places.iter().filter_map(|place| start.join(place).canonicalize().ok());
            folders
                .find(|folder| wanted.iter().all(|file| folder.join(file).is_file()))
                .ok_or_else(|| missing(format!("{} does not have {}", start.display(), wanted.join(" and "))))
        };
        let folder = located(
            ezpc,
            "the EzPC compiler",
            &[".", "EzPC", "EzPC/EzPC"],
            &["ezpc", "Library/Library32.ezpc"],
        )?;
        let mut cxx = Some(words("CXX")).filter(|words| !words.is_empty()).unwrap_or(vec!["g++".to_owned()]);
        // Without -fwrapv, a signed overflow would be the C++ compiler's to decide.
        cxx.extend(
            ["-w", "-fwrapv", "-o", BINARY, if backend == Backend::Aby { DRIVER } else { GENERATED }]
                .map(String::from),
        );
        cxx.extend(words("CXXFLAGS"));
        if backend == Backend::Aby {
            let aby =
                located(aby, "ABY", &[".", "install", "build/install"], &["include/abycore/aby/abyparty.h"])?;
            // ABY leaves one generated header behind in the folder that it was built in.
            let includes = [
                folder.join("ABY_example/common"),
                aby.join("include"),
                aby.join("../extern/ENCRYPTO_utils/include"),
            ];
            cxx.extend(
                includes
                    .iter()
                    .filter(|include| include.is_dir())
                    .map(|include| format!("-I{}", include.display())),
            );
            cxx.push(format!("-L{}", aby.join("lib").display()));
            cxx.extend(ABY_LIBRARIES.map(|library| format!("-l{library}")));
        }
        Ok(Installation { backend, folder, flags, cxx })
    }

    /// The compiler's own driver puts this before each program.
    fn library(&self, width: Width) -> PathBuf {
        self.folder.join(format!("Library/Library{}.ezpc", width.bits()))
    }

    fn ezpc(&self, width: Width) -> Vec<String> {
        let (compiler, bits) = (self.folder.join("ezpc").display().to_string(), width.bits().to_string());
        let codegen = if self.backend == Backend::Aby { "ABY" } else { "CPP" };
        let ours =
            [&compiler, "--bitlen", &bits, "--codegen", codegen, "--o_prefix", "program"].map(String::from);
        [&ours[..], &self.flags, &[SOURCE.to_owned()]].concat()
    }

    fn compile(&self, build: &Build, words: &[String]) -> Result<Ended, Abort> {
        let mut command = build.command(&words[0]);
        // The errors are read, so they must be in English. What an ended compiler leaves goes with the folder.
        command.args(&words[1..]).env("LC_ALL", "C").env("TMPDIR", build.0.path());
        process::run(command, "", COMPILE_TIME).map_err(|abort| match abort {
            Abort::Broken(why) => Abort::Broken(format!("{why}\n{}", self.backend.needs())),
            Abort::Interrupted => abort,
        })
    }

    /// To C++.
    pub(super) fn translate(
        &self,
        program: &(impl Display + ?Sized),
        width: Width,
    ) -> Result<Result<Build, PeerAnswer>, Abort> {
        let library = self.library(width);
        let library = std::fs::read(&library)
            .map_err(|error| Abort::Broken(format!("cannot read {}: {error}", library.display())))?;
        let build = Build(tempfile::Builder::new().prefix("refsem").tempdir().map_err(scratch_failure)?);
        let preamble = library.iter().filter(|&&byte| byte == b'\n').count() + 1;
        build.write(SOURCE, &[library, format!("\n{program}\n").into_bytes()].concat())?;
        let ended = self.compile(&build, &self.ezpc(width))?;
        let refusal = ended.out.lines().find(|line| REFUSALS.iter().any(|start| line.starts_with(start)));
        Ok(match (refusal, ended.status) {
            _ if ended.succeeded() => Ok(build),
            (Some(line), _) => Err(PeerAnswer::Rejected(excerpt(&without_preamble(line, preamble)))),
            (None, Some(_)) => Err(PeerAnswer::Crash(format!("the compiler: {}", ended.account()))),
            (None, None) => Err(PeerAnswer::Hang("the compiler did not end".to_owned())),
        })
    }

    pub(super) fn build(
        &self,
        program: &(impl Display + ?Sized),
        width: Width,
    ) -> Result<Result<Build, Failed>, Abort> {
        let build = match self.translate(program, width)? {
            Ok(build) => build,
            Err(answer) => return Ok(Err(Failed::Translation(answer))),
        };
        build.write(DRIVER, ABY_DRIVER.as_bytes())?;
        let ended = self.compile(&build, &self.cxx)?;
        if ended.succeeded() {
            return Ok(Ok(build));
        }
        let cpp = std::fs::read_to_string(build.0.path().join(GENERATED)).unwrap_or_default();
        Ok(Err(Failed::Compilation { cpp, errors: ended.err }))
    }

    pub(super) fn reproduction(&self, width: Width, input: impl Fn(Option<Party>) -> String) -> Reproduction {
        let joined = |words: &[String]| shlex::try_join(words.iter().map(String::as_str)).unwrap_or_default();
        let library = joined(&[self.library(width).display().to_string()]);
        let (files, run) = match self.backend {
            Backend::Cpp => (vec![("input.txt", input(None))], format!("{BINARY} < input.txt")),
            Backend::Aby => (
                vec![
                    ("server.txt", input(Some(Party::One))),
                    ("client.txt", input(Some(Party::Two))),
                    (DRIVER, ABY_DRIVER.to_owned()),
                ],
                format!(
                    "{BINARY} 0 7766 < server.txt > server.out &\n{BINARY} 1 7766 < client.txt > client.out\nwait\ncat server.out client.out"
                ),
            ),
        };
        let (ezpc, cxx) = (joined(&self.ezpc(width)), joined(&self.cxx));
        Reproduction {
            files,
            spelling: None,
            version: None,
            commands: format!("set -e\ncat {library} program.ezpc > {SOURCE}\n{ezpc}\n{cxx}\n{run}"),
        }
    }
}

impl Build {
    fn write(&self, name: &str, content: &[u8]) -> Result<(), Abort> {
        std::fs::write(self.0.path().join(name), content).map_err(scratch_failure)
    }

    fn command(&self, program: impl AsRef<std::ffi::OsStr>) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.0.path());
        command
    }

    pub fn plain(&self) -> Command {
        self.command(self.0.path().join(BINARY))
    }

    pub fn party(&self, party: Party, port: u16) -> Command {
        let mut command = self.plain();
        command.args([party as u16, port].map(|number| number.to_string()));
        command
    }
}
