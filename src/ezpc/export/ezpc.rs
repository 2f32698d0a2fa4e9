//! From a labelled program of the calculus to `.ezpc` that the public compiler takes.
//!
//! Inputs become statements, and defaults and operators' labels are written out. That compiler puts the
//! coercions back. All outputs go to both parties.

use crate::derivation::Silent;
use crate::ezpc::front::ast::{
    self, Binder, Expr, ExprForm, For, Function, Global, Program, Stmt, StmtForm, Type, integer,
};
use crate::ezpc::front::check::{check, check_width};
use crate::ezpc::front::elaborate::rehearse;
use crate::ezpc::front::names::{CPP_WORDS, EZPC_KEYWORDS, FreshNames};
use crate::ezpc::front::operators::{Infix, Prefix, are_mixed};
use crate::ezpc::front::{Dialect, WrittenCase};
use crate::ezpc::pipeline::Case;
use crate::ezpc::syntax::{
    Base, Const, Env, Label, Name, Operator, Party, Role, Shape, Width, source as core,
};
use crate::limits::Limit;
use crate::refusal::{Cause, Refusal, Span};

pub(crate) fn export(labelled: &core::Program, width: Width) -> Result<Program, Refusal> {
    let mut exporter =
        Exporter { width, names: FreshNames::new(&[EZPC_KEYWORDS, CPP_WORDS], ""), scope: Env::default() };
    let mut body = Vec::new();
    for x in &labelled.givens {
        let whole = exporter.declaration(x.name, x.ty.shape(), x.ty.label, x.span, &mut body);
        for (at, &c) in (0..).zip(&x.value) {
            let place = if x.ty.is_scalar() { whole.clone() } else { whole.clone().indexed(int32(at)) };
            body.push(StmtForm::Assign(place, exporter.constant(c)).into());
        }
    }
    body.extend(exporter.block(&labelled.body));
    let mut program = Program { globals: vec![Global::Function(Function::main(body))], ring: None };
    let mut no_public_inputs = |_| Ok(Const::Uint(0));
    let runs = check_width(Some(width))
        .and_then(|()| check(&mut program, Some(width)))
        .and_then(|_| rehearse(&program, Limit::Steps.size(), &mut no_public_inputs).map(drop));
    // Too much work for us is no reason to keep a program from another compiler.
    runs.or_else(
        |refusal| if refusal.0.cause == Cause::Limit { check_width(Some(width)) } else { Err(refusal) },
    )
    .map_err(|Refusal(report)| {
        Refusal::new(Cause::Limit, report.span, format!("`.ezpc` cannot say this: {}", report.message))
    })?;
    Ok(program)
}

fn int32(n: i64) -> Expr {
    Expr::number(Base::Int32, n)
}

fn counted(counter: Name, turns: u64, body: Vec<Stmt>) -> Stmt {
    // The limit on steps keeps a loop far below 2^31 turns.
    let (counter, until) = (Binder::scalar(counter, Base::Int32, Label::P), int32(turns as i64));
    StmtForm::For(Box::new(For { qualifier: None, counter, from: int32(0), until, body })).into()
}

struct Exporter {
    width: Width,
    names: FreshNames,
    /// Each variable, under its new name.
    scope: Env<Expr>,
}

impl Exporter {
    fn base(&self, base: Base) -> Base {
        if base == Base::Uint { integer(false, self.width) } else { base }
    }

    fn constant(&self, c: Const) -> Expr {
        Expr::constant(Const::wrapped(self.base(c.base()), self.width, c.word()))
    }

    /// A new variable, and the expression that reads it.
    fn variable(&mut self, wanted: &str, base: Base, label: Label, span: Span) -> (Binder, Expr) {
        let letters: String = wanted.chars().filter(char::is_ascii_alphanumeric).collect();
        let name = self
            .names
            .like(&format!("{}{letters}", if letters.starts_with(char::is_alphabetic) { "" } else { "v" }));
        let label = if base == Base::Bool && label.is_secret() { Label::B } else { label };
        (
            Binder { span, ..Binder::scalar(name, self.base(base), label) },
            Expr::typed(ExprForm::Var(name), self.base(base), label),
        )
    }

    fn declaration(
        &mut self,
        x: Name,
        shape: Shape,
        label: Label,
        span: Span,
        block: &mut Vec<Stmt>,
    ) -> Expr {
        let (mut binder, whole) = self.variable(x.as_str(), shape.base, label, span);
        let zero = self.constant(Const::zero(shape.base));
        match shape.length {
            None => block.push(StmtForm::Decl(binder, Some(zero)).into()),
            Some(length) => {
                (binder.ty.rank, binder.sizes) = (1, vec![int32(length.into())]);
                let (counter, at) = self.variable("k", Base::Int32, Label::P, span);
                let clear = StmtForm::Assign(whole.clone().indexed(at), zero).into();
                block.extend([
                    StmtForm::Decl(binder, None).into(),
                    counted(counter.name, length.into(), vec![clear]),
                ]);
            }
        }
        self.scope.bind(x, whole.clone());
        whole
    }

    fn block(&mut self, statements: &[core::Stmt]) -> Vec<Stmt> {
        let (outer, mut block) = (self.scope.clone(), Vec::new());
        statements.iter().for_each(|s| self.statement(s, &mut block));
        self.scope = outer;
        block
    }

    fn read(&self, x: Name) -> Expr {
        self.scope.get(x).cloned().unwrap_or(ExprForm::Var(x).into())
    }

    fn statement(&mut self, s: &core::Stmt, block: &mut Vec<Stmt>) {
        let form = match &s.form {
            core::StmtForm::Decl(shape, x, label) => {
                return drop(self.declaration(*x, *shape, label.unwrap_or(Label::P), s.span, block));
            }
            core::StmtForm::Assign(x, e) => StmtForm::Assign(self.read(*x), self.expr(e, block)),
            core::StmtForm::Write(x, e1, e2) => {
                StmtForm::Assign(self.read(*x).indexed(self.expr(e1, block)), self.expr(e2, block))
            }
            core::StmtForm::Out(e) => StmtForm::Output(Role::All, self.expr(e, block)),
            core::StmtForm::If(e, s1, s2) => match (self.expr(e, block), self.block(s1), self.block(s2)) {
                (_, yes, no) if yes.is_empty() && no.is_empty() => return,
                (guard, yes, no) if yes.is_empty() => {
                    StmtForm::If(ExprForm::Unary(Prefix::Not, None, Box::new(guard)).into(), no, yes)
                }
                (guard, yes, no) => StmtForm::If(guard, yes, no),
            },
            // The counter of `.ezpc` is an `int32`, so a `uint` counts beside it.
            core::StmtForm::For(l) => {
                let (binder, counter) = self.variable(l.counter.as_str(), Base::Uint, Label::P, s.span);
                block.push(StmtForm::Decl(binder, Some(self.constant(Const::Uint(l.first)))).into());
                let outer = self.scope.clone();
                self.scope.bind(l.counter, counter.clone());
                let mut body = self.block(&l.body);
                self.scope = outer;
                let next = Expr::binary(Operator::Add, counter.clone(), self.constant(Const::Uint(1)));
                body.push(StmtForm::Assign(counter, next).into());
                counted(self.names.like("k"), l.iterations(), body).form
            }
        };
        block.push(Stmt { form, span: s.span });
    }

    /// One in the other sharing is converted by an assignment, since inside an expression that can crash the
    /// public compiler.
    fn operand(&mut self, e: &core::Expr, label: Label, block: &mut Vec<Stmt>) -> Expr {
        let value = self.expr(e, block);
        if !are_mixed(value.ty.label, label) {
            return value;
        }
        let (binder, converted) = self.variable("converted", value.ty.base, label, e.span);
        block.push(StmtForm::Decl(binder, Some(value)).into());
        converted
    }

    /// Adds to `block` what must run first.
    fn expr(&mut self, e: &core::Expr, block: &mut Vec<Stmt>) -> Expr {
        let (label, span) = (e.label(), e.span);
        let exported = match &e.form {
            core::ExprForm::Const(c) => self.constant(*c),
            core::ExprForm::Var(x) => self.read(*x),
            core::ExprForm::Read(x, index) => self.read(*x).indexed(self.expr(index, block)),
            core::ExprForm::Input(party, base) => {
                let (binder, value) = self.variable("in", *base, label, span);
                block.push(
                    StmtForm::Input(if *party == Party::One { Role::Server } else { Role::Client }, binder)
                        .into(),
                );
                value
            }
            core::ExprForm::Binary(op, e1, e2) => self.binary((*op).into(), label, [e1, e2], block),
            core::ExprForm::Table(Operator::Cast, e1, e2) => {
                let (value, witness) = (self.expr(e1, block), self.expr(e2, block));
                let (binder, cast) = self.variable("cast", witness.ty.base, label, span);
                block.push(StmtForm::Decl(binder, Some(value)).into());
                cast
            }
            core::ExprForm::Table(op, e1, e2) => self.binary(*op, label, [e1, e2], block),
            core::ExprForm::Cond(guard, e1, e2) => {
                let guard = self.expr(guard, block);
                let [(yes, mut first), (no, mut second)] = [e1, e2].map(|e| {
                    let mut before = Vec::new();
                    (self.operand(e, label, &mut before), before)
                });
                let is_plain = first.is_empty() && second.is_empty() && yes.ty.label == no.ty.label;
                if label.is_secret() || is_plain {
                    block.extend(first.into_iter().chain(second));
                    let ty = if label.is_secret() { Type { label, ..yes.ty } } else { yes.ty };
                    let written = Some(label).filter(|label| label.is_secret());
                    Expr {
                        ty,
                        ..ExprForm::Ternary(written, Box::new(guard), Box::new(yes), Box::new(no)).into()
                    }
                } else {
                    let label = if yes.ty.label.is_secret() { yes.ty.label } else { no.ty.label };
                    let (binder, chosen) = self.variable("chosen", yes.ty.base, label, span);
                    first.push(StmtForm::Assign(chosen.clone(), yes).into());
                    second.push(StmtForm::Assign(chosen.clone(), no).into());
                    block.extend(
                        [StmtForm::Decl(binder, None), StmtForm::If(guard, first, second)].map(Stmt::from),
                    );
                    chosen
                }
            }
        };
        Expr { span, ..exported }
    }

    fn binary(&mut self, op: Operator, label: Label, es: [&core::Expr; 2], block: &mut Vec<Stmt>) -> Expr {
        let [left, right] = es.map(|e| self.operand(e, label, block));
        let infix = if left.ty.base == Base::Bool { Infix::Logical(op) } else { Infix::Integer(op) };
        let base = if infix.is_comparison() { Base::Bool } else { left.ty.base };
        let written =
            Some(label).filter(|_| infix.default_label(left.ty.label, right.ty.label) != Some(label));
        Expr::typed(ExprForm::Binary(infix, written, Box::new(left), Box::new(right)), base, label)
    }
}

impl WrittenCase {
    pub fn to_ezpc(&self) -> Result<ast::Program, Refusal> {
        match &self.elaboration {
            Some(elaboration) => Ok(elaboration.program.clone()),
            None => export(&self.case.compile(&mut Silent)?.labelled, self.case.width),
        }
    }

    /// As `.ezpc` that has been read from its text, so that its terms have places.
    pub fn through_ezpc(&self) -> Result<WrittenCase, Refusal> {
        let Case { width, rules, ref inputs, .. } = self.case;
        WrittenCase::parse(&self.to_ezpc()?.to_string(), Dialect::Ezpc, Some(width), rules, inputs.clone())
    }
}
