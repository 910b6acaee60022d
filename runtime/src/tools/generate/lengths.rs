//! The numbers of tokens that each node of a pool can have.

use super::pool::{EMPTY, Link, NodeId, Pool, ROOT};
use crate::bits::ones;

/// A set of lengths for each node that a sentence can use.
#[derive(Default)]
pub(super) struct Lengths {
    /// The number of words in a set.
    width: usize,
    bits: Vec<u64>,
}

impl Lengths {
    /// The lengths up to `horizon`.
    pub fn new(pool: &Pool, horizon: usize) -> Self {
        let width = horizon / 64 + 1;
        let mut this = Self { width, bits: vec![0; width * pool.nodes.len()] };
        // For each node: the nodes that it is a part of, each with the other part.
        let mut uses = vec![Vec::new(); pool.nodes.len()];
        let mut stack = vec![ROOT];
        while let Some(node) = stack.pop() {
            for link in &pool.nodes[node as usize].links {
                for (part, other) in [(link.left, link.right), (link.right, link.left)] {
                    stack.extend(uses[part as usize].is_empty().then_some(part));
                    uses[part as usize].push((node, other));
                }
            }
        }
        let mut agenda = Vec::from_iter(
            pool.word_lengths().filter(|&(_, length)| length <= horizon).chain([(EMPTY, 0)]),
        );
        for &(node, length) in &agenda {
            this.bits[node as usize * width + length / 64] |= 1 << (length % 64);
        }
        while let Some((part, length)) = agenda.pop() {
            for &(node, other) in &uses[part as usize] {
                for word in length / 64..width {
                    let from = &this.row(other)[..=word - length / 64];
                    let below = from.len().checked_sub(2).map_or(0, |at| from[at]);
                    let shifted = (u128::from(from[from.len() - 1]) << 64 | u128::from(below))
                        << (length % 64)
                        >> 64;
                    let within = u64::MAX >> (word * 64 + 63).saturating_sub(horizon);
                    let known = &mut this.bits[node as usize * width + word];
                    let new = shifted as u64 & within & !*known;
                    *known |= new;
                    agenda.extend(ones(new).map(|bit| (node, word * 64 + bit)));
                }
            }
        }
        this
    }

    fn row(&self, node: NodeId) -> &[u64] {
        &self.bits[node as usize * self.width..][..self.width]
    }

    /// The lengths of `node`, the least first.
    pub fn of(&self, node: NodeId) -> impl Iterator<Item = usize> + Clone {
        self.row(node)
            .iter()
            .enumerate()
            .flat_map(|(word, &bits)| ones(bits).map(move |bit| word * 64 + bit))
    }

    /// The lengths that the left part of `link` can have, if both together have `length`.
    pub fn splits(&self, link: &Link, length: usize) -> impl Iterator<Item = usize> + Clone {
        let right = self.row(link.right);
        let leaves_enough =
            move |left: &usize| right[(length - left) / 64] >> ((length - left) % 64) & 1 == 1;
        self.of(link.left).take_while(move |&left| left <= length).filter(leaves_enough)
    }
}
