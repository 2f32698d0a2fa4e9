//! Wires, gates and shares (Figures 9 and 12). A circuit `κ` is a vector of gates.

use super::{Base, Const, Op, Operator, Party, Sharing};
use serde::{Deserialize, Serialize};
use std::fmt;

/// `r`: the range of wires that carries one value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub(crate) struct Wire(pub u32);

/// `w̃`
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged, expecting = "a constant or a wire")]
pub(crate) enum Operand {
    Const(Const),
    Wire(Wire),
}

/// The last wire of each gate but `Out` is the one that it writes.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Gate {
    /// `⊕`, `⊗` and `Gt`
    Binary(Op, Wire, Wire, Wire),
    Mux(Wire, Wire, Wire, Wire),
    Coerce(Operand, Sharing, Wire),
    Input(Party, Base, Sharing, Wire),
    Out(Wire),
    /// `⊕_m`, by the extension's table.
    Table(Operator, Sharing, Wire, Wire, Wire),
}

/// `ρ̂₁[r]` and `ρ̂₂[r]`, with the label and the base type that `r` was written with.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Shares {
    #[serde(with = "super::decimal")]
    pub b1: u64,
    #[serde(with = "super::decimal")]
    pub b2: u64,
    pub label: Sharing,
    pub base: Base,
}

/// `ρ̂₁, ρ̂₂`: both parties' shares of every written wire.
#[derive(Clone, Debug, Default)]
pub(crate) struct Wires(Vec<Option<Shares>>);

/// `next_range()`
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Ranges(u32);

impl Ranges {
    pub fn next_range(&mut self) -> Wire {
        let r = Wire(self.0);
        self.0 += 1;
        r
    }
}

impl Wires {
    pub fn get(&self, r: Wire) -> Option<Shares> {
        self.0.get(r.0 as usize).copied().flatten()
    }

    pub fn bind(&mut self, r: Wire, shares: Shares) {
        let index = r.0 as usize;
        if index < self.0.len() {
            self.0[index] = Some(shares);
        } else {
            self.0.resize(index, None);
            self.0.push(Some(shares));
        }
    }

    /// Makes room for so many more.
    pub fn reserve(&mut self, wires: usize) {
        self.0.reserve_exact(wires);
    }

    pub fn iter(&self) -> impl Iterator<Item = (Wire, Shares)> {
        (0..).map(Wire).zip(&self.0).filter_map(|(r, shares)| Some((r, (*shares)?)))
    }
}

impl Gate {
    pub fn reads(self) -> impl Iterator<Item = Wire> {
        let wires = match self {
            Gate::Binary(_, r1, r2, _) | Gate::Table(_, _, r1, r2, _) => [Some(r1), Some(r2), None],
            Gate::Mux(r, r1, r2, _) => [Some(r), Some(r1), Some(r2)],
            Gate::Coerce(Operand::Wire(r), ..) | Gate::Out(r) => [Some(r), None, None],
            Gate::Coerce(Operand::Const(_), ..) | Gate::Input(..) => [None, None, None],
        };
        wires.into_iter().flatten()
    }

    /// The wire that the gate writes, and in which sharing.
    pub fn writes(self) -> Option<(Wire, Sharing)> {
        match self {
            Gate::Binary(op, _, _, r) => Some((r, op.sharing())),
            Gate::Mux(.., r) => Some((r, Sharing::Boolean)),
            Gate::Coerce(_, m, r) | Gate::Input(_, _, m, r) | Gate::Table(_, m, _, _, r) => Some((r, m)),
            Gate::Out(_) => None,
        }
    }
}

impl From<Const> for Operand {
    fn from(c: Const) -> Self {
        Operand::Const(c)
    }
}

impl fmt::Display for Wire {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "r{}", self.0)
    }
}

impl fmt::Display for Operand {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Operand::Const(c) => c.fmt(f),
            Operand::Wire(r) => r.fmt(f),
        }
    }
}

impl From<Wire> for String {
    fn from(r: Wire) -> String {
        r.to_string()
    }
}

impl TryFrom<String> for Wire {
    type Error = String;

    fn try_from(text: String) -> Result<Wire, String> {
        let number = text.strip_prefix('r').and_then(|digits| digits.parse().ok());
        number.map(Wire).ok_or_else(|| format!("`{text}` is no wire: expected `r0`, `r1`, …"))
    }
}
