//! Finds where a rule ties a path of one daughter to another daughter.
//!
//! In `VP -> V[OBJ=?c] NP[CASE=?c]`, the path `CASE` of the second daughter is `OBJ` of the first.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::readings::Path;
use crate::signature::Signature;
use crate::term::cell::{Meaning, Ref, Slot};
use crate::term::{self, Kind, TermView};

/// A value in a term: a node, or the block at an offset in a node's vector.
type Place = (Ref, Option<u32>);

/// The term of a rule.
pub(super) struct Ties<'t> {
    term: TermView<'t>,
    /// For each linked block, the first of its link.
    firsts: FxHashMap<Place, Place>,
}

impl<'t> Ties<'t> {
    pub fn new(signature: &'t Signature<'t>, words: &'t [u64]) -> Self {
        let place = |slot: u64| (Slot(slot).node(), Some(Slot(slot).offset()));
        let records = term::records(words).filter(|record| record.kind == Kind::Links);
        let links = records.flat_map(|it| it.body.split_inclusive(|&slot| Slot(slot).is_last()));
        let firsts = links.flat_map(|link| link.iter().map(|&slot| (place(slot), place(link[0]))));
        Self { term: TermView { signature, words }, firsts: firsts.collect() }
    }

    /// The path in daughter `to` that has the value at `path` of daughter `from`. They count from 1.
    pub fn translate(&self, path: &[String], from: u32, to: u32) -> Option<Path> {
        let reached = self.shortest_paths(self.root(to));
        let (mut place, mut found) = (Some(self.root(from)), None);
        // A tie further down is the more direct one.
        for depth in 0..=path.len() {
            let Some(here) = place else { break };
            found = reached.get(&here).map(|start| [start, &path[depth..]].concat()).or(found);
            let is_next = |(name, _): &(String, Place)| Some(name) == path.get(depth);
            place = self.features(here).into_iter().find(is_next).map(|(_, value)| value);
        }
        found
    }

    fn root(&self, index: u32) -> Place {
        (self.term.root(index), None)
    }

    fn shortest_paths(&self, root: Place) -> FxHashMap<Place, Path> {
        let (mut paths, mut agenda) = (FxHashMap::default(), VecDeque::from([(root, Path::new())]));
        while let Some((place, path)) = agenda.pop_front() {
            paths.entry(place).or_insert_with(|| {
                let below = self.features(place).into_iter();
                agenda.extend(below.map(|(name, value)| (value, [&path[..], &[name]].concat())));
                path
            });
        }
        paths
    }

    fn features(&self, (node, offset): Place) -> Vec<(String, Place)> {
        let (signature, cell) = (self.term.signature, self.term.cell(node));
        if offset.is_some() || !cell.is_node() {
            return Vec::new();
        }
        let (shape, name) =
            (signature.shapes[cell.shape()], |at| signature.attribute_names.get(at));
        let blocks = shape.attribute_ids().filter_map(|attribute| {
            let block = (node, Some(signature.attributes[attribute].offset.get()?));
            Some((name(attribute).to_owned(), *self.firsts.get(&block).unwrap_or(&block)))
        });
        let arcs = self.term.arc_cells(node).filter_map(|arc| {
            let name = match self.term.cell(arc).label().meaning() {
                Meaning::Attribute(attribute) => name(attribute).to_owned(),
                Meaning::Item(number) => number.to_string(),
                _ => return None,
            };
            Some((name, (self.term.resolve(arc), None)))
        });
        blocks.chain(arcs).collect()
    }
}
