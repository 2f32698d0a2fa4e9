//! How an evaluation ends when it has no result.

use super::Rule;
use crate::failure::{Failure, FailureKind};
use crate::limits::Limit;
use crate::refusal::{Cause, Refusal, Span};
use crate::zksc::syntax::{Domain, Element, Env, Expr, Name, Value};
use std::fmt::{self, Display};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Why {
    /// The `guard` of an assertion.
    Assertion,
    /// A bad index, a division by zero or the like, which the paper counts as a failed assertion.
    Error,
    Requirement,
    MissingKey(Domain),
    EmptyStream,
    /// No equation applies. For a well-typed program this is a fault in the rules.
    NoEquation,
    Limit,
}

#[derive(Clone, Debug)]
pub(crate) struct Stuck(pub Box<StuckAt>);

#[derive(Clone, Debug)]
pub(crate) struct StuckAt {
    pub why: Why,
    /// As spec/ writes it.
    pub premise: &'static str,
    pub found: String,
    /// The innermost rule and term.
    pub rule: Option<Rule>,
    pub span: Span,
    /// What a failed assertion was given.
    pub asserted: Option<Value>,
    /// Of the variables in the term: abridged, and whole.
    pub values: Vec<(Name, String, String)>,
    /// The calls that led here, innermost first.
    pub calls: Vec<Span>,
    is_placed: bool,
}

impl Stuck {
    #[cold]
    pub fn new(why: Why, premise: &'static str, found: impl Display) -> Stuck {
        let (found, span, values, calls) = (found.to_string(), Span::default(), Vec::new(), Vec::new());
        Stuck(Box::new(StuckAt {
            why,
            premise,
            found,
            rule: None,
            span,
            asserted: None,
            values,
            calls,
            is_placed: false,
        }))
    }

    #[cold]
    pub fn limit(limit: Limit) -> Stuck {
        Stuck::new(Why::Limit, "", limit.message("here the program needs"))
    }

    /// The library has a limit of its own, which no flag raises.
    #[cold]
    pub fn too_deep(limit: usize) -> Stuck {
        if limit == Limit::Nesting.size() {
            return Stuck::limit(Limit::Nesting);
        }
        Stuck::new(
            Why::Limit,
            "",
            format!("here the program needs more than {limit} {}, which is the limit", Limit::Nesting.unit()),
        )
    }

    #[cold]
    pub fn in_rule(mut self, rule: Rule) -> Stuck {
        self.0.rule.get_or_insert(rule);
        self
    }

    /// Places it, unless a term further in has.
    #[cold]
    pub fn at<E: Element + Display>(mut self, e: &Expr, gamma: &Env<E>) -> Stuck {
        const MOST_VALUES: usize = 12;
        if !std::mem::replace(&mut self.0.is_placed, true) {
            self.0.span = e.span;
            for (x, v) in e.variables().filter_map(|x| Some((x, gamma.get(x)?))) {
                if self.0.values.len() < MOST_VALUES && self.0.values.iter().all(|(y, ..)| *y != x) {
                    let fits =
                        self.0.why != Why::Limit && v.within(Limit::Elements.size() / MOST_VALUES).is_some();
                    self.0.values.push((
                        x,
                        v.to_string(),
                        if fits { format!("{v:#}") } else { v.to_string() },
                    ));
                }
            }
        }
        self
    }

    #[cold]
    pub fn called_at(mut self, call: Span) -> Stuck {
        self.0.calls.push(call);
        self
    }

    /// Whether it is the failure of the outer monad.
    pub fn is_failure(&self) -> bool {
        !matches!(self.0.why, Why::NoEquation | Why::Limit)
    }

    /// With the calls that led to it as notes.
    pub fn placed(&self, cause: Cause) -> Refusal {
        // A runaway recursion has thousands.
        let mut calls = self.0.calls.clone();
        calls.dedup_by_key(|call| call.range());
        let refusal = Refusal::new(cause, self.0.span, self.0.found.clone());
        calls.into_iter().fold(refusal, |refusal, call| refusal.note(call, "called from here"))
    }

    /// The user's error, if it is one and says nothing of the statement.
    pub fn refusal(&self) -> Option<Refusal> {
        match self.0.why {
            Why::Limit => Some(self.placed(Cause::Limit)),
            Why::MissingKey(d) => {
                Some(self.placed(Cause::Inputs).help(format!("they come from the file of --{}", d.inputs())))
            }
            Why::Assertion | Why::Error | Why::Requirement | Why::EmptyStream | Why::NoEquation => None,
        }
    }

    /// The same, where only public values were at hand: then a `require` that fails is the user's error too.
    pub fn public_refusal(&self) -> Option<Refusal> {
        if self.0.why == Why::Requirement { Some(self.placed(Cause::Evaluation)) } else { self.refusal() }
    }

    pub fn rule_name(&self) -> Option<&'static str> {
        self.0.rule.map(Rule::name)
    }
}

impl From<Stuck> for Failure<Rule> {
    fn from(Stuck(at): Stuck) -> Self {
        let kind = match at.why {
            Why::Assertion | Why::Error | Why::Requirement | Why::EmptyStream => FailureKind::Fails,
            Why::MissingKey(_) => FailureKind::Inputs,
            Why::NoEquation => FailureKind::Stuck,
            Why::Limit => FailureKind::OverLimit,
        };
        let (rule, premise) = at.rule.map(|rule| (rule, at.premise)).filter(|_| at.why != Why::Limit).unzip();
        Failure { kind, rule, premise, found: at.found, span: Some(at.span) }
    }
}

impl Display for Stuck {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        Failure::from(self.clone()).fmt(f)
    }
}
