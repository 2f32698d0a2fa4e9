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
use crate::refusal::{Cause, Refusal};
use survey::Survey;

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
        build::function(case, self, &survey)
    }
}
