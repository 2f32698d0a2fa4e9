//! Gates on single bits. Constants are folded as gates are added, and unused gates are dropped at the end.

use crate::limits::Limit;
use std::fmt;
use std::ops::Range;

pub(super) const MOST_WIRES: usize = 50_000_000;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Bit {
    Const(bool),
    Wire(u32),
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Gate {
    Xor(u32, u32),
    And(u32, u32),
    Inv(u32),
}

/// Two circuits for one word, of which a proof may use either. Later gates read the second.
#[derive(Clone, Debug)]
pub(super) struct Choice {
    pub wires: [Range<u32>; 2],
    pub results: [Vec<Bit>; 2],
}

/// The wires are the inputs, and then one for each gate.
#[derive(Clone, Debug)]
pub(crate) struct Netlist {
    pub(super) inputs: usize,
    pub(super) gates: Vec<Gate>,
    /// `None` if they are not wanted.
    pub(super) choices: Option<Vec<Choice>>,
    /// How many operations on bits were asked for, even those that were folded.
    pub work: u64,
    /// The bits of the words that its user still has.
    pub held: usize,
}

impl Bit {
    pub fn wires(range: Range<usize>) -> Vec<Bit> {
        range.map(|wire| Bit::Wire(wire as u32)).collect()
    }

    /// Its value, among those of all wires.
    pub(super) fn among<T: Copy>(self, wires: &[T], constant: impl Fn(bool) -> T) -> T {
        match self {
            Bit::Const(value) => constant(value),
            Bit::Wire(wire) => wires[wire as usize],
        }
    }

    /// After [`Netlist::simulate`].
    pub(super) fn simulated(self, wires: &[u64]) -> u64 {
        self.among(wires, spread)
    }
}

/// The same for all 64 inputs.
pub(super) fn spread(value: bool) -> u64 {
    if value { u64::MAX } else { 0 }
}

impl Netlist {
    pub fn new(inputs: usize) -> Result<Netlist, String> {
        let netlist = Netlist { inputs, gates: Vec::new(), choices: None, work: 0, held: 0 };
        netlist.check_size().map(|()| netlist)
    }

    pub fn gates(&self) -> usize {
        self.gates.len()
    }

    pub(super) fn wires(&self) -> usize {
        self.inputs + self.gates.len()
    }

    /// `None` for an input.
    pub(super) fn gate(&self, wire: u32) -> Option<Gate> {
        (wire as usize).checked_sub(self.inputs).map(|at| self.gates[at])
    }

    pub fn check_size(&self) -> Result<(), String> {
        const BITS_A_STEP: u64 = 8;
        if self.work / BITS_A_STEP > Limit::Steps.get() {
            return Err(Limit::Steps.message("in bits the circuit needs"));
        }
        if self.wires().max(self.held) > MOST_WIRES {
            return Err(format!("in bits the circuit has more than {MOST_WIRES} wires, which is the limit"));
        }
        Ok(())
    }

    fn add(&mut self, gate: Gate) -> u32 {
        self.gates.push(gate);
        (self.wires() - 1) as u32
    }

    pub fn not(&mut self, a: Bit) -> Bit {
        self.work += 1;
        match a {
            Bit::Const(a) => Bit::Const(!a),
            Bit::Wire(a) => Bit::Wire(self.add(Gate::Inv(a))),
        }
    }

    pub fn xor(&mut self, a: Bit, b: Bit) -> Bit {
        self.work += 1;
        match (a, b) {
            _ if a == b => Bit::Const(false),
            (Bit::Const(false), other) | (other, Bit::Const(false)) => other,
            (Bit::Const(true), other) | (other, Bit::Const(true)) => self.not(other),
            (Bit::Wire(a), Bit::Wire(b)) => Bit::Wire(self.add(Gate::Xor(a, b))),
        }
    }

    pub fn and(&mut self, a: Bit, b: Bit) -> Bit {
        self.work += 1;
        match (a, b) {
            _ if a == b => a,
            (Bit::Const(false), _) | (_, Bit::Const(false)) => Bit::Const(false),
            (Bit::Const(true), other) | (other, Bit::Const(true)) => other,
            (Bit::Wire(a), Bit::Wire(b)) => Bit::Wire(self.add(Gate::And(a, b))),
        }
    }

    pub fn or(&mut self, a: Bit, b: Bit) -> Bit {
        let [not_a, not_b] = [a, b].map(|bit| self.not(bit));
        let neither = self.and(not_a, not_b);
        self.not(neither)
    }

    /// `operation(a, b)`, which must equal `operation(b, a)`. A proof takes that on trust.
    pub fn commuting(
        &mut self,
        operation: fn(&mut Self, &[Bit], &[Bit]) -> Vec<Bit>,
        a: &[Bit],
        b: &[Bit],
    ) -> Vec<Bit> {
        if self.choices.is_none() {
            return operation(self, a, b);
        }
        let (start, swapped, middle) = (self.wires() as u32, operation(self, b, a), self.wires() as u32);
        let (result, end) = (operation(self, a, b), self.wires() as u32);
        let choice = Choice { wires: [start..middle, middle..end], results: [swapped, result.clone()] };
        self.choices.get_or_insert_default().extend((start < end).then_some(choice));
        result
    }

    /// Adds another's gates, with these for its inputs, and gives what each of its wires has become.
    pub(super) fn include(&mut self, other: &Netlist, mut wires: Vec<Bit>) -> Vec<Bit> {
        for &gate in &other.gates {
            wires.push(match gate {
                Gate::Xor(a, b) => self.xor(wires[a as usize], wires[b as usize]),
                Gate::And(a, b) => self.and(wires[a as usize], wires[b as usize]),
                Gate::Inv(a) => self.not(wires[a as usize]),
            });
        }
        wires
    }

    /// Runs on 64 inputs at once: `wires` has a word for each input wire, and gets one for each gate.
    pub(super) fn simulate(&self, wires: &mut Vec<u64>) {
        wires.truncate(self.inputs);
        for &gate in &self.gates {
            wires.push(match gate {
                Gate::Xor(a, b) => wires[a as usize] ^ wires[b as usize],
                Gate::And(a, b) => wires[a as usize] & wires[b as usize],
                Gate::Inv(a) => !wires[a as usize],
            });
        }
    }

    /// Keeps what the outputs need, and copies them to the last wires, as the format asks. Returns the first of those.
    pub fn finish(&mut self, outputs: Vec<Bit>) -> usize {
        let zero = self.add(Gate::Xor(0, 0));
        let first = self.gates.len();
        for bit in outputs {
            self.add(match bit {
                Bit::Const(false) => Gate::Xor(zero, zero),
                Bit::Const(true) => Gate::Inv(zero),
                Bit::Wire(wire) => Gate::Xor(wire, zero),
            });
        }
        let (inputs, outputs) = (self.inputs, self.gates.len() - first);
        let mut needed = vec![false; inputs + first];
        needed.resize(self.wires(), true);
        for (at, gate) in self.gates.iter().enumerate().rev() {
            let (Gate::Xor(a, b) | Gate::And(a, b) | Gate::Inv(a @ b)) = *gate;
            if needed[inputs + at] {
                (needed[a as usize], needed[b as usize]) = (true, true);
            }
        }
        let mut renumbered: Vec<u32> = (0..inputs as u32).collect();
        for (gate, &is_needed) in std::mem::take(&mut self.gates).into_iter().zip(&needed[inputs..]) {
            let new = |wire: u32| renumbered[wire as usize];
            let gate = match gate {
                Gate::Xor(a, b) => Gate::Xor(new(a), new(b)),
                Gate::And(a, b) => Gate::And(new(a), new(b)),
                Gate::Inv(a) => Gate::Inv(new(a)),
            };
            renumbered.push(if is_needed { self.add(gate) } else { 0 });
        }
        self.wires() - outputs
    }
}

impl fmt::Display for Netlist {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        (self.inputs..).zip(&self.gates).try_for_each(|(wire, gate)| match gate {
            Gate::Xor(a, b) => writeln!(f, "2 1 {a} {b} {wire} XOR"),
            Gate::And(a, b) => writeln!(f, "2 1 {a} {b} {wire} AND"),
            Gate::Inv(a) => writeln!(f, "1 1 {a} {wire} INV"),
        })
    }
}
