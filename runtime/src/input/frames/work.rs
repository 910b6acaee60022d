//! Works a recipe out, by unifying frames with the string type in their holes.
//!
//! Once the job is done, each hole that is still open gets a *marker*: an atom that no archive
//! has, numbered as the hole. A hole that has become some string, or already has another hole's
//! marker, gives a condition. The markers in the frozen results say where their strings come from.

use super::paths::LONGEST;
use super::{Frame, FrameId, Frames, Hole, Job, OVERHEAD, Recipe, Source, Structure, Text};
use crate::archive::layout::ListParts;
use crate::ids::{Id, narrow, wide};
use crate::signature::{AttributeId, Type};
use crate::term;
use crate::term::cell::{Cell, Ref};
use crate::unify::{Failure, Freeze, Heap, Outcome};

/// The structures of a job, on the heap.
pub(crate) struct Work<'w, 'a> {
    pub heap: &'w mut Heap<'a>,
    /// The root of each input.
    pub inputs: Vec<Ref>,
    /// A node for each extra string.
    pub extras: Vec<Ref>,
    /// The nodes whose strings a sign for the chart leaves open.
    pub opened: Vec<Ref>,
    /// A node that loses its value, and the extra string that it gets.
    pub overwritten: Option<(Ref, Ref)>,
}

/// The value at `path` below `node`, if a structure of its type has one.
pub(crate) fn reach(heap: &mut Heap, node: Ref, path: &[AttributeId]) -> Option<Ref> {
    path.iter().try_fold(node, |node, &attribute| heap.follow(node, attribute))
}

/// The items of a list, as far as it is known to go.
pub(crate) fn items(heap: &mut Heap, mut list: Ref, parts: ListParts) -> Vec<Ref> {
    let next = || {
        let first = heap.follow(list, parts.first)?;
        list = heap.follow(list, parts.rest)?;
        Some(first)
    };
    std::iter::from_fn(next).take(LONGEST).collect()
}

impl Work<'_, '_> {
    /// Makes `list` start with `items`, and returns its rest.
    pub fn prepend(&mut self, mut list: Ref, items: &[Ref], parts: ListParts) -> Outcome<Ref> {
        for &item in items {
            self.constrain(list, parts.cons)?;
            let first = self.heap.follow(list, parts.first).ok_or(Failure::Clash)?;
            self.heap.unify(first, item)?;
            list = self.heap.follow(list, parts.rest).ok_or(Failure::Clash)?;
        }
        Ok(list)
    }

    /// Makes `list` have exactly `items`.
    pub fn fill(&mut self, list: Ref, items: &[Ref], parts: ListParts) -> Outcome {
        let rest = self.prepend(list, items, parts)?;
        self.constrain(rest, parts.null)
    }

    /// The value at `path` below `node`. The nodes on the way get the types that have one.
    pub fn insist(&mut self, node: Ref, path: &[AttributeId]) -> Outcome<Ref> {
        path.iter().try_fold(node, |node, &attribute| {
            self.constrain(node, self.heap.signature().attributes[attribute].introducer)?;
            self.heap.follow(node, attribute).ok_or(Failure::Clash)
        })
    }

    fn constrain(&mut self, node: Ref, ty: Type) -> Outcome {
        let leaf = self.heap.leaf(ty);
        self.heap.unify(node, leaf)
    }
}

/// Copies `frame` into `heap`, adds its holes to `holes`, and returns its root.
fn load(heap: &mut Heap, frame: &Frame, holes: &mut Vec<(Ref, bool)>) -> Ref {
    let start = heap.load(&frame.term);
    holes.extend(frame.holes.iter().map(|hole| (start + hole.at, hole.is_textual)));
    term::root(start, 0)
}

impl<'a> Frames<'a> {
    #[cold]
    pub(super) fn work_out(
        &mut self,
        job: Job,
        inputs: &[Structure],
        extras: usize,
        build: impl FnOnce(&mut Work<'_, 'a>) -> Outcome<Vec<Ref>>,
    ) -> Outcome<Recipe> {
        let (heap, mut holes) = (&mut self.heap, Vec::new());
        let string = heap.signature().atom_type;
        let inputs = inputs.iter().map(|input| load(heap, &self.frames[input.frame], &mut holes));
        let inputs = Vec::from_iter(inputs);
        let extras = Vec::from_iter((0..extras).map(|_| heap.leaf(string)));
        holes.extend(extras.iter().map(|&extra| (extra, true)));
        let mut work = Work { heap, inputs, extras, opened: Vec::new(), overwritten: None };
        let roots = build(&mut work)?;
        let Work { opened, overwritten, .. } = work;

        let conditions = self.mark_holes(job, &holes, &opened)?;
        if let Some((node, extra)) = overwritten {
            let marker = self.heap.resolve(extra).1.ty();
            self.heap.retype(node, marker);
        }
        let how = match job {
            Job::Sign => Freeze::COMPLETE.without(self.heap.signature().lean()),
            _ => Freeze::COMPLETE,
        };
        let mut results = Vec::with_capacity(roots.len());
        for root in roots {
            self.heap.freeze(&[root], how)?;
            // Whatever a token holds counts as part of the sentence.
            let is_token = matches!(job, Job::Token | Job::Mapping(_));
            results.push(self.take_strings_out(|source| match source {
                Source::Hole(hole) => is_token || holes[wide(hole)].1,
                Source::Fixed(_) => is_token,
            }));
        }
        let sources: usize = results.iter().map(|result| result.1.len()).sum();
        self.size += OVERHEAD + conditions.len() + sources;
        Ok(Recipe { conditions: conditions.into(), results: results.into() })
    }

    /// Gives each open hole its marker, and returns what the others must be equal to.
    fn mark_holes(
        &mut self,
        job: Job,
        holes: &[(Ref, bool)],
        opened: &[Ref],
    ) -> Outcome<Vec<(u32, Source)>> {
        let mut conditions = Vec::new();
        for (number, &(hole, is_textual)) in (0..).zip(holes) {
            let (node, cell) = self.heap.resolve(hole);
            let is_opened = || opened.iter().any(|&other| self.heap.resolve(other).0 == node);
            if let Some(source) = self.source(cell.ty()) {
                conditions.push((number, source));
            } else if !(matches!(job, Job::Sign) && (is_textual || is_opened())) {
                let marker = self.heap.leaf(Text(self.strings.first_new() + number).atom());
                self.heap.unify(node, marker)?;
            }
        }
        Ok(conditions)
    }

    fn source(&self, ty: Type) -> Option<Source> {
        let text = Text::of(ty)?;
        Some(text.0.checked_sub(self.strings.first_new()).map_or(Source::Fixed(text), Source::Hole))
    }

    /// The frame of the term that was frozen last, and the source of each of its strings.
    fn take_strings_out(
        &mut self,
        is_textual: impl Fn(Source) -> bool,
    ) -> (FrameId, Box<[Source]>) {
        let string = self.heap.signature().atom_type;
        let (mut words, mut holes, mut sources) = (self.heap.frozen().to_vec(), vec![], vec![]);
        let mut node = 1;
        while node < term::graph_length(&words) {
            let arcs = self.heap.arcs(Ref::new(node), Cell(words[node]));
            node = arcs.bounds().1.index().max(node + 1);
            for at in arcs.map(Ref::index) {
                let cell = Cell(words[at]);
                if let Some(source) = self.source(cell.ty()).filter(|_| cell.is_leaf()) {
                    words[at] = cell.retyped(string).0;
                    holes.push(Hole { at: narrow(at), is_textual: is_textual(source) });
                    sources.push(source);
                }
            }
        }
        (self.intern(&words, &holes), sources.into())
    }
}
