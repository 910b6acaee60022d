//! Parses with a TDL grammar: the chart finds the candidates, and the judge decides on them.

use super::Parser;
use super::fragments::cover_with;
use crate::chart::graph::{Packed, Visits};
use crate::chart::{EdgeId, SignChart, Words};
use crate::forest::recheck::{Goal, Judge, recheck};
use crate::ids::long;
use crate::input::Sentence;
use crate::input::lexical::Lattice;
use crate::limits::Budget;
use crate::{Best, Forest, Limit, ParseError, Tree};

/// What a parser keeps for a TDL grammar, after its input stage.
pub(crate) struct SignParser<'a> {
    pub chart: SignChart<'a>,
    pub judge: Judge<'a>,
}

impl SignParser<'_> {
    /// The derivations of `edges` that hold and are what `goal` asks for.
    pub fn pack(
        &mut self,
        edges: &[EdgeId],
        goal: Goal,
        lattice: &Lattice,
        budget: &mut Budget,
    ) -> Result<Packed, Limit> {
        let (graph, roots) = self.chart.graph(edges, lattice);
        recheck((&graph, &roots), goal, (&mut self.judge, lattice), budget)
    }
}

impl<'a> Parser<'a> {
    /// Fills the chart over `lattice` and runs `work` on it, within what is left of the limits.
    ///
    /// If `goal` is a reading and a word is unknown, the chart stays empty.
    pub(super) fn with_signs<T>(
        &mut self,
        (lattice, goal): (&Lattice, Goal),
        work: impl FnOnce(&Self, &mut SignParser<'a>, &mut Budget) -> Result<T, ParseError>,
    ) -> Result<T, ParseError> {
        let mut signs = self.signs.take().filter(|it| !it.chart.is_worn()).unwrap_or_else(|| {
            let roots = self.start.terms(&self.grammar);
            let chart = SignChart::new(&self.grammar, &roots);
            Box::new(SignParser { chart, judge: Judge::new(self.grammar, roots) })
        });
        let mut budget = Budget::new(self.left);
        signs.judge.shrink_to(self.left.cache_bytes());
        signs.chart.clear(self.left.cache_bytes());
        let filled = match goal == Goal::Reading && !lattice.unknown.is_empty() {
            true => Ok(()),
            false => signs.chart.fill(lattice, &mut budget),
        };
        let result = filled.map_err(Into::into).and_then(|()| work(self, &mut signs, &mut budget));
        self.statistics.edges += long(budget.edges);
        self.statistics.count(signs.chart.take_unifications());
        (self.left, self.signs) = (budget.left(), Some(signs));
        self.grammar.soundness()?;
        result
    }

    /// The forest of `packed`, whose leaves are those of the lattice of `sentence`.
    pub(super) fn sign_forest(
        &self,
        sentence: Sentence,
        packed: Packed,
        budget: &Budget,
    ) -> Forest {
        let words = sentence.lexical.as_deref().map(Words::of_lattice).unwrap_or_default();
        Forest::new(self.archive, sentence, &words, packed, self.start.clone(), budget.left())
    }

    /// All readings of `sentence`, whose lexical edges are `lattice`.
    pub(super) fn parse_signs(
        &mut self,
        sentence: Sentence,
        lattice: &Lattice,
    ) -> Result<Forest, ParseError> {
        self.with_signs((lattice, Goal::Reading), |parser, signs, budget| {
            let rooted = signs.chart.rooted();
            let packed = signs.pack(&rooted, Goal::Reading, lattice, budget)?;
            Ok(parser.sign_forest(sentence, packed, budget))
        })
    }

    /// The same readings, the best first. Only those that are asked for are judged.
    pub(super) fn rank_signs(
        &mut self,
        sentence: Sentence,
        lattice: &Lattice,
    ) -> Result<Best, ParseError> {
        self.with_signs((lattice, Goal::Reading), |parser, signs, budget| {
            let rooted = signs.chart.rooted();
            let (graph, roots) = signs.chart.graph(&rooted, lattice);
            if let Some(packed) = graph.extract(&roots, &mut Visits::default()) {
                return Best::judged(
                    parser.sign_forest(sentence, packed, budget),
                    &mut signs.judge,
                );
            }
            // Scores have no bounds in a graph with cycles, so all of it is judged first.
            let packed =
                recheck((&graph, &roots), Goal::Reading, (&mut signs.judge, lattice), budget)?;
            Best::new(parser.sign_forest(sentence, packed, budget), None)
        })
    }

    /// The fewest phrases that cover `sentence`.
    pub(super) fn cover_signs(
        &mut self,
        sentence: &Sentence,
        lattice: &Lattice,
    ) -> Result<Vec<Tree>, ParseError> {
        self.left = self.options.limits;
        self.with_signs((lattice, Goal::Phrase), |parser, signs, budget| {
            let spans =
                signs.chart.passives().map(|(edge, start, end)| ((end, start), edge)).collect();
            cover_with(spans, sentence.len(), |edge| {
                let packed = signs.pack(&[edge], Goal::Phrase, lattice, budget)?;
                parser.sign_forest(sentence.clone(), packed, budget).tree(0).transpose()
            })
        })
    }
}
