//! The relations that keep useless edges out of the chart: left corners, look-ahead, and what
//! may come before a word.
//!
//! Each is a closure over a graph whose nodes are the goals, the sentence, and then the heads.

use rustc_hash::FxHashSet;
use tercet_runtime::raw::arrays::BitRows;
use tercet_runtime::raw::bits::{BitMatrix, Bits};

use super::backbone::{Backbone, Rule};
use super::closure::close;
use super::gaps::Gaps;

/// The most bits that the sets of one relation have together, unless each has [`FEWEST_BITS`].
const MOST_BITS: usize = 1 << 27;
const FEWEST_BITS: usize = 256;

/// How many neighbouring heads, and how many goals, share a bit: two to the power of each.
///
/// The sets would otherwise grow with the square of the grammar. A shared bit lets through an edge
/// that any of its owners needs, so it costs speed and no parse.
#[derive(Clone, Copy)]
pub(super) struct Folding {
    pub heads: u32,
    pub goals: u32,
}

impl Folding {
    pub fn new(backbone: &Backbone, has_gaps: bool) -> Self {
        let (heads, goals) = (backbone.heads.len(), backbone.goals.len());
        let sets = (heads + goals + 1) * if has_gaps { 4 } else { 1 };
        let bits = (MOST_BITS / sets).max(FEWEST_BITS);
        let shift = |members: usize| members.div_ceil(bits).next_power_of_two().ilog2();
        // A head that must span the sentence is known by its number.
        let has_spanning = (backbone.first_spanning_head as usize) < heads;
        Self { heads: if has_spanning { 0 } else { shift(heads) }, goals: shift(goals) }
    }

    /// The number of bits that the first `count` heads have.
    pub fn head_bits(self, count: u32) -> u32 {
        count.div_ceil(1 << self.heads)
    }
}

/// The successors of each node.
type Edges = Vec<Vec<u32>>;

pub(super) struct Filters<'f> {
    pub backbone: &'f Backbone,
    pub feeds: &'f [Vec<u32>],
    pub nullable: &'f [bool],
    pub gaps: Option<&'f Gaps>,
    pub folding: Folding,
}

impl Filters<'_> {
    /// The predictions, the beginnings and the predecessors of the index.
    pub fn build(&self, is_filled_by_words: impl Fn(u32) -> bool + Sync) -> [BitRows; 3] {
        let firsts = self.edges(|rule| self.outermost(rule.goals.iter()));
        let mut begun = vec![Vec::new(); firsts.len()];
        for (node, firsts) in (0..).zip(&firsts) {
            firsts.iter().for_each(|&first| begun[first as usize].push(node));
        }
        let for_words = |sets: BitMatrix| {
            let is_wanted = |node| node == self.sentence() || is_filled_by_words(node);
            BitRows::new(
                (0..=self.sentence())
                    .map(|node| (0, if is_wanted(node) { sets.row(node) } else { &[] })),
            )
        };
        let (predictions, (beginnings, predecessors)) = rayon::join(
            || self.predictions(firsts),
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

    fn head_bits(&self) -> u32 {
        self.folding.head_bits(self.heads())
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

    /// Sets for `nodes` nodes, in which each head has itself.
    fn own_heads(&self, nodes: usize, members: u32) -> BitMatrix {
        let mut sets = BitMatrix::new(nodes, members as usize);
        (0..self.heads()).for_each(|head| sets.insert(self.head(head), head >> self.folding.heads));
        sets
    }

    fn predictions(&self, mut edges: Edges) -> BitRows {
        let (nodes, heads) = (self.nodes(), self.head_bits());
        let Some(gaps) = self.gaps else {
            let sets = close(self.own_heads(edges.len(), heads), &edges);
            return BitRows::new((0..=self.sentence()).map(|node| (0, sets.row(node))));
        };
        // Each node gets a twin, for when it is known to have no gap.
        let gapless = |node: u32| nodes + node;
        edges.resize(2 * nodes as usize, Vec::new());
        for (goal, feeders) in (0..).zip(self.feeds) {
            let feeders = feeders.iter().filter(|&&head| !gaps.is_gapped[head as usize]);
            edges[gapless(goal) as usize] = feeders.map(|&head| gapless(self.head(head))).collect();
            if gaps.is_gapless[goal as usize] {
                edges[goal as usize] = vec![gapless(goal)];
            }
        }
        for (rule, hands_on) in self.backbone.rules.iter().zip(&gaps.hands_on) {
            let firsts = self.outermost(rule.goals.iter()).into_iter().zip(hands_on);
            let firsts =
                firsts.map(|(goal, &hands_on)| if hands_on { gapless(goal) } else { goal });
            edges[gapless(self.head(rule.head)) as usize].extend(firsts);
        }
        let mut sets = self.own_heads(edges.len(), 2 * heads);
        for head in 0..self.heads() {
            let bit = head >> self.folding.heads;
            sets.insert(self.head(head), heads + bit);
            sets.insert(gapless(self.head(head)), bit);
        }
        let sets = close(sets, &edges);
        let rows = (0..=self.sentence()).chain((0..self.sentence()).map(gapless));
        BitRows::new(rows.map(|node| (0, sets.row(node))))
    }

    fn beginnings(&self, begun: &Edges) -> BitMatrix {
        let mut sets = BitMatrix::new(
            begun.len(),
            self.backbone.goals.len().div_ceil(1 << self.folding.goals),
        );
        (0..self.sentence()).for_each(|goal| sets.insert(goal, goal >> self.folding.goals));
        close(sets, begun)
    }

    fn predecessors(&self, begun: &Edges) -> BitMatrix {
        let lasts = self.edges(|rule| self.outermost(rule.goals.iter().rev()));
        let ends = close(self.own_heads(lasts.len(), self.head_bits()), &lasts);
        let (mut before, mut seen) =
            (BitMatrix::new(begun.len(), self.head_bits() as usize), FxHashSet::default());
        for rule in self.backbone.phrasal_rules() {
            for (at, &left) in rule.goals.iter().enumerate() {
                for right in self.outermost(rule.goals[at + 1..].iter()) {
                    if seen.insert((left, right)) {
                        before.row_mut(right).add_all(ends.row(left));
                    }
                }
            }
        }
        let mut before = close(before, begun);
        before.row_mut(self.sentence()).add_all(ends.row(self.sentence()));
        before
    }
}
