//! What a program's text knows and its core does not, for showing the core to whoever wrote the text.

use super::circuit::{Circuit, Gate};
use super::{Modulus, Name, Nat};
use std::collections::BTreeSet;
use std::fmt;

#[derive(Clone, Default)]
pub(crate) struct Legend {
    /// Neither a name nor a modulus comes twice.
    pub moduli: Vec<(Name, Modulus)>,
    /// The functions that are the built-in library's.
    pub library: BTreeSet<Name>,
}

/// A number of more bits that is a modulus, or is close to one, is not so by chance.
const SMALL_BITS: u64 = 16;

impl Legend {
    pub const NONE: &Legend = &Legend { moduli: Vec::new(), library: BTreeSet::new() };

    pub fn name(&self, n: &Nat) -> Option<Name> {
        self.moduli.iter().find(|(_, modulus)| modulus.bound() == Some(n)).map(|&(name, _)| name)
    }

    pub fn modulus(&self, modulus: &Modulus) -> String {
        modulus
            .bound()
            .and_then(|n| self.name(n))
            .map_or_else(|| modulus.to_string(), |name| name.to_string())
    }

    /// Of a large number that is a modulus.
    pub fn name_of_number(&self, n: &Nat) -> Option<Name> {
        self.name(n).filter(|_| n.bits() > SMALL_BITS)
    }

    /// As a negative number, if that is much shorter. Where its modulus is not known, it is taken to be a named one.
    pub fn number(&self, n: &Nat, modulus: Option<&Modulus>) -> String {
        let below = |modulus: &Modulus| modulus.bound()?.minus(n).filter(|gap| !gap.is_zero());
        let negated = match modulus {
            Some(modulus) => {
                below(modulus).filter(|gap| gap.bits() + 4 < n.bits() || *gap == Nat::ONE && n.bits() > 2)
            }
            None => self
                .moduli
                .iter()
                .filter_map(|(_, modulus)| below(modulus))
                .find(|gap| gap.bits() + SMALL_BITS < n.bits()),
        };
        negated.map_or_else(|| n.to_string(), |gap| format!("-{gap}"))
    }

    /// The named moduli, a node a line, and then the outputs.
    pub fn listing(&self, circuit: &Circuit) -> impl fmt::Display {
        fmt::from_fn(|f| {
            let mut named = self.moduli.iter().filter(|(_, n)| circuit.moduli.contains(n));
            named.try_for_each(|(name, n)| writeln!(f, "{name} = {n}"))?;
            let moduli: Vec<String> = circuit.moduli.iter().map(|n| self.modulus(n)).collect();
            for (c, node) in circuit.numbered() {
                let modulus = &moduli[node.ring as usize];
                match &node.gate {
                    Gate::Con(n) => writeln!(
                        f,
                        "{c} = con({}) mod {modulus}",
                        self.number(n, Some(circuit.modulus(node)))
                    ),
                    gate => writeln!(f, "{c} = {gate} mod {modulus}"),
                }?;
            }
            circuit.outputs.iter().try_for_each(|output| writeln!(f, "output {output}"))
        })
    }
}
