//! Random sentences that respect the features.
//!
//! The [`pool`] applies rules to the categories of the [`words`] and to their results, with the
//! parser's own transitions. What it records is a context-free grammar over items, all of whose
//! sentences parse. Once their [`lengths`] are known, [`sample`] draws one from the top down and
//! never meets a dead end. When draws only repeat, [`listing`] finds what is left.

mod lengths;
mod listing;
mod masses;
mod pool;
mod random;
mod sample;
mod words;

use std::fmt;

use lengths::Lengths;
use masses::Masses;
use pool::{Pool, ROOT};
use random::Random;
use rustc_hash::FxHashSet;
use sample::Sampler;
use xxhash_rust::xxh3::xxh3_64;

use crate::archive::layout::Weights;
use crate::ids::long;
use crate::{Archive, Limit};

/// The bound on length at first. It doubles whenever the sentences below it run out.
const FIRST_HORIZON: usize = 20;
/// The greatest bound that is tried without being asked for.
const LAST_HORIZON: usize = 200;
/// The longest sentence that can be asked for.
const LONGEST: usize = 1000;

/// What a [`Generator`] makes.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct GeneratorOptions {
    /// The same archive, options and seed give the same sentences.
    pub seed: u64,
    /// The fewest tokens in a sentence. There is always one.
    pub min_length: usize,
    /// The most tokens. Without it, sentences have up to 20 until those run out.
    pub max_length: Option<usize>,
    /// Go on with repetitions when there are no more distinct sentences.
    pub repeat: bool,
}

/// Why sentences cannot be generated.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum GenerateError {
    /// The grammar is written in TDL.
    #[error("generation from a TDL grammar is not supported")]
    Tdl,
    /// No length is allowed.
    #[error("the least length must not be above the greatest, nor above {LONGEST}")]
    Lengths,
    /// An entry or the start category is too large.
    #[error("stopped at the limit on {0}")]
    Limit(Limit),
}

/// How the distinct sentences of a [`Generator`] ran out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Exhausted {
    /// How many there were.
    pub sentences: usize,
    /// The fewest tokens that were allowed.
    pub min_length: usize,
    /// The most tokens that were tried.
    pub max_length: usize,
    /// Whether the listed words give no more of those lengths. If not, the search was cut short.
    pub is_certain: bool,
}

impl fmt::Display for Exhausted {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if self.is_certain { "the grammar has " } else { "a bounded search found " })?;
        match self.sentences {
            0 => f.write_str("no sentence"),
            1 => f.write_str("only 1 sentence"),
            count => write!(f, "only {count} distinct sentences"),
        }?;
        match (self.min_length, self.max_length) {
            (1, 1) => f.write_str(" of 1 word"),
            (least, most) if least == most => write!(f, " of {most} words"),
            (least, most) => write!(f, " of {least} to {most} words"),
        }
    }
}

/// An iterator over distinct random sentences, each with its tokens joined by spaces.
///
/// If the grammar has weights, sentences are drawn in proportion to them.
/// Its memory is bounded by the grammar, apart from a hash of each sentence so far.
///
/// ```
/// # use tercet_runtime::*;
/// # let archive = Archive::open("examples/owls.tca")?;
/// let mut parser = Parser::new(&archive);
/// for sentence in Generator::new(&archive, &GeneratorOptions::default())?.take(5) {
///     assert!(!parser.parse(&sentence)?.count().is_zero());
/// }
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Generator<'a> {
    pool: Pool<'a>,
    lengths: Lengths,
    sampler: Sampler,
    random: Random,
    min_length: usize,
    /// The greatest length for now, and for good.
    horizon: usize,
    ceiling: usize,
    repeat: bool,
    has_weights: bool,
    /// The lengths that draws still give new sentences of.
    fresh: Vec<Fresh>,
    /// The least length that may have sentences left, and those of it that are listed.
    unlisted: usize,
    listed: Vec<String>,
    is_certain: bool,
    seen: FxHashSet<u64>,
    exhausted: Option<Exhausted>,
}

struct Fresh {
    length: usize,
    weight: u64,
    /// The draws since the last new sentence.
    repetitions: usize,
}

impl<'a> Generator<'a> {
    /// A generator for the grammar of `archive`.
    pub fn new(archive: &'a Archive, options: &GeneratorOptions) -> Result<Self, GenerateError> {
        let min_length = options.min_length.max(1);
        let ceiling = options
            .max_length
            .unwrap_or(LAST_HORIZON.max(min_length.saturating_mul(2)))
            .min(LONGEST);
        if archive.is_tdl() {
            return Err(GenerateError::Tdl);
        } else if min_length > ceiling {
            return Err(GenerateError::Lengths);
        }
        let usual = options.max_length.map_or(FIRST_HORIZON, |_| 3 * FIRST_HORIZON);
        let weights = archive.grammar().section::<Weights>().unwrap_or_default();
        let mut this = Self {
            pool: Pool::new(archive.grammar(), weights).map_err(GenerateError::Limit)?,
            lengths: Lengths::default(),
            sampler: Sampler::default(),
            random: Random::new(options.seed),
            min_length,
            horizon: ceiling.min(min_length - 1 + usual),
            ceiling,
            repeat: options.repeat,
            has_weights: weights.is_some(),
            fresh: Vec::new(),
            unlisted: min_length,
            listed: Vec::new(),
            is_certain: true,
            seen: FxHashSet::default(),
            exhausted: None,
        };
        this.explore();
        Ok(this)
    }

    /// How the distinct sentences ran out, once they have.
    pub fn exhausted(&self) -> Option<Exhausted> {
        self.exhausted
    }

    /// Lets the pool grow, and starts to draw from all that it then has.
    fn explore(&mut self) {
        self.pool.grow(self.horizon, &mut self.random);
        self.lengths = Lengths::new(&self.pool, self.horizon);
        let masses = self.has_weights.then(|| Masses::new(&self.pool, &self.lengths, self.horizon));
        self.sampler = Sampler::new(masses);
        self.refresh(self.unlisted);
    }

    /// Draws from all lengths from `least` on. Unless weights say otherwise, those a third of the
    /// way up are the most frequent, as in a text.
    fn refresh(&mut self, least: usize) {
        let lengths = Vec::from_iter(self.lengths.of(ROOT).filter(|&length| length >= least));
        let shares = self.sampler.shares(&lengths);
        let fresh = lengths.iter().enumerate().map(|(at, &length)| Fresh {
            length,
            weight: match &shares {
                Some(shares) => shares[at],
                None => long((2 * (at + 1)).min(lengths.len() - at + 1)),
            },
            repetitions: 0,
        });
        self.fresh = fresh.collect();
    }

    /// A place in `fresh`, and a sentence of that length unless the draw lost its way in a cycle.
    fn draw(&mut self) -> (usize, Option<String>) {
        let at = self.random.weighted(self.fresh.iter().map(|fresh| fresh.weight));
        (
            at,
            self.sampler.sentence(
                &self.pool,
                &self.lengths,
                self.fresh[at].length,
                &mut self.random,
            ),
        )
    }

    fn next_distinct(&mut self) -> Option<String> {
        loop {
            let sentence = if !self.fresh.is_empty() {
                let (at, sentence) = self.draw();
                let sentence =
                    sentence.filter(|sentence| !self.seen.contains(&xxh3_64(sentence.as_bytes())));
                let Fresh { length, repetitions, .. } = &mut self.fresh[at];
                *repetitions = if sentence.is_some() { 0 } else { *repetitions + 1 };
                if *repetitions > (500 / *length).clamp(2, 50) {
                    self.fresh.remove(at);
                }
                sentence
            } else if !self.listed.is_empty() {
                Some(self.listed.swap_remove(self.random.below(self.listed.len())))
            } else if self.pool.can_grow() {
                self.explore();
                None
            } else if self.unlisted <= self.horizon {
                self.list();
                None
            } else if self.horizon < self.ceiling {
                self.horizon = self.ceiling.min(2 * self.horizon);
                self.explore();
                None
            } else {
                return None;
            };
            if let Some(sentence) =
                sentence.filter(|sentence| self.seen.insert(xxh3_64(sentence.as_bytes())))
            {
                return Some(sentence);
            }
        }
    }

    /// Lists the sentences that are left, from the shortest on, until there are some to give.
    fn list(&mut self) {
        let most = 2 * self.seen.len() + 1000;
        let mut listing = listing::Listing::new(&self.pool, &self.lengths, most);
        while self.listed.is_empty() && self.unlisted <= self.horizon {
            let Some(sentences) = listing.sentences(ROOT, self.unlisted) else {
                (self.is_certain, self.unlisted) = (false, self.horizon + 1);
                return;
            };
            let new = sentences
                .iter()
                .filter(|sentence| !self.seen.contains(&xxh3_64(sentence.as_bytes())));
            self.listed.extend(new.cloned());
            self.unlisted += usize::from(sentences.len() < most);
        }
    }
}

impl Iterator for Generator<'_> {
    type Item = String;

    fn next(&mut self) -> Option<String> {
        if self.exhausted.is_none() {
            if let Some(sentence) = self.next_distinct() {
                return Some(sentence);
            }
            self.exhausted = Some(Exhausted {
                sentences: self.seen.len(),
                min_length: self.min_length,
                max_length: self.horizon,
                is_certain: self.is_certain && self.pool.is_complete(),
            });
            self.refresh(self.min_length);
        }
        let tries = if self.repeat && !self.fresh.is_empty() { 100 } else { 0 };
        (0..tries).find_map(|_| self.draw().1)
    }
}

impl fmt::Debug for Generator<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Generator").field("distinct", &self.seen.len()).finish_non_exhaustive()
    }
}
