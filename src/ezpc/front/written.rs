//! A program of either language with its inputs, as a case of the calculus.

use super::check::check;
use super::elaborate::{Supply, Trace, Transfer, rehearse};
use super::features::Features;
use super::{ast, pieces};
use crate::derivation::Silent;
use crate::ezpc::judgments::Rules;
use crate::ezpc::pipeline::{Case, Execution};
use crate::ezpc::syntax::source::Program;
use crate::ezpc::syntax::{Const, Inputs, Role, Width, parser};
use crate::limits::{Limit, check_text};
use crate::named::named_enum;
use crate::refusal::{Cause, Refusal};

named_enum! {
    "language",
    /// A language that EzPC programs are written in.
    #[derive(Clone, Copy, Debug, Default, PartialEq)]
    pub(crate) enum Dialect {
        /// The calculus.
        #[default]
        Ez = "ez",
        /// The public compiler's language.
        Ezpc = "ezpc",
    }
}

/// A case, with the program as it was written.
#[derive(Clone)]
pub(crate) struct WrittenCase {
    pub case: Case,
    /// What the case was elaborated from, if it was.
    pub elaboration: Option<Elaboration>,
    /// Whether a peer gets it as a function, so that shrinking should make that small.
    pub is_lowered: bool,
}

#[derive(Clone)]
pub(crate) struct Elaboration {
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

impl From<Case> for WrittenCase {
    fn from(case: Case) -> WrittenCase {
        WrittenCase { case, elaboration: None, is_lowered: false }
    }
}

impl WrittenCase {
    /// Without a width, `uint` has 32 bits, and the secrets of `.ezpc` have those that it declares.
    pub fn parse(
        text: &str,
        language: Dialect,
        width: Option<Width>,
        rules: Rules,
        inputs: Inputs,
    ) -> Result<WrittenCase, Refusal> {
        WrittenCase::read(text, language, width, rules, inputs, Hold::Always)
    }

    /// For [`WrittenCase::execute`] alone: a large `.ezpc` program is not put into the case.
    pub fn parse_to_execute(
        text: &str,
        language: Dialect,
        width: Option<Width>,
        rules: Rules,
        inputs: Inputs,
    ) -> Result<WrittenCase, Refusal> {
        // Under other rules a run may go wrong, and it takes the whole program to say where.
        let hold = if rules == Rules::REPAIRED { Hold::IfSmall } else { Hold::Always };
        WrittenCase::read(text, language, width, rules, inputs, hold)
    }

    fn read(
        text: &str,
        language: Dialect,
        width: Option<Width>,
        rules: Rules,
        inputs: Inputs,
        hold: Hold,
    ) -> Result<WrittenCase, Refusal> {
        check_text(text)?;
        let (nesting, steps) = (Limit::Nesting.size(), Limit::Steps.size());
        match language {
            Dialect::Ez => {
                let width = width.unwrap_or_default();
                Ok(Case { rules, width, program: parser::parse(text, width, nesting)?, inputs, seed: 0 }
                    .into())
            }
            Dialect::Ezpc => {
                let program = super::parser::parse(text, nesting)?;
                let written =
                    WrittenCase::elaborated(program, width, steps, hold, &mut inputs.public_supply())?;
                Ok(WrittenCase { case: Case { rules, inputs, ..written.case }, ..written })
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
    ) -> Result<WrittenCase, Refusal> {
        let checked = check(&mut program, width)?;
        let mut rehearsal = rehearse(&program, most_steps, supply)?;
        let is_held = hold == Hold::Always || rehearsal.small.is_some();
        let body = if is_held { rehearsal.whole(&program)? } else { Vec::new() };
        let mut trace = rehearsal.trace;
        trace.liberty = checked.liberty.or(trace.liberty);
        let case = Case {
            rules: Rules::REPAIRED,
            width: checked.width,
            program: Program::new(body),
            inputs: Inputs::default(),
            seed: 0,
        };
        Ok(WrittenCase { elaboration: Some(Elaboration { program, trace, is_held }), ..case.into() })
    }

    /// With whatever `value` gives for each input that the program reads.
    pub fn with_drawn_inputs(
        program: ast::Program,
        width: Option<Width>,
        most_steps: usize,
        value: &mut dyn FnMut(Transfer) -> Const,
    ) -> Result<WrittenCase, Refusal> {
        let mut inputs = Inputs::default();
        let mut draw = |input: Transfer| {
            let c = Const::wrapped(input.base, Width::WORD, value(input).number() as u64);
            inputs.of_mut(input.role).push(c.plain());
            c
        };
        let mut written =
            WrittenCase::elaborated(program, width, most_steps, Hold::Always, &mut |input| Ok(draw(input)))?;
        written
            .elaboration
            .iter()
            .flat_map(|elaboration| &elaboration.trace.inputs)
            .filter(|input| input.secret)
            .for_each(|&input| {
                draw(input);
            });
        written.case.inputs = inputs;
        Ok(written)
    }

    pub fn dialect(&self) -> Dialect {
        if self.elaboration.is_some() { Dialect::Ezpc } else { Dialect::Ez }
    }

    /// With whatever choices it carries.
    pub fn text(&self) -> String {
        self.elaboration
            .as_ref()
            .map_or_else(|| self.case.labelled_source(), |elaboration| elaboration.program.to_string())
    }

    pub fn features(&self) -> Features {
        self.elaboration
            .as_ref()
            .map(|elaboration| elaboration.program.features(elaboration.trace.features))
            .unwrap_or_default()
    }

    /// Who gets each output of an `.ezpc` program.
    pub fn roles(&self) -> Option<Vec<Role>> {
        self.elaboration
            .as_ref()
            .map(|elaboration| elaboration.trace.outputs.iter().map(|output| output.role).collect())
    }

    /// Each input that an `.ezpc` program reads, with its value, in the order of execution.
    pub fn inputs_read(&self) -> Vec<(Transfer, Const)> {
        let mut streams =
            [Role::Server, Role::Client, Role::All].map(|role| self.case.inputs.of(role).iter());
        let read = self.elaboration.iter().flat_map(|elaboration| &elaboration.trace.inputs);
        read.filter_map(|&input| Some((input, *streams[input.role as usize].next()?))).collect()
    }

    pub fn execute(&self) -> Result<Execution, Refusal> {
        let execution = match self.elaboration.as_ref().filter(|elaboration| !elaboration.is_held) {
            Some(elaboration) => pieces::execute(&self.case, elaboration, pieces::TERMS)?,
            None => self.case.execute(&mut Silent)?,
        };
        self.check_divisors().map(|()| execution)
    }

    /// Refuses inputs on which a secret divisor is zero. They must suffice for the program.
    pub fn check_divisors(&self) -> Result<(), Refusal> {
        let dividing = self.elaboration.as_ref().filter(|elaboration| elaboration.trace.divides_by_secret);
        dividing.map_or(Ok(()), |elaboration| pieces::check_divisors(&self.case, elaboration))
    }
}

impl Inputs {
    /// The inputs of ALL, one at a time.
    pub(crate) fn public_supply(&self) -> impl FnMut(Transfer) -> Result<Const, Refusal> {
        let mut position = 0;
        move |Transfer { base, span, .. }| {
            position += 1;
            let refuse = |message: String| Refusal::new(Cause::Inputs, span, message);
            let c = self.all.get(position - 1).ok_or_else(|| {
                refuse(format!(
                    "ALL has too few inputs: its input {position}, of type `{base}`, is read here"
                ))
                .help("give them with `--in-all`, or under the key \"all\"; the circuit depends on them")
            })?;
            c.read_as(base, Width::WORD)
                .ok_or_else(|| refuse(format!("input {position} of ALL is {c}, which is no `{base}`")))
        }
    }
}
