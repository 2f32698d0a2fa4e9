//! `refsem run` on ZK-SecreC.

use super::Loaded;
use super::watch::{Watch, Watches};
use crate::abridge::abridged;
use crate::console::error::{CommandResult, Error, Exit};
use crate::console::files;
use crate::derivation::Silent;
use crate::limits::Limit;
use crate::zksc::export::stats::Stats;
use crate::zksc::front::is_temporary;
use crate::zksc::judgments::Why;
use crate::zksc::judgments::definitions::Observer;
use crate::zksc::judgments::program::Evaluated;
use crate::zksc::pipeline::{Case, CircuitRun, Execution, Recorders};
use crate::zksc::syntax::{
    Domain, Element, Expr, Form, Hat, Name, Statement, Streams, Type, Value, Variable,
};
use crate::zksc::theorems::comparison::Comparison;
use serde_json::json;
use std::io::{self, Write};
use unicode_width::UnicodeWidthStr;

const OBSERVERS: [&str; 4] = ["public", "verifier", "prover", "circuit"];

/// A variable of `main`, and its last value for each observer that got as far as to define it.
struct Row<'w> {
    name: Name,
    ty: Type,
    values: [Option<&'w Value>; 4],
}

pub(crate) fn run(mut loaded: Loaded, json: bool) -> CommandResult {
    drop(loaded.compiled()?);
    let loaded = &loaded;
    let mut watches = Watches::default();
    let execution = loaded.blame(loaded.case.execute_with(&mut watches))?;
    let verdict = loaded.blame(loaded.case.comparison(&execution))?;
    let (status, exit) = match &verdict {
        Comparison::Stuck(stuck) => return loaded.report_stuck(stuck, json),
        Comparison::Accepted => ("agree", Exit::Agrees),
        Comparison::False(_) => ("agree", Exit::False),
        Comparison::Disagree(..) => ("disagree", Exit::Fails),
    };
    let unhindered = match &verdict {
        Comparison::False(stuck) if stuck.0.why == Why::Requirement => {
            without_requirements(&loaded.case, watches.of(Some(Observer::Circuit)))
        }
        _ => None,
    };
    let circuit_accepts =
        unhindered.as_ref().map(|run| run.objection.is_none()).or(execution.circuit_accepts());
    let circuit_run = unhindered.as_ref().unwrap_or(&execution.circuit_run);
    let runs: Vec<&Evaluated> = execution.views.iter().chain([&circuit_run.semantics]).collect();
    let rows = rows(loaded, &watches, &runs);
    if json {
        // Lists share their parts, so they may be far larger written out.
        let mut values = rows.iter().flat_map(|row| row.values).flatten();
        if values.try_fold(Limit::Elements.size(), |room, v| v.within(room)).is_none() {
            return Err(Error::new(Limit::Elements.message("written out, the variables of `main` have")));
        }
        let mut object = json!({"status": status, "accepted": execution.is_accepted(), "circuit_accepts": circuit_accepts});
        match &verdict {
            Comparison::False(stuck) => object["failure"] = loaded.failure_json(stuck),
            Comparison::Disagree(property, message) => {
                (object["property"], object["message"]) = (json!(property), json!(message))
            }
            Comparison::Accepted | Comparison::Stuck(_) => {}
        }
        for (at, run) in runs.iter().enumerate() {
            let variables: Vec<_> = rows
                .iter()
                .filter_map(|row| Some(json!([row.name, format!("{:#}", row.values[at]?)])))
                .collect();
            let view = json!({"succeeds": run.result.is_ok(), "value": run.result.as_ref().ok(), "variables": variables});
            object["views"][OBSERVERS[at]] = view;
        }
        let wires = |d: Domain| execution.view(d).o[d].len();
        object["wires"] = json!({"verifier": wires(Domain::Verifier), "prover": wires(Domain::Prover)});
        return files::print_json(&object).map(|()| exit);
    }
    files::print_with(|out| {
        table(out, &rows, &runs)?;
        writeln!(out, "{}", circuit_line(&execution, circuit_accepts))?;
        match &verdict {
            Comparison::Disagree(property, message) => writeln!(out, "disagree: {property} fails: {message}"),
            Comparison::False(stuck) => {
                writeln!(
                    out,
                    "agree: the statement does not hold\n\n{}",
                    anstream::adapter::strip_str(&loaded.explain(stuck))
                )
            }
            Comparison::Accepted | Comparison::Stuck(_) => writeln!(out, "agree: the statement holds"),
        }
    })?;
    Ok(exit)
}

/// The circuit with a Prover who goes on past a `require`, as a cheating one can.
fn without_requirements(case: &Case, watch: &mut Watch) -> Option<CircuitRun> {
    let mut case = case.clone();
    case.program.rewrite(|e| {
        if let Form::Require(condition, _) = e.form() {
            *e = Expr::block(vec![Statement::plain(condition.clone())], Form::Unit.at(e.span), e.span);
        }
    });
    let compiled = case.compile(&mut Silent);
    let o = case.local(Domain::Prover, &mut Silent).o;
    let padding = compiled.padding(&o);
    let o = Streams::each(|d| [&o[d][..], &padding[d]].concat());
    compiled.result.is_ok().then(|| {
        *watch = Watch::default();
        case.circuit_run(&compiled, &o, watch)
    })
}

fn rows<'w>(Loaded { case, .. }: &Loaded, watches: &'w Watches, runs: &[&'w Evaluated]) -> Vec<Row<'w>> {
    let Form::Block(block) = &*case.program.main.form else { return Vec::new() };
    let (mut gamma, mut rows) = (case.program.types(), Vec::new());
    for (at, s) in block.statements.iter().enumerate() {
        if let (Some(x), Ok((ty, _))) = (s.binder, case.typing(&mut Silent).expr(&mut gamma, &s.e)) {
            let position = gamma.bindings().len();
            gamma.push(x.name, Variable { ty: ty.clone(), mutable: x.mutable });
            rows.push(Row {
                name: x.name,
                ty,
                values: std::array::from_fn(|observer| {
                    watches.0[observer].value(runs[observer], at, position)
                }),
            });
        }
    }
    rows.retain(|row| !is_temporary(row.name));
    rows
}

fn circuit_line(execution: &Execution, accepts: Option<bool>) -> String {
    let circuit = &execution.compiled.circuit;
    let Some(accepts) = accepts else {
        return "there is no circuit, since a public computation fails".to_owned();
    };
    let [instance, witness] = Domain::PARTIES.map(|d| circuit.inputs[d].len());
    let failing = Domain::ALL.iter().find(|&&d| execution.view(d).result.is_err());
    let verdict = match (accepts, failing) {
        (true, None) => "accepts".to_owned(),
        (true, Some(d)) => format!("has no objection, but a computation of @{d} outside it fails"),
        (false, Some(&d))
            if execution.view(d).result.as_ref().is_err_and(|stuck| stuck.0.why == Why::Error) =>
        {
            format!("does not get all its inputs, since a computation of @{d} outside it fails")
        }
        (false, _) => "rejects".to_owned(),
    };
    format!(
        "the circuit {verdict} (inputs: {instance} of Verifier and {witness} of Prover; multiplications: {})",
        Stats::of(circuit).multiplications
    )
}

/// What each observer knows. `⊤` is what it does not.
fn table(out: &mut dyn Write, rows: &[Row], runs: &[&Evaluated]) -> io::Result<()> {
    const ROWS: usize = 30;
    let cell = |v: Option<&Value>| v.map_or("-".to_owned(), |v| abridged(&format!("{v:.3}"), 20));
    let line = |head: String, cells: Vec<String>| [vec![head], cells].concat();
    let mut lines =
        vec![line(String::new(), ["@public", "@verifier", "@prover", "circuit"].map(str::to_owned).to_vec())];
    for Row { name, ty, values } in rows.iter().take(ROWS) {
        lines.push(line(format!("{name} ${} @{}", ty.stage, ty.domain), values.map(cell).to_vec()));
    }
    lines.extend((rows.len() > ROWS).then(|| vec![format!("… {} more, in --json", rows.len() - ROWS)]));
    let outcome = |run: &&Evaluated| match &run.result {
        Ok(Value(Hat::Unit)) => "succeeds".to_owned(),
        Ok(v) => cell(Some(v)),
        Err(_) => "fails".to_owned(),
    };
    lines.push(line("main".to_owned(), runs.iter().map(outcome).collect()));
    let widths: Vec<usize> = (0..=runs.len())
        .map(|at| lines.iter().filter_map(|line| line.get(at)).map(|cell| cell.width()).max().unwrap_or(0))
        .collect();
    for line in &lines {
        let padded: Vec<String> = line
            .iter()
            .zip(&widths)
            .map(|(cell, width)| format!("{cell}{}", " ".repeat(width - cell.width())))
            .collect();
        writeln!(out, "{}", padded.join("  ").trim_end())?;
    }
    Ok(())
}
