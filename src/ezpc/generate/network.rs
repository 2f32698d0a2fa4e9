//! Programs that are nothing but a choice of sharings: secret variables that are copied into each other,
//! and that read inputs of a fixed sharing, each some number of times. Their best choice is found by
//! trying all, without the typing rules or a cut.

use crate::ezpc::syntax::source::{Choice, Expr, ExprForm, Loop, Program, Stmt, StmtForm};
use crate::ezpc::syntax::{Base, Label, Name, Party};
use crate::harness::Oracle;

const VARIABLES: [&str; 7] = ["a", "b", "c", "d", "e", "f", "g"];
const COPIES: usize = 8;

/// The program, and the fewest conversions that any derivation of it has.
pub(crate) fn network(oracle: &mut impl Oracle) -> (Program, u64) {
    let names = VARIABLES.map(Name::new);
    // Inputs outweigh copies, so that a cut has to send flow back along an edge.
    let inputs = names.map(|_| (oracle.either(), 1 + oracle.below(8) as u64));
    let copies = [(); COPIES]
        .map(|()| (oracle.below(names.len()), oracle.below(names.len()), 1 + oracle.below(3) as u64));

    let repeated = |times: u64, x: Name, e: Expr| {
        StmtForm::For(Loop {
            counter: Name::new("i"),
            first: 1,
            last: times,
            body: vec![StmtForm::Assign(x, e).into()],
        })
    };
    let input = |is_arithmetic: bool| Expr {
        choice: Choice {
            label: Some(if is_arithmetic { Label::A } else { Label::B }),
            coercions: Vec::new(),
        },
        ..ExprForm::Input(Party::One, Base::Uint).into()
    };
    let body = (names.iter().map(|&x| StmtForm::Decl(Base::Uint.scalar(), x, None)))
        .chain(
            names
                .iter()
                .zip(inputs)
                .map(|(&x, (is_arithmetic, times))| repeated(times, x, input(is_arithmetic))),
        )
        .chain(copies.map(|(to, from, times)| repeated(times, names[to], ExprForm::Var(names[from]).into())));

    let conversions = |arithmetic: u32| {
        let has = |x: usize| arithmetic >> x & 1 == 1;
        let of_inputs = inputs
            .iter()
            .enumerate()
            .map(|(x, &(is_arithmetic, times))| u64::from(has(x) != is_arithmetic) * times);
        of_inputs.chain(copies.iter().map(|&(to, from, times)| u64::from(has(to) != has(from)) * times)).sum()
    };
    let fewest = (0..1 << names.len()).map(conversions).min().unwrap_or(0);
    (Program { givens: Vec::new(), body: body.map(Stmt::from).collect() }, fewest)
}
