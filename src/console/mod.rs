//! What the commands and each language's part of them share: files, errors, and the trait between them.

pub(crate) mod error;
pub(crate) mod files;
pub(crate) mod progress;
mod rendering;
pub(crate) mod warnings;

pub(crate) use rendering::Rendering;

use crate::harness::Language;
use crate::harness::campaign::{Space, Totals};
use clap::builder::PossibleValue;
use clap::{Args, Subcommand, ValueEnum};
use error::CommandResult;
use files::TextFile;
use std::path::Path;
use std::str::FromStr;
use std::time::Duration;

/// A language's own flags, and what the commands that take a program print of it.
pub(crate) trait Commands: Language {
    /// Of `run`, `compile`, `derive` and `shrink`.
    type ProgramFlags: Args;
    type RunFlags: Args;
    type CompileFlags: Args;
    type DeriveFlags: Args;
    type CheckFlags: Args;
    /// Of all that generate cases.
    type GeneratorFlags: Args;
    /// What `compile --emit` takes.
    type Stage: ValueEnum;
    /// Commands that no other language has.
    type OwnCommand: Subcommand;

    /// What `--language` says of a dialect.
    fn describe(dialect: Self::Dialect) -> &'static str;

    /// What `derive --judgment` takes.
    fn judgments() -> impl Iterator<Item = &'static str>;

    /// What `--allow` takes.
    fn warnings() -> Vec<&'static str>;

    /// The usual extension of a stage's file, and whether that extension asks for the stage.
    fn extension(stage: &Self::Stage) -> (&'static str, bool);

    fn run(program: &Request<Self>, flags: Self::RunFlags, json: bool) -> CommandResult;

    fn compile(
        program: &Request<Self>,
        stage: Self::Stage,
        flags: Self::CompileFlags,
        output: Option<&Path>,
        json: bool,
    ) -> CommandResult;

    fn derive(
        program: &Request<Self>,
        judgment: &str,
        flags: Self::DeriveFlags,
        rendering: &Rendering,
        json: bool,
    ) -> CommandResult;

    /// The program with inputs that it runs on, and a text of it that stands by itself.
    fn load_to_shrink(program: &Request<Self>) -> CommandResult<(TextFile, Self::Written)>;

    /// Whether a command that was written for the original can make sense of the candidate's text and inputs.
    fn is_interchangeable(_original: &Self::Written, _candidate: &Self::Written) -> bool {
        true
    }

    /// What `--enable` and `--disable` take, in any dialect.
    fn features() -> Vec<PossibleValue>;
    fn config(
        choices: &Choices,
        flags: Self::GeneratorFlags,
        dialect: Self::Dialect,
        rules: Self::Rules,
    ) -> CommandResult<Self::Config>;
    /// Fills in its part of an exhaustive campaign's space, and refuses what does not go with one.
    fn fit_space(flags: Self::CheckFlags, config: &Self::Config, space: &mut Space) -> CommandResult<()>;
    /// What an exhaustive campaign went through, in words.
    fn enumerated(size: usize, redundant: usize, totals: &Totals) -> String;

    /// `language_of` gives the title of the language that a file's extension is of.
    fn run_own(
        command: Self::OwnCommand,
        language_of: fn(&Path) -> Option<&'static str>,
        json: bool,
    ) -> CommandResult;
}

/// A program and its inputs, as the command line names them.
pub(crate) struct Request<'a, L: Commands> {
    pub file: &'a Path,
    pub dialect: L::Dialect,
    pub rules: L::Rules,
    pub inputs: Option<&'a Path>,
    pub seed: u64,
    pub flags: L::ProgramFlags,
}

/// What a user chooses of any language's generator.
pub(crate) struct Choices<'a> {
    pub size: Option<usize>,
    pub enable: &'a [String],
    pub disable: &'a [String],
}

/// The features among `names` in a fixed order, or the first that is not one.
pub(crate) fn features_named<F: FromStr + Ord>(names: &[String]) -> Result<Vec<F>, &str> {
    let parsed: Result<std::collections::BTreeSet<F>, &str> =
        names.iter().map(|name| name.parse().map_err(|_| name.as_str())).collect();
    parsed.map(Vec::from_iter)
}

#[derive(Args)]
pub(crate) struct NoFlags {}

/// A number of seconds, or such as `90s` or `2h`.
pub(crate) fn duration(text: &str) -> Result<Duration, humantime::DurationError> {
    text.parse().map(Duration::from_secs).or_else(|_| humantime::parse_duration(text))
}

pub(crate) fn name_of(value: impl ValueEnum) -> String {
    value.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default()
}
