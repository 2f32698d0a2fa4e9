//! Traversals of source terms, and the one that serves target terms too.

use super::source::{self, Expr, ExprForm, Loop, Program, Stmt, StmtForm};
use super::{Base, Const, Env, Label, Name, Operator, Type, target};

/// The children of a term. One text serves shared and mutable borrows.
macro_rules! children {
    ($operands:ident, $exprs:ident, $blocks:ident $(, $mut:tt)?) => {
        impl Expr {
            /// The expressions directly inside it, from left to right.
            pub fn $operands(&$($mut)? self) -> impl Iterator<Item = &$($mut)? Expr> {
                let operands: [Option<&$($mut)? Expr>; 3] = match &$($mut)? self.form {
                    ExprForm::Const(_) | ExprForm::Var(_) | ExprForm::Input(..) => [None, None, None],
                    ExprForm::Read(_, e) => [Some(e), None, None],
                    ExprForm::Binary(_, e1, e2) | ExprForm::Table(_, e1, e2) => [Some(e1), Some(e2), None],
                    ExprForm::Cond(e, e1, e2) => [Some(e), Some(e1), Some(e2)],
                };
                operands.into_iter().flatten()
            }
        }

        impl Stmt {
            /// Its own expressions, without those of its blocks.
            pub fn $exprs(&$($mut)? self) -> impl Iterator<Item = &$($mut)? Expr> {
                let exprs = match &$($mut)? self.form {
                    StmtForm::Decl(..) | StmtForm::For(_) => [None, None],
                    StmtForm::Assign(_, e) | StmtForm::If(e, ..) | StmtForm::Out(e) => [Some(e), None],
                    StmtForm::Write(_, e1, e2) => [Some(e1), Some(e2)],
                };
                exprs.into_iter().flatten()
            }

            /// The blocks directly inside it.
            pub fn $blocks(&$($mut)? self) -> impl Iterator<Item = &$($mut)? Vec<Stmt>> {
                let blocks = match &$($mut)? self.form {
                    StmtForm::For(Loop { body, .. }) => [Some(body), None],
                    StmtForm::If(_, s1, s2) => [Some(s1), Some(s2)],
                    StmtForm::Decl(..) | StmtForm::Assign(..) | StmtForm::Write(..) | StmtForm::Out(_) => {
                        [None, None]
                    }
                };
                blocks.into_iter().flatten()
            }
        }
    };
}
children!(operands, exprs, blocks);
children!(operands_mut, exprs_mut, blocks_mut, mut);

impl Expr {
    /// The first `input` in this expression.
    pub(crate) fn find_input(&self) -> Option<&Expr> {
        match self.form {
            ExprForm::Input(..) => Some(self),
            _ => self.operands().find_map(Expr::find_input),
        }
    }

    /// The operator and its operands, whether it is one of the figures or of the table.
    pub(crate) fn operation(&self) -> Option<(Operator, &Expr, &Expr)> {
        match &self.form {
            ExprForm::Binary(op, e1, e2) => Some(((*op).into(), e1, e2)),
            ExprForm::Table(op, e1, e2) => Some((*op, e1, e2)),
            _ => None,
        }
    }

    pub(crate) fn mentions(&self, x: Name) -> bool {
        matches!(self.form, ExprForm::Var(y) | ExprForm::Read(y, _) if y == x)
            || self.operands().any(|e| e.mentions(x))
    }

    /// Visits this expression, then those inside it.
    pub fn visit<'e>(&'e self, f: &mut impl FnMut(&'e Expr)) {
        f(self);
        // Spelled out, since every compilation comes this way.
        match &self.form {
            ExprForm::Const(_) | ExprForm::Var(_) | ExprForm::Input(..) => {}
            ExprForm::Read(_, e) => e.visit(f),
            ExprForm::Binary(_, e1, e2) | ExprForm::Table(_, e1, e2) => {
                e1.visit(f);
                e2.visit(f);
            }
            ExprForm::Cond(e, e1, e2) => {
                e.visit(f);
                e1.visit(f);
                e2.visit(f);
            }
        }
    }

    pub(crate) fn visit_mut(&mut self, f: &mut impl FnMut(&mut Expr)) {
        f(self);
        self.operands_mut().for_each(|e| e.visit_mut(f));
    }

    /// Changes this expression and all inside it, those first.
    pub fn rewrite(&mut self, change: &mut impl FnMut(&mut Expr)) {
        self.operands_mut().for_each(|e| e.rewrite(change));
        change(self);
    }

    pub(crate) fn size(&self) -> usize {
        1 + self.operands().map(Expr::size).sum::<usize>()
    }
}

/// Visits each statement, then those inside it.
pub(crate) fn visit_stmts<'s>(block: &'s [Stmt], f: &mut impl FnMut(&'s Stmt)) {
    for s in block {
        f(s);
        for inner in s.blocks() {
            visit_stmts(inner, f);
        }
    }
}

pub(crate) fn visit_stmts_mut(block: &mut [Stmt], f: &mut impl FnMut(&mut Stmt)) {
    for s in block {
        f(s);
        s.blocks_mut().for_each(|inner| visit_stmts_mut(inner, f));
    }
}

pub(crate) fn visit_exprs<'s>(block: &'s [Stmt], f: &mut impl FnMut(&'s Expr)) {
    visit_stmts(block, &mut |s| s.exprs().for_each(|e| e.visit(f)));
}

pub(crate) fn visit_exprs_mut(block: &mut [Stmt], f: &mut impl FnMut(&mut Expr)) {
    visit_stmts_mut(block, &mut |s| s.exprs_mut().for_each(|e| e.visit_mut(f)));
}

/// The number of statements and expressions.
pub(crate) fn size(block: &[Stmt]) -> usize {
    let mut size = 0;
    visit_stmts(block, &mut |s| size += 1 + s.exprs().map(Expr::size).sum::<usize>());
    size
}

/// Visits each statement, then those inside it, with the `Γ` that the declarations before it give.
/// A variable without a label counts as public.
pub(crate) fn visit_in_scope(
    mut gamma: Env<Type>,
    block: &mut [Stmt],
    f: &mut impl FnMut(&Env<Type>, &mut Stmt),
) {
    for s in block {
        f(&gamma, s);
        match &mut s.form {
            StmtForm::Decl(shape, x, label) => gamma.bind(*x, shape.at(label.unwrap_or(Label::Public))),
            StmtForm::For(l) => {
                let mut inner = gamma.clone();
                inner.bind(l.counter, Base::Uint.at(Label::Public));
                visit_in_scope(inner, &mut l.body, f);
            }
            StmtForm::If(_, s1, s2) => {
                [s1, s2].into_iter().for_each(|si| visit_in_scope(gamma.clone(), si, f))
            }
            StmtForm::Assign(..) | StmtForm::Write(..) | StmtForm::Out(_) => {}
        }
    }
}

/// Every name that a program declares or uses.
pub(crate) fn names(program: &Program) -> Vec<Name> {
    let mut names: Vec<Name> = program.givens.iter().map(|x| x.name).collect();
    visit_stmts(&program.body, &mut |s| {
        names.extend(match &s.form {
            StmtForm::Decl(_, x, _) | StmtForm::For(Loop { counter: x, .. }) => Some(*x),
            _ => s.written(),
        })
    });
    visit_exprs(&program.body, &mut |e| {
        if let ExprForm::Var(x) | ExprForm::Read(x, _) = e.form {
            names.push(x);
        }
    });
    names
}

/// A constant or a name in a term.
pub(crate) enum Leaf {
    /// A literal, or the larger bound of a loop.
    Const(Const),
    /// Also an array that is written to, since its other elements stay.
    Read(Name),
    /// Declared, or assigned to as a whole.
    Bound(Name),
}

/// An expression or a command, of the source or of the target.
pub(crate) trait Term {
    fn leaves(&self, f: &mut impl FnMut(Leaf));
}

macro_rules! terms {
    ($($syntax:ident),*) => {$(
        impl Term for $syntax::Expr {
            fn leaves(&self, f: &mut impl FnMut(Leaf)) {
                self.visit(&mut |e| match e.form {
                    $syntax::ExprForm::Const(c) => f(Leaf::Const(c)),
                    $syntax::ExprForm::Var(x) | $syntax::ExprForm::Read(x, _) => f(Leaf::Read(x)),
                    _ => {}
                });
            }
        }

        impl Term for [$syntax::Stmt] {
            fn leaves(&self, f: &mut impl FnMut(Leaf)) {
                use $syntax::StmtForm::*;
                for s in self {
                    match &s.form {
                        Decl(_, x, _) | Assign(x, _) => f(Leaf::Bound(*x)),
                        For(l) => {
                            f(Leaf::Bound(l.counter));
                            f(Leaf::Const(Const::Uint(l.first.max(l.last))));
                        }
                        Write(x, ..) => f(Leaf::Read(*x)),
                        If(..) | Out(_) => {}
                    }
                    s.exprs().for_each(|e| e.leaves(f));
                    s.blocks().for_each(|inner| inner.leaves(f));
                }
            }
        }
    )*};
}
terms!(source, target);
