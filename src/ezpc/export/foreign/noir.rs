//! Noir, a language for zero-knowledge proofs. It compiles constrained functions to ACIR, and unconstrained ones to Brillig.

use super::rust_like::RustLike;
use super::{Mode, operators_without};
use crate::ezpc::lower::{Effect, Function, Scalar, Table};
use crate::ezpc::syntax::Const;
use crate::ezpc::syntax::Operator::{Pow, Ushr};

const CURRENT: RustLike = RustLike {
    literal: |c, ty| format!("{c}_{ty}"),
    index: "u32",
    count: None,
    bound_suffix: "",
    block_end: ";",
};

fn modes_with(wide_shift: Effect, print: fn(&Function, &str) -> String) -> Vec<Mode> {
    let table = Table {
        operators: operators_without(&[Pow, Ushr]),
        overflow: Effect::Traps,
        zero_divisor: Effect::Traps,
        wide_shift,
        ..Table::default()
    };
    ["constrained", "unconstrained"].map(|name| Mode { name, table: table.clone(), print }).into()
}

fn marks(mode: &str) -> [&str; 2] {
    [if mode == "unconstrained" { "unconstrained " } else { "" }, "pub "]
}

pub(super) fn modes() -> Vec<Mode> {
    modes_with(Effect::Traps, |function, mode| CURRENT.text(function, marks(mode), ""))
}

/// For releases such as 1.0.0-beta.3, in which a literal has no suffix and a shift's count is a `u8`. What a
/// wide shift does changed several times in those.
pub(crate) fn older_noir() -> Vec<Mode> {
    fn literal(c: Const, ty: Scalar) -> String {
        if c.number() < 0 { format!("({{ let k: {ty} = {c}; k }})") } else { format!("({c} as {ty})") }
    }
    modes_with(Effect::Undefined, |function, mode| {
        RustLike { literal, count: Some("u8"), ..CURRENT }.text(function, marks(mode), "")
    })
}
