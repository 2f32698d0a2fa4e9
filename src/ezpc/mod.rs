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

#[cfg(feature = "cli")]
mod commands;
pub mod derive;
pub mod equiv;
mod export;
mod front;
pub mod generate;
pub mod judgments;
mod language;
pub mod lower;
#[cfg(all(feature = "cli", unix))]
mod peers;
mod pipeline;
pub mod syntax;
mod theorems;
mod verify;

pub use judgments::{Draft, Ezpc, Repair, Rules};
pub use language::{Counterexample, FuzzFailure, FuzzTarget};
pub use pipeline::Case;
pub use syntax::{Const, Party};
pub use theorems::Property;
