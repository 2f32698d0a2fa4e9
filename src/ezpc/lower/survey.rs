//! A run of a case that notes what each expression does. It goes through the branches that are not taken
//! too, each on a copy of the variables, as a compiler to circuits does. The outputs that a peer must give
//! are the reference's, and not this run's.

use super::table::{Hazard, lacking};
use crate::ezpc::pipeline::Case;
use crate::ezpc::syntax::source::{Expr, ExprForm, Given, Stmt, StmtForm};
use crate::ezpc::syntax::walk::visit_stmts;
use crate::ezpc::syntax::{Base, Const, Env, Name, Operator, Signature, Streams, Width};
use crate::refusal::{Cause, Refusal, Span};
use rustc_hash::{FxHashMap, FxHashSet};
use std::ops::Index;
use std::rc::Rc;

const MOST_STEPS: usize = 1_000_000;

/// What one expression of the program does, over all its evaluations.
pub(crate) struct Site {
    /// Its first value where it is taken, or else its first.
    pub value: Const,
    /// Its least and its greatest.
    pub range: [Const; 2],
    /// Whether it depends on a parameter.
    pub secret: bool,
    pub is_taken: bool,
    pub role: Option<Role>,
    /// Each, and whether it is in a branch that is taken.
    pub hazards: Vec<(Hazard, bool)>,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Role {
    /// Of an `if`.
    Guard,
    /// Into an array of this length.
    Index(usize),
}

impl Site {
    pub fn base(&self) -> Base {
        self.value.base()
    }
}

/// An input or an output.
pub(super) struct Transfer<'c> {
    pub at: &'c Expr,
    /// The number of this turn among all those of the enclosing loops.
    pub turn: usize,
    pub value: Const,
}

pub(crate) struct Survey<'c> {
    pub width: Width,
    /// By address. There is none for the body of an empty loop, or for the operand that gives `cast` its type.
    sites: FxHashMap<*const Expr, Site>,
    /// In the order in which they first get a value.
    order: Vec<&'c Expr>,
    pub(super) inputs: Vec<Transfer<'c>>,
    pub(super) outputs: Vec<Transfer<'c>>,
    /// How many operators were applied, and elements written.
    pub work: usize,
}

impl Index<&Expr> for Survey<'_> {
    type Output = Site;

    fn index(&self, e: &Expr) -> &Site {
        &self.sites[&std::ptr::from_ref(e)]
    }
}

/// A scalar is an array of one element.
#[derive(Clone)]
struct Stored {
    values: Rc<Vec<Const>>,
    secret: bool,
}

/// Where inputs come from.
pub(super) enum Supply<'c> {
    Streams(Streams<'c>),
    /// The bits that each `input` gives at each turn.
    ByTurn(FxHashMap<*const Expr, &'c [u64]>),
}

struct Run<'c> {
    survey: Survey<'c>,
    supply: Supply<'c>,
    variables: Env<Stored>,
    is_taken: bool,
    turn: usize,
    steps: usize,
}

impl<'c> Survey<'c> {
    /// Of a well-typed case. Inputs that are missing count as zero.
    pub fn of(case: &'c Case) -> Result<Survey<'c>, Refusal> {
        Survey::supplied(case, &case.program.givens, Supply::Streams(case.inputs.streams(case.width)))
    }

    pub(super) fn supplied(
        case: &'c Case,
        givens: &[Given],
        supply: Supply<'c>,
    ) -> Result<Survey<'c>, Refusal> {
        let (sites, order, inputs, outputs) = Default::default();
        let survey = Survey { width: case.width, sites, order, inputs, outputs, work: 0 };
        let variables = givens
            .iter()
            .map(|x| (x.name, Stored { values: Rc::new(x.value.clone()), secret: true }))
            .collect();
        let mut run = Run { survey, supply, variables, is_taken: true, turn: 0, steps: 0 };
        run.block(&case.program.body).map(|()| run.survey)
    }

    pub fn expressions(&self) -> impl Iterator<Item = &'c Expr> + Clone {
        self.order.iter().copied()
    }
}

/// The variables that these blocks assign to.
pub(crate) fn written(blocks: &[&[Stmt]]) -> FxHashSet<Name> {
    let mut names = FxHashSet::default();
    for block in blocks {
        visit_stmts(block, &mut |s| names.extend(s.written()));
    }
    names
}

/// The variables that these expressions themselves read.
pub(super) fn read<'e>(expressions: impl Iterator<Item = &'e Expr>) -> FxHashSet<Name> {
    expressions
        .filter_map(|e| if let ExprForm::Var(x) | ExprForm::Read(x, _) = e.form { Some(x) } else { None })
        .collect()
}

fn hazard(op: Operator, width: Width, a: Const, b: Const, result: Const) -> Option<Hazard> {
    let (x, y, bits) = (a.number(), b.number(), i128::from(a.base().width(width).bits()));
    let (exact, hazard) = match op {
        Operator::Div | Operator::Rem if y == 0 => return Some(Hazard::ZeroDivisor),
        _ if op.signature() == Signature::Shift && !(0..bits).contains(&y) => {
            return Some(if (0..128).contains(&y) { Hazard::WideShift } else { Hazard::WildShift });
        }
        Operator::Rem if y == -1 && x == -(1 << (bits - 1)) => return Some(Hazard::OverflowingRemainder),
        Operator::Pow if y < 0 => return Some(Hazard::NegativeExponent),
        Operator::Add => (Some(x + y), Hazard::Overflow),
        Operator::Sub => (Some(x - y), Hazard::Overflow),
        Operator::Mul => (x.checked_mul(y), Hazard::Overflow),
        Operator::Div => (Some(x / y), Hazard::Overflow),
        Operator::Pow => (u32::try_from(y).ok().and_then(|y| x.checked_pow(y)), Hazard::Overflow),
        Operator::Shl => (Some(x << y), Hazard::LostBits),
        Operator::Cast => (Some(x), Hazard::LostBits),
        _ => return None,
    };
    (exact != Some(result.number())).then_some(hazard)
}

fn ill_typed(span: Span) -> Refusal {
    Refusal::new(Cause::Types, span, "this is not well-typed")
}

impl<'c> Run<'c> {
    fn spend(&mut self, steps: usize, span: Span) -> Result<(), Refusal> {
        self.steps = self.steps.saturating_add(steps);
        let message =
            || format!("lowering follows a program for at most {MOST_STEPS} steps, which is the limit");
        (self.steps <= MOST_STEPS).then_some(()).ok_or_else(|| Refusal::new(Cause::Limit, span, message()))
    }

    fn block(&mut self, block: &'c [Stmt]) -> Result<(), Refusal> {
        block.iter().try_for_each(|s| self.statement(s))
    }

    fn variable(&self, x: Name, span: Span) -> Result<Stored, Refusal> {
        match self.variables.get(x).ok_or_else(|| ill_typed(span))? {
            stored if stored.values.is_empty() => Err(lacking(span, "empty array")),
            stored => Ok(stored.clone()),
        }
    }

    fn set(&mut self, x: Name, c: Const, secret: bool) {
        self.variables.bind(x, Stored { values: Rc::new(vec![c]), secret });
    }

    fn statement(&mut self, s: &'c Stmt) -> Result<(), Refusal> {
        self.spend(1, s.span)?;
        match &s.form {
            StmtForm::Decl(shape, x, _) => {
                let length = shape.length.unwrap_or(1) as usize;
                self.spend(length, s.span)?;
                let values = Rc::new(vec![Const::zero(shape.base); length]);
                self.variables.bind(*x, Stored { values, secret: false });
            }
            StmtForm::Assign(x, e) => {
                let (c, secret) = self.expr(e)?;
                self.set(*x, c, secret);
            }
            StmtForm::Write(x, e1, e2) => {
                let mut stored = self.variable(*x, s.span)?;
                let (at, secret_index) = self.in_role(e1, Role::Index(stored.values.len()))?;
                let (c, secret) = self.expr(e2)?;
                self.variables.remove(*x);
                match Rc::make_mut(&mut stored.values).get_mut(at.word() as usize) {
                    Some(element) => *element = c,
                    None => self.note(e1, Hazard::BadIndex),
                }
                stored.secret |= secret || secret_index;
                self.survey.work += 1;
                self.variables.bind(*x, stored);
            }
            StmtForm::For(l) => {
                let outer = self.turn;
                for (nth, n) in (l.first..=l.last).enumerate() {
                    self.spend(1, s.span)?;
                    self.turn = outer.saturating_mul(l.iterations() as usize).saturating_add(nth);
                    self.set(l.counter, Const::Uint(n), false);
                    self.block(&l.body)?;
                }
                self.turn = outer;
            }
            StmtForm::If(e, s1, s2) => {
                let (c, secret) = self.in_role(e, Role::Guard)?;
                let (chosen, other) = if c.word() == 1 { (s1, s2) } else { (s2, s1) };
                let before = self.variables.clone();
                self.untaken(|this| this.block(other))?;
                let after_other = std::mem::replace(&mut self.variables, before);
                self.block(chosen)?;
                for x in written(&[s1, s2]) {
                    if let Some(stored) = self.variables.get(x).cloned() {
                        let secret =
                            secret || stored.secret || after_other.get(x).is_some_and(|it| it.secret);
                        self.variables.bind(x, Stored { secret, ..stored });
                    }
                }
            }
            StmtForm::Out(e) => {
                let (value, _) = self.expr(e)?;
                self.survey.outputs.extend(self.is_taken.then_some(Transfer {
                    at: e,
                    turn: self.turn,
                    value,
                }));
            }
        }
        Ok(())
    }

    fn untaken<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let was_taken = std::mem::replace(&mut self.is_taken, false);
        let result = work(self);
        self.is_taken = was_taken;
        result
    }

    fn in_role(&mut self, e: &'c Expr, role: Role) -> Result<(Const, bool), Refusal> {
        let value = self.expr(e)?;
        self.survey.sites.entry(e).and_modify(|site| site.role = Some(role));
        Ok(value)
    }

    fn note(&mut self, e: &Expr, hazard: Hazard) {
        let event = (hazard, self.is_taken);
        self.survey.sites.entry(e).and_modify(|site| {
            site.hazards.extend((!site.hazards.contains(&event)).then_some(event));
        });
    }

    /// Its value, and whether that depends on a parameter.
    fn expr(&mut self, e: &'c Expr) -> Result<(Const, bool), Refusal> {
        self.spend(1, e.span)?;
        let (value, secret, hazard) = match (&e.form, e.operation()) {
            (_, Some((op, e1, e2))) => {
                let (a, secret1) = self.expr(e1)?;
                let known = self.survey.order.len();
                let (b, mut secret2) = self.expr(e2)?;
                if op == Operator::Cast {
                    secret2 = false;
                    for absent in self.survey.order.drain(known..) {
                        self.survey.sites.remove(&std::ptr::from_ref(absent));
                    }
                }
                self.survey.work += 1;
                let c = op.apply(self.survey.width, a, b).ok_or_else(|| ill_typed(e.span))?;
                (c, secret1 || secret2, hazard(op, self.survey.width, a, b, c))
            }
            (ExprForm::Const(c), _) => (*c, false, None),
            (ExprForm::Var(x), _) => self.variable(*x, e.span).map(|x| (x.values[0], x.secret, None))?,
            (ExprForm::Read(x, index), _) => {
                let stored = self.variable(*x, e.span)?;
                let (at, secret) = self.in_role(index, Role::Index(stored.values.len()))?;
                let element = stored.values.get(at.word() as usize);
                if element.is_none() {
                    self.note(index, Hazard::BadIndex);
                }
                (*element.unwrap_or(&stored.values[0]), secret || stored.secret, None)
            }
            (ExprForm::Cond(guard, e1, e2), _) => {
                let (c, secret) = self.expr(guard)?;
                let (chosen, other) = if c.word() == 1 { (e1, e2) } else { (e2, e1) };
                let ((_, secret_other), (c, secret_chosen)) =
                    (self.untaken(|this| this.expr(other))?, self.expr(chosen)?);
                (c, secret || secret_other || secret_chosen, None)
            }
            (&ExprForm::Input(party, base), _) => {
                let width = self.survey.width;
                let read = match &mut self.supply {
                    _ if !self.is_taken => None,
                    Supply::Streams(streams) => streams.get_input(party).and_then(|c| c.read_as(base, width)),
                    Supply::ByTurn(words) => words
                        .get(&std::ptr::from_ref(e))
                        .and_then(|words| words.get(self.turn))
                        .map(|&word| Const::wrapped(base, width, word)),
                };
                let value = read.unwrap_or(Const::zero(base));
                self.survey.inputs.extend(self.is_taken.then_some(Transfer {
                    at: e,
                    turn: self.turn,
                    value,
                }));
                (value, true, None)
            }
            (ExprForm::Binary(..) | ExprForm::Table(..), None) => return Err(ill_typed(e.span)),
        };
        let Survey { sites, order, .. } = &mut self.survey;
        let site = sites.entry(e).or_insert_with(|| {
            order.push(e);
            Site { value, range: [value; 2], secret, is_taken: false, role: None, hazards: Vec::new() }
        });
        if self.is_taken && !site.is_taken {
            (site.value, site.is_taken) = (value, true);
        }
        site.range = [site.range[0].min(value), site.range[1].max(value)];
        site.secret |= secret;
        hazard.into_iter().for_each(|hazard| self.note(e, hazard));
        Ok((value, secret))
    }
}
