//! Decodes a stream line by line, in bounded memory.
//!
//! A line is handed over as soon as its end has been read, so a terminal gets prompt answers.

use std::borrow::Cow;
use std::io::{self, Read};

use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_8};

use super::{TextError, compose, decode_western, sniff};

const CHUNK: usize = 64 * 1024;
/// Stands in the buffer for what the decoder refused. It is never valid UTF-8.
const MALFORMED: u8 = 0xff;

/// One line of input, without its end.
#[derive(Debug, PartialEq, Eq)]
pub enum Line<'a> {
    /// The decoded text.
    Text(&'a str),
    /// The line has more bytes than the limit, and was skipped.
    TooLong,
    /// The line is not text in the stream's encoding.
    Unreadable(TextError),
}

/// The lines of a stream, decoded by the same rules as a source file.
pub struct Lines<R> {
    reader: R,
    /// Requested or, once `started`, detected. Without one, each line is UTF-8 or Windows-1252.
    encoding: Option<&'static Encoding>,
    decoder: Option<Decoder>,
    max_length: usize,
    chunk: Vec<u8>,
    /// Input from `start` on is still to be handed over.
    buffer: Vec<u8>,
    start: usize,
    /// The current line, if decoding changed it.
    decoded: String,
    number: u64,
    started: bool,
    ended: bool,
    after_carriage_return: bool,
    seen_utf8: bool,
    composes: bool,
}

impl<R: Read> Lines<R> {
    /// Reads from `reader`, which needs no buffer. `max_length` counts the bytes of one line.
    pub fn new(reader: R, encoding: Option<&'static Encoding>, max_length: usize) -> Self {
        Self {
            reader,
            encoding,
            decoder: None,
            max_length,
            chunk: vec![0; CHUNK],
            buffer: Vec::new(),
            start: 0,
            decoded: String::new(),
            number: 0,
            started: false,
            ended: false,
            after_carriage_return: false,
            seen_utf8: false,
            composes: true,
        }
    }

    /// Leaves combining marks as they are written, where lines are otherwise brought to NFC.
    pub fn keep_marks(&mut self) {
        self.composes = false;
    }

    /// The number of the line last returned, from 1.
    pub fn number(&self) -> u64 {
        self.number
    }

    /// Whether [`Self::next_line`] can answer without waiting for the reader.
    pub fn is_ready(&self) -> bool {
        let rest = &self.buffer[self.start..];
        let skip = usize::from(self.after_carriage_return && rest.first() == Some(&b'\n'));
        self.ended || memchr::memchr2(b'\n', b'\r', &rest[skip..]).is_some()
    }

    /// The next line, or `None` at the end of the stream.
    pub fn next_line(&mut self) -> io::Result<Option<Line<'_>>> {
        let (mut searched, mut too_long) = (0, false);
        let length = loop {
            if self.after_carriage_return && self.start < self.buffer.len() {
                self.after_carriage_return = false;
                self.start += usize::from(self.buffer[self.start] == b'\n');
            }
            let rest = &self.buffer[self.start..];
            if let Some(end) = memchr::memchr2(b'\n', b'\r', &rest[searched..]) {
                self.after_carriage_return = rest[searched + end] == b'\r';
                break searched + end;
            }
            if self.ended {
                if rest.is_empty() && !too_long {
                    return Ok(None);
                }
                break rest.len();
            }
            searched = rest.len();
            if searched > self.max_length {
                (too_long, searched, self.start) = (true, 0, self.buffer.len());
            }
            self.fill()?;
        };
        let line = self.start..self.start + length;
        self.start = self.buffer.len().min(line.end + 1);
        self.number += 1;
        if too_long || length > self.max_length {
            return Ok(Some(Line::TooLong));
        }
        let decoded = decode_line(&self.buffer[line], self.encoding, &mut self.seen_utf8);
        let decoded = decoded.map(|text| match self.composes {
            _ if text.is_ascii() => text,
            true => compose(text),
            false if text.contains('\u{feff}') => text.replace('\u{feff}', "").into(),
            false => text,
        });
        Ok(Some(match decoded {
            Ok(Cow::Borrowed(text)) => Line::Text(text),
            Ok(Cow::Owned(text)) => {
                self.decoded = text;
                Line::Text(&self.decoded)
            }
            Err(error) => Line::Unreadable(TextError {
                line: u32::try_from(self.number).unwrap_or(u32::MAX),
                ..error
            }),
        }))
    }

    fn fill(&mut self) -> io::Result<()> {
        self.buffer.drain(..self.start);
        self.start = 0;
        let (mut from, mut length) = (0, self.read(0)?);
        if !self.started {
            // Enough for a byte-order mark, but no more than a person has typed.
            while length < 16 && !self.ended && !self.chunk[..length].contains(&b'\n') {
                length += self.read(length)?;
            }
            (self.encoding, from) = sniff(&self.chunk[..length], self.encoding);
            let foreign = self.encoding.filter(|&encoding| encoding != UTF_8);
            self.decoder = foreign.map(Encoding::new_decoder_without_bom_handling);
            self.started = true;
        }
        let mut input = &self.chunk[from..length];
        let Some(decoder) = &mut self.decoder else {
            self.buffer.extend_from_slice(input);
            return Ok(());
        };
        let mut output = [0; 4096];
        loop {
            let (result, read, written) =
                decoder.decode_to_utf8_without_replacement(input, &mut output, self.ended);
            self.buffer.extend_from_slice(&output[..written]);
            input = &input[read..];
            match result {
                DecoderResult::InputEmpty => return Ok(()),
                DecoderResult::OutputFull => {}
                DecoderResult::Malformed(..) => self.buffer.push(MALFORMED),
            }
        }
    }

    fn read(&mut self, offset: usize) -> io::Result<usize> {
        loop {
            match self.reader.read(&mut self.chunk[offset..]) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                result => return result.inspect(|&length| self.ended = length == 0),
            }
        }
    }
}

fn decode_line<'a>(
    bytes: &'a [u8],
    encoding: Option<&'static Encoding>,
    seen_utf8: &mut bool,
) -> Result<Cow<'a, str>, TextError> {
    if let Some(at) = memchr::memchr(0, bytes) {
        return Err(TextError::binary(&String::from_utf8_lossy(&bytes[..at])));
    }
    match str::from_utf8(bytes) {
        Ok(text) if text.is_ascii() => Ok(text.into()),
        Ok(text) => {
            *seen_utf8 = true;
            Ok(text.into())
        }
        Err(error) => match encoding.or(seen_utf8.then_some(UTF_8)) {
            None => decode_western(bytes),
            Some(encoding) => {
                let before = String::from_utf8_lossy(&bytes[..error.valid_up_to()]);
                Err(TextError::malformed(&before, encoding))
            }
        },
    }
}
