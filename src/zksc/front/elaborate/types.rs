//! What written types and predicates mean.

use super::{Elaborated, Elaborator, WORD_MODULUS, refusal, unsolvable};
use crate::limits::LARGEST_TYPE;
use crate::refusal::Span;
use crate::zksc::front::ast::{Kind, Predicate, PredicateForm, Qualified, TypeExpr, TypeForm};
use crate::zksc::front::modules::{ModuleId, unknown};
use crate::zksc::front::solver::{Q, Shape, Unsolvable, Var};
use crate::zksc::syntax::{Domain, Modulus, Name, Stage};

/// A type of some kind.
#[derive(Clone, Copy)]
pub(super) enum Meaning {
    Part(Kind, Var),
    Whole(Q),
}

/// Where a written type is read.
#[derive(Clone, Default)]
pub(super) struct Scope {
    pub module: ModuleId,
    pub parameters: Vec<(Name, Meaning)>,
}

/// The reading of some written types.
pub(super) struct Reader<'e, 'm> {
    elaborator: &'e mut Elaborator<'m>,
    pub scope: Scope,
    /// The stages and holes that they leave open.
    pub omitted: Vec<Var>,
    room: usize,
    depth: usize,
}

fn described(kind: Kind) -> &'static str {
    ["a modulus", "a stage", "a domain", "a data type", "a qualified type"][kind as usize]
}

impl<'m> Elaborator<'m> {
    pub(super) fn reader(&mut self, scope: Scope) -> Reader<'_, 'm> {
        Reader { elaborator: self, scope, omitted: Vec::new(), room: 0, depth: 0 }
    }

    /// Reads in the scope of the present body.
    pub(super) fn here(&mut self) -> Reader<'_, 'm> {
        self.reader(self.body.scope.clone())
    }

    pub(super) fn written(&mut self, t: &TypeExpr) -> Elaborated<Q> {
        self.here().whole(t)
    }
}

impl Reader<'_, '_> {
    /// An omitted stage is inferred, and an omitted domain is `@public`.
    pub fn whole(&mut self, t: &TypeExpr) -> Elaborated<Q> {
        match self.any(t, Kind::Qualified)? {
            Meaning::Whole(q) => Ok(q),
            Meaning::Part(Kind::Unqualified, data) => self.qualify(data, None, None),
            Meaning::Part(kind, _) => {
                Err(refusal(t.span, format!("expected a type, found {}", described(kind))))
            }
        }
    }

    pub fn part(&mut self, t: &TypeExpr, wanted: Kind) -> Elaborated<Var> {
        let found = match self.any(t, wanted)? {
            Meaning::Part(kind, var) if kind == wanted => return Ok(var),
            Meaning::Part(kind, _) => kind,
            Meaning::Whole(_) => Kind::Qualified,
        };
        Err(refusal(t.span, format!("expected {}, found {}", described(wanted), described(found))))
    }

    /// The meanings of a declaration's parameters. Those that are not given are to be inferred.
    pub fn arguments(
        &mut self,
        parameters: &[(Name, Kind)],
        given: &[TypeExpr],
        span: Span,
    ) -> Elaborated<Vec<(Name, Meaning)>> {
        if given.len() > parameters.len() {
            return Err(refusal(
                span,
                format!("this takes {} type arguments, and has {}", parameters.len(), given.len()),
            ));
        }
        let argument = |(at, &(name, kind)): (usize, &(Name, Kind))| match given.get(at) {
            Some(t) => Ok((name, self.of_kind(t, kind)?)),
            None => Ok((name, self.hole(kind))),
        };
        parameters.iter().enumerate().map(argument).collect()
    }

    fn of_kind(&mut self, t: &TypeExpr, kind: Kind) -> Elaborated<Meaning> {
        if kind == Kind::Qualified {
            self.whole(t).map(Meaning::Whole)
        } else {
            Ok(Meaning::Part(kind, self.part(t, kind)?))
        }
    }

    fn hole(&mut self, kind: Kind) -> Meaning {
        let q = self.elaborator.solver.unknown_type();
        self.omitted.extend([q.data, q.stage, q.domain]);
        if kind == Kind::Qualified { Meaning::Whole(q) } else { Meaning::Part(kind, q.data) }
    }

    fn qualify(&mut self, data: Var, stage: Option<&TypeExpr>, domain: Option<&TypeExpr>) -> Elaborated<Q> {
        let solver = &mut self.elaborator.solver;
        let may_be_post = match solver.shape(data) {
            Shape::Uint(n) | Shape::Bool(n) => {
                !matches!(solver.shape(n), Shape::Modulus(n) if n.bound().is_none())
            }
            other => matches!(other, Shape::Unknown),
        };
        let stage = match stage {
            Some(stage) => self.part(stage, Kind::Stage)?,
            None if may_be_post => {
                let stage = solver.unknown();
                self.omitted.push(stage);
                stage
            }
            None => solver.var(Shape::Stage(Stage::Pre)),
        };
        let domain = match domain {
            Some(domain) => self.part(domain, Kind::Domain)?,
            None => self.elaborator.solver.var(Shape::Domain(Domain::Public)),
        };
        Ok(Q { data, stage, domain })
    }

    /// `wanted` is only for a hole.
    pub fn any(&mut self, t: &TypeExpr, wanted: Kind) -> Elaborated<Meaning> {
        // Synonyms may hold themselves, or double at each of many levels.
        const DEEPEST: usize = 100;
        let room = if self.depth == 0 { 8 * LARGEST_TYPE } else { self.room };
        self.room = room
            .checked_sub(1)
            .filter(|_| self.depth < DEEPEST)
            .ok_or_else(|| unsolvable(&Unsolvable::TooLarge, t.span))?;
        self.depth += 1;
        let meaning = self.meaning(t, wanted);
        self.depth -= 1;
        meaning
    }

    fn meaning(&mut self, t: &TypeExpr, wanted: Kind) -> Elaborated<Meaning> {
        let (kind, shape) = match &*t.form {
            TypeForm::Hole => return Ok(self.hole(wanted)),
            TypeForm::Named(name, arguments) => return self.named(*name, arguments, t.span),
            TypeForm::Qualified(Qualified { data, stage, domain }) => {
                let data =
                    data.as_ref().ok_or_else(|| refusal(t.span, "a data type is missing before this"))?;
                let data = self.part(data, Kind::Unqualified)?;
                return self.qualify(data, stage.as_ref(), domain.as_ref()).map(Meaning::Whole);
            }
            TypeForm::Modulus(n) => (Kind::Nat, Shape::Modulus(n.clone())),
            TypeForm::Stage(s) => (Kind::Stage, Shape::Stage(*s)),
            TypeForm::Domain(d) => (Kind::Domain, Shape::Domain(*d)),
            TypeForm::Unit => (Kind::Unqualified, Shape::Unit),
            TypeForm::Uint(n) => (Kind::Unqualified, Shape::Uint(self.modulus(n)?)),
            TypeForm::Bool(n) => (Kind::Unqualified, Shape::Bool(self.modulus(n)?)),
            TypeForm::List(q) => (Kind::Unqualified, Shape::List(self.whole(q)?)),
            TypeForm::Record(fields) => {
                let mut fields =
                    fields.iter().map(|(f, q)| Ok((*f, self.whole(q)?))).collect::<Elaborated<Vec<_>>>()?;
                fields.sort_by_key(|(f, _)| *f);
                (Kind::Unqualified, Shape::Record(fields.into()))
            }
        };
        Ok(Meaning::Part(kind, self.elaborator.solver.var(shape)))
    }

    fn modulus(&mut self, t: &TypeExpr) -> Elaborated<Var> {
        let (n, Elaborator { solver, unbounds_words, .. }) =
            (self.part(t, Kind::Nat)?, &mut *self.elaborator);
        let is_unbounded =
            *unbounds_words && matches!(solver.shape(n), Shape::Modulus(n) if n.to_string() == WORD_MODULUS);
        Ok(if is_unbounded { solver.var(Shape::Modulus(Modulus::UNBOUNDED)) } else { n })
    }

    pub fn named(&mut self, name: Name, arguments: &[TypeExpr], span: Span) -> Elaborated<Meaning> {
        if let Some(&(_, meaning)) = self.scope.parameters.iter().find(|(parameter, _)| *parameter == name) {
            return self.arguments(&[], arguments, span).map(|_| meaning);
        }
        let found = self.elaborator.modules.synonym(self.scope.module, name, span)?;
        let (module, declared) = found.ok_or_else(|| {
            let error = unknown("type", name, span);
            if name.as_str() == "N" {
                error.help("a modulus is declared so: `type N : Nat = 0x1fffffffffffffff;`")
            } else {
                error
            }
        })?;
        let parameters = self.arguments(&declared.type_parameters, arguments, span)?;
        let outer = std::mem::replace(&mut self.scope, Scope { module, parameters });
        let meaning = self.of_kind(&declared.definition.meaning, declared.definition.kind);
        self.scope = outer;
        meaning
    }

    /// Why the predicate is false, if it is. Its types are known by now.
    pub fn objection(&mut self, predicate: &Predicate) -> Elaborated<Option<String>> {
        let mut modulus = |n: &TypeExpr| self.part(n, Kind::Nat).map(|n| self.elaborator.solver.modulus(n));
        Ok(match &predicate.form {
            PredicateForm::Field(n) => {
                Some(modulus(n)?).filter(|n| !n.is_prime()).map(|n| format!("{n} is not a prime"))
            }
            PredicateForm::Convertible(n, m) => {
                let is_unbounded = [modulus(n)?, modulus(m)?].iter().any(|n| n.bound().is_none());
                is_unbounded.then(|| "a wire has a finite modulus".to_owned())
            }
            PredicateForm::IsStage(wanted, s) => {
                let s = self.part(s, Kind::Stage).map(|s| self.elaborator.solver.stage(s))?;
                (s != *wanted).then(|| format!("the stage is ${s}"))
            }
            PredicateForm::Below(lower, upper) => {
                let mut domain =
                    |d: &TypeExpr| self.part(d, Kind::Domain).map(|d| self.elaborator.solver.domain(d));
                let (lower, upper) = (domain(lower)?, domain(upper)?);
                (lower > upper).then(|| crate::zksc::judgments::rejection::Blame::leak(lower, upper))
            }
        })
    }
}
