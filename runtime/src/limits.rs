//! How far the work on one sentence goes.

use std::time::{Duration, Instant};

use crate::Limit;

/// The bounds on the work for one sentence. The defaults are far above real use.
///
/// ```
/// let mut options = tercet_runtime::Options::default();
/// options.limits.memory = 200;
/// options.limits.time = std::time::Duration::from_millis(500);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// The most tokens in a sentence.
    pub tokens: usize,
    /// The most edges, counting each way to build one.
    pub edges: usize,
    /// The most 8-byte cells of new feature structures.
    pub structure: usize,
    /// The longest time to parse a sentence and go through its readings. The time between two
    /// readings is the caller's, and does not count.
    pub time: Duration,
    /// The most megabytes that a parser may hold, its caches included. The archive is not counted.
    pub memory: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            tokens: 5_000,
            edges: 30_000_000,
            structure: 32_000_000,
            time: Duration::from_secs(60),
            memory: 1_000,
        }
    }
}

impl Limits {
    pub(crate) fn memory_bytes(&self) -> usize {
        self.memory.saturating_mul(1 << 20)
    }

    /// The most bytes that a parser's caches may keep from one sentence to the next.
    pub(crate) fn cache_bytes(&self) -> usize {
        (self.memory_bytes() / 4).min(48 << 20)
    }
}

/// A part of a parser that reports how much memory it holds.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Holder {
    /// The words' edges, and what is remembered of words.
    Input,
    /// The structures of the chart, and what is remembered of unifications.
    Structures,
    /// The chart's other tables.
    Chart,
    /// What counting, ranking and unpacking build.
    Forest,
}

/// What is left of the limits on edges, time and memory for the present sentence.
///
/// Every loop that input can make long calls [`Self::work`] or [`Self::edge`], and whatever
/// input can make large is reported through [`Self::hold`].
#[derive(Clone, Debug)]
pub(crate) struct Budget {
    limits: Limits,
    /// The clock starts at the first check, so that most sentences never read it.
    started: Option<Instant>,
    /// The work to do before the next check.
    until_check: usize,
    /// The bytes of each [`Holder`].
    held: [usize; 4],
    pub edges: usize,
}

impl Budget {
    const BETWEEN_CHECKS: usize = 1 << 14;
    /// What an edge is charged for its place in the chart's graph and then in the forest's.
    const EDGE_BYTES: usize = 32;

    pub fn new(limits: Limits) -> Self {
        Self { limits, started: None, until_check: Self::BETWEEN_CHECKS, held: [0; 4], edges: 0 }
    }

    pub fn limits(&self) -> &Limits {
        &self.limits
    }

    /// Counts a way to build an edge.
    #[inline]
    pub fn edge(&mut self) -> Result<(), Limit> {
        self.more_edges(1)
    }

    /// Counts `count` of them.
    #[inline]
    pub fn more_edges(&mut self, count: usize) -> Result<(), Limit> {
        self.edges += count;
        if self.edges > self.limits.edges { Err(Limit::Edges) } else { self.work(count) }
    }

    /// Counts `amount` small steps.
    #[inline]
    pub fn work(&mut self, amount: usize) -> Result<(), Limit> {
        match self.until_check.checked_sub(amount) {
            Some(left) => self.until_check = left,
            None => return self.check(),
        }
        Ok(())
    }

    /// Notes that `holder` now has `bytes` in all, with what it keeps from earlier sentences.
    #[inline]
    pub fn hold(&mut self, holder: Holder, bytes: usize) -> Result<(), Limit> {
        self.held[holder as usize] = bytes;
        self.check_memory()
    }

    /// The most bytes for a table that only saves work, and so can be dropped at any time.
    pub fn spare_bytes(&self) -> usize {
        self.limits.memory_bytes() / 8
    }

    /// The limits for the rest of the work on this sentence, which a forest does later.
    pub fn left(&self) -> Limits {
        let spent = self.started.map_or(Duration::ZERO, |started| started.elapsed());
        Limits { time: self.limits.time.saturating_sub(spent), ..self.limits }
    }

    /// Does one step of a lazy iterator. The clock stands still until the next step.
    pub fn step<T>(
        &mut self,
        work: impl FnOnce(&mut Self) -> Result<T, Limit>,
    ) -> Result<T, Limit> {
        if self.limits.time.is_zero() {
            return Err(Limit::Time);
        }
        self.started = Some(Instant::now());
        let result = work(self);
        self.limits = self.left();
        self.started = None;
        result
    }

    #[inline]
    fn check_memory(&self) -> Result<(), Limit> {
        let bytes = self.held.iter().sum::<usize>() + self.edges * Self::EDGE_BYTES;
        if bytes > self.limits.memory_bytes() { Err(Limit::Memory) } else { Ok(()) }
    }

    #[cold]
    fn check(&mut self) -> Result<(), Limit> {
        self.until_check = Self::BETWEEN_CHECKS;
        if self.started.get_or_insert_with(Instant::now).elapsed() >= self.limits.time {
            return Err(Limit::Time);
        }
        self.check_memory()
    }
}
