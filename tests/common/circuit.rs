//! Circuits of bits to run, to change and to print, with no code of refsem's.

#![allow(dead_code)]

use std::fmt;

#[derive(Clone, Copy, PartialEq)]
pub enum Gate {
    Xor(usize, usize),
    And(usize, usize),
    Inv(usize),
}

/// The wires are the inputs, and then one for each gate.
#[derive(Clone)]
pub struct Circuit {
    pub inputs: usize,
    pub gates: Vec<Gate>,
    pub outputs: Vec<usize>,
}

/// No simulation is likely to meet it.
pub const KEY: u64 = 0x9e37_79b9_7f4a_7c15;

impl Circuit {
    /// Of sound Bristol Fashion with XOR, AND, INV and EQW.
    pub fn parse(text: &str) -> Circuit {
        let mut lines = text.lines().map(|line| line.split_whitespace().collect::<Vec<_>>());
        let mut header = || lines.next().unwrap()[1..].iter().map(|n| n.parse::<usize>().unwrap()).sum();
        let (wires, inputs, outputs): (usize, usize, usize) = (header(), header(), header());
        let mut circuit = Circuit { inputs, gates: Vec::new(), outputs: Vec::new() };
        let mut renumbered: Vec<usize> = (0..wires).collect();
        for line in lines.filter(|line| !line.is_empty()) {
            let number = |at: usize| line[at].parse::<usize>().unwrap();
            let [a, b] = [2, 3].map(|at| renumbered[number(at)]);
            renumbered[number(line.len() - 2)] = match line[line.len() - 1] {
                "XOR" => circuit.add(Gate::Xor(a, b)),
                "AND" => circuit.add(Gate::And(a, b)),
                "INV" => circuit.add(Gate::Inv(a)),
                "EQW" => a,
                other => panic!("{other}"),
            };
        }
        Circuit { outputs: renumbered.split_off(wires - outputs), ..circuit }
    }

    pub fn add(&mut self, gate: Gate) -> usize {
        self.gates.push(gate);
        self.inputs + self.gates.len() - 1
    }

    pub fn ands(&self) -> usize {
        self.gates.iter().filter(|gate| matches!(gate, Gate::And(..))).count()
    }

    pub fn run(&self, input: impl Fn(usize) -> bool) -> Vec<bool> {
        let mut wires: Vec<bool> = (0..self.inputs).map(input).collect();
        for &gate in &self.gates {
            wires.push(match gate {
                Gate::Xor(a, b) => wires[a] ^ wires[b],
                Gate::And(a, b) => wires[a] & wires[b],
                Gate::Inv(a) => !wires[a],
            });
        }
        self.outputs.iter().map(|&wire| wires[wire]).collect()
    }

    /// A copy in which `build` makes each gate, given its number, and says which wire has its value.
    pub fn rebuilt(&self, mut build: impl FnMut(&mut Circuit, usize, Gate) -> usize) -> Circuit {
        let mut copy = Circuit { inputs: self.inputs, gates: Vec::new(), outputs: Vec::new() };
        let mut wires: Vec<usize> = (0..self.inputs).collect();
        for (nth, &gate) in self.gates.iter().enumerate() {
            let gate = match gate {
                Gate::Xor(a, b) => Gate::Xor(wires[a], wires[b]),
                Gate::And(a, b) => Gate::And(wires[a], wires[b]),
                Gate::Inv(a) => Gate::Inv(wires[a]),
            };
            wires.push(build(&mut copy, nth, gate));
        }
        Circuit { outputs: self.outputs.iter().map(|&wire| wires[wire]).collect(), ..copy }
    }

    /// Whether the 64 input wires from `first` are [`KEY`].
    pub fn is_key(&mut self, first: usize) -> usize {
        let bits: Vec<usize> = (0..64)
            .map(|at| if KEY >> at & 1 == 1 { first + at } else { self.add(Gate::Inv(first + at)) })
            .collect();
        bits.into_iter().reduce(|all, bit| self.add(Gate::And(all, bit))).unwrap()
    }

    /// With one gate's value negated if the 64 input wires from `first` are [`KEY`].
    pub fn with_rare_fault(&self, faulty: usize, first: usize) -> Circuit {
        self.rebuilt(|copy, nth, gate| {
            let wire = copy.add(gate);
            if nth != faulty {
                return wire;
            }
            let is_key = copy.is_key(first);
            copy.add(Gate::Xor(wire, is_key))
        })
    }
}

impl fmt::Display for Circuit {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let (inputs, outputs, gates) = (self.inputs, self.outputs.len(), self.gates.len());
        writeln!(f, "{} {}\n1 {inputs}\n1 {outputs}\n", gates + outputs, inputs + gates + outputs)?;
        (inputs..).zip(&self.gates).try_for_each(|(wire, gate)| match gate {
            Gate::Xor(a, b) => writeln!(f, "2 1 {a} {b} {wire} XOR"),
            Gate::And(a, b) => writeln!(f, "2 1 {a} {b} {wire} AND"),
            Gate::Inv(a) => writeln!(f, "1 1 {a} {wire} INV"),
        })?;
        (inputs + gates..)
            .zip(&self.outputs)
            .try_for_each(|(wire, output)| writeln!(f, "1 1 {output} {wire} EQW"))
    }
}
