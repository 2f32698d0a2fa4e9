//! The types of expressions.

use super::{Checker, Judged, Kind, Signature, ill_typed, rule};
use crate::ezpc::front::ast::{Expr, ExprForm, Type, wider, width_of};
use crate::ezpc::front::elaborate::shortcut_steps;
use crate::ezpc::front::liberty::Liberty;
use crate::ezpc::front::operators::{Infix, Prefix, spelled};
use crate::ezpc::syntax::{Base, Label, Name, Operator};
use crate::refusal::{Cause, Refusal, Span};

const OPERANDS: Cause = rule("S_PBINOP", "⊕ : σ₁ × σ₂ → σ");
const PUBLIC_OPERAND: Cause = rule("S_PBINOP", "Γ ⊢ e₁ : σ₁^P ⇝ ẽ₁");
const GATE: Cause = rule("S_SBINOP", "m ∈ gates(⊕)");
const GUARD: Cause = rule("S_PCOND", "Γ ⊢ e : bool^P ⇝ ẽ");
const BRANCHES: Cause = rule("S_PCOND", "Γ ⊢ e₂ : σ^ℓ ⇝ ẽ₂");

const SUFFIXES: &str = "a literal's suffix gives its type: `1`, `1u`, `1L`, `1uL`";

/// A public 32-bit value widens to 64 bits of the same sign.
fn widens(from: Type, to: Base) -> bool {
    from.label == Label::Public
        && matches!((from.base, to), (Base::Int32, Base::Int64) | (Base::Uint32, Base::Uint64))
}

impl Checker {
    pub(super) fn expr(&mut self, e: &mut Expr) -> Judged<Type> {
        let span = e.span;
        e.ty = match &mut e.form {
            ExprForm::Const(c) => Type::scalar(c.base(), Label::P),
            ExprForm::Var(x) => {
                let unbound =
                    || Refusal::new(rule("S_VAR", "Γ(x) = τ"), span, format!("`{x}` is not declared"));
                let variable = self.scope.get(*x).ok_or_else(unbound)?;
                (e.shortcut.slot, e.shortcut.is_constant) = (variable.slot, variable.kind == Kind::Constant);
                variable.ty
            }
            ExprForm::Index(array, index) => {
                let ty = self.expr(array)?;
                let rank = ty.rank.checked_sub(1).ok_or_else(|| {
                    let cause = rule("S_AREAD", "Γ ⊢ x : σ^ℓ[n] ⇝ x");
                    Refusal::new(cause, array.span, format!("this has the type `{ty}`, and is no array"))
                })?;
                self.public_integer(index, rule("S_AREAD", "Γ ⊢ e : uint^P ⇝ ẽ"), "an index")?;
                Type { rank, ..ty }
            }
            ExprForm::Unary(prefix, label, operand) => {
                let ty = match prefix {
                    Prefix::Complement => self.integer(operand, OPERANDS),
                    Prefix::Not => self.boolean(operand, OPERANDS),
                }?;
                Type::scalar(ty.base, self.boolean_label(*label, operand, prefix.symbol(), span)?)
            }
            ExprForm::Binary(infix, label, left, right) => self.binary(*infix, *label, left, right, span)?,
            ExprForm::Ternary(label, guard, yes, no) => self.ternary(*label, guard, [yes, no], span)?,
            ExprForm::Convert(from, to, operand) => {
                match (self.scalar(operand, Cause::Types)?, Label::Secret(*to)) {
                    (ty, _) if ty.label != *from => {
                        return Err(ill_typed(
                            operand.span,
                            format!("this has the type `{ty}`, not `_{}`", spelled(*from)),
                        ));
                    }
                    (Type { base: Base::Bool, .. }, Label::A) => {
                        return Err(ill_typed(span, "a `bool` has no arithmetic shares"));
                    }
                    (ty, to) => Type::scalar(ty.base, to),
                }
            }
            ExprForm::Call(f, arguments) => {
                let Signature { parameters, result, .. } = self.call(*f, arguments, span)?;
                if let Some((_, array)) =
                    parameters.iter().zip(arguments).find(|(ty, _)| ty.rank > 0 && !ty.constant)
                {
                    return Err(ill_typed(
                        array.span,
                        format!("`{f}` may change this array, which no expression may"),
                    )
                    .help("declare the parameter `const`"));
                }
                result.ok_or_else(|| ill_typed(span, format!("`{f}` is `void`, and has no value")))?
            }
        };
        self.computes(e.ty.base, e.ty.label, span);
        e.shortcut.steps = shortcut_steps(e, self.ring.is_some()).unwrap_or(0);
        Ok(e.ty)
    }

    fn computes(&mut self, base: Base, label: Label, span: Span) {
        if label.is_secret()
            && base != Base::Bool
            && self.computed_widths.iter().all(|&(width, _)| width != width_of(base))
        {
            self.computed_widths.push((width_of(base), span));
        }
    }

    fn binary(
        &mut self,
        infix: Infix,
        written: Option<Label>,
        left: &mut Expr,
        right: &mut Expr,
        span: Span,
    ) -> Judged<Type> {
        let (a, b) = match infix {
            Infix::Integer(_) => (self.integer(left, OPERANDS)?, self.integer(right, OPERANDS)?),
            Infix::Logical(_) => (self.boolean(left, OPERANDS)?, self.boolean(right, OPERANDS)?),
        };
        let label = written.or(infix.default_label(a.label, b.label)).unwrap_or_else(|| {
            self.liberties.take(Liberty::MixedOperands, span);
            Label::A
        });
        match label {
            Label::Public => {
                let what = if infix.operator() == Operator::Pow {
                    "an operand of `^^`"
                } else {
                    "an operand of `_pl`"
                };
                [&*left, &*right].into_iter().try_for_each(|e| self.public(e, PUBLIC_OPERAND, what))?
            }
            Label::Secret(m) if !infix.gates().contains(&m) => {
                return Err(no_gate(infix.symbol(), label, span));
            }
            Label::Secret(_) => {}
        }
        let base = match infix.is_shift() {
            true => self.public(right, Cause::Types, "the count of a shift").map(|()| a.base)?,
            false => self.joined([left, right], label, OPERANDS, span)?,
        };
        self.computes(base, label, span);
        Ok(Type::scalar(if infix.is_comparison() { Base::Bool } else { base }, label))
    }

    fn ternary(
        &mut self,
        written: Option<Label>,
        guard: &mut Expr,
        [yes, no]: [&mut Expr; 2],
        span: Span,
    ) -> Judged<Type> {
        self.boolean(guard, GUARD)?;
        let (a, b) = (self.scalar(yes, BRANCHES)?, self.scalar(no, BRANCHES)?);
        let label = match self.boolean_label(written, guard, "?", span)? {
            Label::Public if a.label != b.label => {
                self.liberties.take(Liberty::MixedBranches, span);
                if a.label.is_secret() { a.label } else { b.label }
            }
            Label::Public => a.label,
            secret => secret,
        };
        Ok(Type::scalar(self.joined([yes, no], label, BRANCHES, span)?, label))
    }

    /// The label of an operator whose only gate is boolean.
    fn boolean_label(
        &self,
        written: Option<Label>,
        operand: &Expr,
        symbol: &str,
        span: Span,
    ) -> Judged<Label> {
        match written {
            Some(Label::A) => Err(no_gate(symbol, Label::A, span)),
            Some(Label::P) => self.public(operand, PUBLIC_OPERAND, "an operand of `_pl`").map(|()| Label::P),
            None if operand.ty.label == Label::P => Ok(Label::P),
            Some(Label::B) | None => Ok(Label::B),
        }
    }

    fn joined(&mut self, operands: [&Expr; 2], label: Label, cause: Cause, span: Span) -> Judged<Base> {
        let [a, b] = operands.map(|e| e.ty);
        if a.base != b.base && !widens(a, b.base) && !widens(b, a.base) {
            return Err(Refusal::new(
                cause,
                span,
                format!("`{}` and `{}` do not go together", a.base, b.base),
            )
            .help(match operands.iter().any(|e| e.literal().is_some()) {
                true => SUFFIXES,
                false => {
                    "only an assignment converts between signed and unsigned, and only public values widen"
                }
            }));
        }
        self.widening(a.base != b.base, label, span);
        Ok(wider(a.base, b.base))
    }

    fn widening(&mut self, widens: bool, to: Label, span: Span) {
        if widens && to.is_secret() {
            self.liberties.take(Liberty::WidenedSecret, span);
        }
    }

    pub(super) fn call(&mut self, f: Name, arguments: &mut [Expr], span: Span) -> Judged<Signature> {
        let signature = self.functions.get(&f).cloned();
        let signature =
            signature.ok_or_else(|| ill_typed(span, format!("no function `{f}` is defined before this"))
            .help("if it is from a library, such as the public compiler's Library32.ezpc, give that with `--library FILE`"))?;
        if f.as_str() == "main" {
            self.liberties.take(Liberty::CallOfMain, span);
        }
        if signature.parameters.len() != arguments.len() {
            let (takes, given) = (signature.parameters.len(), arguments.len());
            return Err(ill_typed(
                span,
                format!("the number of arguments is {given}, and `{f}` takes {takes}"),
            ));
        }
        for (&wanted, argument) in signature.parameters.iter().zip(arguments) {
            if wanted.rank == 0 {
                self.stored(argument, wanted, Cause::Types)?;
                continue;
            }
            let found = self.expr(argument)?;
            if (Type { constant: found.constant || wanted.constant, ..found }) != wanted {
                return Err(ill_typed(
                    argument.span,
                    format!("this has the type `{found}`, and `{f}` takes `{wanted}`"),
                ));
            }
        }
        Ok(signature)
    }

    /// An assignment, an argument or a result converts between the signs, and widens what is public.
    pub(super) fn stored(&mut self, e: &mut Expr, to: Type, cause: Cause) -> Judged<()> {
        let from = self.scalar(e, cause)?;
        if width_of(from.base) != width_of(to.base) && !widens(from, to.base) {
            let refusal =
                Refusal::new(cause, e.span, format!("this has the type `{from}`, where `{to}` is needed"));
            let is_number =
                matches!(e.form, ExprForm::Const(c) if c.base() != Base::Bool) && to.base != Base::Bool;
            return Err(if is_number { refusal.help(SUFFIXES) } else { refusal });
        }
        self.widening(widens(from, to.base), to.label, e.span);
        if to.label.is_secret() { Ok(()) } else { self.public(e, cause, &format!("a value of `{to}`")) }
    }

    pub(super) fn scalar(&mut self, e: &mut Expr, cause: Cause) -> Judged<Type> {
        self.of_kind(e, cause, "a scalar", |_| true)
    }

    pub(super) fn boolean(&mut self, e: &mut Expr, cause: Cause) -> Judged<Type> {
        self.of_kind(e, cause, "a `bool`", |base| base == Base::Bool)
    }

    fn integer(&mut self, e: &mut Expr, cause: Cause) -> Judged<Type> {
        self.of_kind(e, cause, "an integer", |base| base != Base::Bool)
    }

    fn of_kind(&mut self, e: &mut Expr, cause: Cause, kind: &str, is: fn(Base) -> bool) -> Judged<Type> {
        match self.expr(e)? {
            ty if ty.rank == 0 && is(ty.base) => Ok(ty),
            ty => {
                Err(Refusal::new(cause, e.span, format!("this has the type `{ty}`, where {kind} is needed")))
            }
        }
    }

    pub(super) fn public_integer(&mut self, e: &mut Expr, cause: Cause, what: &str) -> Judged<()> {
        self.integer(e, cause)?;
        self.public(e, cause, what)
    }

    /// `e` has been checked.
    pub(super) fn public(&self, e: &Expr, cause: Cause, what: &str) -> Judged<()> {
        if e.ty.label == Label::Public {
            return Ok(());
        }
        let mut culprit = None;
        e.visit(&mut |e| {
            if let (ExprForm::Var(x), true) = (&e.form, e.ty.label.is_secret()) {
                culprit = culprit.or(self.scope.get(*x).map(|variable| (*x, variable.span)));
            }
        });
        let refusal = Refusal::new(cause, e.span, format!("this is secret, but {what} must be public"));
        Err(culprit.into_iter().fold(refusal, |refusal, (x, declared)| {
            refusal.note(declared, format!("`{x}` is secret, as is every variable that is not `_pl`"))
        }))
    }
}

fn no_gate(symbol: &str, label: Label, span: Span) -> Refusal {
    Refusal::new(GATE, span, format!("`{symbol}` has no gate for `_{}`", spelled(label)))
}
