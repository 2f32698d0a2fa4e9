//! Expressions and statements.

use super::{Parser, distinct, position};
use crate::cursor::{Parsed, syntax};
use crate::refusal::Span;
use crate::zksc::front::ast::{Argument, Path, Statement, Term, TermForm};
use crate::zksc::front::lexer::{Token, lacking, unsupported};
use crate::zksc::syntax::{Name, Nat, Op, OpClass};

/// In the head of an `if` or a `for`, a name and `{` start the body and not a struct.
#[derive(Clone, Copy, PartialEq)]
enum Structs {
    Allowed,
    Forbidden,
}

fn unescaped(c: char) -> Option<char> {
    [('\\', '\\'), ('"', '"'), ('n', '\n'), ('t', '\t')]
        .into_iter()
        .find(|&(written, _)| written == c)
        .map(|(_, meant)| meant)
}

fn highest<'t>(terms: impl IntoIterator<Item = &'t Term>) -> usize {
    terms.into_iter().map(|term| term.height).max().unwrap_or(0)
}

impl Parser<'_> {
    /// The term that started at `start` and has just ended.
    pub(super) fn finish(&self, start: Span, form: TermForm) -> Parsed<Term> {
        use TermForm::*;
        let below = match &form {
            Unit | Nat(_) | Bool(_) | Text(_) | Var(_) | Predicate(_) => 0,
            Not(e) | Negated(e) | Wire(e) | Cast(e, _) | Ascribe(e, _) | Field(e, _) => e.height,
            Binary(_, e1, e2) | Assign(e1, e2) | Index(e1, e2) | Repeat(e1, e2) => highest([e1, e2]),
            If(e1, e2, e3) => highest([e1, e2].into_iter().chain(e3)),
            For(_, e1, e2, e3) => highest([e1, e2, e3]),
            Block(statements, last) => highest(
                statements
                    .iter()
                    .map(|(Statement::Let { term, .. } | Statement::Term(term))| term)
                    .chain(last),
            ),
            List(es) => highest(es),
            Record(_, fields) => highest(fields.iter().map(|(_, e)| e)),
            Call(_, arguments) => highest(arguments.iter().map(|argument| &argument.term)),
        };
        Ok(Term { form: Box::new(form), span: start.to(self.previous), height: self.above(below)? })
    }

    pub(super) fn term(&mut self) -> Parsed<Term> {
        self.nested(|this| {
            let first = this.prefixed(Structs::Allowed)?;
            this.term_after(first)
        })
    }

    pub(super) fn head(&mut self) -> Parsed<Term> {
        self.nested(|this| {
            let first = this.prefixed(Structs::Forbidden)?;
            this.operators(first, 0, Structs::Forbidden)
        })
    }

    fn term_after(&mut self, first: Term) -> Parsed<Term> {
        let mut left = self.operators(first, 0, Structs::Allowed)?;
        // A string is `()` here, so to join two is to evaluate both.
        while self.eat("++") {
            let (start, operand) = (left.span, self.prefixed(Structs::Allowed)?);
            let both = [left, self.operators(operand, 0, Structs::Allowed)?].map(Statement::Term);
            left = self.finish(start, TermForm::Block(both.into(), None))?;
        }
        if !self.eat("=") {
            return Ok(left);
        }
        let (start, right) = (left.span, self.term()?);
        match *left.form {
            TermForm::Call(path, mut arguments) if path.is_sugar && !arguments.is_empty() => {
                arguments.push(Argument { by_reference: false, term: right });
                self.finish(start, TermForm::Call(Path { name: Name::new("store_write"), ..path }, arguments))
            }
            _ => self.finish(start, TermForm::Assign(left, right)),
        }
    }

    fn operator(&self) -> Option<(Op, u8)> {
        let symbol = Some(self.text().trim_end_matches('.')).filter(|_| self.token == Token::Symbol)?;
        let op = Op::ALL.iter().copied().find(|op| symbol == op.name())?;
        Some((op, op.precedence()?))
    }

    /// Casts bind tighter than any operator.
    fn operators(&mut self, first: Term, above: u8, structs: Structs) -> Parsed<Term> {
        let (start, mut left) = (first.span, first);
        while self.at("as") || self.at(":") {
            let form = if self.eat("as") {
                TermForm::Cast(left, self.qualified()?)
            } else {
                self.advance();
                TermForm::Ascribe(left, self.ty()?)
            };
            left = self.finish(start, form)?;
        }
        while let Some((op, binds)) = self.operator().filter(|&(_, binds)| binds > above) {
            let is_elementwise = self.text().ends_with('.');
            self.advance();
            let operand = self.prefixed(structs)?;
            let right = self.operators(operand, binds, structs)?;
            let of_elements =
                |mut elements: Vec<Term>| TermForm::Binary(op, elements.remove(0), elements.remove(0));
            let form = if is_elementwise {
                self.elementwise(start, vec![left, right], of_elements)?
            } else {
                TermForm::Binary(op, left, right)
            };
            left = self.finish(start, form)?;
            if op.class() == OpClass::Comparison && self.operator().is_some_and(|(_, next)| next == binds) {
                return Err(syntax(self.span, "comparisons do not chain: join them with `&`"));
            }
        }
        Ok(left)
    }

    fn prefixed(&mut self, structs: Structs) -> Parsed<Term> {
        let start = self.span;
        if self.eat("!") {
            let operand = self.nested(|this| this.prefixed(structs))?;
            return self.finish(start, TermForm::Not(operand));
        }
        if self.eat("-") {
            let zero = self.finish(start, TermForm::Nat(Nat::ZERO))?;
            let operand = self.nested(|this| this.prefixed(structs))?;
            return self.finish(
                start,
                TermForm::Negated(self.finish(start, TermForm::Binary(Op::Sub, zero, operand))?),
            );
        }
        let first = self.primary(structs)?;
        self.postfixed(first)
    }

    fn postfixed(&mut self, mut e: Term) -> Parsed<Term> {
        loop {
            let start = e.span;
            let form = if self.eat("[") {
                let index = (!self.at("..")).then(|| self.term()).transpose()?;
                match (index, self.eat("..")) {
                    (Some(index), false) => self.expect("]").map(|()| TermForm::Index(e, index))?,
                    (from, _) => {
                        let until = (!self.at("]")).then(|| self.term()).transpose()?;
                        self.expect("]").and_then(|()| self.slice(start, e, [from, until]))?
                    }
                }
            } else if self.eat(".") {
                let field = self.field_name()?;
                if self.at("(") {
                    return Err(lacking(self.previous, "methods"));
                }
                TermForm::Field(e, field)
            } else if self.eat("{#") {
                let (path, key) = (self.sugar("store_read"), self.term()?);
                let arguments = vec![
                    Argument { by_reference: true, term: e },
                    Argument { by_reference: false, term: key },
                ];
                self.expect("}").map(|()| TermForm::Call(path, arguments))?
            } else {
                return Ok(e);
            };
            e = self.finish(start, form)?;
        }
    }

    fn sugar(&self, function: &str) -> Path {
        Path { name: Name::new(function), span: self.previous, type_arguments: Vec::new(), is_sugar: true }
    }

    fn primary(&mut self, structs: Structs) -> Parsed<Term> {
        let start = self.span;
        let form = match self.text() {
            "{" => return self.braces(),
            "fn" | "sieve" => return Err(lacking(start, "functions as values")),
            _ if self.at_trace() => {
                (0..2).for_each(|_| self.advance());
                return self.braces();
            }
            _ if self.eat("zip") => self.zip(start)?,
            _ if self.token == Token::Number => TermForm::Nat(self.natural()?),
            _ if self.token == Token::Text => TermForm::Text(self.string()?),
            _ if self.at_predicate() => TermForm::Predicate(self.predicate()?),
            _ if self.eat("true") => TermForm::Bool(true),
            _ if self.eat("false") => TermForm::Bool(false),
            _ if self.eat("if") => self.conditional()?,
            _ if self.eat("for") => {
                let x = self.variable()?;
                let first = self.expect("in").and_then(|()| self.head())?;
                let last = self.expect("..").and_then(|()| self.head())?;
                TermForm::For(x, first, last, self.braces()?)
            }
            _ if self.eat("wire") => match self.text() {
                "(" | "[" => return Err(lacking(self.span, "wires of vectors")),
                _ => TermForm::Wire(self.braces()?),
            },
            _ if self.eat("(") => match self.parenthesised()? {
                Ok(only) => return Ok(Term { span: start.to(self.previous), ..only }),
                Err(form) => form,
            },
            _ if self.eat("[") => self.list_literal()?,
            _ if self.eat("{#") => {
                let path = self.sugar("store_new_def");
                self.expect("}").map(|()| TermForm::Call(path, Vec::new()))?
            }
            _ if self.token == Token::Word => self.named(structs)?,
            _ => return Err(self.expected("an expression")),
        };
        self.finish(start, form)
    }

    /// `trace "name" { … }` names a block for a profiler.
    fn at_trace(&self) -> bool {
        self.at("trace") && self.next_text().starts_with('"')
    }

    fn string(&mut self) -> Parsed<String> {
        let (quoted, mut text) = (self.text(), String::new());
        let mut characters = quoted[1..quoted.len() - 1].chars();
        while let Some(c) = characters.next() {
            text.push(match if c == '\\' { characters.next().and_then(unescaped) } else { Some(c) } {
                Some('\u{fffd}') => {
                    return Err(syntax(self.span, "this string is not UTF-8: save the file as UTF-8"));
                }
                Some(c) => c,
                None => return Err(syntax(self.span, r#"the only escapes are `\\`, `\"`, `\n` and `\t`"#)),
            });
        }
        self.advance();
        Ok(text)
    }

    fn conditional(&mut self) -> Parsed<TermForm> {
        let (guard, yes) = (self.head()?, self.braces()?);
        let otherwise = |this: &mut Self| {
            if this.at("if") { this.nested(|this| this.primary(Structs::Allowed)) } else { this.braces() }
        };
        Ok(TermForm::If(guard, yes, self.eat("else").then(|| otherwise(self)).transpose()?))
    }

    /// One term, or else the unit or a tuple.
    fn parenthesised(&mut self) -> Parsed<Result<Term, TermForm>> {
        if self.eat(")") {
            return Ok(Err(TermForm::Unit));
        }
        let first = self.term()?;
        if !self.eat(",") {
            return self.expect(")").map(|()| Ok(first));
        }
        let parts = [first].into_iter().chain(self.until(")", Self::term)?);
        Ok(Err(TermForm::Record(None, (0..).map(position::<usize>).zip(parts).collect())))
    }

    fn list_literal(&mut self) -> Parsed<TermForm> {
        if self.eat("]") {
            return Ok(TermForm::List(Vec::new()));
        }
        let first = self.term()?;
        let form = if self.eat(";") {
            TermForm::Repeat(first, self.term()?)
        } else if self.eat("..") {
            let (i, last) = (Name::new("i"), self.term()?);
            TermForm::For(i, first, last, self.finish(self.previous, TermForm::Var(i))?)
        } else if self.eat(",") {
            return Ok(TermForm::List([first].into_iter().chain(self.until("]", Self::term)?).collect()));
        } else {
            TermForm::List(vec![first])
        };
        self.expect("]").map(|()| form)
    }

    /// A variable, a call or a struct.
    fn named(&mut self, structs: Structs) -> Parsed<TermForm> {
        let (name, span) = (self.name()?, self.previous);
        let type_arguments = if self.eat("::") {
            self.expect("[").and_then(|()| self.until("]", Self::ty))?
        } else {
            Vec::new()
        };
        let path = Path { name, span, type_arguments, is_sugar: false };
        if self.eat("(") {
            let argument =
                |this: &mut Self| Ok(Argument { by_reference: this.eat("ref"), term: this.term()? });
            Ok(TermForm::Call(path, self.until(")", argument)?))
        } else if self.eat(".(") {
            self.mapped(path)
        } else if structs == Structs::Allowed && self.eat("{") {
            Ok(TermForm::Record(Some(path), self.fields(span, Vec::new())?))
        } else if !path.type_arguments.is_empty() {
            Err(self.expected("`(` or `{`"))
        } else if self.token == Token::Text {
            Err(unsupported(name.as_str(), span).unwrap_or_else(|| self.expected("an operator")))
        } else {
            Ok(TermForm::Var(name))
        }
    }

    /// The rest of a record's fields, each with `=` as in the paper or with today's `:`.
    fn fields(&mut self, start: Span, mut fields: Vec<(Name, Term)>) -> Parsed<Vec<(Name, Term)>> {
        fields.extend(self.until("}", |this| {
            let name = this.field_name()?;
            if !this.eat("=") {
                this.expect(":")?;
            }
            Ok((name, this.term()?))
        })?);
        distinct(fields.iter().map(|(name, _)| *name), start.to(self.previous), "field").map(|()| fields)
    }

    /// A block; or a record, which a comma after its first field shows it to be.
    pub(super) fn braces(&mut self) -> Parsed<Term> {
        let start = self.span;
        self.expect("{")?;
        let form = self.nested(|this| this.inside_braces(start))?;
        self.finish(start, form)
    }

    fn inside_braces(&mut self, start: Span) -> Parsed<TermForm> {
        let mut statements = Vec::new();
        if self.eat(",") {
            return self.expect("}").map(|()| TermForm::Record(None, Vec::new()));
        }
        while !self.eat("}") {
            if self.eat(";") {
                continue;
            }
            if self.eat("let") {
                let (is_recursive, binder) = (self.eat("rec"), self.binder()?);
                let ty = self.eat(":").then(|| self.ty()).transpose()?;
                let term = self.expect("=").and_then(|()| self.term())?;
                self.expect(";")?;
                statements.push(Statement::Let { binder, is_recursive, ty, term });
                continue;
            }
            let (term, needs_semicolon) = self.statement_term()?;
            if self.eat("}") {
                return Ok(TermForm::Block(statements, Some(term)));
            }
            if let (TermForm::Assign(l, _), true) = (&*term.form, statements.is_empty() && self.at(",")) {
                let field = match &*l.form {
                    TermForm::Var(name) => *name,
                    TermForm::Nat(n) => position(n),
                    _ => return Err(syntax(l.span, "expected the name of a field")),
                };
                self.advance();
                let first =
                    if let TermForm::Assign(_, e) = *term.form { vec![(field, e)] } else { Vec::new() };
                return Ok(TermForm::Record(None, self.fields(start, first)?));
            }
            if needs_semicolon && !self.at(";") {
                return Err(self.expected("`;` or `}`"));
            }
            statements.push(Statement::Term(term));
        }
        Ok(TermForm::Block(statements, None))
    }

    /// A term that ends in a block is a whole statement, unless what follows can only continue it.
    fn statement_term(&mut self) -> Parsed<(Term, bool)> {
        if !matches!(self.text(), "if" | "for" | "wire" | "{") && !self.at_trace() {
            return Ok((self.term()?, true));
        }
        let first = self.primary(Structs::Allowed)?;
        if self.operator().is_none() && !matches!(self.text(), "as" | ":" | ".") {
            return Ok((first, false));
        }
        let first = self.postfixed(first)?;
        Ok((self.term_after(first)?, true))
    }
}
