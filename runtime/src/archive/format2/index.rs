//! What the compiler worked out for the chart.

use bytemuck::{Pod, Zeroable};
use rkyv::{Archive, Serialize};

use crate::archive::arrays::{Array, BitRows, Lists};
use crate::signature::Type;
pub use crate::unify::probe::Probe;

/// What the compiler worked out for the chart.
///
/// A *goal* is a distinct daughter and a *head* a distinct mother, each taken alone.
#[derive(Archive, Serialize, Debug, Default)]
pub struct Index {
    /// The dots. Rules that end alike share them, and a dot's successor comes before it.
    pub dots: Array<Dot>,
    /// The goals, by symbol.
    pub goals: Array<Goal>,
    /// The number of heads.
    pub heads: u32,
    /// The heads from this one on apply to the whole sentence only.
    pub first_spanning_head: u32,
    /// For each symbol, its goals and how its edge vectors are made.
    pub families: Array<Family>,
    /// The rules that start with each goal.
    pub starters: Lists<u32>,
    /// The rules without daughters.
    pub empty_rules: Array<u32>,
    /// For each goal and then for the roots, the heads that can begin it. Empty if too large.
    ///
    /// Where the grammar has gaps, a head plus the number of heads may begin it with a gap, and
    /// a further set follows for each goal, for when it is known to have none.
    pub predictions: BitRows,
    /// For each goal that words fill, the goals that it can begin. Empty if too large.
    pub beginnings: BitRows,
    /// For those goals and then for the sentence's end, the heads that can end just before.
    pub predecessors: BitRows,
    /// The steps that fill edge vectors, by family.
    pub probes: Array<Probe>,
    /// The types that the blocks of edge vectors tell apart.
    pub witnesses: Lists<Type>,
    /// For each family with probes: the fill, the guards, and the vector of each goal.
    pub vectors: Array<[u64; 8]>,
}

/// A point in a rule, before a daughter.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Pod, Zeroable)]
#[repr(C)]
pub struct Dot {
    /// The mother's head.
    pub head: u32,
    /// What must be predicted for the daughter to have a gap: the head, plus the number of heads
    /// if the gap would be the mother's too.
    pub gapped_head: u32,
    /// The mother's symbol.
    pub symbol: u32,
    /// The daughter's goal.
    pub goal: u32,
    /// The next dot, unless this daughter is the last.
    pub next: u32,
}

/// A distinct daughter.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct Goal {
    /// Its symbol.
    pub symbol: u32,
    /// 1 if it may cover no word.
    pub nullable: u32,
}

/// What the index holds for one symbol.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub struct Family {
    /// The start and end of its goals.
    pub goals: [u32; 2],
    /// The start and end of its probes.
    pub probes: [u32; 2],
    /// Its start in [`Index::vectors`], if it has probes.
    pub vectors: u32,
    /// The vector there that its categories clash with if they have a gap, if they can.
    pub gapless: u32,
}
