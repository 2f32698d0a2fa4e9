//! The source language (Figure 1).
//!
//! A term may also carry the choices of a typing derivation, written by a user or by a chooser.
//! Only typing reads them.

use super::walk::{visit_exprs_mut, visit_stmts_mut};
use super::{Base, Const, Env, Label, Name, Op, Operator, Party, Shape, Sharing, Type, Value, decimal};
use crate::refusal::Span;
use serde::{Deserialize, Serialize};
use std::rc::Rc;

/// A command with the `Γ` and `ρ` that it starts from, both empty for a closed program.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Program {
    pub givens: Vec<Given>,
    pub body: Vec<Stmt>,
}

/// `x : τ` in `Γ`, with `x ↦ v` in `ρ`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Given {
    pub name: Name,
    pub ty: Type,
    /// One constant, or the elements of an array.
    pub value: Vec<Const>,
    pub span: Span,
}

/// `e`
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub(crate) struct Expr {
    pub form: ExprForm,
    #[serde(skip)]
    pub choice: Choice,
    #[serde(skip)]
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum ExprForm {
    Const(Const),
    Var(Name),
    Binary(Op, Box<Expr>, Box<Expr>),
    Cond(Box<Expr>, Box<Expr>, Box<Expr>),
    Read(Name, Box<Expr>),
    Input(Party, Base),
    /// `e₁ ⊕ e₂`, by the extension's table.
    Table(Operator, Box<Expr>, Box<Expr>),
}

/// What the typing rules leave open at an expression.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Choice {
    /// The subscript of an operator or a `cond`, or the `m` of an `input`.
    pub label: Option<Label>,
    /// The uses of S_SUB below the expression's own rule, innermost first.
    pub coercions: Vec<Sharing>,
}

/// `s`. A sequence is a vector of these.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub(crate) struct Stmt {
    pub form: StmtForm,
    #[serde(skip)]
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum StmtForm {
    Decl(Shape, Name, #[serde(skip)] Option<Label>),
    Assign(Name, Expr),
    For(Loop<Stmt>),
    Write(Name, Expr, Expr),
    If(Expr, Vec<Stmt>, Vec<Stmt>),
    Out(Expr),
}

/// `for x in n₁ … n₂ {s}`, in the source or the target.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Loop<S> {
    pub counter: Name,
    #[serde(with = "decimal")]
    pub first: u64,
    #[serde(with = "decimal")]
    pub last: u64,
    pub body: Vec<S>,
}

impl<S> Loop<S> {
    /// How often the body runs, or `u64::MAX` if that is too small.
    pub fn iterations(&self) -> u64 {
        self.last.checked_sub(self.first).map_or(0, |steps| steps.saturating_add(1))
    }
}

impl From<ExprForm> for Expr {
    fn from(form: ExprForm) -> Self {
        Expr { form, choice: Choice::default(), span: Span::default() }
    }
}

impl From<Const> for Expr {
    fn from(c: Const) -> Self {
        ExprForm::Const(c).into()
    }
}

impl From<StmtForm> for Stmt {
    fn from(form: StmtForm) -> Self {
        Stmt { form, span: Span::default() }
    }
}

impl Expr {
    pub fn uint(n: u64) -> Expr {
        Const::Uint(n).into()
    }

    pub fn binary(op: Op, e1: Expr, e2: Expr) -> Expr {
        ExprForm::Binary(op, Box::new(e1), Box::new(e2)).into()
    }

    pub fn table(op: Operator, e1: Expr, e2: Expr) -> Expr {
        ExprForm::Table(op, Box::new(e1), Box::new(e2)).into()
    }

    pub fn cond(e: Expr, e1: Expr, e2: Expr) -> Expr {
        ExprForm::Cond(Box::new(e), Box::new(e1), Box::new(e2)).into()
    }

    /// The chosen label. An operator or a `cond` without one is the public one.
    pub fn label(&self) -> Label {
        self.choice.label.unwrap_or(Label::Public)
    }
}

impl Stmt {
    /// The variable that this statement assigns to, whole or in part.
    pub fn written(&self) -> Option<Name> {
        match self.form {
            StmtForm::Assign(x, _) | StmtForm::Write(x, ..) => Some(x),
            StmtForm::Decl(..) | StmtForm::For(_) | StmtForm::If(..) | StmtForm::Out(_) => None,
        }
    }
}

/// Reads a vector as `s₁; s₂`. Sequencing is associative, and cutting in the
/// middle keeps the depth of a derivation, and of the recursion that builds it, logarithmic.
pub(crate) fn halves<T>(sequence: &[T]) -> (&[T], &[T]) {
    sequence.split_at(sequence.len() / 2)
}

/// From the first statement to the last.
pub(crate) fn span_of(block: &[Stmt]) -> Span {
    block.first().zip(block.last()).map_or(Span::default(), |(first, last)| first.span.to(last.span))
}

impl Given {
    pub fn value(&self) -> Value<Const> {
        match (self.ty.length, self.value.as_slice()) {
            (None, &[c]) => Value::Base(c),
            _ => Value::Array(Rc::new(self.value.clone())),
        }
    }
}

impl Program {
    /// `Γ`
    pub fn types(&self) -> Env<Type> {
        self.givens.iter().map(|given| (given.name, given.ty)).collect()
    }

    /// `ρ`
    pub fn values(&self) -> Env<Value<Const>> {
        self.givens.iter().map(|given| (given.name, given.value())).collect()
    }

    /// Forgets the choices made at expressions.
    pub fn erase_choices(&mut self) {
        visit_exprs_mut(&mut self.body, &mut |e| e.choice = Choice::default());
    }

    /// Forgets the labels of declarations.
    pub fn erase_labels(&mut self) {
        visit_stmts_mut(&mut self.body, &mut |s| {
            if let StmtForm::Decl(_, _, label) = &mut s.form {
                *label = None;
            }
        });
    }
}
