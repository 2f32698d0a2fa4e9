//! The terms, judgments, derivations and generators, as a library user reaches them.

mod ezpc;
mod ezpc_checker;
mod generate;
mod layout;
mod lower;
mod zksc;
mod zksc_checker;

use serde::Serialize;
use serde::de::DeserializeOwned;

fn through_json<T: Serialize + DeserializeOwned>(value: &T) -> T {
    let text = serde_json::to_string(value).unwrap();
    let mut reader = serde_json::Deserializer::from_str(&text);
    reader.disable_recursion_limit();
    T::deserialize(&mut reader).unwrap()
}

/// A program that was written against a release may rely on these.
#[test]
fn cases_and_errors_can_cross_threads() {
    fn portable<T: Send + Sync + std::panic::UnwindSafe + std::panic::RefUnwindSafe + Unpin + 'static>() {}
    fn error<T: std::error::Error + Send + Sync + 'static>(_: fn() -> T) {}
    use refsem::{ezpc, zksc};
    portable::<(ezpc::Case, ezpc::Counterexample, ezpc::FuzzFailure, ezpc::Rules, refsem::Refusal)>();
    portable::<(ezpc::syntax::target::Program, ezpc::syntax::circuit::Circuit, zksc::Rules)>();
    error::<ezpc::judgments::Failure>(|| unreachable!());
    error::<zksc::Counterexample>(|| unreachable!());
    let case = zksc::Case::new("fn main() { }", "{}").unwrap();
    assert_eq!(std::thread::spawn(move || case.accepted()).join().unwrap(), Some(true));
}
