//! Fills in the letters of a law or an idiom.

use super::expressions::Wanted;
use super::patterns::{self, Letter, Pattern, is_ranging};
use super::reuse::exchange;
use super::{COUNTERS, Feature, Generator, VARIABLES, Variable};
use crate::ezpc::judgments::Repair;
use crate::ezpc::syntax::Op;
use crate::ezpc::syntax::source::{Expr, ExprForm, Stmt, StmtForm};
use crate::ezpc::syntax::{Base, Const, Label, Name, Type};
use crate::harness::Oracle;

/// What the letters stand for. A variable or an array stands as its name.
struct Filling {
    letters: Vec<(Name, Expr)>,
    /// The type of the pattern's integers.
    integer: Base,
    /// Of the variables that it writes.
    label: Label,
    /// The last value of `i`.
    last: u64,
}

impl Filling {
    fn get(&self, letter: Name) -> Option<&Expr> {
        self.letters.iter().rfind(|(x, _)| *x == letter).map(|(_, e)| e)
    }

    fn name(&self, letter: Name) -> Name {
        if let Some(Expr { form: ExprForm::Var(x), .. }) = self.get(letter) { *x } else { letter }
    }

    fn bind(&mut self, letter: Name, x: Name) {
        self.letters.push((letter, ExprForm::Var(x).into()));
    }
}

impl Generator<'_, '_> {
    fn pattern(&mut self, among: &'static [Pattern]) -> Option<&'static Pattern> {
        // A few draws cost less than a search, and there is always something else to build.
        (0..6).find_map(|_| {
            let pattern = &among[self.bytes.below(among.len())];
            pattern.features.iter().all(|&feature| self.has(feature)).then_some(pattern)
        })
    }

    /// The left side of a law.
    pub(super) fn law(&mut self, goal: Wanted) -> Expr {
        let chosen = self.pattern(patterns::laws(goal.base));
        let Some((pattern, shape)) =
            chosen.and_then(|pattern| Some((pattern, pattern.shuffled(self.bytes)?)))
        else {
            return self.atom(goal);
        };
        let integer = if goal.base == Base::Bool { self.any_integer() } else { goal.base };
        let mut filling = Filling { letters: Vec::new(), integer, label: Label::P, last: 0 };
        self.fill(pattern, &mut filling, goal.lower(), None);
        self.spend(shape.size());
        self.instance(&shape, &filling)
    }

    /// An idiom, after the declarations that it needs.
    pub(super) fn idiom(&mut self) -> Vec<Stmt> {
        let is_loop = |pattern: &&Pattern| pattern.features.contains(&Feature::For);
        // A case with long arrays is there to loop over them.
        let drawn =
            self.pattern(patterns::idioms()).filter(|pattern| self.scale.extent == 0 || is_loop(pattern));
        let Some(pattern) = drawn.or_else(|| self.pattern(patterns::idioms())) else { return Vec::new() };
        let may_be_public = !pattern.features.contains(&Feature::Inputs);
        let label = if !self.has_secrets() || may_be_public && self.bytes.rarely() {
            Label::P
        } else {
            self.bytes.one_of(&[Label::A, Label::B])
        };
        let mut filling = Filling { letters: Vec::new(), integer: Base::Uint, label, last: 0 };
        let (mut block, mut shortest) = (Vec::new(), None::<Variable>);
        for &(letter, _) in &pattern.letters {
            let is_array = match Letter::of(letter) {
                Letter::Array => true,
                Letter::Scalar => false,
                _ => break,
            };
            let x = self.variable_for(is_array, &filling, shortest, &mut block);
            filling.bind(letter, x.name);
            shortest = shortest.into_iter().chain(is_array.then_some(x)).min_by_key(|x| x.ty.length);
        }
        let wanted = shortest.and_then(|x| x.ty.length).map_or_else(|| self.trips(), u64::from);
        let trips = if is_loop(&pattern) { self.affordable(wanted) } else { wanted };
        filling.last = trips.saturating_sub(1 + pattern.reach).min(self.width.largest());
        self.fill(pattern, &mut filling, self.goal(Base::Uint, label.is_secret()).lower(), shortest);
        block.extend(self.statements_like(&pattern.body, &mut filling));
        block
    }

    /// One in scope, or else a new one.
    fn variable_for(
        &mut self,
        is_array: bool,
        filling: &Filling,
        other: Option<Variable>,
        block: &mut Vec<Stmt>,
    ) -> Variable {
        const SHORTEST: u32 = 3;
        let (may_repeat, counters) = (is_array && self.bytes.below(3) == 2, self.counters.clone());
        // A case with long arrays is there to use them.
        let least = if self.bytes.rarely() { SHORTEST } else { SHORTEST.max(self.scale.extent as u32) };
        let suits = |x: &Variable| {
            (x.ty.base, x.ty.label.is_secret()) == (Base::Uint, filling.label.is_secret())
                && x.ty.length.map_or(!is_array, |length| is_array && length >= least)
                && !counters.contains(&x.name)
                && (may_repeat || filling.letters.iter().all(|(_, e)| e.form != ExprForm::Var(x.name)))
        };
        self.any_variable(suits).unwrap_or_else(|| {
            let wanted = other
                .and_then(|x| x.ty.length)
                .map_or(self.scale.extent.max(3 + self.bytes.below(3)) as u64, u64::from);
            let length = is_array.then(|| (self.array_length(wanted)).max(SHORTEST));
            let ty = Type { base: Base::Uint, label: filling.label, length };
            let x = Variable { name: self.unused_name(&VARIABLES), ty, counts_to: None };
            block.extend(self.definition(x));
            x
        })
    }

    /// The letters that stand for expressions.
    fn fill(&mut self, pattern: &Pattern, filling: &mut Filling, goal: Wanted, array: Option<Variable>) {
        for &(letter, is_in_branch) in &pattern.letters {
            let goal = Wanted {
                inputs: goal.inputs && !(is_in_branch && self.rules.has(Repair::MuxInputs)),
                ..goal
            };
            let e = match (Letter::of(letter), array) {
                (Letter::Integer, _) => self.atom(Wanted { base: filling.integer, ..goal }),
                (Letter::Truth, _) => self.compound(Wanted { base: Base::Bool, ..goal }),
                (Letter::Guard, _) => self.compound(Wanted { base: Base::Bool, ..goal.public() }),
                (Letter::Index, Some(array)) => self.disguised_index(array),
                (Letter::Literal, _) => {
                    patterns::literal(letter, self.bytes, self.width, filling.integer).into()
                }
                (Letter::OtherType, _) => {
                    let base = self.any_integer();
                    self.constant(base).into()
                }
                (Letter::Last, _) => Expr::uint(filling.last),
                _ => continue,
            };
            filling.letters.push((letter, e));
        }
    }

    /// Now and then with one part changed, since a rewrite is as often wrong in what it matches.
    fn instance(&mut self, shape: &Expr, filling: &Filling) -> Expr {
        let mut e = shape.clone();
        e.rewrite(&mut |e| match &mut e.form {
            ExprForm::Const(c @ Const::Uint(_)) => *c = Const::wrapped(filling.integer, self.width, c.word()),
            ExprForm::Var(x) => *e = filling.get(*x).cloned().unwrap_or_else(|| e.clone()),
            ExprForm::Read(x, _) => *x = filling.name(*x),
            &mut ExprForm::Input(_, base) if !self.has_secrets() => *e = self.input(base),
            ExprForm::Binary(op, e1, e2) if filling.integer != Base::Uint => {
                *e = Expr::table((*op).into(), (**e1).clone(), (**e2).clone());
            }
            _ => {}
        });
        match self.bytes.below(8) {
            6 if matches!(e.form, ExprForm::Binary(Op::Add | Op::Mult, ..)) => exchange(&mut e),
            7 => self.change_one_part(&mut e),
            _ => {}
        }
        e
    }

    fn statements_like(&mut self, shapes: &[Stmt], filling: &mut Filling) -> Vec<Stmt> {
        let mut block = Vec::new();
        for shape in shapes {
            self.spend(1 + shape.exprs().map(Expr::size).sum::<usize>());
            self.written.extend(shape.written().map(|x| filling.name(x)));
            block.push(Stmt::from(match &shape.form {
                StmtForm::Decl(_, letter, _) => {
                    let (name, ty) = (self.unused_name(&VARIABLES), Base::Uint.at(filling.label));
                    self.declare(Variable { name, ty, counts_to: None });
                    filling.bind(*letter, name);
                    StmtForm::Decl(ty.shape(), name, Some(ty.label))
                }
                StmtForm::Assign(x, e) => StmtForm::Assign(filling.name(*x), self.instance(e, filling)),
                StmtForm::Write(x, e1, e2) => {
                    StmtForm::Write(filling.name(*x), self.instance(e1, filling), self.instance(e2, filling))
                }
                StmtForm::For(l) => {
                    let last =
                        if is_ranging(l.counter) { filling.last } else { l.last.min(self.width.largest()) };
                    let counter = self.unused_name(&COUNTERS);
                    filling.bind(l.counter, counter);
                    self.looping(counter, 0, last, |g| g.statements_like(&l.body, filling)).form
                }
                StmtForm::If(e, s1, s2) => StmtForm::If(
                    self.instance(e, filling),
                    self.statements_like(s1, filling),
                    self.statements_like(s2, filling),
                ),
                StmtForm::Out(e) => StmtForm::Out(self.instance(e, filling)),
            }));
        }
        block
    }
}
