//! Splits text into rows and cells, and cleans the cells.
//!
//! Quotes follow RFC 4180, and a quote that never closes is an error, where the `csv` crate would
//! read on silently. Between tabs a quote is an ordinary character unless it encloses a whole cell,
//! since `"` is a word in many lexicons.

use std::borrow::Cow;
use std::ops::Range;

use memchr::{memchr, memchr2};

use super::Problem;
use crate::source::text::compose;

/// The most bytes in a row.
pub(super) const LONGEST_ROW: usize = 1 << 18;

/// Finds the cells of the row at `start`, quotes included, and returns where the next row starts.
///
/// A cell whose quote does not close ends at the next delimiter.
#[inline]
pub(super) fn split_row(
    text: &[u8],
    start: usize,
    delimiter: u8,
    cells: &mut Vec<Range<usize>>,
) -> usize {
    cells.clear();
    let mut cell = start;
    loop {
        let from = match text.get(cell) {
            Some(b'"' | b' ') => closing_quote(text, cell, delimiter).unwrap_or(cell),
            _ => cell,
        };
        let Some(end) = memchr2(delimiter, b'\n', &text[from..]).map(|end| from + end) else {
            cells.push(cell..text.len());
            return text.len();
        };
        cells.push(cell..end);
        cell = end + 1;
        if text[end] == b'\n' {
            return cell;
        }
    }
}

/// The place after the closing quote, if the cell at `cell` is quoted as a whole.
fn closing_quote(text: &[u8], cell: usize, delimiter: u8) -> Option<usize> {
    let skip_blanks = |from: usize| {
        let blanks = text[from..].iter().take_while(|byte| b" \r".contains(byte));
        from + blanks.count()
    };
    let open = skip_blanks(cell);
    if text.get(open) != Some(&b'"') {
        return None;
    }
    let mut end = open + 1;
    loop {
        end += memchr(b'"', text.get(end..text.len().min(open + LONGEST_ROW))?)? + 1;
        if text.get(end) != Some(&b'"') {
            break;
        }
        end += 1;
    }
    let ends_cell = (text.get(skip_blanks(end))).is_none_or(|&c| c == delimiter || c == b'\n');
    let spans_tab = delimiter == b'\t' && text[open..end].contains(&b'\t');
    (ends_cell && !spans_tab).then_some(end)
}

/// The content of a cell that is quoted as a whole.
pub(super) fn unquote(cell: &str) -> Option<Cow<'_, str>> {
    let inner = cell.strip_prefix('"')?.strip_suffix('"')?;
    if !inner.contains('"') {
        return Some(inner.into());
    }
    let doubled = inner.split("\"\"").all(|part| !part.contains('"'));
    doubled.then(|| inner.replace("\"\"", "\"").into())
}

/// The content of a cell, without quotes and without white space around it.
#[inline]
pub(super) fn content(cell: &str, delimiter: u8) -> Result<Cow<'_, str>, Problem> {
    let cell = trim(cell);
    if !cell.starts_with('"') {
        return Ok(cell.into());
    }
    match unquote(cell) {
        Some(Cow::Borrowed(inner)) => Ok(trim(inner).into()),
        Some(Cow::Owned(inner)) => Ok(trim(&inner).to_owned().into()),
        None if delimiter == b'\t' => Ok(cell.into()),
        None => Err(Problem::new("the quote that opens this cell does not close at its end")
            .help("enclose the whole cell in quotes, and double each quote inside it")),
    }
}

/// Whether no white space or control character starts with `byte`.
#[inline]
fn is_plain(byte: u8) -> bool {
    // Without branches, so that loops over it use vectors.
    (byte > b' ') & (byte != 0x7F) & (byte != 0xC2) & (byte.wrapping_sub(0xE1) > 2) & (byte != 0xEF)
}

/// How far `text` has no quote, and no white space or control but delimiters and line ends.
pub(super) fn plain_length(text: &[u8], delimiter: u8) -> usize {
    const STEP: usize = 32;
    let plain = |(&byte, &next): (&u8, &u8)| {
        let ends = (byte == delimiter) | (byte == b'\n') | (byte == b'\r') & (next == b'\n');
        is_plain(byte) & (byte != b'"') | ends
    };
    let following = text.get(1..).unwrap_or_default();
    let chunks = text.as_chunks::<STEP>().0.iter().zip(following.as_chunks::<STEP>().0);
    let whole =
        chunks.take_while(|(a, b)| a.iter().zip(*b).fold(true, |all, pair| all & plain(pair)));
    let length = whole.count() * STEP;
    let rest = text[length..].iter().zip(&following[length..]);
    length + rest.take_while(|&pair| plain(pair)).count()
}

#[inline]
fn trim(cell: &str) -> &str {
    match *cell.as_bytes() {
        [first, .., b'!'..=b'~'] | [first, .., 0xC3..=0xDF, _] if is_plain(first) => cell,
        _ => cell.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{FEFF}' | '\u{200B}')),
    }
}

/// A form or a lemma, with single spaces between its words.
#[inline]
pub(super) fn tidy(text: Cow<'_, str>) -> Result<Cow<'_, str>, Problem> {
    if text.bytes().fold(true, |plain, byte| plain & is_plain(byte)) {
        return Ok(text);
    }
    // A line break here most likely comes from a stray quote that has swallowed rows.
    if let Some(control) = text.chars().find(|c| c.is_control()) {
        let what = match control {
            '\n' | '\r' => "a line break".into(),
            _ => format!("the control character U+{:04X}", u32::from(control)),
        };
        return Err(Problem::new(format!("a form or lemma cannot hold {what}")));
    }
    if !text.contains(char::is_whitespace) {
        return Ok(text);
    }
    Ok(text.split_whitespace().collect::<Vec<_>>().join(" ").into())
}

/// `text` in Unicode's composed form, NFC.
pub(super) fn normalize(text: &str) -> Cow<'_, str> {
    // Nothing below U+0300, or from U+0400 to U+047F, changes or combines.
    let stable = |text: &str| {
        let stable = |byte: u8| (byte < 0xCC) | (byte & 0xFE == 0xD0);
        text.bytes().fold(true, |all, byte| all & stable(byte))
    };
    let composed = |line| match stable(line) {
        true => Cow::Borrowed(line),
        false => compose(line.into()),
    };
    let lines = text.split_inclusive('\n');
    if stable(text) || lines.clone().all(|line| matches!(composed(line), Cow::Borrowed(_))) {
        return text.into();
    }
    lines.map(composed).collect::<String>().into()
}
