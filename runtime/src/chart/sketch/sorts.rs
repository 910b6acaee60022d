//! The sorts of sketches: their features, constraints and meets, each worked out when it is
//! first needed.
//!
//! A sort is a type. Where TDL leaves a node with features that its type lacks, as in a root, the
//! sort has those too.

use rustc_hash::FxHashMap;

use super::cell::{Cell, LANES, RANGE, Sort, short};
use super::lanes::Row;
use super::{RECENT, place_of};
use crate::ids::{Id, IdVec, id, narrow, wide};
use crate::signature::{AttributeId, Signature, Type};
use crate::unify::Constraints;

id! {
    /// A list of features.
    struct ClassId;
    /// A constraint, but for the sort at its top.
    struct BodyId;
}

/// What the hot loops need to know of a sort.
#[derive(Clone, Copy, Default, bytemuck::Zeroable)]
pub(super) struct Layout {
    /// The first row of its slots' defaults.
    first_row: u32,
    pub slots: u16,
    /// Whether nothing can narrow it, so that sharing it says nothing.
    pub is_final: bool,
}

impl Layout {
    /// The place of its first row among the defaults.
    #[inline(always)]
    pub fn first_row(self) -> usize {
        wide(self.first_row)
    }

    /// The number of each row's first slot, with the row's place among the defaults.
    #[inline(always)]
    pub fn rows(self) -> impl Iterator<Item = (usize, usize)> {
        let rows = usize::from(self.slots).div_ceil(LANES);
        (0..rows).map(move |row| (row * LANES, wide(self.first_row) + row))
    }
}

/// The meet of two sorts, and how a node of either becomes one of the meet.
#[derive(Clone, Copy, Default)]
pub(super) struct Meet {
    pub sort: Sort,
    /// For each of the two, whether a node of it fulfils the meet's constraint already.
    pub fulfils: [bool; 2],
    /// For each, whether its features have the same slots in the meet.
    pub is_aligned: [bool; 2],
}

struct Definition {
    ty: Type,
    strays: Box<[AttributeId]>,
    class: ClassId,
    constraint: Option<(Box<[Cell]>, BodyId)>,
}

/// The most features that a node keeps.
const MOST_SLOTS: usize = 256;

/// A feature of signs that stands in for their type. No type introduces it, so it comes first.
pub(super) const KIND: AttributeId = AttributeId::RESERVED;

pub(crate) struct Sorts<'a> {
    pub signature: &'a Signature<'a>,
    constraints: &'a dyn Constraints,
    /// The attributes that sketches keep, in the order of slots: those of general types first.
    kept: Vec<AttributeId>,
    definitions: Vec<Definition>,
    /// The sorts without stray features, and those with some.
    plain: FxHashMap<Type, Sort>,
    numbers: FxHashMap<(Type, Box<[AttributeId]>), Sort>,
    layouts: Box<[Layout; RANGE]>,
    classes: IdVec<ClassId, (Box<[AttributeId]>, u32)>,
    class_numbers: FxHashMap<Box<[AttributeId]>, ClassId>,
    defaults: Vec<Row>,
    bodies: FxHashMap<(ClassId, Box<[Cell]>), BodyId>,
    meets: FxHashMap<u32, Option<Meet>>,
    /// Some of `meets`, by a hash of their key.
    recent: Box<[(u32, Option<Meet>); RECENT]>,
}

impl<'a> Sorts<'a> {
    /// The sorts of sketches that leave out what lean terms do.
    pub fn new(signature: &'a Signature<'a>, constraints: &'a dyn Constraints) -> Self {
        let kept = signature.attributes.ids().filter(|&it| !signature.lean().omits(it));
        let mut kept = Vec::from_iter(kept.chain([KIND]));
        kept.sort_by_key(|&it| signature.attributes.get(it).map(|record| record.introducer));
        let mut sorts = Self {
            signature,
            constraints,
            kept,
            definitions: Vec::new(),
            plain: Default::default(),
            numbers: Default::default(),
            layouts: bytemuck::zeroed_box(),
            classes: IdVec::new(),
            class_numbers: Default::default(),
            defaults: Vec::new(),
            bodies: Default::default(),
            meets: Default::default(),
            recent: vec![(0, None); RECENT].try_into().ok().expect("it has that length"),
        };
        sorts.of(Type::TOP);
        sorts
    }

    /// Whether so many numbers are taken that one more sentence might use up the rest.
    pub fn are_crowded(&self) -> bool {
        self.definitions.len() > RANGE / 2
    }

    /// The term of the constraint of `ty`, or no words.
    pub(super) fn constraint_term(&self, ty: Type) -> &'a [u64] {
        if ty.is_declared() { self.constraints.of(ty).unwrap_or(&[]) } else { &[] }
    }

    fn introducer(&self, attribute: AttributeId) -> Option<Type> {
        self.signature.attributes.get(attribute).map(|record| record.introducer)
    }

    /// The sort of `ty`. Once the numbers have run out, a new one is the top.
    pub fn of(&mut self, ty: Type) -> Sort {
        self.plain.get(&ty).copied().unwrap_or_else(|| {
            let sort = self.with_features(ty, std::iter::empty());
            self.plain.insert(ty, sort);
            sort
        })
    }

    /// As [`Self::of`], for a node that has `features`, whether its type does or not.
    pub fn with_features(&mut self, ty: Type, features: impl Iterator<Item = AttributeId>) -> Sort {
        let signature = self.signature;
        let is_own = |attribute| {
            signature
                .attributes
                .get(attribute)
                .is_some_and(|it| signature.subsumes(it.introducer, ty))
        };
        let mut strays =
            Vec::from_iter(features.filter(|&it| !is_own(it) && self.kept.contains(&it)));
        strays.sort_unstable();
        strays.dedup();
        let key = (ty, strays.into_boxed_slice());
        if let Some(&sort) = self.numbers.get(&key) {
            return sort;
        } else if self.definitions.len() == RANGE {
            return Sort::TOP;
        }
        let (sort, strays) = (Sort(short(self.definitions.len())), key.1.clone());
        let features = self.kept.iter().copied().filter(|&it| is_own(it) || strays.contains(&it));
        let features = Vec::from_iter(features.take(MOST_SLOTS));
        let (class, is_new) = self.class(&features);
        self.numbers.insert(key, sort);
        self.definitions.push(Definition { ty, strays, class, constraint: None });
        let (first_row, slots) = (self.classes[class].1, short(features.len()));
        let is_final = features.is_empty() && signature.is_maximal(ty);
        self.layouts[sort.index()] = Layout { first_row, slots, is_final };
        for (slot, &attribute) in features.iter().enumerate().filter(|_| is_new) {
            let default = signature.attributes.get(attribute).map_or(Type::TOP, |it| it.default);
            self.defaults[wide(first_row) + slot / LANES][slot % LANES] =
                Cell::leaf(self.of(default));
        }
        sort
    }

    /// The class with `features`, and whether it is new and lacks its defaults.
    fn class(&mut self, features: &[AttributeId]) -> (ClassId, bool) {
        if let Some(&class) = self.class_numbers.get(features) {
            return (class, false);
        }
        let class = self.classes.push((features.into(), narrow(self.defaults.len())));
        self.defaults.resize(self.defaults.len() + features.len().div_ceil(LANES), Row::default());
        self.class_numbers.insert(features.into(), class);
        (class, true)
    }

    pub(super) fn ty(&self, sort: Sort) -> Type {
        self.definitions[sort.index()].ty
    }

    #[inline(always)]
    pub(super) fn layout(&self, sort: Sort) -> Layout {
        self.layouts[sort.index() % RANGE]
    }

    #[inline(always)]
    pub(super) fn defaults(&self, row: usize) -> Row {
        self.defaults[row]
    }

    /// What each slot of a node of `sort` holds at the least.
    pub(super) fn default_slots(&self, sort: Sort) -> &[Cell] {
        let Layout { first_row, slots, .. } = self.layout(sort);
        &self.defaults[wide(first_row)..].as_flattened()[..slots.into()]
    }

    /// The attribute of each slot of a node of `sort`.
    #[inline]
    pub(super) fn features(&self, sort: Sort) -> &[AttributeId] {
        &self.classes[self.definitions[sort.index()].class].0
    }

    #[inline]
    pub(super) fn slot(&self, sort: Sort, attribute: AttributeId) -> Option<usize> {
        self.features(sort).iter().position(|&feature| feature == attribute)
    }

    /// What `sort` becomes by gaining `attribute`, if it can, with the slot of that.
    pub(super) fn with_feature(
        &mut self,
        sort: Sort,
        attribute: AttributeId,
    ) -> Option<(Sort, usize)> {
        let introducer = self.of(self.introducer(attribute)?);
        let sort = self.meet(sort, introducer)?.sort;
        Some((sort, self.slot(sort, attribute)?))
    }

    /// The constraint of `sort`: a sketch whose one root is a node, if the sort has features.
    #[inline]
    pub(super) fn constraint(&mut self, sort: Sort) -> &[Cell] {
        &self.constraint_and_body(sort).0
    }

    #[inline]
    fn constraint_and_body(&mut self, sort: Sort) -> &(Box<[Cell]>, BodyId) {
        if self.definitions[sort.index()].constraint.is_none() {
            self.define(sort);
        }
        self.definitions[sort.index()].constraint.as_ref().expect("it was just defined")
    }

    #[cold]
    fn define(&mut self, sort: Sort) {
        let constraint = self.import_constraint(sort);
        let body = constraint.get(2..).unwrap_or_default().into();
        let next = BodyId(narrow(self.bodies.len()));
        let definition = &mut self.definitions[sort.index()];
        let body = *self.bodies.entry((definition.class, body)).or_insert(next);
        definition.constraint = Some((constraint, body));
    }

    #[inline(always)]
    pub(super) fn meet(&mut self, a: Sort, b: Sort) -> Option<Meet> {
        // The one bit keeps every key apart from those of the unused entries.
        let key = u32::from(a.0) << 16 | u32::from(b.0) | 1 << 31;
        let place = place_of(key);
        if self.recent[place].0 != key {
            self.recent[place] = (key, self.look_up_meet(key, a, b));
        }
        self.recent[place].1
    }

    #[cold]
    fn look_up_meet(&mut self, key: u32, a: Sort, b: Sort) -> Option<Meet> {
        if let Some(&meet) = self.meets.get(&key) {
            return meet;
        }
        let meet = self.signature.meet(self.ty(a), self.ty(b)).map(|ty| {
            let strays = [a, b].map(|sort| &*self.definitions[sort.index()].strays).concat();
            let sort = match self.with_features(ty, strays.into_iter()) {
                // The numbers have run out, and either sort says less than the meet.
                Sort::TOP => a,
                sort => sort,
            };
            let is_aligned = [a, b].map(|it| self.features(sort).starts_with(self.features(it)));
            let body = self.constraint_and_body(sort).1;
            let fulfils = [a, b].map(|it| self.constraint_and_body(it).1 == body);
            Meet { sort, fulfils, is_aligned }
        });
        self.meets.insert(key, meet);
        meet
    }

    #[inline(always)]
    pub(super) fn subsumes(&mut self, general: Sort, special: Sort) -> bool {
        self.meet(general, special).is_some_and(|meet| meet.sort == special)
    }
}
