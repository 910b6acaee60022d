//! Trees for less than a sentence: a word's analyses, and the fewest phrases that cover a text.

use std::cmp::Reverse;

use super::word_trees::Word;
use crate::archive::Detail;
use crate::chart::Start;
use crate::chart::filter::Scope;
use crate::chart::graph::Packed;
use crate::ids::{narrow, wide};
use crate::input::Sentence;
use crate::limits::Budget;
use crate::parser::Parser;
use crate::{Forest, ParseError, Tree};

impl Parser<'_> {
    /// A tree for each entry of `word`, as the parser would use it: with the options' fallback,
    /// the grammar's guesses, and a TDL grammar's lexical rules.
    ///
    /// ```
    /// # use tercet_runtime::*;
    /// # let archive = Archive::open("examples/owls.tca")?;
    /// let trees = Parser::new(&archive).analyze("owls")?;
    /// assert_eq!(trees[0].to_string(), "(N[NUM=pl] owls)");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn analyze(&mut self, word: &str) -> Result<Vec<Tree>, ParseError> {
        if let Some(trees) = self.if_wide(&[], |wide| wide.analyze(word)) {
            return trees;
        }
        let sentence =
            self.analyzed(Sentence::from_tokens(word.split_whitespace(), &self.grammar))?;
        let (length, lowercase) = (narrow(sentence.len()), self.options.lowercase);
        let packed = self.within_limits(&sentence, |parser, budget| {
            let (chart, _) = parser.chart(Detail::Full)?;
            chart.look_up(&sentence, lowercase, budget)?;
            let whole =
                chart.words.edges.iter().filter(|edge| (edge.start, edge.end) == (0, length));
            let roots = Vec::from_iter(
                whole.map(|edge| chart.graph.add(edge.category, 0..length, edge.left, edge.right)),
            );
            Ok(parser.pack(Detail::Full, &roots, budget)?)
        })?;
        let forest = self.forest(sentence, Detail::Full, packed.unwrap_or_default(), Start::Any);
        forest.trees().take(self.options.limits.edges).collect()
    }

    /// The fewest phrases that cover the sentence of `forest`, from left to right.
    ///
    /// A token that no phrase can cover, such as an unknown word, lies between their spans.
    ///
    /// ```
    /// # use tercet_runtime::*;
    /// # let archive = Archive::open("examples/owls.tca")?;
    /// let mut parser = Parser::new(&archive);
    /// let forest = parser.parse("owls sing mice")?;
    /// let phrases = parser.cover(&forest)?;
    /// assert_eq!(Vec::from_iter(phrases.iter().map(Tree::span)), [0..2, 2..3]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn cover(&mut self, forest: &Forest) -> Result<Vec<Tree>, ParseError> {
        let sentence = forest.sentence();
        if let Some(phrases) = self.if_wide(&sentence.tags, |wide| wide.cover(forest)) {
            return phrases;
        }
        if let Some(lattice) = &sentence.lexical {
            return self.cover_signs(sentence, lattice);
        }
        self.within_limits(sentence, |parser, budget| {
            match parser.phrases(sentence, Detail::Lean, budget)? {
                Some(phrases) => Ok(phrases),
                None => Ok(parser.phrases(sentence, Detail::Full, budget)?.unwrap_or_default()),
            }
        })
    }

    /// `None` if only full terms can tell what the phrases are.
    pub(crate) fn phrases(
        &mut self,
        sentence: &Sentence,
        detail: Detail,
        budget: &mut Budget,
    ) -> Result<Option<Vec<Tree>>, ParseError> {
        let chart = self.fill(sentence, detail, Scope::Everything, budget)?;
        let is_phrase = |item| !chart.items.grammar.is_word(chart.items[item].symbol);
        let edges = chart.categories().map(|node| (chart.graph[node], node));
        let edges = edges.filter(|(edge, _)| is_phrase(edge.item));
        let spans = edges.map(|(edge, node)| ((edge.end, edge.start), node)).collect();
        let mut is_decided = true;
        let mut forest = self.forest(sentence.clone(), detail, Packed::default(), Start::Any);
        let trees = cover_with(spans, sentence.len(), |node| {
            let may_reuse = is_decided && self.has_twin.is_empty();
            let word =
                if may_reuse { Word::of(&self.chart(detail)?.0, sentence, node) } else { None };
            if let Some(tree) = word.as_ref().and_then(|it| self.word_trees.get(it, sentence)) {
                return Ok(Some(tree));
            }
            let packed = if is_decided { self.pack(detail, &[node], budget)? } else { None };
            is_decided = packed.is_some();
            let Some(packed) = packed else { return Ok(None) };
            self.left = budget.left();
            let left = self.left;
            forest.refill(packed, &self.chart(detail)?.0.words.leaves, left);
            let tree = forest.tree(0).transpose()?;
            word.iter().zip(&tree).for_each(|(word, tree)| self.word_trees.keep(word, tree));
            Ok(tree)
        })?;
        Ok(is_decided.then_some(trees))
    }
}

/// The trees of the fewest of `edges` that cover `length` tokens.
///
/// Each edge that may give a `tree` comes after its end and its start. Of those over one span, the
/// last is the best.
pub(super) fn cover_with<E: Copy>(
    mut edges: Vec<((u32, u32), E)>,
    length: usize,
    mut tree: impl FnMut(E) -> Result<Option<Tree>, ParseError>,
) -> Result<Vec<Tree>, ParseError> {
    edges.sort_by_key(|edge| edge.0);
    let spans = edges.chunk_by(|a, b| a.0 == b.0);
    let mut spans = Vec::from_iter(spans.map(|edges| (edges[0].0, edges, None)));
    'choose: loop {
        let chosen = fewest(spans.iter().map(|span| span.0), length);
        for &at in &chosen {
            let (_, untried, found) = &mut spans[at];
            while found.is_none() {
                let Some(&(_, edge)) = untried.split_off_last() else {
                    spans.remove(at);
                    continue 'choose;
                };
                *found = tree(edge)?;
            }
        }
        return Ok(chosen.into_iter().filter_map(|at| spans[at].2.take()).collect());
    }
}

/// The places of those of `spans`, which are ends and starts in order, that leave out the fewest of
/// `length` tokens and are then the fewest. Among equals, earlier phrases are longer.
fn fewest(spans: impl Iterator<Item = (u32, u32)>, length: usize) -> Vec<usize> {
    // For each position: the tokens left out and the phrases before it, and the last phrase's
    // start and place.
    let mut best = Vec::with_capacity(length + 1);
    best.push(((0, 0), None));
    let mut spans = spans.enumerate().peekable();
    for end in 1..=narrow(length) {
        let ((skipped, phrases), _) = best[wide(end) - 1];
        let mut choice = ((skipped + 1, phrases), None);
        while let Some((at, (_, start))) = spans.next_if(|(_, span)| span.0 == end) {
            let ((skipped, phrases), _) = best[wide(start)];
            choice = choice.min(((skipped, phrases + 1), Some((Reverse(start), at))));
        }
        best.push(choice);
    }
    let (mut chosen, mut end) = (Vec::with_capacity(length), narrow(length));
    while end > 0 {
        let last = best[wide(end)].1;
        chosen.extend(last.map(|(_, at)| at));
        end = last.map_or(end - 1, |(Reverse(start), _)| start);
    }
    chosen.reverse();
    chosen
}
