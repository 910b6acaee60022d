//! Reads a block of a table into a sorted run of rows.
//!
//! A row is kept as its form and three numbers: its lemma's edit, its description and its line.
//! Each distinct text of tags is parsed once for the whole table.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::{Mutex, MutexGuard, PoisonError};

use indexmap::IndexSet;
use memchr::memchr_iter;
use rustc_hash::{FxBuildHasher, FxHashMap};
use tercet_runtime::Value;

use super::cells::{LONGEST_ROW, content, normalize, plain_length, split_row, tidy};
use super::conllu::Word;
use super::format::{Columns, Format, Role};
use super::intern::Slices;
use super::run::Run;
use super::tags::{Description, TagSet};
use super::{MOST_FAULTS, Problem, lemma};
use crate::source::Fault;
use crate::source::Position;

/// What the rows of all tables share.
#[derive(Debug, Default)]
pub(super) struct Vocabulary {
    /// The alternatives of each distinct row.
    pub descriptions: IndexSet<Vec<Value>, FxBuildHasher>,
    /// Each distinct edit. The empty one stands for no lemma.
    pub edits: Slices<u8>,
    /// The description for each text of tags in the table at hand.
    pub known: FxHashMap<Box<[u8]>, u32>,
}

/// The rows of one block.
#[derive(Debug)]
pub(super) struct Rows {
    /// The block's first line, from which its rows count theirs.
    pub start: Position,
    pub run: Run<3>,
    pub count: u64,
    pub faults: Vec<Fault>,
}

/// Reads the blocks of one table.
#[derive(Clone, Copy)]
pub(super) struct Reader<'a> {
    pub format: &'a Format,
    pub tags: &'a TagSet,
    pub vocabulary: &'a Mutex<Vocabulary>,
}

impl<'a> Reader<'a> {
    /// Reads `text`, which is whole rows.
    pub fn read(self, text: &str, start: Position) -> Rows {
        let text = normalize(text);
        let mut block = Block::new(self);
        let mut faults = Vec::new();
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
                faults.push(problem.at(advance(start, block.line, &row[..before])));
            }
            block.line += match block.plain {
                true => 1,
                false => memchr_iter(b'\n', row.as_bytes()).count() as u32,
            };
            offset = end;
        }
        block.finish(start, faults)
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
    fn new(reader: Reader<'a>) -> Self {
        Self {
            reader,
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
            let description = self.description(key.into_iter(), |tags| word.describe(tags))?;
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
        if !is_entry(columns, cells)? {
            return Ok(());
        }
        let key = columns.described.iter().map(|&(index, _)| &*cells[index]);
        let description = self.description(key, |tags| describe(columns, cells, tags))?;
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
        parse: impl FnOnce(&TagSet) -> Result<Vec<Value>, Problem>,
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
        let known = self.reader.vocabulary().known.get(&*self.scratch).copied();
        let id = match known {
            Some(id) => id,
            None => {
                let description = parse(self.reader.tags)?;
                let mut vocabulary = self.reader.vocabulary();
                let id = vocabulary.descriptions.insert_full(description).0 as u32;
                vocabulary.known.insert(self.scratch[..].into(), id);
                id
            }
        };
        self.descriptions[local] = Some(id);
        Ok(id)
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

    fn finish(mut self, start: Position, faults: Vec<Fault>) -> Rows {
        let mut vocabulary = self.reader.vocabulary();
        let edits = self.edits.iter().map(|edit| vocabulary.edits.intern(edit));
        let edits: Vec<u32> = edits.collect();
        drop(vocabulary);

        let form = |row: &(u32, u32, _)| &self.forms[row.0 as usize..row.1 as usize];
        self.rows.sort_by(|a, b| form(a).cmp(form(b)));
        let mut run = Run::default();
        let mut last: &[u8] = b"";
        for row in &self.rows {
            let [edit, description, line] = row.2;
            run.push(last, form(row), [edits[edit as usize], description, line]);
            last = form(row);
        }
        run.shrink_to_fit();
        Rows { start, run, count: self.rows.len() as u64, faults }
    }
}

/// Checks the shape of a row. An empty row, a comment and the header again are no entries.
fn is_entry(columns: &Columns, cells: &[Cow<str>]) -> Result<bool, Problem> {
    let used = cells.iter().rposition(|cell| !cell.is_empty());
    let used = used.map_or(0, |last| last + 1);
    if used == 0 || used == 1 && cells[0].starts_with('#') {
        return Ok(false);
    }
    let width = columns.width;
    if cells.len() < width || used > width {
        let found = if used > width { used } else { cells.len() };
        let expected = match columns.header.is_empty() {
            true => "lemma, form and tags",
            false => "as in the header",
        };
        let problem = Problem::new(format!("expected {width} cells ({expected}), found {found}"));
        return Err(problem.cell(width).help(match columns.delimiter {
            b'\t' => "tabs separate the cells of this table".into(),
            other => format!("`{}` separates the cells; quote a cell that has one", other as char),
        }));
    }
    let same = |(name, cell): (&String, &Cow<str>)| name.eq_ignore_ascii_case(cell);
    if !columns.header.is_empty() && columns.header.iter().zip(cells).all(same) {
        return Ok(false);
    }
    // Data frames write their row numbers in a first column without a name.
    let numbering = |index: usize| index == 0 && cells[0].bytes().all(|byte| byte.is_ascii_digit());
    let stray = |&&index: &&usize| !cells[index].is_empty() && !numbering(index);
    if let Some(&index) = columns.unnamed.iter().find(stray) {
        let problem = Problem::new(format!("`{}` is in a column without a name", cells[index]));
        let help = "name the column in the header; a name that starts with `#` leaves it out";
        return Err(problem.cell(index).help(help));
    }
    if cells[columns.form].is_empty() {
        return Err(Problem::new("the form is empty").cell(columns.form));
    }
    let mut words = [columns.form].into_iter().chain(columns.lemma);
    if let Some(index) = words.find(|&index| is_failed_formula(&cells[index])) {
        return Err(failed_formula(&cells[index]).cell(index));
    }
    if columns.header.is_empty() && cells[0].is_empty() {
        return Err(Problem::new("the lemma is empty"));
    }
    Ok(true)
}

/// Whether `cell` is a spreadsheet's error value, which is what becomes of a form like `-ing`.
fn is_failed_formula(cell: &str) -> bool {
    let error =
        |name| matches!(name, "NAME?" | "N/A" | "REF!" | "VALUE!" | "DIV/0!" | "NUM!" | "NULL!");
    cell.strip_prefix('#').is_some_and(error)
}

fn failed_formula(cell: &str) -> Problem {
    Problem::new(format!("`{cell}` is the error value of a spreadsheet"))
        .help("format the column as text, and enter the cell again")
}

fn describe(columns: &Columns, cells: &[Cow<str>], tags: &TagSet) -> Result<Vec<Value>, Problem> {
    let category = columns.category.map(|index| &*cells[index]);
    let mut description = Description::new(tags, category);
    for (index, role) in &columns.described {
        let cell = &*cells[*index];
        let added = match role {
            _ if matches!(cell, "" | "_") => Ok(()),
            Role::Category | Role::Tags | Role::List if cell.contains(char::is_control) => Err(
                Problem::new("a category or tag cannot hold a line break or a control character"),
            ),
            _ if is_failed_formula(cell) => Err(failed_formula(cell)),
            Role::Category => Ok(()),
            Role::Tags => description.add_tags(cell),
            Role::List => description.add_list(cell),
            Role::Feature(feature) => description.add_values(feature, cell),
        };
        added.map_err(|problem| problem.cell(*index))?;
    }
    let first = columns.category.or(columns.described.first().map(|column| column.0));
    (description.finish()).map_err(|problem| problem.cell(first.unwrap_or(0)))
}
