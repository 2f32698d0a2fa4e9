//! A miter in the binary form of AIGER, for other checkers. Nothing in it has been simplified by a proof.

use super::netlist::Gate;
use super::{Bit, Miter};
use std::io::{self, Write};

/// A literal is twice a variable, and one more if it is negated. Variable 0 is false.
struct AndGates {
    inputs: usize,
    operands: Vec<[usize; 2]>,
}

impl AndGates {
    fn and(&mut self, a: usize, b: usize) -> usize {
        self.operands.push([a.max(b), a.min(b)]);
        2 * (self.inputs + self.operands.len())
    }

    fn xor(&mut self, a: usize, b: usize) -> usize {
        let (both, neither) = (self.and(a, b), self.and(a ^ 1, b ^ 1));
        self.and(both ^ 1, neither ^ 1)
    }
}

impl Miter {
    /// Its one output is true where the sides differ and the assumption holds. ABC's `&cec -m` would misread more than one.
    pub fn write_aiger(&self, out: &mut dyn Write) -> io::Result<()> {
        let inputs = self.netlist.inputs;
        let mut gates = AndGates { inputs, operands: Vec::new() };
        let mut wires: Vec<usize> = (1..=inputs).map(|variable| 2 * variable).collect();
        for &gate in &self.netlist.gates {
            wires.push(match gate {
                Gate::Xor(a, b) => gates.xor(wires[a as usize], wires[b as usize]),
                Gate::And(a, b) => gates.and(wires[a as usize], wires[b as usize]),
                Gate::Inv(a) => wires[a as usize] ^ 1,
            });
        }
        let literal = |bit: Bit| bit.among(&wires, usize::from);
        let mut agree = 1;
        for (&x, &y) in self.pairs.iter().flat_map(|[ours, theirs]| ours.iter().zip(theirs)) {
            let differs = gates.xor(literal(x), literal(y));
            agree = gates.and(agree, differs ^ 1);
        }
        let output = gates.and(agree ^ 1, literal(self.assumed));
        let ands = gates.operands.len();
        writeln!(out, "aig {} {inputs} 0 1 {ands}\n{output}", inputs + ands)?;
        for (variable, [a, b]) in (inputs + 1..).zip(gates.operands) {
            for mut delta in [2 * variable - a, a - b] {
                while delta >= 0x80 {
                    out.write_all(&[delta as u8 | 0x80])?;
                    delta >>= 7;
                }
                out.write_all(&[delta as u8])?;
            }
        }
        Ok(())
    }
}
