//! Drops lexical edges: by chart dependencies, and by the rules of lexical filtering.

use super::{Analyzer, Parsed};
use crate::Limit;
use crate::archive::Detail;
use crate::ids::{Id, narrow, wide};
use crate::input::frames::Site;
use crate::input::mapping::{Graph, Mapping, Vertex};
use crate::limits::Budget;
use crate::signature::Type;

impl Analyzer<'_> {
    /// Those of `items` that find what they depend on, such as a verb its particle.
    ///
    /// As in ACE this is one pass, and an item that it has dropped supports no later one.
    pub(super) fn supported(
        &mut self,
        parsed: &Parsed,
        mut items: Vec<usize>,
        budget: &mut Budget,
    ) -> Result<Vec<usize>, Limit> {
        let dependencies = &self.input.dependencies;
        // For each dependency: the values on offer, each with the number of items that offer it.
        let mut offers: Vec<Vec<(Type, usize)>> = vec![Vec::new(); dependencies.len()];
        for &item in &items {
            self.count_offers(parsed, item, &mut offers, |count| count + 1);
        }
        budget.work(items.len() * offers.iter().map(Vec::len).sum::<usize>() / 8)?;
        items.retain(|&item| {
            let structure = parsed.items[item].structure;
            let is_supported =
                (0..).zip(dependencies.iter()).zip(&offers).all(|((at, it), offers)| {
                    self.frames.value(structure, Site::Asks(at), &it.asks).is_none_or(|asked| {
                        let mut offered = offers.iter().filter(|offer| offer.1 > 0);
                        offered.any(|offer| self.frames.heap.meet(offer.0, asked).is_some())
                    })
                });
            if !is_supported {
                self.count_offers(parsed, item, &mut offers, |count| count - 1);
            }
            is_supported
        });
        Ok(items)
    }

    fn count_offers(
        &mut self,
        parsed: &Parsed,
        item: usize,
        offers: &mut [Vec<(Type, usize)>],
        change: fn(usize) -> usize,
    ) {
        let structure = parsed.items[item].structure;
        for ((at, dependency), offers) in (0..).zip(self.input.dependencies.iter()).zip(offers) {
            let path = dependency.offers.as_ref();
            if let Some(ty) = path.and_then(|it| self.frames.value(structure, Site::Offers(at), it))
            {
                match offers.iter_mut().find(|offer| offer.0 == ty) {
                    Some(offer) => offer.1 = change(offer.1),
                    None => offers.push((ty, change(0))),
                }
            }
        }
    }

    /// Those of `items` that lexical filtering leaves. What its rules put out has no derivation,
    /// so only other such rules see it.
    pub(super) fn filtered(
        &mut self,
        parsed: &Parsed,
        items: Vec<usize>,
        budget: &mut Budget,
    ) -> Result<Vec<usize>, Limit> {
        if self.filter_rules.is_empty() {
            return Ok(items);
        }
        let mut graph = Graph::new(parsed.last_vertex);
        for &item in &items {
            let (source, item) = (self.source(parsed, item), &parsed.items[item]);
            let leaf = &parsed.leaves[item.leaf];
            let edge = graph.add([leaf.start, leaf.end].map(Vertex), item.structure, None);
            graph.edges[edge].source = Some(narrow(source));
        }
        let Self { filter_rules: rules, expressions, frames, .. } = self;
        let most = 256 + 16 * items.len();
        Mapping { rules, expressions, frames, budget, graph: &mut graph }.run(most)?;
        Ok(graph.listed().iter().filter_map(|id| items.get(id.index()).copied()).collect())
    }

    /// The lowest item from which `item` has the values that filters may be in conflict about.
    fn source(&mut self, parsed: &Parsed, mut item: usize) -> usize {
        while let Some(below) = parsed.items[item].below {
            let hands_on = self.hands_on[wide(below.lexical)].get_or_insert_with(|| {
                let rule = &self.grammar.rules[wide(below.rule)];
                let term = self.grammar.term(rule.terms, Detail::Full);
                let mut conflicts = self.input.filter_rules.iter().flat_map(|it| &*it.conflicts);
                conflicts.all(|conflict| self.frames.hands_on(term, &conflict.path))
            });
            if !*hands_on {
                break;
            }
            item = below.item.index();
        }
        item
    }
}
