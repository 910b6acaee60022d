//! Normalizes descriptions: orders them, drops contradictions, and factors out what alternatives
//! share.
//!
//! The normal form is Griffith's alternative-case form. A description is a set of *facts*, each
//! about one path, and some *groups*, each a list of cases of which one must hold. A case is
//! again a set of facts. Groups are independent of one another, so their cost adds up.

mod cases;
mod flatten;
mod guards;
pub(crate) mod inventory;

use rayon::prelude::*;
use smallvec::SmallVec;
use tercet_runtime::raw::cell::Type;
use tercet_runtime::{Atom, Term, Value};

use crate::model::walk::each_value;
use crate::model::{Grammar, ValueSets};
use crate::normalize::inventory::Inventory;
use crate::source::Position;
use crate::source::diagnostic::{self, Fault};
use crate::types::Types;

pub(crate) use cases::simplify;

/// What normalizing needs to know of the whole grammar.
#[derive(Clone, Copy)]
pub(crate) struct Context<'g> {
    pub types: &'g Types,
    pub value_sets: &'g ValueSets,
    /// Whether some category has a slash. Then a structure without one must not have any.
    pub has_slash: bool,
    /// Whether something is generalized. Then a negation counts even beside a value.
    pub generalizes: bool,
    /// The most facts that the cases of one group may have.
    pub max_expansion: usize,
}

impl<'g> Context<'g> {
    /// The context of `descriptions`, under the declarations of `grammar`.
    pub fn new(
        grammar: &'g Grammar,
        types: &'g Types,
        descriptions: impl IntoIterator<Item = &'g Value>,
        max_expansion: usize,
    ) -> Self {
        let constraints = grammar.types.iter().flat_map(|definition| &definition.constraints);
        let (mut has_slash, mut generalizes) = (false, false);
        for description in descriptions.into_iter().chain(constraints.map(|(value, _)| value)) {
            each_value(description, &mut |value| {
                has_slash |=
                    matches!(value, Value::Structure(_)) && value.get(Value::SLASH).is_some();
                generalizes |= matches!(value, Value::Generalization(_));
            });
        }
        Self { types, value_sets: &grammar.value_sets, has_slash, generalizes, max_expansion }
    }
}

/// One root of a description.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Part<'g> {
    /// A mother or a daughter. Its name is its symbol.
    Category(&'g Value),
    /// A word inside a rule.
    Word,
    /// A value that stands alone.
    Value(&'g Value),
    /// What a type or a schema asks of structures, which is nothing about their slash.
    Constraint(&'g Value),
}

/// An index into [`Normal::paths`]. A path comes after its parent.
pub(crate) type PathId = u32;

/// The last step of a path.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Step<'g> {
    /// One of the description's parts. These are the first paths.
    Root,
    /// A formula or a generalization, which a variable ties to the place where it is written.
    /// Or one of the [`guards`], which nothing is tied to.
    Side,
    Feature(&'g str),
    /// An item of a list. Item 0 is its length.
    Item(u32),
    /// An operand of a formula.
    Operand(u32),
    /// An operand of a generalization.
    Argument(u32),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Path<'g> {
    pub parent: Option<PathId>,
    pub step: Step<'g>,
    /// Whether a value here is written as a truth value.
    pub is_boolean: bool,
}

/// An atom as unification sees it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Key<'g> {
    Int(i64),
    Text(&'g str),
    None,
    Template(&'g Term),
}

impl<'g> From<&'g Atom> for Key<'g> {
    fn from(atom: &'g Atom) -> Self {
        match atom {
            Atom::Text(text) => Self::Text(text),
            Atom::Int(number) => Self::Int(*number),
            Atom::Bool(truth) => Self::Int((*truth).into()),
            _ => Self::None,
        }
    }
}

/// Atoms, sorted.
pub(crate) type Keys<'g> = SmallVec<[Key<'g>; 1]>;

/// Something that holds of the value at a path.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Fact<'g> {
    /// It has this type, or is a structure, a list or a formula.
    Is(Type),
    IsNot(Type),
    OneOf(Keys<'g>),
    NoneOf(Keys<'g>),
    /// It is the value of this variable.
    Variable(u32),
}

impl Fact<'_> {
    /// Whether a block can hold it.
    pub fn is_about_atoms(&self) -> bool {
        matches!(self, Self::OneOf(_) | Self::NoneOf(_))
    }
}

/// Facts that hold together, sorted.
pub(crate) type Case<'g> = Vec<(PathId, Fact<'g>)>;

/// Cases of which one must hold.
pub(crate) type Group<'g> = Vec<Case<'g>>;

/// A description in normal form.
#[derive(Clone, Debug, Default)]
pub(crate) struct Normal<'g> {
    pub paths: Vec<Path<'g>>,
    pub roots: u32,
    pub variables: u32,
    pub facts: Case<'g>,
    /// A group without cases makes the description contradict itself.
    pub groups: Vec<Group<'g>>,
    pub position: Position,
}

impl<'g> Normal<'g> {
    /// The facts that always hold, and then those of every case.
    pub fn all_facts(&self) -> impl Iterator<Item = &(PathId, Fact<'g>)> {
        self.facts.iter().chain(self.groups.iter().flatten().flatten())
    }

    /// `path` and the paths that lead to it, the longest first.
    pub fn ancestry(&self, path: PathId) -> impl Iterator<Item = PathId> {
        std::iter::successors(Some(path), |&path| self.paths[path as usize].parent)
    }

    /// The paths that a choice among the cases of `group` decides. With its length, it decides a
    /// whole list.
    pub fn decided_by(&self, group: &Group) -> impl Iterator<Item = PathId> {
        let paths = group.iter().flatten().map(|&(path, _)| path);
        paths.flat_map(|path| {
            let Path { parent, step, .. } = self.paths[path as usize];
            std::iter::once(path).chain(parent.filter(|_| step == Step::Item(0)))
        })
    }

    /// The features and item numbers of `path`.
    pub fn spell(&self, path: PathId) -> Vec<String> {
        let steps = self.ancestry(path).filter_map(|path| match self.paths[path as usize].step {
            Step::Feature(name) => Some(name.to_owned()),
            Step::Item(number @ 1..) => Some(number.to_string()),
            _ => None,
        });
        Vec::from_iter(steps).into_iter().rev().collect()
    }
}

/// The normal form of each unit.
pub(crate) fn normalize_all<'g>(
    inventory: &Inventory<'g>,
    context: Context<'g>,
) -> Result<Vec<Normal<'g>>, Vec<Fault>> {
    let units = inventory.units.par_iter();
    let normals: Vec<_> =
        units.map(|unit| normalize(&unit.parts, unit.position, context)).collect();
    diagnostic::all(normals)
}

/// The normal form of `parts`, which share their variables and groups.
pub(crate) fn normalize<'g>(
    parts: &[Part<'g>],
    position: Position,
    context: Context<'g>,
) -> Result<Normal<'g>, Fault> {
    let fault = |message| Fault::new(position, message);
    let (mut normal, branches) = flatten::flatten(parts, context).map_err(fault)?;
    normal.position = position;
    cases::gather(&mut normal, branches, context).map_err(fault)?;
    Ok(normal)
}
