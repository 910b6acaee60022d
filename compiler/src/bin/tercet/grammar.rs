//! The GRAMMAR argument: an archive, or a source to compile first.

use std::fs::{self, File};
use std::io::Read;
use std::num::NonZero;
use std::path::{Path, PathBuf};

use anyhow::{Context, anyhow};
use clap::builder::PossibleValuesParser;
use encoding_rs::Encoding;
use tercet::raw::decode_text;
use tercet::{Compiled, Warning};
use tercet_runtime::Archive;
use tercet_runtime::raw::container::has_magic;

use crate::command::console;

/// A grammar, and how to compile it if it is a source.
#[derive(clap::Args)]
pub struct Grammar {
    /// An archive, or a source to compile first
    #[arg(value_name = "GRAMMAR")]
    pub grammar: PathBuf,
    #[command(flatten)]
    pub reading: Reading,
}

/// How sources are read.
#[derive(clap::Args)]
pub struct Reading {
    /// The encoding of text that is not Unicode, such as windows-1251
    #[arg(long, value_name = "NAME", value_parser = encoding, display_order = 100)]
    pub encoding: Option<&'static Encoding>,
    /// Give no warnings of these kinds, or none at all
    #[arg(long, value_name = "KIND", value_delimiter = ',', display_order = 100)]
    #[arg(value_parser = kinds(), hide_possible_values = true)]
    allow: Vec<String>,
    /// The columns of tables without a header, such as form,lemma,tags; _ leaves one out
    #[arg(long, value_name = "NAMES", value_delimiter = ',', help_heading = "Tables")]
    columns: Vec<String>,
    /// Characters that separate the tags of tables besides ;
    #[arg(long, value_name = "CHARACTERS", help_heading = "Tables")]
    split_tags: Option<String>,
    /// Skip the malformed rows of tables, with a warning for each
    #[arg(long, help_heading = "Tables")]
    skip_bad_rows: bool,
    /// How deep values may nest in a source, up to 400
    #[arg(long, value_name = "N", help_heading = "Limits", display_order = 100)]
    #[arg(default_value_t = tercet::Options::default().max_nesting)]
    max_nesting: usize,
    /// How deep includes may nest, up to 128
    #[arg(long, value_name = "N", help_heading = "Limits", display_order = 100)]
    #[arg(default_value_t = tercet::Options::default().max_include_depth)]
    max_include_depth: usize,
    /// The most values that a group of dependent disjunctions may expand to
    #[arg(long, value_name = "N", help_heading = "Limits", display_order = 100)]
    #[arg(default_value_t = tercet::Options::default().max_expansion)]
    max_expansion: usize,
}

/// The `--threads` flag.
#[derive(Clone, Copy, clap::Args)]
pub struct Threads {
    /// The number of threads [default: one per core]
    #[arg(long, short = 'j', value_name = "N")]
    #[arg(value_parser = clap::value_parser!(u16).range(..=Threads::MOST))]
    threads: Option<u16>,
}

impl Threads {
    pub const MOST: i64 = 1024;

    pub fn count(self) -> usize {
        match self.given() {
            0 => cores(),
            threads => threads,
        }
    }

    /// The number that was given, or 0 for one per core.
    pub fn given(self) -> usize {
        self.threads.map_or(0, usize::from)
    }
}

pub fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, NonZero::get)
}

/// What `--allow` takes.
fn kinds() -> PossibleValuesParser {
    PossibleValuesParser::new(Warning::ALL.iter().map(|kind| kind.name()).chain(["all"]))
}

/// The encoding that `label` names.
pub fn encoding(label: &str) -> Result<&'static Encoding, &'static str> {
    // Python's spellings, such as `latin-1` and `utf_8`, are not all labels on the web.
    let spellings = [label, &label.replace('_', "-"), &label.replace(['-', '_'], "")];
    let known = |label: &&str| Encoding::for_label_no_replacement(label.as_bytes());
    let found = spellings.iter().find_map(known);
    found.ok_or("no such encoding; try utf-8, utf-16le, latin1, windows-1251 or shift_jis")
}

impl Reading {
    pub fn options(&self, threads: usize) -> tercet::Options {
        let mut options = tercet::Options::default();
        options.threads = threads;
        options.encoding = self.encoding.map(|encoding| encoding.name().into());
        options.max_nesting = self.max_nesting;
        options.max_include_depth = self.max_include_depth;
        options.max_expansion = self.max_expansion;
        options.warnings = !self.allow.iter().any(|name| name == "all");
        options.allow = match options.warnings {
            true => self.allow.iter().filter_map(|name| Warning::named(name)).collect(),
            false => Warning::ALL.into(),
        };
        options.columns = self.columns.iter().map(|name| name.trim().into()).collect();
        options.split_tags = self.split_tags.clone().unwrap_or_default();
        options.skip_bad_rows = self.skip_bad_rows;
        options
    }
}

impl Grammar {
    /// Opens the archive, or compiles the source on `threads` threads, 0 for one per core.
    ///
    /// The archive lasts as long as the process, which is quicker to drop it.
    pub fn open(&self, threads: usize) -> anyhow::Result<&'static Archive> {
        let path = &self.grammar;
        let mut options = self.reading.options(threads);
        let archive = if is_archive(path) {
            open_archive(path)?
        } else if fs::metadata(path).is_ok_and(|found| !found.is_file() && !found.is_dir()) {
            self.read_once(&options)?
        } else {
            // The encoding may be meant for the sentences alone.
            let is_unicode = |_: &mut _| fs::read(path).is_ok_and(|bytes| shows_utf8(&bytes));
            options.encoding.take_if(is_unicode);
            after_warnings(&tercet::compile(&[path], &options)?)
        };
        Ok(Box::leak(Box::new(archive)))
    }

    /// A pipe cannot be read again once its first bytes have told what it holds.
    fn read_once(&self, options: &tercet::Options) -> anyhow::Result<Archive> {
        let name = self.grammar.display();
        let mut bytes = Vec::new();
        File::open(&self.grammar)
            .and_then(|file| file.take(u32::MAX.into()).read_to_end(&mut bytes))
            .with_context(|| format!("cannot read {name}"))?;
        if has_magic(&bytes) {
            return Archive::from_bytes(&bytes).with_context(|| name.to_string());
        }
        let encoding = self.reading.encoding.filter(|_| !shows_utf8(&bytes));
        let text = decode_text(&bytes, encoding)
            .map_err(|error| anyhow!("{name}:{}:{}: {error}", error.line, error.column))?;
        Ok(after_warnings(&tercet::compile_text(&text, options)?))
    }
}

fn after_warnings(compiled: &Compiled) -> Archive {
    console::warn(compiled.warnings());
    compiled.archive().clone()
}

/// Whether `path` is named as an archive is, or is a file that starts as one does.
pub fn is_archive(path: &Path) -> bool {
    let starts_so = || {
        let mut head = Vec::new();
        let read = File::open(path).and_then(|file| file.take(16).read_to_end(&mut head));
        read.is_ok() && has_magic(&head)
    };
    let is_named_so = path.extension().is_some_and(|end| end.eq_ignore_ascii_case("tca"));
    is_named_so || path.is_file() && starts_so()
}

pub fn open_archive(path: &Path) -> anyhow::Result<Archive> {
    Archive::open(path).with_context(|| format!("cannot open {}", path.display()))
}

/// Whether `head` is UTF-8 and more than ASCII, which text in another encoding hardly ever is.
pub fn shows_utf8(head: &[u8]) -> bool {
    match str::from_utf8(head) {
        Ok(text) => !text.is_ascii(),
        Err(error) => error.error_len().is_none() && !head[..error.valid_up_to()].is_ascii(),
    }
}
