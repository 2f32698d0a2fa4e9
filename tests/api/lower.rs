//! Lowered functions, run by an interpreter that shares nothing with the lowering.

use refsem::ezpc::generate::{Config, Feature};
use refsem::ezpc::lower::{Effect, Expression, Form, Function, Hazard, Outcome, Scalar, Statement, Table};
use refsem::ezpc::syntax::{Operator, Width};
use refsem::ezpc::{Case, Const};
use std::collections::HashMap;

fn number(c: &Const) -> i128 {
    match *c {
        Const::Bool(b) => b.into(),
        Const::Uint(n) => n.into(),
        Const::Int64(n) => n.into(),
        typed => panic!("{typed} is not plain"),
    }
}

fn numbers(values: &[Const]) -> Vec<i128> {
    values.iter().map(number).collect()
}

fn wrapped(n: i128, ty: Scalar) -> i128 {
    let half = if matches!(ty, Scalar::Signed(_)) { 1 << (ty.bits() - 1) } else { 0 };
    n.wrapping_add(half).rem_euclid(1 << ty.bits()) - half
}

#[derive(Default)]
struct Machine {
    variables: HashMap<String, Vec<i128>>,
    /// Whether a result did not fit, a divisor was zero or a count was too large.
    has_erred: bool,
    /// Once branches are flattened, those not taken run too, and may have bad indices.
    is_as_lowered: bool,
}

impl Machine {
    fn results(&mut self, function: &Function) -> Vec<i128> {
        self.variables =
            function.parameters.iter().map(|x| (x.variable.name.clone(), numbers(&x.values))).collect();
        self.block(&function.body);
        function.returns.iter().flat_map(|returned| self.values(&returned.expression)).collect()
    }

    fn block(&mut self, block: &[Statement]) {
        for s in block {
            match s {
                Statement::Let { variable, value, .. }
                | Statement::Assign { variable, index: None, value } => {
                    assert_eq!(variable.ty, value.ty);
                    let values = self.values(value);
                    self.variables.insert(variable.name.clone(), values);
                }
                Statement::Assign { variable, index: Some(index), value } => {
                    let (at, n) = (self.value(index), self.value(value));
                    match self.variables.get_mut(&variable.name).unwrap().get_mut(at as usize) {
                        Some(element) => *element = n,
                        None => assert!(!self.is_as_lowered),
                    }
                }
                Statement::For { counter, start, end, body, writes } => {
                    let before = self.variables.clone();
                    for n in *start..*end {
                        self.variables.insert(counter.name.clone(), vec![n.into()]);
                        self.block(body);
                    }
                    self.leave(before, writes.iter().map(|x| &x.name));
                }
                Statement::If { guard, yes, no, writes } => {
                    let (before, taken) =
                        (self.variables.clone(), if self.value(guard) == 1 { yes } else { no });
                    self.block(taken);
                    self.leave(before, writes.iter().map(|x| &x.name));
                }
            }
        }
    }

    /// Only what the statement says it writes gets out of it.
    fn leave<'a>(&mut self, before: HashMap<String, Vec<i128>>, writes: impl Iterator<Item = &'a String>) {
        let after = std::mem::replace(&mut self.variables, before);
        writes.for_each(|x| self.variables.get_mut(x).unwrap().clone_from(&after[x]));
    }

    fn values(&mut self, e: &Expression) -> Vec<i128> {
        match (&e.form, e.ty.length) {
            (_, None) => vec![self.value(e)],
            (Form::Literal(c), Some(n)) => vec![number(c); n as usize],
            (Form::Variable(x), _) => self.variables[x].clone(),
            (Form::Select(guard, yes, no), _) => {
                let taken = if self.value(guard) == 1 { yes } else { no };
                self.values(taken)
            }
            _ => panic!("{e:?} is no array"),
        }
    }

    fn value(&mut self, e: &Expression) -> i128 {
        let n = match &e.form {
            Form::Literal(c) => number(c),
            Form::Variable(x) => self.variables[x][0],
            Form::Element(x, index) => {
                let at = self.value(index);
                self.variables[x].get(at as usize).copied().unwrap_or_else(|| {
                    assert!(!self.is_as_lowered);
                    0
                })
            }
            Form::Not(a) => !self.value(a),
            Form::Cast(a) => self.value(a),
            Form::Negate(a) => {
                let a = self.value(a);
                self.operation(Operator::Sub, 0, a, e.ty.scalar)
            }
            Form::Binary(op, a, b) => {
                let (x, y) = (self.value(a), self.value(b));
                self.operation(*op, x, y, a.ty.scalar)
            }
            Form::Select(guard, yes, no) => {
                let taken = if self.value(guard) == 1 { yes } else { no };
                self.value(taken)
            }
        };
        let n = wrapped(n, e.ty.scalar);
        if let Some([least, most]) = e.range.filter(|_| self.is_as_lowered) {
            assert!((number(&least)..=number(&most)).contains(&n), "{n} in {e:?}");
        }
        n
    }

    fn operation(&mut self, op: Operator, a: i128, b: i128, ty: Scalar) -> i128 {
        use Operator::*;
        let bits = i128::from(ty.bits());
        let count = if (0..bits).contains(&b) { b } else { bits };
        let n = match op {
            Add => a + b,
            Sub => a - b,
            Mul => a.wrapping_mul(b),
            Div => a.checked_div(b).unwrap_or(0),
            Rem => a.checked_rem(b).unwrap_or(a),
            Pow => {
                (0..64)
                    .fold((1i128, a), |(n, square), bit| {
                        (
                            if b.max(0) >> bit & 1 == 1 { n.wrapping_mul(square) } else { n },
                            square.wrapping_mul(square),
                        )
                    })
                    .0
            }
            Eq => (a == b).into(),
            Lt => (a < b).into(),
            Le => (a <= b).into(),
            Gt => (a > b).into(),
            Ge => (a >= b).into(),
            And => a & b,
            Or => a | b,
            Xor => a ^ b,
            Shl => a << count,
            Shr => a >> count,
            Ushr => a.rem_euclid(1 << bits) >> count,
            _ => panic!("{op} is not lowered so"),
        };
        self.has_erred |= matches!(op, Add | Sub | Mul | Div) && n != wrapped(n, ty)
            || matches!(op, Div | Rem) && b == 0
            || matches!(op, Shl | Shr) && count != b.min(bits - 1);
        n
    }
}

/// Says whether it erred.
fn check(case: &Case, function: &Function) -> bool {
    let mut machine = Machine { is_as_lowered: true, ..Machine::default() };
    let results = machine.results(function);
    assert_eq!(results, numbers(&function.results()), "{case:?}");
    let outputs: Vec<i128> = function.outputs.iter().map(|&at| results[at]).collect();
    assert_eq!(outputs, numbers(&case.outputs().unwrap()), "{case:?}");
    let mut flat = function.clone();
    flat.flatten_branches(|_| true);
    assert!(!format!("{flat:?}").contains("If {"));
    assert_eq!(Machine::default().results(&flat), results, "{case:?}");
    machine.has_erred
}

fn trapping() -> Table {
    let mut table = Table::default();
    (table.overflow, table.zero_divisor, table.wide_shift) = (Effect::Traps, Effect::Traps, Effect::Traps);
    table.operators.retain(|op| ![Operator::Pow, Operator::Ushr].contains(op));
    table
}

fn generated(table: &Table, count: usize) -> Vec<(Case, Function)> {
    let mut config = Config::default();
    config.table = Some(table.clone());
    config
        .cases(1)
        .take(count)
        .map(|case| (table.lower(&case).unwrap(), case))
        .map(|(function, case)| (case, function))
        .collect()
}

#[test]
fn a_function_gives_the_outputs_of_its_case() {
    let mut config = Config::default();
    config.enable.push(Feature::Extension);
    for (bits, open) in [(8, false), (32, true), (64, false)] {
        (config.width, config.open) = (Width::new(bits).ok(), open);
        for case in config.cases(1).take(60) {
            check(&case, &Table::default().lower(&case).unwrap());
        }
    }
}

#[test]
fn generated_cases_trap_when_they_say_so_and_hide_guards_and_indices() {
    let cases = generated(&trapping(), 200);
    for (case, function) in &cases {
        assert!(!matches!(function.outcome, Outcome::Undefined(_)), "{case:?}");
        assert_eq!(check(case, function), function.outcome != Outcome::Returns, "{case:?}");
    }
    let count =
        |name: &str| cases.iter().filter(|(_, function)| function.uses.iter().any(|own| own == name)).count();
    for hazard in ["overflow", "zero-divisor", "wide-shift"] {
        assert!(count(hazard) > 1 && count(&format!("untaken-{hazard}")) > 1, "{hazard}");
    }
    for name in ["secret-if", "secret-index", "for", "mul", "signed-div", "shl", "signed-widening", "folding"]
    {
        assert!(count(name) >= 5, "{name}");
    }
    assert!(cases.iter().filter(|(_, function)| function.outcome == Outcome::Returns).count() > 140);
}

#[test]
fn nothing_undefined_or_avoided_is_generated_even_in_a_branch_not_taken() {
    let mut table = trapping();
    (table.overflow, table.zero_divisor, table.wide_shift) =
        (Effect::Undefined, Effect::Undefined, Effect::Undefined);
    (table.runs_both_branches, table.avoid) = (true, vec!["xor".to_owned(), "signed-mul".to_owned()]);
    table.unsigned.truncate(2);
    let cases = generated(&table, 100);
    for (case, function) in &cases {
        assert!(
            !check(case, function) && function.outcome == Outcome::Returns && case.bits() <= 16,
            "{case:?}"
        );
        assert!(
            function.uses.iter().all(|name| !name.starts_with("untaken") && !table.avoid.contains(name)),
            "{case:?}"
        );
    }
    assert!(cases.iter().filter(|(_, function)| function.uses.len() > 5).count() > 50);
}

#[test]
fn each_edge_is_where_the_types_put_it() {
    use {Hazard::*, Outcome::*};
    let undefined = |why: &str| Undefined(why.to_owned());
    for (program, outcome) in [
        ("out 254 + 1;", Returns),
        ("out 255 + 1;", Traps(Overflow)),
        ("out sub(1, 2);", Traps(Overflow)),
        ("out sub(-2147483647i32, 1i32);", Returns),
        ("out sub(-2147483647i32, 2i32);", Traps(Overflow)),
        ("out mul(4294967296u64, 4294967295u64);", Returns),
        ("out mul(18446744073709551615u64, 18446744073709551615u64);", Traps(Overflow)),
        ("out div(-2147483648i32, -1i32);", Traps(Overflow)),
        ("out rem(-2147483648i32, -1i32);", undefined("overflowing-remainder")),
        ("out rem(1, 0);", Traps(ZeroDivisor)),
        ("out shl(255, 7);", Returns),
        ("out shr(255, 8);", Traps(WideShift)),
        ("out shr(255, -1i32);", undefined("wild-shift")),
        ("out cast(300u32, div(1, 0));", Returns),
        ("if (false) { out div(1, 0); } out cond(true, 1, 255 + 1);", Returns),
        ("uint[2] a; if (false) { out a[2]; }", undefined("bad-index")),
        ("given uint@P k := 2; uint[2] a; if (false) { out a[k]; }", Returns),
    ] {
        let case = Case::new(program, 8, &[], &[]).unwrap();
        assert_eq!(trapping().lower(&case).unwrap().outcome, outcome, "{program}");
    }
    let mut powers = Table::default();
    powers.zero_divisor = Effect::Undefined;
    let case = Case::new("out pow(2i32, -1i32);", 8, &[], &[]).unwrap();
    assert_eq!(powers.lower(&case).unwrap().outcome, undefined("negative-exponent"));
    let mut eager = trapping();
    eager.runs_both_branches = true;
    let case = Case::new("uint x := 1; if (false) { x := 0; out div(1, x); }", 8, &[], &[]).unwrap();
    assert_eq!(eager.lower(&case).unwrap().outcome, undefined("zero-divisor"));
}

#[test]
fn what_the_table_lacks_is_refused_at_its_place() {
    for (program, bits, place, what) in [
        ("out 1 + pow(2, 3);", 8, "pow(2, 3)", "`pow` of `uint`"),
        ("out true; out 1;", 7, "1", "unsigned integer of 7 bits"),
        ("uint[0] a; if (false) { out a[0]; }", 8, "a[0]", "empty array"),
    ] {
        let refusal = trapping().lower(&Case::new(program, bits, &[], &[]).unwrap()).unwrap_err();
        assert!(refusal.to_string().contains(what) && &program[refusal.span()] == place, "{refusal}");
    }
}
