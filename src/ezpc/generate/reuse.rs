//! Expressions that are used again: exactly, with their operands exchanged, or with one part changed.

use super::expressions::Wanted;
use super::values::near;
use super::{COUNTERS, Feature, Generator, Variable};
use crate::ezpc::syntax::source::{Expr, ExprForm, Stmt, StmtForm};
use crate::ezpc::syntax::{Base, Name, Op, Operator, Party, Signature};
use crate::harness::Oracle;

const MOST_REMEMBERED: usize = 8;
const LARGEST_REMEMBERED: usize = 12;

/// Exchanges the operands, or the branches, where the types allow it.
pub(super) fn exchange(e: &mut Expr) {
    match &mut e.form {
        ExprForm::Table(op, ..) if matches!(op.signature(), Signature::Shift | Signature::Cast) => {}
        ExprForm::Binary(_, e1, e2) | ExprForm::Table(_, e1, e2) | ExprForm::Cond(_, e1, e2) => {
            std::mem::swap(e1, e2)
        }
        _ => {}
    }
}

impl Wanted {
    fn is_met_by(self, earlier: Wanted) -> bool {
        earlier.base == self.base && (self.secret || !earlier.secret) && (self.inputs || !earlier.inputs)
    }
}

impl Generator<'_, '_> {
    pub(super) fn remember(&mut self, e: &Expr, goal: Wanted) {
        let is_new = || self.remembered.back().is_none_or(|(last, _)| last != e);
        if (2..=LARGEST_REMEMBERED).contains(&e.size()) && is_new() {
            if self.remembered.len() == MOST_REMEMBERED {
                self.remembered.pop_front();
            }
            self.remembered.push_back((e.clone(), Wanted { inputs: e.find_input().is_some(), ..goal }));
        }
    }

    /// For a name that goes out of scope, or comes to mean another variable.
    pub(super) fn forget(&mut self, x: Name) {
        self.remembered.retain(|(e, _)| !e.mentions(x));
    }

    pub(super) fn remembers(&self, goal: Wanted) -> bool {
        self.remembered.iter().any(|&(_, earlier)| goal.is_met_by(earlier))
    }

    pub(super) fn again(&mut self, goal: Wanted) -> Expr {
        let fitting = || self.remembered.iter().filter(|&&(_, earlier)| goal.is_met_by(earlier));
        let nth = self.bytes.below(fitting().count().max(1));
        match fitting().nth(nth) {
            Some((e, _)) => self.variant(e.clone()),
            None => self.atom(goal),
        }
    }

    fn variant(&mut self, mut e: Expr) -> Expr {
        self.spend(e.size());
        match self.bytes.below(6) {
            0..=2 => {}
            3 => exchange(&mut e),
            _ => self.change_one_part(&mut e),
        }
        e
    }

    /// It keeps its type, and what is public stays so.
    pub(super) fn change_one_part(&mut self, e: &mut Expr) {
        let (chosen, mut passed) = (self.bytes.below(e.size()), 0);
        e.visit_mut(&mut |part| {
            passed += 1;
            if passed == chosen + 1 {
                self.change(part);
            }
        });
    }

    fn change(&mut self, e: &mut Expr) {
        match &mut e.form {
            ExprForm::Const(c) => *c = near(self.bytes, self.width, *c),
            ExprForm::Var(x) | ExprForm::Read(x, _) => {
                let Some(old) = self.scope.iter().find(|y| y.name == *x).copied() else { return };
                let kind = |y: &Variable| (y.ty.base, y.ty.label.is_secret(), y.ty.is_scalar());
                let other = self.any_variable(|y| {
                    y.name != old.name && kind(y) == kind(&old) && y.ty.length >= old.ty.length
                });
                *x = other.unwrap_or(old).name;
            }
            ExprForm::Input(party, _) => *party = if *party == Party::One { Party::Two } else { Party::One },
            ExprForm::Binary(op @ Op::Mult, ..) => *op = Op::Add,
            ExprForm::Binary(op @ Op::Add, ..) if self.has(Feature::Product) => *op = Op::Mult,
            ExprForm::Table(op, ..) => *op = self.any_operator(|other| other.signature() == op.signature()),
            ExprForm::Binary(..) | ExprForm::Cond(..) => exchange(e),
        }
    }

    pub(super) fn any_operator(&mut self, suits: impl Fn(Operator) -> bool) -> Operator {
        let is_on = |op: Operator| Feature::of_operator(op).is_none_or(|feature| self.has(feature));
        let operators: Vec<Operator> =
            Operator::ALL.iter().copied().filter(|&op| suits(op) && is_on(op)).collect();
        self.bytes.one_of(&operators)
    }

    /// Two uses of an expression, and mostly a write between them to something that it reads.
    pub(super) fn echo(&mut self) -> Vec<Stmt> {
        if self.has(Feature::If) && self.may_nest() && self.bytes.below(4) == 3 {
            let guard = self.compound(self.goal(Base::Bool, false));
            let branch = |g: &mut Self| [g.disturbance(&guard), vec![g.output()]].concat();
            let first = StmtForm::If(guard.clone(), self.nested(branch), self.nested(branch));
            let second = StmtForm::If(self.variant(guard), self.inner_block(), self.inner_block());
            return vec![first.into(), second.into()];
        }
        let (base, is_secret) = (self.any_base(), !self.bytes.rarely());
        let e = self.compound(self.goal(base, is_secret));
        let first = self.use_of(e.clone(), base);
        let between = match self.bytes.below(8) {
            0 | 1 => Vec::new(),
            2 if self.has(Feature::If) && self.may_nest() => {
                let guard = self.expr(self.goal(Base::Bool, false));
                vec![StmtForm::If(guard, self.nested(|g| g.disturbance(&e)), Vec::new()).into()]
            }
            3 if self.has(Feature::For) && self.may_nest() => {
                let counter = self.unused_name(&COUNTERS);
                vec![self.looping(counter, 0, 1, |g| g.nested(|g| g.disturbance(&e)))]
            }
            _ => self.disturbance(&e),
        };
        let again = self.variant(e);
        [vec![first], between, vec![self.use_of(again, base)]].concat()
    }

    fn use_of(&mut self, e: Expr, base: Base) -> Stmt {
        let is_secret = self.has_secrets();
        let keeper =
            self.any_variable(|x| x.ty.shape() == base.scalar() && x.ty.label.is_secret() == is_secret);
        match keeper.filter(|x| self.is_writable(x.name) && self.bytes.below(3) == 2) {
            Some(x) => {
                self.written.push(x.name);
                StmtForm::Assign(x.name, e)
            }
            None => StmtForm::Out(e),
        }
        .into()
    }

    /// A write to a variable or an element that `e` reads.
    fn disturbance(&mut self, e: &Expr) -> Vec<Stmt> {
        let mut places = Vec::new();
        e.visit(&mut |part| match &part.form {
            ExprForm::Var(x) if self.is_writable(*x) => places.push((*x, None)),
            ExprForm::Read(x, index) if self.is_writable(*x) => places.push((*x, Some(&**index))),
            _ => {}
        });
        let place = (!places.is_empty()).then(|| self.bytes.one_of(&places));
        let found = place.and_then(|(x, index)| Some((*self.scope.iter().find(|y| y.name == x)?, index)));
        let Some((x, index)) = found else { return Vec::new() };
        let index = index.filter(|_| self.bytes.below(4) < 3).cloned();
        vec![self.store(x, index)]
    }
}
