//! The flags of `refsem derive` that say what is shown of a derivation, and where.

use super::error::{CommandResult, Error};
use super::files::{self, TextFile};
use super::warnings;
use crate::derivation::{Derivation, Derive, Focus, Format, Listing, Style};
use crate::refusal::Span;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use serde_json::json;
use std::num::NonZeroUsize;
use std::ops::Range;
use std::path::PathBuf;

#[derive(clap::Args)]
pub(crate) struct Rendering {
    /// The format [default: as the extension of -o says, or else text, or json with --json]
    #[arg(long, value_parser = PossibleValuesParser::new(Format::ALL.iter().map(|format| format.name())).try_map(|name| name.parse::<Format>()))]
    format: Option<Format>,
    /// Write to this file, or into this folder, instead of standard output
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
    /// Show every step of long loops and sequences, and of the library's functions
    #[arg(long)]
    no_fold: bool,
    /// Write LaTeX to include in a paper, not a document of its own
    #[arg(long)]
    fragment: bool,
}

fn extension_of(format: Format) -> &'static str {
    match format {
        Format::Text => "txt",
        Format::Latex => "tex",
        Format::Html | Format::Json => format.name(),
    }
}

impl Rendering {
    fn format(&self, json: bool) -> Format {
        let extension = files::extension_of(self.output.as_deref());
        let of_file = Format::ALL
            .iter()
            .copied()
            .find(|&format| format != Format::Text && extension_of(format) == extension);
        self.format.or(of_file).unwrap_or(if json { Format::Json } else { Format::Text })
    }

    pub fn check(&self, json: bool) -> CommandResult<()> {
        if json && self.format(json) != Format::Json && self.output.is_none() {
            return Err(Error::new("with --json, a derivation in another format needs a file: give -o PATH"));
        }
        Ok(())
    }

    /// `kind` says which statements count.
    pub fn focus(
        &self,
        TextFile { name, content: text, .. }: &TextFile,
        kind: &str,
        statement_at: impl FnOnce(&Range<usize>) -> Option<Span>,
    ) -> CommandResult<Option<Focus>> {
        let Some(number) = self.at else { return Ok(None) };
        let mut lines = text.split_inclusive('\n').scan(0, |end, line| {
            *end += line.len();
            Some(*end - line.len()..*end)
        });
        let place = lines.nth(number.get() - 1).and_then(|line| statement_at(&line));
        let place =
            place.ok_or_else(|| Error::new(format!("{name} has no statement{kind} at line {number}")))?;
        Ok(Some(Focus { place, skip: self.occurrence.get() - 1 }))
    }

    /// `target` gives what the program compiles to.
    pub fn write<L: Derive>(
        &self,
        derivation: &mut Derivation<L>,
        source: &TextFile,
        target: impl FnOnce() -> String,
        json: bool,
    ) -> CommandResult<()> {
        let &Rendering { ascii, full, fragment, .. } = self;
        let (width, depth) = (self.width.into(), self.depth.map(NonZeroUsize::get));
        if self.format(json) == Format::Html {
            // Without its folders, which those who are sent the page need not know.
            let name = format!("{}:", source.name.rsplit(std::path::is_separator).next().unwrap_or_default());
            derivation.listing = Listing { name, source: source.content.to_string(), target: target() };
        }
        let page = derivation
            .render(self.format(json), &Style { width, depth, ascii, full, fold: !self.no_fold, fragment });
        let page = page.map_err(|refusal| Error::new(refusal.to_string()))?;
        let input = if source.name == "<stdin>" { "-" } else { &source.name };
        let output =
            files::output_file(self.output.as_deref(), input.as_ref(), extension_of(self.format(json)))?;
        let warnings =
            warnings::for_json().filter(|warnings| json && output.is_none() && !warnings.is_empty());
        files::write_with(output.as_deref(), |out| match warnings.zip(page.strip_suffix("}\n")) {
            Some((warnings, keys)) => writeln!(out, "{keys},\"warnings\":{}}}", json!(warnings)),
            None => out.write_all(page.as_bytes()),
        })?;
        output.iter().filter(|_| json).try_for_each(|path| {
            let (judgment, partial) = (derivation.judgment, derivation.tree.failed.is_some());
            files::print_json(
                &json!({"judgment": judgment, "partial": partial, "written": path.display().to_string()}),
            )
        })
    }
}
