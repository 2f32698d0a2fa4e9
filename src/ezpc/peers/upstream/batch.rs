//! Many programs as one. Each one's top-level names get a prefix, and its `main` becomes a branch of one
//! `main`, where `inline` and `unroll` still apply. A branch starts by reading and printing its number.

use super::{Backend, stream};
use crate::ezpc::front::ast::{Binder, Expr, ExprForm, Function, Global, Program, Stmt, StmtForm, integer};
use crate::ezpc::front::{Elaboration, WrittenCase};
use crate::ezpc::peers::Trial;
use crate::ezpc::syntax::{Base, Label, Name, Operator, Party, Role};
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Clone, Copy)]
pub(super) struct Member<'t> {
    pub number: usize,
    pub trial: &'t Trial,
    pub written: &'t WrittenCase,
    pub elaboration: &'t Elaboration,
}

const STEM: &str = "refsemCase";

/// The member that the first generated name in a text belongs to, and the text after its number.
pub(super) fn member_named(text: &str) -> Option<(usize, &str)> {
    let (_, after) = text.split_once(STEM)?;
    let rest = after.trim_start_matches(|c: char| c.is_ascii_digit());
    Some((after[..after.len() - rest.len()].parse().ok()?, rest))
}

/// What follows the number in the names of the public marker and of the secret one.
pub(super) const PUBLIC_MARK: &str = "p";
pub(super) const SECRET_MARK: &str = "s";

fn read(role: Role, name: Name, base: Base, label: Label) -> Stmt {
    StmtForm::Input(role, Binder::scalar(name, base, label)).into()
}

pub(super) fn program(members: &[Member], backend: Backend) -> Program {
    let [first, last] = ["refsemFirst", "refsemLast"].map(Name::new);
    let (mut globals, mut main) =
        (Vec::new(), Vec::from([first, last].map(|x| read(Role::All, x, Base::Int32, Label::P))));
    for Member { number, written, elaboration, .. } in members {
        let mut own = elaboration.program.clone();
        let top_level: FxHashSet<Name> = own.globals.iter().map(Global::name).collect();
        let named = |rest: &str| Name::new(&format!("{STEM}{number}{rest}"));
        own.rename(|x| if top_level.contains(&x) { named(&format!("x{x}")) } else { x });
        let Some(Global::Function(own_main)) = own.globals.pop() else { continue };
        globals.extend(own.globals);

        let mark = |role, name, base, label| {
            [read(role, name, base, label), StmtForm::Output(Role::All, ExprForm::Var(name).into()).into()]
        };
        let mut body = Vec::from(mark(Role::All, named(PUBLIC_MARK), Base::Int32, Label::P));
        // Secret outputs are printed after all the public ones. A member that runs by itself gets no more gates.
        if backend == Backend::Aby {
            let [first, last] = [first, last].map(|x| ExprForm::Var(x).into());
            let marker =
                mark(Role::Server, named(SECRET_MARK), integer(false, written.case.width), Label::A).into();
            body.push(StmtForm::If(Expr::binary(Operator::Lt, first, last), marker, Vec::new()).into());
        }
        body.extend(own_main.body);
        for (op, bound) in [(Operator::Ge, last), (Operator::Le, first)] {
            let guard =
                Expr::binary(op, ExprForm::Var(bound).into(), Expr::number(Base::Int32, *number as i64));
            body = vec![StmtForm::If(guard, body, Vec::new()).into()];
        }
        main.extend(body);
    }
    globals.push(Global::Function(Function::main(main)));
    Program { globals, ring: None }
}

/// What a party gives to run these members, which are next to each other in the batch.
pub(super) fn input(members: &[Member], party: Option<Party>) -> String {
    let range =
        members.first().into_iter().chain(members.last()).map(|member| format!("{}\n", member.number));
    let secret_mark = if party == Some(Party::One) && members.len() > 1 { "0\n" } else { "" };
    range
        .chain(
            members
                .iter()
                .map(|member| format!("{}\n{secret_mark}{}", member.number, stream(member.written, party))),
        )
        .collect()
}

/// The first of the C++ compiler's errors in each member. A function's head and the start of a branch
/// name their member, so a line belongs to the last that was named.
pub(super) fn blame<'e>(cpp: &str, errors: &'e str) -> FxHashMap<usize, &'e str> {
    let owners: Vec<Option<usize>> = cpp
        .lines()
        .scan(None, |owner, line| {
            *owner = member_named(line).map(|(number, _)| number).or(*owner);
            Some(*owner)
        })
        .collect();
    let mut blamed = FxHashMap::default();
    for error in errors.lines().filter(|line| line.contains(": error: ")) {
        let line = error
            .split_once(super::installation::GENERATED)
            .and_then(|(_, place)| place.split(':').nth(1)?.parse::<usize>().ok());
        if let Some(&Some(number)) = line.and_then(|line| owners.get(line.checked_sub(1)?)) {
            blamed.entry(number).or_insert(error);
        }
    }
    blamed
}
