//! The parser of `.ez`. docs/language.md has the grammar.

use super::lexer::Token;
use super::source::{Choice, Expr, ExprForm, Given, Loop, Program, Stmt, StmtForm};
use super::{Base, Const, Label, Name, Op, Party, Shape, Sharing, Width};
use crate::cursor::{Cursor, Parsed, Tokens, syntax};
use crate::limits::{LIBRARY_NESTING, on_deep_stack};
use crate::refusal::{Cause, Refusal, Span};
use logos::Logos;
use std::str::FromStr;

/// Parses a program whose literals fit `width` and whose terms nest at most `nesting` deep.
pub(crate) fn parse(text: &str, width: Width, nesting: usize) -> Parsed<Program> {
    Parser::new(text, 0, nesting, width)?.program()
}

/// An expression by itself, which starts here among a program's files.
pub(crate) fn parse_expr(text: &str, start: u32, width: Width, nesting: usize) -> Parsed<Expr> {
    Ok(Parser::new(text, start, nesting, width)?.expr_before(Token::End, "an operator, or no more")?.0)
}

/// It compares tokens and not their text, since `refsem test` spends much of its time here.
type Parser<'t> = Cursor<'t, Token, Width>;

impl Tokens for Token {
    const END: Token = Token::End;
    const STRAY: Token = Token::Stray;
}

/// An expression and its height. A chain of operators is deep without any recursion in the parser.
type WithHeight = (Expr, usize);

impl Parser<'_> {
    fn program(&mut self) -> Parsed<Program> {
        let mut program = Program::default();
        while self.at_given() {
            program.givens.push(self.given()?);
        }
        while self.token != Token::End {
            self.statement(&mut program.body)?;
        }
        Ok(program)
    }

    /// `given` is a keyword only before a type.
    fn at_given(&self) -> bool {
        self.lexer.slice() == "given" && matches!(self.lexer.clone().next(), Some(Ok(Token::Base)))
    }

    fn given(&mut self) -> Parsed<Given> {
        let start = self.span;
        self.advance();
        let (shape, label) = self.declared_type()?;
        let label = label.ok_or_else(|| {
            syntax(start.to(self.previous), "a given variable needs a label: `@P`, `@A` or `@B`")
        })?;
        let name = self.name()?;
        self.expect(Token::Assign, "`:=`")?;
        let mut value = Vec::new();
        if shape.length.is_some() {
            self.expect(Token::OpenBracket, "`[`")?;
            while !self.eat(Token::CloseBracket) {
                if !value.is_empty() {
                    self.expect(Token::Comma, "`,` or `]`")?;
                }
                value.push(self.constant()?);
            }
        } else {
            value.push(self.constant()?);
        }
        self.expect(Token::Semicolon, "`;`")?;
        Ok(Given { name, ty: shape.at(label), value, span: start.to(self.previous) })
    }

    /// Adds one statement to `block`, or two for a declaration with an initialiser.
    fn statement(&mut self, block: &mut Vec<Stmt>) -> Parsed<()> {
        let start = self.span;
        let form = match self.token {
            Token::Base => return self.declaration(block),
            Token::Name if self.at_given() => {
                return Err(syntax(start, "given variables come before the first statement"));
            }
            Token::Name => self.assignment()?,
            Token::For => self.for_loop()?,
            Token::If => self.branch()?,
            Token::Out => {
                self.advance();
                StmtForm::Out(self.last_expr()?)
            }
            _ => return Err(self.expected("a statement")),
        };
        block.push(Stmt { form, span: start.to(self.previous) });
        Ok(())
    }

    fn declaration(&mut self, block: &mut Vec<Stmt>) -> Parsed<()> {
        let start = self.span;
        let (shape, label) = self.declared_type()?;
        let x = self.name()?;
        let named = self.previous;
        block.push(Stmt { form: StmtForm::Decl(shape, x, label), span: start.to(named) });
        if self.eat(Token::Assign) {
            let form = StmtForm::Assign(x, self.last_expr()?);
            block.push(Stmt { form, span: named.to(self.previous) });
            return Ok(());
        }
        if self.token == Token::OpenBracket {
            let help = format!("the length goes with the type, as in `{}[3] {x};`", shape.base);
            return Err(self.expected("`;` or `:=`").help(help));
        }
        self.expect(Token::Semicolon, "`;` or `:=`")
    }

    fn declared_type(&mut self) -> Parsed<(Shape, Option<Label>)> {
        let base = self.base()?;
        let label = self.label()?;
        let mut length = None;
        if self.eat(Token::OpenBracket) {
            let n = self.number()?;
            let too_long =
                |_| Refusal::new(Cause::Limit, self.previous, "an array's length is limited to 2^32 - 1");
            length = Some(u32::try_from(n).map_err(too_long)?);
            self.expect(Token::CloseBracket, "`]`")?;
        }
        Ok((Shape { base, length }, label))
    }

    fn assignment(&mut self) -> Parsed<StmtForm> {
        let x = self.name()?;
        if !self.eat(Token::OpenBracket) {
            self.expect(Token::Assign, "`:=` or `[`")?;
            return Ok(StmtForm::Assign(x, self.last_expr()?));
        }
        let (index, _) = self.expr_before(Token::CloseBracket, "`]`")?;
        self.expect(Token::Assign, "`:=`")?;
        Ok(StmtForm::Write(x, index, self.last_expr()?))
    }

    fn for_loop(&mut self) -> Parsed<StmtForm> {
        self.advance();
        let counter = self.name()?;
        self.expect(Token::In, "`in`")?;
        let first = self.uint()?;
        if self.token == Token::TwoDots {
            let help = "a loop includes both ends: write `...` or `..=`";
            return Err(syntax(self.span, "`..` would read as a half-open range").help(help));
        }
        self.expect(Token::Through, "`...`")?;
        let last = self.uint()?;
        Ok(StmtForm::For(Loop { counter, first, last, body: self.block()? }))
    }

    fn branch(&mut self) -> Parsed<StmtForm> {
        self.advance();
        self.expect(Token::Open, "`(`")?;
        let (guard, _) = self.expr_before(Token::Close, "`)`")?;
        let yes = self.block()?;
        let mut no = Vec::new();
        if self.eat(Token::Else) {
            match self.token {
                Token::If => self.nested(|this| this.statement(&mut no))?,
                _ => no = self.block()?,
            }
        }
        Ok(StmtForm::If(guard, yes, no))
    }

    fn block(&mut self) -> Parsed<Vec<Stmt>> {
        let opening = self.span;
        self.expect(Token::OpenBrace, "`{`")?;
        let mut block = Vec::new();
        while !self.eat(Token::CloseBrace) {
            if self.token == Token::End {
                return Err(syntax(opening, "this `{` is never closed"));
            }
            self.nested(|this| this.statement(&mut block))?;
        }
        Ok(block)
    }

    /// The expression that ends a statement.
    #[inline(always)]
    fn last_expr(&mut self) -> Parsed<Expr> {
        Ok(self.expr_before(Token::Semicolon, "`;`")?.0)
    }

    #[inline(always)]
    fn expr_before(&mut self, end: Token, spelled: &str) -> Parsed<WithHeight> {
        let e = self.nested(|this| this.operators(0))?;
        self.expect(end, spelled)?;
        Ok(e)
    }

    /// Operators that bind tighter than `floor`, grouped to the left.
    fn operators(&mut self, floor: u8) -> Parsed<WithHeight> {
        let start = self.span;
        let (mut e1, mut height) = self.coerced()?;
        while let Some(op) = self.operator().filter(|op| op.precedence() > floor) {
            self.advance();
            let label = self.label()?;
            let (e2, height2) = self.operators(op.precedence())?;
            height = self.above(height.max(height2))?;
            e1 = self.node(start, label, ExprForm::Binary(op, Box::new(e1), Box::new(e2)));
        }
        Ok((e1, height))
    }

    fn operator(&self) -> Option<Op> {
        match self.token {
            Token::Plus => Some(Op::Add),
            Token::Times => Some(Op::Mult),
            Token::Greater => Some(Op::Gt),
            _ => None,
        }
    }

    #[inline(always)]
    fn coerced(&mut self) -> Parsed<WithHeight> {
        let start = self.span;
        let (mut e, mut height) = self.primary()?;
        while self.eat(Token::Coerce) {
            e.choice.coercions.push(self.one_of::<Sharing>("`A` or `B`")?);
            e.span = start.to(self.previous);
            height = self.above(height)?;
        }
        Ok((e, height))
    }

    #[inline(always)]
    fn primary(&mut self) -> Parsed<WithHeight> {
        let start = self.span;
        let (label, form, below) = match self.token {
            Token::Number | Token::True | Token::False => (None, ExprForm::Const(self.constant()?), 0),
            Token::Name => match (self.name()?, self.token) {
                (op, Token::Open | Token::At) => {
                    let op = op.as_str().parse().map_err(|message| syntax(start, message))?;
                    let label = self.opening()?;
                    let (e1, height1) = self.expr_before(Token::Comma, "`,`")?;
                    let (e2, height2) = self.expr_before(Token::Close, "`)`")?;
                    (label, Expr::table(op, e1, e2).form, height1.max(height2))
                }
                (x, Token::OpenBracket) => {
                    self.advance();
                    let (index, height) = self.expr_before(Token::CloseBracket, "`]`")?;
                    (None, ExprForm::Read(x, Box::new(index)), height)
                }
                (x, _) => (None, ExprForm::Var(x), 0),
            },
            Token::Open => {
                self.advance();
                return self.expr_before(Token::Close, "`)`");
            }
            Token::Cond => {
                let label = self.call()?;
                let (e, height) = self.expr_before(Token::Comma, "`,`")?;
                let (e1, height1) = self.expr_before(Token::Comma, "`,`")?;
                let (e2, height2) = self.expr_before(Token::Close, "`)`")?;
                (label, Expr::cond(e, e1, e2).form, height.max(height1).max(height2))
            }
            Token::Input => {
                let label = self.call()?;
                let party = self.one_of::<Party>("a party, `1` or `2`")?;
                self.expect(Token::Comma, "`,`")?;
                let base = self.base()?;
                self.expect(Token::Close, "`)`")?;
                (label, ExprForm::Input(party, base), 0)
            }
            _ => return Err(self.expected("an expression")),
        };
        Ok((self.node(start, label, form), self.above(below)?))
    }

    /// A keyword, its label if it has one, and `(`.
    fn call(&mut self) -> Parsed<Option<Label>> {
        self.advance();
        self.opening()
    }

    fn opening(&mut self) -> Parsed<Option<Label>> {
        let label = self.label()?;
        self.expect(Token::Open, "`(`")?;
        Ok(label)
    }

    #[inline(always)]
    fn node(&self, start: Span, label: Option<Label>, form: ExprForm) -> Expr {
        Expr { form, choice: Choice { label, coercions: Vec::new() }, span: start.to(self.previous) }
    }

    fn label(&mut self) -> Parsed<Option<Label>> {
        self.eat(Token::At).then(|| self.one_of("a label, `P`, `A` or `B`")).transpose()
    }

    fn base(&mut self) -> Parsed<Base> {
        self.one_of("`uint` or `bool`")
    }

    fn one_of<T: std::str::FromStr>(&mut self, spelled: &str) -> Parsed<T> {
        let item = self.lexer.slice().parse().map_err(|_| self.expected(spelled))?;
        self.advance();
        Ok(item)
    }

    fn constant(&mut self) -> Parsed<Const> {
        match self.token {
            Token::True | Token::False => self.one_of("a constant"),
            Token::Number if self.lexer.slice().bytes().any(|byte| matches!(byte, b'i' | b'u')) => {
                self.literal()
            }
            _ => self.uint().map(Const::Uint),
        }
    }

    fn uint(&mut self) -> Parsed<u64> {
        let (n, width) = (self.number()?, self.setting);
        if n > width.largest() {
            let help = format!("the largest `uint` is {}; `--bits` sets the width", width.largest());
            return Err(syntax(self.previous, format!("{n} does not fit in {width}")).help(help));
        }
        Ok(n)
    }

    fn number(&mut self) -> Parsed<u64> {
        match self.literal()? {
            Const::Uint(n) => Ok(n),
            _ => Err(syntax(self.previous, "a length or a loop's bound has no sign and no suffix")),
        }
    }

    fn literal(&mut self) -> Parsed<Const> {
        let digits = self.lexer.slice();
        self.expect(Token::Number, "a number")?;
        digits.parse().map_err(|message| syntax(self.previous, message))
    }

    fn name(&mut self) -> Parsed<Name> {
        let text = self.lexer.slice();
        self.expect(Token::Name, "a name")?;
        Name::written(text).map_err(|why| Refusal::new(Cause::Limit, self.previous, why))
    }

    fn eat(&mut self, token: Token) -> bool {
        let found = self.token == token;
        if found {
            self.advance();
        }
        found
    }

    fn expect(&mut self, token: Token, spelled: &str) -> Parsed<()> {
        if self.eat(token) { Ok(()) } else { Err(self.expected(spelled)) }
    }

    #[cold]
    fn expected(&self, spelled: &str) -> Refusal {
        if self.token == Token::End {
            return syntax(self.previous, format!("expected {spelled} after this, but the program ends"));
        }
        let found = self.lexer.slice();
        let shown = found.escape_debug();
        let gap = &self.lexer.source()[self.previous.end as usize..self.span.start as usize];
        if spelled.starts_with("`;`") && gap.contains('\n') && self.token != Token::Stray {
            return syntax(self.previous, format!("expected {spelled} after this, found `{shown}`"));
        }
        let refusal = syntax(self.span, format!("expected {spelled}, found `{shown}`"));
        let before = self.lexer.source().get(self.previous.range()).unwrap_or_default();
        match found {
            _ if let Some(help) = foreign_word(before) => {
                syntax(self.previous, format!("`.ez` has no `{before}`")).help(help)
            }
            "/" if self.lexer.source()[self.span.range().start..].starts_with("/*") => refusal.help(COMMENTS),
            "(" if self.lexer.remainder().starts_with('*') => refusal.help(COMMENTS),
            "*" if before == "(" => refusal.help(COMMENTS),
            "(" if before == "for" => {
                refusal.help("a loop is `for i in 0...9 { … }`, which includes both ends")
            }
            "=" if spelled == "`in`" => {
                refusal.help("a loop is `for i in 0...9 { … }`, which includes both ends")
            }
            _ if found.len() > 1 && found.starts_with('-') => {
                refusal.help("a negative literal has its type after it, as in `-5i32`")
            }
            "=" if spelled.contains(":=") => refusal.help("assignment is `:=`"),
            "<" => refusal.help("the calculus has only `>`: swap the operands"),
            "-" | "/" | "%" | "=" | "!" | "&" | "|" | "^" => {
                refusal.help("the operators are `+`, `*` and `>`; others are written as `sub(a, b)`")
            }
            "#" => refusal.help(COMMENTS),
            "\u{fffd}" | "\0" => {
                refusal.help("the file is not text in UTF-8, or in UTF-16 with a byte-order mark")
            }
            _ => refusal,
        }
    }
}

const COMMENTS: &str = "a comment starts with `//`";

/// What to write for a word of C or of `.ezpc`, which is a plain name here.
fn foreign_word(word: &str) -> Option<&'static str> {
    Some(match word {
        "int" | "long" | "unsigned" => {
            "the types are `uint` and `bool`, and with the extension `int32`, `uint32`, `int64` and `uint64`"
        }
        "output" | "print" | "return" => "an output is `out a;`",
        "while" => "a loop has literal bounds, as in `for i in 0...9 { … }`; `.ezpc` has `while`",
        "def" | "void" => "the calculus has no functions; `.ezpc` has",
        _ => return None,
    })
}

/// Terms may nest 128 deep, which any thread's stack holds. Literals may have 64 bits.
impl FromStr for Program {
    type Err = Refusal;

    fn from_str(text: &str) -> Parsed<Program> {
        parse(text, Width::WORD, LIBRARY_NESTING)
    }
}

/// Whether the parser would read this as one name.
pub(crate) fn is_name(x: Name) -> bool {
    let mut lexer = Token::lexer(x.as_str());
    lexer.next() == Some(Ok(Token::Name)) && lexer.slice() == x.as_str()
}

/// The same program, with places in its printed text.
pub(crate) fn reread(program: &Program, width: Width) -> Parsed<Program> {
    on_deep_stack(|| parse(&program.to_string(), width, usize::MAX))
}
