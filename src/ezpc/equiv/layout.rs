//! Which wires of a circuit are which inputs and outputs of a program.

use super::{BitCircuit, Reference};
use crate::equiv::Values;
use crate::ezpc::syntax::Party;
use crate::named::named_enum;
use crate::refusal::{Cause, Refusal};
use std::collections::BTreeSet;

named_enum! {
    "bit order",
    /// Which bit of a value is on the first of its wires.
    ///
    /// [`WireMap`] has an example.
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    #[non_exhaustive]
    pub enum BitOrder {
        /// As in the published circuits of Bristol Fashion.
        LowestFirst = "lsb",
        /// As in Garble's.
        HighestFirst = "msb",
    }
}

/// The wires of each value, by the numbers that the circuit gives them. Its other inputs are 0, and its other outputs are
/// not compared.
///
/// ```
/// use refsem::ezpc::equiv::{Answer, BitCircuit, BitOrder, Options, Reference, WireMap};
///
/// let double = Reference::new("out input(1, uint) * 2;", 2)?;
/// let circuit: BitCircuit = "3 5\n1 2\n1 3\n\n1 1 0 2 EQW\n1 1 1 3 EQW\n1 1 0 4 EQ\n".parse()?;
/// let mut options = Options::default();
/// options.bit_order = BitOrder::HighestFirst;
/// options.map = Some(WireMap::new([vec![vec![0, 1]], vec![]], vec![vec![3, 4]]));
/// assert_eq!(double.against_circuit(&circuit, &options)?, Answer::Equal);
/// # Ok::<(), refsem::Refusal>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct WireMap {
    /// Of each party.
    pub(super) inputs: [Vec<Vec<usize>>; 2],
    pub(super) outputs: Vec<Vec<usize>>,
}

/// Where each value ends.
fn ends(sizes: &[usize]) -> BTreeSet<usize> {
    let after = |end: &mut usize, size: &usize| {
        *end += size;
        Some(*end)
    };
    sizes.iter().scan(0, after).chain([0]).collect()
}

/// The next `sizes` wires each.
fn runs(mut wires: impl Iterator<Item = usize>, sizes: &[usize]) -> Vec<Vec<usize>> {
    sizes.iter().map(|&size| wires.by_ref().take(size).collect()).collect()
}

fn listed(sizes: &[usize]) -> String {
    let each: Vec<String> = sizes.iter().take(8).map(usize::to_string).collect();
    match sizes.len() {
        0 | 1 => String::new(),
        2..=8 => format!(" ({})", each.join(" + ")),
        _ => format!(" ({} + …)", each.join(" + ")),
    }
}

/// A value of either side may be several of the other's, but two that merely overlap are a mistake.
fn check_shape(what: &str, ours: &[usize], theirs: &Values) -> Result<(), Refusal> {
    let (our_ends, their_ends) = (ends(ours), ends(&theirs.sizes));
    let shared: Vec<usize> = our_ends.intersection(&their_ends).copied().collect();
    let is_split = |ends: &BTreeSet<usize>, part: &[usize]| ends.range(part[0] + 1..part[1]).next().is_some();
    if our_ends.last() == their_ends.last()
        && !shared.windows(2).any(|part| is_split(&our_ends, part) && is_split(&their_ends, part))
    {
        return Ok(());
    }
    let message = format!(
        "the circuit has {} bits of {what}{}, and the program has {}{}",
        theirs.bits(),
        listed(&theirs.sizes),
        ours.iter().sum::<usize>(),
        listed(ours)
    );
    let help = "`--bits` sets the width of `uint`, and `--map` says which wires are which values";
    Err(Refusal::new(Cause::Inputs, theirs.span, message).help(help))
}

impl WireMap {
    /// `inputs` has party 1's values and party 2's, each in the order in which they are read.
    pub fn new(inputs: [Vec<Vec<usize>>; 2], outputs: Vec<Vec<usize>>) -> WireMap {
        WireMap { inputs, outputs }
    }

    /// `outputs` has the sizes of the program's.
    pub(super) fn in_order(
        program: &Reference,
        outputs: &[usize],
        circuit: &BitCircuit,
    ) -> Result<WireMap, Refusal> {
        let [one, two] = program
            .inputs
            .each_ref()
            .map(|types| types.iter().map(|&base| program.bits(base)).collect::<Vec<_>>());
        // In an export, a party with no input has one wire that nothing depends on.
        let (mut theirs, mut first) = (circuit.inputs.clone(), 0);
        if let [first_size, second_size] = circuit.inputs.sizes[..]
            && circuit.inputs.bits() > one.iter().chain(&two).sum()
        {
            if two.is_empty() && second_size == 1 && !circuit.reads(first_size) {
                theirs.sizes.pop();
            }
            if one.is_empty() && first_size == 1 && !circuit.reads(0) {
                first = theirs.sizes.remove(0);
            }
        }
        check_shape("input", &[&one[..], &two].concat(), &theirs)?;
        check_shape("output", outputs, &circuit.outputs)?;
        let mut wires = first..;
        Ok(WireMap {
            inputs: [runs(&mut wires, &one), runs(wires, &two)],
            outputs: runs(circuit.output_wires.clone(), outputs),
        })
    }

    pub(super) fn check(
        &self,
        program: &Reference,
        outputs: &[usize],
        circuit: &BitCircuit,
    ) -> Result<(), String> {
        let of_party = |party: Party| {
            let sizes = program.inputs[party as usize].iter().map(|&base| program.bits(base)).collect();
            (
                "input",
                format!(" of party {party}"),
                &self.inputs[party as usize],
                sizes,
                0..circuit.inputs.bits(),
            )
        };
        let of_outputs =
            ("output", String::new(), &self.outputs, outputs.to_vec(), circuit.output_wires.clone());
        for (what, whose, values, sizes, range) in [of_party(Party::One), of_party(Party::Two), of_outputs] {
            if values.len() != sizes.len() {
                return Err(format!(
                    "the map has {} {what}s{whose}, and the program has {}",
                    values.len(),
                    sizes.len()
                ));
            }
            for ((nth, wires), size) in (1..).zip(values).zip(sizes) {
                if wires.len() != size {
                    return Err(format!(
                        "the map has {} wires for {what} {nth}{whose}, which has {size} bits",
                        wires.len()
                    ));
                }
                if let Some(wire) = wires.iter().find(|wire| !range.contains(wire)) {
                    let (start, count) = (range.start, range.len());
                    return Err(format!(
                        "the map has wire {wire} for {what} {nth}{whose}, and the circuit's {what}s are the {count} wires from {start}"
                    ));
                }
            }
        }
        let mut seen = BTreeSet::new();
        let repeated = self.inputs.iter().flatten().flatten().find(|&wire| !seen.insert(wire));
        repeated.map_or(Ok(()), |wire| Err(format!("the map has wire {wire} for two bits of input")))
    }

    pub(super) fn lowest_first(mut self, order: BitOrder) -> WireMap {
        if order == BitOrder::HighestFirst {
            self.inputs.iter_mut().flatten().chain(&mut self.outputs).for_each(|wires| wires.reverse());
        }
        self
    }

    /// The circuit's input wires, from the bits of the program's inputs.
    pub(super) fn place<T: Clone>(
        &self,
        circuit: &BitCircuit,
        bits: impl IntoIterator<Item = T>,
        zero: T,
    ) -> Vec<T> {
        let mut wires = vec![zero; circuit.inputs.bits()];
        self.inputs.iter().flatten().flatten().zip(bits).for_each(|(&wire, bit)| wires[wire] = bit);
        wires
    }

    /// The bits of each of the program's outputs, from the circuit's output wires.
    pub(super) fn gather<T: Copy>(&self, circuit: &BitCircuit, wires: &[T]) -> Vec<Vec<T>> {
        let bits =
            |value: &Vec<usize>| value.iter().map(|wire| wires[wire - circuit.output_wires.start]).collect();
        self.outputs.iter().map(bits).collect()
    }
}
