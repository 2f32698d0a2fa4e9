//! Compilation `⟦e⟧_C γ φ ν = ((v̂, ĉ), γ′, o, ν′)` (Figures 9 and 10). The circuit holds `o` and `ν`.

use super::Rule::*;
use super::operations::{convert, l_value, length, lookup, not, number, require, results};
use super::{Answer, Effect, Goal, Record, Repair, Semantics, Setting, Stuck, Why};
use crate::limits::Limit;
use crate::refusal::Span;
use crate::zksc::syntax::circuit::{Circuit, Gate, Input, NodeId};
use crate::zksc::syntax::{
    Access, Block, Composite, Data, Domain, Element, Env, Expr, Form, Hat, Modulus, Name, Nat, Op, Stage,
    Type,
};

pub(crate) struct Compilation<'a, R> {
    pub setting: Setting<'a>,
    pub circuit: Circuit,
    pub recorder: &'a mut R,
}

impl<R: Record> Semantics for Compilation<'_, R> {
    fn recorder(&mut self) -> &mut impl Record {
        self.recorder
    }
}

impl<R: Record> Compilation<'_, R> {
    pub fn expr(&mut self, gamma: &mut Env<Composite>, e: &Expr) -> Result<Composite, Stuck> {
        self.enter().map_err(|stuck| stuck.at(e, gamma))?;
        self.open(gamma, e.span, || e.clone());
        let v = match &*e.form {
            Form::Unit => self.by(G_UNIT, |_| Ok(Composite::unit())),
            Form::Nat(n, q) => {
                self.by(G_NAT, |this| Ok(this.literal(Hat::Nat(this.setting.literal(n, q)), q)))
            }
            Form::Bool(b, q) => self.by(G_BOOL, |this| Ok(this.literal(Hat::Bool(*b), q))),
            Form::Var(x) => self.by(G_VAR, |_| lookup(gamma, *x).cloned()),
            Form::Binary(op, n, e1, e2) => self.by(if *op == Op::Add { G_ADD } else { G_OP }, |this| {
                let Composite(v1, c1) = this.expr(gamma, e1)?;
                let Composite(v2, c2) = this.expr(gamma, e2)?;
                let s = this.setting.binary(*op, n, &v1, &v2)?;
                let t = c1.zip(c2).and_then(|(c1, c2)| this.operation(*op, n, c1, c2));
                Ok(Composite(s, t))
            }),
            Form::Assert(e) => self.by(G_ASSERT, |this| this.assertion(gamma, e)),
            Form::Get(d, k, _) => self.by(G_GET, |this| match d {
                Domain::Public => this.setting.get(*d, k),
                Domain::Verifier | Domain::Prover => Ok(Composite::top()),
            }),
            Form::If(e1, e2, e3) => self.by(G_IF, |this| match this.expr(gamma, e1)?.0 {
                Hat::Bool(true) => this.expr(gamma, e2),
                Hat::Bool(false) => this.expr(gamma, e3),
                _ => Ok(Composite::top()),
            }),
            Form::For(x, e1, e2, e3) => self.by(G_FOR, |this| {
                let i1 = number(&this.expr(gamma, e1)?)?;
                let i2 = number(&this.expr(gamma, e2)?)?;
                i1.zip(i2).map_or(Ok(Composite::top()), |(i1, i2)| this.main(gamma, *x, i1, i2, e3))
            }),
            Form::Wire(t, d, e) => self.by(G_WIRE, |this| {
                let Composite(v, _) = this.expr(gamma, e)?;
                let c = match v.encoded() {
                    Some(n) => this.node(modulus(t), Gate::Con(n)),
                    None => this.input(t, *d)?,
                };
                Ok(Composite(v, Some(c)))
            }),
            Form::Cast(e, q) => self.by(G_CAST, |this| {
                let Composite(v1, c1) = this.expr(gamma, e)?;
                let v = if q.domain == Domain::Public { v1 } else { Hat::Top };
                c1.iter().filter(|_| q.stage == Stage::Pre).for_each(|c| this.recorder.leave_circuit(c.0));
                Ok(Composite(v, c1.filter(|_| q.stage == Stage::Post)))
            }),
            Form::Assign(l, e) => self.by(G_ASSIGN, |this| {
                let (x, path) = l_value(l)?;
                let a = lookup(gamma, x)?.clone();
                let indices = path.iter().map(|y| this.index(gamma, *y)).collect::<Result<Vec<_>, _>>()?;
                let v = this.expr(gamma, e)?;
                this.setting.assign(gamma, x, a, &indices, v)?;
                Ok(Composite::unit())
            }),
            Form::Index(l, e) => self.by(G_INDEX, |this| {
                let a = this.expr(gamma, l)?;
                let i = number(&this.expr(gamma, e)?)?;
                this.setting.element(&a, i)
            }),
            Form::Block(block) => self.block(gamma, block),

            Form::Not(n, e) => self.by(G_NOT, |this| {
                let Composite(v, c) = this.expr(gamma, e)?;
                Ok(Composite(not(&v)?, c.map(|c| this.complement(n, c))))
            }),
            Form::AssertZero(e) => self.by(G_ZERO, |this| this.assertion(gamma, e)),
            Form::Require(e, why) => self.by(G_REQUIRE, |this| require(&this.expr(gamma, e)?, why)),
            Form::Convert(e, t, t1) => self.by(G_CONVERT, |this| {
                let Composite(v, c) = this.expr(gamma, e)?;
                Ok(Composite(convert(&v, t1)?, c.map(|c| this.conversion(c, t, t1))))
            }),
            Form::List(_, es) => self.by(G_LIST, |this| {
                let values = this.all(gamma, es.iter())?;
                this.setting.list(values)
            }),
            Form::Length(e) => self.by(G_LENGTH, |this| length(&this.expr(gamma, e)?)),
            Form::Append(e1, e2) => self.by(G_APPEND, |this| {
                let a1 = this.expr(gamma, e1)?;
                let a2 = this.expr(gamma, e2)?;
                this.setting.append(&a1, &a2)
            }),
            Form::Record(fields) => self.by(G_RECORD, |this| {
                let values = this.all(gamma, fields.iter().map(|(_, e)| e))?;
                this.setting.record(fields, values)
            }),
            Form::Field(e, _, position) => self.by(G_FIELD, |this| {
                let a = this.expr(gamma, e)?;
                this.setting.element(&a, Some((*position).into()))
            }),
            Form::Call(f, es) => self.by(G_CALL, |this| {
                let arguments = this.all(gamma, es.iter())?;
                let (function, mut own) = this.setting.callee(*f, arguments)?;
                this.expr(&mut own, &function.body).map_err(|stuck| stuck.called_at(e.span))
            }),
        };
        let v = v.map_err(|stuck| stuck.at(e, gamma))?;
        self.close(gamma, &v);
        self.setting.meter.leave();
        Ok(v)
    }

    /// G_NAT and G_BOOL.
    fn literal(&mut self, v: Hat<Composite>, q: &Type) -> Composite {
        let c =
            v.encoded().filter(|_| q.stage == Stage::Post).map(|n| self.node(modulus(&q.data), Gate::Con(n)));
        Composite(if q.domain == Domain::Public { v } else { Hat::Top }, c)
    }

    /// G_ASSERT and G_ZERO, which are alike since true is 0.
    fn assertion(&mut self, gamma: &mut Env<Composite>, e: &Expr) -> Result<Composite, Stuck> {
        let Composite(_, c1) = self.expr(gamma, e)?;
        let c1 = c1.ok_or_else(|| {
            Stuck::new(Why::NoEquation, "ĉ₁ = pure c₁", format_args!("`{e:.6}` has no circuit"))
        })?;
        self.output(c1);
        Ok(Composite::unit())
    }

    /// `node[in_d(ν_d)]` of G_WIRE.
    fn input(&mut self, t: &Data, d: Domain) -> Result<NodeId, Stuck> {
        if d == Domain::Public {
            let premise = "c = con(|v|) if v̂ = pure v, else in_d(ν₁(d))";
            return Err(Stuck::new(
                Why::NoEquation,
                premise,
                "a public value is unknown, and there are no public inputs",
            ));
        }
        let (n, is_bool) = (modulus(t), matches!(t, Data::Bool(_)));
        let b = self.node(n, Gate::In(d, self.circuit.inputs[d].len() as u32));
        self.circuit.inputs[d].push(Input { node: b, is_bool });
        if is_bool && d == Domain::Prover && self.setting.rules.has(Repair::BooleanWires) {
            let minus_one = self.node(n, Gate::Con(n.minus_one()));
            let predecessor = self.node(n, Gate::Add(b, minus_one));
            let product = self.node(n, Gate::Mul(b, predecessor));
            self.output(product);
        }
        Ok(b)
    }

    /// `main(n)` of G_FOR.
    fn main(
        &mut self,
        gamma: &mut Env<Composite>,
        x: Name,
        i1: Nat,
        i2: Nat,
        e3: &Expr,
    ) -> Result<Composite, Stuck> {
        let range = self.setting.range(&i1, &i2, e3)?;
        gamma.push(x, Composite::nat(i1));
        if range.len() == 0 && !self.setting.rules.has(Repair::EmptyLoop) {
            let (before, outputs) = (self.circuit.counts(), self.circuit.outputs.len());
            self.expr(&mut gamma.clone(), e3)?;
            self.circuit.truncate(&before, outputs);
            self.recorder.effect(|| Effect::Discard);
        }
        let iteration = |(k, i): (usize, Nat)| {
            if k == 0 || self.setting.rules.has(Repair::LoopBinding) {
                *lookup(gamma, x)? = Composite::nat(i);
            } else {
                gamma.push(x, Composite::nat(i));
            }
            self.expr(gamma, e3)
        };
        let elements = results(range.enumerate().map(iteration), e3)?;
        gamma.pop();
        Ok(Composite(Hat::List(elements.into()), None))
    }

    /// G_LET and G_SEQ, whose second premise is the rest of the block. The first step is open already.
    fn block(&mut self, gamma: &mut Env<Composite>, block: &Block) -> Result<Composite, Stuck> {
        for (at, s) in block.statements.iter().enumerate() {
            if at > 0 {
                self.open(gamma, block.span_from(at), || block.from(at));
            }
            match s.binder {
                Some(x) => self.by(G_LET, |this| this.expr(gamma, &s.e).map(|v1| gamma.push(x.name, v1)))?,
                None => self.by(G_SEQ, |this| this.expr(gamma, &s.e).map(drop))?,
            }
        }
        let v2 = self.expr(gamma, &block.last)?;
        for (at, s) in block.statements.iter().enumerate().rev() {
            if s.binder.is_some() {
                gamma.pop();
            }
            if at > 0 {
                self.close(gamma, &v2);
            }
        }
        Ok(v2)
    }

    /// `c₁ ⊕ c₂` from sums and products, where true is 0 and false is 1. The other operators are `$pre`.
    fn operation(&mut self, op: Op, n: &Modulus, c1: NodeId, c2: NodeId) -> Option<NodeId> {
        Some(match op {
            Op::Add => self.node(n, Gate::Add(c1, c2)),
            Op::Mul | Op::Or => self.node(n, Gate::Mul(c1, c2)),
            Op::Sub => self.difference(n, c1, c2),
            Op::And => {
                let (sum, product) = (self.node(n, Gate::Add(c1, c2)), self.node(n, Gate::Mul(c1, c2)));
                self.difference(n, sum, product)
            }
            Op::Xor => {
                let difference = self.difference(n, c1, c2);
                let square = self.node(n, Gate::Mul(difference, difference));
                self.complement(n, square)
            }
            Op::Div | Op::Rem | Op::ModDiv | Op::Eq | Op::Ne | Op::Lt | Op::Le | Op::Gt | Op::Ge => {
                return None;
            }
        })
    }

    /// `c₁ − c₂`, which is `c₁ + (N − 1) × c₂`.
    fn difference(&mut self, n: &Modulus, c1: NodeId, c2: NodeId) -> NodeId {
        let minus_one = self.node(n, Gate::Con(n.minus_one()));
        let negated = self.node(n, Gate::Mul(minus_one, c2));
        self.node(n, Gate::Add(c1, negated))
    }

    /// `1 − c`
    fn complement(&mut self, n: &Modulus, c: NodeId) -> NodeId {
        let one = self.node(n, Gate::Con(Nat::ONE));
        self.difference(n, one, c)
    }

    fn conversion(&mut self, c: NodeId, t: &Data, t1: &Data) -> NodeId {
        let c = if let (Data::Bool(n), Data::Uint(_)) = (t, t1) { self.complement(n, c) } else { c };
        if modulus(t) == modulus(t1) { c } else { self.node(modulus(t1), Gate::Convert(c)) }
    }

    fn node(&mut self, n: &Modulus, gate: Gate) -> NodeId {
        // It has a number of that size, here or once the circuit is evaluated.
        self.setting.meter.further_nodes +=
            n.bound().map_or(0, |n| if n.bits() > 64 { 1 + n.bits() / 512 } else { 0 });
        let c = self.circuit.node(n, gate);
        self.recorder.effect(|| Effect::Node(c, n.clone(), self.circuit.nodes[c.at()].gate.clone()));
        c
    }

    fn output(&mut self, node: NodeId) {
        self.recorder.effect(|| Effect::Output(node));
        self.circuit.outputs.push(node);
    }

    fn index(&mut self, gamma: &mut Env<Composite>, y: Access) -> Result<Option<Nat>, Stuck> {
        match y {
            Access::Index(y) => number(&self.expr(gamma, y)?),
            Access::Field(position) => Ok(Some(position.into())),
        }
    }

    fn all<'e>(
        &mut self,
        gamma: &mut Env<Composite>,
        es: impl Iterator<Item = &'e Expr>,
    ) -> Result<Vec<Composite>, Stuck> {
        es.map(|e| self.expr(gamma, e)).collect()
    }

    fn enter(&mut self) -> Result<(), Stuck> {
        // Nodes are numbered in 32 bits.
        if self.circuit.nodes.len() as u64 + self.setting.meter.further_nodes
            > Limit::Gates.get().min(1 << 31)
        {
            return Err(Stuck::limit(Limit::Gates));
        }
        self.setting.meter.enter()
    }

    fn open(&mut self, gamma: &Env<Composite>, place: Span, term: impl FnOnce() -> Expr) {
        let goal = || Goal::Compilation { env: gamma.clone(), counts: self.circuit.counts(), term: term() };
        self.recorder.open(place, goal);
    }

    fn close(&mut self, gamma: &Env<Composite>, v: &Composite) {
        let answer =
            || Answer::Compiled { value: v.clone(), env: gamma.clone(), counts: self.circuit.counts() };
        self.recorder.close(answer);
    }
}

/// Typing gives a modulus to all that has a circuit.
fn modulus(t: &Data) -> &Modulus {
    t.modulus().unwrap_or(const { &Modulus::UNBOUNDED })
}
