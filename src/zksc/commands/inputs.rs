//! The files of a program's inputs. A value is read at the type that the program gives it.

use crate::console::error::{CommandResult, Error};
use crate::console::files;
use crate::console::warnings::{Notice, warn};
use crate::derivation::json::unique_keys;
use crate::zksc::syntax::inputs::read;
use crate::zksc::syntax::{Domain, Form, Inputs, Program};
use serde::Deserialize;
use serde_json::value::RawValue;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

#[derive(clap::Args, Clone, Default)]
pub(crate) struct ProgramFlags {
    /// The public constants of a `.zksc` program, as {"key": "3", "list": [1, true]}
    #[arg(long, value_name = "JSON_FILE")]
    pub public: Option<PathBuf>,
    /// Its instance, which Verifier knows
    #[arg(long, value_name = "JSON_FILE")]
    pub instance: Option<PathBuf>,
    /// Its witness, which only Prover knows
    #[arg(long, value_name = "JSON_FILE")]
    pub witness: Option<PathBuf>,
    /// A folder in which to look for modules, after the program's own; may be repeated
    #[arg(long, short = 'I', value_name = "DIR")]
    pub module_path: Vec<PathBuf>,
}

#[derive(Default, Deserialize)]
struct Keys(#[serde(deserialize_with = "unique_keys")] BTreeMap<String, Box<RawValue>>);

impl ProgramFlags {
    /// Those that `reader` knows. Each flag's file replaces its part of `all`.
    pub fn inputs(&self, all: Option<&Path>, program: &Program, reader: Domain) -> CommandResult<Inputs> {
        let (mut inputs, Keys(mut parts)) =
            (Inputs::default(), all.map_or(Ok(Keys::default()), files::read_json)?);
        for (&d, own) in Domain::ALL.iter().zip([&self.public, &self.instance, &self.witness]) {
            let part = parts.remove(d.inputs());
            let Some(path) = own.as_deref().or(all).filter(|_| d <= reader) else { continue };
            let refuse = |why: String| Error::new(format!("{}: {why}", files::name_of(path)));
            let Keys(keys) = match (own, part) {
                (Some(path), _) => files::read_json(path)?,
                (None, Some(part)) => serde_json::from_str(part.get())
                    .map_err(|error| refuse(format!("in {:?}: {error}", d.inputs())))?,
                (None, None) => continue,
            };
            let types: BTreeMap<&String, _> = (program.subterms())
                .filter_map(|e| {
                    if let Form::Get(from, key, q) = e.form() {
                        (*from == d).then_some((key, &q.data))
                    } else {
                        None
                    }
                })
                .collect();
            for (key, json) in keys {
                match read(json.get(), types.get(&key).copied(), 0) {
                    Ok(value) => drop(inputs.insert(d, key, value)),
                    Err((path, why)) if types.contains_key(&key) => {
                        return Err(refuse(format!("{key:?}{path}: {why}")));
                    }
                    Err(_) => {}
                }
            }
        }
        for key in parts.keys() {
            warn(
                Notice::UnusedInputs,
                &format!(
                    "nothing reads the key {key:?} of --inputs: its keys are \"public\", \"instance\" and \"witness\""
                ),
            );
        }
        Ok(inputs)
    }
}
