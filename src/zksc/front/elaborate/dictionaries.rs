//! The calls of `store_finalize`, without which a dictionary's loads are Prover's word alone (section 7).
//!
//! A load changes its dictionary, so it goes through a `mut` variable. Such a variable is therefore
//! finalized where its block ends, and so is each part of it that an assignment overwrites.

use super::{Elaborated, Elaborator};
use crate::refusal::Span;
use crate::zksc::front::modules::STORE_MARK;
use crate::zksc::front::solver::Q;
use crate::zksc::syntax::{Binder, Data, Expr, Form, Name, Nat, Statement, Type};
use rustc_hash::FxHashMap;

fn is_store(t: &Data) -> bool {
    matches!(t, Data::Record(fields) if fields.iter().any(|(f, _)| f.as_str() == STORE_MARK))
}

fn holds_store(q: &Type) -> bool {
    is_store(&q.data) || q.data.parts().any(holds_store)
}

impl Elaborator<'_> {
    /// The type, if it has a dictionary that is the user's to finalize.
    pub(super) fn with_store(&mut self, q: Q, span: Span) -> Elaborated<Option<Type>> {
        if self.modules.store.is_none_or(|store| store == self.body.scope.module) {
            return Ok(None);
        }
        Ok(Some(self.resolve(q, span)?).filter(holds_store))
    }

    /// `statements; let t = last; store_finalize(x); t`. A variable that a later one hides gets a second name before that.
    pub(super) fn block_that_finalizes(
        &mut self,
        statements: Vec<Statement>,
        types: &[Q],
        last: Expr,
        span: Span,
    ) -> Elaborated<Expr> {
        let (mut all, mut holders) = (Vec::with_capacity(statements.len()), Vec::<(Name, Type, Span)>::new());
        let mut visible = FxHashMap::<Name, usize>::default();
        for (Statement { binder, mut e }, &q) in statements.into_iter().zip(types) {
            let place = e.span;
            if let Some(at) = binder.and_then(|x| visible.remove(&x.name)) {
                let (t, second) = (self.own_name(), self.own_name());
                all.push(Statement::binding(t, false, std::mem::replace(&mut e, Form::Var(t).at(place))));
                all.push(Statement::binding(
                    second,
                    false,
                    Form::Var(std::mem::replace(&mut holders[at].0, second)).at(place.last_byte()),
                ));
            }
            if let Some(Binder { name, mutable: true }) = binder
                && let Some(q) = self.with_store(q, place)?
            {
                visible.insert(name, holders.len());
                holders.push((name, q, place));
            }
            all.push(Statement { binder, e });
        }
        if holders.is_empty() {
            return Ok(Expr::block(all, last, span));
        }
        let t = self.own_name();
        all.push(Statement::binding(t, false, last));
        for (x, q, place) in holders.into_iter().rev() {
            self.finalize(Form::Var(x).at(place), &q, &mut all)?;
        }
        Ok(Expr::block(all, Form::Var(t).at(span.last_byte()), span))
    }

    pub(super) fn finalize(&mut self, l: Expr, q: &Type, statements: &mut Vec<Statement>) -> Elaborated<()> {
        let span = l.span;
        match &q.data {
            _ if !holds_store(q) => {}
            t if is_store(t) => {
                let f = self.library_instance(Name::new("store_finalize"), q, span)?;
                statements.push(Statement::plain(Form::Call(f, vec![l]).at(span)));
            }
            Data::Record(fields) => {
                for (at, (f, q)) in fields.iter().enumerate() {
                    self.finalize(Form::Field(l.clone(), *f, at).at(span), q, statements)?;
                }
            }
            Data::List(element) => {
                let (i, mut body) = (self.own_name(), Vec::new());
                self.finalize(Form::Index(l.clone(), Form::Var(i).at(span)).at(span), element, &mut body)?;
                let (zero, length) =
                    (Form::Nat(Nat::ZERO, Data::INDEX.pre(q.domain)).at(span), Form::Length(l).at(span));
                statements.push(Statement::plain(
                    Form::For(i, zero, length, Expr::block(body, Form::Unit.at(span), span)).at(span),
                ));
            }
            Data::Unit | Data::Uint(_) | Data::Bool(_) => {}
        }
        Ok(())
    }
}
