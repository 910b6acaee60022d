//! Reads lexicon tables into entries, and builds the word index.
//!
//! ```text
//! file ─ stream ─ format ─▶ blocks ─ rows, in parallel ─▶ sorted runs ─ merge ─▶ Tables
//! Tables and the words of productions ─ index ─ automaton ─▶ bytes
//! ```
//!
//! No table is ever in memory as text: a row takes about ten bytes until it is merged. The entries
//! and the index depend only on the set of rows, not on their order, their files or the threads.

mod cells;
mod code_page;
mod columns;
mod conllu;
pub(super) mod foreign;
mod format;
pub(crate) mod intern;
mod lemma;
pub(crate) mod merge;
mod order;
mod rows;
pub(crate) mod run;
mod stream;
mod summary;
mod table;
mod tags;
#[cfg(test)]
mod tests;

use std::sync::atomic::AtomicU64;
use std::sync::{Mutex, PoisonError};

pub(crate) use columns::check_columns;
pub use conllu::{ConlluLine, read_conllu_line};
use tercet_runtime::Value;
use tercet_runtime::raw::layout::TableRecord;

use super::ReadOptions;
use crate::model::Grammar;
use crate::source::Fault;
use crate::source::{Position, Sources};

/// How many malformed rows of a table are reported.
const MOST_FAULTS: usize = 10;

/// The entries of all lexicon tables.
#[derive(Debug, Default)]
pub(crate) struct Tables {
    /// Each distinct entry without its lemma, and the first row that has it: a structure, or a
    /// disjunction of structures of one category.
    pub descriptions: Vec<(Value, Position)>,
    pub rows: u64,
    /// The distinct triples of form, lemma and category.
    pub entries: u64,
    pub warnings: Vec<Fault>,
    /// What each table became.
    pub records: Vec<TableRecord>,
    pub forms: merge::Forms,
}

/// Reads the tables of `grammar`, and sets their fingerprints in `sources`.
///
/// `progress` gets the bytes read and their total.
pub(crate) fn read_tables(
    grammar: &Grammar,
    sources: &mut Sources,
    options: &ReadOptions,
    progress: &(dyn Fn(u64, u64) + Sync),
) -> Result<Tables, Vec<Fault>> {
    if grammar.tables.is_empty() {
        return Ok(Tables::default());
    }
    let size = |index: u32| std::fs::metadata(&sources.files[index as usize].path);
    let sizes = grammar.tables.iter().filter_map(|table| size(table.file.0).ok());
    let total = sizes.map(|metadata| metadata.len()).sum();
    let context = table::Context {
        tags: tags::TagSet::new(grammar),
        vocabulary: Mutex::default(),
        options,
        done: AtomicU64::new(0),
        progress: &|done| progress(done.min(total), total),
    };
    let (mut blocks, mut faults, mut warnings) = (Vec::new(), Vec::new(), Vec::new());
    let mut records = Vec::new();
    for table in &grammar.tables {
        let source = &mut sources.files[table.file.0 as usize];
        match context.read(source, table) {
            Ok(table) => {
                source.fingerprint = table.fingerprint;
                blocks.extend(table.blocks);
                warnings.extend(table.warnings);
                records.push(table.record);
            }
            Err(found) => faults.extend(found),
        }
    }
    if !faults.is_empty() {
        return Err(faults);
    }
    let vocabulary = (context.vocabulary.into_inner()).unwrap_or_else(PoisonError::into_inner);
    Ok(Tables { warnings, records, ..merge::merge(&blocks, vocabulary) })
}

/// Checks the characters that the user gives as separators of tags.
pub(crate) fn check_separators(separators: &[char]) -> Result<(), String> {
    let is_taken = |it: &&char| it.is_alphanumeric() || it.is_control() || "()[]{}=".contains(**it);
    match separators.iter().find(is_taken) {
        Some(taken) => Err(format!("`{taken}` cannot separate tags; name characters such as `:`")),
        None => Ok(()),
    }
}

/// What is wrong with a row, before its position is known.
#[derive(Clone, Debug)]
struct Problem {
    message: String,
    help: Option<String>,
    /// The cell at fault, from 0.
    cell: usize,
}

impl Problem {
    fn new(message: impl Into<String>) -> Self {
        Self { message: message.into(), help: None, cell: 0 }
    }

    fn long_row() -> Self {
        Self::new(format!("the row is longer than {} bytes", cells::LONGEST_ROW))
    }

    fn help(self, help: impl Into<String>) -> Self {
        let help = Some(help.into());
        Self { help, ..self }
    }

    fn cell(self, cell: usize) -> Self {
        Self { cell, ..self }
    }

    fn at(self, position: Position) -> Fault {
        let fault = Fault::new(position, self.message);
        match self.help {
            Some(help) => fault.help(help),
            None => fault,
        }
    }
}
