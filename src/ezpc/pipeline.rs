//! The stages that a case goes through: labels, typing, the source run, the target run and the circuit.

use super::judgments::circuit::CircuitSemantics;
use super::judgments::environment::{Environment, Shared};
use super::judgments::source::Source;
use super::judgments::target::Target;
use super::judgments::two_party::{Envs, TwoParty, held};
use super::judgments::{Compiled, Dealer, Record, Rule, Rules, Setting, SourceEnv, Stuck};
use super::syntax::circuit::{Gate, Wires};
use super::syntax::parser::{is_name, reread};
use super::syntax::source::Program;
use super::syntax::{Const, Inputs, Read, Width, target, walk};
use crate::derivation::Silent;
use crate::refusal::{Cause, Refusal};

/// A well-typed EzPC program with a typing derivation, a width, and inputs that suffice for it.
///
/// `arbitrary`, proptest and quickcheck all draw closed cases from one generator, under the repaired
/// rules, and shrink them to cases that are still well-typed.
///
/// ```
/// use refsem::ezpc::{Case, Const::{Bool, Uint}, Property};
///
/// let case = Case::new("out input(1, uint) > input(2, uint);", 32, &[Uint(5)], &[Uint(3)])?;
/// assert_eq!(case.outputs(), Some(vec![Bool(true)]));
/// assert!(case.check(Property::Preservation).is_ok());
///
/// let refusal = Case::new("if (input(1, bool)) { }", 32, &[Bool(true)], &[]).unwrap_err();
/// assert_eq!(refusal.rule(), Some("C_IF"));
/// # Ok::<(), refsem::Refusal>(())
/// ```
#[derive(Clone, PartialEq)]
pub struct Case {
    pub(crate) rules: Rules,
    pub(crate) width: Width,
    pub(crate) program: Program,
    pub(crate) inputs: Inputs,
    /// Of the shares' randomness, and of what a property draws.
    pub(crate) seed: u64,
}

/// What one side of the comparison did, as far as it got.
#[derive(Clone, Debug)]
pub(crate) struct Observed {
    pub outputs: Vec<Const>,
    pub read: Read,
    pub stuck: Option<Stuck>,
}

/// `ρ̃ ⊢ s̃ ⟹ ρ̃′; κ`, as far as it got.
pub(crate) struct Emitted {
    /// `ρ̃′`, with the shares that the circuit starts from.
    pub shared: Shared,
    pub gates: Vec<Gate>,
    pub stuck: Option<Stuck>,
}

/// A case, run on both sides.
pub(crate) struct Execution {
    pub compiled: Compiled,
    pub source: Observed,
    /// `ρ′`
    pub values: SourceEnv,
    pub emitted: Emitted,
    /// How many gates were emitted, even if they were not kept.
    pub gate_count: usize,
    pub circuit: Observed,
    /// `ρ̂₁′, ρ̂₂′`
    pub wires: Wires,
}

impl Case {
    /// Its rules, its width, and the seed of its shares.
    pub fn setting(&self) -> Setting {
        Setting { rules: self.rules, width: self.width, seed: self.seed }
    }

    /// Of a program that a library user has built, with places in its printed text.
    pub(crate) fn unchecked(setting: Setting, program: &Program, inputs: Inputs) -> Result<Case, Refusal> {
        let Setting { rules, width, seed } = setting;
        setting.admit_program(program)?;
        if let Some(x) = walk::names(program).into_iter().find(|&x| !is_name(x)) {
            return Err(Refusal::unplaced(
                Cause::Syntax,
                format!("{x:?} is not a name that a program can have"),
            ));
        }
        Ok(Case { rules, width, program: reread(program, width)?, inputs, seed })
    }

    /// This case, if it is well-typed and its inputs suffice.
    pub(crate) fn checked(self) -> Result<Case, Refusal> {
        self.compile_to_run(&mut Silent)?;
        Ok(self)
    }

    /// What the source semantics observes. `None` if it is stuck, which takes a repair switched off.
    pub fn outputs(&self) -> Option<Vec<Const>> {
        let (source, _) = self.run_source(&mut Silent);
        source.stuck.is_none().then_some(source.outputs)
    }

    /// The program as `.ez` text, with all the choices of its derivation that the case fixes.
    pub fn labelled_source(&self) -> String {
        self.program.to_string()
    }

    pub(crate) fn compile(&self, recorder: &mut impl Record) -> Result<Compiled, Refusal> {
        self.setting().compile(&self.program, recorder)
    }

    /// Compiles, and checks the inputs against what the program reads.
    pub(crate) fn compile_to_run(&self, recorder: &mut impl Record) -> Result<Compiled, Refusal> {
        let compiled = self.compile(recorder)?;
        self.inputs.satisfy(&compiled.demands, self.width)?;
        Ok(compiled)
    }

    pub(crate) fn execute(&self, recorder: &mut impl Record) -> Result<Execution, Refusal> {
        let compiled = self.compile_to_run(recorder)?;
        let (source, values) = self.run_source(recorder);
        let mut dealer = self.dealer();
        let shared = self.share_givens(&mut dealer, recorder);
        let mut emitted = self.run_target(&compiled.target, shared, recorder);
        let mut wires = std::mem::take(&mut emitted.shared.wires);
        let circuit = self.run_circuit(&emitted.gates, &mut wires, &mut dealer, recorder);
        Ok(Execution { compiled, source, values, gate_count: emitted.gates.len(), emitted, circuit, wires })
    }

    pub(crate) fn dealer(&self) -> Dealer {
        self.setting().dealer()
    }

    pub(crate) fn source_evaluator<'a, R>(&'a self, recorder: &'a mut R) -> Source<'a, R> {
        Source {
            rules: self.rules,
            width: self.width,
            inputs: self.inputs.streams(self.width),
            observations: Vec::new(),
            recorder,
        }
    }

    pub(crate) fn run_source(&self, recorder: &mut impl Record) -> (Observed, SourceEnv) {
        let (mut source, mut rho) = (self.source_evaluator(recorder), self.program.values());
        let stuck = source.command(&mut rho, &self.program.body).err();
        (Observed::new(source.observations, source.inputs.read, stuck), rho)
    }

    /// `Γ ⊢ ρ ↪ ρ̃; ρ̂₁, ρ̂₂`, which a closed program does without.
    pub(crate) fn share_givens(
        &self,
        dealer: &mut Dealer,
        recorder: &mut impl Record,
    ) -> Result<Shared, Stuck> {
        if self.program.givens.is_empty() {
            return Ok(Shared::default());
        }
        Environment { dealer, recorder }.compile(&self.program.types(), &self.program.values())
    }

    pub(crate) fn target_evaluator<'a, R>(&self, shared: &Shared, recorder: &'a mut R) -> Target<'a, R> {
        Target { rules: self.rules, width: self.width, ranges: shared.ranges, circuit: Vec::new(), recorder }
    }

    pub(crate) fn run_target(
        &self,
        s: &[target::Stmt],
        shared: Result<Shared, Stuck>,
        recorder: &mut impl Record,
    ) -> Emitted {
        let mut shared = match shared {
            Ok(shared) => shared,
            Err(stuck) => {
                return Emitted { shared: Shared::default(), gates: Vec::new(), stuck: Some(stuck) };
            }
        };
        let mut target = self.target_evaluator(&shared, recorder);
        let stuck = target.command(&mut shared.env, s).err();
        Emitted { shared, gates: target.circuit, stuck }
    }

    /// The circuit of a compiled program, which needs no input.
    pub(crate) fn emit(&self, s: &[target::Stmt]) -> Emitted {
        self.run_target(s, self.share_givens(&mut self.dealer(), &mut Silent), &mut Silent)
    }

    pub(crate) fn run_circuit(
        &self,
        gates: &[Gate],
        wires: &mut Wires,
        dealer: &mut Dealer,
        recorder: &mut impl Record,
    ) -> Observed {
        wires.reserve(gates.len());
        let mut circuit = CircuitSemantics {
            dealer,
            inputs: self.inputs.streams(self.width),
            observations: Vec::new(),
            recorder,
        };
        let stuck = circuit.circuit(wires, gates).err();
        Observed::new(circuit.observations, circuit.inputs.read, stuck)
    }

    pub(crate) fn run_two_party(&self, s: &[target::Stmt], recorder: &mut impl Record) -> (Observed, Envs) {
        let mut dealer = self.dealer();
        let mut rho = held(&self.share_givens(&mut dealer, &mut Silent).unwrap_or_default());
        let (rules, width, inputs) = (self.rules, self.width, self.inputs.streams(self.width));
        let mut parties =
            TwoParty { rules, width, dealer: &mut dealer, inputs, observations: Vec::new(), recorder };
        let stuck = parties.command(&mut rho, s).err();
        (Observed::new(parties.observations, parties.inputs.read, stuck), rho)
    }
}

/// How the two sides compare.
pub(crate) enum Comparison<'e> {
    Agree,
    /// The position of the first output that differs.
    OutputsDiffer(usize),
    ReadsDiffer,
    Stuck(&'e Stuck),
}

impl Observed {
    pub fn new(observations: Vec<Const>, read: Read, stuck: Option<Stuck>) -> Observed {
        Observed { outputs: observations.into_iter().map(Const::plain).collect(), read, stuck }
    }

    pub fn compare<'e>(&'e self, other: &'e Observed) -> Comparison<'e> {
        if let Some(stuck) = self.stuck.as_ref().or(other.stuck.as_ref()) {
            Comparison::Stuck(stuck)
        } else if self.outputs != other.outputs {
            Comparison::OutputsDiffer(
                self.outputs.iter().zip(&other.outputs).take_while(|(a, b)| a == b).count(),
            )
        } else if self.read != other.read {
            Comparison::ReadsDiffer
        } else {
            Comparison::Agree
        }
    }
}

impl Execution {
    pub fn comparison(&self) -> Comparison<'_> {
        match (&self.source.stuck, &self.emitted.stuck) {
            // Inputs are asked for only as far as the target gets, so the source may run out after that.
            (Some(Stuck(at)), Some(stuck)) if at.rule == Rule::SE_INP => Comparison::Stuck(stuck),
            (None, Some(stuck)) => Comparison::Stuck(stuck),
            _ => self.source.compare(&self.circuit),
        }
    }
}
