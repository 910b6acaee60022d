//! Shows the heap to the MRS writer, with all that types only imply written out.

use rustc_hash::FxHashMap;

use super::mrs::{self, Graph, MrsSettings};
use crate::signature::AttributeId;
use crate::term::cell::Ref;
use crate::unify::Heap;

/// The MRS of the sign at `root`.
pub(crate) fn read_mrs(settings: &MrsSettings, heap: &mut Heap, root: Ref) -> String {
    let mut text = String::new();
    let mut sign = Sign { heap, implied: FxHashMap::default() };
    let root = sign.node(root);
    mrs::write(settings, &mut sign, root, &mut text);
    text
}

struct Sign<'h, 'a> {
    heap: &'h mut Heap<'a>,
    /// For each node that has been looked into, a private copy of what its type implies. The
    /// node itself stays as it is, so that its address can stand for it.
    implied: FxHashMap<Ref, Ref>,
}

impl Sign<'_, '_> {
    fn node(&self, at: Ref) -> Ref {
        self.heap.resolve(at).0
    }

    fn value(&mut self, node: Ref, attribute: AttributeId) -> Option<Ref> {
        let (signature, cell) = (self.heap.signature(), self.heap.cell(node));
        let record = signature.attributes[attribute];
        let stored = self.heap.arc(node, attribute);
        if stored.is_some() || !signature.subsumes(record.introducer, cell.ty()) {
            return stored.map(|arc| self.node(arc));
        }
        if !self.implied.contains_key(&node) {
            let constraint =
                if cell.is_leaf() { self.heap.instantiate(cell.ty()).ok()? } else { None };
            let holder = constraint.unwrap_or_else(|| self.heap.leaf(cell.ty()));
            self.implied.insert(node, holder);
        }
        self.heap.follow(self.implied[&node], attribute).map(|arc| self.node(arc))
    }
}

impl<'a> Graph<'a> for Sign<'_, 'a> {
    type Node = Ref;

    fn follow(&mut self, node: Ref, feature: &str) -> Option<Ref> {
        let signature = self.heap.signature();
        let attribute = signature.attribute_named(feature)?;
        self.value(node, attribute)
    }

    fn features(&mut self, node: Ref) -> Vec<(&'a str, Ref)> {
        let signature = self.heap.signature();
        let named = |attribute| {
            Some((signature.attribute_names.get(attribute), self.value(node, attribute)?))
        };
        signature.attributes.ids().filter_map(named).collect()
    }

    fn type_name(&self, node: Ref) -> &'a str {
        let (signature, ty) = (self.heap.signature(), self.heap.cell(node).ty());
        signature.types.get(if ty.is_atom() { signature.atom_type } else { ty })
    }

    fn text(&self, node: Ref) -> Option<&'a str> {
        self.heap.text(self.heap.cell(node).ty())
    }

    fn is_a(&self, node: Ref, type_name: &str) -> bool {
        let signature = self.heap.signature();
        signature
            .type_named(type_name)
            .is_some_and(|ty| signature.subsumes(ty, self.heap.cell(node).ty()))
    }
}
