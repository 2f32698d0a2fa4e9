//! The programs in examples/, against answers worked out on paper and against plain Rust.

use crate::common::{EXAMPLES, Folder, project};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use refsem::ezpc::{Case, Const, Property};
use serde_json::json;

#[test]
fn the_examples_give_their_known_answers() {
    let answers = [
        // 5,000,000 > 3,000,000.
        json!([true]),
        // 10 + 40 + 90 + 160.
        json!(["300"]),
        // Bid 4 is 410, and the next highest is 355.
        json!(["4", "355"]),
        json!(["3", "7", "19", "42"]),
        // Feature 2 is 80 > 50, so right; feature 1 is 64, not above 70, so left: the third leaf.
        json!(["102"]),
        // The scores are 15 + 2 + 2 + 5 = 24, 5 + 32 + 2 + 1 = 40 and 10 + 16 + 4 + 1 = 31.
        json!(["1"]),
    ];
    let folder = Folder::new();
    for (name, answer) in EXAMPLES.iter().zip(answers) {
        let ran =
            folder.run(&format!("run examples/{name}.ez --inputs examples/{name}.json --json")).exits(0);
        assert_eq!(
            ran.json(),
            json!({"status": "agree", "source": answer, "circuit": answer, "warnings": []}),
            "{name}"
        );
        assert_eq!(ran.err, "");
    }
}

fn outputs(name: &str, party1: &[u64], party2: &[u64]) -> Vec<u64> {
    let program = std::fs::read_to_string(project(&format!("examples/{name}.ez"))).unwrap();
    let [party1, party2] =
        [party1, party2].map(|values| values.iter().map(|&n| Const::Uint(n)).collect::<Vec<_>>());
    let case = Case::new(&program, 32, &party1, &party2).unwrap();
    case.check(Property::Preservation).unwrap();
    case.outputs()
        .unwrap()
        .into_iter()
        .map(|c| if let Const::Uint(n) = c { n } else { u64::from(c == Const::Bool(true)) })
        .collect()
}

fn dot(a: &[u64], b: &[u64]) -> u64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// The earliest of the largest.
fn argmax(values: &[u64]) -> u64 {
    values.iter().position(|value| Some(value) == values.iter().max()).unwrap() as u64
}

fn sorted(values: &[u64]) -> Vec<u64> {
    let mut values = values.to_vec();
    values.sort();
    values
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    /// Small numbers, so that there are ties.
    #[test]
    fn the_examples_compute_what_they_say(a in prop::array::uniform15(0..6u64), b in prop::array::uniform4(0..6u64)) {
        prop_assert_eq!(outputs("millionaires", &a, &b), [u64::from(a[0] > b[0])]);
        prop_assert_eq!(outputs("dot-product", &a, &b), [dot(&a, &b)]);
        let bids = [&a[..3], &b[..3]].concat();
        prop_assert_eq!(outputs("auction", &a, &b), [argmax(&bids), sorted(&bids)[4]]);
        prop_assert_eq!(outputs("sorting-network", &a, &b), sorted(&[a[0], a[1], b[0], b[1]]));

        let tree = [a[0] % 3, a[1], a[2] % 3, a[3], a[4] % 3, a[5], 10, 11, 12, 13];
        let child = |n: usize| 2 * n + if b[tree[2 * n] as usize] > tree[2 * n + 1] { 2 } else { 1 };
        prop_assert_eq!(outputs("decision-tree", &tree, &b), [7 + child(child(0)) as u64]);

        let scores: Vec<u64> = a.chunks(5).map(|class| dot(&class[..4], &b) + class[4]).collect();
        prop_assert_eq!(outputs("linear-classifier", &a, &b), [argmax(&scores)]);
    }
}
