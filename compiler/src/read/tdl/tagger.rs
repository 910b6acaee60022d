//! Reads a part-of-speech model in the text form of ACE's `english-postagger.hmm`.
//!
//! ```text
//! tags 2             how many tags follow: number, name, count, probability
//! 0 . 10 -0.69
//! 1 NN 10 -0.69
//! words 1            how many words follow: number, word, count, how many tags it has
//! 0 "owl" 3 1
//! > 1 NN 0.0
//! hmm states 4       a state for each pair: its tag, the tag before, how many lines follow
//! state 0 0 1
//! > 1 -0.1           a tag before those two, and the probability of the state's tag after them
//! ```

use std::fs;
use std::path::Path;
use std::str::{FromStr, SplitAsciiWhitespace};

use tercet_runtime::raw::layout::Tagger;

use super::files::lines;
use crate::source::{Fault, FileId, Position};

/// The most tags. The table of transitions grows with their cube.
const MAX_TAGS: usize = 256;

/// A word's tags, each with its probability.
type Emissions = Vec<(u8, f64)>;

/// The fields of the line that is being read, and the lines after it.
struct Fields<'t, L> {
    lines: L,
    position: Position,
    rest: SplitAsciiWhitespace<'t>,
}

/// A model that was read while the grammar's own files were. What is wrong with it is found again in
/// its turn, so that what is reported does not depend on the threads.
pub(super) struct Ahead {
    text: String,
    model: Tagger,
}

impl Ahead {
    pub fn read(path: &Path) -> Option<Self> {
        let text = path.is_file().then(|| fs::read_to_string(path))?.ok()?;
        Some(Self { model: read(FileId::default(), &text).ok()?, text })
    }

    /// The model, if `text` is what it was read from.
    pub fn of(self, text: &str) -> Option<Tagger> {
        (self.text == text).then_some(self.model)
    }
}

pub(super) fn read(file: FileId, text: &str) -> Result<Tagger, Fault> {
    let lines = lines(file, text).filter(|(_, line)| !line.trim().is_empty());
    let position = Position::of_file(file);
    let mut fields = Fields { lines, position, rest: "".split_ascii_whitespace() };
    let (tags, priors) = fields.tags()?;
    let mut words = fields.words(tags.len())?;
    let transitions = fields.transitions(tags.len())?;
    if let Some((position, _)) = fields.lines.next() {
        return Err(Fault::new(position, "expected the end of the part-of-speech model"));
    }
    words.sort_by(|a, b| a.0.cmp(&b.0));
    words.dedup_by(|later, earlier| later.0 == earlier.0);
    let emissions = || words.iter().map(|word| word.1.iter());
    Ok(Tagger {
        tags: tags.iter().collect(),
        priors: priors.as_slice().into(),
        transitions: transitions.as_slice().into(),
        words: words.iter().map(|word| &word.0).collect(),
        word_tags: emissions().map(|all| Vec::from_iter(all.map(|it| it.0))).collect(),
        word_probabilities: emissions().map(|all| Vec::from_iter(all.map(|it| it.1))).collect(),
    })
}

impl<'t, L: Iterator<Item = (Position, &'t str)>> Fields<'t, L> {
    fn tags(&mut self) -> Result<(Vec<&'t str>, Vec<f64>), Fault> {
        self.line("tags")?;
        let (start, count) = (self.position, self.below(MAX_TAGS + 1, "the number of tags")?);
        let (mut tags, mut priors) = (Vec::new(), Vec::new());
        for number in 0..count {
            self.line(&number.to_string())?;
            tags.push(self.text("a tag")?);
            self.value::<u64>("the count of the tag")?;
            priors.push(self.probability()?);
        }
        if !tags.contains(&".") {
            return Err(Fault::new(start, "the model lacks the tag `.`, which a sentence follows"));
        }
        Ok((tags, priors))
    }

    fn words(&mut self, tags: usize) -> Result<Vec<(String, Emissions)>, Fault> {
        self.line("words")?;
        let mut words = Vec::new();
        for _ in 0..self.value::<usize>("the number of words")? {
            self.line("")?;
            self.value::<usize>("the number of a word")?;
            let word = self.text("a word")?.strip_prefix('"').and_then(|it| it.strip_suffix('"'));
            let word = word.ok_or_else(|| self.expected("a word in double quotes"))?;
            self.value::<u64>("the count of the word")?;
            let mut emissions = Emissions::new();
            for _ in 0..self.value::<usize>("the number of the word's tags")? {
                self.line(">")?;
                let tag = u8::try_from(self.tag(tags)?).unwrap_or(u8::MAX);
                self.text("a tag")?;
                emissions.push((tag, self.probability()?));
            }
            emissions.sort_by_key(|emission| emission.0);
            words.push((Tagger::key(word), emissions));
        }
        Ok(words)
    }

    fn transitions(&mut self, tags: usize) -> Result<Vec<f64>, Fault> {
        self.line("hmm states")?;
        let mut transitions = vec![f64::NEG_INFINITY; tags.pow(3)];
        for _ in 0..self.value::<usize>("the number of states")? {
            self.line("state")?;
            let (third, second) = (self.tag(tags)?, self.tag(tags)?);
            for _ in 0..self.value::<usize>("the number of the state's lines")? {
                self.line(">")?;
                let first = self.tag(tags)?;
                transitions[(first * tags + second) * tags + third] = self.probability()?;
            }
        }
        Ok(transitions)
    }

    /// Moves to the next line, and past `start` in it.
    fn line(&mut self, start: &str) -> Result<(), Fault> {
        if self.rest.next().is_some() {
            return Err(self.expected("the end of the line"));
        }
        let Some((position, line)) = self.lines.next() else {
            return Err(Fault::new(self.position, "the part-of-speech model ends too early"));
        };
        (self.position, self.rest) = (position, line.split_ascii_whitespace());
        let is_there = start.split_ascii_whitespace().all(|word| self.rest.next() == Some(word));
        if is_there { Ok(()) } else { Err(self.expected(&format!("`{start}`"))) }
    }

    fn text(&mut self, what: &str) -> Result<&'t str, Fault> {
        self.rest.next().ok_or_else(|| self.expected(what))
    }

    fn value<T: FromStr>(&mut self, what: &str) -> Result<T, Fault> {
        self.text(what)?.parse().map_err(|_| self.expected(what))
    }

    fn below(&mut self, limit: usize, what: &str) -> Result<usize, Fault> {
        let number = self.value(what)?;
        if number < limit {
            Ok(number)
        } else {
            Err(self.expected(&format!("{what}, below {limit}")))
        }
    }

    fn tag(&mut self, tags: usize) -> Result<usize, Fault> {
        self.below(tags, "the number of a tag")
    }

    fn probability(&mut self) -> Result<f64, Fault> {
        let what = "the logarithm of a probability";
        let value: f64 = self.value(what)?;
        if value < f64::INFINITY { Ok(value) } else { Err(self.expected(what)) }
    }

    fn expected(&self, what: &str) -> Fault {
        Fault::new(self.position, format!("expected {what} in the part-of-speech model"))
    }
}
