//! Copies the graph below some roots into a new term.
//!
//! The copy is canonical: nodes stand in the order of a fixed walk, and values that say nothing
//! are left out. Equal categories therefore have equal words, and pack into one edge. A first
//! pass finds the nodes that are shared, since an open value says something only if it is.

use std::ops::Range;

use super::{Failure, Outcome};
use crate::archive::layout::{Attribute, NONE, Shape, VectorWord};
use crate::term;
use crate::term::cell::{Cell, MAX_ARCS, Ref, Type, label};

const SEEN: u32 = 1;
const SHARED: u32 = 2;
const ON_PATH: u32 = 4;
/// The bits of a mark below the node's place in the new term.
const FLAG_BITS: u32 = 3;
/// On the stack: the walk is leaving this node.
const LEAVE: u32 = 1 << 31;

/// The graph that is copied from.
#[derive(Clone, Copy)]
pub(super) struct Source<'s> {
    pub cells: &'s [u64],
    pub shapes: &'s [Shape],
    pub words: &'s [VectorWord],
    pub attributes: &'s [Attribute],
    /// The flag of the attributes to leave out, or 0.
    pub omitted: u32,
    /// Whether an atom can still gain a negation, so that it matters which paths share it.
    pub shares_atoms: bool,
}

impl Source<'_> {
    #[inline(always)]
    fn cell(&self, at: Ref) -> Cell {
        Cell(self.cells[at as usize])
    }

    #[inline(always)]
    fn resolve(&self, mut at: Ref, mut cell: Cell) -> (Ref, Cell) {
        while cell.is_reference() {
            at = cell.target(at);
            cell = self.cell(at);
        }
        (at, cell)
    }

    /// The blocks of a node's vector, and the addresses of its arcs.
    #[inline(always)]
    fn parts(&self, node: Ref, header: Cell) -> (&[VectorWord], Range<Ref>) {
        let words = match header.shape() {
            0 => &[],
            shape => {
                let shape = &self.shapes[shape as usize];
                &self.words[shape.first_word as usize..][..shape.words as usize]
            }
        };
        let first = node + 1 + words.len() as Ref;
        (words, first..first + header.arcs())
    }

    /// The type that an arc with `label` need not state, or `None` if the arc is left out.
    #[inline(always)]
    fn default(&self, label: u32) -> Option<Type> {
        match self.attributes.get(label as usize) {
            Some(attribute) if attribute.flags & self.omitted != 0 => None,
            attribute => Some(Type(attribute.map_or(NONE, |attribute| attribute.default))),
        }
    }
}

/// The buffers for copying a graph.
#[derive(Default)]
pub(super) struct Copier {
    pub roots: Vec<Ref>,
    pub term: Vec<u64>,
    pub has_formulas: bool,
    /// For each cell of the heap; zero but for those in `marked`.
    marks: Vec<u32>,
    marked: Vec<Ref>,
    stack: Vec<Ref>,
    /// Arcs of the new term that wait for the place of a node.
    waiting: Vec<(u32, Ref)>,
}

impl Copier {
    /// Whether the new term has `node`.
    #[inline]
    pub fn keeps(&self, node: Ref) -> bool {
        self.marks[node as usize] != 0
    }

    /// Where `node` stands in the new term.
    #[inline]
    pub fn place(&self, node: Ref) -> Ref {
        self.marks[node as usize] >> FLAG_BITS
    }

    /// Finds what the roots reach, and what they reach twice. If `acyclic`, a cycle is a clash.
    pub fn mark(&mut self, source: Source, acyclic: bool) -> Outcome {
        let Self { roots, marks, marked, stack, .. } = self;
        marked.drain(..).for_each(|node| marks[node as usize] = 0);
        if marks.len() < source.cells.len() {
            marks.resize(source.cells.len() + 1024, 0);
        }
        if roots.len() > MAX_ARCS {
            return Err(Failure::TooLarge);
        }
        stack.clear();
        stack.extend(roots.iter().map(|&root| source.resolve(root, source.cell(root)).0));
        let marks = &mut marks[..];
        while let Some(node) = stack.pop() {
            let mark = &mut marks[(node & !LEAVE) as usize];
            if node & LEAVE != 0 {
                *mark &= !ON_PATH;
                continue;
            } else if *mark & ON_PATH != 0 {
                return Err(Failure::Clash);
            } else if *mark != 0 {
                *mark |= SHARED;
                continue;
            }
            *mark = SEEN;
            marked.push(node);
            let header = source.cell(node);
            if !header.is_node() {
                continue;
            }
            if acyclic {
                *mark |= ON_PATH;
                stack.push(node | LEAVE);
            }
            for arc in source.parts(node, header).1 {
                let cell = source.cell(arc);
                if source.default(cell.label()).is_none() {
                    continue;
                }
                let (value, cell) = source.resolve(arc, cell);
                if cell.is_node() {
                    stack.push(value);
                } else if marks[value as usize] != 0 {
                    marks[value as usize] |= SHARED;
                } else {
                    marks[value as usize] = SEEN;
                    marked.push(value);
                }
            }
        }
        Ok(())
    }

    /// Writes what was marked to `term`.
    pub fn copy(&mut self, source: Source) {
        self.has_formulas = false;
        self.term.clear();
        self.term.extend([0, Cell::node(Type::TOP, 0, self.roots.len()).0]);
        for index in 0..self.roots.len() {
            let root = self.roots[index];
            let value = source.resolve(root, source.cell(root));
            self.copy_arc(&source, label::ITEM | index as u32, Type(NONE), value);
        }
        while let Some((arc, node)) = self.waiting.pop() {
            if self.place(node) == 0 {
                self.copy_node(&source, node);
            }
            let target = Cell::reference(arc, self.place(node));
            let arc = &mut self.term[arc as usize];
            *arc = target.labelled(Cell(*arc).label()).0;
        }
        self.term[0] = term::header(self.term.len(), self.term.len());
    }

    #[inline(always)]
    fn copy_node(&mut self, source: &Source, node: Ref) {
        let (header, place) = (source.cell(node), self.term.len());
        let (words, arcs) = source.parts(node, header);
        self.marks[node as usize] |= (place as u32) << FLAG_BITS;
        self.has_formulas |= header.ty().is_formula();
        self.term.push(0);
        for (at, word) in (node + 1..).zip(words) {
            let set_aside = if source.omitted == 0 { 0 } else { word.open & !word.tested };
            self.term.push(source.cell(at).0 | set_aside);
        }
        let first_arc = self.term.len();
        for arc in arcs {
            let cell = source.cell(arc);
            if let Some(default) = source.default(cell.label()) {
                self.copy_arc(source, cell.label(), default, source.resolve(arc, cell));
            }
        }
        self.term[place] = Cell::node(header.ty(), header.shape(), self.term.len() - first_arc).0;
    }

    #[inline(always)]
    fn copy_arc(&mut self, source: &Source, label: u32, default: Type, (value, cell): (Ref, Cell)) {
        let here = self.term.len() as u32;
        let leaf = Cell::leaf(cell.ty()).labelled(label).0;
        if cell.is_node() && (self.place(value) != 0 || !self.is_bare(source, value, cell)) {
            self.waiting.push((here, value));
            self.term.push(leaf);
        } else if self.marks[value as usize] & SHARED == 0
            || cell.ty().is_atom() && !source.shares_atoms
        {
            if cell.ty() != default {
                self.term.push(leaf);
            }
        } else if self.place(value) == 0 {
            self.marks[value as usize] |= here << FLAG_BITS;
            self.term.push(leaf);
        } else {
            self.term.push(Cell::reference(here, self.place(value)).labelled(label).0);
        }
    }

    /// Whether a node says no more than its type does.
    #[inline(always)]
    fn is_bare(&self, source: &Source, node: Ref, header: Cell) -> bool {
        let (words, arcs) = source.parts(node, header);
        for arc in arcs {
            let cell = source.cell(arc);
            let Some(default) = source.default(cell.label()) else {
                continue;
            };
            let (value, cell) = source.resolve(arc, cell);
            if !cell.is_leaf() || cell.ty() != default || self.marks[value as usize] & SHARED != 0 {
                return false;
            }
        }
        !header.ty().is_formula()
            && words.iter().all(|word| source.omitted != 0 && word.tested == 0)
    }
}
