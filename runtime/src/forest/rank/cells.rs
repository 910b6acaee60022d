//! The best score of each part of a forest in each context that it occurs in.
//!
//! A *cell* is a variant of a part in one context. One pass down the forest lists the contexts and
//! tells each join where the cells of its parts are. One pass up then fills them. Neither looks
//! anything up by a hash, except when it meets a path of the model for the first time.

use std::ops::Range;

use super::memo::{ContextId, Memo, Numbering, PlaceId};
use super::split::{BundleId, JoinId, PartId, Split};
use crate::Limit;
use crate::archive::layout::{PathId, Score};
use crate::ids::{Id, IdVec, Maybe, id, narrow, wide};
use crate::limits::{Budget, Holder};

id! {
    pub(super) struct CellId;
}

impl CellId {
    /// The one cell of [`PartId::NOTHING`]. Its score is 0.
    pub const NOTHING: Self = Self(0);

    #[inline]
    pub fn plus(self, count: usize) -> Self {
        Self::new(self.index() + count)
    }
}

/// Which derivations a cell stands for.
#[derive(Clone, Copy)]
pub(super) struct View {
    pub bundle: BundleId,
    /// The number of its daughters' context among those of its bundle.
    pub context: u32,
    /// The place of a category, which has all outcomes. A state has only the outcome that is its
    /// variant.
    pub place: Maybe<PlaceId>,
}

#[derive(Default)]
pub(super) struct Cells {
    pub scores: IdVec<CellId, Score>,
    pub views: IdVec<CellId, View>,
    pub paths: IdVec<PlaceId, PathId>,
    /// The cells of each part: for each of its contexts, one for each variant.
    of_part: IdVec<PartId, Range<CellId>>,
    /// For each join, where it starts in `below`.
    first_below: IdVec<JoinId, u32>,
    /// For each join and each context of its bundle, the first cells of its parts there.
    below: Vec<[CellId; 2]>,
    /// The contexts of each bundle's daughters, as a part of `contexts`.
    of_bundle: IdVec<BundleId, Range<u32>>,
    contexts: Vec<ContextId>,
}

/// A join that has a part on one side.
#[derive(Clone, Copy)]
struct Use {
    bundle: BundleId,
    join: JoinId,
    side: u8,
    /// The use of the same part before this one.
    previous: Maybe<u32>,
}

impl Cells {
    /// `weight` is what a join adds in any context.
    pub fn new(
        split: &Split,
        memo: &mut Memo,
        weight: impl Fn(JoinId) -> Score,
        budget: &mut Budget,
    ) -> Result<Self, Limit> {
        let mut cells = Self {
            of_part: vec![CellId::NOTHING..CellId::NOTHING; split.parts.len()].into(),
            first_below: vec![0; split.joins.len()].into(),
            of_bundle: vec![0..0; split.bundles.len()].into(),
            ..Self::default()
        };
        cells.descend(split, memo, budget)?;
        cells.ascend(split, memo, weight, budget)?;
        cells.paths = memo.places.iter().map(|place| place.path).collect();
        Ok(cells)
    }

    pub fn bytes(&self) -> usize {
        self.views.len() * (size_of::<View>() + size_of::<Score>())
            + size_of_val(&*self.below)
            + size_of_val(&*self.contexts)
    }

    /// The cell of all readings, if there are any.
    pub fn top(&self) -> Option<CellId> {
        self.of_part.last().filter(|cells| !cells.is_empty()).map(|cells| cells.start)
    }

    /// The first cells of the parts of `join`, in the `context` that has this number in its bundle.
    #[inline]
    pub fn below(&self, join: JoinId, context: u32) -> [CellId; 2] {
        self.below[wide(self.first_below[join]) + wide(context)]
    }

    /// The number of the outcome that the cell of a state stands for.
    pub fn outcome(&self, cell: CellId) -> u32 {
        let View { bundle, context, .. } = self.views[cell];
        let earlier = self.views[CellId(1)..cell].iter().rev();
        narrow(earlier.take_while(|view| (view.bundle, view.context) == (bundle, context)).count())
    }

    fn contexts(&self, bundle: BundleId) -> Range<usize> {
        wide(self.of_bundle[bundle].start)..wide(self.of_bundle[bundle].end)
    }

    fn descend(
        &mut self,
        split: &Split,
        memo: &mut Memo,
        budget: &mut Budget,
    ) -> Result<(), Limit> {
        let mut last_uses = IdVec::<PartId, Maybe<u32>>::from(vec![Maybe::NONE; split.parts.len()]);
        let mut uses = IdVec::<u32, Use>::new();
        let (mut numbering, mut contexts) =
            (Numbering::new(), vec![memo.context(memo.scorer.top())]);
        let nothing = View { bundle: BundleId::RESERVED, context: 0, place: Maybe::NONE };
        self.views.push(nothing);
        for (id, part) in split.parts.enumerate().skip(1).rev() {
            let (first, variants) = (self.views.next_id(), wide(part.variants));
            numbering.restart();
            let mut next = last_uses[id];
            while let Some(Use { bundle, join, side, previous }) = next.get().map(|at| uses[at]) {
                let above = &self.contexts[self.contexts(bundle)];
                for (&context, cells) in
                    above.iter().zip(&mut self.below[wide(self.first_below[join])..])
                {
                    let number = numbering.number(context, &mut contexts);
                    cells[usize::from(side)] =
                        CellId(first.0.wrapping_add(number.wrapping_mul(part.variants)));
                }
                next = previous;
            }
            let end = first.index() + contexts.len() * variants;
            self.make_room(split, end - first.index(), budget)?;
            self.views.as_mut_vec().resize(end, nothing);
            self.of_part[id] = first..CellId::new(end);

            for (variant, bundle) in part.bundles.start.until(part.bundles.end).enumerate() {
                let start = narrow(self.contexts.len());
                numbering.restart();
                for (at, &context) in contexts.iter().enumerate() {
                    let row = first.plus(at * variants);
                    if part.is_category {
                        let place = memo.place(context, split.bundles[bundle].mother);
                        let context =
                            numbering.number(memo.places[place].below, &mut self.contexts);
                        self.views[row.plus(variant)] =
                            View { bundle, context, place: Maybe::some(place) };
                    } else {
                        let context = numbering.number(context, &mut self.contexts);
                        for cell in row.until(row.plus(variants)) {
                            self.views[cell] = View { bundle, context, place: Maybe::NONE };
                        }
                    }
                }
                self.of_bundle[bundle] = start..narrow(self.contexts.len());

                let (joins, count) = (&split.bundles[bundle].joins, self.contexts(bundle).len());
                self.make_room(split, split.joins[joins.clone()].len() * count, budget)?;
                for join in joins.start.until(joins.end) {
                    self.first_below[join] = narrow(self.below.len());
                    self.below.resize(self.below.len() + count, [CellId::NOTHING; 2]);
                    for (side, part) in (0..).zip(split.joins[join].parts) {
                        if part != PartId::NOTHING {
                            let previous = last_uses[part];
                            last_uses[part] =
                                Maybe::some(uses.push(Use { bundle, join, side, previous }));
                        }
                    }
                }
            }
            contexts.clear();
        }
        Ok(())
    }

    /// Fails unless there is room for `more` cells or places in `below`, which have 32-bit numbers.
    fn make_room(&self, split: &Split, more: usize, budget: &mut Budget) -> Result<(), Limit> {
        if self.views.len().max(self.below.len()) + more >= wide(u32::MAX) {
            return Err(Limit::Memory);
        }
        budget.work(1 + more / 4)?;
        budget.hold(Holder::Forest, split.bytes() + self.bytes() + more * size_of::<View>())
    }

    fn ascend(
        &mut self,
        split: &Split,
        memo: &mut Memo,
        weight: impl Fn(JoinId) -> Score,
        budget: &mut Budget,
    ) -> Result<(), Limit> {
        self.scores = vec![Score::ZERO; self.views.len()].into();
        let (mut numbering, mut places) = (Numbering::new(), Vec::new());
        let (mut inside, mut by_place) = (Vec::new(), Vec::new());
        for (id, part) in split.parts.enumerate().skip(1) {
            let cells = self.of_part[id].start.until(self.of_part[id].end);
            for (variant, bundle) in part.bundles.start.until(part.bundles.end).enumerate() {
                budget.work(self.combine(split, bundle, &weight, &mut inside) / 8)?;
                if !part.is_category {
                    cells.clone().zip(&inside).for_each(|(cell, &score)| self.scores[cell] = score);
                    continue;
                }
                let outcomes = split.outcomes(bundle);
                numbering.restart();
                places.clear();
                by_place.clear();
                for cell in cells.clone().skip(variant).step_by(wide(part.variants)) {
                    let View { context, place, .. } = self.views[cell];
                    let place = place.get().expect("a category has a place");
                    let number = wide(numbering.number(place, &mut places));
                    if number == by_place.len() {
                        let place = memo.places[place];
                        let scores = outcomes.iter().zip(&inside[wide(context) * outcomes.len()..]);
                        let scores =
                            scores.map(|(&family, &inside)| inside + memo.score(&place, family));
                        by_place.push(scores.fold(Score::MIN, Score::max));
                    }
                    self.scores[cell] = by_place[number];
                }
            }
        }
        Ok(())
    }

    /// Fills `inside` with the best score of each outcome of `bundle` in each of its contexts,
    /// without the outcome's own features. Returns the number of steps.
    fn combine(
        &self,
        split: &Split,
        bundle: BundleId,
        weight: impl Fn(JoinId) -> Score,
        inside: &mut Vec<Score>,
    ) -> usize {
        let (outcomes, contexts) = (split.outcomes(bundle).len(), self.contexts(bundle).len());
        inside.clear();
        inside.resize(contexts * outcomes, Score::MIN);
        let (joins, scores, mut steps) = (&split.bundles[bundle].joins, &**self.scores, 0);
        for join in joins.start.until(joins.end) {
            let (([lefts, rights], pairs), weight) =
                (split.pairs(&split.joins[join]), weight(join));
            let below = &self.below[wide(self.first_below[join])..][..contexts];
            for (context, [left, right]) in below.iter().enumerate() {
                let inside = &mut inside[context * outcomes..][..outcomes];
                let (right, mut pairs) = (&scores[right.index()..][..rights], pairs.iter());
                for &left in &scores[left.index()..][..lefts] {
                    let left = left + weight;
                    for (&right, &outcome) in right.iter().zip(&mut pairs) {
                        inside[wide(outcome)] = inside[wide(outcome)].max(left + right);
                    }
                }
            }
            steps += contexts * pairs.len();
        }
        steps
    }
}
