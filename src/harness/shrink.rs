//! The shrinking loop.

/// Something that edits make smaller.
pub(crate) trait Shrink: Clone {
    type Edit;

    /// The edits worth trying, boldest first.
    fn edits(&self) -> Vec<Self::Edit>;

    /// The result of an edit, if it is valid and strictly smaller, so that shrinking ends.
    fn edited(&self, edit: &Self::Edit) -> Option<Self>;

    fn smaller(&self) -> impl Iterator<Item = Self> + use<Self> {
        let this = self.clone();
        self.edits().into_iter().filter_map(move |edit| this.edited(&edit))
    }
}

/// Shrinks until no single edit leaves something that `still_fails`.
pub(crate) fn shrink<T: Shrink>(mut best: T, mut still_fails: impl FnMut(&T) -> bool) -> T {
    let mut edits = best.edits();
    let (mut next, mut in_vain) = (0, 0);
    // After a success, go on from the same place: the edits before it have just been tried.
    while in_vain < edits.len() {
        next %= edits.len();
        match best.edited(&edits[next]).filter(&mut still_fails) {
            Some(smaller) => (edits, best, in_vain) = (smaller.edits(), smaller, 0),
            None => (next, in_vain) = (next + 1, in_vain + 1),
        }
    }
    best
}
