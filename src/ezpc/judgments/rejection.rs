//! Why typing rejects a program, and how that is told to its author.

use super::Rule::{self, *};
use super::Rules;
use super::bounds::{self, IndexSite};
use super::choosers::inference;
use crate::ezpc::syntax::source::Program;
use crate::ezpc::syntax::{Base, Label, Name, Operator, Type, Width};
use crate::refusal::{Cause, Refusal, Span};

/// A premise of a typing rule fails.
#[derive(Clone, Debug)]
pub(crate) struct Rejection {
    pub rule: Rule,
    /// As spec/ writes it.
    pub premise: &'static str,
    pub span: Span,
    pub fault: Fault,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Fault {
    Unbound(Name),
    InScope(Name),
    Mismatch {
        found: Type,
        needed: Type,
    },
    /// As `Mismatch`, of an index.
    Index {
        found: Type,
        needed: Type,
    },
    NotScalar(Type),
    NotArray(Name, Type),
    NotSecret(Type),
    /// The conclusion has no such label.
    NoSuchLabel(Label),
    InputInBranch {
        guard: Span,
    },
    CounterWritten(Name),
    Operands(Operator, Base, Base),
    OutOfBounds {
        site: IndexSite,
        array: Name,
        length: u32,
    },
}

impl Rejection {
    /// `written` is the program as its author labelled it, and `labelled` the one that typing saw.
    pub fn explain(self, written: &Program, labelled: &Program, rules: Rules, width: Width) -> Refusal {
        let cause = Cause::Typing { rule: self.rule.name(), premise: self.premise };
        let refuse = |message: String| Refusal::new(cause, self.span, message);
        let with_chain = |mut refusal: Refusal, secret: Span| {
            refusal.0.notes = inference::why_secret(written, rules, secret);
            refusal
        };
        match self.fault {
            Fault::Unbound(x) => refuse(format!("`{x}` is not declared here")),
            Fault::InScope(x) => {
                refuse(format!("`{x}` is already declared")).help("a name cannot be shadowed: choose another")
            }
            Fault::Mismatch { found, needed } | Fault::Index { found, needed }
                if found.shape() != needed.shape() =>
            {
                let refusal = refuse(format!("expected a `{}`, found a `{}`", needed.shape(), found.shape()));
                let is_arithmetic = matches!(self.rule, S_PADD | S_SADD | S_PMULT | S_SMULT | S_PGT | S_SGT);
                match is_arithmetic && !Base::FIGURES.contains(&found.base) {
                    true => refusal
                        .help("`+`, `*` and `>` are for `uint`: other integers have `add`, `mul` and `gt`"),
                    false => refusal,
                }
            }
            Fault::Index { .. } => with_chain(
                refuse("an index must be public, but this is secret".to_owned())
                    .help("to look up by a secret, loop over the array and choose with `cond`"),
                self.span,
            ),
            Fault::Mismatch { needed, .. } if needed.label == Label::Public => {
                let (place, help) = self.public_place();
                with_chain(
                    refuse(format!("{place} must be public, but this is secret")).help(help),
                    self.span,
                )
            }
            Fault::Mismatch { found, needed } => refuse(format!("expected a `{needed}`, found a `{found}`")),
            Fault::NotScalar(ty) => {
                refuse(format!("expected a `uint` or a `bool`, found a whole `{}`", ty.shape()))
                    .help("arrays are read, written and output one element at a time")
            }
            Fault::NotArray(x, ty) => refuse(format!("`{x}` is a `{}`, not an array", ty.shape())),
            Fault::NotSecret(ty) => refuse(format!("expected a secret, found a `{ty}`")),
            Fault::NoSuchLabel(label) => refuse(format!("no rule gives this the label {label}")),
            Fault::InputInBranch { guard } => {
                let refusal = refuse("a branch of a secret `cond` reads an input".to_owned());
                with_chain(
                    refusal.help("a circuit evaluates both branches: read the input into a variable first"),
                    guard,
                )
            }
            Fault::Operands(op, sigma1, sigma2) => {
                refuse(format!("`{op}` does not take a `{sigma1}` and a `{sigma2}`"))
            }
            Fault::CounterWritten(x) => refuse(format!("the loop's counter `{x}` is assigned to")),
            Fault::OutOfBounds { site, array, length } => {
                let reached = bounds::first_at_least(labelled, width, site, length.into());
                let (index, counters) = reached.unwrap_or_default();
                let iteration: Vec<String> = counters.iter().map(|(x, n)| format!("{x} = {n}")).collect();
                let when = if iteration.is_empty() {
                    String::new()
                } else {
                    format!(" when {}", iteration.join(", "))
                };
                let refusal =
                    refuse(format!("the index is {index}{when}, but the length of `{array}` is {length}"));
                match index.checked_sub(1).filter(|_| index == u64::from(length) && !counters.is_empty()) {
                    Some(last) => {
                        refusal.help(format!("a range includes its end: the indices are `0...{last}`"))
                    }
                    None => refusal,
                }
            }
        }
    }

    fn public_place(&self) -> (&'static str, &'static str) {
        match self.rule {
            C_IF => ("the guard of an `if`", "`cond(guard, a, b)` chooses by a secret"),
            C_VASSGN | C_AWRITE => {
                ("a value for an `@P` variable", "without its `@P`, the variable's label is inferred")
            }
            _ => ("an operand of a public operator", "without its `@P`, the operator's label is inferred"),
        }
    }
}
