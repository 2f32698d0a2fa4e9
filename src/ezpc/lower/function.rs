//! What lowering gives. Its values are plain numbers and booleans, as inputs and outputs are.
//!
//! A printer must know every form, so these enums are exhaustive, and a later release adds none.

use super::table::Hazard;
use crate::ezpc::syntax::{Const, Operator, Width};
use serde::{Serialize, Serializer};
use std::fmt;

/// A type that is no array. It displays, and is written in JSON, as `bool`, `u8`, `i64` and so on.
///
/// The [module](super) has an example.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scalar {
    /// A boolean.
    Bool,
    /// An unsigned integer.
    Unsigned(Width),
    /// An integer in two's complement.
    Signed(Width),
}

/// A scalar, or an array of at least one.
///
/// The [module](super) has an example.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Type {
    /// Its own, or that of its elements.
    #[serde(rename = "type")]
    pub scalar: Scalar,
    /// Of an array.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub length: Option<u32>,
}

/// No two have one name, which is a letter and a number.
///
/// The [module](super) has an example.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Variable {
    /// It starts with `a` for a parameter, `n` for a counter, and else `x`, `r` or `t`.
    pub name: String,
    /// Its type.
    #[serde(flatten)]
    pub ty: Type,
}

/// A secret input of the function, which is never assigned to.
///
/// The [module](super) has an example.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Parameter {
    /// Its name and type.
    #[serde(flatten)]
    pub variable: Variable,
    /// The case's argument: one value, or the elements.
    pub values: Vec<Const>,
}

/// One of the function's results.
///
/// The [module](super) has an example.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Returned {
    /// It is evaluated after the body.
    pub expression: Expression,
    /// What it must be: one value, or the elements.
    pub values: Vec<Const>,
}

/// A typed expression.
///
/// The [module](super) has an example.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Expression {
    /// Only a variable, a literal or a selection may be an array.
    #[serde(flatten)]
    pub ty: Type,
    /// Whether it depends on a parameter.
    pub secret: bool,
    /// Its least and greatest value on the case's arguments, were every branch run. What lowering adds has none.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub range: Option<[Const; 2]>,
    /// What it is.
    #[serde(flatten)]
    pub form: Form,
}

/// The forms of an expression.
///
/// The [module](super) has an example.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Form {
    /// For an array, the value of every element.
    Literal(Const),
    /// By name.
    Variable(String),
    /// Of the named array. The index is an unsigned integer of any width.
    Element(String, Box<Expression>),
    /// The negation of a boolean, or an integer with all bits flipped.
    Not(Box<Expression>),
    /// `0 - e`, of a signed integer.
    Negate(Box<Expression>),
    /// Any operator but `cast`. The count of a shift may have another type.
    Binary(Operator, Box<Expression>, Box<Expression>),
    /// An integer, wrapped to this expression's type.
    Cast(Box<Expression>),
    /// A guard, and the values if it is true and if it is false.
    Select(Box<Expression>, Box<Expression>, Box<Expression>),
}

/// The forms of a statement.
///
/// The [module](super) has an example.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Statement {
    /// Declares a variable until the end of the block.
    Let {
        /// Its name and type.
        variable: Variable,
        /// Whether it is assigned to later.
        mutable: bool,
        /// Its first value.
        value: Expression,
    },
    /// Changes a variable, or one of its elements.
    Assign {
        /// Its name and type.
        variable: Variable,
        /// Of the element.
        index: Option<Expression>,
        /// The new value.
        value: Expression,
    },
    /// Runs at least once.
    For {
        /// A `u32`, even if the table has none.
        counter: Variable,
        /// Its first value.
        start: u32,
        /// One more than its last.
        end: u32,
        /// The body.
        body: Vec<Statement>,
        /// The variables from outside that the body assigns to.
        writes: Vec<Variable>,
    },
    /// A branch, whose guard may be secret.
    If {
        /// A boolean.
        guard: Expression,
        /// What runs if it is true.
        yes: Vec<Statement>,
        /// What runs if it is false.
        no: Vec<Statement>,
        /// The variables from outside that either assigns to.
        writes: Vec<Variable>,
    },
}

/// What a compiler with the table must make of the function on the case's arguments.
///
/// The [module](super) has an example.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Outcome {
    /// It gives the results.
    Returns,
    /// It fails.
    Traps(Hazard),
    /// Anything may happen, because of this.
    Undefined(String),
}

/// A case as a function with a fixed signature. An `input` or an `out` in a loop has an array, with an element for
/// each turn, and one that is never reached has zero.
///
/// The [module](super) has an example.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Function {
    /// The given variables and the inputs.
    pub parameters: Vec<Parameter>,
    /// Its statements.
    pub body: Vec<Statement>,
    /// One for each `out`.
    pub returns: Vec<Returned>,
    /// For each output of the case, its position among the [results](Function::results).
    pub outputs: Vec<usize>,
    /// Whether it must return or trap.
    pub outcome: Outcome,
    /// The names of its operators, forms and hazards, such as `signed-div`, `secret-if` and `untaken-overflow`.
    pub uses: Vec<String>,
}

impl Scalar {
    /// The type of counters.
    pub(crate) const COUNTER: Scalar = Scalar::Unsigned(Width::HALF_WORD);

    /// How many bits it has.
    pub fn bits(self) -> u32 {
        match self {
            Scalar::Bool => 1,
            Scalar::Unsigned(width) | Scalar::Signed(width) => width.bits(),
        }
    }

    /// The value of this type that has the low bits of `c`.
    pub(crate) fn value(self, c: Const) -> Const {
        let (word, spare) = (c.number() as u64, 64 - self.bits());
        match self {
            Scalar::Bool => Const::Bool(word == 1),
            Scalar::Unsigned(width) => Const::Uint(word & width.largest()),
            Scalar::Signed(_) => Const::Int64((word << spare) as i64 >> spare).plain(),
        }
    }
}

impl From<Scalar> for Type {
    fn from(scalar: Scalar) -> Type {
        Type { scalar, length: None }
    }
}

impl fmt::Display for Scalar {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Scalar::Bool => f.write_str("bool"),
            Scalar::Unsigned(width) => write!(f, "u{}", width.bits()),
            Scalar::Signed(width) => write!(f, "i{}", width.bits()),
        }
    }
}

impl Serialize for Scalar {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl Expression {
    pub(crate) fn added(ty: impl Into<Type>, secret: bool, form: Form) -> Expression {
        Expression { ty: ty.into(), secret, range: None, form }
    }

    /// The expressions directly inside it, from left to right.
    pub fn operands(&self) -> Vec<&Expression> {
        match &self.form {
            Form::Literal(_) | Form::Variable(_) => Vec::new(),
            Form::Element(_, e) | Form::Not(e) | Form::Negate(e) | Form::Cast(e) => vec![e],
            Form::Binary(_, e1, e2) => vec![e1, e2],
            Form::Select(guard, e1, e2) => vec![guard, e1, e2],
        }
    }
}

impl Variable {
    pub(crate) fn read(&self, secret: bool) -> Expression {
        Expression::added(self.ty, secret, Form::Variable(self.name.clone()))
    }
}

impl Function {
    /// The values of all parameters, with arrays spread out.
    pub fn arguments(&self) -> Vec<Const> {
        self.parameters.iter().flat_map(|parameter| parameter.values.clone()).collect()
    }

    /// What it must return, with arrays spread out.
    pub fn results(&self) -> Vec<Const> {
        self.returns.iter().flat_map(|returned| returned.values.clone()).collect()
    }

    /// For a language with no such statement, replaces each `if` whose guard is `chosen` with both its branches,
    /// and then a selection for each variable that they assign to.
    pub fn flatten_branches(&mut self, chosen: impl Fn(&Expression) -> bool) {
        self.body = flattened(std::mem::take(&mut self.body), &chosen, &mut 0);
    }
}

fn flattened(
    block: Vec<Statement>,
    chosen: &dyn Fn(&Expression) -> bool,
    copies: &mut usize,
) -> Vec<Statement> {
    let mut flat = Vec::new();
    for mut s in block {
        match &mut s {
            Statement::For { body, .. } => *body = flattened(std::mem::take(body), chosen, copies),
            Statement::If { yes, no, .. } => {
                [yes, no].into_iter().for_each(|side| *side = flattened(std::mem::take(side), chosen, copies))
            }
            Statement::Let { .. } | Statement::Assign { .. } => {}
        }
        match s {
            Statement::If { guard, yes, no, writes } if chosen(&guard) => {
                let mut keep = |value: Expression, flat: &mut Vec<Statement>| {
                    let variable = Variable { name: format!("t{copies}"), ty: value.ty };
                    *copies += 1;
                    let copy = variable.read(value.secret);
                    flat.push(Statement::Let { variable, mutable: false, value });
                    copy
                };
                let assign =
                    |x: &Variable, value| Statement::Assign { variable: x.clone(), index: None, value };
                let guard = keep(guard, &mut flat);
                let before: Vec<Expression> = writes.iter().map(|x| keep(x.read(true), &mut flat)).collect();
                flat.extend(yes);
                let mut sides: Vec<[Expression; 2]> =
                    writes.iter().zip(before).map(|(x, before)| [x.read(true), before]).collect();
                if !no.is_empty() {
                    for (x, [if_yes, if_no]) in writes.iter().zip(&mut sides) {
                        *if_yes = keep(x.read(true), &mut flat);
                        flat.push(assign(x, std::mem::replace(if_no, x.read(true))));
                    }
                    flat.extend(no);
                }
                for (x, [if_yes, if_no]) in writes.iter().zip(sides) {
                    let form = Form::Select(guard.clone().into(), if_yes.into(), if_no.into());
                    flat.push(assign(x, Expression::added(x.ty, true, form)));
                }
            }
            s => flat.push(s),
        }
    }
    flat
}
