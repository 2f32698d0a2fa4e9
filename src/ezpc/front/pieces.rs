//! Runs an `.ezpc` program as it is elaborated, which makes hundreds of bytes of terms for each gate.
//!
//! The elaborated program is `s₁; s₂; …`. Each judgment takes a piece in the environment that the piece
//! before it left, as its rule for `;` says, and then the piece is dropped. So are its gates, once they are
//! evaluated, and in time the variables and wires that nothing can read any more.

use super::Elaboration;
use super::elaborate::{Purpose, in_pieces};
use crate::derivation::Silent;
use crate::ezpc::judgments::bounds::{Bounds, KnownEnv};
use crate::ezpc::judgments::circuit::CircuitSemantics;
use crate::ezpc::judgments::environment::Shared;
use crate::ezpc::judgments::typing::Typing;
use crate::ezpc::judgments::{Compiled, SourceEnv, TargetEnv};
use crate::ezpc::pipeline::{Case, Emitted, Execution, Observed};
use crate::ezpc::syntax::circuit::{Operand, Ranges, Wires};
use crate::ezpc::syntax::source::{ExprForm, Program, Stmt, StmtForm};
use crate::ezpc::syntax::walk::visit_exprs;
use crate::ezpc::syntax::{Const, Env, Name, Sharing, Type, Value};
use crate::refusal::Refusal;
use rustc_hash::FxHashMap;

/// So few that a piece stays in the processor's cache.
pub(super) const TERMS: usize = 1000;

/// What each judgment has of a variable.
struct Variable {
    known: Value<Option<Const>>,
    ty: Type,
    value: Value<Const>,
    operands: Value<Operand>,
}

/// Those of one piece, which have only the variables that it mentions. Small ones are much quicker.
#[derive(Default)]
struct Environments {
    known: KnownEnv,
    gamma: Env<Type>,
    rho: SourceEnv,
    target: TargetEnv,
}

impl Environments {
    fn borrow(variables: &mut FxHashMap<Name, Variable>, piece: &[Stmt]) -> Environments {
        let mut own = Environments::default();
        let mut take = |x: Name| {
            if let Some(Variable { known, ty, value, operands }) = variables.remove(&x) {
                own.known.bind(x, known);
                own.gamma.bind(x, ty);
                own.rho.bind(x, value);
                own.target.bind(x, operands);
            }
        };
        piece.iter().filter_map(Stmt::written).for_each(&mut take);
        visit_exprs(piece, &mut |e| {
            if let ExprForm::Var(x) | ExprForm::Read(x, _) = e.form {
                take(x);
            }
        });
        own
    }

    fn give_back(self, variables: &mut FxHashMap<Name, Variable>) {
        let variable = |(x, &ty): (Name, &Type)| {
            let (known, value, operands) =
                (self.known.get(x)?.clone(), self.rho.get(x)?.clone(), self.target.get(x)?.clone());
            Some((x, Variable { known, ty, value, operands }))
        };
        variables.extend(self.gamma.iter().filter_map(variable));
    }
}

/// Keeps the wires that a variable has, and numbers them from 0. Gives how many those are.
fn drop_dead_wires(
    variables: &mut FxHashMap<Name, Variable>,
    wires: &mut Wires,
    ranges: &mut Ranges,
) -> usize {
    let all = std::mem::take(wires);
    *ranges = Ranges::default();
    for operand in variables.values_mut().flat_map(|x| x.operands.elements_mut()) {
        if let Some(shares) = operand.wire().and_then(|r| all.get(r)) {
            let r = ranges.next_range();
            *operand = Operand::Wire(r);
            wires.bind(r, shares);
        }
    }
    wires.span()
}

/// As [`Case::execute`] under the repaired rules, except that it keeps no terms, gates, wires or variables.
pub(super) fn execute(case: &Case, elaboration: &Elaboration, terms: usize) -> Result<Execution, Refusal> {
    let demands = elaboration.demands();
    case.inputs.satisfy(&demands, case.width)?;

    let (mut of_source, mut of_target, mut of_circuit, mut dealer) = (Silent, Silent, Silent, case.dealer());
    let (mut source, mut target) =
        (case.source_evaluator(&mut of_source), case.target_evaluator(&Shared::default(), &mut of_target));
    let inputs = case.inputs.streams(case.width);
    let mut circuit =
        CircuitSemantics { dealer: &mut dealer, inputs, observations: Vec::new(), recorder: &mut of_circuit };
    let (mut variables, mut wires, mut live_wires, mut gates) =
        (FxHashMap::default(), Wires::default(), 0, 0);
    let (mut rejection, mut source_stuck, mut target_stuck, mut circuit_stuck) = (None, None, None, None);
    let mut compiled = Vec::new();
    let mut run = |s: &mut Vec<Stmt>, ended: &[Name]| {
        s.iter_mut().for_each(share_public_output);
        let mut own = Environments::borrow(&mut variables, s);
        let bounds = &Bounds::after(&mut own.known, s, case.width);
        rejection = rejection.take().or_else(|| {
            Typing::of(s, case.rules, bounds, &mut Silent).command(&mut own.gamma, s, &mut compiled).err()
        });
        source_stuck = source_stuck.take().or_else(|| source.command(&mut own.rho, s).err());
        target_stuck = target_stuck.take().or_else(|| target.command(&mut own.target, &compiled).err());
        circuit_stuck = circuit_stuck.take().or_else(|| circuit.circuit(&mut wires, &target.circuit).err());
        gates += target.circuit.len();
        compiled.clear();
        target.circuit.clear();
        own.give_back(&mut variables);
        ended.iter().for_each(|x| drop(variables.remove(x)));
        if wires.span() > live_wires + live_wires / 2 + 20 * terms {
            live_wires = drop_dead_wires(&mut variables, &mut wires, &mut target.ranges);
        }
    };
    in_pieces(&elaboration.program, Purpose::Pieces, terms, &mut case.inputs.supply(), &mut run)?;
    if let Some(rejection) = rejection {
        return Err(rejection.explain(&case.program, &case.program, case.rules, case.width));
    }
    Ok(Execution {
        compiled: Compiled {
            labelled: Program::default(),
            target: Vec::new(),
            types: Env::default(),
            demands,
        },
        source: Observed::new(source.observations, source.inputs.read, source_stuck),
        values: Env::default(),
        emitted: Emitted { shared: Shared::default(), gates: Vec::new(), stuck: target_stuck },
        gate_count: gates,
        circuit: Observed::new(circuit.observations, circuit.inputs.read, circuit_stuck),
        wires: Wires::default(),
    })
}

/// The one choice that elaboration leaves open, made as inference makes it.
fn share_public_output(s: &mut Stmt) {
    if let StmtForm::Out(e) = &mut s.form
        && matches!(e.form, ExprForm::Const(_))
        && e.choice.coercions.is_empty()
    {
        e.choice.coercions.push(Sharing::Boolean);
    }
}

#[cfg(test)]
mod tests {
    use crate::ezpc::front::{Dialect, WrittenCase};
    use crate::ezpc::generate::front::written;
    use crate::ezpc::pipeline::{Comparison, Execution};
    use crate::ezpc::syntax::Width;

    fn seen(ran: Execution) -> impl PartialEq + std::fmt::Debug {
        assert!(matches!(ran.comparison(), Comparison::Agree));
        let demands: Vec<_> = ran.compiled.demands.iter().map(|demand| (demand.party, demand.base)).collect();
        (ran.source.outputs, ran.gate_count, demands)
    }

    #[test]
    fn a_program_runs_in_pieces_as_it_does_whole() {
        for index in 0..500 {
            let written = written(2, index, &Default::default()).unwrap();
            let pieces =
                super::execute(&written.case, written.elaboration.as_ref().unwrap(), 1 + index as usize % 20);
            assert_eq!(seen(pieces.unwrap()), seen(written.execute().unwrap()), "{}", written.text());
        }
    }

    #[test]
    fn the_front_end_alone_gives_what_the_calculus_does_in_any_ring() {
        let mut in_rings = 0;
        for index in 0..500 {
            let whole = written(3, index, &Default::default()).unwrap();
            assert_eq!(whole.check_front_end(), Ok(()), "{}", whole.text());
            let ring = Width::clamped(1 + index as u32 % (whole.case.width.bits() - 1));
            let narrow = WrittenCase::parse(
                &whole.text(),
                Dialect::Ezpc,
                Some(ring),
                Default::default(),
                whole.case.inputs.clone(),
            );
            if let Ok(narrow) =
                narrow.as_ref().map_err(Clone::clone).and_then(|narrow| narrow.execute().map(|_| narrow))
            {
                assert_eq!(narrow.check_front_end(), Ok(()), "at {ring}: {}", whole.text());
                in_rings += 1;
            }
        }
        assert!(in_rings > 400, "{in_rings}");
    }
}
