//! Finds the words of the lexicon that are one slip away from an unknown word.

use super::UnknownWord;
use crate::input::Sentence;
use crate::lexicon::Lexicon;

const MOST_SIMILAR: usize = 3;
/// The most spellings that are looked up for one sentence.
const MOST_LOOKUPS: usize = 1 << 20;

pub(super) fn unknown_words(
    lexicon: &Lexicon,
    sentence: &Sentence,
    positions: &[usize],
) -> Vec<UnknownWord> {
    let (alphabet, mut fuel) = (lexicon.alphabet().unwrap_or_default(), MOST_LOOKUPS);
    let unknown = positions.iter().map(|&position| {
        let (word, mut similar) = (sentence.token(position), Vec::new());
        let cost = (word.len() + 1).saturating_mul(2 * alphabet.len() + 2);
        if let Some(left) = fuel.checked_sub(cost).filter(|_| word.len() < 200) {
            fuel = left;
            each_slip(word, &alphabet, |other| {
                if similar.len() < MOST_SIMILAR
                    && other != word
                    && lexicon.lookup(&other).next().is_some()
                    && !similar.contains(&other)
                {
                    similar.push(other);
                }
            });
        }
        UnknownWord { position, similar }
    });
    unknown.collect()
}

/// Visits `word` in another case, and then with letters swapped, dropped, changed and added.
fn each_slip(word: &str, alphabet: &[char], mut visit: impl FnMut(String)) {
    let letters = Vec::from_iter(word.chars());
    let edit = |at: usize, dropped: usize, added: &[char]| {
        String::from_iter([&letters[..at], added, &letters[at + dropped..]].concat())
    };
    let Some(first) = letters.first() else { return };
    visit(word.to_lowercase());
    visit(edit(0, 1, &Vec::from_iter(first.to_uppercase())));
    // Every short word is near every other.
    if letters.len() < 3 {
        return;
    }
    (1..letters.len()).for_each(|at| visit(edit(at - 1, 2, &[letters[at], letters[at - 1]])));
    (0..letters.len()).for_each(|at| visit(edit(at, 1, &[])));
    for dropped in [1, 0] {
        for at in (0..=letters.len() - dropped).rev() {
            alphabet.iter().for_each(|&letter| visit(edit(at, dropped, &[letter])));
        }
    }
}
