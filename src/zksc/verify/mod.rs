//! Checks a derivation: each step against its rule, from its conclusion and its premises' alone.
//!
//! Nothing here calls a judgment, and the arithmetic is its own. One checker serves the three semantics,
//! where the judgments are three, so that a slip in one of those is not made again here.

mod circuit;
mod semantics;
mod typing;
mod values;

use super::judgments::{Goal, Rule, Rules, Zksc};
use super::syntax::{Expr, Form, Functions, Inputs, Op, OpClass};
use crate::derivation::check::{self, Checked, Invalid, Valid, first_invalid, other_form, wrong_conclusion};
use crate::derivation::{RuleName, Tree};
use serde::{Deserialize, Serialize};
use std::sync::LazyLock;

/// What the steps are checked under.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Context {
    pub rules: Rules,
    pub functions: Functions,
    #[serde(rename = "inputs")]
    pub phi: Inputs,
    /// It changes only how the steps are shown.
    #[serde(skip)]
    pub legend: crate::zksc::syntax::Legend,
}

type Check<'t> = check::Check<'t, Zksc, &'t Context>;

pub(crate) fn verify(tree: &Tree<Zksc>, context: &Context) -> Result<Valid, Invalid> {
    first_invalid(tree, |step| Check::new(context, step).check())?;
    // Only T_PROGRAM shows that the functions have the types that their calls take for granted.
    let is_whole = tree.root().rule() == Rule::T_PROGRAM;
    let assumed =
        if is_whole { 0 } else { tree.nodes.iter().filter(|node| node.rule == Rule::T_CALL).count() };
    Ok(Valid { steps: tree.nodes.len(), assumed })
}

/// The rules for a term: of typing, the local semantics, the circuit semantics and compilation.
fn rules_for(e: &Expr) -> Option<[Rule; 4]> {
    use Rule::*;
    Some(match &*e.form {
        Form::Unit => [T_UNIT, L_UNIT, K_UNIT, G_UNIT],
        Form::Nat(..) => [T_NAT, L_NAT, K_NAT, G_NAT],
        Form::Bool(..) => [T_BOOL, L_BOOL, K_BOOL, G_BOOL],
        Form::Var(_) => [T_VAR, L_VAR, K_VAR, G_VAR],
        Form::Binary(Op::Add, ..) => [T_ADD, L_ADD, K_ADD, G_ADD],
        Form::Binary(op, ..) => match op.class() {
            OpClass::Arithmetic => [T_ARITH, L_OP, K_OP, G_OP],
            OpClass::Division => [T_DIV, L_OP, K_OP, G_OP],
            OpClass::Comparison => [T_COMPARE, L_OP, K_OP, G_OP],
            OpClass::Logic => [T_LOGIC, L_OP, K_OP, G_OP],
        },
        Form::Assert(_) => [T_ASSERT, L_ASSERT, K_ASSERT, G_ASSERT],
        Form::Get(..) => [T_GET, L_GET, K_GET, G_GET],
        Form::If(..) => [T_IF, L_IF, K_IF, G_IF],
        Form::For(..) => [T_FOR, L_FOR, K_FOR, G_FOR],
        Form::Wire(..) => [T_WIRE, L_WIRE, K_WIRE, G_WIRE],
        Form::Cast(..) => [T_CAST, L_CAST, K_CAST, G_CAST],
        Form::Assign(..) => [T_ASSIGN, L_ASSIGN, K_ASSIGN, G_ASSIGN],
        Form::Index(..) => [T_INDEX, L_INDEX, K_INDEX, G_INDEX],
        Form::Block(block) if block.statements.first()?.binder.is_some() => [T_LET, L_LET, K_LET, G_LET],
        Form::Block(_) => [T_SEQ, L_SEQ, K_SEQ, G_SEQ],
        Form::Not(..) => [T_NOT, L_NOT, K_NOT, G_NOT],
        Form::AssertZero(_) => [T_ZERO, L_ZERO, K_ZERO, G_ZERO],
        Form::Require(..) => [T_REQUIRE, L_REQUIRE, K_REQUIRE, G_REQUIRE],
        Form::Convert(..) => [T_CONVERT, L_CONVERT, K_CONVERT, G_CONVERT],
        Form::List(..) => [T_LIST, L_LIST, K_LIST, G_LIST],
        Form::Length(_) => [T_LENGTH, L_LENGTH, K_LENGTH, G_LENGTH],
        Form::Append(..) => [T_APPEND, L_APPEND, K_APPEND, G_APPEND],
        Form::Record(_) => [T_RECORD, L_RECORD, K_RECORD, G_RECORD],
        Form::Field(..) => [T_FIELD, L_FIELD, K_FIELD, G_FIELD],
        Form::Call(..) => [T_CALL, L_CALL, K_CALL, G_CALL],
    })
}

impl Check<'_> {
    fn check(mut self) -> Checked<()> {
        self.answer()?;
        let goal = &self.step.node().goal;
        let rule = match goal {
            Goal::FunctionTyping { .. } => Some(Rule::T_FN),
            Goal::ProgramTyping { .. } => Some(Rule::T_PROGRAM),
            Goal::Typing { term, .. } => rules_for(term).map(|[typing, ..]| typing),
            Goal::Local { term, .. } => rules_for(term).map(|[_, local, ..]| local),
            Goal::Circuit { term, .. } => rules_for(term).map(|[.., circuit, _]| circuit),
            Goal::Compilation { term, .. } => rules_for(term).map(|[.., compilation]| compilation),
        };
        if rule != Some(self.rule()) {
            return other_form();
        }
        let expected = match goal {
            Goal::Typing { env, term } => self.typing(env, term),
            Goal::FunctionTyping { name } => self.function_typing(*name),
            Goal::ProgramTyping { env, term } => self.program_typing(env, term),
            Goal::Local { domain, env, term } => self.local(*domain, env, term),
            Goal::Circuit { env, term } => self.circuit(env, term),
            Goal::Compilation { env, counts, term } => self.compilation(env, counts, term),
        }?;
        self.conclude(&expected)
    }

    /// The premise of this step's rule in spec/ that is about the term with this metavariable.
    fn about(&self, metavariable: &str) -> Checked<&'static str> {
        static PREMISES: LazyLock<Vec<Vec<&str>>> =
            LazyLock::new(|| Rule::rulebook().iter().map(|rule| rule.premises()).collect());
        let is_about = |premise: &&str| {
            [("⊢ ", " "), ("⟦", "⟧")].iter().any(|(open, close)| {
                premise
                    .split(open)
                    .skip(1)
                    .any(|rest| rest.strip_prefix(metavariable).is_some_and(|rest| rest.starts_with(close)))
            })
        };
        let premise =
            PREMISES.get(self.rule().index()).and_then(|premises| premises.iter().copied().find(is_about));
        premise.ok_or_else(|| wrong_conclusion(format!("the rule has no premise about {metavariable}")))
    }
}
