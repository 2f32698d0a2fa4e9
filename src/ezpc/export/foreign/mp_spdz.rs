//! MP-SPDZ, whose programs are Python that emits bytecode. Variables are secret registers and arrays. What is made of
//! counters and small literals alone is clear, and only that can be the guard of a branch or an index of an array.

use super::{Mode, Spelling, infix, listed, literal_of};
use crate::ezpc::lower::{Effect, Expression, Form, Function, Scalar, Statement, Table, Type};
use crate::ezpc::syntax::Operator::{self, *};
use crate::ezpc::syntax::Width;

/// A mode's name is its flags.
pub(super) fn modes() -> Vec<Mode> {
    let common = [Add, Sub, Eq, Lt, Le, Gt, Ge, Shl, Shr];
    let table = |width: Width, exact_bits: u32, more: &[Operator], literal_operand: &[Operator]| Table {
        unsigned: Vec::new(),
        signed: vec![width],
        operators: [&common, more].concat(),
        literal_operand: literal_operand.into(),
        zero_divisor: Effect::Undefined,
        wide_shift: Effect::Undefined,
        runs_both_branches: true,
        exact_bits: Some(Width::clamped(exact_bits)),
        ..Table::default()
    };
    let ring = table(Width::WORD, 62, &[Mul, Pow], &[Pow]);
    let binary = |more| table(Width::HALF_WORD, 32, more, &[Shl, Shr, Pow]);
    let tables = [
        ("-R 64", ring.clone()),
        // Without `-O` a product needs an instruction that the emulator lacks.
        ("-B 32", binary(&[And, Or, Xor])),
        ("-R 64 -O", ring),
        ("-B 32 -O", binary(&[And, Or, Xor, Mul, Pow])),
    ];
    tables.map(|(name, table)| Mode { name, table, print }).into()
}

/// Each is printed if the program calls it.
const HELPERS: [(&str, &str); 3] = [
    (
        "array(",
        "def array(kind, values):\n    xs = Array(len(values), kind)\n    for k, value in enumerate(values):\n        xs[k] = value\n    return xs\n",
    ),
    (
        "lookup(",
        "def lookup(xs, at):\n    value = xs[0]\n    for k in range(1, len(xs)):\n        value = (at == k).if_else(xs[k], value)\n    return value\n",
    ),
    (
        "store(",
        "def store(xs, at, value):\n    for k in range(len(xs)):\n        xs[k] = (at == k).if_else(value, xs[k])\n",
    ),
];

struct MpSpdz;

fn kind(scalar: Scalar) -> &'static str {
    if scalar == Scalar::Bool { "bit" } else { "sint" }
}

fn print(function: &Function, mode: &str) -> String {
    let mut function = function.clone();
    function.flatten_branches(|guard| clear(guard).is_none());
    let mut template = String::new();
    for x in function.parameters.iter().map(|parameter| &parameter.variable) {
        let input =
            format!("sint.get_input_from(0){}", if x.ty.scalar == Scalar::Bool { " == 1" } else { "" });
        let each = |n| format!("array({}, [{input} for _ in range({n})])", kind(x.ty.scalar));
        template += &format!("{} = {}\n", x.name, x.ty.length.map_or(input.clone(), each));
    }
    template += "@0";
    for (nth, Type { scalar, length }) in (1..).zip(function.returns.iter().map(|it| it.expression.ty)) {
        template += &match length {
            None => format!("\nprint_ln('{} %s', ${nth}.reveal())", kind(scalar)),
            Some(_) => format!("\nfor value in #{nth}:\n    print_ln('{} %s', value.reveal())", kind(scalar)),
        };
    }
    let body = super::text(&MpSpdz, &template, &function);
    let bit = if mode.starts_with("-B") { "bit = sbitintvec.get_type(1)\n" } else { "bit = sintbit\n" };
    let needed = [("bit(", bit), ("(bit", bit)].into_iter().find(|(name, _)| body.contains(name)).into_iter();
    let needed = needed.chain(HELPERS.into_iter().filter(|(name, _)| body.contains(name)));
    format!("# compile.py -M {mode}\n{}{body}", needed.map(|(_, text)| text).collect::<String>())
}

/// As an `int` or a `regint`, if its values are so small that their width does not matter.
fn clear(e: &Expression) -> Option<String> {
    let mut values = e.range.into_iter().flatten().chain(literal_of(e));
    values.all(|c| c.number().abs() < 1 << 15).then_some(())?;
    match &e.form {
        Form::Literal(c) if e.ty.length.is_none() => Some(c.number().to_string()),
        Form::Variable(x) if x.starts_with('n') => Some(x.clone()),
        Form::Cast(counter) => clear(counter),
        Form::Binary(op @ (Add | Sub | Mul | Eq | Lt | Le | Gt | Ge), e1, e2) => {
            Some(format!("({})", infix(*op).replace("$0¶", &(clear(e1)? + " ")).replace("$1", &clear(e2)?)))
        }
        _ => None,
    }
}

impl Spelling for MpSpdz {
    const IS_PYTHON: bool = true;

    fn expression(&self, e: &Expression) -> String {
        let own = kind(e.ty.scalar);
        match (&e.form, e.ty.length) {
            (Form::Literal(c), None) => format!("{own}({})", c.number()),
            (Form::Literal(c), Some(n)) => format!("[{own}({})] * {n}", c.number()),
            (Form::Variable(x), _) => x.clone(),
            (Form::Element(x, index), _) => {
                clear(index).map_or(format!("lookup({x}, #0)"), |at| format!("{x}[{at}]"))
            }
            (Form::Not(_), _) if e.ty.scalar == Scalar::Bool => "$0.bit_not()".to_owned(),
            (Form::Not(_), _) => "~$0".to_owned(),
            (Form::Negate(_), _) => "-$0".to_owned(),
            // An operation on a literal of Python is compiled differently, so the second operand stays one.
            (Form::Binary(op, _, e2), _) => match literal_of(e2).filter(|_| e2.ty.scalar != Scalar::Bool) {
                // These would give a number of Python, and not a register.
                Some(c) if *op == Pow && c.number() == 0 => "sint(1)".to_owned(),
                Some(c) if *op == Mul && c.number() == 0 => infix(*op),
                Some(c) => infix(*op).replace("$1", &c.to_string()),
                None => infix(*op),
            },
            (Form::Cast(_), _) => "sint(#0)".to_owned(),
            (Form::Select(..), None) if e.ty.scalar == Scalar::Bool => "bit($0.if_else(#1,¶#2))".to_owned(),
            (Form::Select(..), None) => "$0.if_else(#1,¶#2)".to_owned(),
            (Form::Select(..), Some(n)) => format!("[$0.if_else($1[k], $2[k]) for k in range({n})]"),
        }
    }

    fn statement(&self, s: &Statement) -> String {
        match s {
            Statement::Let { variable: x, mutable, value } => match (x.ty.length, kind(x.ty.scalar)) {
                (Some(_), own) => format!("{} = array({own}, #0)", x.name),
                // An update would change both names of a register.
                (None, own) if *mutable || !matches!(value.form, Form::Binary(Add | Sub, ..)) => {
                    format!("{} = {own}(#0)", x.name)
                }
                (None, _) => format!("{} = #0", x.name),
            },
            Statement::Assign { variable: x, index: None, .. } if x.ty.length.is_some() => {
                format!("for k, value in enumerate(#0):\n    {}[k] = value", x.name)
            }
            Statement::Assign { variable: x, index: None, .. } => format!("{}.update(#0)", x.name),
            Statement::Assign { variable: x, index: Some(index), .. } => clear(index)
                .map_or(format!("store({}, #0, #1)", x.name), |at| format!("{}[{at}] = #1", x.name)),
            Statement::For { counter, start, end, .. } => {
                format!("@for_range({})\ndef _({}):\n    @0", listed([start, end]), counter.name)
            }
            Statement::If { guard, no, .. } => {
                let guard = clear(guard).unwrap_or_default();
                match no.is_empty() {
                    true => format!("@if_({guard})\ndef _():\n    @0"),
                    false => format!("@if_e({guard})\ndef _():\n    @0\n@else_\ndef _():\n    @1"),
                }
            }
        }
    }
}
