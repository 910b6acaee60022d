//! The envelope of an archive: a header, a directory, and sections.
//!
//! The header keeps its form in every version, so that any release can say what a file is. A
//! reader passes over sections that it does not know, which lets the format grow without a new
//! version. `docs/archive.md` has the offsets.

use bytemuck::{Pod, Zeroable};
use rkyv::api::high::{HighDeserializer, HighSerializer, HighValidator};
use rkyv::bytecheck::CheckBytes;
use rkyv::rancor::Failure;
use rkyv::ser::allocator::ArenaHandle;
use rkyv::util::AlignedVec;
use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

use crate::ArchiveError;
use crate::ids::{long, narrow, wide};

/// The format that this release writes, and the latest that it reads.
pub(crate) const VERSION: u32 = 2;

/// A high bit and both line endings, so that a transfer in text mode is noticed.
const MAGIC: [u8; 8] = *b"\x89TCA\r\n\x1a\n";
const ALIGNMENT: usize = 64;
const HEADER: usize = size_of::<Header>();
const CHECKSUM: usize = std::mem::offset_of!(Header, checksum);

/// What a section is known by.
///
/// A reader takes another version of a section for one that it does not know.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SectionId {
    number: u32,
    version: u32,
    name: &'static str,
}

impl SectionId {
    pub(super) const fn new(number: u32, version: u32, name: &'static str) -> Self {
        Self { number, version, name }
    }

    pub(super) fn inconsistent(self) -> ArchiveError {
        ArchiveError::Inconsistent(self.name)
    }
}

/// The content of a section, in rkyv's format.
pub trait Section: rkyv::Archive<Archived: for<'v> CheckBytes<HighValidator<'v, Failure>>> {
    /// What the section is known by.
    const ID: SectionId;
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
    number: u32,
    version: u32,
    offset: u64,
    length: u64,
}

/// Whether `bytes` start as an archive does.
pub fn has_magic(bytes: &[u8]) -> bool {
    bytes.starts_with(&MAGIC[..4])
}

/// Collects sections, and makes an archive of them.
#[derive(Default)]
pub struct Writer {
    /// `None` for a section that is too large for its offsets.
    sections: Vec<(SectionId, Option<AlignedVec>)>,
}

impl Writer {
    /// Adds a section.
    pub fn add<T>(&mut self, content: &T)
    where
        T: Section + for<'h> rkyv::Serialize<HighSerializer<AlignedVec, ArenaHandle<'h>, Failure>>,
    {
        self.sections.push((T::ID, rkyv::to_bytes(content).ok()));
    }

    /// Adds a section that has a layout of its own.
    pub fn add_bytes(&mut self, id: SectionId, content: &[u8]) {
        let mut bytes = AlignedVec::with_capacity(content.len());
        bytes.extend_from_slice(content);
        self.sections.push((id, Some(bytes)));
    }

    /// The archive, or `None` if a section is too large for its offsets.
    pub fn seal(mut self) -> Option<AlignedVec<ALIGNMENT>> {
        self.sections.sort_by_key(|(id, _)| id.number);
        let front = HEADER + self.sections.len() * size_of::<DirectoryEntry>();
        let sizes = self.sections.iter().flat_map(|(_, content)| content).map(AlignedVec::len);
        let room = sizes.fold(front, |end, size| end.next_multiple_of(ALIGNMENT) + size);
        let (mut bytes, mut directory) = (AlignedVec::with_capacity(room), Vec::new());
        bytes.resize(front, 0);
        for (SectionId { number, version, .. }, content) in self.sections {
            let content = content.filter(|content| i32::try_from(content.len()).is_ok())?;
            bytes.resize(bytes.len().next_multiple_of(ALIGNMENT), 0);
            let (offset, length) = (long(bytes.len()), long(content.len()));
            directory.push(DirectoryEntry { number, version, offset, length });
            bytes.extend_from_slice(&content);
        }
        let (sections, length) = (narrow(directory.len()), long(bytes.len()));
        let header = Header { magic: MAGIC, version: VERSION, sections, length, checksum: 0 };
        bytes[..HEADER].copy_from_slice(bytemuck::bytes_of(&header));
        bytes[HEADER..front].copy_from_slice(bytemuck::cast_slice(&directory));
        repair_checksum(&mut bytes);
        Some(bytes)
    }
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

/// Checks the header against `bytes`, and returns the version of their format.
pub(super) fn check_header(bytes: &[u8], use_checksum: bool) -> Result<u32, ArchiveError> {
    let found = long(bytes.len());
    if !MAGIC.starts_with(&bytes[..bytes.len().min(MAGIC.len())]) {
        let damaged =
            ArchiveError::Damaged("its first bytes are changed, as by a transfer in text mode");
        return Err(if has_magic(bytes) { damaged } else { ArchiveError::Foreign });
    }
    let header =
        bytes.get(..HEADER).ok_or(ArchiveError::Truncated { found, expected: long(HEADER) })?;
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
    Ok(header.version)
}

/// The sections of an archive that this release knows.
pub(super) struct Sections<'a>(Vec<(SectionId, &'a [u8])>);

impl<'a> Sections<'a> {
    /// Finds the sections that are `known` in `bytes`, whose header has been checked.
    pub fn new(bytes: &'a [u8], known: &[SectionId]) -> Result<Self, ArchiveError> {
        let inconsistent = || ArchiveError::Inconsistent("directory");
        let header: Header = bytemuck::pod_read_unaligned(&bytes[..HEADER]);
        let directory = bytes[HEADER..].chunks_exact(size_of::<DirectoryEntry>());
        if directory.len() < wide(header.sections) {
            return Err(inconsistent());
        }
        let mut sections = Self(Vec::new());
        for entry in directory.take(wide(header.sections)).map(bytemuck::pod_read_unaligned) {
            let DirectoryEntry { number, version, offset, length } = entry;
            let content = || bytes.get(offset.try_into().ok()?..)?.get(..length.try_into().ok()?);
            let content = content().ok_or_else(inconsistent)?;
            if let Some(&id) = known.iter().find(|id| (id.number, id.version) == (number, version))
            {
                // Where a section is listed twice, readers could differ on which one holds.
                if sections.0.iter().any(|&(other, _)| other == id) {
                    return Err(inconsistent());
                }
                sections.0.push((id, content));
            }
        }
        Ok(sections)
    }

    /// The name and the size in bytes of each section.
    pub fn sizes(&self) -> impl Iterator<Item = (&'static str, u64)> {
        self.0.iter().map(|(id, content)| (id.name, long(content.len())))
    }

    /// The bytes of a section, which are none if it is absent.
    pub fn bytes(&self, id: SectionId) -> &'a [u8] {
        self.0.iter().find(|&&(other, _)| other == id).map_or(&[], |&(_, content)| content)
    }

    /// A section in place, if it is present.
    pub fn get<T: Section>(&self) -> Result<Option<&'a T::Archived>, ArchiveError> {
        match self.bytes(T::ID) {
            [] => Ok(None),
            bytes => rkyv::access(bytes).map(Some).map_err(|Failure| T::ID.inconsistent()),
        }
    }

    /// A section that every archive has.
    pub fn required<T: Section>(&self) -> Result<&'a T::Archived, ArchiveError> {
        self.get::<T>()?.ok_or(T::ID.inconsistent())
    }

    /// A copy of a section, if it is present.
    pub fn read<T: Section>(&self) -> Result<Option<T>, ArchiveError>
    where
        T::Archived: rkyv::Deserialize<T, HighDeserializer<Failure>>,
    {
        let copy = self.get::<T>()?.map(rkyv::deserialize).transpose();
        copy.map_err(|Failure| T::ID.inconsistent())
    }
}
