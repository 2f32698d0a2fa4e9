//! `derivations`: the tree of each judgment passes the checker, which shares no code with the judgments.

use super::{Hypotheses, Tested, ensure};
use crate::ezpc::case::Case;
use crate::ezpc::derive::{Judgment, weight};
use crate::ezpc::verify::document::{Document, verify_json};
use crate::ezpc::verify::verify;

/// A tree up to this size is checked as JSON. That takes some twenty times as long.
const AS_JSON: usize = 4000;

pub(super) fn test(case: &Case) -> Tested {
    for &judgment in Judgment::ALL {
        let Ok(derived) = case.derive(judgment, None) else { return Ok(Hypotheses::NotMet) };
        let verdict = if weight::written_within(&derived.tree, AS_JSON) {
            let json =
                serde_json::to_string(&Document::of(derived.tree.root(), case.rules, case.width, true));
            let read = json.map_err(|error| error.to_string()).and_then(|json| verify_json(&json, None));
            read.map_err(|why| format!("the {judgment} derivation cannot be read back: {why}"))?
        } else {
            verify(&derived.tree, case.rules, case.width, true)
        };
        match (verdict, &derived.tree.failed) {
            (Ok(_), None) => {}
            (Ok(_), Some(_)) => {
                return Err(format!("the partial {judgment} derivation passes as a whole one").into());
            }
            // All that comes before the failing premise must be right.
            (Err(invalid), failed) => ensure!(
                failed.as_ref().is_some_and(|failed| derived.tree.path(failed.node) == invalid.path),
                "in the {judgment} derivation, {invalid}"
            ),
        }
    }
    Ok(Hypotheses::Met)
}
