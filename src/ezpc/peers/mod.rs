//! EzPC in a cross-check, and the compilers that `--peer` drives.

mod lowered;
mod near_miss;
mod upstream;

use super::export::foreign::Compiler;
use super::export::term::labelled_term;
use super::front::check::check;
use super::front::elaborate::Transfer;
use super::front::features::Feature;
use super::front::{Dialect, WrittenCase, ast, parser};
use super::generate::{Config, constant};
use super::judgments::{Ezpc, Rule, Rules};
use super::language::Expectation;
use super::syntax::source::{ExprForm, StmtForm};
use super::syntax::walk::{visit_exprs, visit_stmts};
use super::syntax::{Base, Const, Inputs, Width};
use crate::cross::{self, Abort, PeerDefaults, PeerOptions, Peers, StartCommand, StartPeer};
use crate::derivation::{Counter, Silent};
use crate::harness::corpus::{Generator, Line};
use crate::harness::{Language, case_bytes, with_enough};
use crate::limits::Limit;
use crate::refusal::Refusal;
use arbitrary::Unstructured;
use serde_json::{Value, json};
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;
use upstream::{Backend, Installation, Upstream};

type Trial = cross::Trial<Ezpc>;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub(crate) enum KnownPeer {
    /// The public EzPC compiler, with its C++ back end
    EzpcCpp,
    /// The same, with ABY
    EzpcAby,
    /// MP-SPDZ, with its emulator
    MpSpdz,
    /// SecretFlow's SPU, on its simulator
    Spu,
    /// Garble
    Garble,
    /// Noir, from npm
    Noir,
    /// ZoKrates, from npm
    Zokrates,
}

impl KnownPeer {
    /// If it has a language of its own.
    fn compiler(self) -> Option<Compiler> {
        clap::ValueEnum::to_possible_value(&self)?.get_name().parse().ok()
    }
}

#[derive(clap::Args)]
pub(crate) struct PeerFlags {
    /// The folder of your EzPC compiler, with `ezpc` and `Library/`
    #[arg(long, value_name = "DIR", env = "REFSEM_EZPC")]
    ezpc: Option<PathBuf>,
    /// The prefix that your ABY is installed in
    #[arg(long, value_name = "DIR", env = "REFSEM_ABY")]
    aby: Option<PathBuf>,
    #[command(flatten)]
    lowering: lowered::Flags,
}

impl Peers for Ezpc {
    type KnownPeer = KnownPeer;
    type PeerFlags = PeerFlags;

    const SENDS_NEAR_MISSES: bool = false;
    const PROGRAM_FLAGS: &[&str] = &["bits"];

    fn defaults(peer: KnownPeer) -> PeerDefaults<Ezpc> {
        let (batch, seconds) = match peer {
            KnownPeer::EzpcCpp => (200, 2),
            KnownPeer::EzpcAby => (50, 10),
            KnownPeer::Noir => (25, 60),
            KnownPeer::MpSpdz => (1, 120),
            KnownPeer::Garble => (1, 10),
            _ => (1, 30),
        };
        PeerDefaults {
            dialect: if peer.compiler().is_some() { Dialect::Ez } else { Dialect::Ezpc },
            batch,
            timeout: Duration::from_secs(seconds),
            is_parallel: true,
        }
    }

    fn find(
        peer: KnownPeer,
        PeerFlags { ezpc, aby, lowering }: PeerFlags,
        options: PeerOptions,
    ) -> Result<StartPeer<Ezpc>, Abort> {
        if let Some(compiler) = peer.compiler() {
            return lowering.compiler(compiler, options);
        }
        lowering.refuse()?;
        let (PeerOptions { timeout, flags, .. }, ezpc) = (options, ezpc.or(lowering.peer_home));
        let backend = if peer == KnownPeer::EzpcAby { Backend::Aby } else { Backend::Cpp };
        let installation = Arc::new(
            Installation::find(backend, ezpc.as_deref(), aby.as_deref(), flags).map_err(Abort::Broken)?,
        );
        let peer = move || Upstream { installation: installation.clone(), timeout };
        peer().try_installation()?;
        Ok(Box::new(move || Box::new(peer())))
    }

    fn command(flags: PeerFlags, plain: StartCommand) -> Result<StartPeer<Ezpc>, Abort> {
        flags.lowering.command(plain)
    }

    fn generated(
        generator: &Generator<Ezpc>,
        index: u64,
        peer: Option<KnownPeer>,
        near_misses: bool,
    ) -> Result<Trial, String> {
        // The public compiler has two widths.
        let width = if index.is_multiple_of(2) { Width::HALF_WORD } else { Width::WORD };
        let is_exported = peer.is_some() && generator.dialect == Dialect::Ez;
        let config = Config {
            width: generator.config.width.or(is_exported.then_some(width)),
            ..generator.config.clone()
        };
        let narrowed = Generator { config, ..*generator };
        // An ill-typed term of the calculus has no export.
        if let Some(line) = (near_misses && !is_exported && index % 4 == 3)
            .then(|| near_miss::line(&narrowed, index))
            .flatten()
        {
            return Ezpc::trial(line, generator.rules);
        }
        let written = Ezpc::generate(&narrowed, index).map_err(|refusal| refusal.to_string())?;
        written
            .and_then(|written| Trial::of(written, generator.name(index)))
            .ok_or("the source is stuck".to_owned())
    }

    fn trivial(dialect: Dialect) -> Line<Ezpc> {
        let program = if dialect == Dialect::Ez { "out 1;" } else { "def void main() { output(ALL, 1) }" };
        Line::new(dialect, None, program.to_owned(), Inputs::default())
    }

    fn completed(line: Line<Ezpc>, inputs: Option<Inputs>, generator: &Generator<Ezpc>) -> Line<Ezpc> {
        let (line, rules) = (Line { bits: generator.config.width, ..line }, generator.rules);
        let draw = |bytes: &mut Unstructured| match line.language {
            Dialect::Ez => {
                let case = line.written(rules).ok()?.case;
                let demands = case.compile(&mut Silent).ok()?.demands;
                Some(Inputs::answering(&demands, |demand| constant(bytes, case.width, demand.base)))
            }
            Dialect::Ezpc => {
                let program = parser::parse(&line.program, Limit::Nesting.size()).ok()?;
                // A public input may be a size or a bound, and a secret one a divisor.
                let mut value = |input: Transfer| match constant(bytes, Width::WORD, input.base) {
                    c if input.base != Base::Bool && (!input.secret || c.number() == 0) => {
                        Const::Uint(1 + c.word() % 4)
                    }
                    c => c,
                };
                Some(
                    WrittenCase::with_drawn_inputs(program, line.bits, Limit::Steps.size(), &mut value)
                        .ok()?
                        .case
                        .inputs,
                )
            }
        };
        let inputs = inputs
            .or_else(|| with_enough(&mut Unstructured::new(&case_bytes(generator.seed, 0)), 1 << 20, draw));
        Line { inputs: inputs.unwrap_or_default(), ..line }
    }

    fn objection(line: &Line<Ezpc>, rules: Rules) -> Option<Refusal> {
        match line.language {
            Dialect::Ez => line.written(rules).and_then(|written| written.case.compile(&mut Silent)).err(),
            Dialect::Ezpc => parser::parse(&line.program, Limit::Nesting.size())
                .and_then(|mut program| check(&mut program, line.bits))
                .err(),
        }
    }

    fn trial(line: Line<Ezpc>, rules: Rules) -> Result<Trial, String> {
        let written = line.written(rules);
        let bits = written.as_ref().map(|written| written.case.width).ok().or(line.bits);
        let expected = match written.as_ref().map_err(Clone::clone).and_then(WrittenCase::execute) {
            Ok(execution) if execution.source.stuck.is_some() => return Err("the source is stuck".to_owned()),
            Ok(execution) => Expectation::Outputs(execution.source.outputs),
            Err(refusal) => cross::rejection(&refusal)?,
        };
        Ok(Trial {
            line: Line { expect: None, bits, ..line },
            written: written.ok(),
            expected,
            lowered: None,
        })
    }

    /// The features of an `.ezpc` program. Of a term of the calculus, the typing rules that say most of it.
    fn traits(written: &WrittenCase) -> Vec<&'static str> {
        use Rule::*;
        if written.elaboration.is_some() {
            return written.features().iter().map(Feature::name).collect();
        }
        let mut counter = Counter::new::<Rule>();
        drop(written.case.compile(&mut counter));
        counter.fired_except(&[S_CONS, S_VAR, S_SUB, C_OUT, C_SEQ, C_SKIP])
    }

    fn marks(written: &WrittenCase) -> (Vec<&'static str>, u64) {
        use Feature::*;
        let incidental =
            [Inputs, PublicInputs, Constants, SignChange, Widening, SelfAssignment].map(Feature::name);
        let (mut marks, inputs) = (Ezpc::traits(written), &written.case.inputs);
        marks.retain(|name| !incidental.contains(name) && *name != Rule::S_INP.name());
        let mut numbers: Vec<i128> =
            [&inputs.one, &inputs.two, &inputs.all].into_iter().flatten().map(|c| c.number()).collect();
        if let Some(elaboration) = &written.elaboration {
            elaboration.program.each_expr(&mut |e| {
                numbers.extend(e.literal());
                marks.extend(if let ast::ExprForm::Binary(infix, ..) = e.form {
                    Some(infix.symbol())
                } else {
                    None
                });
            });
        } else {
            visit_stmts(&written.case.program.body, &mut |s| match &s.form {
                StmtForm::Decl(shape, ..) => numbers.extend(shape.length.map(i128::from)),
                StmtForm::For(l) => numbers.push(l.last.into()),
                _ => {}
            });
            visit_exprs(&written.case.program.body, &mut |e| match e.form {
                ExprForm::Const(c) => numbers.push(c.number()),
                ExprForm::Binary(op, ..) => marks.push(op.name()),
                ExprForm::Table(op, ..) => marks.push(op.name()),
                _ => marks.extend((e.operands().count() > 1).then_some("another operator")),
            });
        }
        (marks, numbers.into_iter().map(|n| n.unsigned_abs() as u64).max().unwrap_or(0))
    }

    fn batch_measure(written: &WrittenCase) -> Option<impl Ord + use<>> {
        written.elaboration.is_some().then(|| written.size())
    }

    fn add_terms(WrittenCase { case, .. }: &WrittenCase, question: &mut Value) {
        let givens = &case.program.givens;
        if !givens.is_empty() {
            question["given"] =
                givens.iter().map(|x| json!({"name": x.name, "type": x.ty, "value": x.value()})).collect();
        }
        question["term"] = json!(labelled_term(case));
    }

    fn output(json: &str) -> Option<Value> {
        serde_json::from_str(json).map(|c: Const| json!(c.plain())).ok()
    }
}
