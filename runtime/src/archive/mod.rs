//! An archive: a compiled grammar that is mapped and used in place.

pub mod arrays;
mod check;

pub mod container;
mod contents;
mod conventions;
mod format1;
pub mod format2;
mod grammar;
mod prepared;
mod spare;
mod summary;
mod terms;
mod widen;

use std::fmt;
use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use container::{Section, Sections};
use contents::Contents;
/// The format that the compiler writes and the parser reads.
pub use format2 as layout;
pub use grammar::Techniques;
pub(crate) use grammar::{Detail, Grammar};
use memmap2::{Mmap, MmapOptions};
pub use prepared::InvalidSettings;
pub(crate) use prepared::Prepared;
use rkyv::util::AlignedVec;
pub use summary::{Circumstances, SourceFile, Summary, TableSummary};

use crate::ArchiveError;
use crate::ids::narrow;
use crate::lexicon::Lexicon;

/// A compiled grammar and lexicon.
///
/// It is immutable, and a clone shares its memory. Give each thread its own
/// [`Parser`](crate::Parser) on the same archive.
#[derive(Clone)]
pub struct Archive(Arc<Opened>);

self_cell::self_cell! {
    struct Opened {
        owner: Storage,
        #[covariant]
        dependent: Contents,
    }
}

struct Storage {
    file: Bytes,
    /// The version of the file's format.
    format: u32,
    /// What an earlier format has become.
    converted: Option<AlignedVec<64>>,
}

enum Bytes {
    Mapped(Mmap),
    Owned(AlignedVec<64>),
}

impl Archive {
    /// The format that this release writes. It opens this one and all earlier ones.
    pub const FORMAT: u32 = container::VERSION;

    /// Maps the file at `path`, and checks its checksum, its indexes and its rules.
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
        self.0.borrow_owner().file.as_slice()
    }

    fn new(file: Bytes, use_checksum: bool) -> Result<Self, ArchiveError> {
        let format = container::check_header(file.as_slice(), use_checksum)?;
        let mut storage = Storage { file, format, converted: None };
        if format == 1 {
            storage.converted = Some(format1::convert(&storage.file_sections()?)?);
        }
        let archive = Self(Arc::new(Opened::try_new(storage, Storage::contents)?));
        match check::unsound_section(&archive.grammar()) {
            Some(section) => Err(section.inconsistent()),
            None => Ok(archive),
        }
    }

    /// Checks the checksum, and all of the sections that opening leaves out.
    pub(crate) fn verify_sections(&self) -> Result<(), ArchiveError> {
        container::check_header(self.as_bytes(), true)?;
        let (contents, grammar) = (self.0.borrow_dependent(), self.grammar());
        layout::check_forms(&contents.sections)?;
        let has_atoms =
            grammar.productions.entry_atoms.iter().all(|&atom| grammar.signature.has_atom(atom));
        if !has_atoms || !contents.full_terms.are_sound(grammar.signature) {
            return Err(layout::Productions::ID.inconsistent());
        } else if !contents.lean_terms.are_sound(grammar.signature) {
            return Err(layout::LeanTerms::ID.inconsistent());
        } else if !check::texts(&grammar, contents.provenance) {
            return Err(ArchiveError::Inconsistent("names"));
        }
        let verified = grammar.lexicon.verify(narrow(grammar.entries.len()));
        verified.map_err(|_| layout::LEXICON.inconsistent())
    }

    #[inline]
    pub(crate) fn lexicon(&self) -> Lexicon<'_> {
        self.0.borrow_dependent().lexicon
    }

    #[inline]
    pub(crate) fn grammar(&self) -> Grammar<'_> {
        Grammar::new(self.0.borrow_dependent())
    }
}

impl fmt::Debug for Archive {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Archive").field("bytes", &self.as_bytes().len()).finish_non_exhaustive()
    }
}

impl Storage {
    /// The sections as the file has them.
    fn file_sections(&self) -> Result<Sections<'_>, ArchiveError> {
        let known = if self.format == 1 { format1::SECTIONS } else { layout::SECTIONS };
        Sections::new(self.file.as_slice(), known)
    }

    fn contents(&self) -> Result<Contents<'_>, ArchiveError> {
        let file = self.file_sections()?;
        match &self.converted {
            Some(converted) => {
                let sections = Sections::new(converted, layout::SECTIONS)?;
                Contents::new(file.bytes(format1::LEXICON), sections)
            }
            None => Contents::new(file.bytes(layout::LEXICON), file),
        }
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
