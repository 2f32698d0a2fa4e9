//! ZK-SecreC: well-typed cases, the rules that they are judged by, and the paper's theorems.
//!
//! To test your own compiler, draw a [`Case`] from `arbitrary`, proptest or quickcheck, run its
//! [source](Case::source) on its [inputs](Case::inputs), and compare with whether it is [accepted](Case::accepted).
//!
//! ```
//! use proptest::prelude::*;
//! use refsem::zksc::{Case, Domain};
//!
//! fn my_prover(program: &str, [public, instance, witness]: [String; 3]) -> Option<bool> {
//!     // Yours goes here.
//!     let inputs = format!(r#"{{"public": {public}, "instance": {instance}, "witness": {witness}}}"#);
//!     Case::new(program, &inputs).ok()?.accepted()
//! }
//!
//! proptest!(|(case: Case)| {
//!     let inputs = [Domain::Public, Domain::Verifier, Domain::Prover].map(|domain| case.inputs(domain));
//!     prop_assume!(case.accepted().is_some());
//!     prop_assert_eq!(my_prover(&case.source(), inputs), case.accepted());
//! });
//! ```

#[cfg(feature = "cli")]
pub(crate) mod campaign;
mod case;
mod claim;
#[cfg(feature = "cli")]
pub(crate) mod corpus;
pub(crate) mod definitions;
pub(crate) mod derive;
#[cfg(feature = "cli")]
pub(crate) mod export;
pub(crate) mod front;
mod fuzzing;
pub(crate) mod generate;
pub(crate) mod halt;
pub(crate) mod inputs;
pub(crate) mod judgments;
#[cfg(test)]
mod library_tests;
mod meter;
pub(crate) mod pipeline;
mod rejection;
mod repair;
pub(crate) mod rule;
mod shrink;
mod sites;
pub(crate) mod syntax;
mod theorems;
pub(crate) mod verdict;
pub(crate) mod verify;
pub(crate) mod watch;

pub use case::Case;
pub use fuzzing::FuzzTarget;
pub use repair::{Repair, Rules};
pub use syntax::Domain;
pub use theorems::{Counterexample, Property};
