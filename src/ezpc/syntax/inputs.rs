//! The parties' inputs.

use super::{Base, Const, Party, Width};
use crate::named::named_enum;
use crate::refusal::{Cause, Refusal, Span};
use serde::{Deserialize, Serialize};
use std::ops::{Index, IndexMut};

/// Each party's values, in the order in which it is asked.
///
/// ```
/// use refsem::ezpc::syntax::{Const, Inputs, Party};
///
/// let inputs = Inputs::new(vec![Const::Uint(3)], Vec::new());
/// assert_eq!(inputs[Party::One], [Const::Uint(3)]);
/// ```
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "inputs such as {\"1\": [\"3\"], \"2\": [true]}")]
pub struct Inputs {
    #[serde(rename = "1", default)]
    pub(crate) one: Vec<Const>,
    #[serde(rename = "2", default)]
    pub(crate) two: Vec<Const>,
    /// The public inputs of `.ezpc`, which elaboration reads.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) all: Vec<Const>,
}

named_enum! {
    "role",
    /// Who gives an input of `.ezpc`, or gets an output.
    #[derive(Clone, Copy, Debug, PartialEq)]
    pub(crate) enum Role {
        Server = "SERVER",
        Client = "CLIENT",
        All = "ALL",
    }
}

impl Role {
    pub(crate) fn flag(self) -> &'static str {
        ["--in1", "--in2", "--in-all"][self as usize]
    }

    pub(crate) fn giver(self) -> &'static str {
        ["party 1", "party 2", "ALL"][self as usize]
    }

    pub(crate) fn party(self) -> Option<Party> {
        match self {
            Role::Server => Some(Party::One),
            Role::Client => Some(Party::Two),
            Role::All => None,
        }
    }

    /// Whether `party` gives such an input, or gets such an output.
    pub(crate) fn includes(self, party: Party) -> bool {
        self.party().is_none_or(|own| own == party)
    }
}

/// One evaluation of an `input`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Demand {
    pub(crate) party: Party,
    pub(crate) base: Base,
    pub(crate) span: Span,
}

/// How many values each party has given.
pub(crate) type Read = [usize; 2];

impl Index<Party> for Inputs {
    type Output = Vec<Const>;

    fn index(&self, party: Party) -> &Vec<Const> {
        match party {
            Party::One => &self.one,
            Party::Two => &self.two,
        }
    }
}

impl IndexMut<Party> for Inputs {
    fn index_mut(&mut self, party: Party) -> &mut Vec<Const> {
        match party {
            Party::One => &mut self.one,
            Party::Two => &mut self.two,
        }
    }
}

impl Inputs {
    /// Those of party 1 and of party 2.
    pub fn new(party1: Vec<Const>, party2: Vec<Const>) -> Inputs {
        Inputs { one: party1, two: party2, all: Vec::new() }
    }

    /// One value for each demand.
    pub(crate) fn answering(demands: &[Demand], mut value: impl FnMut(&Demand) -> Const) -> Inputs {
        let mut inputs = Inputs::default();
        demands.iter().for_each(|demand| inputs[demand.party].push(value(demand).plain()));
        inputs
    }

    pub(crate) fn of(&self, role: Role) -> &Vec<Const> {
        role.party().map_or(&self.all, |party| &self[party])
    }

    pub(crate) fn of_mut(&mut self, role: Role) -> &mut Vec<Const> {
        match role.party() {
            Some(party) => &mut self[party],
            None => &mut self.all,
        }
    }

    pub(crate) fn streams(&self, width: Width) -> Streams<'_> {
        Streams { inputs: self, width, read: [0; 2] }
    }

    /// Checks that there are enough values, each of the type that is asked for.
    pub(crate) fn satisfy(&self, demands: &[Demand], width: Width) -> Result<(), Refusal> {
        let mut read: Read = [0; 2];
        for &Demand { party, base, span } in demands {
            let role = if party == Party::One { Role::Server } else { Role::Client };
            self.nth(role, read[party as usize], base, width, span).map_err(|mut refusal| {
                let needed = demands.iter().filter(|demand| demand.party == party).count();
                let count = format!(
                    "the program reads {needed} from party {party}, which gave {}",
                    self[party].len()
                );
                refusal.0.help = refusal.0.help.take().map(|help| format!("{count}; {help}"));
                refusal
            })?;
            read[party as usize] += 1;
        }
        Ok(())
    }

    /// The input at this position, from 0, as the type at which it is read.
    pub(crate) fn nth(
        &self,
        role: Role,
        at: usize,
        base: Base,
        width: Width,
        span: Span,
    ) -> Result<Const, Refusal> {
        let refuse = |message: String| Refusal::new(Cause::Inputs, span, message);
        let Some(&c) = self.of(role).get(at) else {
            let message = format!(
                "{} has too few inputs: its input {}, a `{base}`, is read here",
                role.giver(),
                at + 1
            );
            return Err(refuse(message)
                .help(format!("give them with `{}`, or in the file of `--inputs`", role.flag())));
        };
        c.read_as(base, width).ok_or_else(|| {
            let why = match (c, base) {
                (Const::Uint(_), Base::Uint) => format!("which does not fit in {width}"),
                (Const::Bool(_), _) | (_, Base::Bool) => format!("but a `{base}` is read here"),
                _ => format!("which does not fit `{base}`"),
            };
            refuse(format!("input {} of {} is {c}, {why}", at + 1, role.giver()))
        })
    }
}

/// The inputs, as far as they have been read.
pub(crate) struct Streams<'i> {
    inputs: &'i Inputs,
    pub width: Width,
    pub(crate) read: Read,
}

impl Streams<'_> {
    /// `get_input(i)`
    pub(crate) fn get_input(&mut self, party: Party) -> Option<Const> {
        let c = *self.inputs[party].get(self.read[party as usize])?;
        self.read[party as usize] += 1;
        Some(c)
    }
}
