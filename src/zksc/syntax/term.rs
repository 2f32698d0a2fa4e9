//! Core terms `e` (Figure 3, with the records and functions of sections 3 and 7).
//!
//! A term carries the types that its semantics asks about, and the typing rules check them.

use super::{Data, Domain, Effects, Modulus, Name, Nat, Op, Type, Value};
use crate::refusal::Span;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::sync::Arc;

/// Subterms are shared, so that a step of a derivation copies one node.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub(crate) struct Expr {
    pub form: Arc<Form>,
    #[serde(skip)]
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Form {
    /// `ε`
    Unit,
    Nat(Nat, Type),
    Bool(bool, Type),
    Var(Name),
    /// With the operands' modulus.
    Binary(Op, Modulus, Expr, Expr),
    Assert(Expr),
    /// `get_d(k) : q`
    Get(Domain, String, Type),
    If(Expr, Expr, Expr),
    For(Name, Expr, Expr, Expr),
    /// With the operand's data type and domain.
    Wire(Data, Domain, Expr),
    Cast(Expr, Type),
    Assign(Expr, Expr),
    Index(Expr, Expr),
    Block(Block),
    Not(Modulus, Expr),
    AssertZero(Expr),
    /// A local assertion, and what to say if it fails.
    Require(Expr, String),
    /// From one data type to another.
    Convert(Expr, Data, Data),
    /// With the elements' type.
    List(Type, Vec<Expr>),
    Length(Expr),
    Append(Expr, Expr),
    /// In the order of evaluation.
    Record(Vec<(Name, Expr)>),
    /// With the field's position in the record's type.
    Field(Expr, Name, usize),
    Call(Name, Vec<Expr>),
}

/// `let x = e₁; e₂` and `e₁; e₂`, nested to the right. It has a statement, and does not end in a block.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Block {
    pub statements: Vec<Statement>,
    pub last: Expr,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Statement {
    #[serde(rename = "let", default, skip_serializing_if = "Option::is_none")]
    pub binder: Option<Binder>,
    pub e: Expr,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Binder {
    pub name: Name,
    pub mutable: bool,
}

/// A step of an L-value.
#[derive(Clone, Copy)]
pub(crate) enum Access<'e> {
    Index(&'e Expr),
    Field(usize),
}

/// `fn f(xᵢ : qᵢ) -> q ! D { e }`
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Function {
    pub parameters: Vec<(Name, Type)>,
    pub result: Type,
    pub effects: Effects,
    pub body: Expr,
    /// The user's call that it was made for.
    #[serde(skip)]
    pub origin: Span,
}

/// `Φ`
pub(crate) type Functions = BTreeMap<Name, Function>;

/// A variable that `main` starts with: a binding of `Γ`, and its value as Prover sees it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Given {
    pub binder: Binder,
    pub ty: Type,
    pub value: Value,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Program {
    pub functions: Functions,
    pub givens: Vec<Given>,
    pub main: Expr,
}

impl Form {
    pub fn at(self, span: Span) -> Expr {
        Expr { form: Arc::new(self), span }
    }
}

impl From<Form> for Expr {
    fn from(form: Form) -> Expr {
        form.at(Span::default())
    }
}

impl Statement {
    pub fn plain(e: Expr) -> Statement {
        Statement { binder: None, e }
    }

    pub fn binding(name: Name, mutable: bool, e: Expr) -> Statement {
        Statement { binder: Some(Binder { name, mutable }), e }
    }
}

impl Block {
    /// The term that starts at this statement.
    pub fn from(&self, at: usize) -> Expr {
        Expr::block(self.statements[at..].to_vec(), self.last.clone(), self.span_from(at))
    }

    pub fn span_from(&self, at: usize) -> Span {
        self.statements.get(at).map_or(self.last.span, |first| first.e.span.to(self.last.span))
    }
}

/// The subterms in the order of evaluation, by shared or by mutable reference.
macro_rules! subterms {
    ($form:expr, $iter:ident, $($mut:ident)?) => {
        match $form {
            Form::Unit | Form::Nat(..) | Form::Bool(..) | Form::Var(_) | Form::Get(..) => Vec::new(),
            Form::Assert(e) | Form::AssertZero(e) | Form::Wire(_, _, e) | Form::Not(_, e) | Form::Cast(e, _)
            | Form::Convert(e, ..) | Form::Length(e) | Form::Require(e, _) | Form::Field(e, ..) => vec![e],
            Form::Binary(_, _, e1, e2) | Form::Assign(e1, e2) | Form::Index(e1, e2) | Form::Append(e1, e2) => {
                vec![e1, e2]
            }
            Form::If(e1, e2, e3) | Form::For(_, e1, e2, e3) => vec![e1, e2, e3],
            Form::Block(Block { statements, last }) => statements.$iter().map(|s| &$($mut)? s.e).chain([last]).collect(),
            Form::List(_, es) | Form::Call(_, es) => es.$iter().collect(),
            Form::Record(fields) => fields.$iter().map(|(_, e)| e).collect(),
        }
    };
}

impl Expr {
    /// `s₁; …; sₙ; last`
    pub fn block(mut statements: Vec<Statement>, mut last: Expr, span: Span) -> Expr {
        if statements.is_empty() {
            return last;
        }
        if let Form::Block(inner) = &*last.form {
            statements.extend_from_slice(&inner.statements);
            last = inner.last.clone();
        }
        Form::Block(Block { statements, last }).at(span)
    }

    pub fn children(&self) -> Vec<&Expr> {
        subterms!(&*self.form, iter,)
    }

    pub fn children_mut(&mut self) -> Vec<&mut Expr> {
        subterms!(Arc::make_mut(&mut self.form), iter_mut, mut)
    }

    /// This term and all within it, each before its subterms.
    pub fn subterms(&self) -> impl Iterator<Item = &Expr> {
        let mut pending = vec![self];
        std::iter::from_fn(move || pending.pop().inspect(|e| pending.extend(e.children().into_iter().rev())))
    }

    /// Changes every subterm, the inner ones first.
    pub fn rewrite(&mut self, change: &mut impl FnMut(&mut Expr)) {
        self.children_mut().into_iter().for_each(|child| child.rewrite(change));
        self.flatten();
        change(self);
    }

    /// Mends a block whose last term has become a block.
    pub fn flatten(&mut self) {
        if let Form::Block(Block { statements, last }) = &*self.form
            && let Form::Block(_) = *last.form
        {
            *self = Expr::block(statements.clone(), last.clone(), self.span);
        }
    }

    pub fn variables(&self) -> impl Iterator<Item = Name> {
        self.subterms().filter_map(|e| if let Form::Var(x) = *e.form { Some(x) } else { None })
    }

    /// The variables of the L-values that are assigned within it.
    pub fn assigned(&self) -> impl Iterator<Item = Name> {
        self.subterms()
            .filter_map(|e| if let Form::Assign(l, _) = &*e.form { Some(l.path()?.0) } else { None })
    }

    pub fn callees(&self) -> impl Iterator<Item = Name> {
        self.subterms().filter_map(|e| if let Form::Call(f, _) = *e.form { Some(f) } else { None })
    }

    /// `x[y₁]…[yₙ] = l`, if this is an L-value.
    pub fn path(&self) -> Option<(Name, Vec<Access<'_>>)> {
        let (l, access) = match &*self.form {
            Form::Var(x) => return Some((*x, Vec::new())),
            Form::Index(l, y) => (l, Access::Index(y)),
            Form::Field(l, _, position) => (l, Access::Field(*position)),
            _ => return None,
        };
        let (x, mut path) = l.path()?;
        path.push(access);
        Some((x, path))
    }
}

impl Program {
    /// The functions' bodies, and then `main`.
    pub fn bodies(&self) -> impl Iterator<Item = &Expr> {
        self.functions.values().map(|f| &f.body).chain([&self.main])
    }

    pub fn bodies_mut(&mut self) -> impl Iterator<Item = &mut Expr> {
        self.functions.values_mut().map(|f| &mut f.body).chain([&mut self.main])
    }

    pub fn subterms(&self) -> impl Iterator<Item = &Expr> {
        self.bodies().flat_map(Expr::subterms)
    }
}
