//! `refsem compile` on EzPC.

use crate::console::error::{CommandResult, Error, Exit};
use crate::console::files::Streamed;
use crate::console::{Request, files, name_of};
use crate::derivation::Silent;
use crate::ezpc::export::bristol::{Bristol, Map};
use crate::ezpc::export::dot;
use crate::ezpc::export::foreign::Compiler;
use crate::ezpc::export::stats::Stats;
use crate::ezpc::front::Hold;
use crate::ezpc::judgments::Ezpc;
use crate::ezpc::syntax::circuit::Circuit;
use crate::ezpc::syntax::print;
use serde_json::json;
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub(crate) struct Flags {
    /// With --emit bristol, write the wires of the inputs and outputs to this file, as JSON
    #[arg(long, value_name = "PATH")]
    map: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub(crate) enum Stage {
    /// The source with every inferred label and coercion written in
    Labelled,
    /// The program that the calculus compiles it to, or elaborates it to
    Target,
    /// The circuit, a gate a line
    Circuit,
    /// Gates by kind, conversions and depth
    Stats,
    /// The circuit as a Graphviz picture
    Dot,
    /// The circuit on bits, in Bristol Fashion
    Bristol,
    /// The program in the public compiler's language, at 32 or 64 bits
    Ezpc,
    /// The program for MP-SPDZ, at 32 or 64 bits
    MpSpdz,
    /// The program as a function of JAX, for SPU
    Spu,
    /// The program in Garble
    Garble,
    /// The program in Noir
    Noir,
    /// The program in ZoKrates
    Zokrates,
}

impl Stage {
    pub(super) fn extension(self) -> (&'static str, bool) {
        match self {
            Stage::Target | Stage::Circuit | Stage::Stats => ("txt", false),
            Stage::Labelled => ("ez", true),
            Stage::Dot => ("dot", true),
            Stage::Bristol => ("bristol", true),
            Stage::Ezpc => ("ezpc", true),
            Stage::MpSpdz => ("mpc", true),
            Stage::Spu => ("py", true),
            Stage::Garble => ("rs", true),
            Stage::Noir => ("nr", true),
            Stage::Zokrates => ("zok", true),
        }
    }
}

pub(super) fn run(
    program: &Request<Ezpc>,
    stage: Stage,
    Flags { map }: Flags,
    output: Option<&Path>,
    json: bool,
) -> CommandResult {
    if map.is_some() && stage != Stage::Bristol {
        return Err(Error::new("--map is for --emit bristol"));
    }
    let (text, written) = program.load(Hold::Always)?;
    [output, map.as_deref()].into_iter().flatten().try_for_each(files::refuse_input)?;
    if map.is_some() && map.as_deref() == output {
        return Err(Error::new("--map and -o name the same file"));
    }
    let case = &written.case;
    let compiled = text.blame(case.compile(&mut Silent))?;
    let emit = || {
        let emitted = case.emit(&compiled.target);
        emitted.stuck.clone().map_or(Ok(emitted), |stuck| Err(Error::stuck(&text, stuck)))
    };
    let as_text = |key: &str, text: String| {
        files::write_with(output, |out| match json {
            true => files::answer(out, &json!({key: text})),
            false => text.lines().try_for_each(|line| writeln!(out, "{line}")),
        })
    };
    let foreign = |compiler: Compiler| as_text(compiler.name(), text.blame(compiler.program(case))?);
    match stage {
        Stage::Labelled => as_text("labelled", compiled.labelled.to_string()),
        Stage::Target => as_text("target", text.blame(print::target::listing(&compiled.target))?),
        Stage::Ezpc => {
            super::check_width(Some(case.width))?;
            as_text("ezpc", text.blame(written.to_ezpc())?.to_string())
        }
        Stage::MpSpdz => foreign(Compiler::MpSpdz),
        Stage::Spu => foreign(Compiler::Spu),
        Stage::Garble => foreign(Compiler::Garble),
        Stage::Noir => foreign(Compiler::Noir),
        Stage::Zokrates => foreign(Compiler::Zokrates),
        Stage::Bristol => {
            let emitted = emit()?;
            let bristol = Bristol::of(
                &emitted.gates,
                &emitted.shared.wires,
                case.width,
                written.roles().into_iter().flatten(),
            )
            .map_err(Error::new)?;
            map.iter().try_for_each(|path| {
                files::write_with(Some(path), |out| files::json_line(out, &bristol.map))
            })?;
            files::write_with(output, |out| match json {
                true => {
                    #[derive(serde::Serialize)]
                    struct Both<'b> {
                        bristol: Streamed<'b>,
                        map: &'b Map,
                    }
                    files::answer(
                        out,
                        &Both { bristol: Streamed(&|out| write!(out, "{bristol}")), map: &bristol.map },
                    )
                }
                false => write!(out, "{bristol}"),
            })
        }
        Stage::Circuit => files::write_value(output, json, &Circuit::new(emit()?.gates)),
        Stage::Dot => {
            let emitted = emit()?;
            files::write_text(output, json, &name_of(stage), |out| {
                dot::write(out, &emitted.gates, &emitted.shared.wires, &compiled)
            })
        }
        Stage::Stats => {
            let emitted = emit()?;
            files::write_value(output, json, &Stats::of(&emitted.gates, &emitted.shared.wires))
        }
    }?;
    Ok(Exit::Agrees)
}
