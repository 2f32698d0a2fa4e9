//! An executable reference semantics, with differential testing, for two languages of secure computation.
//! Start at [`ezpc`], for two-party computation, or at [`zksc`], for zero-knowledge proofs. Each has these parts:
//!
//! | part | what it gives you |
//! | --- | --- |
//! | `Case` | a well-typed program with its inputs, which can check a theorem on itself, and shrink |
//! | `syntax` | terms and circuits to match on, build, print and serialise |
//! | `judgments` | each judgment as a function, which gives its result or the rule and premise that fail |
//! | `derive` | [derivations](derivation) to walk, verify and render |
//! | `generate` | random cases, for `arbitrary`, proptest, quickcheck or a plain loop |
//!
//! ```
//! use refsem::ezpc::generate::Config;
//! use refsem::ezpc::{Property, Repair, Rules};
//!
//! // Without this repair, a `cond` on a secret may read an input in one of its branches.
//! let mut config = Config::default();
//! config.rules = Rules::REPAIRED.without(Repair::MuxInputs);
//! let found = config.cases(1).find_map(|case| case.check(Property::Preservation).err()).unwrap();
//! assert!(found.shrink().case().source().contains("cond"));
//! ```
//!
//! # Deep terms
//!
//! The judgments refuse a term that nests too deep for a thread's stack. Printing, comparing, serialising and
//! dropping a term recurse with no such check, so do not build one that is thousands of levels deep.
//! `serde_json` reads only 128 levels of brackets, which a term of about 30 levels can reach. For a deeper one, call
//! its `Deserializer::disable_recursion_limit`.
//!
//! # Building less
//!
//! The default feature `cli` builds the `refsem` command, and `proof` adds Groth16 proofs to it. A library
//! user can leave the command and its dependencies out with `default-features = false`.
//!
//! proptest and quickcheck are still built then, since programs rely on that. To leave either out, pass
//! a flag to the compiler, in `RUSTFLAGS` or in your project's `.cargo/config.toml`:
//!
//! ```toml
//! [build]
//! rustflags = ['--cfg=refsem_without="proptest"', '--cfg=refsem_without="quickcheck"']
//! ```
//!
//! This is a specification: it protects no real secret.

// Much of the crate serves the command alone. With the feature on, nothing is exempt.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

mod abridge;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
#[cfg(feature = "cli")]
mod console;
#[cfg(all(feature = "cli", unix))]
mod cross;
mod cursor;
pub mod derivation;
mod equiv;
pub mod ezpc;
mod failure;
mod harness;
mod limits;
mod name;
mod named;
mod refusal;
mod sources;
pub mod zksc;

pub use failure::{Failure, FailureKind};
pub use harness::{ErratumKind, Verdict};
pub use refusal::Refusal;

#[cfg(doctest)]
#[doc = concat!(include_str!("../README.md"), include_str!("../docs/tutorial.md"))]
struct TheRustInTheManualRuns;

/// The version of `pretty` that [`Derivation::to_doc`](derivation::Derivation::to_doc) builds its documents with.
pub use pretty;
