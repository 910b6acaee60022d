//! Describes the categories of a tree through the [stencils](crate::value::stencil) of earlier ones.
//!
//! A root's *outline* has everything that describing it reads, but for the names of its places and
//! the texts of the atoms that a sentence brought. So roots with one outline have one stencil.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::places::Place;
use super::{Describer, Memory};
use crate::ids::{Id, halves, long, low, narrow};
use crate::signature::Type;
use crate::term::cell::{Cell, Meaning, Ref};
use crate::unify::{Failure, Heap, Outcome};
use crate::value::stencil::{Category, Stencil};
use crate::value::{Name, Value};

/// The most words in an outline. A larger category seldom comes twice.
const LONGEST: usize = 250;
/// The most stencils that are kept.
const MOST_STENCILS: usize = 1 << 13;
/// The most words in all their outlines.
const MOST_WORDS: usize = 1 << 18;

const _: () = assert!(2 * LONGEST <= Stencil::MOST_BLANKS);

/// How a value starts in an outline. The high half of that word is the kind.
#[derive(Clone, Copy)]
enum Start {
    /// A place that only one path reaches.
    Unshared,
    /// The next of [`Outline::places`].
    Shared,
    /// One of those again.
    Again,
    /// One of [`Outline::atoms`].
    Atom,
}

#[derive(Default)]
struct Outline {
    words: Vec<u64>,
    /// The places that may get a name, in the order in which it meets them.
    places: Vec<Place>,
    /// The atoms that the signature lacks, likewise.
    atoms: Vec<Type>,
}

impl Outline {
    #[inline]
    fn start(&mut self, start: Start, operand: usize) {
        self.words.push(halves(start as u32, narrow(operand)));
    }

    /// Starts `place`, and says whether it is new.
    #[inline]
    fn enter(&mut self, place: Place, is_shared: bool) -> bool {
        if !is_shared {
            self.start(Start::Unshared, 0);
        } else if let Some(number) = self.places.iter().position(|&known| known == place) {
            self.start(Start::Again, number);
            return false;
        } else {
            self.start(Start::Shared, 0);
            self.places.push(place);
        }
        true
    }
}

struct Known {
    stencil: Arc<Stencil>,
    /// The places of the outline that describing names, in that order, and which of them are tags.
    named: Box<[(usize, bool)]>,
    /// The fuel that describing takes.
    fuel: usize,
}

#[derive(Default)]
pub(super) struct Stencils {
    outline: Outline,
    known: FxHashMap<Box<[u64]>, Known>,
    words: usize,
}

impl Heap<'_> {
    /// The categories of the first roots of the term that was frozen last, one for each of `origins`.
    ///
    /// `labelled` splits the description of a root into its label and its features. It must depend
    /// on nothing but its arguments.
    pub(crate) fn describe_categories(
        &mut self,
        origins: impl ExactSizeIterator<Item = (u32, u32)>,
        labelled: impl Fn((u32, u32), Value) -> (Name, Value),
    ) -> Outcome<Vec<Category>> {
        self.describing(narrow(origins.len()), |describer, roots| {
            let mut stencils = describer.memory.stencils.take().unwrap_or_default();
            let mut categories = Vec::with_capacity(roots.len());
            let outcome = roots.zip(origins).try_for_each(|(root, origin)| {
                let labelled = |value| labelled(origin, value);
                describer
                    .category(&mut stencils, root, origin, labelled)
                    .map(|it| categories.push(it))
            });
            describer.memory.stencils = Some(stencils);
            outcome.map(|()| categories)
        })
    }
}

impl Describer<'_, '_> {
    fn category(
        &mut self,
        Stencils { outline, known, words }: &mut Stencils,
        root: Ref,
        origin: (u32, u32),
        labelled: impl Fn(Value) -> (Name, Value),
    ) -> Outcome<Category> {
        outline.words.clear();
        outline.places.clear();
        outline.atoms.clear();
        outline.words.push(halves(origin.0, origin.1));
        if !self.anchors.is_empty() || self.outline(outline, root, false).is_none() {
            return Ok(Category::new(Stencil::new(labelled(self.root(root)?), None), None));
        }
        if let Some(Known { stencil, named, fuel }) = known.get(&outline.words[..]) {
            self.fuel = self.fuel.checked_sub(*fuel).ok_or(Failure::TooLarge)?;
            return Ok(Category::new(stencil.clone(), Some(self.fillers(outline, named))));
        }

        let fuel = self.fuel;
        let category = labelled(self.root(root)?);
        let mut named = Vec::new();
        for &(place, is_tag) in &self.memory.asked {
            let number = outline.places.iter().position(|&known| known == place);
            let naming = (number.expect("only a shared place has a name"), is_tag);
            named.extend((!named.contains(&naming)).then_some(naming));
        }
        let stencil = Stencil::new(category, Some(self.fillers(outline, &named)));
        if known.len() >= MOST_STENCILS || *words > MOST_WORDS {
            (*known, *words) = Default::default();
        }
        *words += outline.words.len();
        let entry = Known { stencil: stencil.clone(), named: named.into(), fuel: fuel - self.fuel };
        known.insert(outline.words[..].into(), entry);
        Ok(Category::new(stencil, None))
    }

    /// The names of the places that are `named`, and then the atoms.
    fn fillers(&mut self, outline: &Outline, named: &[(usize, bool)]) -> Box<[Value]> {
        let mut fillers = Vec::with_capacity(named.len() + outline.atoms.len());
        fillers.extend(named.iter().map(|&(at, is_tag)| self.variable(outline.places[at], is_tag)));
        fillers.extend(outline.atoms.iter().map(|&atom| self.graph.atom_value(atom, false)));
        fillers.into()
    }

    /// Adds the value at `at` to `outline`, unless no stencil can stand for it.
    fn outline(&self, outline: &mut Outline, at: Ref, may_be_blank: bool) -> Option<()> {
        let (graph, (node, cell)) = (&*self.graph, self.graph.resolve(at));
        let is_new = |ty: Type| ty.is_atom() && !graph.signature.has_atom(ty);
        if cell.ty().is_formula() || outline.words.len() > LONGEST {
            return None;
        } else if is_new(cell.ty()) {
            graph.any_text(cell.ty()).filter(|_| may_be_blank && cell.is_leaf())?;
            let number = outline.atoms.iter().position(|&atom| atom == cell.ty());
            outline.start(Start::Atom, number.unwrap_or(outline.atoms.len()));
            outline.atoms.extend(number.is_none().then_some(cell.ty()));
            return Some(());
        }
        let place = Place::Node(node);
        if !outline.enter(place, self.memory.everywhere.has_twice(place)) {
            return Some(());
        } else if !cell.is_node() {
            outline.words.push(Cell::leaf(cell.ty()).0);
            return Some(());
        }
        let arcs = graph.arcs(node, cell);
        outline.words.extend(node.until(arcs.bounds().0).map(|at| graph.cell(at).0));
        self.outline_links(outline, node)?;
        for arc in arcs {
            let label = graph.cell(arc).label();
            outline.words.push(label.0.into());
            let may_be_blank = match label.meaning() {
                Meaning::Member(ty) | Meaning::Not(ty) if is_new(ty) => return None,
                // A name and a gap are written in their own ways.
                Meaning::Attribute(it) if is_new(graph.resolve(arc).1.ty()) => {
                    ![Value::NAME, Value::SLASH].contains(&graph.signature.attribute_names.get(it))
                }
                _ => false,
            };
            self.outline(outline, arc, may_be_blank)?;
        }
        Some(())
    }

    /// Adds the blocks of `node` that links or tables constrain, with their columns.
    #[inline]
    fn outline_links(&self, outline: &mut Outline, node: Ref) -> Option<()> {
        let Memory { links, everywhere, .. } = &*self.memory;
        let linked = links.at(links.of_node(node));
        outline.words.push(long(linked.len()));
        for &(slot, link) in linked {
            let place = Place::Link(link);
            outline.words.push(halves(narrow(links.columns(link).count()), low(slot.0)));
            outline.enter(place, everywhere.has_twice(place));
            for column in links.columns(link) {
                let table = &self.graph.pending.tables[column.table];
                let masks = table.rows[column.number..].iter().step_by(table.slots.len());
                outline.words.push(halves(narrow(column.table), narrow(masks.len())));
                outline.words.extend(masks.take(LONGEST));
            }
        }
        (outline.words.len() <= LONGEST).then_some(())
    }
}
