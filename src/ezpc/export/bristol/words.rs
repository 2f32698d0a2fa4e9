//! The operators as gates on bits, lowest bit first. AND gates are what a garbled circuit pays for, so a
//! full adder, a comparison and a choice each take one for a bit.

use super::bits_of;
use crate::equiv::{Bit, Netlist};
use crate::ezpc::syntax::{Base, Const, Operator, Width};

#[derive(Clone)]
pub(crate) struct Word {
    pub base: Base,
    pub bits: Vec<Bit>,
}

const ZERO: Bit = Bit::Const(false);
const ONE: Bit = Bit::Const(true);

fn number(n: u64, bits: usize) -> Vec<Bit> {
    (0..bits).map(|at| Bit::Const(at < 64 && n >> at & 1 == 1)).collect()
}

impl Word {
    pub fn constant(c: Const, bits: usize) -> Word {
        Word { base: c.base(), bits: number(c.word(), bits) }
    }

    /// Its memory, in that of a bit.
    pub fn room(&self) -> usize {
        self.bits.len() + 12
    }

    pub fn sign(&self) -> Bit {
        self.bits.last().copied().filter(|_| self.base.is_signed()).unwrap_or(ZERO)
    }

    /// Extended by its sign, or cut.
    pub fn resized(&self, bits: usize) -> Vec<Bit> {
        self.bits.iter().copied().chain(std::iter::repeat(self.sign())).take(bits).collect()
    }
}

impl Netlist {
    /// `None` if the operator does not take these types.
    pub fn operate(&mut self, op: Operator, a: &Word, b: &Word, width: Width) -> Option<Word> {
        let base = op.result(a.base, b.base)?;
        let bits = match op {
            Operator::Add => self.sum(&a.bits, &b.bits, ZERO).0,
            Operator::Sub => self.difference(&a.bits, &b.bits).0,
            Operator::Mul => self.commuting(Self::product, &a.bits, &b.bits),
            Operator::Div => self.division(a, b).0,
            Operator::Rem => self.division(a, b).1,
            Operator::Pow => self.power(a, b),
            Operator::Eq => vec![self.equal(&a.bits, &b.bits)],
            Operator::Ge => vec![self.at_least(a, b)],
            Operator::Le => vec![self.at_least(b, a)],
            Operator::Lt => vec![self.less(a, b)],
            Operator::Gt => vec![self.less(b, a)],
            Operator::And => self.each(Self::and, &a.bits, &b.bits),
            Operator::Or => self.each(Self::or, &a.bits, &b.bits),
            Operator::Xor => self.each(Self::xor, &a.bits, &b.bits),
            Operator::Shl => {
                let reversed: Vec<Bit> = a.bits.iter().rev().copied().collect();
                self.shifted_down(reversed, b, ZERO).into_iter().rev().collect()
            }
            Operator::Shr => self.shifted_down(a.bits.clone(), b, a.sign()),
            Operator::Ushr => self.shifted_down(a.bits.clone(), b, ZERO),
            Operator::Cast => a.resized(bits_of(base, width)),
        };
        Some(Word { base, bits })
    }

    fn each(&mut self, gate: fn(&mut Self, Bit, Bit) -> Bit, a: &[Bit], b: &[Bit]) -> Vec<Bit> {
        a.iter().zip(b).map(|(&a, &b)| gate(self, a, b)).collect()
    }

    pub fn is_zero(&mut self, a: &[Bit]) -> Bit {
        let any = a.iter().fold(ZERO, |any, &bit| self.or(any, bit));
        self.not(any)
    }

    pub fn equal(&mut self, a: &[Bit], b: &[Bit]) -> Bit {
        let differences = self.each(Self::xor, a, b);
        self.is_zero(&differences)
    }

    pub fn choose(&mut self, guard: Bit, yes: &[Bit], no: &[Bit]) -> Vec<Bit> {
        if let Bit::Const(guard) = guard {
            return if guard { yes } else { no }.to_vec();
        }
        let differences = self.each(Self::xor, yes, no);
        let changes = self.each(Self::and, &differences, &vec![guard; no.len()]);
        self.each(Self::xor, no, &changes)
    }

    /// With the carry out.
    fn sum(&mut self, a: &[Bit], b: &[Bit], mut carry: Bit) -> (Vec<Bit>, Bit) {
        let add = |(&a, &b): (&Bit, &Bit)| {
            let (a_carry, b_carry) = (self.xor(a, carry), self.xor(b, carry));
            let both = self.and(a_carry, b_carry);
            carry = self.xor(carry, both);
            self.xor(a_carry, b)
        };
        (a.iter().zip(b).map(add).collect(), carry)
    }

    /// With whether `a ≥ b`, unsigned.
    fn difference(&mut self, a: &[Bit], b: &[Bit]) -> (Vec<Bit>, Bit) {
        let complement: Vec<Bit> = b.iter().map(|&bit| self.not(bit)).collect();
        self.sum(a, &complement, ONE)
    }

    fn at_least(&mut self, a: &Word, b: &Word) -> Bit {
        let (unsigned, signs_differ) = (self.difference(&a.bits, &b.bits).1, self.xor(a.sign(), b.sign()));
        self.xor(unsigned, signs_differ)
    }

    fn less(&mut self, a: &Word, b: &Word) -> Bit {
        let at_least = self.at_least(a, b);
        self.not(at_least)
    }

    fn product(&mut self, a: &[Bit], b: &[Bit]) -> Vec<Bit> {
        let mut total = number(0, a.len());
        for (at, &bit) in b.iter().enumerate() {
            let row = self.each(Self::and, a, &vec![bit; a.len() - at]);
            let upper = self.sum(&total[at..], &row, ZERO).0;
            total.splice(at.., upper);
        }
        total
    }

    fn negated_if(&mut self, negate: Bit, a: &[Bit]) -> Vec<Bit> {
        let flipped = self.each(Self::xor, a, &vec![negate; a.len()]);
        self.sum(&flipped, &number(0, a.len()), negate).0
    }

    /// The quotient and the remainder, by long division of the magnitudes.
    fn division(&mut self, a: &Word, b: &Word) -> (Vec<Bit>, Vec<Bit>) {
        let [dividend, divisor] = [a, b].map(|word| self.negated_if(word.sign(), &word.bits));
        // After n steps the remainder has n bits, so of the divisor's higher bits it matters only whether any is set.
        let mut any_from = vec![ZERO; divisor.len() + 1];
        for (at, &bit) in divisor.iter().enumerate().rev() {
            any_from[at] = self.or(any_from[at + 1], bit);
        }
        let (mut quotient, mut remainder, by_zero) = (Vec::new(), Vec::new(), self.not(any_from[0]));
        for &bit in dividend.iter().rev() {
            remainder.insert(0, bit);
            let (reduced, is_enough) = self.difference(&remainder, &divisor);
            let is_short = self.not(any_from[remainder.len()]);
            let fits = self.and(is_enough, is_short);
            remainder = self.choose(fits, &reduced, &remainder);
            // Zero fits at every step, and the quotient by it is to be 0.
            quotient.insert(0, self.xor(fits, by_zero));
        }
        let signs_differ = self.xor(a.sign(), b.sign());
        (self.negated_if(signs_differ, &quotient), self.negated_if(a.sign(), &remainder))
    }

    fn power(&mut self, a: &Word, b: &Word) -> Vec<Bit> {
        let one = number(1, a.bits.len());
        let power = b.bits.iter().rev().fold(one.clone(), |power, &bit| {
            let (square, factor) = (self.product(&power, &power), self.choose(bit, &a.bits, &one));
            self.product(&square, &factor)
        });
        self.choose(b.sign(), &one, &power)
    }

    /// A negative count has its top bit set, so it shifts every bit out, as a large one does.
    fn shifted_down(&mut self, mut bits: Vec<Bit>, count: &Word, fill: Bit) -> Vec<Bit> {
        let length = bits.len();
        let (small, large) = count.bits.split_at(count.bits.len().min(6));
        for (at, &bit) in small.iter().enumerate() {
            let shifted: Vec<Bit> =
                bits.iter().copied().skip(1 << at).chain(std::iter::repeat(fill)).take(length).collect();
            bits = self.choose(bit, &shifted, &bits);
        }
        let is_small = self.is_zero(large);
        self.choose(is_small, &bits, &vec![fill; length])
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ezpc::syntax::Signature;

    /// By Rust's own arithmetic. spec/extensions.md has the results for a zero divisor, a negative exponent and a wide shift.
    fn expected(op: Operator, a: i128, b: i128, bits: usize) -> i128 {
        let count = if b < 0 { 64 } else { b as u32 };
        match op {
            Operator::Add => a + b,
            Operator::Sub => a - b,
            Operator::Mul => a * b,
            Operator::Div => a.checked_div(b).unwrap_or(0),
            Operator::Rem => a.checked_rem(b).unwrap_or(a),
            Operator::Pow => a.wrapping_pow(b.max(0) as u32),
            Operator::Eq => (a == b).into(),
            Operator::Lt => (a < b).into(),
            Operator::Le => (a <= b).into(),
            Operator::Gt => (a > b).into(),
            Operator::Ge => (a >= b).into(),
            Operator::And => a & b,
            Operator::Or => a | b,
            Operator::Xor => a ^ b,
            Operator::Shl => a << count,
            Operator::Shr => a >> count,
            Operator::Ushr => a.rem_euclid(1 << bits) >> count,
            Operator::Cast => a,
        }
    }

    /// No program has a signed type this narrow, but the gates are the same at every width.
    #[test]
    fn each_word_is_right_on_every_input_of_up_to_five_bits() {
        for (bits, base) in (1..=5).flat_map(|bits| [(bits, Base::Uint), (bits, Base::Int64)]) {
            let least = if base.is_signed() { -1 << (bits - 1) } else { 0 };
            let values = || least..least + (1i128 << bits);
            for &op in Operator::ALL {
                for (a, b) in values().flat_map(|a| values().map(move |b| (a, b))) {
                    let [x, y] = [a, b].map(|n| Word { base, bits: number(n as u64, bits) });
                    let result = Netlist::new(0).unwrap().operate(op, &x, &y, Width::WORD).unwrap().bits;
                    let length = match op.signature() {
                        Signature::Comparison => 1,
                        Signature::Cast => 64,
                        _ => bits,
                    };
                    assert_eq!(
                        result,
                        number(expected(op, a, b, bits) as u64, length),
                        "{op}({a}, {b}) at {bits}"
                    );
                }
            }
        }
    }
}
