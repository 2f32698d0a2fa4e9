//! Environments: `Γ`, `ρ` and `ρ̃` are finite maps from names.

mod tree;

use super::Name;
use crate::derivation::json::unique_keys;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use std::fmt;
use std::rc::Rc;
use tree::{Names, Tree};

/// Up to this many bindings, a scan is quicker than a search.
const FEW: usize = 24;

/// A persistent map: a copy, for a scope or for a derivation, takes constant time.
#[derive(Clone)]
pub(crate) struct Env<V: Clone>(Bindings<V>);

#[derive(Clone)]
enum Bindings<V: Clone> {
    /// In the order in which they were made.
    Few(Rc<Vec<(Name, V)>>),
    Many(Rc<Tree<V>>),
}

/// `dom(ρ)`. It holds no value, so a loop that remembers it does not make each write copy an array.
pub(crate) struct Domain {
    few: [Option<Name>; FEW],
    many: Option<Names>,
}

impl<V: Clone> Env<V> {
    #[inline]
    pub fn get(&self, x: Name) -> Option<&V> {
        match &self.0 {
            Bindings::Few(few) => few.iter().find(|(y, _)| *y == x).map(|(_, v)| v),
            Bindings::Many(many) => many.get(x),
        }
    }

    #[inline]
    pub fn get_mut(&mut self, x: Name) -> Option<&mut V> {
        match &mut self.0 {
            Bindings::Few(few) => own(few).iter_mut().find(|(y, _)| *y == x).map(|(_, v)| v),
            Bindings::Many(many) => Rc::make_mut(many).get_mut(x),
        }
    }

    /// `ρ[x ↦ v]`
    #[inline]
    pub fn bind(&mut self, x: Name, v: V) {
        let few = match &mut self.0 {
            Bindings::Few(few) => own(few),
            Bindings::Many(many) => return Rc::make_mut(many).bind(x, v),
        };
        match few.iter().position(|(y, _)| *y == x) {
            Some(at) => few[at].1 = v,
            None if few.len() < FEW => few.push((x, v)),
            None => self.0 = Bindings::Many(Rc::new(Tree::of(std::mem::take(few), x, v))),
        }
    }

    /// `ρ[x ↦ f(ρ(x))]`
    pub fn update(&mut self, x: Name, f: impl FnOnce(&mut V)) {
        if let Some(v) = self.get_mut(x) {
            f(v);
        }
    }

    /// `ρ \ x`
    pub fn remove(&mut self, x: Name) {
        match &mut self.0 {
            Bindings::Few(few) => own(few).retain(|(y, _)| *y != x),
            Bindings::Many(many) => Rc::make_mut(many).remove(x),
        }
    }

    /// `dom(ρ)`
    #[inline]
    pub fn domain(&self) -> Domain {
        let mut domain = Domain { few: [None; FEW], many: None };
        match &self.0 {
            Bindings::Few(few) => domain.few.iter_mut().zip(few.iter()).for_each(|(y, (x, _))| *y = Some(*x)),
            Bindings::Many(many) => domain.many = Some(many.names().clone()),
        }
        domain
    }

    /// `ρ | dom`
    pub fn restrict(&mut self, domain: &Domain) {
        match (&mut self.0, &domain.many) {
            (Bindings::Many(many), Some(names)) => Rc::make_mut(many).restrict(names),
            (Bindings::Many(many), None) => Rc::make_mut(many).restrict(&domain.names().collect()),
            (Bindings::Few(few), _) => {
                // As a rule the domain is the first bindings, and nothing needs a search.
                let same = few.iter().zip(&domain.few).take_while(|((x, _), y)| Some(*x) == **y).count();
                for at in (same..few.len()).rev() {
                    if !domain.contains(few[at].0) {
                        own(few).remove(at);
                    }
                }
            }
        }
    }

    /// The bindings, by name.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (Name, &V)> {
        let (mut few, many) = match &self.0 {
            Bindings::Few(few) => (few.iter().map(|(x, v)| (*x, v)).collect(), None),
            Bindings::Many(many) => (Vec::new(), Some(many.iter())),
        };
        few.sort_unstable_by_key(|&(x, _)| x);
        few.into_iter().chain(many.into_iter().flatten())
    }

    pub fn len(&self) -> usize {
        match &self.0 {
            Bindings::Few(few) => few.len(),
            Bindings::Many(many) => many.len(),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }
}

/// The bindings, to be changed. A copy gets room to grow.
#[inline]
fn own<V: Clone>(few: &mut Rc<Vec<(Name, V)>>) -> &mut Vec<(Name, V)> {
    if Rc::strong_count(few) > 1 {
        let mut copy = Vec::with_capacity(few.len() + 2);
        copy.extend_from_slice(few);
        *few = Rc::new(copy);
    }
    Rc::make_mut(few)
}

impl Domain {
    fn names(&self) -> impl Iterator<Item = Name> {
        self.few.iter().map_while(|&x| x).chain(self.many.iter().flat_map(Names::iter))
    }

    fn contains(&self, x: Name) -> bool {
        match &self.many {
            None => self.few.iter().map_while(|&y| y).any(|y| y == x),
            Some(names) => names.contains(x),
        }
    }
}

impl PartialEq for Domain {
    fn eq(&self, other: &Domain) -> bool {
        self.names().count() == other.names().count() && self.names().all(|x| other.contains(x))
    }
}

impl<V: Clone + PartialEq> PartialEq for Env<V> {
    fn eq(&self, other: &Self) -> bool {
        match (&self.0, &other.0) {
            (Bindings::Many(own), Bindings::Many(other)) => own == other,
            (Bindings::Few(few), _) => {
                few.len() == other.len() && few.iter().all(|(x, v)| other.get(*x) == Some(v))
            }
            (Bindings::Many(_), Bindings::Few(_)) => other == self,
        }
    }
}

impl<V: Clone + fmt::Debug> fmt::Debug for Env<V> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_map().entries(self.iter()).finish()
    }
}

impl<V: Clone> Default for Env<V> {
    fn default() -> Self {
        Env(Bindings::Few(Rc::new(Vec::with_capacity(FEW / 2))))
    }
}

impl<V: Clone> FromIterator<(Name, V)> for Env<V> {
    fn from_iter<I: IntoIterator<Item = (Name, V)>>(bindings: I) -> Self {
        let mut env = Env::default();
        bindings.into_iter().for_each(|(x, v)| env.bind(x, v));
        env
    }
}

impl<V: Clone + Serialize> Serialize for Env<V> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.iter())
    }
}

impl<'de, V: Clone + Deserialize<'de>> Deserialize<'de> for Env<V> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Ok(unique_keys(deserializer)?.into_iter().collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;
    use std::collections::BTreeMap;

    proptest! {
        /// Both sides of a comparison use `Env`, so a fault in it could cancel out.
        #[test]
        fn an_environment_is_a_map_at_any_size(
            pool in 1..4 * FEW,
            edits in prop::collection::vec((0..16u8, 0..1000usize), 0..300),
        ) {
            let (mut env, mut model) = (Env::default(), BTreeMap::new());
            let mut saved = vec![(env.clone(), env.domain(), model.clone())];
            for (edit, n) in edits {
                let x = Name::new(&format!("{}{}", ["x", "a_long_name_"][n % pool % 2], n % pool));
                let (then, domain, model_then) = &saved[saved.len() - 1 - n % saved.len().min(3)];
                prop_assert_eq!(env == *then, model == *model_then);
                prop_assert_eq!(env.domain() == *domain, model.keys().eq(model_then.keys()));
                match edit {
                    0 => saved.push((env.clone(), env.domain(), model.clone())),
                    1 => {
                        env.restrict(domain);
                        model.retain(|x, _| model_then.contains_key(x));
                    }
                    2 | 3 => drop((env.remove(x), model.remove(&x))),
                    4 => drop((env.update(x, |v| *v += 1), model.entry(x).and_modify(|v| *v += 1))),
                    _ => drop((env.bind(x, n), model.insert(x, n))),
                }
                prop_assert_eq!((env.get(x), env.len()), (model.get(&x), model.len()));
            }
            for (env, _, model) in saved.iter().chain([&(env.clone(), env.domain(), model)]) {
                prop_assert!(env.iter().eq(model.iter().map(|(&x, v)| (x, v))));
            }
        }
    }
}
