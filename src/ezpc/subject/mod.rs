//! A program of either language with its inputs, as a case of the calculus.

mod coverage;
mod pieces;
mod shrink;
mod term;

pub(crate) use term::labelled_term;

use super::case::Case;
use super::inputs::Inputs;
use super::pipeline::Execution;
use super::repair::Rules;
use super::surface::check::check;
use super::surface::elaborate::{Supply, Trace, Transfer, rehearse};
use super::surface::export::export;
use super::surface::features::Features;
use super::surface::{self, ast};
use super::syntax::source::Program;
use super::syntax::{Const, Width, parser};
use crate::derivation::Silent;
use crate::limits::{Limit, check_text};
use crate::refusal::Refusal;
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Language {
    /// The EzPC calculus
    #[default]
    Ez,
    /// The public EzPC compiler's language
    Ezpc,
}

impl Language {
    pub fn extension(self) -> &'static str {
        match self {
            Language::Ez => "ez",
            Language::Ezpc => "ezpc",
        }
    }
}

#[derive(Clone)]
pub(crate) struct Subject {
    pub case: Case,
    /// What the case was elaborated from, if it was.
    pub surface: Option<Surface>,
}

#[derive(Clone)]
pub(crate) struct Surface {
    pub program: ast::Program,
    pub trace: Trace,
    /// False if the case has been left without its program, which is then elaborated as it runs.
    is_held: bool,
}

/// When an elaborated program is kept in memory.
#[derive(Clone, Copy, PartialEq)]
enum Hold {
    Always,
    IfSmall,
}

impl From<Case> for Subject {
    fn from(case: Case) -> Subject {
        Subject { case, surface: None }
    }
}

impl Subject {
    /// Without a width, `uint` has 32 bits, and the secrets of `.ezpc` have those that it declares.
    pub fn parse(
        text: &str,
        language: Language,
        width: Option<Width>,
        rules: Rules,
        inputs: Inputs,
    ) -> Result<Subject, Refusal> {
        Subject::read(text, language, width, rules, inputs, Hold::Always)
    }

    /// For [`Subject::execute`] alone: a large `.ezpc` program is not put into the case.
    pub fn parse_to_execute(
        text: &str,
        language: Language,
        width: Option<Width>,
        rules: Rules,
        inputs: Inputs,
    ) -> Result<Subject, Refusal> {
        // Under other rules a run may go wrong, and it takes the whole program to say where.
        let hold = if rules == Rules::REPAIRED { Hold::IfSmall } else { Hold::Always };
        Subject::read(text, language, width, rules, inputs, hold)
    }

    fn read(
        text: &str,
        language: Language,
        width: Option<Width>,
        rules: Rules,
        inputs: Inputs,
        hold: Hold,
    ) -> Result<Subject, Refusal> {
        check_text(text)?;
        let (nesting, steps) = (Limit::Nesting.size(), Limit::Steps.size());
        match language {
            Language::Ez => {
                let width = width.unwrap_or_default();
                Ok(Case { rules, width, program: parser::parse(text, width, nesting)?, inputs, seed: 0 }
                    .into())
            }
            Language::Ezpc => {
                let program = surface::parser::parse(text, nesting)?;
                let Subject { case, surface } =
                    Subject::elaborated(program, width, steps, hold, &mut inputs.public_supply())?;
                Ok(Subject { case: Case { rules, inputs, ..case }, surface })
            }
        }
    }

    /// With no inputs yet.
    fn elaborated(
        mut program: ast::Program,
        width: Option<Width>,
        most_steps: usize,
        hold: Hold,
        supply: Supply,
    ) -> Result<Subject, Refusal> {
        let checked = check(&mut program, width)?;
        let mut rehearsal = rehearse(&program, most_steps, supply)?;
        let is_held = hold == Hold::Always || rehearsal.small.is_some();
        let body = if is_held { rehearsal.whole(&program)? } else { Vec::new() };
        let mut trace = rehearsal.trace;
        trace.liberty = checked.liberty.or(trace.liberty);
        let case = Case {
            rules: Rules::REPAIRED,
            width: checked.width,
            program: Program { givens: Vec::new(), body },
            inputs: Inputs::default(),
            seed: 0,
        };
        Ok(Subject { case, surface: Some(Surface { program, trace, is_held }) })
    }

    /// With whatever `value` gives for each input that the program reads.
    pub fn with_drawn_inputs(
        program: ast::Program,
        width: Option<Width>,
        most_steps: usize,
        value: &mut dyn FnMut(Transfer) -> Const,
    ) -> Result<Subject, Refusal> {
        let mut inputs = Inputs::default();
        let mut draw = |input: Transfer| {
            let c = Const::wrapped(input.base, Width::WORD, value(input).number() as u64);
            inputs.of_mut(input.role).push(c.plain());
            c
        };
        let mut subject =
            Subject::elaborated(program, width, most_steps, Hold::Always, &mut |input| Ok(draw(input)))?;
        subject
            .surface
            .iter()
            .flat_map(|surface| &surface.trace.inputs)
            .filter(|input| input.secret)
            .for_each(|&input| {
                draw(input);
            });
        subject.case.inputs = inputs;
        Ok(subject)
    }

    pub fn language(&self) -> Language {
        if self.surface.is_some() { Language::Ezpc } else { Language::Ez }
    }

    /// With whatever choices it carries.
    pub fn text(&self) -> String {
        self.surface
            .as_ref()
            .map_or_else(|| self.case.labelled_source(), |surface| surface.program.to_string())
    }

    pub fn features(&self) -> Features {
        self.surface
            .as_ref()
            .map(|surface| surface.program.features(surface.trace.features))
            .unwrap_or_default()
    }

    /// Who gets each output of an `.ezpc` program.
    pub fn roles(&self) -> Option<Vec<ast::Role>> {
        self.surface.as_ref().map(|surface| surface.trace.outputs.iter().map(|output| output.role).collect())
    }

    /// Each input that an `.ezpc` program reads, with its value, in the order of execution.
    pub fn inputs_read(&self) -> Vec<(Transfer, Const)> {
        let mut streams = [ast::Role::Server, ast::Role::Client, ast::Role::All]
            .map(|role| self.case.inputs.of(role).iter());
        let read = self.surface.iter().flat_map(|surface| &surface.trace.inputs);
        read.filter_map(|&input| Some((input, *streams[input.role as usize].next()?))).collect()
    }

    pub fn execute(&self) -> Result<Execution, Refusal> {
        let execution = match self.surface.as_ref().filter(|surface| !surface.is_held) {
            Some(surface) => pieces::execute(&self.case, surface, pieces::TERMS)?,
            None => self.case.execute(&mut Silent)?,
        };
        self.check_divisors().map(|()| execution)
    }

    /// Refuses inputs on which a secret divisor is zero. They must suffice for the program.
    pub fn check_divisors(&self) -> Result<(), Refusal> {
        let dividing = self.surface.as_ref().filter(|surface| surface.trace.divides_by_secret);
        dividing.map_or(Ok(()), |surface| pieces::check_divisors(&self.case, surface))
    }

    pub fn to_ezpc(&self) -> Result<ast::Program, Refusal> {
        match &self.surface {
            Some(surface) => Ok(surface.program.clone()),
            None => export(&self.case.compile(&mut Silent)?.labelled, self.case.width),
        }
    }

    /// As `.ezpc` that has been read from its text, so that its terms have places.
    pub fn through_ezpc(&self) -> Result<Subject, Refusal> {
        let Case { width, rules, ref inputs, .. } = self.case;
        Subject::parse(&self.to_ezpc()?.to_string(), Language::Ezpc, Some(width), rules, inputs.clone())
    }
}
