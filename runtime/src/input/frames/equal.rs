//! Decides whether two structures say the same.
//!
//! Their terms may still differ, since a leaf stands for its type's constraint and another term
//! may have that written out.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Frames, OVERHEAD, Structure};
use crate::signature::Type;
use crate::term;
use crate::term::cell::Ref;
use crate::unify::Heap;

impl Frames<'_> {
    /// Whether each of two structures subsumes the other.
    pub(crate) fn are_equal(&mut self, a: Structure, b: Structure) -> bool {
        if a.frame == b.frame {
            return self.fillers(a) == self.fillers(b);
        }
        let is_alike = self.alike.get(&[a.frame, b.frame]).copied().unwrap_or_else(|| {
            let is_alike = self.compare(a, b, |a, b| a == b || a.is_atom() && b.is_atom());
            self.size += OVERHEAD / 2;
            *self.alike.entry([a.frame, b.frame]).or_insert(is_alike)
        });
        is_alike && self.compare(a, b, |a, b| a == b)
    }

    fn compare(&mut self, a: Structure, b: Structure, agree: fn(Type, Type) -> bool) -> bool {
        let terms = [a, b].map(|structure| self.filled(structure));
        self.heap.scoped(|heap| {
            let roots = terms.map(|words| term::root(heap.load(&words), 0));
            align(heap, roots, agree).is_some_and(|pairs| are_shared_alike(heap, &pairs))
        })
    }
}

/// The pairs of nodes at the paths that either root has written out, if all their types agree.
fn align(heap: &mut Heap, roots: [Ref; 2], agree: fn(Type, Type) -> bool) -> Option<Vec<[Ref; 2]>> {
    let (mut pairs, mut seen, mut next) = (vec![roots], FxHashSet::default(), 0);
    while let Some(&pair) = pairs.get(next) {
        next += 1;
        let [(a, ours), (b, theirs)] = pair.map(|node| heap.resolve(node));
        if !agree(ours.ty(), theirs.ty()) {
            return None;
        }
        if ours.is_leaf() && theirs.is_leaf() || !seen.insert([a, b]) {
            continue;
        }
        // A leaf is written out first, for the arcs that only its constraint has.
        for (node, cell) in [(a, ours), (b, theirs)] {
            if cell.is_leaf()
                && let Some(constraint) = heap.instantiate(cell.ty()).ok()?
            {
                heap.unify(node, constraint).ok()?;
            }
        }
        let arcs = pair.map(|node| heap.resolve(node)).map(|(node, cell)| heap.arcs(node, cell));
        let labels =
            arcs.into_iter().flatten().filter_map(|arc| heap.cell(arc).label().attribute());
        let mut attributes = Vec::from_iter(labels);
        attributes.sort_unstable();
        attributes.dedup();
        for attribute in attributes {
            pairs.push([heap.follow(a, attribute)?, heap.follow(b, attribute)?]);
        }
    }
    Some(pairs)
}

/// Whether the pairs match nodes one to one. It does not matter which paths share a string.
fn are_shared_alike(heap: &Heap, pairs: &[[Ref; 2]]) -> bool {
    let mut partners = FxHashMap::default();
    pairs.iter().all(|pair| {
        let [(a, cell), (b, _)] = pair.map(|node| heap.resolve(node));
        cell.ty().is_atom()
            || *partners.entry(a).or_insert(b) == b && *partners.entry(b).or_insert(a) == a
    })
}
