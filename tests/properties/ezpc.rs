use crate::bytes;
use arbitrary::Unstructured;
use refsem::ezpc::{Case, Counterexample, Draft, Party, Property, Repair, Rules};

fn check(property: Property, rules: Rules, seed: u64) -> Result<(), Counterexample> {
    property.generate(&mut Unstructured::new(&bytes(seed)), rules).check(property)
}

/// Other rules, and what still holds under them.
fn other_claims() -> Vec<(Property, Rules)> {
    use Property::*;
    let mut claims = Vec::new();
    for draft in [Draft::One, Draft::Two, Draft::Three] {
        let repaired = Repair::ALL.iter().copied().fold(Rules::printed(draft), Rules::with);
        claims.extend([OpenPreservation, TwoParty].map(|property| (property, repaired)));
    }
    // What a block leaves behind is never read.
    for repair in [Repair::BranchScope, Repair::LoopScope, Repair::CounterScope] {
        claims.extend(
            [Preservation, TwoParty, Derivations].map(|property| (property, Rules::REPAIRED.without(repair))),
        );
    }
    // Partial derivations, and the defaults of drafts 2 and 3.
    claims.push((Derivations, Rules::printed(Draft::Three)));
    claims.push((TwoParty, Rules::REPAIRED.without(Repair::SecretOut).without(Repair::CoerceConstant)));
    // Without the other two, a derivation can be stuck before a bad index, and so meet the bounds
    // premise where the inferred one does not: spec/errata.md has the example.
    for &repair in Repair::ALL.iter().filter(|&&r| r != Repair::FreshNames && r != Repair::MuxLabels) {
        claims.push((Inference, Rules::REPAIRED.without(repair)));
    }
    claims
}

/// One test, so that the first failure ends the run.
#[test]
fn the_properties_hold_with_the_repairs_and_fail_without_any_one() {
    let others = other_claims();
    for seed in 0..1500 {
        let other = Some(others[seed as usize % others.len()])
            .filter(|other| other.0 != Property::Derivations || seed < 500);
        let due =
            Property::ALL.iter().filter(|&&property| property != Property::Derivations || seed % 64 == 63);
        for (property, rules) in due.map(|&property| (property, Rules::REPAIRED)).chain(other) {
            check(property, rules, seed).unwrap();
        }
        // A campaign gives this property closed cases only, and the parties must also start from shares.
        if seed % 16 == 0 {
            let open =
                Property::OpenPreservation.generate(&mut Unstructured::new(&bytes(seed)), Rules::REPAIRED);
            open.check(Property::TwoParty).unwrap();
        }
    }
    for &repair in Repair::ALL {
        let rules = Rules::REPAIRED.without(repair);
        let found = (0..500).find_map(|seed| check(Property::OpenPreservation, rules, seed).err());
        let found = found.unwrap_or_else(|| panic!("nothing fails without {repair}"));
        // The rules accept it, so it is not the generator that went wrong.
        let case = found.case();
        let [party1, party2] = [Party::One, Party::Two].map(|party| case.inputs(party));
        assert!(
            Case::with_rules(rules, &case.labelled_source(), case.bits(), party1, party2).is_ok(),
            "{found}"
        );
    }
}
