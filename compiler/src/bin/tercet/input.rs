//! Cuts a stream into batches of records: lines, or the sentences of CoNLL-U.
//!
//! A batch never waits for more input than its first line, so whoever writes a line and waits
//! gets an answer.

use std::fs::File;
use std::io::{self, IsTerminal, Read};
use std::ops::Range;
use std::path::Path;

use anyhow::{Context, anyhow};
use encoding_rs::Encoding;
use tercet::raw::{Line, Lines};
use tercet::runtime::Archive;

use crate::command::console::{quoted, say};
use crate::command::grammar::shows_utf8;
use crate::command::progress::Progress;

/// The default of `--max-line-length`.
pub const LONGEST_LINE: usize = 1 << 20;
/// The bytes that a paragraph may have, unless a line may have more.
const LONGEST_PARAGRAPH: usize = 16 << 20;

pub struct Input {
    name: String,
    lines: Lines<Box<dyn Read + Send>>,
    max_length: usize,
    /// The record so far, if records end at a blank line.
    paragraph: Option<Paragraph>,
    has_ended: bool,
    pub progress: Option<Progress>,
}

#[derive(Default)]
struct Paragraph {
    first_line: u64,
    text: String,
    has_words: bool,
    fault: Option<(u64, String)>,
}

/// A line or a paragraph.
#[derive(Clone, Copy)]
pub struct Record<'b> {
    /// Where it starts or is at fault, from 1.
    pub line: u64,
    /// The text, or why there is none.
    pub text: Result<&'b str, &'b str>,
}

/// Records that follow each other.
#[derive(Default)]
pub struct Batch {
    text: String,
    records: Vec<(u64, Range<usize>, bool)>,
}

impl Batch {
    pub fn records(&self) -> impl Iterator<Item = Record<'_>> {
        self.records.iter().map(|(line, range, is_text)| {
            let text = &self.text[range.clone()];
            Record { line: *line, text: if *is_text { Ok(text) } else { Err(text) } }
        })
    }

    /// The line of its last record, or 0.
    pub fn last_line(&self) -> u64 {
        self.records.last().map_or(0, |&(line, ..)| line)
    }

    /// About the bytes that it had in the input.
    pub fn size(&self) -> usize {
        self.text.len() + self.records.len()
    }

    fn push(&mut self, line: u64, text: Result<&str, &str>) {
        let (start, Ok(content) | Err(content)) = (self.text.len(), text);
        self.text.push_str(content);
        self.records.push((line, start..self.text.len(), text.is_ok()));
    }
}

impl Input {
    /// Opens the file at `path`, or standard input if there is none or it is `-`.
    pub fn open(
        path: Option<&Path>,
        mut encoding: Option<&'static Encoding>,
        max_length: usize,
    ) -> anyhow::Result<Self> {
        let path = path.filter(|path| *path != Path::new("-"));
        let name = path.map_or("<stdin>".into(), |path| path.display().to_string());
        let cannot_read = || format!("cannot read {name}");
        let mut reader: Box<dyn Read + Send> = match path {
            Some(path) => match File::open(path) {
                Err(_) if is_sentence(&name) && !path.exists() => return Err(not_a_file(&name)),
                file => Box::new(file.with_context(cannot_read)?),
            },
            None => {
                if io::stdin().is_terminal() {
                    say("Reading from the terminal, a line at a time; Ctrl-D ends.");
                }
                Box::new(io::stdin())
            }
        };
        if encoding.is_some() {
            // The encoding may be meant for the grammar alone.
            let mut head = vec![0; 1 << 16];
            let length = reader.read(&mut head).with_context(cannot_read)?;
            head.truncate(length);
            encoding.take_if(|encoding| encoding.is_ascii_compatible() && shows_utf8(&head));
            reader = Box::new(io::Cursor::new(head).chain(reader));
        }
        Ok(Self::new(name, reader, encoding, max_length))
    }

    /// Makes a line of each of `words`.
    pub fn of_arguments(words: &[String], max_length: usize) -> Self {
        let lines = words.iter().map(|word| word.replace(['\n', '\r'], " ") + "\n");
        let reader = Box::new(io::Cursor::new(String::from_iter(lines)));
        Self::new("<arguments>".into(), reader, None, max_length)
    }

    fn new(
        name: String,
        reader: Box<dyn Read + Send>,
        encoding: Option<&'static Encoding>,
        max_length: usize,
    ) -> Self {
        Self {
            name,
            lines: Lines::new(reader, encoding, max_length),
            max_length,
            paragraph: None,
            has_ended: false,
            progress: None,
        }
    }

    /// The same for the sentences of `archive`. A TDL grammar's rules see them as they are written.
    pub fn meant_for(mut self, archive: &Archive) -> Self {
        if archive.is_tdl() {
            self.lines.keep_marks();
        }
        self
    }

    /// Makes a record of the lines up to a blank one, unless they are all comments.
    pub fn by_paragraphs(self) -> Self {
        Self { paragraph: Some(Paragraph::default()), ..self }
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn has_ended(&self) -> bool {
        self.has_ended
    }

    /// Whether there is more to read without waiting.
    pub fn has_more(&self) -> bool {
        !self.has_ended && self.lines.is_ready()
    }

    /// Replaces the content of `batch` with the next records, until it has `size` bytes.
    ///
    /// After an error, the input has ended.
    pub fn fill(&mut self, batch: &mut Batch, size: usize) -> anyhow::Result<()> {
        batch.text.clear();
        batch.records.clear();
        while !self.has_ended && (batch.size() == 0 || batch.size() < size && self.has_more()) {
            let number = self.lines.number() + 1;
            let line = self.lines.next_line();
            self.has_ended = !matches!(line, Ok(Some(_)));
            let fault;
            let text = match line.with_context(|| format!("cannot read {}", self.name))? {
                None if self.paragraph.is_none() => break,
                None => Ok(""),
                Some(Line::Text(text)) => Ok(text),
                Some(Line::TooLong) => {
                    fault = tercet_runtime::raw::too_long(self.max_length);
                    Err(&*fault)
                }
                Some(Line::Unreadable(error)) => {
                    fault = format!("column {}: {error}; {}", error.column, error.help);
                    Err(&*fault)
                }
            };
            match &mut self.paragraph {
                None => batch.push(number, text),
                Some(paragraph) if text.is_ok_and(|text| text.trim().is_empty()) => {
                    paragraph.end(batch);
                }
                Some(paragraph) => paragraph.add(number, text, self.max_length),
            }
        }
        Ok(())
    }
}

impl Paragraph {
    fn add(&mut self, number: u64, text: Result<&str, &str>, max_length: usize) {
        if self.text.is_empty() {
            self.first_line = number;
        }
        match text {
            _ if self.fault.is_some() => {}
            Err(fault) => self.fault = Some((number, fault.into())),
            Ok(_) if self.text.len() > max_length.max(LONGEST_PARAGRAPH) => {
                let fault = "the sentence is too long; a blank line must end each one";
                self.fault = Some((self.first_line, fault.into()));
            }
            Ok(text) => {
                self.has_words |= !text.starts_with('#');
                self.text.extend([text, "\n"]);
            }
        }
    }

    fn end(&mut self, batch: &mut Batch) {
        match self.fault.take() {
            Some((line, fault)) => batch.push(line, Err(&fault)),
            None if self.has_words => batch.push(self.first_line, Ok(&self.text)),
            None => {}
        }
        self.text.clear();
        self.has_words = false;
    }
}

/// The error for a `sentence` that stands where the name of a file should.
pub fn not_a_file(sentence: &str) -> anyhow::Error {
    anyhow!(
        "{} is not a file, and INPUT must be a file of sentences\n  \
         = help: to give one sentence, pipe it: `echo '{}' | tercet …`",
        quoted(sentence),
        sentence.replace('\'', "'\\''")
    )
}

/// Whether `name` is likelier a sentence than the name of a file.
fn is_sentence(name: &str) -> bool {
    let has_extension = |word: &str| word.rsplit_once('.').is_some_and(|(_, end)| !end.is_empty());
    !name.contains(['/', '\\']) && !name.split(' ').next_back().is_some_and(has_extension)
}
