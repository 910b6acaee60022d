//! Attribute-value trees, after Diaconescu: compact sets of combinations of attribute values.
//!
//! ```
//! use tercet::avt::Tree;
//!
//! let article: Tree = "[gender: fem [case: gen, dat], masc [case: nom]]".parse()?;
//! let noun: Tree = "[gender: masc][case: nom, dat, acc]".parse()?;
//! assert_eq!(article.count_combinations()?, 3u8.into());
//! assert_eq!(article.unify(&noun)?.to_string(), "[case: nom][gender: masc]");
//! # Ok::<(), tercet::avt::Error>(())
//! ```
//!
//! A *combination* takes one value of each attribute in a list, and goes on into the list under
//! that value. It is a set of pairs: one that gives an attribute two values does not count, and one
//! that lacks an attribute differs from all that have it. A *path* follows one attribute of each
//! list instead. Only [`Tree::combinations`] and [`Tree::paths`] enumerate them.

mod check;
mod error;
mod extract;
mod list;
mod normalize;
mod paths;
mod print;
mod space;
mod strict;
#[cfg(test)]
mod tests;
mod xml;

use std::str::FromStr;

#[doc(no_inline)]
pub use num_bigint::BigUint;

pub use check::{Rule, Violation};
pub use error::Error;
pub use list::Pairs;

use crate::modularize::factor::{Operation, Product};
use crate::read::avt::store::{Id, List, MAX_DEPTH, Store};
use crate::read::avt::{self as read, Labels};
use crate::source::text::tidy;
use extract::{Nesting, extract};
use paths::Keep;
use space::{BUDGET, Space};

/// An attribute-value tree.
///
/// It parses from Diaconescu's syntax or from XML, and prints in the former. `==` compares trees as
/// written, with their labels substituted; [`Tree::is_equivalent`] compares their meanings.
///
/// A tree that an operation builds from combinations is well formed whenever some well-formed tree
/// has those combinations. Otherwise it repeats a value or an attribute, and is exact all the same.
///
/// ```
/// use tercet::avt::Tree;
///
/// let direct: Tree = "[case: nom, acc][number: sg, pl]".parse()?;
/// let plural: Tree = "[case: nom, acc, dat][number: pl]".parse()?;
/// assert_eq!(direct.intersection(&plural)?.count_combinations()?, 2u8.into());
/// assert_eq!(direct.union(&plural)?.count_combinations()?, 5u8.into());
/// assert!(direct.to_xml().parse::<Tree>()?.is_equivalent(&direct)?);
/// # Ok::<(), tercet::avt::Error>(())
/// ```
#[derive(Clone, PartialEq, Eq)]
pub struct Tree {
    /// Just the attributes in `top` and below, in the order in which they end.
    store: Store,
    /// `None` for `false`, the tree without combinations.
    top: Option<List>,
}

impl Tree {
    fn new(from: &Store, top: Option<&[Id]>) -> Result<Self, Error> {
        if from.depth(top.unwrap_or_default()) > MAX_DEPTH {
            return Err(Error::TooDeep);
        }
        let mut store = Store::default();
        let top = top.map(|list| store.import(from, list));
        Ok(Self { store, top })
    }

    fn list(&self) -> &[Id] {
        self.top.as_deref().unwrap_or_default()
    }

    /// The tree as an XML document, which [`str::parse`] reads back.
    pub fn to_xml(&self) -> String {
        xml::Document(self).to_string()
    }

    /// The paths, in the order in which they are written.
    pub fn paths(&self) -> impl Iterator<Item = Pairs> {
        list::paths(self)
    }

    /// How many items [`Tree::paths`] has.
    pub fn count_paths(&self) -> BigUint {
        self.store.paths(self.list(), &mut Vec::new())
    }

    /// The exclusive combinations, each once and with its attributes in alphabetical order.
    pub fn combinations(&self) -> Result<impl Iterator<Item = Pairs>, Error> {
        let (space, [set]) = Space::of([self], BUDGET)?;
        Ok(list::combinations(space, set))
    }

    /// How many items [`Tree::combinations`] has.
    pub fn count_combinations(&self) -> Result<BigUint, Error> {
        let (space, [set]) = Space::of([self], BUDGET)?;
        Ok(space.algebra.count(set))
    }

    /// Whether the tree keeps all four [`Rule`]s.
    pub fn is_well_formed(&self) -> bool {
        check::is_well_formed(self)
    }

    /// The ways in which the tree is not well formed, in the order of the rules.
    pub fn violations(&self) -> Result<Vec<Violation>, Error> {
        check::violations(self)
    }

    /// The tree itself if it is well formed, and otherwise one rebuilt from its combinations.
    pub fn repair(&self) -> Result<Self, Error> {
        if self.is_well_formed() {
            return Ok(self.clone());
        }
        self.rebuild(Nesting::AsWritten, BUDGET)
    }

    /// The fully factored tree that nests attributes alphabetically, except that an attribute
    /// stays below those that it needs in order to occur. Equivalent trees give equal results.
    pub fn order(&self) -> Result<Self, Error> {
        self.rebuild(Nesting::Alphabetical, BUDGET)
    }

    /// The tree repaired, sorted and factored. A well-formed tree never gains paths by it.
    pub fn normalize(&self) -> Result<Self, Error> {
        normalize::normalize(self)
    }

    /// Whether the trees have the same combinations, and index the same attributes in them.
    pub fn is_equivalent(&self, other: &Self) -> Result<bool, Error> {
        let (space, [a, b]) = Space::of([self, other], BUDGET)?;
        let (ours, theirs) = (self.store.indexed_names(), other.store.indexed_names());
        let agrees = |name| ours.contains(name) == theirs.contains(name);
        Ok(a == b && space.names_in(a).all(agrees))
    }

    /// Every consistent merger of a combination of one tree with a combination of the other, or
    /// [`Error::Clash`] if there is none.
    pub fn unify(&self, other: &Self) -> Result<Self, Error> {
        let (mut space, [a, b]) = Space::of([self, other], BUDGET)?;
        match space.algebra.apply(Operation::Join, a, b)? {
            Product::EMPTY => Err(Error::Clash(
                "each combination of one contradicts each combination of the other".into(),
            )),
            set => extract(space, set, Nesting::AsWritten),
        }
    }

    /// Like [`Tree::unify`], but a clash also unless the attributes that both trees have stand at
    /// the same level and are indexed alike, and one's values include the other's.
    pub fn unify_strictly(&self, other: &Self) -> Result<Self, Error> {
        strict::check(self, other)?;
        self.unify(other)
    }

    /// The combinations that both trees have.
    pub fn intersection(&self, other: &Self) -> Result<Self, Error> {
        self.combine(Operation::Intersection, other)
    }

    /// The combinations of this tree that `other` lacks.
    pub fn difference(&self, other: &Self) -> Result<Self, Error> {
        self.combine(Operation::Difference, other)
    }

    /// The combinations of either tree, or [`Error::NoCommonAttribute`] if no tree has just those.
    pub fn union(&self, other: &Self) -> Result<Self, Error> {
        self.combine(Operation::Union, other)
    }

    /// The paths that both trees have.
    pub fn path_intersection(&self, other: &Self) -> Result<Self, Error> {
        paths::combine(self, other, Keep::Both)
    }

    /// The paths of this tree that `other` lacks.
    pub fn path_difference(&self, other: &Self) -> Result<Self, Error> {
        paths::combine(self, other, Keep::OnlyFirst)
    }

    /// The paths of either tree, except those that another continues.
    pub fn path_union(&self, other: &Self) -> Result<Self, Error> {
        paths::combine(self, other, Keep::Either)
    }

    fn combine(&self, operation: Operation, other: &Self) -> Result<Self, Error> {
        let (mut space, [a, b]) = Space::of([self, other], BUDGET)?;
        if operation == Operation::Difference {
            space.indexed = self.store.indexed_names();
        }
        let set = space.algebra.apply(operation, a, b)?;
        extract(space, set, Nesting::AsWritten)
    }

    fn rebuild(&self, nesting: Nesting, budget: usize) -> Result<Self, Error> {
        let (space, [set]) = Space::of([self], budget)?;
        extract(space, set, nesting)
    }
}

impl FromStr for Tree {
    type Err = Error;

    /// Reads XML if `text` starts with `<`, and Diaconescu's syntax otherwise.
    fn from_str(text: &str) -> Result<Self, Error> {
        let text = tidy(text.into());
        let mut labels = Labels::default();
        let top = if text.trim_start().starts_with('<') {
            xml::read(&text, &mut labels.store)
        } else {
            read::whole(&text, &mut labels)
        };
        let top = top.map_err(|(at, message)| Error::syntax(&text, at, message))?;
        Self::new(&labels.store, top.as_deref())
    }
}
