//! Draws a sentence of a given length from a pool.
//!
//! At each node, the rules that can give the length are equally likely, however many features
//! their daughters vary in. Then come the daughters' categories, by how many words they have,
//! their lengths, and the words.

use rustc_hash::FxHashMap;

use super::lengths::Lengths;
use super::pool::{Link, NodeId, Pool, ROOT};
use super::random::Random;

/// The most links that are remembered.
const MOST_LINKS: usize = 1 << 21;

/// Links, each with the sum of the weights up to it.
type Weighted = Vec<(u64, Link)>;

#[derive(Default)]
pub(super) struct Sampler {
    /// The links that give a node a length, by rule.
    ways: FxHashMap<(NodeId, usize), Vec<Weighted>>,
    links: usize,
    stack: Vec<(NodeId, usize)>,
}

impl Sampler {
    /// `None` if the draw took far more steps than a derivation without cycles can.
    pub fn sentence(
        &mut self,
        pool: &Pool,
        lengths: &Lengths,
        length: usize,
        random: &mut Random,
    ) -> Option<String> {
        if self.links > MOST_LINKS {
            *self = Self::default();
        }
        let (mut sentence, mut fuel) =
            (String::with_capacity(8 * length), 2 * length * (pool.nodes.len() + 100));
        self.stack.clear();
        self.stack.push((ROOT, length));
        while let Some((node, length)) = self.stack.pop() {
            fuel = fuel.checked_sub(1)?;
            let rules = self.ways.entry((node, length)).or_insert_with(|| {
                let all = pool.nodes[node].links.iter().copied();
                let mut links = Vec::from_iter(
                    all.filter(|link| lengths.splits(link, length).next().is_some()),
                );
                links.sort_unstable();
                self.links += links.len() + 8;
                // The words are one more way, which has no links.
                let words = (!pool.words(node, length).is_empty()).then(Vec::new);
                links
                    .chunk_by(|a, b| a.dot == b.dot)
                    .map(|rule| {
                        let weighted = rule.iter().scan(0, |sum, link| {
                            *sum += pool.weight(link);
                            Some((*sum, *link))
                        });
                        weighted.collect()
                    })
                    .chain(words)
                    .collect()
            });
            let links = random.pick(rules);
            let Some(&(total, _)) = links.last() else {
                sentence.push_str(pool.words.get(*random.pick(pool.words(node, length))));
                sentence.push(' ');
                continue;
            };
            let drawn = random.below_u64(total);
            let (_, link) = &links[links.partition_point(|&(sum, _)| sum <= drawn)];
            let mut splits = lengths.splits(link, length);
            let left = splits.nth(random.below(splits.clone().count()))?;
            let parts = [(link.right, length - left), (link.left, left)];
            self.stack.extend(parts.into_iter().filter(|&(_, length)| length > 0));
        }
        sentence.pop();
        Some(sentence)
    }
}
