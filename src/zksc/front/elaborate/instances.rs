//! Functions: one core function for each choice of type arguments.

use super::types::{Meaning, Scope};
use super::{Body, Elaborated, Elaborator, Local, raised, refusal};
use crate::refusal::{Cause, Refusal, Span};
use crate::zksc::front::ast::{self, Declared, Kind, PredicateForm};
use crate::zksc::front::modules::{Found, unknown};
use crate::zksc::front::parser::position;
use crate::zksc::front::solver::{Q, Shape, Var};
use crate::zksc::judgments::Rule;
use crate::zksc::judgments::rejection::Premise;
use crate::zksc::judgments::rejection::premises::{ARGUMENT, BODY};
use crate::zksc::syntax::{
    Data, Domain, Effects, Expr, Form, Function, Modulus, Name, Stage, Statement, Type,
};
use rustc_hash::{FxHashMap, FxHashSet};

const MOST_INSTANCES: usize = 50_000;

/// A use of a function, with its signature as that use sees it.
pub(super) struct Use<'m> {
    pub declared: &'m Declared<ast::Function>,
    pub scope: Scope,
    pub parameters: Vec<Q>,
    pub result: Q,
    /// The stages that the signature leaves out.
    pub omitted: Vec<Var>,
    pub span: Span,
}

/// A type argument, once it is known.
#[derive(PartialEq, Eq, Hash)]
enum Key {
    Modulus(Modulus),
    Stage(Stage),
    Domain(Domain),
    Type(Type),
}

/// The name of a core function, and the stages that its signature leaves out.
type Instance = (Name, Vec<Var>);

#[derive(Default)]
pub(super) struct Instances {
    /// By where the function is declared, and its type arguments.
    made: FxHashMap<(u32, Vec<Key>), Vec<Instance>>,
    names: FxHashSet<Name>,
    /// The last number that was put after each name.
    numbers: FxHashMap<Name, usize>,
}

impl Instances {
    /// `f`, or else `f'2`, `f'3` and so on.
    fn name(&mut self, f: Name) -> Name {
        let mut name = f;
        while super::builtins::is_builtin(name) || name.as_str() == "main" || !self.names.insert(name) {
            let number = self.numbers.entry(f).and_modify(|number| *number += 1).or_insert(2);
            name = Name::new(&format!("{f}'{number}"));
        }
        name
    }
}

/// A function with `ref` parameters takes them last, and gives back a record: their new values under the
/// names `1`, `2` and so on, and its own result under `0` unless that is `()`.
pub(super) fn bundle(result: &Type, references: impl Iterator<Item = Type>) -> Type {
    let own = Some((position(0), result.clone())).filter(|_| result.data != Data::Unit);
    let data = Data::record(own.into_iter().chain((1..).map(position::<usize>).zip(references)).collect());
    let domain = data.up().0.unwrap_or(Domain::Public);
    data.pre(domain)
}

impl<'m> Elaborator<'m> {
    pub(super) fn main(&mut self) -> Elaborated<Expr> {
        let mut functions = self.modules.module(0).functions.iter();
        let main = functions
            .find(|f| f.name.as_str() == "main")
            .ok_or_else(|| refusal(Span::default(), "the program has no `fn main()`"))?;
        // Its type parameters take the `default` modulus.
        let defaults = &self.modules.module(0).default_moduli;
        if !main.definition.parameters.is_empty() || main.type_parameters.len() > defaults.len() {
            return Err(refusal(main.span, "`main` takes no parameters")
                .help("inputs come from `get_public`, `get_instance` and `get_witness`"));
        }
        let call = self.signature((0, main), &defaults[..main.type_parameters.len()], main.span)?;
        self.body.scope = call.scope.clone();
        self.check_predicates(&call)?;
        let result = if main.definition.result.is_some() { call.result } else { self.solver.unknown_type() };
        let body = self.check(&main.definition.body, result, Premise(Rule::T_FN, BODY))?;
        self.solve()?;
        body(self)
    }

    /// Checks the first file's functions that nothing calls, unless they are polymorphic.
    pub(super) fn unused_functions(&mut self) -> Elaborated<()> {
        for f in &self.modules.module(0).functions {
            if f.type_parameters.is_empty()
                && f.name.as_str() != "main"
                && !self.instances.made.contains_key(&(f.span.start, Vec::new()))
            {
                let call = self.signature((0, f), &[], f.span)?;
                self.instance(&call)?;
            }
        }
        Ok(())
    }

    pub(super) fn signature(
        &mut self,
        (module, declared): Found<'m, ast::Function>,
        given: &[ast::TypeExpr],
        span: Span,
    ) -> Elaborated<Use<'m>> {
        let parameters = self.here().arguments(&declared.type_parameters, given, span)?;
        let statement = self.solver.known(&Type::STATEMENT);
        let (mut reader, function) = (self.reader(Scope { module, parameters }), &declared.definition);
        let parameters = function
            .parameters
            .iter()
            .map(|parameter| reader.whole(&parameter.ty))
            .collect::<Elaborated<_>>()?;
        let result = function.result.as_ref().map_or(Ok(statement), |result| reader.whole(result))?;
        let mut flows = Vec::new();
        for predicate in &function.predicates {
            if let PredicateForm::Below(lower, upper) = &predicate.form {
                flows.push((reader.part(lower, Kind::Domain)?, reader.part(upper, Kind::Domain)?));
            }
        }
        let call = Use { declared, scope: reader.scope, parameters, result, omitted: reader.omitted, span };
        self.body.flows.extend(flows);
        Ok(call)
    }

    /// The core function for the dictionaries' function of one parameter.
    pub(super) fn library_instance(&mut self, f: Name, parameter: &Type, span: Span) -> Elaborated<Name> {
        let found =
            self.modules.store.map(|store| self.modules.function(store, f, span)).transpose()?.flatten();
        let call = self.signature(found.ok_or_else(|| unknown("function", f, span))?, &[], span)?;
        let q = self.solver.known(parameter);
        call.parameters
            .iter()
            .try_for_each(|&expected| self.equate(q, expected, span, Premise(Rule::T_CALL, ARGUMENT)))?;
        self.instance(&call)
    }

    /// The core function for a use whose type arguments are solved.
    pub(super) fn instance(&mut self, call: &Use<'m>) -> Elaborated<Name> {
        let arguments = call
            .scope
            .parameters
            .iter()
            .map(|&(_, meaning)| self.key(meaning, call.span))
            .collect::<Elaborated<_>>()?;
        let key = (call.declared.span.start, arguments);
        for (name, omitted) in self.instances.made.get(&key).into_iter().flatten() {
            let pairs = || omitted.iter().copied().zip(call.omitted.iter().copied());
            let conflict = |(a, b)| matches!((self.solver.shape(a), self.solver.shape(b)), (Shape::Stage(s), Shape::Stage(s1)) if s != s1);
            if !pairs().any(conflict) && pairs().all(|(a, b)| self.solver.unify_vars(a, b).is_ok()) {
                return Ok(*name);
            }
        }
        if self.instances.names.len() >= MOST_INSTANCES {
            let message = format!(
                "the program needs more than {MOST_INSTANCES} instances of functions, which is the limit"
            );
            return Err(Refusal::new(Cause::Limit, call.span, message));
        }
        let name = self.instances.name(call.declared.name);
        self.instances.made.entry(key).or_default().push((name, call.omitted.clone()));

        self.remarks.legend.library.extend(self.sources.is_library(call.declared.span).then_some(name));
        let origin = if self.sources.is_library(call.span) { self.body.origin } else { call.span };
        let caller =
            std::mem::replace(&mut self.body, Body { scope: call.scope.clone(), origin, ..Body::default() });
        // These frames are several terms' worth.
        let function = self.check_predicates(call).and_then(|()| {
            let within = |error: Refusal| {
                if call.scope.parameters.is_empty() {
                    error
                } else {
                    error.note(call.span, "with the types of this call")
                }
            };
            self.deeper(call.span, 4, |this| this.function(call)).map_err(within)
        });
        self.body = caller;
        self.functions.insert(name, function?);
        Ok(name)
    }

    fn key(&mut self, meaning: Meaning, span: Span) -> Elaborated<Key> {
        Ok(match meaning {
            Meaning::Part(Kind::Nat, n) => Key::Modulus(self.solver.modulus(n)),
            Meaning::Part(Kind::Stage, s) => Key::Stage(self.solver.stage(s)),
            Meaning::Part(Kind::Domain, d) => Key::Domain(self.solver.domain(d)),
            Meaning::Part(Kind::Unqualified | Kind::Qualified, data) => {
                let q = Q { data, ..self.solver.unknown_type() };
                Key::Type(self.resolve(q, span)?)
            }
            Meaning::Whole(q) => Key::Type(self.resolve(q, span)?),
        })
    }

    fn check_predicates(&mut self, call: &Use) -> Elaborated<()> {
        for predicate in &call.declared.definition.predicates {
            if let Some(why) = self.here().objection(predicate)? {
                let message = format!("the `where` of `{}` does not hold: {why}", call.declared.name);
                return Err(refusal(call.span, message).note(predicate.span, "this is the predicate"));
            }
            if let PredicateForm::Field(n) = &predicate.form {
                let n = self.here().part(n, Kind::Nat)?;
                self.body.fields_named.push(self.solver.modulus(n));
            }
        }
        Ok(())
    }

    fn function(&mut self, call: &Use<'m>) -> Elaborated<Function> {
        let (definition, premise) = (&call.declared.definition, Premise(Rule::T_FN, BODY));
        let declared = || definition.parameters.iter().zip(&call.parameters);
        declared().for_each(|(parameter, &q)| {
            self.body.variables.push(parameter.name, Local::new(q, parameter.name))
        });
        let (found, body) = match definition.result {
            Some(_) => {
                self.body.declared.extend(definition.body.results());
                self.infer(&definition.body)
            }
            None => self.without_value(&definition.body, premise),
        }?;
        self.equate(found, call.result, definition.body.result_span(), premise)?;
        self.solve()?;
        let mut body = body(self)?;

        let mut result = self.resolve(call.result, call.declared.span)?;
        let (mut parameters, mut references) = (Vec::new(), Vec::new());
        for (parameter, &q) in declared() {
            let list = if parameter.by_reference { &mut references } else { &mut parameters };
            list.push((parameter.name, self.resolve(q, parameter.ty.span)?));
        }
        if !references.is_empty() {
            let span = body.span.last_byte();
            let mut statements: Vec<_> =
                references.iter().map(|&(x, _)| Statement::binding(x, true, Form::Var(x).at(span))).collect();
            let mut fields: Vec<_> = (1..)
                .map(position::<usize>)
                .zip(references.iter().map(|&(x, _)| Form::Var(x).at(span)))
                .collect();
            if result.data == Data::Unit {
                statements.push(Statement::plain(body))
            } else {
                fields.insert(0, (position(0), body))
            }
            result = bundle(&result, references.iter().map(|(_, q)| q.clone()));
            body = Expr::block(
                statements,
                raised(Form::Record(fields).at(span), result.clone()),
                definition.body.span,
            );
            parameters.append(&mut references);
        }
        Ok(Function { parameters, result, effects: Effects::NONE, body, origin: self.body.origin })
    }
}
