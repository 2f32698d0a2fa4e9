use super::places::{Place, visit_places};
use super::{drawn, written};
use crate::ezpc::front::ast::{Expr, ExprForm, width_of};
use crate::ezpc::front::features::{Feature, Features};
use crate::ezpc::front::{Dialect, WrittenCase};
use crate::ezpc::generate::{self, Config, Profile};
use crate::ezpc::pipeline::{Case, Comparison};
use crate::ezpc::syntax::Width;
use crate::ezpc::theorems::Property;
use crate::harness::{Shrink, case_bytes};
use arbitrary::Unstructured;
use std::cmp::Ordering;
use std::collections::BTreeSet;

fn all_but(left_out: Option<Feature>) -> Features {
    Feature::ALL.iter().copied().filter(|&feature| Some(feature) != left_out).collect()
}

/// With no second draw to hide a fault of the generator.
fn first_draw(index: u64, enabled: Features) -> WrittenCase {
    drawn(&mut Unstructured::new(&case_bytes(1, index)), &only(enabled), 0)
        .unwrap_or_else(|why| panic!("case {index}: {why}"))
        .0
}

fn only(enabled: Features) -> Config {
    Config {
        left_out: all_but(None).iter().filter(|&feature| !enabled.has(feature)).collect(),
        ..Config::default()
    }
}

#[test]
fn generated_programs_are_valid_and_use_every_feature() {
    let mut used = Vec::new();
    for index in 0..3000 {
        let written = first_draw(index, all_but(None));
        let (text, elaboration) = (written.text(), written.elaboration.as_ref().unwrap());
        assert_eq!(elaboration.trace.liberties.first(), None, "{text}");
        let execution = written.execute().unwrap_or_else(|why| panic!("{why}\n{text}"));
        assert!(matches!(execution.comparison(), Comparison::Agree), "{text}");
        assert_eq!(execution.source.outputs.len(), elaboration.trace.outputs.len());
        assert!(
            written.through_ezpc().unwrap().elaboration.unwrap().program == elaboration.program,
            "{text}"
        );
        used.extend(written.features().iter());
    }
    let unused: Vec<_> = Feature::ALL.iter().filter(|feature| !used.contains(feature)).collect();
    assert!(unused.is_empty(), "{unused:?}");
}

#[test]
fn elaborated_programs_print_as_ez_and_meet_the_theorems() {
    for index in 0..100 {
        let case = first_draw(index, all_but(None)).case;
        let read = WrittenCase::parse(
            &case.labelled_source(),
            Dialect::Ez,
            Some(case.width),
            case.rules,
            case.inputs.clone(),
        );
        assert_eq!(read.unwrap().case.program, case.program);
        [Property::WellFormedCircuit, Property::TwoParty]
            .into_iter()
            .for_each(|property| case.check(property).unwrap());
    }
}

#[test]
fn a_feature_that_is_off_is_not_generated_and_seldom_costs_a_second_draw() {
    for &feature in Feature::ALL {
        let enabled = all_but(Some(feature));
        let by_chance = (0..60).filter(|&index| first_draw(index, enabled).features().has(feature)).count();
        assert!(by_chance <= 12, "{feature} is in {by_chance} of 60");
        assert!((0..20).all(|index| !written(1, index, &only(enabled)).unwrap().features().has(feature)));
    }
    assert!((0..50).all(
        |index| written(1, index, &only(Features::default())).unwrap().features() == Features::default()
    ));
}

#[test]
fn a_program_of_the_calculus_means_the_same_in_ezpc() {
    for (index, width) in (0..600).zip([Width::HALF_WORD, Width::WORD].into_iter().cycle()) {
        let case = generate::case(
            &mut Unstructured::new(&case_bytes(2, index)),
            &Config { width: Some(width), ..Config::default() },
            Profile::Figures,
        );
        let exported =
            WrittenCase::from(case.clone()).through_ezpc().unwrap_or_else(|why| panic!("{why}{case:?}"));
        assert_eq!(
            exported.elaboration.as_ref().unwrap().trace.liberties.first(),
            None,
            "{case:?}\n{}",
            exported.text()
        );
        assert!(!exported.features().has(Feature::MixedSharings), "{}", exported.text());
        assert_eq!(
            Some(exported.execute().unwrap().circuit.outputs),
            case.outputs(),
            "{case:?}\n{}",
            exported.text()
        );
    }
    let given =
        Case::new("given uint@A[2] in_2 := [3, 4]; out sub(in_2[1], in_2[0]);", 32, &[], &[]).unwrap();
    assert_eq!(
        WrittenCase::from(given).through_ezpc().unwrap().case.outputs().unwrap(),
        [crate::ezpc::syntax::Const::Uint(1)]
    );
}

#[test]
fn every_shrink_is_a_valid_program_whose_text_says_the_same() {
    // An edit may make a recursion endless, which is refused at a depth that the command's stack holds.
    let thread = std::thread::Builder::new().stack_size(crate::limits::stack());
    thread.spawn(check_shrinks).unwrap().join().unwrap();
}

fn check_shrinks() {
    let mut shrinks = 0;
    for index in 0..12 {
        // The work grows with the square of the size.
        let config = Config { size: Some(130), disable: vec![generate::Feature::Large], ..Config::default() };
        for smaller in written(1, index, &config).unwrap().through_ezpc().unwrap().smaller() {
            let read = smaller.through_ezpc().unwrap_or_else(|why| panic!("{why}\n{}", smaller.text()));
            assert_eq!(read.elaboration.as_ref().unwrap().trace.liberties.first(), None);
            assert_eq!(
                Some(read.execute().unwrap().source.outputs),
                smaller.case.outputs(),
                "{}",
                smaller.text()
            );
            shrinks += 1;
        }
    }
    assert!(shrinks > 1000);
}

/// Each form that the grammar and the typing rules allow, at each place, and each side of each meeting narrower.
#[test]
fn every_form_stands_at_every_place() {
    use ExprForm::*;
    let (mut seen, mut narrower) = (BTreeSet::new(), BTreeSet::new());
    for index in 0..2500 {
        let mut program = first_draw(index, all_but(None)).elaboration.unwrap().program;
        let mut note = |place: Place, e: &mut Expr| {
            let (form, sides) = match &e.form {
                Const(_) => ("literal", None),
                Var(_) => ("variable", None),
                Index(..) => ("element", None),
                Unary(..) => ("prefix", None),
                Binary(infix, _, left, right) => ("infix", Some((infix.symbol(), left, right))),
                Ternary(_, _, yes, no) => ("?:", Some(("?:", yes, no))),
                Convert(..) => ("conversion", None),
                Call(..) => ("call", None),
            };
            seen.insert((place, form));
            narrower
                .extend(sides.map(|(symbol, a, b)| (symbol, width_of(a.ty.base).cmp(&width_of(b.ty.base)))));
        };
        program.functions_mut().for_each(|f| visit_places(&mut f.body, &mut note));
    }
    use Place::*;
    let public = [Size, From, Until, IfGuard, WhileGuard, ReadIndex, WrittenIndex, Count, Exponent];
    let forms = ["literal", "variable", "element", "prefix", "infix", "?:", "call", "conversion"];
    let allowed = Place::ALL.iter().flat_map(|&place| forms.map(|form| (place, form)));
    let missing: Vec<_> = allowed
        .filter(|pair| !(seen.contains(pair) || pair.1 == "conversion" && public.contains(&pair.0)))
        .collect();
    assert_eq!(missing, []);
    let symbols = "+ - * / % ^^ & | ^ << >> >>> == < <= > >= ?:".split(' ');
    let sides = symbols
        .flat_map(|symbol| [Ordering::Less, Ordering::Equal, Ordering::Greater].map(|side| (symbol, side)));
    assert_eq!(sides.filter(|pair| !narrower.contains(pair)).collect::<Vec<_>>(), []);
}
