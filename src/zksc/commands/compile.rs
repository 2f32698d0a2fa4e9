//! `refsem compile` on ZK-SecreC.

use super::Loaded;
use super::export::Export;
use crate::console::error::{CommandResult, Error, Exit};
use crate::console::{files, name_of};
use crate::zksc::export::dot;
use crate::zksc::export::stats::Stats;
use crate::zksc::syntax::Streams;
use std::path::Path;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub(crate) enum Stage {
    Labelled,
    Target,
    Circuit,
    Stats,
    Dot,
    /// ZK-SecreC's circuit as SIEVE IR 2 text, with its streams
    Sieve,
    /// ZK-SecreC's circuit as .r1cs, .sym and .wtns files, with its public inputs
    R1cs,
}

impl Stage {
    pub(super) fn extension(self) -> (&'static str, bool) {
        match self {
            Stage::Labelled | Stage::Target | Stage::Circuit | Stage::Stats => ("txt", false),
            Stage::Dot => ("dot", true),
            Stage::Sieve => ("rel", true),
            Stage::R1cs => ("r1cs", true),
        }
    }
}

pub(crate) fn run(mut loaded: Loaded, stage: Stage, output: Option<&Path>, json: bool) -> CommandResult {
    if let Stage::Labelled | Stage::Target = stage {
        let listing = loaded.case.program.listing(&loaded.remarks.legend);
        return files::write_text(output, json, &name_of(stage), |out| writeln!(out, "{listing}"))
            .map(|()| Exit::Agrees);
    }
    let (compiled, wiring) = match loaded.compiled()? {
        Ok(compiled) => compiled,
        Err(stuck) => return loaded.report_stuck(&stuck, json),
    };
    let (circuit, legend) = (&compiled.circuit, &loaded.remarks.legend);
    let export = Export { loaded: &loaded, compiled: &compiled, wiring: &wiring, json };
    match (stage, output.filter(|path| !files::is_stdin(path))) {
        (Stage::Circuit, _) if json => files::write_value(output, json, circuit),
        (Stage::Circuit, _) => files::write_with(output, |out| write!(out, "{}", legend.listing(circuit))),
        (Stage::Stats, _) => files::write_value(output, json, &Stats::of(circuit)),
        (Stage::Dot, _) => files::write_text(output, json, &name_of(stage), |out| {
            dot::write(out, circuit, legend, Streams::each(|d| wiring.names(&compiled, d)))
        }),
        (Stage::Sieve, None) => export.relation_alone(),
        (Stage::Sieve, Some(path)) => return export.sieve(path),
        (Stage::R1cs, None) => Err(Error::new("R1CS is binary: give -o PATH, for PATH.r1cs and PATH.wtns")),
        (Stage::R1cs, Some(path)) => return export.r1cs(path),
        (Stage::Labelled | Stage::Target, _) => Ok(()),
    }?;
    Ok(Exit::Agrees)
}
