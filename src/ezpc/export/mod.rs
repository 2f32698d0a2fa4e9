//! Circuits and programs for other tools.

pub(crate) mod bristol;
#[cfg(feature = "cli")]
pub(crate) mod dot;
#[cfg(feature = "cli")]
pub(crate) mod ezpc;
#[cfg(feature = "cli")]
pub(crate) mod foreign;
#[cfg(feature = "cli")]
pub(crate) mod stats;
#[cfg(feature = "cli")]
pub(crate) mod term;
