//! Opens the files of a TDL grammar within limits, and collects what is wrong with them.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use encoding_rs::Encoding;

use super::lex::{Lexer, Token};
use crate::read::ReadOptions;
use crate::source::{Fault, Warning};
use crate::source::{FileId, Position, Sources};

/// The most files that are opened. A few that each include the next twice would never end.
const MAX_FILES: usize = 4096;

pub(super) struct Files<'s> {
    pub sources: &'s mut Sources,
    pub errors: Vec<Fault>,
    pub warnings: Vec<Fault>,
    /// The warnings about text that was skipped, which may explain an undefined name.
    pub skipped: Vec<Fault>,
    pub options: &'s ReadOptions,
    /// The canonical paths of the files that are being read.
    open: Vec<PathBuf>,
    opened: usize,
}

impl<'s> Files<'s> {
    pub fn new(sources: &'s mut Sources, options: &'s ReadOptions, config: FileId) -> Self {
        Self {
            options,
            open: Vec::from_iter(fs::canonicalize(sources.path(config))),
            sources,
            errors: Vec::new(),
            warnings: Vec::new(),
            skipped: Vec::new(),
            opened: 0,
        }
    }

    pub fn error(&mut self, position: Position, message: impl Into<String>) {
        self.errors.push(Fault::new(position, message));
    }

    pub fn warn(&mut self, position: Position, message: impl Into<String>) {
        self.warnings.push(Fault::new(position, message));
    }

    /// Warns of text that ACE does not read, and that is not read here either.
    pub fn skip(&mut self, fault: Fault) {
        self.skipped.push(fault.clone());
        self.warnings.push(fault.kind(Warning::TdlSkipped));
    }

    /// Ends a phase of reading, whose warnings are of `kind` unless they have one of their own.
    pub fn label_warnings(&mut self, kind: Warning) {
        self.warnings.iter_mut().for_each(|warning| _ = warning.kind.get_or_insert(kind));
    }

    /// Whether `path` exists. ACE does without most files that do not, so this is a warning.
    pub fn exists(&mut self, path: &Path, from: Position) -> bool {
        let exists = self.sources.exists(path) || path.exists();
        if !exists {
            self.skip(Fault::new(from, format!("cannot read `{}`: no such file", path.display())));
        }
        exists
    }

    /// The path that `name` means where it is written.
    pub fn resolve(&self, name: &str, from: Position) -> PathBuf {
        let folder = self.sources.path(from.file).parent();
        folder.unwrap_or(Path::new("")).join(name)
    }

    /// The path of a TDL file, whose extension may be left out.
    pub fn resolve_tdl(&mut self, name: &str, from: Position) -> PathBuf {
        let (bare, full) = (self.resolve(name, from), self.resolve(&format!("{name}.tdl"), from));
        let is_full = self.sources.exists(&full)
            || (bare.extension().is_none() && !self.sources.exists(&bare));
        if is_full { full } else { bare }
    }

    /// Calls `read` on the text of the file at `path`, or records why that cannot be done.
    pub fn with<T>(
        &mut self,
        path: &Path,
        from: Position,
        read: impl FnOnce(&mut Self, FileId, &str) -> T,
    ) -> Option<T> {
        let entered = self.enter(path, from);
        let (file, text) = entered.map_err(|fault| self.errors.push(fault)).ok()?;
        let result = read(self, file, &text);
        self.open.pop();
        Some(result)
    }

    fn enter(&mut self, path: &Path, from: Position) -> Result<(FileId, Arc<str>), Fault> {
        let refuse = |cause: &str| {
            Err(Fault::new(from, format!("cannot read `{}`: {cause}", path.display())))
        };
        self.opened += 1;
        if self.opened > MAX_FILES {
            return refuse(&format!("a grammar can include at most {MAX_FILES} files"));
        }
        let limit = self.options.max_include_depth.min(ReadOptions::CEILING);
        if self.open.len() > limit {
            return refuse(&format!("includes are nested more than {limit} deep"));
        }
        let canonical = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        if self.open.contains(&canonical) {
            return refuse("it includes itself");
        }
        if fs::metadata(path).is_ok_and(|kind| !kind.is_file() && !kind.is_dir()) {
            return refuse("it is not a regular file");
        }
        let encoding = self.options.encoding.or_else(|| declared_encoding(path));
        let file = match self.sources.load_verbatim(path, encoding, Some(from)) {
            Ok(file) => file,
            Err(fault) if has_stray_bytes_only_in_comments(path) => {
                let message = "a comment from here on has bytes that are not UTF-8";
                self.warnings.push(Fault::new(fault.position, message).kind(Warning::TdlSkipped));
                self.sources.load_lossy(path, encoding, Some(from))?
            }
            Err(fault) => return Err(fault),
        };
        self.open.push(canonical);
        Ok((file, self.sources.text(file)))
    }
}

/// The encoding in a first line such as `;;; -*- Coding: euc-jp -*-`.
///
/// Such lines outlive the conversion of a file, so they do not hold for one that is valid UTF-8.
fn declared_encoding(path: &Path) -> Option<&'static Encoding> {
    let bytes = fs::read(path).ok().filter(|bytes| str::from_utf8(bytes).is_err())?;
    let line = bytes.split(|&byte| byte == b'\n').next()?;
    let line = String::from_utf8_lossy(line).to_lowercase();
    let (_, rest) = line.strip_prefix(';')?.split_once("coding:")?;
    let label = rest.trim_start().split([' ', '\t', ';', '\r']).next()?;
    Encoding::for_label(label.replace("latin-", "latin").as_bytes())
}

/// Whether the file is UTF-8 but for its comments and docstrings, which ACE never decodes.
fn has_stray_bytes_only_in_comments(path: &Path) -> bool {
    let Some(bytes) = fs::read(path).ok().filter(|bytes| !bytes.contains(&0)) else {
        return false;
    };
    let text = String::from_utf8_lossy(&bytes);
    let is_sound = |text: &str| !text.contains(char::REPLACEMENT_CHARACTER);
    if text.lines().all(|line| line.starts_with(';') || is_sound(line)) {
        return true;
    }
    let mut lexer = Lexer::new(FileId::default(), &text);
    loop {
        match lexer.token() {
            Ok(Token::End) => return true,
            Ok(token) if token == Token::Docstring || is_sound(lexer.spelling()) => {}
            _ => return false,
        }
    }
}

/// The lines of a file, each with the position of its start.
pub(super) fn lines(file: FileId, text: &str) -> impl Iterator<Item = (Position, &str)> {
    let numbered = (1..).zip(text.lines());
    numbered.map(move |(line, text)| (Position { file, line, column: 1 }, text))
}
