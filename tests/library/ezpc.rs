use crate::config;
use arbitrary::{Arbitrary, Unstructured};
use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::{TestError, TestRunner};
use refsem::ezpc::{Case, Const, FuzzTarget, Party, Property, Rules};

fn cases(count: usize) -> impl Iterator<Item = Case> {
    let mut runner = TestRunner::new(config(0));
    (0..count).map(move |_| any::<Case>().new_tree(&mut runner).unwrap().current())
}

fn reread(case: &Case, text: &str) -> Case {
    Case::new(text, case.bits(), case.inputs(Party::One), case.inputs(Party::Two))
        .unwrap_or_else(|refusal| panic!("{refusal}: {case:?}"))
}

/// A compiler with a fault: it takes `*` for `+`.
fn faulty_compiler_agrees(case: &Case) -> bool {
    let text = case.source().replace('*', "+");
    let compiled = Case::new(&text, case.bits(), case.inputs(Party::One), case.inputs(Party::Two));
    compiled.is_ok_and(|compiled| compiled.outputs() == case.outputs())
}

#[track_caller]
fn is_small_and_shows_the_fault(case: &Case) {
    let text = reread(case, &case.labelled_source()).source();
    assert!(text.contains('*') && text.len() < 60 && !faulty_compiler_agrees(case), "{case:?}");
}

proptest! {
    #![proptest_config(config(1000))]

    #[test]
    fn the_preservation_theorem_holds(case: Case) {
        case.check(Property::Preservation)?;
    }

    #[test]
    fn printed_source_parses_back(case: Case) {
        prop_assert_eq!(reread(&case, &case.labelled_source()).labelled_source(), case.labelled_source());
        // With only the variables' labels it has another derivation, and the same meaning.
        let plain = reread(&case, &case.source());
        prop_assert_eq!(plain.outputs(), case.outputs());
        plain.check(Property::Preservation)?;
    }

    #[test]
    fn any_bytes_give_a_well_typed_case(bytes in prop::collection::vec(any::<u8>(), 0..600)) {
        <Case as Arbitrary>::arbitrary(&mut Unstructured::new(&bytes))?.check(Property::Preservation)?;
        for target in [FuzzTarget::OpenPreservation, FuzzTarget::Parser, FuzzTarget::TypeChecker] {
            target.run(&bytes, Rules::REPAIRED)?;
        }
    }
}

#[test]
fn proptest_finds_and_shrinks_a_compilers_fault() {
    let result = TestRunner::new(config(1000)).run(&any::<Case>(), |case| {
        prop_assert!(faulty_compiler_agrees(&case));
        Ok(())
    });
    let Err(TestError::Fail(_, smallest)) = result else { panic!("the fault is not found") };
    is_small_and_shows_the_fault(&smallest);
}

#[test]
fn quickcheck_finds_and_shrinks_a_compilers_fault() {
    use quickcheck::{Arbitrary, Gen, QuickCheck};
    let seeded = || Gen::from_size_and_seed(100, 1);
    let holds: fn(Case) -> bool = |case| case.check(Property::Preservation).is_ok();
    QuickCheck::new().rng(seeded()).tests(300).quickcheck(holds);

    let mut generator = seeded();
    let mut case = std::iter::repeat_with(|| <Case as Arbitrary>::arbitrary(&mut generator))
        .take(1000)
        .find(|case| !faulty_compiler_agrees(case))
        .unwrap();
    while let Some(smaller) = case.shrink().find(|smaller| !faulty_compiler_agrees(smaller)) {
        case = smaller;
    }
    is_small_and_shows_the_fault(&case);
}

#[test]
fn every_shrink_is_well_typed_and_has_its_inputs() {
    let mut tried = 0;
    for smaller in cases(25).flat_map(|case| case.shrinks().step_by(5)) {
        reread(&smaller, &smaller.labelled_source()).check(Property::Preservation).unwrap();
        tried += 1;
    }
    assert!(tried > 1000);
}

/// A generator of dull programs would pass every theorem, so this holds it to a standard.
#[test]
fn generated_programs_are_varied_and_their_outputs_depend_on_their_inputs() {
    let cases: Vec<Case> = cases(1000).collect();
    let share = |has: &dyn Fn(&Case) -> bool| cases.iter().filter(|case| has(case)).count();
    let nests = |case: &Case, inner: &str| {
        case.source().lines().any(|line| line.starts_with("    ") && line.trim().starts_with(inner))
    };
    assert!(share(&|case| nests(case, "for ")) > 150 && share(&|case| nests(case, "if ")) > 80);
    assert!(share(&|case| case.source().contains("[cond(")) > 80, "computed indices");
    assert!(
        share(&|case| case.inputs(Party::One).contains(&Const::Uint(u64::MAX >> (64 - case.bits())))) > 200,
        "edge values"
    );
    assert!(cases.iter().map(Case::bits).collect::<std::collections::BTreeSet<_>>().len() > 30);

    let flipped = |case: &Case, party| {
        case.inputs(party)
            .iter()
            .map(|&c| {
                if let Const::Uint(n) = c { Const::Uint(n ^ 1) } else { Const::Bool(c == Const::Bool(false)) }
            })
            .collect::<Vec<_>>()
    };
    let depends = |case: &Case| {
        Case::new(&case.source(), case.bits(), &flipped(case, Party::One), &flipped(case, Party::Two))
            .unwrap()
            .outputs()
            != case.outputs()
    };
    assert!(share(&depends) > 700, "{}", share(&depends));
}

#[test]
fn deep_text_is_refused_on_a_test_threads_stack() {
    let chain = |length: usize| {
        Case::new(&format!("out input(1, uint){};", " + 1".repeat(length)), 32, &[Const::Uint(0)], &[])
    };
    Property::ALL.iter().for_each(|&property| chain(120).unwrap().check(property).unwrap());
    assert!(chain(100_000).unwrap_err().to_string().contains("limit"));
}
