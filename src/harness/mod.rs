//! Campaigns, their reports, and the shrinking loop. Knows no language.

#[cfg(feature = "cli")]
pub(crate) mod campaign;
#[cfg(feature = "cli")]
pub(crate) mod corpus;
pub(crate) mod coverage;
#[cfg(feature = "cli")]
pub(crate) mod interrupt;
mod oracle;
#[cfg(feature = "cli")]
pub(crate) mod report;
mod shrink;
mod strategy;

pub(crate) use oracle::{Odometer, Oracle, case_bytes, seeded_bytes};
pub(crate) use shrink::{Shrink, shrink, shrink_in_batches};
pub(crate) use strategy::{FromBytes, generators};
