//! Descriptions of feature values: what every reader produces and every tree shows.

mod access;
mod cases;
pub(crate) mod display;
pub(crate) mod json;
mod logic;
mod readings;
pub(crate) mod rejoin;
pub(crate) mod stencil;

use std::sync::Arc;

pub use logic::Term;
pub use readings::FlatReading;

/// The name of a feature, variable, type or group of disjunctions.
pub type Name = Arc<str>;

/// A value without parts.
///
/// Equality here is by spelling. Unification also takes `Bool(true)` for `Int(1)` and
/// `Bool(false)` for `Int(0)`, as NLTK does.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Atom {
    /// `sg` or `'sg'`.
    Text(Name),
    /// `3`.
    Int(i64),
    /// `+F`, `-F`, `True` or `False`.
    Bool(bool),
    /// `None`.
    None,
}

/// How the items of a [`Value::Sequence`] combine.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum SequenceKind {
    /// `(a, b)`.
    Tuple,
    /// `{a, b}`.
    Set,
    /// `(?a + ?b)`: a tuple once its variables are bound.
    Concatenation,
    /// `{?a + ?b}`: a set once its variables are bound.
    Union,
}

/// A description of a feature's value. It prints in the grammar notation.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Value {
    /// `?`: anything.
    Any,
    /// An atom.
    Atom(Atom),
    /// A declared type.
    Type(Name),
    /// `?x`, named without the question mark. A reentrancy tag is a variable whose name is a
    /// number: `(1)[…]` is the conjunction of that variable and the structure.
    Variable(Name),
    /// `[F=a, G=b]`, each feature once. The name of `NP[…]` is its feature [`Value::NAME`], and
    /// the `B` of `A/B` its feature [`Value::SLASH`].
    Structure(Vec<(Name, Value)>),
    /// `[a, b]`: unifies item by item with a list of the same length.
    List(Vec<Value>),
    /// `<\x.dog(x)>`.
    Logic(Term),
    /// A tuple or a set, which is compared as a whole.
    Sequence(SequenceKind, Vec<Value>),
    /// `(a|b)`, or with a group `$d(a|b)`: those of one group choose the same position.
    Or(Option<Name>, Vec<Value>),
    /// `~a`.
    Not(Box<Value>),
    /// `a & b`: all at once.
    And(Vec<Value>),
    /// `^(?a, ?b)`: what the operands have in common once the production is complete.
    Generalization(Vec<Value>),
}

impl Value {
    /// The feature that holds the name or type of a structure.
    pub const NAME: &str = "*type*";
    /// The feature that holds the `B` of `A/B`.
    pub const SLASH: &str = "*slash*";

    /// The atom that is spelt `text`.
    pub fn text(text: &str) -> Self {
        Self::Atom(Atom::Text(text.into()))
    }

    /// The value of `feature`, if this is a structure that has it.
    pub fn get(&self, feature: &str) -> Option<&Value> {
        match self {
            Self::Structure(features) => {
                let found = features.iter().find(|(name, _)| &**name == feature);
                found.map(|(_, value)| value)
            }
            Self::And(parts) => parts.iter().find_map(|part| part.get(feature)),
            _ => None,
        }
    }

    /// The values directly inside it.
    pub(crate) fn parts(&self) -> impl Iterator<Item = &Value> {
        let (features, items): (&[_], &[_]) = match self {
            Self::Structure(features) => (features, &[]),
            Self::List(items)
            | Self::Sequence(_, items)
            | Self::Or(_, items)
            | Self::And(items)
            | Self::Generalization(items) => (&[], items),
            Self::Not(operand) => (&[], std::slice::from_ref(&**operand)),
            _ => (&[], &[]),
        };
        features.iter().map(|(_, value)| value).chain(items)
    }

    /// As [`Self::parts`], to change them.
    pub(crate) fn parts_mut(&mut self) -> impl Iterator<Item = &mut Value> {
        let (features, items): (&mut [_], &mut [_]) = match self {
            Self::Structure(features) => (features, &mut []),
            Self::List(items)
            | Self::Sequence(_, items)
            | Self::Or(_, items)
            | Self::And(items)
            | Self::Generalization(items) => (&mut [], items),
            Self::Not(operand) => (&mut [], std::slice::from_mut(&mut **operand)),
            _ => (&mut [], &mut []),
        };
        features.iter_mut().map(|(_, value)| value).chain(items)
    }

    /// The tag that it defines, and what the tag stands for.
    pub(crate) fn definition(&self) -> Option<(&str, &[Value])> {
        let Self::And(parts) = self else { return None };
        match &parts[..] {
            [Self::Variable(tag), Self::Structure(_) | Self::List(_), ..] => {
                Some((tag, &parts[1..]))
            }
            _ => None,
        }
    }
}
