//! Unifies a state with a category by word operations alone, once their graphs have met before.
//!
//! The *skeleton* of a term is its graph without the bits of its vectors. What the unifier does with
//! two graphs depends only on their skeletons: which nodes become one, which of those the result
//! keeps, and where. That is their *wiring*. It is noted when the unifier first succeeds with them, and
//! from then on the result is a copy of its skeleton, into which each vector is ANDed:
//!
//! ```text
//! state      VP[a]  ->  V[b, AGR=(1)[c]]  NP[d, AGR->(1)]
//! category              V[e, AGR=[f]]
//! result     VP[a]  ->                    NP[d, AGR=[c & f]]      dropped: [b & e]
//! ```
//!
//! Many categories differ only in their vectors. Only terms whose records are
//! [`links`] have one: tables, choices and formulas are left to the unifier.

mod links;

use std::ops::Range;
use std::sync::Arc;

use links::Links;
use rustc_hash::FxHashMap;

use super::{Failure, Graph, Heap, Outcome};
use crate::bits::has_empty_block;
use crate::ids::{Id, IdVec, id, narrow, wide};
use crate::signature::Shape;
use crate::term::cell::{Cell, Ref};
use crate::term::{self, Header, Kind};

id! {
    /// A skeleton of one [`Wirings`].
    pub(crate) struct SkeletonId;
}

/// So many wirings are noted on trust. Each further one needs one more use of those that there are.
const ON_TRUST: usize = 1 << 10;

/// The address of a term in the heap, and its skeleton.
pub(crate) type Operand = (Ref, SkeletonId);

/// Where the vector of one node of an operand goes.
#[derive(Clone, Copy)]
struct Wire {
    /// The node, from the start of its term.
    from: Ref,
    /// What it becomes in the result. A node that is dropped lies beyond the result's graph.
    to: Ref,
    /// As its [`Shape`] has them.
    first_word: u32,
    words: u32,
}

struct Wiring {
    result: SkeletonId,
    /// The words of the result's graph and of the dropped nodes.
    length: u32,
    /// Those of the state and those of the category.
    wires: [Range<u32>; 2],
}

/// The skeletons and wirings of one heap, which always freezes under the same restrictor. No type may
/// have a constraint, since that would bring vectors of its own.
#[derive(Default)]
pub(crate) struct Wirings {
    /// Each is a term without records, whose vectors have all bits set.
    skeletons: IdVec<SkeletonId, Arc<[u64]>>,
    numbers: FxHashMap<Arc<[u64]>, SkeletonId>,
    wirings: FxHashMap<[SkeletonId; 2], Wiring>,
    wires: Vec<Wire>,
    skeleton_words: usize,
    uses: usize,
    blanked: Vec<u64>,
    links: Links,
}

/// The nodes of `term` that have a vector.
fn nodes_with_vectors(graph: &Graph, term: &[u64]) -> impl Iterator<Item = (Ref, Shape)> {
    let mut next = Ref(1);
    let nodes = std::iter::from_fn(move || {
        let (node, header) = (next, Cell(*term[..term::graph_length(term)].get(next.index())?));
        let shape = graph.signature.shapes[header.shape()];
        next = next + 1 + shape.words + header.arcs();
        Some((node, shape))
    });
    nodes.filter(|(_, shape)| shape.words > 0)
}

impl Wirings {
    /// About how many words of memory they take.
    pub fn size(&self) -> usize {
        self.skeleton_words
            + self.skeletons.len() * 8
            + self.wirings.len() * 8
            + self.wires.len() * 2
    }

    /// Whether they have been of enough use to note more.
    fn is_learning(&self) -> bool {
        self.wirings.len().max(self.skeletons.len()) < ON_TRUST + self.uses
    }

    /// The skeleton of `term`, unless it has other records than links or is not worth noting.
    pub fn skeleton(&mut self, graph: &Graph, term: &[u64]) -> Option<SkeletonId> {
        if term::records(term).any(|record| record.kind != Kind::Links) {
            return None;
        }
        let length = term::graph_length(term);
        term[..length].clone_into(&mut self.blanked);
        self.blanked[0] = Header::new(length, length).0;
        for (node, shape) in nodes_with_vectors(graph, term) {
            self.blanked[node.index() + 1..][..wide(shape.words)].fill(u64::MAX);
        }
        if let Some(&known) = self.numbers.get(&self.blanked[..]) {
            return Some(known);
        } else if !self.is_learning() {
            return None;
        }
        let skeleton = Arc::<[u64]>::from(&self.blanked[..]);
        let id = self.skeletons.push(skeleton.clone());
        self.numbers.insert(skeleton, id);
        self.skeleton_words += length;
        Some(id)
    }

    /// Notes the wiring of `operands`, which `heap` has just unified and frozen to a term with the
    /// skeleton `result`.
    pub fn note(&mut self, heap: &Heap, operands: [Operand; 2], result: SkeletonId) {
        if !self.is_learning() {
            return;
        }
        let mut length = narrow(self.skeletons[result].len());
        let mut dropped = FxHashMap::default();
        let wires = operands.map(|(start, skeleton)| {
            let first = narrow(self.wires.len());
            for (from, Shape { first_word, words, .. }) in
                nodes_with_vectors(heap, &self.skeletons[skeleton])
            {
                let node = heap.resolve(start + from.0).0;
                let place = Some(heap.copier.place(node));
                let is_kept =
                    |&place: &Ref| place != Ref(0) && Cell(heap.frozen()[place.index()]).is_node();
                let to = place.filter(is_kept).unwrap_or_else(|| {
                    *dropped.entry(node).or_insert_with(|| {
                        length += 1 + words;
                        Ref(length - 1 - words)
                    })
                });
                self.wires.push(Wire { from, to, first_word, words });
            }
            first..narrow(self.wires.len())
        });
        self.wirings
            .insert(operands.map(|(_, skeleton)| skeleton), Wiring { result, length, wires });
    }

    /// If the wiring of `operands` is known, leaves their result as the term that `heap` froze last,
    /// and returns its skeleton.
    #[inline]
    pub fn apply(
        &mut self,
        heap: &mut Heap,
        operands: [Operand; 2],
    ) -> Option<Outcome<SkeletonId>> {
        let wiring = self.wirings.get(&operands.map(|(_, skeleton)| skeleton))?;
        self.uses += 1;
        let (graph, result) = (&mut heap.graph, heap.copier.term_mut());
        let skeleton = &self.skeletons[wiring.result][..];
        skeleton.clone_into(result);
        result.resize(wide(wiring.length), u64::MAX);
        graph.effort += result.len();
        self.links.clear();
        let parts = [0, 1].map(|side| {
            let wires = &wiring.wires[side];
            (graph.term(operands[side].0), &self.wires[wide(wires.start)..wide(wires.end)])
        });
        let outcome =
            (parts.iter().try_for_each(|&(term, wires)| meet(graph, term, wires, result)))
                .and_then(|()| parts.iter().try_for_each(|it| self.links.add(it.0, it.1, result)))
                .and_then(|()| self.links.finish(result, skeleton.len()));
        Some(outcome.map(|()| wiring.result))
    }
}

/// ANDs the vectors of `term` into `result`, along its `wires`.
#[inline]
fn meet(graph: &Graph, term: &[u64], wires: &[Wire], result: &mut [u64]) -> Outcome {
    let (signature, mut is_empty) = (graph.signature.words, false);
    for &Wire { from, to, first_word, words } in wires {
        for at in 0..wide(words) {
            let (ours, word) =
                (&mut result[to.index() + 1 + at], &signature[wide(first_word) + at]);
            *ours &= term[from.index() + 1 + at];
            is_empty |= has_empty_block(*ours, word.fill, word.guards);
        }
    }
    if is_empty { Err(Failure::Clash) } else { Ok(()) }
}
