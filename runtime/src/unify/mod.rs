//! The unifier, which the compiler and the parser share.
//!
//! A feature structure is a graph of [`cell`](crate::term::cell)s. Its finite features are blocks in its nodes'
//! vectors. What a graph cannot say stands beside it: *links* between blocks that hold one
//! value, *tables* of the values that blocks may have together, *choices* among graphs, and
//! work that is *deferred* until a production is complete.
//!
//! A *term* is all that in one flat, canonical run of words. The [`Heap`] unifies terms where
//! they lie and keeps a trail to undo it, so a failure copies nothing. [`Heap::freeze`] solves
//! the constraints and writes out the term for what is still wanted.

mod atoms;
mod choice;
mod clash;
mod copy;
mod describe;
mod formula;
mod freeze;
mod generalize;
mod graph;
mod open;
pub mod probe;
mod relation;
mod sets;
mod types;
mod vector;

use std::borrow::Cow;
use std::ops::Range;

use crate::term::cell::{Cell, MAX_ARCS, Ref, Slot, Type};
pub use atoms::{atom_key, template_key};
pub use clash::Clash;
pub use freeze::Freeze;

use crate::archive::layout::{ArchivedSignature, Attribute, NONE, Shape, VectorWord};

/// Why a unification gave no result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Failure {
    /// The values cannot all hold.
    Clash,
    /// The result outgrew the heap's capacity, or has too many alternatives.
    TooLarge,
    /// The constraint of this type is needed, and the compiler has not yet given it.
    Needs(Type),
}

/// The result of a step in unifying.
pub type Outcome<T = ()> = Result<T, Failure>;

/// The values that some blocks may have together: a mask for each slot in each row.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Table {
    slots: Vec<Slot>,
    rows: Vec<u64>,
}

/// Terms, one of which must unify with the anchors, root by root.
#[derive(Clone, Debug)]
struct Choice {
    anchors: Vec<Ref>,
    alternatives: Vec<Box<[u64]>>,
}

/// What is done to two or more nodes once their production is complete.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Operation {
    /// The first node unifies with the generalization of the others.
    Generalize,
    /// The two nodes, of which one is a formula, must evaluate to the same value.
    Compare,
}

#[derive(Clone, Debug)]
struct Deferred {
    operation: Operation,
    nodes: Vec<Ref>,
}

/// A state of the graph to return to.
#[derive(Clone, Copy, Debug)]
pub struct Mark {
    cells: usize,
    trail: usize,
}

/// The memory in which terms are unified.
pub struct Heap<'a> {
    signature: &'a ArchivedSignature,
    attributes: &'a [Attribute],
    shapes: &'a [Shape],
    words: &'a [VectorWord],
    /// Each type's constraint: empty if it has none, and `None` while it is unknown.
    constraints: Vec<Option<Cow<'a, [u64]>>>,
    meets: types::MeetCache,
    atoms: atoms::NewAtoms,
    /// The most cells and words of new atoms that the heap may hold.
    capacity: usize,
    /// The flag of the attributes that a lean term leaves out.
    pub(crate) omitted: u32,
    /// Whether freezing fails on a cycle.
    pub(crate) acyclic: bool,
    /// The small steps taken since a caller last asked.
    effort: usize,

    cells: Vec<u64>,
    trail: Vec<(Ref, u64)>,
    /// The slots of all links, each link's last one marked.
    links: Vec<Slot>,
    tables: Vec<Table>,
    choices: Vec<Choice>,
    deferred: Vec<Deferred>,
    formulas: Vec<Ref>,

    agenda: Vec<(Ref, Ref)>,
    /// It is taken out while it is in use.
    variables: Option<Box<vector::Variables>>,
    copier: copy::Copier,
}

impl<'a> Heap<'a> {
    /// The most cells that references can span.
    pub const MAX_CAPACITY: usize = 1 << 28;

    /// An empty heap. `constraints` has an item for each type; see [`Self::define`].
    pub fn new(signature: &'a ArchivedSignature, constraints: Vec<Option<Cow<'a, [u64]>>>) -> Self {
        Self {
            signature,
            attributes: &signature.attributes,
            shapes: &signature.shapes,
            words: &signature.words,
            meets: types::MeetCache::new(constraints.len()),
            constraints,
            atoms: Default::default(),
            capacity: 1 << 25,
            omitted: Attribute::SET_ASIDE,
            acyclic: signature.well_formed,
            effort: 0,
            cells: Vec::new(),
            trail: Vec::new(),
            links: Vec::new(),
            tables: Vec::new(),
            choices: Vec::new(),
            deferred: Vec::new(),
            formulas: Vec::new(),
            agenda: Vec::new(),
            variables: Default::default(),
            copier: Default::default(),
        }
    }

    /// What the numbers in this heap mean.
    pub fn signature(&self) -> &'a ArchivedSignature {
        self.signature
    }

    /// Gives a type its constraint: a term with one root, or nothing.
    pub fn define(&mut self, ty: Type, constraint: Vec<u64>) {
        self.constraints[ty.0 as usize] = Some(constraint.into());
    }

    /// The number of words that the heap holds.
    pub fn size(&self) -> usize {
        self.cells.len() + self.atoms.size()
    }

    /// Lets the heap grow by `cells` words from here.
    pub fn allow(&mut self, cells: usize) {
        self.capacity = self.size().saturating_add(cells).min(Self::MAX_CAPACITY);
    }

    pub(crate) fn check_capacity(&self) -> Outcome {
        if self.size() > self.capacity { Err(Failure::TooLarge) } else { Ok(()) }
    }

    /// About how many small steps the heap has taken since the last call.
    pub(crate) fn take_effort(&mut self) -> usize {
        std::mem::take(&mut self.effort)
    }

    /// The present state of the graph.
    pub fn mark(&self) -> Mark {
        Mark { cells: self.cells.len(), trail: self.trail.len() }
    }

    /// Returns the graph to `mark`.
    fn undo(&mut self, mark: Mark) {
        self.effort += 8 + self.trail.len() - mark.trail + self.tables.len() * 256;
        for (at, cell) in self.trail.drain(mark.trail..).rev() {
            self.cells[at as usize] = cell;
        }
        self.cells.truncate(mark.cells);
    }

    /// Returns the graph to `mark`, and forgets all constraints.
    pub fn reset(&mut self, mark: Mark) {
        self.undo(mark);
        self.links.clear();
        self.tables.clear();
        self.choices.clear();
        self.deferred.clear();
        self.formulas.clear();
    }

    /// Runs `work`, and then resets the heap to where it was.
    pub fn scoped<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let mark = self.mark();
        let result = work(self);
        self.reset(mark);
        result
    }

    /// The cell at `at`.
    #[inline]
    pub fn cell(&self, at: Ref) -> Cell {
        Cell(self.cells[at as usize])
    }

    #[inline]
    fn set(&mut self, at: Ref, word: u64) {
        let old = std::mem::replace(&mut self.cells[at as usize], word);
        self.trail.push((at, old));
    }

    /// Makes `from` stand for `to`, keeping its label if it is an arc.
    #[inline]
    fn forward(&mut self, from: Ref, to: Ref) {
        self.set(from, Cell::reference(from, to).labelled(self.cell(from).label()).0);
    }

    /// The leaf or node that `at` stands for.
    #[inline]
    pub fn resolve(&self, mut at: Ref) -> (Ref, Cell) {
        loop {
            let cell = self.cell(at);
            if !cell.is_reference() {
                return (at, cell);
            }
            at = cell.target(at);
        }
    }

    /// The blocks of the vector of `shape`.
    #[inline]
    fn vector_words(&self, shape: u32) -> &'a [VectorWord] {
        let shape = self.shapes[shape as usize];
        &self.words[shape.first_word as usize..][..shape.words as usize]
    }

    /// The addresses of the arcs of the leaf or node `cell` at `at`.
    #[inline]
    pub fn arcs(&self, at: Ref, cell: Cell) -> Range<Ref> {
        if !cell.is_node() {
            return 0..0;
        }
        let first = at + 1 + self.shapes[cell.shape() as usize].words;
        first..first + cell.arcs()
    }

    /// The arc of `node` with `label`, if it is stored.
    #[inline]
    pub fn arc(&self, node: Ref, label: u32) -> Option<Ref> {
        let (node, cell) = self.resolve(node);
        self.arcs(node, cell).find(|&arc| self.cell(arc).label() == label)
    }

    /// A new leaf. In a well-formed grammar it stands for its type's whole constraint.
    pub fn leaf(&mut self, ty: Type) -> Ref {
        self.cells.push(Cell::leaf(ty).0);
        self.cells.len() as Ref - 1
    }

    /// A new node whose vector allows everything. The labels of `arcs` are distinct.
    pub fn node(&mut self, ty: Type, shape: u32, arcs: &mut [(u32, Ref)]) -> Outcome<Ref> {
        if arcs.len() > MAX_ARCS {
            return Err(Failure::TooLarge);
        }
        arcs.sort_unstable();
        let node = self.cells.len() as Ref;
        self.cells.push(Cell::node(ty, shape, arcs.len()).0);
        self.cells.extend(self.vector_words(shape).iter().map(|word| word.open));
        for &mut (label, target) in arcs {
            self.cells.push(Cell::reference(self.cells.len() as Ref, target).labelled(label).0);
        }
        if ty.is_formula() {
            self.formulas.push(node);
        }
        Ok(node)
    }

    /// A new node like `node`, without the arcs that have `labels`. It has no vector.
    pub fn without(&mut self, node: Ref, labels: &[u32]) -> Outcome<Ref> {
        let (node, cell) = self.resolve(node);
        let arcs = self.arcs(node, cell).map(|arc| (self.cell(arc).label(), arc));
        self.node(
            cell.ty(),
            0,
            &mut Vec::from_iter(arcs.filter(|(label, _)| !labels.contains(label))),
        )
    }

    /// The block of `attribute` in `node`, if the attribute is finite.
    pub fn slot(&self, node: Ref, attribute: u32) -> Option<Slot> {
        let attribute = self.attributes[attribute as usize];
        let width = self.signature.domains.get(attribute.domain).len() as u32 + 1;
        (attribute.offset != NONE).then(|| Slot::new(node, attribute.offset, width))
    }

    /// Makes `slots` hold one value.
    pub fn link(&mut self, slots: &[Slot]) {
        if let [others @ .., last] = slots {
            self.links.extend_from_slice(others);
            self.links.push(last.last());
        }
    }

    /// Makes `slots` fit one of `rows`, each of which is a mask for every slot.
    pub fn tabulate(&mut self, slots: Vec<Slot>, rows: Vec<u64>) {
        self.tables.push(Table { slots, rows });
    }

    /// Makes `anchors` unify with the roots of one of the terms `alternatives`.
    ///
    /// No node that an anchor can reach may have a vector.
    pub fn choose(&mut self, anchors: Vec<Ref>, alternatives: Vec<Box<[u64]>>) {
        self.choices.push(Choice { anchors, alternatives });
    }

    /// Puts off `operation` until the production is complete.
    pub fn defer(&mut self, operation: Operation, nodes: Vec<Ref>) {
        self.deferred.push(Deferred { operation, nodes });
    }
}
