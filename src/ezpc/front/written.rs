//! A program of either language with its inputs, as a case of the calculus.

use super::check::check;
use super::elaborate::{Supply, Trace, Transfer, evaluate, rehearse};
use super::features::Features;
use super::{ast, pieces};
use crate::derivation::Silent;
use crate::ezpc::judgments::Rules;
use crate::ezpc::pipeline::{Case, Execution, Observed};
use crate::ezpc::syntax::source::{ExprForm, Program, Stmt, StmtForm};
use crate::ezpc::syntax::walk::visit_exprs;
use crate::ezpc::syntax::{Base, Const, Demand, Inputs, Role, Width, parser};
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
pub(crate) enum Hold {
    Always,
    /// For [`WrittenCase::execute`] alone.
    IfSmall,
    /// For [`WrittenCase::source_outputs`] alone. It is only checked.
    Never,
}

impl Elaboration {
    pub fn demands(&self) -> Vec<Demand> {
        let demand = |input: &Transfer| {
            Some(Demand { party: input.role.party()?, base: input.base, span: input.span })
        };
        self.trace.inputs.iter().filter_map(demand).collect()
    }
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
        WrittenCase::read(&[], text, language, width, rules, inputs, Hold::Always)
    }

    /// The libraries of `.ezpc` come each with where it starts among the program's files.
    pub fn read(
        libraries: &[(&str, u32)],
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
                let program =
                    super::parser::parse_files(libraries.iter().copied().chain([(text, 0)]), nesting)?;
                // Under other rules a run may go wrong, and it takes the whole program to say where.
                let hold =
                    if hold == Hold::IfSmall && rules != Rules::REPAIRED { Hold::Always } else { hold };
                let written = WrittenCase::elaborated(program, width, steps, hold, &mut inputs.supply())?;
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
        let (mut trace, mut body) = (Trace::default(), None);
        if hold != Hold::Never {
            let mut rehearsal = rehearse(&program, most_steps, supply)?;
            body = (hold == Hold::Always || rehearsal.small.is_some())
                .then(|| rehearsal.whole(&program))
                .transpose()?;
            trace = rehearsal.trace;
        }
        trace.liberties.add(checked.liberties);
        let (is_held, body) = (body.is_some(), body.unwrap_or_default());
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

    /// The case with an expression as one more output. One that reads inputs itself stands for the whole program.
    /// `start` is its place among the program's files, and `width` is as for [`WrittenCase::read`].
    pub fn with_last_output(&self, text: &str, start: u32, width: Option<Width>) -> Result<Case, Refusal> {
        let (mut case, nesting) = (self.case.clone(), Limit::Nesting.size());
        let Some(Elaboration { mut program, .. }) = self.elaboration.clone() else {
            let e = parser::parse_expr(text, start, case.width, nesting)?;
            let (out, mut reads) = ([Stmt { span: e.span, form: StmtForm::Out(e) }], false);
            visit_exprs(&out, &mut |e| reads |= matches!(e.form, ExprForm::Input(..)));
            case.program.body.retain(|_| !reads);
            case.program.body.extend(out);
            return Ok(case);
        };
        let e = super::parser::parse_expr(text, start, nesting)?;
        let span = e.span;
        let output = ast::Stmt { span, form: ast::StmtForm::Output(Role::All, e) };
        program.functions_mut().last().into_iter().for_each(|main| main.body.push(output.clone()));
        let longer = WrittenCase::elaborated(
            program,
            width,
            Limit::Steps.size(),
            Hold::Always,
            &mut case.inputs.supply(),
        )?;
        let outputs =
            |written: &WrittenCase| written.elaboration.as_ref().map_or(0, |it| it.trace.outputs.len());
        match outputs(&longer) == outputs(self) + 1 {
            true => Ok(longer.case),
            false => Err(Refusal::new(Cause::Types, span, "this must be one value, at the end of `main`")),
        }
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
        dividing.map_or(Ok(()), |elaboration| {
            evaluate(&elaboration.program, &mut self.case.inputs.supply()).map(drop)
        })
    }

    /// With no circuit. Those of `.ezpc` are from the front end alone, and the trace becomes that run's.
    pub fn source_outputs(&mut self) -> Result<Observed, Refusal> {
        let Some(Elaboration { program, trace, .. }) = &mut self.elaboration else {
            return self
                .case
                .compile_to_run(&mut Silent)
                .map(drop)
                .map(|()| self.case.run_source(&mut Silent).0);
        };
        let (outputs, mut ran) = evaluate(program, &mut self.case.inputs.supply())?;
        ran.liberties.add(std::mem::take(&mut trace.liberties));
        let read = [Role::Server, Role::Client]
            .map(|role| ran.inputs.iter().filter(|input| input.role == role).count());
        *trace = ran;
        Ok(Observed { outputs, read, stuck: None })
    }

    /// The front end by itself must give what its program of the calculus does.
    pub fn check_front_end(&self) -> Result<(), String> {
        let Some(elaboration) = &self.elaboration else { return Ok(()) };
        match (evaluate(&elaboration.program, &mut self.case.inputs.supply()), self.case.outputs()) {
            (Ok((own, _)), Some(outputs)) if own != outputs => {
                Err(format!("the front end gives {own:?}, and the calculus {outputs:?}"))
            }
            (Err(refusal), _) if !elaboration.trace.divides_by_secret => {
                Err(format!("the front end alone refuses it: {refusal}"))
            }
            _ => Ok(()),
        }
    }
}

impl Inputs {
    /// One at a time.
    pub(crate) fn supply(&self) -> impl FnMut(Transfer) -> Result<Const, Refusal> {
        let mut read = [0; 3];
        move |Transfer { role, base, span, .. }| {
            let position = read[role as usize];
            read[role as usize] += 1;
            match (self.of(role).get(position), base) {
                (Some(&Const::Uint(n @ (0 | 1))), Base::Bool) => Ok(Const::Bool(n == 1)),
                _ => self.nth(role, position, base, Width::WORD, span),
            }
        }
    }
}
