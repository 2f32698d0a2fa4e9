//! ZK-SecreC's flags, and its part of each command.

mod compile;
mod export;
mod inputs;
mod loaded;
mod proof;
mod run;
mod watch;

use super::derive::Judgment;
use super::front::Suspicion;
use super::generate::{Config, Feature};
use super::judgments::{Rules, Zksc};
use super::language::{Dialect, ENUMERATED};
use super::pipeline::Case;
use super::syntax::{Domain, Modulus};
use crate::console::error::{CommandResult, Error, Exit};
use crate::console::files::TextFile;
use crate::console::{Choices, Commands, NoFlags, Rendering, Request, features_named};
use crate::derivation::Obstacle;
use crate::harness::Language;
use crate::harness::campaign::{Space, Totals};
use clap::builder::PossibleValue;
use indicatif::HumanCount;
use inputs::ProgramFlags;
use loaded::Loaded;
use std::path::Path;

#[derive(clap::Args)]
pub(crate) struct DeriveFlags {
    /// Whose local semantics [default: prover]
    #[arg(long, value_parser = |name: &str| name.trim_start_matches('@').parse::<Domain>())]
    domain: Option<Domain>,
}

#[derive(clap::Args)]
pub(crate) struct GeneratorFlags {
    /// Give the cases of ZK-SecreC this modulus; may be repeated [default: several]
    #[arg(long, value_name = "N", value_delimiter = ',')]
    modulus: Vec<Modulus>,
}

#[derive(clap::Subcommand)]
pub(crate) enum OwnCommand {
    Proof(proof::Args),
}

impl Request<'_, Zksc> {
    fn read(&self) -> CommandResult<Loaded> {
        Loaded::unchecked(self.file, self.rules, &self.flags, self.inputs, Domain::Prover)
    }

    fn load(&self) -> CommandResult<Loaded> {
        self.read()?.checked()
    }
}

impl Commands for Zksc {
    type ProgramFlags = ProgramFlags;
    type RunFlags = NoFlags;
    type CompileFlags = NoFlags;
    type DeriveFlags = DeriveFlags;
    type CheckFlags = NoFlags;
    type GeneratorFlags = GeneratorFlags;
    type Stage = compile::Stage;
    type OwnCommand = OwnCommand;

    fn describe(_: Dialect) -> &'static str {
        Zksc::TITLE
    }

    fn judgments() -> impl Iterator<Item = &'static str> {
        Judgment::ALL.iter().map(|judgment| judgment.name())
    }

    fn warnings() -> Vec<&'static str> {
        Suspicion::ALL.iter().map(|suspicion| suspicion.name()).collect()
    }

    fn extension(stage: &compile::Stage) -> (&'static str, bool) {
        stage.extension()
    }

    fn run(program: &Request<Zksc>, _: NoFlags, json: bool) -> CommandResult {
        run::run(program.load()?, json)
    }

    fn compile(
        program: &Request<Zksc>,
        stage: compile::Stage,
        _: NoFlags,
        output: Option<&Path>,
        json: bool,
    ) -> CommandResult {
        compile::run(program.load()?, stage, output, json)
    }

    fn derive(
        program: &Request<Zksc>,
        name: &str,
        flags: DeriveFlags,
        rendering: &Rendering,
        json: bool,
    ) -> CommandResult {
        let judgment = match (Judgment::ALL.iter().find(|judgment| judgment.name() == name), flags.domain) {
            (Some(Judgment::Local(_)), d) => Judgment::Local(d.unwrap_or(Domain::Prover)),
            (Some(&judgment), None) => judgment,
            (Some(_), Some(_)) => return Err(Error::new("--domain is for --judgment local")),
            (None, _) => {
                return Err(Error::new(format!(
                    "`{name}` is no judgment of ZK-SecreC: expected one of typing, local, circuit, compilation"
                )));
            }
        };
        let mut loaded = program.read()?;
        // An ill-typed program has a partial derivation, which ends in the same error.
        if loaded.case.infer_effects().is_ok() && judgment != Judgment::Typing {
            loaded.blame(loaded.case.inputs.check(&loaded.case.program))?;
        }
        loaded.warn();
        let (case, text, legend) = (&loaded.case, loaded.text.clone(), &loaded.remarks.legend);
        let focus = rendering.focus(&text, "", |line| case.statement_at(line))?;
        let mut derivation = loaded.blame(case.derive(judgment, focus))?;
        derivation.context.legend = legend.clone();
        rendering.write(&mut derivation, &text, || case.target_listing(legend), json)?;
        // The derivation is on standard output, so what is wrong with it goes to standard error.
        match derivation.obstacle {
            Some(Obstacle::Rejected(refusal)) => Ok(text.refused(refusal).report(false)),
            Some(Obstacle::Stuck(stuck)) => loaded.report_stuck(&stuck, false),
            None => Ok(Exit::Agrees),
        }
    }

    /// A copy of the text elsewhere would not find the user's modules, and the core program needs none.
    fn load_to_shrink(program: &Request<Zksc>) -> CommandResult<(TextFile, Case)> {
        let loaded = program.load()?;
        let mut text = loaded.text;
        if loaded.sources.has_own_modules() {
            text = TextFile::new(text.name, loaded.case.source());
        }
        Ok((text, loaded.case))
    }

    fn features() -> Vec<PossibleValue> {
        Feature::ALL.iter().map(|feature| PossibleValue::new(feature.name()).help("`.zksc`")).collect()
    }

    fn config(choices: &Choices, flags: GeneratorFlags, _: Dialect, rules: Rules) -> CommandResult<Config> {
        let named =
            |names| features_named(names).map_err(|name| Error::new(format!("there is no feature `{name}`")));
        let (enable, disable) = (named(choices.enable)?, named(choices.disable)?);
        Ok(Config { rules, open: false, size: choices.size, moduli: flags.modulus, enable, disable })
    }

    fn fit_space(_: NoFlags, config: &Config, space: &mut Space) -> CommandResult<()> {
        match space {
            Space::Exhaustive { .. } if !config.moduli.is_empty() => {
                Err(Error::new("--exhaustive works modulo 3, and takes no --modulus"))
            }
            _ => Ok(()),
        }
    }

    fn enumerated(size: usize, _: usize, totals: &Totals) -> String {
        format!(
            "Size up to {size}:\n  {} well-typed terms",
            HumanCount(totals.get(ENUMERATED).copied().unwrap_or(0))
        )
    }

    fn run_own(
        OwnCommand::Proof(args): OwnCommand,
        language_of: fn(&Path) -> Option<&'static str>,
        json: bool,
    ) -> CommandResult {
        match language_of(&args.file).filter(|&title| title != Zksc::TITLE) {
            Some(other) => {
                Err(Error::new(format!("proofs are of ZK-SecreC programs, and that one is {other}")))
            }
            None => args.run(json),
        }
    }
}
