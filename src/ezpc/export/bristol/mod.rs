//! A circuit in Bristol Fashion, with XOR, AND and INV. docs/cross-checking.md describes the layout.
//! Sharings mean nothing there, so a conversion costs no gate.

mod words;

pub(crate) use words::Word;

use crate::equiv::{Bit, Netlist};
use crate::ezpc::judgments::Dealer;
use crate::ezpc::syntax::circuit::{Gate, Operand, Wires};
use crate::ezpc::syntax::{Base, Const, Party, Role, Width};
use serde::Serialize;
use std::fmt;

pub(crate) const MAP_VERSION: u32 = 1;

/// Where a program's inputs and outputs are. A value's lowest bit is on its first wire.
#[derive(Serialize)]
pub(crate) struct Map {
    version: u32,
    inputs: Vec<Port>,
    outputs: Vec<Port>,
}

#[derive(Serialize)]
struct Port {
    #[serde(skip_serializing_if = "Option::is_none")]
    party: Option<Party>,
    /// Who is to get an output of `.ezpc`.
    #[serde(skip_serializing_if = "Option::is_none")]
    role: Option<Role>,
    #[serde(rename = "type")]
    base: Base,
    wire: usize,
    bits: usize,
}

pub(crate) struct Bristol {
    netlist: Netlist,
    /// How many wires each party has.
    input_bits: [usize; 2],
    pub map: Map,
}

pub(crate) fn bits_of(base: Base, width: Width) -> usize {
    if base == Base::Bool { 1 } else { base.width(width).bits() as usize }
}

/// The inputs in the order in which they are read, with all of party 1's wires before party 2's.
fn input_ports(gates: &[Gate], width: Width) -> (Vec<Port>, [usize; 2]) {
    let (mut ports, mut used) = (Vec::new(), [0, 0]);
    for gate in gates {
        if let Gate::Input(party, base, ..) = *gate {
            let bits = bits_of(base, width);
            ports.push(Port { party: Some(party), role: None, base, wire: used[party as usize], bits });
            used[party as usize] += bits;
        }
    }
    // Constants are made from a wire, and engines expect each party to have one.
    let used = used.map(|bits| bits.max(1));
    ports.iter_mut().filter(|port| port.party == Some(Party::Two)).for_each(|port| port.wire += used[0]);
    (ports, used)
}

impl Netlist {
    /// Gives the outputs. `given` has the shares that the circuit starts from, whose values become constants, and
    /// `input` has the bits of a party's next value.
    pub fn add_circuit(
        &mut self,
        gates: &[Gate],
        given: &Wires,
        width: Width,
        mut input: impl FnMut(Party) -> Option<Vec<Bit>>,
    ) -> Result<Vec<Word>, String> {
        let mut readers = vec![0u32; given.span() + gates.len()];
        gates.iter().flat_map(|gate| gate.reads()).for_each(|r| readers[r.0 as usize] += 1);
        let constant = |c: Const| Word::constant(c, bits_of(c.base(), width));
        let dealer = Dealer::fixed(width, 0);
        let mut words: rustc_hash::FxHashMap<_, _> =
            given.iter().map(|(r, b)| (r, constant(dealer.decode(b.label, b)))).collect();
        self.held = words.values().map(Word::room).sum();
        let mut results = Vec::new();
        for &gate in gates {
            let operands: Vec<&Word> = gate.reads().filter_map(|r| words.get(&r)).collect();
            let word = match (gate, operands.as_slice()) {
                (Gate::Binary(op, ..), &[a, b]) => self.operate(op.into(), a, b, width),
                (Gate::Table(op, ..), &[a, b]) => self.operate(op, a, b, width),
                (Gate::Mux(..), &[guard, a, b]) => {
                    Some(Word { base: a.base, bits: self.choose(guard.bits[0], &a.bits, &b.bits) })
                }
                (Gate::Coerce(Operand::Const(c), ..), _) => Some(constant(c)),
                (Gate::Coerce(..) | Gate::Out(_), &[a]) => Some(a.clone()),
                (Gate::Input(party, base, ..), _) => input(party).map(|bits| Word { base, bits }),
                // Spelled out, so that a new gate does not compile until it has an arm.
                (Gate::Binary(..) | Gate::Table(..) | Gate::Mux(..) | Gate::Coerce(..) | Gate::Out(_), _) => {
                    None
                }
            };
            let word =
                word.ok_or_else(|| format!("the gate {gate} does not have the operands that it takes"))?;
            // A word is kept only while a gate is still to read it.
            for r in gate.reads() {
                readers[r.0 as usize] -= 1;
                self.held -= (readers[r.0 as usize] == 0)
                    .then(|| words.remove(&r))
                    .flatten()
                    .map_or(0, |word| word.room());
            }
            self.work += word.bits.len() as u64;
            match gate.writes() {
                Some((r, _)) if readers[r.0 as usize] == 0 => {}
                written => {
                    self.held += word.room();
                    match written {
                        Some((r, _)) => drop(words.insert(r, word)),
                        None => results.push(word),
                    }
                }
            }
            self.check_size()?;
        }
        Ok(results)
    }
}

impl Bristol {
    pub fn of(
        gates: &[Gate],
        given: &Wires,
        width: Width,
        mut roles: impl Iterator<Item = Role>,
    ) -> Result<Bristol, String> {
        let port_bits =
            |gate: &Gate| if let Gate::Input(_, base, ..) = *gate { bits_of(base, width) } else { 0 };
        Netlist::new(gates.iter().map(port_bits).sum())?;
        let (inputs, input_bits) = input_ports(gates, width);
        let (mut netlist, mut ports) = (Netlist::new(input_bits[0] + input_bits[1])?, inputs.iter());
        let input = |_| ports.next().map(|port| Bit::wires(port.wire..port.wire + port.bits));
        let results = netlist.add_circuit(gates, given, width, input)?;
        let mut wire = netlist.finish(results.iter().flat_map(|word| word.bits.iter().copied()).collect());
        let port = |word: &Word| {
            wire += word.bits.len();
            Port {
                party: None,
                role: roles.next(),
                base: word.base,
                wire: wire - word.bits.len(),
                bits: word.bits.len(),
            }
        };
        let outputs = results.iter().map(port).collect();
        Ok(Bristol { netlist, input_bits, map: Map { version: MAP_VERSION, inputs, outputs } })
    }
}

impl fmt::Display for Bristol {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let (gates, [one, two]) = (self.netlist.gates(), self.input_bits);
        write!(f, "{gates} {}\n2 {one} {two}\n{}", one + two + gates, self.map.outputs.len())?;
        self.map.outputs.iter().try_for_each(|port| write!(f, " {}", port.bits))?;
        write!(f, "\n\n{}", self.netlist)
    }
}
