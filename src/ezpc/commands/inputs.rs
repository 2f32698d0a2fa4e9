//! The parties' inputs as people give them: on the command line, in a text file, or as JSON.

use crate::console::error::{CommandResult, Error};
use crate::console::files::{self, TextFile};
use crate::console::warnings::{Notice, warn};
use crate::derivation::json::unique_keys;
use crate::ezpc::syntax::{Base, Const, Demand, Inputs, Role};
use serde::de::{DeserializeSeed, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer};
use serde_json::value::RawValue;
use std::collections::BTreeMap;
use std::path::Path;

/// As a literal of `.ez`, or with a `+`, with `_` between digits, or as `True`.
fn value(word: &str) -> Result<Const, String> {
    word.parse().or_else(|why| {
        let plain = word.trim().strip_prefix('+').filter(|digits| !digits.starts_with('-')).unwrap_or(word);
        let plain = if plain.starts_with('_') {
            plain.to_owned()
        } else {
            plain.replace('_', "").replace('−', "-")
        };
        plain.to_ascii_lowercase().parse().map_err(|_| why)
    })
}

/// Separated by commas or white space, with any brackets around them or their rows.
fn values(text: &str, origin: &str, into: &mut Vec<Const>) -> CommandResult<()> {
    let is_bracket = |c: char| "[](){}\"".contains(c);
    for (number, line) in (1..).zip(text.lines()) {
        let place = |at: usize, why: String| {
            let line =
                if text.trim_end().contains('\n') { format!(", on line {number}") } else { String::new() };
            Error::new(format!("value {} of {origin}{line}: {why}", at + 1))
        };
        let mut fields = line.split([',', ';']).peekable();
        while let Some(field) = fields.next() {
            if field.trim().is_empty() && fields.peek().is_some() {
                return Err(place(into.len(), "there is none before this comma".to_owned()));
            }
            for word in
                field.split(|c: char| c.is_whitespace() || is_bracket(c)).filter(|word| !word.is_empty())
            {
                into.push(value(word).map_err(|why| place(into.len(), why))?);
            }
        }
    }
    Ok(())
}

/// Of a flag that may be repeated. `@FILE` stands for that file's text.
pub(super) fn of_flag(flag: &str, lists: &[String]) -> CommandResult<Vec<Const>> {
    let mut all = Vec::new();
    for list in lists {
        let file = list.strip_prefix('@').map(|path| files::read(Path::new(path))).transpose()?;
        let origin = file.as_ref().map_or(flag.to_owned(), |file| format!("{flag}, in {}", file.name));
        values(file.as_ref().map_or(list, |file| &file.content), &origin, &mut all)?;
    }
    Ok(all)
}

/// Adds a value, or all that are in a list of lists.
struct Flattened<'v>(&'v mut Vec<Const>);

impl<'de> DeserializeSeed<'de> for Flattened<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        deserializer.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Flattened<'_> {
    type Value = ();

    fn expecting(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str("a boolean, a whole number of at most 64 bits, or a list of those")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<(), A::Error> {
        while items.next_element_seed(Flattened(self.0))?.is_some() {}
        Ok(())
    }

    fn visit_str<E: serde::de::Error>(self, word: &str) -> Result<(), E> {
        value(word).map(|c| self.0.push(c)).map_err(E::custom)
    }

    fn visit_bool<E: serde::de::Error>(self, b: bool) -> Result<(), E> {
        self.0.push(Const::Bool(b));
        Ok(())
    }

    fn visit_u64<E: serde::de::Error>(self, n: u64) -> Result<(), E> {
        self.0.push(Const::Uint(n));
        Ok(())
    }

    fn visit_i64<E: serde::de::Error>(self, n: i64) -> Result<(), E> {
        self.0.push(Const::Int64(n).plain());
        Ok(())
    }
}

pub(super) fn of_json(path: &Path) -> CommandResult<Inputs> {
    #[derive(Deserialize)]
    struct Keys<'t>(#[serde(borrow, deserialize_with = "unique_keys")] BTreeMap<String, &'t RawValue>);
    let TextFile { name, content, .. } = files::read(path)?;
    let Keys(keys) =
        serde_json::from_str(&content).map_err(|error| Error::new(format!("{name}: {error}")))?;
    let (mut inputs, mut given) = (Inputs::default(), [None; 3]);
    for (key, &json) in &keys {
        let role = match key.to_ascii_uppercase().as_str() {
            "1" | "SERVER" => Role::Server,
            "2" | "CLIENT" => Role::Client,
            "ALL" => Role::All,
            _ => {
                let message = format!(
                    "nothing reads the key {key:?} of {name}: the keys are \"1\" or \"SERVER\", \"2\" or \"CLIENT\", and \"all\""
                );
                warn(Notice::UnusedInputs, &message);
                continue;
            }
        };
        if let Some(other) = given[role as usize].replace(key) {
            return Err(Error::new(format!(
                "{name}: {other:?} and {key:?} are both the inputs of {}",
                role.giver()
            )));
        }
        Flattened(inputs.of_mut(role)).deserialize(json).map_err(|error| {
            let before = &content[..json.get().as_ptr().addr() - content.as_ptr().addr()];
            let line = before.matches('\n').count() + error.line();
            let (error, at) = (error.to_string(), inputs.of(role).len() + 1);
            Error::new(format!(
                "{name}, line {line}: value {at} of {key:?}: {}",
                error.split(" at line ").next().unwrap_or_default()
            ))
        })?;
    }
    Ok(inputs)
}

/// Makes booleans of the 0 and 1 that are read as such.
pub(super) fn spell_booleans(inputs: &mut Inputs, demands: &[Demand]) {
    let mut read = [0; 2];
    for Demand { party, base, .. } in demands {
        if let (Some(c @ Const::Uint(0 | 1)), Base::Bool) =
            (inputs[*party].get_mut(read[*party as usize]), base)
        {
            *c = Const::Bool(*c == Const::Uint(1));
        }
        read[*party as usize] += 1;
    }
}
