//! An archive: a compiled grammar that is mapped and used in place.

pub mod arrays;
mod check;
pub mod coding;
pub mod container;
mod conventions;
mod grammar;
pub mod layout;
pub(crate) mod settings;
mod summary;
pub(crate) mod typed;

use std::fmt;
use std::fs::File;
use std::io::Read;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use container::Section;
pub use grammar::Techniques;
pub(crate) use grammar::{Detail, Grammar};
use layout::{ArchivedIndex, ArchivedProductions, ArchivedProvenance, ArchivedSignature};
use memmap2::{Mmap, MmapOptions};
use regex::Regex;
use rkyv::rancor::Failure;
use rkyv::util::AlignedVec;
pub use summary::{SourceFile, Summary};

use crate::ArchiveError;
use crate::archive::typed::Typed;
use crate::lexicon::Lexicon;

/// A compiled grammar and lexicon.
///
/// It is immutable, and a clone shares its memory. Give each thread its own
/// [`Parser`](crate::Parser) on the same archive.
#[derive(Clone)]
pub struct Archive(Arc<Opened>);

struct Opened {
    bytes: Bytes,
    sections: [Range<usize>; 6],
    typed: Option<Typed>,
    guesses: Vec<Regex>,
}

enum Bytes {
    Mapped(Mmap),
    Owned(AlignedVec<64>),
}

impl Archive {
    /// The format that this release writes. It opens this one and all earlier ones.
    pub const FORMAT: u32 = container::VERSION;

    /// Maps the file at `path`, and checks its checksum and its indexes.
    ///
    /// The file must not be changed in place while it is open. `tercet compile` replaces an
    /// archive by renaming, which leaves an open one undisturbed.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, ArchiveError> {
        Self::new(Bytes::read(path.as_ref(), true)?, true)
    }

    /// As [`Self::open`], but the checksum is left for [`Self::verify`], so that the pages of a
    /// large lexicon are read only when they are needed.
    pub fn open_without_checksum(path: impl AsRef<Path>) -> Result<Self, ArchiveError> {
        Self::new(Bytes::read(path.as_ref(), false)?, false)
    }

    /// Copies an archive from memory, and checks it as [`Self::open`] does.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, ArchiveError> {
        Self::new(Bytes::copy(bytes), true)
    }

    /// The bytes of the archive.
    pub fn as_bytes(&self) -> &[u8] {
        self.0.bytes.as_slice()
    }

    /// Checks the checksum and all that opening leaves out: the word index and the names.
    pub fn verify(&self) -> Result<(), ArchiveError> {
        container::open(self.as_bytes(), true)?;
        let grammar = self.grammar();
        if !check::texts(&grammar, self.provenance()) {
            return Err(ArchiveError::Inconsistent("names"));
        }
        let verified = grammar.lexicon.verify(grammar.entries.len() as u32);
        verified.map_err(|_| ArchiveError::Inconsistent(Section::Lexicon.name()))
    }

    fn new(bytes: Bytes, use_checksum: bool) -> Result<Self, ArchiveError> {
        let sections = container::open(bytes.as_slice(), use_checksum)?;
        let mut opened = Opened { bytes, sections, typed: None, guesses: Vec::new() };
        let inconsistent = |section: Section| ArchiveError::Inconsistent(section.name());
        opened.checked::<ArchivedProvenance>(Section::Provenance)?;
        opened.checked::<ArchivedSignature>(Section::Signature)?;
        opened.checked::<ArchivedIndex>(Section::Index)?;
        Lexicon::new(opened.section(Section::Lexicon))
            .map_err(|_| inconsistent(Section::Lexicon))?;

        let patterns = &opened.checked::<ArchivedProductions>(Section::Productions)?.guess_patterns;
        let guesses = (0..patterns.count() as u32).map(|pattern| Regex::new(patterns.get(pattern)));
        opened.guesses =
            guesses.collect::<Result<_, _>>().map_err(|_| inconsistent(Section::Productions))?;
        if let settings @ [_, ..] = opened.section(Section::Typed) {
            opened.typed = Some(Typed::read(settings).ok_or(inconsistent(Section::Typed))?);
        }

        let archive = Self(Arc::new(opened));
        match check::unsound_section(&archive.grammar()) {
            Some(section) => Err(inconsistent(section)),
            None => Ok(archive),
        }
    }

    pub(crate) fn provenance(&self) -> &ArchivedProvenance {
        // SAFETY: `new` checked this section as this type, and the bytes never change.
        unsafe { rkyv::access_unchecked(self.0.section(Section::Provenance)) }
    }

    #[inline]
    pub(crate) fn lexicon(&self) -> Lexicon<'_> {
        Lexicon::new(self.0.section(Section::Lexicon))
            .expect("opening checked the lexicon's header")
    }

    pub(crate) fn grammar(&self) -> Grammar<'_> {
        let opened = &*self.0;
        // SAFETY: `new` checked these sections as these types, and the bytes never change.
        let (signature, productions, index) = unsafe {
            (
                rkyv::access_unchecked::<ArchivedSignature>(opened.section(Section::Signature)),
                rkyv::access_unchecked::<ArchivedProductions>(opened.section(Section::Productions)),
                rkyv::access_unchecked::<ArchivedIndex>(opened.section(Section::Index)),
            )
        };
        Grammar {
            signature,
            productions,
            index,
            lexicon: self.lexicon(),
            typed: opened.typed.as_ref(),
            guesses: &opened.guesses,
            rules: &productions.rules,
            entries: &productions.entries,
            symbols: &productions.symbols,
            dots: &index.dots,
            goals: &index.goals,
            families: &index.families,
            techniques: Techniques::default(),
        }
    }
}

impl fmt::Debug for Archive {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Archive").field("bytes", &self.as_bytes().len()).finish_non_exhaustive()
    }
}

impl Opened {
    #[inline]
    fn section(&self, section: Section) -> &[u8] {
        &self.bytes.as_slice()[self.sections[section as usize - 1].clone()]
    }

    fn checked<T>(&self, section: Section) -> Result<&T, ArchiveError>
    where
        T: rkyv::Portable
            + for<'v> rkyv::bytecheck::CheckBytes<rkyv::api::high::HighValidator<'v, Failure>>,
    {
        rkyv::access(self.section(section))
            .map_err(|Failure| ArchiveError::Inconsistent(section.name()))
    }
}

impl Bytes {
    fn read(path: &Path, is_read_whole: bool) -> std::io::Result<Self> {
        let mut file = File::open(path)?;
        if !file.metadata()?.is_file() {
            let mut bytes = Vec::new();
            file.read_to_end(&mut bytes)?;
            return Ok(Self::copy(&bytes));
        }
        let mut options = MmapOptions::new();
        if is_read_whole {
            // One call maps all the pages, in place of a fault for every few.
            options.populate();
        }
        // SAFETY: the map is read-only, and `Archive::open` tells callers that the file must not
        // be changed in place.
        unsafe { options.map(&file) }.map(Self::Mapped)
    }

    fn copy(bytes: &[u8]) -> Self {
        let mut aligned = AlignedVec::with_capacity(bytes.len());
        aligned.extend_from_slice(bytes);
        Self::Owned(aligned)
    }

    #[inline]
    fn as_slice(&self) -> &[u8] {
        match self {
            Self::Mapped(map) => map,
            Self::Owned(bytes) => bytes,
        }
    }
}
