//! Unifies a state with its next daughter: by their wiring if that is known, and else in the heap.

use super::{Item, Items};
use crate::term;
use crate::unify::{Freeze, Heap, Outcome, SkeletonId};

impl Items<'_> {
    /// Freezes what `state` becomes with `category`, and returns its skeleton if that is known.
    #[inline]
    pub(super) fn combine(&mut self, pair: [Item; 2], how: Freeze) -> Outcome<Option<SkeletonId>> {
        let Self { grammar, heap, wirings, roots, .. } = self;
        let [state, category] = pair;
        let mut unify = |heap: &mut Heap| {
            roots.clear();
            roots.push(term::root(state.term, 0));
            roots.extend((2..=state.wanted).map(|index| term::root(state.term, index)));
            heap.open(state.term);
            heap.open(category.term);
            heap.unify(term::root(state.term, 1), term::root(category.term, 0))?;
            heap.freeze(roots, how)
        };
        let (Some(wirings), [Some(ours), Some(theirs)]) =
            (wirings, pair.map(|it| it.skeleton.get()))
        else {
            return heap.scoped(unify).map(|()| None);
        };
        let operands = [(state.term, ours), (category.term, theirs)];
        let Some(wired) = wirings.apply(heap, operands) else {
            return heap.scoped(|heap| {
                unify(heap)?;
                let skeleton = wirings.skeleton(heap, heap.frozen());
                Ok(skeleton.inspect(|&result| wirings.note(heap, operands, result)))
            });
        };
        if grammar.techniques.checks_wirings {
            let ours = wired.map(|_| heap.frozen().to_vec());
            assert_eq!(ours, heap.scoped(unify).map(|()| heap.frozen().to_vec()));
        }
        wired.map(Some)
    }
}
