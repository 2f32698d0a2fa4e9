//! From a checked `.ezpc` program to the calculus: statements.
//!
//! Control never depends on a secret, so the public part is run here, by the extension's table. Calls,
//! loops and scopes disappear, and each operation on a secret is left for the calculus, under a fresh name.
//! The same run computes the secrets too, where only the outputs are wanted.

mod budget;
mod expressions;
mod ring;
mod scopes;
mod shortcut;
mod storage;

use super::ast::{Binder, Expr, ExprForm, For, Function, Global, Program, Qualifier, Stmt, StmtForm, Type};
use super::features::{Feature, Features};
use super::liberty::{Liberties, Liberty};
use super::names::{EZ_KEYWORDS, FreshNames};
use crate::ezpc::syntax::{Base, Const, Label, Name, Role, Shape, Width, source as core};
use crate::limits::Limit;
use crate::refusal::{Cause, Refusal, Span};
use budget::Budget;
use expressions::Operand;
use rustc_hash::FxHashMap;
use scopes::Scopes;
pub(super) use shortcut::shortcut_steps;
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
    pub liberties: Liberties,
    /// Those features that only a run shows.
    pub features: Features,
}

/// What a run makes.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Purpose {
    /// The elaborated program, in which each variable has a name of its own.
    Program,
    /// The same for a sink that forgets the variables that have ended, whose names are then used again.
    Pieces,
    /// No terms, but the outputs: secrets are computed as public values are.
    Values,
}

/// Gives the value of an input of ALL, and for [`Purpose::Values`] of any input.
pub(crate) type Supply<'s> = &'s mut dyn FnMut(Transfer) -> Result<Const, Refusal>;

/// Takes the elaborated program, some statements at a time, with the variables that no later one has.
pub(crate) type Sink<'s> = &'s mut dyn FnMut(&mut Vec<core::Stmt>, &[Name]);

/// A program of more terms than this is not kept until it is known to end within the limits.
const SMALL: usize = 100_000;

/// What a first run of the public part finds.
pub(crate) struct Rehearsal {
    pub trace: Trace,
    /// The elaborated program, if it is small.
    pub small: Option<Vec<core::Stmt>>,
    terms: usize,
    /// What the supply gave.
    public_inputs: Vec<Const>,
}

/// Finds every error and every limit that is passed, in little memory.
pub(crate) fn rehearse(program: &Program, most_steps: usize, supply: Supply) -> Elaborated<Rehearsal> {
    let mut public_inputs = Vec::new();
    let mut noting = |input| supply(input).inspect(|&c| public_inputs.push(c));
    let mut elaborator = Elaborator::new(program, Purpose::Program, most_steps, &mut noting, None, SMALL);
    elaborator.program(program)?;
    let small = (!elaborator.only_counts).then_some(elaborator.body);
    let (trace, terms) =
        (Trace { steps: elaborator.budget.steps(), ..elaborator.trace }, elaborator.budget.terms);
    Ok(Rehearsal { trace, small, terms, public_inputs })
}

impl Rehearsal {
    /// The elaborated program, however large.
    pub fn whole(&mut self, program: &Program) -> Elaborated<Vec<core::Stmt>> {
        if let Some(small) = self.small.take() {
            return Ok(small);
        }
        budget::check_held(self.terms, program.functions().last().map_or(Span::default(), |main| main.span))?;
        let (mut whole, mut given) = (Vec::new(), self.public_inputs.iter());
        let mut again = |input: Transfer| Ok(given.next().copied().unwrap_or(Const::zero(input.base)));
        in_pieces(program, Purpose::Program, SMALL, &mut again, &mut |piece, _| whole.append(piece))?;
        Ok(whole)
    }
}

/// Gives `sink` the elaborated program, in pieces of about so many terms.
pub(crate) fn in_pieces<'s>(
    program: &Program,
    purpose: Purpose,
    terms: usize,
    supply: Supply<'s>,
    sink: Sink<'s>,
) -> Elaborated<()> {
    let mut elaborator = Elaborator::new(program, purpose, Limit::Steps.size(), supply, Some(sink), terms);
    elaborator.program(program).map(|()| elaborator.end_piece())
}

/// The outputs of a program, with no term made.
pub(crate) fn evaluate(program: &Program, supply: Supply) -> Elaborated<(Vec<Const>, Trace)> {
    let mut elaborator = Elaborator::new(program, Purpose::Values, Limit::Steps.size(), supply, None, 0);
    elaborator.program(program).map(|()| (elaborator.outputs, elaborator.trace))
}

type Elaborated<T> = Result<T, Refusal>;

fn error(span: Span, message: impl Into<String>) -> Refusal {
    Refusal::new(Cause::Evaluation, span, message)
}

#[derive(PartialEq)]
enum Flow {
    Next,
    Return,
}

struct Elaborator<'p, 's> {
    functions: FxHashMap<Name, &'p Function>,
    purpose: Purpose,
    ring: Option<Width>,
    supply: Supply<'s>,
    /// For [`Purpose::Values`].
    outputs: Vec<Const>,
    scopes: Scopes,
    /// The value of the `return` that is ending a call, and its place.
    returned: Option<(Operand, Span)>,
    /// For each secret guard around this point, whether it and those outside it choose this point.
    /// That is known only for [`Purpose::Values`].
    secret_guards: Vec<bool>,
    names: FreshNames,
    /// For [`Purpose::Pieces`]: the names that are in use, oldest first; those that have ended in this piece; and the spare ones.
    used_names: Vec<Name>,
    ended_names: Vec<Name>,
    spare_names: Vec<Name>,
    /// The piece that is being made.
    body: Vec<core::Stmt>,
    /// Without one, the first piece is all that can be kept.
    sink: Option<Sink<'s>>,
    piece_terms: usize,
    /// How many terms came before this piece.
    piece_start: usize,
    /// Whether a piece has been thrown away, so that names and terms no longer matter.
    only_counts: bool,
    trace: Trace,
    budget: Budget,
}

impl<'p, 's> Elaborator<'p, 's> {
    fn new(
        program: &'p Program,
        purpose: Purpose,
        most_steps: usize,
        supply: Supply<'s>,
        sink: Option<Sink<'s>>,
        piece_terms: usize,
    ) -> Self {
        Elaborator {
            functions: program
                .functions()
                .filter(|f| f.qualifier != Some(Qualifier::Extern))
                .map(|f| (f.name, f))
                .collect(),
            purpose,
            ring: program.ring,
            outputs: Vec::new(),
            used_names: Vec::new(),
            ended_names: Vec::new(),
            spare_names: Vec::new(),
            supply,
            scopes: Scopes::default(),
            returned: None,
            secret_guards: Vec::new(),
            names: FreshNames::new(&[EZ_KEYWORDS], "_"),
            body: Vec::new(),
            sink,
            piece_terms,
            piece_start: 0,
            only_counts: false,
            trace: Trace::default(),
            budget: Budget::new(most_steps),
        }
    }

    fn program(&mut self, program: &'p Program) -> Elaborated<()> {
        for global in &program.globals {
            if let Global::Constant(x, e) = global {
                let place = self.initialised(x, Some(e), x.span)?;
                self.scopes.bind(place);
            }
        }
        let Some(main) = program.functions().last() else { return Ok(()) };
        self.scopes.enter(Vec::new());
        self.block(&main.body).and_then(|_| self.budget.spend(0, main.span))
    }

    /// One step, one level deeper.
    #[inline(always)]
    fn step<T>(&mut self, span: Span, run: impl FnOnce(&mut Self) -> Elaborated<T>) -> Elaborated<T> {
        self.budget.descend(span)?;
        let result = run(self);
        self.budget.ascend();
        result
    }

    fn emit(&mut self, span: Span, form: impl FnOnce() -> core::StmtForm) {
        self.budget.term(0);
        if !self.only_counts {
            self.body.push(core::Stmt { form: form(), span });
            if self.budget.terms - self.piece_start >= self.piece_terms {
                self.end_piece();
            }
        }
    }

    fn end_piece(&mut self) {
        match &mut self.sink {
            Some(sink) => sink(&mut self.body, &self.ended_names),
            None => self.only_counts = true,
        }
        self.body.clear();
        self.spare_names.append(&mut self.ended_names);
        self.piece_start = self.budget.terms;
    }

    /// Declares a variable of the calculus.
    fn declare(&mut self, wanted: Name, shape: Shape, label: Label, span: Span) -> Name {
        self.budget.secret_variable(shape.length.unwrap_or(1) as usize);
        let x = if self.only_counts {
            wanted
        } else {
            self.spare_names.pop().unwrap_or_else(|| self.names.like(wanted.as_str()))
        };
        self.used_names.extend((self.purpose == Purpose::Pieces).then_some(x));
        self.emit(span, || core::StmtForm::Decl(shape, x, Some(label)));
        x
    }

    /// The variables that `run` declares end with it.
    #[inline(always)]
    fn scoped<T>(&mut self, run: impl FnOnce(&mut Self) -> Elaborated<T>) -> Elaborated<T> {
        let (outer, elements) = (self.scopes.height(), self.budget.elements);
        let result = run(self);
        self.scopes.cut_to(outer);
        self.budget.elements = elements;
        result
    }

    fn block(&mut self, block: &'p [Stmt]) -> Elaborated<Flow> {
        self.scoped(|this| {
            let outer_names = this.used_names.len();
            for s in block {
                if let StmtForm::Assign(place, e) = &s.form
                    && this.assign_quickly(place, e).is_some()
                {
                    this.budget.spend(1, s.span)?;
                } else if this.step(s.span, |this| this.statement(s))? == Flow::Return {
                    return Ok(Flow::Return);
                }
            }
            // After a `return` they last until the caller's block ends, since the value may be a term of them.
            if this.used_names.len() > outer_names {
                this.ended_names.extend(this.used_names.drain(outer_names..));
            }
            Ok(Flow::Next)
        })
    }

    #[inline(never)]
    fn statement(&mut self, s: &'p Stmt) -> Elaborated<Flow> {
        match &s.form {
            StmtForm::Decl(x, e) => {
                // The name is in scope only after its initialiser.
                let place = self.initialised(x, e.as_ref(), s.span)?;
                self.scopes.bind(place);
            }
            StmtForm::Assign(place, e) => {
                let (place, value) = (self.place(place)?, self.expr(e)?);
                self.store(&place, 0, value, s.span);
            }
            StmtForm::Call(f, arguments) => drop(self.call(*f, arguments, s.span)?),
            StmtForm::For(l) => return self.scoped(|this| this.for_loop(l, s.span)),
            StmtForm::While(guard, body) => {
                while self.holds(guard)? {
                    self.budget.spend(budget::TURN, s.span)?;
                    if self.block(body)? == Flow::Return {
                        return Ok(Flow::Return);
                    }
                }
            }
            StmtForm::If(guard, yes, no) => {
                let chosen = if self.holds(guard)? { yes } else { no };
                return self.block(chosen);
            }
            StmtForm::Return(e) => {
                let value = e.as_ref().map(|e| self.expr(e)).transpose()?;
                self.returned = value.map(|value| (value, s.span));
                return Ok(Flow::Return);
            }
            StmtForm::Input(role, x) => self.input(*role, x, s.span)?,
            StmtForm::Output(role, e) => self.output(*role, e, s.span)?,
        }
        Ok(Flow::Next)
    }

    fn initialised(&mut self, x: &'p Binder, e: Option<&'p Expr>, span: Span) -> Elaborated<Place> {
        let value = e.map(|e| self.expr(e)).transpose()?;
        let place = self.allocate(x)?;
        value.into_iter().for_each(|value| self.store(&place, 0, value, span));
        Ok(place)
    }

    /// The bounds are evaluated once.
    fn for_loop(&mut self, l: &'p For, span: Span) -> Elaborated<Flow> {
        let (from, until) = (self.number(&l.from)? as i32, self.number(&l.until)? as i32);
        if from.min(until) < 0 {
            self.trace.features.insert(Feature::NegativeBounds);
        }
        let counter = self.allocate(&l.counter)?;
        self.scopes.bind(counter.clone());
        for i in from..until {
            self.budget.spend(budget::TURN, span)?;
            counter.set_counter(i);
            if self.block(&l.body)? == Flow::Return {
                return Ok(Flow::Return);
            }
        }
        Ok(Flow::Next)
    }

    /// Scalars pass by value, and arrays by reference.
    fn call(&mut self, f: Name, arguments: &'p [Expr], span: Span) -> Elaborated<Option<Operand>> {
        let function = *self.functions.get(&f).ok_or_else(|| {
            Refusal::new(Cause::Types, span, format!("`{f}` is `extern`, and nothing defines it"))
                .help("`--library FILE` reads a file that does")
        })?;
        self.budget.spend(budget::CALL, span)?;
        let mut places = Vec::<Place>::with_capacity(arguments.len());
        for (x, argument) in function.parameters.iter().zip(arguments) {
            if x.ty.rank == 0 {
                let (value, place) = (self.expr(argument)?, self.allocate(x)?);
                self.store(&place, 0, value, span);
                places.push(place);
                continue;
            }
            let array = self.place(argument)?;
            self.budget.count(budget::OPERATOR + (places.len() + x.ty.rank) / budget::SCANNED);
            if places.iter().any(|other| other.shares_storage(&array)) {
                self.trace.features.insert(Feature::Aliasing);
            }
            let differs = |(size, &actual): (&Expr, &usize)| matches!(size.form, ExprForm::Const(n) if n.number() != actual as i128);
            if x.sizes.iter().zip(array.sizes()).any(differs) {
                self.trace.liberties.take(Liberty::ArraySize, argument.span);
            }
            places.push(array);
        }
        let caller = self.scopes.enter(places);
        self.block(&function.body).map_err(|refusal| match refusal.0.cause {
            Cause::Evaluation => refusal.note(span, format!("in this call of `{f}`")),
            _ => refusal,
        })?;
        self.scopes.leave(caller);
        match (self.returned.take(), function.result) {
            // Named, so that recursion does not make a deep term.
            (Some((value, place)), Some(ty)) => {
                let value = self.converted(value, ty);
                Ok(Some(self.named(f, value, place)))
            }
            (_, Some(_)) => Err(error(span, format!("in this call `{f}` ends without a `return`"))),
            (_, None) => Ok(None),
        }
    }

    fn transfer(&mut self, role: Role, ty: Type, span: Span) -> Elaborated<Transfer> {
        if !self.secret_guards.is_empty() {
            self.trace.liberties.take(Liberty::GuardedTransfer, span);
        }
        self.budget.spend(budget::TRANSFER, span)?;
        // Each is kept, in the memory of two elements.
        if 2 * (self.trace.inputs.len() + self.trace.outputs.len()) > Limit::Elements.size() {
            return Err(Limit::Elements.passed(span, "for its inputs and outputs the program needs"));
        }
        Ok(Transfer { role, base: ty.base, secret: ty.label.is_secret(), span })
    }

    fn input(&mut self, role: Role, x: &'p Binder, span: Span) -> Elaborated<()> {
        let place = self.allocate(x)?;
        for at in 0..place.length() {
            let transfer = self.transfer(role, x.ty, span)?;
            self.trace.inputs.push(transfer);
            let value = match role.party().filter(|_| self.purpose != Purpose::Values) {
                Some(party) => {
                    let input = self.secret(x.ty, true, span, || core::ExprForm::Input(party, x.ty.base));
                    self.reduced(input, span)
                }
                None => Operand::Public((self.supply)(transfer)?, span),
            };
            self.store(&place, at, value, span);
        }
        self.scopes.bind(place);
        Ok(())
    }

    fn output(&mut self, role: Role, e: &'p Expr, span: Span) -> Elaborated<()> {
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

    fn output_one(&mut self, role: Role, value: Operand, ty: Type, span: Span) -> Elaborated<()> {
        let transfer = self.transfer(role, ty, span)?;
        self.trace.outputs.push(transfer);
        if self.purpose == Purpose::Values {
            self.outputs.extend(value.known().map(Const::plain));
        } else {
            // A public value gets a conversion too.
            self.budget.term(1 + usize::from(value.known().is_some()));
            self.emit(span, || core::StmtForm::Out(value.into_term()));
        }
        Ok(())
    }
}
