//! Core programs as the public compiler wants them written. Our front end reads that text too.

use crate::derivation::notation::{render, verbatim};
use crate::refusal::Span;
use crate::zksc::syntax::print::{Detail, PAGE, Printer};
use crate::zksc::syntax::{
    Block, Data, Domain, Expr, Form, Functions, Modulus, Name, Program, Statement, Type,
};
use std::collections::BTreeSet;
use std::sync::Arc;

/// The public input that says which program of a batch runs.
pub(super) const SELECTOR: &str = "refsem_case";

/// What a core program uses that the compiler lacks.
pub(super) fn beyond_subset(program: &Program) -> Option<&'static str> {
    let lacking = |e: &Expr| match *e.form {
        Form::Append(..) => Some("`append`"),
        Form::Require(..) => Some("`require`"),
        Form::Record(_) | Form::Field(..) => Some("records without a name"),
        _ => None,
    };
    program.subterms().find_map(lacking).or((!program.givens.is_empty()).then_some("`given`"))
}

fn moduli(program: &Program) -> BTreeSet<Modulus> {
    fn innermost(q: &Type) -> Option<&Modulus> {
        q.data.modulus().or_else(|| innermost(q.data.parts().next()?))
    }
    let written = program.subterms().filter_map(|e| match &*e.form {
        Form::Nat(_, q) | Form::Bool(_, q) | Form::Get(_, _, q) | Form::Cast(_, q) | Form::List(q, _) => {
            innermost(q)
        }
        Form::Convert(_, _, t) => t.modulus(),
        _ => None,
    });
    let signatures =
        program.functions.values().flat_map(|f| f.parameters.iter().map(|(_, q)| q).chain([&f.result]));
    written.chain(signatures.filter_map(innermost)).filter(|n| n.bound().is_some()).cloned().collect()
}

/// Each function must name its fields and conversions.
fn predicates(moduli: &BTreeSet<Modulus>) -> String {
    let pairs = moduli
        .iter()
        .flat_map(|n| moduli.iter().filter(move |m| n != *m).map(move |m| format!("Convertible[{n}, {m}]")));
    let all: Vec<String> = moduli.iter().map(|n| format!("Field[{n}]")).chain(pairs).collect();
    if all.is_empty() { String::new() } else { format!(" where {}", all.join(", ")) }
}

/// `e;`. The compiler wants a statement to be a `() @public`, and so each branch and body that ends one.
fn dropped(e: &Expr, functions: &Functions) -> Statement {
    let ended = |e: &Expr| match *e.form {
        Form::Unit => e.clone(),
        _ => Expr::block(vec![dropped(e, functions)], Form::Unit.into(), e.span),
    };
    let unused = |e: Expr| Statement::binding(Name::new("unused"), false, e);
    Statement::plain(match &*e.form {
        Form::Unit | Form::Assign(..) | Form::Assert(_) | Form::AssertZero(_) => e.clone(),
        Form::Call(f, _) if functions.get(f).is_some_and(|f| f.result.data == Data::Unit) => {
            // A definition in this domain is allowed under any guard.
            return unused(Form::Cast(e.clone(), Data::Unit.pre(Domain::Prover)).into());
        }
        Form::Cast(inner, q) if q.data == Data::Unit => return dropped(inner, functions),
        Form::If(e1, e2, e3) => Form::If(e1.clone(), ended(e2), ended(e3)).into(),
        Form::For(x, e1, e2, e3) => Form::For(*x, e1.clone(), e2.clone(), ended(e3)).into(),
        Form::Block(Block { statements, last }) => Expr::block(statements.clone(), ended(last), e.span),
        _ => return unused(e.clone()),
    })
}

/// With `prefix` before the name of each function and each key. `main` drops its value.
fn functions(original: &Program, prefix: &str) -> String {
    let (mut program, clause) = (original.clone(), predicates(&moduli(original)));
    program.main = Expr::block(vec![Statement::plain(program.main)], Form::Unit.into(), Span::default());
    let mut drop_values = |e: &mut Expr| {
        if let Form::Block(block) = Arc::make_mut(&mut e.form) {
            for statement in block.statements.iter_mut().filter(|statement| statement.binder.is_none()) {
                *statement = dropped(&statement.e, &original.functions);
            }
        }
    };
    let renamed = |f: &str| Name::new(&format!("{prefix}{f}"));
    let mut rename = |e: &mut Expr| match Arc::make_mut(&mut e.form) {
        Form::Call(f, _) => *f = renamed(f.as_str()),
        Form::Get(_, k, _) => k.insert_str(0, prefix),
        _ => {}
    };
    for body in program.bodies_mut() {
        body.rewrite(&mut drop_values);
        body.rewrite(&mut rename);
    }
    render(PAGE, verbatim, |pen| {
        let printer = Printer::plain(pen, Detail::Explicit);
        let own = program.functions.iter().map(|(name, f)| {
            printer.function(renamed(name.as_str()), &f.parameters, Some(&f.result), &clause, &f.body)
        });
        pen.lines(own.chain([
            printer.function(renamed("main"), &[], Some(&Type::STATEMENT), &clause, &program.main),
            pen.nil(),
        ]))
    })
}

pub(crate) fn respelled(program: &Program) -> String {
    format!("use Std::*;\n{}", functions(program, ""))
}

/// Of the names and the keys of a batch's member.
pub(super) fn prefix(at: usize) -> String {
    format!("case{at}_")
}

/// Several programs as one.
pub(super) fn batch(programs: &[&Program]) -> String {
    let (mut text, mut calls) = ("use Std::*;\n".to_owned(), String::new());
    for (at, program) in programs.iter().enumerate() {
        text += &functions(program, &prefix(at));
        calls += &format!("  if (chosen == {at}) {{ {}main(); }};\n", prefix(at));
    }
    let clause = predicates(&programs.iter().flat_map(|program| moduli(program)).collect());
    format!(
        "{text}fn main(){clause} {{\n  let chosen : u64 $pre @public = get_public(\"{SELECTOR}\");\n{calls}}}\n"
    )
}
