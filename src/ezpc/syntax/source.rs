//! The source language (Figure 1).
//!
//! The typing rules leave some things open, such as whether a `+` is public or secret. A term may carry
//! answers to those, as its [`Choice`]s and the labels of its declarations. Only typing reads them, and it
//! infers the ones that are missing.
//!
//! ```
//! use refsem::ezpc::syntax::source::{ExprForm, Program};
//! use refsem::ezpc::syntax::{Const, Op};
//!
//! // Rewrites `e * 1` to `e`.
//! let mut program: Program = "out input(1, uint) * 1 * 1;".parse()?;
//! program.rewrite(|e| {
//!     if let ExprForm::Binary(Op::Mult, left, right) = &e.form
//!         && right.form == ExprForm::Const(Const::Uint(1))
//!     {
//!         *e = (**left).clone();
//!     }
//! });
//! assert_eq!(program.to_string(), "out input(1, uint);");
//! # Ok::<(), refsem::Refusal>(())
//! ```

use super::walk::{names, visit_exprs_mut, visit_stmts_mut};
use super::{Base, Const, Env, Label, Name, Op, Operator, Party, Shape, Sharing, Type, Value, decimal};
use crate::refusal::Span;
use serde::{Deserialize, Serialize};
use std::rc::Rc;

/// A command with the `Γ` and `ρ` that it starts from, both empty for a closed program.
/// It displays as `.ez` text, and parses from that.
///
/// ```
/// use refsem::ezpc::syntax::source::{Expr, Program, StmtForm};
///
/// let mut program: Program = "out 1;".parse()?;
/// program.body.push(StmtForm::Out(Expr::uint(2)).into());
/// assert_eq!(program.to_string(), "out 1;\nout 2;");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Program {
    /// The variables that it starts with.
    #[serde(default)]
    pub givens: Vec<Given>,
    /// `s`
    pub body: Vec<Stmt>,
}

/// `x : τ` in `Γ`, with `x ↦ v` in `ρ`.
///
/// ```
/// use refsem::ezpc::syntax::source::{Given, Program};
/// use refsem::ezpc::syntax::{Base, Const, Label};
///
/// let mut program = Program::default();
/// program.givens.push(Given::new("x".into(), Base::Uint.at(Label::A), vec![Const::Uint(5)]));
/// assert_eq!(program, "given uint@A x := 5;".parse()?);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Given {
    /// `x`
    pub name: Name,
    /// `τ`
    #[serde(rename = "type")]
    pub ty: Type,
    /// One constant, or the elements of an array.
    pub value: Vec<Const>,
    #[serde(skip)]
    pub(crate) span: Span,
}

/// `e`. Build one from its form with `into`. Where it was written is no part of its equality.
///
/// ```
/// use refsem::ezpc::syntax::Op;
/// use refsem::ezpc::syntax::source::{Expr, ExprForm};
///
/// let sum = Expr::binary(Op::Add, ExprForm::Var("x".into()).into(), Expr::uint(1));
/// let product = Expr::binary(Op::Mult, sum.clone(), Expr::uint(2));
/// assert_eq!(product.to_string(), "(x + 1) * 2");
/// assert_eq!(product.operands().next(), Some(&sum));
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Expr {
    /// What it is.
    pub form: ExprForm,
    /// How it is typed, as far as that is fixed.
    pub choice: Choice,
    pub(crate) span: Span,
}

/// The forms of `e`.
///
/// [`Expr`] has an example.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ExprForm {
    /// `c`
    Const(Const),
    /// `x`
    Var(Name),
    /// `e₁ + e₂`, `e₁ * e₂` or `e₁ > e₂`
    Binary(Op, Box<Expr>, Box<Expr>),
    /// `cond(e, e₁, e₂)`
    Cond(Box<Expr>, Box<Expr>, Box<Expr>),
    /// `x[e]`
    Read(Name, Box<Expr>),
    /// `input(i, σ)`
    Input(Party, Base),
    /// `e₁ ⊕ e₂`, by the extension's table.
    Table(Operator, Box<Expr>, Box<Expr>),
}

/// What the typing rules leave open at an expression.
///
/// ```
/// use refsem::ezpc::judgments::{Setting, type_expression};
/// use refsem::ezpc::syntax::{Label, Sharing, source::Expr};
///
/// let mut e = Expr::uint(1);
/// assert_eq!(type_expression(Setting::default(), &[], &e)?.ty.label, Label::P);
/// e.choice.coercions.push(Sharing::Arithmetic);
/// assert_eq!(type_expression(Setting::default(), &[], &e)?.ty.label, Label::A);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Choice {
    /// The subscript of an operator or a `cond`, or the `m` of an `input`.
    pub label: Option<Label>,
    /// The uses of S_SUB below the expression's own rule, innermost first.
    pub coercions: Vec<Sharing>,
}

/// `s`. A sequence is a vector of these.
/// Build one from its form with `into`.
///
/// ```
/// use refsem::ezpc::syntax::source::{Expr, Program, Stmt, StmtForm};
///
/// let s: Stmt = StmtForm::Assign("x".into(), Expr::uint(1)).into();
/// assert_eq!(s.written(), Some("x".into()));
/// assert_eq!(Program::new(vec![s]).to_string(), "x := 1;");
/// ```
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
#[non_exhaustive]
pub struct Stmt {
    /// What it is.
    pub form: StmtForm,
    #[serde(skip)]
    pub(crate) span: Span,
}

/// The forms of `s`.
///
/// [`Stmt`] has an example.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum StmtForm {
    /// `ψ x`, with the label of `x` if that is fixed.
    Decl(Shape, Name, #[serde(default, skip_serializing_if = "Option::is_none")] Option<Label>),
    /// `x := e`
    Assign(Name, Expr),
    /// `for x in n₁ … n₂ {s}`
    For(Loop<Stmt>),
    /// `x[e₁] := e₂`
    Write(Name, Expr, Expr),
    /// `if (e) {s₁} else {s₂}`
    If(Expr, Vec<Stmt>, Vec<Stmt>),
    /// `out e`
    Out(Expr),
}

/// `for x in n₁ … n₂ {s}`, in the source or the target.
///
/// ```
/// use refsem::ezpc::syntax::source::{Expr, Loop, Program, StmtForm};
///
/// let l = Loop::new("i".into(), 1, 3, vec![StmtForm::Out(Expr::uint(0)).into()]);
/// assert_eq!(l.iterations(), 3);
/// assert_eq!(Program::new(vec![StmtForm::For(l).into()]), "for i in 1...3 { out 0; }".parse()?);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Loop<S> {
    /// `x`
    pub counter: Name,
    /// `n₁`
    #[serde(with = "decimal")]
    pub first: u64,
    /// `n₂`, which the counter takes too.
    #[serde(with = "decimal")]
    pub last: u64,
    /// `s`
    pub body: Vec<S>,
}

impl<S> Loop<S> {
    /// `for counter in first … last {body}`
    pub fn new(counter: Name, first: u64, last: u64, body: Vec<S>) -> Self {
        Loop { counter, first, last, body }
    }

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
    /// The literal `n`.
    pub fn uint(n: u64) -> Expr {
        Const::Uint(n).into()
    }

    /// `e₁ op e₂`
    pub fn binary(op: Op, e1: Expr, e2: Expr) -> Expr {
        ExprForm::Binary(op, Box::new(e1), Box::new(e2)).into()
    }

    /// `op(e₁, e₂)`
    pub fn table(op: Operator, e1: Expr, e2: Expr) -> Expr {
        ExprForm::Table(op, Box::new(e1), Box::new(e2)).into()
    }

    /// `cond(e, e₁, e₂)`
    pub fn cond(e: Expr, e1: Expr, e2: Expr) -> Expr {
        ExprForm::Cond(Box::new(e), Box::new(e1), Box::new(e2)).into()
    }

    /// The chosen label. An operator or a `cond` without one is the public one.
    pub(crate) fn label(&self) -> Label {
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
    /// `value` has one constant, or the elements of an array.
    pub fn new(name: Name, ty: Type, value: Vec<Const>) -> Given {
        Given { name, ty, value, span: Span::default() }
    }

    pub(crate) fn value(&self) -> Value<Const> {
        match (self.ty.length, self.value.as_slice()) {
            (None, &[c]) => Value::Base(c),
            _ => Value::Array(Rc::new(self.value.clone())),
        }
    }
}

impl Program {
    /// A closed program.
    pub fn new(body: Vec<Stmt>) -> Program {
        Program { givens: Vec::new(), body }
    }

    /// Changes every expression, those inside it first.
    pub fn rewrite(&mut self, mut change: impl FnMut(&mut Expr)) {
        visit_stmts_mut(&mut self.body, &mut |s| s.exprs_mut().for_each(|e| e.rewrite(&mut change)));
    }

    /// Changes every statement, and then those inside it.
    pub fn rewrite_statements(&mut self, mut change: impl FnMut(&mut Stmt)) {
        visit_stmts_mut(&mut self.body, &mut change);
    }

    /// A new public given variable, as an expression. It is an array if it has an index.
    pub(crate) fn give(&mut self, value: Vec<Const>, index: Option<Expr>) -> Expr {
        let (taken, mut names) = (names(self), (self.givens.len()..).map(|n| Name::new(&format!("g{n}"))));
        let name = names.find(|x| !taken.contains(x)).unwrap_or(Name::new("g"));
        let base = value.first().map_or(Base::Uint, |c| c.base());
        let ty = Type { length: index.is_some().then_some(value.len() as u32), ..base.at(Label::P) };
        self.givens.push(Given::new(name, ty, value));
        index.map_or(ExprForm::Var(name), |index| ExprForm::Read(name, index.into())).into()
    }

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
