//! What we accept of `.ezpc`, and the public compiler refuses or gives no meaning. spec/extensions.md lists it.

use crate::ezpc::syntax::Name;
use crate::named::named_enum;
use crate::refusal::{Span, Warning};
use std::collections::BTreeMap;

named_enum! {
    "liberty",
    #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
    pub(crate) enum Liberty {
        MixedOperands = "mixed-operands",
        MixedBranches = "mixed-branches",
        WidenedSecret = "widened-secret",
        OtherWidth = "other-width",
        EmptyBlock = "empty-block",
        CallOfMain = "call-of-main",
        Partition = "partition",
        MissingReturn = "missing-return",
        // Only a run shows these.
        ArraySize = "array-size",
        Unwritten = "unwritten",
        GuardedTransfer = "guarded-transfer",
    }
}

impl Liberty {
    /// What it is, and how to do without it.
    pub fn explained(self) -> (&'static str, &'static str) {
        use Liberty::*;
        match self {
            MixedOperands => {
                ("an operator with no label, on operands of both sharings", "give it a label, as in `+_al`")
            }
            MixedBranches => (
                "a public ternary whose branches differ in label",
                "assign a branch to a variable of the other's label",
            ),
            WidenedSecret => (
                "a 32-bit value that is widened into a secret",
                "write a literal with `L` or `uL`, or assign the value to a public 64-bit variable",
            ),
            OtherWidth => (
                "a secret integer of another width than the program's",
                "give its literals the suffix of the program's width",
            ),
            EmptyBlock => ("an empty branch or `unroll` loop", "remove it"),
            CallOfMain => ("a call of `main`", "move its body into another function"),
            Partition => ("`partition`, which makes several programs of one", "here it changes nothing"),
            MissingReturn => ("a function that might end without its value", "end every path in a `return`"),
            ArraySize => ("an array of another size than its parameter's", "make the sizes agree"),
            Unwritten => (
                "a read of a variable that has not been written",
                "it is 0 here, and garbage there: assign to it first; a scalar is passed by value, so a call does not write it",
            ),
            GuardedTransfer => (
                "an input or an output under a secret guard",
                "it happens whichever branch is chosen: move it out",
            ),
        }
    }
}

/// Each with its first place. That of an unwritten variable is kept by where the variable is declared.
#[derive(Clone, Debug, Default)]
pub(crate) struct Liberties(BTreeMap<(Liberty, (u32, u32)), Taken>);

#[derive(Clone, Copy, Debug)]
struct Taken {
    place: Span,
    variable: Option<(Name, Span)>,
}

impl Liberties {
    pub fn take(&mut self, liberty: Liberty, place: Span) {
        self.0.entry((liberty, place.key())).or_insert(Taken { place, variable: None });
    }

    pub fn read_unwritten(&mut self, x: Name, declared: Span, place: Span) {
        self.0
            .entry((Liberty::Unwritten, declared.key()))
            .or_insert(Taken { place, variable: Some((x, declared)) });
    }

    pub fn add(&mut self, mut others: Liberties) {
        self.0.append(&mut others.0);
    }

    pub fn first(&self) -> Option<Liberty> {
        self.0.keys().next().map(|&(liberty, _)| liberty)
    }

    /// Past the program's own text, which has this length, only what a run reaches: most of a library is never called.
    pub fn warnings(&self, own_length: usize) -> impl Iterator<Item = Warning> {
        let shown = self.0.iter().filter(move |((liberty, _), taken)| {
            *liberty >= Liberty::ArraySize || taken.place.range().end <= own_length
        });
        shown.map(|(&(liberty, _), &Taken { place, variable })| {
            let (what, mend) = liberty.explained();
            match variable {
                Some((x, declared)) => {
                    let message = format!(
                        "`{x}` is read before it is written, which the public compiler gives no meaning"
                    );
                    Warning::new(liberty, place, message, mend).note(declared, "it is declared here")
                }
                None => Warning::new(
                    liberty,
                    place,
                    format!("the public compiler refuses this or means something else by it: {what}"),
                    mend,
                ),
            }
        })
    }
}
