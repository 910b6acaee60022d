//! The accelerators: what makes parsing faster, and changes no answer.
//!
//! Each is a section with a version of its own. A reader that does not know that version does
//! without the section. So a change to a type here, or to what it means, raises its version in
//! `sections!`, and no archive stops working.

use bytemuck::{Pod, Zeroable};
use rkyv::{Archive, Serialize};

use super::TermId;
use crate::archive::arrays::{Array, BitRows, Lists};
use crate::ids::Maybe;
use crate::signature::Type;
pub use crate::unify::probe::Probe;

/// The terms without the attributes that are set aside. The chart can use full terms in their place.
#[derive(Archive, Serialize, Debug, Default)]
pub struct LeanTerms {
    /// The lean terms that are not among the full ones. Their numbers follow those.
    pub terms: Lists<u64>,
    /// For each full term, its lean one, if that differs and is stored.
    pub of_full: Array<Maybe<TermId>>,
}

/// Which edges can be part of a parse, by the goals and heads of the [`Index`](super::Index).
#[derive(Archive, Serialize, Debug, Default)]
pub struct Filters {
    /// In a very large grammar, neighbouring goals share a bit: a goal's bit is its number shifted
    /// right by this. Neighbouring heads then share their number.
    pub goal_shift: u32,
    /// For each goal and then for the roots, the heads that can begin it.
    ///
    /// Where the grammar has gaps, a head plus the number of heads may begin it with a gap, and
    /// a further set follows for each goal, for when it is known to have none.
    pub predictions: BitRows,
    /// For each goal that words fill, the goals that it can begin.
    pub beginnings: BitRows,
    /// For those goals and then for the sentence's end, the heads that can end just before.
    pub predecessors: BitRows,
}

/// The quick check: how edge vectors are made, and those of the goals.
#[derive(Archive, Serialize, Debug, Default)]
pub struct EdgeVectors {
    /// For each symbol, its goals and how its edge vectors are made.
    pub families: Array<Family>,
    /// The steps that fill edge vectors, by family.
    pub probes: Array<Probe>,
    /// The types that the blocks of edge vectors tell apart.
    pub witnesses: Lists<Type>,
    /// For each family with probes: the fill, the guards, and the vector of each goal.
    pub vectors: Array<[u64; 8]>,
}

/// The goals and the edge vectors of one symbol.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub struct Family {
    /// The start and end of its goals.
    pub goals: [u32; 2],
    /// The start and end of its probes.
    pub probes: [u32; 2],
    /// Its start in [`EdgeVectors::vectors`], if it has probes.
    pub vectors: u32,
    /// The vector there that its categories clash with if they have a gap, if they can.
    pub gapless: u32,
}
