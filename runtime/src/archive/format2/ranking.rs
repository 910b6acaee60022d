//! What ranks readings: the weights of productions, and a TDL grammar's maximum entropy model.

use std::ops::Add;

use bytemuck::{Pod, Zeroable};
use rkyv::{Archive, Serialize};

use crate::archive::arrays::{Array, Texts};
use crate::ids::{Maybe, id};

/// A natural logarithm in fixed point, so that a sum is the same in any order.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Pod, Zeroable)]
#[repr(transparent)]
pub struct Score(pub i64);

impl Score {
    /// The score of weight 1.
    pub const ZERO: Self = Self(0);
    /// No score is lower.
    pub(crate) const MIN: Self = Self(i64::MIN);
    /// How many steps there are from 0 to 1: 2³⁶.
    const UNIT: f64 = 68_719_476_736.0;
    /// What stands for the logarithm of 0. A sum that is below half of it has such a term.
    const IMPOSSIBLE: f64 = -1_048_576.0;

    /// The score that is nearest to `logarithm`.
    #[inline]
    pub fn new(logarithm: f64) -> Self {
        Self((logarithm.max(Self::IMPOSSIBLE) * Self::UNIT).round() as i64)
    }

    /// The sum as it is kept, which is finite.
    pub(crate) fn finite(self) -> f64 {
        self.0 as f64 / Self::UNIT
    }

    /// The logarithm, which for weight 0 is minus infinity.
    pub fn get(self) -> f64 {
        if self.finite() < Self::IMPOSSIBLE / 2.0 { f64::NEG_INFINITY } else { self.finite() }
    }
}

impl Add for Score {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self(self.0.saturating_add(other.0))
    }
}

/// The weights of a grammar of productions that has any other than 1.
#[derive(Archive, Serialize, Debug, Default)]
pub struct Weights {
    /// The score of each rule.
    pub rules: Array<Score>,
    /// The score of each entry.
    pub entries: Array<Score>,
}

id! {
    /// What a model calls a node of a derivation: its rule, or its entry's lexical type.
    pub struct Tag;
    /// A [`TagPath`] of a model.
    pub struct PathId;
    /// A [`LocalTree`] of a model.
    pub struct LocalTreeId;
}

impl Tag {
    /// What stands above the root, which a model writes `^`.
    pub const TOP: Self = Self(0);
    /// Any rule that the model does not name.
    pub const OTHER_RULE: Self = Self::rule(1);
    /// Any lexical type that the model does not name.
    pub const OTHER_TYPE: Self = Self::lexical_type(0);
    /// The least number of a rule or a type that the model names.
    pub const FIRST_NAMED: u32 = 2;

    /// The tag of the rule that has this number in the model.
    pub const fn rule(number: u32) -> Self {
        Self(number << 1)
    }

    /// The tag of the lexical type that has this number in the model.
    pub const fn lexical_type(number: u32) -> Self {
        Self(number << 1 | 1)
    }

    /// Whether it is that of an entry.
    pub fn is_lexical(self) -> bool {
        self.0 & 1 == 1
    }
}

/// A maximum entropy model. A feature is a local tree below a path of ancestors.
///
/// The paths, read from the top down to the local tree's mother, form the automaton of Aho and
/// Corasick. Walking down a derivation, its state is the longest run of the latest ancestors that
/// begins some feature's path, so contexts that no feature tells apart are one.
#[derive(Archive, Serialize, Debug, Default)]
pub struct Maxent {
    /// The tag of each rule.
    pub rule_tags: Array<Tag>,
    /// The tag of each entry.
    pub entry_tags: Array<Tag>,
    /// The words below lexical types, sorted.
    pub words: Texts,
    /// The local trees, sorted.
    pub trees: Array<LocalTree>,
    /// The paths, by their length, then by the path that they extend, and then by their last tag.
    /// The first is empty, and one more at the end closes the ranges of the last.
    pub paths: Array<TagPath>,
    /// The features, by their path and then by their local tree.
    pub features: Array<Feature>,
}

/// A node with its first two daughters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Pod, Zeroable)]
#[repr(C)]
pub struct LocalTree {
    /// The node.
    pub mother: Tag,
    /// The daughters. Below a lexical type, the first is the number of a word.
    pub daughters: [Maybe<Tag>; 2],
}

/// Some tags, each of the mother of the next.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct TagPath {
    /// The last.
    pub tag: Tag,
    /// The longest other path that this one ends in. It comes earlier.
    pub shorter: PathId,
    /// The first of the paths that extend it by one tag.
    pub first_longer: PathId,
    /// The first of its features.
    pub first_feature: u32,
}

/// The weight of a local tree at the end of a path.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct Feature {
    /// The local tree.
    pub tree: LocalTreeId,
    /// What it adds to a score.
    pub weight: f32,
}
