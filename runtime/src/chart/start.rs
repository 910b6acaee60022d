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
    /// One of these named instances of a TDL grammar.
    Instances(Box<[Entry]>),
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
        let unknown = |category| {
            let name = category::name_of(category).unwrap_or_default();
            ParseError::Category(format!("the grammar has no category {name} to start from"))
        };
        if !grammar.conventions().names_instances {
            return Given::new(grammar, category)?
                .map(Self::Given)
                .ok_or_else(|| unknown(category));
        }
        let instance = |category| {
            let name = category::name_of(category).unwrap_or_default().to_lowercase();
            let mut all = grammar.productions.roots.iter().chain(&*grammar.productions.other_roots);
            let is_named = |it: &&Entry| grammar.name(it.label, it.symbol).to_lowercase() == name;
            all.find(is_named).copied().ok_or_else(|| unknown(category))
        };
        let names = match category {
            Value::Or(_, names) if !names.is_empty() => &names[..],
            _ => std::slice::from_ref(category),
        };
        names.iter().map(instance).collect::<Result<_, _>>().map(Self::Instances)
    }

    /// The roots, or the instances that were named in their place.
    pub fn instances<'s, 'a: 's>(&'s self, grammar: &Grammar<'a>) -> &'s [Entry] {
        if let Self::Instances(named) = self { named } else { &grammar.productions.roots }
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
        let roots = self.instances(&items.grammar);
        let categories = match self {
            Self::Roots | Self::Instances(_) => {
                roots.iter().map(|root| items.load_entry(root, None)).collect::<Result<_, _>>()?
            }
            Self::Given(given) => vec![items.given(given, None)?],
            Self::Any => Vec::new(),
        };
        Ok(categories.into_iter().flatten().collect())
    }

    /// The terms that a reading of a TDL grammar must unify with one of.
    pub fn terms(&self, grammar: &Grammar) -> Vec<Box<[u64]>> {
        let roots = self.instances(grammar);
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
