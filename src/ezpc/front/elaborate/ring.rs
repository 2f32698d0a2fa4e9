//! Secrets that have fewer bits than their types. A value keeps its type, and is brought back into the ring after
//! each operator that may take it out.

use super::Elaborator;
use super::expressions::Operand;
use crate::ezpc::front::ast::width_of;
use crate::ezpc::syntax::{Base, Const, Label, Operator, Signature, Width};
use crate::refusal::Span;

/// What takes the ring's least number to 0, if the type is wider than the ring.
fn bias(base: Base, ring: Width) -> Option<u64> {
    (base != Base::Bool && width_of(base) > ring).then(|| u64::from(base.is_signed()) << (ring.bits() - 1))
}

impl Operand {
    /// A known value as the ring has it. Secret ones are there already.
    pub(super) fn entering(self, ring: Width) -> Operand {
        match (&self, bias(self.ty().base, ring)) {
            (&Operand::Public(c, span), Some(bias)) => {
                let word = (c.word().wrapping_add(bias) & ring.largest()).wrapping_sub(bias);
                Operand::Public(Const::wrapped(c.base(), Width::WORD, word), span)
            }
            _ => self,
        }
    }
}

impl Elaborator<'_, '_> {
    #[inline(never)]
    pub(super) fn table_in_ring(
        &mut self,
        ring: Width,
        op: Operator,
        label: Label,
        [a, b]: [Operand; 2],
        span: Span,
    ) -> Operand {
        use Operator::*;
        let mut a = a.entering(ring);
        // A shift's count and a cast's type are no numbers of the ring.
        let b =
            if matches!(op.signature(), Signature::Shift | Signature::Cast) { b } else { b.entering(ring) };
        if op == Ushr && bias(a.ty().base, ring).is_some() {
            let mask = Operand::Public(Const::wrapped(a.ty().base, Width::WORD, ring.largest()), span);
            a = self.table_at_full_width(And, label, a, mask, span);
        }
        let result = self.table_at_full_width(op, label, a, b, span);
        if matches!(op, Add | Sub | Mul | Div | Shl | Ushr | Cast) {
            self.reduced(result, span)
        } else {
            result
        }
    }

    /// Through the calculus's `uint`, which has the ring's width. Each of these gates has both sharings.
    pub(super) fn reduced(&mut self, value: Operand, span: Span) -> Operand {
        let (Some(ring), ty) = (self.ring, value.ty()) else { return value };
        let Some(bias) = bias(ty.base, ring).filter(|_| ty.label.is_secret()) else {
            return value.entering(ring);
        };
        let steps = [
            (Operator::Add, ty.base, bias),
            (Operator::Cast, Base::Uint, 0),
            (Operator::Cast, ty.base, 0),
            (Operator::Sub, ty.base, bias),
        ];
        steps.into_iter().filter(|&(op, ..)| op == Operator::Cast || bias > 0).fold(
            value,
            |value, (op, base, word)| {
                self.table_at_full_width(
                    op,
                    ty.label,
                    value,
                    Operand::Public(Const::wrapped(base, Width::WORD, word), span),
                    span,
                )
            },
        )
    }
}
