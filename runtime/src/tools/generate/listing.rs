//! Lists the distinct sentences of one length, for a language that draws have nearly used up.
//!
//! Every set of phrases is cut off at the same size. A sentence set that is smaller is therefore
//! whole, since any phrase set that was cut off would have filled it.

use std::collections::BTreeSet;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::lengths::Lengths;
use super::pool::{NodeId, Pool};

/// The most bytes of phrases that may be kept, and that may be put together.
const MEMORY: usize = 1 << 28;
const FUEL: usize = 1 << 30;
/// What a phrase costs beside its text.
const OVERHEAD: usize = 48;

type Phrases = Rc<BTreeSet<String>>;

pub(super) struct Listing<'l, 'a> {
    pool: &'l Pool<'a>,
    lengths: &'l Lengths,
    most: usize,
    known: FxHashMap<(NodeId, usize), Phrases>,
    memory: usize,
    fuel: usize,
}

impl<'l, 'a> Listing<'l, 'a> {
    pub fn new(pool: &'l Pool<'a>, lengths: &'l Lengths, most: usize) -> Self {
        Self { pool, lengths, most, known: FxHashMap::default(), memory: MEMORY, fuel: FUEL }
    }

    /// The phrases of `node` that have `length` tokens, or `None` if they are too much work.
    ///
    /// It recurses only for shorter phrases.
    pub fn sentences(&mut self, node: NodeId, length: usize) -> Option<Phrases> {
        if let Some(known) = self.known.get(&(node, length)) {
            return Some(known.clone());
        }
        let (pool, lengths, mut phrases) = (self.pool, self.lengths, BTreeSet::new());
        // The nodes whose phrases are also those of `node`, because the other parts are empty.
        let (mut wholes, mut seen) = (vec![node], FxHashSet::from_iter([node]));
        while let Some(whole) = wholes.pop().filter(|_| phrases.len() < self.most) {
            for &word in pool.words(whole, length).iter().take(self.most) {
                self.add(&mut phrases, pool.words.get(word).into())?;
            }
            for link in &pool.nodes[whole].links {
                self.fuel = self.fuel.checked_sub(OVERHEAD)?;
                for left in lengths.splits(link, length) {
                    if left == 0 || left == length {
                        let part = if left == 0 { link.right } else { link.left };
                        wholes.extend(seen.insert(part).then_some(part));
                    } else if phrases.len() < self.most {
                        let (starts, ends) = (
                            self.sentences(link.left, left)?,
                            self.sentences(link.right, length - left)?,
                        );
                        let pairs = starts
                            .iter()
                            .flat_map(|start| ends.iter().map(move |end| [start, " ", end]));
                        for pair in pairs.take(self.most) {
                            self.add(&mut phrases, pair.concat())?;
                        }
                    }
                }
            }
        }
        Some(self.known.entry((node, length)).or_insert(phrases.into()).clone())
    }

    fn add(&mut self, phrases: &mut BTreeSet<String>, phrase: String) -> Option<()> {
        let cost = phrase.len() + OVERHEAD;
        self.fuel = self.fuel.checked_sub(cost)?;
        if phrases.insert(phrase) {
            self.memory = self.memory.checked_sub(cost)?;
        }
        Some(())
    }
}
