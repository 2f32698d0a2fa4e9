#![no_main]

use refsem::ezpc::{FuzzTarget, Rules};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Err(failure) = FuzzTarget::Bristol.run(bytes, Rules::REPAIRED) {
        panic!("{failure}");
    }
});
