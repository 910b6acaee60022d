//! Tells the format of a source from its name and content.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use encoding_rs::Encoding;

use crate::source::text::{Line, Lines};

/// The most bytes of a file that are read to tell its format.
const HEAD: u64 = 1 << 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Format {
    /// Productions, in the notation that the name says, if it says one.
    Productions(Option<Notation>),
    Table,
    /// ACE's configuration of a TDL grammar.
    Tdl,
}

/// How the categories of productions are written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Notation {
    Features,
    /// Bare names, in which `/`, `^`, `<` and `>` are letters.
    ContextFree,
}

/// `columns` is the number of columns that were named for all tables, or 0.
pub(super) fn of(path: &Path, encoding: Option<&'static Encoding>, columns: usize) -> Format {
    let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
    match extension.to_str().unwrap_or("") {
        "fcfg" => Format::Productions(Some(Notation::Features)),
        "cfg" | "pcfg" => Format::Productions(Some(Notation::ContextFree)),
        "tdl" => Format::Tdl,
        "tsv" | "tab" | "csv" | "conllu" | "conll" | "gz" => Format::Table,
        "" | "lsp" | "lisp" | "common" if is_lkb_script(path) => Format::Tdl,
        _ if starts_with_rows(path, encoding, columns) == Some(true) => Format::Table,
        _ => Format::Productions(None),
    }
}

fn is_lkb_script(path: &Path) -> bool {
    let mut head = Vec::new();
    let file = path.is_file().then(|| File::open(path).ok()).flatten();
    file.is_some_and(|file| file.take(HEAD).read_to_end(&mut head).is_ok())
        && super::tdl::is_lkb_script(&String::from_utf8_lossy(&head))
}

/// Whether a row of a table comes before any production or directive.
fn starts_with_rows(
    path: &Path,
    encoding: Option<&'static Encoding>,
    columns: usize,
) -> Option<bool> {
    // What is read from a pipe here would be missing later.
    let file = path.is_file().then(|| File::open(path))?.ok()?;
    let mut lines = Lines::new(file.take(HEAD), encoding, HEAD as usize);
    loop {
        let Line::Text(line) = lines.next_line().ok()?? else {
            continue;
        };
        let line = line.trim();
        let has = |separator| line.split(separator).count() >= if columns == 2 { 2 } else { 3 };
        let is_directive = line.starts_with('%') && !line.starts_with("%\t");
        if line.starts_with('#') {
            continue;
        } else if is_directive || line.contains("->") || line.contains('→') {
            return Some(false);
        } else if has('\t') || (has(',') || has(';')) && !line.contains([' ', '[']) {
            return Some(true);
        }
    }
}

/// Whether some category plainly has features, a tree or a variable after its slash.
pub(super) fn has_features(text: &str) -> bool {
    let bytes = text.as_bytes();
    let mut from = 0;
    while let Some(found) = memchr::memchr3(b'[', b'{', b'?', &bytes[from..]) {
        let at = from + found;
        let start = memchr::memrchr(b'\n', &bytes[..at]).map_or(0, |end| end + 1);
        from = memchr::memchr(b'\n', &bytes[at..]).map_or(bytes.len(), |end| at + end);
        if line_has_features(&bytes[start..from]) {
            return true;
        }
    }
    false
}

fn line_has_features(line: &[u8]) -> bool {
    let mut quote = None;
    for (at, &byte) in line.iter().enumerate() {
        let before = line[..at].last().copied().unwrap_or(b' ');
        let is_named = before.is_ascii_alphanumeric() || before == b'_' || !before.is_ascii();
        let is_number = line.get(at + 1).is_some_and(|&next| next.is_ascii_digit() || next == b'.')
            || byte == b'['
                && str::from_utf8(&line[at..]).is_ok_and(super::fcfg::weight::is_number);
        match (quote, byte) {
            (Some(open), _) if open == byte => quote = None,
            (Some(_), _) => {}
            (None, b'\'' | b'"') => quote = Some(byte),
            (None, b'#') => return false,
            (None, b'[' | b'{') if is_named && !is_number => return true,
            (None, b'?') if before == b'/' => return true,
            _ => {}
        }
    }
    false
}
