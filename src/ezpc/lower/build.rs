//! Writes a surveyed case as a function.

use super::function::{Expression, Form, Function, Parameter, Returned, Scalar, Statement, Type, Variable};
use super::survey::{Survey, Transfer, read, written};
use super::table::{Table, lacking, plain};
use crate::ezpc::pipeline::Case;
use crate::ezpc::syntax::source::{Expr, ExprForm, Loop, Stmt, StmtForm};
use crate::ezpc::syntax::{Base, Const, Name, Operator, Shape};
use crate::refusal::{Refusal, Span};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

/// Of the array that holds an input or an output in a loop.
const MOST_TURNS: u32 = 1 << 20;

#[derive(Clone)]
enum Meaning {
    Variable(Variable),
    /// The value of a loop's counter, as a `uint`.
    Counter(Expression),
}

/// What a parameter stands for.
pub(super) enum Origin<'a> {
    Given(Name),
    Input(&'a Expr),
}

struct Builder<'a> {
    table: &'a Table,
    survey: &'a Survey<'a>,
    /// A name means one variable at a time, since the repaired rules have no shadowing.
    scope: FxHashMap<Name, Meaning>,
    /// The counter and the range of each enclosing loop.
    loops: Vec<(Variable, u32, u32)>,
    /// The variables that are assigned to, each time that one is.
    assigned: Vec<Variable>,
    /// How many variables, other than parameters and results, have been declared.
    declared: usize,
    /// What must come before the body.
    prologue: Vec<Statement>,
    parameters: Vec<Parameter>,
    origins: Vec<Origin<'a>>,
    /// Each with the expression after its `out`.
    returns: Vec<(&'a Expr, Returned)>,
    uses: BTreeSet<String>,
}

pub(super) fn function<'a>(
    case: &'a Case,
    table: &'a Table,
    survey: &'a Survey<'a>,
) -> Result<(Function, Vec<Origin<'a>>), Refusal> {
    let (scope, loops, assigned, prologue, parameters, origins, returns) = Default::default();
    let uses = survey.expressions().flat_map(|e| table.uses(e, survey)).collect();
    let mut builder = Builder {
        table,
        survey,
        scope,
        loops,
        assigned,
        declared: 0,
        prologue,
        parameters,
        origins,
        returns,
        uses,
    };
    let (all, changed) = (&case.program.body, written(&[&case.program.body]));
    let read = read(survey.expressions());
    for x in case.program.givens.iter().filter(|x| !x.value.is_empty()) {
        if changed.contains(&x.name) || read.contains(&x.name) {
            let parameter =
                builder.parameter(Origin::Given(x.name), builder.ty(x.ty.shape(), x.span)?, x.value.clone());
            builder.scope.insert(x.name, Meaning::Variable(parameter.clone()));
            if changed.contains(&x.name) {
                let copy = builder.declaration(x.name, parameter.read(true), true);
                builder.prologue.push(copy);
            }
        }
    }
    // The outputs at the end need no variables.
    let last = all.iter().rposition(|s| !matches!(s.form, StmtForm::Out(_))).map_or(0, |at| at + 1);
    let body = builder.block(&all[..last], true)?;
    for e in all[last..].iter().flat_map(Stmt::exprs) {
        let expression = builder.expr(e)?;
        builder.returning(e, expression);
    }
    let (mut starts, mut start) = (FxHashMap::<*const Expr, usize>::default(), 0);
    for (e, returned) in &builder.returns {
        starts.insert(*e, start);
        start += returned.values.len();
    }
    let function = Function {
        parameters: builder.parameters,
        body: [builder.prologue, body].concat(),
        outputs: survey
            .outputs
            .iter()
            .map(|output| starts[&std::ptr::from_ref(output.at)] + output.turn)
            .collect(),
        returns: builder.returns.into_iter().map(|(_, returned)| returned).collect(),
        outcome: table.outcome_of_all(survey),
        uses: builder.uses.into_iter().collect(),
    };
    Ok((function, builder.origins))
}

fn literal(ty: impl Into<Type>, n: u64) -> Expression {
    let ty = ty.into();
    Expression::added(ty, false, Form::Literal(ty.scalar.value(Const::Uint(n))))
}

/// `e op n`, unless that is `e`.
fn with_literal(op: Operator, e: Expression, n: u64) -> Expression {
    match n == u64::from(op == Operator::Mul) {
        true => e,
        false => Expression::added(e.ty, false, Form::Binary(op, e.clone().into(), literal(e.ty, n).into())),
    }
}

fn cast(to: Scalar, e: Expression) -> Expression {
    if e.ty.scalar == to { e } else { Expression::added(to, e.secret, Form::Cast(e.into())) }
}

/// What passes at this place, by turn.
fn by_turn(transfers: &[Transfer], at: &Expr, ty: Type) -> Vec<Const> {
    let mut values = vec![ty.scalar.value(Const::Uint(0)); ty.length.unwrap_or(1) as usize];
    for transfer in transfers.iter().filter(|transfer| std::ptr::eq(transfer.at, at)) {
        values[transfer.turn] = ty.scalar.value(transfer.value);
    }
    values
}

impl<'a> Builder<'a> {
    fn ty(&self, Shape { base, length }: Shape, span: Span) -> Result<Type, Refusal> {
        let scalar = self.table.scalar(base, self.survey.width).map_err(|what| lacking(span, &what))?;
        Ok(Type { scalar, length })
    }

    fn parameter(&mut self, origin: Origin<'a>, ty: Type, values: Vec<Const>) -> Variable {
        self.origins.push(origin);
        let variable = Variable { name: format!("a{}", self.parameters.len()), ty };
        let values = values.into_iter().map(|c| ty.scalar.value(c)).collect();
        self.parameters.push(Parameter { variable: variable.clone(), values });
        variable
    }

    fn returning(&mut self, e: &'a Expr, expression: Expression) {
        let values = by_turn(&self.survey.outputs, e, expression.ty);
        self.returns.push((e, Returned { expression, values }));
    }

    fn fresh(&mut self, letter: char, ty: Type) -> Variable {
        self.declared += 1;
        Variable { name: format!("{letter}{}", self.declared - 1), ty }
    }

    fn declaration(&mut self, x: Name, value: Expression, mutable: bool) -> Statement {
        let variable = self.fresh('x', value.ty);
        self.scope.insert(x, Meaning::Variable(variable.clone()));
        Statement::Let { variable, mutable, value }
    }

    fn variable(&self, x: Name, span: Span) -> Result<Variable, Refusal> {
        match self.scope.get(&x) {
            Some(Meaning::Variable(variable)) => Ok(variable.clone()),
            _ => Err(lacking(span, "such variable")),
        }
    }

    /// The type that holds a scalar for each turn of the enclosing loops, and the index of this turn.
    fn for_each_turn(&self, scalar: Scalar, span: Span) -> Result<(Type, Option<Expression>), Refusal> {
        let (mut length, mut index) = (1u32, None::<Expression>);
        for (counter, start, end) in &self.loops {
            let turns = length.checked_mul(end - start).filter(|&turns| turns <= MOST_TURNS);
            length = turns.ok_or_else(|| lacking(span, "array for so many turns"))?;
            let own = with_literal(Operator::Sub, counter.read(false), (*start).into());
            index = Some(index.map_or(own.clone(), |outer| {
                let outer = with_literal(Operator::Mul, outer, (end - start).into());
                Expression::added(
                    Scalar::COUNTER,
                    false,
                    Form::Binary(Operator::Add, outer.into(), own.into()),
                )
            }));
        }
        Ok((Type { scalar, length: index.is_some().then_some(length) }, index))
    }

    fn block(&mut self, block: &'a [Stmt], is_outermost: bool) -> Result<Vec<Statement>, Refusal> {
        let (mut statements, mut at) = (Vec::new(), 0);
        let last_write: FxHashMap<Name, usize> = (block.iter().enumerate())
            .flat_map(|(nth, s)| written(&[std::slice::from_ref(s)]).into_iter().map(move |x| (x, nth)))
            .collect();
        while let Some(s) = block.get(at) {
            at += 1;
            statements.push(match &s.form {
                StmtForm::Decl(Shape { length: Some(0), .. }, ..) => continue,
                StmtForm::Decl(shape, x, _) => {
                    let value = match block.get(at).map(|next| &next.form) {
                        Some(StmtForm::Assign(y, e)) if y == x && !e.mentions(*x) => {
                            at += 1;
                            self.expr(e)?
                        }
                        _ => literal(self.ty(*shape, s.span)?, 0),
                    };
                    let mutable = last_write.get(x).is_some_and(|&nth| nth >= at);
                    match (&value.form, self.parameters.last()) {
                        (Form::Variable(name), Some(last)) if !mutable && last.variable.name == *name => {
                            self.scope.insert(*x, Meaning::Variable(last.variable.clone()));
                            continue;
                        }
                        _ => self.declaration(*x, value, mutable),
                    }
                }
                StmtForm::Assign(x, e) => {
                    let value = self.expr(e)?;
                    self.assignment(self.variable(*x, s.span)?, None, value)
                }
                StmtForm::Write(x, e1, e2) => {
                    let (index, value) = (self.index(e1)?, self.expr(e2)?);
                    self.assignment(self.variable(*x, s.span)?, Some(index), value)
                }
                StmtForm::For(l) if l.iterations() == 0 => continue,
                StmtForm::For(l) => self.looping(l, s.span)?,
                StmtForm::If(e, s1, s2) => {
                    self.uses.insert("if".to_owned());
                    let (guard, mark) = (self.expr(e)?, self.assigned.len());
                    let (yes, no) = (self.block(s1, false)?, self.block(s2, false)?);
                    Statement::If { writes: self.writes(mark, &[&yes, &no]), guard, yes, no }
                }
                StmtForm::Out(e) => {
                    let value = self.expr(e)?;
                    let (ty, index) = self.for_each_turn(value.ty.scalar, s.span)?;
                    let variable = Variable { name: format!("r{}", self.returns.len()), ty };
                    self.returning(e, variable.read(true));
                    if is_outermost {
                        Statement::Let { variable, mutable: false, value }
                    } else {
                        let zero = Statement::Let {
                            variable: variable.clone(),
                            mutable: true,
                            value: literal(ty, 0),
                        };
                        self.prologue.push(zero);
                        self.assignment(variable, index, value)
                    }
                }
            });
        }
        Ok(statements)
    }

    fn assignment(&mut self, variable: Variable, index: Option<Expression>, value: Expression) -> Statement {
        self.uses.extend(index.is_some().then(|| "store".to_owned()));
        self.assigned.push(variable.clone());
        Statement::Assign { variable, index, value }
    }

    /// Those assigned to since `mark`, but for the blocks' own. It forgets the others, for the blocks around.
    fn writes(&mut self, mark: usize, blocks: &[&[Statement]]) -> Vec<Variable> {
        let mut writes = Vec::new();
        for x in self.assigned.split_off(mark) {
            let declares = |s: &Statement| matches!(s, Statement::Let { variable, .. } if *variable == x);
            if !writes.contains(&x) && !blocks.iter().copied().flatten().any(declares) {
                writes.push(x);
            }
        }
        self.assigned.extend(writes.clone());
        writes
    }

    fn looping(&mut self, l: &'a Loop<Stmt>, span: Span) -> Result<Statement, Refusal> {
        self.uses.insert("for".to_owned());
        // The survey has been through the loop, so it is short. One that ends far up counts from zero.
        let offset = if l.last < i32::MAX as u64 { 0 } else { l.first };
        let (start, end) = ((l.first - offset) as u32, (l.last - offset) as u32 + 1);
        let counter = self.fresh('n', Scalar::COUNTER.into());
        let value = cast(self.ty(Base::Uint.scalar(), span)?.scalar, counter.read(false));
        self.scope.insert(l.counter, Meaning::Counter(with_literal(Operator::Add, value, offset)));
        self.loops.push((counter.clone(), start, end));
        let mark = self.assigned.len();
        let body = self.block(&l.body, false)?;
        self.loops.pop();
        Ok(Statement::For { counter, start, end, writes: self.writes(mark, &[&body]), body })
    }

    /// A counter is an index as it is.
    fn index(&mut self, e: &'a Expr) -> Result<Expression, Refusal> {
        let index = self.expr(e)?;
        Ok(match index.form {
            Form::Cast(counter) if matches!(e.form, ExprForm::Var(_)) => {
                Expression { range: index.range, ..*counter }
            }
            _ => index,
        })
    }

    fn expr(&mut self, e: &'a Expr) -> Result<Expression, Refusal> {
        let site = &self.survey[e];
        let ty = self.ty(site.base().scalar(), e.span)?;
        let form = match &e.form {
            ExprForm::Const(c) => Form::Literal(ty.scalar.value(*c)),
            ExprForm::Var(x) => match self.scope.get(x) {
                Some(Meaning::Counter(value)) => value.form.clone(),
                _ => Form::Variable(self.variable(*x, e.span)?.name),
            },
            ExprForm::Read(x, index) => {
                self.uses.insert("element".to_owned());
                Form::Element(self.variable(*x, e.span)?.name, self.index(index)?.into())
            }
            ExprForm::Cond(guard, e1, e2) => {
                Form::Select(self.expr(guard)?.into(), self.expr(e1)?.into(), self.expr(e2)?.into())
            }
            ExprForm::Input(..) => {
                let (ty, index) = self.for_each_turn(ty.scalar, e.span)?;
                let name = self.parameter(Origin::Input(e), ty, by_turn(&self.survey.inputs, e, ty)).name;
                index.map_or(Form::Variable(name.clone()), |index| Form::Element(name, index.into()))
            }
            ExprForm::Table(Operator::Cast, e1, _) => cast(ty.scalar, self.expr(e1)?).form,
            ExprForm::Binary(op, e1, e2) => operation((*op).into(), self.expr(e1)?, self.expr(e2)?),
            ExprForm::Table(op, e1, e2) => {
                operation(plain(*op, self.survey[&**e1].base()), self.expr(e1)?, self.expr(e2)?)
            }
        };
        let range = site.range.map(|c| ty.scalar.value(c));
        // An unsigned number that is held as a signed one may have changed its sign.
        let is_ordered = site.range.iter().zip(range).all(|(c, value)| c.number() == value.number());
        Ok(Expression { ty, secret: site.secret, range: Some(range).filter(|_| is_ordered), form })
    }
}

/// With the unary operators, which the calculus lacks.
fn operation(op: Operator, e1: Expression, e2: Expression) -> Form {
    let scalar = e1.ty.scalar;
    let is = |e: &Expression, n: u64| e.form == literal(scalar, n).form;
    match (op, scalar) {
        (Operator::Xor, _) if is(&e2, u64::MAX >> (64 - scalar.bits())) => Form::Not(e1.into()),
        (Operator::Sub, Scalar::Signed(_)) if is(&e1, 0) => Form::Negate(e2.into()),
        _ => Form::Binary(op, e1.into(), e2.into()),
    }
}
