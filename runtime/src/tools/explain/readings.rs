//! Says what a category can be at a few paths, with its dependent disjunctions multiplied out.
//!
//! `[GND=$d(fem|?), NUM=$d(sg|pl), CASE=(nom|acc)]` has two readings at `GND` and `NUM`: `fem` with
//! `sg`, and anything with `pl`.

use std::collections::{BTreeMap, BTreeSet};

use crate::ids::wide;
use crate::signature::{Attribute, Restrictor};
use crate::term::{self, cell::Ref};
use crate::unify::{Freeze, Heap};
use crate::{Atom, Value};

/// The most cases of the disjunctions, and the most combinations of single values in them.
const MOST_CASES: usize = 4_096;
const MOST_COMBINATIONS: usize = 20_000;

/// The features that lead to a value. An item of a list is its number, from 1.
pub(super) type Path = Vec<String>;

/// The values that a reading allows at one path, as they are printed.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Values {
    OneOf(BTreeSet<String>),
    AllBut(BTreeSet<String>),
}

impl Values {
    const ANY: Self = Self::AllBut(BTreeSet::new());

    pub fn only(name: String) -> Self {
        Self::OneOf([name].into())
    }

    pub fn of(value: &Value) -> Self {
        match value {
            Value::Any | Value::Variable(_) => Self::ANY,
            Value::Or(_, parts) => {
                parts.iter().map(Self::of).fold(Self::ANY.negated(), |all, it| all.union(&it))
            }
            Value::And(parts) if !parts.iter().all(|part| matches!(part, Value::Type(_))) => {
                parts.iter().map(Self::of).fold(Self::ANY, |all, it| all.meet(&it))
            }
            Value::Not(operand) => Self::of(operand).negated(),
            Value::Logic(term) => Self::only(format!("<{term}>")),
            other => Self::only(other.to_string()),
        }
    }

    pub fn names(&self) -> &BTreeSet<String> {
        let (Self::OneOf(names) | Self::AllBut(names)) = self;
        names
    }

    pub fn is_any(&self) -> bool {
        *self == Self::ANY
    }

    fn is_empty(&self) -> bool {
        matches!(self, Self::OneOf(names) if names.is_empty())
    }

    fn negated(&self) -> Self {
        match self.clone() {
            Self::OneOf(names) => Self::AllBut(names),
            Self::AllBut(names) => Self::OneOf(names),
        }
    }

    fn meet(&self, other: &Self) -> Self {
        match (self, other) {
            (Self::OneOf(a), Self::OneOf(b)) => Self::OneOf(a & b),
            (Self::AllBut(a), Self::AllBut(b)) => Self::AllBut(a | b),
            (Self::OneOf(a), Self::AllBut(b)) | (Self::AllBut(b), Self::OneOf(a)) => {
                Self::OneOf(a - b)
            }
        }
    }

    fn union(&self, other: &Self) -> Self {
        self.negated().meet(&other.negated()).negated()
    }
}

/// Alternatives, each with the values of the same paths. They are sorted, and no two overlap.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Readings(Vec<Vec<Values>>);

impl Readings {
    /// One reading of one path.
    pub fn single(values: Values) -> Self {
        Self(vec![vec![values]])
    }

    /// What root `root` of any of the stored `terms` can be at `paths`. `None` if that is too much.
    pub fn of(
        heap: &mut Heap,
        terms: impl IntoIterator<Item = Ref>,
        root: u32,
        paths: &[Path],
    ) -> Option<Self> {
        let signature = heap.signature();
        let others = signature.attributes.ids().filter(|&attribute| {
            let name = signature.attribute_names.get(attribute);
            name != Value::NAME && paths.iter().flatten().all(|step| step != name)
        });
        // The solver then projects the dependences onto the features that are left.
        let restrictor = Restrictor::new(signature, others);
        let mut cases = Vec::new();
        for start in terms {
            let frozen = heap.scoped(|heap| {
                heap.open(start);
                heap.freeze(&[term::root(start, root)], Freeze::WHOLE.without(&restrictor))
            });
            let whole = frozen.and_then(|()| heap.describe_frozen(1)).ok()?.pop()?;
            for reading in whole.readings() {
                let at = |path: &Path| match (reading.get(&path.join(".")), &path[..]) {
                    (Some(value), _) => Values::of(value),
                    (None, [.., last]) if last == Value::SLASH => Values::only("False".into()),
                    (None, _) => Values::ANY,
                };
                cases.push(paths.iter().map(at).collect());
                (cases.len() <= MOST_CASES).then_some(())?;
            }
        }
        let closed = Vec::from_iter(paths.iter().map(|path| closed_set(heap, path.last()?)));
        Self::shortest(&cases, &closed).filter(|readings| !readings.0.is_empty())
    }

    /// The same combinations of values as `cases` have, in as few words as joining them feature by
    /// feature gives. A path may have a `closed` set of values.
    fn shortest(cases: &[Vec<Values>], closed: &[Option<BTreeSet<String>>]) -> Option<Self> {
        let singles = Vec::from_iter(closed.iter().enumerate().map(|(column, closed)| {
            let named = cases.iter().flat_map(|case| case[column].names());
            let named = closed.clone().unwrap_or_else(|| named.cloned().collect());
            let others = closed.is_none().then(|| Values::AllBut(named.clone()));
            Vec::from_iter(named.into_iter().map(Values::only).chain(others))
        }));
        let mut combinations = BTreeSet::new();
        for case in cases {
            let mut rows = vec![Vec::new()];
            for (values, singles) in case.iter().zip(&singles) {
                let allowed = singles.iter().filter(|single| !single.meet(values).is_empty());
                let longer = allowed.flat_map(|single| {
                    rows.iter().map(move |row| [row, std::slice::from_ref(single)].concat())
                });
                rows = longer.take(MOST_COMBINATIONS + 1).collect();
                (combinations.len() + rows.len() <= MOST_COMBINATIONS).then_some(())?;
            }
            combinations.extend(rows);
        }
        let width = closed.len();
        let ways = (0..width).map(|first| {
            let columns = (first..width).chain(0..first);
            columns.fold(combinations.clone(), |rows, at| joined(rows, at, closed[at].as_ref()))
        });
        let length = |rows: &BTreeSet<Vec<Values>>| {
            (rows.len(), rows.iter().flatten().map(|values| values.names().len()).sum::<usize>())
        };
        Some(Self(ways.min_by_key(length)?.into_iter().collect()))
    }

    pub fn rows(&self) -> &[Vec<Values>] {
        &self.0
    }

    /// Whether a reading of one fits a reading of the other.
    pub fn overlap(&self, other: &Self) -> bool {
        let fits = |a: &[Values], b: &[Values]| a.iter().zip(b).all(|(a, b)| !a.meet(b).is_empty());
        self.0.iter().any(|a| other.0.iter().any(|b| fits(a, b)))
    }
}

/// `rows`, of which those that differ only in `column` have become one.
fn joined(
    rows: BTreeSet<Vec<Values>>,
    column: usize,
    closed: Option<&BTreeSet<String>>,
) -> BTreeSet<Vec<Values>> {
    let mut unions = BTreeMap::<_, Values>::new();
    for mut row in rows {
        let values = row.remove(column);
        unions.entry(row).and_modify(|all| *all = all.union(&values)).or_insert(values);
    }
    let rows = unions.into_iter().map(|(mut row, values)| {
        let is_all = closed.is_some_and(|all| all.len() > 1 && all == values.names());
        row.insert(column, if is_all { Values::ANY } else { values });
        row
    });
    rows.collect()
}

/// All values of the feature `name`, if it has `%values` or nothing but truth values.
fn closed_set(heap: &Heap, name: &str) -> Option<BTreeSet<String>> {
    let (signature, mut all) = (heap.signature(), BTreeSet::new());
    for shape in signature.shapes.ids() {
        let Some(attribute) = signature.attribute_of(shape, name) else { continue };
        let (offset, _) = signature.block(attribute)?;
        let open = signature.vector(shape)[wide(offset / 64)].open >> (offset % 64);
        let is_boolean = signature.attributes[attribute].is(Attribute::BOOLEAN);
        let atoms = (1..).zip(signature.domain(attribute)).filter(|(at, _)| open >> at & 1 == 1);
        let values = Vec::from_iter(atoms.map(|(_, &atom)| heap.atom_value(atom, is_boolean)));
        let truths = [false, true].map(|truth| Value::Atom(Atom::Bool(truth)));
        match open & 1 {
            0 => all.extend(values.iter().map(Value::to_string)),
            _ if !values.is_empty() && values.iter().all(|value| truths.contains(value)) => {
                all.extend(truths.iter().map(Value::to_string));
            }
            _ => return None,
        }
    }
    (!all.is_empty()).then_some(all)
}
