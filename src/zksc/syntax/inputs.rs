//! `φ`: the public constants, the instance and the witness.

use super::{Data, Domain, Element, Form, Hat, Name, Program, Type, Value};
use crate::abridge::abridged;
use crate::derivation::json::unique_keys;
use crate::refusal::{Cause, Refusal};
use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize};
use serde_json::value::RawValue;
use std::collections::BTreeMap;

/// `φ_d`. Its values have no `⊤`.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub(crate) struct Dictionary(pub BTreeMap<String, Value>);

/// `φ`: the public constants, the instance and the witness, each a dictionary of values.
///
/// ```
/// use refsem::zksc::syntax::{Domain, Inputs};
///
/// let mut inputs = Inputs::default();
/// inputs.insert(Domain::Prover, "b", true.into());
/// assert_eq!(inputs, serde_json::from_str(r#"{"witness": {"b": true}}"#)?);
/// # Ok::<(), serde_json::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Inputs {
    pub(crate) public: Dictionary,
    pub(crate) instance: Dictionary,
    pub(crate) witness: Dictionary,
}

impl Inputs {
    /// `φ_d`: a domain's dictionary.
    pub fn of(&self, d: Domain) -> &BTreeMap<String, Value> {
        &[&self.public, &self.instance, &self.witness][d as usize].0
    }

    /// Sets a key of a domain's dictionary, and gives back the value that it had.
    pub fn insert(&mut self, d: Domain, key: impl Into<String>, value: Value) -> Option<Value> {
        self.of_mut(d).insert(key.into(), value)
    }

    pub(crate) fn of_mut(&mut self, d: Domain) -> &mut BTreeMap<String, Value> {
        match d {
            Domain::Public => &mut self.public.0,
            Domain::Verifier => &mut self.instance.0,
            Domain::Prover => &mut self.witness.0,
        }
    }

    /// The theorems' hypothesis: what a `get` of the program may read has the type that it is read at.
    pub(crate) fn check(&self, program: &Program) -> Result<(), Refusal> {
        self.check_as(Domain::Prover, program)
    }

    /// The same, of the inputs that `reader` knows.
    pub(crate) fn check_as(&self, reader: Domain, program: &Program) -> Result<(), Refusal> {
        for e in program.subterms() {
            let Form::Get(d, k, q) = &*e.form else { continue };
            let known = self.of(*d).get(k).filter(|_| *d <= reader);
            if let Some((path, why)) = known.and_then(|v| misfit(v, &q.data)) {
                let message = format!("in the {} inputs, {k:?}{path} {why}", d.inputs());
                return Err(Refusal::new(Cause::Inputs, e.span, message));
            }
        }
        Ok(())
    }
}

/// The indices that lead to a part of `v` that is not of its type, and what is wrong with it.
pub(crate) fn misfit(v: &Value, t: &Data) -> Option<(String, String)> {
    let within = |(at, (v, t)): (usize, (&Value, &Data))| {
        misfit(v, t).map(|(path, why)| (format!("[{at}]{path}"), why))
    };
    let shown = || abridged(&v.to_string(), 100);
    let why = match (&v.0, t) {
        (Hat::Unit, Data::Unit) | (Hat::Bool(_), Data::Bool(_)) => return None,
        (Hat::Nat(n), Data::Uint(modulus)) if modulus.contains(n) => return None,
        (Hat::List(vs), Data::List(q)) => {
            return vs.iter().map(|v| (v, &q.data)).enumerate().find_map(within);
        }
        (Hat::List(vs), Data::Record(fields)) if vs.len() == fields.len() => {
            return vs.iter().zip(t.parts().map(|q| &q.data)).enumerate().find_map(within);
        }
        (Hat::Nat(_), Data::Uint(modulus)) => {
            format!("is {}, which is not below the modulus {modulus}", shown())
        }
        _ => format!("is {}, which is no `{t}`", shown()),
    };
    Some((String::new(), why))
}

/// From the text of each number, which a JSON reader would round above 2^53 or 2^64.
impl<'de> Deserialize<'de> for Dictionary {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let raw: BTreeMap<String, Box<RawValue>> = unique_keys(deserializer)?;
        let entry = |(k, json): (String, Box<RawValue>)| match read(json.get(), None, 0) {
            Ok(v) => Ok((k, v)),
            Err((path, why)) => Err(D::Error::custom(format!("{k:?}{path}: {why}"))),
        };
        raw.into_iter().map(entry).collect::<Result<_, _>>().map(Dictionary)
    }
}

/// With the type that it is read at, a struct may be an object, and a boolean may be 0 or 1. An error has the path to its place.
pub(crate) fn read(json: &str, t: Option<&Data>, depth: usize) -> Result<Value, (String, String)> {
    const DEEPEST: usize = 64;
    let here = |why: String| (String::new(), why);
    let part = |step: String, json: &RawValue, q: Option<&Type>| {
        read(json.get(), q.map(|q| &q.data), depth + 1).map_err(|(path, why)| (step + &path, why))
    };
    match (json.as_bytes().first(), t) {
        (Some(b'[' | b'{'), _) if depth == DEEPEST => {
            Err(here(format!("lists nest more than {DEEPEST} deep")))
        }
        (Some(b'['), _) => {
            let elements: Vec<&RawValue> =
                serde_json::from_str(json).map_err(|error| here(error.to_string()))?;
            let mut types = t.into_iter().flat_map(Data::part_types);
            (0..)
                .zip(elements)
                .map(|(at, json): (usize, _)| part(format!("[{at}]"), json, types.next()))
                .collect()
        }
        (Some(b'{'), Some(Data::Record(fields))) => {
            let given: BTreeMap<String, &RawValue> =
                unique_keys(&mut serde_json::Deserializer::from_str(json))
                    .map_err(|error| here(error.to_string()))?;
            let field = |(f, q): &(Name, Type)| {
                let json =
                    given.get(f.as_str()).ok_or_else(|| here(format!("the field `{f}` is missing")))?;
                part(format!(".{f}"), json, Some(q))
            };
            fields.iter().map(field).collect()
        }
        (Some(b'{'), Some(t)) => {
            Err(here(format!("an object stands for a struct, and this is read as a `{t}`")))
        }
        (Some(b'{'), None) => Err(here(
            "here a struct is given as the list of its fields, in the order of their names".to_owned(),
        )),
        (Some(b'n'), _) => Err(here("an input is a number, a boolean or a list of inputs".to_owned())),
        _ => match (json.trim_matches('"').trim(), t) {
            ("()", _) => Ok(Value::unit()),
            (word @ ("0" | "1"), Some(Data::Bool(_))) => Ok((word == "1").into()),
            (word, _) if word.eq_ignore_ascii_case("true") => Ok(true.into()),
            (word, _) if word.eq_ignore_ascii_case("false") => Ok(false.into()),
            (word, _) => {
                let plain = || word.strip_prefix('+').unwrap_or(word).replace('_', "").parse();
                word.parse().or_else(|why| plain().map_err(|_| why)).map(Value::nat).map_err(here)
            }
        },
    }
}
