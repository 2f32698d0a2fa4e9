//! The library as someone who tests their own compiler uses it: one generator behind three crates.

mod ezpc;
mod zksc;

use proptest::test_runner::{Config, RngSeed};

fn config(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        max_shrink_iters: 100_000,
        ..Config::default()
    }
}
