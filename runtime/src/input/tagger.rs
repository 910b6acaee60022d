//! Gives each word of a sentence its most probable part of speech, as ACE's English tagger does.
//!
//! This is Viterbi's search over pairs of tags. A word has few tags, so a column holds only the
//! pairs that its word and the one before can have.

use crate::archive::layout::{ArchivedTagger, Tagger};

/// The tag that stands before a sentence.
const FULL_STOP: &str = ".";

/// The characters that a word is looked up without.
const IGNORED: &str = ".?![]\",'|{}()\\/";

/// The best path to a pair of tags.
#[derive(Clone, Copy)]
struct Path {
    /// The tag of the word before, and that of this word.
    tags: (u8, u8),
    score: f64,
    /// The path that it extends, in the column before.
    from: usize,
}

/// The tag of each of `words`. Empty if the grammar has no tagger.
pub(super) fn tag<'a, 'w>(
    model: &'a ArchivedTagger,
    words: impl Iterator<Item = &'w str>,
) -> Vec<&'a str> {
    let Some(stop) = number(model, FULL_STOP) else {
        return Vec::new();
    };
    let count = model.tags.count();
    let transition = |(first, second): (u8, u8), third: u8| {
        let pair = usize::from(first) * count + usize::from(second);
        let found = model.transitions.get(pair * count + usize::from(third));
        found.copied().unwrap_or(f64::NEG_INFINITY)
    };
    let mut columns = vec![vec![Path { tags: (stop, stop), score: 0.0, from: 0 }]];
    for (position, word) in words.enumerate() {
        let emissions = emissions(model, word, position == 0);
        let before = &columns[position];
        let mut column = extended(before, &emissions, transition);
        if column.is_empty() {
            // The model knows no way on, so the search starts anew after the best path so far.
            let from = best(before);
            let path = |&(tag, score)| Path { tags: (before[from].tags.1, tag), score, from };
            column.extend(emissions.iter().map(path));
        }
        if column.is_empty() {
            column.push(Path { tags: (stop, stop), score: 0.0, from: 0 });
        }
        columns.push(column);
    }
    let mut at = columns.last().map_or(0, |last| best(last));
    let backwards = columns[1..].iter().rev().map(|column| {
        let path = column[at];
        at = path.from;
        model.tags.get(u32::from(path.tags.1))
    });
    let mut tags = Vec::from_iter(backwards);
    tags.reverse();
    tags
}

/// The column after `before`, sorted by its pairs. Among equal paths the last wins.
fn extended(
    before: &[Path],
    emissions: &[(u8, f64)],
    transition: impl Fn((u8, u8), u8) -> f64,
) -> Vec<Path> {
    let mut column: Vec<Path> = Vec::new();
    for (from, path) in before.iter().enumerate() {
        for &(tag, emission) in emissions {
            let score = emission + transition(path.tags, tag) + path.score;
            let new = Path { tags: (path.tags.1, tag), score, from };
            match column.binary_search_by_key(&new.tags, |path| path.tags) {
                _ if !score.is_finite() => {}
                Ok(at) if score >= column[at].score => column[at] = new,
                Ok(_) => {}
                Err(at) => column.insert(at, new),
            }
        }
    }
    column
}

/// The first of the best paths.
fn best(column: &[Path]) -> usize {
    (0..column.len())
        .fold(0, |best, at| if column[at].score > column[best].score { at } else { best })
}

fn number(model: &ArchivedTagger, name: &str) -> Option<u8> {
    let mut tags = (0..=u8::MAX).take(model.tags.count());
    tags.find(|&tag| model.tags.get(u32::from(tag)) == name)
}

/// The tags that `word` can have, each with how much the word speaks for it.
fn emissions(model: &ArchivedTagger, word: &str, is_first: bool) -> Vec<(u8, f64)> {
    let word = word.replace(|letter| IGNORED.contains(letter), "");
    let mut tags = match model.words.view::<u32>().find(&Tagger::key(&word)) {
        Some(known) => {
            let probabilities = model.word_probabilities.get(known).iter().copied();
            model.word_tags.get(known).iter().copied().zip(probabilities).collect()
        }
        None => guesses(model, &word, is_first),
    };
    for (tag, score) in &mut tags {
        *score -= model.priors.get(usize::from(*tag)).unwrap_or(&0.0);
    }
    tags
}

/// The probabilities of the tags of an unknown word, by its capital and its ending.
fn guesses(model: &ArchivedTagger, word: &str, is_first: bool) -> Vec<(u8, f64)> {
    let mut votes = vec![("NN", 1.5), ("JJ", 0.75), ("RB", 0.25), ("VB", 0.5)];
    if word.starts_with(|letter: char| letter.is_ascii_uppercase()) {
        votes.push(match (word.ends_with('s'), is_first) {
            (true, false) => ("NNPS", 19.0),
            (false, false) => ("NNP", 22.0),
            (true, true) => ("NNPS", 2.0),
            (false, true) => ("NNP", 2.0),
        });
        votes.push(("NNP", if is_first { 2.0 } else { 17.0 }));
    }
    let endings: [(&str, &[(&str, f64)]); 4] = [
        ("ly", &[("RB", 3.0)]),
        ("ed", &[("VBN", 2.0), ("VBD", 2.0), ("JJ", 1.5)]),
        ("ing", &[("VBG", 5.0), ("JJ", 2.0)]),
        ("s", &[("NNS", 4.0), ("VBZ", 3.0)]),
    ];
    for (ending, more) in endings {
        if word.len() > ending.len() && word.ends_with(ending) {
            votes.extend(more);
        }
    }
    let total: f64 = votes.iter().map(|vote| vote.1).sum();
    votes.sort_by_key(|vote| vote.0);
    let shares = votes.chunk_by(|a, b| a.0 == b.0).filter_map(|same| {
        let weight: f64 = same.iter().map(|vote| vote.1).sum();
        Some((number(model, same[0].0)?, (weight / total).ln()))
    });
    shares.collect()
}
