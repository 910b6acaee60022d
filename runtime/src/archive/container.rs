//! The envelope of an archive: a header, a directory, and sections.
//!
//! The header keeps its form in every version, so that any release can say what a file is. A
//! reader passes over sections that it does not know, which lets the format grow without a new
//! version. `docs/archive.md` has the offsets.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

use crate::ArchiveError;

/// The format that this release writes, and the latest that it reads.
pub const VERSION: u32 = 1;

/// A high bit and both line endings, so that a transfer in text mode is noticed.
const MAGIC: [u8; 8] = *b"\x89TCA\r\n\x1a\n";
const ALIGNMENT: usize = 64;
const HEADER: usize = size_of::<Header>();
const CHECKSUM: usize = std::mem::offset_of!(Header, checksum);

/// The sections of format 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Section {
    /// [`Provenance`](super::layout::Provenance).
    Provenance = 1,
    /// [`Signature`](super::layout::Signature).
    Signature,
    /// [`Productions`](super::layout::Productions).
    Productions,
    /// [`Index`](super::layout::Index).
    Index,
    /// The word index.
    Lexicon,
    /// The tokenizer, spelling rules and semantics of a TDL grammar. Optional.
    Typed,
}

impl Section {
    pub(super) const ALL: [Self; 6] = [
        Self::Provenance,
        Self::Signature,
        Self::Productions,
        Self::Index,
        Self::Lexicon,
        Self::Typed,
    ];

    pub(super) fn name(self) -> &'static str {
        ["provenance", "signature", "productions", "index", "lexicon", "typed settings"]
            [self as usize - 1]
    }
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Header {
    magic: [u8; 8],
    version: u32,
    sections: u32,
    length: u64,
    checksum: u64,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct DirectoryEntry {
    id: u64,
    offset: u64,
    length: u64,
}

/// Whether `bytes` start as an archive does.
pub fn has_magic(bytes: &[u8]) -> bool {
    bytes.starts_with(&MAGIC[..4])
}

/// The archive that holds `sections`.
pub fn seal(sections: &[(Section, &[u8])]) -> Vec<u8> {
    let mut bytes = vec![0; HEADER + sections.len() * size_of::<DirectoryEntry>()];
    let mut directory = Vec::new();
    for &(section, content) in sections {
        bytes.resize(bytes.len().next_multiple_of(ALIGNMENT), 0);
        let (offset, length) = (bytes.len() as u64, content.len() as u64);
        directory.push(DirectoryEntry { id: section as u64, offset, length });
        bytes.extend_from_slice(content);
    }
    let (sections, length) = (sections.len() as u32, bytes.len() as u64);
    let header = Header { magic: MAGIC, version: VERSION, sections, length, checksum: 0 };
    let front = [bytemuck::bytes_of(&header), bytemuck::cast_slice(&directory)].concat();
    bytes[..front.len()].copy_from_slice(&front);
    repair_checksum(&mut bytes);
    bytes
}

/// The format version of an archive that has been opened.
pub(super) fn version(bytes: &[u8]) -> u32 {
    bytemuck::pod_read_unaligned::<Header>(&bytes[..HEADER]).version
}

/// Makes the checksum in the header agree with `bytes`.
pub fn repair_checksum(bytes: &mut [u8]) {
    if bytes.len() >= HEADER {
        let sum = checksum(bytes);
        bytes[CHECKSUM..HEADER].copy_from_slice(&sum.to_le_bytes());
    }
}

/// The hash of every byte but the checksum's own.
fn checksum(bytes: &[u8]) -> u64 {
    xxh3_64_with_seed(&bytes[HEADER..], xxh3_64(&bytes[..CHECKSUM]))
}

/// Where each of [`Section::ALL`] lies in `bytes`. An absent section is empty.
pub(super) fn open(bytes: &[u8], use_checksum: bool) -> Result<[Range<usize>; 6], ArchiveError> {
    let found = bytes.len() as u64;
    if !MAGIC.starts_with(&bytes[..bytes.len().min(MAGIC.len())]) {
        let damaged =
            ArchiveError::Damaged("its first bytes are changed, as by a transfer in text mode");
        return Err(if has_magic(bytes) { damaged } else { ArchiveError::Foreign });
    }
    let header =
        bytes.get(..HEADER).ok_or(ArchiveError::Truncated { found, expected: HEADER as u64 })?;
    let header: Header = bytemuck::pod_read_unaligned(header);
    if header.version > VERSION {
        return Err(ArchiveError::Newer { found: header.version, supported: VERSION });
    } else if header.version == 0 {
        return Err(ArchiveError::Damaged("it has no format version"));
    } else if found < header.length {
        return Err(ArchiveError::Truncated { found, expected: header.length });
    } else if found > header.length {
        return Err(ArchiveError::Damaged("it is longer than its header says"));
    } else if use_checksum && checksum(bytes) != header.checksum {
        return Err(ArchiveError::Damaged("its checksum does not match its content"));
    }

    let inconsistent = || ArchiveError::Inconsistent("directory");
    let mut entries = bytes[HEADER..].chunks_exact(size_of::<DirectoryEntry>());
    let mut ranges = [const { 0..0 }; 6];
    for _ in 0..header.sections {
        let entry: DirectoryEntry =
            bytemuck::pod_read_unaligned(entries.next().ok_or_else(inconsistent)?);
        let end = entry.offset.checked_add(entry.length).filter(|&end| end <= found);
        let end = end.ok_or_else(inconsistent)?;
        if let Some(known) = Section::ALL.iter().position(|&section| section as u64 == entry.id) {
            let range = entry.offset as usize..end as usize;
            // Where a section is listed twice, readers could differ on which one holds.
            if std::mem::replace(&mut ranges[known], range) != (0..0) {
                return Err(inconsistent());
            }
        }
    }
    Ok(ranges)
}
