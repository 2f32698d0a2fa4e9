//! Generated cases, well-typed by construction. One generator, driven by bytes, serves `arbitrary`,
//! proptest, quickcheck and plain loops.
//!
//! ```
//! use refsem::Verdict;
//! use refsem::ezpc::Property;
//! use refsem::ezpc::generate::Config;
//!
//! let mut config = Config::default();
//! config.open = true;
//! let mut held = 0;
//! for case in config.cases(1).take(50) {
//!     held += usize::from(case.verdict(Property::OpenPreservation)? == Verdict::Held);
//! }
//! assert!(held > 0);
//! # Ok::<(), refsem::ezpc::Counterexample>(())
//! ```
//!
//! The same bytes or seed may give another case in a later release. To keep a case, keep its program and inputs.

// A table has a row for each typing rule, and for each way to tempt an optimiser: when it applies, its
// weight, and what it builds. Each case scales the weights in its own way, some to zero (swarm testing). The
// rows build a program whose variables have labels, and the open chooser then draws one of its derivations.

mod chains;
mod config;
pub(crate) mod exhaustive;
#[cfg(test)]
mod exhaustive_tests;
mod expressions;
mod fitting;
pub(crate) mod front;
mod indices;
mod instances;
pub(crate) mod near_miss;
pub(crate) mod network;
mod patterns;
mod reuse;
pub(crate) mod shrink;
mod statements;
pub(crate) mod untyped;
mod values;

pub use config::{Config, Feature};
pub(crate) use values::constant;

use super::judgments::choosers::open::choose;
use super::judgments::{Repair, Rule, Rules};
use super::pipeline::Case;
use super::syntax::source::{Expr, Given, Program};
use super::syntax::{Base, Const, Label, Name, Type, Width};
use crate::derivation::RuleName;
use crate::harness::{Oracle, Scale, with_enough};
use arbitrary::Unstructured;
use expressions::Wanted;
use std::collections::VecDeque;
use std::sync::LazyLock;

impl Config {
    /// Builds a case. Any bytes will do, and unless a size is set, few give a small one.
    pub fn case(&self, bytes: &mut Unstructured) -> Case {
        match &self.table {
            Some(table) => fitting::case(bytes, self, table),
            None => case(bytes, self, if self.open { Profile::OpenFigures } else { Profile::Figures }),
        }
    }
}

crate::harness::generators!();

/// The kind of case that a property is about.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Profile {
    /// Closed, and with the extension only if that is switched on.
    Figures,
    /// Closed, and with the extension in some cases unless it is switched on or off.
    Closed,
    /// The same with given variables, and large only if a size is set.
    Open,
    /// The same, and never large.
    Small,
    /// As `Figures`, with given variables.
    OpenFigures,
    /// Given variables, and one output.
    Expression,
    /// A few gates at 1 or 2 bits, so that all randomness can be gone through.
    Tiny,
}

const USUAL_NODES: &[usize] = &[10, 20, 30, 40, 50, 60, 60, 70, 80, 80, 90, 100, 120, 140, 180, 0];

/// How many uses of S_SUB a derivation may have that it could do without.
const REDUNDANT_COERCIONS: &[usize] = &[0, 0, 1, 4, 16];

pub(crate) fn case(bytes: &mut Unstructured, config: &Config, profile: Profile) -> Case {
    let (seed, rules) = (bytes.arbitrary().unwrap_or(0), config.rules);
    let scale = match profile {
        Profile::Tiny => Scale { nodes: 2 + bytes.below(4), ..Scale::default() },
        Profile::Expression => Scale { nodes: 8 + bytes.below(32), ..Scale::default() },
        // A derivation holds each step's environment, so it grows with the square of a program's size.
        Profile::Small => Scale::draw(bytes, None, USUAL_NODES, false),
        _ => Scale::draw(
            bytes,
            config.size,
            USUAL_NODES,
            config.allows(Feature::Large) && profile != Profile::Open,
        ),
    };
    let width = config.width.unwrap_or_else(|| draw_width(bytes, profile, scale));
    with_enough(bytes, scale.bytes().max(config.size.map_or(0, |_| usize::from(u16::MAX))), |bytes| {
        let mut program = Generator::new(bytes, config, width, scale, profile).program(profile);
        // Were there no derivation, typing would say so and the campaign would report it.
        match profile {
            Profile::Tiny => choose(&mut program, rules, 0, bytes),
            // With no bytes, equal expressions get equal labels, as an optimiser needs to see them so.
            _ if bytes.below(3) == 0 => choose(&mut program, rules, 0, &mut Unstructured::new(&[])),
            _ => choose(&mut program, rules, bytes.one_of(REDUNDANT_COERCIONS), bytes),
        };
        let bounds = indices::confine(&mut program, config, width, bytes);
        let mut case =
            Case { rules, width, program, inputs: values::inputs(bytes, width, &bounds.demands), seed };
        values::tune(&mut case, bytes);
        case
    })
}

fn draw_width(bytes: &mut Unstructured, profile: Profile, scale: Scale) -> Width {
    let width = Width::clamped(match profile {
        Profile::Tiny => bytes.one_of(&[1, 1, 2]),
        _ if bytes.rarely() => 1 + bytes.below(64) as u32,
        _ => bytes.one_of(&[32, 32, 32, 32, 64, 64, 64, 1, 2, 3, 4, 8, 8, 16, 31, 33, 63]),
    });
    // A counter must reach the end of a long array.
    if width.largest() < scale.extent as u64 { Width::HALF_WORD } else { width }
}

/// What a row builds by.
#[derive(Clone, Copy)]
enum By {
    Rule(Rule),
    /// An expression that was used before.
    Reuse,
    /// The left side of an algebraic law.
    Law,
    Idiom,
    /// Something as deep as the scale says.
    Chain,
}

impl By {
    const COUNT: usize = Rule::ALL.len() + 4;

    fn index(self) -> usize {
        match self {
            By::Reuse => 0,
            By::Law => 1,
            By::Idiom => 2,
            By::Chain => 3,
            By::Rule(rule) => 4 + rule.index(),
        }
    }
}

/// One way to build a `T` that a goal `G` asks for.
struct Row<G, T> {
    by: By,
    weight: usize,
    applies: fn(&Generator, G) -> bool,
    build: fn(&mut Generator, G) -> T,
}

#[derive(Clone, Copy, PartialEq)]
struct Variable {
    name: Name,
    ty: Type,
    /// The largest value of a loop's counter.
    counts_to: Option<u64>,
}

struct Generator<'u, 'b> {
    bytes: &'u mut Unstructured<'b>,
    config: &'u Config,
    rules: Rules,
    width: Width,
    scale: Scale,
    /// This case's factor for each row's weight.
    swarm: [u8; By::COUNT],
    /// The types of its integers. There are others than `uint` only with the extension.
    integers: Vec<Base>,
    /// Whether it may use the extension.
    extended: bool,
    /// How many more nodes are wanted.
    fuel: usize,
    /// How many levels of operators an expression may have.
    height: usize,
    /// `Γ`
    scope: Vec<Variable>,
    /// The variables that hold more than an input.
    written: Vec<Name>,
    /// Recent expressions whose variables are all in scope, each with the goal that it met.
    remembered: VecDeque<(Expr, Wanted)>,
    /// The counters of the enclosing loops, shadowed ones too.
    counters: Vec<Name>,
    /// How many blocks enclose this place.
    nesting: usize,
    /// How often this place may run.
    turns: u64,
    /// How many more turns long loops may take.
    room: u64,
    /// Only for a table. Nothing is then secret, and given variables stand for the inputs.
    fitting: Option<fitting::Fitting>,
}

static VARIABLES: LazyLock<Vec<Name>> = LazyLock::new(|| {
    let numbered = (0..100).map(|n| Name::new(&format!("x{n}")));
    names("x y z a b c d e f g h p q s t u v w").into_iter().chain(numbered).collect()
});
static COUNTERS: LazyLock<Vec<Name>> = LazyLock::new(|| names("i j k l m n"));

fn names(list: &str) -> Vec<Name> {
    list.split(' ').map(Name::new).collect()
}

impl<'u, 'b> Generator<'u, 'b> {
    fn new(
        bytes: &'u mut Unstructured<'b>,
        config: &'u Config,
        width: Width,
        scale: Scale,
        profile: Profile,
    ) -> Self {
        let mut swarm = [0; By::COUNT];
        for by in expressions::ROWS.iter().map(|row| row.by).chain(statements::ROWS.iter().map(|row| row.by))
        {
            swarm[by.index()] = match by {
                By::Chain => 1,
                By::Idiom if scale.extent > 0 => 4,
                By::Reuse | By::Law if profile == Profile::Tiny => 0,
                _ => bytes.one_of(&[1, 1, 1, 1, 2, 2, 4, 0]),
            };
        }
        // The drafts' counterexamples are about the figures, so unasked only the repaired rules get the extension.
        let by_chance =
            config.rules == Rules::REPAIRED && !matches!(profile, Profile::Figures | Profile::OpenFigures);
        let extended = profile != Profile::Tiny
            && config.allows(Feature::Extension)
            && (config.enable.contains(&Feature::Extension) || by_chance && bytes.below(4) == 3);
        // A few types only, so that values meet.
        let integers = match extended {
            true => (0..1 + bytes.below(3)).map(|_| bytes.one_of(expressions::INTEGERS)).collect(),
            false => vec![Base::Uint],
        };
        let height = match profile {
            Profile::Tiny => 1 + bytes.below(2),
            Profile::Expression => 2 + bytes.below(4),
            _ => bytes.one_of(&[1, 1, 2, 2, 2, 3, 3, 4]),
        };
        let (scope, written, remembered, counters) = Default::default();
        let (rules, fuel) = (config.rules, scale.nodes);
        Generator {
            bytes,
            config,
            rules,
            width,
            scale,
            swarm,
            integers,
            extended,
            fuel,
            height,
            scope,
            written,
            remembered,
            counters,
            nesting: 0,
            turns: 1,
            room: 6 * scale.extent as u64,
            fitting: None,
        }
    }

    fn program(mut self, profile: Profile) -> Program {
        let open =
            matches!(profile, Profile::Open | Profile::Small | Profile::OpenFigures | Profile::Expression);
        let givens = (0..if open { self.bytes.below(7) } else { 0 }).map(|_| self.given()).collect();

        let is_plain = self.config.size.is_none() && self.has(Feature::Inputs);
        let body = match profile {
            Profile::Figures | Profile::Closed if is_plain && self.bytes.below(12) == 11 => {
                self.tangled_block()
            }
            Profile::Figures | Profile::Closed | Profile::Open | Profile::Small | Profile::OpenFigures => {
                self.outermost_block()
            }
            Profile::Expression => vec![self.output()],
            Profile::Tiny => self.tiny_block(),
        };
        Program { givens, body }
    }

    fn has(&self, feature: Feature) -> bool {
        if feature == Feature::Extension { self.extended } else { self.config.allows(feature) }
    }

    fn spend(&mut self, nodes: usize) {
        self.fuel = self.fuel.saturating_sub(nodes);
    }

    fn given(&mut self) -> Given {
        let (name, ty) = (self.unused_name(&VARIABLES), self.any_type());
        let value = (0..ty.length.unwrap_or(1)).map(|_| self.constant(ty.base)).collect();
        self.declare(Variable { name, ty, counts_to: None });
        self.written.push(name);
        Given { name, ty, value, span: Default::default() }
    }

    /// Builds by a row that applies, chosen by weight. If the swarm has left none, the first that applies.
    fn by_table<G: Copy, T, const N: usize>(&mut self, rows: &[Row<G, T>; N], goal: G) -> Option<T> {
        self.spend(1);
        let (mut first, mut total, mut bounds) = (None, 0, [0; N]);
        for (row, bound) in rows.iter().zip(&mut bounds) {
            if (row.applies)(self, goal) {
                first.get_or_insert(row);
                total += row.weight * usize::from(self.swarm[row.by.index()]);
            }
            *bound = total;
        }
        let ticket = self.bytes.below(total.max(1));
        let row = rows.iter().zip(bounds).find(|&(_, bound)| ticket < bound).map(|(row, _)| row).or(first)?;
        Some((row.build)(self, goal))
    }

    fn constant(&mut self, base: Base) -> Const {
        let c = constant(self.bytes, self.width, base);
        self.fitting.as_ref().map_or(c, |fitting| fitting::reduced(c, fitting.magnitude, self.width))
    }

    /// Whether anything may be secret.
    fn has_secrets(&self) -> bool {
        self.fitting.is_none()
    }

    fn any_integer(&mut self) -> Base {
        self.bytes.one_of(&self.integers)
    }

    fn any_base(&mut self) -> Base {
        if self.bytes.below(5) == 4 { Base::Bool } else { self.any_integer() }
    }

    fn scalar_type(&mut self) -> Type {
        self.any_base().at(self.bytes.one_of(Label::ALL))
    }

    fn any_type(&mut self) -> Type {
        // A case with many variables has no room for as many arrays.
        let is_array = self.has(Feature::Arrays) && self.bytes.below(3 + self.scale.variables / 4) == 2;
        let length = is_array.then(|| {
            let usual = self.bytes.one_of(&[1, 2, 3, 3, 4, 4, 5, 0]);
            let wanted = if self.scale.extent > 0 && self.bytes.either() { self.scale.extent } else { usual };
            self.array_length(wanted as u64)
        });
        Type { length, ..self.scalar_type() }
    }

    /// A name that C_DECL and C_FOR accept.
    fn new_name(&mut self, pool: &[Name]) -> Name {
        if !self.rules.has(Repair::FreshNames) && self.bytes.rarely() {
            return self.any_variable(|_| true).map_or(pool[0], |x| x.name);
        }
        self.unused_name(pool)
    }

    /// The first free name, so that blocks side by side use the same names at different types.
    fn unused_name(&self, pool: &[Name]) -> Name {
        let numbered = (0..).map(|n| Name::new(&format!("v{n}")));
        let mut names = pool.iter().copied().chain(numbered);
        names.find(|&name| self.scope.iter().all(|x| x.name != name)).unwrap_or(pool[0])
    }

    fn declare(&mut self, mut x: Variable) {
        if !self.has_secrets() {
            x.ty.label = Label::P;
        }
        self.scope.retain(|other| other.name != x.name);
        self.written.retain(|&other| other != x.name);
        self.forget(x.name);
        self.scope.push(x);
    }

    /// Goes back to an outer scope.
    fn leave(&mut self, outer: Vec<Variable>) {
        for x in std::mem::replace(&mut self.scope, outer) {
            if !self.scope.contains(&x) {
                self.forget(x.name);
            }
        }
    }

    fn has_variable(&self, wanted: impl Fn(&Variable) -> bool) -> bool {
        self.scope.iter().any(wanted)
    }

    fn any_variable(&mut self, wanted: impl Fn(&Variable) -> bool) -> Option<Variable> {
        let count = self.scope.iter().filter(|x| wanted(x)).count();
        let chosen = self.bytes.below(count.max(1));
        self.scope.iter().filter(|x| wanted(x)).nth(chosen).copied()
    }
}
