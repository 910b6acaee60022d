//! Streams a table file as blocks of whole rows in UTF-8, whatever its compression and encoding.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering};

use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE};
use flate2::bufread::MultiGzDecoder;
use memchr::{memchr, memchr_iter, memrchr};
use xxhash_rust::xxh3::Xxh3;

use super::cells::{LONGEST_ROW, split_row};

/// The bytes in a block: enough to make few runs, and few enough to sort in the cache.
const BLOCK: usize = if cfg!(test) { 1 << 10 } else { 1 << 21 };

/// The bytes that are read to tell the encoding and the format.
const HEAD: usize = 1 << 16;

/// Stands for bytes that the encoding does not have. It is not UTF-8 either.
const MALFORMED: u8 = 0xFF;

/// A file whose bytes are hashed and counted as they are read.
struct Hashed<'a> {
    file: File,
    hash: &'a mut Xxh3,
    count: &'a AtomicU64,
}

impl Read for Hashed<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.file.read(buffer)?;
        self.hash.update(&buffer[..length]);
        self.count.fetch_add(length as u64, Ordering::Relaxed);
        Ok(length)
    }
}

/// The bytes of a file, unpacked if they are gzip.
pub(super) fn open<'a>(
    path: &Path,
    hash: &'a mut Xxh3,
    count: &'a AtomicU64,
) -> io::Result<Box<dyn Read + Send + 'a>> {
    let file = File::open(path)?;
    let mut input = BufReader::with_capacity(HEAD, Hashed { file, hash, count });
    Ok(match input.fill_buf()?.starts_with(&[0x1F, 0x8B]) {
        true => Box::new(MultiGzDecoder::new(input)),
        false => Box::new(input),
    })
}

/// Whole rows.
pub(super) struct Block {
    pub bytes: Vec<u8>,
    /// The number of the first line.
    pub line: u32,
}

/// The text of a table.
pub(super) struct Stream<'a> {
    input: Box<dyn Read + Send + 'a>,
    /// The encoding, and whether the file shows it by a byte-order mark or the zeros of UTF-16.
    pub encoding: (&'static Encoding, bool),
    /// `None` for UTF-8, which the readers of the blocks check.
    decoder: Option<Decoder>,
    /// Whether lines end in a carriage return alone.
    returns: bool,
    pending: Vec<u8>,
    ended: bool,
    /// The number of the first pending line.
    pub line: u32,
}

impl<'a> Stream<'a> {
    /// Starts to read `input`, in `encoding` unless it shows its own.
    pub fn new(
        mut input: Box<dyn Read + Send + 'a>,
        encoding: &'static Encoding,
    ) -> io::Result<Self> {
        let mut head = Vec::new();
        input.by_ref().take(HEAD as u64).read_to_end(&mut head)?;
        refuse_other_formats(&head)?;
        let mark = Encoding::for_bom(&head).or_else(|| Some((unmarked_utf16(&head)?, 0)));
        let marked = mark.map(|(encoding, _)| encoding);
        let encoding = marked.unwrap_or(encoding);
        let mut stream = Self {
            input,
            encoding: (encoding, marked.is_some()),
            decoder: (encoding != UTF_8).then(|| encoding.new_decoder_without_bom_handling()),
            returns: false,
            pending: Vec::new(),
            ended: head.len() < HEAD,
            line: 1,
        };
        stream.decode(&head[mark.map_or(0, |(_, length)| length)..]);
        stream.returns = !stream.pending.contains(&b'\n') && stream.pending.contains(&b'\r');
        stream.mend_line_ends(0);
        Ok(stream)
    }

    /// The first lines.
    pub fn head(&self) -> &[u8] {
        let whole = memrchr(b'\n', &self.pending).filter(|_| !self.ended);
        &self.pending[..whole.map_or(self.pending.len(), |end| end + 1)]
    }

    /// Drops the first lines of the head.
    pub fn skip(&mut self, lines: u32) {
        let skipped = self.pending.split_inclusive(|&byte| byte == b'\n');
        let length: usize = skipped.take(lines as usize).map(<[u8]>::len).sum();
        self.pending.drain(..length);
        self.line += lines;
    }

    /// The next block. With a `delimiter`, a quoted cell may have several lines.
    ///
    /// A row that is too long may be cut short, and then ends the stream.
    pub fn next(&mut self, delimiter: Option<u8>) -> io::Result<Option<Block>> {
        // A row that starts in the block is too long before it reaches the end of what is read.
        self.fill(BLOCK + LONGEST_ROW + 4)?;
        if self.pending.is_empty() {
            return Ok(None);
        }
        let (text, least) = (&self.pending[..], BLOCK.min(self.pending.len()) - 1);
        let mut end = memchr(b'\n', &text[least..]).map_or(text.len(), |end| least + end + 1);
        if let Some(delimiter) = delimiter.filter(|_| memchr(b'"', &text[..end]).is_some()) {
            let mut cells = Vec::new();
            end = 0;
            while end <= least {
                end = split_row(text, end, delimiter, &mut cells);
            }
        }
        if end == text.len() && !self.ended {
            self.ended = text[end - 1] != b'\n';
        }
        let rest = self.pending.split_off(end);
        let bytes = std::mem::replace(&mut self.pending, rest);
        let line = self.line;
        self.line = line.saturating_add(memchr_iter(b'\n', &bytes).count() as u32);
        Ok(Some(Block { bytes, line }))
    }

    fn fill(&mut self, wanted: usize) -> io::Result<()> {
        while !self.ended && self.pending.len() < wanted {
            let start = self.pending.len();
            let more = (wanted - start).max(HEAD);
            let mut input = self.input.by_ref().take(more as u64);
            if self.decoder.is_some() {
                let mut raw = Vec::with_capacity(more);
                self.ended = input.read_to_end(&mut raw)? < more;
                self.decode(&raw);
            } else {
                self.pending.reserve_exact(more);
                self.ended = input.read_to_end(&mut self.pending)? < more;
            }
            self.mend_line_ends(start);
        }
        Ok(())
    }

    fn decode(&mut self, mut raw: &[u8]) {
        let Some(decoder) = &mut self.decoder else {
            return self.pending.extend_from_slice(raw);
        };
        let mut buffer = [0; 1 << 14];
        loop {
            let (result, read, written) =
                decoder.decode_to_utf8_without_replacement(raw, &mut buffer, self.ended);
            self.pending.extend_from_slice(&buffer[..written]);
            raw = &raw[read..];
            match result {
                DecoderResult::InputEmpty => return,
                DecoderResult::OutputFull => {}
                DecoderResult::Malformed(..) => self.pending.push(MALFORMED),
            }
        }
    }

    fn mend_line_ends(&mut self, from: usize) {
        if self.returns {
            let returns = self.pending[from..].iter_mut().filter(|byte| **byte == b'\r');
            returns.for_each(|byte| *byte = b'\n');
        }
        // DOS programs end a text with Control-Z.
        if self.ended {
            self.pending.pop_if(|byte| *byte == 0x1A);
        }
    }
}

/// Tells UTF-16 by the zero halves of its delimiters and line ends.
fn unmarked_utf16(head: &[u8]) -> Option<&'static Encoding> {
    let units = head.as_chunks::<2>().0;
    let count = |at: usize| {
        let ascii = |unit: &&[u8; 2]| unit[1 - at] == 0 && b"\t\n\r,;".contains(&unit[at]);
        units.iter().filter(ascii).count()
    };
    let (little, big) = (count(0), count(1));
    let common = little.max(big) >= 2 && little.max(big) * 200 > units.len();
    common.then_some(if little > big { UTF_16LE } else { UTF_16BE })
}

fn refuse_other_formats(head: &[u8]) -> io::Result<()> {
    let what = match head {
        [b'P', b'K', 3, 4, ..] => "a workbook or a zip file; save the sheet as CSV, or unpack it",
        [0xD0, 0xCF, 0x11, 0xE0, ..] => "a workbook; save the sheet as CSV",
        [0xFD, b'7', b'z', b'X', b'Z', ..]
        | [0x28, 0xB5, 0x2F, 0xFD, ..]
        | [b'B', b'Z', b'h', _, b'1', b'A', b'Y', ..] => {
            "compressed, but not with gzip; unpack it first"
        }
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => "in UTF-32; save it as UTF-8",
        _ => return Ok(()),
    };
    Err(io::Error::new(io::ErrorKind::InvalidData, format!("it is {what}")))
}
