#![no_main]

use refsem::zksc::{FuzzTarget, Rules};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Err(failure) = FuzzTarget::Theorems.run(bytes, Rules::REPAIRED) {
        panic!("{failure}");
    }
});
