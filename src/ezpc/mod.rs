//! The EzPC calculus: well-typed cases, the rules that they are judged by, and the theorems.
//!
//! To test your own compiler, draw a [`Case`] from `arbitrary`, proptest or quickcheck, run its
//! [source](Case::source) on its [inputs](Case::inputs), and compare with its [outputs](Case::outputs).
//!
//! ```
//! use proptest::prelude::*;
//! use refsem::ezpc::{Case, Const, Party};
//!
//! fn my_compiler(program: &str, bits: u32, party1: &[Const], party2: &[Const]) -> Option<Vec<Const>> {
//!     // Yours goes here.
//!     Case::new(program, bits, party1, party2).ok()?.outputs()
//! }
//!
//! proptest!(|(case: Case)| {
//!     let (party1, party2) = (case.inputs(Party::One), case.inputs(Party::Two));
//!     prop_assert_eq!(my_compiler(&case.source(), case.bits(), party1, party2), case.outputs());
//! });
//! ```

mod bounds;
#[cfg(feature = "cli")]
pub(crate) mod bristol;
#[cfg(feature = "cli")]
pub(crate) mod campaign;
mod case;
mod choosers;
pub(crate) mod claim;
#[cfg(feature = "cli")]
pub(crate) mod corpus;
pub(crate) mod derive;
pub(crate) mod dot;
mod fuzzing;
pub(crate) mod generate;
pub(crate) mod inputs;
mod judgments;
pub(crate) mod limits;
pub(crate) mod pipeline;
mod rejection;
mod repair;
pub(crate) mod rule;
mod shares;
mod shrink;
#[cfg(feature = "cli")]
pub(crate) mod stats;
pub(crate) mod stuck;
pub(crate) mod subject;
pub(crate) mod surface;
pub(crate) mod syntax;
mod theorems;
pub(crate) mod verify;

pub use case::Case;
pub use fuzzing::{FuzzFailure, FuzzTarget};
pub use repair::{Draft, Repair, Rules};
pub use syntax::{Const, Party};
pub use theorems::{Counterexample, Property};
