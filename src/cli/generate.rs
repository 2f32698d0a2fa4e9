//! `refsem gen`

use super::error::{Exit, Outcome};
use super::files;
use super::options::{self, RuleOptions};
use crate::ezpc::corpus::{Language, Line};
use crate::ezpc::generate::{self, Profile};
use crate::ezpc::syntax::Width;
use crate::harness::case_bytes;
use arbitrary::Unstructured;

/// Write a corpus of well-typed cases to standard output, one JSON object a line
#[derive(clap::Args)]
#[command(after_help = "Example:\n  refsem gen --cases 1000 --seed 1 > corpus.jsonl")]
pub(super) struct Args {
    /// The programs' language
    #[arg(long, default_value = "ez")]
    language: Language,
    /// How many cases to write
    #[arg(long, value_name = "N", default_value_t = 100)]
    cases: u64,
    /// The same seed gives the same corpus [default: a new one, given in each case's name]
    #[arg(long, value_name = "S")]
    seed: Option<u64>,
    /// Give every case this width [default: several]
    #[arg(long, value_name = "N", value_parser = options::width)]
    bits: Option<Width>,
    /// Write each case's whole derivation into its program, not only the variables' labels
    #[arg(long)]
    labelled: bool,
    #[command(flatten)]
    rules: RuleOptions,
}

impl Args {
    pub fn run(self) -> Outcome {
        let (seed, rules) = (self.seed.unwrap_or_else(options::fresh_seed), self.rules.rules());
        let line = |index: u64| {
            let case = generate::case(
                &mut Unstructured::new(&case_bytes(seed, index)),
                rules,
                Profile::Figures,
                self.bits,
            );
            Line::of(format!("seed {seed}, case {index}"), &case, self.labelled)
        };
        files::print_with(|out| (0..self.cases).try_for_each(|index| files::json_line(out, &line(index))))?;
        Ok(Exit::Agrees)
    }
}
