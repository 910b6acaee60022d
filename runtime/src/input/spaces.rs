//! Splits text at white space.

/// The pieces of `text` between runs of white space, as [`str::split_whitespace`] gives them.
///
/// This one decodes only the characters whose first byte can be that of a space.
pub(crate) fn split_at_spaces(mut text: &str) -> impl Iterator<Item = &str> {
    let may_start_space = |byte: &u8| matches!(byte, 0..=b' ' | 0xc2 | 0xe1..=0xe3);
    std::iter::from_fn(move || {
        text = text.trim_start();
        let mut end = 0;
        while let Some(more) = text.as_bytes()[end..].iter().position(may_start_space) {
            end += more;
            if text[end..].starts_with(char::is_whitespace) {
                let piece;
                (piece, text) = text.split_at(end);
                return Some(piece);
            }
            end += 1;
        }
        Some(std::mem::take(&mut text)).filter(|rest| !rest.is_empty())
    })
}

#[cfg(test)]
mod tests {
    use super::split_at_spaces;

    #[test]
    fn it_agrees_with_the_standard_library() {
        for letter in '\0'..='\u{10000}' {
            let text = "#a#я  ## «b»#".replace('#', letter.encode_utf8(&mut [0; 4]));
            assert!(split_at_spaces(&text).eq(text.split_whitespace()), "{letter:?}");
        }
    }
}
