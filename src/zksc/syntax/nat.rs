//! `ℕ`: numbers of any size, with a fast path for those that fit a word.

use crate::abridge::abridged;
use crate::limits::Limit;
use num_bigint::BigUint;
use num_integer::Integer;
use serde::{Deserialize, Serialize};
use std::borrow::Cow;
use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

/// `Big` never holds a number that fits a word, so the derived equality and order are the numbers'.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub(crate) enum Nat {
    Word(u64),
    Big(Arc<BigUint>),
}

impl Nat {
    pub const ZERO: Nat = Nat::Word(0);
    pub const ONE: Nat = Nat::Word(1);

    pub fn big(&self) -> Cow<'_, BigUint> {
        match self {
            Nat::Word(n) => Cow::Owned((*n).into()),
            Nat::Big(n) => Cow::Borrowed(n),
        }
    }

    pub fn index(&self) -> Option<usize> {
        match self {
            Nat::Word(n) => usize::try_from(*n).ok(),
            Nat::Big(_) => None,
        }
    }

    pub fn bits(&self) -> u64 {
        match self {
            Nat::Word(n) => (u64::BITS - n.leading_zeros()).into(),
            Nat::Big(n) => n.bits(),
        }
    }

    pub fn is_zero(&self) -> bool {
        matches!(self, Nat::Word(0))
    }

    #[inline]
    pub fn plus(&self, other: &Nat) -> Nat {
        match (self, other) {
            (Nat::Word(a), Nat::Word(b)) => (u128::from(*a) + u128::from(*b)).into(),
            _ => (&*self.big() + &*other.big()).into(),
        }
    }

    /// `None` below zero.
    #[inline]
    pub fn minus(&self, other: &Nat) -> Option<Nat> {
        match (self, other) {
            (Nat::Word(a), Nat::Word(b)) => a.checked_sub(*b).map(Nat::Word),
            _ => (self >= other).then(|| (&*self.big() - &*other.big()).into()),
        }
    }

    #[inline]
    pub fn times(&self, other: &Nat) -> Nat {
        match (self, other) {
            (Nat::Word(a), Nat::Word(b)) => (u128::from(*a) * u128::from(*b)).into(),
            _ => (&*self.big() * &*other.big()).into(),
        }
    }

    /// The quotient and the remainder, or `None` for a division by zero.
    #[inline]
    pub fn divided(&self, divisor: &Nat) -> Option<(Nat, Nat)> {
        match (self, divisor) {
            (_, Nat::Word(0)) => None,
            (Nat::Word(a), Nat::Word(b)) => Some((Nat::Word(a / b), Nat::Word(a % b))),
            _ => {
                let (quotient, remainder) = self.big().div_rem(&divisor.big());
                Some((quotient.into(), remainder.into()))
            }
        }
    }
}

impl From<BigUint> for Nat {
    fn from(n: BigUint) -> Nat {
        u64::try_from(&n).map_or_else(|_| Nat::Big(Arc::new(n)), Nat::Word)
    }
}

impl From<u128> for Nat {
    #[inline]
    fn from(n: u128) -> Nat {
        u64::try_from(n).map_or_else(|_| Nat::Big(Arc::new(n.into())), Nat::Word)
    }
}

impl From<usize> for Nat {
    fn from(n: usize) -> Nat {
        Nat::Word(n as u64)
    }
}

/// Decimal, or hexadecimal after `0x`.
impl FromStr for Nat {
    type Err = String;

    fn from_str(text: &str) -> Result<Nat, String> {
        let hexadecimal = text.strip_prefix("0x").or(text.strip_prefix("0X"));
        let (digits, radix) = hexadecimal.map_or((text, 10), |digits| (digits, 16));
        if digits.is_empty() || !digits.chars().all(|digit| digit.is_digit(radix)) {
            return Err(format!("`{}` is not a whole number from 0 up", abridged(text, 40).escape_debug()));
        }
        // A digit has over three bits. This is looked at first, since reading takes quadratic time.
        let may_fit = digits.trim_start_matches('0').len() as u64 <= Limit::IntegerBits.get() / 3 + 1;
        let read = || BigUint::parse_bytes(digits.as_bytes(), radix).map(Nat::from);
        (u64::from_str_radix(digits, radix).ok().map(Nat::Word))
            .or_else(|| may_fit.then(read).flatten())
            .filter(|n| n.bits() <= Limit::IntegerBits.get())
            .ok_or_else(|| Limit::IntegerBits.message("this has"))
    }
}

impl fmt::Display for Nat {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Nat::Word(n) => n.fmt(f),
            Nat::Big(n) => n.fmt(f),
        }
    }
}

impl TryFrom<String> for Nat {
    type Error = String;

    fn try_from(text: String) -> Result<Nat, String> {
        text.parse()
    }
}

impl From<Nat> for String {
    fn from(n: Nat) -> String {
        n.to_string()
    }
}
