//! The rules as the chart steps through them.

use bytemuck::{Pod, Zeroable};
use rkyv::{Archive, Serialize};

use crate::archive::arrays::{Array, Lists};

/// The rules as the chart steps through them.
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
    /// The rules that start with each goal.
    pub starters: Lists<u32>,
    /// The rules without daughters.
    pub empty_rules: Array<u32>,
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
