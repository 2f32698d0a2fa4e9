//! `refsem equiv`

use super::{ProgramFlags, run, width};
use crate::console::error::{CommandResult, Error, Exit, tell};
use crate::console::files::{self, TextFile};
use crate::console::{Request, duration};
use crate::ezpc::equiv::{
    Answer, BitCircuit, BitOrder, Blame, Difference, Options, Other, Question, Reference, WireMap,
};
use crate::ezpc::export::bristol::MAP_VERSION;
use crate::ezpc::front::{Dialect, Hold, WrittenCase};
use crate::ezpc::judgments::{Ezpc, Rules};
use crate::ezpc::syntax::{Const, Party, Width};
use crate::refusal::{Cause, Refusal};
use serde::Deserialize;
use serde_json::json;
use std::io::{self, Write};
use std::num::NonZeroU32;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

/// Prove that a circuit or a second program gives an EzPC program's outputs, on all inputs
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  refsem equiv sum.ez adder64.txt --bits 64
  refsem equiv quotient.ez udivide64.txt --bits 64 --assume 'b > 0'
  refsem equiv before.ezpc after.ezpc

Exit status: 0 if they are equal, 1 if they differ, 2 if the input is refused, 4 if the time runs out.")]
pub(crate) struct Args {
    /// An `.ez` or `.ezpc` file
    program: PathBuf,
    /// A second one, or else a circuit in Bristol Fashion or Bristol Format; `-` is a circuit on standard input
    other: PathBuf,
    /// The width of `uint`, 1 to 64, or of the secrets of `.ezpc` [default: 32, or as they are declared]
    #[arg(long, value_name = "N", value_parser = width)]
    bits: Option<Width>,
    /// Answer `unknown` after this long, such as 10s or 2h
    #[arg(long, value_name = "DURATION", default_value = "60s", value_parser = duration)]
    time: Duration,
    /// Compare only where this holds: a boolean expression, as if it ended PROGRAM, or a program's file whose last output is a boolean
    #[arg(long, value_name = "CONDITION", allow_hyphen_values = true)]
    assume: Option<String>,
    /// Whether the first wire of each of the circuit's values has its least or its most significant bit [default: lsb]
    #[arg(long, value_name = "lsb|msb")]
    bit_order: Option<BitOrder>,
    /// The circuit's wires for each input and output, as `compile --map` writes them [default: in order, party 1's first]
    #[arg(long, value_name = "JSON_FILE")]
    map: Option<PathBuf>,
    /// Also write the question to this file as binary AIGER, for another checker: they differ if its output can be true
    #[arg(long, value_name = "PATH")]
    miter: Option<PathBuf>,
    /// The public inputs of `.ezpc` (ALL's), which keep these values
    #[arg(long, value_name = "VALUES", allow_hyphen_values = true)]
    in_all: Vec<String>,
    /// `.ezpc` text that is read before each `.ezpc` program; may be repeated
    #[arg(long, value_name = "FILE")]
    library: Vec<PathBuf>,
}

struct Loaded {
    text: TextFile,
    written: WrittenCase,
    reference: Reference,
}

fn dialect_of(path: &Path) -> Option<Dialect> {
    files::extension_of(Some(path)).parse().ok()
}

/// What `compile --map` writes, in which a value may list its wires instead.
fn read_map(path: &Path) -> CommandResult<WireMap> {
    #[derive(Deserialize)]
    struct Map {
        version: Option<NonZeroU32>,
        inputs: Vec<Port>,
        outputs: Vec<Port>,
    }
    #[derive(Deserialize)]
    struct Port {
        party: Option<serde_json::Value>,
        wire: Option<u32>,
        bits: Option<u8>,
        wires: Option<Vec<usize>>,
    }
    let text = files::read(path)?;
    let refuse = |why: String| Error::new(format!("{}: {why}", text.name));
    let Map { inputs, outputs, .. } = files::parse_stored(&text.content, MAP_VERSION, |map: &Map| {
        map.version.map_or(MAP_VERSION, NonZeroU32::get)
    })
    .map_err(refuse)?;
    let wires = |what: &str, nth: usize, port: Port| match (port.wire, port.bits, port.wires) {
        (Some(first), Some(bits), None) => Ok((first as usize..).take(bits.into()).collect()),
        (None, _, Some(wires)) => Ok(wires),
        _ => Err(refuse(format!("{what} {nth} needs either \"wire\" and \"bits\", or \"wires\""))),
    };
    let mut of_party = [Vec::new(), Vec::new()];
    for (nth, port) in (1..).zip(inputs) {
        let is_of = |&party: &usize| {
            port.party.as_ref().is_some_and(|given| *given == party + 1 || *given == ["1", "2"][party])
        };
        let party = (0..2)
            .find(is_of)
            .ok_or_else(|| refuse(format!("input {nth} needs a \"party\", which is 1 or 2")))?;
        of_party[party].push(wires("input", nth, port)?);
    }
    let outputs = (1..).zip(outputs).map(|(nth, port)| wires("output", nth, port));
    Ok(WireMap::new(of_party, outputs.collect::<CommandResult<_>>()?))
}

impl Args {
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        [self.program.as_path(), &self.other].into_iter().chain(self.assume.as_ref().map(Path::new))
    }

    fn request<'a>(&self, file: &'a Path, dialect: Dialect) -> Request<'a, Ezpc> {
        let for_all = self.files().all(|file| dialect_of(file) != Some(Dialect::Ezpc));
        let library = if dialect == Dialect::Ezpc || for_all { self.library.clone() } else { Vec::new() };
        let flags = ProgramFlags {
            bits: self.bits,
            in1: Vec::new(),
            in2: Vec::new(),
            in_all: self.in_all.clone(),
            library,
        };
        Request { file, dialect, rules: Rules::REPAIRED, inputs: None, seed: 0, flags }
    }

    fn load(&self, file: &Path, dialect: Dialect) -> CommandResult<Loaded> {
        let (text, written) = self.request(file, dialect).load(Hold::Always)?;
        Ok(Loaded { reference: text.blame(Reference::of(&written.case))?, text, written })
    }

    fn assumption(&self, condition: &str, program: &Loaded) -> CommandResult<Reference> {
        if let Some(dialect) = dialect_of(Path::new(condition)) {
            return Ok(self.load(Path::new(condition), dialect)?.reference);
        }
        // After the program's text, so that an error's place says which of the two it is in.
        let mut sources = program.text.sources.as_deref().cloned().unwrap_or_default();
        let start = sources.add("--assume".to_owned(), condition.to_owned().into(), false);
        let with_output = program.written.with_last_output(condition, start, self.bits);
        TextFile::among(sources).blame(with_output.and_then(|case| Reference::of(&case)))
    }

    pub fn run(self, json: bool) -> CommandResult {
        let not_a_program = || {
            let name = files::name_of(&self.program);
            Error::new(format!("the program comes first, and {name} does not end in .ez or .ezpc"))
        };
        let program = self.load(&self.program, dialect_of(&self.program).ok_or_else(not_a_program)?)?;
        let options = Options {
            time: self.time,
            assume: self.assume.as_ref().map(|condition| self.assumption(condition, &program)).transpose()?,
            bit_order: self.bit_order.unwrap_or(BitOrder::LowestFirst),
            map: self.map.as_deref().map(read_map).transpose()?,
        };
        let by_secret =
            |it: &Loaded| it.written.elaboration.as_ref().is_some_and(|it| it.trace.divides_by_secret);
        let (mut divides, second, circuit);
        divides = by_secret(&program);
        let (other, text) = match dialect_of(&self.other) {
            Some(_) if self.bit_order.is_some() || self.map.is_some() => {
                return Err(Error::new(
                    "--bit-order and --map are for a circuit, and these are two programs",
                ));
            }
            Some(dialect) => {
                second = self.load(&self.other, dialect)?;
                check_roles(&program, &second)?;
                divides |= by_secret(&second);
                (Other::Program(&second.reference), second.text.clone())
            }
            None => {
                let text = files::read(&self.other)?;
                circuit = text.blame(text.content.parse::<BitCircuit>())?;
                (Other::Circuit(&circuit), text)
            }
        };
        let blame = |(blame, refusal): (Blame, Refusal)| match blame {
            Blame::Circuit => text.refused(refusal),
            Blame::Nothing => Error::new(refusal.to_string()),
        };
        let question = Question::new(&program.reference, other, &options).map_err(blame)?;
        if let Some(path) = &self.miter {
            files::refuse_input(path)?;
            files::write_with(Some(path), |out| question.miter.write_aiger(out))?;
        }
        let (began, answer) = (Instant::now(), question.answer().map_err(blame)?);
        if divides && self.assume.is_none() {
            tell(
                "note: `.ezpc` gives a secret divisor of zero no meaning, and here it has that of `.ez`; --assume can leave such inputs out",
            );
        }
        let names = [program.text.name.as_str(), &text.name];
        match json {
            true => files::print_json(&as_json(&answer)),
            false => files::print_with(|out| self.write(out, &answer, names, began)),
        }?;
        Ok(match answer {
            Answer::Equal => Exit::Agrees,
            Answer::Differs(_) => Exit::Fails,
            Answer::Unknown(_) => Exit::Unknown,
        })
    }

    fn write(
        &self,
        out: &mut dyn Write,
        answer: &Answer,
        [program, other]: [&str; 2],
        began: Instant,
    ) -> io::Result<()> {
        match answer {
            Answer::Equal => {
                let which = if self.assume.is_some() { " that meet the assumption" } else { "" };
                writeln!(out, "equal: {other} gives the outputs of {program} on all inputs{which}")
            }
            Answer::Differs(Difference { inputs, expected, actual }) => {
                run::table(out, &[("expected", expected), ("actual", actual)], None)?;
                write!(out, "differs: {other} does not give the outputs of {program}")?;
                let flag = |party: Party| {
                    let values: Vec<String> = inputs[party].iter().map(Const::to_string).collect();
                    (!values.is_empty()).then(|| format!(" --in{party} {}", values.join(",")))
                };
                let flags: String = [Party::One, Party::Two].into_iter().filter_map(flag).collect();
                writeln!(out, "{}{flags}", if flags.is_empty() { "" } else { " on" })
            }
            Answer::Unknown(proved) => {
                let [yes, no] = [true, false].map(|which| ranges(&numbers(proved, which)));
                writeln!(out, "outputs proved equal: {yes}\noutputs not decided: {no}")?;
                if began.elapsed() < self.time {
                    return writeln!(out, "unknown: what is left has more gates than the solver takes");
                }
                let time = humantime::format_duration(self.time);
                writeln!(
                    out,
                    "unknown: neither a proof nor a difference was found in {time}; --time allows longer"
                )
            }
        }
    }
}

/// To send a value to another party is no detail.
fn check_roles(first: &Loaded, second: &Loaded) -> CommandResult<()> {
    let (Some(ours), Some(theirs)) = (first.written.roles(), &second.written.elaboration) else {
        return Ok(());
    };
    let differing =
        (1..).zip(ours.iter().zip(&theirs.trace.outputs)).find(|(_, (role, output))| **role != output.role);
    differing.map_or(Ok(()), |(nth, (role, output))| {
        let message =
            format!("output {nth} goes to {} here, and to {role} in {}", output.role, first.text.name);
        Err(second.text.refused(Refusal::new(Cause::Inputs, output.span, message)))
    })
}

/// Of the outputs, from 1.
fn numbers(proved: &[bool], which: bool) -> Vec<usize> {
    (1..).zip(proved).filter_map(|(nth, &is_proved)| (is_proved == which).then_some(nth)).collect()
}

/// Such as `1 to 3, 5`.
fn ranges(numbers: &[usize]) -> String {
    let range = |run: &[usize]| match run {
        [first, .., last] => format!("{first} to {last}"),
        _ => run[0].to_string(),
    };
    let ranges: Vec<String> = numbers.chunk_by(|a, b| a + 1 == *b).map(range).collect();
    if ranges.is_empty() { "none".to_owned() } else { ranges.join(", ") }
}

fn as_json(answer: &Answer) -> serde_json::Value {
    match answer {
        Answer::Equal => json!({"status": "equal"}),
        Answer::Differs(Difference { inputs, expected, actual }) => {
            json!({"status": "differs", "inputs": inputs, "expected": expected, "actual": actual})
        }
        Answer::Unknown(proved) => {
            json!({"status": "unknown", "proved": numbers(proved, true), "undecided": numbers(proved, false)})
        }
    }
}
