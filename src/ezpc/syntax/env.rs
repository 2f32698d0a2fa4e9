//! Environments: `Γ`, `ρ` and `ρ̃` are finite maps from names.

use super::Name;
use crate::derivation::json::unique_keys;
use im::ordset::DiffItem;
use im::shared_ptr::RcK;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// `dom(ρ)`
pub(crate) type Domain = im::GenericOrdSet<Name, RcK>;

/// A persistent map: a copy, for a scope or for a derivation, takes constant time.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Env<V: Clone> {
    bindings: im::GenericOrdMap<Name, V, RcK>,
    /// Kept apart, so that a loop which remembers `dom(ρ)` does not make each write copy an array.
    domain: Domain,
}

impl<V: Clone> Env<V> {
    pub fn get(&self, x: Name) -> Option<&V> {
        self.bindings.get(&x)
    }

    pub fn get_mut(&mut self, x: Name) -> Option<&mut V> {
        self.bindings.get_mut(&x)
    }

    /// `ρ[x ↦ v]`
    pub fn bind(&mut self, x: Name, v: V) {
        if self.bindings.insert(x, v).is_none() {
            self.domain.insert(x);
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
        self.bindings.remove(&x);
        self.domain.remove(&x);
    }

    /// `dom(ρ)`
    pub fn domain(&self) -> Domain {
        self.domain.clone()
    }

    /// `ρ | dom`
    pub fn restrict(&mut self, domain: &Domain) {
        if self.domain.ptr_eq(domain) {
            return;
        }
        let mut kept = domain.clone();
        for change in domain.diff(&self.domain) {
            match change {
                DiffItem::Add(x) => drop(self.bindings.remove(x)),
                DiffItem::Remove(x) => drop(kept.remove(x)),
            }
        }
        self.domain = kept;
    }

    /// The bindings, by name.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (Name, &V)> {
        self.bindings.iter().map(|(&x, v)| (x, v))
    }

    pub fn len(&self) -> usize {
        self.bindings.len()
    }

    pub fn is_empty(&self) -> bool {
        self.bindings.is_empty()
    }
}

impl<V: Clone> Default for Env<V> {
    fn default() -> Self {
        Env { bindings: Default::default(), domain: Default::default() }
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
