//! Expressions.

use super::types::Meaning;
use super::{Build, Elaborated, Elaborator, Inferred, Local, refusal};
use crate::refusal::Span;
use crate::zksc::front::ast::{Kind, Path, Qualified, Term, TermForm};
use crate::zksc::front::lexer::{lacking, unsupported};
use crate::zksc::front::solver::{Q, Shape, Var};
use crate::zksc::judgments::Rule::*;
use crate::zksc::judgments::rejection::premises::*;
use crate::zksc::judgments::rejection::{Blame, Premise};
use crate::zksc::syntax::{Data, Expr, Form, Modulus, Name, Nat, Op, OpClass, Stage, Statement, Type};

impl Term {
    /// The place of what gives the term its value.
    pub(super) fn result_span(&self) -> Span {
        if let TermForm::Block(_, Some(last)) = &*self.form { last.result_span() } else { self.span }
    }

    /// Whether it has no type of its own.
    fn takes_any_type(&self) -> bool {
        match &*self.form {
            TermForm::Call(path, _) => {
                matches!(path.name.as_str(), "get_public" | "get_instance" | "get_witness")
            }
            TermForm::Negated(e) => {
                matches!(&*e.form, TermForm::Binary(_, _, operand) if operand.takes_any_type())
            }
            form => matches!(form, TermForm::Nat(_) | TermForm::Bool(_)),
        }
    }
}

fn modulus_of(q: &Type) -> Modulus {
    q.data.modulus().cloned().unwrap_or(Modulus::UNBOUNDED)
}

impl<'m> Elaborator<'m> {
    pub(super) fn infer(&mut self, term: &'m Term) -> Inferred<'m> {
        let (q, build) = self.deeper(term.span, 1, |this| this.infer_form(term))?;
        self.body.types.push((q, term.span));
        // A callee is elaborated while its call is built, so the depth there counts too.
        Ok((q, Box::new(move |this| this.deeper(term.span, 1, build))))
    }

    fn infer_form(&mut self, term: &'m Term) -> Inferred<'m> {
        let span = term.span;
        match &*term.form {
            // A string serves only debug output, which is not printed.
            TermForm::Unit | TermForm::Text(_) => {
                self.in_any_domain(Shape::Unit, span, move |_| Ok(Form::Unit.at(span)))
            }
            TermForm::Nat(n) => self.number(n.clone(), span),
            TermForm::Bool(b) => self.truth(*b, span),
            TermForm::Negated(e) => self.infer_form(e),
            TermForm::Var(x) => self.variable(*x, span),
            TermForm::Predicate(predicate) => {
                let holds = self.here().objection(predicate)?.is_none();
                self.truth(holds, span)
            }
            TermForm::Binary(op, e1, e2) => self.binary(*op, e1, e2, span),
            TermForm::Not(e) => {
                let q = self.scalar(Shape::Bool);
                let e = self.check(e, q, Premise(T_NOT, NEGATED))?;
                Ok((
                    q,
                    Box::new(move |this| {
                        Ok(Form::Not(modulus_of(&this.resolve(q, span)?), e(this)?).at(span))
                    }),
                ))
            }
            TermForm::If(e1, e2, e3) => self.conditional(e1, e2, e3.as_ref(), span),
            TermForm::For(x, e1, e2, e3) => {
                let (list, _, [e1, e2, e3]) = self.loop_parts(*x, [e1, e2, e3], None)?;
                Ok((list, Box::new(move |this| Ok(Form::For(*x, e1(this)?, e2(this)?, e3(this)?).at(span)))))
            }
            TermForm::Wire(e) => {
                let domain = self.solver.unknown();
                let local = self.solver.pre(Shape::Unknown, domain);
                let (is_constant, e) = (self.is_constant(e), self.check(e, local, Premise(T_WIRE, WIRED))?);
                let q = Q { stage: self.solver.var(Shape::Stage(Stage::Post)), ..local };
                Ok((
                    q,
                    Box::new(move |this| {
                        let (e, q) = (e(this)?, this.resolve(q, span)?);
                        if is_constant {
                            this.check_constant_wire(q.domain, span);
                        }
                        Ok(Form::Wire(q.data, q.domain, e).at(span))
                    }),
                ))
            }
            TermForm::Cast(e, to) => self.cast(e, to, span),
            TermForm::Ascribe(e, t) => {
                let q = self.written(t)?;
                Ok((q, self.check_written(e, q, true, Premise(T_CAST, CAST))?))
            }
            TermForm::Assign(l, e) => self.assignment(l, e, span),
            TermForm::Index(l, e) => {
                let (q, list) = self.any_list();
                let l = self.check(l, list, Premise(T_INDEX, INDEXED))?;
                let index = self.index_type(list.domain);
                let e = self.check(e, index, Premise(T_INDEX, INDEX))?;
                Ok((q, Box::new(move |this| Ok(Form::Index(l(this)?, e(this)?).at(span)))))
            }
            TermForm::Field(e, f) => {
                let ((record, build), q) = (self.infer(e)?, self.solver.unknown_type());
                self.field(record, *f, q, span)?;
                Ok((
                    q,
                    Box::new(move |this| {
                        let e = build(this)?;
                        let Shape::Record(fields) = this.solver.shape(record.data) else {
                            return Err(refusal(span, "this is no record"));
                        };
                        Ok(Form::Field(e, *f, fields.partition_point(|(g, _)| g < f)).at(span))
                    }),
                ))
            }
            TermForm::Block(statements, last) => self.block(statements, last.as_ref(), span),
            TermForm::List(es) => {
                let q = self.solver.unknown_type();
                let es = es
                    .iter()
                    .map(|e| self.check(e, q, Premise(T_LIST, ELEMENT)))
                    .collect::<Elaborated<Vec<_>>>()?;
                self.list(q, es, span)
            }
            TermForm::Repeat(e, n) => self.repetition(e, n, span),
            TermForm::Record(path, fields) => self.record(path.as_ref(), fields, span),
            TermForm::Call(path, arguments) => self.call(path, arguments, span),
        }
    }

    /// `uint[N] s d` or `bool[N] s d`, with all three unknown.
    pub(super) fn scalar(&mut self, t: fn(Var) -> Shape) -> Q {
        let n = self.solver.unknown();
        Q { data: self.solver.var(t(n)), ..self.solver.unknown_type() }
    }

    pub(super) fn scalar_in(&mut self, t: fn(Var) -> Shape, stage: Stage) -> Q {
        Q { stage: self.solver.var(Shape::Stage(stage)), ..self.scalar(t) }
    }

    pub(super) fn index_type(&mut self, domain: Var) -> Q {
        let unbounded = self.solver.var(Shape::Modulus(Modulus::UNBOUNDED));
        self.solver.pre(Shape::Uint(unbounded), domain)
    }

    /// `q` and `list[q] $pre d`, both unknown.
    pub(super) fn any_list(&mut self) -> (Q, Q) {
        let (q, domain) = (self.solver.unknown_type(), self.solver.unknown());
        self.body.flows.push((domain, q.domain));
        (q, self.solver.pre(Shape::List(q), domain))
    }

    fn number(&mut self, n: Nat, span: Span) -> Inferred<'m> {
        let q = self.scalar(Shape::Uint);
        Ok((q, Box::new(move |this| Ok(Form::Nat(n, this.resolve(q, span)?).at(span)))))
    }

    fn truth(&mut self, b: bool, span: Span) -> Inferred<'m> {
        let q = self.scalar(Shape::Bool);
        Ok((q, Box::new(move |this| Ok(Form::Bool(b, this.resolve(q, span)?).at(span)))))
    }

    /// A variable; or else a modulus, which stands for its number.
    fn variable(&mut self, x: Name, span: Span) -> Inferred<'m> {
        if let Some(&Local { q, name, .. }) = self.body.variables.get(x) {
            return Ok((q, Box::new(move |_| Ok(Form::Var(name).at(span)))));
        }
        match self.here().named(x, &[], span) {
            Ok(Meaning::Part(Kind::Nat, n)) => {
                let n = self.solver.modulus(n).bound().cloned();
                self.number(
                    n.ok_or_else(|| refusal(span, format!("`{x}` is unbounded here, so it is no number")))?,
                    span,
                )
            }
            _ if self
                .modules
                .function(self.body.scope.module, x, span)
                .is_ok_and(|found| found.is_some()) =>
            {
                Err(lacking(span, "functions as values"))
            }
            _ if x.as_str() == "Vectorization" => self.truth(true, span),
            _ if x.as_str().starts_with(char::is_uppercase)
                && let Some(lacking) = unsupported(x.as_str(), span) =>
            {
                Err(lacking)
            }
            _ => Err(Premise(T_VAR, BOUND).fails(span, format!("`{x}` is not defined"))),
        }
    }

    pub(super) fn binary(&mut self, op: Op, e1: &'m Term, e2: &'m Term, span: Span) -> Inferred<'m> {
        let q = match op.class() {
            OpClass::Arithmetic => self.scalar(Shape::Uint),
            OpClass::Division | OpClass::Comparison => self.scalar_in(Shape::Uint, Stage::Pre),
            OpClass::Logic => self.scalar(Shape::Bool),
        };
        let (left, right) = operands(op);
        let (e1, e2) = (self.check(e1, q, left)?, self.check(e2, q, right)?);
        let result = match self.solver.shape(q.data) {
            Shape::Uint(n) if op.class() == OpClass::Comparison => {
                Q { data: self.solver.var(Shape::Bool(n)), ..q }
            }
            _ => q,
        };
        Ok((
            result,
            Box::new(move |this| {
                Ok(Form::Binary(op, modulus_of(&this.resolve(q, span)?), e1(this)?, e2(this)?).at(span))
            }),
        ))
    }

    /// The value of a guard that is a predicate on types.
    fn decided(&mut self, guard: &Term) -> Elaborated<Option<bool>> {
        match &*guard.form {
            TermForm::Predicate(predicate) => Ok(Some(self.here().objection(predicate)?.is_none())),
            TermForm::Not(e) => Ok(self.decided(e)?.map(|holds| !holds)),
            _ => Ok(None),
        }
    }

    fn conditional(&mut self, e1: &'m Term, e2: &'m Term, e3: Option<&'m Term>, span: Span) -> Inferred<'m> {
        let nothing = |this: &mut Self| {
            this.in_any_domain(Shape::Unit, span, move |_| Ok(Form::Unit.at(span.last_byte())))
        };
        let yes = |this: &mut Self| {
            if e3.is_some() { this.infer(e2) } else { this.without_value(e2, Premise(T_IF, ELSE)) }
        };
        let no = |this: &mut Self| if let Some(e3) = e3 { this.infer(e3) } else { nothing(this) };
        // The branch that a predicate rules out need not be well-typed for this instance.
        if let Some(holds) = self.decided(e1)? {
            return if holds { yes(self) } else { no(self) };
        }
        let guard = self.scalar_in(Shape::Bool, Stage::Pre);
        let e1 = self.check(e1, guard, Premise(T_IF, GUARD))?;
        let ((q, e2), (other, no)) = self.under(guard.domain, |this| Ok((yes(this)?, no(this)?)))?;
        self.equate(other, q, e3.map_or(span, Term::result_span), Premise(T_IF, ELSE))?;
        self.body.flows.push((guard.domain, q.domain));
        Ok((q, Box::new(move |this| Ok(Form::If(e1(this)?, e2(this)?, no(this)?).at(span)))))
    }

    /// The types of a loop and of its body, and its three terms. The body of a `let rec` sees the list so far.
    pub(super) fn loop_parts(
        &mut self,
        x: Name,
        [e1, e2, e3]: [&'m Term; 3],
        so_far: Option<(Name, Local)>,
    ) -> Elaborated<(Q, Q, [Build<'m>; 3])> {
        let (q, list) = self.any_list();
        let counter = self.index_type(list.domain);
        let e1 = self.check(e1, counter, Premise(T_FOR, FIRST))?;
        let e2 = self.check(e2, counter, Premise(T_FOR, LAST))?;
        if let Some((name, local)) = so_far {
            self.equate(list, local.q, e3.span, Premise(T_LET, DEFINED))?;
            self.body.variables.push(name, local);
        }
        self.body.variables.push(x, Local::new(counter, x));
        let e3 = self.under(list.domain, |this| this.check(e3, q, Premise(T_LET, DEFINED)))?;
        (0..=usize::from(so_far.is_some())).for_each(|_| self.body.variables.pop());
        Ok((list, q, [e1, e2, e3]))
    }

    /// What a cast leaves out stays as it is.
    fn cast(&mut self, e: &'m Term, to: &'m Qualified, span: Span) -> Inferred<'m> {
        let (from, build) = self.infer(e)?;
        let (mut q, mut is_qualified) = (from, to.stage.is_some() || to.domain.is_some());
        let mut reader = self.here();
        match to.data.as_ref().map(|t| Ok((t.span, reader.any(t, Kind::Unqualified)?))).transpose()? {
            Some((_, Meaning::Whole(whole))) => (q, is_qualified) = (whole, true),
            Some((_, Meaning::Part(Kind::Unqualified, data))) => q.data = data,
            Some((_, Meaning::Part(Kind::Stage, stage))) => (q.stage, is_qualified) = (stage, true),
            Some((_, Meaning::Part(Kind::Domain, domain))) => (q.domain, is_qualified) = (domain, true),
            Some((span, Meaning::Part(..))) => return Err(refusal(span, "expected a type, found a modulus")),
            None => {}
        }
        q.stage = to.stage.as_ref().map_or(Ok(q.stage), |stage| reader.part(stage, Kind::Stage))?;
        q.domain = to.domain.as_ref().map_or(Ok(q.domain), |domain| reader.part(domain, Kind::Domain))?;
        self.body.flows.push((from.domain, q.domain));
        self.body.preferred.push((from.data, q.data));
        match (self.solver.shape(from.data), self.solver.shape(q.data)) {
            (Shape::Uint(n) | Shape::Bool(n), Shape::Uint(m) | Shape::Bool(m))
                if e.takes_any_type() || matches!(self.solver.shape(m), Shape::Unknown) =>
            {
                self.body.preferred.push((n, m));
            }
            (_, Shape::Unit | Shape::List(_) | Shape::Record(_)) => {
                self.equate(from, Q { data: q.data, ..from }, e.span, Premise(T_CAST, CAST))?
            }
            _ => {}
        }
        if let Shape::Stage(Stage::Post) = self.solver.shape(q.stage) {
            let enters = |_| Premise(T_CAST, STAGES).fails(span, Blame::enters_circuit());
            self.solver.unify_vars(from.stage, q.stage).map_err(enters)?;
        }
        Ok((
            q,
            Box::new(move |this| {
                let (e, from, q) = (build(this)?, this.resolve(from, span)?, this.resolve(q, span)?);
                let e = if is_qualified {
                    Form::Cast(e, from.data.clone().at(q.stage, q.domain)).at(span)
                } else {
                    e
                };
                Ok(converted(e, from.data, q.data, span))
            }),
        ))
    }

    pub(super) fn list(&mut self, q: Q, es: Vec<Build<'m>>, span: Span) -> Inferred<'m> {
        let (list, build) = self.in_any_domain(Shape::List(q), span, move |this| {
            let es = es.into_iter().map(|e| e(this)).collect::<Elaborated<_>>()?;
            Ok(Form::List(this.resolve(q, span)?, es).at(span))
        })?;
        self.body.flows.push((list.domain, q.domain));
        Ok((list, build))
    }

    /// `[e; n]` is `let t = e; for _ in 0 .. n { t }`.
    fn repetition(&mut self, e: &'m Term, n: &'m Term, span: Span) -> Inferred<'m> {
        let (q, list) = self.any_list();
        let counter = self.index_type(list.domain);
        let (e, n) =
            (self.check(e, q, Premise(T_LIST, ELEMENT))?, self.check(n, counter, Premise(T_FOR, LAST))?);
        self.guarded(q.domain);
        Ok((
            list,
            Box::new(move |this| {
                let (t, inner) = (this.own_name(), span.last_byte());
                let zero = Form::Nat(Nat::ZERO, this.resolve(counter, span)?).at(inner);
                let definition = Statement::binding(t, false, e(this)?);
                Ok(Expr::block(
                    vec![definition],
                    Form::For(Name::new("_"), zero, n(this)?, Form::Var(t).at(inner)).at(inner),
                    span,
                ))
            }),
        ))
    }

    fn record(&mut self, path: Option<&'m Path>, fields: &'m [(Name, Term)], span: Span) -> Inferred<'m> {
        let mut types: Vec<(Name, Q)> =
            fields.iter().map(|(f, _)| (*f, self.solver.unknown_type())).collect();
        if let Some(Path { name, type_arguments, span: place, .. }) = path {
            let meaning = self.here().named(*name, type_arguments, *place)?;
            let (Meaning::Part(_, data) | Meaning::Whole(Q { data, .. })) = meaning;
            let Shape::Record(declared) = self.solver.shape(data) else {
                return Err(refusal(*place, format!("`{name}` is no struct")));
            };
            for ((f, q), (_, e)) in types.iter_mut().zip(fields) {
                let found = declared.iter().find(|(g, _)| g == f);
                *q = found.ok_or_else(|| refusal(e.span, format!("`{name}` has no field `{f}`")))?.1;
            }
            if let Some((f, _)) = declared.iter().find(|(f, _)| fields.iter().all(|(g, _)| g != f)) {
                return Err(refusal(span, format!("the field `{f}` of `{name}` is missing")));
            }
        }
        let field = |((f, e), (_, q)): (&'m (Name, Term), &(Name, Q))| {
            Ok((*f, self.check(e, *q, Premise(T_RECORD, ARGUMENT))?))
        };
        let es = fields.iter().zip(&types).map(field).collect::<Elaborated<Vec<_>>>()?;
        types.sort_by_key(|(f, _)| *f);
        let (record, build) =
            self.in_any_domain(Shape::Record(types.as_slice().into()), span, move |this| {
                Ok(Form::Record(es.into_iter().map(|(f, e)| Ok((f, e(this)?))).collect::<Elaborated<_>>()?)
                    .at(span))
            })?;
        self.body.flows.extend(types.iter().map(|(_, q)| (record.domain, q.domain)));
        Ok((record, build))
    }
}

pub(super) fn converted(e: Expr, from: Data, to: Data, span: Span) -> Expr {
    if from == to { e } else { Form::Convert(e, from, to).at(span) }
}
