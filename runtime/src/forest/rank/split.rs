//! Splits the nodes of a forest as far as the model tells their derivations apart.
//!
//! A mother's features depend on the tags of her daughters. So the links of a node are sorted into
//! *bundles* by their tag, and each way to combine the bundles of a link's parts gets an
//! *outcome*: the family that it makes. Without a model, a node has one bundle with one outcome.

use std::ops::Range;

use super::memo::{FamilyId, Memo, MotherId, Numbering};
use super::scorer::ScoredLeaf;
use crate::Limit;
use crate::archive::layout::Tag;
use crate::chart::graph::{Before, LeafId, Left, NodeId, Packed, RuleId, Source};
use crate::ids::{Id, IdSlice, IdVec, Maybe, id, narrow, wide};
use crate::limits::{Budget, Holder};

id! {
    pub(super) struct PartId;
    pub(super) struct BundleId;
    pub(super) struct JoinId;
}

impl PartId {
    /// What a join has in place of a state or a daughter that it lacks.
    pub const NOTHING: Self = Self(0);
}

/// What a join is made of: a category, or the bundle of a state that has one rule's tag.
///
/// Its *variants* are what its mother tells apart: the bundles of a category, and the outcomes of
/// a state.
#[derive(Clone)]
pub(super) struct Part {
    pub bundles: Range<BundleId>,
    pub is_category: bool,
    pub variants: u32,
    /// The number of its tokens.
    pub width: u32,
}

/// The links of a node that have one tag.
#[derive(Clone)]
pub(super) struct Bundle {
    pub mother: MotherId,
    pub joins: Range<JoinId>,
    /// Its part of [`Split::outcomes`].
    outcomes: Range<u32>,
}

/// A link within a bundle.
#[derive(Clone, Copy)]
pub(super) struct Join {
    /// The link's own left part, for the rule or the leaf that it may be.
    pub left: Left,
    /// Its state and its last daughter.
    pub parts: [PartId; 2],
    /// Where its pairs start in [`Split::pairs`].
    first_pair: u32,
}

/// Each part comes after those that it is made of. The last is a state whose joins are the roots.
#[derive(Default)]
pub(super) struct Split {
    pub parts: IdVec<PartId, Part>,
    pub bundles: IdVec<BundleId, Bundle>,
    pub joins: IdVec<JoinId, Join>,
    outcomes: Vec<FamilyId>,
    /// For each variant of a join's state and then of its daughter, the outcome in its bundle.
    pairs: Vec<u32>,
}

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Unused,
    State,
    Category,
}

/// What each node is to the roots.
fn roles(Packed { graph, roots }: &Packed) -> IdVec<NodeId, Role> {
    let mut roles = IdVec::from(vec![Role::Unused; graph.len()]);
    roots.iter().for_each(|&root| roles[root] = Role::Category);
    for node in graph.nodes().rev() {
        if roles[node] != Role::Unused {
            for link in graph.links(node) {
                link.left.as_node().into_iter().for_each(|state| roles[state] = Role::State);
                link.right().into_iter().for_each(|daughter| roles[daughter] = Role::Category);
            }
        }
    }
    roles
}

impl Split {
    pub fn new(
        packed: &Packed,
        leaves: &IdSlice<LeafId, ScoredLeaf>,
        memo: &mut Memo,
        budget: &mut Budget,
    ) -> Result<Self, Limit> {
        debug_assert!(packed.is_ordered());
        let mut splitter =
            Splitter { split: Self::default(), numbering: Numbering::new(), leaves, memo };
        let none = BundleId(0)..BundleId(0);
        splitter.split.parts.push(Part {
            bundles: none,
            is_category: false,
            variants: 1,
            width: 0,
        });
        // The parts of each node. One that has no derivation has none.
        let mut parts: IdVec<NodeId, Range<PartId>> = IdVec::new();
        let mut joins = Vec::new();
        for (node, &role) in roles(packed).enumerate() {
            joins.clear();
            for link in packed.graph.links(node).filter(|_| role != Role::Unused) {
                match link.right().map(|daughter| &parts[daughter]) {
                    Some(daughter) if daughter.is_empty() => {}
                    daughter => {
                        let daughter = daughter.map_or(PartId::NOTHING, |parts| parts.start);
                        splitter.list_joins(link.left, daughter, &parts, &mut joins);
                    }
                }
            }
            let (first, pairs) = (splitter.split.parts.next_id(), splitter.split.pairs.len());
            splitter.add_node(&mut joins, role, narrow(packed.graph[node].width()));
            parts.push(first..splitter.split.parts.next_id());
            budget.work(1 + splitter.split.pairs.len() - pairs)?;
            budget.hold(Holder::Forest, splitter.split.bytes())?;
        }
        let roots = packed.roots.iter().filter(|&&root| !parts[root].is_empty());
        splitter.add_top(roots.map(|&root| parts[root].start));
        Ok(splitter.split)
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&**self.parts)
            + size_of_val(&**self.bundles)
            + size_of_val(&**self.joins)
            + size_of_val(&*self.outcomes)
            + size_of_val(&*self.pairs)
    }

    #[inline]
    pub fn outcomes(&self, bundle: BundleId) -> &[FamilyId] {
        let Range { start, end } = self.bundles[bundle].outcomes;
        &self.outcomes[wide(start)..wide(end)]
    }

    /// The numbers of variants of a join's parts, and the outcome of each pair of them.
    #[inline]
    pub fn pairs(&self, join: &Join) -> ([usize; 2], &[u32]) {
        let [left, right] = join.parts.map(|part| wide(self.parts[part].variants));
        ([left, right], &self.pairs[wide(join.first_pair)..][..left * right])
    }
}

struct Splitter<'s, 'a> {
    split: Split,
    numbering: Numbering<FamilyId>,
    leaves: &'s IdSlice<LeafId, ScoredLeaf>,
    memo: &'s mut Memo<'a>,
}

impl Splitter<'_, '_> {
    /// Adds a join to `joins` for each tag that a link can have.
    fn list_joins(
        &mut self,
        left: Left,
        daughter: PartId,
        parts: &IdSlice<NodeId, Range<PartId>>,
        joins: &mut Vec<(MotherId, Join)>,
    ) {
        let join = |state| Join { left, parts: [state, daughter], first_pair: 0 };
        let tag = match left.get() {
            Before::Source(Source::Rule(rule)) => self.memo.scorer.tag(rule),
            Before::Source(Source::Leaf(leaf)) => self.leaves[leaf].tag,
            Before::State(state) => {
                let Split { parts: all, bundles, .. } = &self.split;
                let states = parts[state].start.until(parts[state].end);
                return joins.extend(
                    states.map(|state| (bundles[all[state].bundles.start].mother, join(state))),
                );
            }
        };
        joins.push((self.memo.mother(tag), join(PartId::NOTHING)));
    }

    fn add_node(&mut self, joins: &mut [(MotherId, Join)], role: Role, width: u32) {
        joins.sort_unstable_by_key(|&(mother, _)| mother);
        let first = self.split.bundles.next_id();
        for joins in joins.chunk_by(|a, b| a.0 == b.0) {
            let bundle = self.add_bundle(joins[0].0, joins.iter().map(|&(_, join)| join), role);
            if role == Role::State {
                let (bundles, variants) = (
                    bundle..self.split.bundles.next_id(),
                    narrow(self.split.outcomes(bundle).len()),
                );
                self.split.parts.push(Part { bundles, is_category: false, variants, width });
            }
        }
        let bundles = first..self.split.bundles.next_id();
        if role == Role::Category && !bundles.is_empty() {
            let variants = bundles.end.0 - bundles.start.0;
            self.split.parts.push(Part { bundles, is_category: true, variants, width });
        }
    }

    /// Adds the state of a rule without features that has any one root as its daughter.
    fn add_top(&mut self, roots: impl Iterator<Item = PartId>) {
        let mother = self.memo.mother(Tag::OTHER_RULE);
        let left = Left::rule(RuleId::NONE);
        let joins = roots.map(|root| Join { left, parts: [PartId::NOTHING, root], first_pair: 0 });
        let bundle = self.add_bundle(mother, joins, Role::State);
        let (bundles, variants) =
            (bundle..self.split.bundles.next_id(), narrow(self.split.outcomes(bundle).len()));
        self.split.parts.push(Part { bundles, is_category: false, variants, width: 0 });
    }

    fn add_bundle(
        &mut self,
        mother: MotherId,
        joins: impl Iterator<Item = Join>,
        role: Role,
    ) -> BundleId {
        let Self { split, numbering, leaves, memo } = self;
        let (first_join, first_outcome) = (split.joins.next_id(), narrow(split.outcomes.len()));
        numbering.restart();
        for join in joins {
            split.joins.push(Join { first_pair: narrow(split.pairs.len()), ..join });
            let [state, daughter] = join.parts.map(|part| split.parts[part].clone());
            for variant in 0..state.variants {
                let (family, word) = match join.left.get() {
                    Before::State(_) => {
                        (split.outcomes(state.bundles.start)[wide(variant)], Maybe::NONE)
                    }
                    Before::Source(Source::Rule(_)) => (memo.alone(mother), Maybe::NONE),
                    Before::Source(Source::Leaf(leaf)) => (memo.alone(mother), leaves[leaf].word),
                };
                for at in 0..daughter.variants {
                    let tag = match daughter.is_category {
                        true => Some(
                            memo.tag(split.bundles[BundleId(daughter.bundles.start.0 + at)].mother),
                        ),
                        false => word.get(),
                    };
                    let family = tag.map_or(family, |tag| memo.with_daughter(family, tag));
                    let matters = role == Role::State || memo.tree(family).is_some();
                    let family = if matters { family } else { FamilyId::FEATURELESS };
                    split.pairs.push(numbering.number(family, &mut split.outcomes));
                }
            }
        }
        let (joins, outcomes) =
            (first_join..split.joins.next_id(), first_outcome..narrow(split.outcomes.len()));
        split.bundles.push(Bundle { mother, joins, outcomes })
    }
}
