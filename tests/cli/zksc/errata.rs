//! The examples in spec/zksc-errata.md are true.

use crate::common::project;
use refsem::zksc::{Case, Property, Repair, Rules};

#[test]
fn each_example_fails_as_stated_and_only_without_its_repair() {
    let errata = std::fs::read_to_string(project("spec/zksc-errata.md")).unwrap();
    let mut shown = Vec::new();
    for section in errata.split("\n### ").skip(1) {
        let repair: Repair = section.lines().next().unwrap().parse().unwrap();
        for program in section.split("```zksc\n").skip(1).map(|rest| rest.split("```").next().unwrap()) {
            let property: Property =
                program.lines().next().unwrap().strip_prefix("// fails: ").unwrap().parse().unwrap();
            let without = Case::with_rules(Rules::REPAIRED.without(repair), program, "{}").unwrap();
            assert!(without.check(property).is_err(), "{program}");
            Case::new(program, "{}").unwrap().check(property).unwrap();
            shown.push(repair);
        }
    }
    shown.dedup();
    assert_eq!(shown, Repair::ALL);
}
