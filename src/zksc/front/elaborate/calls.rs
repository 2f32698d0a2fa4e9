//! Calls. A `ref` argument is read after the other arguments, and written back after the call.

use super::instances::{Use, bundle};
use super::types::Meaning;
use super::{Build, Elaborated, Elaborator, Inferred, raised, refusal};
use crate::refusal::Span;
use crate::zksc::front::ast::{Argument, Kind, Path};
use crate::zksc::front::parser::position;
use crate::zksc::front::solver::Shape;
use crate::zksc::judgments::Rule::T_CALL;
use crate::zksc::judgments::rejection::Premise;
use crate::zksc::judgments::rejection::premises::{ARGUMENT, CALLEE};
use crate::zksc::syntax::{Access, Data, Domain, Expr, Form, Name, Statement};
use std::rc::Rc;

pub(super) fn check_count(path: &Path, wanted: usize, given: usize, span: Span) -> Elaborated<()> {
    let message = || {
        format!(
            "`{}` takes {wanted} argument{}, and has {given}",
            path.name,
            if wanted == 1 { "" } else { "s" }
        )
    };
    if wanted == given { Ok(()) } else { Err(Premise(T_CALL, CALLEE).fails(span, message())) }
}

/// Whether two places can be seen to be apart, whatever their variables hold.
fn are_apart(l1: &Expr, l2: &Expr) -> bool {
    let differ = |pair: (&Access, &Access)| match pair {
        (Access::Field(f), Access::Field(g)) => f != g,
        (Access::Index(i), Access::Index(j)) => {
            matches!((&*i.form, &*j.form), (Form::Nat(i, _), Form::Nat(j, _)) if i != j)
        }
        _ => false,
    };
    l1.path().zip(l2.path()).is_none_or(|((x, p), (y, q))| x != y || p.iter().zip(&q).any(differ))
}

impl<'m> Elaborator<'m> {
    pub(super) fn call(&mut self, path: &'m Path, arguments: &'m [Argument], span: Span) -> Inferred<'m> {
        let module = self.modules.store.filter(|_| path.is_sugar).unwrap_or(self.body.scope.module);
        let Some(found) = self.modules.function(module, path.name, path.span)? else {
            return self.builtin(path, arguments, span);
        };
        let call = Rc::new(self.signature(found, &path.type_arguments, span)?);
        let parameters = &call.declared.definition.parameters;
        check_count(path, parameters.len(), arguments.len(), span)?;
        let (mut values, mut places): (Vec<Build>, Vec<Build>) = (Vec::new(), Vec::new());
        for ((parameter, &q), Argument { by_reference, term }) in
            parameters.iter().zip(&call.parameters).zip(arguments)
        {
            if parameter.by_reference {
                let (x, found, place) = self.place(term)?;
                self.body.ref_writes.push(x);
                self.equate(found, q, term.span, Premise(T_CALL, ARGUMENT))?;
                places.push(place);
            } else if *by_reference {
                return Err(refusal(
                    term.span,
                    format!("the parameter `{}` of `{}` is not `ref`", parameter.name, path.name),
                ));
            } else {
                values.push(self.check(term, q, Premise(T_CALL, ARGUMENT))?);
            }
        }
        for &(_, meaning) in &call.scope.parameters {
            if let Meaning::Part(Kind::Domain, d) = meaning {
                self.guarded(d);
            }
        }
        if !call.omitted.is_empty() {
            self.body.open_calls.push(Rc::clone(&call));
        }
        let result = call.result;
        let build = move |this: &mut Self| {
            let mut all =
                |builds: Vec<Build<'m>>| builds.into_iter().map(|e| e(this)).collect::<Elaborated<Vec<_>>>();
            let (values, places) = (all(values)?, all(places)?);
            let f = this.instance(&call)?;
            this.check_call_result(path.name, result, span)?;
            if places.is_empty() {
                Ok(Form::Call(f, values).at(span))
            } else {
                this.call_by_reference(&call, f, values, &places)
            }
        };
        match (self.solver.shape(result.data), self.solver.shape(result.domain)) {
            (Shape::Unit, Shape::Domain(Domain::Public)) => self.in_any_domain(Shape::Unit, span, build),
            _ => Ok((result, Box::new(build))),
        }
    }

    /// `let t = f(values, places); placeᵢ = t.i; t.0`
    fn call_by_reference(
        &mut self,
        call: &Use,
        f: Name,
        values: Vec<Expr>,
        places: &[Expr],
    ) -> Elaborated<Expr> {
        for (at, l) in places.iter().enumerate() {
            if let Some(other) = places[..at].iter().find(|other| !are_apart(l, other)) {
                return Err(refusal(l.span, "two `ref` arguments may be the same place")
                    .note(other.span, "this is the other")
                    .help("pass the whole list by `ref`, with the indices"));
            }
        }
        let roots = places.iter().filter_map(|l| Some(l.path()?.0));
        let changed: Vec<Name> = roots.chain(values.iter().chain(places).flat_map(Expr::assigned)).collect();
        let mut statements = Vec::new();
        let places: Vec<Expr> = places.iter().map(|l| self.pinned(l, &changed, &mut statements)).collect();

        let (result, span) = (self.resolve(call.result, call.span)?, call.span);
        let references = call
            .declared
            .definition
            .parameters
            .iter()
            .zip(&call.parameters)
            .filter(|(parameter, _)| parameter.by_reference);
        let references = references.map(|(_, &q)| self.resolve(q, span)).collect::<Elaborated<Vec<_>>>()?;
        let Data::Record(fields) = bundle(&result, references.into_iter()).data else {
            return Err(refusal(span, "this is no record"));
        };
        let (t, inner) = (self.own_name(), span.prefix(span.range().len().saturating_sub(1)));
        let part = |n: usize| {
            Form::Field(
                Form::Var(t).at(inner),
                position(n),
                fields.partition_point(|(f, _)| *f < position(n)),
            )
            .at(inner)
        };
        statements.push(Statement::binding(
            t,
            false,
            Form::Call(f, values.into_iter().chain(places.iter().cloned()).collect()).at(inner),
        ));
        statements.extend(
            places.into_iter().zip(1..).map(|(l, n)| Statement::plain(Form::Assign(l, part(n)).at(inner))),
        );
        let last = if result.data == Data::Unit { raised(Form::Unit.at(inner), result) } else { part(0) };
        Ok(Expr::block(statements, last, span))
    }
}
