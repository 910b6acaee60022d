//! Describes a structure: the blocks of its vector and its arcs, in the order of their attributes.

use std::ops::Range;

use super::combine::{both, either};
use super::places::Place;
use super::vocabulary::Series;
use super::{Describer, Memory};
use crate::ids::Id;
use crate::signature::{Attribute, AttributeId, ShapeId};
use crate::term::cell::{Cell, Ref, Slot};
use crate::unify::Outcome;
use crate::value::{Name, Value};

impl Describer<'_, '_> {
    pub(super) fn structure(&mut self, node: Ref, cell: Cell) -> Outcome<Value> {
        let shape = if cell.is_node() { cell.shape() } else { ShapeId::PLAIN };
        let (Memory { vocabulary, links: all, blocks: listed, .. }, arcs) =
            (&mut *self.memory, self.graph.arcs(node, cell));
        let (links, first) = (all.of_node(node), listed.len());
        let wanted = self.detailed.then(|| all.at(links.clone()));
        vocabulary.list_blocks(self.graph, (node, shape), wanted, listed);
        let mut blocks = first..listed.len();
        let mut features = Vec::with_capacity(1 + blocks.len() + arcs.len());
        if cell.ty().is_declared() {
            let name = vocabulary.value(self.graph, cell.ty(), false);
            features.push((vocabulary.type_feature(), name));
        }
        for arc in arcs {
            let Some(attribute) = self.graph.cell(arc).label().attribute() else { continue };
            self.blocks_before(attribute, &mut blocks, (node, &links), &mut features);
            let boolean = self.graph.signature.attributes[attribute].is(Attribute::BOOLEAN);
            let value = self.value_of(arc, boolean)?;
            self.memory.vocabulary.feature(self.graph, attribute).add(value, &mut features);
        }
        self.blocks_before(AttributeId::RESERVED, &mut blocks, (node, &links), &mut features);
        self.memory.blocks.truncate(first);
        Ok(Value::Structure(features))
    }

    /// Takes those of the listed `blocks` that come before `attribute`, and adds what they say in `node`.
    #[inline]
    fn blocks_before(
        &mut self,
        attribute: AttributeId,
        blocks: &mut Range<usize>,
        (node, links): (Ref, &Range<usize>),
        features: &mut Vec<(Name, Value)>,
    ) {
        for at in blocks.clone() {
            let at = self.memory.blocks[at];
            let block = &self.memory.vocabulary.blocks[at];
            if block.attribute > attribute {
                break;
            }
            blocks.start += 1;
            let slot = block.slot.of(node);
            let mask = self.graph.block(slot);
            if let Some(atom) = block.decided(mask) {
                block.feature.add(atom, features);
            } else {
                let value = self.undecided(at, slot, links.clone());
                self.memory.vocabulary.blocks[at].feature.add(value, features);
            }
        }
    }

    /// The value of block `at` in `slot`, whose node has `links`.
    fn undecided(&mut self, at: usize, slot: Slot, links: Range<usize>) -> Value {
        let Memory { vocabulary, links: all, here, .. } = &mut *self.memory;
        let link = all.at(links).iter().find(|known| known.0 == slot).map(|known| known.1);
        let mut value = None;
        for column in link.into_iter().flat_map(|link| all.columns(link)) {
            let others = all.of_table(column.table).iter();
            if others.filter(|&&link| here.has(Place::Link(link))).count() > 1 {
                let table = &self.graph.pending.tables[column.table];
                let group = vocabulary.numbered(Series::Group, column.table + 1);
                let rows = table.rows.chunks_exact(table.slots.len());
                let cases = rows.map(|row| vocabulary.blocks[at].value(row[column.number]));
                let cases = either(Some(group), cases.collect());
                value = Some(both(value.unwrap_or(Value::Any), cases));
            }
        }
        let value = value.unwrap_or_else(|| vocabulary.blocks[at].value(self.graph.block(slot)));
        self.shared(link.map_or(Place::Block(slot), Place::Link), value)
    }
}
