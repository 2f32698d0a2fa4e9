//! What `refsem check ezpc` does with each job, and what it counts.

use super::case::Case;
use super::corpus::Saved;
use super::generate::exhaustive;
use super::inputs::Inputs;
use super::repair::Rules;
use super::rule::Rule;
use super::syntax::Width;
use super::syntax::source::Program;
use super::theorems::{Counterexample, Property, test_generated};
use crate::derivation::{Counter, RuleName};
use crate::harness::campaign::{self, Counts};
use crate::harness::case_bytes;
use crate::harness::report::{self, Shard, Status};
use serde::{Deserialize, Serialize};
use std::ops::Range;

pub(crate) type Report = report::Report<Settings, Saved>;

/// With the seed, all that decides a campaign's result.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Settings {
    pub language: String,
    pub rules: Rules,
    /// Empty for the default.
    pub properties: Vec<Property>,
    pub bits: Option<Width>,
    pub space: Space,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Space {
    /// Without a number, until the campaign is stopped.
    Random {
        cases: Option<u64>,
    },
    Exhaustive {
        size: usize,
        redundant: usize,
    },
}

pub(crate) struct Tally {
    cases: u64,
    rules: Counter,
    properties: [u64; Property::ALL.len()],
    terms: u64,
    programs: u64,
    derivations: u64,
}

impl Default for Tally {
    fn default() -> Self {
        let (rules, properties) = (Counter::new::<Rule>(), Default::default());
        Tally { cases: 0, rules, properties, terms: 0, programs: 0, derivations: 0 }
    }
}

impl campaign::Tally for Tally {
    fn add(&mut self, later: Tally) {
        self.cases += later.cases;
        self.rules.add(&later.rules);
        self.properties.iter_mut().zip(later.properties).for_each(|(sum, count)| *sum += count);
        self.terms += later.terms;
        self.programs += later.programs;
        self.derivations += later.derivations;
    }
}

impl Property {
    /// A default campaign tests a property on one case in this many, so that the costly ones do not
    /// take all the time. A property that is asked for by name is tested on every case.
    fn period(self) -> u64 {
        match self {
            Property::Preservation | Property::WellFormedCircuit | Property::TwoParty => 1,
            Property::OpenPreservation | Property::Expression | Property::Inference | Property::Rejection => {
                4
            }
            Property::Secrecy => 16,
            Property::Derivations => 128,
        }
    }
}

impl Settings {
    /// The properties that are tested on any case.
    pub fn selected(&self) -> Vec<Property> {
        let by_default = |property: &Property| match self.space {
            Space::Random { .. } => true,
            // The others are about this tool, not the calculus.
            Space::Exhaustive { .. } => !matches!(property, Property::Rejection | Property::Derivations),
        };
        if self.properties.is_empty() {
            Property::ALL.iter().copied().filter(by_default).collect()
        } else {
            self.properties.clone()
        }
    }

    /// The numbers of this shard's jobs: its cases, or for an exhaustive campaign its programs.
    pub fn jobs(&self, shard: Option<Shard>) -> Range<u64> {
        shard.unwrap_or(Shard::WHOLE).of(match self.space {
            Space::Random { cases } => cases.unwrap_or(u64::MAX),
            // Counting takes a pass of its own, which only shards need.
            Space::Exhaustive { .. } if shard.is_none() => u64::MAX,
            Space::Exhaustive { size, .. } => self.programs(size).count() as u64,
        })
    }

    pub fn run(
        &self,
        seed: u64,
        jobs: Range<u64>,
        pool: &rayon::ThreadPool,
        go_on: impl FnMut(u64) -> bool,
    ) -> (Tally, Option<Counterexample>) {
        let selected = self.selected();
        match self.space {
            Space::Random { .. } => campaign::run(
                pool,
                jobs,
                |&index, tally| self.test_random(&selected, seed, index, tally),
                go_on,
            ),
            Space::Exhaustive { size, redundant } => {
                let programs = (0..jobs.end).zip(self.programs(size)).skip(jobs.start as usize);
                let bare = |(_, (width, program))| Case {
                    rules: self.rules,
                    width,
                    program,
                    inputs: Inputs::default(),
                    seed,
                };
                campaign::run(
                    pool,
                    programs.map(bare),
                    |case, tally| test_all_of(case, redundant, &selected, tally),
                    go_on,
                )
            }
        }
    }

    /// Smallest first, so that the first failure is a small one.
    fn programs(&self, size: usize) -> impl Iterator<Item = (Width, Program)> {
        let widths =
            [Width::ONE, Width::TWO].into_iter().filter(|&width| self.bits.is_none_or(|bits| bits == width));
        let sizes = (0..=size).flat_map(move |size| widths.clone().map(move |width| (size, width)));
        sizes.flat_map(|(size, width)| {
            exhaustive::programs(size, self.rules, width).map(move |program| (width, program))
        })
    }

    fn test_random(
        &self,
        selected: &[Property],
        seed: u64,
        index: u64,
        tally: &mut Tally,
    ) -> Result<(), Counterexample> {
        let due =
            |property: &Property| !self.properties.is_empty() || index.is_multiple_of(property.period());
        let properties: Vec<Property> = selected.iter().copied().filter(due).collect();
        tally.cases += 1;
        let met = |property: Property| tally.properties[property as usize] += 1;
        test_generated(&case_bytes(seed, index), self.rules, self.bits, &properties, &mut tally.rules, met)
    }

    pub fn report(
        self,
        seed: u64,
        shard: Option<Shard>,
        tally: &Tally,
        found: Option<&Counterexample>,
        interrupted: bool,
    ) -> Report {
        let selected = self.selected();
        let can_fire = |rule: &Rule| {
            let fires = |property: &Property| match self.space {
                Space::Random { .. } => {
                    property.fires(*rule) && (!rule.is_extension() || self.rules == Rules::REPAIRED)
                }
                Space::Exhaustive { .. } => property.fires_on_closed(*rule) && !rule.is_extension(),
            };
            tally.rules.count(*rule) > 0 || rule.in_force(self.rules) && selected.iter().any(fires)
        };
        let exhaustive =
            [("terms", tally.terms), ("programs", tally.programs), ("derivations", tally.derivations)];
        Report {
            version: report::VERSION,
            status: if found.is_some() { Status::Fails } else { Status::Holds },
            seed: seed.to_string(),
            cases: tally.cases,
            rules: counts(
                Rule::ALL.iter().copied().filter(can_fire).map(|rule| (rule.name(), tally.rules.count(rule))),
            ),
            properties: counts(
                selected.iter().map(|&property| (property.name(), tally.properties[property as usize])),
            ),
            exhaustive: counts(
                exhaustive.into_iter().filter(|_| matches!(self.space, Space::Exhaustive { .. })),
            ),
            counterexample: found.map(Saved::of),
            interrupted,
            settings: self,
            shard,
        }
    }
}

fn counts(pairs: impl Iterator<Item = (&'static str, u64)>) -> Counts {
    pairs.map(|(name, count)| (name.to_owned(), count)).collect()
}

/// Every derivation of one program, on every input.
fn test_all_of(
    bare: &Case,
    redundant: usize,
    properties: &[Property],
    tally: &mut Tally,
) -> Result<(), Counterexample> {
    // Inference reads no input, so it is tested once for each derivation.
    let about_runs: Vec<Property> =
        properties.iter().copied().filter(|&p| p != Property::Inference).collect();
    tally.terms += 1;
    for (nth, (program, demands)) in exhaustive::derivations(bare, redundant).enumerate() {
        tally.programs += u64::from(nth == 0);
        tally.derivations += 1;
        let mut case = Case { program, inputs: Inputs::default(), ..*bare };
        for (nth, inputs) in exhaustive::inputs(&demands, bare.width).enumerate() {
            let properties = if nth == 0 { properties } else { &about_runs };
            case.inputs = inputs;
            tally.cases += 1;
            case.test(properties, &mut tally.rules, |property| tally.properties[property as usize] += 1)?;
        }
    }
    Ok(())
}
