//! The theorems on generated programs, and nothing else: these are the tests that mutation testing runs.

mod ezpc;
mod zksc;

use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{Rng, SeedableRng};

fn bytes(seed: u64) -> [u8; 4096] {
    let mut bytes = [0; 4096];
    ChaCha8Rng::seed_from_u64(seed).fill_bytes(&mut bytes);
    bytes
}
