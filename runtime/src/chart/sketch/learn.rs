//! Chooses the tests of the quick check, from a sample of the failures that it let through.
//!
//! A test earns a bit when it would have caught two of them. The fewer bits are left, the sparser
//! the sample, so the last ones go to failures that are common. No corpus or training is needed.

use std::borrow::Cow;
use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::cell::{At, Cell, Sort, value};
use super::check::{Side, Test};
use super::sorts::Sorts;
use crate::bits::CheckVector;
use crate::signature::{AttributeId, Type};

/// The longest path that is tested.
const LONGEST: usize = 28;
/// The most slots that the study of one failure looks at.
const MOST_VISITS: usize = 1_000;
/// About the most tests that it considers.
const MOST_FOUND: usize = 12;
/// How much a failed unification and a failed subsumption count towards the next study.
const CLASH: usize = 8;
const DIFFERENCE: usize = 3;
/// The sides in the order in which sketches are passed here.
const SIDES: [Side; 2] = [Side::Wanted, Side::Given];

type Candidate = (Vec<AttributeId>, Test);
/// A slot of a sketch.
type Place<'s> = (&'s [Cell], At);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Merit {
    Caught(usize),
    Chosen,
}

#[derive(Default)]
pub(crate) struct Tutor {
    /// The tests that have earned a bit, in the order of their bits.
    pub(super) chosen: Vec<Candidate>,
    merits: FxHashMap<Candidate, Merit>,
    /// The types above each sort, the most general first.
    ancestors: FxHashMap<Sort, Vec<Type>>,
    /// How much failure to pass over before the next study.
    rest: usize,
    /// How many studies have found no test. Each makes the sample sparser.
    fruitless: usize,

    path: Vec<AttributeId>,
    visits: usize,
    found: Vec<Candidate>,
}

/// The node that a slot stands for, in its sketch or in the constraint of its leaf.
struct Unfolded<'s> {
    sketch: Cow<'s, [Cell]>,
    header: At,
    sort: Sort,
}

impl<'s> Unfolded<'s> {
    fn new(sorts: &mut Sorts, (sketch, slot): Place<'s>) -> Self {
        match value(sketch, slot) {
            (_, cell) if cell.is_leaf() => Self::constraint(sorts, cell.sort()),
            (header, cell) => Self { sketch: sketch.into(), header, sort: cell.sort() },
        }
    }

    fn constraint(sorts: &mut Sorts, sort: Sort) -> Self {
        Self { sketch: sorts.constraint(sort).to_vec().into(), header: At(1), sort }
    }

    fn slot(&self, sorts: &Sorts, attribute: AttributeId) -> Option<Place<'_>> {
        Some((&self.sketch, self.header.slot(sorts.slot(self.sort, attribute)?)))
    }
}

impl Tutor {
    /// A tutor that never chooses a test.
    pub fn idle() -> Self {
        Self { rest: usize::MAX, ..Self::default() }
    }

    /// Notes that root `root` of `wanted` did not unify with `given`.
    #[inline]
    pub fn study_clash(
        &mut self,
        sorts: &mut Sorts,
        (wanted, root): (&[Cell], usize),
        given: &[Cell],
    ) {
        if self.is_due(CLASH) {
            self.find_clashes(sorts, [(wanted, At::new(root)), (given, At(0))], None);
            self.reward();
        }
    }

    /// Notes that `general` did not subsume `special`.
    #[inline]
    pub fn study_difference(&mut self, sorts: &mut Sorts, general: &[Cell], special: &[Cell]) {
        if self.is_due(DIFFERENCE) {
            self.find_differences(sorts, [(general, At(0)), (special, At(0))]);
            self.reward();
        }
    }

    #[inline]
    fn is_due(&mut self, weight: usize) -> bool {
        let rest = self.rest.checked_sub(weight);
        self.rest = rest.unwrap_or_else(|| (self.chosen.len().pow(3) >> 19) + self.fruitless / 4);
        rest.is_none() && self.chosen.len() < CheckVector::BITS
    }

    fn reward(&mut self) {
        self.visits = 0;
        self.fruitless += usize::from(self.found.is_empty());
        if self.found.iter().any(|test| self.merits.get(test) == Some(&Merit::Chosen)) {
            // The next revision will catch this failure.
            return self.found.clear();
        }
        let merits = self.found.drain(..).filter_map(|test| {
            let Merit::Caught(count) = self.merits.entry(test.clone()).or_insert(Merit::Caught(0))
            else {
                return None;
            };
            *count += 1;
            Some((*count, test))
        });
        if let Some((2.., best)) =
            merits.max_by_key(|(count, test)| (*count, Reverse(test.0.len())))
        {
            self.merits.insert(best.clone(), Merit::Chosen);
            self.chosen.push(best);
        }
    }

    /// The most general sort above `sort` whose type `serves`.
    fn witness(&mut self, sorts: &mut Sorts, sort: Sort, serves: impl Fn(Type) -> bool) -> Sort {
        let (signature, ty) = (sorts.signature, sorts.ty(sort));
        let above = self.ancestors.entry(sort).or_insert_with(|| signature.ancestors(ty).collect());
        above.iter().find(|&&ty| serves(ty)).map_or(sort, |&ty| sorts.of(ty))
    }

    fn may_go_on(&mut self) -> bool {
        self.visits += 1;
        self.path.len() < LONGEST && self.visits < MOST_VISITS && self.found.len() < MOST_FOUND
    }

    /// Finds the tests that tell two slots apart. The side `implied` only implies the path so far.
    fn find_clashes(&mut self, sorts: &mut Sorts, slots: [Place; 2], implied: Option<usize>) {
        let cells = slots.map(|(sketch, slot)| value(sketch, slot).1);
        let may_be_below = |side: &usize| implied.is_none_or(|implied| implied == *side);
        let Some(meet) = sorts.meet(cells[0].sort(), cells[1].sort()) else {
            for side in (0..2).filter(may_be_below) {
                let (signature, other) = (sorts.signature, sorts.ty(cells[1 - side].sort()));
                let witness = self
                    .witness(sorts, cells[side].sort(), |ty| signature.meet(ty, other).is_none());
                self.found.push((self.path.clone(), Test::Below(SIDES[side], witness)));
            }
            return;
        };
        if cells.iter().all(|cell| cell.is_leaf()) || !self.may_go_on() {
            return;
        }
        let (nodes, mut common) = (slots.map(|slot| Unfolded::new(sorts, slot)), Vec::new());
        for attribute in sorts.features(meet.sort).to_vec() {
            self.path.push(attribute);
            match nodes.each_ref().map(|node| node.slot(sorts, attribute)) {
                [Some(wanted), Some(given)] => {
                    common.push((
                        attribute,
                        [wanted, given].map(|(sketch, slot)| value(sketch, slot)),
                    ));
                    self.find_clashes(sorts, [wanted, given], implied);
                }
                present @ ([Some(real), None] | [None, Some(real)]) => {
                    let side = usize::from(present[1].is_none());
                    if may_be_below(&side)
                        && !meet.fulfils[1 - side]
                        && let Some((sort, slot)) = sorts.with_feature(nodes[side].sort, attribute)
                    {
                        let (node, mut slots) = (Unfolded::constraint(sorts, sort), [real; 2]);
                        slots[side] = (&node.sketch, node.header.slot(slot));
                        self.find_clashes(sorts, slots, Some(side));
                    }
                }
                [None, None] => {}
            }
            self.path.pop();
        }
        if implied.is_none() {
            self.find_sharing(sorts, &common);
        }
    }

    /// Finds the features that share their value on one side and clash on the other.
    fn find_sharing(&mut self, sorts: &mut Sorts, values: &[(AttributeId, [(At, Cell); 2])]) {
        for (at, &(second, later)) in values.iter().enumerate() {
            for &(first, earlier) in &values[..at] {
                for (side, other) in [(0, 1), (1, 0)] {
                    if earlier[side].0 == later[side].0
                        && sorts.meet(earlier[other].1.sort(), later[other].1.sort()).is_none()
                    {
                        self.found
                            .push((self.path.clone(), Test::Shared(SIDES[side], [first, second])));
                    }
                }
            }
        }
    }

    /// Finds the tests that show the first slot to say something that the second does not.
    fn find_differences(&mut self, sorts: &mut Sorts, slots: [Place; 2]) {
        let [general, special] = slots.map(|(sketch, slot)| value(sketch, slot).1);
        if !sorts.subsumes(general.sort(), special.sort()) {
            let (signature, other) = (sorts.signature, sorts.ty(special.sort()));
            let witness = self.witness(sorts, general.sort(), |ty| !signature.subsumes(ty, other));
            return self.found.push((self.path.clone(), Test::Known(witness)));
        } else if general.is_leaf() || !self.may_go_on() {
            return;
        }
        let nodes = slots.map(|slot| Unfolded::new(sorts, slot));
        for attribute in sorts.features(general.sort()).to_vec() {
            if let [Some(general), Some(special)] =
                nodes.each_ref().map(|it| it.slot(sorts, attribute))
            {
                self.path.push(attribute);
                self.find_differences(sorts, [general, special]);
                self.path.pop();
            }
        }
    }
}
