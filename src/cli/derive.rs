//! `refsem derive`

use super::error::{Error, Exit, Outcome, tell};
use super::files::{self, Text};
use super::options::{self, InputOptions, ProgramOptions};
use super::run;
use crate::derivation::html::Page;
use crate::derivation::latex::{self, Latex};
use crate::derivation::view::{Fold, show};
use crate::derivation::{Focus, Silent, notation, symbols, text};
use crate::ezpc::Case;
use crate::ezpc::derive::notation::Figures;
use crate::ezpc::derive::{Derived, Judgment, Trouble, statement_at, weight};
use crate::ezpc::rule::Rule;
use crate::ezpc::subject::Subject;
use crate::ezpc::syntax::print;
use crate::ezpc::verify::document::{self, Document};
use crate::limits::Limit;
use std::num::NonZeroUsize;
use std::path::PathBuf;

/// Show the derivation of a judgment
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  refsem derive examples/millionaires.ez --judgment typing
  refsem derive examples/dot-product.ez --inputs examples/dot-product.json --judgment source --format html -o dot.html")]
pub(super) struct Args {
    #[command(flatten)]
    program: ProgramOptions,
    /// The judgment; `environment` and `consistency` are about the variables that the program ends with
    #[arg(long, default_value = "typing", value_parser = options::one_of::<Judgment>(Judgment::ALL.iter().map(|j| j.name())))]
    judgment: Judgment,
    /// The format [default: text, or json with --json]
    #[arg(long)]
    format: Option<Format>,
    /// Write to this file instead of standard output
    #[arg(long, short, value_name = "PATH")]
    output: Option<PathBuf>,
    /// Derive only the statement at this line
    #[arg(long, value_name = "LINE")]
    at: Option<NonZeroUsize>,
    /// With --at, which time that the statement runs
    #[arg(long, value_name = "N", default_value = "1", requires = "at")]
    occurrence: NonZeroUsize,
    /// The width of text, or of a LaTeX page, in characters
    #[arg(long, value_name = "N", default_value_t = 110, value_parser = clap::value_parser!(u16).range(20..))]
    width: u16,
    /// Show this many levels of steps; JSON is always whole
    #[arg(long, value_name = "N")]
    depth: Option<NonZeroUsize>,
    /// Write text in ASCII alone
    #[arg(long)]
    ascii: bool,
    /// Show environments in full, not only what a step reads or changes
    #[arg(long)]
    full: bool,
    /// Show every step of long loops and sequences
    #[arg(long)]
    no_fold: bool,
    /// Write LaTeX to include in a paper, not a document of its own
    #[arg(long)]
    fragment: bool,
    #[command(flatten)]
    inputs: InputOptions,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Format {
    Text,
    Latex,
    Html,
    Json,
}

impl Args {
    pub fn run(self, json: bool) -> Outcome {
        let format = self.format.unwrap_or(if json { Format::Json } else { Format::Text });
        if json && format != Format::Json && self.output.is_none() {
            return Err(Error::new("with --json, a derivation in another format needs a file: give -o PATH"));
        }
        let (source, subject) = self.program.load(&self.inputs)?;
        let case = &subject.case;
        let derived = source.blame(case.derive(self.judgment, self.focus(&source, &subject)?))?;
        if self.judgment.reads_inputs() {
            source.blame(subject.check_divisors())?;
        }
        if (self.full || format == Format::Json)
            && !weight::written_within(&derived.tree, Limit::Derivation.size())
        {
            let message = Limit::Derivation.message("with its environments in full there are");
            return Err(Error::new(format!("{message}, and `--at LINE` derives one statement")));
        }
        self.write(format, &source, case, &derived)?;

        // The derivation is on standard output, so what is wrong with it goes to standard error.
        let exit = match derived.trouble {
            Some(Trouble::Rejected(refusal)) => Error::Refused(source, refusal).report(false),
            Some(Trouble::Stuck(stuck)) => Error::Stuck(source, stuck).report(false),
            None if matches!(self.judgment, Judgment::Source | Judgment::Circuit) => {
                let execution = source.blame(case.execute(&mut Silent))?;
                let explained =
                    run::explain(&source, case, &execution).inspect(|explanation| tell(explanation));
                if explained.is_some() { Exit::Fails } else { Exit::Agrees }
            }
            None => Exit::Agrees,
        };
        if let (true, Some(path)) = (json, &self.output) {
            files::print_json(
                &serde_json::json!({"judgment": derived.judgment, "partial": derived.tree.failed.is_some(), "written": path.display().to_string()}),
            )?;
        }
        Ok(exit)
    }

    fn focus(&self, source: &Text, subject: &Subject) -> Outcome<Option<Focus>> {
        let Some(number) = self.at else { return Ok(None) };
        let mut lines = source.content.split_inclusive('\n').scan(0, |end, line| {
            *end += line.len();
            Some(*end - line.len()..*end)
        });
        let place =
            lines.nth(number.get() - 1).and_then(|line| statement_at(&subject.case.program.body, &line));
        let kind =
            if subject.surface.is_some() { " that runs and stores a secret or makes an output" } else { "" };
        let place = place
            .ok_or_else(|| Error::new(format!("{} has no statement{kind} at line {number}", source.name)))?;
        Ok(Some(Focus { place, skip: self.occurrence.get() - 1 }))
    }

    fn write(&self, format: Format, source: &Text, case: &Case, derived: &Derived) -> Outcome<()> {
        let (tree, width) = (&derived.tree, self.width.into());
        let notation = &Figures { rules: case.rules, width: case.width, full: self.full };
        let shown = |fold: Fold| show(notation, tree, fold, self.depth.map_or(usize::MAX, NonZeroUsize::get));
        let fold = if self.no_fold { Fold::Never } else { Fold::Elide };
        let page = match format {
            Format::Json => {
                let document = Document::of(tree.root(), case.rules, case.width, self.at.is_none());
                let json = serde_json::to_string(&document).map_err(|error| Error::new(error.to_string()))?;
                document::check_depth(&json).map_err(|why| {
                    Error::new(format!(
                        "`refsem verify` could not read this derivation: {why}; `--at LINE` derives one statement"
                    ))
                })?;
                json + "\n"
            }
            Format::Text => {
                let spelling = if self.ascii { symbols::ascii } else { notation::verbatim };
                text::Text { notation, tree, width, spelling }.render(&shown(fold))
            }
            Format::Latex => {
                latex::document(&Latex { notation, tree, width }.render(&shown(fold)), self.fragment)
            }
            Format::Html => {
                let compiled = case.compile(&mut Silent);
                let target = &compiled.map_or_else(
                    |refusal| format!("There is none. {refusal}"),
                    |compiled| print::target::program(&compiled.target),
                );
                // Without its folders, which those who are sent the page need not know.
                let file = source.name.rsplit(std::path::is_separator).next().unwrap_or_default();
                let title = &format!("{file}: the {} derivation", derived.judgment);
                Page { notation, tree, title, source: &source.content, target, rulebook: &Rule::rulebook() }
                    .render(&shown(Fold::Flatten))
            }
        };
        files::write_with(self.output.as_deref(), |out| out.write_all(page.as_bytes()))
    }
}
