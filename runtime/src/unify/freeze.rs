//! Writes out the term for some roots, with every constraint solved.
//!
//! The result is canonical: nodes stand in the order of a fixed walk, and values that say
//! nothing are left out. Equal categories therefore have equal words, and pack into one edge.

use super::cell::{Cell, MAX_ARCS, Ref, Type, label};
use super::term::{self, Record, kind};
use super::{Choice, Deferred, Failure, Heap, Operation, Outcome};
use crate::archive::layout::Attribute;

/// What to keep, and what to carry out, in freezing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Freeze {
    /// Leave out the attributes that are set aside.
    pub lean: bool,
    /// The production has all its daughters: do the deferred work and evaluate formulas.
    pub complete: bool,
}

const SEEN: u32 = 1;
const SHARED: u32 = 2;
const ON_PATH: u32 = 4;
/// The bits of a mark below the node's place in the new term.
const FLAG_BITS: u32 = 3;
/// On the stack: the walk is leaving this node.
const LEAVE: u32 = 1 << 31;

/// The buffers for copying a graph.
#[derive(Default)]
pub(super) struct Copier {
    /// For each cell of the heap; zero between copies.
    marks: Vec<u32>,
    marked: Vec<Ref>,
    stack: Vec<Ref>,
    /// Arcs of the new term that wait for the place of a node.
    waiting: Vec<(u32, Ref)>,
    roots: Vec<Ref>,
    has_formulas: bool,
    pub term: Vec<u64>,
}

impl Copier {
    /// Whether the new term has `node`.
    pub fn keeps(&self, node: Ref) -> bool {
        self.marks[node as usize] != 0
    }

    /// Where `node` stands in the new term.
    pub fn place(&self, node: Ref) -> Ref {
        self.marks[node as usize] >> FLAG_BITS
    }

    fn clear_marks(&mut self) {
        for node in self.marked.drain(..) {
            self.marks[node as usize] = 0;
        }
    }
}

impl Heap<'_> {
    /// Solves all constraints, and writes the term for `roots` to [`Self::frozen`].
    ///
    /// It fails exactly if the constraints cannot all hold. Afterwards the heap must be reset.
    pub fn freeze(&mut self, roots: &[Ref], how: Freeze) -> Outcome {
        if !self.links.is_empty() {
            self.narrow_links()?;
        }
        if !self.choices.is_empty() || how.complete && self.has_deferred_work() {
            self.settle(roots, how)?;
        }
        let (deferred, choices) = (
            std::mem::take(&mut self.deferred),
            std::mem::take(&mut self.choices),
        );
        self.mark_graph(roots, &deferred, &choices, how.lean)?;
        let has_variables = !self.links.is_empty() || !self.tables.is_empty();
        if has_variables {
            self.solve_vectors(how.lean)?;
        }
        self.copy_graph(how.lean);
        if has_variables {
            self.write_vector_records(how.lean);
        }
        self.write_graph_records(roots.len(), &deferred, &choices);
        Ok(())
    }

    /// The term that was frozen last.
    pub fn frozen(&self) -> &[u64] {
        &self.copier.term
    }

    /// Copies the term that was frozen last into the heap, and returns its address.
    pub fn store_frozen(&mut self) -> Ref {
        self.cells.extend_from_slice(&self.copier.term);
        (self.cells.len() - self.copier.term.len()) as Ref
    }

    pub(crate) fn has_deferred_work(&self) -> bool {
        !self.deferred.is_empty() || !self.formulas.is_empty()
    }

    /// The term for `roots` as an alternative of a choice. It takes over the work that was
    /// deferred since there were `earlier` items of it.
    pub(super) fn freeze_alternative(
        &mut self,
        roots: &[Ref],
        earlier: usize,
        lean: bool,
    ) -> Outcome<Box<[u64]>> {
        let deferred = self.deferred.split_off(earlier);
        self.mark_graph(roots, &deferred, &[], lean)?;
        self.copy_graph(lean);
        self.write_graph_records(roots.len(), &deferred, &[]);
        Ok(self.frozen().into())
    }

    #[inline]
    pub(crate) fn is_kept(&self, label: u32, lean: bool) -> bool {
        let is_set_aside = |attribute: &Attribute| attribute.flags & self.omitted != 0;
        !(lean
            && self
                .attributes
                .get(label as usize)
                .is_some_and(is_set_aside))
    }

    /// Finds what the new term reaches, and what it reaches twice.
    fn mark_graph(
        &mut self,
        roots: &[Ref],
        deferred: &[Deferred],
        choices: &[Choice],
        lean: bool,
    ) -> Outcome {
        let mut copier = std::mem::take(&mut self.copier);
        copier.clear_marks();
        if copier.marks.len() < self.cells.len() {
            copier.marks.resize(self.cells.len() + 1024, 0);
        }
        copier.roots.clear();
        copier.roots.extend_from_slice(roots);
        copier
            .roots
            .extend(deferred.iter().flat_map(|work| &work.nodes));
        copier
            .roots
            .extend(choices.iter().flat_map(|choice| &choice.anchors));
        copier.stack.clone_from(&copier.roots);
        let outcome = match copier.roots.len() {
            0..=MAX_ARCS => self.walk(&mut copier, lean),
            _ => Err(Failure::TooLarge),
        };
        self.copier = copier;
        outcome
    }

    #[inline]
    fn walk(&self, copier: &mut Copier, lean: bool) -> Outcome {
        let acyclic = self.signature.well_formed;
        while let Some(at) = copier.stack.pop() {
            if at & LEAVE != 0 {
                copier.marks[(at & !LEAVE) as usize] &= !ON_PATH;
                continue;
            }
            let (at, cell) = self.resolve(at);
            let mark = &mut copier.marks[at as usize];
            if *mark != 0 {
                if *mark & ON_PATH != 0 {
                    return Err(Failure::Clash);
                }
                *mark |= SHARED;
                continue;
            }
            *mark = SEEN;
            copier.marked.push(at);
            if cell.is_node() {
                if acyclic {
                    *mark |= ON_PATH;
                    copier.stack.push(at | LEAVE);
                }
                let kept = |&arc: &Ref| self.is_kept(self.cell(arc).label(), lean);
                copier.stack.extend(self.arcs(at, cell).filter(kept));
            }
        }
        Ok(())
    }

    fn copy_graph(&mut self, lean: bool) {
        let mut copier = std::mem::take(&mut self.copier);
        copier.has_formulas = false;
        copier.term.clear();
        copier
            .term
            .extend([0, Cell::node(Type::TOP, 0, copier.roots.len()).0]);
        for index in 0..copier.roots.len() {
            let root = copier.roots[index];
            self.copy_arc(&mut copier, label::ITEM | index as u32, root, lean);
        }
        while let Some((arc, node)) = copier.waiting.pop() {
            if copier.place(node) == 0 {
                self.copy_node(&mut copier, node, lean);
            }
            let label = Cell(copier.term[arc as usize]).label();
            copier.term[arc as usize] = Cell::reference(arc, copier.place(node)).labelled(label).0;
        }
        copier.term[0] = term::header(copier.term.len(), copier.term.len());
        self.effort += copier.term.len();
        self.copier = copier;
    }

    #[inline]
    fn copy_node(&self, copier: &mut Copier, node: Ref, lean: bool) {
        let (cell, place) = (self.cell(node), copier.term.len());
        copier.marks[node as usize] |= (place as u32) << FLAG_BITS;
        copier.has_formulas |= cell.ty().is_formula();
        copier.term.push(0);
        for (at, word) in (node + 1..).zip(self.vector_words(cell.shape())) {
            let set_aside = if lean { word.open & !word.tested } else { 0 };
            copier.term.push(self.cell(at).0 | set_aside);
        }
        let first_arc = copier.term.len();
        for arc in self.arcs(node, cell) {
            let label = self.cell(arc).label();
            if self.is_kept(label, lean) {
                self.copy_arc(copier, label, arc, lean);
            }
        }
        copier.term[place] = Cell::node(cell.ty(), cell.shape(), copier.term.len() - first_arc).0;
    }

    #[inline(always)]
    fn copy_arc(&self, copier: &mut Copier, label: u32, value: Ref, lean: bool) {
        let (value, cell) = self.resolve(value);
        let here = copier.term.len() as u32;
        let leaf = Cell::leaf(cell.ty()).labelled(label).0;
        if cell.is_node() && !self.is_bare(copier, value, cell, lean) {
            copier.waiting.push((here, value));
            copier.term.push(leaf);
        } else if cell.ty().is_atom() {
            copier.term.push(leaf);
        } else if copier.marks[value as usize] & SHARED == 0 {
            if !self.is_default(label, cell.ty()) {
                copier.term.push(leaf);
            }
        } else if copier.place(value) == 0 {
            copier.marks[value as usize] |= here << FLAG_BITS;
            copier.term.push(leaf);
        } else {
            copier
                .term
                .push(Cell::reference(here, copier.place(value)).labelled(label).0);
        }
    }

    #[inline]
    fn is_default(&self, label: u32, ty: Type) -> bool {
        self.attributes
            .get(label as usize)
            .is_some_and(|attribute| attribute.default == ty.0)
    }

    /// Whether a node says no more than its type does.
    #[inline]
    fn is_bare(&self, copier: &Copier, node: Ref, cell: Cell, lean: bool) -> bool {
        let says_nothing = |arc: Ref| {
            let label = self.cell(arc).label();
            let (value, cell) = self.resolve(arc);
            !self.is_kept(label, lean)
                || cell.is_leaf()
                    && copier.marks[value as usize] & SHARED == 0
                    && self.is_default(label, cell.ty())
        };
        !cell.ty().is_formula()
            && self
                .vector_words(cell.shape())
                .iter()
                .all(|word| lean && word.tested == 0)
            && self.arcs(node, cell).all(says_nothing)
    }

    fn write_graph_records(&mut self, roots: usize, deferred: &[Deferred], choices: &[Choice]) {
        let term = &mut self.copier.term;
        let mut operand = roots as u32;
        for Deferred { operation, nodes } in deferred {
            let kind = match operation {
                Operation::Generalize => kind::GENERALIZE,
                Operation::Compare => kind::COMPARE,
            };
            Record {
                kind,
                operand,
                body: &[nodes.len() as u64],
            }
            .append_to(term);
            operand += nodes.len() as u32;
        }
        for Choice {
            anchors,
            alternatives,
        } in choices
        {
            let body = [&[anchors.len() as u64][..], &alternatives.concat()].concat();
            Record {
                kind: kind::CHOICE,
                operand,
                body: &body,
            }
            .append_to(term);
            operand += anchors.len() as u32;
        }
        if self.copier.has_formulas {
            Record {
                kind: kind::FORMULAS,
                operand: 0,
                body: &[],
            }
            .append_to(term);
        }
    }
}
