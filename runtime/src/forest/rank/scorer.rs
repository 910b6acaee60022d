//! What one node of a derivation adds to its score.

use crate::archive::layout::{
    ArchivedMaxent, Feature, LocalTree, LocalTreeId, Maxent, PathId, Score, Tag, TagPath, Weights,
};
use crate::archive::{Grammar, InvalidSettings};
use crate::chart::graph::RuleId;
use crate::ids::{Id, IdSlice, Maybe, wide};

/// All that ranking needs to know of a leaf.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ScoredLeaf {
    /// The number of its entry, which breaks ties.
    pub entry: Maybe<u32>,
    pub weight: Score,
    pub tag: Tag,
    /// Its words, as the daughter in its local tree, if the model knows them.
    pub word: Maybe<Tag>,
}

/// A grammar's weights or its model. It keeps no state.
///
/// A node adds its [`weight`](Self::weight) and its [`score`](Self::score). The second depends on
/// its ancestors, which a [`PathId`] stands for:
///
/// ```text
/// path    = enter(context, the node's tag)     the root's context is top()
/// score   = score(path, tree(the node and its daughters))
/// context = below(path)                        for each of its daughters
/// ```
#[derive(Clone, Copy)]
pub(crate) struct Scorer<'a> {
    rule_weights: &'a [Score],
    entry_weights: &'a [Score],
    model: Option<&'a ArchivedMaxent>,
    trees: &'a [LocalTree],
    paths: &'a IdSlice<PathId, TagPath>,
    features: &'a [Feature],
}

/// The path of no tags.
const EMPTY: PathId = PathId(0);

/// Only a damaged model has one that is none.
fn is_tag(tag: &Tag) -> bool {
    *tag != Tag::RESERVED
}

impl<'a> Scorer<'a> {
    pub fn new(grammar: &Grammar<'a>) -> Result<Self, InvalidSettings> {
        let (weights, model) = (grammar.section::<Weights>()?, grammar.section::<Maxent>()?);
        Ok(Self {
            rule_weights: weights.map_or(&[], |weights| &weights.rules),
            entry_weights: weights.map_or(&[], |weights| &weights.entries),
            model,
            trees: model.map_or(&[], |model| &model.trees),
            paths: IdSlice::new(model.map_or(&[], |model| &model.paths)),
            features: model.map_or(&[], |model| &model.features),
        })
    }

    #[inline]
    pub fn weight(&self, rule: RuleId) -> Score {
        self.rule_weights.get(rule.index()).copied().unwrap_or_default()
    }

    #[inline]
    pub fn tag(&self, rule: RuleId) -> Tag {
        let tag = self.model.and_then(|model| model.rule_tags.get(rule.index()));
        tag.copied().filter(is_tag).unwrap_or(Tag::OTHER_RULE)
    }

    /// The leaf for `entry` over `words`, which are the forms of its tokens joined by spaces.
    pub fn leaf(&self, entry: Option<u32>, words: impl FnOnce() -> String) -> ScoredLeaf {
        let weight = entry.and_then(|entry| self.entry_weights.get(wide(entry)));
        let (tag, word) = self.model.map_or((Tag::OTHER_RULE, None), |model| {
            let tag = entry.and_then(|entry| model.entry_tags.get(wide(entry)));
            let word = model.words.view().find(&words());
            (tag.copied().filter(is_tag).unwrap_or(Tag::OTHER_TYPE), word)
        });
        let weight = weight.copied().unwrap_or_default();
        ScoredLeaf { entry: entry.into(), weight, tag, word: word.into() }
    }

    /// The context of a root.
    pub fn top(&self) -> PathId {
        self.below(self.enter(EMPTY, Tag::TOP))
    }

    /// The path of a node that has `tag` in `context`.
    pub fn enter(&self, context: PathId, tag: Tag) -> PathId {
        let extended = self.endings(context).find_map(|path| {
            let (first, longer) = self.longer(path)?;
            let at = longer.binary_search_by_key(&tag, |longer| longer.tag).ok()?;
            Some(PathId::new(first.index() + at))
        });
        extended.unwrap_or(EMPTY)
    }

    /// The context of the daughters of a node at `path`: as much of it as can still matter.
    pub fn below(&self, path: PathId) -> PathId {
        let goes_on = |&path: &PathId| self.longer(path).is_some_and(|(_, all)| !all.is_empty());
        self.endings(path).find(goes_on).unwrap_or(EMPTY)
    }

    /// The number of `tree`, unless no feature has it.
    pub fn tree(&self, tree: &LocalTree) -> Option<LocalTreeId> {
        self.trees.binary_search(tree).ok().map(LocalTreeId::new)
    }

    /// The sum of the features of `tree` at `path`.
    pub fn score(&self, path: PathId, tree: LocalTreeId) -> Score {
        let weights = self.endings(path).filter_map(|path| {
            let [this, next] = self.with_next(path)?;
            let features = self.features.get(wide(this.first_feature)..wide(next.first_feature))?;
            let at = features.binary_search_by_key(&tree, |feature| feature.tree).ok()?;
            Some(Score::new(features[at].weight.into()))
        });
        weights.fold(Score::ZERO, |sum, weight| sum + weight)
    }

    /// `path` and the paths that it ends in, the longest first. Even a damaged model has few.
    fn endings(&self, path: PathId) -> impl Iterator<Item = PathId> {
        const MOST: usize = 8;
        let shorter = |&path: &PathId| {
            self.paths.get(path).filter(|_| path != EMPTY).map(|record| record.shorter)
        };
        std::iter::successors(Some(path), shorter).take(MOST)
    }

    fn with_next(&self, path: PathId) -> Option<&'a [TagPath; 2]> {
        <[TagPath]>::get(self.paths, path.index()..)?.first_chunk()
    }

    /// The paths that extend `path` by one tag, with the number of the first.
    fn longer(&self, path: PathId) -> Option<(PathId, &'a [TagPath])> {
        let [this, next] = self.with_next(path)?;
        let longer =
            <[TagPath]>::get(self.paths, this.first_longer.index()..next.first_longer.index());
        Some((this.first_longer, longer?))
    }
}
