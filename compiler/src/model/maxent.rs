//! A maximum entropy model, whose names have been matched with a TDL grammar's.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use tercet_runtime::Name;
use tercet_runtime::raw::layout::{LocalTree, Tag};

/// The features that can apply, each once.
#[derive(Debug, Default)]
pub(crate) struct Maxent {
    /// The tags of the rules and the types that features name. All others rank as one.
    pub rules: FxHashMap<Name, Tag>,
    pub types: FxHashMap<Name, Tag>,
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
