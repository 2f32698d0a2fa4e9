//! The limits on what is read and run. docs/limits.md lists them.
//!
//! They belong to the process, like its stack and its memory: the command sets them once, from its flags.

use crate::refusal::{Cause, Refusal, Span};
use std::sync::atomic::{AtomicU64, Ordering};

/// How deep terms may nest on a library caller's stack, which may be a test thread's 2 MiB.
pub(crate) const LIBRARY_NESTING: usize = 128;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Limit {
    Nesting,
    FileSize,
    Elements,
    IntegerBits,
    Steps,
    Gates,
    Derivation,
}

/// 0 stands for the default.
static CHOSEN: [AtomicU64; Limit::ALL.len()] = [const { AtomicU64::new(0) }; Limit::ALL.len()];

/// How far a long evaluation has got, for whoever shows that.
pub(crate) static STEPS_TAKEN: AtomicU64 = AtomicU64::new(0);

impl Limit {
    pub const ALL: [Limit; 7] = {
        use Limit::*;
        [Nesting, FileSize, Elements, IntegerBits, Steps, Gates, Derivation]
    };

    /// The flag, what it counts, and the default.
    const fn row(self) -> (&'static str, &'static str, u64) {
        match self {
            Limit::Nesting => ("max-nesting", "levels of nesting", 20_000),
            Limit::FileSize => ("max-file-size", "bytes in a file", 1 << 30),
            Limit::Elements => ("max-elements", "array elements", 50_000_000),
            Limit::IntegerBits => ("max-integer-bits", "bits in an integer", 65_536),
            Limit::Steps => ("max-steps", "steps", 200_000_000),
            Limit::Gates => ("max-gates", "gates", 30_000_000),
            Limit::Derivation => ("max-derivation", "terms and values in a derivation", 40_000_000),
        }
    }

    pub fn flag(self) -> &'static str {
        self.row().0
    }

    pub fn unit(self) -> &'static str {
        self.row().1
    }

    pub fn is_lowered(self) -> bool {
        self.get() < self.row().2
    }

    #[inline]
    pub fn get(self) -> u64 {
        match CHOSEN[self as usize].load(Ordering::Relaxed) {
            0 => self.row().2,
            chosen => chosen,
        }
    }

    pub fn size(self) -> usize {
        usize::try_from(self.get()).unwrap_or(usize::MAX)
    }

    pub fn set(self, value: u64) {
        CHOSEN[self as usize].store(value, Ordering::Relaxed);
    }

    /// Unless the user has set it.
    pub fn raise(self, value: u64) {
        let _ = CHOSEN[self as usize].compare_exchange(0, value, Ordering::Relaxed, Ordering::Relaxed);
    }

    /// Such as "the program needs more than 5 gates, which is the limit; --max-gates raises it".
    pub fn message(self, subject_and_verb: &str) -> String {
        let (limit, unit, flag) = (self.get(), self.unit(), self.flag());
        format!("{subject_and_verb} more than {limit} {unit}, which is the limit; --{flag} raises it")
    }

    #[cold]
    pub fn passed(self, span: Span, subject_and_verb: &str) -> Refusal {
        Refusal::new(Cause::Limit, span, self.message(subject_and_verb))
    }
}

/// The stack that terms as deep as the limit need. Only the part that is used takes memory.
pub(crate) fn stack() -> usize {
    Limit::Nesting.size().saturating_mul(13 << 10).max(16 << 20)
}

/// Runs `work` on a stack of that size. A loop's derivation is as deep as the loop is long.
pub(crate) fn on_deep_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(stack() / 2, stack(), work)
}

/// The most bytes of a program's text or of a peer's answer, which take some thirty times their size once
/// they are parsed: 64 MiB, or a sixteenth of a file if that is more, and never more than a file.
pub(crate) fn most_text() -> u64 {
    let file = Limit::FileSize.get();
    file.min(64 << 20).max(file / 16)
}

/// As [`Limit::message`], for [`most_text`].
pub(crate) fn too_long(subject_and_verb: &str, place: &str) -> String {
    let (most, flag) = (most_text(), Limit::FileSize.flag());
    let most = if most % (1 << 20) == 0 { format!("{} MiB", most >> 20) } else { format!("{most} bytes") };
    format!(
        "{subject_and_verb} more than {most}{place}, which is the limit; --{flag} raises it, to a sixteenth of a file"
    )
}

/// How many parts a type of ZK-SecreC may have. Sharing lets a short program describe a huge one.
pub(crate) const LARGEST_TYPE: usize = 1000;

pub(crate) fn check_text(text: &str) -> Result<(), Refusal> {
    if text.len() as u64 > most_text() {
        return Err(Refusal::unplaced(Cause::Limit, too_long("the program has", "")));
    }
    Ok(())
}

/// A text of short tokens takes far more than thirty times its size, so tokens have a limit too.
pub(crate) fn check_tokens(text: &str, count: impl FnOnce() -> usize) -> Result<(), Refusal> {
    let (most, flag) = (7_000_000 * (Limit::FileSize.size() >> 30).max(1), Limit::FileSize.flag());
    if text.len() > most && count() > most {
        let message = format!(
            "the program has more than {most} tokens, which is the limit; --{flag} raises it, for each GiB"
        );
        return Err(Refusal::unplaced(Cause::Limit, message));
    }
    Ok(())
}

/// A modulus has an eighth of an integer's bits, or 8,192 if that is more: to test a prime takes cubic time.
pub(crate) fn check_modulus(bits: u64) -> Result<(), String> {
    let (most, flag) = ((Limit::IntegerBits.get() / 8).max(8192), Limit::IntegerBits.flag());
    if bits > most {
        return Err(format!(
            "a modulus has more than {most} bits, which is the limit; --{flag} raises it, to an eighth of an integer"
        ));
    }
    Ok(())
}
