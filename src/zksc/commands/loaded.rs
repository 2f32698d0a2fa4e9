//! A program from its files, and the errors and failures that are placed in them.

use super::ProgramFlags;
use crate::console::error::{CommandResult, Error, Exit, Place, diagnostic, tell};
use crate::console::files::{self, TextFile};
use crate::limits::Limit;
use crate::refusal::{Cause, Refusal};
use crate::sources::Sources;
use crate::zksc::front::{self, Remarks, Wiring};
use crate::zksc::judgments::program::Compiled;
use crate::zksc::judgments::{Meter, Rules, Stuck, Why};
use crate::zksc::pipeline::Case;
use crate::zksc::syntax::Domain;
use annotate_snippets::Level;
use serde_json::json;
use std::path::{Path, PathBuf};

pub(crate) struct Loaded {
    pub text: TextFile,
    pub sources: Sources,
    pub case: Case,
    pub remarks: Remarks,
}

impl Loaded {
    /// Not yet through the typing rules, and with the inputs that `reader` knows.
    pub fn unchecked(
        path: &Path,
        rules: Rules,
        flags: &ProgramFlags,
        inputs: Option<&Path>,
        reader: Domain,
    ) -> CommandResult<Loaded> {
        let text = files::read_program(path)?;
        if let Some(missing) = flags.module_path.iter().find(|folder| !folder.is_dir()) {
            return Err(Error::new(format!("--module-path: {} is no folder", missing.display())));
        }
        let folders = path.parent().into_iter().chain(flags.module_path.iter().map(PathBuf::as_path));
        let find = |name: &str| {
            let mut spellings = folders.clone().flat_map(|folder| {
                ["zksc", "ZKSC"].map(|extension| folder.join(format!("{name}.{extension}")))
            });
            // On some file systems `use Store::*` in store.zksc would find the program itself.
            let is_other =
                |module: &PathBuf| module.is_file() && module.canonicalize().ok() != path.canonicalize().ok();
            let module = spellings.find(is_other).map(|module| files::read_program(&module));
            module
                .transpose()
                .map(|text| text.map(|text| (text.name, text.content)))
                .map_err(|error| error.message())
        };
        let (sources, read) = front::read(&text.name, text.content, &find, Limit::Nesting.size());
        let text = TextFile::among(sources.clone());
        let (program, remarks) = text.blame(read)?;
        let (inputs, meter) =
            (flags.inputs(inputs, &program, reader)?, Meter::with_nesting(Limit::Nesting.size()));
        Ok(Loaded { text, sources, case: Case { rules, program, inputs, seed: 0, meter }, remarks })
    }

    pub fn checked(self) -> CommandResult<Loaded> {
        let loaded = Loaded { case: self.text.blame(self.case.checked())?, ..self };
        loaded.warn();
        Ok(loaded)
    }

    /// Of what shows with no circuit.
    pub fn warn(&self) {
        self.text.warn(self.remarks.warnings.iter().cloned().chain(self.case.lost_writes()));
    }

    /// Warns of what the circuit leaves free. The inner error is a public computation that fails, so that there is no circuit.
    pub fn compiled(&mut self) -> CommandResult<Result<(Compiled, Wiring), Stuck>> {
        self.case.program.drop_unused_lists();
        let (compiled, wiring) = Wiring::of(&self.case, &self.sources);
        if let Err(stuck) = compiled.result {
            return self.blame(stuck.public_refusal().map_or(Ok(Err(stuck)), Err));
        }
        self.text.warn(wiring.warnings(&compiled));
        Ok(Ok((compiled, wiring)))
    }

    pub fn blame<T>(&self, result: Result<T, Refusal>) -> CommandResult<T> {
        self.text.blame(result)
    }

    /// Where the statement turns out false, with the values there.
    pub fn explain(&self, stuck: &Stuck) -> String {
        let (text, Refusal(report)) = self.text.localise(stuck.placed(Cause::Evaluation));
        let values: Vec<String> = stuck.0.values.iter().map(|(x, v, _)| format!("{x} = {v}")).collect();
        let footers = report.help.into_iter().chain((!values.is_empty()).then(|| values.join(", ")));
        let title = if stuck.0.why == Why::Assertion {
            format!("an assertion fails: {}", report.message)
        } else {
            report.message
        };
        let place = Place { text: &text, span: report.span, notes: &report.notes };
        diagnostic(
            Level::ERROR,
            &title,
            stuck.rule_name(),
            Some(place),
            &footers.map(|footer| (Level::NOTE, footer)).collect::<Vec<_>>(),
        )
    }

    pub fn failure_json(&self, stuck: &Stuck) -> serde_json::Value {
        let (text, Refusal(report)) = self.text.localise(stuck.placed(Cause::Evaluation));
        let (line, column) = report.span.position(&text.content);
        let values: serde_json::Map<_, _> =
            stuck.0.values.iter().map(|(x, _, v)| (x.to_string(), json!(v))).collect();
        json!({
            "rule": stuck.rule_name(), "premise": stuck.0.premise, "message": report.message, "file": text.name,
            "line": line, "column": column, "values": values,
        })
    }

    /// Tells of an evaluation that has no result, where the command has nothing else to show.
    pub fn report_stuck(&self, stuck: &Stuck, json: bool) -> CommandResult {
        self.blame(stuck.refusal().map_or(Ok(()), Err))?;
        let mut failure = self.failure_json(stuck);
        match (json, stuck.is_failure()) {
            (false, _) => tell(&self.explain(stuck)),
            (true, true) => {
                files::print_json(&json!({"status": "agree", "accepted": false, "failure": failure}))?
            }
            (true, false) => {
                failure["status"] = json!("stuck");
                files::print_json(&failure)?;
            }
        }
        Ok(if stuck.is_failure() { Exit::False } else { Exit::Fails })
    }
}
