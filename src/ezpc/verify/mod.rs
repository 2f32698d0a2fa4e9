//! Checks a derivation: each step against its rule, from its conclusion and its premises' alone.
//!
//! Nothing here calls an evaluator or the type checker. It shares with them only two definitions: the
//! bounds judgment and the extension's table. For a step, the rule says what its premises must be about,
//! and from their results what its own result must be.

mod circuit;
pub(crate) mod document;
mod environment;
mod evaluation;
mod indices;
#[cfg(test)]
mod tests;
mod typing;
mod widths;

use super::claim::{Answer, Effect, Ezpc, Goal};
use super::repair::Rules;
use super::rule::Rule;
use super::syntax::circuit::{Operand, Shares, Wire};
use super::syntax::{Base, Const, Op, Operator, Sharing, Value, Width};
use crate::abridge::abridged;
use crate::derivation::{RuleName, Step, Tree};
use rustc_hash::FxHashSet;
use serde::Serialize;

/// The first wrong step, premises before conclusions.
#[derive(Debug, Serialize)]
pub(crate) struct Invalid {
    /// The positions, from 1, of the premises that lead to it from the root.
    pub path: Vec<usize>,
    pub rule: String,
    /// As spec/ writes it, or `None` where it is the conclusion that is wrong.
    pub premise: Option<&'static str>,
    pub message: String,
}

#[derive(Debug, Serialize)]
pub(crate) struct Valid {
    pub steps: usize,
    /// How many premises `Γ ⊨ e < n` could not be decided, because the root is not a whole closed program.
    pub assumed: usize,
    pub rules: Rules,
}

/// The outer error says why there is no verdict.
pub(crate) type Verified = Result<Result<Valid, Invalid>, String>;

/// `whole` says that the root is about a program, not a part of one.
pub(crate) fn verify(tree: &Tree<Ezpc>, rules: Rules, width: Width, whole: bool) -> Verified {
    let blame = |step: Step<Ezpc>, Wrong { premise, message }| Invalid {
        path: tree.path(step.id),
        rule: step.node().rule.name().to_owned(),
        premise,
        message,
    };
    let mut pending = vec![(tree.root(), false)];
    while let Some((step, premises_done)) = pending.pop() {
        if premises_done {
            if let Err(wrong) = (Check { rules, width, step, premises: 0, effects: 0 }).step() {
                return Ok(Err(blame(step, wrong)));
            }
        } else {
            pending.push((step, true));
            pending.extend(step.premises().rev().map(|premise| (premise, false)));
        }
    }
    if let Err(wrong) = widths::check(&tree.root().node().goal, width) {
        return Ok(Err(blame(tree.root(), wrong)));
    }
    let decided = indices::check(tree, rules, width, whole)
        .map_err(|refusal| format!("`Γ ⊨ e < n` cannot be decided: {refusal}"))?;
    Ok(decided
        .map(|assumed| Valid { steps: tree.nodes.len(), assumed, rules })
        .map_err(|(step, wrong)| blame(step, wrong)))
}

struct Wrong {
    premise: Option<&'static str>,
    message: String,
}

type Checked<T> = Result<T, Wrong>;

fn wrong(premise: &'static str, message: impl Into<String>) -> Wrong {
    Wrong { premise: Some(premise), message: message.into() }
}

fn wrong_conclusion(message: impl Into<String>) -> Wrong {
    Wrong { premise: None, message: message.into() }
}

fn require(holds: bool, premise: &'static str) -> Checked<()> {
    if holds { Ok(()) } else { Err(wrong(premise, "it is false")) }
}

/// The rule does not conclude about this term.
fn other_form<T>() -> Checked<T> {
    Err(wrong_conclusion("its conclusion does not have the form of this rule's"))
}

/// Short JSON, for a message.
fn brief(value: &impl Serialize) -> String {
    const LONGEST: usize = 160;
    abridged(&serde_json::to_string(value).unwrap_or_default(), LONGEST)
}

/// The check of one step, which takes its premises and its effects in order.
struct Check<'t> {
    rules: Rules,
    width: Width,
    step: Step<'t, Ezpc>,
    /// How many of each have been taken.
    premises: usize,
    effects: usize,
}

impl<'t> Check<'t> {
    fn step(mut self) -> Checked<()> {
        let node = self.step.node();
        let answer = node
            .answer
            .as_ref()
            .ok_or_else(|| wrong_conclusion("it has no result: the derivation is partial"))?;
        if !node.rule.in_force(self.rules) {
            return Err(wrong_conclusion(format!("the rule is not one of {:?}", self.rules)));
        }
        let expected = match &node.goal {
            Goal::SourceExpression { env, term } => Answer::Value(self.source_expression(env, term)?),
            Goal::SourceCommand { env, term } => Answer::Env(self.source_command(env, term)?),
            Goal::SourceLoop { env, term } => Answer::Env(self.rest(env, term)?),
            Goal::TargetExpression { env, term } => Answer::TargetValue(self.target_expression(env, term)?),
            Goal::TargetCommand { env, term } => Answer::TargetEnv(self.target_command(env, term)?),
            Goal::TargetLoop { env, term } => Answer::TargetEnv(self.rest(env, term)?),
            Goal::ExpressionTyping { env, term } => self.expression_typing(env, term, answer)?,
            Goal::CommandTyping { env, term } => self.command_typing(env, term, answer)?,
            Goal::Circuit { env, term } => self.circuit(env, term).map(|()| Answer::Holds)?,
            Goal::ValueTyping { term } => Answer::Type(self.value_typing(term, answer)?),
            Goal::TypeConsistency { source, target } => {
                self.type_consistency(*source, *target).map(|()| Answer::Holds)?
            }
            Goal::EnvironmentConsistency { types, env } => {
                self.environment_consistency(types, env).map(|()| Answer::Holds)?
            }
            Goal::EnvironmentCompilation { types, env } => {
                Answer::TargetEnv(self.environment_compilation(types, env)?)
            }
        };
        if self.premises < node.premises.len() {
            return Err(wrong_conclusion(format!(
                "it has {} premises, and the rule has {} here",
                node.premises.len(),
                self.premises
            )));
        }
        if let Some(extra) = self.step.effects().get(self.effects) {
            return Err(wrong_conclusion(format!(
                "neither the rule nor a premise gives its effect {}",
                brief(extra)
            )));
        }
        if *answer != expected {
            return Err(wrong_conclusion(format!(
                "its result is {}, and the rule gives {}",
                brief(answer),
                brief(&expected)
            )));
        }
        self.fresh_ranges()
    }

    fn rule(&self) -> Rule {
        self.step.node().rule
    }

    /// The goal of the next premise, where the rule leaves part of it open.
    fn next_goal(&self, premise: &'static str) -> Checked<&'t Goal> {
        let next =
            self.step.node().premises.get(self.premises).ok_or_else(|| wrong(premise, "it is missing"))?;
        Ok(&self.step.tree.nodes[*next].goal)
    }

    /// The next premise must be about `goal`. Its effects must be the step's next ones.
    fn premise(&mut self, premise: &'static str, goal: &Goal) -> Checked<&'t Answer> {
        let found = self.next_goal(premise)?;
        if found != goal {
            return Err(wrong(premise, difference(goal, found, self.premises + 1)));
        }
        let step = self.step.tree.step(self.step.node().premises[self.premises]);
        self.premises += 1;
        step.effects()
            .iter()
            .try_for_each(|&effect| self.effect(effect))
            .map_err(|why| wrong(premise, why.message))?;
        step.node().answer.as_ref().ok_or_else(|| wrong(premise, "it has no result"))
    }

    /// The step's next effect, where the rule leaves part of it open.
    fn next_effect(&self) -> Option<Effect> {
        self.step.effects().get(self.effects).copied()
    }

    fn effect(&mut self, expected: Effect) -> Checked<()> {
        let found = self.next_effect();
        self.effects += 1;
        if found != Some(expected) {
            let found = found.map_or("missing".to_owned(), |effect| brief(&effect));
            return Err(wrong_conclusion(format!(
                "effect {} of the conclusion is {found}, and should be {}",
                self.effects,
                brief(&expected)
            )));
        }
        Ok(())
    }

    /// `c = get_input(i)` and `δ(c) = σ`
    fn input(&mut self, party: super::Party, sigma: Base) -> Checked<Const> {
        let Some(Effect::Input(_, c)) = self.next_effect() else {
            return Err(wrong("c = get_input(i)", "the step reads no input"));
        };
        self.effect(Effect::Input(party, c))?;
        require(c.base() == sigma, "δ(c) = σ")?;
        self.constant(c)
    }

    fn constant(&self, c: Const) -> Checked<Const> {
        match c {
            Const::Uint(n) if u128::from(n) >= self.modulus() => {
                Err(wrong_conclusion(format!("{n} does not fit in {}", self.width)))
            }
            _ => Ok(c),
        }
    }

    fn modulus(&self) -> u128 {
        2u128.pow(self.width.bits())
    }

    fn arithmetic(&self, op: Op, n1: u64, n2: u64) -> Const {
        let natural = match op {
            Op::Add => u128::from(n1) + u128::from(n2),
            Op::Mult => u128::from(n1) * u128::from(n2),
            Op::Gt => return Const::Bool(n1.cmp(&n2).is_gt()),
        };
        Const::Uint(natural.rem_euclid(self.modulus()) as u64)
    }

    /// `c = c₁ ⊕ c₂`. The table is the definition of its operators, so this asks it.
    fn by_table(&self, op: Operator, c1: Const, c2: Const) -> Checked<Const> {
        op.apply(self.width, c1, c2)
            .ok_or_else(|| wrong("c = c₁ ⊕ c₂", format!("`{op}` does not take {c1} and {c2}")))
    }

    /// `D_m(b₁, b₂)`, as a number.
    fn combined(&self, m: Sharing, b: Shares) -> u64 {
        let sum = (u128::from(b.b1) + u128::from(b.b2)) % 2u128.pow(b.base.width(self.width).bits());
        if m == Sharing::Arithmetic { sum as u64 } else { b.b1 ^ b.b2 }
    }

    /// `(b₁, b₂) = E_m(c)`: the next effect writes shares of `c`, to `r` where the rule fixes the wire.
    fn encoded(&mut self, m: Sharing, c: Const, r: Option<Wire>, premise: &'static str) -> Checked<Wire> {
        let Some(Effect::Write(written, b)) = self.next_effect() else {
            return Err(wrong(premise, "the step writes no shares"));
        };
        self.effect(Effect::Write(r.unwrap_or(written), Shares { label: m, base: c.base(), ..b }))?;
        if b.b1.max(b.b2) > b.base.width(self.width).largest() || self.combined(m, b) != c.word() {
            return Err(wrong(premise, format!("{} and {} are not {m}-shares of {c}", b.b1, b.b2)));
        }
        Ok(written)
    }

    /// `r = next_range()`: no wire is made twice under a step, and none that its environment has.
    fn fresh_ranges(&self) -> Checked<()> {
        let mut used = FxHashSet::default();
        match &self.step.node().goal {
            Goal::TargetExpression { env, .. }
            | Goal::TargetCommand { env, .. }
            | Goal::TargetLoop { env, .. }
                if self.effects > 0 =>
            {
                let held = env.iter().flat_map(|(_, v)| v.elements());
                used.extend(held.filter_map(|w| if let Operand::Wire(r) = w { Some(*r) } else { None }));
            }
            Goal::EnvironmentCompilation { .. } => {}
            _ => return Ok(()),
        }
        let mut made = self.step.effects().iter().filter_map(|effect| match effect {
            Effect::Gate(gate) => gate.writes().map(|(r, _)| r),
            Effect::Write(r, _) => Some(*r),
            Effect::Input(..) | Effect::Output(_) => None,
        });
        made.find(|&r| !used.insert(r))
            .map_or(Ok(()), |r| Err(wrong("r = next_range()", format!("{r} is not new"))))
    }
}

/// Says in which part a premise is not about what it should be.
fn difference(expected: &Goal, found: &Goal, position: usize) -> String {
    let [expected, found] = [expected, found].map(|goal| serde_json::to_value(goal).unwrap_or_default());
    let mut parts = ["judgment", "term", "env", "types", "source", "target"].into_iter();
    let part = parts.find(|part| expected[part] != found[part]).unwrap_or("term");
    format!(
        "the `{part}` of premise {position} is {}, and should be {}",
        brief(&found[part]),
        brief(&expected[part])
    )
}

/// A value in a premise's result must have the form that the premise gives it.
fn number<W: Copy + Into<Operand> + std::fmt::Display>(v: &Value<W>, premise: &'static str) -> Checked<u64> {
    match base(v, premise)?.into() {
        Operand::Const(Const::Uint(n)) => Ok(n),
        other => Err(wrong(premise, format!("{other} is not a number"))),
    }
}

fn public<W: Copy + Into<Operand> + std::fmt::Display>(
    v: &Value<W>,
    premise: &'static str,
) -> Checked<Const> {
    match base(v, premise)?.into() {
        Operand::Const(c) => Ok(c),
        Operand::Wire(r) => Err(wrong(premise, format!("{r} is not a constant"))),
    }
}

fn truth<W: Copy + Into<Operand> + std::fmt::Display>(v: &Value<W>, premise: &'static str) -> Checked<bool> {
    match base(v, premise)?.into() {
        Operand::Const(Const::Bool(b)) => Ok(b),
        other => Err(wrong(premise, format!("{other} is not `true` or `false`"))),
    }
}

fn base<W: Copy + std::fmt::Display>(v: &Value<W>, premise: &'static str) -> Checked<W> {
    if let Value::Base(w) = v { Ok(*w) } else { Err(wrong(premise, format!("{v} is not a base value"))) }
}
