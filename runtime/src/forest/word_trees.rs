//! The trees over single words, which are most of the fragments of real text.
//!
//! Words with the same entry give the same tree under the same rules, but for their lemmas. So such
//! a tree is unified once, and the next word takes the place of the first.

use rustc_hash::FxHashMap;

use super::{Forest, Tree};
use crate::chart::Leaf;
use crate::chart::graph::Source;
use crate::ids::wide;
use crate::signature::atom_key;
use crate::{Atom, ParseError, Value};

/// The most trees that are kept.
const MOST_TREES: usize = 1 << 12;
/// The most rules in one of them.
const MOST_RULES: usize = 8;

#[derive(Default)]
pub(crate) struct WordTrees {
    /// The entry, whether it has a lemma, and the rules from the top down.
    key: Vec<u32>,
    trees: FxHashMap<Box<[u32]>, Tree>,
}

impl WordTrees {
    /// The first tree of `forest`, whose trees need not fit any start category.
    pub fn first_of(&mut self, forest: &Forest) -> Option<Result<Tree, ParseError>> {
        let Some((position, lemma)) = self.find_key(forest) else { return forest.tree(0) };
        if let Some(tree) = self.trees.get(&self.key[..]) {
            return Some(Ok(tree.over_word(position, forest.sentence.token(position), &lemma)));
        }
        let built = forest.tree(0)?;
        if let Ok(tree) = &built
            && tree.has_blanks_for_only(&lemma)
        {
            if self.trees.len() == MOST_TREES {
                self.trees.clear();
            }
            self.trees.insert(self.key[..].into(), tree.clone());
        }
        Some(built)
    }

    /// The position of the word and its lemma, if the key decides all else in the first tree.
    fn find_key(&mut self, forest: &Forest) -> Option<(usize, Value)> {
        let top = forest.packed.graph[*forest.packed.roots.first()?];
        let steps = (top.width() == 1).then(|| forest.derivation(0))??.ok()?;
        let (last, rules) = steps.split_last().filter(|(_, rules)| rules.len() <= MOST_RULES)?;
        let Source::Leaf(leaf) = last.source else { return None };
        let (leaf @ Leaf::Listed { reading, .. }, words) = &forest.leaves[leaf] else {
            return None;
        };
        if *words != (wide(top.start)..wide(top.end)) {
            return None;
        }

        let grammar = forest.archive.grammar();
        let attribute = grammar.symbols[wide(grammar.entries[wide(reading.entry)].symbol)].lemma;
        let lemma =
            attribute.get().and_then(|_| leaf.lemma(&grammar, &forest.sentence, words.clone()));
        let lemma = lemma.map(|text| Atom::Text(text.into()));
        // What a rule can tell apart is no blank.
        let is_known = |lemma| grammar.signature.atoms.find(&atom_key(lemma)).is_some();
        let is_tested = attribute.get().is_some_and(|it| !grammar.signature.lean().omits(it));
        if lemma.as_ref().is_some_and(|it| is_tested || is_known(it)) {
            return None;
        }
        self.key.clear();
        self.key.extend([reading.entry, lemma.is_some().into()]);
        for step in rules {
            let (Source::Rule(rule), 1) = (step.source, step.daughters) else { return None };
            self.key.push(rule.0);
        }
        Some((words.start, lemma.map_or(Value::Any, Value::Atom)))
    }
}
