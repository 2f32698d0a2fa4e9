//! A case as a function of another language of fixed-width integers: with a fixed signature, typed
//! expressions and known values. Loops, branches and arrays stay, since those are what a compiler is tested on.
//!
//! ```
//! use refsem::ezpc::lower::{Effect, Hazard, Outcome, Table};
//! use refsem::ezpc::{Case, Const::Uint};
//!
//! let case = Case::new("given uint@P n := 200; if (n > 9) { out n + input(1, uint); }", 8, &[Uint(100)], &[])?;
//! let mut table = Table::default();
//! let function = table.lower(&case)?;
//! assert_eq!(function.arguments(), [Uint(200), Uint(100)]);
//! assert_eq!((function.results(), function.outcome), (vec![Uint(44)], Outcome::Returns));
//!
//! table.overflow = Effect::Traps;
//! assert_eq!(table.lower(&case)?.outcome, Outcome::Traps(Hazard::Overflow));
//! # Ok::<(), refsem::Refusal>(())
//! ```
//!
//! A given variable becomes a parameter even if it is public, and so the guard above is a secret to the other
//! compiler. That is how a constant, a guard or an index is hidden from it. With a
//! [table](super::generate::Config::table), the generator does so, and keeps to what the table defines.

mod build;
mod function;
pub(crate) mod survey;
mod table;

pub use function::{
    Expression, Form, Function, Outcome, Parameter, Returned, Scalar, Statement, Type, Variable,
};
pub use table::{Effect, Hazard, Table};

use super::judgments::Rules;
use super::pipeline::Case;
use super::syntax::Const;
use super::syntax::source::ExprForm;
use crate::refusal::{Cause, Refusal};
use build::Origin;
use rustc_hash::FxHashMap;
use survey::{Supply, Survey};

impl Table {
    /// The case as a function, and what a compiler with this table must make of it.
    ///
    /// # Errors
    /// If the case has a type or an operator that the table lacks, runs for over a million steps, or is not under the
    /// repaired rules.
    pub fn lower(&self, case: &Case) -> Result<Function, Refusal> {
        if case.rules != Rules::REPAIRED {
            return Err(Refusal::unplaced(Cause::Types, "only a case under the repaired rules is lowered"));
        }
        let survey = Survey::of(case)?;
        for e in survey.expressions() {
            self.lacks(e, &survey).map_or(Ok(()), |what| Err(table::lacking(e.span, &what)))?;
        }
        Ok(build::function(case, self, &survey)?.0)
    }

    /// The case whose function is that of `case` with other arguments, which are given as their bits.
    pub(crate) fn with_arguments(&self, case: &Case, mut arguments: &[u64]) -> Option<Case> {
        let survey = Survey::of(case).ok()?;
        let (function, origins) = build::function(case, self, &survey).ok()?;
        let (mut changed, mut by_turn) = (case.clone(), FxHashMap::default());
        for (parameter, origin) in function.parameters.iter().zip(origins) {
            let words = arguments.split_off(..parameter.values.len())?;
            match origin {
                Origin::Input(e) => drop(by_turn.insert(std::ptr::from_ref(e), words)),
                Origin::Given(name) => {
                    let x = changed.program.givens.iter_mut().find(|x| x.name == name)?;
                    x.value = words
                        .iter()
                        .map(|&word| Const::wrapped(x.ty.shape().base, case.width, word))
                        .collect();
                }
            }
        }
        // Other branches may now be taken, and so other inputs read.
        let supply = Supply::ByTurn(by_turn);
        let read = Survey::supplied(case, &changed.program.givens, supply).ok()?.inputs;
        changed.inputs = Default::default();
        for input in read {
            if let ExprForm::Input(party, _) = input.at.form {
                changed.inputs[party].push(input.value.plain());
            }
        }
        Some(changed)
    }
}
