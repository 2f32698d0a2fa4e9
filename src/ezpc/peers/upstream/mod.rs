//! The public EzPC compiler as a peer, from the user's own installation.
//!
//! Nearly all the time goes to the C++ compiler's start, so many programs are compiled as one, which runs
//! those in a range that it reads first.

mod batch;
mod installation;
mod transcript;

pub(crate) use installation::{Backend, Installation};

use super::Trial;
use crate::cross::process::{self, Ended};
use crate::cross::{Abort, Patience, Peer, PeerAnswer, Peers, Reproduction, Symptom};
use crate::ezpc::front::check::check_width;
use crate::ezpc::front::{Dialect, Elaboration, WrittenCase};
use crate::ezpc::judgments::Ezpc;
use crate::ezpc::language::Expectation;
use crate::ezpc::syntax::{Party, Role, Width};
use crate::harness::Language;
use crate::harness::corpus::Line;
use batch::Member;
use installation::{Build, Failed};
use serde_json::json;
use std::sync::Arc;
use std::time::Duration;

pub(crate) struct Upstream {
    pub installation: Arc<Installation>,
    /// For one run.
    pub timeout: Duration,
}

/// The answers so far, by the members' numbers.
type Answers = Vec<(usize, PeerAnswer)>;

impl Upstream {
    /// Tries a program whose answer is known, so that a broken installation is not taken for findings.
    pub fn try_installation(&mut self) -> Result<(), Abort> {
        let line = json!({
            "language": "ezpc", "inputs": {"1": [3], "2": [4]},
            "program": "def void main() { input(SERVER, a, uint32_bl); input(CLIENT, b, uint32_bl); output(ALL, a + b) }",
        });
        let line = serde_json::from_value::<Line<Ezpc>>(line).map_err(|error| error.to_string());
        let trial = line.and_then(|line| Ezpc::trial(line, Default::default())).map_err(Abort::Broken)?;
        let mut last = None;
        for _ in 0..2 {
            last = self.ask_alone(&trial, 1)?.pop().filter(|answer| Symptom::of(answer, &trial).is_some());
            if last.is_none() {
                return Ok(());
            }
        }
        Err(Abort::Broken(format!(
            "this installation cannot add 3 and 4: {}\n{}",
            json!(last),
            self.installation.backend.needs()
        )))
    }

    /// What the reference refuses need not be run: that the compiler takes it is the news.
    fn judge(&self, trial: &Trial) -> Result<PeerAnswer, Abort> {
        let translated =
            self.installation.translate(&trial.line.program, trial.line.bits.unwrap_or_default())?;
        Ok(translated.err().unwrap_or(PeerAnswer::Accepted(true)))
    }

    /// Those that the EzPC compiler takes, found by bisection. It is quick, and names only its first error.
    fn sift<'m>(
        &self,
        members: &[Member<'m>],
        width: Width,
        answers: &mut Answers,
    ) -> Result<Vec<Member<'m>>, Abort> {
        match (
            self.installation.translate(&batch::program(members, self.installation.backend), width)?,
            members,
        ) {
            (Ok(_), _) => Ok(members.to_vec()),
            (Err(answer), [member]) => {
                answers.push((member.number, answer));
                Ok(Vec::new())
            }
            (Err(_), _) => self.sift_halves(members, width, answers),
        }
    }

    fn sift_halves<'m>(
        &self,
        refused: &[Member<'m>],
        width: Width,
        answers: &mut Answers,
    ) -> Result<Vec<Member<'m>>, Abort> {
        let (first, second) = refused.split_at(refused.len() / 2);
        Ok([self.sift(first, width, answers)?, self.sift(second, width, answers)?].concat())
    }

    fn batch(
        &self,
        members: &[Member],
        width: Width,
        limit: Duration,
        answers: &mut Answers,
    ) -> Result<(), Abort> {
        if members.is_empty() {
            return Ok(());
        }
        let failed =
            match self.installation.build(&batch::program(members, self.installation.backend), width)? {
                Ok(build) => return self.run_batch(&build, members, limit, answers),
                Err(failed) => failed,
            };
        let rest = match (failed, members) {
            (failed, [member]) => {
                answers.push((member.number, failed.answer()));
                return Ok(());
            }
            (Failed::Translation(_), _) => self.sift_halves(members, width, answers)?,
            (Failed::Compilation { cpp, errors }, _) => {
                let blamed = batch::blame(&cpp, &errors);
                let (faulty, rest): (Vec<Member>, _) =
                    members.iter().partition(|member| blamed.contains_key(&member.number));
                answers.extend(
                    faulty
                        .iter()
                        .map(|member| (member.number, installation::bad_cpp(blamed[&member.number]))),
                );
                rest
            }
        };
        // Where no member can be blamed, the halves are tried.
        let middle = if rest.len() == members.len() { rest.len() / 2 } else { 0 };
        self.batch(&rest[..middle], width, limit, answers)?;
        self.batch(&rest[middle..], width, limit, answers)
    }

    fn run_batch(
        &self,
        build: &Build,
        members: &[Member],
        limit: Duration,
        answers: &mut Answers,
    ) -> Result<(), Abort> {
        if self.installation.backend == Backend::Aby {
            return self.run_range(build, members, limit, answers);
        }
        for member in members {
            let ended = process::run(build.plain(), &batch::input(&[*member], None), limit)?;
            let values = transcript::sections(&ended.out).remove(&member.number).unwrap_or_default().values;
            answers.push((member.number, transcript::plain(&ended, values, member.elaboration)));
        }
        Ok(())
    }

    /// A protocol is slow to start too, so one run takes all members, and is split where it fails.
    fn run_range(
        &self,
        build: &Build,
        members: &[Member],
        limit: Duration,
        answers: &mut Answers,
    ) -> Result<(), Abort> {
        if members.is_empty() {
            return Ok(());
        }
        let patient = limit.saturating_add(limit / 20 * members.len() as u32);
        let ended = self.run_parties(build, |party| batch::input(members, Some(party)), patient)?;
        let mut sections = ended.each_ref().map(|party| transcript::sections(&party.out));
        if let [member] = members {
            let values = sections.map(|mut own| own.remove(&member.number).unwrap_or_default().values);
            answers.push((member.number, transcript::joint(&ended, values, member.elaboration)));
            return Ok(());
        }
        if !ended.iter().any(Ended::succeeded)
            || !ended.iter().all(|party| party.status.is_none_or(|status| status.success()))
        {
            // The circuit is built in order and run at the end, so a stop before the last member is that member's.
            let reached = members
                .iter()
                .rposition(|member| sections.iter().all(|own| own.contains_key(&member.number)));
            let cuts = reached
                .filter(|&at| at + 1 < members.len())
                .map_or([members.len() / 2; 2], |at| [at, at + 1]);
            let parts = [&members[..cuts[0]], &members[cuts[0]..cuts[1]], &members[cuts[1]..]];
            return parts.into_iter().try_for_each(|part| self.run_range(build, part, limit, answers));
        }
        for (at, member) in members.iter().enumerate() {
            let own = sections.each_mut().map(|own| own.remove(&member.number).unwrap_or_default());
            // An earlier member has read too many inputs, or too few.
            if at > 0 && !own.iter().all(|section| section.is_in_step) {
                return self.run_range(build, &members[at..], limit, answers);
            }
            match transcript::joint(&ended, own.map(|section| section.values), member.elaboration) {
                answer if Symptom::of(&answer, member.trial).is_none() => {
                    answers.push((member.number, answer))
                }
                // The members are one circuit, so a fault in one can spoil another's outputs.
                _ => self.run_range(build, &[*member], limit, answers)?,
            }
        }
        Ok(())
    }

    fn run_parties(
        &self,
        build: &Build,
        input: impl Fn(Party) -> String,
        limit: Duration,
    ) -> Result<[Ended; 2], Abort> {
        let port = std::net::TcpListener::bind((std::net::Ipv4Addr::LOCALHOST, 0))
            .and_then(|free| free.local_addr());
        let port = port
            .map_err(|error| Abort::Broken(format!("cannot find a free port on loopback: {error}")))?
            .port();
        process::run_both(
            [Party::One, Party::Two].map(|party| (build.party(party, port), input(party))),
            limit,
        )
    }
}

/// Of a trial that has been admitted.
fn parts(trial: &Trial) -> Option<(&WrittenCase, &Elaboration)> {
    trial.written.as_ref().and_then(|written| Some((written, written.elaboration.as_ref()?)))
}

/// What a party reads, or with `None` what the one process of plain C++ does.
fn stream(written: &WrittenCase, party: Option<Party>) -> String {
    let is_read = |role: Role| party.is_none_or(|party| role.includes(party));
    written
        .inputs_read()
        .iter()
        .filter(|(input, _)| is_read(input.role))
        .map(|(_, c)| format!("{}\n", c.number()))
        .collect()
}

impl Peer<Ezpc> for Upstream {
    fn admit(&self, trial: Trial) -> Result<Trial, String> {
        if trial.is_invalid()
            && trial.line.language == Dialect::Ezpc
            && Ezpc::objection(&trial.line, Default::default()).is_some()
        {
            return Ok(Trial { written: None, ..trial });
        }
        let written = trial.written.filter(|_| matches!(trial.expected, Expectation::Outputs(_)));
        let written = written
            .ok_or("the reference rejects it")?
            .through_ezpc()
            .map_err(|refusal| refusal.to_string())?;
        written.check_divisors().map_err(|refusal| refusal.to_string())?;
        check_width(Some(written.case.width)).map_err(|refusal| refusal.to_string())?;
        if let Some(liberty) =
            written.elaboration.as_ref().and_then(|elaboration| elaboration.trace.liberties.first())
        {
            return Err(format!("it has {}", liberty.explained().0));
        }
        Ok(Trial {
            line: Line { name: trial.line.name, ..Ezpc::line(&written, true) },
            written: Some(written),
            ..trial
        })
    }

    fn ask(&mut self, trials: &[Trial], patience: Patience) -> Result<Vec<PeerAnswer>, Abort> {
        let limit = match (patience, self.installation.backend) {
            (Patience::Full, _) => self.timeout,
            (Patience::Brief, Backend::Cpp) => self.timeout / 10,
            (Patience::Brief, Backend::Aby) => self.timeout / 3,
        };
        let mut answers = Vec::new();
        for width in [Width::HALF_WORD, Width::WORD] {
            let members = trials.iter().enumerate().filter_map(|(number, trial)| {
                parts(trial).map(|(written, elaboration)| Member { number, trial, written, elaboration })
            });
            let members: Vec<Member> = members.filter(|member| member.written.case.width == width).collect();
            self.batch(&members, width, limit, &mut answers)?;
        }
        for (number, trial) in trials.iter().enumerate().filter(|(_, trial)| trial.is_invalid()) {
            answers.push((number, self.judge(trial)?));
        }
        answers.sort_by_key(|(number, _)| *number);
        Ok(answers.into_iter().map(|(_, answer)| answer).collect())
    }

    fn ask_alone(&mut self, trial: &Trial, times: usize) -> Result<Vec<PeerAnswer>, Abort> {
        let Some((written, elaboration)) = parts(trial) else { return Ok(vec![self.judge(trial)?]) };
        let build = match self.installation.build(&trial.line.program, written.case.width)? {
            Ok(build) => build,
            Err(failed) => return Ok(vec![failed.answer()]),
        };
        let run = || match self.installation.backend {
            Backend::Cpp => process::run(build.plain(), &stream(written, None), self.timeout)
                .map(|ended| transcript::plain(&ended, transcript::values(&ended.out), elaboration)),
            Backend::Aby => {
                self.run_parties(&build, |party| stream(written, Some(party)), self.timeout).map(|ended| {
                    transcript::joint(
                        &ended,
                        ended.each_ref().map(|party| transcript::values(&party.out)),
                        elaboration,
                    )
                })
            }
        };
        (0..times).map(|_| run()).collect()
    }

    fn reproduction(&self, trial: &Trial) -> Reproduction {
        let input = |party: Option<Party>| {
            parts(trial).map(|(written, _)| stream(written, party)).unwrap_or_default()
        };
        self.installation.reproduction(trial.line.bits.unwrap_or_default(), input)
    }
}
