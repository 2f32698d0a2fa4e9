//! The flags that the languages bring. A command takes those of all, and then reads its language's.

use super::languages::{Choice, each_language, foreign, listed};
use crate::console::Commands;
use crate::console::error::{CommandResult, Error};
use crate::harness::Language;
use clap::parser::ValueSource;
use clap::{Arg, ArgMatches, Args, Command, FromArgMatches};

fn args_of<A: Args>() -> Vec<Arg> {
    A::augment_args(Command::new("").next_display_order(None)).get_arguments().cloned().collect()
}

fn spelled(arg: &Arg) -> String {
    format!("--{}", arg.get_long().unwrap_or_default())
}

/// Refuses a flag that was given and that `A` lacks.
fn refuse_foreign<L: Language, A: Args>(given: Vec<(Choice, Arg)>) -> CommandResult<()> {
    let own = args_of::<A>();
    let Some((owner, arg)) = given.iter().find(|(_, arg)| own.iter().all(|own| own.get_id() != arg.get_id()))
    else {
        return Ok(());
    };
    let instead = if own.is_empty() {
        String::new()
    } else {
        format!(", which has {}", listed(own.iter().map(spelled).collect(), "and"))
    };
    Err(Error::new(foreign::<L>(&spelled(arg), Some(*owner)).message() + &instead))
}

macro_rules! own_flags {
    ($flags:ident of $trait:path) => {
        pub(super) struct $flags(ArgMatches);

        impl $flags {
            fn all() -> impl Iterator<Item = (Choice, Arg)> {
                let of_each = Choice::all().zip(each_language!(L => args_of::<<L as $trait>::$flags>()));
                of_each.flat_map(|(language, args)| args.into_iter().map(move |arg| (language, arg)))
            }

            pub fn given(&self) -> impl Iterator<Item = (Choice, Arg)> {
                Self::all().filter(|(_, arg)| self.0.value_source(arg.get_id().as_str()) == Some(ValueSource::CommandLine))
            }

            pub fn of<L: $trait>(&self) -> CommandResult<L::$flags> {
                // Those with a variable say where compilers are installed, which does no harm to a run of another.
                refuse_foreign::<L, L::$flags>(self.given().filter(|(_, arg)| arg.get_env().is_none()).collect())?;
                L::$flags::from_arg_matches(&self.0).map_err(|error| Error::new(error.to_string()))
            }
        }

        impl Args for $flags {
            /// Languages may share a flag.
            fn augment_args(command: Command) -> Command {
                Self::all().fold(command, |command, (_, arg)| {
                    let is_new = command.get_arguments().all(|other| other.get_id() != arg.get_id());
                    command.args(is_new.then_some(arg))
                })
            }

            fn augment_args_for_update(command: Command) -> Command {
                Self::augment_args(command)
            }
        }

        impl FromArgMatches for $flags {
            fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
                Ok(Self(matches.clone()))
            }

            fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
                Self::from_arg_matches(matches).map(|updated| *self = updated)
            }
        }
    };
}

own_flags!(ProgramFlags of Commands);
own_flags!(RunFlags of Commands);
own_flags!(CompileFlags of Commands);
own_flags!(DeriveFlags of Commands);
own_flags!(CheckFlags of Commands);
own_flags!(GeneratorFlags of Commands);
#[cfg(unix)]
own_flags!(PeerFlags of crate::cross::Peers);
