//! Gives the tables of all terms their positions in the constraint section.
//!
//! Tables over the same attributes share a module, which has a position for each distinct row.
//! A term then holds a block with a bit for each position, unless its rows are shorter.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;
use tercet_runtime::raw::cell::{Cell, Slot};
use tercet_runtime::raw::ids::Id;
use tercet_runtime::raw::layout::StoredSignature;
use tercet_runtime::raw::signature::{AttributeId, Signature};
use tercet_runtime::raw::term::{self, Kind, Record};

#[derive(Default)]
pub(super) struct Modules(
    IndexMap<Vec<AttributeId>, IndexSet<Vec<u64>, FxBuildHasher>, FxBuildHasher>,
);

impl Modules {
    /// `words` with constraint blocks in place of its tables.
    pub fn encode(&mut self, words: &[u64], signature: &Signature) -> Vec<u64> {
        let mut encoded = words[..term::graph_length(words)].to_vec();
        for record in term::records(words) {
            if record.kind != Kind::Table {
                record.append_to(&mut encoded);
                continue;
            }
            let (slots, rows) = record.body.split_at(record.operand as usize);
            let attribute = |&slot: &u64| attribute_of(Slot(slot), words, signature);
            let entry = self.0.entry(slots.iter().map(attribute).collect());
            let (module, positions) = (entry.index() as u32, entry.or_default());
            let mut body = slots.to_vec();
            for row in rows.chunks(slots.len()) {
                let position = positions.insert_full(row.to_vec()).0;
                body.resize(body.len().max(slots.len() + position / 64 + 1), 0);
                body[slots.len() + position / 64] |= 1 << (position % 64);
            }
            let block = Record { kind: Kind::Module, operand: module, body: &body };
            if body.len() <= record.body.len() { block } else { record }.append_to(&mut encoded);
        }
        encoded
    }

    pub fn store_in(&self, signature: &mut StoredSignature) {
        let module = |(attributes, positions): (&Vec<AttributeId>, &IndexSet<Vec<u64>, _>)| {
            Vec::from_iter(
                [attributes.len() as u64].into_iter().chain(positions.iter().flatten().copied()),
            )
        };
        signature.modules = self.0.iter().map(module).collect();
        signature.module_attributes = self.0.keys().collect();
    }
}

/// The attribute whose block is `slot` of `term`.
fn attribute_of(slot: Slot, term: &[u64], signature: &Signature) -> AttributeId {
    let shape = Cell(term[slot.node().index()]).shape();
    let [first, end] = signature.shapes[shape].attributes;
    let has_block =
        |&at: &AttributeId| signature.attributes[at].offset.get() == Some(slot.offset());
    first.until(end).find(has_block).unwrap_or(first)
}
