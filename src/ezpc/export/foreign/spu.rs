//! SecretFlow's SPU, which compiles functions of JAX. A loop or a branch is a function of the variables that it changes.

use super::{Mode, Spelling, infix, listed, literal_of, operators_without};
use crate::ezpc::lower::{Effect, Expression, Form, Function, Scalar, Statement, Table, Variable};
use crate::ezpc::syntax::Operator::{self, Pow, Ushr};
use crate::ezpc::syntax::Width;

pub(super) fn modes() -> Vec<Mode> {
    let table = Table {
        operators: operators_without(&[Ushr]),
        literal_operand: vec![Pow],
        overflow: Effect::Undefined,
        zero_divisor: Effect::Undefined,
        wide_shift: Effect::Undefined,
        runs_both_branches: true,
        exact_bits: Some(Width::clamped(63)),
        ..Table::default()
    };
    ["aby3", "semi2k"].map(|name| Mode { name, table: table.clone(), print }).into()
}

struct Jax;

fn dtype(scalar: Scalar) -> String {
    match scalar {
        Scalar::Bool => "jnp.bool_".to_owned(),
        Scalar::Unsigned(width) => format!("jnp.uint{}", width.bits()),
        Scalar::Signed(width) => format!("jnp.int{}", width.bits()),
    }
}

fn print(function: &Function, _: &str) -> String {
    let parameters = listed(
        function.parameters.iter().map(|x| format!("{}: {}", x.variable.name, dtype(x.variable.ty.scalar))),
    );
    let imports = "import jax.numpy as jnp\nfrom jax import lax\n\n";
    super::text(&Jax, &format!("{imports}\ndef main({parameters}):\n    @0\n    return [#0]"), function)
}

impl Spelling for Jax {
    const IS_PYTHON: bool = true;

    fn expression(&self, e: &Expression) -> String {
        let own = dtype(e.ty.scalar);
        match &e.form {
            Form::Literal(c) => {
                let value = c.number();
                e.ty.length.map_or(format!("{own}({value})"), |n| format!("jnp.full({n}, {value}, {own})"))
            }
            Form::Variable(x) => x.clone(),
            Form::Element(x, index) => format!("{x}{}", subscript(index)),
            Form::Not(_) => "~$0".to_owned(),
            Form::Negate(_) => "-$0".to_owned(),
            Form::Binary(op, e1, e2) => match (op, literal_of(e2)) {
                // Python's own round down.
                (Operator::Div | Operator::Rem, _) => format!("lax.{op}(#0,¶#1)"),
                (Pow, Some(exponent)) => format!("$0 ** {exponent}"),
                _ if e1.ty != e2.ty => infix(*op).replace("$1", &format!("$1.astype({own})")),
                _ => infix(*op),
            },
            Form::Cast(_) => format!("$0.astype({own})"),
            Form::Select(..) => "jnp.where(#0,¶#1,¶#2)".to_owned(),
        }
    }

    fn statement(&self, s: &Statement) -> String {
        let state = |writes: &[Variable]| format!("[{}]", listed(writes.iter().map(|x| &x.name)));
        let function = |head: &str, state: &str, nth: usize| {
            format!("def {head}state):\n    {state} = state\n    @{nth}\n    return {state}\n")
        };
        match s {
            Statement::Let { variable, .. } | Statement::Assign { variable, index: None, .. } => {
                format!("{} = #0", variable.name)
            }
            Statement::Assign { variable, index: Some(index), .. } => {
                format!("{0} = {0}.at{1}.set(#1)", variable.name, subscript(index))
            }
            Statement::For { counter, start, end, writes, .. } => {
                let (state, bounds) =
                    (state(writes), listed([start, end].map(|n| format!("jnp.uint32({n})"))));
                let body = function(&format!("body({}, ", counter.name), &state, 0);
                format!("{body}{state} = lax.fori_loop({bounds}, body, {state})")
            }
            Statement::If { writes, .. } => {
                let state = state(writes);
                let (yes, no) = (function("yes(", &state, 0), function("no(", &state, 1));
                format!("{yes}{no}{state} = lax.cond(#0, yes, no, {state})")
            }
        }
    }
}

fn subscript(index: &Expression) -> String {
    literal_of(index).map_or("[#0]".to_owned(), |c| format!("[{c}]"))
}
