//! Gates on single bits. Constants are folded as gates are added, and unused gates are dropped at the end.

use crate::limits::Limit;
use std::fmt;

const MOST_WIRES: usize = 50_000_000;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Bit {
    Const(bool),
    Wire(u32),
}

#[derive(Clone, Copy)]
enum Gate {
    Xor(u32, u32),
    And(u32, u32),
    Inv(u32),
}

/// The wires are the inputs, and then one for each gate.
pub(super) struct Netlist {
    inputs: usize,
    gates: Vec<Gate>,
    /// How many operations on bits were asked for, even those that were folded.
    pub work: u64,
    /// The bits of the words that its user still has.
    pub held: usize,
}

impl Netlist {
    pub fn new(inputs: usize) -> Result<Netlist, String> {
        let netlist = Netlist { inputs, gates: Vec::new(), work: 0, held: 0 };
        netlist.check_size().map(|()| netlist)
    }

    pub fn gates(&self) -> usize {
        self.gates.len()
    }

    pub fn check_size(&self) -> Result<(), String> {
        const BITS_A_STEP: u64 = 8;
        if self.work / BITS_A_STEP > Limit::Steps.get() {
            return Err(Limit::Steps.message("in bits the circuit needs"));
        }
        if (self.inputs + self.gates.len()).max(self.held) > MOST_WIRES {
            return Err(format!("in bits the circuit has more than {MOST_WIRES} wires, which is the limit"));
        }
        Ok(())
    }

    fn add(&mut self, gate: Gate) -> u32 {
        self.gates.push(gate);
        (self.inputs + self.gates.len() - 1) as u32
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
        needed.resize(inputs + self.gates.len(), true);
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
        inputs + self.gates.len() - outputs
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
