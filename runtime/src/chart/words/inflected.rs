//! Looks words up in a TDL grammar: finds their stems, and applies the lexical rules to those.

use std::ops::Range;

use super::{Leaf, Lookup, WordEdge};
use crate::Limit;
use crate::chart::graph::{Left, NodeId, RuleId};
use crate::chart::items::ItemId;
use crate::ids::wide;
use crate::input::morphology::Morphology;

impl Lookup<'_, '_> {
    /// The words that start at `start` in a TDL grammar. As in ACE, an entry of several words
    /// takes prefixes on its first and suffixes on its last.
    pub(super) fn inflected(&mut self, morphology: &Morphology, start: usize) -> Result<(), Limit> {
        let lexicon = self.items.grammar.lexicon;
        let first = self.sentence.token(start).to_lowercase();
        self.derive(morphology, start..start + 1, "", &first, |_| true)?;
        if !lexicon.has_phrases() {
            return Ok(());
        }
        let mut words = first.clone();
        for end in start + 2..=self.sentence.len() {
            let mut continues = lexicon.continues(&words);
            morphology.analyze(&words, |form| {
                continues |= lexicon.continues(form);
                false
            });
            if !continues {
                break;
            }
            words.push(' ');
            let last = self.sentence.token(end - 1).to_lowercase();
            self.derive(morphology, start..end, &words, &last, |_| true)?;
            words.push_str(&last);
            self.derive(morphology, start..end, "", &words, |stem| {
                stem.split(' ').next() != Some(&first)
            })?;
        }
        Ok(())
    }

    /// Adds what the lexical rules make of each stem that is `head` and then a stem of `word`.
    fn derive(
        &mut self,
        morphology: &Morphology,
        span: Range<usize>,
        head: &str,
        word: &str,
        is_wanted: impl Fn(&str) -> bool,
    ) -> Result<(), Limit> {
        let (lexicon, rules) =
            (self.items.grammar.lexicon, &self.items.grammar.productions.lexical_rules);
        let readings = |form: &str| {
            let readings = if head.is_empty() {
                lexicon.lookup(form)
            } else {
                lexicon.lookup(&[head, form].concat())
            };
            is_wanted(form).then_some(readings).into_iter().flatten()
        };
        let analysis = morphology.analyze(word, |form| readings(form).next().is_some());
        if analysis.truncated {
            return Err(Limit::Edges);
        }
        let mut stages = vec![Vec::new(); analysis.forms.len()];
        for (number, form) in analysis.forms.iter().enumerate().rev() {
            let mut edges = std::mem::take(&mut stages[number]);
            for reading in readings(form) {
                edges.extend(self.leaf(Leaf::Entry(reading.entry), span.clone())?);
            }
            let nodes = self.close_under_lexical_rules(&mut edges)?;
            let steps = analysis.steps.iter().filter(|step| step.from == number);
            for step in steps.filter(|step| head.is_empty() || !morphology.is_prefix(step.rule)) {
                let Some(lexical) = rules.get(wide(step.rule)) else {
                    continue;
                };
                for &right in &nodes {
                    let (node, rule) = (self.graph[right], RuleId(lexical.rule));
                    let (start, end, left, right) =
                        (node.start, node.end, Left::rule(rule), Some(right));
                    let category = self.apply(rule, node.item)?;
                    stages[step.to].extend(category.map(|category| WordEdge {
                        start,
                        end,
                        category,
                        left,
                        right,
                    }));
                }
            }
            if number == 0 {
                self.words.edges.append(&mut edges);
            }
        }
        Ok(())
    }

    /// Adds to `edges` what the rules without a spelling make of them. Returns their nodes.
    fn close_under_lexical_rules(
        &mut self,
        edges: &mut Vec<WordEdge>,
    ) -> Result<Vec<NodeId>, Limit> {
        let (mut nodes, mut next): (Vec<NodeId>, _) = (Vec::new(), 0);
        while let Some(&edge) = edges.get(next) {
            next += 1;
            self.budget.edge()?;
            self.budget.work(nodes.len() / 16)?;
            if let Some(&node) = nodes.iter().find(|&&node| self.graph[node].item == edge.category)
            {
                self.graph.link(node, edge.left, edge.right);
                continue;
            }
            let node = self.graph.add(edge.category, edge.start..edge.end, edge.left, edge.right);
            nodes.push(node);
            for place in self.unspelt_moves(edge.category)? {
                let (rule, category) = self.words.moves.get(place);
                edges.push(WordEdge {
                    category,
                    left: Left::rule(rule),
                    right: Some(node),
                    ..edge
                });
            }
        }
        Ok(nodes)
    }

    fn unspelt_moves(&mut self, category: ItemId) -> Result<Range<u32>, Limit> {
        if let Some(known) = self.words.moves.of(category) {
            return Ok(known);
        }
        let rules = self
            .items
            .grammar
            .productions
            .lexical_rules
            .iter()
            .filter(|lexical| lexical.spells == 0);
        let moves = rules
            .map(|lexical| RuleId(lexical.rule))
            .map(|rule| Ok((rule, self.apply(rule, category)?)))
            .collect::<Result<_, Limit>>()?;
        Ok(self.words.moves.store(category, moves))
    }

    /// What lexical rule `rule` makes of `category`.
    fn apply(&mut self, rule: RuleId, category: ItemId) -> Result<Option<ItemId>, Limit> {
        let Some(state) = self.items.rule(rule)? else { return Ok(None) };
        self.items.unifications.tried += 1;
        if !self.items.may_advance(state, category) {
            return Ok(None);
        }
        let result = self.items.advance(state, category, self.budget)?;
        self.items.unifications.passed += u64::from(result.is_some());
        Ok(result)
    }
}
