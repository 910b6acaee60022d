//! Finds out why two values do not unify.
//!
//! The unifier keeps no paths, and a disjunction may fail at none in particular. So the
//! features are unified again one by one, and the search goes on into the first that fails.

use std::fmt;

use rustc_hash::FxHashSet;

use super::describe::spelt;
use super::{Failure, Freeze, Heap, Outcome};
use crate::bits::ones;
use crate::ids::wide;
use crate::signature::{Attribute, Type};
use crate::term::cell::{Cell, Meaning, Ref, Slot};
use crate::value::{Atom, Value};

/// The longest path that is searched.
const MAX_PATH: usize = 64;

/// Two values that cannot both hold.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Clash {
    /// The features that lead to them. An item of a list is its number, from 1.
    pub path: Vec<String>,
    /// The value on one side: in a parse, what the rule wants.
    pub left: Value,
    /// The value on the other side: in a parse, what the constituent has.
    pub right: Value,
    /// The features whose values narrowed these two, if they do not clash on their own.
    pub given: Vec<String>,
}

impl fmt::Display for Clash {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.path.is_empty() {
            write!(f, "at {}, ", self.path.join("."))?;
        }
        write!(f, "{} clashes with {}", self.left, self.right)?;
        if !self.given.is_empty() {
            write!(f, ", given {}", self.given.join(" and "))?;
        }
        Ok(())
    }
}

/// The values that two nodes have for one feature.
#[derive(Clone, Copy)]
enum Pair {
    Nodes(Ref, Ref),
    Blocks(Slot, Slot),
}

impl Heap<'_> {
    /// Why `a` and `b` do not unify under the constraints in force, or `None` if they do.
    ///
    /// Afterwards the heap must be reset.
    pub fn clash(&mut self, mut a: Ref, mut b: Ref) -> Option<Clash> {
        if !self.fails(&[Pair::Nodes(a, b)]) {
            return None;
        }
        let (mut path, mut given) = (Vec::new(), Vec::new());
        while path.len() < MAX_PATH {
            let (mut names, mut pairs): (Vec<String>, Vec<Pair>) =
                self.common_features(a, b).into_iter().unzip();
            let alone = (0..pairs.len()).find(|&at| self.fails(&pairs[at..=at]));
            // Of features that only fail together, the one without which the rest hold is at fault.
            let mut is_decisive =
                |&at: &usize| !self.fails(&[&pairs[..at], &pairs[at + 1..]].concat());
            if alone.is_none()
                && let Some(at) = (0..pairs.len()).rev().find(&mut is_decisive)
            {
                names[at..].rotate_left(1);
                pairs[at..].rotate_left(1);
            }
            let Some(at) = alone.or_else(|| (0..pairs.len()).find(|&at| self.fails(&pairs[..=at])))
            else {
                break;
            };
            if alone.is_none() {
                // Only the features that the failure needs are named.
                let mut needed = Vec::from_iter(0..=at);
                for earlier in 0..at {
                    let rest =
                        Vec::from_iter(needed.iter().copied().filter(|&other| other != earlier));
                    if self.fails(&Vec::from_iter(rest.iter().map(|&other| pairs[other]))) {
                        needed = rest;
                    }
                }
                for earlier in needed.into_iter().filter(|&earlier| earlier != at) {
                    self.equate(pairs[earlier]).ok()?;
                    given.push(
                        path.iter().chain([&names[earlier]]).cloned().collect::<Vec<_>>().join("."),
                    );
                }
            }
            path.push(names[at].clone());
            match pairs[at] {
                Pair::Nodes(left, right) => (a, b) = (left, right),
                Pair::Blocks(..) => {
                    let [left, right] = [a, b].map(|node| self.outline(node, Some(&names[at])));
                    return Some(Clash { path, left, right, given });
                }
            }
        }
        let [left, right] = [a, b].map(|node| self.outline(node, None));
        Some(Clash { path, left, right, given })
    }

    /// Takes from `offered` the values that clash with those of `wanted` at the same path.
    ///
    /// The result is how much that is: 2 for each simple value and more for each structure, or `None`
    /// as soon as it is above `most`. Sharing and disjunction may still keep the two apart.
    pub(crate) fn forgive(&mut self, wanted: Ref, offered: Ref, most: usize) -> Option<usize> {
        // In a sign, a structure that clashes is mostly a valence, and the rule is the wrong one.
        let structure_cost = if self.signature.well_formed { 6 } else { 3 };
        let (mut cost, mut stack, mut seen) = (0, vec![(wanted, offered)], FxHashSet::default());
        while let Some((a, b)) = stack.pop().filter(|_| cost <= most) {
            let ((a, ours), (b, theirs)) = (self.resolve(a), self.resolve(b));
            if ours.is_unbound() || theirs.is_unbound() || !seen.insert((a, b)) {
                continue;
            }
            let is_set = |(node, cell): (Ref, Cell)| {
                let last = self.arcs(node, cell).next_back();
                last.is_some_and(|arc| !self.cell(arc).label().has_value())
            };
            let has_set = is_set((a, ours)) || is_set((b, theirs));
            let clashes = match has_set {
                true => self.scoped(|heap| heap.unify(a, b)).is_err(),
                false => self.meet(ours.ty(), theirs.ty()).is_none(),
            };
            if clashes {
                let is_simple = |cell: Cell| {
                    cell.is_leaf() && self.constraint(cell.ty()).is_ok_and(<[u64]>::is_empty)
                };
                cost += if has_set || is_simple(ours) && is_simple(theirs) {
                    2
                } else {
                    structure_cost
                };
                let anything = self.leaf(Type::TOP);
                self.forward(b, anything);
                continue;
            }
            if ours.is_node() && theirs.is_node() && ours.shape() == theirs.shape() {
                for (at, word) in (1..).zip(self.signature.vector(ours.shape())) {
                    let both = self.cell(a + at).0 & self.cell(b + at).0;
                    let emptied = !both.wrapping_add(word.fill) & word.guards;
                    cost += 2 * wide(emptied.count_ones());
                    // A block lies between its guard and the guard below.
                    let mut opened = self.cell(b + at).0;
                    for guard in ones(emptied).map(|bit| 1u64 << bit) {
                        let start = 64 - (word.guards & (guard - 1)).leading_zeros();
                        opened |= word.open & (guard - 1) >> start << start;
                    }
                    self.set(b + at, opened);
                }
            }
            for arc in self.arcs(a, ours) {
                stack.extend(self.arc(b, self.cell(arc).label()).map(|other| (arc, other)));
            }
        }
        (cost <= most).then_some(cost)
    }

    /// Runs `work`, and then puts the graph and all constraints back.
    fn experiment<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let saved = self.pending.clone();
        let result = self.scoped(work);
        self.pending = saved;
        result
    }

    fn equate(&mut self, pair: Pair) -> Outcome {
        match pair {
            Pair::Nodes(a, b) => self.unify(a, b)?,
            Pair::Blocks(a, b) => self.link(&[a, b]),
        }
        Ok(())
    }

    fn fails(&mut self, pairs: &[Pair]) -> bool {
        let outcome = self.experiment(|heap| {
            pairs.iter().try_for_each(|&pair| heap.equate(pair))?;
            let nodes = pairs
                .iter()
                .filter_map(|&pair| if let Pair::Nodes(a, _) = pair { Some(a) } else { None });
            heap.freeze(&Vec::from_iter(nodes), Freeze::COMPLETE)
        });
        outcome == Err(Failure::Clash)
    }

    /// The features of two nodes whose types meet.
    fn common_features(&mut self, a: Ref, b: Ref) -> Vec<(String, Pair)> {
        let types = [a, b].map(|node| self.resolve(node).1.ty());
        if types.iter().any(|ty| ty.is_special()) || self.meet(types[0], types[1]).is_none() {
            return Vec::new();
        }
        for (node, ty) in [a, b].into_iter().zip(types) {
            if self.resolve(node).1.is_leaf()
                && let Ok(Some(constraint)) = self.instantiate(ty)
            {
                let _ = self.unify(node, constraint);
            }
        }
        let ((a, ours), (b, theirs)) = (self.resolve(a), self.resolve(b));
        let name = |attribute| self.signature.attribute_names.get(attribute).to_owned();
        let mut features = Vec::new();
        if ours.is_node() && theirs.is_node() && ours.shape() == theirs.shape() {
            let blocks = self.signature.shapes[ours.shape()].attribute_ids().filter_map(|at| {
                Some((name(at), Pair::Blocks(self.slot(a, at)?, self.slot(b, at)?)))
            });
            features.extend(blocks);
        }
        for arc in self.arcs(a, ours) {
            let label = self.cell(arc).label();
            let Some(other) = self.arc(b, label) else {
                continue;
            };
            let pair = Pair::Nodes(arc, other);
            match label.meaning() {
                Meaning::Attribute(attribute) => features.push((name(attribute), pair)),
                // Lists of different lengths clash as wholes.
                Meaning::Item(0) if self.resolve(arc).1.ty() != self.resolve(other).1.ty() => {
                    return Vec::new();
                }
                Meaning::Item(number @ 1..) => features.push((number.to_string(), pair)),
                _ => {}
            }
        }
        features
    }

    /// The value of `node`, or of its `feature`. A typed structure is shown by its type alone.
    fn outline(&mut self, node: Ref, feature: Option<&str>) -> Value {
        let ty = self.resolve(node).1.ty();
        if feature.is_none() && ty.is_declared() && ty != Type::TOP {
            return Value::Type(self.signature.types.get(ty).into());
        }
        let described = self.experiment(|heap| {
            heap.freeze(&[node], Freeze::WHOLE)?;
            heap.pending.clear();
            heap.describe_frozen(1)
        });
        let whole = described.map_or(Value::Any, |mut values| values.swap_remove(0));
        let arc = self.cell(node);
        let attribute =
            self.signature.attributes.get(arc.label().as_attribute()).filter(|_| !arc.is_node());
        let whole =
            spelt(&whole, attribute.is_some_and(|attribute| attribute.is(Attribute::BOOLEAN)));
        let implied = |feature| {
            if feature == Value::SLASH { Value::Atom(Atom::Bool(false)) } else { Value::Any }
        };
        alone(feature.map_or_else(
            || whole.clone(),
            |feature| whole.get(feature).cloned().unwrap_or_else(|| implied(feature)),
        ))
    }
}

/// `value` without the variables and groups that tie it to other features.
fn alone(value: Value) -> Value {
    let mut alternatives = match value {
        Value::And(mut parts) if matches!(parts[..], [Value::Variable(_), _]) => {
            return alone(parts.remove(1));
        }
        Value::Or(_, alternatives) => {
            Vec::from_iter(alternatives.into_iter().flat_map(|alternative| match alternative {
                Value::Or(None, inner) => inner,
                other => vec![other],
            }))
        }
        other => return other,
    };
    alternatives.sort();
    alternatives.dedup();
    if alternatives.len() == 1 { alternatives.remove(0) } else { Value::Or(None, alternatives) }
}
