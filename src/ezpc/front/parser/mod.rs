//! The parser of `.ezpc`: globals and statements. spec/extensions.md has the grammar.

mod cursor;
mod expressions;

use super::ast::{Binder, Expr, ExprForm, For, Function, Global, Program, Qualifier, Stmt, StmtForm, Type};
use super::lexer::Token;
use crate::cursor::{Parsed, syntax};
use crate::ezpc::syntax::{Base, Label, Role};
use crate::refusal::{Cause, Refusal};
use cursor::Parser;

const MOST_DIMENSIONS: usize = 64;

/// Parses a program whose terms nest at most `nesting` deep.
pub(crate) fn parse(text: &str, nesting: usize) -> Parsed<Program> {
    parse_files([(text, 0)], nesting)
}

/// The texts, each with where it starts among the program's files, as one program.
pub(crate) fn parse_files<'t>(
    files: impl IntoIterator<Item = (&'t str, u32)>,
    nesting: usize,
) -> Parsed<Program> {
    let mut globals = Vec::new();
    for (text, start) in files {
        let mut parser = Parser::new(text, start, nesting, ())?;
        // A library may be empty.
        globals.extend((start == 0).then(|| parser.global()).transpose()?);
        while parser.token != Token::End {
            globals.push(parser.global()?);
        }
    }
    Ok(Program { globals, ring: None })
}

/// An expression by itself, which starts here among the program's files.
pub(crate) fn parse_expr(text: &str, start: u32, nesting: usize) -> Parsed<Expr> {
    let mut parser = Parser::new(text, start, nesting, ())?;
    let e = parser.expr()?;
    if parser.token == Token::End { Ok(e) } else { Err(parser.expected("an operator, or no more")) }
}

impl Parser<'_> {
    fn global(&mut self) -> Parsed<Global> {
        if self.at_type() {
            let start = self.span;
            let base = self.base()?;
            if self.at("_") || self.at("[") {
                return Err(syntax(
                    self.span,
                    "a top-level constant is a public scalar, and is written with no label",
                ));
            }
            let binder = Binder { span: start.to(self.span), ..Binder::scalar(self.name()?, base, Label::P) };
            self.expect("=")?;
            let value = self.expr()?;
            self.expect(";")?;
            return Ok(Global::Constant(binder, value));
        }
        let qualifier = self.qualifier(&[Qualifier::Inline, Qualifier::Partition, Qualifier::Extern]);
        if qualifier != Some(Qualifier::Extern) && !self.eat("def") {
            return Err(self.expected("`def`, `extern` or a constant"));
        }
        let result = if self.eat("void") { None } else { Some(self.declared_type()?.0) };
        let (span, name) = (self.span, self.name()?);
        let parameters = self.list(Self::binder)?;
        let body = match qualifier {
            Some(Qualifier::Extern) => self.expect(";").map(|()| Vec::new())?,
            _ => self.block()?,
        };
        Ok(Global::Function(Function { name, qualifier, result, parameters, body, span }))
    }

    fn qualifier(&mut self, allowed: &[Qualifier]) -> Option<Qualifier> {
        allowed.iter().copied().find(|qualifier| self.eat(qualifier.word()))
    }

    fn at_type(&self) -> bool {
        ["int32", "uint32", "int64", "uint64", "bool", "float", "const"].contains(&self.text())
    }

    fn base(&mut self) -> Parsed<Base> {
        let base = self.text().parse().ok().filter(|&base| base != Base::Uint);
        base.inspect(|_| self.advance()).ok_or_else(|| self.expected("a type"))
    }

    /// Unlabelled integers are `_al`, and booleans `_bl`.
    fn declared_type(&mut self) -> Parsed<(Type, Vec<Expr>)> {
        let (start, constant) = (self.span, self.eat("const"));
        let base = self.base()?;
        let label = self.suffix()?.unwrap_or(if base == Base::Bool { Label::B } else { Label::A });
        let mut sizes = Vec::new();
        while self.eat("[") {
            sizes.push(self.expr()?);
            self.expect("]")?;
            if sizes.len() > MOST_DIMENSIONS {
                let message =
                    format!("an array has more than {MOST_DIMENSIONS} dimensions, which is the limit");
                return Err(Refusal::new(Cause::Limit, self.previous, message));
            }
        }
        if constant && sizes.is_empty() {
            return Err(syntax(start.to(self.previous), "only an array can be `const`"));
        }
        Ok((Type { base, label, rank: sizes.len(), constant }, sizes))
    }

    fn binder(&mut self) -> Parsed<Binder> {
        let start = self.span;
        let (ty, sizes) = self.declared_type()?;
        let name = self.name()?;
        if self.at("[") {
            return Err(syntax(self.span, "the size goes with the type")
                .help(format!("write it before the name, as in `int32_al[3] {name}`")));
        }
        Ok(Binder { name, ty, sizes, span: start.to(self.previous) })
    }

    fn block(&mut self) -> Parsed<Vec<Stmt>> {
        let mut block = Vec::new();
        self.braces(&mut block).map(|()| block)
    }

    fn braces(&mut self, block: &mut Vec<Stmt>) -> Parsed<()> {
        self.expect("{")?;
        while !self.eat("}") {
            self.nested(|this| this.statement(block))?;
            if !self.at("}") && !self.at(";") {
                let refusal = self.expected("`;` or `}`");
                return Err(if refusal.0.help.is_some() {
                    refusal
                } else {
                    refusal.help("`;` separates statements, also after a `}`")
                });
            }
            while self.eat(";") {}
        }
        Ok(())
    }

    /// Braces by themselves open no scope, so their statements join the block.
    fn statement(&mut self, block: &mut Vec<Stmt>) -> Parsed<()> {
        let start = self.span;
        let form = match self.text() {
            "{" => return self.braces(block),
            "for" | "unroll" | "partition" => self.for_loop()?,
            "else" => return Err(self.expected("a statement").help("no `;` comes before `else`")),
            _ if self.at_type() => {
                StmtForm::Decl(self.binder()?, if self.eat("=") { Some(self.expr()?) } else { None })
            }
            _ if self.eat("while") => StmtForm::While(self.expr()?, self.block()?),
            _ if self.eat("if") => self.branch()?,
            _ if self.eat("return") => {
                let bare = [";", "}", "else"].contains(&self.text());
                StmtForm::Return(if bare { None } else { Some(self.expr()?) })
            }
            _ if self.eat("input") => self.input()?,
            _ if self.eat("output") => {
                let output = StmtForm::Output(self.role()?, self.expr()?);
                self.expect(")").map(|()| output)?
            }
            "int" | "uint" | "long" | "unsigned" if self.next_text().starts_with(char::is_alphabetic) => {
                return Err(self
                    .expected("a statement")
                    .help("the integer types are `int32`, `uint32`, `int64` and `uint64`"));
            }
            _ if self.token == Token::Word || self.at("(") => match self.expr()? {
                Expr { form: ExprForm::Call(f, arguments), .. } if !self.at("=") => {
                    StmtForm::Call(f, arguments)
                }
                place => self.expect("=").and_then(|()| Ok(StmtForm::Assign(place, self.expr()?)))?,
            },
            _ => return Err(self.expected("a statement")),
        };
        block.push(Stmt { form, span: start.to(self.previous) });
        Ok(())
    }

    fn for_loop(&mut self) -> Parsed<StmtForm> {
        let qualifier = self.qualifier(&[Qualifier::Unroll, Qualifier::Partition]);
        self.expect("for")?;
        self.loop_head()
            .map_err(|refusal| refusal.help("a loop is `for i = [0 : n] { … }`, which leaves out `n`"))
            .and_then(|(counter, from, until)| {
                Ok(StmtForm::For(Box::new(For { qualifier, counter, from, until, body: self.block()? })))
            })
    }

    fn loop_head(&mut self) -> Parsed<(Binder, Expr, Expr)> {
        let counter = Binder { span: self.span, ..Binder::scalar(self.name()?, Base::Int32, Label::P) };
        self.expect("=")?;
        self.expect("[")?;
        let from = self.expr()?;
        self.expect(":")?;
        let until = self.expr()?;
        self.expect("]").map(|()| (counter, from, until))
    }

    fn branch(&mut self) -> Parsed<StmtForm> {
        self.expect("(")?;
        let (guard, mut yes, mut no) = (self.expr()?, Vec::new(), Vec::new());
        self.expect(")")?;
        self.nested(|this| this.statement(&mut yes))?;
        if self.eat("else") {
            self.nested(|this| this.statement(&mut no))?;
        }
        Ok(StmtForm::If(guard, yes, no))
    }

    fn input(&mut self) -> Parsed<StmtForm> {
        let role = self.role()?;
        let (start, name) = (self.span, self.name()?);
        self.expect(",")?;
        let (ty, sizes) = self.declared_type()?;
        let binder = Binder { name, ty, sizes, span: start.to(self.previous) };
        self.expect(")").map(|()| StmtForm::Input(role, binder))
    }

    /// `(ROLE,`
    fn role(&mut self) -> Parsed<Role> {
        self.expect("(")?;
        let role = self.text().parse().map_err(|_| {
            self.expected("`SERVER`, `CLIENT` or `ALL`")
                .help("the role comes first, as in `output(ALL, x)` and `input(SERVER, x, int32)`")
        })?;
        self.advance();
        self.expect(",").map(|()| role)
    }
}

impl Qualifier {
    pub(super) fn word(self) -> &'static str {
        match self {
            Qualifier::Inline => "inline",
            Qualifier::Unroll => "unroll",
            Qualifier::Partition => "partition",
            Qualifier::Extern => "extern",
        }
    }
}
