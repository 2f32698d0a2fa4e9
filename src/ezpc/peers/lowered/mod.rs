//! Peers that get each case as a function: the compilers of other languages, and commands that ask for that.

mod circuits;
mod installation;

use super::Trial;
use crate::cross::command::{CommandPeer, answer_of_function, as_peer, question};
use crate::cross::{
    Abort, AllInputs, Lowered, Patience, Peer, PeerAnswer, PeerOptions, Peers, Reproduction, StartCommand,
    StartPeer, Symptom,
};
use crate::ezpc::equiv::function::{Verdict, decide};
use crate::ezpc::export::foreign::{Compiler, Mode};
use crate::ezpc::front::{Dialect, WrittenCase};
use crate::ezpc::generate::Config;
use crate::ezpc::judgments::Ezpc;
use crate::ezpc::language::Expectation;
use crate::ezpc::lower::{Function, Outcome, Parameter, Scalar, Table};
use crate::ezpc::syntax::{Base, Const};
use crate::harness::corpus::{Generator, Line};
use crate::harness::{Language, case_bytes};
use arbitrary::Unstructured;
use circuits::Circuits;
use installation::Installation;
use serde_json::{Value, json};
use std::path::PathBuf;
use std::sync::Arc;

#[derive(clap::Args)]
pub(super) struct Flags {
    /// Your installation of the peer: the folder that holds `node_modules`, a Python environment, a cargo install root,
    /// or a built checkout
    #[arg(long, value_name = "DIR", env = "REFSEM_PEER_HOME")]
    pub peer_home: Option<PathBuf>,
    /// Run the peer only in this mode; may be repeated [default: each in turn]
    #[arg(long, value_name = "MODE", allow_hyphen_values = true)]
    peer_mode: Vec<String>,
    /// Send a command each case as a function too, and generate for the table in this JSON file [default: the calculus's]
    #[arg(long, value_name = "TABLE", num_args = 0..=1, require_equals = true, conflicts_with = "peer")]
    lowered: Option<Option<PathBuf>>,
    /// Generate no lowered case in which one expression uses all of these, such as signed-mul+literal; may be repeated
    #[arg(long, value_name = "USES", value_delimiter = ',', value_parser = uses)]
    avoid: Vec<String>,
    /// With Garble, also prove that each case agrees on all its inputs, or find ones on which it does not, within --timeout
    #[arg(long)]
    all_inputs: bool,
}

fn uses(entry: &str) -> Result<String, String> {
    match entry.split('+').find(|name| !Table::is_use(name)) {
        Some(name) => Err(format!(
            "`{name}` is not among the uses of an expression, which docs/other-compilers.md lists"
        )),
        None => Ok(entry.to_owned()),
    }
}

impl Flags {
    /// For a peer that gets no functions.
    pub fn refuse(&self) -> Result<(), Abort> {
        self.refuse_proofs()?;
        let given = [("--peer-mode", &self.peer_mode), ("--avoid", &self.avoid)]
            .into_iter()
            .find(|(_, values)| !values.is_empty());
        given.map_or(Ok(()), |(flag, _)| {
            Err(Abort::Broken(format!(
                "{flag} is for the compilers of other languages, and for a command with --lowered"
            )))
        })
    }

    fn refuse_proofs(&self) -> Result<(), Abort> {
        match self.all_inputs {
            true => Err(Abort::Broken(
                "--all-inputs is for --peer garble, whose circuits refsem can read".to_owned(),
            )),
            false => Ok(()),
        }
    }

    fn chosen(&self, mut modes: Vec<Mode>) -> Result<Vec<Mode>, Abort> {
        if let Some(name) = self.peer_mode.iter().find(|name| modes.iter().all(|mode| mode.name != *name)) {
            let all: Vec<String> = modes.iter().map(|mode| format!("`{}`", mode.name)).collect();
            return Err(Abort::Broken(format!("the peer has no mode `{name}`: it has {}", all.join(", "))));
        }
        modes.retain(|mode| self.peer_mode.is_empty() || self.peer_mode.iter().any(|name| name == mode.name));
        modes.iter_mut().for_each(|mode| mode.table.avoid.extend(self.avoid.clone()));
        Ok(modes)
    }

    pub fn compiler(&self, compiler: Compiler, options: PeerOptions) -> Result<StartPeer<Ezpc>, Abort> {
        self.chosen(compiler.modes())?;
        (compiler != Compiler::Garble).then(|| self.refuse_proofs()).transpose()?;
        let timeout = options.timeout;
        let installation = Arc::new(Installation::find(compiler, self.peer_home.as_deref(), options)?);
        let modes = self.chosen(installation.modes())?;
        let home = self.peer_home.as_deref().filter(|_| self.all_inputs);
        let circuits = home.map(|home| Circuits::build(home, timeout).map(Arc::new)).transpose()?;
        let start = move || {
            let backend = match compiler {
                Compiler::Garble => Backend::Garble(installation.clone(), circuits.clone()),
                _ => Backend::Driver(installation.clone(), installation.driver()),
            };
            Lowering { modes: modes.clone(), backend }
        };
        start().try_installation()?;
        Ok(Box::new(move || Box::new(start())))
    }

    pub fn command(&self, plain: StartCommand) -> Result<StartPeer<Ezpc>, Abort> {
        let Some(path) = &self.lowered else {
            return self.refuse().map(|()| as_peer(plain));
        };
        self.refuse_proofs()?;
        let table: Table = match path {
            Some(path) => {
                crate::console::files::read_json(path).map_err(|error| Abort::Broken(error.message()))?
            }
            None => Table::default(),
        };
        table.avoid.iter().try_for_each(|entry| uses(entry).map(drop)).map_err(Abort::Broken)?;
        let modes = self.chosen(vec![Mode { name: "lowered", table, print: |_, _| String::new() }])?;
        let filler = with_function(&trivial(&modes[0])?, &modes[0]);
        Ok(Box::new(move || {
            let mut process = plain();
            (process.filler, process.read) = (Some(filler.clone()), answer_of_function::<Ezpc>);
            Box::new(Lowering { modes: modes.clone(), backend: Backend::Command(process) })
        }))
    }
}

/// It needs only booleans, which every table has.
fn trivial(mode: &Mode) -> Result<Trial, Abort> {
    let line = Line::new(Dialect::Ez, None, "given bool@P g := true; out g;".to_owned(), Default::default());
    Ezpc::trial(line, Default::default()).and_then(|trial| lowered(trial, mode)).map_err(Abort::Broken)
}

struct Lowering {
    modes: Vec<Mode>,
    backend: Backend,
}

enum Backend {
    /// The user's own, which is sent the function itself.
    Command(CommandPeer),
    /// Ours, which stays up and is sent programs.
    Driver(Arc<Installation>, CommandPeer),
    /// Its command is quick to start. It has circuits if proofs are wanted.
    Garble(Arc<Installation>, Option<Arc<Circuits>>),
}

fn function(trial: &Trial, mode: &Mode) -> Result<Function, String> {
    let written = trial.written.as_ref().filter(|_| !trial.is_invalid()).ok_or("the reference rejects it")?;
    mode.table.lower(&written.case).map_err(|refusal| refusal.to_string())
}

fn argument(Parameter { variable, values }: &Parameter) -> (String, Value) {
    (variable.name.clone(), if variable.ty.length.is_some() { json!(values) } else { json!(values[0]) })
}

fn lowered(trial: Trial, mode: &Mode) -> Result<Trial, String> {
    let function = function(&trial, mode)?;
    let (results, Some(WrittenCase { case, .. }), Expectation::Outputs(outputs)) =
        (function.results(), trial.written, &trial.expected)
    else {
        return Err("the reference rejects it".to_owned());
    };
    // An unsigned number may be held as a signed one.
    let held = function.returns.iter().flat_map(|it| it.values.iter().map(|_| it.expression.ty.scalar));
    let held: Vec<Scalar> = held.collect();
    let is_same = |(&at, &output): (&usize, &Const)| results[at] == held[at].value(output);
    if function.outputs.len() != outputs.len() || !function.outputs.iter().zip(outputs).all(is_same) {
        return Err("its lowering differs from the reference, which is a fault of refsem".to_owned());
    }
    let expected = match &function.outcome {
        _ if results.is_empty() => return Err("it has no output".to_owned()),
        Outcome::Returns => PeerAnswer::Outputs(results.iter().map(|c| json!(c)).collect()),
        Outcome::Traps(hazard) => PeerAnswer::Trapped(hazard.to_string()),
        Outcome::Undefined(what) => return Err(format!("the peer leaves this undefined: {what}")),
    };
    let uses = function.uses.iter().map(|name| ustr::ustr(name).as_str()).collect();
    let lowered =
        Some(Lowered { arguments: function.parameters.iter().map(argument).collect(), expected, uses });
    let written = WrittenCase { is_lowered: true, ..case.into() };
    let line = match trial.line.language {
        Dialect::Ez => trial.line,
        Dialect::Ezpc => Line { name: trial.line.name, ..Ezpc::line(&written, true) },
    };
    let line = Line { peer_mode: Some(mode.name.to_owned()), ..line };
    Ok(Trial { line, written: Some(written), expected: trial.expected, lowered })
}

/// The trial's own, or else the first.
fn mode_of<'a>(modes: &'a [Mode], trial: &Trial) -> &'a Mode {
    modes.iter().find(|mode| Some(mode.name) == trial.line.peer_mode.as_deref()).unwrap_or(&modes[0])
}

/// Of a trial that has been admitted.
fn program(trial: &Trial, mode: &Mode) -> installation::Program {
    let printed =
        function(trial, mode).map(|function| ((mode.print)(&function, mode.name), function.parameters));
    let (text, parameters) = printed.unwrap_or_default();
    installation::Program { text, mode: mode.name, parameters }
}

/// The question for a command.
fn with_function(trial: &Trial, mode: &Mode) -> String {
    let (plain, function) = (question(trial), json!(function(trial, mode).ok()));
    format!("{},\"function\":{function}}}\n", plain.trim_end().strip_suffix('}').unwrap_or_default())
}

impl Lowering {
    fn try_installation(&mut self) -> Result<(), Abort> {
        let trial = trivial(&self.modes[0])?;
        match self.ask(std::slice::from_ref(&trial), Patience::Full)?.first() {
            Some(answer) if Symptom::of(answer, &trial).is_none() => Ok(()),
            answer => Err(Abort::Broken(format!("the peer fails on a trivial program: {}", json!(answer)))),
        }
    }
}

impl Peer<Ezpc> for Lowering {
    fn modes(&self) -> Vec<String> {
        self.modes.iter().map(|mode| mode.name.to_owned()).collect()
    }

    fn draw(&self, generator: &Generator<Ezpc>, index: u64) -> Option<Trial> {
        let has_width = |mode: &&Mode| {
            generator.config.width.is_none_or(|width| mode.table.scalar(Base::Uint, width).is_ok())
        };
        let modes: Vec<&Mode> =
            self.modes.iter().filter(has_width).filter(|_| generator.dialect == Dialect::Ez).collect();
        let mode = modes.get(index as usize % modes.len().max(1))?;
        let config = Config { table: Some(mode.table.clone()), ..generator.config.clone() };
        let case = config.case(&mut Unstructured::new(&case_bytes(generator.seed, index)));
        let mut trial = Trial::of(case.into(), generator.name(index))?;
        trial.line.peer_mode = Some(mode.name.to_owned());
        Some(trial)
    }

    fn admit(&self, trial: Trial) -> Result<Trial, String> {
        let mode = mode_of(&self.modes, &trial);
        lowered(trial, mode)
    }

    fn probe(&mut self, _: &Trial) -> Result<(), Abort> {
        let Backend::Command(process) = &mut self.backend else { return Ok(()) };
        process.try_start(with_function(&trivial(&self.modes[0])?, &self.modes[0]))
    }

    fn ask(&mut self, trials: &[Trial], patience: Patience) -> Result<Vec<PeerAnswer>, Abort> {
        let each = trials.iter().map(|trial| (trial, mode_of(&self.modes, trial)));
        match &mut self.backend {
            Backend::Command(process) => {
                process.answers(&each.map(|(trial, mode)| with_function(trial, mode)).collect::<Vec<_>>())
            }
            Backend::Driver(installation, process) => process.answers(
                &each.map(|(trial, mode)| installation.question(&program(trial, mode))).collect::<Vec<_>>(),
            ),
            Backend::Garble(garble, _) => {
                each.map(|(trial, mode)| garble.run_garble(&program(trial, mode), patience)).collect()
            }
        }
    }

    fn decide(&mut self, trial: &Trial) -> Result<Option<AllInputs<Ezpc>>, Abort> {
        let (Backend::Garble(_, Some(circuits)), Some(WrittenCase { case, .. })) =
            (&self.backend, &trial.written)
        else {
            return Ok(None);
        };
        let mode = mode_of(&self.modes, trial);
        let both = function(trial, mode).ok().zip(circuits.of(&program(trial, mode).text)?);
        let suspect = |arguments: Vec<u64>| {
            let changed = mode.table.with_arguments(case, &arguments)?;
            let line = Line { name: trial.line.name.clone(), ..Ezpc::line(&changed.into(), true) };
            Ezpc::trial(line, case.rules).and_then(|trial| lowered(trial, mode)).ok().map(Box::new)
        };
        Ok(Some(
            match both
                .and_then(|(function, circuit)| decide(&function, &mode.table, &circuit, circuits.timeout))
            {
                Some(Verdict::Equal) => AllInputs::Agree,
                Some(Verdict::Differs(arguments)) => {
                    suspect(arguments).map_or(AllInputs::Undecided, AllInputs::Suspect)
                }
                Some(Verdict::Undecided) | None => AllInputs::Undecided,
            },
        ))
    }

    /// A driver takes seconds to start, and keeps nothing of one program for the next.
    fn ask_alone(&mut self, trial: &Trial, times: usize) -> Result<Vec<PeerAnswer>, Abort> {
        if let Backend::Command(process) = &mut self.backend {
            return process.answers_afresh(with_function(trial, mode_of(&self.modes, trial)), times);
        }
        let each: Result<Vec<_>, Abort> =
            (0..times).map(|_| self.ask(std::slice::from_ref(trial), Patience::Full)).collect();
        Ok(each?.concat())
    }

    fn reproduction(&self, trial: &Trial) -> Reproduction {
        let mode = mode_of(&self.modes, trial);
        match &self.backend {
            Backend::Command(process) => process.repetition(with_function(trial, mode)),
            Backend::Driver(installation, _) | Backend::Garble(installation, _) => {
                installation.reproduction(program(trial, mode))
            }
        }
    }
}
