//! Blocks, definitions and assignments.

use super::{Build, Elaborated, Elaborator, Inferred, Local, raised, refusal};
use crate::refusal::Span;
use crate::zksc::front::ast::{self, Term, TermForm, TypeExpr};
use crate::zksc::front::solver::{Q, Shape};
use crate::zksc::judgments::Rule::*;
use crate::zksc::judgments::rejection::premises::*;
use crate::zksc::judgments::rejection::{Blame, Premise};
use crate::zksc::syntax::{Binder, Data, Domain, Expr, Form, Name, Statement};

impl<'m> Elaborator<'m> {
    pub(super) fn block(
        &mut self,
        statements: &'m [ast::Statement],
        last: Option<&'m Term>,
        span: Span,
    ) -> Inferred<'m> {
        let mut built: Vec<(Option<Binder>, Q, Build)> = Vec::with_capacity(statements.len());
        for statement in statements {
            built.push(match statement {
                ast::Statement::Term(term) => {
                    self.body.dropped.extend(term.results());
                    self.infer(term).map(|(q, e)| (None, q, e))?
                }
                ast::Statement::Let { binder, is_recursive, ty, term } => {
                    let (q, e) = self.definition(binder.name, *is_recursive, ty.as_ref(), term)?;
                    self.guarded(q.domain);
                    let is_constant = !binder.mutable && ty.is_none() && self.is_constant(term);
                    self.body
                        .variables
                        .push(binder.name, Local { is_constant, ..Local::new(q, binder.name) });
                    (Some(*binder), q, e)
                }
            });
        }
        let end = span.last_byte();
        let (q, last) = match last {
            Some(last) => self.infer(last)?,
            None => self.in_any_domain(Shape::Unit, end, move |_| Ok(Form::Unit.at(end)))?,
        };
        built.iter().filter(|(binder, ..)| binder.is_some()).for_each(|_| self.body.variables.pop());
        Ok((
            q,
            Box::new(move |this| {
                let statement = |(binder, q, e): (Option<Binder>, Q, Build<'m>)| {
                    Ok((Statement { binder, e: e(this)? }, q))
                };
                let (statements, types) =
                    built.into_iter().map(statement).collect::<Elaborated<(Vec<_>, Vec<_>)>>()?;
                let last = last(this)?;
                this.block_that_finalizes(statements, &types, last, span)
            }),
        ))
    }

    fn definition(
        &mut self,
        x: Name,
        is_recursive: bool,
        ty: Option<&TypeExpr>,
        term: &'m Term,
    ) -> Inferred<'m> {
        let q = if let Some(ty) = ty { self.written(ty)? } else { self.solver.unknown_type() };
        match (is_recursive, &*term.form) {
            (false, _) => Ok((q, self.check_written(term, q, ty.is_some(), Premise(T_LET, DEFINED))?)),
            (true, TermForm::For(i, e1, e2, e3)) => self.recursive_list(x, q, *i, [e1, e2, e3], term.span),
            (true, _) => Err(refusal(
                term.span,
                "`let rec` defines a list by a `for` loop, whose body reads the elements so far",
            )),
        }
    }

    /// `let mut t = []; for i in e₁ .. e₂ { t = append(t, [e₃]) }; t`, where `e₃` calls `t` by the name `x`.
    fn recursive_list(&mut self, x: Name, q: Q, i: Name, parts: [&'m Term; 3], span: Span) -> Inferred<'m> {
        let t = self.own_name();
        let (list, element, [e1, e2, e3]) = self.loop_parts(i, parts, Some((x, Local::new(q, t))))?;
        Ok((
            list,
            Box::new(move |this| {
                let (e1, e2, e3) = (e1(this)?, e2(this)?, e3(this)?);
                let (list, element, inner) =
                    (this.resolve(list, span)?, this.resolve(element, span)?, span.last_byte());
                let literal = |es: Vec<Expr>| raised(Form::List(element.clone(), es).at(inner), list.clone());
                let so_far = Form::Var(t).at(inner);
                let step =
                    Form::Assign(so_far.clone(), Form::Append(so_far.clone(), literal(vec![e3])).at(inner))
                        .at(inner);
                let fill = Form::For(i, e1, e2, raised(step, Data::Unit.pre(list.domain))).at(inner);
                Ok(Expr::block(
                    vec![Statement::binding(t, true, literal(Vec::new())), Statement::plain(fill)],
                    so_far,
                    span,
                ))
            }),
        ))
    }

    /// A block where no value is wanted. It may end in a loop, whose list is dropped.
    pub(super) fn without_value(&mut self, term: &'m Term, premise: Premise) -> Inferred<'m> {
        self.body.dropped.extend(term.results());
        let ((q, e), span) = (self.infer(term)?, term.span);
        if !matches!(self.solver.shape(q.data), Shape::List(_)) {
            let domain = self.solver.unknown();
            let unit = self.solver.pre(Shape::Unit, domain);
            self.equate(q, unit, term.result_span(), premise)?;
        }
        self.in_any_domain(Shape::Unit, span, move |this| {
            let e = e(this)?;
            if matches!(this.solver.shape(q.data), Shape::Unit)
                && this.solver.domain(q.domain) == Domain::Public
            {
                return Ok(e);
            }
            Ok(Expr::block(vec![Statement::plain(e)], Form::Unit.at(span.last_byte()), span))
        })
    }

    /// Infers an L-value that is about to be changed. Gives its variable too.
    pub(super) fn place(&mut self, l: &'m Term) -> Elaborated<(Name, Q, Build<'m>)> {
        let mut root = l;
        while let TermForm::Index(inner, _) | TermForm::Field(inner, _) = &*root.form {
            root = inner;
        }
        let (q, build) = self.infer(l)?;
        let x = if let TermForm::Var(x) = *root.form { Some(x) } else { None };
        let local = x.and_then(|x| self.body.variables.get(x).filter(|local| local.name == x));
        let whole = local.ok_or_else(|| Premise(T_ASSIGN, MUTABLE).fails(l.span, Blame::immutable(x)))?.name;
        self.guarded(q.domain);
        Ok((whole, q, build))
    }

    pub(super) fn assignment(&mut self, l: &'m Term, e: &'m Term, span: Span) -> Inferred<'m> {
        let earlier = self.body.ref_writes.len();
        let (x, q, l) = self.place(l)?;
        let e = self.check(e, q, Premise(T_ASSIGN, ASSIGNED))?;
        let has_ref_write = self.body.ref_writes[earlier..].contains(&x);
        self.in_any_domain(Shape::Unit, span, move |this| {
            let (l, e) = (l(this)?, e(this)?);
            this.assignment_that_keeps(q, l, e, has_ref_write, span)
        })
    }

    /// The core's assignment reads its variable first, and so loses what its own terms write to it. That is the
    /// paper's meaning, but what a `ref` call writes is kept: then those terms come before the assignment.
    fn assignment_that_keeps(
        &mut self,
        q: Q,
        mut l: Expr,
        e: Expr,
        has_ref_write: bool,
        span: Span,
    ) -> Elaborated<Expr> {
        let (overwritten, is_part) = (self.with_store(q, span)?, !matches!(l.form(), Form::Var(_)));
        if overwritten.is_none() && !(has_ref_write && is_part) {
            return Ok(Form::Assign(l, e).at(span));
        }
        let (mut before, t, inner) = (Vec::new(), self.own_name(), span.last_byte());
        l = self.pinned(&l, &e.assigned().chain(l.assigned()).collect::<Vec<_>>(), &mut before);
        let mut value = vec![Statement::binding(t, false, e)];
        overwritten.iter().try_for_each(|q| self.finalize(l.clone(), q, &mut value))?;
        if has_ref_write {
            before.append(&mut value);
        }
        let assignment = Form::Assign(l, Expr::block(value, Form::Var(t).at(inner), inner));
        let place = if before.is_empty() { span } else { inner };
        Ok(Expr::block(before, assignment.at(place), span))
    }

    /// The same place, with each index that might change or have an effect computed once, by `definitions`.
    pub(super) fn pinned(&mut self, l: &Expr, changed: &[Name], definitions: &mut Vec<Statement>) -> Expr {
        let is_steady = |e: &Expr| match &*e.form {
            Form::Var(x) => !changed.contains(x),
            form => matches!(
                form,
                Form::Nat(..)
                    | Form::Binary(..)
                    | Form::Cast(..)
                    | Form::Length(_)
                    | Form::Index(..)
                    | Form::Field(..)
            ),
        };
        match &*l.form {
            Form::Field(inner, f, at) => {
                Form::Field(self.pinned(inner, changed, definitions), *f, *at).at(l.span)
            }
            Form::Index(inner, y) => {
                let (inner, mut y) = (self.pinned(inner, changed, definitions), y.clone());
                if !y.subterms().all(is_steady) {
                    let (t, span) = (self.own_name(), y.span);
                    definitions.push(Statement::binding(
                        t,
                        false,
                        std::mem::replace(&mut y, Form::Var(t).at(span)),
                    ));
                }
                Form::Index(inner, y).at(l.span)
            }
            _ => l.clone(),
        }
    }
}
