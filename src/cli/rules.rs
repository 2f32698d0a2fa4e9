//! `refsem rules`

use super::error::{Error, Exit, Outcome};
use super::files;
use crate::derivation::rulebook::Entry;
use crate::ezpc::Repair;
use crate::ezpc::rule::Rule;
use serde_json::json;

/// List the rules and the repairs, or show one
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  refsem rules S_SCOND\n  refsem rules mux-inputs")]
pub(super) struct Args {
    /// A rule or a repair
    name: Option<String>,
}

impl Args {
    pub fn run(self, json: bool) -> Outcome {
        let (rules, repairs) = (Rule::rulebook(), Repair::errata());
        let rule_json = |rule: &Entry| json!({"name": rule.name, "judgment": rule.section, "premises": rule.premises(), "conclusion": rule.conclusion(), "text": rule.body});
        let repair_json = |repair: &Entry| json!({"name": repair.name, "text": repair.body});
        let Some(name) = &self.name else {
            match json {
                true => files::print_json(&json!({
                    "rules": rules.iter().map(rule_json).collect::<Vec<_>>(),
                    "repairs": repairs.iter().map(repair_json).collect::<Vec<_>>(),
                })),
                false => files::print(&listing(&rules, &repairs)),
            }?;
            return Ok(Exit::Agrees);
        };
        let find =
            |entries: &[Entry]| entries.iter().copied().find(|entry| spelled(entry.name) == spelled(name));
        let (entry, object) = match (find(&rules), find(&repairs)) {
            (Some(rule), _) => (rule, rule_json(&rule)),
            (None, Some(repair)) => (repair, repair_json(&repair)),
            (None, None) => return Err(unknown(name, rules.iter().chain(&repairs))),
        };
        match json {
            true => files::print_json(&object),
            false => files::print(&format!("{} - {}\n\n{}", entry.name, entry.section, entry.plain())),
        }?;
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

fn listing(rules: &[Entry], repairs: &[Entry]) -> String {
    let mut text = String::new();
    for section in rules.chunk_by(|a, b| a.section == b.section) {
        text += &format!("{}\n", section[0].section);
        section.iter().for_each(|rule| text += &format!("  {:<12} {}\n", rule.name, rule.conclusion()));
        text.push('\n');
    }
    text += "Repairs, which --without takes back\n";
    for repair in repairs {
        text += &format!("  {:<16} {}\n", repair.name, repair.body.lines().next().unwrap_or_default());
    }
    text
}
