//! The bindings of a large environment, in a persistent search tree.

use super::Name;
use im::ordset::DiffItem;
use im::shared_ptr::RcK;
use std::cell::OnceCell;

/// A name after its first bytes, which order most names without a look at their text.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Key(u64, Name);

impl Key {
    fn of(x: Name) -> Key {
        let bytes = x.as_str().bytes().zip((0..8).rev());
        Key(bytes.fold(0, |first, (byte, at)| first | u64::from(byte) << (8 * at)), x)
    }
}

#[derive(Clone, PartialEq)]
pub(crate) struct Names(im::GenericOrdSet<Key, RcK>);

impl Names {
    pub(super) fn of(names: &[Name]) -> Names {
        Names(names.iter().copied().map(Key::of).collect())
    }

    pub(super) fn contains(&self, x: Name) -> bool {
        self.0.contains(&Key::of(x))
    }
}

#[derive(Clone)]
pub(super) struct Tree<V: Clone> {
    bindings: im::GenericOrdMap<Key, V, RcK>,
    /// Kept up from the first time that it is asked for.
    names: OnceCell<Names>,
}

impl<V: Clone> Tree<V> {
    #[inline(never)]
    pub fn get(&self, x: Name) -> Option<&V> {
        self.bindings.get(&Key::of(x))
    }

    #[inline(never)]
    pub fn get_mut(&mut self, x: Name) -> Option<&mut V> {
        self.bindings.get_mut(&Key::of(x))
    }

    #[inline(never)]
    pub fn bind(&mut self, x: Name, v: V) {
        let key = Key::of(x);
        if let (None, Some(names)) = (self.bindings.insert(key, v), self.names.get_mut()) {
            names.0.insert(key);
        }
    }

    pub fn remove(&mut self, x: Name) {
        let key = Key::of(x);
        if let (Some(_), Some(names)) = (self.bindings.remove(&key), self.names.get_mut()) {
            names.0.remove(&key);
        }
    }

    pub fn names(&self) -> &Names {
        self.names.get_or_init(|| Names(self.bindings.keys().copied().collect()))
    }

    pub fn restrict(&mut self, domain: &Names) {
        if self.names().0.ptr_eq(&domain.0) {
            return;
        }
        let (own, mut kept) = (self.names().clone(), domain.clone());
        for change in domain.0.diff(&own.0) {
            match change {
                DiffItem::Add(key) => drop(self.bindings.remove(key)),
                DiffItem::Remove(key) => drop(kept.0.remove(key)),
            }
        }
        self.names = kept.into();
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (Name, &V)> {
        self.bindings.iter().map(|(key, v)| (key.1, v))
    }

    pub fn len(&self) -> usize {
        self.bindings.len()
    }
}

impl<V: Clone> FromIterator<(Name, V)> for Tree<V> {
    fn from_iter<I: IntoIterator<Item = (Name, V)>>(bindings: I) -> Self {
        Tree {
            bindings: bindings.into_iter().map(|(x, v)| (Key::of(x), v)).collect(),
            names: OnceCell::new(),
        }
    }
}

impl<V: Clone + PartialEq> PartialEq for Tree<V> {
    fn eq(&self, other: &Self) -> bool {
        self.bindings == other.bindings
    }
}
