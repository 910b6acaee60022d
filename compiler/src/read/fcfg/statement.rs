//! Reads a `.fcfg` or `.cfg` file statement by statement.
//!
//! A mistake costs one statement: reading goes on with the next. The text of a category is parsed
//! once per file, because a lexicon repeats a few categories many times.

use rustc_hash::FxHashMap;
use tercet_runtime::{Atom, Name, Value};

use super::cursor::{Locator, Parsed, mistake};
use super::labels::Labels;
use super::value::Parser;
use super::{advice, check, weight};
use crate::model::{Category, Daughter, DescriptionId, Production, Weight};
use crate::read::Reader;
use crate::read::format::Notation;
use crate::source::{Fault, FileId, Position, Warning};

/// A file with this many faults is no grammar, and the rest of it is not read.
const MOST_FAULTS: usize = 1000;

/// The state of reading one file.
pub(super) struct Statements<'t, 'r, 'a> {
    pub reader: &'r mut Reader<'a>,
    pub parser: Parser<'t>,
    pub locator: Locator<'t>,
    pub notation: Notation,
    categories: FxHashMap<&'t str, DescriptionId>,
    labels: Labels<'t>,
}

impl Reader<'_> {
    pub(in crate::read) fn statements(&mut self, file: FileId, text: &str, notation: Notation) {
        let mut statements = Statements::new(self, file, text, notation);
        statements.swap_trees();
        statements.read();
        statements.swap_trees();
    }

    /// Reads a file that has any directives, and then one description over any number of lines.
    pub(in crate::read) fn operand(&mut self, file: FileId) -> Option<(Value, Position)> {
        let text = self.sources.text(file);
        let mut statements = Statements::new(self, file, &text, Notation::Features);
        let read = statements.operand();
        read.map_err(|mistake| statements.reader.faults.push(statements.locator.fault(*mistake)))
            .ok()
    }
}

impl<'t, 'r, 'a> Statements<'t, 'r, 'a> {
    fn new(reader: &'r mut Reader<'a>, file: FileId, text: &'t str, notation: Notation) -> Self {
        let parser = Parser::new(text, false, reader.options.nesting());
        let is_plain = notation == Notation::ContextFree;
        Self {
            labels: if is_plain { Labels::of(parser.cursor) } else { Labels::default() },
            parser,
            locator: Locator::new(file, text),
            reader,
            notation,
            categories: FxHashMap::default(),
        }
    }

    fn operand(&mut self) -> Parsed<(Value, Position)> {
        loop {
            let cursor = &mut self.parser.cursor;
            cursor.skip_space();
            if cursor.rest().is_empty() || !matches!(cursor.peek(), b'\n' | b'#' | b'%') {
                break;
            }
            self.statement()?;
            self.parser.cursor.next_line();
        }
        let position = self.locator.position(self.parser.cursor.at);
        self.parser.groups.clear();
        self.parser.mentions.clear();
        self.parser.cursor.multiline = true;
        self.parser.allows_generalization = true;
        let value = super::whole_description(&mut self.parser)?;
        self.record_mentions();
        Ok((value, position))
    }

    /// Takes the labels over from the reader, or hands them back.
    pub fn swap_trees(&mut self) {
        std::mem::swap(&mut self.parser.trees, &mut self.reader.trees);
    }

    fn read(&mut self) {
        while !self.parser.cursor.rest().is_empty() && self.reader.faults.len() < MOST_FAULTS {
            if let Err(mistake) = self.statement() {
                let fault = self.locator.fault(*mistake);
                self.reader.faults.push(fault);
                self.skip_statement();
            }
            self.parser.cursor.next_line();
        }
    }

    fn skip_statement(&mut self) {
        self.parser.tags.close().ok();
        let cursor = &mut self.parser.cursor;
        while cursor.text[cursor.at..cursor.line_end()].trim_end().ends_with('\\') {
            cursor.next_line();
        }
    }

    fn statement(&mut self) -> Parsed<()> {
        self.parser.groups.clear();
        self.parser.tags.count = 0;
        let cursor = &mut self.parser.cursor;
        cursor.skip_space();
        match cursor.peek() {
            b'\n' | b'#' => Ok(()),
            b'%' => self.directive(),
            b'<' | b'=' | b'>' | b'|' if advice::is_conflict_marker(cursor.rest()) => {
                Err(mistake(cursor.at, "this is the marker of a merge conflict")
                    .help("resolve the conflict and remove its markers"))
            }
            _ => self.productions(),
        }
    }

    /// `A -> B | C`.
    fn productions(&mut self) -> Parsed<()> {
        let (text, start) = (self.parser.cursor.text, self.parser.cursor.at);
        self.parser.allows_generalization = true;
        let mother = self.category();
        self.parser.allows_generalization = false;
        let mother = mother.map_err(|mistake| match mistake.at == start {
            true => mistake.advise(text, advice::at_start),
            false => mistake,
        })?;
        let cursor = &mut self.parser.cursor;
        cursor.skip_space();
        if !cursor.eat("->") && !cursor.eat("→") && !cursor.eat("⟶") {
            return Err(cursor.expected("`->`").advise(text, advice::at_arrow));
        }
        let (groups, tags) = (self.parser.groups.len(), self.parser.tags.count);
        let mut last_bar = None;
        loop {
            let (daughters, weight) = self.daughters()?;
            check::group_lengths(&self.parser.groups)?;
            self.parser.groups.truncate(groups);
            self.parser.tags.count = tags;
            if let Some(bar) = last_bar.filter(|_| daughters.is_empty() && weight.is_none()) {
                let help = "remove it, or give the empty production a line of its own";
                self.warn(
                    Warning::TrailingBar,
                    bar,
                    "nothing follows this `|`, which makes an empty production",
                    help,
                );
            }
            self.reader.grammar.productions.push(Production { mother, daughters, weight });
            last_bar = Some(self.parser.cursor.at);
            if !self.parser.cursor.eat("|") {
                return Ok(());
            }
        }
    }

    /// The daughters of one alternative, and its weight.
    fn daughters(&mut self) -> Parsed<(Vec<Daughter>, Option<Weight>)> {
        // Most productions are lexical, and have one daughter.
        let (mut daughters, mut weight) = (Vec::with_capacity(1), None);
        loop {
            let cursor = &mut self.parser.cursor;
            cursor.skip_space();
            let (text, start) = (cursor.text, cursor.at);
            daughters.push(match cursor.peek() {
                b'\n' | b'#' | b'|' => return Ok((daughters, weight)),
                b'\'' | b'"' if self.labels.at(cursor).is_none() => self.word()?,
                b'[' if weight::is_meant(cursor.rest()) => {
                    let (value, position) = (weight::read(cursor)?, self.locator.position(start));
                    if weight.replace(Weight { value, position }).is_some() {
                        let help = "separate alternatives with `|`";
                        return Err(mistake(start, "this alternative has two weights").help(help));
                    }
                    continue;
                }
                _ => Daughter::Category(self.category().map_err(|mistake| {
                    match mistake.at == start {
                        true => mistake.advise(text, advice::at_daughter),
                        false => mistake,
                    }
                })?),
            });
        }
    }

    fn word(&mut self) -> Parsed<Daughter> {
        let at = self.parser.cursor.at;
        let word = self.parser.cursor.word()?;
        if word.is_empty() {
            let help = "for an empty production, write nothing after the arrow";
            self.warn(Warning::UnmatchableWord, at, "no token can match the empty word", help);
        } else if word.contains(char::is_whitespace) {
            let parts: Vec<_> = word.split_whitespace().map(|part| format!("'{part}'")).collect();
            let help = format!("sentences are split at white space; write {}", parts.join(" "));
            let help = if parts.is_empty() { "sentences are split at white space" } else { &help };
            self.warn(
                Warning::UnmatchableWord,
                at,
                &format!("no token can match the word '{word}', which has a space"),
                help,
            );
        }
        Ok(Daughter::Word(Name::from(&*word), self.locator.position(at)))
    }

    pub fn warn(&mut self, kind: Warning, at: usize, message: &str, help: &str) {
        let warning = Fault::new(self.locator.position(at), message).help(help).kind(kind);
        self.reader.warnings.push(warning);
    }

    pub fn category(&mut self) -> Parsed<Category> {
        let position = self.locator.position(self.parser.cursor.at);
        let description = match self.notation {
            Notation::Features => self.feature_category()?,
            Notation::ContextFree => self.nonterminal()?,
        };
        Ok(Category { description, position })
    }

    fn nonterminal(&mut self) -> Parsed<DescriptionId> {
        // Only a left side allows a generalization.
        let (start, is_mother) = (self.parser.cursor, self.parser.allows_generalization);
        let name = self.labels.take(&mut self.parser.cursor, is_mother);
        // `//` is likelier to start a comment than a name, unless a production is for that name.
        let is_for_it = |line: &str| {
            line.trim_start().strip_prefix(name).is_some_and(|it| it.trim_start().starts_with("->"))
        };
        let is_comment = name.starts_with("//")
            && !self.categories.contains_key(name)
            && !start.text.lines().any(is_for_it);
        if name.is_empty() || is_comment {
            self.parser.cursor = start;
            return Err(self.parser.cursor.expected("a category"));
        }
        Ok(*self.categories.entry(name).or_insert_with(|| {
            let name = (self.parser.intern(Value::NAME), Value::Atom(Atom::Text(name.into())));
            self.reader.grammar.intern(Value::Structure(vec![name]))
        }))
    }

    fn feature_category(&mut self) -> Parsed<DescriptionId> {
        let start = self.parser.cursor.at;
        let text = likely_category(self.parser.cursor.rest());
        let mut after = self.parser.cursor;
        after.at += text.len();
        after.skip_space();
        let stands_alone = !matches!(after.peek(), b'/' | b'&');
        if let Some(&id) = self.categories.get(text).filter(|_| stands_alone) {
            self.parser.cursor.at += text.len();
            return Ok(id);
        }
        self.parser.mentions.clear();
        self.parser.depends_on_context = false;
        let value = self.parser.category()?;
        let known = self.reader.grammar.descriptions.len();
        let id = self.reader.grammar.intern(value);
        if id.0 as usize == known {
            self.record_mentions();
        }
        if self.parser.cursor.at == start + text.len() && !self.parser.depends_on_context {
            self.categories.insert(text, id);
        }
        Ok(id)
    }

    /// Adds what the last description mentions to the inventory.
    pub fn record_mentions(&mut self) {
        let Reader { inventory, grammar, .. } = &mut *self.reader;
        inventory.record(self.parser.mentions.drain(..), &mut self.locator, grammar);
    }
}

/// The text up to the first space outside square brackets.
///
/// This is a guess at the extent of a category. It is trusted only for a text that the parser has
/// once taken whole, and its length is bounded so that wrong guesses stay cheap.
fn likely_category(rest: &str) -> &str {
    const LONGEST: usize = 4096;
    let mut depth = 0;
    for (length, byte) in rest.bytes().enumerate().take(LONGEST) {
        match byte {
            b'[' => depth += 1,
            b']' => depth -= 1,
            b'\n' => return &rest[..length],
            b' ' | b'\t' | b'|' if depth <= 0 => return &rest[..length],
            _ => {}
        }
    }
    ""
}
