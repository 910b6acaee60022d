//! The heap that each thread keeps for short work, such as building one tree.
//!
//! A new heap would grow its buffers and decode every name again, which takes longer than most
//! trees do. A forest or an entry outlives its parser and may change threads, so it cannot keep one.

use std::cell::Cell;

use super::Grammar;
use crate::ids::Identity;
use crate::unify::{Heap, Spare};

thread_local! {
    static SPARE: Cell<Option<(Identity, Spare)>> = const { Cell::new(None) };
}

impl<'a> Grammar<'a> {
    /// Runs `work` with an empty heap. Nothing that it does there changes a later answer.
    pub fn with_heap<T>(&self, work: impl FnOnce(&mut Heap<'a>) -> T) -> T {
        // A thread that is ending has no spare any more.
        let mut heap = match SPARE.try_with(Cell::take) {
            Ok(Some((owner, spare))) if owner == self.identity() => {
                Heap::reusing(self.signature, self.constraints(), spare)
            }
            _ => self.heap(),
        };
        let result = work(&mut heap);
        let _ = SPARE.try_with(|slot| slot.set(heap.into_spare().map(|it| (self.identity(), it))));
        result
    }
}
