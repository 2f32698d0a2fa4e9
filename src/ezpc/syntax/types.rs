//! Types, labels and parties (Figures 1 and 6).

use super::Width;
use crate::named::named;
use serde::{Deserialize, Serialize};
use std::fmt;

/// `σ`
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Base {
    Uint,
    Bool,
    /// The extension's integers, whose widths are their own.
    Int32,
    Uint32,
    Int64,
    Uint64,
}

/// `m`: how a secret is split between the parties.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Sharing {
    Arithmetic,
    Boolean,
}

/// `ℓ`
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Label {
    Public,
    Secret(Sharing),
}

/// `ψ`: `σ` or `σ[n]`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Shape {
    pub base: Base,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub length: Option<u32>,
}

/// `τ`: `σ^ℓ` or `σ^ℓ[n]`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Type {
    pub base: Base,
    pub label: Label,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub length: Option<u32>,
}

/// One of the two parties.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Party {
    /// The party of `input(1, …)`.
    One,
    /// The party of `input(2, …)`.
    Two,
}

impl Base {
    pub const ALL: &[Base] = &[Base::Uint, Base::Bool, Base::Int32, Base::Uint32, Base::Int64, Base::Uint64];
    /// Those of Figure 1.
    pub const FIGURES: &[Base] = &[Base::Uint, Base::Bool];

    pub fn name(self) -> &'static str {
        match self {
            Base::Uint => "uint",
            Base::Bool => "bool",
            Base::Int32 => "int32",
            Base::Uint32 => "uint32",
            Base::Int64 => "int64",
            Base::Uint64 => "uint64",
        }
    }

    /// The width of its shares, and of an integer, where `uint` has the width `of_uint`.
    pub fn width(self, of_uint: Width) -> Width {
        match self {
            Base::Uint | Base::Bool => of_uint,
            Base::Int32 | Base::Uint32 => Width::HALF_WORD,
            Base::Int64 | Base::Uint64 => Width::WORD,
        }
    }

    pub fn is_signed(self) -> bool {
        matches!(self, Base::Int32 | Base::Int64)
    }

    /// `σ^ℓ`
    pub fn at(self, label: Label) -> Type {
        Type { base: self, label, length: None }
    }

    pub fn scalar(self) -> Shape {
        Shape { base: self, length: None }
    }
}

impl Sharing {
    pub const ALL: &[Sharing] = &[Sharing::Arithmetic, Sharing::Boolean];

    pub fn name(self) -> &'static str {
        Label::Secret(self).name()
    }
}

impl Label {
    pub const P: Label = Label::Public;
    pub const A: Label = Label::Secret(Sharing::Arithmetic);
    pub const B: Label = Label::Secret(Sharing::Boolean);
    pub const ALL: &[Label] = &[Label::P, Label::A, Label::B];

    pub fn name(self) -> &'static str {
        match self {
            Label::P => "P",
            Label::A => "A",
            Label::B => "B",
        }
    }

    pub fn sharing(self) -> Option<Sharing> {
        match self {
            Label::Public => None,
            Label::Secret(m) => Some(m),
        }
    }

    pub fn is_secret(self) -> bool {
        self != Label::Public
    }
}

impl Shape {
    pub fn at(self, label: Label) -> Type {
        Type { base: self.base, label, length: self.length }
    }
}

impl Type {
    pub fn shape(self) -> Shape {
        Shape { base: self.base, length: self.length }
    }

    /// `σ^ℓ` of `σ^ℓ[n]`.
    pub fn element(self) -> Type {
        self.base.at(self.label)
    }

    pub fn is_scalar(self) -> bool {
        self.length.is_none()
    }
}

impl Party {
    pub(crate) const ALL: &[Party] = &[Party::One, Party::Two];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Party::One => "1",
            Party::Two => "2",
        }
    }
}

named!(Base, "base type");
named!(Sharing, "secret label");
named!(Label, "label");
named!(Party, "party");

/// As a declaration writes it.
impl fmt::Display for Shape {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}", self.base)?;
        self.length.map_or(Ok(()), |n| write!(f, "[{n}]"))
    }
}

/// As a declaration writes it.
impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}@{}", self.base, self.label)?;
        self.length.map_or(Ok(()), |n| write!(f, "[{n}]"))
    }
}
