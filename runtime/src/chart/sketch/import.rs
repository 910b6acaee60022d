//! Makes the sketch of a term.
//!
//! Every sign becomes a node of one sort, which has just the features that some daughter or root
//! mentions. The sign's type goes into that node's first slot, as its *kind*: the first type that
//! fits the same daughters and roots. Signs thus pack across the rules that made them.

use rustc_hash::FxHashMap;

use super::cell::{At, Cell, Sort};
use super::sorts::{KIND, Sorts};
use super::{DEEPEST, LARGEST};
use crate::signature::{Signature, Type};
use crate::term::TermView;
use crate::term::cell::Ref;

impl<'t> TermView<'t> {
    /// The node that has the features of `value`: itself, or the constraint that it stands for.
    fn unfolded<'s: 't>(self, value: Ref, sorts: &Sorts<'s>) -> (Self, Ref) {
        match sorts.constraint_term(self.ty(value)) {
            words @ [_, ..] if self.cell(value).is_leaf() => {
                let constraint = Self { words, ..self };
                (constraint, constraint.root(0))
            }
            _ => (self, value),
        }
    }
}

/// Makes the sketches of signs.
pub(crate) struct Importer {
    sign: Sort,
    /// The types of all daughters and roots.
    wanted: Vec<Type>,
    /// The kinds, by which of `wanted` they fit. It is fixed, so that no sentence sees another's.
    kinds: FxHashMap<Vec<bool>, Type>,
    kind_of: FxHashMap<Type, Type>,
}

impl Importer {
    /// An importer for a grammar with these daughters and roots, and these types of mothers.
    pub fn new(sorts: &mut Sorts, wanted: &[(TermView, Ref)], mothers: &[Type]) -> Self {
        let unfolded =
            Vec::from_iter(wanted.iter().map(|&(term, sign)| term.unfolded(sign, sorts)));
        let features = unfolded.iter().flat_map(|(term, sign)| term.features(*sign));
        let sign = sorts.with_features(Type::TOP, features.chain([KIND]));
        let mut wanted = Vec::from_iter(wanted.iter().map(|&(term, sign)| term.ty(sign)));
        wanted.sort_unstable();
        wanted.dedup();
        let mut this =
            Self { sign, wanted, kinds: Default::default(), kind_of: Default::default() };
        for &ty in this.wanted.clone().iter().chain(mothers) {
            let kind = *this.kinds.entry(this.fit(sorts.signature, ty)).or_insert(ty);
            this.kind_of.insert(ty, kind);
        }
        this
    }

    fn fit(&self, signature: &Signature, ty: Type) -> Vec<bool> {
        self.wanted.iter().map(|&wanted| signature.meet(wanted, ty).is_some()).collect()
    }

    fn kind(&mut self, signature: &Signature, ty: Type) -> Type {
        self.kind_of.get(&ty).copied().unwrap_or_else(|| {
            let kind = self.kinds.get(&self.fit(signature, ty)).copied().unwrap_or(ty);
            self.kind_of.insert(ty, kind);
            kind
        })
    }

    /// The sketch that every sign fits.
    pub fn anything(&self) -> [Cell; 1] {
        [Cell::leaf(self.sign)]
    }

    /// The sketch of the signs at the roots `given` and then `wanted` of `term`.
    pub fn signs(
        &mut self,
        sorts: &mut Sorts,
        term: TermView,
        given: Option<u32>,
        wanted: &[u32],
    ) -> Vec<Cell> {
        let roots = Vec::from_iter(given.iter().chain(wanted).map(|&root| term.root(root)));
        let mut import = Import::new(sorts, roots.len());
        import.seen.reserve(term.words.len());
        import.cells.fill(Cell::leaf(self.sign));
        for (slot, &root) in roots.iter().enumerate() {
            if !import.has_room(self.sign) {
                break;
            }
            let (header, mut ty) = (At::new(import.cells.len()), term.ty(root));
            if slot == 0 && given.is_some() {
                ty = self.kind(term.signature, ty);
            }
            let (source, node) = term.unfolded(root, import.sorts);
            // Each use of a constraint has values of its own.
            let outer = term.cell(root).is_leaf().then(|| std::mem::take(&mut import.seen));
            import.cells[slot] = import.node(self.sign, Some((source, node)), DEEPEST);
            import.seen = outer.unwrap_or(import.seen);
            import.cells[header.slot(0).index()] = Cell::leaf(import.sorts.of(ty));
        }
        import.cells
    }
}

impl Sorts<'_> {
    /// The constraint of `sort`, as far as sketches keep it.
    pub(super) fn import_constraint(&mut self, sort: Sort) -> Box<[Cell]> {
        let term =
            TermView { signature: self.signature, words: self.constraint_term(self.ty(sort)) };
        let mut import = Import::new(self, 1);
        let node = (!term.words.is_empty()).then(|| (term, term.root(0)));
        import.cells[0] = import.node(sort, node, DEEPEST);
        import.cells.into()
    }
}

/// A sketch that is being made.
struct Import<'i, 'a> {
    sorts: &'i mut Sorts<'a>,
    cells: Vec<Cell>,
    /// The first slot that has each value of the term.
    seen: FxHashMap<Ref, At>,
}

impl<'i, 'a> Import<'i, 'a> {
    fn new(sorts: &'i mut Sorts<'a>, roots: usize) -> Self {
        debug_assert!(roots < LARGEST);
        Self { sorts, cells: vec![Cell::default(); roots], seen: FxHashMap::default() }
    }

    fn has_room(&self, sort: Sort) -> bool {
        self.cells.len() + self.sorts.features(sort).len() < LARGEST
    }

    /// Adds a node of `sort` with the values that `source` has, and returns a slot for it.
    fn node(&mut self, sort: Sort, source: Option<(TermView, Ref)>, depth: usize) -> Cell {
        if self.sorts.features(sort).is_empty() {
            return Cell::leaf(sort);
        }
        let header = At::new(self.cells.len());
        self.cells.push(Cell::header(sort));
        self.cells.extend_from_slice(self.sorts.default_slots(sort));
        if let Some((term, node)) = source {
            for (attribute, value) in term.arcs(node) {
                if let Some(slot) = self.sorts.slot(sort, attribute) {
                    self.cells[header.slot(slot).index()] =
                        self.value(header.slot(slot), term, value, depth - 1);
                }
            }
        }
        Cell::reference(header)
    }

    /// What `slot` must hold for `value`.
    fn value(&mut self, slot: At, term: TermView, value: Ref, depth: usize) -> Cell {
        if let Some(&first) = self.seen.get(&value) {
            let cell = self.cells[first.index()];
            if cell.is_leaf()
                && self.cells.len() < LARGEST
                && !self.sorts.layout(cell.sort()).is_final
            {
                self.cells[first.index()] = Cell::reference(At::new(self.cells.len()));
                self.cells.push(cell);
            }
            return self.cells[first.index()];
        }
        let ty = Some(term.ty(value)).filter(|ty| ty.is_declared() || ty.is_atom());
        let ty = ty.unwrap_or(Type::TOP);
        let (mut sort, omitted) = (self.sorts.of(ty), term.signature.lean());
        let is_stray =
            |feature| !omitted.omits(feature) && self.sorts.slot(sort, feature).is_none();
        if term.features(value).any(is_stray) {
            sort = self.sorts.with_features(ty, term.features(value));
        }
        let cell = match term.cell(value).is_node() && depth > 0 && self.has_room(sort) {
            true => self.node(sort, Some((term, value)), depth),
            false => Cell::leaf(sort),
        };
        self.seen.insert(value, slot);
        cell
    }
}
