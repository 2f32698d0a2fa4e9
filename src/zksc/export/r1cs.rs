//! A rank-1 constraint system, and the binary `.r1cs` and `.wtns` files that circom's tools read.

use crate::limits::Limit;
use crate::zksc::judgments::evaluation::{Assignment, Values};
use crate::zksc::syntax::circuit::{Circuit, Gate, NodeId};
use crate::zksc::syntax::{Domain, Modulus, Nat};
use std::io::{self, Write};

/// The scalar field of the curve BN254.
pub(crate) const BN254: &str =
    "21888242871839275222246405745257275088548364400416034343698204186575808495617";

/// A longer sum gets a variable of its own, so that a running total does not make the system quadratic.
const LONGEST: usize = 300;

/// The same, where sums must be kept short.
const SHORT: usize = 4;

/// Its memory, without its terms.
const GATES_A_CONSTRAINT: usize = 2;

/// Coefficients by variable, in order and with no zero. Variable 0 is the constant 1.
pub(crate) type Combination = Vec<(u32, Nat)>;

pub(crate) struct R1cs {
    pub modulus: Modulus,
    /// The nodes of the variables from 1: Verifier's inputs, Prover's, and then the rest.
    pub variables: Vec<NodeId>,
    pub public_inputs: usize,
    private_inputs: usize,
    /// `a × b = c`
    pub constraints: Vec<[Combination; 3]>,
}

fn unit(variable: usize) -> Combination {
    vec![(variable as u32, Nat::ONE)]
}

fn constant(sum: &Combination) -> Option<Nat> {
    match &sum[..] {
        [] => Some(Nat::ZERO),
        [(0, n)] => Some(n.clone()),
        _ => None,
    }
}

impl R1cs {
    pub fn of(circuit: &Circuit) -> Result<R1cs, String> {
        if let Some(n) = circuit.moduli.iter().find(|n| !n.is_prime()) {
            return Err(format!("R1CS is for prime fields, and the modulus {n} is not a prime"));
        }
        let modulus: Modulus = match &circuit.moduli[..] {
            [] => BN254.parse()?,
            [only] => only.clone(),
            [n, m, ..] => {
                return Err(format!(
                    "R1CS has one modulus, and the circuit has {n} and {m}: SIEVE IR takes several"
                ));
            }
        };
        // Sums are copied into their readers, as circom does, unless that makes the system far larger than the circuit.
        let too_large = || {
            Limit::Gates.message(&format!(
                "at {GATES_A_CONSTRAINT} gates for a constraint and one for a term, the R1CS has"
            ))
        };
        R1cs::built(circuit, modulus.clone(), LONGEST)
            .or_else(|| R1cs::built(circuit, modulus, SHORT))
            .ok_or_else(too_large)
    }

    /// With a variable for each sum of more than `longest` terms, or `None` if that takes too much.
    fn built(circuit: &Circuit, modulus: Modulus, longest: usize) -> Option<R1cs> {
        let (most_terms, most_work) = match longest {
            SHORT => (usize::MAX, usize::MAX),
            _ => (1_000_000 + 16 * circuit.nodes.len(), Limit::Steps.size()),
        };
        let (mut terms, mut held, mut work) = (0, 0, 0);
        let variables =
            Domain::PARTIES.iter().flat_map(|&d| &circuit.inputs[d]).map(|input| input.node).collect();
        let [public_inputs, private_inputs] = Domain::PARTIES.map(|d| circuit.inputs[d].len());
        let mut system = R1cs { modulus, variables, public_inputs, private_inputs, constraints: Vec::new() };

        let (mut readers, mut is_output) =
            (vec![0u32; circuit.nodes.len()], vec![false; circuit.nodes.len()]);
        circuit.nodes.iter().flat_map(|node| node.gate.reads()).for_each(|c| readers[c.at()] += 1);
        circuit.outputs.iter().for_each(|output| is_output[output.at()] = true);
        let mut sums: Vec<Combination> = Vec::with_capacity(circuit.nodes.len());
        for (c, node) in circuit.numbered() {
            let known = system.constraints.len();
            // The last reader takes the sum, so that memory follows what is still needed.
            let mut read = |c: NodeId| {
                readers[c.at()] -= 1;
                work += sums[c.at()].len() * if matches!(node.gate, Gate::Mul(..)) { 4 } else { 1 };
                if readers[c.at()] > 0 {
                    return sums[c.at()].clone();
                }
                held -= sums[c.at()].len();
                std::mem::take(&mut sums[c.at()])
            };
            let sum = match node.gate {
                Gate::Con(ref n) => system.scaled(unit(0), n),
                Gate::In(d, k) => unit(1 + k as usize + if d == Domain::Prover { public_inputs } else { 0 }),
                Gate::Convert(c1) => read(c1),
                Gate::Add(c1, c2) => system.added(read(c1), read(c2), c, longest),
                Gate::Mul(c1, c2) => {
                    system.multiplied(read(c1), read(c2), Some(c).filter(|_| !is_output[c.at()]))
                }
            };
            if is_output[c.at()] && !sum.is_empty() {
                system.constraints.push([Vec::new(), Vec::new(), sum.clone()]);
            }
            sums.push(if readers[c.at()] > 0 { sum } else { Vec::new() });
            held += sums[c.at()].len();
            terms += system.constraints[known..].iter().flatten().map(Vec::len).sum::<usize>();
            let size = terms + held + GATES_A_CONSTRAINT * system.constraints.len();
            (terms + held <= most_terms && work <= most_work && size <= Limit::Gates.size()).then_some(())?;
        }
        Some(system)
    }

    fn variable(&mut self, c: NodeId) -> Combination {
        self.variables.push(c);
        unit(self.variables.len())
    }

    fn scaled(&self, mut sum: Combination, factor: &Nat) -> Combination {
        sum.iter_mut().for_each(|(_, n)| *n = self.modulus.mul(n, factor));
        sum.retain(|(_, n)| !n.is_zero());
        sum
    }

    fn added(
        &mut self,
        mut sum: Combination,
        mut other: Combination,
        c: NodeId,
        longest: usize,
    ) -> Combination {
        sum.append(&mut other);
        sum.sort_by_key(|(variable, _)| *variable);
        sum.dedup_by(|(later, m), (first, n)| {
            (later == first).then(|| *n = self.modulus.add(n, m)).is_some()
        });
        sum.retain(|(_, n)| !n.is_zero());
        if sum.len() <= longest {
            return sum;
        }
        let named = self.variable(c);
        self.constraints.push([sum, unit(0), named.clone()]);
        named
    }

    /// With no node, the product is an output: it must be zero, and needs no variable.
    fn multiplied(&mut self, a: Combination, b: Combination, c: Option<NodeId>) -> Combination {
        match (constant(&a), constant(&b)) {
            (Some(factor), _) => self.scaled(b, &factor),
            (_, Some(factor)) => self.scaled(a, &factor),
            (None, None) => {
                let product = c.map(|c| self.variable(c)).unwrap_or_default();
                self.constraints.push([a, b, product.clone()]);
                product
            }
        }
    }

    /// The value of each variable, from 0.
    pub fn witness(&self, circuit: &Circuit, pi: &Assignment) -> Vec<Nat> {
        let values = Values::in_rings(circuit, pi);
        let value = |&c: &NodeId| values.get(c).map_or(Nat::ZERO, |n| self.modulus.reduce(n));
        [Nat::ONE].into_iter().chain(self.variables.iter().map(value)).collect()
    }

    /// How many bytes a field element has.
    fn width(&self) -> usize {
        self.modulus.bound().map_or(1, |n| n.bits().div_ceil(64) as usize) * 8
    }

    fn element(&self, out: &mut dyn Write, n: &Nat) -> io::Result<()> {
        let mut bytes = n.big().to_bytes_le();
        bytes.resize(self.width(), 0);
        out.write_all(&bytes)
    }

    /// The magic word, the version, the number of sections, and the first section as far as the field.
    fn start(
        &self,
        out: &mut dyn Write,
        magic: &[u8],
        version: usize,
        sections: usize,
        rest_of_header: usize,
    ) -> io::Result<()> {
        out.write_all(magic)?;
        words(out, &[version, sections])?;
        section(out, 1, 4 + self.width() + rest_of_header)?;
        words(out, &[self.width()])?;
        self.element(out, self.modulus.bound().unwrap_or(&Nat::ZERO))
    }

    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        let (variables, sums) = (self.variables.len() + 1, || self.constraints.iter().flatten());
        self.start(out, b"r1cs", 1, 3, 28)?;
        words(out, &[variables, 0, self.public_inputs, self.private_inputs])?;
        out.write_all(&(variables as u64).to_le_bytes())?;
        words(out, &[self.constraints.len()])?;
        section(out, 2, sums().map(|sum| 4 + sum.len() * (4 + self.width())).sum())?;
        for sum in sums() {
            words(out, &[sum.len()])?;
            sum.iter().try_for_each(|(variable, n)| {
                words(out, &[*variable as usize]).and_then(|()| self.element(out, n))
            })?;
        }
        // Each variable is its own label.
        section(out, 3, 8 * variables)?;
        (0..variables as u64).try_for_each(|label| out.write_all(&label.to_le_bytes()))
    }

    /// A line for each variable, as circom writes them. The inputs have these names, and the others those of their nodes.
    pub fn write_symbols(
        &self,
        out: &mut dyn Write,
        mut inputs: impl Iterator<Item = String>,
    ) -> io::Result<()> {
        (1..).zip(&self.variables).try_for_each(|(nth, c): (usize, _)| {
            let name =
                inputs.next().map_or_else(|| format!("nodes.{c}"), |name| name.replace([',', '\n'], " "));
            writeln!(out, "{nth},{nth},0,main.{name}")
        })
    }

    pub fn write_witness(&self, out: &mut dyn Write, witness: &[Nat]) -> io::Result<()> {
        self.start(out, b"wtns", 2, 2, 4)?;
        words(out, &[witness.len()])?;
        section(out, 2, witness.len() * self.width())?;
        witness.iter().try_for_each(|n| self.element(out, n))
    }
}

fn words(out: &mut dyn Write, words: &[usize]) -> io::Result<()> {
    words.iter().try_for_each(|&word| out.write_all(&(word as u32).to_le_bytes()))
}

fn section(out: &mut dyn Write, kind: usize, bytes: usize) -> io::Result<()> {
    words(out, &[kind]).and_then(|()| out.write_all(&(bytes as u64).to_le_bytes()))
}
