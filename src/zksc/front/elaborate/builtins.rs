//! The functions that are forms of the core. A program's own function of the same name hides one.

use super::calls::check_count;
use super::terms::converted;
use super::{Build, Elaborated, Elaborator, Inferred, refusal};
use crate::refusal::Span;
use crate::zksc::front::ast::{Argument, Path, Term, TermForm};
use crate::zksc::front::modules::unknown;
use crate::zksc::front::solver::{Q, Shape};
use crate::zksc::judgments::Rule::*;
use crate::zksc::judgments::rejection::Premise;
use crate::zksc::judgments::rejection::premises::*;
use crate::zksc::syntax::{Data, Domain, Expr, Form, Modulus, Name, Op, Stage, Type};

/// With the number of arguments.
const BUILTINS: &[(&str, usize)] = &[
    ("assert", 1),
    ("assert_zero", 1),
    ("assert_eq", 2),
    ("require", 2),
    ("dbg_assert", 2),
    ("get_public", 1),
    ("get_instance", 1),
    ("get_witness", 1),
    ("length", 1),
    ("append", 2),
    ("cons", 2),
    ("mod_div", 2),
    ("xor", 2),
];

pub(crate) fn is_builtin(f: Name) -> bool {
    BUILTINS.iter().any(|(name, _)| *name == f.as_str())
}

fn text(term: &Term) -> Elaborated<String> {
    if let TermForm::Text(text) = &*term.form {
        Ok(text.clone())
    } else {
        Err(refusal(term.span, "expected a string in quotes"))
    }
}

impl<'m> Elaborator<'m> {
    pub(super) fn builtin(&mut self, path: &Path, arguments: &'m [Argument], span: Span) -> Inferred<'m> {
        if let Some(argument) =
            arguments.iter().find(|argument| argument.by_reference && is_builtin(path.name))
        {
            return Err(refusal(argument.term.span, format!("`{}` takes no `ref`", path.name)));
        }
        match (path.name.as_str(), &arguments.iter().map(|argument| &argument.term).collect::<Vec<_>>()[..]) {
            ("assert", &[e]) => {
                let q = self.scalar_in(Shape::Bool, Stage::Post);
                self.statement(e, q, Premise(T_ASSERT, ASSERTED), span, Form::Assert)
            }
            ("assert_zero", &[e]) => {
                let q = self.scalar_in(Shape::Uint, Stage::Post);
                self.statement(e, q, Premise(T_ZERO, ZERO), span, Form::AssertZero)
            }
            ("assert_eq", &[e1, e2]) => self.equality(e1, e2, span),
            ("require" | "dbg_assert", &[e, ref why @ ..]) if why.len() <= 1 => {
                let why = why.first().map_or(Ok("this does not hold".to_owned()), |why| text(why))?;
                let q = self.scalar_in(Shape::Bool, Stage::Pre);
                let (domains, message) = ([Some(q.domain), self.body.guards], why.clone());
                let (unit, build) =
                    self.statement(e, q, Premise(T_REQUIRE, REQUIRED), span, |e| Form::Require(e, why))?;
                Ok((
                    unit,
                    Box::new(move |this| {
                        this.note_requirement(domains, &message, span);
                        build(this)
                    }),
                ))
            }
            ("get_public", &[k]) => self.get(Domain::Public, text(k)?, span),
            ("get_instance", &[k]) => self.get(Domain::Verifier, text(k)?, span),
            ("get_witness", &[k]) => self.get(Domain::Prover, text(k)?, span),
            ("length", &[e]) => {
                let (_, list) = self.any_list();
                let e = self.check(e, list, Premise(T_LENGTH, MEASURED))?;
                Ok((self.index_type(list.domain), Box::new(move |this| Ok(Form::Length(e(this)?).at(span)))))
            }
            (name @ ("append" | "cons"), &[e1, e2]) => {
                let (q, list) = self.any_list();
                let front = if name == "cons" {
                    let head = self.check(e1, q, Premise(T_LIST, ELEMENT))?;
                    let (found, front) = self.list(q, vec![head], e1.span)?;
                    self.equate(found, list, e1.span, Premise(T_APPEND, FRONT)).map(|()| front)?
                } else {
                    self.check(e1, list, Premise(T_APPEND, FRONT))?
                };
                let back = self.check(e2, list, Premise(T_APPEND, BACK))?;
                Ok((list, Box::new(move |this| Ok(Form::Append(front(this)?, back(this)?).at(span)))))
            }
            ("mod_div", &[e1, e2]) => self.binary(Op::ModDiv, e1, e2, span),
            ("xor", &[e1, e2]) => self.binary(Op::Xor, e1, e2, span),
            (name, _) => {
                let wanted = BUILTINS.iter().find(|(known, _)| *known == name);
                wanted
                    .iter()
                    .try_for_each(|(_, wanted)| check_count(path, *wanted, arguments.len(), span))?;
                Err(unknown("function", path.name, path.span))
            }
        }
    }

    /// A term against a type that may be written for it. For an input, that is the type in T_GET.
    pub(super) fn check_written(
        &mut self,
        term: &'m Term,
        q: Q,
        is_written: bool,
        premise: Premise,
    ) -> Elaborated<Build<'m>> {
        self.body.declared.extend(term.results().take_while(|_| is_written));
        let is_input = matches!(&*term.form, TermForm::Call(f, _) if is_builtin(f.name) && f.name.as_str().starts_with("get_"));
        self.check(term, q, if is_input { Premise(T_GET, ALLPRE) } else { premise })
    }

    fn statement(
        &mut self,
        e: &'m Term,
        q: Q,
        premise: Premise,
        span: Span,
        form: impl FnOnce(Expr) -> Form + 'm,
    ) -> Inferred<'m> {
        let e = self.check(e, q, premise)?;
        self.in_any_domain(Shape::Unit, span, move |this| Ok(form(e(this)?).at(span)))
    }

    /// The parts of an input have its domain, which a written type must say and an inferred one need not.
    fn get(&mut self, d: Domain, k: String, span: Span) -> Inferred<'m> {
        let domain = self.solver.var(Shape::Domain(d));
        let q = self.solver.pre(Shape::Unknown, domain);
        self.body.inputs.push(q);
        Ok((q, Box::new(move |this| Ok(Form::Get(d, k, this.resolve(q, span)?).at(span)))))
    }

    /// Equality as numbers, in any two moduli and domains: the difference in the larger of each is zero.
    fn equality(&mut self, e1: &'m Term, e2: &'m Term, span: Span) -> Inferred<'m> {
        let post = self.solver.var(Shape::Stage(Stage::Post));
        let [q1, q2] = [(); 2].map(|()| Q { stage: post, ..self.solver.unknown_type() });
        let (e1, e2) =
            (self.check(e1, q1, Premise(T_ZERO, ZERO))?, self.check(e2, q2, Premise(T_ZERO, ZERO))?);
        self.body.preferred.push(match (self.solver.shape(q1.data), self.solver.shape(q2.data)) {
            (Shape::Uint(n) | Shape::Bool(n), Shape::Uint(m) | Shape::Bool(m)) => (n, m),
            _ => (q1.data, q2.data),
        });
        self.in_any_domain(Shape::Unit, span, move |this| {
            let (e1, e2, q1, q2) = (e1(this)?, e2(this)?, this.resolve(q1, span)?, this.resolve(q2, span)?);
            let (n, d) = (
                q1.data.modulus().max(q2.data.modulus()).cloned().unwrap_or(Modulus::UNBOUNDED),
                q1.domain.max(q2.domain),
            );
            let widened = |e: Expr, q: Type| {
                let span = e.span;
                let e =
                    if q.domain == d { e } else { Form::Cast(e, q.data.clone().at(Stage::Post, d)).at(span) };
                converted(e, q.data, Data::Uint(n.clone()), span)
            };
            let operands = e1.span.to(e2.span);
            Ok(Form::AssertZero(
                Form::Binary(Op::Sub, n.clone(), widened(e1, q1), widened(e2, q2)).at(operands),
            )
            .at(span))
        })
    }
}
