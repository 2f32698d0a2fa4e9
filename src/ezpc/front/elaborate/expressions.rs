//! Expressions: a public one is computed, and a secret one becomes a term of the calculus.

use super::{Elaborated, Elaborator, Purpose, budget, error};
use crate::ezpc::front::ast::{Expr, ExprForm, Type, wider, width_of};
use crate::ezpc::front::features::Feature;
use crate::ezpc::front::operators::Infix;
use crate::ezpc::syntax::{Base, Const, Label, Operator, Width, source as core};
use crate::refusal::Span;

#[derive(Clone)]
pub(super) enum Operand {
    Public(Const, Span),
    /// Without its term, where terms are only counted.
    Secret(Option<Box<core::Expr>>, Base, Label),
}

impl Operand {
    pub fn known(&self) -> Option<Const> {
        if let Operand::Public(c, _) = self { Some(*c) } else { None }
    }

    pub fn ty(&self) -> Type {
        match self {
            Operand::Public(c, _) => Type::scalar(c.base(), Label::P),
            Operand::Secret(_, base, label) => Type::scalar(*base, *label),
        }
    }

    fn span(&self) -> Span {
        match self {
            Operand::Public(_, span) => *span,
            Operand::Secret(term, ..) => term.as_ref().map_or(Span::default(), |term| term.span),
        }
    }

    fn into_box(self) -> Box<core::Expr> {
        if let Operand::Secret(Some(term), ..) = self { term } else { Box::new(self.into_term()) }
    }

    pub fn into_term(self) -> core::Expr {
        match self {
            Operand::Public(c, span) => core::Expr { span, ..c.into() },
            Operand::Secret(Some(term), ..) => *term,
            Operand::Secret(None, base, _) => Const::zero(base).into(),
        }
    }
}

impl<'p> Elaborator<'p, '_> {
    /// Whether a public guard is true.
    pub(super) fn holds(&mut self, guard: &'p Expr) -> Elaborated<bool> {
        Ok(self.number(guard)? == 1)
    }

    /// A public expression's value.
    #[inline(always)]
    pub(super) fn number(&mut self, e: &'p Expr) -> Elaborated<i128> {
        self.expr(e)?.known().map(Const::number).ok_or_else(|| error(e.span, "this is secret"))
    }

    #[inline(always)]
    pub(super) fn expr(&mut self, e: &'p Expr) -> Elaborated<Operand> {
        if e.shortcut.steps > 0
            && (e.ty.label == Label::Public || self.purpose == Purpose::Values)
            && let Some(word) = self.scopes.word(e)
        {
            self.budget.count(e.shortcut.steps.into());
            return Ok(Operand::Public(Const::wrapped(e.ty.base, Width::WORD, word), e.span));
        }
        self.expr_in_full(e)
    }

    fn expr_in_full(&mut self, e: &'p Expr) -> Elaborated<Operand> {
        self.step(e.span, |this| {
            let mut value = this.evaluate(e)?;
            if (value.ty().base, value.ty().label) != (e.ty.base, e.ty.label) {
                value = this.converted(value, e.ty);
            }
            match &mut value {
                Operand::Public(_, span) => *span = e.span,
                Operand::Secret(term, ..) => term.iter_mut().for_each(|term| term.span = e.span),
            }
            Ok(value)
        })
    }

    #[inline(always)]
    fn evaluate(&mut self, e: &'p Expr) -> Elaborated<Operand> {
        match &e.form {
            ExprForm::Const(c) => Ok(Operand::Public(*c, e.span)),
            ExprForm::Var(_) | ExprForm::Index(..) => {
                let place = self.place(e)?;
                Ok(self.load(&place, 0, e.span))
            }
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
                let b = self.chosen_if(&a, !deciding, right)?;
                Ok(self.table(*op, e.ty.label, a, b, e.span))
            }
            ExprForm::Binary(infix, _, left, right) => self.arithmetic(*infix, left, right, e),
            ExprForm::Ternary(None | Some(Label::P), guard, yes, no) if guard.ty.label == Label::P => {
                let chosen = if self.holds(guard)? { yes } else { no };
                self.expr(chosen)
            }
            ExprForm::Ternary(_, guard, yes, no) => {
                let guard = self.expr(guard)?;
                let (yes, no) = (self.chosen_if(&guard, true, yes)?, self.chosen_if(&guard, false, no)?);
                if self.purpose == Purpose::Values {
                    return Ok(if guard.known() == Some(Const::Bool(true)) { yes } else { no });
                }
                let guard = self.converted(guard, Type::scalar(Base::Bool, Label::B));
                let [yes, no] = [self.converted(yes, e.ty), self.converted(no, e.ty)];
                Ok(self.secret(e.ty, true, e.span, || {
                    core::ExprForm::Cond(guard.into_box(), yes.into_box(), no.into_box())
                }))
            }
            ExprForm::Convert(_, _, operand) => self.expr(operand),
            ExprForm::Call(f, arguments) => {
                self.call(*f, arguments, e.span)?.ok_or_else(|| error(e.span, format!("`{f}` has no value")))
            }
        }
    }

    #[inline(always)]
    fn arithmetic(&mut self, infix: Infix, left: &'p Expr, right: &'p Expr, e: &Expr) -> Elaborated<Operand> {
        let (mut a, mut b) = (self.expr(left)?, self.expr(right)?);
        if !infix.is_shift() {
            let base = wider(left.ty.base, right.ty.base);
            (a, b) = (self.cast(a, base), self.cast(b, base));
        }
        if infix.operator() == Operator::Pow {
            self.budget.count(budget::POWER);
        }
        let bits = width_of(a.ty().base).bits();
        match b.known().filter(|_| right.ty.label == Label::Public).map(Const::number) {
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
            // The table's division is total, and the language's is not.
            None if infix.is_division() => {
                self.trace.divides_by_secret = true;
                if b.known().is_some_and(|c| c.number() == 0) && self.secret_guards.last() != Some(&false) {
                    return Err(error(right.span, "on these inputs this divisor is zero"));
                }
            }
            _ => {}
        }
        Ok(self.table(infix.operator(), e.ty.label, a, b, e.span))
    }

    /// A secret guard hides which side it chooses, so each is evaluated.
    fn chosen_if(&mut self, guard: &Operand, value: bool, e: &'p Expr) -> Elaborated<Operand> {
        let chosen = guard.known() == Some(Const::Bool(value)) && self.secret_guards.last() != Some(&false);
        self.secret_guards.push(chosen);
        let result = self.expr(e);
        self.secret_guards.pop();
        result
    }

    /// `a ⊕_ℓ b`. The checker has seen that the table takes these types.
    #[inline(always)]
    fn table(&mut self, op: Operator, label: Label, a: Operand, b: Operand, span: Span) -> Operand {
        match self.ring.filter(|_| label.is_secret()) {
            Some(ring) => self.table_in_ring(ring, op, label, [a, b], span),
            None => self.table_at_full_width(op, label, a, b, span),
        }
    }

    #[inline(always)]
    pub(super) fn table_at_full_width(
        &mut self,
        op: Operator,
        label: Label,
        a: Operand,
        b: Operand,
        span: Span,
    ) -> Operand {
        self.budget.count(budget::OPERATOR);
        if let (Operand::Public(c1, _), Operand::Public(c2, _)) = (&a, &b)
            && (label == Label::Public || self.purpose == Purpose::Values)
            && let Some(c) = op.apply(Width::WORD, *c1, *c2)
        {
            return Operand::Public(c, span);
        }
        let base = op.result(a.ty().base, b.ty().base).unwrap_or(a.ty().base);
        let (a, b) = (self.coerced(a, label), self.coerced(b, label));
        self.secret(Type::scalar(base, label), true, span, || {
            core::ExprForm::Table(op, a.into_box(), b.into_box())
        })
    }

    #[inline(always)]
    pub(super) fn converted(&mut self, value: Operand, to: Type) -> Operand {
        let mut value = self.cast(value, to.base);
        if let Some(ring) = self.ring.filter(|_| to.label.is_secret()) {
            value = value.entering(ring);
        }
        self.coerced(value, to.label)
    }

    #[inline(always)]
    fn cast(&mut self, value: Operand, to: Base) -> Operand {
        let from = value.ty();
        if from.base == to { value } else { self.cast_by_table(value, to) }
    }

    #[inline(never)]
    fn cast_by_table(&mut self, value: Operand, to: Base) -> Operand {
        let (from, span) = (value.ty(), value.span());
        self.table(Operator::Cast, from.label, value, Operand::Public(Const::zero(to), span), span)
    }

    /// By S_SUB.
    #[inline(always)]
    fn coerced(&mut self, value: Operand, to: Label) -> Operand {
        let from = value.ty();
        let Some(m) = to.sharing().filter(|_| from.label != to && self.purpose != Purpose::Values) else {
            return value;
        };
        self.budget.term(1);
        let mut term = (!self.only_counts).then(|| value.into_box());
        term.iter_mut().for_each(|term| term.choice.coercions.push(m));
        Operand::Secret(term, from.base, to)
    }

    /// `is_gate` says whether the form is one, and so takes a label of its own.
    #[inline(always)]
    pub(super) fn secret(
        &mut self,
        ty: Type,
        is_gate: bool,
        span: Span,
        form: impl FnOnce() -> core::ExprForm,
    ) -> Operand {
        self.budget.term(is_gate.into());
        let choice = core::Choice { label: is_gate.then_some(ty.label), coercions: Vec::new() };
        let term = (!self.only_counts).then(|| Box::new(core::Expr { form: form(), choice, span }));
        Operand::Secret(term, ty.base, ty.label)
    }
}
