//! ZK-SecreC in a cross-check, and the compiler that `--peer` drives.

mod zkscc;

use super::generate::{self, Profile};
use super::judgments::{Rule, Rules, Zksc};
use super::language::{Dialect, Expectation};
use super::pipeline::Case;
use super::syntax::{Domain, Form, Inputs, Nat, Value};
use super::theorems::comparison::Comparison;
use crate::cross::{self, Abort, PeerDefaults, PeerOptions, Peers, StartPeer};
use crate::derivation::Counter;
use crate::harness::corpus::{Generator, Line};
use crate::harness::{Language, case_bytes};
use crate::limits::Limit;
use crate::refusal::Refusal;
use arbitrary::Unstructured;
use serde_json::json;
use std::path::PathBuf;
use std::time::Duration;
use zkscc::{Zkscc, respelled};

type Trial = cross::Trial<Zksc>;

#[derive(Clone, Copy, clap::ValueEnum)]
pub(crate) enum KnownPeer {
    /// The public ZK-SecreC compiler
    Zksc,
}

#[derive(clap::Args)]
pub(crate) struct PeerFlags {
    /// The folder of your ZK-SecreC compiler, with its script `runrust`
    #[arg(long, value_name = "DIR", env = "REFSEM_ZKSC")]
    zksc: Option<PathBuf>,
}

impl Peers for Zksc {
    type KnownPeer = KnownPeer;
    type PeerFlags = PeerFlags;

    const SENDS_NEAR_MISSES: bool = true;

    fn defaults(_: KnownPeer) -> PeerDefaults<Zksc> {
        PeerDefaults {
            dialect: Dialect::Zksc,
            batch: 200,
            timeout: Duration::from_secs(10),
            is_parallel: false,
        }
    }

    fn find(_: KnownPeer, flags: PeerFlags, options: PeerOptions) -> Result<StartPeer<Zksc>, Abort> {
        let peer = Zkscc::find(flags.zksc.as_deref(), options)?;
        Ok(Box::new(move || Box::new(peer.clone())))
    }

    /// Every other program may be ill-typed, to compare typing verdicts.
    fn generated(
        generator: &Generator<Zksc>,
        index: u64,
        peer: Option<KnownPeer>,
        near_misses: bool,
    ) -> Result<Trial, String> {
        let profile = if peer.is_some() { Profile::Portable } else { Profile::Closed };
        let generate =
            if index.is_multiple_of(2) || !near_misses { generate::case } else { generate::near_miss };
        let case =
            generate(&mut Unstructured::new(&case_bytes(generator.seed, index)), &generator.config, profile);
        let mut line = Line { name: generator.name(index), ..Zksc::line(&case, true) };
        // A peer is sent the text of an ill-typed program as it is.
        if peer.is_some() && case.clone().checked().is_err() {
            line.program = respelled(&case.program);
        }
        Zksc::trial(line, generator.rules)
    }

    fn trivial(dialect: Dialect) -> Line<Zksc> {
        Line::new(dialect, None, "fn main() { }".to_owned(), Inputs::default())
    }

    fn completed(line: Line<Zksc>, inputs: Option<Inputs>, generator: &Generator<Zksc>) -> Line<Zksc> {
        let drawn = || {
            let case =
                Case::parse(&line.program, generator.rules, Inputs::default(), Limit::Nesting.size()).ok()?;
            Some(generate::inputs(&mut Unstructured::new(&case_bytes(generator.seed, 0)), &case.program))
        };
        Line { inputs: inputs.or_else(drawn).unwrap_or_default(), ..line }
    }

    fn objection(line: &Line<Zksc>, rules: Rules) -> Option<Refusal> {
        Case::parse(&line.program, rules, Inputs::default(), Limit::Nesting.size()).err()
    }

    fn trial(line: Line<Zksc>, rules: Rules) -> Result<Trial, String> {
        let (written, expected) = match line.comparison(rules) {
            Ok((case, Comparison::Accepted)) => (Some(case), Expectation::Accepted(true)),
            Ok((case, Comparison::False(_))) => (Some(case), Expectation::Accepted(false)),
            Ok((_, Comparison::Stuck(_) | Comparison::Disagree(..))) => {
                return Err("the semantics disagree on it".to_owned());
            }
            Err(refusal) => (None, cross::rejection(&refusal)?),
        };
        Ok(Trial { line: Line { expect: None, ..line }, written, expected, lowered: None })
    }

    fn traits(case: &Case) -> Vec<&'static str> {
        use Rule::*;
        let mut counter = Counter::new::<Rule>();
        drop(case.typed(&mut counter));
        counter.fired_except(&[T_UNIT, T_NAT, T_BOOL, T_VAR, T_SEQ, T_FN, T_PROGRAM])
    }

    fn marks(case: &Case) -> (Vec<&'static str>, u64) {
        let (mut marks, mut largest) = (Zksc::traits(case), 0);
        marks.retain(|&name| ![Rule::T_GET, Rule::T_LET].map(Rule::name).contains(&name));
        let mut note = |n: &Nat| largest = n.to_u64().unwrap_or(u64::MAX).max(largest);
        for e in case.program.subterms() {
            match e.form() {
                Form::Binary(op, ..) => marks.push(op.name()),
                Form::Nat(n, _) => note(n),
                _ => {}
            }
        }
        let mut values: Vec<&Value> = Domain::ALL.iter().flat_map(|&d| case.inputs.of(d).values()).collect();
        while let Some(Value(v)) = values.pop() {
            values.extend(v.elements());
            v.encoded().iter().for_each(&mut note);
        }
        (marks, largest)
    }

    fn batch_measure(case: &Case) -> Option<impl Ord + use<>> {
        Some(case.size())
    }

    fn add_terms(Case { program, .. }: &Case, question: &mut serde_json::Value) {
        if !program.givens.is_empty() {
            question["given"] = program
                .givens
                .iter()
                .map(|x| json!({"name": x.binder.name, "type": x.ty, "value": x.value}))
                .collect();
        }
        (question["functions"], question["term"]) = (json!(program.functions), json!(program.main));
    }
}
