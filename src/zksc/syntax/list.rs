//! The elements of a list value. A copy with one element changed costs little at any length.

use std::ops::{Index, IndexMut};

/// Copying this many costs as much as a change to a persistent vector, whose chunks are that long.
const FEW: usize = 64;

#[derive(Clone, Debug)]
pub(crate) enum List<E: Clone> {
    Few(Vec<E>),
    Many(im::Vector<E>),
}

impl<E: Clone> List<E> {
    pub fn len(&self) -> usize {
        match self {
            List::Few(few) => few.len(),
            List::Many(many) => many.len(),
        }
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = &E> {
        let (few, many) = match self {
            List::Few(few) => (&few[..], None),
            List::Many(many) => (&[][..], Some(many)),
        };
        few.iter().chain(many.into_iter().flatten())
    }

    pub fn push_back(&mut self, element: E) {
        match self.with_room() {
            List::Few(few) => few.push(element),
            List::Many(many) => many.push_back(element),
        }
    }

    pub fn push_front(&mut self, element: E) {
        match self.with_room() {
            List::Few(few) => few.insert(0, element),
            List::Many(many) => many.push_front(element),
        }
    }

    fn with_room(&mut self) -> &mut Self {
        if let List::Few(few) = self
            && few.len() >= FEW
        {
            *self = List::Many(few.drain(..).collect());
        }
        self
    }
}

impl<E: Clone> FromIterator<E> for List<E> {
    fn from_iter<I: IntoIterator<Item = E>>(elements: I) -> Self {
        let elements = elements.into_iter();
        let mut list = List::Few(Vec::with_capacity(elements.size_hint().0.min(FEW)));
        elements.for_each(|element| list.push_back(element));
        list
    }
}

impl<E: Clone + PartialEq> PartialEq for List<E> {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other) || self.iter().eq(other.iter())
    }
}

impl<E: Clone> Index<usize> for List<E> {
    type Output = E;

    fn index(&self, at: usize) -> &E {
        match self {
            List::Few(few) => &few[at],
            List::Many(many) => &many[at],
        }
    }
}

impl<E: Clone> IndexMut<usize> for List<E> {
    fn index_mut(&mut self, at: usize) -> &mut E {
        match self {
            List::Few(few) => &mut few[at],
            List::Many(many) => &mut many[at],
        }
    }
}
