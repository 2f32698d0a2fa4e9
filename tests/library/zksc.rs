use crate::config;
use arbitrary::{Arbitrary, Unstructured};
use proptest::prelude::*;
use proptest::test_runner::{TestError, TestRunner};
use refsem::zksc::{Case, Domain, FuzzTarget, Property, Rules};

fn reread(case: &Case, text: &str) -> Option<Case> {
    let [public, instance, witness] =
        [Domain::Public, Domain::Verifier, Domain::Prover].map(|d| case.inputs(d));
    Case::new(text, &format!(r#"{{"public": {public}, "instance": {instance}, "witness": {witness}}}"#)).ok()
}

/// A compiler with a fault: it takes `-` for `+`.
fn faulty_compiler_agrees(case: &Case) -> bool {
    reread(case, &case.source().replace(" - ", " + "))
        .is_none_or(|compiled| compiled.accepted() == case.accepted())
}

#[track_caller]
fn is_small_and_shows_the_fault(case: &Case) {
    assert!(case.source().len() < 160 && !faulty_compiler_agrees(case), "{case:?}");
}

proptest! {
    #![proptest_config(config(200))]

    #[test]
    fn printed_source_parses_back_with_the_same_verdict(case: Case) {
        case.check(Property::Printing)?;
        prop_assert_eq!(reread(&case, &case.source()).unwrap().accepted(), case.accepted());
    }

    #[test]
    fn any_bytes_give_a_well_typed_case(bytes in prop::collection::vec(any::<u8>(), 0..600)) {
        <Case as Arbitrary>::arbitrary(&mut Unstructured::new(&bytes))?.check(Property::Acceptance)?;
        FuzzTarget::Parser.run(&bytes, Rules::REPAIRED)?;
    }
}

#[test]
fn proptest_finds_and_shrinks_a_compilers_fault() {
    let result = TestRunner::new(config(1000)).run(&any::<Case>(), |case| {
        prop_assert!(faulty_compiler_agrees(&case));
        Ok(())
    });
    let Err(TestError::Fail(_, case)) = result else { panic!("{result:?}") };
    is_small_and_shows_the_fault(&case);
}

#[test]
fn quickcheck_finds_and_shrinks_it_too() {
    use quickcheck::{Arbitrary, Gen};
    let mut source = Gen::from_size_and_seed(100, 1);
    let mut case = (0..1000)
        .map(|_| <Case as Arbitrary>::arbitrary(&mut source))
        .find(|case| !faulty_compiler_agrees(case))
        .unwrap();
    while let Some(smaller) = case.shrink().find(|case| !faulty_compiler_agrees(case)) {
        case = smaller;
    }
    is_small_and_shows_the_fault(&case);
}

#[test]
fn a_term_too_deep_for_the_callers_stack_is_refused() {
    let nested = |depth: usize| {
        Case::new(&format!("fn main() {{ {}1{} }}", "{ 1 + ".repeat(depth), "}".repeat(depth)), "{}")
    };
    assert_eq!(nested(30).unwrap().accepted(), Some(true));
    assert!(nested(100_000).unwrap_err().to_string().contains("128"));
    assert_eq!(Case::new("fn main() { main() }", "{}").unwrap().accepted(), None);
}

/// Where the bytes end or repeat, each choice is the same, and may be of a row that calls for itself again.
#[test]
fn generation_ends_on_bytes_that_run_out_or_repeat() {
    // The seed, the size and the mending; then the weights, which are 0 for all rows but one.
    for (kept, filler) in
        (0..24).flat_map(|kept| [None, Some(0), Some(1), Some(255)].map(|filler| (kept, filler)))
    {
        let mut bytes = vec![0, 0, 0, 0, 5, 0];
        bytes.extend((0..24).map(|row| if row == kept { 0 } else { 3 }));
        bytes.extend(filler.into_iter().flat_map(|byte| [byte; 300]));
        Case::generate(&mut Unstructured::new(&bytes), Rules::REPAIRED).check(Property::Exactness).unwrap();
    }
}
