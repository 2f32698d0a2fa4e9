//! Programs over the whole of `.ezpc` that are well-typed, free of errors and within what the public
//! compiler claims to take, by construction: indices are in range, divisors are not zero where they are
//! reached, loops end, and nothing is read before it is written.

mod expressions;
mod functions;
mod instances;
mod known;
mod loops;
pub(crate) mod near_miss;
mod places;
mod statements;
#[cfg(all(test, feature = "cli"))]
mod tests;

use super::{Config, constant, values};
use crate::ezpc::front::WrittenCase;
use crate::ezpc::front::ast::{
    Binder, Expr, ExprForm, Function, Global, Program, Stmt, Type, integer, width_of,
};
use crate::ezpc::front::features::{Feature, Features};
use crate::ezpc::front::walk::visit_stmts;
use crate::ezpc::syntax::{Base, Label, Name, Width};
use crate::harness::{Oracle, Scale, case_bytes, with_enough};
use crate::limits::Limit;
use crate::refusal::Refusal;
use arbitrary::Unstructured;
use functions::Callee;

const USUAL_NODES: &[usize] = &[30, 60, 90, 120, 160, 200, 260, 320];

/// Case `index` of a seed. A few features, such as a shadowed name in an initialiser, also come about by
/// chance; a program with one that is left out is drawn again.
pub(crate) fn written(seed: u64, index: u64, config: &Config) -> Result<WrittenCase, Refusal> {
    let mut attempt = 0u64;
    loop {
        let bytes = case_bytes(seed ^ attempt.reverse_bits(), index);
        // A large program would nearly always have one by chance, and so later attempts use fewer features.
        let (written, scale) = drawn(&mut Unstructured::new(&bytes), config, attempt as usize / 16)?;
        // A program that runs longer tests no more, and slows a real protocol down.
        let most_statements = 1500 + 40 * scale.extent + 8 * scale.nodes;
        if written.features().within(config.front_features())
            && written.case.program.body.len() <= most_statements
        {
            return Ok(written);
        }
        attempt += 1;
    }
}

/// Each step of `thinning` leaves out more features.
fn drawn(
    bytes: &mut Unstructured,
    config: &Config,
    thinning: usize,
) -> Result<(WrittenCase, Scale), Refusal> {
    let width = config.width.unwrap_or_else(|| bytes.one_of(&[Width::HALF_WORD, Width::WORD]));
    let scale = Scale::draw(bytes, config.size, USUAL_NODES, config.allows(super::Feature::Large));
    with_enough(bytes, 4 * scale.bytes() + 40 * scale.extent, |bytes| {
        let enabled: Features =
            config.front_features().iter().filter(|_| bytes.below(1 + thinning) == 0).collect();
        // Each program leaves out some features, so that the others come thickly.
        let left_out = bytes.one_of(&[2, 3, 3, 6]);
        let features = enabled.iter().filter(|_| bytes.below(left_out) > 0).collect();
        let (header, hidden, callees, repeats, identities) = Default::default();
        let generator = Generator {
            bytes,
            enabled,
            features,
            width,
            scale,
            scopes: vec![Vec::new()],
            header,
            hidden,
            callees,
            repeats,
            identities,
            declarations: None,
            long_ones: if scale.extent > 0 { 3 } else { 0 },
            names: 0,
            nesting: 0,
            may_transfer: true,
        };
        let program = generator.program();
        let mut written =
            WrittenCase::with_drawn_inputs(program, Some(width), Limit::Steps.size(), &mut |input| {
                constant(bytes, width, input.base)
            })?;
        values::tune(&mut written.case, bytes);
        Ok((written, scale))
    })
}

#[derive(Clone)]
struct Variable {
    name: Name,
    ty: Type,
    sizes: Vec<u32>,
    duty: Duty,
}

#[derive(Clone, Copy, PartialEq)]
enum Duty {
    Free,
    ReadOnly,
    /// It makes a loop or a recursion end, so nothing else writes or hides it.
    Pinned,
    /// Its values are in this half-open range.
    Counter(i32, i32),
}

struct Generator<'u, 'b> {
    bytes: &'u mut Unstructured<'b>,
    /// What the user allows.
    enabled: Features,
    /// What this program uses of that.
    features: Features,
    /// Of secret integers.
    width: Width,
    scale: Scale,
    /// How many more long arrays, loops or idioms it may have.
    long_ones: usize,
    /// What goes at the start of the innermost body, if there is one.
    declarations: Option<Vec<Stmt>>,
    /// Functions that return their argument.
    identities: Vec<Function>,
    scopes: Vec<Vec<Variable>>,
    /// The parameters or the counter of the innermost body, which it may not declare again.
    header: Vec<Name>,
    /// Names that the expression being built must not use.
    hidden: Vec<Name>,
    callees: Vec<Callee>,
    /// Earlier expressions of this block, which tempt a compiler to reuse a value.
    repeats: Vec<Expr>,
    names: usize,
    /// How many blocks are open.
    nesting: usize,
    /// Whether an input or an output may happen here.
    may_transfer: bool,
}

/// The number of statements and expressions.
fn size(block: &[Stmt]) -> usize {
    let mut nodes = 0;
    visit_stmts(block, &mut |s| {
        nodes += 1;
        s.exprs().into_iter().for_each(|e| e.visit(&mut |_| nodes += 1));
    });
    nodes
}

impl Generator<'_, '_> {
    fn program(mut self) -> Program {
        let mut globals = Vec::new();
        for _ in 0..self.count(Feature::Constants, 2) {
            let ty = Type::scalar(self.base(false), Label::P);
            let (value, name) = (self.stored(ty, 1), self.fresh_name("g"));
            globals.push(Global::Constant(self.declare(name, ty, Vec::new(), Duty::ReadOnly), value));
        }
        let (constants, mut nodes) = (globals.len(), 0);
        for _ in 0..self.count(Feature::Functions, 3) {
            if 3 * nodes + 40 < self.scale.nodes {
                let function = self.function();
                nodes += size(&function.body);
                globals.push(Global::Function(function));
            }
        }
        let body = self.body(Vec::new(), |this, block| {
            for nth in 0.. {
                let start = block.len();
                if nth < 2 + this.scale.variables {
                    this.declaration(block);
                } else {
                    this.statement(block);
                }
                nodes += size(&block[start..]).max(1);
                let outputs = 3 * this.scopes.last().map_or(0, Vec::len);
                if nodes + outputs + this.declarations.as_deref().map_or(0, size) >= this.scale.nodes {
                    break;
                }
            }
            this.statements(block, 0);
        });
        globals.push(Global::Function(Function::main(body)));
        globals.splice(constants..constants, self.identities.into_iter().map(Global::Function));
        Program { globals, ring: None }
    }

    fn on(&self, feature: Feature) -> bool {
        self.features.has(feature)
    }

    /// One time in `n`, if the feature is on.
    fn sometimes(&mut self, feature: Feature, n: usize) -> bool {
        self.on(feature) && self.bytes.below(n) == n - 1
    }

    fn count(&mut self, feature: Feature, most: usize) -> usize {
        if self.on(feature) { self.bytes.below(most + 1) } else { 0 }
    }

    fn pick<T: Clone>(&mut self, options: &[T]) -> Option<T> {
        (!options.is_empty()).then(|| options[self.bytes.below(options.len())].clone())
    }

    /// Mostly of the program's width, so that values meet.
    fn integer(&mut self, secret: bool) -> Base {
        let any = !secret && self.bytes.below(4) == 3;
        let width = if any { self.bytes.one_of(&[Width::HALF_WORD, Width::WORD]) } else { self.width };
        integer(self.bytes.either(), width)
    }

    fn base(&mut self, secret: bool) -> Base {
        if self.bytes.below(5) == 4 { Base::Bool } else { self.integer(secret) }
    }

    fn scalar_type(&mut self) -> Type {
        let label = self.bytes.one_of(&[Label::P, Label::A, Label::B, Label::P]);
        let base = self.base(label.is_secret());
        Type::scalar(base, if base == Base::Bool && label.is_secret() { Label::B } else { label })
    }

    fn may_be_secret(&self, base: Base) -> bool {
        base == Base::Bool || width_of(base) == self.width
    }

    fn sizes(&mut self) -> Vec<u32> {
        let rank = [1, 1, 1, 2, 2, 3][self.count(Feature::Dimensions, 5)];
        let mut sizes: Vec<u32> = (1..rank).map(|_| 1 + self.bytes.below(5 - rank) as u32).collect();
        // Without a loop, a long array would take as many statements to fill.
        let longest =
            if self.on(Feature::For) { self.extent(5 - rank) } else { 1 + self.bytes.below(5 - rank) as u32 };
        sizes.insert(self.bytes.below(rank), longest);
        sizes
    }

    fn fresh_name(&mut self, stem: &str) -> Name {
        self.names += 1;
        Name::new(&format!("{stem}{}", self.names))
    }

    /// A name for a variable of the innermost scope.
    fn new_name(&mut self, stem: &str) -> Name {
        let wanted = if self.sometimes(Feature::Shadowing, 3) {
            let hideable: Vec<Name> =
                self.visible().filter(|x| x.duty != Duty::Pinned).map(|x| x.name).collect();
            self.pick(&hideable).filter(|x| !self.header.contains(x))
        } else if self.sometimes(Feature::ReservedNames, 24) {
            Some(Name::new(self.bytes.one_of(&["new", "this", "long", "i0", "role", "cout", "share"])))
                .filter(|&x| self.scopes.iter().flatten().all(|other| other.name != x))
        } else {
            None
        };
        let is_new_here = |x: &Name| self.scopes.last().into_iter().flatten().all(|other| other.name != *x);
        wanted.filter(is_new_here).unwrap_or_else(|| self.fresh_name(stem))
    }

    fn visible(&self) -> impl Iterator<Item = &Variable> {
        let all = || self.scopes.iter().flatten();
        let is_last = move |at: usize, x: Name| all().skip(at + 1).all(|later| later.name != x);
        all()
            .enumerate()
            .filter(move |(at, x)| is_last(*at, x.name) && !self.hidden.contains(&x.name))
            .map(|(_, x)| x)
    }

    fn variable(&mut self, suits: impl Fn(&Variable) -> bool) -> Option<Variable> {
        let suitable: Vec<Variable> = self.visible().filter(|x| suits(x)).cloned().collect();
        self.pick(&suitable)
    }

    fn declare(&mut self, name: Name, ty: Type, sizes: Vec<u32>, duty: Duty) -> Binder {
        let x = Variable { name, ty: Type { rank: sizes.len(), ..ty }, sizes, duty };
        self.repeats.retain(|e| !e.mentions(name));
        let binder = x.binder();
        if let Some(scope) = self.scopes.last_mut() {
            scope.push(x);
        }
        binder
    }

    /// Builds something that does not use `x`, unless the feature is on.
    fn without<T>(&mut self, x: Name, feature: Feature, build: impl FnOnce(&mut Self) -> T) -> T {
        let before = self.hidden.len();
        self.hidden.extend((!self.on(feature)).then_some(x));
        let built = build(self);
        self.hidden.truncate(before);
        built
    }

    fn quietly<T>(&mut self, quiet: bool, build: impl FnOnce(&mut Self) -> T) -> T {
        let before = self.may_transfer;
        self.may_transfer &= !quiet;
        let built = build(self);
        self.may_transfer = before;
        built
    }
}

impl Variable {
    fn counter(name: Name, duty: Duty) -> Variable {
        Variable { name, ty: Type::COUNTER, sizes: Vec::new(), duty }
    }

    fn binder(&self) -> Binder {
        let sizes = self.sizes.iter().map(|&n| Expr::number(Base::Int32, n.into())).collect();
        Binder { ty: self.ty, sizes, ..Binder::scalar(self.name, self.ty.base, self.ty.label) }
    }

    fn whole(&self) -> Expr {
        Expr { ty: self.ty, ..ExprForm::Var(self.name).into() }
    }
}
