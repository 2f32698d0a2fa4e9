//! Constants, the width of `uint`, and arithmetic in the clear.

use super::{Base, Sharing};
use crate::named::named;
use serde::de::{Error, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use std::fmt;
use std::num::IntErrorKind;
use std::str::FromStr;

/// A constant `c`: an input, an output or a literal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Const {
    /// A `uint`, below `2^bits`.
    Uint(u64),
    /// A `bool`.
    Bool(bool),
}

impl Const {
    /// `δ(c)`
    pub(crate) fn base(self) -> Base {
        match self {
            Const::Uint(_) => Base::Uint,
            Const::Bool(_) => Base::Bool,
        }
    }

    /// `default(σ)`
    pub(crate) fn zero(base: Base) -> Const {
        match base {
            Base::Uint => Const::Uint(0),
            Base::Bool => Const::Bool(false),
        }
    }

    /// The number that stands for this constant in a share.
    pub(crate) fn word(self) -> u64 {
        match self {
            Const::Uint(n) => n,
            Const::Bool(b) => b.into(),
        }
    }
}

/// The number of bits of a `uint`, from 1 to 64.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(try_from = "u32", into = "u32")]
pub(crate) struct Width(u32);

impl Width {
    pub const ONE: Width = Width(1);
    pub const TWO: Width = Width(2);
    pub const WORD: Width = Width(64);

    /// The width nearest to `bits`.
    pub fn clamped(bits: u32) -> Width {
        Width(bits.clamp(1, 64))
    }

    pub fn bits(self) -> u32 {
        self.0
    }

    /// The largest `uint`, and so the mask of a `uint`'s bits.
    pub fn largest(self) -> u64 {
        u64::MAX >> (64 - self.0)
    }

    pub fn holds(self, c: Const) -> bool {
        c.word() <= self.largest()
    }
}

impl Default for Width {
    fn default() -> Self {
        Width(32)
    }
}

impl TryFrom<u32> for Width {
    type Error = String;

    fn try_from(bits: u32) -> Result<Self, String> {
        if (1..=64).contains(&bits) {
            Ok(Width(bits))
        } else {
            Err(format!("a width is 1 to 64 bits, not {bits}"))
        }
    }
}

impl From<Width> for u32 {
    fn from(width: Width) -> u32 {
        width.0
    }
}

/// `1 bit`, `32 bits`
impl fmt::Display for Width {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{} bit{}", self.0, if self.0 == 1 { "" } else { "s" })
    }
}

/// A binary operator on `uint`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Op {
    Add,
    Mult,
    Gt,
}

impl Op {
    pub const ALL: &[Op] = &[Op::Add, Op::Mult, Op::Gt];

    pub fn name(self) -> &'static str {
        match self {
            Op::Add => "+",
            Op::Mult => "*",
            Op::Gt => ">",
        }
    }

    /// Higher binds tighter.
    pub fn precedence(self) -> u8 {
        match self {
            Op::Gt => 1,
            Op::Add => 2,
            Op::Mult => 3,
        }
    }

    pub fn result(self) -> Base {
        match self {
            Op::Add | Op::Mult => Base::Uint,
            Op::Gt => Base::Bool,
        }
    }

    /// The one sharing in which the operator has a gate.
    pub fn sharing(self) -> Sharing {
        match self {
            Op::Add | Op::Mult => Sharing::Arithmetic,
            Op::Gt => Sharing::Boolean,
        }
    }

    /// Arithmetic in the clear. The gates do their own, so that a fault here cannot cancel out.
    pub fn apply(self, width: Width, n1: u64, n2: u64) -> Const {
        match self {
            Op::Add => Const::Uint(n1.wrapping_add(n2) & width.largest()),
            Op::Mult => Const::Uint(n1.wrapping_mul(n2) & width.largest()),
            Op::Gt => Const::Bool(n1 > n2),
        }
    }
}

named!(Op, "operator");

impl fmt::Display for Const {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Const::Uint(n) => n.fmt(f),
            Const::Bool(b) => b.fmt(f),
        }
    }
}

/// Reads `true`, `false`, `⊤`, `⊥`, a decimal number or a `0x` number.
impl FromStr for Const {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let number = match text.trim() {
            "true" | "⊤" => return Ok(Const::Bool(true)),
            "false" | "⊥" => return Ok(Const::Bool(false)),
            number => number,
        };
        let hex = number.strip_prefix("0x").or_else(|| number.strip_prefix("0X"));
        let (digits, radix) = hex.map_or((number, 10), |digits| (digits, 16));
        match u64::from_str_radix(digits, radix) {
            Ok(n) if !digits.starts_with('+') => Ok(Const::Uint(n)),
            Err(error) if *error.kind() == IntErrorKind::PosOverflow => {
                Err(format!("`{number}` does not fit any `uint`: the widest has 64 bits"))
            }
            _ => Err(format!(
                "`{number}` is not `true`, `false` or a whole number from 0 up, in decimal or after `0x`"
            )),
        }
    }
}

/// An integer is a decimal string, since many readers of JSON round numbers above 2^53.
impl Serialize for Const {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Const::Uint(n) => serializer.collect_str(n),
            Const::Bool(b) => serializer.serialize_bool(*b),
        }
    }
}

impl<'de> Deserialize<'de> for Const {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(ConstVisitor)
    }
}

struct ConstVisitor;

impl Visitor<'_> for ConstVisitor {
    type Value = Const;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a boolean, or a whole number from 0 to 2^64 - 1")
    }

    fn visit_bool<E: Error>(self, b: bool) -> Result<Const, E> {
        Ok(Const::Bool(b))
    }

    fn visit_u64<E: Error>(self, n: u64) -> Result<Const, E> {
        Ok(Const::Uint(n))
    }

    fn visit_str<E: Error>(self, text: &str) -> Result<Const, E> {
        text.parse().map_err(E::custom)
    }
}

/// For `#[serde(with)]`: a `u64` written as a `uint` is.
pub(crate) mod decimal {
    use super::*;

    pub fn serialize<S: Serializer>(n: &u64, serializer: S) -> Result<S::Ok, S::Error> {
        Const::Uint(*n).serialize(serializer)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<u64, D::Error> {
        match Const::deserialize(deserializer)? {
            Const::Uint(n) => Ok(n),
            Const::Bool(b) => Err(D::Error::custom(format!("expected a number, found `{b}`"))),
        }
    }
}
