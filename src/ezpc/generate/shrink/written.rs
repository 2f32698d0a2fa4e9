//! Shrinking a program of either language.

use super::front::{self, Place};
use super::lowered;
use crate::ezpc::front::WrittenCase;
use crate::ezpc::pipeline::Case;
use crate::ezpc::syntax::Const;
use crate::harness::Shrink;
use rustc_hash::FxHashMap;
use std::collections::VecDeque;

pub(crate) enum Edit {
    Core(super::Edit),
    Front(front::Edit),
    /// The result, which was needed to put the edits in order.
    Lowered(Box<Case>),
}

/// An `.ezpc` case must have been read from text, since its edits go by places.
impl Shrink for WrittenCase {
    type Edit = Edit;

    fn edits(&self) -> Vec<Edit> {
        match &self.elaboration {
            None if self.is_lowered => {
                lowered::smaller(&self.case).map(|case| Edit::Lowered(case.into())).collect()
            }
            None => self.case.edits().into_iter().map(Edit::Core).collect(),
            Some(elaboration) => front::edits(&elaboration.program).into_iter().map(Edit::Front).collect(),
        }
    }

    fn edited(&self, edit: &Edit) -> Option<WrittenCase> {
        match edit {
            Edit::Core(edit) => self.case.edited(edit).map(WrittenCase::from),
            Edit::Lowered(case) => Some(WrittenCase { is_lowered: true, ..Case::clone(case).into() }),
            Edit::Front(edit) => self.edited_front(edit),
        }
    }
}

impl WrittenCase {
    /// It takes no new feature and no new liberty, so that one fault does not turn into another.
    fn edited_front(&self, edit: &front::Edit) -> Option<WrittenCase> {
        let before = self.elaboration.as_ref()?;
        let mut values = FxHashMap::<Place, VecDeque<Const>>::default();
        for (input, c) in self.inputs_read() {
            let c = match edit {
                front::Edit::Input(place, step) if *place == input.span.range() => step.constant(c),
                _ => c,
            };
            values.entry(input.span.range()).or_default().push_back(c);
        }
        let program = front::apply(&before.program, edit, |place| values.get(place)?.front().copied());
        if front::measure(&program) > front::measure(&before.program) {
            return None;
        }
        let mut next =
            |place: Place| values.get_mut(&place).and_then(VecDeque::pop_front).unwrap_or(Const::Uint(1));
        let width =
            Some(self.case.width).filter(|_| !matches!(edit, front::Edit::Retype(front::Retype::Narrow)));
        // An edit may make a loop endless.
        let mut edited =
            WrittenCase::with_drawn_inputs(program, width, before.trace.steps * 2 + 1000, &mut |input| {
                next(input.span.range())
            })
            .ok()?;
        edited.case.rules = self.case.rules;
        let is_as_tame = before.trace.liberties.first().is_some()
            || edited.elaboration.as_ref()?.trace.liberties.first().is_none();
        let is_smaller =
            edited.features().within(self.features().made_public()) && edited.size() < self.size();
        (is_as_tame && is_smaller && edited.check_divisors().is_ok()).then_some(edited)
    }

    /// What shrinking an `.ezpc` program lowers, most important first.
    pub fn size(&self) -> impl Ord + use<> {
        let inputs: u128 = self.inputs_read().iter().map(|(_, c)| c.number().unsigned_abs()).sum();
        (
            self.elaboration.as_ref().map(|elaboration| front::measure(&elaboration.program)),
            self.features().iter().count(),
            inputs,
        )
    }
}
