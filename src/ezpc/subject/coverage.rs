//! What a case exercises: to tell findings apart, and to cut a corpus down.

use super::Subject;
use crate::derivation::{Counter, RuleName};
use crate::ezpc::rule::Rule;
use crate::ezpc::surface::features::Feature;
use crate::harness::coverage::{Pair, Pairs};
use rustc_hash::FxHashSet;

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

    pub fn pairs(&self) -> FxHashSet<Pair> {
        let mut pairs = Pairs::default();
        drop(self.case.execute(&mut pairs));
        pairs.seen.extend(self.features().iter().map(|feature| (feature.name(), "")));
        pairs.seen
    }
}
