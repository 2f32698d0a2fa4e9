//! A quick way through the small expressions that loops spend their time in. It changes nothing, and gives up at
//! anything unusual, such as a bad index or a variable that was never written. The usual way then says what is wrong.

use super::budget::{OPERATOR, SCANNED};
use super::scopes::Scopes;
use super::storage::Place;
use crate::ezpc::front::ast::{Expr, ExprForm};
use crate::ezpc::front::operators::Infix;
use crate::ezpc::syntax::{Const, Operator, Width};

/// So that to give up again at each level costs little.
const MOST_STEPS: usize = 60;

/// What the usual way would count, if the shortcut takes this expression. Its operands have been checked.
pub(crate) fn shortcut_steps(e: &Expr, has_ring: bool) -> Option<u8> {
    let of = |e: &Expr| Some(usize::from(e.shortcut.steps)).filter(|&steps| steps > 0);
    let steps = match &e.form {
        ExprForm::Const(_) | ExprForm::Var(_) => 1,
        ExprForm::Index(array, index) => 1 + of(array)? + of(index)? + array.ty.rank / SCANNED,
        ExprForm::Binary(infix @ Infix::Integer(op), _, left, right)
            if !(infix.is_shift()
                || infix.is_division()
                || *op == Operator::Pow
                || has_ring && e.ty.label.is_secret())
                && left.ty.base == right.ty.base =>
        {
            1 + OPERATOR + of(left)? + of(right)?
        }
        _ => return None,
    };
    (steps <= MOST_STEPS).then_some(steps as u8)
}

impl Scopes {
    /// The value's number, modulo 2^64.
    #[inline(always)]
    pub(super) fn word(&self, e: &Expr) -> Option<u64> {
        match &e.form {
            ExprForm::Var(_) => self.get(e.shortcut)?.word(0),
            _ => self.word_of_compound(e),
        }
    }

    fn word_of_compound(&self, e: &Expr) -> Option<u64> {
        match &e.form {
            ExprForm::Const(c) => Some(c.number() as u64),
            ExprForm::Binary(infix, _, left, right) => {
                let (a, b) = (self.word(left)?, self.word(right)?);
                let typed = |word: u64| Const::wrapped(left.ty.base, Width::WORD, word);
                let result = match infix.operator() {
                    Operator::Add => typed(a.wrapping_add(b)),
                    Operator::Sub => typed(a.wrapping_sub(b)),
                    Operator::Mul => typed(a.wrapping_mul(b)),
                    op => op.apply(Width::WORD, typed(a), typed(b))?,
                };
                Some(result.number() as u64)
            }
            _ => self.element(e).and_then(|(variable, at)| variable.word(at)),
        }
    }

    /// The variable of `x`, `x[i]` or `x[i][j]`, and the position in it, if those are all its dimensions.
    #[inline(always)]
    pub(super) fn element(&self, e: &Expr) -> Option<(&Place, usize)> {
        let mut root = e;
        while let ExprForm::Index(array, _) = &root.form {
            root = array;
        }
        let variable = self.get(root.shortcut)?;
        let (mut rest, mut at, mut stride) = (e, 0usize, 1usize);
        for &size in variable.sizes().iter().rev() {
            let ExprForm::Index(array, index) = &rest.form else { return None };
            let n = usize::try_from(self.word(index)?).ok().filter(|&n| n < size)?;
            // These overflow only in an empty array, one of whose indices is then too large.
            (rest, at, stride) = (array, at.wrapping_add(n.wrapping_mul(stride)), stride.wrapping_mul(size));
        }
        Some((variable, at))
    }
}
