//! Numbers the few paths and local trees of a model that one forest has, so that the inner loops
//! of ranking index small arrays and never search the model twice.

use rustc_hash::FxHashMap;

use super::scorer::Scorer;
use crate::archive::layout::{LocalTree, LocalTreeId, PathId, Score, Tag};
use crate::ids::{Id, IdVec, Maybe, id, narrow, wide};

id! {
    /// What the ancestors of a node are to the model.
    pub(super) struct ContextId;
    /// What a node with its ancestors is to the model.
    pub(super) struct PlaceId;
    /// A mother with the daughters that she has so far.
    pub(super) struct FamilyId;
    /// A tag that some mother has.
    pub(super) struct MotherId;
}

impl FamilyId {
    /// All that can have no feature, whatever daughters follow.
    pub const FEATURELESS: Self = Self(0);
}

#[derive(Clone, Copy)]
pub(super) struct Place {
    pub path: PathId,
    /// The context of the daughters.
    pub below: ContextId,
    /// Its number among the places of its mother.
    column: u32,
}

struct Mother {
    tag: Tag,
    /// The family of no daughters.
    alone: FamilyId,
    by_context: IdVec<ContextId, Maybe<PlaceId>>,
    places: u32,
}

struct Family {
    tree: LocalTree,
    /// The model's number for it, if it has one.
    number: Option<LocalTreeId>,
    /// Its score at each place of its mother, or [`UNSCORED`].
    scores: Vec<Score>,
}

const UNSCORED: Score = Score::MIN;

pub(super) struct Memo<'a> {
    pub scorer: Scorer<'a>,
    pub places: IdVec<PlaceId, Place>,
    contexts: IdVec<ContextId, PathId>,
    mothers: IdVec<MotherId, Mother>,
    families: IdVec<FamilyId, Family>,
    context_ids: FxHashMap<PathId, ContextId>,
    place_ids: FxHashMap<(MotherId, PathId), PlaceId>,
    mother_ids: FxHashMap<Tag, MotherId>,
    family_ids: FxHashMap<(FamilyId, Tag), FamilyId>,
}

impl<'a> Memo<'a> {
    pub fn new(scorer: Scorer<'a>) -> Self {
        let tree = LocalTree { mother: Tag::OTHER_RULE, daughters: [Maybe::NONE; 2] };
        Self {
            scorer,
            places: IdVec::new(),
            contexts: IdVec::new(),
            mothers: IdVec::new(),
            families: IdVec::from(vec![Family { tree, number: None, scores: Vec::new() }]),
            context_ids: FxHashMap::default(),
            place_ids: FxHashMap::default(),
            mother_ids: FxHashMap::default(),
            family_ids: FxHashMap::default(),
        }
    }

    pub fn context(&mut self, path: PathId) -> ContextId {
        *self.context_ids.entry(path).or_insert_with(|| self.contexts.push(path))
    }

    pub fn mother(&mut self, tag: Tag) -> MotherId {
        *self.mother_ids.entry(tag).or_insert_with(|| {
            let tree = LocalTree { mother: tag, daughters: [Maybe::NONE; 2] };
            let alone = match tag {
                Tag::OTHER_RULE | Tag::OTHER_TYPE => FamilyId::FEATURELESS,
                _ => self.families.push(Family { tree, number: None, scores: Vec::new() }),
            };
            self.mothers.push(Mother { tag, alone, by_context: IdVec::new(), places: 0 })
        })
    }

    pub fn tag(&self, mother: MotherId) -> Tag {
        self.mothers[mother].tag
    }

    /// The family of `mother` before her first daughter.
    pub fn alone(&self, mother: MotherId) -> FamilyId {
        self.mothers[mother].alone
    }

    /// `family` with one more daughter.
    #[inline]
    pub fn with_daughter(&mut self, family: FamilyId, daughter: Tag) -> FamilyId {
        if family == FamilyId::FEATURELESS {
            return family;
        }
        *self.family_ids.entry((family, daughter)).or_insert_with(|| {
            let mut tree = self.families[family].tree;
            match tree.daughters.map(Maybe::get) {
                [None, _] => tree.daughters[0] = Maybe::some(daughter),
                [_, None] => tree.daughters[1] = Maybe::some(daughter),
                // ACE looks at two daughters. If a later one is an entry, it looks for their
                // features among those that have an entry.
                [Some(first), Some(second)] => {
                    let is_lost =
                        daughter.is_lexical() && !first.is_lexical() && !second.is_lexical();
                    return if is_lost { FamilyId::FEATURELESS } else { family };
                }
            }
            self.families.push(Family { tree, number: self.scorer.tree(&tree), scores: Vec::new() })
        })
    }

    /// The model's number for `family`, if that is complete.
    #[inline]
    pub fn tree(&self, family: FamilyId) -> Option<LocalTreeId> {
        self.families[family].number
    }

    /// The model's numbers for all families that it has.
    pub fn trees(&self) -> FxHashMap<FamilyId, LocalTreeId> {
        self.families.enumerate().filter_map(|(id, family)| Some((id, family.number?))).collect()
    }

    /// The place of a node that has the tag of `mother` in `context`.
    #[inline]
    pub fn place(&mut self, context: ContextId, mother: MotherId) -> PlaceId {
        let known = self.mothers[mother].by_context.get(context).and_then(|place| place.get());
        known.unwrap_or_else(|| self.find_place(context, mother))
    }

    fn find_place(&mut self, context: ContextId, mother: MotherId) -> PlaceId {
        let path = self.scorer.enter(self.contexts[context], self.mothers[mother].tag);
        let place = self.place_ids.get(&(mother, path)).copied().unwrap_or_else(|| {
            let (below, column) =
                (self.context(self.scorer.below(path)), self.mothers[mother].places);
            self.mothers[mother].places += 1;
            let place = self.places.push(Place { path, below, column });
            self.place_ids.insert((mother, path), place);
            place
        });
        *self.mothers[mother].by_context.reach(context, Maybe::NONE) = Maybe::some(place);
        place
    }

    /// The features of `family` at `place`, which is one of its mother.
    #[inline]
    pub fn score(&mut self, place: &Place, family: FamilyId) -> Score {
        let Family { number: Some(tree), scores, .. } = &mut self.families[family] else {
            return Score::ZERO;
        };
        if scores.len() <= wide(place.column) {
            scores.resize((wide(place.column) + 1).next_power_of_two(), UNSCORED);
        }
        let score = &mut scores[wide(place.column)];
        if *score == UNSCORED {
            *score = self.scorer.score(place.path, *tree);
        }
        *score
    }
}

/// Numbers the distinct ids of one list after another, without hashing or clearing.
pub(super) struct Numbering<I> {
    /// For each id, the list that it was last seen in, and its number there.
    seen: IdVec<I, (u32, u32)>,
    list: u32,
    count: u32,
}

impl<I: Id> Numbering<I> {
    pub fn new() -> Self {
        Self { seen: IdVec::new(), list: 1, count: 0 }
    }

    /// Starts the next list.
    pub fn restart(&mut self) {
        (self.list, self.count) = (self.list + 1, 0);
    }

    /// The number of `id` in this list. If it is new, it is also added to `distinct`.
    #[inline]
    pub fn number(&mut self, id: I, distinct: &mut Vec<I>) -> u32 {
        let seen = self.seen.reach(id, (0, 0));
        if seen.0 != self.list {
            *seen = (self.list, self.count);
            self.count += 1;
            distinct.push(id);
        }
        debug_assert!(self.count <= narrow(distinct.len()));
        seen.1
    }
}
