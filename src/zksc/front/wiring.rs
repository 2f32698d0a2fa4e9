//! Where in the text each input of a circuit comes from, and from which wires its value is computed.

use crate::derivation::Recorder;
use crate::limits::on_deep_stack;
use crate::refusal::Span;
use crate::sources::Sources;
use crate::zksc::judgments::program::Compiled;
use crate::zksc::judgments::{Answer, Effect, Goal, Rule, Zksc};
use crate::zksc::pipeline::Case;
use crate::zksc::syntax::circuit::{Gate, NodeId};
use crate::zksc::syntax::{Domain, Env, Expr, Form, Name, Program, Stage, Streams};
use rustc_hash::FxHashMap;

pub(super) type Key = (u32, u32);

/// A `wire`, with the calls that lead to it.
pub(super) struct Site {
    /// Innermost first.
    pub places: Vec<Span>,
    /// The key that it reads, or else the variable that it is for or the function that makes it.
    pub name: String,
    /// The user's casts out of the circuit that its value depends on, if there are only a few.
    pub casts: Vec<Key>,
}

pub(crate) struct Wiring {
    pub(super) sites: Vec<Site>,
    /// The site of each input that a `wire` makes.
    pub(super) inputs: Streams<Vec<u32>>,
    /// The nodes that each cast takes out of the circuit.
    pub(super) reads: FxHashMap<Key, Vec<NodeId>>,
}

impl Wiring {
    /// Compiles the case.
    pub fn of(case: &Case, sources: &Sources) -> (Compiled, Wiring) {
        let mut tracer = Tracer::default();
        let compiled = case.compile(&mut tracer);
        let Tracer { sites, inputs, mut reads, .. } = tracer;
        let is_own = |(start, end): Key| !sources.is_library(Span { start, end });
        reads.retain(|&cast, _| is_own(cast));
        let mut flows = Flows {
            program: &case.program,
            reads: &reads,
            results: FxHashMap::default(),
            into: FxHashMap::default(),
        };
        if !sites.is_empty() {
            case.program.functions.keys().for_each(|&f| drop(flows.result(f)));
            flows.of(&mut Env::default(), &case.program.main, &Flow::default(), None);
        }
        let mut sites: Vec<(Vec<Key>, u32)> = sites.into_iter().collect();
        sites.sort_by_key(|&(_, number)| number);
        let site = |(places, _): (Vec<Key>, u32)| {
            let mut flow = Flow { uses_parameters: true, ..Flow::default() };
            for (inner, _) in places.iter().filter_map(|place| flows.into.get(place)) {
                if std::mem::take(&mut flow.uses_parameters) {
                    flow.add(inner);
                }
            }
            let name = places
                .iter()
                .find(|&&place| is_own(place))
                .and_then(|place| flows.into.get(place)?.1.clone());
            let casts = if flow.casts.len() > MOST_CASTS { Vec::new() } else { flow.casts };
            Site {
                places: places.into_iter().map(|(start, end)| Span { start, end }).collect(),
                name: name.unwrap_or("wire".to_owned()),
                casts,
            }
        };
        let sites = sites.into_iter().map(site).collect();
        (compiled, Wiring { sites, inputs, reads })
    }

    /// A name for each of a party's inputs, with a number where several have the same.
    pub fn names(&self, compiled: &Compiled, d: Domain) -> impl Iterator<Item = String> {
        let name = |&site: &u32| self.sites[site as usize].name.as_str();
        let of = move |d: Domain| {
            std::iter::repeat_n("given", compiled.given[d].len()).chain(self.inputs[d].iter().map(name))
        };
        let mut counts = FxHashMap::<&str, [usize; 2]>::default();
        for party in Domain::PARTIES {
            for name in of(party) {
                let [all, earlier] = counts.entry(name).or_default();
                (*all, *earlier) = (*all + 1, *earlier + usize::from(party < d));
            }
        }
        of(d).map(move |name| match counts.get_mut(name) {
            Some([all, earlier]) if *all > 1 => {
                format!("{name}[{}]", std::mem::replace(earlier, *earlier + 1))
            }
            _ => name.to_owned(),
        })
    }
}

#[derive(Default)]
struct Tracer {
    /// The places of the open steps.
    open: Vec<Span>,
    /// The depths of the calls among those, and of the wires.
    calls: Vec<usize>,
    wires: Vec<usize>,
    sites: FxHashMap<Vec<Key>, u32>,
    inputs: Streams<Vec<u32>>,
    reads: FxHashMap<Key, Vec<NodeId>>,
}

impl Recorder<Zksc> for Tracer {
    fn open(&mut self, place: Span, _: impl FnOnce() -> Goal) {
        self.open.push(place);
    }

    fn apply(&mut self, rule: Rule) {
        match rule {
            Rule::G_CALL => self.calls.push(self.open.len()),
            Rule::G_WIRE => self.wires.push(self.open.len()),
            _ => {}
        }
    }

    fn effect(&mut self, effect: impl FnOnce() -> Effect) {
        const MOST_CALLS: usize = 64;
        if self.wires.last() == Some(&self.open.len())
            && let (Some(wire), Effect::Node(_, _, Gate::In(d, _))) = (self.open.last(), effect())
        {
            let mut places = vec![wire.key()];
            for call in self.calls.iter().rev().take(MOST_CALLS).map(|&at| self.open[at - 1]) {
                // An argument is not within the call's body, and a recursive call is noted once.
                let (start, end) = places[places.len() - 1];
                if !(call.start <= start && end <= call.end || places.contains(&call.key())) {
                    places.push(call.key());
                }
            }
            let next = self.sites.len() as u32;
            self.inputs[d].push(*self.sites.entry(places).or_insert(next));
        }
    }

    fn close(&mut self, _: impl FnOnce() -> Answer) {
        for steps in [&mut self.calls, &mut self.wires] {
            steps.pop_if(|at| *at == self.open.len());
        }
        self.open.pop();
    }

    fn leave_circuit(&mut self, node: u32) {
        let nodes = self.reads.entry(self.open.last().copied().unwrap_or_default().key()).or_default();
        nodes.extend((nodes.last() != Some(&NodeId(node))).then_some(NodeId(node)));
    }
}

/// A value that depends on more is passed over.
const MOST_CASTS: usize = 16;

/// What a `$pre` value depends on.
#[derive(Clone, Default)]
struct Flow {
    casts: Vec<Key>,
    uses_parameters: bool,
}

impl Flow {
    fn add(&mut self, other: &Flow) {
        self.uses_parameters |= other.uses_parameters;
        for cast in &other.casts {
            if self.casts.len() <= MOST_CASTS && !self.casts.contains(cast) {
                self.casts.push(*cast);
            }
        }
    }
}

/// One pass through the text, so it misses what a later turn of a loop gets from an earlier one.
struct Flows<'p> {
    program: &'p Program,
    reads: &'p FxHashMap<Key, Vec<NodeId>>,
    results: FxHashMap<Name, Flow>,
    /// Of each wire's term and each call's arguments, with a name for it.
    into: FxHashMap<Key, (Flow, Option<String>)>,
}

impl Flows<'_> {
    fn result(&mut self, f: Name) -> Flow {
        let of_parameter = Flow { uses_parameters: true, ..Flow::default() };
        if let (false, Some(function)) = (self.results.contains_key(&f), self.program.functions.get(&f)) {
            self.results.insert(f, of_parameter.clone());
            let mut variables = function.parameters.iter().map(|&(x, _)| (x, of_parameter.clone())).collect();
            let result = on_deep_stack(|| self.of(&mut variables, &function.body, &Flow::default(), None));
            self.results.insert(f, result);
        }
        self.results.get(&f).cloned().unwrap_or_default()
    }

    /// `target` is the variable that the term is for.
    fn of(&mut self, variables: &mut Env<Flow>, e: &Expr, guards: &Flow, target: Option<Name>) -> Flow {
        let named = |x: Name| Some(x).filter(|&x| !super::is_temporary(x) && x.as_str() != "_").or(target);
        let mut flow = Flow::default();
        match e.form() {
            Form::Var(x) => return variables.get(*x).cloned().unwrap_or_default(),
            Form::Block(block) => {
                for s in &block.statements {
                    let value = self.of(variables, &s.e, guards, s.binder.and_then(|x| named(x.name)));
                    s.binder.into_iter().for_each(|x| variables.push(x.name, value.clone()));
                }
                flow = self.of(variables, &block.last, guards, target);
                block.statements.iter().filter(|s| s.binder.is_some()).for_each(|_| variables.pop());
            }
            Form::Assign(l, value) => {
                let x = l.path().map(|(x, _)| x);
                let mut stored = self.of(variables, value, guards, x.and_then(named));
                stored.add(guards);
                if !matches!(l.form(), Form::Var(_)) || !guards.casts.is_empty() {
                    stored.add(&self.of(variables, l, guards, None));
                }
                x.and_then(|x| variables.get_mut(x)).into_iter().for_each(|old| *old = stored.clone());
            }
            Form::If(guard, yes, no) => {
                flow = self.of(variables, guard, guards, None);
                let mut inner = flow.clone();
                inner.add(guards);
                [yes, no]
                    .into_iter()
                    .for_each(|branch| flow.add(&self.of(variables, branch, &inner, target)));
            }
            Form::For(x, first, last, body) => {
                [first, last]
                    .into_iter()
                    .for_each(|bound| flow.add(&self.of(variables, bound, guards, None)));
                let mut inner = flow.clone();
                inner.add(guards);
                variables.push(*x, flow.clone());
                flow.add(&self.of(variables, body, &inner, target));
                variables.pop();
            }
            _ => e.children().into_iter().for_each(|e| flow.add(&self.of(variables, e, guards, target))),
        }
        let callee = match e.form() {
            Form::Cast(_, q) if q.stage == Stage::Pre && self.reads.contains_key(&e.span.key()) => {
                return Flow { casts: vec![e.span.key()], uses_parameters: false };
            }
            Form::Wire(..) => None,
            Form::Call(f, _) => Some(*f),
            _ => return flow,
        };
        let key = e
            .subterms()
            .take(8)
            .find_map(|e| if let Form::Get(_, key, _) = e.form() { Some(key.clone()) } else { None });
        let name = key.or(target.or(callee).and_then(|x| x.as_str().split('\'').next().map(str::to_owned)));
        self.into.entry(e.span.key()).or_insert((Flow::default(), name)).0.add(&flow);
        let mut result = callee.map(|f| self.result(f)).unwrap_or_default();
        if std::mem::take(&mut result.uses_parameters) {
            result.add(&flow);
        }
        result
    }
}
