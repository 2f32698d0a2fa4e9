//! The shrinking loop.

use std::ops::RangeInclusive;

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

/// The same, for a test that costs little more for a batch of candidates than for one. After each success the batches start
/// at their least size, and grow. The test says which still
/// fail, or `None` to stop. If the thing has a `size`, edits that succeed apart are tried together, so they must
/// not depend on positions that other edits move.
pub(crate) fn shrink_in_batches<T: Shrink, S: Ord>(
    mut best: T,
    batches: RangeInclusive<usize>,
    size: impl Fn(&T) -> Option<S>,
    mut test: impl FnMut(&[T]) -> Option<Vec<bool>>,
) -> T {
    'improved: loop {
        let (start, edits) = (best.clone(), best.edits());
        let mut candidates = edits.iter().filter_map(|edit| Some((edit, start.edited(edit)?))).peekable();
        let mut batch = *batches.start();
        while candidates.peek().is_some() {
            let (edits, results): (Vec<&T::Edit>, Vec<T>) = candidates.by_ref().take(batch).unzip();
            batch = (3 * batch).min(*batches.end());
            let Some(verdicts) = test(&results) else { return best };
            let mut good: Vec<(&T::Edit, T)> = edits
                .into_iter()
                .zip(results)
                .zip(verdicts)
                .filter_map(|(tried, fails)| fails.then_some(tried))
                .collect();
            good.sort_by_cached_key(|(_, result)| size(result));
            let Some((_, smallest)) = good.first() else { continue };
            best = smallest.clone();
            let mut together: Vec<T> = Vec::new();
            for (edit, _) in good[1..].iter().filter(|(_, result)| size(result).is_some()) {
                together.extend(together.last().unwrap_or(&best).edited(edit));
            }
            let Some(verdicts) = (if together.is_empty() { Some(Vec::new()) } else { test(&together) })
            else {
                return best;
            };
            best = together
                .into_iter()
                .zip(verdicts)
                .rfind(|(_, fails)| *fails)
                .map_or(best, |(result, _)| result);
            continue 'improved;
        }
        return best;
    }
}
