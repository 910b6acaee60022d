//! Reads sources of every format into the description model.
//!
//! Each file is read once, however often it is named. Reading goes on after a fault, so that one
//! run reports them all. Atoms stay text here, and no category gets a default slash.

pub(crate) mod avt;
mod fcfg;
mod format;
mod operand;
pub(crate) mod tables;
pub(crate) mod tdl;

use std::path::{Path, PathBuf};

use encoding_rs::Encoding;
use rustc_hash::{FxHashMap, FxHashSet};
use tercet_runtime::Name;

use crate::model::{Grammar, Layout, Table};
use crate::source::Fault;
use crate::source::{FileId, Position, Sources};
pub use fcfg::{read_category, read_description};
use format::{Format, Notation};
pub(crate) use operand::operands;
use tables::foreign;

/// How sources are read.
#[derive(Clone, Debug)]
pub(crate) struct ReadOptions {
    /// The encoding of files without a byte-order mark, if it is not to be detected.
    pub encoding: Option<&'static Encoding>,
    /// How deep values may nest.
    pub max_nesting: usize,
    /// How deep `%include` may nest.
    pub max_include_depth: usize,
    /// The layout of the tables whose `%include` gives none.
    pub layout: Layout,
    /// Whether a malformed row of a table is a warning, and not an error.
    pub skips_bad_rows: bool,
}

impl ReadOptions {
    /// The most that the limits can be, so that both together fit a stack of 2 MB.
    pub const CEILING: usize = 400;
    pub const INCLUDE_CEILING: usize = 128;

    fn nesting(&self) -> usize {
        self.max_nesting.min(Self::CEILING)
    }
}

impl Default for ReadOptions {
    fn default() -> Self {
        Self {
            encoding: None,
            max_nesting: 200,
            max_include_depth: 64,
            layout: Layout::default(),
            skips_bad_rows: false,
        }
    }
}

/// Reads a grammar from `paths` and all that they include. Faults come in the order of the text.
pub(crate) fn read(
    paths: &[PathBuf],
    options: &ReadOptions,
    sources: &mut Sources,
    warnings: &mut Vec<Fault>,
) -> Result<Grammar, Vec<Fault>> {
    let mut reader = Reader::new(options, sources, warnings);
    reader.is_alone = paths.len() == 1;
    for path in paths {
        reader.source(path, None);
    }
    reader.finish()
}

/// Reads a grammar in the `.fcfg` notation from a file that is loaded already, or inline.
pub(crate) fn read_text(
    file: FileId,
    options: &ReadOptions,
    sources: &mut Sources,
    warnings: &mut Vec<Fault>,
) -> Result<Grammar, Vec<Fault>> {
    let text = sources.text(file);
    let mut reader = Reader::new(options, sources, warnings);
    reader.open.push(PathBuf::new());
    reader.statements(file, &text, Notation::Features);
    reader.finish()
}

/// An `%include`.
struct Includer {
    position: Position,
    /// The notation of the file that has it.
    notation: Notation,
    layout: Layout,
}

/// The state of reading all the files of a grammar.
struct Reader<'a> {
    options: &'a ReadOptions,
    sources: &'a mut Sources,
    warnings: &'a mut Vec<Fault>,
    faults: Vec<Fault>,
    grammar: Grammar,
    inventory: fcfg::Inventory,
    /// Lent to the parser of the file being read.
    trees: fcfg::Trees,
    /// The real paths of the files being read, the outermost first.
    open: Vec<PathBuf>,
    /// The real paths of all files so far.
    seen: FxHashSet<PathBuf>,
    /// Whether only one source was named.
    is_alone: bool,
    /// How many files were open at the `%start` that holds.
    start_depth: usize,
    /// Where each `%type` is defined.
    types: FxHashMap<Name, Position>,
}

impl<'a> Reader<'a> {
    fn new(
        options: &'a ReadOptions,
        sources: &'a mut Sources,
        warnings: &'a mut Vec<Fault>,
    ) -> Self {
        Self {
            options,
            sources,
            warnings,
            faults: Vec::new(),
            grammar: Grammar::default(),
            inventory: fcfg::Inventory::default(),
            trees: fcfg::Trees::default(),
            open: Vec::new(),
            seen: FxHashSet::default(),
            is_alone: false,
            start_depth: 0,
            types: FxHashMap::default(),
        }
    }

    /// Reads one file, unless it has been read.
    fn source(&mut self, path: &Path, includer: Option<Includer>) {
        let real = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        if let Some(Includer { position, .. }) = includer {
            let limit = self.options.max_include_depth.min(ReadOptions::INCLUDE_CEILING);
            if self.open.contains(&real) {
                let message = format!("`{}` includes itself by way of this line", path.display());
                return self.faults.push(Fault::new(position, message));
            } else if self.open.len() > limit {
                let message = format!("includes are nested more than {limit} deep");
                let help = "`--max-include-depth` sets this limit";
                return self.faults.push(Fault::new(position, message).help(help));
            } else if real.exists() && !real.is_file() && !real.is_dir() {
                let message = format!("`{}` is a device or a pipe, not a file", path.display());
                return self.faults.push(Fault::new(position, message));
            }
        }
        if self.seen.insert(real.clone()) {
            self.open.push(real);
            if let Err(fault) = self.by_format(path, includer) {
                self.faults.push(fault);
            }
            self.open.pop();
        } else if let Some(includer) = includer.filter(|it| it.layout != Layout::default()) {
            self.describe_again(&real, includer);
        }
    }

    /// Gives its layout to the table at the real path `real`, which was named before.
    fn describe_again(&mut self, real: &Path, includer: Includer) {
        let is_it = |file| self.sources.path(file).canonicalize().is_ok_and(|path| path == real);
        match self.grammar.tables.iter_mut().find(|table| is_it(table.file)) {
            Some(table) if table.layout == Layout::default() => table.layout = includer.layout,
            Some(table) if table.layout == includer.layout => {}
            _ => {
                let message = "this file is a source already, and is read in another way there";
                self.faults.push(Fault::new(includer.position, message));
            }
        }
    }

    fn by_format(&mut self, path: &Path, includer: Option<Includer>) -> Result<(), Fault> {
        let (from, inherited) = includer.as_ref().map(|it| (it.position, it.notation)).unzip();
        let layout = includer.map(|it| it.layout).unwrap_or_default();
        let encoding = self.options.encoding;
        let format = match format::of(path, encoding, self.options.layout.columns.len()) {
            format if layout == Layout::default() => format,
            Format::Table | Format::Productions(None) => Format::Table,
            _ => {
                let message = "`columns` and `split` describe a table, and this is a grammar";
                return Err(Fault::new(from.unwrap_or_default(), message));
            }
        };
        match format {
            Format::Table => {
                let file = self.sources.table(path, encoding, from)?;
                self.grammar.tables.push(Table { file, layout });
            }
            Format::Tdl => {
                let file = self.sources.load(path, encoding, from)?;
                if !self.is_alone || from.is_some() {
                    let message = "a TDL grammar cannot be combined with other sources";
                    return Err(Fault::new(from.unwrap_or(Position::of_file(file)), message));
                }
                match tdl::read(file, self.options, self.sources, self.warnings) {
                    Ok(grammar) => self.grammar = grammar,
                    Err(faults) => self.faults.extend(faults),
                }
            }
            Format::Productions(named) => {
                let file = self.sources.load(path, encoding, from)?;
                let text = self.sources.text(file);
                if let Some(message) = named.is_none().then(|| foreign::layout(&text)).flatten() {
                    let position = Position { file, line: 1, column: 1 };
                    return Err(Fault::new(position, message).help(foreign::LAYOUTS));
                }
                let is_featured =
                    named.or(inherited) == Some(Notation::Features) || format::has_features(&text);
                let notation = if is_featured { Notation::Features } else { Notation::ContextFree };
                self.statements(file, &text, notation);
            }
        }
        Ok(())
    }

    fn finish(mut self) -> Result<Grammar, Vec<Fault>> {
        self.faults.extend(self.inventory.undeclared_values(&self.grammar, self.sources));
        let Grammar { productions, guesses, types, tables, .. } = &self.grammar;
        let is_empty = productions.len() + guesses.len() + types.len() + tables.len() == 0;
        if is_empty && self.faults.is_empty() {
            let fault = Fault::new(Position::of_file(FileId(0)), "the grammar has no productions");
            self.faults.push(fault.help("a production is written `NP -> Det N | 'it'`"));
        }
        if self.faults.is_empty() {
            self.warnings.extend(fcfg::weight::sums(&self.grammar, self.sources));
        }
        self.faults.sort_by_key(|fault| fault.position);
        if self.faults.is_empty() { Ok(self.grammar) } else { Err(self.faults) }
    }
}

#[cfg(test)]
mod tests;
