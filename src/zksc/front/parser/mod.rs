//! Parses the paper's spelling (Figures 2, 3 and 11) and today's. This file has the declarations.

mod terms;
mod types;
mod vectors;

use super::ast::{Declared, Function, Kind, Module, Parameter, Synonym, TypeExpr, TypeForm};
use super::lexer::Token;
use crate::cursor::{Cursor, Parsed, syntax};
use crate::refusal::{Cause, Refusal, Span};
use crate::zksc::syntax::{Binder, Element, Hat, Name, Nat, Value};

type Parser<'t> = Cursor<'t, Token>;

pub(super) fn parse(text: &str, base: u32, nesting: usize) -> Parsed<Module> {
    let (mut parser, mut module) = (Parser::new(text, base, nesting, ())?, Module::default());
    while parser.token != Token::End {
        parser.declaration(&mut module)?;
    }
    Ok(module)
}

impl Parser<'_> {
    fn declaration(&mut self, module: &mut Module) -> Parsed<()> {
        // A function's effects are inferred here, so what it declares of them is passed over.
        if self.at("unchecked") || self.at("eff") {
            while self.token != Token::End && !["pub", "sieve", "extern", "fn"].contains(&self.text()) {
                self.advance();
            }
        }
        let is_public = self.eat("pub");
        // It asks only that the circuit be written with a function gate.
        if self.at("sieve") && self.next_text() == "fn" {
            self.advance();
        }
        if self.eat("default") {
            module.default_moduli = self.expect("(").and_then(|()| self.until(")", Self::ty))?;
            self.expect(";")?;
        } else if self.eat("fn") {
            module.functions.push(self.declared(is_public, Self::function_definition)?);
        } else if self.eat("struct") {
            module.types.push(self.declared(is_public, |this| {
                Ok(Synonym { kind: Kind::Unqualified, meaning: this.record_type()? })
            })?);
        } else if self.eat("type") {
            module.types.push(self.declared(is_public, Self::synonym)?);
        } else if self.eat("use") {
            module.imports.push((self.name()?, self.previous));
            ["::", "*", ";"].into_iter().try_for_each(|symbol| self.expect(symbol))?;
        } else if self.eat("given") {
            let binder = self.binder()?;
            let ty = self.expect(":").and_then(|()| self.ty())?;
            let value = self.expect("=").and_then(|()| self.given_value())?;
            self.expect(";")?;
            module.givens.push((binder, ty, value));
        } else {
            return Err(self.expected("`fn`, `struct`, `type` or `use`"));
        }
        Ok(())
    }

    fn declared<T>(
        &mut self,
        is_public: bool,
        define: impl FnOnce(&mut Self) -> Parsed<T>,
    ) -> Parsed<Declared<T>> {
        let (name, span) = (self.name()?, self.previous);
        let type_parameters = if self.eat("[") { self.until("]", Self::type_parameter)? } else { Vec::new() };
        distinct(type_parameters.iter().map(|(name, _)| *name), span, "type parameter")?;
        Ok(Declared { name, span, is_public, type_parameters, definition: define(self)? })
    }

    fn function_definition(&mut self) -> Parsed<Function> {
        let start = self.previous;
        self.expect("(")?;
        let parameters = self.until(")", |this| {
            let (by_reference, name) = (this.eat("ref"), this.name()?);
            this.expect(":")?;
            Ok(Parameter { name, by_reference, ty: this.ty()? })
        })?;
        distinct(parameters.iter().map(|parameter| parameter.name), start.to(self.previous), "parameter")?;
        let result = self.eat("->").then(|| self.ty()).transpose()?;
        let mut predicates = Vec::new();
        let mut has_more = self.eat("where");
        while has_more && !self.at("{") {
            // Vectors are lists here, so every back end has them.
            if !self.eat("Vectorization") {
                predicates.push(self.predicate()?);
            }
            has_more = self.eat(",");
        }
        Ok(Function { parameters, result, predicates, body: self.braces()? })
    }

    fn synonym(&mut self) -> Parsed<Synonym> {
        let kind = self.eat(":").then(|| self.kind()).transpose()?;
        let meaning: TypeExpr = self.expect("=").and_then(|()| self.ty())?;
        self.expect(";")?;
        let evident = match *meaning.form {
            TypeForm::Modulus(_) => Kind::Nat,
            TypeForm::Qualified(_) => Kind::Qualified,
            _ => Kind::Unqualified,
        };
        Ok(Synonym { kind: kind.unwrap_or(evident), meaning })
    }

    fn binder(&mut self) -> Parsed<Binder> {
        Ok(Binder { mutable: self.eat("mut"), name: self.variable()? })
    }

    /// A name, or `_` for one that is not used.
    fn variable(&mut self) -> Parsed<Name> {
        if self.eat("_") { Ok(Name::new("_")) } else { self.name() }
    }

    fn given_value(&mut self) -> Parsed<Value> {
        if self.eat("[") {
            self.nested(|this| this.until("]", Self::given_value)).map(Value::list)
        } else if self.eat("(") {
            self.expect(")").map(|()| Value::unit())
        } else if let Ok(b) = self.text().parse() {
            self.advance();
            Ok(Value(Hat::Bool(b)))
        } else {
            self.natural().map(Value::nat)
        }
    }

    fn natural(&mut self) -> Parsed<Nat> {
        if self.token != Token::Number {
            return Err(self.expected("a number"));
        }
        let n = self.text().parse().map_err(|why| bad_number(self.span, why))?;
        self.advance();
        Ok(n)
    }

    /// A name, or a tuple's position.
    fn field_name(&mut self) -> Parsed<Name> {
        if self.token == Token::Number { self.natural().map(position) } else { self.name() }
    }

    /// Items with commas between them, and perhaps after, through the closing symbol.
    fn until<T>(&mut self, close: &str, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = Vec::new();
        while !self.eat(close) {
            items.push(item(self)?);
            if !self.eat(",") && !self.at(close) {
                return Err(self.expected(&format!("`,` or `{close}`")));
            }
        }
        Ok(items)
    }
}

/// A tuple is a record whose fields are named by their positions.
pub(super) fn position<N: ToString>(n: N) -> Name {
    Name::new(&n.to_string())
}

fn distinct(names: impl Iterator<Item = Name>, span: Span, what: &str) -> Parsed<()> {
    let mut seen = rustc_hash::FxHashSet::default();
    let twice = names.into_iter().find(|&name| !seen.insert(name));
    twice.map_or(Ok(()), |name| Err(syntax(span, format!("the {what} `{name}` is given twice"))))
}

fn bad_number(span: Span, why: String) -> Refusal {
    Refusal::new(if why.contains("limit") { Cause::Limit } else { Cause::Syntax }, span, why)
}
