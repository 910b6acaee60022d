//! Finds the derivations of a cell one by one.
//!
//! A *candidate* is a join with a rank for each of its parts. When one is taken, those with a rank
//! that is higher by one take its place. Scores alone order most candidates, and the cells have
//! those, so the derivations of a candidate's parts are worked out only if it ties for the lead.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::cells::{CellId, View};
use super::scorer::Scorer;
use super::split::JoinId;
use super::{Derivation, DerivationId, Precedence, Ranking};
use crate::Limit;
use crate::archive::layout::Score;
use crate::ids::{Id, Maybe, wide};
use crate::limits::{Budget, Holder};

/// The greatest comes first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Candidate {
    pub key: (Score, Reverse<Precedence>),
    pub join: JoinId,
    /// What it adds to the scores of its parts.
    pub own: Score,
    pub cells: [CellId; 2],
    pub ranks: [u32; 2],
}

type Parts = [Maybe<DerivationId>; 2];

#[derive(Default)]
pub(super) struct Queue {
    found: Vec<DerivationId>,
    /// The candidate that was taken last, while its successors are still to be added.
    last: Option<Candidate>,
    /// The candidates that share the greatest key, with their parts. The next one is the last.
    leaders: Vec<(Candidate, Parts)>,
    others: BinaryHeap<Candidate>,
}

impl Queue {
    fn is_spent(&self) -> bool {
        self.last.is_none() && self.leaders.is_empty() && self.others.is_empty()
    }
}

/// A derivation that must be found before the work on another can go on: its cell and its rank.
type Need = (CellId, usize);

impl Ranking {
    /// The derivation of `cell` that has `rank` others before it, if there are so many.
    pub(super) fn find(
        &mut self,
        cell: CellId,
        rank: usize,
        scorer: &Scorer,
        budget: &mut Budget,
    ) -> Result<Option<DerivationId>, Limit> {
        // A forest can be deeper than the call stack.
        let mut needs = vec![(cell, rank)];
        loop {
            let &(cell, rank) = needs.last().expect("the first need ends the loop");
            if let Ok(found) = self.known(cell, rank) {
                needs.pop();
                if needs.is_empty() {
                    return Ok(found);
                }
                continue;
            }
            let before = self.candidates;
            let mut queue =
                self.queues.remove(&cell).unwrap_or_else(|| self.new_queue(cell, scorer));
            needs.extend(self.take_next(&mut queue).err());
            self.queues.insert(cell, queue);
            budget.work(4 + self.candidates - before)?;
            budget.hold(Holder::Forest, self.bytes())?;
        }
    }

    pub(super) fn bytes(&self) -> usize {
        self.split.bytes()
            + self.cells.bytes()
            + self.queues.len() * 4 * size_of::<Queue>()
            + self.candidates * size_of::<Candidate>()
            + size_of_val(&**self.derivations)
    }

    /// That derivation, if it is known or known not to exist.
    fn known(&self, cell: CellId, rank: usize) -> Result<Option<DerivationId>, Need> {
        match self.queues.get(&cell) {
            Some(queue) if rank < queue.found.len() || queue.is_spent() => {
                Ok(queue.found.get(rank).copied())
            }
            _ => Err((cell, rank)),
        }
    }

    /// A queue with the best candidate for each join and pair of variants.
    fn new_queue(&mut self, cell: CellId, scorer: &Scorer) -> Queue {
        let candidates = self.first_candidates(cell, scorer);
        self.candidates += candidates.len();
        Queue { others: candidates.into(), ..Queue::default() }
    }

    pub(super) fn first_candidates(&self, cell: CellId, scorer: &Scorer) -> Vec<Candidate> {
        let View { bundle, context, place } = self.cells.views[cell];
        // For each outcome that the cell has, its features.
        let features = Vec::from_iter(self.split.outcomes(bundle).iter().map(|family| {
            let path = self.cells.paths[place.get()?];
            Some(self.trees.get(family).map_or(Score::ZERO, |&tree| scorer.score(path, tree)))
        }));
        let only = place.is_none().then(|| self.cells.outcome(cell));
        let (joins, mut candidates) = (self.split.bundles[bundle].joins.clone(), Vec::new());
        for join in joins.start.until(joins.end) {
            let ([_, rights], pairs) = self.split.pairs(&self.split.joins[join]);
            let ([left, right], weight) =
                (self.cells.below(join, context), self.weight(join, scorer));
            for (at, &outcome) in pairs.iter().enumerate() {
                if only.is_none_or(|only| only == outcome) {
                    let own = weight + features[wide(outcome)].unwrap_or_default();
                    let cells = [left.plus(at / rights), right.plus(at % rights)];
                    let score = self.cells.scores[cells[0]] + own + self.cells.scores[cells[1]];
                    let key = (score, Reverse(self.precedence(join)));
                    candidates.push(Candidate { key, join, own, cells, ranks: [0; 2] });
                }
            }
        }
        candidates
    }

    /// The derivations of the parts of `candidate`, unless one of them has too few.
    fn parts(&self, candidate: &Candidate) -> Result<Option<Parts>, Need> {
        let mut parts = [Maybe::NONE; 2];
        for (part, (cell, rank)) in
            parts.iter_mut().zip(candidate.cells.into_iter().zip(candidate.ranks))
        {
            let found = match (cell, rank) {
                (CellId::NOTHING, 0) => continue,
                (CellId::NOTHING, _) => None,
                _ => self.known(cell, wide(rank))?,
            };
            let Some(found) = found else { return Ok(None) };
            *part = Maybe::some(found);
        }
        Ok(Some(parts))
    }

    /// Finds one more derivation, or that there is none, or says what it needs first.
    fn take_next(&mut self, queue: &mut Queue) -> Result<(), Need> {
        if let Some(last) = queue.last {
            let [left, right] = last.ranks;
            // The left rank grows only while the right one is 0, so that no pair comes twice.
            let later = [
                self.successor(last, [left, right + 1])?,
                match right {
                    0 => self.successor(last, [left + 1, 0])?,
                    _ => None,
                },
            ];
            self.candidates += 2;
            queue.others.extend(later.into_iter().flatten());
            queue.last = None;
        }
        while let Some(&next) = queue.others.peek()
            && queue.leaders.last().is_none_or(|(leader, _)| leader.key == next.key)
        {
            if let Some(parts) = self.parts(&next)? {
                let at =
                    queue.leaders.partition_point(|&(_, other)| self.compare(other, parts).is_gt());
                queue.leaders.insert(at, (next, parts));
            }
            queue.others.pop();
        }
        if let Some((next, parts)) = queue.leaders.pop() {
            queue.found.push(self.derivations.push(Derivation {
                score: next.key.0,
                join: next.join,
                parts,
            }));
            queue.last = Some(next);
        }
        Ok(())
    }

    /// `candidate` with other `ranks`, if its parts have so many derivations.
    fn successor(&self, candidate: Candidate, ranks: [u32; 2]) -> Result<Option<Candidate>, Need> {
        let candidate = Candidate { ranks, ..candidate };
        Ok(self.parts(&candidate)?.map(|parts| {
            let [left, right] = parts
                .map(|part| part.get().map_or(Score::ZERO, |part| self.derivations[part].score));
            Candidate { key: (left + candidate.own + right, candidate.key.1), ..candidate }
        }))
    }
}
