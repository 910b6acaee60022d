//! The trees over single words, which are most of the fragments of real text.
//!
//! Words with the same entry give the same tree under the same rules, but for their lemmas. So such
//! a tree is unified once, and the next word takes the place of the first.

use rustc_hash::FxHashMap;

use crate::chart::graph::{Before, Link, NodeId, Source};
use crate::chart::{Chart, Leaf};
use crate::ids::wide;
use crate::input::Sentence;
use crate::signature::atom_key;
use crate::{Atom, Tree, Value};

/// The most trees that are kept.
const MOST_TREES: usize = 1 << 12;
/// The most steps in one of them: its rules, and its entry.
const MOST_STEPS: usize = 8;

/// The rules from the top down, then the entry, and whether it has a lemma.
type Key = [u32; MOST_STEPS + 2];

/// A word under some unary rules.
pub(super) struct Word {
    key: Key,
    position: usize,
    /// [`Value::Any`] if it has none.
    lemma: Value,
}

impl Word {
    /// The word of the first tree of `node`, if its key decides all else in that tree.
    ///
    /// The first tree takes each node's oldest link, unless cycles or twins change the forest. A node
    /// with one link, or with only leaves, is in no cycle. The grammar must have no twins.
    pub fn of(chart: &Chart, sentence: &Sentence, mut node: NodeId) -> Option<Self> {
        let (graph, grammar) = (&chart.graph, &chart.items.grammar);
        let (span, mut key) = (graph[node].span(), [u32::MAX; MOST_STEPS + 2]);
        let [rules @ .., entry, has_lemma] = &mut key;
        let mut rules = rules.iter_mut().filter(|_| span.len() == 1);
        let leaf = loop {
            let (links, free) = (graph.links(node), rules.next()?);
            match links.clone().last()?.left.get() {
                Before::Source(Source::Leaf(leaf)) if links.clone().all(|it| it.left.is_leaf()) => {
                    break leaf;
                }
                Before::Source(Source::Rule(rule)) if links.clone().count() == 1 => {
                    (*free, node) = (rule.0, links.clone().find_map(Link::right)?);
                }
                _ => return None,
            }
        };
        let (leaf @ Leaf::Listed { reading, .. }, words) = &chart.words.leaves[leaf] else {
            return None;
        };
        let attribute = grammar.symbols[wide(grammar.entries[wide(reading.entry)].symbol)].lemma;
        let lemma = attribute.get().and_then(|_| leaf.lemma(grammar, sentence, words.clone()));
        let lemma = lemma.map(|text| Atom::Text(text.into()));
        // What a rule can tell apart is no blank.
        let is_known = |lemma| grammar.signature.atoms.find(&atom_key(lemma)).is_some();
        let is_tested = attribute.get().is_some_and(|it| !grammar.signature.lean().omits(it));
        let is_of_lattice = words.start != wide(span.start);
        if is_of_lattice || lemma.as_ref().is_some_and(|it| is_tested || is_known(it)) {
            return None;
        }
        (*entry, *has_lemma) = (reading.entry, lemma.is_some().into());
        Some(Self { key, position: words.start, lemma: lemma.map_or(Value::Any, Value::Atom) })
    }
}

/// Trees that need not fit any start category.
#[derive(Default)]
pub(super) struct WordTrees(FxHashMap<Key, Tree>);

impl WordTrees {
    pub fn get(&self, word: &Word, sentence: &Sentence) -> Option<Tree> {
        let tree = self.0.get(&word.key)?;
        Some(tree.over_word(word.position, sentence.token(word.position), &word.lemma))
    }

    /// Keeps the `tree` of `word`, if it can stand for those of others.
    pub fn keep(&mut self, word: &Word, tree: &Tree) {
        if tree.has_blanks_for_only(&word.lemma) {
            if self.0.len() == MOST_TREES {
                self.0.clear();
            }
            self.0.insert(word.key, tree.clone());
        }
    }
}
