//! Runs a miter on many inputs, and keeps its wires in classes that no input has told apart.

use super::netlist::spread;
use super::{Bit, Decision, Miter};
use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{Rng, SeedableRng};
use rustc_hash::{FxHashMap, FxHashSet};

pub(super) struct Classes<'m> {
    miter: &'m Miter,
    random: ChaCha8Rng,
    /// Each wire on the last 64 inputs.
    words: Vec<u64>,
    /// Each wire on one input that meets the assumption. A wire and its negation are in one class.
    phases: Vec<bool>,
    /// The first of each wire's class, or a constant.
    leaders: Vec<Bit>,
    /// The wires that matter, and are not the first of their class.
    followers: Vec<u32>,
}

/// Takes the side of each choice that has more gates in common with the second circuit. Gives the wires to replace.
pub(super) fn chosen_alternatives(miter: &Miter) -> FxHashMap<u32, Bit> {
    let Some(choices) = miter.netlist.choices.as_ref().filter(|choices| !choices.is_empty()) else {
        return FxHashMap::default();
    };
    let mut random = ChaCha8Rng::seed_from_u64(0);
    let mut words: Vec<u64> = (0..miter.netlist.inputs).map(|_| random.next_u64()).collect();
    miter.netlist.simulate(&mut words);
    let unsigned = |word: u64| word.min(!word);
    let theirs: FxHashSet<u64> = words[miter.second..].iter().copied().map(unsigned).collect();
    let mut replacements = FxHashMap::default();
    for choice in choices {
        let [swapped, written] = choice.wires.clone().map(|wires| {
            let own: FxHashSet<u64> = wires.map(|wire| unsigned(words[wire as usize])).collect();
            own.intersection(&theirs).count() as f64 / own.len().max(1) as f64
        });
        let results = choice.results[1].iter().zip(&choice.results[0]).filter(|_| swapped > written);
        replacements.extend(results.filter_map(|(&result, &alternative)| match result {
            Bit::Wire(wire) if choice.wires[1].contains(&wire) => Some((wire, alternative)),
            _ => None,
        }));
    }
    replacements
}

impl<'m> Classes<'m> {
    /// Of these wires, in order. `allowed` meets the assumption. An error is a difference that was met.
    pub fn of(
        miter: &'m Miter,
        wires: Vec<u32>,
        allowed: &[Option<bool>],
        is_late: impl Fn() -> bool,
    ) -> Result<Classes<'m>, Decision> {
        const FRUITLESS_ROUNDS: usize = 16;
        let mut words: Vec<u64> = allowed.iter().map(|bit| spread(*bit == Some(true))).collect();
        miter.netlist.simulate(&mut words);
        let (phases, leaders) =
            (words.iter().map(|&word| word != 0).collect(), vec![Bit::Const(false); words.len()]);
        let random = ChaCha8Rng::seed_from_u64(0);
        let mut classes = Classes { miter, random, words, phases, leaders, followers: wires };
        classes.refine()?;
        let mut fruitless = 0;
        while fruitless < FRUITLESS_ROUNDS && !is_late() {
            let before = classes.followers.len();
            classes.draw();
            classes.refine()?;
            fruitless = if classes.followers.len() == before { fruitless + 1 } else { 0 };
        }
        Ok(classes)
    }

    /// What the wire seems to equal, and whether that is negated. `None` if it is the first of its class.
    pub fn leader(&self, wire: u32) -> Option<(Bit, bool)> {
        let leader = self.leaders[wire as usize];
        (leader != Bit::Wire(wire))
            .then(|| (leader, self.phases[wire as usize] != leader.among(&self.phases, |it| it)))
    }

    /// Uniform inputs almost never carry far, tie a comparison or divide by little. So the values of one input
    /// are short, or near to one another, to their complement or to an end of the range, or they rise or fall.
    fn draw(&mut self) {
        let random = &mut self.random;
        let low_bits = |count: u64| u64::MAX.checked_shr(64 - count as u32).unwrap_or(0);
        let plans: [[u64; 3]; 64] = std::array::from_fn(|_| std::array::from_fn(|_| random.next_u64()));
        self.words.clear();
        let mut values = plans.map(|[_, shared, _]| shared);
        for &bits in &self.miter.values {
            values = std::array::from_fn(|nth| {
                let ([style, shared, length], previous) = (plans[nth], values[nth]);
                let [noise, own, mixed] = std::array::from_fn(|_| random.next_u64());
                let [own, common] = [own, length].map(|length| low_bits(length % (bits as u64 + 1)));
                match if style % 3 == 0 { mixed } else { style / 3 } % 16 {
                    0 | 1 => noise,
                    2 | 3 => noise & own,
                    4 => noise & common,
                    5 => shared ^ (noise & own),
                    6 => shared ^ (noise & common),
                    7 => shared ^ spread(mixed >> 63 == 1) ^ (noise & own),
                    8 => !(noise & own),
                    9 => own.wrapping_add(noise & 1),
                    10 => shared.wrapping_add(noise % 3),
                    11 | 12 => previous.wrapping_add(noise & common & own),
                    13 | 14 => previous.wrapping_sub(noise & common & own),
                    _ => (noise & mixed & noise.rotate_left(17)) ^ spread(shared & 1 == 1),
                }
            });
            let across = |bit: usize| values.iter().fold(0, |word, value| word << 1 | (value >> bit & 1));
            self.words.extend((0..bits).map(across));
        }
    }

    /// Runs an input that the solver has found, and 63 that are each a few bits from it.
    pub fn learn(&mut self, input: &[Option<bool>]) -> Result<(), Decision> {
        self.words.clear();
        self.words.extend(input.iter().map(|bit| bit.map_or_else(|| self.random.next_u64(), spread)));
        for neighbour in (1..64).chain(32..64).filter(|_| !input.is_empty()) {
            self.words[self.random.next_u64() as usize % input.len()] ^= 1 << neighbour;
        }
        self.refine()
    }

    fn refine(&mut self) -> Result<(), Decision> {
        let Classes { miter, words, phases, leaders, .. } = self;
        miter.netlist.simulate(words);
        let allowed = miter.assumed.simulated(words);
        let bits = miter.pairs.iter().flat_map(|[ours, theirs]| ours.iter().zip(theirs));
        if let differing @ 1.. =
            allowed & bits.fold(0, |any, (x, y)| any | x.simulated(words) ^ y.simulated(words))
        {
            let input =
                words[..miter.netlist.inputs].iter().map(|word| word >> differing.trailing_zeros() & 1 == 1);
            return Err(Decision::Differs(input.collect()));
        }
        let signature = |wire: u32| allowed & (words[wire as usize] ^ spread(phases[wire as usize]));
        let mut parts: FxHashMap<(Option<u32>, u64), u32> = FxHashMap::default();
        self.followers.retain(|&wire| {
            let leader = if let Bit::Wire(leader) = leaders[wire as usize] { Some(leader) } else { None };
            if signature(wire) != leader.map_or(0, signature) {
                leaders[wire as usize] = Bit::Wire(*parts.entry((leader, signature(wire))).or_insert(wire));
            }
            leaders[wire as usize] != Bit::Wire(wire)
        });
        Ok(())
    }
}
