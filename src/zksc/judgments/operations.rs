//! The operations on monadic values that the figures name, for plain and composite values alike.

use super::{Repair, Setting, Stuck, Why};
use crate::zksc::syntax::{
    Access, Data, Domain, Element, Env, Expr, Function, Hat, List, Modulus, Name, Nat, Op, Type, Value,
};
use std::fmt::Display;
use std::sync::Arc;

/// `γ(x)`
#[inline]
pub(super) fn lookup<E>(gamma: &mut Env<E>, x: Name) -> Result<&mut E, Stuck> {
    gamma
        .get_mut(x)
        .ok_or_else(|| Stuck::new(Why::NoEquation, "γ(x) = v̂", format_args!("`{x}` is not bound")))
}

/// `x[y₁]…[yₙ] = l`
pub(super) fn l_value(l: &Expr) -> Result<(Name, Vec<Access<'_>>), Stuck> {
    l.path()
        .ok_or_else(|| Stuck::new(Why::NoEquation, "x[y₁]…[yₙ] = l", format_args!("`{l:.6}` is no L-value")))
}

#[cold]
fn is_not<E: Element + Display>(v: &Hat<E>, wanted: &str) -> Stuck {
    Stuck::new(Why::NoEquation, "v̂ has the form that its type gives it", format_args!("{v} is not {wanted}"))
}

/// `i ← î`
#[inline]
pub(super) fn number<E: Element + Display>(v: &E) -> Result<Option<Nat>, Stuck> {
    match v.hat() {
        Hat::Top => Ok(None),
        Hat::Nat(n) => Ok(Some(n.clone())),
        other => Err(is_not(other, "a number")),
    }
}

/// `guard(v̂ ≠ pure ff)`, and its like for `assert_zero`.
#[inline]
pub(super) fn guard(holds: bool, premise: &'static str, e: &Expr, v: &Value) -> Result<(), Stuck> {
    if holds {
        return Ok(());
    }
    let expected = if let Hat::Nat(_) = v.0 { ", not 0" } else { "" };
    let mut stuck = Stuck::new(Why::Assertion, premise, format_args!("`{e:.6}` is {v}{expected}"));
    stuck.0.asserted = Some(v.clone());
    Err(stuck)
}

/// `guard(v̂ ≠ pure ff)` for `require`.
pub(super) fn require<E: Element>(v: &E, why: &str) -> Result<E, Stuck> {
    if let Hat::Bool(false) = v.hat() {
        Err(Stuck::new(Why::Requirement, "v̂ ≠ pure ff", format_args!("a requirement fails: {why}")))
    } else {
        Ok(E::unit())
    }
}

/// `do { b ← v̂; pure ¬b }`
pub(super) fn not<E: Element + Display>(v: &Hat<E>) -> Result<Hat<E>, Stuck> {
    match v {
        Hat::Top => Ok(Hat::Top),
        Hat::Bool(b) => Ok(Hat::Bool(!b)),
        other => Err(is_not(other, "a boolean")),
    }
}

/// `do { v ← v̂; pure (v as t) }`. True is 1.
pub(super) fn convert<E: Element + Display>(v: &Hat<E>, t: &Data) -> Result<Hat<E>, Stuck> {
    match (v, t) {
        (Hat::Top, _) | (Hat::Bool(_), Data::Bool(_)) => Ok(v.clone()),
        (Hat::Bool(b), Data::Uint(_)) => Ok(Hat::Nat(Nat::Word(u64::from(*b)))),
        (Hat::Nat(n), Data::Uint(m)) => Ok(Hat::Nat(m.reduce(n))),
        (other, _) => Err(is_not(other, "what this cast takes")),
    }
}

/// `do { a ← â; pure |a| }`
pub(super) fn length<E: Element + Display>(a: &E) -> Result<E, Stuck> {
    match a.hat() {
        Hat::Top => Ok(E::top()),
        Hat::List(a) => Ok(E::nat(a.len().into())),
        other => Err(is_not(other, "a list")),
    }
}

/// `(v̂₁, …, v̂ₙ)` of a loop with this body, unless nothing will look at them.
pub(super) fn results<E: Element>(
    mut turns: impl Iterator<Item = Result<E, Stuck>>,
    body: &Expr,
) -> Result<List<E>, Stuck> {
    if body.is_dropped {
        turns.try_for_each(|v| v.map(drop))?;
    }
    turns.collect()
}

impl<'a> Setting<'a> {
    /// The number that a literal stands for.
    #[inline]
    pub(super) fn literal(&self, n: &Nat, q: &Type) -> Nat {
        q.data
            .modulus()
            .filter(|_| self.rules.has(Repair::Modulus))
            .map_or_else(|| n.clone(), |m| m.reduce(n))
    }

    /// `allpure(φ_d(k))`, and `allpuretop`.
    pub(super) fn get<E: Element>(&mut self, d: Domain, k: &str) -> Result<E, Stuck> {
        fn allpure<E: Element>(v: &Value, size: &mut usize) -> E {
            *size += 1;
            E::of(v.0.map(|v| allpure(v, size)))
        }
        let missing = || {
            Stuck::new(
                Why::MissingKey(d),
                "k ∈ dom φ_d",
                format!("the {} inputs have no key {k:?}", d.inputs()),
            )
        };
        let mut size = 0;
        let v = allpure(self.phi.of(d).get(k).ok_or_else(missing)?, &mut size);
        if size == 1 { Ok(v) } else { self.meter.make(size).map(|()| v) }
    }

    /// `do { v₁ ← v̂₁; v₂ ← v̂₂; pure (v₁ ⊕ v₂) }`
    #[inline]
    pub(super) fn binary<E: Element + Display>(
        &mut self,
        op: Op,
        n: &Modulus,
        v1: &Hat<E>,
        v2: &Hat<E>,
    ) -> Result<Hat<E>, Stuck> {
        match (op, v1, v2) {
            (_, Hat::Top, _) | (_, _, Hat::Top) => Ok(Hat::Top),
            (Op::And, Hat::Bool(b1), Hat::Bool(b2)) => Ok(Hat::Bool(b1 & b2)),
            (Op::Or, Hat::Bool(b1), Hat::Bool(b2)) => Ok(Hat::Bool(b1 | b2)),
            (Op::Xor, Hat::Bool(b1), Hat::Bool(b2)) => Ok(Hat::Bool(b1 ^ b2)),
            (Op::Eq, Hat::Nat(i1), Hat::Nat(i2)) => Ok(Hat::Bool(i1 == i2)),
            (Op::Ne, Hat::Nat(i1), Hat::Nat(i2)) => Ok(Hat::Bool(i1 != i2)),
            (Op::Lt, Hat::Nat(i1), Hat::Nat(i2)) => Ok(Hat::Bool(i1 < i2)),
            (Op::Le, Hat::Nat(i1), Hat::Nat(i2)) => Ok(Hat::Bool(i1 <= i2)),
            (Op::Gt, Hat::Nat(i1), Hat::Nat(i2)) => Ok(Hat::Bool(i1 > i2)),
            (Op::Ge, Hat::Nat(i1), Hat::Nat(i2)) => Ok(Hat::Bool(i1 >= i2)),
            (_, Hat::Nat(i1), Hat::Nat(i2)) => {
                self.meter.operate_on(i1.max(i2))?;
                if let (Op::ModDiv, Some(bound)) = (op, n.bound()) {
                    self.meter.invert(bound)?;
                }
                arithmetic(op, n, i1, i2).map(Hat::Nat)
            }
            _ => Err(is_not(v1, &format!("what `{op}` takes with {v2}"))),
        }
    }

    /// `i < |a|`. As printed, a bad index gives `⊤`.
    #[inline]
    fn position(&self, i: &Nat, length: usize) -> Result<Option<usize>, Stuck> {
        match i.index().filter(|&i| i < length) {
            None if self.rules.has(Repair::BoundsFailure) => Err(Stuck::new(
                Why::Error,
                "i < |a|",
                format_args!("the index is {i} and the length is {length}"),
            )),
            position => Ok(position),
        }
    }

    /// `do { a ← â; i ← î; aᵢ }`
    #[inline]
    pub(super) fn element<E: Element + Display>(&self, a: &E, i: Option<Nat>) -> Result<E, Stuck> {
        match (a.hat(), i) {
            (Hat::Top, _) | (_, None) => Ok(E::top()),
            (Hat::List(a), Some(i)) => Ok(self.position(&i, a.len())?.map_or_else(E::top, |i| a[i].clone())),
            (other, _) => Err(is_not(other, "a list")),
        }
    }

    /// `[x ↦ upd(â, î₁…îₙ, v̂)]γ`, and the same with `upd_C`.
    pub(super) fn assign<E: Element + Display>(
        &self,
        gamma: &mut Env<E>,
        x: Name,
        a: E,
        indices: &[Option<Nat>],
        v: E,
    ) -> Result<(), Stuck> {
        // Storing `â` first drops the variable's own copy, so that as a rule the list is changed in place.
        let slot = lookup(gamma, x)?;
        *slot = a;
        self.upd(slot, indices, v)
    }

    fn upd<E: Element + Display>(&self, a: &mut E, indices: &[Option<Nat>], v: E) -> Result<(), Stuck> {
        match (a.hat_mut(), indices) {
            (_, []) => *a = v,
            (Hat::Top, _) | (_, [None, ..]) => *a = E::top(),
            (Hat::List(elements), [Some(i1), rest @ ..]) => match self.position(i1, elements.len())? {
                Some(i1) => self.upd(&mut Arc::make_mut(elements)[i1], rest, v)?,
                None => *a = E::top(),
            },
            (other, _) => return Err(is_not(other, "a list")),
        }
        Ok(())
    }

    /// `pure (v̂₁, …, v̂ₙ)`
    pub(super) fn list<E: Element>(&mut self, values: Vec<E>) -> Result<E, Stuck> {
        self.meter.make(values.len())?;
        Ok(E::list(values))
    }

    /// The fields' values in the order of their names.
    pub(super) fn record<E: Element>(
        &mut self,
        fields: &[(Name, Expr)],
        mut values: Vec<E>,
    ) -> Result<E, Stuck> {
        if !fields.is_sorted_by_key(|(f, _)| *f) {
            let mut named: Vec<(Name, E)> = fields.iter().map(|(f, _)| *f).zip(values).collect();
            named.sort_by_key(|(f, _)| *f);
            values = named.into_iter().map(|(_, v)| v).collect();
        }
        self.list(values)
    }

    /// `do { a₁ ← â₁; a₂ ← â₂; pure (a₁a₂) }`, in the time of the shorter.
    pub(super) fn append<E: Element + Display>(&mut self, a1: &E, a2: &E) -> Result<E, Stuck> {
        let (a1, a2) = match (a1.hat(), a2.hat()) {
            (Hat::Top, _) | (_, Hat::Top) => return Ok(E::top()),
            (Hat::List(a1), Hat::List(a2)) => (a1, a2),
            (Hat::List(_), other) | (other, _) => return Err(is_not(other, "a list")),
        };
        // Each end of a vector is a chunk, which is copied.
        const CHUNK_STEPS: u64 = 16;
        self.meter.make(a1.len().min(a2.len())).and_then(|()| self.meter.work(CHUNK_STEPS))?;
        let mut joined = Arc::clone(if a1.len() < a2.len() { a2 } else { a1 });
        if a1.len() < a2.len() {
            a1.iter().rev().for_each(|v| Arc::make_mut(&mut joined).push_front(v.clone()));
        } else {
            a2.iter().for_each(|v| Arc::make_mut(&mut joined).push_back(v.clone()));
        }
        Ok(E::of(Hat::List(joined)))
    }

    /// `i₁, …, i₂ − 1`: the `n = max(0, i₂ − i₁)` values of a loop's variable.
    pub(super) fn range(
        &mut self,
        i1: &Nat,
        i2: &Nat,
        body: &Expr,
    ) -> Result<impl ExactSizeIterator<Item = Nat> + use<>, Stuck> {
        let n = i2.minus(i1).map_or(0, |n| n.index().unwrap_or(usize::MAX));
        if body.is_dropped { self.meter.admit(n) } else { self.meter.make(n) }?;
        let i1 = i1.clone();
        Ok((0..n).map(move |k| i1.plus(&k.into())))
    }

    /// `Φ(f)`, and the environment `((xᵢ, v̂ᵢ))` in which its body runs.
    pub(super) fn callee<E>(&mut self, f: Name, arguments: Vec<E>) -> Result<(&'a Function, Env<E>), Stuck> {
        let missing =
            || Stuck::new(Why::NoEquation, "Φ(f) = fn f(xᵢ : qᵢ) { e }", format!("there is no `{f}`"));
        let function = self.functions.get(&f).ok_or_else(missing)?;
        self.meter.call()?;
        Ok((function, function.parameters.iter().map(|(x, _)| *x).zip(arguments).collect()))
    }
}

fn arithmetic(op: Op, n: &Modulus, i1: &Nat, i2: &Nat) -> Result<Nat, Stuck> {
    let (result, trouble) = match op {
        Op::Add => return Ok(n.add(i1, i2)),
        Op::Mul => return Ok(n.mul(i1, i2)),
        Op::Sub => (
            n.sub(i1, i2),
            "is below zero, which the paper's unbounded `uint` cannot be, though today's compiler allows it",
        ),
        Op::Div => (i1.divided(i2).map(|(quotient, _)| quotient), "divides by zero"),
        Op::Rem => (i1.divided(i2).map(|(_, remainder)| remainder), "divides by zero"),
        Op::ModDiv => {
            (n.inverse(i2).map(|inverse| n.mul(i1, &inverse)), "divides by a number with no inverse")
        }
        _ => return Err(is_not(&Hat::<Value>::Nat(i1.clone()), "a boolean")),
    };
    result
        .ok_or_else(|| Stuck::new(Why::Error, "v₁ ⊕ v₂ is defined", format_args!("{i1} {op} {i2} {trouble}")))
}
