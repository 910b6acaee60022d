//! Rewrites a term for a signature in which no feature has a block.
//!
//! A block becomes a set of atoms, a link a shared node, and a table a choice among its rows.

use rustc_hash::{FxHashMap, FxHashSet};

use super::graph::{Choice, Pending};
use super::{Failure, Freeze, Heap, Outcome};
use crate::ids::{narrow, wide};
use crate::signature::{AttributeId, ShapeId, Signature, Type};
use crate::term::{
    self,
    cell::{Label, Ref, Slot},
};

/// Copies terms from a heap with blocks to one without. Both have the same types and atoms.
pub(crate) struct Unblocker<'u, 'a, 'b> {
    pub from: Heap<'a>,
    pub to: Heap<'b>,
    /// What each attribute becomes.
    pub attributes: &'u dyn Fn(AttributeId) -> AttributeId,
    /// The one shape that structures get.
    pub shape: ShapeId,
}

/// What a block can hold.
#[derive(Clone, Copy)]
struct Block<'a> {
    domain: &'a [Type],
    /// The positions that it allows when nothing is stated.
    open: u64,
}

impl<'a> Block<'a> {
    fn new(signature: &Signature<'a>, shape: ShapeId, attribute: AttributeId, slot: Slot) -> Self {
        let word = signature.vector(shape)[wide(slot.offset() / 64)];
        Self { domain: signature.domain(attribute), open: word.open >> slot.shift() & slot.ones() }
    }

    /// A node for the values that `mask` allows.
    fn values(self, mask: u64, heap: &mut Heap) -> Outcome<Ref> {
        let atoms = |mask: u64| {
            let allowed = (1..).zip(self.domain).filter(|(position, _)| mask >> position & 1 == 1);
            Vec::from_iter(allowed.map(|(_, &atom)| atom))
        };
        match mask & self.open {
            mask if mask == self.open && !mask.is_power_of_two() => Ok(heap.leaf(Type::TOP)),
            mask if mask & 1 == 1 => heap.value_set(None, &atoms(!mask)),
            mask => heap.value_set(Some(&atoms(mask)), &[]),
        }
    }
}

/// The copies of one term's nodes and blocks.
#[derive(Default)]
struct Copies<'a> {
    nodes: FxHashMap<Ref, Ref>,
    /// The nodes whose copy is still a placeholder.
    agenda: Vec<Ref>,
    blocks: FxHashMap<Slot, (Ref, Block<'a>)>,
}

impl<'a> Unblocker<'_, 'a, '_> {
    pub fn term(&mut self, words: &[u64]) -> Outcome<Box<[u64]>> {
        let (marks, start) = ([self.from.mark(), self.to.mark()], self.from.load(words));
        let mut pending = std::mem::take(&mut self.from.pending);
        for alternative in pending.choices.iter_mut().flat_map(|it| &mut it.alternatives) {
            *alternative = self.term(alternative)?;
        }
        self.write(start, pending)?;
        self.from.reset(marks[0]);
        self.to.reset(marks[1]);
        Ok(self.to.frozen().into())
    }

    /// Writes the term at `start` as it stands: to solve it again could need types' constraints.
    fn write(&mut self, start: Ref, pending: Pending) -> Outcome {
        let Pending { links, tables, mut choices, mut deferred, .. } = pending;
        let unmarked = |slot: &Slot| slot.of(slot.node());
        let tied = links.iter().chain(tables.iter().flat_map(|table| &table.slots));
        let tied = FxHashSet::from_iter(tied.map(unmarked));
        let mut copies = Copies::default();
        let mut taken = 0;
        let anchors = choices.iter_mut().flat_map(|choice| &mut choice.anchors);
        for node in anchors.chain(deferred.iter_mut().flat_map(|work| &mut work.nodes)) {
            *node = self.copy_of(*node, &mut copies);
            taken += 1;
        }
        let count = self.from.cell(start + 1).arcs().saturating_sub(narrow(taken));
        let roots = term::root(start, 0).run(count).map(|root| self.copy_of(root, &mut copies));
        let roots = Vec::from_iter(roots);
        while let Some(node) = copies.agenda.pop() {
            let copy = self.node(node, &tied, &mut copies)?;
            self.to.forward(copies.nodes[&node], copy);
        }

        let block = |slot: &Slot| copies.blocks.get(&unmarked(slot)).copied().ok_or(Failure::Clash);
        for link in links.split_inclusive(|slot| slot.is_last()) {
            for slot in link {
                self.to.unify(block(&link[0])?.0, block(slot)?.0)?;
            }
        }
        for table in &tables {
            let columns = table.slots.iter().map(block).collect::<Outcome<Vec<_>>>()?;
            let mut alternatives = Vec::new();
            for row in table.rows.chunks(columns.len()) {
                self.to.aside(|heap| {
                    let cells = columns.iter().zip(row);
                    let roots = cells.map(|((_, block), &mask)| block.values(mask, heap));
                    let roots = roots.collect::<Outcome<Vec<_>>>()?;
                    heap.freeze(&roots, Freeze::WHOLE)
                })?;
                alternatives.push(self.to.frozen().into());
            }
            choices.push(Choice { anchors: columns.iter().map(|it| it.0).collect(), alternatives });
        }
        let Heap { graph, copier, .. } = &mut self.to;
        copier.mark(graph, &roots, (&deferred, &choices), Freeze::WHOLE)?;
        copier.copy(graph, Freeze::WHOLE.restrictor);
        copier.append_work(roots.len(), (&deferred, &choices));
        Ok(())
    }

    fn copy_of(&mut self, node: Ref, copies: &mut Copies) -> Ref {
        *copies.nodes.entry(self.from.resolve(node).0).or_insert_with_key(|&node| {
            copies.agenda.push(node);
            self.to.leaf(Type::TOP)
        })
    }

    /// The copy of `node`. A block that says nothing gets no arc, unless it is `tied` to others.
    fn node(&mut self, node: Ref, tied: &FxHashSet<Slot>, copies: &mut Copies<'a>) -> Outcome<Ref> {
        let (signature, cell) = (self.from.signature(), self.from.cell(node));
        if !cell.is_node() {
            return Ok(self.to.leaf(cell.ty()));
        }
        let mut arcs = Vec::new();
        for arc in self.from.arcs(node, cell) {
            let label = self.from.cell(arc).label();
            let label = label.attribute().map_or(label, |it| (self.attributes)(it).into());
            arcs.push((label, self.copy_of(arc, copies)));
        }
        let shape = Some(signature.shapes[cell.shape()]).filter(|shape| shape.words > 0);
        for attribute in shape.unwrap_or_default().attribute_ids() {
            let Some(slot) = self.from.slot(node, attribute) else { continue };
            let block = Block::new(signature, cell.shape(), attribute, slot);
            let mask = self.from.block(slot);
            if mask != block.open || mask.is_power_of_two() || tied.contains(&slot) {
                let value = block.values(mask, &mut self.to)?;
                copies.blocks.insert(slot, (value, block));
                arcs.push((Label::from((self.attributes)(attribute)), value));
            }
        }
        arcs.sort_unstable();
        if arcs.windows(2).any(|pair| pair[0].0 == pair[1].0) {
            // Only a damaged archive has two attributes of one name in a node.
            return Err(Failure::Clash);
        }
        let shape = if cell.shape() == ShapeId::PLAIN { ShapeId::PLAIN } else { self.shape };
        self.to.node(cell.ty(), shape, &mut arcs)
    }
}
