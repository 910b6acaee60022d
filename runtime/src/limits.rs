//! How far the work on one sentence goes.

use std::time::{Duration, Instant};

use crate::Limit;

/// The bounds on the work for one sentence. The defaults are far above real use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// The most tokens in a sentence.
    pub tokens: usize,
    /// The most edges, counting each way to build one.
    pub edges: usize,
    /// The most 8-byte cells of new feature structures.
    pub structure: usize,
    /// The longest time.
    pub time: Duration,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            tokens: 5_000,
            edges: 30_000_000,
            structure: 32_000_000,
            time: Duration::from_secs(60),
        }
    }
}

/// What is left of the limits on edges and time for the present sentence.
pub(crate) struct Budget {
    limits: Limits,
    /// The clock starts at the first check, so that most sentences never read it.
    deadline: Option<Instant>,
    /// The work to do before the next look at the clock.
    until_check: usize,
    pub edges: usize,
}

impl Budget {
    const BETWEEN_CHECKS: usize = 1 << 14;

    pub fn new(limits: Limits) -> Self {
        Self { limits, deadline: None, until_check: Self::BETWEEN_CHECKS, edges: 0 }
    }

    /// Counts a way to build an edge.
    #[inline]
    pub fn edge(&mut self) -> Result<(), Limit> {
        self.edges += 1;
        if self.edges > self.limits.edges { Err(Limit::Edges) } else { self.work(1) }
    }

    /// Counts `amount` small steps.
    #[inline]
    pub fn work(&mut self, amount: usize) -> Result<(), Limit> {
        match self.until_check.checked_sub(amount) {
            Some(left) => self.until_check = left,
            None => return self.check_clock(),
        }
        Ok(())
    }

    #[cold]
    fn check_clock(&mut self) -> Result<(), Limit> {
        self.until_check = Self::BETWEEN_CHECKS;
        let now = Instant::now();
        self.deadline = self.deadline.or(now.checked_add(self.limits.time));
        if self.deadline.is_some_and(|deadline| now >= deadline) {
            Err(Limit::Time)
        } else {
            Ok(())
        }
    }
}
