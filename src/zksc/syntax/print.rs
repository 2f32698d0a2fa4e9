//! Core programs as text that parses back to them. A type is written wherever nothing else gives it.

use super::{
    Block, Data, Domain, Expr, Form, Given, Hat, Legend, Name, Nat, OpClass, Program, Stage, Type, Value,
};
use crate::derivation::notation::{Doc, Pen, inline, render, verbatim};
use pretty::DocAllocator;
use std::fmt;

pub(crate) const PAGE: usize = 100;

/// How tightly a context binds. The operators' precedences lie between the first two.
const ANY: u8 = 0;
const CAST: u8 = 10;
const PREFIX: u8 = 11;
const POSTFIX: u8 = 12;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Detail {
    Program,
    /// For today's compiler, which has no default types, casts one part of a type at a time, and indexes by `u64`.
    Explicit,
    /// For a step of a derivation, whose own type is beside it: no types on literals, and only so many
    /// levels of terms.
    Brief(usize),
}

/// What the place of a term says of its type.
#[derive(Clone, Copy, PartialEq)]
enum Hint {
    Whole,
    /// The default will do.
    Nothing,
    /// It would mislead: a literal that is cast to another data type takes that one.
    Wrong,
}

#[derive(Clone, Copy)]
pub(crate) struct Printer<'a, 'l> {
    pub pen: Pen<'a>,
    pub style: Detail,
    pub legend: &'l Legend,
}

pub(crate) fn domain<'a>(pen: Pen<'a>, d: Domain) -> Doc<'a> {
    pen.text("@") + pen.keyword(d.name())
}

fn qualifiers<'a>(pen: Pen<'a>, q: &Type) -> Doc<'a> {
    pen.text("$") + pen.keyword(q.stage.name()) + " " + domain(pen, q.domain)
}

impl<'a> Printer<'a, '_> {
    /// With no names for moduli.
    pub fn plain(pen: Pen<'a>, style: Detail) -> Self {
        Printer { pen, style, legend: Legend::NONE }
    }

    /// A literal, which has a type, stays as it was written. A value may be shown as a negative number.
    pub fn number(self, n: &Nat, q: Option<&Type>) -> Doc<'a> {
        match (self.legend.name_of_number(n), self.style) {
            (Some(name), _) => self.pen.name(name.as_str()),
            (None, Detail::Brief(_)) if q.is_none() => self.pen.text(self.legend.number(n, None)),
            (None, _) => self.pen.show(n),
        }
    }

    /// The type that is written beside a term that could have several, if one must be.
    fn annotation(self, e: &Expr, hint: Hint) -> Option<Type> {
        let is_explicit = self.style == Detail::Explicit;
        let is_default =
            |q: &Type| !q.data.fits_a_wire() && (q.stage, q.domain) == (Stage::Pre, Domain::Public);
        match &*e.form {
            _ if hint == Hint::Whole || matches!(self.style, Detail::Brief(_)) => None,
            Form::Nat(_, q) | Form::Bool(_, q) if hint == Hint::Nothing && is_default(q) && !is_explicit => {
                None
            }
            Form::Nat(_, q) | Form::Bool(_, q) | Form::Get(_, _, q) => Some(q.clone()),
            Form::List(q, es) if es.is_empty() || is_explicit => {
                Some(Data::list(q.clone()).pre(Domain::Public))
            }
            Form::Cast(_, q) if is_explicit => Some(q.clone()),
            Form::Unit if is_explicit && hint == Hint::Wrong => Some(Type::STATEMENT),
            Form::Assign(..) | Form::Assert(_) | Form::AssertZero(_) if is_explicit => Some(Type::STATEMENT),
            _ => None,
        }
    }

    pub fn ty(self, q: &Type) -> Doc<'a> {
        self.data(&q.data) + " " + qualifiers(self.pen, q)
    }

    fn data(self, t: &Data) -> Doc<'a> {
        let pen = self.pen;
        match t {
            Data::Unit => pen.text("()"),
            Data::Uint(n) if n.bound().is_none() && self.style == Detail::Explicit => pen.text("u64"),
            Data::Bool(n) if n.bound().is_none() && self.style == Detail::Explicit => pen.text("b64"),
            Data::Uint(n) | Data::Bool(n) => {
                let modulus =
                    |n: &Nat| self.legend.name(n).map_or_else(|| pen.show(n), |name| pen.name(name.as_str()));
                pen.keyword(if let Data::Uint(_) = t { "uint" } else { "bool" })
                    + n.bound().map(|n| modulus(n).brackets())
            }
            Data::List(q) => pen.keyword("list") + self.ty(q).brackets(),
            Data::Record(fields) => {
                let field = |(f, q): &(Name, Type)| pen.name(f.as_str()) + " : " + self.ty(q);
                pen.commas(fields.iter().map(field)).nest(2).enclose("{ ", " }")
            }
        }
    }

    /// Casts, one after another.
    fn casts(self, e: &Expr, steps: impl IntoIterator<Item = Doc<'a>>) -> Doc<'a> {
        steps.into_iter().fold(self.expr(e, POSTFIX, Hint::Wrong), |e, to| (e + " as " + to).parens())
    }

    pub fn term(self, e: &Expr) -> Doc<'a> {
        self.expr(e, ANY, Hint::Nothing)
    }

    /// With no braces around a block.
    pub fn bare(self, e: &Expr) -> Doc<'a> {
        if let Form::Block(block) = &*e.form { self.statements(block, Hint::Nothing) } else { self.term(e) }
    }

    fn expr(self, e: &Expr, context: u8, hint: Hint) -> Doc<'a> {
        let pen = self.pen;
        let this = match self.style {
            Detail::Brief(0) if !e.children().is_empty() => return pen.text("…"),
            Detail::Brief(levels) => Printer { style: Detail::Brief(levels.saturating_sub(1)), ..self },
            Detail::Program | Detail::Explicit => self,
        };
        let (doc, binds) = this.form(e, if hint == Hint::Whole { hint } else { Hint::Nothing });
        match self.annotation(e, hint) {
            Some(q) if binds < CAST => (doc.parens() + " : " + self.ty(&q)).parens(),
            Some(q) => (doc + " : " + self.ty(&q)).parens(),
            None if binds < context => doc.parens(),
            None => doc,
        }
    }

    /// The term, and how tightly it binds.
    fn form(self, e: &Expr, hint: Hint) -> (Doc<'a>, u8) {
        let pen = self.pen;
        let known = |e: &Expr| self.expr(e, ANY, Hint::Whole);
        let builtin = |name: &'a str, arguments: Vec<Doc<'a>>| pen.keyword(name) + pen.arguments(arguments);
        let quoted = |text: &str| {
            pen.name(format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n")))
        };
        let cast =
            |e: &Expr, hint: Hint, to: Doc<'a>| self.expr(e, CAST, hint) + " " + pen.keyword("as") + " " + to;
        let atom = match &*e.form {
            Form::Binary(op, _, e1, e2) => {
                let Some(binds) = op.precedence() else {
                    return (builtin(op.name(), vec![self.term(e1), known(e2)]), POSTFIX);
                };
                // Readers and compilers differ on how the boolean operators and comparisons group.
                let is_arithmetic = matches!(op.class(), OpClass::Arithmetic | OpClass::Division);
                let (left, right) = match is_arithmetic {
                    true => (binds, binds + 1),
                    // Today's compiler gives `!=` no precedence.
                    false if self.style == Detail::Explicit => (POSTFIX, POSTFIX),
                    false => (5, 5),
                };
                let rest = pen.line() + op.name() + " " + self.expr(e2, right, Hint::Whole);
                return (self.expr(e1, left, hint) + rest.nest(4).group(), binds);
            }
            Form::Assign(l, e) => return (self.term(l) + " = " + known(e), ANY),
            Form::Cast(e, q) if self.style == Detail::Explicit => {
                self.casts(e, [pen.text(format!("${}", q.stage)), domain(pen, q.domain)])
            }
            Form::Convert(e, from, to) if self.style == Detail::Explicit => {
                let number = if let (Data::Bool(n), Data::Uint(_)) = (from, to) {
                    Some(Data::Uint(n.clone()))
                } else {
                    None
                };
                self.casts(e, number.iter().filter(|number| *number != to).chain([to]).map(|t| self.data(t)))
            }
            Form::Cast(e, q) if matches!(self.style, Detail::Brief(_)) => {
                return (cast(e, Hint::Nothing, qualifiers(pen, q)), CAST);
            }
            Form::Cast(e, q) => return (cast(e, Hint::Nothing, self.ty(q)), CAST),
            Form::Convert(e, _, t) => return (cast(e, Hint::Wrong, self.data(t)), CAST),
            Form::Not(_, e) => return (pen.text("!") + self.expr(e, POSTFIX, hint), PREFIX),
            Form::If(e1, e2, e3) => {
                let head = pen.keyword("if") + " " + self.term(e1).parens() + " " + self.braces(e2, hint);
                return (head + " " + pen.keyword("else") + " " + self.braces(e3, Hint::Whole), ANY);
            }
            Form::For(x, e1, e2, e3) => {
                let range = self.expr(e1, 1, Hint::Nothing) + " .. " + self.expr(e2, 1, Hint::Whole);
                let head = pen.keyword("for") + " " + pen.name(x.as_str()) + " " + pen.keyword("in") + " ";
                return (head + range + " " + self.braces(e3, hint), ANY);
            }
            Form::Wire(_, _, e) => return (pen.keyword("wire") + " " + self.braces(e, hint), ANY),
            Form::Block(_) => return (self.braces(e, hint), ANY),
            Form::Unit if self.style == Detail::Explicit => return (pen.text("{}"), ANY),
            Form::Unit => pen.text("{}"),
            Form::Nat(n, q) => self.number(n, Some(q)),
            Form::Bool(b, _) => pen.keyword(if *b { "true" } else { "false" }),
            Form::Var(x) => pen.name(x.as_str()),
            Form::Assert(e) => builtin("assert", vec![self.term(e)]),
            Form::AssertZero(e) => builtin("assert_zero", vec![self.term(e)]),
            Form::Require(e, why) => builtin("require", vec![self.term(e), quoted(why)]),
            Form::Get(d, k, _) => {
                builtin(["get_public", "get_instance", "get_witness"][*d as usize], vec![quoted(k)])
            }
            Form::Index(l, e) => self.expr(l, POSTFIX, Hint::Nothing) + known(e).brackets(),
            Form::List(_, es) => {
                let hints = std::iter::once(hint).chain(std::iter::repeat(Hint::Whole));
                pen.commas(es.iter().zip(hints).map(|(e, hint)| self.expr(e, ANY, hint))).nest(2).brackets()
            }
            Form::Length(e) => builtin("length", vec![self.term(e)]),
            Form::Append(e1, e2) => builtin("append", vec![self.term(e1), known(e2)]),
            Form::Record(fields) => {
                let field = |(f, e): &(Name, Expr)| pen.name(f.as_str()) + " = " + self.expr(e, ANY, hint);
                // Only a comma tells it from a block.
                pen.commas(fields.iter().map(field))
                    .nest(2)
                    .enclose("{ ", if fields.len() < 2 { ", }" } else { " }" })
            }
            Form::Field(e, f, _) => self.expr(e, POSTFIX, Hint::Nothing) + "." + pen.name(f.as_str()),
            Form::Call(f, es) => pen.name(f.as_str()) + pen.arguments(es.iter().map(known)),
        };
        (atom, POSTFIX)
    }

    fn braces(self, e: &Expr, hint: Hint) -> Doc<'a> {
        let pen = self.pen;
        let inside = match &*e.form {
            Form::Unit if self.annotation(e, hint).is_none() => return pen.text("{}"),
            Form::Block(block) => self.statements(block, hint),
            _ => self.expr(e, ANY, hint),
        };
        (pen.text("{") + (pen.line() + inside).nest(2) + pen.line() + "}").group()
    }

    fn statements(self, Block { statements, last }: &Block, hint: Hint) -> Doc<'a> {
        let (pen, whole) = (self.pen, !matches!(self.style, Detail::Brief(_)));
        let shown = if whole { statements.len() } else { 1 };
        let mut lines = Vec::new();
        for statement in statements.iter().take(shown) {
            let Some(binder) = statement.binder else {
                lines.push(self.term(&statement.e) + ";");
                continue;
            };
            let written = self.annotation(&statement.e, Hint::Nothing);
            let hint = if written.is_some() { Hint::Whole } else { Hint::Nothing };
            let head = pen.keyword("let") + " " + self.binder(binder.name, binder.mutable, written.as_ref());
            lines.push(head + " = " + self.expr(&statement.e, ANY, hint) + ";");
        }
        match &*last.form {
            _ if shown < statements.len() => lines.push(pen.text("…")),
            Form::Unit if whole && self.annotation(last, hint).is_none() => {}
            _ => lines.push(self.expr(last, ANY, hint)),
        }
        if whole { pen.lines(lines) } else { pen.0.intersperse(lines, pen.line()) }
    }

    fn binder(self, x: Name, mutable: bool, q: Option<&Type>) -> Doc<'a> {
        let pen = self.pen;
        let head = pen.nil() + mutable.then(|| pen.keyword("mut") + " ") + pen.name(x.as_str());
        head + q.map(|q| pen.text(" : ") + self.ty(q))
    }

    /// `fn f(x : q) -> q clause { e }`
    pub fn function(
        self,
        f: Name,
        parameters: &[(Name, Type)],
        result: Option<&Type>,
        clause: &str,
        body: &Expr,
    ) -> Doc<'a> {
        let pen = self.pen;
        let parameters = pen.arguments(parameters.iter().map(|(x, q)| self.binder(*x, false, Some(q))));
        let head = pen.keyword("fn")
            + " "
            + pen.name(f.as_str())
            + parameters
            + result.map(|q| pen.text(" -> ") + self.ty(q));
        head + clause.to_owned()
            + " "
            + self.braces(body, if result.is_some() { Hint::Whole } else { Hint::Nothing })
    }

    fn given(self, Given { binder, ty, value }: &Given) -> Doc<'a> {
        let head = self.pen.text("given ") + self.binder(binder.name, binder.mutable, Some(ty));
        head + " = " + self.value(value) + ";"
    }

    fn value(self, v: &Value) -> Doc<'a> {
        match &v.0 {
            Hat::List(elements) => self.pen.commas(elements.iter().map(|v| self.value(v))).nest(2).brackets(),
            scalar => self.pen.show(scalar),
        }
    }
}

impl fmt::Display for Program {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&render(PAGE, verbatim, |pen| {
            let printer = Printer::plain(pen, Detail::Program);
            let functions = self.functions.iter().map(|(name, function)| {
                printer.function(*name, &function.parameters, Some(&function.result), "", &function.body)
            });
            let main = printer.function(Name::new("main"), &[], None, "", &self.main);
            pen.lines(functions.chain(self.givens.iter().map(|x| printer.given(x))).chain([main]))
        }))
    }
}

impl Program {
    /// It parses back too. The moduli have their names, and `main` comes before the user's functions and then the library's.
    pub(crate) fn listing(&self, legend: &Legend) -> String {
        render(PAGE, verbatim, |pen| {
            let printer = Printer { pen, style: Detail::Program, legend };
            let moduli = legend.moduli.iter().map(|(name, n)| pen.text(format!("type {name} : Nat = {n};")));
            let main = printer.function(Name::new("main"), &[], None, "", &self.main);
            let functions = |of_library: bool| {
                let chosen = self
                    .functions
                    .iter()
                    .filter(move |(name, _)| legend.library.contains(name) == of_library);
                chosen.map(move |(name, f)| {
                    printer.function(*name, &f.parameters, Some(&f.result), "", &f.body)
                })
            };
            let heading = functions(true).next().map(|_| pen.text("// From the library:"));
            let own = moduli
                .chain(self.givens.iter().map(|x| printer.given(x)))
                .chain([main])
                .chain(functions(false));
            pen.lines(own.chain(heading).chain(functions(true)))
        })
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(&inline(|pen| Printer::plain(pen, Detail::Program).ty(self)))
    }
}

impl fmt::Display for Data {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(&inline(|pen| Printer::plain(pen, Detail::Program).data(self)))
    }
}

impl fmt::Display for Expr {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let style = f.precision().map_or(Detail::Program, Detail::Brief);
        f.write_str(&inline(|pen| Printer::plain(pen, style).term(self)))
    }
}
