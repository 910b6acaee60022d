//! Merges sorted runs of rows into entries.
//!
//! Threads number descriptions and edits as they meet them. Here those numbers give way to ranks by
//! content, so the result depends on the set of rows alone, not on their order or on the threads.

use std::cmp::{Ordering, Reverse};
use std::collections::BinaryHeap;
use std::collections::binary_heap::PeekMut;

use rayon::prelude::*;
use tercet_runtime::Value;

use super::Tables;
use super::intern::Slices;
use super::rows::{Rows, Vocabulary};
use super::run::{Cursor, Run};
use crate::source::Position;

/// The sampled forms in a range of forms that one thread merges.
const SAMPLES_IN_RANGE: usize = if cfg!(test) { 16 } else { 1024 };

/// An entry, and the offset of its edit if it has a lemma.
pub(crate) type Reading = (u32, Option<u32>);

/// The forms of all tables with their readings.
#[derive(Debug, Default)]
pub(crate) struct Forms {
    /// Each form once and in order, with an index into the numbers beside its run, which are those
    /// of `lists`.
    pub runs: Vec<(Run<1>, Vec<u32>)>,
    pub lists: Slices<Reading>,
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
    let mut bounds: Vec<&[u8]> = blocks.iter().flat_map(|rows| rows.run.sample()).collect();
    bounds.sort_unstable();
    let bounds: Vec<&[u8]> = bounds.into_iter().step_by(SAMPLES_IN_RANGE).collect();
    let ranges = bounds.par_iter().enumerate().map(|(index, from)| {
        let to = bounds.get(index + 1).copied();
        merge_range(blocks, from, to, &edit_offsets, &ranks)
    });
    let mut tables = join(ranges.collect(), &descriptions, edits);
    put_frequent_edits_first(&mut tables.forms, &edit_offsets);
    let rows = blocks.iter().map(|rows| rows.count).sum();
    Tables { rows, ..tables }
}

/// The entries of the forms from `from` on and before `to`.
fn merge_range(
    blocks: &[Rows],
    from: &[u8],
    to: Option<&[u8]>,
    edit_offsets: &[Option<u32>],
    ranks: &[(u32, u32)],
) -> Entries {
    let mut heap: BinaryHeap<Head> = (blocks.iter())
        .filter_map(|rows| Some(Head { cursor: rows.run.seek(from)?, start: rows.start }))
        .collect();
    let mut entries = Entries::default();
    let (mut last, mut form, mut rows) = (Vec::new(), Vec::new(), Vec::new());
    while let Some(mut head) = heap.peek_mut() {
        if head.cursor.form != form {
            entries.add(&last, &form, &mut rows);
            if to.is_some_and(|to| *head.cursor.form >= *to) {
                break;
            }
            std::mem::swap(&mut last, &mut form);
            form.clone_from(&head.cursor.form);
        }
        loop {
            let [edit, description, line] = head.cursor.numbers;
            let (category, description) = ranks[description as usize];
            rows.push(Row {
                edit: edit_offsets[edit as usize],
                category,
                description,
                position: Position { line: head.start.line.saturating_add(line), ..head.start },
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
    entries.add(&last, &form, &mut rows);
    entries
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

/// Gives the edits that most readings have the lowest offsets, which take the fewest bytes.
fn put_frequent_edits_first(forms: &mut Forms, offsets: &[Option<u32>]) {
    let mut starts = Vec::from_iter(offsets.iter().flatten().map(|&offset| offset as usize));
    starts.sort_unstable();
    let number = |offset: u32| starts.partition_point(|&start| start < offset as usize);
    let mut uses = vec![0u64; starts.len()];
    let readings = forms.lists.iter().flatten();
    readings.filter_map(|&(_, edit)| edit).for_each(|edit| uses[number(edit)] += 1);
    let mut order = Vec::from_iter(0..starts.len());
    order.sort_by_key(|&edit| Reverse(uses[edit]));

    let (mut edits, mut moved) = (Vec::new(), vec![0; starts.len()]);
    for edit in order {
        moved[edit] = edits.len() as u32;
        let end = starts.get(edit + 1).copied().unwrap_or(forms.edits.len());
        edits.extend_from_slice(&forms.edits[starts[edit]..end]);
    }
    // Lists that differed still do, so each keeps its number.
    let (mut lists, mut list) = (Slices::default(), Vec::new());
    for readings in forms.lists.iter() {
        list.clear();
        list.extend(
            readings.iter().map(|&(entry, edit)| (entry, edit.map(|it| moved[number(it)]))),
        );
        lists.intern(&list);
    }
    (forms.lists, forms.edits) = (lists, edits);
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

/// The entries of a range of forms.
#[derive(Default)]
struct Entries {
    /// Each form with the number of its list.
    run: Run<1>,
    /// Readings whose entries are numbers of `sets`.
    lists: Slices<Reading>,
    /// Each distinct set of row descriptions.
    sets: Slices<u32>,
    /// The first row that has each set.
    positions: Vec<Position>,
    count: u64,
    set: Vec<u32>,
    list: Vec<Reading>,
}

impl Entries {
    /// Takes all the rows of the form that follows `last`.
    fn add(&mut self, last: &[u8], form: &[u8], rows: &mut Vec<Row>) {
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
        self.run.push(last, form, [self.lists.intern(&self.list)]);
        rows.clear();
    }
}

/// Numbers entries and lists in the order of their first forms, wherever the ranges end.
fn join(ranges: Vec<Entries>, descriptions: &[Vec<Value>], edits: Vec<u8>) -> Tables {
    // A row may have several alternatives, so two sets of rows may be one description.
    let mut all: Vec<&Value> = descriptions.iter().flatten().collect();
    all.sort_unstable();
    all.dedup();
    let rank = |value| all.partition_point(|other| *other < value) as u32;
    let alternatives = descriptions.iter().map(|row| row.iter().map(rank).collect());
    let alternatives: Vec<Vec<u32>> = alternatives.collect();

    let mut tables = Tables::default();
    let (mut sets, mut positions) = (Slices::default(), Vec::new());
    let (mut set, mut list) = (Vec::new(), Vec::new());
    for range in ranges {
        let mut entries = Vec::new();
        for (rows, &position) in range.sets.iter().zip(&range.positions) {
            set.clear();
            set.extend(rows.iter().flat_map(|&row| &alternatives[row as usize]).copied());
            set.sort_unstable();
            set.dedup();
            let entry = sets.intern(&set);
            match positions.get_mut(entry as usize) {
                Some(first) => *first = position.min(*first),
                None => positions.push(position),
            }
            entries.push(entry);
        }
        let lists = range.lists.iter().map(|readings| {
            list.clear();
            list.extend(readings.iter().map(|&(set, edit)| (entries[set as usize], edit)));
            tables.forms.lists.intern(&list)
        });
        let lists = lists.collect();
        tables.forms.runs.push((range.run, lists));
        tables.entries += range.count;
    }
    let alternative = |&rank: &u32| all[rank as usize].clone();
    let describe = |set: &[u32]| match set {
        [only] => alternative(only),
        _ => Value::Or(None, set.iter().map(alternative).collect()),
    };
    tables.descriptions = sets.iter().map(describe).zip(positions).collect();
    tables.forms.edits = edits;
    tables
}
