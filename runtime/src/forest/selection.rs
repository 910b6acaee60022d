//! The best readings of a TDL grammar, out of a forest that also has derivations that do not hold.
//!
//! A search needs to know how many readings are wanted, and an iterator does not. So they are found
//! in batches of 1, 2, 8, 32 and so on, each from the start.

use std::collections::VecDeque;
use std::ops::Range;

use rustc_hash::FxHashSet;

use super::rank::{DerivationId, Ranking, Scorer};
use super::recheck::Judge;
use super::unpack::Step;
use crate::Limit;
use crate::archive::layout::Score;
use crate::input::lexical::Lattice;
use crate::limits::Budget;

#[derive(Default)]
pub(crate) struct Selection {
    /// The size of the latest batch, and whether it had all readings.
    wanted: usize,
    is_complete: bool,
    /// Its readings that have not been given yet.
    pub waiting: VecDeque<(Score, DerivationId)>,
    /// The readings of all batches. Where scores tie, a batch need not begin as the last did.
    known: FxHashSet<Vec<Step>>,
}

impl Selection {
    /// Whether the next reading, if there is one, needs a new batch.
    pub fn needs_batch(&self) -> bool {
        self.waiting.is_empty() && !self.is_complete
    }

    /// Finds the next batch in `ranking`, whose readings cover `span`.
    pub fn find_batch(
        &mut self,
        (ranking, span): (&mut Ranking, Range<usize>),
        scorer: &Scorer,
        (judge, lattice): (&mut Judge, &Lattice),
        budget: &mut Budget,
    ) -> Result<(), Limit> {
        debug_assert!(self.needs_batch());
        let wanted = if self.wanted < 2 { self.wanted + 1 } else { self.wanted * 4 };
        let batch = judge.decide(budget, |judge, budget| {
            ranking.judged(wanted, scorer, (judge, lattice), budget)
        })?;
        (self.wanted, self.is_complete) = (wanted, batch.len() < wanted);
        for (score, reading) in batch {
            let steps = ranking.steps(reading, span.clone())?;
            budget.more_edges(steps.len())?;
            if self.known.len() < wanted && self.known.insert(steps) {
                self.waiting.push_back((score, reading));
            }
        }
        Ok(())
    }
}
