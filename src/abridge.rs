//! Long text, cut to fit a message.

/// The first `longest` characters, and `…` if there were more.
pub(crate) fn abridged(text: &str, longest: usize) -> String {
    text.char_indices().nth(longest).map_or_else(|| text.to_owned(), |(end, _)| format!("{}…", &text[..end]))
}

#[cfg(test)]
mod tests {
    use super::abridged;

    #[test]
    fn text_is_cut_by_characters_and_only_past_the_limit() {
        assert_eq!(abridged("Γ⊢e", 3), "Γ⊢e");
        assert_eq!(abridged("Γ⊢e", 2), "Γ⊢…");
    }
}
