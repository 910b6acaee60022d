//! The relations that keep useless edges out of the chart: left corners, look-ahead, and what
//! may come before a word.
//!
//! Each is a closure over a graph whose nodes are the goals, the sentence, and then the heads.

use rustc_hash::FxHashSet;
use tercet_runtime::raw::arrays::BitRows;

use super::backbone::{Backbone, Rule};
use super::closure::Sets;

/// The most goals and heads that get filters, whose size is the square of their number.
const MOST_CLASSES: usize = 60_000;

/// The successors of each node.
type Edges = Vec<Vec<u32>>;

pub(super) struct Filters<'f> {
    pub backbone: &'f Backbone,
    pub feeds: &'f [Vec<u32>],
    pub nullable: &'f [bool],
}

impl Filters<'_> {
    /// The predictions, the beginnings and the predecessors of the index.
    pub fn build(&self, is_filled_by_words: impl Fn(u32) -> bool + Sync) -> [BitRows; 3] {
        if self.nodes() as usize > MOST_CLASSES {
            return Default::default();
        }
        let firsts = self.edges(|rule| self.outermost(rule.goals.iter()));
        let mut begun = vec![Vec::new(); firsts.len()];
        for (node, firsts) in (0..).zip(&firsts) {
            firsts.iter().for_each(|&first| begun[first as usize].push(node));
        }
        let for_words = |sets: Sets| {
            let is_wanted = |node| node == self.sentence() || is_filled_by_words(node);
            BitRows::new(
                (0..=self.sentence())
                    .map(|node| (0, if is_wanted(node) { sets.get(node) } else { &[] })),
            )
        };
        let (predictions, (beginnings, predecessors)) = rayon::join(
            || self.predictions(&firsts),
            || (for_words(self.beginnings(&begun)), for_words(self.predecessors(&begun))),
        );
        [predictions, beginnings, predecessors]
    }

    fn sentence(&self) -> u32 {
        self.backbone.goals.len() as u32
    }

    fn head(&self, head: u32) -> u32 {
        self.sentence() + 1 + head
    }

    fn heads(&self) -> u32 {
        self.backbone.heads.len() as u32
    }

    fn nodes(&self) -> u32 {
        self.head(self.heads())
    }

    /// `goals` up to the first that cannot be empty.
    fn outermost<'g>(&self, goals: impl Iterator<Item = &'g u32>) -> Vec<u32> {
        let mut is_reached = true;
        goals
            .copied()
            .take_while(|&goal| std::mem::replace(&mut is_reached, self.nullable[goal as usize]))
            .collect()
    }

    /// Edges from each goal to the heads that feed it, and on to the `daughters` of their rules.
    fn edges(&self, daughters: impl Fn(&Rule) -> Vec<u32>) -> Edges {
        let feeders = |heads: &Vec<u32>| heads.iter().map(|&head| self.head(head)).collect();
        let mut edges = Edges::from_iter(self.feeds.iter().map(feeders));
        edges.push(self.backbone.roots.clone());
        edges.resize(self.nodes() as usize, Vec::new());
        for rule in self.backbone.phrasal_rules() {
            edges[self.head(rule.head) as usize].extend(daughters(rule));
        }
        for successors in &mut edges {
            successors.sort_unstable();
            successors.dedup();
        }
        edges
    }

    /// For each node, the heads that it reaches.
    fn heads_along(&self, edges: &Edges) -> Sets {
        let mut sets = Sets::new(edges.len(), self.heads() as usize);
        (0..self.heads()).for_each(|head| sets.insert(self.head(head), head));
        sets.close(edges)
    }

    fn predictions(&self, firsts: &Edges) -> BitRows {
        let sets = self.heads_along(firsts);
        BitRows::new((0..=self.sentence()).map(|node| (0, sets.get(node))))
    }

    fn beginnings(&self, begun: &Edges) -> Sets {
        let mut sets = Sets::new(begun.len(), self.backbone.goals.len());
        (0..self.sentence()).for_each(|goal| sets.insert(goal, goal));
        sets.close(begun)
    }

    fn predecessors(&self, begun: &Edges) -> Sets {
        let lasts = self.edges(|rule| self.outermost(rule.goals.iter().rev()));
        let ends = self.heads_along(&lasts);
        let (mut before, mut seen) =
            (Sets::new(begun.len(), self.heads() as usize), FxHashSet::default());
        for rule in self.backbone.phrasal_rules() {
            for (at, &left) in rule.goals.iter().enumerate() {
                for right in self.outermost(rule.goals[at + 1..].iter()) {
                    if seen.insert((left, right)) {
                        before.extend(right, ends.get(left));
                    }
                }
            }
        }
        let mut before = before.close(begun);
        before.extend(self.sentence(), ends.get(self.sentence()));
        before
    }
}
