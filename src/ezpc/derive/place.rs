//! Which statement a line number means.

use crate::ezpc::syntax::source::{Stmt, StmtForm};
use crate::refusal::Span;
use std::ops::Range;

/// The first statement that starts in these bytes, or else the innermost one that runs through them.
/// Of a declaration with an initialiser it is the assignment, which is where the work is.
pub(crate) fn statement_at(block: &[Stmt], line: &Range<usize>) -> Option<Span> {
    let mut around = None;
    for (at, s) in block.iter().enumerate() {
        let bytes = s.span.range();
        if line.contains(&bytes.start) {
            let initialiser = block.get(at + 1).filter(|next| {
                matches!(s.form, StmtForm::Decl(..))
                    && next.span.start < s.span.end
                    && s.span.start < next.span.end
            });
            return Some(initialiser.unwrap_or(s).span);
        }
        if bytes.contains(&line.start) {
            around = s.blocks().find_map(|inner| statement_at(inner, line)).or(Some(s.span));
        }
    }
    around
}
