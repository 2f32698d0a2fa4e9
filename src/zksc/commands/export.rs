//! The sets of files in which a circuit and its inputs go to other tools. Those of a false statement are written too,
//! so that a checker can be seen to reject them.

use super::Loaded;
use crate::console::error::{CommandResult, Error, Exit, tell};
use crate::console::files::{self, Streamed};
use crate::console::warnings::{Notice, warn};
use crate::derivation::Silent;
use crate::refusal::Refusal;
use crate::zksc::export::r1cs::R1cs;
use crate::zksc::export::sieve::Sieve;
use crate::zksc::front::Wiring;
use crate::zksc::judgments::evaluation::Assignment;
use crate::zksc::judgments::program::Compiled;
use crate::zksc::judgments::{Stuck, Why};
use crate::zksc::syntax::{Domain, Streams};
use serde::Serialize;
use serde_json::json;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

/// What a party puts into the circuit, and where its computation fails if it does.
pub(crate) struct Expansion {
    pub pi: Assignment,
    pub stuck: Option<Stuck>,
}

impl Loaded {
    /// Past a failure the inputs are zeros.
    pub(crate) fn expansion(&self, compiled: &Compiled, party: Domain) -> Expansion {
        let run = self.case.local(party, &mut Silent);
        let padding = compiled.padding(&run.o);
        Expansion {
            pi: compiled.assignment(&Streams::each(|d| [&run.o[d][..], &padding[d]].concat())),
            stuck: run.result.err(),
        }
    }
}

/// A `require` of Verifier's, which is a part of the statement and not of the circuit.
#[derive(PartialEq, Eq, PartialOrd, Ord, Serialize)]
struct Check {
    file: String,
    line: usize,
    column: usize,
    message: String,
}

/// The end of a file's name, and what writes it.
type Part<'p> = (String, Box<dyn Fn(&mut dyn Write) -> io::Result<()> + 'p>);

fn part<'p>(suffix: impl Into<String>, write: impl Fn(&mut dyn Write) -> io::Result<()> + 'p) -> Part<'p> {
    (suffix.into(), Box::new(write))
}

const CHECKS: &str = "_checks.txt";
const PUBLIC: &str = "_public.json";
const NOT_THE_STATEMENT: &str = "the circuit alone is not the statement";

/// People give these two names to files of their own, as to the public constants of today's ZK-SecreC.
fn is_the_users(suffix: &str, path: &Path) -> bool {
    let ours = [(CHECKS, NOT_THE_STATEMENT), (PUBLIC, "[")].into_iter().find(|(own, _)| *own == suffix);
    ours.is_some_and(|(_, start)| std::fs::read(path).is_ok_and(|bytes| !bytes.starts_with(start.as_bytes())))
}

pub(super) struct Export<'e> {
    pub loaded: &'e Loaded,
    pub compiled: &'e Compiled,
    pub wiring: &'e Wiring,
    pub json: bool,
}

impl Export<'_> {
    /// Verifier's and then Prover's, as far as the files that they need were given. `lacks` says what is not written otherwise.
    fn expansions(&self, lacks: [&str; 2]) -> CommandResult<Vec<Expansion>> {
        let mut expansions = Vec::new();
        for (party, lacks) in Domain::PARTIES.into_iter().zip(lacks) {
            let expansion = self.loaded.expansion(self.compiled, party);
            if let Some(stuck) = &expansion.stuck {
                if stuck.0.why == Why::MissingKey(party) && self.loaded.case.inputs.of(party).is_empty() {
                    warn(Notice::MissingInputs, &format!("without --{}, {lacks}", party.inputs()));
                    break;
                }
                self.loaded.blame(stuck.refusal().map_or(Ok(()), Err))?;
            }
            expansions.push(expansion);
        }
        Ok(expansions)
    }

    /// They are also told, with a file's worth of text.
    fn checks(&self) -> (Vec<Check>, String) {
        let check = |refusal: &Refusal| {
            let (text, Refusal(report)) = self.loaded.text.localise(refusal.clone());
            let (line, column) = report.span.position(&text.content);
            Check { file: text.name, line, column, message: report.message }
        };
        let checks: std::collections::BTreeSet<Check> =
            self.loaded.remarks.verifier_checks.iter().map(check).collect();
        let lines = checks
            .iter()
            .map(|Check { file, line, column, message }| format!("\n  {file}:{line}:{column}: {message}"));
        let text = format!(
            "{NOT_THE_STATEMENT}: Verifier must also make these checks of its instance, each shown by the message with which it fails{}",
            lines.collect::<String>()
        );
        if !checks.is_empty() {
            tell(&format!("note: {text}"));
        }
        (checks.into_iter().collect(), text)
    }

    pub fn relation_alone(&self) -> CommandResult<()> {
        #[derive(Serialize)]
        struct Relation<'r> {
            sieve: Streamed<'r>,
            verifier_checks: Vec<Check>,
        }
        let sieve = Sieve::of(&self.compiled.circuit).map_err(Error::new)?;
        let relation =
            Relation { sieve: Streamed(&|out| sieve.relation(out)), verifier_checks: self.checks().0 };
        if self.json { files::print_json(&relation) } else { files::print_with(relation.sieve.0) }
    }

    pub fn sieve(&self, path: &Path) -> CommandResult {
        let sieve = &Sieve::of(&self.compiled.circuit).map_err(Error::new)?;
        let expansions = self.expansions(["only the relation is written", "no .wit file is written"])?;
        let mut parts = vec![part(".rel", |out| sieve.relation(out))];
        // With as many digits each, so that they sort in the order of their types.
        let digits = (sieve.types.len() - 1).to_string().len();
        for ((d, extension), Expansion { pi, .. }) in
            Domain::PARTIES.into_iter().zip(["ins", "wit"]).zip(&expansions)
        {
            let stream = |nth: usize| {
                part(format!("_{nth:0digits$}.{extension}"), move |out| sieve.stream(out, d, nth, &pi[d]))
            };
            parts.extend((0..sieve.types.len()).map(stream));
        }
        let numbers =
            (0..Sieve::MOST_TYPES).flat_map(|nth| [1, 2, 3].map(|digits| format!("_{nth:0digits$}")));
        self.write(
            path,
            parts,
            numbers.flat_map(|nth| [format!("{nth}.ins"), format!("{nth}.wit")]),
            &expansions,
        )
    }

    pub fn r1cs(&self, path: &Path) -> CommandResult {
        let circuit = &self.compiled.circuit;
        let r1cs = &R1cs::of(circuit).map_err(Error::new)?;
        let expansions = self.expansions(["only the constraints are written", "no .wtns file is written"])?;
        let names = || Domain::PARTIES.into_iter().flat_map(|d| self.wiring.names(self.compiled, d));
        let mut parts = vec![part(".r1cs", |out| r1cs.write(out))];
        parts.extend(expansions.get(1).map(|Expansion { pi, .. }| {
            part(".wtns", |out| r1cs.write_witness(out, &r1cs.witness(circuit, pi)))
        }));
        parts.push(part(".sym", |out| r1cs.write_symbols(out, names())));
        parts.extend(
            expansions
                .first()
                .map(|Expansion { pi, .. }| part(PUBLIC, |out| files::json_line(out, &pi.verifier))),
        );
        self.write(path, parts, [".wtns", PUBLIC].map(str::to_owned).into_iter(), &expansions)
    }

    /// `others` are the suffixes that an earlier export may have had.
    fn write(
        &self,
        path: &Path,
        parts: Vec<Part>,
        others: impl Iterator<Item = String>,
        expansions: &[Expansion],
    ) -> CommandResult {
        let has_own_extension = ["rel", "r1cs"].contains(&files::extension_of(Some(path)).as_str());
        let file = |suffix: &str| {
            let mut name =
                if has_own_extension { path.with_extension("") } else { path.to_owned() }.into_os_string();
            name.push(suffix);
            PathBuf::from(name)
        };
        let (checks, text) = self.checks();
        let is_free = |suffix: &String| !is_the_users(suffix, &file(suffix));
        let (parts, kept): (Vec<Part>, Vec<Part>) = parts
            .into_iter()
            .chain((!checks.is_empty()).then(|| part(CHECKS, move |out| writeln!(out, "{text}"))))
            .partition(|(suffix, _)| is_free(suffix));
        for (suffix, _) in kept {
            let name = file(&suffix);
            tell(&format!(
                "note: {} is not from an export, so it is kept: give -o another name to get that part",
                name.display()
            ));
        }
        parts.iter().try_for_each(|(suffix, _)| files::refuse_input(&file(suffix)))?;
        // First, so that a write that fails leaves no old witness beside a new circuit.
        others
            .chain([CHECKS.to_owned()])
            .filter(is_free)
            .try_for_each(|suffix| files::remove_stale(&file(&suffix)))?;
        parts.iter().try_for_each(|(suffix, write)| files::write_with(Some(&file(suffix)), write))?;

        let written: Vec<String> =
            parts.iter().map(|(suffix, _)| file(suffix).display().to_string()).collect();
        let stuck = expansions.last().and_then(|expansion| expansion.stuck.as_ref());
        if self.json {
            let failure = stuck.map(|stuck| self.loaded.failure_json(stuck));
            files::print_json(&json!({"written": written, "failure": failure, "verifier_checks": checks}))?;
        } else {
            files::print(&written.join("\n"))?;
            stuck.iter().for_each(|stuck| tell(&self.loaded.explain(stuck)));
        }
        Ok(if stuck.is_some() { Exit::False } else { Exit::Agrees })
    }
}
