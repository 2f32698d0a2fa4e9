//! `refsem verify`

use super::error::{Error, Exit, Outcome};
use super::files;
use super::options::RuleOptions;
use crate::ezpc::verify::Valid;
use crate::ezpc::verify::document::verify_json;
use serde_json::json;
use std::path::PathBuf;

/// Check a derivation step by step, without running the program
#[derive(clap::Args)]
#[command(after_help = "\
The derivation is checked under the rules that it names, unless options choose others.

Example:
  refsem derive examples/millionaires.ez --format json | refsem verify -")]
pub(super) struct Args {
    /// What `refsem derive --format json` writes; `-` is standard input
    #[arg(value_name = "DERIVATION.json")]
    file: PathBuf,
    #[command(flatten)]
    rules: RuleOptions,
}

impl Args {
    pub fn run(self, json: bool) -> Outcome {
        let text = files::read(&self.file)?;
        let verdict = verify_json(&text.content, self.rules.given());
        let verdict = verdict.map_err(|why| Error::new(format!("cannot verify {}: {why}", text.name)))?;
        match (&verdict, json) {
            (Ok(Valid { steps, assumed, rules }), true) => files::print_json(
                &json!({"status": "valid", "steps": steps, "assumed": assumed, "rules": rules}),
            ),
            (Ok(Valid { steps, assumed: 0, rules }), false) => {
                files::print(&format!("valid: {steps} steps, under {rules:?}"))
            }
            (Ok(Valid { steps, assumed, rules }), false) => files::print(&format!(
                "valid: {steps} steps, under {rules:?}, assuming {assumed} of `Γ ⊨ e < n`, which only a whole closed \
                 program decides"
            )),
            (Err(invalid), true) => {
                let mut object = json!(invalid);
                object["status"] = json!("invalid");
                files::print_json(&object)
            }
            (Err(invalid), false) => files::print(&format!("invalid: {invalid}")),
        }?;
        Ok(if verdict.is_ok() { Exit::Agrees } else { Exit::Fails })
    }
}
