//! The circuit semantics `⟦e⟧ γ φ o = (v̂, γ′, o′)` (Figure 7): what is `$post` or `@public`.

use super::Rule::*;
use super::operations::{convert, guard, l_value, length, lookup, not, number, require, results};
use super::{Answer, Effect, Goal, Record, Repair, Semantics, Setting, Stuck, Why};
use crate::zksc::syntax::{
    Access, Block, Domain, Element, Env, Expr, Form, Hat, Name, Nat, Op, Stage, Streams, Type, Value,
};

pub(crate) struct CircuitSemantics<'a, R> {
    pub setting: Setting<'a>,
    /// What is left of the streams.
    pub o: Streams<&'a [Value]>,
    pub recorder: &'a mut R,
}

fn is_in_circuit(q: &Type) -> bool {
    q.stage == Stage::Post || q.domain == Domain::Public
}

impl<R: Record> Semantics for CircuitSemantics<'_, R> {
    fn recorder(&mut self) -> &mut impl Record {
        self.recorder
    }
}

impl<R: Record> CircuitSemantics<'_, R> {
    pub fn expr(&mut self, gamma: &mut Env<Value>, e: &Expr) -> Result<Value, Stuck> {
        self.setting.meter.enter().map_err(|stuck| stuck.at(e, gamma))?;
        self.recorder.open(e.span, || Goal::Circuit { env: gamma.clone(), term: e.clone() });
        let v =
            match &*e.form {
                Form::Unit => self.by(K_UNIT, |_| Ok(Value::unit())),
                Form::Nat(n, q) => self.by(K_NAT, |this| {
                    Ok(if is_in_circuit(q) { Value::nat(this.setting.literal(n, q)) } else { Value::top() })
                }),
                Form::Bool(b, q) => {
                    self.by(K_BOOL, |_| Ok(Value(if is_in_circuit(q) { Hat::Bool(*b) } else { Hat::Top })))
                }
                Form::Var(x) => self.by(K_VAR, |_| lookup(gamma, *x).cloned()),
                Form::Binary(op, n, e1, e2) => self.by(if *op == Op::Add { K_ADD } else { K_OP }, |this| {
                    let Value(v1) = this.expr(gamma, e1)?;
                    let Value(v2) = this.expr(gamma, e2)?;
                    this.setting.binary(*op, n, &v1, &v2).map(Value)
                }),
                Form::Assert(e) => self.by(K_ASSERT, |this| {
                    let v = this.expr(gamma, e)?;
                    guard(v.0 != Hat::Bool(false), "v̂ ≠ pure ff", e, &v)?;
                    Ok(Value::unit())
                }),
                Form::Get(d, k, _) => self.by(K_GET, |this| {
                    if *d == Domain::Public { this.setting.get(*d, k) } else { Ok(Value::top()) }
                }),
                Form::If(e1, e2, e3) => self.by(K_IF, |this| match this.expr(gamma, e1)?.0 {
                    Hat::Bool(true) => this.expr(gamma, e2),
                    Hat::Bool(false) => this.expr(gamma, e3),
                    _ => Ok(Value::top()),
                }),
                Form::For(x, e1, e2, e3) => self.by(K_FOR, |this| {
                    let i1 = number(&this.expr(gamma, e1)?)?;
                    let i2 = number(&this.expr(gamma, e2)?)?;
                    i1.zip(i2).map_or(Ok(Value::top()), |(i1, i2)| this.main(gamma, *x, i1, i2, e3))
                }),
                Form::Wire(_, d, e) => self.by(K_WIRE, |this| {
                    let v = this.expr(gamma, e)?;
                    if *d == Domain::Public { Ok(v) } else { this.take(*d) }
                }),
                Form::Cast(e, q) => self.by(K_CAST, |this| {
                    let v = this.expr(gamma, e)?;
                    Ok(if is_in_circuit(q) { v } else { Value::top() })
                }),
                Form::Assign(l, e) => self.by(K_ASSIGN, |this| {
                    let (x, path) = l_value(l)?;
                    let a = lookup(gamma, x)?.clone();
                    let indices =
                        path.iter().map(|y| this.index(gamma, *y)).collect::<Result<Vec<_>, _>>()?;
                    let v = this.expr(gamma, e)?;
                    this.setting.assign(gamma, x, a, &indices, v)?;
                    Ok(Value::unit())
                }),
                Form::Index(l, e) => self.by(K_INDEX, |this| {
                    let a = this.expr(gamma, l)?;
                    let i = number(&this.expr(gamma, e)?)?;
                    this.setting.element(&a, i)
                }),
                Form::Block(block) => self.block(gamma, block),

                Form::Not(_, e) => self.by(K_NOT, |this| not(&this.expr(gamma, e)?.0).map(Value)),
                Form::AssertZero(e) => self.by(K_ZERO, |this| {
                    let v = this.expr(gamma, e)?;
                    guard(number(&v)?.is_none_or(|n| n.is_zero()), "v̂ ∈ {pure 0, ⊤}", e, &v)?;
                    Ok(Value::unit())
                }),
                Form::Require(e, why) => self.by(K_REQUIRE, |this| require(&this.expr(gamma, e)?, why)),
                Form::Convert(e, _, t) => {
                    self.by(K_CONVERT, |this| convert(&this.expr(gamma, e)?.0, t).map(Value))
                }
                Form::List(_, es) => self.by(K_LIST, |this| {
                    let values = this.all(gamma, es.iter())?;
                    this.setting.list(values)
                }),
                Form::Length(e) => self.by(K_LENGTH, |this| length(&this.expr(gamma, e)?)),
                Form::Append(e1, e2) => self.by(K_APPEND, |this| {
                    let a1 = this.expr(gamma, e1)?;
                    let a2 = this.expr(gamma, e2)?;
                    this.setting.append(&a1, &a2)
                }),
                Form::Record(fields) => self.by(K_RECORD, |this| {
                    let values = this.all(gamma, fields.iter().map(|(_, e)| e))?;
                    this.setting.record(fields, values)
                }),
                Form::Field(e, _, position) => self.by(K_FIELD, |this| {
                    let a = this.expr(gamma, e)?;
                    this.setting.element(&a, Some((*position).into()))
                }),
                Form::Call(f, es) => self.by(K_CALL, |this| {
                    let arguments = this.all(gamma, es.iter())?;
                    let (function, mut own) = this.setting.callee(*f, arguments)?;
                    this.expr(&mut own, &function.body).map_err(|stuck| stuck.called_at(e.span))
                }),
            };
        let v = v.map_err(|stuck| stuck.at(e, gamma))?;
        self.recorder.close(|| Answer::Evaluated { value: v.clone(), env: gamma.clone() });
        self.setting.meter.leave();
        Ok(v)
    }

    /// `main(n)` of K_FOR.
    fn main(&mut self, gamma: &mut Env<Value>, x: Name, i1: Nat, i2: Nat, e3: &Expr) -> Result<Value, Stuck> {
        let range = self.setting.range(&i1, &i2, e3)?;
        gamma.push(x, Value::nat(i1));
        if range.len() == 0 && !self.setting.rules.has(Repair::EmptyLoop) {
            let o2 = self.o.clone();
            self.expr(&mut gamma.clone(), e3)?;
            self.o = o2;
            self.recorder.effect(|| Effect::Discard);
        }
        let iteration = |i: Nat| {
            *lookup(gamma, x)? = Value::nat(i);
            self.expr(gamma, e3)
        };
        let elements = results(range.map(iteration), e3)?;
        gamma.pop();
        Ok(Value(Hat::List(elements.into())))
    }

    /// K_LET and K_SEQ, whose second premise is the rest of the block. The first step is open already.
    fn block(&mut self, gamma: &mut Env<Value>, block: &Block) -> Result<Value, Stuck> {
        for (at, s) in block.statements.iter().enumerate() {
            if at > 0 {
                let goal = || Goal::Circuit { env: gamma.clone(), term: block.from(at) };
                self.recorder.open(block.span_from(at), goal);
            }
            match s.binder {
                Some(x) => self.by(K_LET, |this| this.expr(gamma, &s.e).map(|v1| gamma.push(x.name, v1)))?,
                None => self.by(K_SEQ, |this| this.expr(gamma, &s.e).map(drop))?,
            }
        }
        let v2 = self.expr(gamma, &block.last)?;
        for (at, s) in block.statements.iter().enumerate().rev() {
            if s.binder.is_some() {
                gamma.pop();
            }
            if at > 0 {
                self.recorder.close(|| Answer::Evaluated { value: v2.clone(), env: gamma.clone() });
            }
        }
        Ok(v2)
    }

    /// `head o_d`, which leaves `tail o_d`.
    fn take(&mut self, d: Domain) -> Result<Value, Stuck> {
        let empty =
            || Stuck::new(Why::EmptyStream, "o′_d ≠ ε", format_args!("the stream of @{d} has no value left"));
        let head = self.o[d].split_off_first().ok_or_else(empty)?;
        self.recorder.effect(|| Effect::Read(d, head.clone()));
        Ok(head.clone())
    }

    fn index(&mut self, gamma: &mut Env<Value>, y: Access) -> Result<Option<Nat>, Stuck> {
        match y {
            Access::Index(y) => number(&self.expr(gamma, y)?),
            Access::Field(position) => Ok(Some(position.into())),
        }
    }

    fn all<'e>(
        &mut self,
        gamma: &mut Env<Value>,
        es: impl Iterator<Item = &'e Expr>,
    ) -> Result<Vec<Value>, Stuck> {
        es.map(|e| self.expr(gamma, e)).collect()
    }
}
