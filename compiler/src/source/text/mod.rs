//! The one place that turns input bytes into text.
//!
//! Decoded text is NFC, has no byte-order mark, and ends its lines with LF. A byte-order mark
//! overrides a requested encoding. Where the encoding would be a blind guess, decoding fails.

mod lines;

use std::borrow::Cow;

use encoding_rs::{DecoderResult, Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use tercet_runtime::raw::is_plainly_composed;
use unicode_normalization::{IsNormalized, UnicodeNormalization, is_nfc_quick};

pub use lines::{Line, Lines};

/// Why bytes are not text.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct TextError {
    /// The line of the first offending byte, from 1.
    pub line: u32,
    /// Its column, from 1.
    pub column: u32,
    /// The cause.
    pub message: String,
    /// The remedy.
    pub help: &'static str,
}

const NAME_THE_ENCODING: &str =
    "save the file as UTF-8, or name its encoding, as in `--encoding windows-1251`";

impl TextError {
    /// An error just after `before`, the text that could be read.
    fn after(before: &str, message: impl Into<String>, help: &'static str) -> Self {
        let before = unix_line_ends(before.into());
        let start = before.rfind('\n').map_or(0, |end| end + 1);
        Self {
            line: before.matches('\n').count() as u32 + 1,
            column: before[start..].chars().count() as u32 + 1,
            message: message.into(),
            help,
        }
    }

    fn binary(before: &str) -> Self {
        let help = "give a plain text file; unpack or export this one first";
        Self::after(before, "this is binary data, not text", help)
    }

    fn malformed(before: &str, encoding: &'static Encoding) -> Self {
        let message = format!("the bytes here are not valid {}", encoding.name());
        Self::after(before, message, NAME_THE_ENCODING)
    }
}

/// Decodes a whole file. Without `encoding` it is UTF-16, UTF-8 or else Windows-1252.
pub fn decode(bytes: &[u8], encoding: Option<&'static Encoding>) -> Result<String, TextError> {
    Ok(compose(decode_verbatim(bytes, encoding)?.into()).into_owned())
}

/// As [`decode`], but the text keeps the normal form that it has.
pub(crate) fn decode_verbatim(
    bytes: &[u8],
    encoding: Option<&'static Encoding>,
) -> Result<String, TextError> {
    let (encoding, mark) = sniff(bytes, encoding);
    let bytes = &bytes[mark..];
    let text = match encoding {
        Some(encoding) => decode_as(bytes, encoding)?,
        None if memchr::memchr(0, bytes).is_some() => String::from_utf8_lossy(bytes),
        None => match str::from_utf8(bytes) {
            Ok(text) => text.into(),
            Err(_) => decode_western(bytes)?,
        },
    };
    if let Some(at) = memchr::memchr(0, text.as_bytes()) {
        return Err(TextError::binary(&text[..at]));
    }
    let text = unix_line_ends(text);
    Ok(if text.contains('\u{feff}') { text.replace('\u{feff}', "") } else { text.into_owned() })
}

/// Gives text that was decoded elsewhere the line ends and the normal form of decoded text.
pub(crate) fn tidy(text: Cow<'_, str>) -> Cow<'_, str> {
    compose(unix_line_ends(text))
}

/// The encoding that the first bytes show or that was requested, and the length of the mark.
fn sniff(head: &[u8], requested: Option<&'static Encoding>) -> (Option<&'static Encoding>, usize) {
    if let Some((encoding, mark)) = Encoding::for_bom(head) {
        return (Some(encoding), mark);
    }
    // Spaces and line ends give UTF-16 zero bytes in every script, nearly all on one side.
    let head = &head[..head.len().min(4096)];
    let zeros = |side| (head.iter().skip(side).step_by(2).filter(|&&byte| byte == 0)).count();
    let (even, odd) = (zeros(0), zeros(1));
    // One zero among plain ASCII is a stray byte.
    let is_plain = head.iter().all(|byte| matches!(byte, 0 | b'\t' | b'\n' | b'\r' | b' '..=b'~'));
    let marked =
        |many: usize, few: usize| many > (4 * few).max(is_plain.into()) && many * 64 >= head.len();
    let guess =
        if marked(odd, even) { Some(UTF_16LE) } else { marked(even, odd).then_some(UTF_16BE) };
    (requested.or(guess), 0)
}

fn decode_as<'a>(bytes: &'a [u8], encoding: &'static Encoding) -> Result<Cow<'a, str>, TextError> {
    if let Some(text) = encoding.decode_without_bom_handling_and_without_replacement(bytes) {
        return Ok(text);
    }
    let mut before = String::with_capacity(3 * bytes.len() + 16);
    let mut decoder = encoding.new_decoder_without_bom_handling();
    let (result, _) = decoder.decode_to_string_without_replacement(bytes, &mut before, true);
    debug_assert_ne!(result, DecoderResult::InputEmpty);
    Err(TextError::malformed(&before, encoding))
}

/// Reads bytes that are not UTF-8 as Windows-1252, unless they look like something else.
fn decode_western(bytes: &[u8]) -> Result<Cow<'_, str>, TextError> {
    if bytes.utf8_chunks().any(|chunk| !chunk.valid().is_ascii()) {
        let before = bytes.utf8_chunks().next().map_or("", |chunk| chunk.valid());
        let message = "this text mixes UTF-8 with bytes of another encoding";
        return Err(TextError::after(before, message, NAME_THE_ENCODING));
    }
    let western = |bytes| WINDOWS_1252.decode_without_bom_handling(bytes).0;
    match first_foreign_byte(bytes) {
        None => Ok(western(bytes)),
        Some(at) => {
            let message = "this text is neither UTF-8 nor, by its look, Windows-1252";
            let before = western(&bytes[..at]);
            Err(TextError::after(&before, message, NAME_THE_ENCODING))
        }
    }
}

/// The first byte that no Western European text would have where it stands.
fn first_foreign_byte(bytes: &[u8]) -> Option<usize> {
    const UNASSIGNED: &[u8] = b"\x81\x8d\x8f\x90\x9d";
    const INSIDE_WORDS: &[u8] = b"\x85\x91\x92\x96\x97\x9a\x9c\x9e\xa0\xaa\xad\xb0\xb4\xb7\xba";
    let (mut at, mut accented, mut in_long_runs, mut first_long_run) = (0, 0, 0, None);
    for run in bytes.chunk_by(|a, b| a.is_ascii() == b.is_ascii()) {
        let end = at + run.len();
        if !run[0].is_ascii() {
            let in_word = bytes[..at].last().is_some_and(u8::is_ascii_alphabetic)
                && bytes.get(end).is_some_and(u8::is_ascii_lowercase);
            let out_of_place = |byte: &u8| {
                UNASSIGNED.contains(byte) || in_word && *byte < 0xc0 && !INSIDE_WORDS.contains(byte)
            };
            if run.iter().any(out_of_place) {
                return Some(at);
            }
            // Other alphabets write whole words with high bytes.
            accented += run.len();
            if run.windows(2).filter(|pair| pair[0] != pair[1]).count() >= 2 + usize::from(in_word)
            {
                in_long_runs += run.len();
                first_long_run.get_or_insert(at);
            }
        }
        at = end;
    }
    first_long_run.filter(|_| in_long_runs >= 4 && 2 * in_long_runs > accented)
}

fn unix_line_ends(text: Cow<'_, str>) -> Cow<'_, str> {
    if memchr::memchr(b'\r', text.as_bytes()).is_none() {
        return text;
    }
    text.replace("\r\n", "\n").replace('\r', "\n").into()
}

/// Brings text to NFC, and drops the byte-order marks that joining files leaves inside it.
pub(crate) fn compose(text: Cow<'_, str>) -> Cow<'_, str> {
    let is_composed = |line: &str| {
        is_plainly_composed(line)
            || is_nfc_quick(line.chars()) == IsNormalized::Yes && !line.contains('\u{feff}')
    };
    if is_plainly_composed(&text) || text.split('\n').all(is_composed) {
        return text;
    }
    let mut composed = String::with_capacity(text.len());
    for line in text.split_inclusive('\n') {
        if is_composed(line) {
            composed.push_str(line);
        } else {
            composed.extend(line.chars().filter(|&c| c != '\u{feff}').nfc());
        }
    }
    composed.into()
}

#[cfg(test)]
mod tests;
