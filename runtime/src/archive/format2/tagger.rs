//! A part-of-speech model: a hidden Markov model over trigrams of tags.

use rkyv::{Archive, Serialize};

use crate::archive::arrays::{Array, Lists, Texts};

/// The model. All its numbers are natural logarithms.
#[derive(Archive, Serialize, Clone, Debug, Default)]
pub struct Tagger {
    /// The tags. Empty if the grammar has no tagger.
    pub tags: Texts,
    /// The probability of each tag.
    pub priors: Array<f64>,
    /// The probability of tag *c* after the tags *a* and *b*, at (*a* × tags + *b*) × tags + *c*.
    pub transitions: Array<f64>,
    /// The known words, each as [`Tagger::key`] gives it, sorted.
    pub words: Texts,
    /// The tags that each word can have, ascending.
    pub word_tags: Lists<u8>,
    /// The probability of each of those tags, given the word.
    pub word_probabilities: Lists<f64>,
}

impl Tagger {
    /// What `word` is known by. As in ACE, case matters in the last six bytes only.
    pub fn key(word: &str) -> String {
        let head = word.len().saturating_sub(6);
        let letter = |(at, it): (usize, char)| if at < head { it.to_ascii_lowercase() } else { it };
        word.char_indices().map(letter).collect()
    }
}
