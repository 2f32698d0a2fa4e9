//! Values at run time (Figures 2 and 9).

use super::{Const, Shape};
use serde::{Deserialize, Serialize};
use std::fmt;
use std::rc::Rc;

/// A value at run time: `v` when `W` is a constant, and `ṽ` when it is a constant or a wire.
///
/// ```
/// use refsem::ezpc::syntax::{Const, Value};
///
/// let v: Value<Const> = [Const::Uint(1), Const::Uint(2)].into_iter().collect();
/// assert_eq!(v.to_string(), "[1, 2]");
/// assert_eq!(v.elements().len(), 2);
/// ```
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Value<W> {
    /// What a 64-bit loop's counter holds after its iteration for the largest `uint`. Counters do not
    /// wrap, and nothing but the loop's own test reads this value.
    #[serde(rename = "18446744073709551616")]
    TwoTo64,
    /// `c`, or `w̃`.
    #[serde(untagged)]
    Base(W),
    /// `[cᵢ]ₙ`, or `[w̃ᵢ]ₙ`.
    #[serde(untagged)]
    Array(Rc<Vec<W>>),
}

impl<W: From<Const>> Value<W> {
    pub(crate) fn counter(n: u128) -> Self {
        u64::try_from(n).map_or(Value::TwoTo64, |n| Value::Base(Const::Uint(n).into()))
    }
}

impl<W> Value<W> {
    /// A value of type `ψ`, with each base value made by `element`.
    pub(crate) fn of_shape(shape: Shape, mut element: impl FnMut() -> W) -> Self {
        match shape.length {
            None => Value::Base(element()),
            Some(n) => (0..n).map(|_| element()).collect(),
        }
    }

    /// `[wᵢ]ₙ`, in no more memory than it needs.
    pub(crate) fn try_array<E>(elements: impl ExactSizeIterator<Item = Result<W, E>>) -> Result<Self, E> {
        let mut ws = Vec::with_capacity(elements.len());
        for w in elements {
            ws.push(w?);
        }
        Ok(Value::Array(Rc::new(ws)))
    }

    /// The base values in this value.
    pub fn elements(&self) -> &[W] {
        match self {
            Value::TwoTo64 => &[],
            Value::Base(w) => std::slice::from_ref(w),
            Value::Array(ws) => ws,
        }
    }

    pub(crate) fn elements_mut(&mut self) -> &mut [W]
    where
        W: Clone,
    {
        match self {
            Value::TwoTo64 => &mut [],
            Value::Base(w) => std::slice::from_mut(w),
            Value::Array(ws) => Rc::make_mut(ws).as_mut_slice(),
        }
    }

    pub(crate) fn try_map<U, E>(&self, mut f: impl FnMut(&W) -> Result<U, E>) -> Result<Value<U>, E> {
        Ok(match self {
            Value::TwoTo64 => Value::TwoTo64,
            Value::Base(w) => Value::Base(f(w)?),
            Value::Array(ws) => Value::try_array(ws.iter().map(f))?,
        })
    }

    pub(crate) fn map<U>(&self, mut f: impl FnMut(&W) -> U) -> Value<U> {
        let Ok(mapped) = self.try_map(|w| Ok::<U, std::convert::Infallible>(f(w)));
        mapped
    }
}

/// An array.
impl<W> FromIterator<W> for Value<W> {
    fn from_iter<I: IntoIterator<Item = W>>(elements: I) -> Self {
        Value::Array(Rc::new(elements.into_iter().collect()))
    }
}

/// For messages: a long array is cut short.
impl<W: fmt::Display> fmt::Display for Value<W> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        const SHOWN: usize = 8;
        match self {
            Value::TwoTo64 => (1u128 << 64).fmt(f),
            Value::Base(w) => w.fmt(f),
            Value::Array(ws) => {
                let shown: Vec<String> = ws.iter().take(SHOWN).map(W::to_string).collect();
                write!(f, "[{}{}]", shown.join(", "), if ws.len() > SHOWN { ", …" } else { "" })
            }
        }
    }
}
