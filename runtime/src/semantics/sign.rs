//! Shows a sign in the heap with all that its types only imply written out.

use rustc_hash::FxHashMap;

use crate::archive::layout::Entry;
use crate::archive::{Detail, Grammar};
use crate::input::category::load_entry;
use crate::signature::{AttributeId, Signature, Type};
use crate::term::cell::Ref;
use crate::unify::{Failure, Heap, Outcome};

/// Features in a row. It is `None` if the grammar lacks one of them.
#[derive(Clone, Debug)]
pub(super) struct Path(Option<Box<[AttributeId]>>);

impl Path {
    pub fn new(signature: &Signature, features: &[impl AsRef<str>]) -> Self {
        Self(features.iter().map(|name| signature.attribute_named(name.as_ref())).collect())
    }

    pub fn of(attributes: &[AttributeId]) -> Self {
        Self(Some(attributes.into()))
    }
}

/// The features of a list's cells.
#[derive(Clone, Debug)]
pub(super) struct ListFeatures {
    first: Path,
    rest: Path,
}

impl ListFeatures {
    pub fn new(signature: &Signature) -> Self {
        Self { first: Path::new(signature, &["FIRST"]), rest: Path::new(signature, &["REST"]) }
    }
}

/// A view of the heap in which two nodes are equal exactly if the structure shares them.
///
/// It adds cells to the heap, so it belongs inside [`Heap::scoped`].
pub struct Sign<'h, 'a> {
    /// The heap that it looks at.
    pub heap: &'h mut Heap<'a>,
    /// For each leaf that has been looked into, a private copy of what its type implies. The
    /// node itself stays as it is, so that its address can stand for it.
    implied: FxHashMap<Ref, Option<Ref>>,
    /// The values that are only what their features require, and so have no arc.
    defaults: FxHashMap<(Ref, AttributeId), Ref>,
}

impl<'h, 'a> Sign<'h, 'a> {
    /// A view of `heap`.
    pub fn new(heap: &'h mut Heap<'a>) -> Self {
        Self { heap, implied: FxHashMap::default(), defaults: FxHashMap::default() }
    }

    /// The node that `at` stands for.
    pub fn node(&self, at: Ref) -> Ref {
        self.heap.resolve(at).0
    }

    /// The type of `node`.
    pub fn ty(&self, node: Ref) -> Type {
        self.heap.resolve(node).1.ty()
    }

    /// The name of the node's type, which for a string is the type of strings.
    pub(crate) fn type_name(&self, node: Ref) -> &'a str {
        let (signature, ty) = (self.heap.signature(), self.ty(node));
        signature.types.get(if ty.is_atom() { signature.atom_type } else { ty })
    }

    /// The string that the node holds.
    pub fn text(&self, node: Ref) -> Option<&str> {
        self.heap.any_text(self.ty(node))
    }

    /// The node's string, or else the name of its type.
    pub(crate) fn spelling(&self, node: Ref) -> &str {
        self.text(node).unwrap_or_else(|| self.type_name(node))
    }

    /// Whether the type of `node` is `general` or below it.
    pub fn is_a(&self, node: Ref, general: Type) -> bool {
        self.heap.signature().subsumes(general, self.ty(node))
    }

    /// The value of `attribute` at `node`, if its type has that feature.
    pub fn value(&mut self, node: Ref, attribute: AttributeId) -> Option<Ref> {
        let (signature, (node, cell)) = (self.heap.signature(), self.heap.resolve(node));
        let stored = self.heap.arc(node, attribute);
        if stored.is_some()
            || !signature.subsumes(signature.attributes[attribute].introducer, cell.ty())
        {
            return stored.map(|arc| self.node(arc));
        }
        if cell.is_leaf() {
            let heap = &mut *self.heap;
            let instantiate = || heap.instantiate(cell.ty()).ok().flatten();
            let constraint = *self.implied.entry(node).or_insert_with(instantiate);
            if let Some(arc) = constraint.and_then(|root| self.heap.arc(root, attribute)) {
                return Some(self.node(arc));
            }
        }
        let default = signature.attributes[attribute].default;
        let heap = &mut *self.heap;
        Some(*self.defaults.entry((node, attribute)).or_insert_with(|| heap.leaf(default)))
    }

    pub(super) fn follow(&mut self, node: Ref, path: &Path) -> Option<Ref> {
        let start = self.node(node);
        path.0.as_ref()?.iter().try_fold(start, |node, &attribute| self.value(node, attribute))
    }

    /// Every feature of `node` with its value, in the order of their names.
    pub fn features(&mut self, node: Ref) -> Vec<(AttributeId, Ref)> {
        let attributes = self.heap.signature().attributes.ids();
        attributes.filter_map(|attribute| Some((attribute, self.value(node, attribute)?))).collect()
    }

    /// The items of the list at `path`, as far as it is known to go. A cycle ends it too.
    pub(super) fn items(&mut self, node: Ref, path: &Path, list: &ListFeatures) -> Vec<Ref> {
        let (mut rest, mut cells, mut items) = (self.follow(node, path), Vec::new(), Vec::new());
        while let Some(cell) = rest
            && !cells.contains(&cell)
            && let Some(item) = self.follow(cell, &list.first)
        {
            cells.push(cell);
            items.push(item);
            rest = self.follow(cell, &list.rest);
        }
        items
    }
}

/// The root or other named structure that is instance number `instance`, unless it is inconsistent.
pub(super) fn instance(grammar: &Grammar, instance: u32) -> Option<Entry> {
    let mut named = grammar.productions.roots.iter().chain(&*grammar.productions.other_roots);
    named.find(|entry| entry.label == instance).copied()
}

pub(super) fn load(grammar: &Grammar, heap: &mut Heap, instance: &Entry) -> Outcome<Ref> {
    load_entry(grammar, heap, instance, Detail::Full, None)
}

/// Whether `attempt` succeeds. The heap is left as it was.
pub(super) fn holds(heap: &mut Heap, attempt: impl FnOnce(&mut Heap) -> Outcome) -> Outcome<bool> {
    match heap.scoped(attempt) {
        Ok(()) => Ok(true),
        Err(Failure::Clash) => Ok(false),
        Err(failure) => Err(failure),
    }
}
