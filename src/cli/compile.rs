//! `refsem compile`

use super::error::{Error, Exit, Outcome};
use super::files;
use super::options::ProgramOptions;
use crate::derivation::Silent;
use crate::ezpc::dot;
use crate::ezpc::stats::Stats;
use crate::ezpc::syntax::print;
use serde_json::json;
use std::io::Write;
use std::path::PathBuf;

/// Show a stage of a program's compilation
#[derive(clap::Args)]
#[command(after_help = "Example:\n  refsem compile examples/dot-product.ez --emit circuit")]
pub(super) struct Args {
    #[command(flatten)]
    program: ProgramOptions,
    /// What to show
    #[arg(long, default_value = "target")]
    emit: Emit,
    /// Write to this file instead of standard output
    #[arg(long, short, value_name = "PATH")]
    output: Option<PathBuf>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Emit {
    /// The source with every inferred label and coercion written in
    Labelled,
    /// The target program
    Target,
    /// The circuit, a gate a line
    Circuit,
    /// Gates by kind, conversions and depth
    Stats,
    /// The circuit as a Graphviz picture
    Dot,
}

impl Args {
    pub fn run(self, json: bool) -> Outcome {
        let (text, case) = self.program.load()?;
        let compiled = text.blame(case.compile(&mut Silent))?;
        let emit = || {
            let emitted = case.emit(&compiled.target);
            emitted.stuck.clone().map_or(Ok(emitted), |stuck| Err(Error::Stuck(text.clone(), stuck)))
        };
        let output = self.output.as_deref();
        let as_text = |key: &str, text: String| {
            files::write_with(output, |out| match json {
                true => files::json_line(out, &json!({key: text})),
                false => text.lines().try_for_each(|line| writeln!(out, "{line}")),
            })
        };
        match self.emit {
            Emit::Labelled => as_text("labelled", compiled.labelled.to_string()),
            Emit::Target => as_text("target", print::target::program(&compiled.target)),
            Emit::Circuit => {
                let gates = emit()?.gates;
                files::write_with(output, |out| match json {
                    true => files::json_line(out, &json!({"circuit": gates})),
                    false => gates.iter().try_for_each(|gate| writeln!(out, "{gate}")),
                })
            }
            Emit::Dot => {
                let emitted = emit()?;
                let draw = |out: &mut dyn Write| dot::write(out, &emitted.gates, &emitted.shared.wires);
                files::write_with(output, |out| {
                    let mut picture = Vec::new();
                    match json {
                        true => draw(&mut picture).and_then(|()| {
                            files::json_line(out, &json!({"dot": String::from_utf8_lossy(&picture)}))
                        }),
                        false => draw(out),
                    }
                })
            }
            Emit::Stats => {
                let emitted = emit()?;
                let stats = Stats::of(&emitted.gates, &emitted.shared.wires);
                files::write_with(output, |out| {
                    if json { files::json_line(out, &stats) } else { write!(out, "{stats}") }
                })
            }
        }?;
        Ok(Exit::Agrees)
    }
}
