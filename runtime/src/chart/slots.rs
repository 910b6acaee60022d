//! Open addressing, for the two tables of the chart's inner loop.
//!
//! Neither fits a library's hash table: the [column](super::column) is emptied without being
//! touched, and the transitions of all categories lie in one allocation.

use crate::ids::wide;

/// The first place from `hash` on whose slot `judge` has a verdict on, with that verdict.
///
/// The number of slots is a power of two, and `judge` has a verdict on a free slot, of which
/// there is always one.
#[inline(always)]
pub(super) fn probe<S: Copy, V>(
    slots: &[S],
    hash: u32,
    judge: impl Fn(S) -> Option<V>,
) -> (usize, V) {
    debug_assert!(slots.len().is_power_of_two());
    let mut place = wide(hash);
    loop {
        place &= slots.len() - 1;
        match judge(slots[place]) {
            Some(verdict) => return (place, verdict),
            None => place += 1,
        }
    }
}
