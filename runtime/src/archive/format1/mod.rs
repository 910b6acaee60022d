//! Format 1, which release 0.1.0 wrote. Opening converts it to the present format in memory.
//!
//! [`layout`] and [`settings`] are frozen, and use no type that can change. The conversion follows
//! the present format. It trusts no index, because its result is checked like any archive.

mod convert;
mod convert_settings;
mod layout;
mod settings;

use rkyv::util::AlignedVec;

use super::container::{Section, SectionId, Sections, Writer};
use crate::ArchiveError;

impl Section for layout::Provenance {
    const ID: SectionId = SectionId::new(1, 0, "provenance");
}

impl Section for layout::Signature {
    const ID: SectionId = SectionId::new(2, 0, "signature");
}

impl Section for layout::Productions {
    const ID: SectionId = SectionId::new(3, 0, "productions");
}

impl Section for layout::Index {
    const ID: SectionId = SectionId::new(4, 0, "index");
}

/// The word index, which is used where it lies.
pub(super) const LEXICON: SectionId = SectionId::new(5, 0, "lexicon");

impl Section for settings::TypedSettings {
    const ID: SectionId = SectionId::new(6, 0, "typed settings");
}

pub(super) const SECTIONS: &[SectionId] = &[
    layout::Provenance::ID,
    layout::Signature::ID,
    layout::Productions::ID,
    layout::Index::ID,
    LEXICON,
    settings::TypedSettings::ID,
];

/// An archive of the present format with all that `old` has but its word index.
pub(super) fn convert(old: &Sections) -> Result<AlignedVec<64>, ArchiveError> {
    fn required<T: Section>(section: Option<T>) -> Result<T, ArchiveError> {
        section.ok_or(T::ID.inconsistent())
    }
    let mut new = Writer::default();
    new.add(&convert::provenance(required(old.read()?)?));
    new.add(&convert::signature(required(old.read()?)?));
    let productions = required(old.read()?)?;
    new.add(&convert::lean_terms(&productions).ok_or(layout::Productions::ID.inconsistent())?);
    new.add(&convert::productions(productions));
    let (index, filters, vectors) = convert::index(required(old.read()?)?);
    new.add(&index);
    new.add(&filters);
    new.add(&vectors);
    if let Some(settings) = old.read::<settings::TypedSettings>()? {
        new.add(&convert_settings::input(&settings.morphology));
        new.add(&convert_settings::settings(settings));
    }
    new.seal().ok_or(ArchiveError::Inconsistent("directory"))
}
