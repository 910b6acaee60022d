//! Takes the lexical edges of a TDL grammar into the chart.

use super::{Leaf, Lookup, WordEdge};
use crate::Limit;
use crate::archive::Detail;
use crate::chart::graph::{LeafId, Left, NodeId, RuleId};
use crate::ids::IdVec;
use crate::input::lexical::{Lattice, Origin, StepId};
use crate::term;

impl Lookup<'_, '_> {
    pub(super) fn lexical(&mut self, lattice: &Lattice) -> Result<(), Limit> {
        debug_assert_eq!(crate::ids::wide(lattice.last_vertex()), self.sentence.len());
        self.words.unknown.clone_from(&lattice.unknown);
        self.words.leaves = super::leaves_of(lattice);
        let mut nodes = IdVec::<StepId, Option<NodeId>>::new();
        for edge in lattice.edges() {
            self.budget.edge()?;
            let category = match self.items.detail {
                Detail::Lean => {
                    let sign = lattice.sign(edge.sign);
                    self.items.category(0, |heap| Ok(term::root(heap.load(sign), 0)))?
                }
                Detail::Full => Leaf::category_of(edge.step, lattice, self.items)?,
            };
            let Some(category) = category else { continue };
            let mut right = None;
            for step in Vec::from_iter(lattice.chain(edge.step).skip(1)).into_iter().rev() {
                if nodes.reach(step, None).is_none() {
                    let below = Leaf::category_of(step, lattice, self.items)?.unwrap_or(category);
                    let left = left(lattice, step);
                    nodes[step] = Some(self.graph.add(below, edge.start..edge.end, left, right));
                }
                right = nodes[step];
            }
            let (start, end, left) = (edge.start, edge.end, left(lattice, edge.step));
            self.words.edges.push(WordEdge { start, end, category, left, right });
        }
        Ok(())
    }
}

fn left(lattice: &Lattice, step: StepId) -> Left {
    match lattice.step(step).origin {
        Origin::Entry(_) => Left::leaf(LeafId(step.0)),
        Origin::Rule { rule, .. } => Left::rule(RuleId(rule)),
    }
}
