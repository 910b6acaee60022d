//! The numbers of tokens that each node of a pool can have.

use super::pool::{EMPTY, Link, NodeId, Pool, ROOT};
use crate::bits::{BitMatrix, Bits, ones};
use crate::ids::IdVec;

/// A set of lengths for each node that a sentence can use.
pub(super) struct Lengths(BitMatrix);

impl Default for Lengths {
    fn default() -> Self {
        Self(BitMatrix::new(0, 0))
    }
}

impl Lengths {
    /// The lengths up to `horizon`.
    pub fn new(pool: &Pool, horizon: usize) -> Self {
        let mut sets = BitMatrix::new(pool.nodes.len(), horizon + 1);
        // For each node: the nodes that it is a part of, each with the other part.
        let mut uses = IdVec::<NodeId, _>::from(vec![Vec::new(); pool.nodes.len()]);
        let mut stack = vec![ROOT];
        while let Some(node) = stack.pop() {
            for link in &pool.nodes[node].links {
                for (part, other) in [(link.left, link.right), (link.right, link.left)] {
                    stack.extend(uses[part].is_empty().then_some(part));
                    uses[part].push((node, other));
                }
            }
        }
        let mut agenda = Vec::from_iter(
            pool.word_lengths().filter(|&(_, length)| length <= horizon).chain([(EMPTY, 0)]),
        );
        for &(node, length) in &agenda {
            sets.insert(node, length);
        }
        while let Some((part, length)) = agenda.pop() {
            for &(node, other) in &uses[part] {
                for word in length / 64..=horizon / 64 {
                    let from = &sets.row(other)[..=word - length / 64];
                    let below = from.len().checked_sub(2).map_or(0, |at| from[at]);
                    let shifted =
                        from[from.len() - 1] << (length % 64) | below >> 1 >> (63 - length % 64);
                    let within = u64::MAX >> (word * 64 + 63).saturating_sub(horizon);
                    let known = &mut sets.row_mut(node)[word];
                    let new = shifted & within & !*known;
                    *known |= new;
                    agenda.extend(ones(new).map(|bit| (node, word * 64 + bit)));
                }
            }
        }
        Self(sets)
    }

    /// The lengths of `node`, the least first.
    pub fn of(&self, node: NodeId) -> impl Iterator<Item = usize> + Clone {
        self.0.row(node).ones()
    }

    pub fn has(&self, node: NodeId, length: usize) -> bool {
        self.0.has(node, length)
    }

    /// The lengths that the left part of `link` can have, if both together have `length`.
    pub fn splits(&self, link: &Link, length: usize) -> impl Iterator<Item = usize> + Clone {
        let right = self.0.row(link.right);
        let leaves_enough = move |left: &usize| right.has_bit(length - left);
        self.of(link.left).take_while(move |&left| left <= length).filter(leaves_enough)
    }
}
