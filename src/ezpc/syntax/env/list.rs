//! The bindings of a small environment, in the order in which they were made.

use super::Name;
use std::cell::OnceCell;
use std::rc::Rc;

pub(super) struct List<V> {
    bindings: Vec<(Name, V)>,
    /// Kept from when it is asked for until a name comes or goes.
    names: OnceCell<Rc<[Name]>>,
}

impl<V> List<V> {
    #[inline]
    pub fn get(&self, x: Name) -> Option<&V> {
        self.bindings.iter().find(|(y, _)| *y == x).map(|(_, v)| v)
    }

    #[inline]
    pub fn get_mut(&mut self, x: Name) -> Option<&mut V> {
        self.bindings.iter_mut().find(|(y, _)| *y == x).map(|(_, v)| v)
    }

    pub fn bind(&mut self, x: Name, v: V) {
        if let Some(old) = self.get_mut(x) {
            *old = v;
        } else {
            self.bindings.push((x, v));
            self.names.take();
        }
    }

    pub fn retain(&mut self, keeps: impl Fn(Name) -> bool) {
        self.bindings.retain(|(x, _)| keeps(*x));
        self.names.take();
    }

    #[inline]
    pub fn names(&self) -> &Rc<[Name]> {
        self.names.get_or_init(|| self.bindings.iter().map(|(x, _)| *x).collect())
    }

    /// Whether no name has come or gone since [`List::names`] gave these.
    #[inline]
    pub fn still_has(&self, names: &Rc<[Name]>) -> bool {
        self.names.get().is_some_and(|own| Rc::ptr_eq(own, names))
    }

    pub fn restrict(&mut self, names: &Rc<[Name]>) {
        // As a rule they are the first ones, and nothing needs a search.
        if self.iter().map(|(x, _)| x).take(names.len()).eq(names.iter().copied()) {
            self.bindings.truncate(names.len());
            self.names = names.clone().into();
        } else {
            self.retain(|x| names.contains(&x));
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = (Name, &V)> {
        self.bindings.iter().map(|(x, v)| (*x, v))
    }

    pub fn len(&self) -> usize {
        self.bindings.len()
    }
}

impl<V> Default for List<V> {
    fn default() -> Self {
        List { bindings: Vec::with_capacity(super::FEW / 2), names: OnceCell::new() }
    }
}

/// A copy is made to be changed, so it gets room to grow.
impl<V: Clone> Clone for List<V> {
    fn clone(&self) -> Self {
        let mut bindings = Vec::with_capacity(self.len() + 2);
        bindings.extend_from_slice(&self.bindings);
        List { bindings, names: self.names.clone() }
    }
}
