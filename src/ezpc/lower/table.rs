//! What another compiler has, and what it defines.

use super::function::{Outcome, Scalar};
use super::survey::{Role, Survey};
use crate::ezpc::syntax::source::{Expr, ExprForm};
use crate::ezpc::syntax::{Base, Operator, Signature, Width};
use crate::named::named_enum;
use crate::refusal::{Cause, Refusal, Span};
use serde::{Deserialize, Serialize};

named_enum! {
    "effect",
    /// What a compiler does about a [`Hazard`].
    ///
    /// The [module](super) has an example.
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    #[non_exhaustive]
    pub enum Effect {
        /// As the calculus does: a result wraps, `a / 0` is 0, `a % 0` is `a`, and a wide shift loses every bit.
        Wraps = "wraps",
        /// The function must fail.
        Traps = "traps",
        /// Anything may happen.
        Undefined = "undefined",
    }
}

named_enum! {
    "hazard",
    /// An operation on which languages differ.
    ///
    /// The [module](super) has an example.
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    #[non_exhaustive]
    pub enum Hazard {
        /// The result of `add`, `sub`, `mul`, `div` or `pow` does not fit its type.
        Overflow = "overflow",
        /// Of `div` or `rem`.
        ZeroDivisor = "zero-divisor",
        /// A count from the width up to 127.
        WideShift = "wide-shift",
        /// `shl` or `cast` changes a number by wrapping it. This is defined unless an overflow is undefined.
        LostBits = "lost-bits",
        /// The least number `rem` -1. This is defined only where an overflow wraps.
        OverflowingRemainder = "overflowing-remainder",
        /// A count that is negative, or above 127. This is defined only where a wide shift wraps.
        WildShift = "wild-shift",
        /// Of `pow`. This is defined only where a zero divisor is.
        NegativeExponent = "negative-exponent",
        /// An index past the end, which a well-typed case has only in a branch that is not taken.
        BadIndex = "bad-index",
    }
}

/// The types and operators of another language, and what it does where languages differ. The default is the
/// calculus at the usual widths. As JSON, it may leave out any key.
///
/// The [module](super) has an example.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Table {
    /// The widths of its unsigned integers.
    pub unsigned: Vec<Width>,
    /// Those of its signed ones. With `exact_bits`, these also stand in for unsigned ones that it lacks.
    pub signed: Vec<Width>,
    /// Its operators on integers. `ushr` is `shr` of an unsigned number.
    pub operators: Vec<Operator>,
    /// Its operators on booleans, of `and`, `or` and `xor`.
    pub connectives: Vec<Operator>,
    /// Those operators whose second operand must be a literal.
    pub literal_operand: Vec<Operator>,
    /// See [`Hazard::Overflow`].
    pub overflow: Effect,
    /// See [`Hazard::ZeroDivisor`].
    pub zero_divisor: Effect,
    /// See [`Hazard::WideShift`].
    pub wide_shift: Effect,
    /// Whether it runs both sides of a branch, so that the one not taken must be harmless too.
    pub runs_both_branches: bool,
    /// If set, operators other than `add`, `sub` and `mul` are defined only on signed numbers of this many bits.
    pub exact_bits: Option<Width>,
    /// [Uses](super::Function::uses) to leave out, such as those of a known fault.
    pub avoid: Vec<String>,
}

impl Default for Table {
    fn default() -> Table {
        Table {
            unsigned: [8, 16, 32, 64].map(Width::clamped).into(),
            signed: vec![Width::HALF_WORD, Width::WORD],
            operators: Operator::ALL.into(),
            connectives: vec![Operator::And, Operator::Or, Operator::Xor],
            literal_operand: Vec::new(),
            overflow: Effect::Wraps,
            zero_divisor: Effect::Wraps,
            wide_shift: Effect::Wraps,
            runs_both_branches: false,
            exact_bits: None,
            avoid: Vec::new(),
        }
    }
}

/// The two right shifts of an unsigned number are one.
pub(super) fn plain(op: Operator, operand: Base) -> Operator {
    if op == Operator::Ushr && !operand.is_signed() { Operator::Shr } else { op }
}

pub(super) fn lacking(span: Span, what: &str) -> Refusal {
    Refusal::new(Cause::Types, span, format!("the other language has no {what}"))
}

impl Table {
    /// The type that stands for `σ`, where `uint` has this width.
    pub(crate) fn scalar(&self, base: Base, width: Width) -> Result<Scalar, String> {
        let bits = base.width(width);
        match base {
            Base::Bool => Ok(Scalar::Bool),
            _ if !base.is_signed() && self.unsigned.contains(&bits) => Ok(Scalar::Unsigned(bits)),
            _ if (base.is_signed() || self.exact_bits.is_some()) && self.signed.contains(&bits) => {
                Ok(Scalar::Signed(bits))
            }
            _ => Err(format!("{}signed integer of {bits}", if base.is_signed() { "" } else { "un" })),
        }
    }

    pub(crate) fn has_operator(&self, op: Operator, operand: Base) -> bool {
        match operand {
            Base::Bool => self.connectives.contains(&op),
            _ => self.operators.contains(&plain(op, operand)),
        }
    }

    pub(crate) fn needs_literal(&self, op: Operator, operand: Base) -> bool {
        self.literal_operand.contains(&plain(op, operand))
    }

    /// What keeps the expression itself from being written in the language.
    pub(crate) fn lacks(&self, e: &Expr, survey: &Survey) -> Option<String> {
        let Some((op, e1, e2)) = e.operation() else {
            return self.scalar(survey[e].base(), survey.width).err();
        };
        match survey[e1].base() {
            base if !self.has_operator(op, base) => Some(format!("`{op}` of `{base}`")),
            base if self.needs_literal(op, base) && !matches!(e2.form, ExprForm::Const(_)) => {
                Some(format!("`{op}` by anything but a literal"))
            }
            _ => self.scalar(survey[e].base(), survey.width).err(),
        }
    }

    pub(crate) fn effect(&self, hazard: Hazard) -> Effect {
        let only_if = |is_defined: bool| if is_defined { Effect::Wraps } else { Effect::Undefined };
        match hazard {
            Hazard::Overflow => self.overflow,
            Hazard::ZeroDivisor => self.zero_divisor,
            Hazard::WideShift => self.wide_shift,
            Hazard::LostBits => only_if(self.overflow != Effect::Undefined),
            Hazard::OverflowingRemainder => only_if(self.overflow == Effect::Wraps),
            Hazard::WildShift => only_if(self.wide_shift == Effect::Wraps),
            Hazard::NegativeExponent => only_if(self.zero_divisor == Effect::Wraps),
            Hazard::BadIndex => Effect::Traps,
        }
    }

    /// Whether a number may be an operand of an operator that is not a ring's.
    pub(crate) fn is_exact(&self, n: i128) -> bool {
        self.exact_bits.is_none_or(|width| matches!(n >> (width.bits() - 1), 0 | -1))
    }

    /// What the expression itself does to the function.
    pub(crate) fn outcome(&self, e: &Expr, survey: &Survey) -> Outcome {
        let site = &survey[e];
        let is_ring = |op| matches!(op, Operator::Add | Operator::Sub | Operator::Mul);
        if let Some((op, e1, e2)) = e.operation().filter(|&(op, ..)| !is_ring(op)) {
            let operands = [e1, if op.signature() == Signature::Cast { e1 } else { e2 }];
            if !operands.iter().flat_map(|&e| survey[e].range).all(|c| self.is_exact(c.number())) {
                return Outcome::Undefined(format!("a large operand of `{op}`"));
            }
        }
        let mut outcome = Outcome::Returns;
        for &(hazard, is_taken) in &site.hazards {
            // A compiler may refuse a constant index wherever it stands.
            let is_evident = hazard == Hazard::BadIndex && !site.secret;
            match (self.effect(hazard), is_taken) {
                (Effect::Wraps, _) => {}
                (Effect::Traps, true) => outcome = Outcome::Traps(hazard),
                (Effect::Traps, false) if !self.runs_both_branches && !is_evident => {}
                _ => return Outcome::Undefined(hazard.to_string()),
            }
        }
        outcome
    }

    /// That of the whole case: the first trap, unless anything is undefined.
    pub(crate) fn outcome_of_all(&self, survey: &Survey) -> Outcome {
        survey.expressions().fold(Outcome::Returns, |so_far, e| match (so_far, self.outcome(e, survey)) {
            (Outcome::Returns, next) | (Outcome::Traps(_), next @ Outcome::Undefined(_)) => next,
            (so_far, _) => so_far,
        })
    }

    /// Whether `avoid` may name it.
    pub(crate) fn is_use(name: &str) -> bool {
        let plain = ["signed-", "bool-", "untaken-"].iter().find_map(|kind| name.strip_prefix(kind));
        let plain = plain.unwrap_or(name);
        let others =
            ["select", "secret-select", "secret-if", "secret-index", "literal", "folding", "widening"];
        plain.parse::<Operator>().is_ok() || plain.parse::<Hazard>().is_ok() || others.contains(&plain)
    }

    /// What the expression itself uses. An entry of `avoid` may join several of these with `+`.
    pub(crate) fn uses(&self, e: &Expr, survey: &Survey) -> Vec<String> {
        let site = &survey[e];
        let hazards = site.hazards.iter().filter(|&&(hazard, _)| self.effect(hazard) != Effect::Wraps);
        let mut uses: Vec<String> = hazards
            .map(|(hazard, is_taken)| format!("{}{hazard}", if *is_taken { "" } else { "untaken-" }))
            .collect();
        uses.extend(
            site.role
                .filter(|_| site.secret)
                .map(|role| if role == Role::Guard { "secret-if" } else { "secret-index" }.to_owned()),
        );
        if let ExprForm::Cond(guard, ..) = &e.form {
            uses.push(if survey[&**guard].secret { "secret-select" } else { "select" }.to_owned());
        }
        if let Some((op, e1, e2)) = e.operation() {
            let (base, bits) = (survey[e1].base(), |base: Base| base.width(survey.width));
            let kind = match base {
                Base::Bool => "bool-",
                _ if base.is_signed() => "signed-",
                _ => "",
            };
            let name = match op {
                Operator::Cast if bits(site.base()) > bits(base) => "widening",
                _ => plain(op, base).name(),
            };
            uses.push(format!("{kind}{name}"));
            let is_literal = |e: &Expr| matches!(e.form, ExprForm::Const(_));
            if !site.secret {
                uses.push("folding".to_owned());
            } else if op != Operator::Cast && (is_literal(e1) || is_literal(e2)) {
                uses.push("literal".to_owned());
            }
        }
        uses
    }

    pub(crate) fn avoids(&self, e: &Expr, survey: &Survey) -> bool {
        !self.avoid.is_empty() && {
            let uses = self.uses(e, survey);
            self.avoid.iter().any(|entry| entry.split('+').all(|name| uses.iter().any(|own| own == name)))
        }
    }
}
