//! What frames are known to fail or to pass.

use super::FrameId;
use crate::ids::{Id, wide};

/// For each frame, a set of the numbered jobs whose outcome is known.
///
/// Most rules fail on most frames, and a bit is cheaper to ask than a table of recipes.
pub(crate) struct JobSets {
    width: usize,
    words: Vec<u64>,
}

impl JobSets {
    pub fn new(jobs: usize) -> Self {
        Self { width: jobs.div_ceil(64), words: Vec::new() }
    }

    /// One word of the set of `frame`.
    #[inline]
    pub fn word(&self, frame: FrameId, word: usize) -> u64 {
        self.words.get(frame.index() * self.width + word).copied().unwrap_or(0)
    }

    #[inline]
    pub fn has(&self, frame: FrameId, job: u32) -> bool {
        self.word(frame, wide(job) / 64) >> (job % 64) & 1 == 1
    }

    pub fn insert(&mut self, frame: FrameId, job: u32) {
        let row = frame.index() * self.width;
        if self.words.len() <= row {
            self.words.resize(row + self.width, 0);
        }
        self.words[row..][..self.width][wide(job) / 64] |= 1 << (job % 64);
    }
}
