//! The command, as a user runs it.

#[path = "../common/mod.rs"]
mod common;

mod check;
mod compile;
mod continuous;
mod corpus;
mod cross;
mod derive;
mod equiv;
mod errata;
mod errors;
mod examples;
mod ezpc;
mod files;
mod libraries;
mod limits;
mod lowered;
mod readme;
mod run;
mod stored;
mod upstream;
mod verify;
mod warnings;
mod zksc;
