//! The quick check: a vector for each category, and one for each daughter that is wanted.
//!
//! A *test* concerns the value at a path, and has one bit. Take the path `HEAD` and the witness
//! `noun`. A daughter sets the bit if it wants a `noun` or something below that, and a category
//! sets it if its head cannot be a `noun`. If both have the bit they cannot unify, so one AND tries
//! 512 tests. A category also has every bit of one that subsumes it.
//!
//! The side that is below the witness need not have the path, only imply it. A list of optional
//! items says nothing of `FIRST.OPT`, but if the other side has a `FIRST`, that must be `OPT +`.
//!
//! The [`Tutor`] chooses the tests while sentences are parsed. They are only ever added, so an old
//! vector has zeros for the new ones and stays true. No test changes what the chart finds.

use std::hash::Hash;

use rustc_hash::FxHashMap;

use super::cell::{At, Cell, Sort, short, value};
use super::learn::Tutor;
use super::sorts::Sorts;
use super::{RECENT, place_of};
use crate::bits::CheckVector;
use crate::ids::{narrow, wide};
use crate::signature::AttributeId;

/// What a vector is made for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Side {
    Wanted,
    Given,
}

/// What a bit says of the value at its path.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Test {
    /// On this side the value is below the witness. On the other it cannot meet it.
    Below(Side, Sort),
    /// On this side two features share their value. On the other their values cannot meet.
    Shared(Side, [AttributeId; 2]),
    /// A category's value is below the witness. That serves the search for subsumption alone.
    Known(Sort),
}

/// A path that has tests, or that leads to one that has. The empty path is the first.
#[derive(Clone, Copy, Default)]
struct PathId(u16);

#[derive(Default)]
struct Path {
    tests: Vec<(usize, Test)>,
    continuations: Vec<(AttributeId, PathId)>,
}

/// A path in the high half, and in the low half its slot: in a sketch, or counted from a header.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
struct Visit(u32);

impl Visit {
    fn new(path: PathId, slot: At) -> Self {
        Self(u32::from(path.0) << 16 | u32::from(slot.0))
    }

    #[inline(always)]
    fn parts(self) -> (PathId, At) {
        (PathId(short(wide(self.0 >> 16))), At(short(wide(self.0 & 0xffff))))
    }

    /// The same for the node at `header`.
    #[inline(always)]
    fn at(self, header: At) -> Self {
        Self(self.0 + u32::from(header.0))
    }
}

/// A [`Test::Shared`] for one sort and side.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Pair {
    bit: u16,
    must_share: bool,
    slots: [u16; 2],
}

/// How many visits are queued in one move. Those past the last are overwritten later.
const BATCH: usize = 8;

/// What is left to do at a header. Leaves have the empty plan, so that nothing branches on them.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Plan {
    batch: [Visit; BATCH],
    count: u32,
    /// The visits after the batch, and the tests that depend on the node's slots.
    rest: Option<Box<(Vec<Visit>, Vec<Pair>)>>,
}

/// What one cell at one path adds to a vector, and its plan.
#[derive(Clone, Copy, Default)]
struct Step {
    /// The path, the side and the cell. No key is 0.
    key: u32,
    bits: u16,
    plan: u16,
}

/// Distinct values by number, so that the hot ones are few. Number 0 is the default.
struct Numbered<T> {
    values: Vec<T>,
    numbers: FxHashMap<T, u16>,
}

impl<T: Clone + Default + Eq + Hash> Numbered<T> {
    fn new() -> Self {
        Self { values: vec![T::default()], numbers: FxHashMap::from_iter([(T::default(), 0)]) }
    }

    /// Once the numbers have run out it gives 0, and a vector merely lacks some bits.
    fn number(&mut self, value: T) -> u16 {
        *self.numbers.entry(value).or_insert_with_key(|value| {
            u16::try_from(self.values.len())
                .inspect(|_| self.values.push(value.clone()))
                .unwrap_or(0)
        })
    }
}

pub(crate) struct QuickCheck {
    pub tutor: Tutor,
    paths: Vec<Path>,
    tests: usize,
    /// The bits that a wanted and a given sign set for being below a witness.
    below: (CheckVector, CheckVector),

    steps: FxHashMap<u32, Step>,
    recent: Box<[Step; RECENT]>,
    bits: Numbered<CheckVector>,
    plans: Numbered<Plan>,
    /// The visits of a walk. Each that is done makes way for the number of its bits.
    queue: Vec<Visit>,
}

impl QuickCheck {
    pub fn new(tutor: Tutor) -> Self {
        Self {
            tutor,
            paths: vec![Path::default()],
            tests: 0,
            below: Default::default(),
            steps: Default::default(),
            recent: vec![Step::default(); RECENT].try_into().ok().expect("it has that length"),
            bits: Numbered::new(),
            plans: Numbered::new(),
            queue: Vec::new(),
        }
    }

    /// The number of tests. Only vectors that were made with as many can be compared for inclusion.
    #[inline]
    pub fn revision(&self) -> u16 {
        short(self.tests)
    }

    /// The vector of root `root` of `sketch`.
    pub fn vector(
        &mut self,
        sorts: &mut Sorts,
        sketch: &[Cell],
        root: usize,
        side: Side,
    ) -> CheckVector {
        self.walk(sorts, sketch, Visit::new(PathId(0), At::new(root)), side)
    }

    fn walk(
        &mut self,
        sorts: &mut Sorts,
        sketch: &[Cell],
        start: Visit,
        side: Side,
    ) -> CheckVector {
        let (mut paired, mut buffer) = (CheckVector::default(), std::mem::take(&mut self.queue));
        buffer.resize(self.paths.len() + BATCH, Visit::default());
        let (queue, side_bit) = (&mut buffer[..], u32::from(side == Side::Given) << 16);
        queue[0] = start;
        let (mut next, mut end, mut with_bits) = (0, 1, 0);
        while next < end {
            let (path, slot) = queue[next].parts();
            let (at, cell) = value(sketch, slot);
            let key = (u32::from(path.0) + 1) << 17 | side_bit | u32::from(cell.0);
            let mut step = self.recent[place_of(key)];
            if step.key != key {
                step = self.look_up_step(sorts, key, (path, cell), side);
            }
            queue[with_bits] = Visit(step.bits.into());
            (next, with_bits) = (next + 1, with_bits + usize::from(step.bits != 0));
            let plan = &self.plans.values[usize::from(step.plan)];
            let mut batch = plan.batch;
            batch.iter_mut().for_each(|visit| *visit = visit.at(at));
            queue[end..][..BATCH].copy_from_slice(&batch);
            end += wide(plan.count);
            if let Some((visits, pairs)) = plan.rest.as_deref() {
                for visit in visits {
                    (queue[end], end) = (visit.at(at), end + 1);
                }
                for pair in pairs {
                    let [a, b] = pair.slots.map(|slot| value(sketch, at.slot(slot.into())));
                    let holds = match pair.must_share {
                        true => a.0 == b.0 || a.1 == b.1 && sorts.layout(a.1.sort()).is_final,
                        false => sorts.meet(a.1.sort(), b.1.sort()).is_none(),
                    };
                    paired.set_if(pair.bit.into(), holds);
                }
            }
        }
        let mut vector = paired;
        queue[..with_bits].iter().for_each(|bits| vector |= self.bits.values[wide(bits.0)]);
        self.queue = buffer;
        vector
    }

    #[cold]
    fn look_up_step(
        &mut self,
        sorts: &mut Sorts,
        key: u32,
        (path, cell): (PathId, Cell),
        side: Side,
    ) -> Step {
        let step = self.steps.get(&key).copied().unwrap_or_else(|| {
            let (mut visits, mut pairs, at) = (Vec::new(), Vec::new(), (path, cell.sort()));
            let vector = if cell.is_leaf() && sorts.layout(cell.sort()).slots > 0 {
                let constraint = sorts.constraint(cell.sort()).to_vec();
                self.walk(sorts, &constraint, Visit::new(path, At(0)), side)
            } else {
                let mut vector = self.plan_visits(sorts, &mut visits, at, side);
                vector |= self.plan_tests(sorts, &mut pairs, at, side);
                vector
            };
            let (mut batch, count) = ([Visit::default(); BATCH], visits.len().min(BATCH));
            batch[..count].copy_from_slice(visits.drain(..count).as_slice());
            let rest = (!visits.is_empty() || !pairs.is_empty()).then(|| Box::new((visits, pairs)));
            let plan = self.plans.number(Plan { batch, count: narrow(count), rest });
            let step = Step { key, bits: self.bits.number(vector), plan };
            self.steps.insert(key, step);
            step
        });
        self.recent[place_of(key)] = step;
        step
    }

    /// Lists the `visits` to the slots of `sort`. Returns the bits of the paths that it lacks.
    fn plan_visits(
        &mut self,
        sorts: &mut Sorts,
        visits: &mut Vec<Visit>,
        (path, sort): (PathId, Sort),
        side: Side,
    ) -> CheckVector {
        let mut implied = CheckVector::default();
        for (attribute, next) in self.paths[usize::from(path.0)].continuations.clone() {
            if let Some(slot) = sorts.slot(sort, attribute) {
                visits.push(Visit::new(next, At(0).slot(slot)));
            } else if let Some((sort, slot)) = sorts.with_feature(sort, attribute) {
                let constraint = sorts.constraint(sort).to_vec();
                implied |= self.walk(sorts, &constraint, Visit::new(next, At(1).slot(slot)), side);
            } else {
                implied |= self.bits_under(next);
            }
        }
        implied & if side == Side::Wanted { self.below.0 } else { self.below.1 }
    }

    /// Lists the tests that depend on a node's slots in `pairs`. Returns the bits of the others.
    fn plan_tests(
        &self,
        sorts: &Sorts,
        pairs: &mut Vec<Pair>,
        (path, sort): (PathId, Sort),
        side: Side,
    ) -> CheckVector {
        let (mut vector, ty) = (CheckVector::default(), sorts.ty(sort));
        let meet = |witness| sorts.signature.meet(ty, sorts.ty(witness));
        for &(bit, test) in &self.paths[usize::from(path.0)].tests {
            match test {
                Test::Below(below, witness) => {
                    vector.set_if(bit, meet(witness) == (below == side).then_some(ty));
                }
                Test::Known(witness) => {
                    vector.set_if(bit, side == Side::Given && meet(witness) == Some(ty));
                }
                Test::Shared(sharer, features) => {
                    if let [Some(a), Some(b)] = features.map(|feature| sorts.slot(sort, feature)) {
                        pairs.push(Pair {
                            bit: short(bit),
                            must_share: sharer == side,
                            slots: [a, b].map(short),
                        });
                    }
                }
            }
        }
        vector
    }

    /// The bits of the tests at `path` and beyond it.
    fn bits_under(&self, path: PathId) -> CheckVector {
        let (Path { tests, continuations }, mut bits) =
            (&self.paths[usize::from(path.0)], CheckVector::default());
        tests.iter().for_each(|&(bit, _)| bits.set_if(bit, true));
        continuations.iter().for_each(|&(_, next)| bits |= self.bits_under(next));
        bits
    }

    /// Puts the newly chosen tests to use, if they are worth new vectors. Says whether it did.
    #[inline]
    pub fn revise(&mut self) -> bool {
        let (chosen, new) = (self.tutor.chosen.len(), self.tutor.chosen.len() - self.tests);
        let is_worthwhile = new > self.tests / 8 || new > 0 && chosen == CheckVector::BITS;
        if is_worthwhile {
            (self.tests..chosen).for_each(|bit| self.add_test(bit));
            self.tests = chosen;
            self.steps.drain().for_each(|(key, _)| self.recent[place_of(key)] = Step::default());
            (self.bits, self.plans) = (Numbered::new(), Numbered::new());
        }
        is_worthwhile
    }

    fn add_test(&mut self, bit: usize) {
        let ((attributes, test), mut path) = (&self.tutor.chosen[bit], 0);
        for &attribute in attributes {
            let known = self.paths[path].continuations.iter().find(|known| known.0 == attribute);
            path = known.map(|&(_, PathId(next))| next.into()).unwrap_or_else(|| {
                let next = self.paths.len();
                self.paths.push(Path::default());
                self.paths[path].continuations.push((attribute, PathId(short(next))));
                next
            });
        }
        self.below.0.set_if(bit, matches!(test, Test::Below(Side::Wanted, _)));
        self.below.1.set_if(bit, matches!(test, Test::Below(Side::Given, _)));
        self.paths[path].tests.push((bit, *test));
    }
}
