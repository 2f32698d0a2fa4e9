//! Garble, a language for garbled circuits.

use super::rust_like::RustLike;
use super::{Mode, operators_without};
use crate::ezpc::lower::{Effect, Function, Table};
use crate::ezpc::syntax::Operator::{Pow, Ushr};

pub(super) fn modes() -> Vec<Mode> {
    let table = Table {
        operators: operators_without(&[Pow, Ushr]),
        overflow: Effect::Traps,
        zero_divisor: Effect::Traps,
        wide_shift: Effect::Traps,
        ..Table::default()
    };
    vec![Mode { name: "circuit", table, print }]
}

fn print(function: &Function, _: &str) -> String {
    let spelling = RustLike {
        literal: |c, ty| format!("{c}{ty}"),
        index: "usize",
        count: Some("u8"),
        bound_suffix: "u32",
        block_end: "",
    };
    // A circuit must have a party.
    spelling.text(function, ["pub ", ""], "_unused: bool")
}
