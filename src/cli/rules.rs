//! `refsem rules`

use super::languages::{Choice, with_language};
use crate::console::error::{CommandResult, Error, Exit};
use crate::console::files;
use crate::derivation::rulebook::{Entry, entries};
use crate::derivation::{RuleName, latex};
use crate::harness::{ErratumKind, Language, RuleSet};
use crate::named::Named;
use serde_json::json;
use std::path::PathBuf;

/// List the rules and the repairs, or show one
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  refsem rules S_SCOND\n  refsem rules mux-inputs\n  refsem rules --language zksc"
)]
pub(super) struct Args {
    /// A rule or a repair
    name: Option<String>,
    /// Only those of one language
    #[arg(long)]
    language: Option<Choice>,
    /// `latex` typesets the rules, or the named one
    #[arg(long, default_value = "text", conflicts_with = "json")]
    format: Format,
    /// Write LaTeX to include in a paper, not a document of its own
    #[arg(long)]
    fragment: bool,
    /// Write to this file instead of standard output
    #[arg(long, short, value_name = "PATH")]
    output: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Format {
    Text,
    Latex,
}

/// The entries of spec/.
#[derive(Default)]
struct Book {
    rules: Vec<Entry>,
    repairs: Vec<Entry>,
    kinds: Vec<(&'static str, ErratumKind)>,
    /// The repairs, a line each.
    errata: String,
}

impl Book {
    fn add<L: Language>(&mut self) {
        self.rules.extend(L::Rule::rulebook());
        self.errata += &format!("Repairs of {}, which --without switches off\n", L::TITLE);
        for (entry, &repair) in entries(L::Rules::ERRATA).into_iter().zip(Named::ALL) {
            let (kind, summary) = (L::Rules::kind(repair), entry.body.lines().next().unwrap_or_default());
            self.errata += &format!("  {:<16} {kind:<15} {summary}\n", entry.name);
            self.kinds.push((entry.name, kind));
            self.repairs.push(entry);
        }
        self.errata += &format!("  {}\n\n", L::Rules::NOTE);
    }
}

impl Args {
    pub fn run(self, json: bool) -> CommandResult {
        let mut book = Book::default();
        Choice::all()
            .filter(|&language| self.language.is_none_or(|only| only == language))
            .for_each(|language| with_language!(language, L => book.add::<L>()));
        let Book { mut rules, mut repairs, kinds, errata } = book;
        if let Some(name) = &self.name {
            let error = unknown(name, rules.iter().chain(&repairs));
            [&mut rules, &mut repairs]
                .into_iter()
                .for_each(|entries| entries.retain(|entry| spelled(entry.name) == spelled(name)));
            if rules.is_empty() && repairs.is_empty() {
                return Err(error);
            }
        }
        let rule_json = |rule: &Entry| json!({"name": rule.name, "judgment": rule.section, "premises": rule.premises(), "conclusion": rule.conclusion(), "text": rule.body});
        let repair_json = |repair: &Entry| {
            let kind = kinds.iter().find(|(name, _)| *name == repair.name).map(|(_, kind)| kind);
            json!({"name": repair.name, "kind": kind, "text": repair.body})
        };
        let (rule_objects, repair_objects) = (rules.iter().map(rule_json), repairs.iter().map(repair_json));
        let text = match (self.format, rules.iter().chain(&repairs).next().filter(|_| self.name.is_some())) {
            (Format::Latex, _) if rules.is_empty() => return Err(Error::new("a repair is no rule, so it cannot be typeset")),
            (Format::Latex, _) => latex::document(&latex::rules(&rules), self.fragment),
            (Format::Text, Some(_)) if json => json!(rule_objects.chain(repair_objects).next()).to_string(),
            (Format::Text, None) if json => {
                json!({"rules": rule_objects.collect::<Vec<_>>(), "repairs": repair_objects.collect::<Vec<_>>()}).to_string()
            }
            (Format::Text, Some(entry)) => format!("{} - {}\n\n{}", entry.name, entry.section, entry.plain()),
            (Format::Text, None) => listing(&rules) + &errata,
        };
        let output = files::output_file(self.output.as_deref(), "rules".as_ref(), "txt")?;
        files::write_with(output.as_deref(), |out| writeln!(out, "{}", text.trim_end()))?;
        Ok(Exit::Agrees)
    }
}

fn spelled(name: &str) -> String {
    name.to_lowercase().replace('-', "_")
}

fn unknown<'e>(name: &str, entries: impl Iterator<Item = &'e Entry>) -> Error {
    let wanted = spelled(name);
    let part = wanted.rsplit('_').next().unwrap_or_default();
    let similar: Vec<&str> =
        entries.map(|entry| entry.name).filter(|known| spelled(known).contains(part)).take(10).collect();
    let hint = if similar.is_empty() {
        "`refsem rules` lists them".to_owned()
    } else {
        format!("similar: {}", similar.join(", "))
    };
    Error::new(format!("there is no rule or repair `{name}`; {hint}"))
}

fn listing(rules: &[Entry]) -> String {
    let mut text = String::new();
    for section in rules.chunk_by(|a, b| a.section == b.section) {
        text += &format!("{}\n", section[0].section);
        section.iter().for_each(|rule| text += &format!("  {:<12} {}\n", rule.name, rule.conclusion()));
        text.push('\n');
    }
    text
}
