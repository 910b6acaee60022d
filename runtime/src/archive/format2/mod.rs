//! Format 2, which the compiler writes and the runtime reads in place.
//!
//! Records refer to one another by index, and [`NONE`] stands for no record.
//!
//! To add a small setting of TDL grammars, give [`TypedSettings`] a field. To add something large,
//! declare a type of [`arrays`](super::arrays) in a file here and list it in `sections!` below. The
//! compiler passes it to [`Writer::add`](super::container::Writer::add), and the runtime asks
//! `Grammar::section` for it. Either way, `format1::convert` says what an old archive has there.

mod accelerators;
mod index;
mod input;
mod pattern;
mod productions;
mod provenance;
mod ranking;
pub mod semantics;
mod signature;
mod spelling;
mod tagger;
pub mod tokenizer;

pub use accelerators::*;
pub use index::*;
pub use input::*;
pub use pattern::*;
pub use productions::*;
pub use provenance::*;
pub use ranking::*;
use rkyv::{Archive, Deserialize, Serialize};
pub use signature::*;
pub use spelling::*;
pub use tagger::*;

use super::container::{Section, SectionId};

/// The index of no record.
pub const NONE: u32 = u32::MAX;

/// The word index, which has a [layout of its own](crate::raw::LexiconParts).
pub const LEXICON: SectionId = SectionId::new(5, 0, "lexicon");

/// Lists the sections, each with its number, its version, its name and its type.
macro_rules! sections {
    ($($number:literal, $version:literal, $name:literal: $content:ty;)+) => {
        $(impl Section for $content {
            const ID: SectionId = SectionId::new($number, $version, $name);
        })+

        /// The sections that this release knows.
        pub(super) const SECTIONS: &[SectionId] = &[$(<$content>::ID,)+ LEXICON];

        /// Fails unless every section that is present has the form of its type.
        pub(super) fn check_forms(
            sections: &super::container::Sections,
        ) -> Result<(), crate::ArchiveError> {
            $(sections.get::<$content>()?;)+
            Ok(())
        }
    };
}

sections! {
    1, 0, "provenance": Provenance;
    2, 0, "signature": StoredSignature;
    3, 0, "productions": Productions;
    4, 0, "index": Index;
    6, 0, "typed settings": TypedSettings;
    10, 0, "input stage": Input;
    15, 0, "spellings": semantics::Spellings;
    16, 0, "predicates": semantics::Predicates;
    20, 0, "weights": Weights;
    21, 0, "maxent model": Maxent;
    100, 1, "lean terms": LeanTerms;
    101, 1, "filters": Filters;
    102, 1, "edge vectors": EdgeVectors;
}

/// The settings of a TDL grammar that do not depend on how its structures are encoded.
///
/// Opening an archive copies them, so whatever grows with a grammar has a section of its own.
#[derive(Archive, Serialize, Deserialize, Clone, Debug, Default, PartialEq, Eq)]
pub struct TypedSettings {
    /// How a sentence becomes tokens.
    pub tokenizer: tokenizer::TokenizerSettings,
    /// Where a sign keeps its semantics, if the grammar has any.
    pub mrs: Option<semantics::MrsSettings>,
    /// How idioms are checked, if they are.
    pub idioms: Option<semantics::IdiomSettings>,
    /// How nodes get their labels.
    pub labels: semantics::LabelSettings,
}
