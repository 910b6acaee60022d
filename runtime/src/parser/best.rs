//! Parses for the best readings.

use super::Parser;
use crate::archive::Detail;
use crate::chart::bounds::{BoundedRules, Bounds, Word};
use crate::chart::graph::{Before, Packed, Source};
use crate::forest::rank::Scorer;
use crate::forest::{Best, Widening};
use crate::input::{Sentence, Tagged, Token};
use crate::limits::Budget;
use crate::{Limit, ParseError};

impl Parser<'_> {
    /// The parses of `text` with the highest scores first, each found when it is asked for.
    ///
    /// A score is the sum of the natural logarithms of a parse's weights, or of its features in a
    /// TDL grammar's model. The order is exact.
    ///
    /// ```
    /// # use tercet_runtime::*;
    /// # let archive = Archive::open("examples/owls.tca")?;
    /// let mut parser = Parser::new(&archive);
    /// if let Some(tree) = parser.best("owls see mice in trees")?.next().transpose()? {
    ///     println!("{:?} {tree}", tree.score());
    /// }
    /// assert!(parser.best("owls sings")?.next().is_none());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn best(&mut self, text: &str) -> Result<Best, ParseError> {
        self.rank_sentence(Sentence::from_text(text, &self.grammar, &self.options)?)
    }

    /// As [`Self::best`], for `tokens`.
    pub fn best_of_tokens<T: AsRef<str>>(
        &mut self,
        tokens: impl IntoIterator<Item = T>,
    ) -> Result<Best, ParseError> {
        self.rank_sentence(Sentence::from_tokens(tokens, &self.grammar))
    }

    /// As [`Self::best`], for `tokens` with their tags as their entries. A tag has weight 1.
    pub fn best_of_tagged(&mut self, tokens: &[Tagged]) -> Result<Best, ParseError> {
        self.rank_sentence(self.tagged_sentence(tokens)?)
    }

    /// As [`Self::best`], for all paths through a lattice of `tokens`.
    pub fn best_of_lattice(&mut self, tokens: &[Token]) -> Result<Best, ParseError> {
        self.rank_sentence(Sentence::from_lattice(tokens, &self.grammar, &self.options)?)
    }

    fn rank_sentence(&mut self, sentence: Sentence) -> Result<Best, ParseError> {
        if let Some(best) = self.if_wide(&sentence.tags, |it| it.rank_sentence(sentence.clone())) {
            return best;
        }
        let sentence = self.analyzed(sentence)?;
        if let Some(lattice) = sentence.lexical.clone() {
            return self.rank_signs(sentence, &lattice);
        }
        let rules = self.grammar.prepared::<BoundedRules>()?;
        if rules.apply() && self.grammar.techniques.filters {
            match self
                .within_limits(&sentence, |parser, budget| parser.bound(&sentence, rules, budget))
            {
                Ok((packed, excerpt)) => {
                    let forest = self.forest(sentence, Detail::Lean, packed, self.start.clone());
                    return Best::new(forest, excerpt);
                }
                // Bounds take room for every span. The chart of a sparse grammar may need less.
                Err(ParseError::Limit(Limit::Memory)) => {}
                Err(error) => return Err(error),
            }
        }
        Best::new(self.parse_sentence(sentence)?, None)
    }

    /// The part of the chart that has the best parse, and the way to more.
    fn bound(
        &mut self,
        sentence: &Sentence,
        rules: &BoundedRules,
        budget: &mut Budget,
    ) -> Result<(Packed, Option<Widening>), ParseError> {
        let (lowercase, scorer) = (self.options.lowercase, Scorer::new(&self.grammar)?);
        let (chart, starts) = self.chart(Detail::Lean)?;
        chart.look_up(sentence, lowercase, budget)?;
        let Some(&start) = starts.first().filter(|_| chart.words.unknown.is_empty()) else {
            return Ok(Default::default());
        };
        let words = chart.words.edges.iter().filter_map(|edge| {
            let Before::Source(Source::Leaf(leaf)) = edge.left.get() else { return None };
            let weight = scorer.leaf(chart.words.leaves[leaf].0.entry(), String::new).weight;
            let symbol = chart.items[edge.category].symbol;
            Some(Word { leaf, start: edge.start, end: edge.end, symbol, weight })
        });
        let bounds =
            Bounds::new(rules, words.collect(), chart.items[start].symbol, sentence.len(), budget)?;
        let mut excerpt = Widening::new(bounds);
        Ok((excerpt.widen(rules, budget)?.unwrap_or_default(), Some(excerpt)))
    }
}
