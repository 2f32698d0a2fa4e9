//! The syntax of `.ezpc`.

use super::operators::{Infix, Prefix};
use crate::ezpc::syntax::{Base, Const, Label, Name, Operator, Role, Sharing, Width};
use crate::refusal::Span;

/// The last global is `main`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Program {
    pub globals: Vec<Global>,
    /// The width of its secrets, if that is less than their types say. Written by the checker.
    pub ring: Option<Width>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Global {
    Constant(Binder, Expr),
    Function(Function),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Function {
    pub name: Name,
    pub qualifier: Option<Qualifier>,
    pub result: Option<Type>,
    pub parameters: Vec<Binder>,
    pub body: Vec<Stmt>,
    /// Of the name.
    pub span: Span,
}

/// Only `extern` changes what a program means. The others are advice to a compiler.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Qualifier {
    Inline,
    Unroll,
    Partition,
    Extern,
}

/// A variable, where it is declared.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Binder {
    pub name: Name,
    pub ty: Type,
    /// As many as the type's rank.
    pub sizes: Vec<Expr>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Type {
    pub base: Base,
    pub label: Label,
    /// The number of dimensions.
    pub rank: usize,
    /// Whether it is a `const` array.
    pub constant: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Stmt {
    pub form: StmtForm,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum StmtForm {
    Decl(Binder, Option<Expr>),
    Assign(Expr, Expr),
    Call(Name, Vec<Expr>),
    For(Box<For>),
    While(Expr, Vec<Stmt>),
    If(Expr, Vec<Stmt>, Vec<Stmt>),
    Return(Option<Expr>),
    Input(Role, Binder),
    Output(Role, Expr),
}

/// `for i = [from : until] { … }`, without `until`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct For {
    pub qualifier: Option<Qualifier>,
    pub counter: Binder,
    pub from: Expr,
    pub until: Expr,
    pub body: Vec<Stmt>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Expr {
    pub form: ExprForm,
    /// Written by the checker.
    pub ty: Type,
    pub shortcut: Shortcut,
    pub span: Span,
}

/// What the checker works out so that an expression runs quickly. It is no part of the term.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Shortcut {
    /// Of a variable: its position among the constants, or among those in scope in its function.
    pub slot: u32,
    pub is_constant: bool,
    /// If it is small, and only reads variables and applies total operators to one type: the steps that it takes. Else 0.
    pub steps: u8,
}

impl PartialEq for Shortcut {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

/// A label is there only if it is written.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum ExprForm {
    Const(Const),
    Var(Name),
    Index(Box<Expr>, Box<Expr>),
    Unary(Prefix, Option<Label>, Box<Expr>),
    Binary(Infix, Option<Label>, Box<Expr>, Box<Expr>),
    Ternary(Option<Label>, Box<Expr>, Box<Expr>, Box<Expr>),
    /// `<al |> bl> e`
    Convert(Label, Sharing, Box<Expr>),
    Call(Name, Vec<Expr>),
}

impl Type {
    pub const COUNTER: Type = Type::scalar(Base::Int32, Label::P);

    pub const fn scalar(base: Base, label: Label) -> Type {
        Type { base, label, rank: 0, constant: false }
    }
}

/// The width of an integer type.
pub(crate) fn width_of(base: Base) -> Width {
    base.width(Width::ONE)
}

pub(crate) fn integer(signed: bool, width: Width) -> Base {
    match (signed, width == Width::WORD) {
        (true, false) => Base::Int32,
        (false, false) => Base::Uint32,
        (true, true) => Base::Int64,
        (false, true) => Base::Uint64,
    }
}

/// The type in which two operands meet.
pub(crate) fn wider(a: Base, b: Base) -> Base {
    if width_of(a) < width_of(b) { b } else { a }
}

impl Binder {
    pub fn scalar(name: Name, base: Base, label: Label) -> Binder {
        Binder { name, ty: Type::scalar(base, label), sizes: Vec::new(), span: Span::default() }
    }
}

impl From<StmtForm> for Stmt {
    fn from(form: StmtForm) -> Self {
        Stmt { form, span: Span::default() }
    }
}

impl From<ExprForm> for Expr {
    fn from(form: ExprForm) -> Self {
        Expr { form, ty: Type::COUNTER, shortcut: Shortcut::default(), span: Span::default() }
    }
}

impl Expr {
    pub fn typed(form: ExprForm, base: Base, label: Label) -> Expr {
        Expr { ty: Type::scalar(base, label), ..form.into() }
    }

    /// The least value of a signed type has no literal, since `-` goes before a positive one.
    pub fn constant(c: Const) -> Expr {
        let literal = |n: i128| {
            Expr::typed(ExprForm::Const(Const::wrapped(c.base(), Width::WORD, n as u64)), c.base(), Label::P)
        };
        match c {
            Const::Int32(i32::MIN) | Const::Int64(i64::MIN) => {
                Expr::binary(Operator::Sub, literal(c.number() + 1), literal(1))
            }
            _ => literal(c.number()),
        }
    }

    /// `n`, wrapped to the type.
    pub fn number(base: Base, n: i64) -> Expr {
        Expr::constant(Const::wrapped(base, Width::WORD, n as u64))
    }

    /// With no label written, and with the type of the left operand.
    pub fn binary(op: Operator, left: Expr, right: Expr) -> Expr {
        let ty = left.ty;
        Expr { ty, ..ExprForm::Binary(Infix::Integer(op), None, Box::new(left), Box::new(right)).into() }
    }

    pub fn indexed(self, index: Expr) -> Expr {
        let ty = Type { rank: self.ty.rank.saturating_sub(1), ..self.ty };
        Expr { ty, ..ExprForm::Index(Box::new(self), Box::new(index)).into() }
    }

    /// Its number, if it is a literal.
    pub fn literal(&self) -> Option<i128> {
        if let ExprForm::Const(c) = self.form { Some(c.number()) } else { None }
    }

    /// The variable of `x` or `x[i][j]`.
    pub fn variable(&self) -> Option<Name> {
        match &self.form {
            ExprForm::Var(x) => Some(*x),
            ExprForm::Index(array, _) => array.variable(),
            _ => None,
        }
    }
}

impl Program {
    pub fn functions(&self) -> impl Iterator<Item = &Function> {
        self.globals.iter().filter_map(|global| if let Global::Function(f) = global { Some(f) } else { None })
    }

    pub fn functions_mut(&mut self) -> impl Iterator<Item = &mut Function> {
        self.globals
            .iter_mut()
            .filter_map(|global| if let Global::Function(f) = global { Some(f) } else { None })
    }
}

impl Function {
    pub fn main(body: Vec<Stmt>) -> Function {
        let (name, span) = (Name::new("main"), Span::default());
        Function { name, qualifier: None, result: None, parameters: Vec::new(), body, span }
    }
}

impl Global {
    pub fn name(&self) -> Name {
        match self {
            Global::Constant(binder, _) => binder.name,
            Global::Function(f) => f.name,
        }
    }
}
