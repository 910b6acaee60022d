//! Makes the edges over one span, once all its ways from shorter spans are known.

use rustc_hash::FxHashMap;

use super::edges::{EdgeId, Edges, Mark, Way};
use super::packing::{MemberId, Packing, Packs, apply_unary};
use super::rules::PhraseRuleId;
use super::store::{SketchId, Store};
use crate::Limit;
use crate::chart::graph::RuleId;
use crate::ids::{Id, IdVec, Maybe};
use crate::limits::Budget;

/// A start, an end, and whether they are those of the sentence.
type Span = (u32, u32, bool);

#[derive(Default)]
pub(super) struct SpanBuilder {
    /// How it packs where that makes no cycle.
    usual: Packs,
    packing: Packing,
    edge_of: IdVec<MemberId, Maybe<EdgeId>>,
    /// The daughter and the mother of each unary way, by daughter.
    unary: Vec<(EdgeId, EdgeId)>,
    /// The edges of rules that still want daughters.
    states: FxHashMap<(RuleId, SketchId), EdgeId>,
    rules: FxHashMap<EdgeId, RuleId>,
}

impl SpanBuilder {
    pub fn new(packs_subsumed: bool) -> Self {
        Self {
            usual: if packs_subsumed { Packs::Subsumed } else { Packs::Equal },
            ..Self::default()
        }
    }

    /// The rule of an edge of the latest span that still wants daughters.
    pub fn rule_of(&self, store: &Store, edge: EdgeId) -> PhraseRuleId {
        PhraseRuleId::new(store.rules.partition_point(|rule| rule.id < self.rules[&edge]))
    }

    /// Adds the edges that `pending` and the unary rules give, and empties `pending`.
    pub fn build(
        &mut self,
        (store, edges): (&mut Store, &mut Edges),
        pending: &mut Vec<(SketchId, Way)>,
        span: Span,
        budget: &mut Budget,
    ) -> Result<(), Limit> {
        self.add_states((store, edges), pending, span);
        let mark = edges.mark();
        for packs in [self.usual, Packs::Equal] {
            edges.truncate(mark);
            self.packing.run(store, pending.iter().map(|way| way.0), (packs, span.2), budget)?;
            self.add_passives((store, edges), pending, span);
            budget.more_edges(self.unary.len())?;
            // A mother may subsume its own daughter, and they must then stay apart.
            if self.packing.packs != Packs::Subsumed || !self.has_cycle(edges, mark) {
                break;
            }
        }
        pending.clear();
        Ok(())
    }

    /// Takes the ways that give states out of `pending`. Only equal states are packed.
    fn add_states(
        &mut self,
        (store, edges): (&Store, &mut Edges),
        pending: &mut Vec<(SketchId, Way)>,
        span: Span,
    ) {
        self.states.clear();
        self.rules.clear();
        pending.retain(|&(sketch, way)| {
            let (Way::Binary(rule, ..), 1..) = (way, store.wanted(sketch)) else {
                return true;
            };
            let add = || edges.add(sketch, false, (span.0, span.1));
            let edge = *self.states.entry((rule, sketch)).or_insert_with(add);
            self.rules.insert(edge, rule);
            edges.add_way(edge, way);
            false
        });
    }

    fn add_passives(
        &mut self,
        (store, edges): (&mut Store, &mut Edges),
        ways: &[(SketchId, Way)],
        span: Span,
    ) {
        let Self { packing, edge_of, unary, .. } = self;
        edge_of.clear();
        edge_of.as_mut_vec().resize(packing.len(), Maybe::NONE);
        unary.clear();
        let mut add = |store: &Store, edges: &mut Edges, category, way| {
            let (member, host) = packing.host(store, category);
            let edge =
                edge_of[member].get().unwrap_or_else(|| edges.add(host, true, (span.0, span.1)));
            edge_of[member] = Maybe::some(edge);
            edges.add_way(edge, way);
            edge
        };
        let mut daughter = edges.mark().0;
        for &(category, way) in ways {
            add(store, edges, category, way);
        }
        while daughter < edges.mark().0 {
            let category = edges[daughter].sketch;
            for opening in store.openings(category) {
                if let Some((rule, mother)) = apply_unary(store, opening, category, span.2) {
                    let way = Way::Unary(store.rules[rule].id, daughter);
                    unary.push((daughter, add(store, edges, mother, way)));
                }
            }
            daughter.0 += 1;
        }
    }

    /// Whether an edge since `mark` is built from itself.
    fn has_cycle(&self, edges: &Edges, mark: Mark) -> bool {
        if self.unary.iter().all(|(daughter, mother)| daughter < mother) {
            return false;
        }
        let place = |edge: EdgeId| edge.index() - mark.0.index();
        let mut daughters = vec![0_u32; edges.since(mark).len()];
        self.unary.iter().for_each(|&(_, mother)| daughters[place(mother)] += 1);
        let mut ready =
            Vec::from_iter(edges.since(mark).filter(|&edge| daughters[place(edge)] == 0));
        while let Some(edge) = ready.pop() {
            let ways = &self.unary[self.unary.partition_point(|way| way.0 < edge)..];
            for &(_, mother) in ways.iter().take_while(|way| way.0 == edge) {
                daughters[place(mother)] -= 1;
                ready.extend((daughters[place(mother)] == 0).then_some(mother));
            }
        }
        daughters.iter().any(|&left| left > 0)
    }
}
