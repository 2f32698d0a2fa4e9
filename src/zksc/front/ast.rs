//! Programs as people write them.

use crate::refusal::Span;
use crate::zksc::syntax::{Binder, Domain, Modulus, Name, Nat, Op, Stage, Value};

#[derive(Default)]
pub(super) struct Module {
    pub imports: Vec<(Name, Span)>,
    pub functions: Vec<Declared<Function>>,
    pub types: Vec<Declared<Synonym>>,
    /// `default(N);`
    pub default_moduli: Vec<TypeExpr>,
    pub givens: Vec<(Binder, TypeExpr, Value)>,
}

pub(super) struct Declared<T> {
    pub name: Name,
    /// Of the name.
    pub span: Span,
    pub is_public: bool,
    pub type_parameters: Vec<(Name, Kind)>,
    pub definition: T,
}

pub(super) struct Function {
    pub parameters: Vec<Parameter>,
    pub result: Option<TypeExpr>,
    pub predicates: Vec<Predicate>,
    pub body: Term,
}

pub(super) struct Parameter {
    pub name: Name,
    pub by_reference: bool,
    pub ty: TypeExpr,
}

/// A `type` or a `struct`.
pub(super) struct Synonym {
    pub kind: Kind,
    pub meaning: TypeExpr,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Kind {
    Nat,
    Stage,
    Domain,
    Unqualified,
    Qualified,
}

pub(super) struct TypeExpr {
    pub form: Box<TypeForm>,
    pub span: Span,
}

pub(super) enum TypeForm {
    /// `_`
    Hole,
    Modulus(Modulus),
    Stage(Stage),
    Domain(Domain),
    Unit,
    Uint(TypeExpr),
    Bool(TypeExpr),
    List(TypeExpr),
    Record(Vec<(Name, TypeExpr)>),
    /// A parameter or a synonym.
    Named(Name, Vec<TypeExpr>),
    Qualified(Qualified),
}

/// Only a cast may leave out the data type.
pub(super) struct Qualified {
    pub data: Option<TypeExpr>,
    pub stage: Option<TypeExpr>,
    pub domain: Option<TypeExpr>,
}

pub(super) struct Predicate {
    pub form: PredicateForm,
    pub span: Span,
}

pub(super) enum PredicateForm {
    /// `@A <= @B`
    Below(TypeExpr, TypeExpr),
    /// `post $S`
    IsStage(Stage, TypeExpr),
    Field(TypeExpr),
    Convertible(TypeExpr, TypeExpr),
}

pub(super) struct Term {
    pub form: Box<TermForm>,
    pub span: Span,
    pub height: usize,
}

pub(super) enum TermForm {
    Unit,
    Nat(Nat),
    Bool(bool),
    Text(String),
    Var(Name),
    Predicate(Predicate),
    Binary(Op, Term, Term),
    Not(Term),
    /// `-e`, around `0 - e`.
    Negated(Term),
    If(Term, Term, Option<Term>),
    For(Name, Term, Term, Term),
    Wire(Term),
    Cast(Term, Qualified),
    /// `e : q`
    Ascribe(Term, TypeExpr),
    Assign(Term, Term),
    Index(Term, Term),
    Field(Term, Name),
    /// With no last term, it ends in `ε`.
    Block(Vec<Statement>, Option<Term>),
    List(Vec<Term>),
    /// `[e; n]`
    Repeat(Term, Term),
    /// With the struct that it names, if it does.
    Record(Option<Path>, Vec<(Name, Term)>),
    Call(Path, Vec<Argument>),
}

/// `f` or `f::[N, @D]`
pub(super) struct Path {
    pub name: Name,
    pub span: Span,
    pub type_arguments: Vec<TypeExpr>,
    /// Sugar for dictionaries names the library's function, whatever else is in scope.
    pub is_sugar: bool,
}

pub(super) struct Argument {
    pub by_reference: bool,
    pub term: Term,
}

pub(super) enum Statement {
    Let { binder: Binder, is_recursive: bool, ty: Option<TypeExpr>, term: Term },
    Term(Term),
}
