//! Circuits of bits, and whether two of them are equal. docs/equivalence.md describes the method.

mod aiger;
mod algebra;
mod bristol;
mod classes;
mod graph;
mod netlist;
mod solver;
mod sweep;
#[cfg(test)]
mod tests;

pub use bristol::BitCircuit;
pub(crate) use bristol::Values;
pub(crate) use netlist::{Bit, Netlist};

/// Keeps a proof's memory near 2 GiB.
const MOST_WIRES: usize = 8_000_000;

/// Two circuits on the same inputs, in one netlist.
pub(crate) struct Miter {
    pub netlist: Netlist,
    /// The bits of each input value, up to 64.
    values: Vec<usize>,
    /// The first wire of the second circuit.
    second: usize,
    /// The words that are to be equal, lowest bit first.
    pub pairs: Vec<[Vec<Bit>; 2]>,
    /// Only inputs on which this is true count.
    pub assumed: Bit,
}

#[derive(Debug, PartialEq)]
pub(crate) enum Decision {
    Equal,
    /// On these values of the input wires.
    Differs(Vec<bool>),
    /// Whether each pair was proved equal.
    Unknown(Vec<bool>),
    /// No input meets the assumption.
    Vacuous,
}

impl Miter {
    /// For inputs of these sizes. The first circuit is to be added next.
    pub fn new(values: Vec<usize>) -> Result<Miter, String> {
        let netlist = Netlist { choices: Some(Vec::new()), ..Netlist::new(values.iter().sum())? };
        let miter =
            Miter { second: netlist.wires(), netlist, values, pairs: Vec::new(), assumed: Bit::Const(true) };
        miter.check_size().map(|()| miter)
    }

    /// Adds the second circuit.
    pub fn second<T>(&mut self, add: impl FnOnce(&mut Netlist) -> T) -> T {
        self.second = self.netlist.wires();
        let choices = self.netlist.choices.take();
        let added = add(&mut self.netlist);
        self.netlist.choices = choices;
        added
    }

    pub fn check_size(&self) -> Result<(), String> {
        match self.netlist.wires() > MOST_WIRES {
            true => Err(format!(
                "in bits the two sides have more than {MOST_WIRES} wires, which is the limit of a proof"
            )),
            false => Ok(()),
        }
    }

    /// The bits that matter.
    fn roots(&self) -> impl Iterator<Item = Bit> {
        self.pairs.iter().flatten().flatten().copied().chain([self.assumed])
    }
}
