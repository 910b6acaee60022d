//! Draws sentences by a grammar's weights.
//!
//! The *mass* of a node and a length is the sum of the weights of its derivations of so many
//! tokens. Choosing each way to build a node in proportion to its mass draws a derivation in
//! proportion to its weight, and never meets a dead end.

use super::lengths::Lengths;
use super::pool::{EMPTY, Link, NodeId, Pool};
use crate::ids::IdVec;

/// How often the masses of one length are passed round, for rules whose daughter has all tokens.
/// A cycle of weight 1 would add to them for ever.
const MOST_ROUNDS: usize = 200;
/// The share by which they must change for another round.
const LEAST_CHANGE: f64 = 1e-6;

/// The logarithm of each mass, which a long sentence would take out of the range of numbers.
#[derive(Default)]
pub(super) struct Masses(IdVec<NodeId, Vec<f64>>);

const NONE: f64 = f64::NEG_INFINITY;

/// The logarithm of the sum of two numbers, from theirs.
pub(super) fn sum(a: f64, b: f64) -> f64 {
    if a.min(b) == NONE { a.max(b) } else { a.max(b) + (-(a - b).abs()).exp().ln_1p() }
}

impl Masses {
    /// The masses up to `horizon` tokens.
    pub fn new(pool: &Pool, lengths: &Lengths, horizon: usize) -> Self {
        let mut this = Self(vec![Vec::new(); pool.nodes.len()].into());
        let used = Vec::from_iter(
            pool.nodes.ids().filter(|&node| node != EMPTY && lengths.of(node).next().is_some()),
        );
        for length in 0..=horizon {
            used.iter().for_each(|&node| this.0[node].push(NONE));
            // What shorter parts give, and the ways in which one part has all tokens.
            let (mut firm, mut loose) = (Vec::new(), Vec::new());
            for &node in used.iter().filter(|&&node| lengths.has(node, length)) {
                let words = pool.words(node, length).iter().map(|word| word.weight.finite());
                let (mut mass, first) = (words.fold(NONE, sum), loose.len());
                for link in &pool.nodes[node].links {
                    for left in lengths.splits(link, length) {
                        if left == 0 || left == length {
                            loose.push((link, left));
                        } else {
                            mass = sum(mass, this.of_way(link, left, length));
                        }
                    }
                }
                firm.push((node, mass, first..loose.len()));
            }
            for _ in 0..MOST_ROUNDS {
                let mut has_changed = false;
                for (node, mass, ways) in &firm {
                    let ways = loose[ways.clone()]
                        .iter()
                        .map(|&(link, left)| this.of_way(link, left, length));
                    let mass = ways.fold(*mass, sum);
                    has_changed |=
                        mass > std::mem::replace(&mut this.0[*node][length], mass) + LEAST_CHANGE;
                }
                if !has_changed {
                    break;
                }
            }
        }
        this
    }

    pub fn of(&self, node: NodeId, length: usize) -> f64 {
        match self.0[node].get(length) {
            None if node == EMPTY && length == 0 => 0.0,
            mass => mass.copied().unwrap_or(NONE),
        }
    }

    /// The mass of `link` with `left` of its `length` tokens in its left part.
    pub fn of_way(&self, link: &Link, left: usize, length: usize) -> f64 {
        link.weight.finite() + self.of(link.left, left) + self.of(link.right, length - left)
    }
}

/// Whole numbers in the proportions of the numbers whose `logarithms` these are. None is 0, so
/// that whatever is possible can be drawn.
pub(super) fn proportions(
    logarithms: impl Iterator<Item = f64> + Clone,
) -> impl Iterator<Item = u64> {
    const GREATEST: f64 = 4_294_967_296.0;
    let most = logarithms.clone().fold(NONE, f64::max);
    logarithms.map(move |logarithm| (((logarithm - most).exp() * GREATEST) as u64).max(1))
}
