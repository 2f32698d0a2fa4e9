//! What a judgment tells about its work. There is one implementation of each judgment, generic over this.

use super::rulebook::{Entry, entries};
use crate::named::Named;
use crate::refusal::Span;
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::fmt::{Debug, Display};

/// A language's rules, and the parts of the conclusions that they draw. Only this crate implements it.
///
/// [The module](super) has an example.
#[allow(private_bounds)]
pub trait Calculus: Sealed + Sized + 'static {
    /// The name of a rule.
    type Rule: RuleName + Copy + Eq + Debug + Display;
    /// The side of a conclusion that is known before the rule applies: environment and term.
    type Goal: Debug + PartialEq + Serialize + DeserializeOwned;
    /// The side that the rule computes.
    type Answer: Debug + PartialEq + Serialize + DeserializeOwned;
    /// One element of a conclusion's sequences: an observation, an input read, a gate.
    type Effect: Debug + PartialEq + Serialize + DeserializeOwned;
}

pub(crate) trait Sealed {}

/// A fieldless enum of rule names; see [`rule_names`].
pub(crate) trait RuleName: Named {
    /// The page of spec/ that states them.
    const SPEC: &'static str;
    /// The judgment that a rule concludes.
    type Family: PartialEq;

    /// The position in `ALL`.
    fn index(self) -> usize;

    fn family(self) -> Self::Family;

    fn rulebook() -> Vec<Entry> {
        entries(Self::SPEC)
    }
}

/// Declares an enum `Rule` whose variants are spelled as in the figures, each under its `Family`.
macro_rules! rule_names {
    ($(#[$doc:meta])* spec: $spec:expr; $($family:ident: $($rule:ident)+;)+) => {
        $crate::named::named_enum! {
            "rule",
            $(#[$doc])*
            #[allow(non_camel_case_types, clippy::upper_case_acronyms)]
            #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
            #[non_exhaustive]
            pub enum Rule { $($(#[doc = concat!("`refsem rules ", stringify!($rule), "` shows it.")] $rule = stringify!($rule),)+)+ }
        }

        impl $crate::derivation::RuleName for Rule {
            const SPEC: &'static str = $spec;
            type Family = Family;

            fn index(self) -> usize {
                self as usize
            }

            fn family(self) -> Family {
                match self { $($(Rule::$rule)|+ => Family::$family,)+ }
            }
        }
    };
}
pub(crate) use rule_names;

/// A step is `open`, `apply`, its premises' steps and its own effects, then `close`.
/// A step whose premise fails is never closed. Arguments are closures so that unused ones cost nothing.
pub(crate) trait Recorder<L: Calculus> {
    fn open(&mut self, _place: Span, _goal: impl FnOnce() -> L::Goal) {}
    fn apply(&mut self, _rule: L::Rule) {}
    fn effect(&mut self, _effect: impl FnOnce() -> L::Effect) {}
    fn close(&mut self, _answer: impl FnOnce() -> L::Answer) {}
    /// The step takes a value out of the circuit, from the node of this number. No derivation keeps that.
    fn leave_circuit(&mut self, _node: u32) {}
}

/// Records nothing, and is compiled away.
pub(crate) struct Silent;

impl<L: Calculus> Recorder<L> for Silent {}

/// Counts how often each rule fires.
#[derive(Clone, Debug)]
pub(crate) struct Counter(Vec<u64>);

impl Counter {
    pub fn new<R: RuleName>() -> Self {
        Counter(vec![0; R::ALL.len()])
    }

    pub fn add(&mut self, other: &Counter) {
        self.0.iter_mut().zip(&other.0).for_each(|(sum, count)| *sum += count);
    }

    /// The names of the rules that fired, apart from these.
    pub fn fired_except<R: RuleName>(&self, common: &[R]) -> Vec<&'static str> {
        R::ALL
            .iter()
            .filter(|&&rule| self.count(rule) > 0 && !common.contains(&rule))
            .map(|rule| rule.name())
            .collect()
    }

    pub fn count(&self, rule: impl RuleName) -> u64 {
        self.0[rule.index()]
    }
}

impl<L: Calculus> Recorder<L> for Counter {
    fn apply(&mut self, rule: L::Rule) {
        self.0[rule.index()] += 1;
    }
}

/// Keeps each effect with the place of the step that made it.
pub(crate) struct Origins<L: Calculus> {
    open: Vec<Span>,
    pub effects: Vec<(Span, L::Effect)>,
}

impl<L: Calculus> Default for Origins<L> {
    fn default() -> Self {
        Origins { open: Vec::new(), effects: Vec::new() }
    }
}

impl<L: Calculus> Recorder<L> for Origins<L> {
    fn open(&mut self, place: Span, _: impl FnOnce() -> L::Goal) {
        self.open.push(place);
    }

    fn effect(&mut self, effect: impl FnOnce() -> L::Effect) {
        self.effects.push((self.open.last().copied().unwrap_or_default(), effect()));
    }

    fn close(&mut self, _: impl FnOnce() -> L::Answer) {
        self.open.pop();
    }
}
