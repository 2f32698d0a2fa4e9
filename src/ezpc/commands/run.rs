//! `refsem run` on EzPC.

use crate::console::Request;
use crate::console::error::{CommandResult, Error, Exit, Place, diagnostic};
use crate::console::files::{self, TextFile};
use crate::console::progress::counting_steps;
use crate::console::warnings::{Notice, warn};
use crate::derivation::Silent;
use crate::ezpc::derive::disagreement::Disagreement;
use crate::ezpc::front::{Dialect, Hold, WrittenCase};
use crate::ezpc::judgments::{Draft, Ezpc};
use crate::ezpc::pipeline::{Case, Comparison, Execution, Observed};
use crate::ezpc::syntax::{Const, Role};
use crate::limits::Limit;
use crate::refusal::Span;
use annotate_snippets::Level;
use serde::{Serialize, Serializer};
use serde_json::json;
use std::io::{self, Write};

#[derive(clap::Args)]
pub(crate) struct Flags {
    /// Give the source's outputs of an EzPC program and make no circuit, which is much quicker and allows more steps
    #[arg(long)]
    source_only: bool,
}

/// Enough for a network of some hundred million multiplications, in a minute or so.
const SOURCE_ONLY_STEPS: u64 = 10_000_000_000;

pub(super) fn run(program: &Request<Ezpc>, Flags { source_only }: Flags, json: bool) -> CommandResult {
    if source_only {
        return run_source(program, json);
    }
    run_both(program, json).map_err(|error| match error {
        Error::Refused(text, refusal)
            if [Limit::Steps, Limit::Gates].iter().any(|limit| refusal.0.message.contains(limit.flag())) =>
        {
            Error::Refused(
                text,
                refusal.help("`--source-only` makes no circuit, and so runs much larger programs"),
            )
        }
        other => other,
    })
}

fn run_source(program: &Request<Ezpc>, json: bool) -> CommandResult {
    if program.dialect == Dialect::Ezpc {
        Limit::Steps.raise(SOURCE_ONLY_STEPS);
    } else {
        // The steps of the calculus are slower, and no gate is made.
        Limit::Steps.raise(SOURCE_ONLY_STEPS / 10);
        Limit::Gates.raise(u64::MAX);
    }
    let (text, mut written) = program.load(Hold::Never)?;
    let source = text.blame(counting_steps("running", None, || written.source_outputs()))?;
    source.stuck.clone().map_or(Ok(()), |stuck| Err(Error::stuck(&text, stuck)))?;
    super::warn_of_liberties(&text, &written);
    warn_of_unused(&written, &source);
    let (columns, roles) = (vec![("source", &source.outputs[..])], written.roles());
    match json {
        true => files::print_json(&Answer { status: "ran", columns, roles, ..Answer::default() }),
        false => files::print_with(|out| table(out, &columns, roles.as_deref())),
    }
    .map(|()| Exit::Agrees)
}

/// Not a `serde_json::Value`, which takes many times the memory of the outputs.
#[derive(Default, Serialize)]
struct Answer<'e> {
    status: &'static str,
    #[serde(flatten, serialize_with = "as_keys")]
    columns: Vec<(&'static str, &'e [Const])>,
    #[serde(skip_serializing_if = "Option::is_none")]
    roles: Option<Vec<Role>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    message: Option<&'e str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    first_difference: Option<serde_json::Value>,
}

fn as_keys<S: Serializer>(columns: &[(&str, &[Const])], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(columns.iter().copied())
}

fn run_both(program: &Request<Ezpc>, json: bool) -> CommandResult {
    let (text, written) = program.load(Hold::IfSmall)?;
    let steps = written.elaboration.as_ref().map(|elaboration| elaboration.trace.steps);
    let (case, execution) =
        (&written.case, text.blame(counting_steps("running", steps, || written.execute()))?);
    let roles = written.roles();
    let source = &execution.source;
    let two_party = (case.rules.draft() == Draft::One)
        .then(|| case.run_two_party(&execution.compiled.target, &mut Silent).0);

    let mut comparisons = vec![(execution.comparison(), &execution.circuit, "the circuit")];
    comparisons.extend(
        two_party.iter().map(|parties| (source.compare(parties), parties, "the two parties' evaluation")),
    );
    let complaint = match comparisons.into_iter().find(|(verdict, ..)| !matches!(verdict, Comparison::Agree))
    {
        Some((Comparison::Stuck(stuck), ..)) => return Err(Error::stuck(&text, stuck.clone())),
        Some((verdict, other, side)) => verdict.complaint(source, other, side),
        None => None,
    };
    warn_of_unused(&written, &execution.circuit);

    let status = if complaint.is_some() { "disagree" } else { "agree" };
    let mut columns = vec![("source", &source.outputs[..]), ("circuit", &execution.circuit.outputs)];
    columns.extend(two_party.iter().map(|parties| ("two-party", &parties.outputs[..])));
    if json {
        let first_difference =
            case.disagreement(&execution).map(|disagreement| difference_json(&text, &disagreement));
        files::print_json(&Answer {
            status,
            columns,
            roles,
            message: complaint.as_deref(),
            first_difference,
        })?;
    } else {
        let agreement =
            format!("the source and a circuit of {} gates observe the same", execution.gate_count);
        files::print_with(|out| {
            table(out, &columns, roles.as_deref())?;
            writeln!(out, "{status}: {}", complaint.as_ref().unwrap_or(&agreement))
        })?;
        if let Some(explanation) = explain(&text, case, &execution) {
            files::print(&format!("\n{}", anstream::adapter::strip_str(&explanation)))?;
        }
    }
    Ok(if complaint.is_some() { Exit::Fails } else { Exit::Agrees })
}

/// The first output that differs, with the source step and the gate behind it.
pub(super) fn explain(text: &TextFile, case: &Case, execution: &Execution) -> Option<String> {
    let Disagreement { source, gate, wires, .. } = case.disagreement(execution)?;
    let title = execution.comparison().complaint(&execution.source, &execution.circuit, "the circuit")?;
    let (mut notes, mut footers) = (Vec::new(), Vec::new());
    if let Some((place, step)) = source {
        notes.push((place, "the source's output is from here".to_owned()));
        footers.push((Level::NOTE, format!("the source step is SC_OUT: {step}")));
    }
    if let Some((place, gate)) = gate {
        notes.push((place, format!("the circuit's output is from this gate, {gate}")));
        footers.push((Level::NOTE, wires.join(", ")));
    }
    // Those in a library are left out.
    notes.retain(|(span, _)| span.range().end <= text.content.len());
    let place = notes.first().map(|&(span, _)| Place { text, span, notes: &notes });
    Some(diagnostic(Level::ERROR, &title, None, place, &footers))
}

fn difference_json(text: &TextFile, disagreement: &Disagreement) -> serde_json::Value {
    let at = |place: Span, key: &str, value: String| {
        let (text, place) = text.locate(place);
        let (line, column) = place.position(&text.content);
        json!({key: value, "line": line, "column": column})
    };
    let source = disagreement.source.clone().map(|(place, step)| at(place, "step", step));
    let circuit = disagreement.gate.map(|(place, gate)| at(place, "gate", gate.to_string()));
    json!({"output": disagreement.output, "source": source, "circuit": circuit})
}

fn warn_of_unused(written: &WrittenCase, circuit: &Observed) {
    let public = written.inputs_read().iter().filter(|(input, _)| !input.secret).count();
    for &role in Role::ALL {
        let (given, read) = (
            written.case.inputs.of(role).len(),
            role.party().map_or(public, |party| circuit.read[party as usize]),
        );
        if given > read {
            warn(
                Notice::UnusedInputs,
                &format!(
                    "{} has inputs left over: it gave {given}, and the program read {read}",
                    role.giver()
                ),
            );
        }
    }
}

/// The outputs side by side.
pub(super) fn table(
    out: &mut dyn Write,
    columns: &[(&str, &[Const])],
    roles: Option<&[Role]>,
) -> io::Result<()> {
    let rows = columns.iter().map(|(_, outputs)| outputs.len()).max().unwrap_or(0);
    if rows == 0 {
        return writeln!(out, "no outputs");
    }
    let values = columns.iter().flat_map(|(_, outputs)| outputs.iter().map(|c| c.to_string().len()));
    let width = values.chain(columns.iter().map(|(side, _)| side.len())).max().unwrap_or(0);
    write!(out, "output")?;
    columns.iter().try_for_each(|(side, _)| write!(out, "  {side:>width$}"))?;
    roles.iter().try_for_each(|_| write!(out, "  to"))?;
    for row in 0..rows {
        write!(out, "\n{:>6}", row + 1)?;
        let cells = || columns.iter().map(|(_, outputs)| outputs.get(row));
        cells().try_for_each(|c| write!(out, "  {:>width$}", c.map_or("-".to_owned(), Const::to_string)))?;
        roles.and_then(|roles| roles.get(row)).iter().try_for_each(|role| write!(out, "  {role}"))?;
        if cells().any(|c| c != columns[0].1.get(row)) {
            write!(out, "  differs")?;
        }
    }
    writeln!(out)
}
