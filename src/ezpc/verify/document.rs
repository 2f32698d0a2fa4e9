//! A derivation as a file. docs/formats.md describes it.

use super::{Invalid, Verified, verify};
use crate::derivation::Step;
use crate::derivation::json::{self, Illegible, RawNode, Stored};
use crate::ezpc::claim::Ezpc;
use crate::ezpc::repair::Rules;
use crate::ezpc::syntax::Width;
use crate::limits::Limit;
use serde::{Deserialize, Serialize};
use std::fmt;

pub(crate) const VERSION: u32 = 1;

impl Stored for Ezpc {}

#[derive(Serialize, Deserialize)]
#[serde(default, bound(deserialize = "D: Deserialize<'de>"))]
pub(crate) struct Document<D> {
    version: u32,
    language: String,
    bits: Width,
    rules: Rules,
    /// False for the derivation of one statement out of a program.
    whole: bool,
    derivation: Option<D>,
}

impl<D> Default for Document<D> {
    fn default() -> Self {
        Document {
            version: VERSION,
            language: "ez".to_owned(),
            bits: Width::default(),
            rules: Rules::REPAIRED,
            whole: true,
            derivation: None,
        }
    }
}

impl<'t> Document<Step<'t, Ezpc>> {
    pub fn of(root: Step<'t, Ezpc>, rules: Rules, bits: Width, whole: bool) -> Self {
        Document { bits, rules, whole, derivation: Some(root), ..Document::default() }
    }
}

pub(crate) fn check_depth(json: &str) -> Result<(), String> {
    // A level of a term, or an iteration of a loop, takes two brackets.
    let (deepest, flag) = (Limit::Nesting.size().saturating_mul(5) / 2, Limit::Nesting.flag());
    if json::depth(json) > deepest {
        return Err(format!("it nests more than {deepest} deep, which is the limit; --{flag} raises it"));
    }
    // What `derive` counts as one has up to four members in JSON.
    if json.bytes().filter(|&byte| byte == b',').count() / 4 > Limit::Derivation.size() {
        return Err(Limit::Derivation.message("it has"));
    }
    Ok(())
}

/// Checks a file's derivation, under its own rules unless others are given.
pub(crate) fn verify_json(text: &str, rules: Option<Rules>) -> Verified {
    #[derive(Deserialize)]
    struct Versioned {
        version: u32,
    }
    check_depth(text)?;
    let parsed = json::parse::<Document<RawNode>>(text);
    let version = parsed
        .as_ref()
        .map(|document| document.version)
        .or_else(|_| json::parse(text).map(|file: Versioned| file.version));
    if let Some(version) = version.ok().filter(|&version| version > VERSION) {
        return Err(format!(
            "its format has version {version}, and this refsem reads up to {VERSION}: upgrade refsem"
        ));
    }
    let document = parsed.map_err(|error| format!("it is not a derivation: {error}"))?;
    if document.language != "ez" {
        return Err(format!("its language is `{}`, not `ez`", document.language));
    }
    match document.derivation.ok_or("it has no key `derivation`")?.read::<Ezpc>() {
        Ok(tree) => verify(&tree, rules.unwrap_or(document.rules), document.bits, document.whole),
        Err(Illegible { path, rule, message }) => Ok(Err(Invalid { path, rule, premise: None, message })),
    }
}

impl fmt::Display for Invalid {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        // A loop's path is a long run of one position, which is written as a power.
        let run = |run: &[usize]| {
            if run.len() > 4 {
                format!("{}^{}", run[0], run.len())
            } else {
                run.iter().map(usize::to_string).collect::<Vec<_>>().join(".")
            }
        };
        match self.path.as_slice() {
            [] => write!(f, "the root step")?,
            path => {
                write!(f, "step {}", path.chunk_by(|a, b| a == b).map(run).collect::<Vec<_>>().join("."))?
            }
        }
        write!(f, ", by {}, is wrong: ", self.rule.escape_debug())?;
        self.premise.iter().try_for_each(|premise| write!(f, "the premise `{premise}` fails: "))?;
        f.write_str(&self.message)
    }
}
