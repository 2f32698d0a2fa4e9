//! Ctrl-C and termination signals, as a flag that long work looks at.

use std::sync::atomic::{AtomicUsize, Ordering};

static INTERRUPTS: AtomicUsize = AtomicUsize::new(0);

pub(crate) fn interrupted() -> bool {
    INTERRUPTS.load(Ordering::Relaxed) > 0
}

/// What repeated interrupts do.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Insistence {
    ThirdExits,
    /// Child processes would be left running.
    NeverExits,
}

/// Where no handler can be set, Ctrl-C ends the process at once.
pub(crate) fn catch(insistence: Insistence) {
    let _ = ctrlc::set_handler(move || {
        if INTERRUPTS.fetch_add(1, Ordering::Relaxed) >= 2 && insistence == Insistence::ThirdExits {
            std::process::exit(130);
        }
    });
}
