//! `E_m` and `D_m`: splitting a constant between two parties, and putting it together again.

use super::syntax::circuit::Shares;
use super::syntax::{Base, Const, Op, Sharing, Width};
use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{Rng, SeedableRng};

/// Deals out shares at one width.
pub(crate) struct Dealer {
    width: Width,
    coins: Coins,
}

enum Coins {
    Seeded(Box<ChaCha8Rng>),
    /// The bits of this number, lowest first: counting it up goes through all randomness.
    Fixed(u64),
}

impl Dealer {
    pub fn seeded(width: Width, seed: u64) -> Dealer {
        Dealer { width, coins: Coins::Seeded(Box::new(ChaCha8Rng::seed_from_u64(seed))) }
    }

    pub fn fixed(width: Width, coins: u64) -> Dealer {
        Dealer { width, coins: Coins::Fixed(coins) }
    }

    /// `E_m(c)`
    pub fn encode(&mut self, m: Sharing, c: Const) -> Shares {
        let b1 = self.random_word() & self.width.largest();
        let b2 = match m {
            Sharing::Arithmetic => c.word().wrapping_sub(b1) & self.width.largest(),
            Sharing::Boolean => c.word() ^ b1,
        };
        Shares { b1, b2, label: m, base: c.base() }
    }

    /// `D_m(b₁, b₂)`. Nothing checks that the shares were made with `m`, as nothing would in a protocol.
    pub fn decode(&self, m: Sharing, shares: Shares) -> Const {
        let word = match m {
            Sharing::Arithmetic => shares.b1.wrapping_add(shares.b2) & self.width.largest(),
            Sharing::Boolean => shares.b1 ^ shares.b2,
        };
        match shares.base {
            Base::Uint => Const::Uint(word),
            Base::Bool => Const::Bool(word == 1),
        }
    }

    /// What an ideal gate computes: on the naturals, then reduced. It shares no code with `Op::apply`.
    pub fn compute(&self, op: Op, n1: u64, n2: u64) -> Const {
        let (n1, n2) = (u128::from(n1), u128::from(n2));
        let reduced = |n: u128| Const::Uint((n % (1 << self.width.bits())) as u64);
        match op {
            Op::Add => reduced(n1 + n2),
            Op::Mult => reduced(n1 * n2),
            Op::Gt => Const::Bool(n1 > n2),
        }
    }

    fn random_word(&mut self) -> u64 {
        match &mut self.coins {
            Coins::Seeded(rng) => rng.next_u64(),
            Coins::Fixed(coins) => std::mem::replace(coins, coins.unbounded_shr(self.width.bits())),
        }
    }
}
