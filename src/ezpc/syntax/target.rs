//! The target language (Figure 6).

use super::source::Loop;
use super::{Base, Const, Label, Name, Op, Operator, Party, Sharing, Type};
use crate::refusal::Span;
use serde::{Deserialize, Serialize};
use std::rc::Rc;

/// `ẽ`
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub(crate) struct Expr {
    pub form: ExprForm,
    /// The source that this was compiled from.
    #[serde(skip)]
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum ExprForm {
    Const(Const),
    Var(Name),
    Binary(Op, Label, Box<Expr>, Box<Expr>),
    Cond(Label, Box<Expr>, Box<Expr>, Box<Expr>),
    Read(Name, Box<Expr>),
    Input(Party, Base, Sharing),
    Coerce(Box<Expr>, Sharing),
    /// The elements of `default(τ)` are all one shared term.
    Array(Vec<Rc<Expr>>),
    /// `ẽ₁ ⊕_ℓ ẽ₂`, by the extension's table.
    Table(Operator, Label, Box<Expr>, Box<Expr>),
}

/// `s̃`. A sequence is a vector of these.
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
    /// Drafts 2 and 3 have no initialiser.
    Decl(Type, Name, Option<Expr>),
    Assign(Name, Expr),
    For(Loop<Stmt>),
    Write(Name, Expr, Expr),
    If(Expr, Vec<Stmt>, Vec<Stmt>),
    Out(Expr),
}

impl Expr {
    /// `default(τ)`
    pub fn default_of(ty: Type, span: Span) -> Expr {
        let mut element = Expr { form: ExprForm::Const(Const::zero(ty.base)), span };
        if let Label::Secret(m) = ty.label {
            element = Expr { form: ExprForm::Coerce(Box::new(element), m), span };
        }
        match ty.length {
            None => element,
            Some(n) => Expr {
                form: ExprForm::Array(std::iter::repeat_n(Rc::new(element), n as usize).collect()),
                span,
            },
        }
    }

    pub fn size(&self) -> usize {
        let mut size = 0;
        self.visit(&mut |_| size += 1);
        size
    }

    /// Visits this expression, then those inside it.
    pub fn visit<'e>(&'e self, f: &mut impl FnMut(&'e Expr)) {
        f(self);
        match &self.form {
            ExprForm::Const(_) | ExprForm::Var(_) | ExprForm::Input(..) => {}
            ExprForm::Read(_, e) | ExprForm::Coerce(e, _) => e.visit(f),
            ExprForm::Binary(_, _, e1, e2) | ExprForm::Table(_, _, e1, e2) => {
                [e1, e2].into_iter().for_each(|e| e.visit(f))
            }
            ExprForm::Cond(_, e, e1, e2) => [e, e1, e2].into_iter().for_each(|e| e.visit(f)),
            ExprForm::Array(es) => es.iter().for_each(|e| e.visit(f)),
        }
    }
}

impl From<ExprForm> for Expr {
    fn from(form: ExprForm) -> Self {
        Expr { form, span: Span::default() }
    }
}

impl Stmt {
    pub fn exprs(&self) -> impl Iterator<Item = &Expr> {
        let exprs = match &self.form {
            StmtForm::For(_) => [None, None],
            StmtForm::Decl(_, _, e) => [e.as_ref(), None],
            StmtForm::Assign(_, e) | StmtForm::If(e, ..) | StmtForm::Out(e) => [Some(e), None],
            StmtForm::Write(_, e1, e2) => [Some(e1), Some(e2)],
        };
        exprs.into_iter().flatten()
    }

    pub fn blocks(&self) -> impl Iterator<Item = &[Stmt]> {
        let blocks = match &self.form {
            StmtForm::For(l) => [Some(&l.body[..]), None],
            StmtForm::If(_, s1, s2) => [Some(&s1[..]), Some(&s2[..])],
            _ => [None, None],
        };
        blocks.into_iter().flatten()
    }
}

/// The number of statements and expressions.
pub(crate) fn size(block: &[Stmt]) -> usize {
    block
        .iter()
        .map(|s| 1 + s.exprs().map(Expr::size).sum::<usize>() + s.blocks().map(size).sum::<usize>())
        .sum()
}

/// From the first statement to the last.
pub(crate) fn span_of(block: &[Stmt]) -> Span {
    block.first().zip(block.last()).map_or(Span::default(), |(first, last)| first.span.to(last.span))
}
