//! From a checked `.ezpc` program to the calculus: statements.
//!
//! Control never depends on a secret, so the public part is run here, by the extension's table. Calls,
//! loops and scopes disappear, and each operation on a secret is left for the calculus, under a fresh name.

mod expressions;
mod storage;

use super::ast::{Binder, Expr, ExprForm, For, Function, Global, Program, Role, Stmt, StmtForm, Type};
use super::features::{Feature, Features};
use super::names::{EZ_KEYWORDS, FreshNames};
use crate::ezpc::limits::{ELABORATED_NODES, NESTING};
use crate::ezpc::syntax::source as core;
use crate::ezpc::syntax::{Base, Const, Env, Name};
use crate::refusal::{Cause, Refusal, Span};
use expressions::Operand;
use rustc_hash::FxHashMap;
use storage::Place;

/// One value that comes in or goes out.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Transfer {
    pub role: Role,
    pub base: Base,
    pub secret: bool,
    /// Of the statement.
    pub span: Span,
}

/// What the run of the public part saw.
#[derive(Clone, Debug, Default)]
pub(crate) struct Trace {
    pub inputs: Vec<Transfer>,
    pub outputs: Vec<Transfer>,
    pub steps: usize,
    /// Whether a secret is a divisor, and so may prove to be zero.
    pub divides_by_secret: bool,
    /// Something that the program does, to which the public compiler gives no meaning.
    pub liberty: Option<&'static str>,
    /// Those features that only a run shows.
    pub features: Features,
}

/// What the elaborated program outputs.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Purpose {
    Outputs,
    /// For each secret divisor, at its place: whether it is zero and its quotient is chosen.
    /// The table's division is total, and the language's is not.
    ZeroDivisors,
}

/// Gives the value of an input of ALL.
pub(crate) type Supply<'s> = &'s mut dyn FnMut(Transfer) -> Result<Const, Refusal>;

pub(crate) fn elaborate(
    program: &Program,
    purpose: Purpose,
    most_steps: usize,
    supply: Supply,
) -> Run<(core::Program, Trace)> {
    let mut elaborator = Elaborator {
        functions: program.functions().map(|f| (f.name, f)).collect(),
        purpose,
        supply,
        constants: Env::default(),
        scope: Env::default(),
        secret_guards: Vec::new(),
        names: FreshNames::new(&[EZ_KEYWORDS], "_"),
        body: Vec::new(),
        trace: Trace::default(),
        most_steps,
        nodes: 0,
        depth: 0,
    };
    for global in &program.globals {
        if let Global::Constant(x, e) = global {
            elaborator.declaration(x, Some(e), x.span)?;
            elaborator.constants = elaborator.scope.clone();
        }
    }
    program.functions().last().map(|main| elaborator.block(&main.body)).transpose()?;
    Ok((core::Program { givens: Vec::new(), body: elaborator.body }, elaborator.trace))
}

/// Inputs and outputs are remembered, so they count for more than a step that leaves nothing behind.
const TRANSFER_STEPS: usize = 10;

type Run<T> = Result<T, Refusal>;

fn error(span: Span, message: impl Into<String>) -> Refusal {
    Refusal::new(Cause::Evaluation, span, message)
}

fn over_limit(span: Span, limit: usize, unit: &str) -> Refusal {
    Refusal::new(Cause::Limit, span, format!("here the program passes {limit} {unit}, which is the limit"))
}

enum Flow<'p> {
    Next,
    Return(Option<(Operand, &'p Stmt)>),
}

struct Elaborator<'p, 's> {
    functions: FxHashMap<Name, &'p Function>,
    purpose: Purpose,
    supply: Supply<'s>,
    constants: Env<Place>,
    scope: Env<Place>,
    /// For each secret guard around this point, whether it and those outside it choose this point.
    /// That is worked out only for [`Purpose::ZeroDivisors`].
    secret_guards: Vec<Option<Operand>>,
    names: FreshNames,
    body: Vec<core::Stmt>,
    trace: Trace,
    most_steps: usize,
    nodes: usize,
    depth: usize,
}

impl<'p> Elaborator<'p, '_> {
    fn takes_liberty(&mut self, what: &'static str) {
        self.trace.liberty.get_or_insert(what);
    }

    fn spend(&mut self, steps: usize, span: Span) -> Run<()> {
        self.trace.steps = self.trace.steps.saturating_add(steps);
        if self.trace.steps > self.most_steps {
            return Err(over_limit(span, self.most_steps, "steps"));
        }
        if self.nodes > ELABORATED_NODES {
            return Err(over_limit(span, ELABORATED_NODES, "terms with secrets"));
        }
        Ok(())
    }

    /// One step, one level deeper.
    fn step<T>(&mut self, span: Span, run: impl FnOnce(&mut Self) -> Run<T>) -> Run<T> {
        self.spend(1, span)?;
        if self.depth > NESTING {
            return Err(over_limit(span, NESTING, "levels of calls and terms"));
        }
        self.depth += 1;
        let result = run(self);
        self.depth -= 1;
        result
    }

    fn emit(&mut self, form: core::StmtForm, span: Span) {
        self.nodes += 1;
        self.body.push(core::Stmt { form, span });
    }

    fn block(&mut self, block: &'p [Stmt]) -> Run<Flow<'p>> {
        let outer = self.scope.clone();
        let mut flow = Flow::Next;
        for s in block {
            flow = self.step(s.span, |this| this.statement(s))?;
            if let Flow::Return(_) = flow {
                break;
            }
        }
        self.scope = outer;
        Ok(flow)
    }

    fn statement(&mut self, s: &'p Stmt) -> Run<Flow<'p>> {
        match &s.form {
            StmtForm::Decl(x, e) => self.declaration(x, e.as_ref(), s.span)?,
            StmtForm::Assign(place, e) => {
                let (place, value) = (self.place(place)?, self.expr(e)?);
                self.store(&place, 0, value, s.span);
            }
            StmtForm::Call(f, arguments) => drop(self.call(*f, arguments, s.span)?),
            StmtForm::For(l) => return self.for_loop(l, s.span),
            StmtForm::While(guard, body) => {
                while self.number(guard)? == 1 {
                    if let returned @ Flow::Return(_) = self.block(body)? {
                        return Ok(returned);
                    }
                }
            }
            StmtForm::If(guard, yes, no) => {
                let chosen = if self.number(guard)? == 1 { yes } else { no };
                return self.block(chosen);
            }
            StmtForm::Return(e) => {
                let value = e.as_ref().map(|e| self.expr(e)).transpose()?;
                return Ok(Flow::Return(value.map(|value| (value, s))));
            }
            StmtForm::Input(role, x) => self.input(*role, x, s.span)?,
            StmtForm::Output(role, e) => self.output(*role, e, s.span)?,
        }
        Ok(Flow::Next)
    }

    /// The name is in scope only after its initialiser.
    fn declaration(&mut self, x: &'p Binder, e: Option<&'p Expr>, span: Span) -> Run<()> {
        let value = e.map(|e| self.expr(e)).transpose()?;
        let place = self.allocate(x)?;
        value.into_iter().for_each(|value| self.store(&place, 0, value, span));
        self.scope.bind(x.name, place);
        Ok(())
    }

    /// The bounds are evaluated once.
    fn for_loop(&mut self, l: &'p For, span: Span) -> Run<Flow<'p>> {
        let (from, until) = (self.number(&l.from)? as i32, self.number(&l.until)? as i32);
        if from.min(until) < 0 {
            self.trace.features.insert(Feature::NegativeBounds);
        }
        let (outer, counter) = (self.scope.clone(), self.allocate(&l.counter)?);
        self.scope.bind(l.counter.name, counter.clone());
        let mut flow = Flow::Next;
        for i in from..until {
            self.spend(1, span)?;
            self.store(&counter, 0, Operand::Public(Const::Int32(i), span), span);
            flow = self.block(&l.body)?;
            if let Flow::Return(_) = flow {
                break;
            }
        }
        self.scope = outer;
        Ok(flow)
    }

    /// Scalars pass by value, and arrays by reference.
    fn call(&mut self, f: Name, arguments: &'p [Expr], span: Span) -> Run<Option<Operand>> {
        let function = self.functions[&f];
        let (mut scope, mut arrays) = (self.constants.clone(), Vec::<Place>::new());
        for (x, argument) in function.parameters.iter().zip(arguments) {
            if x.ty.rank == 0 {
                let (value, place) = (self.expr(argument)?, self.allocate(x)?);
                self.store(&place, 0, value, span);
                scope.bind(x.name, place);
                continue;
            }
            let array = self.place(argument)?;
            if arrays.iter().any(|other| other.shares_storage(&array)) {
                self.trace.features.insert(Feature::Aliasing);
            }
            let differs = |(size, &actual): (&Expr, &usize)| matches!(size.form, ExprForm::Const(n) if n.number() != actual as i128);
            if x.sizes.iter().zip(array.sizes()).any(differs) {
                self.takes_liberty("an array of another size than its parameter's");
            }
            scope.bind(x.name, array.clone());
            arrays.push(array);
        }
        let caller = std::mem::replace(&mut self.scope, scope);
        let flow = self.block(&function.body).map_err(|refusal| match refusal.0.cause {
            Cause::Evaluation => refusal.note(span, format!("in this call of `{f}`")),
            _ => refusal,
        })?;
        self.scope = caller;
        match (flow, function.result) {
            // Named, so that recursion does not make a deep term.
            (Flow::Return(Some((value, s))), Some(ty)) => {
                let value = self.converted(value, ty);
                Ok(Some(self.named(f.as_str(), value, s.span)))
            }
            (_, Some(_)) => Err(error(span, format!("in this call `{f}` ends without a `return`"))),
            (_, None) => Ok(None),
        }
    }

    fn transfer(&mut self, role: Role, ty: Type, span: Span) -> Run<Transfer> {
        if !self.secret_guards.is_empty() {
            self.takes_liberty("an input or an output under a secret guard");
        }
        self.spend(TRANSFER_STEPS, span)?;
        Ok(Transfer { role, base: ty.base, secret: ty.label.is_secret(), span })
    }

    fn input(&mut self, role: Role, x: &'p Binder, span: Span) -> Run<()> {
        let place = self.allocate(x)?;
        for at in 0..place.length() {
            let transfer = self.transfer(role, x.ty, span)?;
            self.trace.inputs.push(transfer);
            let value = match role.party() {
                Some(party) => self.secret(core::ExprForm::Input(party, x.ty.base), x.ty, true, span),
                None => Operand::Public((self.supply)(transfer)?, span),
            };
            self.store(&place, at, value, span);
        }
        self.scope.bind(x.name, place);
        Ok(())
    }

    fn output(&mut self, role: Role, e: &'p Expr, span: Span) -> Run<()> {
        if e.ty.rank == 0 {
            let value = self.expr(e)?;
            return self.output_one(role, value, e.ty, span);
        }
        let array = self.place(e)?;
        (0..array.length()).try_for_each(|at| {
            let value = self.load(&array, at, e.span);
            self.output_one(role, value, e.ty, span)
        })
    }

    fn output_one(&mut self, role: Role, value: Operand, ty: Type, span: Span) -> Run<()> {
        let transfer = self.transfer(role, ty, span)?;
        self.trace.outputs.push(transfer);
        if self.purpose == Purpose::Outputs {
            self.emit(core::StmtForm::Out(value.into_term()), span);
        }
        Ok(())
    }
}
