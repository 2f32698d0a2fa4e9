//! The `N` of `uint[N]`, and arithmetic modulo it.

use super::Nat;
use crate::limits;
use crate::refusal::{Cause, Refusal};
use num_bigint::BigUint;
use serde::{Deserialize, Serialize};
use std::fmt;

/// The `N` of `uint[N]` and `bool[N]`: at least 2, or none for the unbounded `uint` and the plain `bool`.
///
/// ```
/// use refsem::zksc::syntax::{Modulus, Nat};
///
/// let n = Modulus::new(Nat::new(7))?;
/// assert_eq!(n.mul(&Nat::new(3), &Nat::new(5)), Nat::ONE);
/// # Ok::<(), refsem::Refusal>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(try_from = "Option<Nat>", into = "Option<Nat>")]
pub struct Modulus(Option<Nat>);

impl Modulus {
    /// None.
    pub const UNBOUNDED: Modulus = Modulus(None);

    /// # Errors
    /// If `n` is below 2, or past the limit on a modulus.
    pub fn new(n: Nat) -> Result<Modulus, Refusal> {
        limits::check_modulus(n.bits()).map_err(|why| Refusal::unplaced(Cause::Limit, why))?;
        if n > Nat::ONE {
            Ok(Modulus(Some(n)))
        } else {
            Err(Refusal::unplaced(Cause::Syntax, "a modulus is at least 2"))
        }
    }

    /// For a number that is known to be at least 2.
    pub(crate) fn word(n: u64) -> Modulus {
        Modulus(Some(Nat::Word(n.max(2))))
    }

    /// `N`, if there is one.
    pub fn bound(&self) -> Option<&Nat> {
        self.0.as_ref()
    }

    pub(crate) fn contains(&self, n: &Nat) -> bool {
        self.bound().is_none_or(|bound| n < bound)
    }

    /// `n mod N`
    #[inline]
    pub fn reduce(&self, n: &Nat) -> Nat {
        let remainder = self.bound().filter(|&bound| n >= bound).and_then(|bound| n.divided(bound));
        remainder.map_or_else(|| n.clone(), |(_, remainder)| remainder)
    }

    /// `a + b mod N`
    #[inline]
    pub fn add(&self, a: &Nat, b: &Nat) -> Nat {
        self.reduce(&a.plus(b))
    }

    /// `a − b mod N`, or `None` if it is unbounded and below zero.
    #[inline]
    pub fn sub(&self, a: &Nat, b: &Nat) -> Option<Nat> {
        let Some(bound) = self.bound() else { return a.minus(b) };
        Some(self.add(a, &bound.minus(&self.reduce(b))?))
    }

    /// `a × b mod N`
    #[inline]
    pub fn mul(&self, a: &Nat, b: &Nat) -> Nat {
        match (a, b, self.bound()) {
            (Nat::Word(a), Nat::Word(b), Some(Nat::Word(n))) => {
                (u128::from(*a) * u128::from(*b) % u128::from(*n)).into()
            }
            _ => self.reduce(&a.times(b)),
        }
    }

    /// `N − 1`, which negates.
    pub(crate) fn minus_one(&self) -> Nat {
        self.sub(&Nat::ZERO, &Nat::ONE).unwrap_or(Nat::ZERO)
    }

    pub(crate) fn inverse(&self, a: &Nat) -> Option<Nat> {
        if let (&Nat::Word(a), &Nat::Word(n)) = (a, self.bound()?) {
            let euclid = num_integer::Integer::extended_gcd(&i128::from(a), &i128::from(n));
            return (euclid.gcd == 1).then(|| Nat::Word(euclid.x.rem_euclid(n.into()) as u64));
        }
        a.big().modinv(&self.bound()?.big()).map(Nat::from)
    }

    pub(crate) fn is_prime(&self) -> bool {
        self.bound().is_some_and(is_prime)
    }

    /// Just then are 0 and 1 the only solutions of `b(b − 1) = 0`.
    pub(crate) fn is_prime_power(&self) -> bool {
        let Some(bound) = self.bound() else { return false };
        if is_prime(bound) {
            return true;
        }
        let n = bound.big();
        // The least divisor is a prime. With none that is small, no exponent is large.
        const SMALL_BITS: u32 = 10;
        let exponents = 2..=bound.bits() as u32 / SMALL_BITS;
        match (2..1u32 << SMALL_BITS).find(|&p| &*n % p == BigUint::ZERO) {
            Some(p) => BigUint::from(p).modpow(&bound.bits().into(), &n) == BigUint::ZERO,
            None => exponents.rev().any(|k| {
                let root = n.nth_root(k);
                root.pow(k) == *n && is_prime(&root.into())
            }),
        }
    }
}

/// Exact for a word, and by Baillie-PSW above. The last answer is kept, since each wire asks again.
fn is_prime(n: &Nat) -> bool {
    thread_local!(static LAST_PRIME: std::cell::RefCell<Nat> = const { std::cell::RefCell::new(Nat::Word(2)) });
    LAST_PRIME.with_borrow_mut(|last| match n {
        Nat::Word(n) => num_prime::nt_funcs::is_prime64(*n),
        Nat::Big(_) if n == last => true,
        Nat::Big(big) if (2..1000u32).any(|p| &**big % p == BigUint::ZERO) => false,
        Nat::Big(big) => {
            let test = Some(num_prime::PrimalityTestConfig::bpsw());
            num_prime::nt_funcs::is_prime(&**big, test).probably().then(|| *last = n.clone()).is_some()
        }
    })
}

impl fmt::Display for Modulus {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self.bound() {
            Some(n) => n.fmt(f),
            None => f.write_str("inf"),
        }
    }
}

impl std::str::FromStr for Modulus {
    type Err = String;

    fn from_str(text: &str) -> Result<Modulus, String> {
        Modulus::new(text.parse()?).map_err(|refusal| refusal.to_string())
    }
}

impl TryFrom<Option<Nat>> for Modulus {
    type Error = Refusal;

    fn try_from(n: Option<Nat>) -> Result<Modulus, Refusal> {
        n.map_or(Ok(Modulus::UNBOUNDED), Modulus::new)
    }
}

impl From<Modulus> for Option<Nat> {
    fn from(modulus: Modulus) -> Option<Nat> {
        modulus.0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn modulus(text: &str) -> Modulus {
        Modulus::new(text.parse().unwrap()).unwrap()
    }

    /// Every semantics calls this arithmetic, so a fault in it would cancel out. The answers are Python's.
    #[test]
    fn arithmetic_is_right_on_both_sides_of_a_word() {
        for row in include_str!("../../../spec/tests/arithmetic.txt").lines().skip(1) {
            let [n, a, b, sum, difference, product, inverse] = row.split(' ').collect::<Vec<_>>()[..] else {
                panic!("{row}")
            };
            let (n, a, b) = (modulus(n), a.parse().unwrap(), b.parse().unwrap());
            let got = [Some(n.add(&a, &b)), n.sub(&a, &b), Some(n.mul(&a, &b)), n.inverse(&a)];
            assert_eq!(got, [sum, difference, product, inverse].map(|text| text.parse().ok()), "{row}");
        }
    }

    #[test]
    fn prime_powers_are_the_moduli_with_only_two_idempotents() {
        for n in 2..300 {
            let idempotents = (0..n).filter(|b| b * b % n == *b).count();
            assert_eq!(Modulus::word(n).is_prime_power(), idempotents == 2, "{n}");
        }
        assert!(modulus("0x7fffffffffffffffffffffffffffffff").is_prime());
        assert!(modulus("0x10000000000000000").is_prime_power());
        assert!(!modulus("0x10000000000000001").is_prime_power());
        assert!(
            Modulus::word(1031 * 1031 * 1031).is_prime_power()
                && !Modulus::word(1031 * 1033).is_prime_power()
        );
    }
}
