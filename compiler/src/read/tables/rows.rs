//! Reads a block of a table into a sorted run of rows.
//!
//! A row is kept as its form and three numbers: its lemma's edit, its description and its line.
//! Each distinct text of tags is parsed once for the whole table.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::{Mutex, MutexGuard, PoisonError};

use indexmap::IndexSet;
use memchr::memchr_iter;
use rustc_hash::{FxBuildHasher, FxHashMap};
use tercet_runtime::{Name, Value};

use super::cells::{LONGEST_ROW, content, normalize, plain_length, split_row, tidy};
use super::columns::Columns;
use super::conllu::Word;
use super::format::Format;
use super::intern::Slices;
use super::run::Run;
use super::tags::{Described, Separators, TagSet};
use super::{MOST_FAULTS, Problem, lemma};
use crate::source::{Fault, Position};

/// The most rows of one form in a block that are not searched for repetitions.
const USUAL_ROWS: usize = 32;

/// What the rows of all tables share.
#[derive(Debug, Default)]
pub(super) struct Vocabulary {
    /// The alternatives of each distinct row.
    pub descriptions: IndexSet<Vec<Value>, FxBuildHasher>,
    /// Each distinct edit. The empty one stands for no lemma.
    pub edits: Slices<u8>,
    pub table: Findings,
}

/// What the rows of the table at hand have shown.
#[derive(Debug, Default)]
pub(super) struct Findings {
    /// What each text of tags says.
    pub known: FxHashMap<Box<[u8]>, Known>,
    pub unknown_tags: BTreeSet<Name>,
    /// The first row whose category is a feature's tag.
    pub without_part_of_speech: Option<Position>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Known {
    pub description: u32,
    lacks_part_of_speech: bool,
}

/// The rows of one block.
#[derive(Debug)]
pub(super) struct Rows {
    /// The block's first line, from which its rows count theirs.
    pub start: Position,
    pub run: Run<3>,
    pub count: u64,
    pub faults: Vec<Fault>,
    /// The faults of the rows that were skipped.
    pub skipped: Vec<Fault>,
}

/// Reads the blocks of one table.
#[derive(Clone, Copy)]
pub(super) struct Reader<'a> {
    pub format: &'a Format,
    pub tags: &'a TagSet,
    pub separators: &'a Separators,
    pub vocabulary: &'a Mutex<Vocabulary>,
    pub skips_bad_rows: bool,
}

impl<'a> Reader<'a> {
    /// Reads `text`, which is whole rows.
    pub fn read(self, text: &str, start: Position) -> Rows {
        let text = normalize(text);
        let mut block = Block::new(self, start);
        let (mut faults, mut skipped) = (Vec::new(), Vec::new());
        let (mut ranges, mut cells) = (Vec::new(), Vec::new());
        let (mut offset, mut plain_end) = (0, 0);
        while offset < text.len() && faults.len() <= MOST_FAULTS {
            let (end, result) = match self.format {
                Format::Conllu => {
                    let line = text[offset..].split_inclusive('\n').next().unwrap_or("");
                    (offset + line.len(), block.conllu(line))
                }
                Format::Columns(columns) => {
                    let end = split_row(text.as_bytes(), offset, columns.delimiter, &mut ranges);
                    if plain_end <= offset {
                        plain_end =
                            offset + plain_length(&text.as_bytes()[offset..], columns.delimiter);
                    }
                    block.plain = end <= plain_end;
                    (end, block.columns(columns, &text, &ranges, &mut cells))
                }
            };
            let row = &text[offset..end];
            let result = match row.len() > LONGEST_ROW {
                true => Err(Problem::long_row()),
                false => result,
            };
            if let Err(problem) = result {
                let before = match self.format {
                    Format::Conllu => {
                        row.split_inclusive('\t').take(problem.cell).map(str::len).sum()
                    }
                    Format::Columns(_) => {
                        ranges.get(problem.cell).map_or(0, |cell| cell.start - offset)
                    }
                };
                // A row that is too long may have ended the stream, and rows after it would be lost.
                let is_skipped = self.skips_bad_rows && row.len() <= LONGEST_ROW;
                let faults = if is_skipped { &mut skipped } else { &mut faults };
                faults.push(problem.at(advance(start, block.line, &row[..before])));
            }
            block.line += match block.plain {
                true => 1,
                false => memchr_iter(b'\n', row.as_bytes()).count() as u32,
            };
            offset = end;
        }
        block.finish(faults, skipped)
    }

    fn vocabulary(&self) -> MutexGuard<'a, Vocabulary> {
        (self.vocabulary.lock()).unwrap_or_else(PoisonError::into_inner)
    }
}

/// The position after `text`, which starts `lines` below `start`.
pub(super) fn advance(start: Position, lines: u32, text: &str) -> Position {
    let lines = lines.saturating_add(memchr_iter(b'\n', text.as_bytes()).count() as u32);
    let last = text.rsplit('\n').next().unwrap_or("");
    Position {
        file: start.file,
        line: start.line.saturating_add(lines),
        column: last.chars().count() as u32 + 1,
    }
}

/// The rows of a block so far.
struct Block<'a> {
    reader: Reader<'a>,
    start: Position,
    /// The line of the row at hand, from 0.
    line: u32,
    /// Whether the row at hand is one line whose cells need no cleaning.
    plain: bool,
    /// The forms, end to end.
    forms: Vec<u8>,
    /// The bounds of each row's form, and its numbers.
    rows: Vec<(u32, u32, [u32; 3])>,
    /// The lemma of the last row.
    lemma: String,
    /// The texts of tags and the edits of this block with their shared numbers, to spare the lock.
    keys: Slices<u8>,
    descriptions: Vec<Option<u32>>,
    edits: Slices<u8>,
    scratch: Vec<u8>,
}

impl<'a> Block<'a> {
    fn new(reader: Reader<'a>, start: Position) -> Self {
        Self {
            reader,
            start,
            line: 0,
            plain: false,
            forms: Vec::new(),
            rows: Vec::new(),
            lemma: String::new(),
            keys: Slices::default(),
            descriptions: Vec::new(),
            edits: Slices::default(),
            scratch: Vec::new(),
        }
    }

    fn conllu(&mut self, line: &str) -> Result<(), Problem> {
        if let Some(word) = Word::read(line)? {
            let key = [word.category.unwrap_or(""), word.features];
            let description = self
                .description(key.into_iter(), |tags, separators| word.describe(tags, separators))?;
            self.push(&word.form, &word.lemma, description);
        }
        Ok(())
    }

    fn columns<'t>(
        &mut self,
        columns: &Columns,
        text: &'t str,
        ranges: &[Range<usize>],
        cells: &mut Vec<Cow<'t, str>>,
    ) -> Result<(), Problem> {
        cells.clear();
        if self.plain {
            let cell = |range: &Range<usize>| &text[range.clone()];
            let cell = |range| cell(range).strip_suffix('\r').unwrap_or(cell(range));
            cells.extend(ranges.iter().map(|range| Cow::Borrowed(cell(range))));
        } else {
            for (index, range) in ranges.iter().enumerate() {
                let cell = content(&text[range.clone()], columns.delimiter);
                cells.push(cell.map_err(|problem| problem.cell(index))?);
            }
        }
        if !columns.is_entry(cells)? {
            return Ok(());
        }
        let key = columns.described.iter().map(|&(index, _)| &*cells[index]);
        let description =
            self.description(key, |tags, separators| columns.describe(cells, tags, separators))?;
        let (form, lemma) = (&*cells[columns.form], columns.lemma.map_or("", |at| &cells[at]));
        if self.plain {
            self.push(form, lemma, description);
        } else {
            let form = tidy(form.into()).map_err(|problem| problem.cell(columns.form))?;
            let lemma =
                tidy(lemma.into()).map_err(|problem| problem.cell(columns.lemma.unwrap_or(0)))?;
            self.push(&form, &lemma, description);
        }
        Ok(())
    }

    /// The number of the description that the cells `key` spell.
    fn description<'k>(
        &mut self,
        key: impl Iterator<Item = &'k str>,
        parse: impl FnOnce(&TagSet, &Separators) -> Result<Described, Problem>,
    ) -> Result<u32, Problem> {
        self.scratch.clear();
        for cell in key {
            self.scratch.extend_from_slice(cell.as_bytes());
            // No text has this byte.
            self.scratch.push(0xFF);
        }
        let local = self.keys.intern(&self.scratch) as usize;
        if let Some(&Some(id)) = self.descriptions.get(local) {
            return Ok(id);
        }
        self.descriptions.resize(self.keys.len() as usize, None);
        let known = self.reader.vocabulary().table.known.get(&*self.scratch).copied();
        let known = match known {
            Some(known) => known,
            None => {
                let Described { alternatives, unknown_tags, lacks_part_of_speech } =
                    parse(self.reader.tags, self.reader.separators)?;
                let mut vocabulary = self.reader.vocabulary();
                let description = vocabulary.descriptions.insert_full(alternatives).0 as u32;
                let known = Known { description, lacks_part_of_speech };
                vocabulary.table.known.insert(self.scratch[..].into(), known);
                vocabulary.table.unknown_tags.extend(unknown_tags);
                known
            }
        };
        if known.lacks_part_of_speech {
            let here = advance(self.start, self.line, "");
            let first = &mut self.reader.vocabulary().table.without_part_of_speech;
            *first = Some(first.map_or(here, |first| first.min(here)));
        }
        self.descriptions[local] = Some(known.description);
        Ok(known.description)
    }

    fn push(&mut self, form: &str, lemma: &str, description: u32) {
        // Tables tend to list the rows of an entry together.
        if let Some(&(start, end, [edit, ..])) = self.rows.last()
            && self.forms[start as usize..] == *form.as_bytes()
            && self.lemma == lemma
        {
            return self.rows.push((start, end, [edit, description, self.line]));
        }
        lemma.clone_into(&mut self.lemma);
        self.scratch.clear();
        if !lemma.is_empty() {
            lemma::edit(form, lemma).write(&mut self.scratch);
        }
        let numbers = [self.edits.intern(&self.scratch), description, self.line];
        let start = self.forms.len() as u32;
        self.forms.extend_from_slice(form.as_bytes());
        self.rows.push((start, self.forms.len() as u32, numbers));
    }

    fn finish(mut self, faults: Vec<Fault>, skipped: Vec<Fault>) -> Rows {
        let mut vocabulary = self.reader.vocabulary();
        let edits = self.edits.iter().map(|edit| vocabulary.edits.intern(edit));
        let edits: Vec<u32> = edits.collect();
        drop(vocabulary);

        let form = |row: &(u32, u32, _)| &self.forms[row.0 as usize..row.1 as usize];
        self.rows.sort_by(|a, b| form(a).cmp(form(b)));
        let count = self.rows.len() as u64;
        // A row that is repeated without end, as a small gzip file can do it, must take no room.
        let mut is_repetitive = false;
        for rows in self.rows.chunk_by_mut(|a, b| form(a) == form(b)) {
            if rows.len() > USUAL_ROWS {
                rows.sort_unstable_by_key(|row| row.2);
                is_repetitive = true;
            }
        }
        if is_repetitive {
            self.rows.dedup_by(|a, b| a.2[..2] == b.2[..2] && form(a) == form(b));
        }
        let mut run = Run::default();
        let mut last: &[u8] = b"";
        for row in &self.rows {
            let [edit, description, line] = row.2;
            run.push(last, form(row), [edits[edit as usize], description, line]);
            last = form(row);
        }
        run.shrink_to_fit();
        Rows { start: self.start, run, count, faults, skipped }
    }
}
