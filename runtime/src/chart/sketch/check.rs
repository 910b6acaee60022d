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

/// A path with its slot: in a sketch, or counted from a header.
#[derive(Clone, Copy, Default)]
struct Visit(PathId, At);

/// A [`Test::Shared`] for one sort and side.
#[derive(Clone, Copy)]
struct Pair {
    bit: u16,
    must_share: bool,
    slots: [u16; 2],
}

/// What one cell at one path adds to a vector, and what is left to do if it is a header.
#[derive(Clone, Copy, Default)]
struct Step {
    /// The path, the side and the cell. No key is 0.
    key: u32,
    bits: u32,
    first_visit: u32,
    first_pair: u32,
    visits: u16,
    pairs: u16,
}

/// How many visits are queued in one move. Those past the last are overwritten later.
const BATCH: usize = 8;

pub(crate) struct QuickCheck {
    pub tutor: Tutor,
    paths: Vec<Path>,
    tests: usize,
    /// The bits that a wanted and a given sign set for being below a witness.
    below: (CheckVector, CheckVector),

    steps: FxHashMap<u32, Step>,
    recent: Box<[Step; RECENT]>,
    bits: Vec<CheckVector>,
    visits: Vec<Visit>,
    pairs: Vec<Pair>,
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
            bits: vec![CheckVector::default()],
            visits: vec![Visit::default(); BATCH],
            pairs: Vec::new(),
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
        self.walk(sorts, sketch, Visit(PathId(0), At::new(root)), side)
    }

    fn walk(
        &mut self,
        sorts: &mut Sorts,
        sketch: &[Cell],
        start: Visit,
        side: Side,
    ) -> CheckVector {
        let (mut vector, mut queue) = (CheckVector::default(), std::mem::take(&mut self.queue));
        queue.resize(self.paths.len() + BATCH, Visit::default());
        queue[0] = start;
        let (mut next, mut end) = (0, 1);
        while next < end {
            let Visit(path, slot) = queue[next];
            let (at, cell) = value(sketch, slot);
            next += 1;
            let key = (u32::from(path.0) + 1) << 17
                | u32::from(side == Side::Given) << 16
                | u32::from(cell.0);
            if self.recent[place_of(key)].key != key {
                self.recent[place_of(key)] = self.look_up_step(sorts, key, (path, cell), side);
            }
            let step = self.recent[place_of(key)];
            vector |= self.bits[wide(step.bits)];
            // A leaf has no visits, but a batch is copied all the same so that nothing branches.
            let (mut done, count) = (0, usize::from(step.visits));
            loop {
                let visits = &self.visits[wide(step.first_visit) + done..][..BATCH];
                for (queued, visit) in queue[end + done..][..BATCH].iter_mut().zip(visits) {
                    *queued = Visit(visit.0, at.plus(visit.1.index()));
                }
                done += BATCH;
                if done >= count {
                    break;
                }
            }
            end += count;
            for pair in &self.pairs[wide(step.first_pair)..][..step.pairs.into()] {
                let [a, b] = pair.slots.map(|slot| value(sketch, at.slot(slot.into())));
                let holds = match pair.must_share {
                    true => a.0 == b.0 || a.1 == b.1 && sorts.layout(a.1.sort()).is_final,
                    false => sorts.meet(a.1.sort(), b.1.sort()).is_none(),
                };
                vector.set_if(pair.bit.into(), holds);
            }
        }
        self.queue = queue;
        vector
    }

    #[cold]
    fn look_up_step(
        &mut self,
        sorts: &mut Sorts,
        key: u32,
        at: (PathId, Cell),
        side: Side,
    ) -> Step {
        if let Some(&step) = self.steps.get(&key) {
            return step;
        }
        let ((path, cell), mut step) = (at, Step { key, ..Step::default() });
        let vector = if cell.is_leaf() && sorts.layout(cell.sort()).slots > 0 {
            let constraint = sorts.constraint(cell.sort()).to_vec();
            self.walk(sorts, &constraint, Visit(path, At(0)), side)
        } else {
            let mut vector = self.plan_visits(sorts, &mut step, (path, cell.sort()), side);
            vector |= self.plan_tests(sorts, &mut step, (path, cell.sort()), side);
            vector
        };
        if vector != CheckVector::default() {
            step.bits = narrow(self.bits.len());
            self.bits.push(vector);
        }
        self.steps.insert(key, step);
        step
    }

    /// Gives `step` the visits to the slots of `sort`. Returns the bits of the paths that it lacks.
    fn plan_visits(
        &mut self,
        sorts: &mut Sorts,
        step: &mut Step,
        (path, sort): (PathId, Sort),
        side: Side,
    ) -> CheckVector {
        let (mut visits, mut implied) = (Vec::new(), CheckVector::default());
        for (attribute, next) in self.paths[usize::from(path.0)].continuations.clone() {
            if let Some(slot) = sorts.slot(sort, attribute) {
                visits.push(Visit(next, At(0).slot(slot)));
            } else if let Some((sort, slot)) = sorts.with_feature(sort, attribute) {
                let constraint = sorts.constraint(sort).to_vec();
                implied |= self.walk(sorts, &constraint, Visit(next, At(1).slot(slot)), side);
            } else {
                implied |= self.bits_under(next);
            }
        }
        self.visits.truncate(self.visits.len() - BATCH);
        (step.first_visit, step.visits) = (narrow(self.visits.len()), short(visits.len()));
        self.visits.extend(visits.into_iter().chain([Visit::default(); BATCH]));
        implied & if side == Side::Wanted { self.below.0 } else { self.below.1 }
    }

    /// Gives `step` the tests that depend on a node's slots. Returns the bits of the others.
    fn plan_tests(
        &mut self,
        sorts: &Sorts,
        step: &mut Step,
        (path, sort): (PathId, Sort),
        side: Side,
    ) -> CheckVector {
        let (mut vector, ty, first) = (CheckVector::default(), sorts.ty(sort), self.pairs.len());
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
                        let slots = [a, b].map(short);
                        self.pairs.push(Pair {
                            bit: short(bit),
                            must_share: sharer == side,
                            slots,
                        });
                    }
                }
            }
        }
        (step.first_pair, step.pairs) = (narrow(first), short(self.pairs.len() - first));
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
            self.bits.truncate(1);
            self.visits.truncate(BATCH);
            self.pairs.clear();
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
