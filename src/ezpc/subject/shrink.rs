//! Shrinking a program of either language.

use super::Subject;
use crate::ezpc::surface::shrink::{self as surface, Place};
use crate::ezpc::syntax::Const;
use crate::harness::Shrink;
use rustc_hash::FxHashMap;
use std::collections::VecDeque;

pub(crate) enum Edit {
    Core(crate::ezpc::shrink::Edit),
    Surface(surface::Edit),
}

/// An `.ezpc` subject must have been read from text, since its edits go by places.
impl Shrink for Subject {
    type Edit = Edit;

    fn edits(&self) -> Vec<Edit> {
        match &self.surface {
            None => self.case.edits().into_iter().map(Edit::Core).collect(),
            Some(surface) => surface::edits(&surface.program).into_iter().map(Edit::Surface).collect(),
        }
    }

    fn edited(&self, edit: &Edit) -> Option<Subject> {
        match edit {
            Edit::Core(edit) => self.case.edited(edit).map(Subject::from),
            Edit::Surface(edit) => self.edited_surface(edit),
        }
    }
}

impl Subject {
    /// It takes no new feature and no new liberty, so that one fault does not turn into another.
    fn edited_surface(&self, edit: &surface::Edit) -> Option<Subject> {
        let before = self.surface.as_ref()?;
        let mut values = FxHashMap::<Place, VecDeque<Const>>::default();
        for (input, c) in self.inputs_read() {
            let c = match edit {
                surface::Edit::Input(place, step) if *place == input.span.range() => step.constant(c),
                _ => c,
            };
            values.entry(input.span.range()).or_default().push_back(c);
        }
        let program = surface::apply(&before.program, edit, |place| values.get(place)?.front().copied());
        if surface::measure(&program) > surface::measure(&before.program) {
            return None;
        }
        let mut next =
            |place: Place| values.get_mut(&place).and_then(VecDeque::pop_front).unwrap_or(Const::Uint(1));
        let width =
            Some(self.case.width).filter(|_| !matches!(edit, surface::Edit::Retype(surface::Retype::Narrow)));
        // An edit may make a loop endless.
        let mut edited =
            Subject::with_drawn_inputs(program, width, before.trace.steps * 2 + 1000, &mut |input| {
                next(input.span.range())
            })
            .ok()?;
        edited.case.rules = self.case.rules;
        let is_as_tame = before.trace.liberty.is_some() || edited.surface.as_ref()?.trace.liberty.is_none();
        let is_smaller =
            edited.features().within(self.features().made_public()) && edited.size() < self.size();
        (is_as_tame && is_smaller && edited.check_divisors().is_ok()).then_some(edited)
    }

    /// What shrinking an `.ezpc` program lowers, most important first.
    pub fn size(&self) -> impl Ord + use<> {
        let inputs: u128 = self.inputs_read().iter().map(|(_, c)| c.number().unsigned_abs()).sum();
        (
            self.surface.as_ref().map(|surface| surface::measure(&surface.program)),
            self.features().iter().count(),
            inputs,
        )
    }
}
