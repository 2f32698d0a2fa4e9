//! Derivations of a case, as values. [`refsem::derivation`](crate::derivation) says what can be done with one.
//!
//! ```
//! use refsem::zksc::derive::{Judgment, derive};
//! use refsem::zksc::judgments::Rule;
//! use refsem::zksc::{Case, Domain};
//!
//! // Prover finds the assertion false. Verifier does not know the value, and goes on.
//! let case = Case::new("fn main() { assert(wire { false : bool[7] $pre @prover }) }", "{}")?;
//! assert!(derive(&case, Judgment::Local(Domain::Verifier))?.verify().is_ok());
//! let partial = derive(&case, Judgment::Local(Domain::Prover))?;
//! assert_eq!(partial.failure().and_then(|failure| failure.rule()), Some(Rule::L_ASSERT));
//! println!("{partial}");
//! # Ok::<(), refsem::Refusal>(())
//! ```

pub(crate) mod notation;

use super::judgments::{Goal, Rules, Stuck, Zksc};
use super::pipeline::Case;
use super::syntax::{Domain, Expr, Form, Inputs, Legend, Program, Streams};
use super::verify::{Context, verify};
use crate::derivation::notation::Spelling;
use crate::derivation::view::Notation;
use crate::derivation::{
    Builder, Derive, Focus, Listing, Obstacle, Recording, Silent, Tree, Unverified, Valid,
};
use crate::limits::{Limit, on_deep_stack};
use crate::refusal::{Cause, Refusal, Span};
use std::ops::Range;
use std::sync::Arc;

/// A judgment that has derivations.
///
/// ```
/// use refsem::zksc::Case;
/// use refsem::zksc::derive::{Judgment, derive};
///
/// let case = Case::new("fn main() { 1 + 2 }", "{}")?;
/// let last_rule = |judgment| derive(&case, judgment).unwrap().root().rule().name();
/// assert_eq!([Judgment::Typing, Judgment::Circuit, Judgment::Compilation].map(last_rule), ["T_ADD", "K_ADD", "G_ADD"]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Judgment {
    /// `Γ ⊢ e : q ! D` (Figure 4).
    Typing,
    /// `⟦e⟧_d γ φ`, which is what this domain computes by itself (Figure 6).
    Local(Domain),
    /// `⟦e⟧ γ φ o`, on the streams of an honest Prover (Figure 7).
    Circuit,
    /// `⟦e⟧_C γ φ ν` (Figures 9 and 10).
    Compilation,
}

impl Judgment {
    /// Every judgment.
    pub const ALL: &[Judgment] = {
        use {Domain::*, Judgment::*};
        &[Typing, Local(Prover), Local(Verifier), Local(Public), Circuit, Compilation]
    };

    /// The name that `--judgment` takes.
    pub fn name(self) -> &'static str {
        match self {
            Judgment::Typing => "typing",
            Judgment::Local(_) => "local",
            Judgment::Circuit => "circuit",
            Judgment::Compilation => "compilation",
        }
    }
}

/// A derivation of ZK-SecreC.
///
/// [`derive()`] has an example.
pub type Derivation = crate::derivation::Derivation<Zksc>;

/// One of its steps.
///
/// [`derivation::Step`](crate::derivation::Step) has an example.
pub type Step<'d> = crate::derivation::Step<'d, Zksc>;

/// Derives a judgment for the whole of a case. If a premise fails, the derivation is partial and leads to it.
///
/// ```
/// use refsem::zksc::Case;
/// use refsem::zksc::derive::{Judgment, derive};
///
/// let derivation = derive(&Case::new("fn main() { let x = 1; x }", "{}")?, Judgment::Typing)?;
/// let rules: Vec<&str> = derivation.steps().map(|step| step.rule().name()).collect();
/// assert_eq!(rules, ["T_LET", "T_NAT", "T_VAR"]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// If the derivation is too large to hold, or an input is missing.
pub fn derive(case: &Case, judgment: Judgment) -> Result<Derivation, Refusal> {
    // Through its text, so that the steps have places. A program that does not read back alike has none.
    let source = case.source();
    let (text, inputs) = (Arc::new(source.clone()), Inputs::default());
    let reread =
        on_deep_stack(|| Case::read("", text, &|_| Ok(None), case.rules, inputs, Limit::Nesting.size()).1);
    let inferred = |mut case: Case| {
        // Typing finds any error again.
        drop(case.infer_effects());
        case
    };
    let mut case = inferred(Case { program: case.program.without_places(), ..case.clone() });
    if let Some(placed) = reread.ok().map(inferred).filter(|reread| reread.program == case.program) {
        case.program = placed.program;
    }
    let derivation = case.derive(judgment, None)?;
    Ok(Derivation {
        listing: Listing { name: String::new(), source, target: case.target_listing(Legend::NONE) },
        ..derivation
    })
}

/// As [`derive()`], for a program that need not be well-typed. If it is not, the result is its partial
/// typing derivation.
///
/// ```
/// use refsem::zksc::derive::{Judgment, derive_program};
/// use refsem::zksc::judgments::{Rule, Rules};
/// use refsem::zksc::syntax::{Form, Inputs, Program};
///
/// let unbound = Program::new(Form::Var("x".into()).into());
/// let partial = derive_program(Rules::REPAIRED, &unbound, &Inputs::default(), Judgment::Circuit)?;
/// assert_eq!(partial.failure().and_then(|failure| failure.rule()), Some(Rule::T_VAR));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// As [`derive()`], or if the program is outside the grammar or the inputs are not of their types.
pub fn derive_program(
    rules: Rules,
    program: &Program,
    inputs: &Inputs,
    judgment: Judgment,
) -> Result<Derivation, Refusal> {
    let case = Case::unchecked(rules, program, inputs.clone())?;
    inputs.check(&case.program).and_then(|()| derive(&case, judgment))
}

impl Derive for Zksc {
    const STORED_AS: &str = "zksc";
    const ASSUMED: &str = "calls whose functions' types only a whole program shows";
    const ASCII: Spelling = notation::ascii;
    type Rules = Rules;
    type Context = Context;
    type Stuck = Stuck;

    fn rules(context: &mut Context) -> &mut Rules {
        &mut context.rules
    }

    /// The goal and the answer each copy the environment.
    fn weight(goal: &Goal) -> usize {
        const STEP: usize = 16;
        let statements = match goal.term().map(|e| &*e.form) {
            Some(Form::Block(block)) => block.statements.len(),
            _ => 0,
        };
        STEP + statements + 2 * goal.bindings()
    }

    /// A cast that the front end puts around a statement has that statement's place.
    fn is_statement(goal: &Goal) -> bool {
        goal.term().is_some_and(
            |e| !matches!(&*e.form, Form::Cast(inner, _) if inner.span.range() == e.span.range()),
        )
    }

    fn written_within(tree: &Tree<Zksc>, limit: usize) -> bool {
        let room = tree.nodes.iter().try_fold(limit, |room, node| {
            let room = node.goal.written_within(room.checked_sub(node.effects.len())?)?;
            node.answer.as_ref().map_or(Some(room), |answer| answer.written_within(room))
        });
        room.is_some()
    }

    fn notation(context: &Context, full: bool) -> impl Notation<Calculus = Zksc> {
        notation::Figures { full, legend: &context.legend }
    }

    fn verify(tree: &Tree<Zksc>, context: &Context) -> Result<Valid, Unverified> {
        Ok(verify(tree, context)?)
    }
}

impl Case {
    /// Derives a judgment for the whole program, or for the step that `focus` picks. Of an ill-typed
    /// program it gives the partial typing derivation.
    pub(crate) fn derive(&self, judgment: Judgment, focus: Option<Focus>) -> Result<Derivation, Refusal> {
        let (judgment, focus) =
            if self.typed(&mut Silent).is_ok() { (judgment, focus) } else { (Judgment::Typing, None) };
        let stuck_at = |stuck: Option<Stuck>| match stuck {
            Some(stuck) => stuck.refusal().map_or(Ok(Some(Obstacle::Stuck(stuck))), Err),
            None => Ok(None),
        };
        let name = judgment.name();
        let Recording { tree, obstacle, .. } = Builder::record(name, focus, |recorder| match judgment {
            Judgment::Typing => Ok(self.typed(recorder).err().map(Obstacle::Rejected)),
            Judgment::Local(d) => stuck_at(self.local(d, recorder).result.err()),
            Judgment::Circuit => {
                let prover = self.local(Domain::Prover, &mut Silent);
                stuck_at(prover.result.err())?;
                let padding = self.compile(&mut Silent).padding(&prover.o);
                let o = Streams::each(|d| [&prover.o[d][..], &padding[d]].concat());
                stuck_at(self.circuit_semantics(&o, recorder).result.err())
            }
            Judgment::Compilation => stuck_at(self.compile(recorder).result.err()),
        })?;
        match (tree, obstacle) {
            (Some(tree), obstacle) => {
                // What goes wrong after the chosen step is no part of its derivation.
                let obstacle = obstacle.filter(|_| tree.failed.is_some());
                Ok(Derivation::new(tree, self.context(judgment), name, obstacle))
            }
            (None, Some(Obstacle::Rejected(refusal))) => Err(refusal),
            (None, _) => {
                let place = focus.map_or(Span::default(), |focus| focus.place);
                Err(Refusal::new(
                    Cause::Inputs,
                    place,
                    format!("the {name} judgment does not reach this so often"),
                ))
            }
        }
    }

    /// With only the inputs that the judgment may read, so that Verifier's derivation has no witness.
    fn context(&self, judgment: Judgment) -> Context {
        let highest = match judgment {
            Judgment::Typing => None,
            Judgment::Local(d) => Some(d),
            Judgment::Circuit | Judgment::Compilation => Some(Domain::Public),
        };
        let mut phi = Inputs::default();
        Domain::ALL
            .iter()
            .filter(|&&d| Some(d) <= highest)
            .for_each(|&d| phi.of_mut(d).clone_from(self.inputs.of(d)));
        Context {
            rules: self.rules,
            functions: self.program.functions.clone(),
            phi,
            legend: Legend::default(),
        }
    }

    /// The circuit, for an HTML page.
    pub(crate) fn target_listing(&self, legend: &Legend) -> String {
        const LARGEST_SHOWN: usize = 20_000;
        let compiled = self.typed(&mut Silent).ok().map(|_| self.compile(&mut Silent));
        match compiled.filter(|compiled| compiled.result.is_ok()).map(|compiled| compiled.circuit) {
            None => "There is none.".to_owned(),
            Some(circuit) if circuit.nodes.len() > LARGEST_SHOWN => {
                format!("A circuit of {} nodes.", circuit.nodes.len())
            }
            Some(circuit) => legend.listing(&circuit).to_string(),
        }
    }

    /// The term of the first statement that starts in these bytes, or else the innermost one that runs through them.
    pub(crate) fn statement_at(&self, line: &Range<usize>) -> Option<Span> {
        let statements = |e: &Expr| match &*e.form {
            Form::Block(_) | Form::If(..) | Form::For(..) => {
                e.children().into_iter().filter(|e| !matches!(*e.form, Form::Unit)).map(|e| e.span).collect()
            }
            _ => Vec::new(),
        };
        let bodies =
            self.program.bodies().filter(|body| !matches!(*body.form, Form::Block(_))).map(|body| body.span);
        let places: Vec<Span> = self.program.subterms().flat_map(statements).chain(bodies).collect();
        let starting = places
            .iter()
            .filter(|place| line.contains(&place.range().start))
            .min_by_key(|place| (place.start, !place.end));
        let around = || {
            places
                .iter()
                .filter(|place| place.range().contains(&line.start))
                .min_by_key(|place| place.range().len())
        };
        starting.or_else(around).copied()
    }
}
