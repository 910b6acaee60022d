//! Copies the graph below some roots into a new term.
//!
//! The copy is canonical: nodes stand in the order of a fixed walk, and values that say nothing
//! are left out. Equal categories therefore have equal words, and pack into one edge. A first
//! pass finds the nodes that are shared, since an open value says something only if it is.

use super::graph::{Choice, Deferred};
use super::{Failure, Freeze, Graph, Operation, Outcome};
use crate::ids::{Id, IdSlice, Maybe, long, narrow};
use crate::signature::{Attribute, AttributeId, Restrictor, Shape, ShapeId, Type, VectorWord};
use crate::term::cell::{Cell, Label, MAX_ARCS, Ref, Refs};
use crate::term::{Header, Kind, Record};

/// The deferred work and the choices that a new term takes along.
pub(super) type Work<'w> = (&'w [Deferred], &'w [Choice]);

/// What a copy knows of a cell: three flags, and above them its place in the new term.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Visit(u32);

impl Visit {
    const SEEN: u32 = 1;
    const SHARED: u32 = 2;
    /// The walk is below the node.
    const ON_PATH: u32 = 4;
    const FLAG_BITS: u32 = 3;

    #[inline(always)]
    fn is_seen(self) -> bool {
        self.0 != 0
    }

    #[inline(always)]
    fn is_shared(self) -> bool {
        self.0 & Self::SHARED != 0
    }

    /// Its place, once it has one. No node stands at 0, where a term has its header.
    #[inline(always)]
    fn place(self) -> Option<Ref> {
        Some(Ref(self.0 >> Self::FLAG_BITS)).filter(|&place| place != Ref(0))
    }

    #[inline(always)]
    fn settle_at(&mut self, place: Ref) {
        debug_assert!(self.is_seen() && self.place().is_none());
        self.0 |= place.0 << Self::FLAG_BITS;
    }
}

/// On the stack, with an address: the walk is leaving that node.
const LEAVE: u32 = 1 << 31;

/// The graph that is copied from.
#[derive(Clone, Copy)]
struct Source<'s> {
    cells: &'s IdSlice<Ref, u64>,
    shapes: &'s IdSlice<ShapeId, Shape>,
    words: &'s [VectorWord],
    attributes: &'s IdSlice<AttributeId, Attribute>,
    restrictor: &'s Restrictor,
    /// Whether an atom can still gain a negation, so that it matters which paths share it.
    shares_atoms: bool,
}

impl<'s> Source<'s> {
    #[inline(always)]
    fn new(graph: &'s Graph, restrictor: &'s Restrictor) -> Self {
        let signature = graph.signature;
        Self {
            cells: IdSlice::new(&graph.cells),
            shapes: signature.shapes,
            words: signature.words,
            attributes: signature.attributes,
            restrictor,
            shares_atoms: signature.generalizes,
        }
    }

    #[inline(always)]
    fn cell(&self, at: Ref) -> Cell {
        Cell(self.cells[at])
    }

    #[inline(always)]
    fn resolve(&self, mut at: Ref, mut cell: Cell) -> (Ref, Cell) {
        while cell.is_reference() {
            at = cell.target(at);
            cell = self.cell(at);
        }
        (at, cell)
    }

    /// The shape of a node, and the addresses of its arcs.
    #[inline(always)]
    fn parts(&self, node: Ref, header: Cell) -> (Shape, Refs) {
        let shape = match header.shape() {
            ShapeId::PLAIN => Shape::default(),
            shape => self.shapes[shape],
        };
        (shape, (node + 1 + shape.words).run(header.arcs()))
    }

    #[inline(always)]
    fn keeps(&self, label: Label) -> bool {
        !self.restrictor.omits(label.as_attribute())
    }

    /// The type that an arc with `label` need not state.
    #[inline(always)]
    fn default(&self, label: Label) -> Maybe<Type> {
        self.attributes.get(label.as_attribute()).map(|attribute| attribute.default).into()
    }
}

/// The buffers for copying a graph, and the term that was copied last.
#[derive(Default)]
pub(super) struct Copier {
    roots: Vec<Ref>,
    term: Vec<u64>,
    has_formulas: bool,
    /// For each cell of the graph. Only those in `seen` are not blank.
    visits: Vec<Visit>,
    seen: Vec<Ref>,
    stack: Vec<u32>,
    /// Arcs of the new term that wait for the place of a node.
    waiting: Vec<(Ref, Ref)>,
}

impl Copier {
    /// The new term.
    #[inline]
    pub fn term(&self) -> &[u64] {
        &self.term
    }

    /// The new term, for a caller that writes it without copying a graph.
    #[inline]
    pub fn term_mut(&mut self) -> &mut Vec<u64> {
        &mut self.term
    }

    /// Whether the new term has `node`.
    #[inline]
    pub fn keeps(&self, node: Ref) -> bool {
        self.visits[node.index()].is_seen()
    }

    /// Where `node`, which has a vector that the new term keeps, stands in that term.
    #[inline]
    pub fn place(&self, node: Ref) -> Ref {
        self.visits[node.index()].place().unwrap_or_default()
    }

    /// Finds what `roots` and `work` reach, and what they reach twice.
    pub fn mark(&mut self, graph: &Graph, roots: &[Ref], work: Work, how: Freeze) -> Outcome {
        self.roots.clear();
        self.roots.extend_from_slice(roots);
        work.0.iter().for_each(|deferred| self.roots.extend_from_slice(&deferred.nodes));
        work.1.iter().for_each(|choice| self.roots.extend_from_slice(&choice.anchors));
        if self.roots.len() > MAX_ARCS {
            return Err(Failure::TooLarge);
        }
        self.seen.drain(..).for_each(|node| self.visits[node.index()] = Visit::default());
        if self.visits.len() < graph.cells.len() {
            self.visits.resize(graph.cells.len() + 1024, Visit::default());
        }
        let refuses_cycles = graph.signature.well_formed && !how.allows_cycles;
        self.walk(Source::new(graph, how.restrictor), refuses_cycles)
    }

    #[inline]
    fn walk(&mut self, source: Source, refuses_cycles: bool) -> Outcome {
        let Self { roots, visits, seen, stack, .. } = self;
        stack.clear();
        stack.extend(roots.iter().map(|&root| source.resolve(root, source.cell(root)).0.0));
        let visits = &mut visits[..];
        while let Some(step) = stack.pop() {
            let node = Ref(step & !LEAVE);
            let visit = &mut visits[node.index()];
            if step & LEAVE != 0 {
                visit.0 &= !Visit::ON_PATH;
                continue;
            } else if visit.0 & Visit::ON_PATH != 0 {
                return Err(Failure::Clash);
            } else if visit.is_seen() {
                visit.0 |= Visit::SHARED;
                continue;
            }
            *visit = Visit(Visit::SEEN);
            seen.push(node);
            let header = source.cell(node);
            if !header.is_node() {
                continue;
            }
            if refuses_cycles {
                visit.0 |= Visit::ON_PATH;
                stack.push(node.0 | LEAVE);
            }
            for arc in source.parts(node, header).1 {
                let cell = source.cell(arc);
                if !source.keeps(cell.label()) {
                    continue;
                }
                let (value, cell) = source.resolve(arc, cell);
                if cell.is_node() {
                    stack.push(value.0);
                } else if visits[value.index()].is_seen() {
                    visits[value.index()].0 |= Visit::SHARED;
                } else {
                    visits[value.index()] = Visit(Visit::SEEN);
                    seen.push(value);
                }
            }
        }
        Ok(())
    }

    /// Writes what was marked under `restrictor` as the graph of the new term.
    pub fn copy(&mut self, graph: &mut Graph, restrictor: &Restrictor) {
        let source = Source::new(graph, restrictor);
        self.has_formulas = false;
        self.term.clear();
        self.term.extend([0, Cell::node(Type::TOP, ShapeId::PLAIN, self.roots.len()).0]);
        for index in 0..narrow(self.roots.len()) {
            let root = self.roots[index.index()];
            let value = source.resolve(root, source.cell(root));
            self.copy_arc(&source, Label::item(index), Maybe::NONE, value);
        }
        while let Some((arc, node)) = self.waiting.pop() {
            let place = match self.visits[node.index()].place() {
                Some(place) => place,
                None => self.copy_node(&source, node),
            };
            let cell = &mut self.term[arc.index()];
            *cell = Cell::reference(arc, place).labelled(Cell(*cell).label()).0;
        }
        self.term[0] = Header::new(self.term.len(), self.term.len()).0;
        graph.effort += self.term.len();
    }

    /// Adds a record to the new term.
    pub fn append(&mut self, record: Record) {
        record.append_to(&mut self.term);
    }

    /// Adds the records of `work`, whose nodes were marked after so many `roots`.
    #[inline]
    pub fn append_work(&mut self, roots: usize, (deferred, choices): Work) {
        let mut first = roots;
        for Deferred { operation, nodes } in deferred {
            let kind = match operation {
                Operation::Generalize => Kind::Generalize,
                Operation::Compare => Kind::Compare,
            };
            self.append(Record { kind, operand: narrow(first), body: &[long(nodes.len())] });
            first += nodes.len();
        }
        for Choice { anchors, alternatives } in choices {
            let body = [&[long(anchors.len())][..], &alternatives.concat()].concat();
            self.append(Record { kind: Kind::Choice, operand: narrow(first), body: &body });
            first += anchors.len();
        }
        if self.has_formulas {
            self.append(Record { kind: Kind::Formulas, operand: 0, body: &[] });
        }
    }

    /// The place of the next word. A term is never longer than the graph that it is copied from.
    #[inline(always)]
    fn here(&self) -> Ref {
        Ref(self.term.len() as u32)
    }

    #[inline(always)]
    fn copy_node(&mut self, source: &Source, node: Ref) -> Ref {
        let (header, place) = (source.cell(node), self.here());
        let (shape, arcs) = source.parts(node, header);
        self.visits[node.index()].settle_at(place);
        self.has_formulas |= header.ty().is_formula();
        self.term.push(0);
        for (at, word) in (node + 1).run(shape.words).zip(shape.vector()) {
            let opened = source.words[word].open & source.restrictor.omitted_positions(word);
            self.term.push(source.cell(at).0 | opened);
        }
        let first_arc = self.term.len();
        for arc in arcs {
            let (cell, label) = (source.cell(arc), source.cell(arc).label());
            if source.keeps(label) {
                self.copy_arc(source, label, source.default(label), source.resolve(arc, cell));
            }
        }
        let arcs = self.term.len() - first_arc;
        self.term[place.index()] = Cell::node(header.ty(), header.shape(), arcs).0;
        place
    }

    #[inline(always)]
    fn copy_arc(
        &mut self,
        source: &Source,
        label: Label,
        default: Maybe<Type>,
        (value, cell): (Ref, Cell),
    ) {
        let (here, visit) = (self.here(), self.visits[value.index()]);
        let leaf = Cell::leaf(cell.ty()).labelled(label).0;
        if cell.is_node() && (visit.place().is_some() || !self.is_bare(source, value, cell)) {
            self.waiting.push((here, value));
            self.term.push(leaf);
        } else if !visit.is_shared() || cell.ty().is_atom() && !source.shares_atoms {
            if Maybe::some(cell.ty()) != default {
                self.term.push(leaf);
            }
        } else if let Some(place) = visit.place() {
            self.term.push(Cell::reference(here, place).labelled(label).0);
        } else {
            self.visits[value.index()].settle_at(here);
            self.term.push(leaf);
        }
    }

    /// Whether a node says no more than its type does.
    #[inline(always)]
    fn is_bare(&self, source: &Source, node: Ref, header: Cell) -> bool {
        let (shape, arcs) = source.parts(node, header);
        let is_omitted =
            |word: usize| source.words[word].fill & !source.restrictor.omitted_positions(word) == 0;
        if header.ty().is_formula() || !shape.vector().all(is_omitted) {
            return false;
        }
        for arc in arcs {
            let (cell, label) = (source.cell(arc), source.cell(arc).label());
            if !source.keeps(label) {
                continue;
            }
            let (value, cell) = source.resolve(arc, cell);
            if !cell.is_leaf()
                || Maybe::some(cell.ty()) != source.default(label)
                || self.visits[value.index()].is_shared()
            {
                return false;
            }
        }
        true
    }
}
