//! A compiled circuit in other forms.

pub(crate) mod dot;
#[cfg(feature = "proof")]
pub(crate) mod groth16;
pub(crate) mod r1cs;
pub(crate) mod sieve;
pub(crate) mod stats;

use super::judgments::Rules;
use super::judgments::evaluation::{Assignment, Values};
use super::syntax::circuit::Circuit;
use crate::derivation::Silent;

impl Values {
    /// `c(π)` as the formats compute it, which is with every modulus. With an empty `π` it gives the constants.
    pub fn in_rings(circuit: &Circuit, pi: &Assignment) -> Values {
        let mut values = Values(Vec::with_capacity(circuit.nodes.len()));
        for node in &circuit.nodes {
            values.0.push(values.next(circuit, node, |d, k| pi[d].get(k), Rules::REPAIRED, &mut Silent));
        }
        values
    }
}
