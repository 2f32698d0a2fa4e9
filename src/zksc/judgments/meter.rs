//! Counts an evaluation's work against the limits, since no bound can be read off a program's text.

use super::Stuck;
use crate::limits::{LIBRARY_NESTING, Limit};
use crate::zksc::syntax::{Element, Env, Nat};

/// What is left to one evaluation.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Meter {
    steps: u64,
    /// Of all the lists that it makes.
    elements: u64,
    /// What the nodes of large moduli count for, beyond one each.
    pub further_nodes: u64,
    /// Of terms and calls.
    pub nesting: usize,
    /// What `nesting` starts at.
    deepest: usize,
}

impl Meter {
    /// For generated and shrunk programs, which may loop on a large number by chance.
    pub const BRIEF: Meter = Meter {
        steps: 50_000,
        elements: 10_000,
        further_nodes: 0,
        nesting: LIBRARY_NESTING,
        deepest: LIBRARY_NESTING,
    };

    /// The same, with room for a program of so many nodes.
    pub fn brief_for(nodes: usize) -> Meter {
        let times = 1 + nodes as u64 / 500;
        Meter { steps: times * Meter::BRIEF.steps, elements: times * Meter::BRIEF.elements, ..Meter::BRIEF }
    }

    pub fn with_nesting(nesting: usize) -> Meter {
        // A term takes about as long as three steps of EzPC.
        Meter {
            steps: Limit::Steps.get() / 3,
            elements: Limit::Elements.get(),
            further_nodes: 0,
            nesting,
            deepest: nesting,
        }
    }

    #[inline]
    pub fn enter(&mut self) -> Result<(), Stuck> {
        self.nesting = self.nesting.checked_sub(1).ok_or_else(|| Stuck::too_deep(self.deepest))?;
        self.work(1)
    }

    #[inline]
    pub fn leave(&mut self) {
        self.nesting += 1;
    }

    #[inline]
    pub fn work(&mut self, steps: u64) -> Result<(), Stuck> {
        self.steps = self.steps.checked_sub(steps).ok_or_else(|| Stuck::limit(Limit::Steps))?;
        Ok(())
    }

    /// A call makes an environment, which takes about as long as this many steps.
    pub fn call(&mut self) -> Result<(), Stuck> {
        self.work(6)
    }

    pub fn make(&mut self, elements: usize) -> Result<(), Stuck> {
        // A list itself takes the memory of some elements.
        self.elements = self
            .elements
            .checked_sub(elements.saturating_add(4) as u64)
            .ok_or_else(|| Stuck::limit(Limit::Elements))?;
        Ok(())
    }

    /// The result of a whole program, if it is small enough to compare and to print.
    pub fn finish<E: Element>(self, v: E, gamma: &Env<E>) -> Result<E, Stuck> {
        let room = v.within(self.elements as usize).and_then(|room| gamma.values_within(room));
        room.map(|_| v).ok_or_else(|| Stuck::limit(Limit::Elements))
    }

    /// An operation on a large number takes about as long as this many steps.
    #[inline]
    pub fn operate_on(&mut self, n: &Nat) -> Result<(), Stuck> {
        let Nat::Big(_) = n else { return Ok(()) };
        if n.bits() > Limit::IntegerBits.get() {
            return Err(Stuck::limit(Limit::IntegerBits));
        }
        self.work(4 + (n.bits() / 256).pow(2))
    }

    /// Euclid's algorithm divides about once for each two bits of the modulus, whatever the size of the number.
    pub fn invert(&mut self, modulus: &Nat) -> Result<(), Stuck> {
        let each = if let Nat::Big(_) = modulus { 12 + (modulus.bits() / 256).pow(2) } else { 1 };
        self.work(modulus.bits() / 2 * each)
    }

    /// Refuses at once a loop that has more turns than there are steps left.
    pub fn admit(self, turns: usize) -> Result<(), Stuck> {
        { self }.work(turns as u64)
    }
}
