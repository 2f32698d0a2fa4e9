//! ZoKrates, a language for zero-knowledge proofs. It has no `if` statement, and converts integers through their bits.

use super::{Mode, Spelling, infix, listed, literal_of, operators_without, tuple};
use crate::ezpc::lower::{Effect, Expression, Form, Function, Scalar, Statement, Table, Type};
use crate::ezpc::syntax::Operator::{self, Pow, Shl, Shr, Ushr};
use std::cell::RefCell;
use std::collections::BTreeSet;

pub(super) fn modes() -> Vec<Mode> {
    let table = Table {
        signed: Vec::new(),
        operators: operators_without(&[Pow, Ushr]),
        literal_operand: vec![Shl, Shr],
        zero_divisor: Effect::Undefined,
        wide_shift: Effect::Undefined,
        runs_both_branches: true,
        ..Table::default()
    };
    vec![Mode { name: "r1cs", table, print }]
}

#[derive(Default)]
struct Zokrates {
    imports: RefCell<BTreeSet<String>>,
}

fn ty(Type { scalar, length }: Type) -> String {
    length.map_or(scalar.to_string(), |n| format!("{scalar}[{n}]"))
}

fn print(function: &Function, _: &str) -> String {
    let (mut function, spelling) = (function.clone(), Zokrates::default());
    function.flatten_branches(|_| true);
    let parameters = listed(
        function.parameters.iter().map(|x| format!("private {} {}", ty(x.variable.ty), x.variable.name)),
    );
    let result =
        tuple(&function, &listed(function.returns.iter().map(|returned| ty(returned.expression.ty))));
    let template =
        format!("def main({parameters}) -> {result} {{\n    @0\n    return {};\n}}", tuple(&function, "#0"));
    let main = super::text(&spelling, &template, &function);
    spelling
        .imports
        .take()
        .into_iter()
        .map(|name| format!("import \"utils/casts/{name}\";\n"))
        .chain([main])
        .collect()
}

impl Zokrates {
    /// Of the first operand. The top bit comes first.
    fn converted(&self, from: Scalar, to: Scalar) -> String {
        if from == to {
            return "#0".to_owned();
        }
        self.imports.borrow_mut().extend([format!("{from}_to_bits"), format!("{to}_from_bits")]);
        match to.bits().checked_sub(from.bits()) {
            Some(zeros) => format!("{to}_from_bits([...[false; {zeros}],¶...{from}_to_bits(#0)])"),
            None => format!("{to}_from_bits({from}_to_bits(#0)[{}..])", from.bits() - to.bits()),
        }
    }

    fn subscript(&self, index: &Expression) -> String {
        format!(
            "[{}]",
            literal_of(index)
                .map_or_else(|| self.converted(index.ty.scalar, Scalar::COUNTER), |c| c.to_string())
        )
    }
}

impl Spelling for Zokrates {
    fn expression(&self, e: &Expression) -> String {
        let scalar = e.ty.scalar;
        match &e.form {
            Form::Literal(c) => {
                let value = if scalar == Scalar::Bool { c.to_string() } else { format!("{c}{scalar}") };
                e.ty.length.map_or(value.clone(), |n| format!("[{value}; {n}]"))
            }
            Form::Variable(x) => x.clone(),
            Form::Element(x, index) => format!("{x}{}", self.subscript(index)),
            Form::Not(_) => "!$0".to_owned(),
            Form::Negate(_) => "-$0".to_owned(),
            Form::Binary(op, _, e2) => match (op, scalar, literal_of(e2)) {
                (Operator::And, Scalar::Bool, _) => "$0¶&& $1".to_owned(),
                (Operator::Or, Scalar::Bool, _) => "$0¶|| $1".to_owned(),
                (Operator::Xor, Scalar::Bool, _) => "$0¶!= $1".to_owned(),
                (Shl | Shr, _, Some(count)) => infix(*op).replace("$1", &count.to_string()),
                _ => infix(*op),
            },
            Form::Cast(from) => self.converted(from.ty.scalar, scalar),
            Form::Select(..) => "$0¶? $1¶: $2".to_owned(),
        }
    }

    fn statement(&self, s: &Statement) -> String {
        match s {
            Statement::Let { variable, mutable, .. } => {
                format!("{} {}{} = #0;", ty(variable.ty), if *mutable { "mut " } else { "" }, variable.name)
            }
            Statement::Assign { variable, index: None, .. } => format!("{} = #0;", variable.name),
            Statement::Assign { variable, index: Some(index), .. } => {
                format!("{}{} = #1;", variable.name, self.subscript(index))
            }
            Statement::For { counter, start, end, .. } => {
                format!("for u32 {} in {start}..{end} {{\n    @0\n}}", counter.name)
            }
            // `print` has flattened them.
            Statement::If { .. } => String::new(),
        }
    }
}
