//! Circuits and programs for other tools.

pub(crate) mod bristol;
pub(crate) mod dot;
pub(crate) mod ezpc;
pub(crate) mod foreign;
pub(crate) mod stats;
pub(crate) mod term;
