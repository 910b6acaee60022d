//! Counts derivations without listing them.

use std::fmt;

use num_bigint::BigUint;

use crate::chart::graph::{Link, NodeId, Packed};
use crate::ids::IdVec;

/// An exact number of parses, however large.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Count(Size);

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
enum Size {
    Small(u64),
    /// More than `u64::MAX`.
    Large(BigUint),
}

impl Count {
    /// The count, if it fits.
    pub fn to_u64(&self) -> Option<u64> {
        match self.0 {
            Size::Small(count) => Some(count),
            Size::Large(_) => None,
        }
    }

    /// Whether there is no parse.
    pub fn is_zero(&self) -> bool {
        *self == 0
    }
}

impl From<u64> for Count {
    fn from(count: u64) -> Self {
        Self(Size::Small(count))
    }
}

impl PartialEq<u64> for Count {
    fn eq(&self, count: &u64) -> bool {
        self.0 == Size::Small(*count)
    }
}

impl fmt::Display for Count {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Size::Small(count) => count.fmt(f),
            Size::Large(count) => count.fmt(f),
        }
    }
}

/// The number of derivations of each node, or `u64::MAX` where there are more. That is enough
/// to find any derivation by its number.
#[derive(Clone, Debug, Default)]
pub(crate) struct Counts(IdVec<NodeId, u64>);

impl Counts {
    pub fn new(packed: &Packed) -> Self {
        debug_assert!(packed.is_ordered());
        let mut counts = Self(Vec::with_capacity(packed.graph.len()).into());
        for node in packed.graph.nodes() {
            let links = packed.graph.links(node);
            let count = links.fold(0u64, |sum, link| sum.saturating_add(counts.of_link(link)));
            counts.0.push(count);
        }
        counts
    }

    #[inline]
    pub fn of(&self, node: NodeId) -> u64 {
        self.0[node]
    }

    #[inline]
    pub fn of_link(&self, link: &Link) -> u64 {
        let of = |part: Option<NodeId>| part.map_or(1, |part| self.of(part));
        of(link.left.as_node()).saturating_mul(of(link.right()))
    }

    /// The exact number of derivations of the roots.
    pub fn total(&self, packed: &Packed) -> Count {
        let total = packed.roots.iter().fold(0u64, |sum, &root| sum.saturating_add(self.of(root)));
        if total < u64::MAX {
            return total.into();
        }
        let (mut exact, one) = (IdVec::<NodeId, BigUint>::new(), BigUint::from(1u8));
        for node in packed.graph.nodes() {
            let of = |node: Option<NodeId>| node.map_or(&one, |node| &exact[node]);
            let products =
                packed.graph.links(node).map(|link| of(link.left.as_node()) * of(link.right()));
            let count =
                if self.of(node) < u64::MAX { self.of(node).into() } else { products.sum() };
            exact.push(count);
        }
        let total: BigUint = packed.roots.iter().map(|&root| &exact[root]).sum();
        Count(u64::try_from(&total).map_or(Size::Large(total), Size::Small))
    }
}
