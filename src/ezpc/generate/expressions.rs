//! A row for each rule of Figure 7.

use super::By::{self, Rule};
use super::{Feature, Generator, Row, Variable};
use crate::ezpc::judgments::Repair;
use crate::ezpc::judgments::Rule::*;
use crate::ezpc::syntax::Base::{self, Bool, Uint};
use crate::ezpc::syntax::source::{Expr, ExprForm};
use crate::ezpc::syntax::{Op, Operator, Party, Signature};
use crate::harness::Oracle;

/// An expression of type `σ^P`, or of type `σ^m`.
#[derive(Clone, Copy)]
pub(super) struct Wanted {
    pub base: Base,
    pub secret: bool,
    /// How many levels of operators it may have.
    pub height: usize,
    /// Whether it may read an input.
    pub inputs: bool,
}

pub(super) const INTEGERS: &[Base] = &[Uint, Base::Int32, Base::Uint32, Base::Int64, Base::Uint64];

pub(super) const ROWS: &[Row<Wanted, Expr>; 17] = &[
    Row {
        by: Rule(S_CONS),
        weight: 3,
        applies: |_, goal| !goal.secret,
        build: |g, goal| g.constant(goal.base).into(),
    },
    Row {
        by: Rule(S_SUB),
        weight: 1,
        applies: |_, goal| goal.secret,
        build: |g, goal| g.expr(goal.public()),
    },
    Row {
        by: Rule(S_VAR),
        weight: 8,
        applies: |g, goal| g.has_variable(|x| goal.scalar(x)),
        build: |g, goal| {
            g.any_variable(|x| goal.scalar(x)).map_or(Expr::uint(0), |x| ExprForm::Var(x.name).into())
        },
    },
    Row {
        by: Rule(S_INP),
        weight: 3,
        applies: |g, goal| g.may_read(goal),
        build: |g, goal| g.input(goal.base),
    },
    Row {
        by: Rule(S_AREAD),
        weight: 6,
        applies: |g, goal| g.has_variable(|x| goal.element(x)),
        build: |g, goal| match g.any_variable(|x| goal.element(x)) {
            Some(x) => ExprForm::Read(x.name, Box::new(g.index(x, goal))).into(),
            None => Expr::uint(0),
        },
    },
    Row {
        by: Rule(S_PADD),
        weight: 5,
        applies: |g, goal| g.operates(goal, Uint, false),
        build: |g, goal| g.binary(Op::Add, goal),
    },
    Row {
        by: Rule(S_SADD),
        weight: 6,
        applies: |g, goal| g.operates(goal, Uint, true),
        build: |g, goal| g.binary(Op::Add, goal),
    },
    Row {
        by: Rule(S_PMULT),
        weight: 3,
        applies: |g, goal| g.has(Feature::Product) && g.operates(goal, Uint, false),
        build: |g, goal| g.binary(Op::Mult, goal),
    },
    Row {
        by: Rule(S_SMULT),
        weight: 4,
        applies: |g, goal| g.has(Feature::Product) && g.operates(goal, Uint, true),
        build: |g, goal| g.binary(Op::Mult, goal),
    },
    Row {
        by: Rule(S_PGT),
        weight: 8,
        applies: |g, goal| g.has(Feature::Comparison) && g.operates(goal, Bool, false),
        build: |g, goal| g.binary(Op::Gt, goal),
    },
    Row {
        by: Rule(S_SGT),
        weight: 10,
        applies: |g, goal| g.has(Feature::Comparison) && g.operates(goal, Bool, true),
        build: |g, goal| g.binary(Op::Gt, goal),
    },
    Row {
        by: Rule(S_PCOND),
        weight: 2,
        applies: |g, goal| g.has(Feature::Cond) && g.may_grow(goal),
        build: |g, goal| {
            let branch = goal.lower();
            Expr::cond(g.expr(Wanted { base: Bool, ..branch.public() }), g.expr(branch), g.expr(branch))
        },
    },
    Row {
        by: Rule(S_SCOND),
        weight: 3,
        applies: |g, goal| {
            g.has(Feature::Cond)
                && g.has_secrets()
                && g.may_grow(goal)
                && (goal.secret || !g.rules.has(Repair::MuxLabels))
        },
        build: |g, goal| {
            let guard = Wanted { base: Bool, secret: true, ..goal.lower() };
            let branch = Wanted { inputs: goal.inputs && !g.rules.has(Repair::MuxInputs), ..goal.lower() };
            Expr::cond(g.expr(guard), g.expr(branch), g.expr(branch))
        },
    },
    Row {
        by: Rule(S_PBINOP),
        weight: 24,
        applies: |g, goal| g.extended && g.operates(goal, goal.base, false),
        build: |g, goal| g.table(goal),
    },
    Row {
        by: Rule(S_SBINOP),
        weight: 36,
        applies: |g, goal| g.extended && g.operates(goal, goal.base, true),
        build: |g, goal| g.table(goal),
    },
    Row {
        by: By::Reuse,
        weight: 6,
        applies: |g, goal| g.may_grow(goal) && g.remembers(goal),
        build: |g, goal| g.again(goal),
    },
    Row { by: By::Law, weight: 5, applies: |g, goal| g.may_grow(goal), build: |g, goal| g.law(goal) },
];

impl Wanted {
    pub fn public(self) -> Wanted {
        Wanted { secret: false, ..self }
    }

    pub fn lower(self) -> Wanted {
        Wanted { height: self.height.saturating_sub(1), ..self }
    }

    fn scalar(self, x: &Variable) -> bool {
        self.met_by(x) && x.ty.is_scalar()
    }

    /// An index is a level too, but a literal or a counter fits anywhere.
    fn element(self, x: &Variable) -> bool {
        self.met_by(x) && x.has_elements()
    }

    fn met_by(self, x: &Variable) -> bool {
        x.ty.base == self.base && x.ty.label.is_secret() == self.secret
    }
}

impl Variable {
    pub(super) fn has_elements(&self) -> bool {
        self.ty.length.is_some_and(|n| n > 0)
    }
}

impl Generator<'_, '_> {
    /// The goal of an expression directly under a statement.
    pub(super) fn goal(&self, base: Base, secret: bool) -> Wanted {
        Wanted { base, secret: secret && self.has_secrets(), height: self.height, inputs: true }
    }

    pub(super) fn expr(&mut self, goal: Wanted) -> Expr {
        // S_CONS or S_SUB always applies.
        let e = self.by_table(ROWS, goal).unwrap_or(Expr::uint(0));
        if self.swarm[By::Reuse.index()] > 0 && goal.height > 0 {
            self.remember(&e, goal);
        }
        e
    }

    /// Mostly a variable or an element, which an optimiser cannot fold.
    pub(super) fn atom(&mut self, goal: Wanted) -> Expr {
        let stored = match self.bytes.below(12) {
            9 if self.may_read(goal) => return self.input(goal.base),
            0..=9 => self.any_variable(|x| goal.scalar(x) || goal.element(x)),
            _ => None,
        };
        let Some(x) = stored else { return self.expr(Wanted { height: goal.height.min(1), ..goal }) };
        self.spend(1);
        match x.ty.is_scalar() {
            true => ExprForm::Var(x.name),
            false => ExprForm::Read(x.name, Box::new(self.index(x, Wanted { height: 0, ..goal }))),
        }
        .into()
    }

    /// An operator or two on variables and literals, whatever the goal's height.
    pub(super) fn compound(&mut self, goal: Wanted) -> Expr {
        let operand = Wanted {
            base: if goal.base == Bool { self.any_integer() } else { goal.base },
            height: 0,
            ..goal
        };
        let op = match self.bytes.below(8) {
            _ if goal.base == Bool && !self.has(Feature::Comparison) => {
                return self.atom(Wanted { height: 0, ..goal });
            }
            _ if goal.base == Bool => Op::Gt,
            0..=2 if self.has(Feature::Product) => Op::Mult,
            3 if self.has(Feature::Cond) => {
                let branch = Wanted { inputs: false, ..operand };
                return Expr::cond(
                    self.compound(Wanted { base: Bool, ..operand }),
                    self.atom(branch),
                    self.atom(branch),
                );
            }
            _ => Op::Add,
        };
        self.spend(1);
        let e1 = if self.bytes.rarely() { self.compound(operand) } else { self.atom(operand) };
        let e2 =
            if self.bytes.below(4) == 3 { self.constant(operand.base).into() } else { self.atom(operand) };
        let table = Operator::from(op);
        match self.extended {
            true => Expr::table(self.any_operator(|other| other.signature() == table.signature()), e1, e2),
            false => Expr::binary(op, e1, e2),
        }
    }

    fn may_read(&self, goal: Wanted) -> bool {
        (goal.secret && goal.inputs || !self.has_secrets()) && self.has(Feature::Inputs)
    }

    pub(super) fn input(&mut self, base: Base) -> Expr {
        self.parameter(base).unwrap_or_else(|| ExprForm::Input(self.bytes.one_of(Party::ALL), base).into())
    }

    pub(super) fn may_grow(&self, goal: Wanted) -> bool {
        goal.height > 0 && self.fuel > 0
    }

    fn operates(&self, goal: Wanted, result: Base, secret: bool) -> bool {
        self.may_grow(goal) && (goal.base, goal.secret) == (result, secret)
    }

    fn table(&mut self, goal: Wanted) -> Expr {
        let gives_goal = |op: Operator| match op.signature() {
            Signature::Comparison => goal.base == Bool,
            Signature::Bitwise => true,
            Signature::Integers | Signature::Shift | Signature::Cast => goal.base != Bool,
        };
        let op = self.any_operator(gives_goal);
        let all = self.fitting.as_ref().map_or(INTEGERS, |fitting| &fitting.integers);
        // Other compilers have code for each pair of types, and a case's own few seldom differ in width.
        let other = if op == Operator::Cast && self.fitting.is_some() || self.bytes.rarely() {
            self.bytes.one_of(all)
        } else {
            self.any_integer()
        };
        let [base1, base2] = match op.signature() {
            Signature::Integers | Signature::Bitwise => [goal.base; 2],
            Signature::Comparison => [other; 2],
            Signature::Shift => [goal.base, other],
            Signature::Cast => [other, goal.base],
        };
        Expr::table(
            op,
            self.expr(Wanted { base: base1, ..goal.lower() }),
            self.expr(Wanted { base: base2, ..goal.lower() }),
        )
    }

    fn binary(&mut self, op: Op, goal: Wanted) -> Expr {
        let operand = Wanted { base: Uint, ..goal.lower() };
        let e1 = self.expr(operand);
        // Equal operands are the edge case of `>`, and rare by chance.
        let e2 = if self.bytes.below(16) == 15 { e1.clone() } else { self.expr(operand) };
        Expr::binary(op, e1, e2)
    }
}
