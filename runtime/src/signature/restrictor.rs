//! The attributes that a copy leaves out.

use super::{AttributeId, Signature};
use crate::ids::{Id, wide};

/// A set of attributes that a copy leaves out, wherever they stand.
///
/// The arc of such an attribute is dropped. Its block, if it is finite, is opened again.
#[derive(Clone, Debug, Default)]
pub struct Restrictor {
    /// For each attribute, whether it is left out. Those beyond the end are kept.
    omitted: Vec<bool>,
    /// For each of [`Signature::words`], the positions of the blocks that are left out.
    positions: Vec<u64>,
}

impl Restrictor {
    /// The restrictor that leaves nothing out.
    pub(crate) const NONE: &Self = &Self { omitted: Vec::new(), positions: Vec::new() };

    /// The restrictor that leaves out `attributes`.
    pub(crate) fn new(
        signature: &Signature,
        attributes: impl IntoIterator<Item = AttributeId>,
    ) -> Self {
        let mut omitted = vec![false; signature.attributes.len()];
        attributes.into_iter().for_each(|attribute| omitted[attribute.index()] = true);
        let mut positions = vec![0; signature.words.len()];
        for shape in signature.shapes.iter().filter(|shape| shape.words > 0) {
            let lost = shape.attribute_ids().filter(|attribute| omitted[attribute.index()]);
            for (offset, width) in lost.filter_map(|attribute| signature.block(attribute)) {
                positions[shape.vector()][wide(offset / 64)] |= ((1 << width) - 1) << (offset % 64);
            }
        }
        Self { omitted, positions }
    }

    /// The restrictor that leaves out the attributes that have `flag`.
    pub(crate) fn flagged(signature: &Signature, flag: u32) -> Self {
        let flagged = signature.attributes.enumerate().filter(|(_, attribute)| attribute.is(flag));
        Self::new(signature, flagged.map(|(id, _)| id))
    }

    /// Whether it leaves out `attribute`.
    #[inline(always)]
    pub(crate) fn omits(&self, attribute: AttributeId) -> bool {
        self.omitted.get(attribute.index()) == Some(&true)
    }

    /// Whether it leaves out no attribute.
    pub(crate) fn is_empty(&self) -> bool {
        !self.omitted.contains(&true)
    }

    /// The positions that it leaves out in word `word` of [`Signature::words`].
    #[inline(always)]
    pub fn omitted_positions(&self, word: usize) -> u64 {
        self.positions.get(word).copied().unwrap_or(0)
    }
}
