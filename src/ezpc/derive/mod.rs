//! Derivations of a case, as values. [`refsem::derivation`](crate::derivation) says what can be done with one.
//!
//! ```
//! use refsem::ezpc::derive::{Judgment, derive};
//! use refsem::ezpc::judgments::{Answer, Rule};
//! use refsem::ezpc::{Case, Const};
//!
//! let case = Case::new("out input(1, uint) + 1;", 32, &[Const::Uint(2)], &[])?;
//! let derivation = derive(&case, Judgment::Typing)?;
//! let sum = derivation.steps().find(|step| step.rule() == Rule::S_SADD).unwrap();
//! assert_eq!(&derivation.source()[sum.span()], "input(1, uint) + 1");
//! assert!(matches!(sum.answer(), Some(Answer::Expression { ty, .. }) if ty.to_string() == "uint@A"));
//! println!("{derivation}");
//! # Ok::<(), refsem::Refusal>(())
//! ```

pub(crate) mod disagreement;
pub(crate) mod notation;
mod place;
mod terms;
pub(crate) mod weight;

pub(crate) use place::statement_at;

use super::judgments::consistency::Consistency;
use super::judgments::environment::Environment;
use super::judgments::{Answer, Compiled, Effect, Ezpc, Goal, Rules, Setting, SourceEnv, Stuck};
use super::pipeline::{Case, Emitted};
use super::syntax::source::Program;
use super::syntax::{Env, Inputs, Type, print};
use super::verify::{Context, verify};
use crate::derivation::notation::Spelling;
use crate::derivation::view::Notation;
use crate::derivation::{
    Builder, Derive, Focus, Listing, Obstacle, Origins, Recording, Silent, Tree, Unverified, Valid, symbols,
};
use crate::named::named_enum;
use crate::refusal::{Cause, Refusal, Span};

named_enum! {
    "judgment of EzPC",
    /// A judgment that has derivations.
    ///
    /// ```
    /// use refsem::ezpc::Case;
    /// use refsem::ezpc::derive::{Judgment, derive};
    ///
    /// let case = Case::new("out 1;", 32, &[], &[])?;
    /// let last_rule = |judgment| derive(&case, judgment).unwrap().root().rule().name();
    /// assert_eq!([Judgment::Source, Judgment::Typing, Judgment::Target].map(last_rule), ["SC_OUT", "C_OUT", "EC_OUT"]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
    #[non_exhaustive]
    pub enum Judgment {
        /// `ρ ⊢ s ↓ ρ′; O` (Figures 3 and 4).
        Source = "source",
        /// `Γ ⊢ s ⇝ s̃ | Γ′` (Figures 7 and 8).
        Typing = "typing",
        /// `ρ̃ ⊢ s̃ ⟹ ρ̃′; κ` (Figures 10 and 11).
        Target = "target",
        /// `ρ̂₁, ρ̂₂ ⊢ κ ↦ ρ̂₁′, ρ̂₂′; O` (Figure 13).
        Circuit = "circuit",
        /// `Γ ⊢ ρ ↪ ρ̃; ρ̂₁, ρ̂₂` (Figure 16), of the environment that the program ends with.
        Environment = "environment",
        /// `Γ ∼ ρ` (Figure 15), likewise.
        Consistency = "consistency",
    }
}

impl Judgment {
    pub(crate) fn reads_inputs(self) -> bool {
        !matches!(self, Judgment::Typing | Judgment::Target)
    }
}

/// A derivation of EzPC.
///
/// [`derive()`] has an example.
pub type Derivation = crate::derivation::Derivation<Ezpc>;

/// One of its steps.
///
/// [`derivation::Step`](crate::derivation::Step) has an example.
pub type Step<'d> = crate::derivation::Step<'d, Ezpc>;

/// Derives a judgment for the whole of a case. If a premise fails, the derivation is partial and leads to it.
///
/// ```
/// use refsem::ezpc::Case;
/// use refsem::ezpc::derive::{Judgment, derive};
///
/// let derivation = derive(&Case::new("out 1;", 32, &[], &[])?, Judgment::Circuit)?;
/// let rules: Vec<&str> = derivation.steps().map(|step| step.rule().name()).collect();
/// assert_eq!(rules, ["CKT_SEQ", "CKT_COERCEC", "CKT_OUT"]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// If the derivation is too large to hold.
pub fn derive(case: &Case, judgment: Judgment) -> Result<Derivation, Refusal> {
    derive_program(case.setting(), &case.program, &case.inputs, judgment)
}

/// As [`derive()`], for a program that need not be well-typed. If it is not, the result is its partial
/// typing derivation. Typing and target evaluation read no input.
///
/// ```
/// use refsem::ezpc::derive::{Judgment, derive_program};
/// use refsem::ezpc::judgments::{Rule, Setting};
/// use refsem::ezpc::syntax::Inputs;
///
/// let partial = derive_program(Setting::default(), &"out x;".parse()?, &Inputs::default(), Judgment::Source)?;
/// assert_eq!(partial.failure().and_then(|failure| failure.rule()), Some(Rule::S_VAR));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// If the program is outside the grammar, the inputs do not suffice, or a limit is passed.
pub fn derive_program(
    setting: Setting,
    program: &Program,
    inputs: &Inputs,
    judgment: Judgment,
) -> Result<Derivation, Refusal> {
    let case = Case::unchecked(setting, program, inputs.clone())?;
    let listing = Listing { name: String::new(), source: program.to_string(), target: case.target_listing() };
    Ok(Derivation { listing, ..case.derive(judgment, None)? })
}

impl Derive for Ezpc {
    const STORED_AS: &str = "ez";
    const ASSUMED: &str = "of `Γ ⊨ e < n`, which only a whole closed program decides";
    const ASCII: Spelling = symbols::ascii;
    type Rules = Rules;
    type Context = Context;
    type Stuck = Stuck;

    fn rules(context: &mut Context) -> &mut Rules {
        &mut context.rules
    }

    fn weight(goal: &Goal) -> usize {
        weight::in_memory(goal)
    }

    fn is_statement(goal: &Goal) -> bool {
        match goal {
            Goal::SourceCommand { term, .. } | Goal::CommandTyping { term, .. } => term.len() == 1,
            Goal::TargetCommand { term, .. } => term.len() == 1,
            _ => false,
        }
    }

    fn written_within(tree: &Tree<Ezpc>, limit: usize) -> bool {
        weight::written_within(tree, limit)
    }

    fn notation(&Context { rules, width, .. }: &Context, full: bool) -> impl Notation<Calculus = Ezpc> {
        notation::Figures { rules, width, full }
    }

    fn verify(tree: &Tree<Ezpc>, context: &Context) -> Result<Valid, Unverified> {
        verify(tree, *context)
    }
}

/// Why there is no whole tree.
enum Stopped {
    Partial(Judgment, Box<Tree<Ezpc>>, Option<Obstacle<Stuck>>),
    Refused(Refusal),
}

impl From<Refusal> for Stopped {
    fn from(refusal: Refusal) -> Self {
        Stopped::Refused(refusal)
    }
}

/// A whole tree, and how many effects came before its first.
type Recorded = Result<(Tree<Ezpc>, usize), Stopped>;

impl Case {
    /// Derives a judgment for the whole program, or for the step that `focus` picks. If another judgment
    /// fails on the way, the partial derivation is that one's.
    pub(crate) fn derive(&self, judgment: Judgment, focus: Option<Focus>) -> Result<Derivation, Refusal> {
        let context = Context { rules: self.rules, width: self.width, whole: focus.is_none() };
        match self.whole_tree(judgment, focus) {
            Ok((tree, _)) => Ok(Derivation::new(tree, context, judgment.name(), None)),
            Err(Stopped::Partial(failing, tree, obstacle)) => {
                Ok(Derivation::new(*tree, context, failing.name(), obstacle))
            }
            Err(Stopped::Refused(refusal)) => Err(refusal),
        }
    }

    /// The target program, for an HTML page.
    pub(crate) fn target_listing(&self) -> String {
        let listed = |compiled: Compiled| print::target::listing(&compiled.target);
        self.compile(&mut Silent)
            .and_then(listed)
            .unwrap_or_else(|refusal| format!("There is none. {refusal}"))
    }

    fn whole_tree(&self, judgment: Judgment, focus: Option<Focus>) -> Recorded {
        let compiled = match self.compile(&mut Silent) {
            Ok(compiled) => compiled,
            Err(_) => return self.typing_tree(focus.filter(|_| judgment == Judgment::Typing)),
        };
        if judgment.reads_inputs() {
            self.inputs.satisfy(&compiled.demands, self.width)?;
        }
        match judgment {
            Judgment::Typing => self.typing_tree(focus),
            Judgment::Source => self.source_tree(focus),
            Judgment::Target => self.target_tree(&compiled, focus),
            Judgment::Circuit => self.circuit_tree(&compiled, focus),
            Judgment::Environment | Judgment::Consistency => {
                let (gamma, rho) = self.environments_after(compiled, focus)?;
                record(judgment, None, |recorder| {
                    let stuck = match judgment {
                        Judgment::Environment => {
                            Environment { dealer: &mut self.dealer(), recorder }.compile(&gamma, &rho).err()
                        }
                        _ => Consistency { recorder }.environments(&gamma, &rho).err(),
                    };
                    stuck.map(Obstacle::Stuck)
                })
            }
        }
    }

    fn typing_tree(&self, focus: Option<Focus>) -> Recorded {
        // A statement is typed once, however often it runs, unless elaboration has made copies of it.
        let copies =
            |place: Span| self.program.body.iter().filter(|s| s.span.range() == place.range()).count();
        let focus =
            focus.map(|focus| if copies(focus.place) > 1 { focus } else { Focus { skip: 0, ..focus } });
        record(Judgment::Typing, focus, |recorder| self.compile(recorder).err().map(Obstacle::Rejected))
    }

    fn source_tree(&self, focus: Option<Focus>) -> Recorded {
        record(Judgment::Source, focus, |recorder| self.run_source(recorder).0.stuck.map(Obstacle::Stuck))
    }

    fn target_tree(&self, compiled: &Compiled, focus: Option<Focus>) -> Recorded {
        record(Judgment::Target, focus, |recorder| {
            let shared = self.share_givens(&mut self.dealer(), &mut Silent);
            self.run_target(&compiled.target, shared, recorder).stuck.map(Obstacle::Stuck)
        })
    }

    /// With a focus, of the gates which that step emits.
    fn circuit_tree(&self, compiled: &Compiled, focus: Option<Focus>) -> Recorded {
        let (mut dealer, mut origins) = (self.dealer(), Origins::<Ezpc>::default());
        let shared = self.share_givens(&mut dealer, &mut Silent);
        let Emitted { shared, gates, stuck } = self.run_target(&compiled.target, shared, &mut origins);
        let mut range = 0..gates.len();
        if focus.is_some() || stuck.is_some() {
            let (emitting, before) = self.target_tree(compiled, focus)?;
            range = before..before + emitting.log.len();
        }
        let (mut wires, mut later) = (shared.wires, self.clone());
        let before = self.run_circuit(&gates[..range.start], &mut wires, &mut dealer, &mut Silent);
        later.inputs.one.drain(..before.read[0]);
        later.inputs.two.drain(..before.read[1]);
        let (mut tree, _) = record(Judgment::Circuit, None, |recorder| {
            later
                .run_circuit(&gates[range.clone()], &mut wires, &mut dealer, recorder)
                .stuck
                .map(Obstacle::Stuck)
        })?;
        place_gates(&mut tree, &origins.effects[range]);
        Ok((tree, 0))
    }

    /// `Γ′` and `ρ′`
    fn environments_after(
        &self,
        compiled: Compiled,
        focus: Option<Focus>,
    ) -> Result<(Env<Type>, SourceEnv), Stopped> {
        let (source, values) = self.run_source(&mut Silent);
        if focus.is_none() && source.stuck.is_none() {
            return Ok((compiled.types, values));
        }
        let [(typing, _), (source, _)] = [self.typing_tree(focus)?, self.source_tree(focus)?];
        Ok(match (&typing.root().node().answer, &source.root().node().answer) {
            (Some(Answer::Command { env: gamma, .. }), Some(Answer::Env(rho))) => {
                (gamma.clone(), rho.clone())
            }
            _ => (compiled.types, values),
        })
    }
}

/// Runs a judgment with the tree recorder. If it fails before it reaches the focus, the partial tree
/// is that of the whole program.
fn record(
    judgment: Judgment,
    focus: Option<Focus>,
    mut run: impl FnMut(&mut Builder<Ezpc>) -> Option<Obstacle<Stuck>>,
) -> Recorded {
    let place = focus.map_or(Span::default(), |focus| focus.place);
    let mut attempt = |focus| Builder::record(judgment.name(), focus, |builder| Ok(run(builder)));
    let mut recording = attempt(focus)?;
    if focus.is_some() && recording.tree.is_none() && recording.obstacle.is_some() {
        recording = attempt(None)?;
    }
    let Recording { tree, obstacle, effects_before } = recording;
    match (tree, obstacle) {
        (Some(tree), obstacle) if tree.failed.is_some() => {
            Err(Stopped::Partial(judgment, Box::new(tree), obstacle))
        }
        (_, Some(Obstacle::Rejected(refusal))) => Err(refusal.into()),
        (Some(tree), _) => Ok((tree, effects_before)),
        (None, ..) => {
            let how = if focus.is_some_and(|focus| focus.skip > 0) {
                "does not run that often"
            } else {
                "never runs"
            };
            Err(Refusal::new(
                Cause::Inputs,
                place,
                format!("this statement {how}, so it has no such derivation"),
            )
            .into())
        }
    }
}

/// Gates have no place of their own: each step gets the source of the terms that emitted its gates.
fn place_gates(tree: &mut Tree<Ezpc>, origins: &[(Span, Effect)]) {
    let mut places = origins.iter().rev().map(|(place, _)| *place);
    for id in (0..tree.nodes.len()).rev() {
        let of_premises = tree.nodes[id].premises.iter().map(|&premise| tree.nodes[premise].span);
        tree.nodes[id].span = of_premises.reduce(Span::to).or_else(|| places.next()).unwrap_or_default();
    }
}
