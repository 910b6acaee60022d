//! Subsumption and generalization of well-formed structures, whose leaves stand for the whole
//! constraints of their types.

use rustc_hash::FxHashMap;
use tercet_runtime::raw::cell::{Label, Ref};
use tercet_runtime::raw::signature::ShapeId;
use tercet_runtime::raw::{Failure, Outcome, Sign};

use super::describe::DEEPEST;

/// Whether `special` has all the types and all the sharing of `general`.
pub(super) fn subsumes(sign: &mut Sign, general: Ref, special: Ref) -> bool {
    let (mut images, mut agenda) = (FxHashMap::default(), vec![(general, special)]);
    while let Some((general, special)) = agenda.pop() {
        let ((general, cell), special) = (sign.heap.resolve(general), sign.node(special));
        if let Some(image) = images.insert(general, special) {
            // Two equal strings are one value.
            let is_same_string = sign.ty(image).is_atom() && sign.ty(image) == sign.ty(special);
            if image == special || is_same_string {
                continue;
            }
            return false;
        }
        if !sign.is_a(special, cell.ty()) {
            return false;
        }
        // What `general` does not store follows from its type, and so holds of `special` too.
        for arc in sign.heap.arcs(general, cell) {
            match sign.value(special, sign.heap.cell(arc).label().as_attribute()) {
                Some(value) => agenda.push((arc, value)),
                None => return false,
            }
        }
    }
    true
}

/// The most specific structure that subsumes both `a` and `b`.
pub(super) fn generalize(sign: &mut Sign, a: Ref, b: Ref) -> Outcome<Ref> {
    common(sign, [a, b], &mut FxHashMap::default(), 0)
}

/// Two paths share a node in the result if they lead to the same `pair`, and `made` has that node.
fn common(
    sign: &mut Sign,
    pair: [Ref; 2],
    made: &mut FxHashMap<[Ref; 2], Ref>,
    depth: usize,
) -> Outcome<Ref> {
    let [(a, ours), (b, theirs)] = pair.map(|node| sign.heap.resolve(node));
    if let Some(&node) = made.get(&[a, b]) {
        return Ok(node);
    } else if depth > DEEPEST {
        return Err(Failure::TooLarge);
    }
    let signature = sign.heap.signature();
    let ty = signature.join(ours.ty(), theirs.ty());
    let mut arcs = Vec::new();
    if ![ours, theirs].iter().any(|cell| cell.is_leaf() && cell.ty() == ty) {
        for (attribute, value) in sign.features(a) {
            if signature.subsumes(signature.attributes[attribute].introducer, ty)
                && let Some(other) = sign.value(b, attribute)
            {
                arcs.push((Label::from(attribute), common(sign, [value, other], made, depth + 1)?));
            }
        }
    }
    let node = match arcs.is_empty() {
        true => sign.heap.leaf(ty),
        false => sign.heap.node(ty, ShapeId::PLAIN, &mut arcs)?,
    };
    made.insert([a, b], node);
    Ok(node)
}
