//! Finds the best derivations that hold, in a forest where some do not.
//!
//! The score of a cell is then only an upper bound. Each cell that the search opens has a *stream*
//! of the derivations that the [`Judge`] has accepted, and a queue of *attempts*: joins with a rank
//! in the stream of each part. The search walks down from the top along the attempts with the best
//! bounds, judges the first whose parts are known, and walks up again as far as bounds have fallen.
//! Only what may still be in a best reading is unified, as in Zhang, Oepen and Carroll's selective
//! unpacking.
//!
//! Derivations that give the same sign fail together higher up, and there can be exponentially many.
//! The *n* best readings use at most the *n* best of them, so a stream takes no more.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::cells::CellId;
use super::queue::Candidate;
use super::scorer::Scorer;
use super::{Derivation, DerivationId, Ranking};
use crate::archive::layout::Score;
use crate::chart::ItemId;
use crate::chart::graph::{Before, Source};
use crate::forest::recheck::{Goal, Judge, Opener, Undecided};
use crate::ids::{Maybe, wide};
use crate::input::lexical::Lattice;
use crate::limits::{Budget, Holder};

/// How many failures below an attempt make it give way to others with the same bound.
const PATIENCE: u32 = 4;

/// The greatest comes first. Its bound may be out of date, but is never too low.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Attempt {
    bound: Score,
    setbacks: Reverse<u32>,
    candidate: Candidate,
    failures: u32,
}

impl Attempt {
    fn failed(self) -> Self {
        Self {
            failures: self.failures + 1,
            setbacks: Reverse((self.failures + 1) / PATIENCE),
            ..self
        }
    }
}

#[derive(Default)]
struct Stream {
    found: Vec<(DerivationId, ItemId)>,
    attempts: BinaryHeap<Attempt>,
}

/// What is known of the derivation with some rank in a stream.
#[derive(Clone, Copy)]
enum Part {
    /// The join has no such part.
    Absent,
    Found(DerivationId, ItemId),
    /// If there is one, it has at most this score.
    Sought(Score),
}

/// A search for the best `wanted` readings.
struct Search<'s, 'a> {
    ranking: &'s mut Ranking,
    scorer: &'s Scorer<'s>,
    judge: &'s mut Judge<'a>,
    lattice: &'s Lattice,
    wanted: usize,
    streams: FxHashMap<CellId, Stream>,
    /// How many derivations of a sign each stream has.
    copies: FxHashMap<(CellId, ItemId), usize>,
    /// The cells from the top down to the one that is being worked on.
    path: Vec<CellId>,
    attempts: usize,
}

impl Ranking {
    /// The `wanted` best readings that `judge` accepts, or all if there are fewer.
    ///
    /// They are valid until the next call. The order of ties depends on the forest and on `wanted`.
    pub fn judged(
        &mut self,
        wanted: usize,
        scorer: &Scorer,
        (judge, lattice): (&mut Judge, &Lattice),
        budget: &mut Budget,
    ) -> Result<Vec<(Score, DerivationId)>, Undecided> {
        let Some(top) = self.cells.top() else {
            return Ok(Vec::new());
        };
        self.derivations.clear();
        let (streams, copies, path) = Default::default();
        let mut search = Search {
            ranking: self,
            scorer,
            judge,
            lattice,
            wanted,
            streams,
            copies,
            path,
            attempts: 0,
        };
        search.open(top);
        while search.streams[&top].found.len() < wanted && !search.streams[&top].attempts.is_empty()
        {
            search.path.push(top);
            while let Some(&cell) = search.path.last() {
                search.step(cell, budget)?;
            }
            let bytes = search.ranking.bytes() + search.judge.bytes();
            budget.hold(Holder::Forest, bytes + search.attempts * size_of::<Attempt>())?;
        }
        let found = search.streams.remove(&top).unwrap_or_default().found;
        let readings = found.into_iter().map(|(top, _)| self.derivations[top]);
        Ok(readings.filter_map(|top| Some((top.score, top.parts[1].get()?))).collect())
    }
}

impl Search<'_, '_> {
    fn open(&mut self, cell: CellId) {
        self.streams.entry(cell).or_insert_with(|| {
            let candidates = self.ranking.first_candidates(cell, self.scorer).into_iter();
            let attempt = |candidate: Candidate| Attempt {
                bound: candidate.key.0,
                setbacks: Reverse(0),
                candidate,
                failures: 0,
            };
            self.attempts += candidates.len() + 4;
            Stream { found: Vec::new(), attempts: candidates.map(attempt).collect() }
        });
    }

    /// `None` if the stream has no such derivation.
    fn part(&self, cell: CellId, rank: u32) -> Option<Part> {
        if cell == CellId::NOTHING {
            return (rank == 0).then_some(Part::Absent);
        }
        let Some(stream) = self.streams.get(&cell) else {
            return Some(Part::Sought(self.ranking.cells.scores[cell]));
        };
        match stream.found.get(wide(rank)) {
            Some(&(derivation, item)) => Some(Part::Found(derivation, item)),
            None => stream.attempts.peek().map(|next| Part::Sought(next.bound)),
        }
    }

    fn attempts_of(&mut self, cell: CellId) -> &mut BinaryHeap<Attempt> {
        &mut self.streams.get_mut(&cell).expect("the cells of the path are open").attempts
    }

    /// Works on the best attempt of `cell`, and moves one cell down the path or up.
    fn step(&mut self, cell: CellId, budget: &mut Budget) -> Result<(), Undecided> {
        budget.work(8)?;
        let Some(&attempt) = self.attempts_of(cell).peek() else {
            self.path.pop();
            return Ok(());
        };
        let Candidate { own, cells, ranks, .. } = attempt.candidate;
        let [Some(left), Some(right)] = [0, 1].map(|side| self.part(cells[side], ranks[side]))
        else {
            self.attempts_of(cell).pop();
            self.path.pop();
            return Ok(());
        };
        let bound = [left, right].into_iter().fold(own, |sum, part| match part {
            Part::Absent => sum,
            Part::Found(derivation, _) => sum + self.ranking.derivations[derivation].score,
            Part::Sought(bound) => sum + bound,
        });
        if bound < attempt.bound {
            self.attempts_of(cell).peek_mut().into_iter().for_each(|mut best| best.bound = bound);
            self.path.pop();
        } else if let Some(side) = [left, right].iter().position(|it| matches!(it, Part::Sought(_)))
        {
            self.open(cells[side]);
            self.path.push(cells[side]);
        } else {
            self.path.pop();
            if !self.decide(cell, attempt, [left, right], budget)? {
                self.set_back();
            }
        }
        Ok(())
    }

    /// Replaces the best attempt of `cell` by the next ones. Says whether the stream took it.
    fn decide(
        &mut self,
        cell: CellId,
        attempt: Attempt,
        parts: [Part; 2],
        budget: &mut Budget,
    ) -> Result<bool, Undecided> {
        let (candidate, [left, right]) = (attempt.candidate, attempt.candidate.ranks);
        // The left rank grows only while the right one is 0, so that no pair comes twice.
        let later = [Some([left, right + 1]), (right == 0).then_some([left + 1, 0])];
        let later = later.into_iter().flatten().map(|ranks| Candidate { ranks, ..candidate });
        self.attempts += 2;
        let attempts = self.attempts_of(cell);
        attempts.pop();
        attempts.extend(later.map(|candidate| Attempt { candidate, ..attempt.failed() }));

        let found = parts
            .map(|part| if let Part::Found(id, item) = part { Some((id, item)) } else { None });
        let Some(item) = self.sign(cell, &candidate, found.map(|part| Some(part?.1)), budget)?
        else {
            return Ok(false);
        };
        let copies = self.copies.entry((cell, item)).or_default();
        if *copies == self.wanted {
            return Ok(false);
        }
        *copies += 1;
        let parts = found.map(|part| Maybe::from(part.map(|part| part.0)));
        let derivation = Derivation { score: attempt.bound, join: candidate.join, parts };
        let derivation = self.ranking.derivations.push(derivation);
        self.streams.entry(cell).or_default().found.push((derivation, item));
        Ok(true)
    }

    /// What the join of `candidate` makes of the `items` of its parts, if it holds.
    fn sign(
        &mut self,
        cell: CellId,
        candidate: &Candidate,
        items: [Option<ItemId>; 2],
        budget: &mut Budget,
    ) -> Result<Option<ItemId>, Undecided> {
        let Self { ranking, judge, lattice, .. } = self;
        let parts = match (ranking.split.joins[candidate.join].left.get(), items) {
            (_, [_, Some(sign)]) if ranking.cells.top() == Some(cell) => {
                return Ok(judge.meets(Goal::Reading, sign, lattice)?.then_some(sign));
            }
            (Before::Source(Source::Leaf(leaf)), _) => return Ok(Some(judge.leaf(leaf))),
            (Before::Source(Source::Rule(rule)), [_, Some(first)]) => (Opener::Rule(rule), first),
            (_, [Some(state), Some(next)]) => (Opener::State(state), next),
            _ => return Ok(None),
        };
        judge.advance(parts, lattice, budget)
    }

    /// Counts a failure against the attempts that led to it, and leaves the path.
    ///
    /// Where all scores are equal, the search would otherwise stay with one attempt until it had
    /// tried everything below it.
    fn set_back(&mut self) {
        while let Some(cell) = self.path.pop() {
            self.attempts_of(cell).peek_mut().into_iter().for_each(|mut it| *it = it.failed());
        }
    }
}
