//! Lower case, for [`Options::lowercase`](super::Options::lowercase).

/// `text` in lower case, unless it is so already.
///
/// The standard library searches a table for each letter beyond ASCII, which would take as long as
/// looking the word up. So the common letters of Cyrillic are shifted here.
pub(crate) fn lowered(text: &str) -> Option<String> {
    let shifted = |letter: char| match letter {
        '\0'..='\u{7f}' => Some(letter.to_ascii_lowercase()),
        'А'..='Я' => char::from_u32(u32::from(letter) + 0x20),
        'а'..='џ' | '«' | '»' | '–' | '—' => Some(letter),
        _ => None,
    };
    let first = text.find(|letter| shifted(letter) != Some(letter))?;
    let mut lower = String::with_capacity(text.len());
    lower.push_str(&text[..first]);
    for letter in text[first..].chars() {
        match shifted(letter) {
            Some(letter) => lower.push(letter),
            None => return Some(text.to_lowercase()).filter(|lower| lower != text),
        }
    }
    Some(lower)
}

#[cfg(test)]
mod tests {
    use super::lowered;

    #[test]
    fn it_agrees_with_the_standard_library() {
        for letter in '\0'..'\u{2100}' {
            for text in [format!("{letter}"), format!("я{letter}a"), format!("ЯA{letter}")] {
                assert_eq!(lowered(&text), Some(text.to_lowercase()).filter(|it| *it != text));
            }
        }
    }
}
