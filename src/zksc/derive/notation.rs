//! Conclusions in the figures' notation.
//!
//! Unless they are asked for in full, `γ[x ↦ 3]` on the left is the step's environment with the bindings
//! that its term mentions, and `γ[x ↦ 4]` on the right is that environment with what the step changes.

use crate::derivation::notation::{Doc, Mark, Pen};
use crate::derivation::view::{Notation, Repeats};
use crate::derivation::{Step, symbols};
use crate::zksc::judgments::Rule::{self, *};
use crate::zksc::judgments::{Answer, Effect, Goal, Zksc};
use crate::zksc::syntax::circuit::{Gate, NodeId};
use crate::zksc::syntax::print::{self, Detail, Printer};
use crate::zksc::syntax::{
    Composite, Domain, Effects, Element, Env, Expr, Form, Hat, Legend, Name, Type, Value,
};

/// The longest list that is shown whole.
const LONGEST: usize = 4;

/// How many levels of a term are shown.
const LEVELS: usize = 4;

pub(crate) struct Figures<'l> {
    pub legend: &'l Legend,
    /// Whether environments, lists and terms are shown whole.
    pub full: bool,
}

/// `⊤` is the unknown here, not true.
pub(crate) fn ascii(out: &mut String, mark: Option<Mark>, text: &str) {
    symbols::ascii(out, mark, &text.replace('⊤', "?"));
}

impl Notation for Figures<'_> {
    type Calculus = Zksc;

    fn conclusion<'a>(&self, pen: Pen<'a>, step: Step<Zksc>) -> Doc<'a> {
        let write = Writer { pen, full: self.full, legend: self.legend };
        let (goal, answer) = (&step.node().goal, step.answer());
        let bracketed = |term: &Expr| write.term(term).enclose("⟦", "⟧");
        let left = match goal {
            Goal::Typing { env, term } | Goal::ProgramTyping { env, term } => {
                let binding = |(x, v): &(Name, crate::zksc::syntax::Variable)| {
                    pen.name(x.as_str()) + " : " + write.printer().ty(&v.ty)
                };
                let context = if self.full && !env.bindings().is_empty() {
                    pen.commas(env.bindings().iter().rev().map(binding))
                } else {
                    pen.text("Γ")
                };
                context
                    + " ⊢ "
                    + matches!(goal, Goal::ProgramTyping { .. }).then_some("Φ, ")
                    + write.term(term)
            }
            Goal::FunctionTyping { name } => {
                pen.text("⊢ ") + pen.keyword("fn") + " " + pen.name(name.as_str())
            }
            Goal::Local { domain, env, term } => {
                bracketed(term) + pen.subscript(domain) + " " + write.before(env, term, Writer::value)
            }
            Goal::Circuit { env, term } => bracketed(term) + " " + write.before(env, term, Writer::value),
            Goal::Compilation { env, term, .. } => {
                bracketed(term) + pen.subscript("C") + " " + write.before(env, term, Writer::composite)
            }
        };
        let right = match (goal, answer) {
            (_, Some(Answer::Typed { ty, effects })) => pen.text(": ") + write.typed(ty, *effects),
            (
                Goal::Local { env, .. } | Goal::Circuit { env, .. },
                Some(Answer::Evaluated { value, env: after }),
            ) => {
                pen.text("= ")
                    + pen.arguments([
                        write.value(value),
                        write.after(env, after, Writer::value),
                        write.effects(step),
                    ])
            }
            (Goal::Compilation { env, .. }, Some(Answer::Compiled { value, env: after, .. })) => {
                pen.text("= ")
                    + pen.arguments([
                        write.composite(value),
                        write.after(env, after, Writer::composite),
                        write.effects(step),
                    ])
            }
            (Goal::Local { .. } | Goal::Circuit { .. } | Goal::Compilation { .. }, _) => pen.text("= ?"),
            _ => pen.text(": ?"),
        };
        left + (pen.line() + right).nest(4).group()
    }

    fn conditions(&self, step: Step<Zksc>) -> Vec<String> {
        let node = step.node();
        let typed = |at: usize| match step.premises().nth(at).and_then(|premise| premise.answer()) {
            Some(Answer::Typed { ty, effects }) => Some((ty, *effects)),
            _ => None,
        };
        let flow = |body: usize| {
            let ((guard, _), (q, _)) = (typed(0)?, typed(body)?);
            let effects: String = (body..3).filter_map(typed).map(|(_, d)| format!(" ∪ {d}")).collect();
            Some(format!("⟨@{}⟩ ⊇ ⟨${}⟩ ∪ ⟨@{}⟩{effects}", guard.domain, q.stage, q.domain))
        };
        let mut conditions: Vec<String> = match (node.rule, node.goal.term().map(|e| &*e.form)) {
            _ if node.answer.is_none() => Vec::new(),
            (T_IF, _) => flow(1).into_iter().collect(),
            (T_FOR, _) => flow(2).into_iter().collect(),
            (T_CAST, Some(Form::Cast(_, to))) => typed(0)
                .iter()
                .flat_map(|(q, _)| {
                    [format!("${} <: ${}", q.stage, to.stage), format!("@{} <: @{}", q.domain, to.domain)]
                })
                .collect(),
            _ => Vec::new(),
        };
        // A step's own nodes come after its premises'.
        let own = step.premises().next_back().map_or(node.effects.start, |last| last.node().effects.end)
            ..node.effects.end;
        conditions.extend(step.tree.log.get(own).into_iter().flatten().filter_map(|effect| match effect {
            Effect::Node(c, modulus, Gate::Con(n)) => {
                Some(format!("{} = con({})", node_name(*c), self.legend.number(n, Some(modulus))))
            }
            Effect::Node(c, _, gate) => Some(format!("{} = {}", node_name(*c), gate_formula(gate))),
            Effect::Discard => Some("the iteration is discarded".to_owned()),
            Effect::Write(..) | Effect::Read(..) | Effect::Output(_) => None,
        }));
        conditions
    }

    fn arrange(&self, step: Step<Zksc>, premises: &mut Vec<Step<Zksc>>) -> Option<(usize, String)> {
        let is_library = |step: &Step<Zksc>| matches!(&step.node().goal, Goal::FunctionTyping { name } if self.legend.library.contains(name));
        match (step.rule(), step.node().goal.term().map(Expr::form)) {
            (T_PROGRAM, _) => {
                premises.sort_by_key(|step| (step.rule() == T_FN, is_library(step)));
                let count = premises.iter().filter(|step| is_library(step)).count();
                Some((count, format!("{count} function{} of the library", if count == 1 { "" } else { "s" })))
            }
            (L_CALL | K_CALL | G_CALL, Some(Form::Call(f, arguments))) if self.legend.library.contains(f) => {
                Some((
                    premises.len().saturating_sub(arguments.len()),
                    format!("the body of {f}, in the library"),
                ))
            }
            _ => None,
        }
    }

    fn repeats(&self, rule: Rule) -> Option<Repeats> {
        match rule {
            T_LET | T_SEQ | L_LET | L_SEQ | K_LET | K_SEQ | G_LET | G_SEQ => Some(Repeats::Statements),
            L_FOR | K_FOR | G_FOR => Some(Repeats::Loop),
            T_LIST | L_LIST | K_LIST | G_LIST => Some(Repeats::Elements),
            _ => None,
        }
    }
}

fn node_name(c: NodeId) -> String {
    let digit = |digit: u8| char::from_u32('₀' as u32 + u32::from(digit - b'0'));
    "c".chars().chain(c.0.to_string().bytes().filter_map(digit)).collect()
}

fn gate_formula(gate: &Gate) -> String {
    match gate {
        Gate::Con(n) => format!("con({n})"),
        Gate::In(d, k) => format!("in_({d})({k})"),
        Gate::Add(c1, c2) => format!("{} + {}", node_name(*c1), node_name(*c2)),
        Gate::Mul(c1, c2) => format!("{} × {}", node_name(*c1), node_name(*c2)),
        Gate::Convert(c) => format!("convert({})", node_name(*c)),
    }
}

#[derive(Clone, Copy)]
struct Writer<'a, 'l> {
    pen: Pen<'a>,
    full: bool,
    legend: &'l Legend,
}

impl<'a, 'l> Writer<'a, 'l> {
    fn printer(self) -> Printer<'a, 'l> {
        Printer {
            pen: self.pen,
            style: Detail::Brief(if self.full { usize::MAX } else { LEVELS }),
            legend: self.legend,
        }
    }

    fn term(self, e: &Expr) -> Doc<'a> {
        self.printer().bare(e).nest(2).group()
    }

    fn typed(self, q: &Type, effects: Effects) -> Doc<'a> {
        self.printer().ty(q)
            + " ! "
            + effects.0.map_or(self.pen.text("∅"), |d| print::domain(self.pen, d).enclose("⟨", "⟩"))
    }

    /// With `…` for all after the first few.
    fn first_few(self, items: impl Iterator<Item = Doc<'a>>) -> Doc<'a> {
        let mut items = items.peekable();
        let mut shown: Vec<Doc> = items.by_ref().take(if self.full { usize::MAX } else { LONGEST }).collect();
        shown.extend(items.peek().map(|_| self.pen.text("…")));
        self.pen.commas(shown)
    }

    fn hat<E: Element>(self, v: &Hat<E>, element: fn(Self, &E) -> Doc<'a>) -> Doc<'a> {
        match v {
            Hat::Top => self.pen.text("⊤"),
            Hat::Unit => self.pen.text("()"),
            Hat::Nat(n) => self.printer().number(n, None),
            Hat::Bool(b) => self.pen.keyword(if *b { "tt" } else { "ff" }),
            // Lists in lists in lists could fill any page.
            Hat::List(_) if !self.full && depth_exceeds(v, 2) => self.pen.text("[…]"),
            Hat::List(elements) => self.first_few(elements.iter().map(|v| element(self, v))).brackets(),
        }
    }

    fn value(self, v: &Value) -> Doc<'a> {
        self.hat(&v.0, Writer::value)
    }

    fn composite(self, Composite(v, c): &Composite) -> Doc<'a> {
        let v = self.hat(v, Writer::composite);
        (v + ", " + c.map_or(self.pen.text("⊤"), |c| self.node(c))).parens()
    }

    fn node(self, c: NodeId) -> Doc<'a> {
        self.pen.show(c).annotate(Mark::Numbered)
    }

    fn bindings<'e, E: 'e>(
        self,
        bindings: impl Iterator<Item = &'e (Name, E)>,
        show: fn(Self, &E) -> Doc<'a>,
    ) -> Doc<'a> {
        let mut bindings =
            bindings.map(|(x, v)| self.pen.name(x.as_str()) + " ↦ " + show(self, v)).peekable();
        let list = bindings.peek().is_some().then(|| self.first_few(bindings).brackets());
        if self.full { list.unwrap_or_else(|| self.pen.text("·")) } else { self.pen.text("γ") + list }
    }

    fn before<E>(self, gamma: &Env<E>, e: &Expr, show: fn(Self, &E) -> Doc<'a>) -> Doc<'a> {
        // Enough of the term for the part that is shown.
        let mentioned: Vec<Name> = e
            .subterms()
            .take(40)
            .filter_map(|e| if let Form::Var(x) = *e.form { Some(x) } else { None })
            .collect();
        if self.full {
            return self.bindings(gamma.bindings().iter().rev(), show);
        }
        self.bindings(gamma.visible().filter(|(x, _)| mentioned.contains(x)), show)
    }

    fn after<E: PartialEq>(self, before: &Env<E>, gamma: &Env<E>, show: fn(Self, &E) -> Doc<'a>) -> Doc<'a> {
        let changed = gamma
            .bindings()
            .iter()
            .enumerate()
            .rev()
            .filter(|(at, binding)| self.full || before.bindings().get(*at) != Some(binding));
        self.bindings(changed.map(|(_, binding)| binding), show)
    }

    /// What is written, what is read, or the outputs.
    fn effects(self, step: Step<Zksc>) -> Doc<'a> {
        let streamed = |d: Domain, v: &Value| self.value(v) + " " + print::domain(self.pen, d);
        let mut effects = step
            .effects()
            .iter()
            .filter_map(|effect| match effect {
                Effect::Write(d, v) | Effect::Read(d, v) => Some(streamed(*d, v)),
                Effect::Output(c) => Some(self.node(*c)),
                Effect::Discard => Some(self.pen.keyword("discarded")),
                Effect::Node(..) => None,
            })
            .peekable();
        if effects.peek().is_some() {
            self.first_few(effects).enclose("⟨", "⟩")
        } else {
            self.pen.text("ε")
        }
    }
}

/// Going by the elements that would be shown.
fn depth_exceeds<E: Element>(v: &Hat<E>, levels: usize) -> bool {
    matches!(v, Hat::List(_))
        && (levels == 0 || v.elements().take(LONGEST).any(|v| depth_exceeds(v.hat(), levels - 1)))
}
