//! Expressions: a public one is computed, and a secret one becomes a term of the calculus.

use super::{Elaborator, Purpose, Run, error};
use crate::ezpc::surface::ast::{Expr, ExprForm, Type, wider, width_of};
use crate::ezpc::surface::features::Feature;
use crate::ezpc::surface::operators::Infix;
use crate::ezpc::syntax::source as core;
use crate::ezpc::syntax::{Base, Const, Label, Operator, Width};
use crate::refusal::Span;

#[derive(Clone)]
pub(super) enum Operand {
    Public(Const, Span),
    Secret(Box<core::Expr>, Type),
}

impl Operand {
    pub fn known(&self) -> Option<Const> {
        if let Operand::Public(c, _) = self { Some(*c) } else { None }
    }

    pub fn ty(&self) -> Type {
        match self {
            Operand::Public(c, _) => Type::scalar(c.base(), Label::P),
            Operand::Secret(_, ty) => Type::scalar(ty.base, ty.label),
        }
    }

    fn span(&self) -> Span {
        match self {
            Operand::Public(_, span) => *span,
            Operand::Secret(term, _) => term.span,
        }
    }

    pub fn into_term(self) -> core::Expr {
        match self {
            Operand::Public(c, span) => core::Expr { span, ..c.into() },
            Operand::Secret(term, _) => *term,
        }
    }
}

impl<'p> Elaborator<'p, '_> {
    /// A public expression's value, where `true` is 1.
    pub(super) fn number(&mut self, e: &'p Expr) -> Run<i128> {
        self.expr(e)?.known().map(Const::number).ok_or_else(|| error(e.span, "this is secret"))
    }

    pub(super) fn expr(&mut self, e: &'p Expr) -> Run<Operand> {
        self.step(e.span, |this| {
            let mut value = this.evaluate(e).map(|value| this.converted(value, e.ty))?;
            match &mut value {
                Operand::Public(_, span) => *span = e.span,
                Operand::Secret(term, _) => term.span = e.span,
            }
            Ok(value)
        })
    }

    fn evaluate(&mut self, e: &'p Expr) -> Run<Operand> {
        match &e.form {
            ExprForm::Const(c) => Ok(Operand::Public(*c, e.span)),
            ExprForm::Var(_) | ExprForm::Index(..) => self.place(e).map(|place| self.load(&place, 0, e.span)),
            ExprForm::Unary(_, _, operand) => {
                let ones = Const::wrapped(e.ty.base, Width::WORD, width_of(e.ty.base).largest());
                let operand = self.expr(operand)?;
                Ok(self.table(Operator::Xor, e.ty.label, operand, Operand::Public(ones, e.span), e.span))
            }
            ExprForm::Binary(Infix::Logical(op), label, left, right) => {
                let (a, deciding) = (self.expr(left)?, *op == Operator::Or);
                if *op == Operator::Xor {
                    return self.expr(right).map(|b| self.table(*op, e.ty.label, a, b, e.span));
                }
                if left.ty.label == Label::P && *label != Some(Label::B) {
                    return if a.known() == Some(Const::Bool(deciding)) { Ok(a) } else { self.expr(right) };
                }
                let a = self.guard(a);
                let b = self.chosen_if(&a, !deciding, right)?;
                Ok(self.table(*op, e.ty.label, a, b, e.span))
            }
            ExprForm::Binary(infix, _, left, right) => self.arithmetic(*infix, left, right, e),
            ExprForm::Ternary(None | Some(Label::P), guard, yes, no) if guard.ty.label == Label::P => {
                let chosen = if self.number(guard)? == 1 { yes } else { no };
                self.expr(chosen)
            }
            ExprForm::Ternary(_, guard, yes, no) => {
                let guard = self.expr(guard).map(|guard| self.guard(guard))?;
                let (yes, no) = (self.chosen_if(&guard, true, yes)?, self.chosen_if(&guard, false, no)?);
                let guard = self.converted(guard, Type::scalar(Base::Bool, Label::B)).into_term();
                let [yes, no] = [yes, no].map(|branch| self.converted(branch, e.ty).into_term());
                Ok(self.secret(core::Expr::cond(guard, yes, no).form, e.ty, true, e.span))
            }
            ExprForm::Convert(_, _, operand) => self.expr(operand),
            ExprForm::Call(f, arguments) => {
                self.call(*f, arguments, e.span)?.ok_or_else(|| error(e.span, format!("`{f}` has no value")))
            }
        }
    }

    fn arithmetic(&mut self, infix: Infix, left: &'p Expr, right: &'p Expr, e: &Expr) -> Run<Operand> {
        let (mut a, mut b) = (self.expr(left)?, self.expr(right)?);
        if !infix.is_shift() {
            let base = wider(left.ty.base, right.ty.base);
            [a, b] = [a, b].map(|operand| {
                let ty = Type::scalar(base, operand.ty().label);
                self.converted(operand, ty)
            });
        }
        let bits = width_of(a.ty().base).bits();
        match b.known().map(Const::number) {
            Some(n) if infix.is_shift() && !(0..bits.into()).contains(&n) => {
                return Err(error(right.span, format!("this shifts by {n}, and the value has {bits} bits")));
            }
            Some(n @ ..0) if infix.operator() == Operator::Pow => {
                return Err(error(right.span, format!("this exponent is {n}")));
            }
            Some(0) if infix.is_division() => return Err(error(right.span, "this divisor is zero")),
            Some(-1) if infix.is_division() && a.known().is_some_and(|c| c.number() == -1 << (bits - 1)) => {
                self.trace.features.insert(Feature::OverflowingDivision)
            }
            None if infix.is_division() => b = self.secret_divisor(b, right.span),
            _ => {}
        }
        Ok(self.table(infix.operator(), e.ty.label, a, b, e.span))
    }

    fn secret_divisor(&mut self, divisor: Operand, span: Span) -> Operand {
        self.trace.divides_by_secret = true;
        if self.purpose != Purpose::ZeroDivisors {
            return divisor;
        }
        let divisor = self.named("divisor", divisor, span);
        let zero = Operand::Public(Const::zero(divisor.ty().base), span);
        let is_zero = self.table(Operator::Eq, Label::B, divisor.clone(), zero, span);
        let is_error = self.and_chosen(is_zero, span);
        self.emit(core::StmtForm::Out(is_error.into_term()), span);
        divisor
    }

    fn and_chosen(&mut self, condition: Operand, span: Span) -> Operand {
        match self.secret_guards.last().cloned().flatten() {
            Some(chosen) => self.table(Operator::And, Label::B, chosen, condition, span),
            None => condition,
        }
    }

    fn guard(&mut self, guard: Operand) -> Operand {
        let span = guard.span();
        if self.purpose == Purpose::ZeroDivisors { self.named("guard", guard, span) } else { guard }
    }

    /// A secret guard hides which side it chooses, so each is evaluated.
    fn chosen_if(&mut self, guard: &Operand, value: bool, e: &'p Expr) -> Run<Operand> {
        let chosen = (self.purpose == Purpose::ZeroDivisors).then(|| {
            let by_this = self.table(
                Operator::Xor,
                Label::B,
                guard.clone(),
                Operand::Public(Const::Bool(!value), e.span),
                e.span,
            );
            let by_all = self.and_chosen(by_this, e.span);
            self.named("chosen", by_all, e.span)
        });
        self.secret_guards.push(chosen);
        let result = self.expr(e);
        self.secret_guards.pop();
        result
    }

    /// `a ⊕_ℓ b`. The checker has seen that the table takes these types.
    fn table(&mut self, op: Operator, label: Label, a: Operand, b: Operand, span: Span) -> Operand {
        let base = op.result(a.ty().base, b.ty().base).unwrap_or(a.ty().base);
        let computed = a.known().zip(b.known()).and_then(|(a, b)| op.apply(Width::WORD, a, b));
        if let (Some(c), Label::Public) = (computed, label) {
            return Operand::Public(c, span);
        }
        let [a, b] = [a, b].map(|operand| {
            let ty = Type::scalar(operand.ty().base, label);
            self.converted(operand, ty).into_term()
        });
        self.secret(core::Expr::table(op, a, b).form, Type::scalar(base, label), true, span)
    }

    /// By `cast` to the base type, and by S_SUB to the label.
    pub(super) fn converted(&mut self, mut value: Operand, to: Type) -> Operand {
        let (from, span) = (value.ty(), value.span());
        if from.base != to.base {
            value = self.table(
                Operator::Cast,
                from.label,
                value,
                Operand::Public(Const::zero(to.base), span),
                span,
            );
        }
        let Some(m) = to.label.sharing().filter(|_| from.label != to.label) else { return value };
        let mut term = value.into_term();
        term.choice.coercions.push(m);
        self.nodes += 1;
        Operand::Secret(Box::new(term), to)
    }

    /// `subscripted` says whether the form takes a label of its own.
    pub(super) fn secret(
        &mut self,
        form: core::ExprForm,
        ty: Type,
        subscripted: bool,
        span: Span,
    ) -> Operand {
        self.nodes += 1;
        let choice = core::Choice { label: subscripted.then_some(ty.label), coercions: Vec::new() };
        Operand::Secret(Box::new(core::Expr { form, choice, span }), ty)
    }
}
