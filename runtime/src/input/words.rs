//! Splits raw text into the words of a lexicon, for [`Options::tokenize`](super::Options::tokenize).
//!
//! Unicode's word boundaries come first, and the lexicon overrules them both ways: it keeps
//! `well-known` whole if it has that, and splits `l'ours` if it has only `l'` and `ours`.

use std::borrow::Cow;

use unicode_segmentation::UnicodeSegmentation;

const SOFT_HYPHEN: char = '\u{AD}';

/// The typewriter's apostrophe, the printer's, and the letter that looks like them.
pub(super) const APOSTROPHES: [char; 3] = ['\'', '’', 'ʼ'];

/// The most of Unicode's pieces that one word of the lexicon is looked for in.
const MOST_PIECES: usize = 8;

/// A piece with more apostrophes than this is not split at them.
const MOST_APOSTROPHES: usize = 3;

/// A word at the start of some text.
pub(super) struct Word<'t> {
    /// The bytes that it takes there.
    pub length: usize,
    /// The word as the lexicon spells it.
    pub spelling: Cow<'t, str>,
}

/// The first word of `text`, which is not empty and has no white space.
pub(super) fn first_word<'t>(text: &'t str, is_known: &impl Fn(&str) -> bool) -> Word<'t> {
    if letters(text) == text.len() {
        return Word { length: text.len(), spelling: text.into() };
    }
    let piece = first_piece(text);
    let word = |length| Some(Word { length, spelling: spelling(&text[..length], is_known)? });
    let longer = piece_ends(text, piece.len()).take(MOST_PIECES - 1).filter_map(word).last();
    // Without these marks the first piece is the word, whether the lexicon has it or not.
    let plain = Word { length: piece.len(), spelling: piece.into() };
    longer.unwrap_or_else(|| match has_marks(piece) {
        true => first_known(text, is_known).unwrap_or(Word { spelling: visible(piece), ..plain }),
        false => plain,
    })
}

fn has_marks(text: &str) -> bool {
    text.contains(|it| it == SOFT_HYPHEN || APOSTROPHES.contains(&it))
}

/// How many bytes at the start of `text` are letters of Latin or Cyrillic without a boundary.
fn letters(text: &str) -> usize {
    let mut rest = text.as_bytes();
    loop {
        rest = match rest {
            [b'a'..=b'z' | b'A'..=b'Z', rest @ ..] | [0xd0 | 0xd1, _, rest @ ..] => rest,
            _ => return text.len() - rest.len(),
        };
    }
}

/// `text` up to the first of Unicode's word boundaries.
fn first_piece(text: &str) -> &str {
    let letters = letters(text);
    match text.as_bytes()[letters..] {
        [] | [_] if letters == 0 => text,
        [] | [b',' | b';' | b'!' | b'?' | b')', ..] | [b'.' | b':'] if letters > 0 => {
            &text[..letters]
        }
        _ => text.split_word_bounds().next().unwrap_or(text),
    }
}

/// Where the pieces of `text` from `start` on end.
fn piece_ends(text: &str, start: usize) -> impl Iterator<Item = usize> {
    let rest = &text[start..];
    let mut pieces = rest.split_word_bound_indices().map(move |(at, it)| start + at + it.len());
    let mut only = (rest.len() == 1).then_some(text.len());
    std::iter::from_fn(move || if rest.len() > 1 { pieces.next() } else { only.take() })
}

fn first_known<'t>(text: &'t str, is_known: &impl Fn(&str) -> bool) -> Option<Word<'t>> {
    let word = |length| Some(Word { length, spelling: spelling(&text[..length], is_known)? });
    piece_ends(text, 0).take(MOST_PIECES).filter_map(word).last().or_else(|| {
        let piece = first_piece(text);
        let mut starts = cuts(piece).into_iter().filter_map(word);
        starts.find(|it| starts_known(&text[it.length..], piece.len() - it.length, is_known))
    })
}

/// Whether the lexicon has the words in the first `length` bytes of `text`.
fn starts_known(mut text: &str, mut length: usize, is_known: &impl Fn(&str) -> bool) -> bool {
    while length > 0 {
        let Some(word) = first_known(text, is_known) else { return false };
        (text, length) = (&text[word.length..], length.saturating_sub(word.length));
    }
    true
}

/// Where a word may end within `piece`, the last place first: after an apostrophe (`l'|ours`),
/// before one (`owl|'s`), or a letter earlier (`do|n't`).
fn cuts(piece: &str) -> Vec<usize> {
    if piece.matches(APOSTROPHES).count() > MOST_APOSTROPHES {
        return Vec::new();
    }
    let around = piece.rmatch_indices(APOSTROPHES).flat_map(|(at, apostrophe)| {
        let letter = piece[..at].chars().next_back().map_or(0, char::len_utf8);
        [at + apostrophe.len(), at, at - letter]
    });
    around.filter(|cut| (1..piece.len()).contains(cut)).collect()
}

/// `word` without its soft hyphens, unless it has nothing else.
fn visible(word: &str) -> Cow<'_, str> {
    match word.contains(SOFT_HYPHEN) && word.contains(|it| it != SOFT_HYPHEN) {
        true => word.replace(SOFT_HYPHEN, "").into(),
        false => word.into(),
    }
}

/// How the lexicon has `word`: as it is, or else without soft hyphens and with any apostrophe.
fn spelling<'t>(word: &'t str, is_known: &impl Fn(&str) -> bool) -> Option<Cow<'t, str>> {
    if is_known(word) {
        return Some(word.into());
    }
    if !has_marks(word) {
        return None;
    }
    let visible = visible(word);
    if visible.len() < word.len() && is_known(&visible) {
        return Some(visible);
    }
    let others = APOSTROPHES.iter().filter(|_| word.contains(APOSTROPHES));
    let mut others = others.map(|it| visible.replace(APOSTROPHES, it.encode_utf8(&mut [0; 4])));
    others.find(|other| is_known(other)).map(Cow::Owned)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn split(mut text: &str, lexicon: &str) -> String {
        let mut words = Vec::new();
        while !text.is_empty() {
            let word = first_word(text, &|word| lexicon.split(' ').any(|known| known == word));
            text = &text[word.length..];
            words.push(word.spelling);
        }
        words.join(" ")
    }

    #[test]
    fn a_word_is_split_at_an_apostrophe_only_if_the_lexicon_has_its_parts() {
        let lexicon = "l' j' qu' ours ai aujourd'hui arc-en-ciel owl 's do n't";
        for (text, words) in [
            ("l'ours,", "l' ours ,"),
            ("qu'aujourd'hui", "qu' aujourd'hui"),
            ("j'l'ai", "j' l' ai"),
            ("l'arc-en-ciel", "l' arc-en-ciel"),
            ("owl's", "owl 's"),
            ("don't", "do n't"),
            ("l'hibou", "l'hibou"),
        ] {
            assert_eq!(split(text, lexicon), words);
        }
        assert_eq!(split("l'ours", "l' ours l'ours"), "l'ours");
    }

    #[test]
    fn the_first_piece_of_any_letters_is_that_of_unicode() {
        for letter in '!'..'\u{600}' {
            for form in ["a##я", "я#", "я#a", "я.#", "я,#", "#", "#.", "#,", "(#", ".#", "##"]
            {
                let text = form.replace('#', &letter.to_string());
                assert_eq!(Some(first_piece(&text)), text.split_word_bounds().next());
            }
        }
    }

    #[test]
    fn the_longest_run_of_pieces_that_the_lexicon_has_is_one_word() {
        assert_eq!(split("well-known-ish,", "well well-known well-"), "well-known - ish ,");
        assert_eq!(split("кто-то.", "кто"), "кто - то .");
    }

    #[test]
    fn a_megabyte_without_a_space_is_split_word_by_word() {
        assert_eq!(split(&"a,".repeat(500_000), "a"), "a , ".repeat(500_000).trim_end());
    }

    #[test]
    fn the_lexicon_decides_the_shape_of_apostrophes_and_soft_hyphens() {
        assert_eq!(split("l’ours", "l' ours"), "l' ours");
        assert_eq!(split("won't", "won’t"), "won’t");
        assert_eq!(split("won’t", "won't won’t"), "won’t");
        assert_eq!(split("re\u{AD}write", "rewrite"), "rewrite");
        assert_eq!(split("re\u{AD}write", "re\u{AD}write rewrite"), "re\u{AD}write");
        assert_eq!(split("\u{AD}un\u{AD}known", ""), "\u{AD} unknown");
    }
}
