//! Merges sorted runs of rows into entries.
//!
//! Threads number descriptions and edits as they meet them. Here those numbers give way to ranks by
//! content, so the result depends on the set of rows alone, not on their order or on the threads.

use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::collections::binary_heap::PeekMut;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use tercet_runtime::Value;

use super::Tables;
use super::intern::Slices;
use super::rows::{Rows, Vocabulary};
use super::run::{Cursor, Run};
use crate::source::Position;

/// The forms of all tables with their readings.
#[derive(Debug, Default)]
pub(super) struct Forms {
    /// Each form once, with the number of its list.
    pub run: Run<1>,
    /// For each reading its entry, and the offset of its edit if it has a lemma.
    pub lists: Slices<(u32, Option<u32>)>,
    pub edits: Vec<u8>,
}

/// A run that is being merged. The greatest is the one whose form comes first.
struct Head<'a> {
    cursor: Cursor<'a, 3>,
    start: Position,
}

impl Ord for Head<'_> {
    fn cmp(&self, other: &Self) -> Ordering {
        other.cursor.form.cmp(&self.cursor.form)
    }
}

impl PartialOrd for Head<'_> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Head<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Head<'_> {}

/// A row of the form at hand, by ranks. Sorting brings the rows of an entry together.
#[derive(Clone, Copy)]
struct Row {
    edit: Option<u32>,
    category: u32,
    description: u32,
    position: Position,
}

pub(super) fn merge(blocks: &[Rows], vocabulary: Vocabulary) -> Tables {
    let (edits, edit_offsets) = sort_edits(&vocabulary.edits);
    let (descriptions, ranks) = sort_descriptions(vocabulary.descriptions.into_iter().collect());
    let mut heap: BinaryHeap<Head> = (blocks.iter())
        .filter_map(|rows| {
            let (mut cursor, start) = (rows.run.cursor(), rows.start);
            cursor.advance().then_some(Head { cursor, start })
        })
        .collect();

    let mut entries = Entries::default();
    let (mut form, mut rows) = (Vec::new(), Vec::new());
    while let Some(mut head) = heap.peek_mut() {
        if head.cursor.form != form {
            entries.add(&form, &mut rows);
            form.clone_from(&head.cursor.form);
        }
        loop {
            let [edit, description, line] = head.cursor.numbers;
            let (category, description) = ranks[description as usize];
            rows.push(Row {
                edit: edit_offsets[edit as usize],
                category,
                description,
                position: Position {
                    line: head.start.line.saturating_add(line),
                    ..head.start
                },
            });
            if !head.cursor.advance() {
                PeekMut::pop(head);
                break;
            }
            if !head.cursor.repeated {
                break;
            }
        }
    }
    entries.add(&form, &mut rows);
    let rows = blocks.iter().map(|rows| rows.count).sum();
    entries.finish(&descriptions, edits, rows)
}

/// The edits end to end in byte order, and the offset of each. The empty edit is no lemma.
fn sort_edits(edits: &Slices<u8>) -> (Vec<u8>, Vec<Option<u32>>) {
    let mut order: Vec<u32> = (0..edits.len()).collect();
    order.sort_unstable_by_key(|&id| edits.get(id));
    let (mut bytes, mut offsets) = (Vec::new(), vec![None; order.len()]);
    for id in order.into_iter().filter(|&id| !edits.get(id).is_empty()) {
        offsets[id as usize] = Some(bytes.len() as u32);
        bytes.extend_from_slice(edits.get(id));
    }
    (bytes, offsets)
}

/// The descriptions in order, and for each the rank of its category and its own.
fn sort_descriptions(descriptions: Vec<Vec<Value>>) -> (Vec<Vec<Value>>, Vec<(u32, u32)>) {
    let mut sorted: Vec<(Vec<Value>, usize)> = descriptions.into_iter().zip(0..).collect();
    // The name is the first feature, so the descriptions of a category come together.
    sorted.sort_unstable();
    let mut ranks = vec![(0, 0); sorted.len()];
    let categories = sorted.chunk_by(|a, b| a.0[0].get(Value::NAME) == b.0[0].get(Value::NAME));
    let members = (0..).zip(categories);
    let members = members.flat_map(|(category, all)| all.iter().map(move |one| (category, one.1)));
    for (rank, (category, id)) in (0..).zip(members) {
        ranks[id] = (category, rank);
    }
    (sorted.into_iter().map(|one| one.0).collect(), ranks)
}

/// The entries so far.
#[derive(Default)]
struct Entries {
    forms: Forms,
    /// Each distinct set of row descriptions.
    sets: Slices<u32>,
    /// The first row that has each set.
    positions: Vec<Position>,
    count: u64,
    set: Vec<u32>,
    list: Vec<(u32, Option<u32>)>,
}

impl Entries {
    /// Takes all the rows of one form.
    fn add(&mut self, form: &[u8], rows: &mut Vec<Row>) {
        if rows.is_empty() {
            return;
        }
        rows.sort_unstable_by_key(|row| (row.edit, row.description));
        self.list.clear();
        for entry in rows.chunk_by(|a, b| (a.edit, a.category) == (b.edit, b.category)) {
            self.set.clear();
            self.set.extend(entry.iter().map(|row| row.description));
            self.set.dedup();
            let id = self.sets.intern(&self.set);
            if id as usize == self.positions.len() {
                self.positions.push(entry[0].position);
            }
            let first = &mut self.positions[id as usize];
            *first = entry.iter().fold(*first, |a, row| a.min(row.position));
            self.list.push((id, entry[0].edit));
        }
        self.count += self.list.len() as u64;
        let list = self.forms.lists.intern(&self.list);
        self.forms.run.push(form, [list]);
        rows.clear();
    }

    fn finish(mut self, descriptions: &[Vec<Value>], edits: Vec<u8>, rows: u64) -> Tables {
        // A row may have several alternatives, so two sets of rows may be one description.
        let mut merged: IndexMap<Vec<&Value>, Position, FxBuildHasher> = IndexMap::default();
        let mut numbers = Vec::new();
        for (set, &position) in self.sets.iter().zip(&self.positions) {
            let alternatives = set.iter().flat_map(|&rank| &descriptions[rank as usize]);
            let mut alternatives: Vec<&Value> = alternatives.collect();
            alternatives.sort();
            alternatives.dedup();
            let entry = merged.entry(alternatives);
            numbers.push(entry.index() as u32);
            let first = entry.or_insert(position);
            *first = position.min(*first);
        }
        self.forms
            .lists
            .rewrite(|(entry, _)| *entry = numbers[*entry as usize]);
        let describe = |(alternatives, position): (Vec<&Value>, _)| match alternatives[..] {
            [only] => (only.clone(), position),
            _ => {
                let alternatives = alternatives.into_iter().cloned().collect();
                (Value::Or(None, alternatives), position)
            }
        };
        Tables {
            descriptions: merged.into_iter().map(describe).collect(),
            rows,
            entries: self.count,
            warnings: Vec::new(),
            forms: Forms {
                edits,
                ..self.forms
            },
        }
    }
}
