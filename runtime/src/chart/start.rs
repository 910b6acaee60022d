//! What a parse must be.

use super::filter::Scope;
use super::items::{ItemId, Items};
use crate::archive::layout::Entry;
use crate::archive::{Detail, Grammar};
use crate::input::category::{self, Given};
use crate::term::cell::Ref;
use crate::unify::{Freeze, Heap, Outcome};
use crate::{Limit, ParseError, Value};

#[derive(Clone, Debug)]
pub(crate) enum Start {
    /// One of the grammar's roots.
    Roots,
    /// A named instance of a TDL grammar.
    Instance(Entry),
    /// A category that the user gave.
    Given(Given),
    /// Any category.
    Any,
}

impl Start {
    pub fn new(grammar: &Grammar, category: Option<&Value>) -> Result<Self, ParseError> {
        let Some(category) = category else {
            return Ok(Self::Roots);
        };
        let name = category::name_of(category).unwrap_or_default();
        let start = if grammar.conventions().names_instances {
            let mut instances =
                grammar.productions.roots.iter().chain(&*grammar.productions.other_roots);
            let is_named = |entry: &&Entry| {
                grammar.name(entry.label, entry.symbol).to_lowercase() == name.to_lowercase()
            };
            instances.find(is_named).copied().map(Self::Instance)
        } else {
            Given::new(grammar, category)?.map(Self::Given)
        };
        start.ok_or_else(|| {
            ParseError::Category(format!("the grammar has no category {name} to start from"))
        })
    }

    pub fn scope(&self) -> Scope {
        if matches!(self, Self::Roots) { Scope::Roots } else { Scope::Sentence }
    }

    /// Whether it may test what no rule does, which lean terms leave out.
    pub fn needs_full_terms(&self, grammar: &Grammar) -> bool {
        matches!(self, Self::Given(given) if given.needs_full_terms(grammar.signature))
    }

    /// The categories that a parse must unify with one of.
    pub fn categories(&self, items: &mut Items) -> Result<Vec<ItemId>, Limit> {
        let roots = &*items.grammar.productions.roots;
        let categories = match self {
            Self::Roots => {
                roots.iter().map(|root| items.load_entry(root, None)).collect::<Result<_, _>>()?
            }
            Self::Instance(entry) => vec![items.load_entry(entry, None)?],
            Self::Given(given) => vec![items.given(given, None)?],
            Self::Any => Vec::new(),
        };
        Ok(categories.into_iter().flatten().collect())
    }

    /// The terms that a reading of a TDL grammar must unify with one of.
    pub fn terms(&self, grammar: &Grammar) -> Vec<Box<[u64]>> {
        let roots = match self {
            Self::Instance(entry) => std::slice::from_ref(entry),
            _ => &grammar.productions.roots,
        };
        let mut heap = grammar.heap();
        let term = |root| {
            let frozen = heap.scoped(|heap| {
                let root = category::load_entry(grammar, heap, root, Detail::Full, None)?;
                heap.freeze(&[root], Freeze::COMPLETE)
            });
            frozen.ok().map(|()| heap.frozen().into())
        };
        roots.iter().filter_map(term).collect()
    }

    /// Builds what the start category imposes on a tree.
    pub fn load(&self, grammar: &Grammar, heap: &mut Heap) -> Outcome<Option<Ref>> {
        match (self, &*grammar.productions.roots) {
            (Self::Roots, [root]) if grammar.conventions().root_constrains => {
                category::load_entry(grammar, heap, root, Detail::Full, None).map(Some)
            }
            (Self::Given(given), _) => given.load(grammar, heap, None).map(Some),
            _ => Ok(None),
        }
    }
}
