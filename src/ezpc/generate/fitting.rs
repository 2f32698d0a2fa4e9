//! Cases for another compiler's table. A case is generated as any other, then mended wherever it would do what the
//! table lacks or leaves undefined, and then pushed to the edges of what is defined, or over one that must trap.

use super::expressions::INTEGERS;
use super::values::near;
use super::{Config, Feature, Generator, Profile, USUAL_NODES, constant};
use crate::ezpc::judgments::Rules;
use crate::ezpc::lower::survey::{Role, Survey};
use crate::ezpc::lower::{Effect, Hazard, Outcome, Table};
use crate::ezpc::pipeline::Case;
use crate::ezpc::syntax::source::{Expr, ExprForm, Program, StmtForm};
use crate::ezpc::syntax::walk::{size, visit_exprs_mut};
use crate::ezpc::syntax::{Base, Const, Inputs, Operator, Signature, Width};
use crate::harness::{Oracle, Scale, with_enough};
use arbitrary::Unstructured;

/// Operators applied and elements written in a run, or four for each node of the size, if that is more. Each may take a compiler thousands of gates.
const MOST_WORK: usize = 400;

/// What the generator knows of the table.
pub(super) struct Fitting {
    /// Only its given variables.
    pub parameters: Program,
    pub integers: Vec<Base>,
    /// How many bits this case's numbers have. Where sums do not wrap, large ones leave few of them standing.
    pub magnitude: u32,
}

/// With the same sign, and no more than so many bits besides.
pub(super) fn reduced(c: Const, bits: u32, width: Width) -> Const {
    let low = c.number().rem_euclid(1 << bits);
    Const::wrapped(c.base(), width, if c.number() < 0 { low - (1 << bits) } else { low } as u64)
}

impl Generator<'_, '_> {
    /// In place of an input: an element for each turn in a loop from zero, and else one value.
    pub(super) fn parameter(&mut self, base: Base) -> Option<Expr> {
        self.fitting.as_ref()?;
        let counter = self.scope.iter().find(|x| self.counters.last() == Some(&x.name));
        let turns = counter.and_then(|i| Some((i.name, i.counts_to.filter(|&last| last < 1000)?)));
        let values = (0..=turns.map_or(0, |(_, last)| last)).map(|_| self.constant(base)).collect();
        Some(self.fitting.as_mut()?.parameters.give(values, turns.map(|(i, _)| ExprForm::Var(i).into())))
    }
}

pub(super) fn case(bytes: &mut Unstructured, config: &Config, table: &Table) -> Case {
    const ATTEMPTS: usize = 20;
    let config = Config { rules: Rules::REPAIRED, ..config.clone() };
    let stands_in = table.signed.iter().filter(|_| table.exact_bits.is_some());
    let widths: Vec<Width> = table.unsigned.iter().chain(stands_in).copied().collect();
    let width = config
        .width
        .unwrap_or_else(|| if widths.is_empty() { Width::default() } else { bytes.one_of(&widths) });
    let blank =
        Case { rules: config.rules, width, program: Program::default(), inputs: Inputs::default(), seed: 0 };
    let attempt = |bytes: &mut Unstructured| {
        let may_be_large = config.allows(Feature::Large);
        let scale = Some(Scale::draw(bytes, config.size, USUAL_NODES, may_be_large))
            .filter(|scale| scale.extent as u64 <= width.largest())?;
        with_enough(bytes, scale.bytes().max(usize::from(u16::MAX)), |bytes| {
            let case = Case { program: program(bytes, &config, table, width, scale), ..blank.clone() };
            let survey = Survey::of(&case).ok()?;
            (survey.work <= MOST_WORK.max(config.size.map_or(0, |size| 4 * size))).then_some(())?;
            Fitter { bytes, table, case }.fitted(config.allows(Feature::Inputs))
        })
    };
    (0..ATTEMPTS).find_map(|_| attempt(bytes)).unwrap_or_else(|| Case {
        program: Program::new(vec![StmtForm::Out(Const::Bool(true).into()).into()]),
        ..blank.clone()
    })
}

fn program(bytes: &mut Unstructured, config: &Config, table: &Table, width: Width, scale: Scale) -> Program {
    let extended = config.allows(Feature::Extension);
    let has = |&base: &Base| base == Base::Uint || extended && table.scalar(base, width).is_ok();
    let integers: Vec<Base> = INTEGERS.iter().copied().filter(has).collect();
    let is_forgiving = table.overflow == Effect::Wraps && table.exact_bits.is_none();
    let magnitude = bytes.one_of(if is_forgiving { &[64, 64, 64, 4] } else { &[64, 30, 14, 7, 4, 3] });
    let own = (0..1 + bytes.below(3)).map(|_| bytes.one_of(&integers)).collect();
    let fitting = Some(Fitting { parameters: Program::default(), integers, magnitude });
    let usual = Generator::new(bytes, config, width, scale, Profile::Figures);
    let mut generator = Generator { fitting, integers: own, extended, ..usual };
    let body = generator.outermost_block();
    let mut program =
        Program { body, ..generator.fitting.map(|fitting| fitting.parameters).unwrap_or_default() };
    program.erase_choices();
    program.erase_labels();
    program
}

struct Fitter<'a, 'b> {
    bytes: &'a mut Unstructured<'b>,
    table: &'a Table,
    case: Case,
}

/// An expression of the case, and what a survey says of it and of its operands.
struct Found {
    at: *const Expr,
    e: Expr,
    value: Const,
    operands: Vec<Const>,
    role: Option<Role>,
    hazards: Vec<Hazard>,
}

impl Found {
    fn new(e: &Expr, survey: &Survey) -> Found {
        let (site, present) =
            (&survey[e], e.operation().map_or(0, |(op, ..)| 2 - usize::from(op == Operator::Cast)));
        let operands = e.operands().take(present).map(|e| survey[e].value).collect();
        let hazards = site.hazards.iter().map(|&(hazard, _)| hazard).collect();
        Found { at: e, e: e.clone(), value: site.value, operands, role: site.role, hazards }
    }
}

impl Fitter<'_, '_> {
    fn fitted(mut self, has_inputs: bool) -> Option<Case> {
        let share = self.bytes.one_of(&[0, 1, 1, 4]);
        self.hide(if has_inputs { share } else { 0 })?;
        let keeps_untaken = self.bytes.either();
        self.mend(keeps_untaken)?;
        for _ in 0..self.bytes.below(4) {
            self.push_to_edge(Edge::Within, has_inputs);
        }
        self.mend(keeps_untaken)?;
        let edge =
            self.bytes.one_of(&[Edge::Within, Edge::Within, Edge::Within, Edge::Over, Edge::OverUntaken]);
        if edge != Edge::Within {
            let safe = self.case.clone();
            self.push_to_edge(edge, has_inputs);
            let survey = Survey::of(&self.case).ok()?;
            let is_unfit = |e| self.table.avoids(e, &survey) || self.table.lacks(e, &survey).is_some();
            if matches!(self.table.outcome_of_all(&survey), Outcome::Undefined(_))
                || survey.expressions().any(is_unfit)
            {
                self.case = safe;
            }
        }
        // After a trap there may be a bad index.
        let case = self.case.checked().ok()?;
        self.table.lower(&case).is_ok_and(|function| !function.outputs.is_empty()).then_some(case)
    }

    fn replace(&mut self, at: *const Expr, by: Expr) {
        let mut by = Some(by);
        visit_exprs_mut(&mut self.case.program.body, &mut |e| {
            if let Some(by) = by.take_if(|_| std::ptr::eq(e, at)) {
                *e = by;
            }
        });
    }

    fn number(&self, like: Const, n: i128) -> Const {
        Const::wrapped(like.base(), self.case.width, n as u64)
    }

    /// As a literal, or as a parameter.
    fn leaf(&mut self, c: Const, may_hide: bool) -> Expr {
        if may_hide && self.bytes.either() { self.case.program.give(vec![c], None) } else { c.into() }
    }

    /// Makes parameters of about so many literals in eight, and of twice as many guards and indices.
    fn hide(&mut self, share: usize) -> Option<()> {
        let survey = Survey::of(&self.case).ok()?;
        let literals = survey.expressions().filter(|e| matches!(e.form, ExprForm::Const(_)));
        let literals: Vec<Found> = literals.map(|e| Found::new(e, &survey)).collect();
        for literal in literals {
            if self.bytes.below(8) < share << usize::from(literal.role.is_some()) {
                let parameter = self.case.program.give(vec![literal.value], None);
                self.replace(literal.at, parameter);
            }
        }
        Some(())
    }

    /// One place a round, since each change may change the values after it.
    fn mend(&mut self, keeps_untaken: bool) -> Option<()> {
        let table = self.table;
        for _ in 0..100 + 2 * size(&self.case.program.body) {
            let survey = Survey::of(&self.case).ok()?;
            let is_unfit = |e: &&Expr| {
                let is_risky = |&(hazard, _): &(Hazard, bool)| table.effect(hazard) != Effect::Wraps;
                table.lacks(e, &survey).is_some()
                    || table.outcome(e, &survey) != Outcome::Returns
                    || !keeps_untaken && survey[e].hazards.iter().any(is_risky)
                    || table.avoids(e, &survey)
            };
            let Some(found) = survey.expressions().find(is_unfit).map(|e| Found::new(e, &survey)) else {
                return Some(());
            };
            let mended = self.mended(&found);
            self.replace(found.at, mended);
        }
        None
    }

    fn has(&self, op: Operator, operand: Const) -> bool {
        self.table.has_operator(op, operand.base())
    }

    /// Something like it that may do better.
    fn mended(&mut self, found: &Found) -> Expr {
        if let (Some(Role::Index(length)), true) = (found.role, found.hazards.contains(&Hazard::BadIndex)) {
            let length = (length as u64).min(self.case.width.largest());
            return match self.has(Operator::Rem, found.value) && self.bytes.below(4) > 0 {
                true => Expr::table(Operator::Rem, found.e.clone(), Expr::uint(length)),
                false => Expr::uint(self.bytes.below(length as usize) as u64),
            };
        }
        let Some((op, e1, e2)) = found.e.operation().filter(|_| self.bytes.below(16) > 0) else {
            return reduced(found.value, 3, self.case.width).into();
        };
        let (mut operands, a, b) =
            ([e1.clone(), e2.clone()], found.operands[0], found.operands[found.operands.len() - 1]);
        let (bits, is_shift) = (a.base().width(self.case.width).bits(), op.signature() == Signature::Shift);
        let needs_literal = self.table.needs_literal(op, a.base()) && !matches!(e2.form, ExprForm::Const(_));
        let is_second_bad =
            |hazard: &Hazard| matches!(hazard, Hazard::ZeroDivisor | Hazard::WideShift | Hazard::WildShift);
        if !self.has(op, a) || a.base() == Base::Bool || self.bytes.below(4) == 0 {
            let is_like = |other: &Operator| match (op.signature(), other.signature()) {
                (Signature::Integers | Signature::Bitwise, Signature::Integers | Signature::Bitwise) => true,
                (own, others) => own == others,
            };
            let others: Vec<Operator> = Operator::ALL
                .iter()
                .copied()
                .filter(|other| is_like(other) && *other != op && self.has(*other, a))
                .collect();
            let [e1, e2] = operands;
            return match others.is_empty() {
                true if a.base() == found.value.base() => e1,
                true => found.value.into(),
                false => Expr::table(self.bytes.one_of(&others), e1, e2),
            };
        } else if needs_literal
            || found.hazards.iter().any(is_second_bad)
            || op == Operator::Pow && !(0..5).contains(&b.number())
        {
            let (guard, mask) = if is_shift { (Operator::And, bits - 1) } else { (Operator::Or, 1) };
            let small = if op == Operator::Pow {
                self.bytes.below(5)
            } else {
                1 + self.bytes.below(bits.max(2) as usize - 1)
            };
            operands[1] =
                match !needs_literal && op != Operator::Pow && self.has(guard, b) && self.bytes.either() {
                    true => Expr::table(guard, e2.clone(), self.number(b, mask.into()).into()),
                    false => self.leaf(self.number(b, small as i128), !needs_literal),
                };
        } else {
            let is_underflow = op == Operator::Sub && !a.base().is_signed();
            let nth = usize::from(is_underflow || b.number().abs() > a.number().abs() && !is_shift);
            operands[nth] = self.smaller(&operands[nth], found.operands[nth]);
        }
        let [e1, e2] = operands;
        Expr::table(op, e1, e2)
    }

    /// With fewer bits, and made of `e` if the table has the means.
    fn smaller(&mut self, e: &Expr, value: Const) -> Expr {
        let bits = 128 - value.number().unsigned_abs().leading_zeros() as usize;
        let kept = self.bytes.below(bits.max(1)) as u32 * 2 / 3;
        match (&e.form, self.bytes.below(3)) {
            (ExprForm::Const(_), _) => reduced(value, kept, self.case.width).into(),
            (_, 0 | 1) if self.has(Operator::And, value) && self.table.is_exact(value.number()) => {
                Expr::table(Operator::And, e.clone(), self.number(value, (2 << kept) - 1).into())
            }
            _ => self.leaf(reduced(value, kept, self.case.width), true),
        }
    }

    /// Changes the second operand of some operator, or both, so that a comparison is close, or the operation is on the edge.
    fn push_to_edge(&mut self, edge: Edge, may_hide: bool) -> Option<()> {
        use Operator::*;
        let survey = Survey::of(&self.case).ok()?;
        let hazard = |op: Operator| match op {
            Add | Sub | Mul => Some(Hazard::Overflow),
            Div | Rem => Some(Hazard::ZeroDivisor),
            _ => (op.signature() == Signature::Shift).then_some(Hazard::WideShift),
        };
        let suits = |op: Operator| match (hazard(op), edge) {
            (None, _) => edge == Edge::Within && op.signature() == Signature::Comparison,
            (Some(hazard), _) => edge == Edge::Within || self.table.effect(hazard) == Effect::Traps,
        };
        let is_candidate = |e: &&Expr| survey[*e].is_taken && e.operation().is_some_and(|(op, ..)| suits(op));
        let candidates: Vec<&Expr> = survey.expressions().filter(is_candidate).collect();
        let found = Found::new(candidates.get(self.bytes.below(candidates.len().max(1)))?, &survey);
        let ((op, e1, _), mut a, width) = (found.e.operation()?, found.operands[0], self.case.width);
        let (mut e1, bits) = (e1.clone(), a.base().width(width).bits());
        let least = if a.base().is_signed() { -1 << (bits - 1) } else { 0 };
        let most = least + (1i128 << bits) - 1;
        if self.bytes.below(3) == 0 {
            let power = 1 << self.bytes.below(bits as usize);
            let extreme =
                self.bytes.one_of(&[least, least, most, 0, -1, power, -power, most / 2 + 1, least / 2]);
            a = self.number(a, extreme);
            e1 = self.leaf(a, may_hide);
        }
        // A negation, which the calculus writes as a difference.
        if op == Sub && least < 0 && self.bytes.below(4) == 0 {
            let operand = self.leaf(self.number(a, least + i128::from(edge == Edge::Within)), may_hide);
            let negation = Expr::table(Sub, self.number(a, 0).into(), operand);
            return self.put(found, negation, edge, may_hide);
        }
        let over = i128::from(edge != Edge::Within);
        let reaching = |(limit, step): (i128, i128)| match op {
            Add => Some(limit + step - a.number()),
            Sub => Some(a.number() - (limit + step)),
            _ => limit.checked_div(a.number()).map(|n| n + step * a.number().signum()),
        };
        let ends = [(least, -over), (most, over)].into_iter().filter_map(reaching);
        let ends: Vec<i128> = ends.filter(|n| (least..=most).contains(n)).collect();
        let n = match op {
            Add | Sub | Mul => *ends.get(self.bytes.below(ends.len().max(1)))?,
            Div | Rem if a.number() == least && self.bytes.either() => -1,
            Div | Rem if edge == Edge::Within => self.bytes.one_of(&[-1, least.min(1), most, a.number()]),
            Div | Rem => 0,
            Shl | Shr | Ushr => i128::from(bits) - 1 + over,
            _ if self.bytes.either() => a.number(),
            _ => near(self.bytes, width, a).number(),
        };
        let c = match hazard(op) == Some(Hazard::Overflow) && self.bytes.below(4) == 0 {
            true => constant(self.bytes, width, a.base()),
            false => self.number(found.operands[1], n),
        };
        let e2 = self.leaf(c, may_hide && !self.table.needs_literal(op, a.base()));
        self.put(found, Expr::table(op, e1, e2), edge, may_hide)
    }

    fn put(&mut self, found: Found, mut pushed: Expr, edge: Edge, may_hide: bool) -> Option<()> {
        if edge == Edge::OverUntaken {
            let is_first = self.bytes.either();
            let guard = self.leaf(Const::Bool(!is_first), may_hide);
            pushed = if is_first {
                Expr::cond(guard, pushed, found.e)
            } else {
                Expr::cond(guard, found.e, pushed)
            };
        }
        self.replace(found.at, pushed);
        Some(())
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Edge {
    Within,
    Over,
    /// In a branch that is not taken.
    OverUntaken,
}
