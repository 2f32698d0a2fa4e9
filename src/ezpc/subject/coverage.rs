//! What a case exercises: to tell findings apart, and to cut a corpus down.

use super::Subject;
use crate::derivation::{Counter, Recorder, RuleName};
use crate::ezpc::claim::{Answer, Ezpc};
use crate::ezpc::rule::Rule;
use crate::ezpc::surface::features::Feature;
use rustc_hash::FxHashSet;

/// A rule and the rule of one of its premises, or a feature alone.
type Pair = (&'static str, &'static str);

#[derive(Default)]
struct Pairs {
    open: Vec<Rule>,
    seen: FxHashSet<Pair>,
}

impl Recorder<Ezpc> for Pairs {
    fn apply(&mut self, rule: Rule) {
        self.seen.insert((self.open.last().map_or("", |below| below.name()), rule.name()));
        self.open.push(rule);
    }

    fn close(&mut self, _: impl FnOnce() -> Answer) {
        self.open.pop();
    }
}

impl Subject {
    /// The features of an `.ezpc` program. Of a term of the calculus, the typing rules that say most of it.
    pub fn traits(&self) -> Vec<&'static str> {
        use Rule::*;
        if self.surface.is_some() {
            return self.features().iter().map(Feature::name).collect();
        }
        let mut counter = Counter::new::<Rule>();
        drop(self.case.compile(&mut counter));
        let is_telling = |rule: &Rule| !matches!(rule, S_CONS | S_VAR | S_SUB | C_OUT | C_SEQ | C_SKIP);
        Rule::ALL
            .iter()
            .copied()
            .filter(|rule| counter.count(*rule) > 0 && is_telling(rule))
            .map(Rule::name)
            .collect()
    }

    fn pairs(&self) -> FxHashSet<Pair> {
        let mut pairs = Pairs::default();
        drop(self.case.execute(&mut pairs));
        pairs.seen.extend(self.features().iter().map(|feature| (feature.name(), "")));
        pairs.seen
    }
}

/// The numbers of few and short cases that between them exercise all that the `cases` do.
pub(crate) fn covering(cases: impl Iterator<Item = (u64, Subject)>) -> Vec<u64> {
    let mut all: Vec<(u64, usize, FxHashSet<Pair>)> = Vec::new();
    let mut shortest = rustc_hash::FxHashMap::<Pair, usize>::default();
    // Only a case that is the shortest so far for some pair is kept in memory.
    for (number, subject) in
        cases.filter(|(_, subject)| subject.case.outputs().is_some_and(|outputs| !outputs.is_empty()))
    {
        let (length, pairs) = (subject.text().len(), subject.pairs());
        if pairs.iter().any(|pair| shortest.get(pair).is_none_or(|&other| length < other)) {
            pairs.iter().for_each(|&pair| {
                shortest.entry(pair).and_modify(|n| *n = length.min(*n)).or_insert(length);
            });
            all.push((number, length, pairs));
        }
    }
    let mut chosen = Vec::new();
    while let Some((number, _, pairs)) = all
        .iter()
        .filter(|(.., pairs)| !pairs.is_empty())
        .min_by_key(|(number, length, pairs)| (1000 * length / pairs.len(), *number))
        .cloned()
    {
        chosen.push(number);
        all.iter_mut().for_each(|(.., others)| others.retain(|pair| !pairs.contains(pair)));
    }
    chosen.sort();
    chosen
}
