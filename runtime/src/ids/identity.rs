//! Tells one thing from all others that the process has made.

use std::sync::atomic::{AtomicU64, Ordering};

/// Each default is a new one, and only its copies are equal to it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Identity(u64);

impl Default for Identity {
    fn default() -> Self {
        static MADE: AtomicU64 = AtomicU64::new(0);
        Self(MADE.fetch_add(1, Ordering::Relaxed))
    }
}
