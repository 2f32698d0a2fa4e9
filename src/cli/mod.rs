//! The `refsem` command: a file to each command, written for any language. Not part of the library's API.

mod check;
mod compile;
mod completions;
#[cfg(unix)]
mod cross;
mod derive;

mod generate;
mod languages;
mod limits;
mod lines;
mod merge;
mod options;
mod own_flags;

mod replay;
mod report;
mod rules;
mod run;
#[cfg(unix)]
mod shrink;
mod test;
mod verify;

use crate::console::error::{CommandResult, Error};
use crate::console::{Commands, warnings};
use clap::ArgMatches;
use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};
use languages::{Choice, Dialect, any_of, each_language, language_where, names, with_language};
use std::process::ExitCode;

/// An executable reference semantics for EzPC and ZK-SecreC, with differential testing
#[derive(Parser)]
#[command(
    name = "refsem",
    version,
    after_help = "\
Examples:
  refsem check ezpc
  refsem check zksc
  refsem run examples/millionaires.ez --in1 5000000 --in2 3000000

Exit status: 0 if all agrees, 1 if a property fails, 2 if the input is refused, 3 if a ZK-SecreC statement is false,
4 if `equiv` has no answer."
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Print one JSON object on standard output
    #[arg(long, global = true)]
    json: bool,
    /// Leave out the warnings of this name; may be repeated
    #[arg(long, global = true, value_name = "WARNING", value_delimiter = ',', hide_possible_values = true, hide_short_help = true,
          value_parser = any_of(each_language!(L => L::warnings()).chain([names::<warnings::Notice>()])))]
    allow: Vec<String>,
    /// Exit with 2 if there is a warning, and nothing else is wrong
    #[arg(long, global = true, hide_short_help = true)]
    deny_warnings: bool,
}

#[derive(Subcommand)]
enum Command {
    Run(run::Args),
    Check(check::Args),
    Compile(compile::Args),
    Derive(derive::Args),
    Verify(verify::Args),
    Rules(rules::Args),
    Gen(generate::Args),
    Test(test::Args),
    #[cfg(unix)]
    Cross(Box<cross::Args>),
    #[cfg(unix)]
    Shrink(shrink::Args),
    Replay(replay::Args),
    Merge(merge::Args),
    Completions(completions::Args),
}

fn command() -> clap::Command {
    let with_own = |command, language| with_language!(language, L => <L as Commands>::OwnCommand::augment_subcommands(command));
    limits::with_flags(Choice::all().fold(Cli::command(), with_own))
}

fn dispatch(matches: &ArgMatches, json: bool) -> CommandResult {
    let name = matches.subcommand_name().unwrap_or_default();
    if let Some(language) = language_where!(L => <L as Commands>::OwnCommand::has_subcommand(name)) {
        return with_language!(language, L => run_own::<L>(matches, json));
    }
    match parsed::<Cli>(matches).command {
        Command::Run(args) => args.run(json),
        Command::Check(args) => args.run(json),
        Command::Compile(args) => args.run(json),
        Command::Derive(args) => args.run(json),
        Command::Verify(args) => args.run(json),
        Command::Rules(args) => args.run(json),
        Command::Gen(args) => args.run(),
        Command::Test(args) => args.run(json),
        #[cfg(unix)]
        Command::Cross(args) => args.run(json),
        #[cfg(unix)]
        Command::Shrink(args) => args.run(json),
        Command::Replay(args) => args.run(json),
        Command::Merge(args) => args.run(json),
        Command::Completions(args) => args.run(command()),
    }
}

fn run_own<L: Commands>(matches: &ArgMatches, json: bool) -> CommandResult {
    L::run_own(parsed(matches), |file| Dialect::of_file(file).map(|dialect| dialect.language.title()), json)
}

fn parsed<T: FromArgMatches>(matches: &ArgMatches) -> T {
    T::from_arg_matches(matches).unwrap_or_else(|error| error.exit())
}

/// Runs the command that the process's arguments give.
pub fn main() -> ExitCode {
    let matches = command().get_matches();
    limits::apply(&matches);
    let (json, denies_warnings) = (matches.get_flag("json"), matches.get_flag("deny_warnings"));
    warnings::allow(matches.get_many("allow").into_iter().flatten().cloned().collect());
    let outcome = match std::thread::Builder::new()
        .stack_size(crate::limits::stack())
        .spawn(move || dispatch(&matches, json))
    {
        Ok(thread) => thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
        Err(error) => Err(Error::new(format!("cannot start a thread: {error}"))),
    };
    let exit = outcome.unwrap_or_else(|error| error.report(json));
    ExitCode::from(if denies_warnings { warnings::denied(exit) } else { exit } as u8)
}
