//! What Noir and Garble spell as Rust does.

use super::{Spelling, infix, listed, literal_of, tuple};
use crate::ezpc::lower::{Expression, Form, Function, Scalar, Statement, Type};
use crate::ezpc::syntax::{Const, Operator};

pub(super) struct RustLike {
    /// A literal that has its type wherever it stands.
    pub literal: fn(Const, Scalar) -> String,
    /// The type of an index.
    pub index: &'static str,
    /// The type of a shift's count, if it is not that of the number.
    pub count: Option<&'static str>,
    /// What makes a loop's bound a `u32`.
    pub bound_suffix: &'static str,
    /// What follows a statement's last block.
    pub block_end: &'static str,
}

fn ty(Type { scalar, length }: Type) -> String {
    length.map_or(scalar.to_string(), |n| format!("[{scalar}; {n}]"))
}

/// The operand with this number where a value of that type is needed. A literal then needs no type of its own.
fn converted(e: &Expression, nth: usize, to: &str) -> String {
    match literal_of(e) {
        Some(c) => c.to_string(),
        None if e.ty.scalar.to_string() == to => format!("${nth}"),
        None => format!("(${nth} as {to})"),
    }
}

impl RustLike {
    fn subscript(&self, index: &Expression) -> String {
        let index = converted(index, 0, self.index);
        format!("[{}]", if index == "$0" { "#0" } else { index.trim_matches(['(', ')']) })
    }

    /// `marks` go before `fn` and before the type of the result.
    pub fn text(&self, function: &Function, marks: [&str; 2], if_no_parameter: &str) -> String {
        let parameters =
            function.parameters.iter().map(|x| format!("{}: {}", x.variable.name, ty(x.variable.ty)));
        let parameters =
            if function.parameters.is_empty() { if_no_parameter.to_owned() } else { listed(parameters) };
        let result =
            tuple(function, &listed(function.returns.iter().map(|returned| ty(returned.expression.ty))));
        let ([first, second], results) = (marks, tuple(function, "#0"));
        super::text(
            self,
            &format!("{first}fn main({parameters}) -> {second}{result} {{\n    @0\n    {results}\n}}"),
            function,
        )
    }
}

impl Spelling for RustLike {
    fn expression(&self, e: &Expression) -> String {
        let scalar = e.ty.scalar;
        match &e.form {
            Form::Literal(c) => {
                let value = if scalar == Scalar::Bool { c.to_string() } else { (self.literal)(*c, scalar) };
                e.ty.length.map_or(value.clone(), |n| format!("[{value}; {n}]"))
            }
            Form::Variable(x) => x.clone(),
            Form::Element(x, index) => format!("{x}{}", self.subscript(index)),
            Form::Not(_) => "!$0".to_owned(),
            Form::Negate(_) => "-$0".to_owned(),
            Form::Binary(op @ (Operator::Shl | Operator::Shr), _, count) => {
                infix(*op).replace("$1", &converted(count, 1, self.count.unwrap_or(&scalar.to_string())))
            }
            Form::Binary(op, ..) => infix(*op),
            Form::Cast(_) => format!("$0 as {scalar}"),
            Form::Select(..) => "if $0 { #1 }¶else { #2 }".to_owned(),
        }
    }

    fn statement(&self, s: &Statement) -> String {
        let end = self.block_end;
        match s {
            Statement::Let { variable, mutable, .. } => {
                format!("let {}{} = #0;", if *mutable { "mut " } else { "" }, variable.name)
            }
            Statement::Assign { variable, index: None, .. } => format!("{} = #0;", variable.name),
            Statement::Assign { variable, index: Some(index), .. } => {
                format!("{}{} = #1;", variable.name, self.subscript(index))
            }
            Statement::For { counter, start, end: last, .. } => {
                let [start, last] = [start, last].map(|n| format!("{n}{}", self.bound_suffix));
                format!("for {} in {start}..{last} {{\n    @0\n}}{end}", counter.name)
            }
            Statement::If { no, .. } if no.is_empty() => format!("if $0 {{\n    @0\n}}{end}"),
            Statement::If { .. } => format!("if $0 {{\n    @0\n}} else {{\n    @1\n}}{end}"),
        }
    }
}
