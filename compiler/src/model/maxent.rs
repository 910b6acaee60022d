//! A maximum entropy model, whose names have been matched with a TDL grammar's.

use smallvec::SmallVec;
use tercet_runtime::raw::layout::{LocalTree, Tag};

/// The features that can apply, each once.
#[derive(Debug, Default)]
pub(crate) struct Maxent {
    /// The tag of each of the grammar's instances.
    pub tags: Vec<Tag>,
    /// The words below lexical types, sorted.
    pub words: Vec<String>,
    pub features: Vec<MaxentFeature>,
}

#[derive(Debug)]
pub(crate) struct MaxentFeature {
    /// The ancestors from the highest down, and then the local tree's mother.
    pub path: SmallVec<[Tag; 5]>,
    pub tree: LocalTree,
    pub weight: f32,
}
