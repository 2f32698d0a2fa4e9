//! Wires, gates and shares (Figures 9 and 12).
//!
//! ```
//! use refsem::ezpc::judgments::{Setting, evaluate_circuit};
//! use refsem::ezpc::syntax::circuit::{Circuit, Gate, Wire, Wires};
//! use refsem::ezpc::syntax::{Base, Const, Inputs, Op, Party, Sharing};
//!
//! let [x, square] = [Wire(0), Wire(1)];
//! let circuit = Circuit::new(vec![
//!     Gate::Input(Party::One, Base::Uint, Sharing::Arithmetic, x),
//!     Gate::Binary(Op::Mult, x, x, square),
//!     Gate::Out(square),
//! ]);
//! let inputs = Inputs::new(vec![Const::Uint(7)], Vec::new());
//! let run = evaluate_circuit(Setting::default(), &Wires::default(), &circuit, &inputs)?;
//! assert_eq!(run.outputs, [Const::Uint(49)]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use super::{Base, Const, Op, Operator, Party, Sharing};
use serde::{Deserialize, Serialize};
use std::fmt;

/// `κ`. It displays as a gate to a line.
///
/// [`evaluate_circuit`](crate::ezpc::judgments::evaluate_circuit) has an example.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Circuit {
    /// In the order of evaluation.
    #[serde(rename = "circuit")]
    pub gates: Vec<Gate>,
    /// The command's JSON has these beside it.
    #[serde(default, skip_serializing)]
    warnings: serde::de::IgnoredAny,
}

impl Circuit {
    /// The sequence of these gates.
    pub fn new(gates: Vec<Gate>) -> Circuit {
        Circuit { gates, warnings: Default::default() }
    }
}

/// `r`: the range of wires that carries one value, by its number.
///
/// [`Gate`] has an example.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Wire(pub u32);

/// `w̃`: a base value of the target.
///
/// [`evaluate_circuit`](crate::ezpc::judgments::evaluate_circuit) has an example.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged, expecting = "a constant or a wire")]
#[non_exhaustive]
pub enum Operand {
    /// A public value.
    Const(Const),
    /// A secret one.
    Wire(Wire),
}

/// A gate. The last wire of each but `Out` is the one that it writes.
///
/// ```
/// use refsem::ezpc::syntax::circuit::{Gate, Wire};
/// use refsem::ezpc::syntax::{Op, Sharing};
///
/// let gate = Gate::Binary(Op::Gt, Wire(0), Wire(1), Wire(2));
/// assert_eq!(gate.to_string(), "Gt(r0, r1, r2)");
/// assert!(gate.reads().eq([Wire(0), Wire(1)]));
/// assert_eq!(gate.writes(), Some((Wire(2), Sharing::Boolean)));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Gate {
    /// `⊕(r₁, r₂, r₃)`, `⊗(r₁, r₂, r₃)` or `Gt(r₁, r₂, r₃)`
    Binary(Op, Wire, Wire, Wire),
    /// `Mux(r, r₁, r₂, r₃)`, which gives `r₁` if `r` is true.
    Mux(Wire, Wire, Wire, Wire),
    /// `w̃ ▷_m r`
    Coerce(Operand, Sharing, Wire),
    /// `Inp_i ▷_m r`
    Input(Party, Base, Sharing, Wire),
    /// `Out(r)`
    Out(Wire),
    /// `⊕_m`, by the extension's table.
    Table(Operator, Sharing, Wire, Wire, Wire),
}

/// `ρ̂₁[r]` and `ρ̂₂[r]`, with the label and the base type that `r` was written with.
///
/// [`decode`](crate::ezpc::judgments::decode) has an example.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Shares {
    /// Party 1's share.
    #[serde(with = "super::decimal")]
    pub b1: u64,
    /// Party 2's share.
    #[serde(with = "super::decimal")]
    pub b2: u64,
    /// `m`
    pub label: Sharing,
    /// `σ`
    pub base: Base,
}

/// `ρ̂₁, ρ̂₂`: both parties' shares of every written wire.
///
/// [`decode`](crate::ezpc::judgments::decode) has an example.
#[derive(Clone, Debug, Default)]
pub struct Wires(Vec<Option<Shares>>);

/// `next_range()`
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Ranges(u32);

impl Ranges {
    /// Those that come after all of these.
    pub(crate) fn after(wires: impl Iterator<Item = Wire>) -> Ranges {
        Ranges(wires.map(|r| r.0 + 1).max().unwrap_or(0))
    }

    pub(crate) fn next_range(&mut self) -> Wire {
        let r = Wire(self.0);
        self.0 += 1;
        r
    }
}

impl Wires {
    /// `ρ̂₁[r], ρ̂₂[r]`
    pub fn get(&self, r: Wire) -> Option<Shares> {
        self.0.get(r.0 as usize).copied().flatten()
    }

    pub(crate) fn bind(&mut self, r: Wire, shares: Shares) {
        let index = r.0 as usize;
        if index < self.0.len() {
            self.0[index] = Some(shares);
        } else {
            self.0.resize(index, None);
            self.0.push(Some(shares));
        }
    }

    /// One more than the highest wire that is written.
    pub(crate) fn span(&self) -> usize {
        self.0.len()
    }

    /// Makes room for so many more.
    pub(crate) fn reserve(&mut self, wires: usize) {
        self.0.reserve_exact(wires);
    }

    /// The written wires, in the order of their numbers.
    pub fn iter(&self) -> impl Iterator<Item = (Wire, Shares)> {
        (0..).map(Wire).zip(&self.0).filter_map(|(r, shares)| Some((r, (*shares)?)))
    }
}

impl Gate {
    /// The wires that the gate reads.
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

impl Operand {
    /// `r`, if it is one.
    pub fn wire(self) -> Option<Wire> {
        if let Operand::Wire(r) = self { Some(r) } else { None }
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
