//! The local semantics `⟦e⟧_d γ φ = (v̂, γ′, o)` (Figure 6): what one domain computes by itself.

use super::Rule::*;
use super::operations::{convert, guard, l_value, length, lookup, not, number, require, results};
use super::{Answer, Effect, Goal, Record, Repair, Semantics, Setting, Stuck};
use crate::zksc::syntax::{
    Access, Block, Domain, Element, Env, Expr, Form, Hat, Name, Nat, Op, Streams, Value,
};

pub(crate) struct Local<'a, R> {
    pub setting: Setting<'a>,
    pub d: Domain,
    pub o: Streams<Vec<Value>>,
    pub recorder: &'a mut R,
}

impl<R: Record> Semantics for Local<'_, R> {
    fn recorder(&mut self) -> &mut impl Record {
        self.recorder
    }
}

impl<R: Record> Local<'_, R> {
    pub fn expr(&mut self, gamma: &mut Env<Value>, e: &Expr) -> Result<Value, Stuck> {
        self.setting.meter.enter().map_err(|stuck| stuck.at(e, gamma))?;
        self.recorder.open(e.span, || Goal::Local { domain: self.d, env: gamma.clone(), term: e.clone() });
        let d = self.d;
        let v = match &*e.form {
            Form::Unit => self.by(L_UNIT, |_| Ok(Value::unit())),
            Form::Nat(n, q) => self.by(L_NAT, |this| {
                Ok(if q.domain <= d { Value::nat(this.setting.literal(n, q)) } else { Value::top() })
            }),
            Form::Bool(b, q) => {
                self.by(L_BOOL, |_| Ok(Value(if q.domain <= d { Hat::Bool(*b) } else { Hat::Top })))
            }
            Form::Var(x) => self.by(L_VAR, |_| lookup(gamma, *x).cloned()),
            Form::Binary(op, n, e1, e2) => self.by(if *op == Op::Add { L_ADD } else { L_OP }, |this| {
                let Value(v1) = this.expr(gamma, e1)?;
                let Value(v2) = this.expr(gamma, e2)?;
                this.setting.binary(*op, n, &v1, &v2).map(Value)
            }),
            Form::Assert(e) => self.by(L_ASSERT, |this| {
                let v = this.expr(gamma, e)?;
                guard(v.0 != Hat::Bool(false), "v̂ ≠ pure ff", e, &v)?;
                Ok(Value::unit())
            }),
            Form::Get(d1, k, _) => {
                self.by(L_GET, |this| if *d1 <= d { this.setting.get(*d1, k) } else { Ok(Value::top()) })
            }
            Form::If(e1, e2, e3) => self.by(L_IF, |this| match this.expr(gamma, e1)?.0 {
                Hat::Bool(true) => this.expr(gamma, e2),
                Hat::Bool(false) => this.expr(gamma, e3),
                _ => Ok(Value::top()),
            }),
            Form::For(x, e1, e2, e3) => self.by(L_FOR, |this| {
                let i1 = number(&this.expr(gamma, e1)?)?;
                let i2 = number(&this.expr(gamma, e2)?)?;
                i1.zip(i2).map_or(Ok(Value::top()), |(i1, i2)| this.main(gamma, *x, i1, i2, e3))
            }),
            Form::Wire(_, d1, e) => self.by(L_WIRE, |this| {
                let v = this.expr(gamma, e)?;
                if *d1 != Domain::Public {
                    this.recorder.effect(|| Effect::Write(*d1, v.clone()));
                    this.o[*d1].push(v.clone());
                }
                Ok(v)
            }),
            Form::Cast(e, q) => self.by(L_CAST, |this| {
                let v = this.expr(gamma, e)?;
                Ok(if q.domain <= d { v } else { Value::top() })
            }),
            Form::Assign(l, e) => self.by(L_ASSIGN, |this| {
                let (x, path) = l_value(l)?;
                let a = lookup(gamma, x)?.clone();
                let indices = path.iter().map(|y| this.index(gamma, *y)).collect::<Result<Vec<_>, _>>()?;
                let v = this.expr(gamma, e)?;
                this.setting.assign(gamma, x, a, &indices, v)?;
                Ok(Value::unit())
            }),
            Form::Index(l, e) => self.by(L_INDEX, |this| {
                let a = this.expr(gamma, l)?;
                let i = number(&this.expr(gamma, e)?)?;
                this.setting.element(&a, i)
            }),
            Form::Block(block) => self.block(gamma, block),

            Form::Not(_, e) => self.by(L_NOT, |this| not(&this.expr(gamma, e)?.0).map(Value)),
            Form::AssertZero(e) => self.by(L_ZERO, |this| {
                let v = this.expr(gamma, e)?;
                guard(number(&v)?.is_none_or(|n| n.is_zero()), "v̂ ∈ {pure 0, ⊤}", e, &v)?;
                Ok(Value::unit())
            }),
            Form::Require(e, why) => self.by(L_REQUIRE, |this| require(&this.expr(gamma, e)?, why)),
            Form::Convert(e, _, t) => {
                self.by(L_CONVERT, |this| convert(&this.expr(gamma, e)?.0, t).map(Value))
            }
            Form::List(_, es) => self.by(L_LIST, |this| {
                let values = this.all(gamma, es.iter())?;
                this.setting.list(values)
            }),
            Form::Length(e) => self.by(L_LENGTH, |this| length(&this.expr(gamma, e)?)),
            Form::Append(e1, e2) => self.by(L_APPEND, |this| {
                let a1 = this.expr(gamma, e1)?;
                let a2 = this.expr(gamma, e2)?;
                this.setting.append(&a1, &a2)
            }),
            Form::Record(fields) => self.by(L_RECORD, |this| {
                let values = this.all(gamma, fields.iter().map(|(_, e)| e))?;
                this.setting.record(fields, values)
            }),
            Form::Field(e, _, position) => self.by(L_FIELD, |this| {
                let a = this.expr(gamma, e)?;
                this.setting.element(&a, Some((*position).into()))
            }),
            Form::Call(f, es) => self.by(L_CALL, |this| {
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

    /// `main(n)` of L_FOR.
    fn main(&mut self, gamma: &mut Env<Value>, x: Name, i1: Nat, i2: Nat, e3: &Expr) -> Result<Value, Stuck> {
        let range = self.setting.range(&i1, &i2, e3)?;
        gamma.push(x, Value::nat(i1));
        if range.len() == 0 && !self.setting.rules.has(Repair::EmptyLoop) {
            let written = Streams::each(|d| self.o[d].len());
            self.expr(&mut gamma.clone(), e3)?;
            Domain::PARTIES.into_iter().for_each(|d| self.o[d].truncate(written[d]));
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

    /// L_LET and L_SEQ, whose second premise is the rest of the block. The first step is open already.
    fn block(&mut self, gamma: &mut Env<Value>, block: &Block) -> Result<Value, Stuck> {
        for (at, s) in block.statements.iter().enumerate() {
            if at > 0 {
                let goal = || Goal::Local { domain: self.d, env: gamma.clone(), term: block.from(at) };
                self.recorder.open(block.span_from(at), goal);
            }
            match s.binder {
                Some(x) => self.by(L_LET, |this| this.expr(gamma, &s.e).map(|v1| gamma.push(x.name, v1)))?,
                None => self.by(L_SEQ, |this| this.expr(gamma, &s.e).map(drop))?,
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
