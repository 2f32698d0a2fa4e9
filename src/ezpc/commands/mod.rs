//! EzPC's flags, and its part of each command.

mod compile;
mod equiv;
mod inputs;
mod run;

use super::derive::{Judgment, statement_at};
use super::front::features::Feature;
use super::front::liberty::Liberty;
use super::front::{Dialect, Hold, WrittenCase, check};
use super::generate::{self, Config};
use super::judgments::{Ezpc, Rules};
use super::language::ENUMERATED;
use super::syntax::source::ExprForm;
use super::syntax::walk::visit_exprs;
use super::syntax::{Base, Const, Inputs, Role, Width};
use crate::console::error::{CommandResult, Error, Exit, tell};
use crate::console::files::{self, TextFile};
use crate::console::progress::counting_steps;
use crate::console::{Choices, Commands, NoFlags, Rendering, Request, features_named};
use crate::derivation::{Obstacle, Silent};
use crate::harness::Language;
use crate::harness::campaign::{Space, Totals};
use crate::sources::Sources;
use clap::builder::PossibleValue;
use indicatif::HumanCount;
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub(crate) struct ProgramFlags {
    /// The width of `uint`, 1 to 64, or of the secrets of `.ezpc` [default: 32, or as they are declared]
    #[arg(long, value_name = "N", value_parser = width)]
    bits: Option<Width>,
    /// Party 1's inputs (SERVER's), such as 3,4 or true, or @FILE for those in a text file; they replace those of --inputs
    #[arg(long, value_name = "VALUES", allow_hyphen_values = true)]
    in1: Vec<String>,
    /// Party 2's inputs (CLIENT's)
    #[arg(long, value_name = "VALUES", allow_hyphen_values = true)]
    in2: Vec<String>,
    /// The public inputs of an `.ezpc` program (ALL's), on which its circuit depends
    #[arg(long, value_name = "VALUES", allow_hyphen_values = true)]
    in_all: Vec<String>,
    /// `.ezpc` text that is read before the program; may be repeated
    #[arg(long, value_name = "FILE")]
    library: Vec<PathBuf>,
}

#[derive(clap::Args)]
pub(crate) struct CheckFlags {
    /// With --exhaustive, how many needless coercions a derivation of EzPC may have [default: 1]
    #[arg(long, value_name = "N", requires = "exhaustive")]
    redundant: Option<u8>,
}

#[derive(clap::Args)]
pub(crate) struct GeneratorFlags {
    /// Give every case of EzPC this width [default: several]
    #[arg(long, value_name = "N", value_parser = width)]
    bits: Option<Width>,
}

#[derive(clap::Subcommand)]
pub(crate) enum OwnCommand {
    Equiv(equiv::Args),
}

fn width(text: &str) -> Result<Width, String> {
    text.trim().parse::<u32>().map_err(|_| "a width is 1 to 64 bits".to_owned())?.try_into()
}

/// The public compiler has two widths.
fn check_width(bits: Option<Width>) -> CommandResult<()> {
    check::check_width(bits).map_err(|refusal| Error::new(refusal.to_string()))
}

impl Request<'_, Ezpc> {
    fn load(&self, hold: Hold) -> CommandResult<(TextFile, WrittenCase)> {
        let ProgramFlags { bits, in1, in2, in_all, library } = &self.flags;
        if self.dialect == Dialect::Ez && !library.is_empty() {
            return Err(Error::new("--library is for `.ezpc`: the calculus has no functions"));
        }
        let lists = [in1, in2, in_all];
        let paths = || [self.file].into_iter().chain(library.iter().map(PathBuf::as_path));
        let piped = paths().chain(self.inputs).filter(|path| files::is_stdin(path)).count();
        if piped + lists.iter().copied().flatten().filter(|list| *list == "@-").count() > 1 {
            return Err(Error::new("standard input can be read only once, and `-` is given twice"));
        }
        let mut sources = Sources::default();
        for path in paths() {
            let file = files::read_program(path)?;
            sources.add(file.name, file.content, false);
        }
        let mut given = self.inputs.map_or(Ok(Inputs::default()), inputs::of_json)?;
        for (&role, lists) in Role::ALL.iter().zip(lists).filter(|(_, lists)| !lists.is_empty()) {
            *given.of_mut(role) = inputs::of_flag(role.flag(), lists)?;
        }
        let (libraries, text): (Vec<_>, _) = (
            sources.0[1..].iter().map(|file| (file.text.as_str(), file.start)).collect(),
            TextFile::among(sources.clone()),
        );
        let read =
            || WrittenCase::read(&libraries, &text.content, self.dialect, *bits, self.rules, given, hold);
        let mut written = text.blame(counting_steps("checking", None, read))?;
        written.case.seed = self.seed;

        let (case, mut reads_boolean) = (&mut written.case, false);
        visit_exprs(&case.program.body, &mut |e| {
            reads_boolean |= matches!(e.form, ExprForm::Input(_, Base::Bool))
        });
        let demands = match &written.elaboration {
            Some(elaboration) => Some(elaboration.demands()),
            None => reads_boolean
                .then(|| case.compile(&mut Silent).ok())
                .flatten()
                .map(|compiled| compiled.demands),
        };
        inputs::spell_booleans(&mut case.inputs, &demands.unwrap_or_default());
        if hold != Hold::Never {
            warn_of_liberties(&text, &written);
        }
        Ok((text, written))
    }
}

fn warn_of_liberties(text: &TextFile, written: &WrittenCase) {
    text.warn(
        written
            .elaboration
            .iter()
            .flat_map(|elaboration| elaboration.trace.liberties.warnings(text.content.len())),
    );
}

impl Commands for Ezpc {
    type ProgramFlags = ProgramFlags;
    type RunFlags = run::Flags;
    type CompileFlags = compile::Flags;
    type DeriveFlags = NoFlags;
    type CheckFlags = CheckFlags;
    type GeneratorFlags = GeneratorFlags;
    type Stage = compile::Stage;
    type OwnCommand = OwnCommand;

    fn describe(dialect: Dialect) -> &'static str {
        match dialect {
            Dialect::Ez => "The EzPC calculus",
            Dialect::Ezpc => "The public EzPC compiler's language",
        }
    }

    fn judgments() -> impl Iterator<Item = &'static str> {
        Judgment::ALL.iter().map(|judgment| judgment.name())
    }

    fn warnings() -> Vec<&'static str> {
        Liberty::ALL.iter().map(|liberty| liberty.name()).collect()
    }

    fn extension(stage: &compile::Stage) -> (&'static str, bool) {
        stage.extension()
    }

    fn run(program: &Request<Ezpc>, flags: run::Flags, json: bool) -> CommandResult {
        run::run(program, flags, json)
    }

    fn compile(
        program: &Request<Ezpc>,
        stage: compile::Stage,
        flags: compile::Flags,
        output: Option<&Path>,
        json: bool,
    ) -> CommandResult {
        compile::run(program, stage, flags, output, json)
    }

    fn derive(
        program: &Request<Ezpc>,
        judgment: &str,
        _: NoFlags,
        rendering: &Rendering,
        json: bool,
    ) -> CommandResult {
        let judgment: Judgment = judgment.parse().map_err(Error::new)?;
        let (text, written) = program.load(Hold::Always)?;
        let case = &written.case;
        let kind = if written.elaboration.is_some() {
            " that runs and stores a secret or makes an output"
        } else {
            ""
        };
        let focus = rendering.focus(&text, kind, |line| statement_at(&case.program.body, line))?;
        let mut derivation = text.blame(case.derive(judgment, focus))?;
        if judgment.reads_inputs() {
            text.blame(written.check_divisors())?;
        }
        rendering.write(&mut derivation, &text, || case.target_listing(), json)?;
        // The derivation is on standard output, so what is wrong with it goes to standard error.
        Ok(match derivation.obstacle {
            Some(Obstacle::Rejected(refusal)) => text.refused(refusal).report(false),
            Some(Obstacle::Stuck(stuck)) => Error::stuck(&text, stuck).report(false),
            None if matches!(judgment, Judgment::Source | Judgment::Circuit) => {
                let execution = text.blame(case.execute(&mut Silent))?;
                let explained =
                    run::explain(&text, case, &execution).inspect(|explanation| tell(explanation));
                if explained.is_some() { Exit::Fails } else { Exit::Agrees }
            }
            None => Exit::Agrees,
        })
    }

    fn load_to_shrink(program: &Request<Ezpc>) -> CommandResult<(TextFile, WrittenCase)> {
        let (mut text, mut written) = program.load(Hold::Always)?;
        let (demands, case) = (text.blame(written.case.compile(&mut Silent))?.demands, &mut written.case);
        if case.inputs.one.is_empty() && case.inputs.two.is_empty() {
            // Not zeros, which a program may divide by.
            let ones = Inputs::answering(&demands, |demand| Const::wrapped(demand.base, case.width, 1));
            (case.inputs.one, case.inputs.two) = (ones.one, ones.two);
        }
        text.blame(written.execute())?;
        if !program.flags.library.is_empty() {
            text = TextFile::new(text.name, written.text());
        }
        Ok((text, written))
    }

    /// The text of `.ez` does not say its width.
    fn is_interchangeable(original: &WrittenCase, candidate: &WrittenCase) -> bool {
        candidate.elaboration.is_some() || candidate.case.width == original.case.width
    }

    fn features() -> Vec<PossibleValue> {
        let of_calculus = generate::Feature::ALL
            .iter()
            .map(|feature| PossibleValue::new(feature.name()).help(feature.meaning()));
        of_calculus
            .chain(Feature::ALL.iter().map(|feature| {
                PossibleValue::new(feature.name()).help(format!("`.ezpc`: {}", feature.meaning()))
            }))
            .collect()
    }

    fn config(
        choices: &Choices,
        GeneratorFlags { bits }: GeneratorFlags,
        dialect: Dialect,
        rules: Rules,
    ) -> CommandResult<Config> {
        let config = Config { rules, width: bits, size: choices.size, ..Config::default() };
        if dialect == Dialect::Ez {
            let of_front = |name: &str| Error::new(format!("the feature `{name}` is for --language ezpc"));
            let (enable, disable) = (
                features_named(choices.enable).map_err(of_front)?,
                features_named(choices.disable).map_err(of_front)?,
            );
            return Ok(Config { enable, disable, ..config });
        }
        check_width(bits)?;
        let large = generate::Feature::Large;
        if let Some(name) =
            choices.disable.iter().find(|&name| name != large.name() && name.parse::<Feature>().is_err())
        {
            return Err(Error::new(format!("`{name}` can be left out of --language ez only")));
        }
        let disable = choices.disable.iter().filter_map(|name| name.parse().ok()).collect();
        Ok(Config {
            disable,
            left_out: choices.disable.iter().filter_map(|name| name.parse().ok()).collect(),
            ..config
        })
    }

    fn fit_space(flags: CheckFlags, config: &Config, space: &mut Space) -> CommandResult<()> {
        if let Space::Exhaustive { redundant, .. } = space {
            if config.width.is_some_and(|bits| bits > Width::TWO) {
                return Err(Error::new("--exhaustive takes --bits 1 or 2"));
            }
            *redundant = flags.redundant.unwrap_or(1).into();
        }
        Ok(())
    }

    fn enumerated(size: usize, redundant: usize, totals: &Totals) -> String {
        let [terms, programs, derivations] =
            ENUMERATED.map(|name| HumanCount(totals.get(name).copied().unwrap_or(0)));
        format!(
            "Size up to {size}, needless coercions up to {redundant}:\n  {terms} terms, {programs} well-typed programs, {derivations} derivations"
        )
    }

    fn run_own(
        OwnCommand::Equiv(args): OwnCommand,
        language_of: fn(&Path) -> Option<&'static str>,
        json: bool,
    ) -> CommandResult {
        let other = args.files().filter_map(language_of).find(|&title| title != Ezpc::TITLE);
        match other {
            Some(other) => {
                Err(Error::new(format!("`equiv` compares EzPC programs, and that one is {other}")))
            }
            None => args.run(json),
        }
    }
}
