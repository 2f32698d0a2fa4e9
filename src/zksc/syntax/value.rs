//! Monadic values `v̂`, composite values `(v̂, ĉ)` and streams (Figures 5 and 8).

use super::circuit::NodeId;
use super::{Domain, List, Nat};
use serde::de::{Error, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use std::fmt;
use std::marker::PhantomData;
use std::sync::Arc;

/// `M V`: a value that may be unknown, over the elements `E` that its lists have.
///
/// [`Value`] has an example.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Hat<E: Clone> {
    /// `⊤`: unknown.
    Top,
    /// `()`
    Unit,
    /// A number.
    Nat(Nat),
    /// A boolean.
    Bool(bool),
    /// A list, or the fields of a record in the order of their names.
    List(Arc<List<E>>),
}

/// `v̂`: a value as one domain sees it. `Display` cuts a long list short, and JSON does not.
///
/// ```
/// use refsem::zksc::syntax::{Hat, Nat, Value};
///
/// let v: Value = [Nat::new(1).into(), Value(Hat::Top)].into_iter().collect();
/// assert_eq!(v.to_string(), "[1, ⊤]");
/// ```
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Value(pub Hat<Value>);

/// `(v̂, ĉ)`: what compilation knows of a value, and its node of the circuit if it has one.
///
/// It is a part of what [`compile`](crate::zksc::judgments::compile) gives, which has an example.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Composite(pub Hat<Composite>, pub Option<NodeId>);

/// What an environment holds: [`Value`] or [`Composite`].
pub(crate) trait Element: Clone + PartialEq {
    /// `v̂`, or `(v̂, ⊤)`.
    fn of(v: Hat<Self>) -> Self;

    fn hat(&self) -> &Hat<Self>;

    fn hat_mut(&mut self) -> &mut Hat<Self>;

    /// Takes from `room` the values that it has when it is written out, or is `None`. Lists share their parts,
    /// so there may be far more of those than it took to make.
    fn within(&self, room: usize) -> Option<usize> {
        self.hat().elements().try_fold(room.checked_sub(1)?, |room, part| part.within(room))
    }

    fn top() -> Self {
        Self::of(Hat::Top)
    }

    fn unit() -> Self {
        Self::of(Hat::Unit)
    }

    fn nat(n: Nat) -> Self {
        Self::of(Hat::Nat(n))
    }

    fn list(elements: impl IntoIterator<Item = Self>) -> Self {
        Self::of(Hat::List(Arc::new(elements.into_iter().collect())))
    }
}

macro_rules! element {
    ($type:ident $(, $no_circuit:expr)?) => {
        impl Element for $type {
            fn of(v: Hat<Self>) -> Self {
                $type(v $(, $no_circuit)?)
            }

            fn hat(&self) -> &Hat<Self> {
                &self.0
            }

            fn hat_mut(&mut self) -> &mut Hat<Self> {
                &mut self.0
            }
        }
    };
}
element!(Value);
element!(Composite, None);

impl From<Nat> for Value {
    fn from(n: Nat) -> Value {
        Value::nat(n)
    }
}

impl From<bool> for Value {
    fn from(b: bool) -> Value {
        Value(Hat::Bool(b))
    }
}

/// A list.
impl FromIterator<Value> for Value {
    fn from_iter<I: IntoIterator<Item = Value>>(elements: I) -> Value {
        Value::list(elements)
    }
}

impl<E: Clone> Hat<E> {
    /// The same value, with each element of a list changed.
    pub(crate) fn map<F: Element>(&self, change: impl FnMut(&E) -> F) -> Hat<F> {
        match self {
            Hat::Top => Hat::Top,
            Hat::Unit => Hat::Unit,
            Hat::Nat(n) => Hat::Nat(n.clone()),
            Hat::Bool(b) => Hat::Bool(*b),
            Hat::List(elements) => Hat::List(Arc::new(elements.iter().map(change).collect())),
        }
    }

    /// `n` or `|b|`: what stands for it in a circuit. True is 0.
    pub(crate) fn encoded(&self) -> Option<Nat> {
        match self {
            Hat::Nat(n) => Some(n.clone()),
            Hat::Bool(b) => Some(Nat::Word(u64::from(!b))),
            Hat::Top | Hat::Unit | Hat::List(_) => None,
        }
    }

    pub(crate) fn is_top(&self) -> bool {
        matches!(self, Hat::Top)
    }

    /// Those of a list, or none.
    pub fn elements(&self) -> impl Iterator<Item = &E> {
        (if let Hat::List(elements) = self { Some(elements.iter()) } else { None }).into_iter().flatten()
    }
}

/// One thing for each of Verifier and Prover, such as the streams `o` of what they put into the circuit.
///
/// [`accepts`](crate::zksc::judgments::accepts) has an example.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Streams<T> {
    /// Verifier's.
    pub verifier: T,
    /// Prover's.
    pub prover: T,
}

impl<T> Streams<T> {
    pub(crate) fn each(mut make: impl FnMut(Domain) -> T) -> Self {
        Streams { verifier: make(Domain::Verifier), prover: make(Domain::Prover) }
    }
}

/// `@public` has no stream, and gives Verifier's.
#[doc(hidden)]
impl<T> std::ops::Index<Domain> for Streams<T> {
    type Output = T;

    fn index(&self, d: Domain) -> &T {
        if d == Domain::Prover { &self.prover } else { &self.verifier }
    }
}

#[doc(hidden)]
impl<T> std::ops::IndexMut<Domain> for Streams<T> {
    fn index_mut(&mut self, d: Domain) -> &mut T {
        if d == Domain::Prover { &mut self.prover } else { &mut self.verifier }
    }
}

/// Of a long list, or a deep one, it shows the start.
impl<E: Element + fmt::Display> fmt::Display for Hat<E> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        const LONGEST: usize = 8;
        match self {
            Hat::Top => f.write_str("⊤"),
            Hat::Unit => f.write_str("()"),
            Hat::Nat(n) => write!(f, "{n}"),
            Hat::Bool(b) => write!(f, "{b}"),
            Hat::List(elements) => {
                if f.alternate() {
                    let mut parts = elements.iter().enumerate();
                    f.write_str("[")?;
                    parts.try_for_each(|(at, v)| write!(f, "{}{v:#}", if at == 0 { "" } else { ", " }))?;
                    return f.write_str("]");
                }
                // The precision is how many elements to show, and it halves at each level.
                let shown = f.precision().unwrap_or(LONGEST);
                let mut parts: Vec<String> =
                    elements.iter().take(shown).map(|v| format!("{v:.*}", shown / 2)).collect();
                parts.extend((elements.len() > shown).then(|| format!("… {} in all", elements.len())));
                write!(f, "[{}]", parts.join(", "))
            }
        }
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl fmt::Display for Composite {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self.1 {
            Some(c) => write!(f, "({}, {c})", self.0),
            None => self.0.fmt(f),
        }
    }
}

impl<E: Clone + Serialize> Serialize for Hat<E> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Hat::Top => serializer.serialize_unit(),
            Hat::Unit => serializer.serialize_str("()"),
            Hat::Nat(n) => n.serialize(serializer),
            Hat::Bool(b) => serializer.serialize_bool(*b),
            Hat::List(elements) => serializer.collect_seq(elements.iter()),
        }
    }
}

impl<'de, E: Element + Deserialize<'de>> Deserialize<'de> for Hat<E> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(HatVisitor(PhantomData))
    }
}

struct HatVisitor<E>(PhantomData<E>);

impl<'de, E: Element + Deserialize<'de>> Visitor<'de> for HatVisitor<E> {
    type Value = Hat<E>;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("null, \"()\", a number in a string, a boolean or a list")
    }

    fn visit_unit<F: Error>(self) -> Result<Hat<E>, F> {
        Ok(Hat::Top)
    }

    fn visit_bool<F: Error>(self, b: bool) -> Result<Hat<E>, F> {
        Ok(Hat::Bool(b))
    }

    fn visit_str<F: Error>(self, text: &str) -> Result<Hat<E>, F> {
        if text == "()" { Ok(Hat::Unit) } else { text.parse().map(Hat::Nat).map_err(F::custom) }
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut elements: A) -> Result<Hat<E>, A::Error> {
        let elements = std::iter::from_fn(|| elements.next_element::<E>().transpose());
        Ok(Hat::List(Arc::new(elements.collect::<Result<_, _>>()?)))
    }
}
