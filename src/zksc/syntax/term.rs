//! Core terms `e` (Figure 3, with the records and functions of sections 3 and 7).
//!
//! A term carries the types that its semantics asks about, and the typing rules check them.

use super::{Data, Domain, Effects, Env, Modulus, Name, Nat, Op, Type, Value, Variable};
use crate::refusal::Span;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::sync::Arc;

/// `e`. Build one from its form with `into`. Subterms are shared, so a copy takes constant time.
///
/// It displays as text. With a precision, as in `{:.3}`, it shows only so many levels, and no types.
///
/// ```
/// use refsem::zksc::syntax::{Data, Domain, Expr, Form, Modulus, Nat, Op, Statement};
///
/// let one: Expr = Form::Nat(Nat::ONE, Data::INDEX.pre(Domain::Public)).into();
/// let sum: Expr = Form::Binary(Op::Add, Modulus::UNBOUNDED, Form::Var("x".into()).into(), one.clone()).into();
/// assert_eq!(sum.to_string(), "x + 1");
/// let block = Expr::sequence(vec![Statement::binding("x".into(), false, one.clone())], sum.clone());
/// assert_eq!(block.children(), [&one, &sum]);
/// ```
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Expr {
    pub(crate) form: Arc<Form>,
    #[serde(skip)]
    pub(crate) span: Span,
    /// Whether it is the body of a loop whose list nothing looks at. Only [`Program::drop_unused_lists`] sets it.
    #[serde(skip)]
    pub(crate) is_dropped: bool,
}

/// The forms of `e`.
///
/// [`Expr`] has an example.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Form {
    /// `()`
    Unit,
    /// `n : q`
    Nat(Nat, Type),
    /// `b : q`
    Bool(bool, Type),
    /// `x`
    Var(Name),
    /// `e₁ ⊕ e₂`, with the operands' modulus.
    Binary(Op, Modulus, Expr, Expr),
    /// `assert(e)`
    Assert(Expr),
    /// `get_d(k) : q`
    Get(Domain, String, Type),
    /// `if e₁ { e₂ } else { e₃ }`
    If(Expr, Expr, Expr),
    /// `for x in e₁ .. e₂ { e₃ }`
    For(Name, Expr, Expr, Expr),
    /// `wire { e }`, with the operand's data type and domain.
    Wire(Data, Domain, Expr),
    /// `e as q`, which changes the stage or the domain.
    Cast(Expr, Type),
    /// `l = e`
    Assign(Expr, Expr),
    /// `l[e]`
    Index(Expr, Expr),
    /// `let x = e₁; e₂` or `e₁; e₂`. [`Expr::sequence`] builds one.
    Block(Block),
    /// `!e`, with the operand's modulus.
    Not(Modulus, Expr),
    /// `assert_zero(e)`
    AssertZero(Expr),
    /// A local assertion, and what to say if it fails.
    Require(Expr, String),
    /// `e as t′`, from one data type to another.
    Convert(Expr, Data, Data),
    /// `[e₁, …, eₙ]`, with the elements' type.
    List(Type, Vec<Expr>),
    /// `length(e)`
    Length(Expr),
    /// `append(e₁, e₂)`
    Append(Expr, Expr),
    /// `{fᵢ : eᵢ}`, in the order of evaluation.
    Record(Vec<(Name, Expr)>),
    /// `e.f`, with the field's position in the record's type.
    Field(Expr, Name, usize),
    /// `f(e₁, …, eₙ)`
    Call(Name, Vec<Expr>),
}

/// `let x = e₁; e₂` and `e₁; e₂`, nested to the right. It has a statement, and does not end in a block.
///
/// [`Expr`] has an example.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Block {
    /// In order.
    pub statements: Vec<Statement>,
    /// The term that gives its value.
    pub last: Expr,
}

/// `let x = e;` or `e;`
///
/// [`Expr`] has an example.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Statement {
    /// `x`, if it is a `let`.
    #[serde(rename = "let", default, skip_serializing_if = "Option::is_none")]
    pub binder: Option<Binder>,
    /// `e`
    pub e: Expr,
}

/// `x` or `mut x`
///
/// [`Expr`] has an example.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Binder {
    /// `x`
    pub name: Name,
    /// Whether it may be assigned.
    pub mutable: bool,
}

/// A step of an L-value.
#[derive(Clone, Copy)]
pub(crate) enum Access<'e> {
    Index(&'e Expr),
    Field(usize),
}

/// `fn f(xᵢ : qᵢ) -> q ! D { e }`
///
/// ```
/// use refsem::zksc::judgments::{Rules, type_program};
/// use refsem::zksc::syntax::{Data, Domain, Form, Function, Nat, Program};
///
/// let q = Data::INDEX.pre(Domain::Prover);
/// let identity = Function::new(vec![("x".into(), q.clone())], q.clone(), Form::Var("x".into()).into());
/// let mut program = Program::new(Form::Call("f".into(), vec![Form::Nat(Nat::ONE, q.clone()).into()]).into());
/// program.functions.insert("f".into(), identity);
/// assert_eq!(type_program(Rules::REPAIRED, &program)?.ty, q);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Function {
    /// `xᵢ : qᵢ`
    pub parameters: Vec<(Name, Type)>,
    /// `q`
    pub result: Type,
    /// `D`. Typing a program infers it anew.
    pub effects: Effects,
    /// `e`
    pub body: Expr,
    /// The user's call that it was made for.
    #[serde(skip)]
    pub(crate) origin: Span,
}

/// `Φ`
pub(crate) type Functions = BTreeMap<Name, Function>;

/// A variable that `main` starts with: a binding of `Γ`, and its value as Prover sees it.
///
/// ```
/// use refsem::zksc::judgments::{Rules, evaluate_locally};
/// use refsem::zksc::syntax::{Data, Domain, Form, Given, Inputs, Nat, Program};
///
/// let mut program = Program::new(Form::Var("x".into()).into());
/// program.givens.push(Given::new("x".into(), false, Data::INDEX.pre(Domain::Verifier), Nat::new(5).into()));
/// let seen_by = |d| evaluate_locally(Rules::REPAIRED, &program, &Inputs::default(), d);
/// assert_eq!(seen_by(Domain::Verifier)?.value.to_string(), "5");
/// assert_eq!(seen_by(Domain::Public)?.value.to_string(), "⊤");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Given {
    /// `x`
    pub binder: Binder,
    /// `q`
    #[serde(rename = "type")]
    pub ty: Type,
    /// It has no unknown part.
    pub value: Value,
}

/// `Φ` and `e`, with the variables that `e` starts with. It displays as `.zksc` text, and
/// [`Case::new`](crate::zksc::Case::new) reads one from that.
///
/// ```
/// use refsem::zksc::Case;
/// use refsem::zksc::syntax::{Form, Op};
///
/// let mut program = Case::new("fn main() { 2 + 3 }", "{}")?.program().clone();
/// program.rewrite(|e| {
///     if let Form::Binary(op @ Op::Add, ..) = e.form_mut() {
///         *op = Op::Mul;
///     }
/// });
/// assert_eq!(program.to_string(), "fn main() { 2 * 3 }");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Program {
    /// `Φ`
    #[serde(default)]
    pub functions: BTreeMap<Name, Function>,
    /// `Γ` and its values. A closed program has none.
    #[serde(default)]
    pub givens: Vec<Given>,
    /// `e`
    pub main: Expr,
}

impl Form {
    pub(crate) fn at(self, span: Span) -> Expr {
        Expr { form: Arc::new(self), span, is_dropped: false }
    }
}

impl From<Form> for Expr {
    fn from(form: Form) -> Expr {
        form.at(Span::default())
    }
}

impl Statement {
    /// `e;`
    pub fn plain(e: Expr) -> Statement {
        Statement { binder: None, e }
    }

    /// `let name = e;` or `let mut name = e;`
    pub fn binding(name: Name, mutable: bool, e: Expr) -> Statement {
        Statement { binder: Some(Binder { name, mutable }), e }
    }
}

impl Function {
    /// Its effects are left for typing to infer.
    pub fn new(parameters: Vec<(Name, Type)>, result: Type, body: Expr) -> Function {
        Function { parameters, result, effects: Effects::NONE, body, origin: Span::default() }
    }
}

impl Given {
    /// `given name : ty = value;`
    pub fn new(name: Name, mutable: bool, ty: Type, value: Value) -> Given {
        Given { binder: Binder { name, mutable }, ty, value }
    }
}

impl Block {
    /// The term that starts at this statement.
    pub(crate) fn from(&self, at: usize) -> Expr {
        Expr::block(self.statements[at..].to_vec(), self.last.clone(), self.span_from(at))
    }

    pub(crate) fn span_from(&self, at: usize) -> Span {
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
    /// What it is.
    pub fn form(&self) -> &Form {
        &self.form
    }

    /// The same, to change. Other copies of the term stay as they are.
    pub fn form_mut(&mut self) -> &mut Form {
        Arc::make_mut(&mut self.form)
    }

    /// `s₁; …; sₙ; last`, which without statements is `last`.
    pub fn sequence(statements: Vec<Statement>, last: Expr) -> Expr {
        Expr::block(statements, last, Span::default())
    }

    pub(crate) fn block(mut statements: Vec<Statement>, mut last: Expr, span: Span) -> Expr {
        if statements.is_empty() {
            return last;
        }
        if let Form::Block(inner) = &*last.form {
            statements.extend_from_slice(&inner.statements);
            last = inner.last.clone();
        }
        Form::Block(Block { statements, last }).at(span)
    }

    /// The terms directly inside it, in the order of evaluation.
    pub fn children(&self) -> Vec<&Expr> {
        subterms!(&*self.form, iter,)
    }

    pub(crate) fn children_mut(&mut self) -> Vec<&mut Expr> {
        subterms!(Arc::make_mut(&mut self.form), iter_mut, mut)
    }

    /// This term and all within it, each before its subterms.
    pub fn subterms(&self) -> impl Iterator<Item = &Expr> {
        let mut pending = vec![self];
        std::iter::from_fn(move || pending.pop().inspect(|e| pending.extend(e.children().into_iter().rev())))
    }

    /// Changes this term and all inside it, those first.
    pub fn rewrite(&mut self, change: &mut impl FnMut(&mut Expr)) {
        self.children_mut().into_iter().for_each(|child| child.rewrite(change));
        self.flatten();
        change(self);
    }

    /// Mends a block that has lost its statements, or whose last term has become a block.
    pub(crate) fn flatten(&mut self) {
        if let Form::Block(Block { statements, last }) = &*self.form
            && (statements.is_empty() || matches!(*last.form, Form::Block(_)))
        {
            *self = Expr::block(statements.clone(), last.clone(), self.span);
        }
    }

    pub(crate) fn variables(&self) -> impl Iterator<Item = Name> {
        self.subterms().filter_map(|e| if let Form::Var(x) = *e.form { Some(x) } else { None })
    }

    /// The variables of the L-values that are assigned within it.
    pub(crate) fn assigned(&self) -> impl Iterator<Item = Name> {
        self.subterms()
            .filter_map(|e| if let Form::Assign(l, _) = &*e.form { Some(l.path()?.0) } else { None })
    }

    pub(crate) fn callees(&self) -> impl Iterator<Item = Name> {
        self.subterms().filter_map(|e| if let Form::Call(f, _) = *e.form { Some(f) } else { None })
    }

    /// `x[y₁]…[yₙ] = l`, if this is an L-value.
    pub(crate) fn path(&self) -> Option<(Name, Vec<Access<'_>>)> {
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
    /// Spares the evaluations the lists of the loops that are statements. A derivation of the result would be wrong.
    pub(crate) fn drop_unused_lists(&mut self) {
        fn mark(e: &mut Expr, is_unused: bool) {
            let (is_loop, own) = (matches!(e.form(), Form::For(..)), e.children().len());
            let unused = |at: usize| match e.form() {
                Form::Block(block) => block.statements.get(at).map_or(is_unused, |s| s.binder.is_none()),
                Form::If(..) => is_unused && at > 0,
                Form::For(..) | Form::Cast(..) => is_unused && at + 1 == own,
                _ => false,
            };
            let unused: Vec<bool> = (0..own).map(unused).collect();
            for (child, is_unused) in e.children_mut().into_iter().zip(unused) {
                child.is_dropped = is_loop && is_unused;
                mark(child, is_unused);
            }
        }
        self.bodies_mut().for_each(|body| mark(body, false));
    }

    /// A closed program with no functions.
    pub fn new(main: Expr) -> Program {
        Program { functions: Functions::new(), givens: Vec::new(), main }
    }

    /// Changes every term of the functions and of `main`, those inside it first.
    pub fn rewrite(&mut self, mut change: impl FnMut(&mut Expr)) {
        self.bodies_mut().for_each(|body| body.rewrite(&mut change));
    }

    /// `Γ`
    pub fn types(&self) -> Env<Variable> {
        self.givens
            .iter()
            .map(|x| (x.binder.name, Variable { ty: x.ty.clone(), mutable: x.binder.mutable }))
            .collect()
    }

    pub(crate) fn without_places(&self) -> Program {
        let mut program = self.clone();
        program.rewrite(|e| e.span = Span::default());
        program
    }

    /// Those of its functions, variables and fields.
    pub(crate) fn defined_names(&self) -> impl Iterator<Item = Name> {
        let in_terms = self.subterms().flat_map(|e| match e.form() {
            Form::For(x, ..) => vec![*x],
            Form::Block(block) => block.statements.iter().filter_map(|s| Some(s.binder?.name)).collect(),
            Form::Record(fields) => fields.iter().map(|(f, _)| *f).collect(),
            _ => Vec::new(),
        });
        let parameters = self.functions.values().flat_map(|f| &f.parameters).map(|(x, _)| *x);
        let mut pending: Vec<&Data> = self.data_types().collect();
        let within_types =
            std::iter::from_fn(move || pending.pop().inspect(|t| pending.extend(t.parts().map(|q| &q.data))));
        let fields = within_types.flat_map(|t| if let Data::Record(fields) = t { &fields[..] } else { &[] });
        in_terms
            .chain(fields.map(|(f, _)| *f))
            .chain(parameters)
            .chain(self.functions.keys().copied())
            .chain(self.givens.iter().map(|x| x.binder.name))
    }

    /// Those that are written in its terms, signatures and given variables.
    pub(crate) fn data_types(&self) -> impl Iterator<Item = &Data> {
        let in_terms = self.subterms().flat_map(|e| match e.form() {
            Form::Nat(_, q) | Form::Bool(_, q) | Form::Get(_, _, q) | Form::Cast(_, q) | Form::List(q, _) => {
                [Some(&q.data), None]
            }
            Form::Wire(t, ..) => [Some(t), None],
            Form::Convert(_, t, t1) => [Some(t), Some(t1)],
            _ => [None, None],
        });
        let signatures =
            self.functions.values().flat_map(|f| f.parameters.iter().map(|(_, q)| q).chain([&f.result]));
        in_terms.flatten().chain(signatures.chain(self.givens.iter().map(|x| &x.ty)).map(|q| &q.data))
    }

    /// The functions' bodies, and then `main`.
    pub(crate) fn bodies(&self) -> impl Iterator<Item = &Expr> {
        self.functions.values().map(|f| &f.body).chain([&self.main])
    }

    pub(crate) fn bodies_mut(&mut self) -> impl Iterator<Item = &mut Expr> {
        self.functions.values_mut().map(|f| &mut f.body).chain([&mut self.main])
    }

    /// Every term of the functions and of `main`.
    pub fn subterms(&self) -> impl Iterator<Item = &Expr> {
        self.bodies().flat_map(Expr::subterms)
    }
}
