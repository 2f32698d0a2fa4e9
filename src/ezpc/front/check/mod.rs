//! The static rules of `.ezpc`: globals and statements. Where a rule of the calculus says the same, it
//! gets the blame.

mod expressions;

use super::ast::{Binder, Expr, Function, Global, Program, Qualifier, Stmt, StmtForm, Type, width_of};
use super::liberty::{Liberties, Liberty};
use crate::ezpc::syntax::{Base, Env, Label, Name, Role, Width};
use crate::refusal::{Cause, Refusal, Span};
use rustc_hash::FxHashMap;

/// What a well-typed program asks of a compiler.
pub(crate) struct Requirements {
    /// Of its secret integers.
    pub width: Width,
    pub liberties: Liberties,
}

type Judged<T> = Result<T, Refusal>;

const fn rule(rule: &'static str, premise: &'static str) -> Cause {
    Cause::Typing { rule, premise }
}

const ASSIGNMENT: Cause = rule("C_VASSGN", "Γ ⊢ e : σ^ℓ ⇝ ẽ");

fn ill_typed(span: Span, message: impl Into<String>) -> Refusal {
    Refusal::new(Cause::Types, span, message)
}

/// For programs that are to go to the public compiler.
pub(crate) fn check_width(width: Option<Width>) -> Judged<()> {
    match width {
        None | Some(Width::HALF_WORD | Width::WORD) => Ok(()),
        Some(width) => {
            let message = format!("the integer types of `.ezpc` have 32 or 64 bits, not {}", width.bits());
            Err(Refusal::unplaced(Cause::Limit, message))
        }
    }
}

/// Writes each expression's type into it. `width` is that of secret integers, where the user gave it.
pub(crate) fn check(program: &mut Program, width: Option<Width>) -> Judged<Requirements> {
    program.ring = width.filter(|_| check_width(width).is_err());
    let declared_width = width.filter(|_| program.ring.is_none());
    let mut checker = Checker { declared_width, ring: program.ring, ..Checker::default() };
    let last = program.globals.len().saturating_sub(1);
    for (at, global) in program.globals.iter_mut().enumerate() {
        checker.global(global, at == last)?;
    }
    let width = checker
        .declared_width
        .or(checker.computed_widths.first().map(|&(width, _)| width))
        .unwrap_or_default();
    for &(_, span) in checker.computed_widths.iter().filter(|(other, _)| *other != width) {
        checker.liberties.take(Liberty::OtherWidth, span);
    }
    Ok(Requirements { width: program.ring.unwrap_or(width), liberties: checker.liberties })
}

fn always_returns(block: &[Stmt]) -> bool {
    block.iter().any(|s| match &s.form {
        StmtForm::If(_, yes, no) => always_returns(yes) && always_returns(no),
        form => matches!(form, StmtForm::Return(_)),
    })
}

#[derive(Clone, Copy)]
struct Variable {
    ty: Type,
    kind: Kind,
    /// How many scopes are open around its declaration.
    depth: usize,
    slot: u32,
    span: Span,
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Constant,
    Counter,
    Local,
}

#[derive(Clone)]
struct Signature {
    parameters: Vec<Type>,
    result: Option<Type>,
    is_extern: bool,
    span: Span,
}

#[derive(Default)]
struct Checker {
    scope: Env<Variable>,
    depth: usize,
    functions: FxHashMap<Name, Signature>,
    /// Of the function being checked.
    result: Option<Type>,
    /// What the function is, if it cannot `return`.
    returnless: Option<&'static str>,
    declared_width: Option<Width>,
    ring: Option<Width>,
    /// With the first place of each.
    computed_widths: Vec<(Width, Span)>,
    /// How many variables of the function, or else how many constants, are in scope.
    slots: u32,
    liberties: Liberties,
}

impl Checker {
    fn global(&mut self, global: &mut Global, is_last: bool) -> Judged<()> {
        let (name, span) = match global {
            Global::Constant(x, _) => (x.name, x.span),
            Global::Function(f) => (f.name, f.span),
        };
        let function = self.functions.get(&name).filter(|earlier| match global {
            Global::Function(f) => !earlier.is_extern && f.qualifier != Some(Qualifier::Extern),
            Global::Constant(..) => true,
        });
        if let Some(earlier) = self.scope.get(name).map(|x| x.span).or(function.map(|f| f.span)) {
            return Err(ill_typed(span, format!("`{name}` is already defined"))
                .note(earlier, "it is first defined here"));
        }
        let is_main = matches!(global, Global::Function(f) if f.name.as_str() == "main"
            && f.parameters.is_empty() && f.result.is_none() && f.qualifier != Some(Qualifier::Extern));
        if is_last && !is_main {
            return Err(ill_typed(span, "the last definition must be `def void main()`"));
        }
        match global {
            Global::Constant(x, e) => {
                self.stored(e, x.ty, ASSIGNMENT).and_then(|()| self.declare(x, Kind::Constant))
            }
            Global::Function(f) => self.function(f, is_main),
        }
    }

    fn function(&mut self, f: &mut Function, is_main: bool) -> Judged<()> {
        let is_inline = f.qualifier == Some(Qualifier::Inline);
        match f.result {
            Some(ty) if ty.rank > 0 => return Err(ill_typed(f.span, "a function cannot return an array")),
            Some(_) if is_inline => return Err(ill_typed(f.span, "an `inline` function must be `void`")),
            Some(ty) => self.well_formed(ty, f.span)?,
            None => {}
        }
        self.qualified(f.qualifier, f.span);
        if f.result.is_some() && f.qualifier != Some(Qualifier::Extern) && !always_returns(&f.body) {
            self.liberties.take(Liberty::MissingReturn, f.span);
        }
        let parameters = f.parameters.iter().map(|x| x.ty).collect();
        let is_extern = f.qualifier == Some(Qualifier::Extern);
        self.bind_function(f.name, Signature { parameters, result: f.result, is_extern, span: f.span })?;
        self.result = f.result;
        self.returnless = is_main.then_some("`main`").or(is_inline.then_some("an `inline` function"));
        self.scoped(|this| {
            this.slots = 0;
            f.parameters.iter_mut().try_for_each(|x| this.declare(x, Kind::Local))?;
            this.statements(&mut f.body)
        })
    }

    /// An `extern` stands for the definition of its name, whether that comes before it or after.
    fn bind_function(&mut self, f: Name, signature: Signature) -> Judged<()> {
        match self.functions.get(&f) {
            // Calls are checked against the definition itself.
            Some(earlier) if !earlier.is_extern => return Ok(()),
            Some(earlier)
                if (&earlier.parameters, earlier.result) != (&signature.parameters, signature.result) =>
            {
                let message = format!("`{f}` has other types here than its `extern` gives it");
                return Err(ill_typed(signature.span, message).note(earlier.span, "this is the `extern`"));
            }
            _ => self.functions.insert(f, signature),
        };
        Ok(())
    }

    fn qualified(&mut self, qualifier: Option<Qualifier>, span: Span) {
        if qualifier == Some(Qualifier::Partition) {
            self.liberties.take(Liberty::Partition, span);
        }
    }

    fn scoped(&mut self, check: impl FnOnce(&mut Self) -> Judged<()>) -> Judged<()> {
        let (outer, slots) = (self.scope.clone(), self.slots);
        self.depth += 1;
        check(self)?;
        (self.scope, self.depth, self.slots) = (outer, self.depth - 1, slots);
        Ok(())
    }

    fn block(&mut self, block: &mut [Stmt]) -> Judged<()> {
        self.scoped(|this| this.statements(block))
    }

    /// A body shares one scope with its parameters or its counter.
    fn statements(&mut self, block: &mut [Stmt]) -> Judged<()> {
        block.iter_mut().try_for_each(|s| self.statement(s))
    }

    fn statement(&mut self, s: &mut Stmt) -> Judged<()> {
        match &mut s.form {
            StmtForm::Decl(x, Some(_)) if x.ty.rank > 0 => {
                Err(ill_typed(s.span, "an array has no initialiser"))
            }
            StmtForm::Decl(x, e) => {
                e.iter_mut().try_for_each(|e| self.stored(e, x.ty, ASSIGNMENT))?;
                self.declare(x, Kind::Local)
            }
            StmtForm::Assign(place, e) => self.assignment(place, e),
            StmtForm::Call(f, arguments) => match self.call(*f, arguments, s.span)?.result {
                Some(_) => Err(ill_typed(s.span, format!("`{f}` returns a value, which must be used"))),
                None => Ok(()),
            },
            StmtForm::For(l) => {
                self.qualified(l.qualifier, l.counter.span);
                if l.qualifier.is_some() && l.body.is_empty() {
                    self.liberties.take(Liberty::EmptyBlock, s.span);
                }
                self.stored(&mut l.from, Type::COUNTER, Cause::Types)?;
                self.stored(&mut l.until, Type::COUNTER, Cause::Types)?;
                self.scoped(|this| {
                    this.declare(&mut l.counter, Kind::Counter).and_then(|()| this.statements(&mut l.body))
                })
            }
            StmtForm::While(guard, body) => self.guard(guard, Cause::Types).and_then(|()| self.block(body)),
            StmtForm::If(guard, yes, no) => {
                self.guard(guard, rule("C_IF", "Γ ⊢ e : bool^P ⇝ ẽ"))?;
                if yes.is_empty() {
                    self.liberties.take(Liberty::EmptyBlock, guard.span);
                }
                self.block(yes).and_then(|()| self.block(no))
            }
            StmtForm::Return(e) => match (self.returnless, self.result, e) {
                (Some(function), ..) => Err(ill_typed(s.span, format!("{function} cannot `return`"))),
                (_, Some(ty), Some(e)) => self.stored(e, ty, Cause::Types),
                (_, Some(ty), None) => Err(ill_typed(s.span, format!("this function returns a `{ty}`"))),
                (_, None, Some(e)) => Err(ill_typed(e.span, "a `void` function returns no value")),
                (_, None, None) => Ok(()),
            },
            StmtForm::Input(role, x) if (*role == Role::All) == x.ty.label.is_secret() => {
                Err(ill_typed(s.span, "an input of SERVER or CLIENT is secret, and one of ALL is `_pl`"))
            }
            StmtForm::Input(_, x) => self.declare(x, Kind::Local),
            StmtForm::Output(_, e) => self.expr(e).map(drop),
        }
    }

    fn guard(&mut self, guard: &mut Expr, cause: Cause) -> Judged<()> {
        self.boolean(guard, cause)?;
        self.public(guard, cause, "the guard of an `if` or a `while`")
            .map_err(|refusal| refusal.help("`guard ? a : b` chooses by a secret"))
    }

    fn assignment(&mut self, place: &mut Expr, e: &mut Expr) -> Judged<()> {
        let ty = self.scalar(place, rule("C_VASSGN", "Γ(x) = σ^ℓ"))?;
        let variable = place.variable().and_then(|x| Some((x, self.scope.get(x)?.kind)));
        match variable
            .ok_or_else(|| ill_typed(place.span, "only a variable or an element can be assigned to"))?
        {
            (x, Kind::Counter) => {
                let message = format!("`{x}` is a loop's counter, and cannot be assigned to");
                Err(Refusal::new(rule("C_FOR", "x ∉ modifies(s)"), place.span, message))
            }
            (x, kind) if ty.constant || kind == Kind::Constant => {
                Err(ill_typed(place.span, format!("`{x}` is constant, and cannot be assigned to")))
            }
            _ => self.stored(e, ty, ASSIGNMENT),
        }
    }

    fn declare(&mut self, x: &mut Binder, kind: Kind) -> Judged<()> {
        self.well_formed(x.ty, x.span)?;
        x.sizes.iter_mut().try_for_each(|size| self.public_integer(size, Cause::Types, "a size"))?;
        if let Some(earlier) = self.scope.get(x.name).filter(|earlier| earlier.depth == self.depth) {
            let message = format!("`{}` is already declared in this scope", x.name);
            let refusal = Refusal::new(rule("C_DECL", "x ∉ dom(Γ)"), x.span, message);
            return Err(refusal.note(earlier.span, "it is first declared here"));
        }
        self.scope
            .bind(x.name, Variable { ty: x.ty, kind, depth: self.depth, slot: self.slots, span: x.span });
        self.slots += 1;
        Ok(())
    }

    fn well_formed(&mut self, ty: Type, span: Span) -> Judged<()> {
        match (ty.base, ty.label) {
            (Base::Bool, Label::A) => {
                Err(ill_typed(span, "a `bool` has no arithmetic shares: use `bool_bl`"))
            }
            (Base::Bool, _) | (_, Label::Public) => Ok(()),
            (base, _) if let Some(ring) = self.ring.filter(|&ring| ring > width_of(base)) => Err(ill_typed(
                span,
                format!("this is a secret `{base}`, which cannot hold the {ring} of `--bits`"),
            )),
            (base, _) => match *self.declared_width.get_or_insert(width_of(base)) {
                width if width == width_of(base) => Ok(()),
                width => Err(ill_typed(
                    span,
                    format!("this is a secret `{base}`, but secret integers have {width} here"),
                )
                .help("they all have one width: that of `--bits`, or else of the first that is declared")),
            },
        }
    }
}
