//! Reads a frame at a path where it lies, and refutes jobs by the types that it finds there.
//!
//! The quick check learns its paths. When a job fails in the unifier, a path at which the two
//! types clash becomes a *witness* against that job, and the next frames are first tried there.
//! A witness only ever says what the unifier would, so it changes no answer.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::{Frame, FrameId, Frames, Job, OVERHEAD, Structure, Text};
use crate::archive::layout::ListParts;
use crate::ids::{Id, narrow, wide};
use crate::signature::{AttributeId, Type};
use crate::term;
use crate::term::cell::{Cell, Ref};
use crate::unify::Graph;

/// The longest list that is read.
pub(super) const LONGEST: usize = 1_000;

/// The most witnesses against one job.
const MOST_WITNESSES: usize = 12;

/// Which path is followed. The same site must always have the same path.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Site {
    Form,
    From,
    To,
    /// The path of a test, after the first slot of its rule.
    Test(u32, u32),
    /// The path of a conflict, in the same way.
    Conflict(u32, u32),
    Asks(u32),
    Offers(u32),
}

/// What a frame has at some path.
#[derive(Clone, Copy, Debug)]
pub(super) enum Found {
    Hole(u32),
    Type(Type),
}

/// A job wants this type at this path.
pub(super) struct Witness {
    path: Box<[AttributeId]>,
    ty: Type,
}

/// A value below the root of a term.
#[derive(Clone, Copy)]
enum Spot<'t> {
    /// A leaf or a node, of that term or of a type's constraint.
    Written(&'t [u64], Ref),
    /// What an attribute has where nothing is written.
    Implied(Type),
}

impl<'t> Spot<'t> {
    fn at(term: &'t [u64], mut at: Ref) -> Self {
        while Cell(term[at.index()]).is_reference() {
            at = Cell(term[at.index()]).target(at);
        }
        Self::Written(term, at)
    }

    fn root(term: &'t [u64], root: u32) -> Self {
        Self::at(term, term::root(Ref(0), root))
    }

    fn cell(self) -> Cell {
        match self {
            Self::Written(term, at) => Cell(term[at.index()]),
            Self::Implied(ty) => Cell::leaf(ty),
        }
    }

    /// The arcs that are written here, each with its address.
    fn arcs(self, graph: &Graph) -> impl Iterator<Item = (AttributeId, &'t [u64], Ref)> + use<'t> {
        let (term, arcs) = match self {
            Self::Written(term, at) => (term, graph.arcs(at, self.cell())),
            Self::Implied(_) => Default::default(),
        };
        arcs.filter_map(move |arc| Some((Cell(term[arc.index()]).label().attribute()?, term, arc)))
    }

    /// The value of `attribute`, if a structure of this type has one.
    fn follow<'a: 't>(self, attribute: AttributeId, graph: &Graph<'a>) -> Option<Self> {
        let (cell, signature) = (self.cell(), graph.signature());
        let constraint = cell.is_leaf().then(|| graph.constraint(cell.ty()).ok()).flatten();
        let node = constraint.filter(|term| !term.is_empty()).map_or(self, |it| Self::root(it, 0));
        if let Some((_, term, arc)) = node.arcs(graph).find(|arc| arc.0 == attribute) {
            return Some(Self::at(term, arc));
        }
        let record = signature.attributes.get(attribute)?;
        signature.subsumes(record.introducer, cell.ty()).then_some(Self::Implied(record.default))
    }

    fn reach<'a: 't>(self, path: &[AttributeId], graph: &Graph<'a>) -> Option<Self> {
        path.iter().try_fold(self, |spot, &attribute| spot.follow(attribute, graph))
    }

    /// Where this is, if `term` itself has it.
    fn address_in(self, term: &[u64]) -> Option<Ref> {
        match self {
            Self::Written(own, at) if std::ptr::eq(own, term) => Some(at),
            _ => None,
        }
    }

    /// What this is, below the root of `frame`.
    fn found(self, frame: &Frame) -> Found {
        if let Some(at) = self.address_in(&frame.term)
            && let Ok(hole) = frame.holes.binary_search_by_key(&at.0, |hole| hole.at)
        {
            return Found::Hole(narrow(hole));
        }
        Found::Type(self.cell().ty())
    }
}

impl Found {
    #[inline]
    fn in_fillers(self, fillers: &[Text]) -> Type {
        match self {
            Self::Hole(hole) => fillers[wide(hole)].atom(),
            Self::Type(ty) => ty,
        }
    }
}

impl Frames<'_> {
    /// Whether the mother and the daughter of the unary rule `term` share their value at `path`.
    pub fn hands_on(&self, term: &[u64], path: &[AttributeId]) -> bool {
        let mut spots = [0, 1].map(|root| Some(Spot::root(term, root)));
        path.iter().any(|&attribute| {
            spots = spots.map(|spot| spot?.follow(attribute, &self.heap));
            let [mother, daughter] = spots.map(|spot| spot?.address_in(term));
            mother.is_some() && mother == daughter
        })
    }

    /// The type or the atom that `structure` has at `path`.
    #[inline]
    pub fn value(
        &mut self,
        structure: Structure,
        site: Site,
        path: &[AttributeId],
    ) -> Option<Type> {
        let found = *self.found.entry((structure.frame, site)).or_insert_with(|| {
            let frame = &self.frames[structure.frame];
            self.size += OVERHEAD / 2;
            Some(Spot::root(&frame.term, 0).reach(path, &self.heap)?.found(frame))
        });
        Some(found?.in_fillers(self.fillers(structure)))
    }

    /// The items of the list of words of `structure`, which is at `orth`.
    pub fn words(
        &mut self,
        structure: Structure,
        orth: &[AttributeId],
        lists: ListParts,
    ) -> impl ExactSizeIterator<Item = Type> {
        if !self.words.contains_key(&structure.frame) {
            let (frame, graph) = (&self.frames[structure.frame], &self.heap);
            let list = Spot::root(&frame.term, 0).reach(orth, graph);
            let cells = std::iter::successors(list, |list| list.follow(lists.rest, graph));
            let items = cells.take(LONGEST).map_while(|list| list.follow(lists.first, graph));
            let words = Box::from_iter(items.map(|item| item.found(frame)));
            self.size += OVERHEAD + words.len();
            self.words.insert(structure.frame, words);
        }
        let fillers = self.fillers(structure);
        self.words[&structure.frame].iter().map(|word| word.in_fillers(fillers))
    }

    /// Whether a witness shows that `job` fails on `frame`.
    pub(super) fn is_refuted(&mut self, job: Job, frame: FrameId) -> bool {
        let root = Spot::root(&self.frames[frame].term, 0);
        self.witnesses.get(&job.key()).into_iter().flatten().any(|witness| {
            let found = root.reach(&witness.path, &self.heap).map(|spot| spot.cell().ty());
            found.is_some_and(|ty| self.heap.meet(ty, witness.ty).is_none())
        })
    }

    /// Looks for a witness against `job`, which has failed to unify `frame` with a root of `term`.
    #[cold]
    pub(super) fn learn(&mut self, job: Job, (term, root): (&[u64], u32), frame: FrameId) {
        let witnesses = self.witnesses.entry(job.key()).or_default();
        if witnesses.len() == MOST_WITNESSES {
            return;
        }
        // Each path that has been reached: the path before its last attribute, and that attribute.
        let (mut paths, mut seen) =
            (Vec::<(Option<usize>, AttributeId)>::new(), FxHashSet::default());
        let roots = [Spot::root(term, root), Spot::root(&self.frames[frame].term, 0)];
        let mut open = VecDeque::from([(roots, None)]);
        while let Some(([wanted, offered], last)) = open.pop_front() {
            let ty = wanted.cell().ty();
            if self.heap.meet(ty, offered.cell().ty()).is_none() {
                let steps = std::iter::successors(last, |&at: &usize| paths[at].0);
                let mut path = Box::from_iter(steps.map(|at| paths[at].1));
                path.reverse();
                witnesses.push(Witness { path, ty });
                return;
            }
            for (attribute, term, arc) in wanted.arcs(&self.heap).filter(|arc| seen.insert(arc.2)) {
                if let Some(offered) = offered.follow(attribute, &self.heap) {
                    open.push_back(([Spot::at(term, arc), offered], Some(paths.len())));
                    paths.push((last, attribute));
                }
            }
        }
    }
}
