//! Today's vectors are lists here, and what is done to a whole vector is a loop.

use super::Parser;
use crate::cursor::Parsed;
use crate::refusal::Span;
use crate::zksc::front::ast::{Argument, Path, Statement, Term, TermForm};
use crate::zksc::syntax::{Binder, Name, Nat, Op};

/// Of a variable that the text does not have.
fn hidden(what: &str, nth: usize) -> Name {
    Name::new(&format!("tmp'{what}{nth}"))
}

fn definition(name: Name, term: Term) -> Statement {
    Statement::Let { binder: Binder { name, mutable: false }, is_recursive: false, ty: None, term }
}

fn arguments(terms: impl IntoIterator<Item = Term>) -> Vec<Argument> {
    terms.into_iter().map(|term| Argument { by_reference: false, term }).collect()
}

/// Each method makes a term that started at `start` and has just ended.
impl Parser<'_> {
    fn builtin(&self, start: Span, name: &str, terms: Vec<Term>) -> Parsed<Term> {
        let path = Path { name: Name::new(name), span: start, type_arguments: Vec::new(), is_sugar: false };
        self.finish(start, TermForm::Call(path, arguments(terms)))
    }

    fn vector(&self, start: Span, nth: usize) -> Parsed<Term> {
        self.finish(start, TermForm::Var(hidden("vector", nth)))
    }

    fn length(&self, start: Span, nth: usize) -> Parsed<Term> {
        self.builtin(start, "length", vec![self.vector(start, nth)?])
    }

    fn element(&self, start: Span, nth: usize) -> Parsed<Term> {
        let index = self.finish(start, TermForm::Var(hidden("index", 0)))?;
        self.finish(start, TermForm::Index(self.vector(start, nth)?, index))
    }

    /// `{ statements; for i in from .. until { body } }`, where the bounds are by default those of the first vector.
    fn through(
        &self,
        start: Span,
        statements: Vec<Statement>,
        [from, until]: [Option<Term>; 2],
        body: Term,
    ) -> Parsed<TermForm> {
        let from = from.map_or_else(|| self.finish(start, TermForm::Nat(Nat::ZERO)), Ok)?;
        let until = until.map_or_else(|| self.length(start, 0), Ok)?;
        Ok(TermForm::Block(
            statements,
            Some(self.finish(start, TermForm::For(hidden("index", 0), from, until, body))?),
        ))
    }

    /// `e[from .. until]`
    pub(super) fn slice(&self, start: Span, e: Term, bounds: [Option<Term>; 2]) -> Parsed<TermForm> {
        self.through(start, vec![definition(hidden("vector", 0), e)], bounds, self.element(start, 0)?)
    }

    /// The body for each position of the vectors, which must have one length. It is made of their elements there.
    pub(super) fn elementwise(
        &self,
        start: Span,
        vectors: Vec<Term>,
        body: impl FnOnce(Vec<Term>) -> TermForm,
    ) -> Parsed<TermForm> {
        let count = vectors.len();
        let mut statements: Vec<Statement> =
            (0..).zip(vectors).map(|(nth, e)| definition(hidden("vector", nth), e)).collect();
        for nth in 1..count {
            let same = self
                .finish(start, TermForm::Binary(Op::Eq, self.length(start, 0)?, self.length(start, nth)?))?;
            let why = self.finish(start, TermForm::Text("the vectors differ in length".to_owned()))?;
            statements.push(Statement::Term(self.builtin(start, "require", vec![same, why])?));
        }
        let elements = (0..count).map(|nth| self.element(start, nth)).collect::<Parsed<_>>()?;
        self.through(start, statements, [None, None], self.finish(start, body(elements))?)
    }

    /// `f.(xs, ys)`, after its `.(`.
    pub(super) fn mapped(&mut self, path: Path) -> Parsed<TermForm> {
        let vectors = self.until(")", Self::term)?;
        if vectors.is_empty() {
            return Err(crate::cursor::syntax(self.previous, "a call with `.(` takes at least one vector"));
        }
        self.elementwise(path.span, vectors, |elements| TermForm::Call(path, arguments(elements)))
    }

    /// `zip x in xs, y in ys with { … }`, after its first word.
    pub(super) fn zip(&mut self, start: Span) -> Parsed<TermForm> {
        let (mut names, mut vectors) = (Vec::new(), Vec::new());
        while names.is_empty() || self.eat(",") {
            names.push(self.variable()?);
            vectors.push(self.expect("in").and_then(|()| self.head())?);
        }
        let body = self.expect("with").and_then(|()| self.braces())?;
        self.elementwise(start, vectors, |elements| {
            TermForm::Block(
                names.into_iter().zip(elements).map(|(x, e)| definition(x, e)).collect(),
                Some(body),
            )
        })
    }
}
