//! The examples in spec/errata.md are true.

use crate::common::{Folder, project};
use refsem::ezpc::{Case, Const, Property, Repair, Rules};
use serde_json::json;

struct Example<'a> {
    repair: Repair,
    is_first: bool,
    program: &'a str,
}

impl Example<'_> {
    fn says(&self, key: &str) -> &str {
        self.program.lines().find_map(|line| line.strip_prefix(&format!("// {key}: "))).unwrap_or_default()
    }

    fn inputs(&self, key: &str) -> Vec<Const> {
        self.says(key)
            .split(',')
            .filter(|value| !value.is_empty())
            .map(|value| value.parse().unwrap())
            .collect()
    }
}

fn examples(errata: &str) -> Vec<Example<'_>> {
    let mut examples = Vec::new();
    for section in errata.split("\n### ").skip(1) {
        let repair = section.lines().next().unwrap().parse().unwrap();
        let programs = section.split("```ez\n").skip(1).map(|rest| rest.split("```").next().unwrap());
        examples.extend(programs.enumerate().map(|(nth, program)| Example {
            repair,
            is_first: nth == 0,
            program,
        }));
    }
    examples
}

/// Words and operators, which is statements and expressions but for a constant few in each.
fn size(case: &Case) -> usize {
    case.source()
        .split(|c: char| !c.is_alphanumeric() && !"+*>@".contains(c))
        .filter(|word| !word.is_empty() && !word.starts_with(char::is_numeric))
        .count()
}

#[test]
fn each_example_fails_as_stated_and_only_without_its_repair() {
    let errata = std::fs::read_to_string(project("spec/errata.md")).unwrap();
    let (folder, examples) = (Folder::new(), examples(&errata));
    assert!(
        examples.iter().filter(|example| example.is_first).map(|example| &example.repair).eq(Repair::ALL)
    );
    for example in examples {
        let (property, rule) = example
            .says("fails")
            .split_once(" at ")
            .map_or((example.says("fails"), None), |(p, r)| (p, Some(r)));
        let (bits, in1, in2) =
            (example.says("bits").parse().unwrap(), example.inputs("in1"), example.inputs("in2"));
        let saved = json!({
            "property": property, "bits": bits, "program": example.program, "inputs": {"1": in1, "2": in2}, "seed": "0",
            "rules": {"draft": "draft4", "without": [example.repair]}, "message": "", "source": [], "circuit": [],
        });
        folder.write("example.json", saved.to_string());
        let found = folder.run("replay example.json --json").exits(1).json();
        assert_eq!(found["counterexample"]["rule"], json!(rule), "{}", example.program);

        let property: Property = property.parse().unwrap();
        match Case::new(example.program, bits, &in1, &in2) {
            Ok(repaired) => repaired.check(property).unwrap(),
            Err(refusal) => assert!(refusal.rule().is_some(), "{refusal}"),
        }
        if example.is_first {
            let case =
                Case::with_rules(Rules::REPAIRED.without(example.repair), example.program, bits, &in1, &in2)
                    .unwrap();
            let smallest = case.check(property).unwrap_err().shrink();
            assert_eq!(size(smallest.case()), size(&case), "{smallest}");
        }
    }
}

#[test]
fn inference_is_incomplete_where_a_derivation_can_be_stuck_early() {
    let rules = Rules::REPAIRED.without(Repair::MuxLabels);
    let case = Case::with_rules(rules, "uint[0] x; out x[cond@B(false, 0, 0)];", 1, &[], &[]).unwrap();
    assert!(case.check(Property::Inference).is_err());
}
