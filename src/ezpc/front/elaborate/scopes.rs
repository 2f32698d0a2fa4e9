//! The variables in scope, as blocks and calls begin and end. The checker has worked out where each one is.

use super::storage::Place;
use crate::ezpc::front::ast::Shortcut;

#[derive(Default)]
pub(super) struct Scopes {
    /// The constants, and then the variables of all the calls that are running, oldest first.
    stack: Vec<Place>,
    /// Where the variables of the innermost call start.
    frame: usize,
}

/// Where a call returns to.
pub(super) struct Caller(usize);

impl Scopes {
    #[inline(always)]
    pub fn get(&self, Shortcut { slot, is_constant, .. }: Shortcut) -> Option<&Place> {
        self.stack.get(slot as usize + if is_constant { 0 } else { self.frame })
    }

    pub fn bind(&mut self, place: Place) {
        self.stack.push(place);
    }

    pub fn height(&self) -> usize {
        self.stack.len()
    }

    /// Forgets what was bound since [`Scopes::height`] gave this.
    #[inline(always)]
    pub fn cut_to(&mut self, height: usize) {
        if self.stack.len() > height {
            self.stack.truncate(height);
        }
    }

    pub fn enter(&mut self, parameters: Vec<Place>) -> Caller {
        let caller = Caller(std::mem::replace(&mut self.frame, self.stack.len()));
        self.stack.extend(parameters);
        caller
    }

    pub fn leave(&mut self, Caller(frame): Caller) {
        self.cut_to(self.frame);
        self.frame = frame;
    }
}
