//! Sketches: the signs of a TDL grammar in the form that its chart works on.
//!
//! A sketch says part of what a sign says. It leaves out what lean terms do, and whatever is too
//! deep or too large for it. So where two sketches clash their signs do too, but not the other way
//! round: sketches only rule derivations out, and the [unifier](crate::unify) decides on the rest.
//!
//! In return a sketch is a few hundred 16-bit [`cell`]s, in which each feature has a fixed slot.
//! Eight slots are unified or compared in one operation, and only those that differ cost more.
//!
//! | Module | Does |
//! | --- | --- |
//! | [`cell`], [`lanes`] | The encoding, and the operations on eight slots. |
//! | [`sorts`], [`import`] | Types and terms as sketches have them. |
//! | [`unify`], [`copy`], [`subsume`] | The operations of the [`Scratch`]. |
//! | [`check`], [`learn`] | The quick check, and the choice of its tests. |

mod cell;
mod check;
mod copy;
mod import;
mod lanes;
mod learn;
mod sorts;
mod subsume;
mod unify;

pub(super) use cell::Cell;
pub(super) use check::{QuickCheck, Side};
pub(super) use import::Importer;
pub(super) use learn::Tutor;
pub(super) use sorts::Sorts;
pub(super) use unify::Scratch;

/// The longest path in a sketch. What lies beyond it is left out.
const DEEPEST: usize = 32;
/// The most cells in a sketch, but for its variables. Two sketches then fit into the scratch.
pub(super) const LARGEST: usize = 3000;
/// The places in a table that holds the recently used part of a map.
const RECENT: usize = 1 << 13;

/// The place of `key` in such a table.
#[inline(always)]
fn place_of(key: u32) -> usize {
    crate::ids::wide(key.wrapping_mul(0x9e37_79b1) >> (u32::BITS - RECENT.ilog2()))
}
