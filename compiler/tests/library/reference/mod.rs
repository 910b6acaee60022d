//! What a grammar means, worked out in the plainest way: multiply every disjunction out, unify
//! graphs as in the textbook, and list the derivations one by one.
//!
//! It shares nothing with the product but the type of descriptions.

mod expand;
mod graph;
mod parser;

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

pub use parser::Reference;
use tercet_runtime::Value;

/// The reference gives up: there is too much to list.
pub struct TooMany;

#[derive(Clone, Default)]
pub struct Grammar {
    pub closed: BTreeMap<&'static str, Vec<Value>>,
    pub types: Vec<TypeDefinition>,
    /// The first mother is the root, unless this is given.
    pub start: Option<Value>,
    pub productions: Vec<Production>,
}

#[derive(Clone)]
pub struct TypeDefinition {
    pub name: &'static str,
    /// They are defined earlier.
    pub parents: Vec<&'static str>,
    pub constraint: Option<Value>,
}

/// A mother and its daughters. A daughter that is an atom is a word.
pub type Production = Vec<Value>;

impl Grammar {
    /// `name` and the types below it.
    fn descendants(&self, name: &str) -> BTreeSet<String> {
        let mut below = BTreeSet::from([name.to_owned()]);
        for definition in &self.types {
            if definition.parents.iter().any(|&it| below.contains(it)) {
                below.insert(definition.name.into());
            }
        }
        below
    }

    fn has_slash(&self) -> bool {
        let mut categories = self.productions.iter().flatten().chain(&self.start);
        categories.any(|category| category.get(Value::SLASH).is_some())
    }
}

impl fmt::Display for Grammar {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(start) = &self.start {
            writeln!(f, "%start {start}")?;
        }
        for (feature, values) in &self.closed {
            let values = Vec::from_iter(values.iter().map(Value::to_string));
            writeln!(f, "%values {feature} {}", values.join(" "))?;
        }
        for definition in &self.types {
            write!(f, "%type {}", definition.name)?;
            if !definition.parents.is_empty() {
                write!(f, " < {}", definition.parents.join(", "))?;
            }
            match &definition.constraint {
                Some(constraint) => writeln!(f, " {constraint}")?,
                None => writeln!(f)?,
            }
        }
        for production in &self.productions {
            write!(f, "{} ->", production[0])?;
            for daughter in &production[1..] {
                match daughter {
                    Value::Atom(word) => write!(f, " '{word}'")?,
                    category => write!(f, " {category}")?,
                }
            }
            writeln!(f)?;
        }
        Ok(())
    }
}
