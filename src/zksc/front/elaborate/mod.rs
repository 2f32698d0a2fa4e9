//! Elaboration takes two passes over a function's body. The first gathers what the types must be, and
//! leaves a [`Build`] for each term. Once the types are solved, those make the core terms.

mod blocks;
mod builtins;
mod calls;
mod dictionaries;
mod instances;
mod suspicions;
mod terms;
mod types;

use super::Remarks;
use super::ast::{Term, TypeForm};
use super::modules::Modules;
use super::solver::{Q, Shape, Solver, Unsolvable, Var};
use crate::cursor::too_deep;
use crate::limits::LARGEST_TYPE;
use crate::refusal::{Cause, Refusal, Span};
use crate::sources::Sources;
use crate::zksc::judgments::Rule;
use crate::zksc::judgments::rejection::premises::FIELD;
use crate::zksc::judgments::rejection::{Blame, Premise};
use crate::zksc::syntax::inputs::misfit;
use crate::zksc::syntax::{Domain, Env, Expr, Form, Functions, Given, Modulus, Name, Program, Stage, Type};
pub(super) use builtins::is_builtin;
use instances::{Instances, Use};
use rustc_hash::FxHashSet;
use std::rc::Rc;
use types::Scope;

type Elaborated<T> = Result<T, Refusal>;

type Build<'m> = Box<dyn FnOnce(&mut Elaborator<'m>) -> Elaborated<Expr> + 'm>;

/// A term's type, and how to make the term.
type Inferred<'m> = Elaborated<(Q, Build<'m>)>;

struct Elaborator<'m> {
    modules: &'m Modules,
    sources: &'m Sources,
    solver: Solver,
    instances: Instances,
    functions: Functions,
    body: Body<'m>,
    /// No name in the program's text starts with this.
    own_prefix: String,
    own_names: usize,
    /// Whether `uint[2^64]` is read as `u64` is.
    unbounds_words: bool,
    remarks: Remarks,
    nesting: usize,
    depth: usize,
}

/// What is gathered from one body.
#[derive(Default)]
struct Body<'m> {
    scope: Scope,
    variables: Env<Local>,
    /// The domain that the guards around the present term flow into.
    guards: Option<Var>,
    /// Pairs of domains `d <: d′`.
    flows: Vec<(Var, Var)>,
    /// Of every term.
    types: Vec<(Q, Span)>,
    /// Of its inputs, whose parts have the domain of the whole.
    inputs: Vec<Q>,
    /// `e.f : q`, where the type of `e` was not known yet.
    fields: Vec<(Q, Name, Q, Span)>,
    /// Pairs that are taken to be equal unless something says otherwise.
    preferred: Vec<(Var, Var)>,
    /// The calls that leave a stage to the callee's body.
    open_calls: Vec<Rc<Use<'m>>>,
    /// The moduli that its `where` calls fields.
    fields_named: Vec<Modulus>,
    /// The variable of each `ref` argument so far.
    ref_writes: Vec<Name>,
    /// The places of the terms whose type is written, and of those whose value is dropped.
    declared: FxHashSet<(u32, u32)>,
    dropped: FxHashSet<(u32, u32)>,
    /// The user's call that it is made for.
    origin: Span,
}

#[derive(Clone, Copy)]
struct Local {
    q: Q,
    /// Its name in the core, which differs for the list that a `let rec` is making.
    name: Name,
    /// Whether it stands for literals alone, and has no written type.
    is_constant: bool,
}

impl Local {
    fn new(q: Q, name: Name) -> Local {
        Local { q, name, is_constant: false }
    }
}

const TEMPORARY: &str = "tmp";

/// Whether the name has the form of those that elaboration makes for its own variables.
pub(crate) fn is_temporary(x: Name) -> bool {
    x.as_str().starts_with(TEMPORARY) && x.as_str().contains('\'')
}

/// 2^64, which today's language wants as the modulus of a bound or an index.
const WORD_MODULUS: &str = "18446744073709551616";

/// A program that is ill-typed only for having that modulus where the paper has none is read with none.
pub(super) fn program(
    modules: &Modules,
    sources: &Sources,
    nesting: usize,
) -> Elaborated<(Program, Remarks)> {
    attempt(modules, sources, nesting, false).or_else(|first| {
        if !first.0.message.contains(WORD_MODULUS) {
            return Err(first);
        }
        attempt(modules, sources, nesting, true)
            .map_err(|second| if second.0.span.start > first.0.span.start { second } else { first })
    })
}

fn attempt(
    modules: &Modules,
    sources: &Sources,
    nesting: usize,
    unbounds_words: bool,
) -> Elaborated<(Program, Remarks)> {
    let own_prefix = (0..)
        .map(|n| format!("{TEMPORARY}{n}'"))
        .find(|prefix| sources.0.iter().all(|file| !file.text.contains(prefix)));
    let mut elaborator = Elaborator {
        modules,
        sources,
        solver: Solver::default(),
        instances: Instances::default(),
        functions: Functions::new(),
        body: Body::default(),
        own_prefix: own_prefix.unwrap_or_default(),
        own_names: 0,
        unbounds_words,
        remarks: Remarks::default(),
        nesting,
        depth: 0,
    };
    let givens = elaborator.givens()?;
    let main = elaborator.main()?;
    let reached = elaborator.remarks.verifier_checks.len();
    elaborator.unused_functions()?;
    let (program, mut remarks) =
        (Program { functions: elaborator.functions, givens, main }, elaborator.remarks);
    remarks.verifier_checks.truncate(reached);
    let mut taken: Option<FxHashSet<Name>> = None;
    for (name, n) in
        (0..sources.0.len()).flat_map(|module| modules.moduli(module)).filter(|(_, n)| n.bound().is_some())
    {
        let is_new = remarks.legend.moduli.iter().all(|(_, other)| other != n);
        if is_new && taken.get_or_insert_with(|| program.defined_names().collect()).insert(name) {
            remarks.legend.moduli.push((name, n.clone()));
        }
    }
    Ok((program, remarks))
}

fn refusal(span: Span, message: impl Into<String>) -> Refusal {
    Refusal::new(Cause::Types, span, message)
}

impl<'m> Elaborator<'m> {
    fn givens(&mut self) -> Elaborated<Vec<Given>> {
        let mut givens = Vec::new();
        for (binder, written, value) in &self.modules.module(0).givens {
            let q = self.written(written)?;
            let ty = self.resolve(q, written.span)?;
            if !ty.is_well_structured() {
                return Err(refusal(written.span, Blame::shape(&ty)));
            }
            if let Some((path, why)) = misfit(value, &ty.data) {
                return Err(Refusal::new(
                    Cause::Inputs,
                    written.span,
                    format!("`{}`{path} {why}", binder.name),
                ));
            }
            self.body.variables.push(binder.name, Local::new(q, binder.name));
            givens.push(Given { binder: *binder, ty, value: value.clone() });
        }
        Ok(givens)
    }

    /// Decides all that the body's terms have left open, except what [`Solver::resolve`] has a default for.
    fn solve(&mut self) -> Elaborated<()> {
        self.solve_fields()?;
        for (a, b) in std::mem::take(&mut self.body.preferred) {
            if matches!(
                (self.solver.shape(a), self.solver.shape(b)),
                (Shape::Unknown, _) | (_, Shape::Unknown)
            ) {
                let _always = self.solver.unify_vars(a, b);
            }
        }
        for mut q in std::mem::take(&mut self.body.inputs) {
            for _ in 0..LARGEST_TYPE {
                let Shape::List(element) = self.solver.shape(q.data) else { break };
                self.body.flows.push((q.domain, element.domain));
                q = element;
            }
        }
        self.solver.raise(&self.body.flows);
        let default = self.default_modulus();
        self.give_wires_a_modulus(default.as_ref())?;
        let open_calls = std::mem::take(&mut self.body.open_calls);
        open_calls.iter().try_for_each(|call| self.instance(call).map(drop))?;
        self.give_wires_a_modulus(default.as_ref())
    }

    fn solve_fields(&mut self) -> Elaborated<()> {
        while let Some(&(_, f, _, span)) = self.body.fields.first() {
            let waiting = std::mem::take(&mut self.body.fields);
            waiting.iter().try_for_each(|&(record, f, q, span)| self.field(record, f, q, span))?;
            if self.body.fields.len() == waiting.len() {
                return Err(refusal(
                    span,
                    format!("the type of this is not known, so neither is its field `{f}`"),
                ));
            }
        }
        Ok(())
    }

    /// `record.f : q`
    fn field(&mut self, record: Q, f: Name, q: Q, span: Span) -> Elaborated<()> {
        let found = match self.solver.shape(record.data) {
            Shape::Unknown => {
                self.body.fields.push((record, f, q, span));
                return Ok(());
            }
            Shape::Record(fields) => fields.iter().find(|(g, _)| *g == f).map(|(_, q)| *q),
            _ => None,
        };
        let premise = Premise(Rule::T_FIELD, FIELD);
        let found = found.ok_or_else(|| {
            premise.fails(span, format!("a `{}` has no field `{f}`", self.solver.sketch(record).text))
        })?;
        self.equate(found, q, span, premise)
    }

    /// The one field that the function's `where` names, or else its module's `default`, or the one modulus that it declares.
    fn default_modulus(&self) -> Option<Modulus> {
        let declared = self.modules.moduli(self.body.scope.module).map(|(_, n)| n.clone());
        let default =
            match self.modules.module(self.body.scope.module).default_moduli.first().map(|t| &*t.form) {
                Some(TypeForm::Modulus(n)) => Some(n.clone()),
                _ => None,
            };
        let only = |all: Vec<Modulus>| all.first().filter(|first| all.iter().all(|n| n == *first)).cloned();
        only(self.body.fields_named.clone()).or(default).or_else(|| only(declared.collect()))
    }

    fn give_wires_a_modulus(&mut self, default: Option<&Modulus>) -> Elaborated<()> {
        let (mut pending, mut opened) = (self.body.types.clone(), FxHashSet::default());
        pending.reverse();
        while let Some((q, span)) = pending.pop() {
            match (self.solver.shape(q.stage), self.solver.shape(q.data)) {
                (Shape::Stage(Stage::Post), Shape::Uint(n) | Shape::Bool(n))
                    if matches!(self.solver.shape(n), Shape::Unknown) =>
                {
                    let undetermined = || {
                        refusal(span, "nothing says which modulus this has")
                            .help("write its type, as in `(e : uint[N] $post @prover)`")
                    };
                    self.solver.default_to(n, Shape::Modulus(default.ok_or_else(undetermined)?.clone()));
                }
                (_, Shape::List(element)) if opened.insert(q.data) => pending.push((element, span)),
                (_, Shape::Record(fields)) if opened.insert(q.data) => {
                    pending.extend(fields.iter().map(|(_, q)| (*q, span)))
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn equate(&mut self, found: Q, expected: Q, span: Span, premise: Premise) -> Elaborated<()> {
        match self.solver.unify(found, expected) {
            Err(Unsolvable::Differ) => {
                Err(premise.mismatch(span, &self.solver.sketch(found), &self.solver.sketch(expected)))
            }
            other => other.map_err(|why| unsolvable(&why, span)),
        }
    }

    /// Infers a term whose type the rule has fixed.
    fn check(&mut self, term: &'m Term, expected: Q, premise: Premise) -> Elaborated<Build<'m>> {
        let (found, build) = self.infer(term)?;
        self.equate(found, expected, term.result_span(), premise).map(|()| build)
    }

    fn resolve(&mut self, q: Q, span: Span) -> Elaborated<Type> {
        self.solver.resolve(q).map_err(|why| unsolvable(&why, span))
    }

    /// What is defined or assigned here is at least as private as the guards around it.
    fn guarded(&mut self, domain: Var) {
        self.body.flows.extend(self.body.guards.map(|guards| (guards, domain)));
    }

    fn under<T>(&mut self, guard: Var, infer: impl FnOnce(&mut Self) -> Elaborated<T>) -> Elaborated<T> {
        let inner = self.solver.unknown();
        self.guarded(inner);
        self.body.flows.push((guard, inner));
        let outer = self.body.guards.replace(inner);
        infer(self).inspect(|_| self.body.guards = outer)
    }

    /// The core makes statements, lists and records `@public`. Here they get the domain that their place needs.
    fn in_any_domain(
        &mut self,
        t: Shape,
        span: Span,
        build: impl FnOnce(&mut Self) -> Elaborated<Expr> + 'm,
    ) -> Inferred<'m> {
        let domain = self.solver.unknown();
        let q = self.solver.pre(t, domain);
        Ok((q, Box::new(move |this| Ok(raised(build(this)?, this.resolve(q, span)?)))))
    }

    fn deeper<T>(
        &mut self,
        span: Span,
        levels: usize,
        work: impl FnOnce(&mut Self) -> Elaborated<T>,
    ) -> Elaborated<T> {
        self.depth += levels;
        let outcome = if self.depth > self.nesting { Err(too_deep(span, self.nesting)) } else { work(self) };
        self.depth -= levels;
        outcome
    }

    fn own_name(&mut self) -> Name {
        self.own_names += 1;
        Name::new(&format!("{}{}", self.own_prefix, self.own_names))
    }
}

/// A `@public` term, cast to `q` if that is higher.
fn raised(e: Expr, q: Type) -> Expr {
    let span = e.span;
    if q.domain == Domain::Public { e } else { Form::Cast(e, q).at(span) }
}

fn unsolvable(why: &Unsolvable, span: Span) -> Refusal {
    match why {
        Unsolvable::TooLarge => Refusal::new(
            Cause::Limit,
            span,
            format!("this type holds itself, or has more than {LARGEST_TYPE} parts, which is the limit"),
        ),
        Unsolvable::Differ | Unsolvable::Undetermined => refusal(span, "nothing says what type this has")
            .help("write it, as in `let x : uint[N] $pre @prover = …`"),
    }
}
