//! Draws a sentence of a given length from a pool.
//!
//! A grammar with weights is drawn from by its [masses](super::masses). In any other, the rules
//! that can give a node its length are equally likely, however many features their daughters vary
//! in. Then come the daughters' categories, by how many words they have,
//! their lengths, and the words.

use rustc_hash::FxHashMap;

use super::lengths::Lengths;
use super::masses::{Masses, proportions};
use super::pool::{Link, NodeId, Pool, ROOT};
use super::random::Random;
use super::words::Word;

/// The most links that are remembered.
const MOST_LINKS: usize = 1 << 21;

/// Links, each with the sum of the weights up to it.
type Weighted = Vec<(u64, Link)>;

/// A node, and the number of tokens that it is to have.
type Task = (NodeId, usize);

/// One way to give a node a length.
#[derive(Clone, Copy)]
enum Way {
    Word(Word),
    /// A link, and the length of its left part.
    Link(Link, usize),
}

#[derive(Default)]
pub(super) struct Sampler {
    /// The links that give a node a length, by rule.
    ways: FxHashMap<Task, Vec<Weighted>>,
    /// With weights: the masses, and the ways in place of the links, each with the sum up to it.
    masses: Option<Masses>,
    weighted: FxHashMap<Task, Vec<(u64, Way)>>,
    links: usize,
    stack: Vec<Task>,
}

impl Sampler {
    pub fn new(masses: Option<Masses>) -> Self {
        Self { masses, ..Self::default() }
    }

    /// How often each of `lengths` is to be drawn, if the grammar has weights.
    pub fn shares(&self, lengths: &[usize]) -> Option<Vec<u64>> {
        let masses = self.masses.as_ref()?;
        Some(proportions(lengths.iter().map(|&length| masses.of(ROOT, length))).collect())
    }

    /// `None` if the draw took far more steps than a derivation without cycles can.
    pub fn sentence(
        &mut self,
        pool: &Pool,
        lengths: &Lengths,
        length: usize,
        random: &mut Random,
    ) -> Option<String> {
        if self.links > MOST_LINKS {
            *self = Self::new(self.masses.take());
        }
        let (mut sentence, mut fuel) =
            (String::with_capacity(8 * length), 2 * length * (pool.nodes.len() + 100));
        self.stack.clear();
        self.stack.push((ROOT, length));
        while let Some((node, length)) = self.stack.pop() {
            fuel = fuel.checked_sub(1)?;
            match self
                .by_weight(pool, lengths, (node, length), random)
                .or_else(|| self.by_rule(pool, lengths, (node, length), random))?
            {
                Way::Word(word) => sentence.extend([pool.words.get(word), " "]),
                Way::Link(link, left) => {
                    let parts = [(link.right, length - left), (link.left, left)];
                    self.stack.extend(parts.into_iter().filter(|&(_, length)| length > 0));
                }
            }
        }
        sentence.pop();
        Some(sentence)
    }

    fn by_weight(
        &mut self,
        pool: &Pool,
        lengths: &Lengths,
        (node, length): Task,
        random: &mut Random,
    ) -> Option<Way> {
        let masses = self.masses.as_ref()?;
        let ways = self.weighted.entry((node, length)).or_insert_with(|| {
            let words = pool
                .words(node, length)
                .iter()
                .map(|&word| (word.weight.finite(), Way::Word(word)));
            let links = pool.nodes[node].links.iter().flat_map(|link| {
                lengths
                    .splits(link, length)
                    .map(|left| (masses.of_way(link, left, length), Way::Link(*link, left)))
            });
            let ways = Vec::from_iter(words.chain(links));
            self.links += ways.len() + 8;
            let sums = proportions(ways.iter().map(|&(mass, _)| mass)).scan(0, |sum, share| {
                *sum += share;
                Some(*sum)
            });
            sums.zip(ways.iter().map(|&(_, way)| way)).collect()
        });
        let drawn = random.below_u64(ways.last()?.0);
        Some(ways[ways.partition_point(|&(sum, _)| sum <= drawn)].1)
    }

    fn by_rule(
        &mut self,
        pool: &Pool,
        lengths: &Lengths,
        (node, length): Task,
        random: &mut Random,
    ) -> Option<Way> {
        let rules = self.ways.entry((node, length)).or_insert_with(|| {
            let all = pool.nodes[node].links.iter().copied();
            let mut links =
                Vec::from_iter(all.filter(|link| lengths.splits(link, length).next().is_some()));
            links.sort_unstable();
            self.links += links.len() + 8;
            // The words are one more way, which has no links.
            let words = (!pool.words(node, length).is_empty()).then(Vec::new);
            links
                .chunk_by(|a, b| a.dot == b.dot)
                .map(|rule| {
                    let weighted = rule.iter().scan(0, |sum, link| {
                        *sum += pool.variety(link);
                        Some((*sum, *link))
                    });
                    weighted.collect()
                })
                .chain(words)
                .collect()
        });
        let links = random.pick(rules);
        let Some(&(total, _)) = links.last() else {
            return Some(Way::Word(*random.pick(pool.words(node, length))));
        };
        let drawn = random.below_u64(total);
        let (_, link) = &links[links.partition_point(|&(sum, _)| sum <= drawn)];
        let mut splits = lengths.splits(link, length);
        Some(Way::Link(*link, splits.nth(random.below(splits.clone().count()))?))
    }
}
