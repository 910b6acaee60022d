//! What typed grammars need beyond untyped ones.

use super::settings;
use crate::input::{morphology, tokenizer};
use crate::semantics::mrs;

/// The settings of a TDL grammar, ready for use.
pub(crate) struct Typed {
    pub tokenizer: tokenizer::Tokenizer,
    pub morphology: morphology::Morphology,
    pub mrs: Option<mrs::MrsSettings>,
}

impl Typed {
    /// `None` if `section` does not hold settings that a compiler writes.
    pub fn read(section: &[u8]) -> Option<Self> {
        let settings =
            rkyv::from_bytes::<settings::TypedSettings, rkyv::rancor::Failure>(section).ok()?;
        Some(Self {
            tokenizer: tokenizer::Tokenizer::new(&settings.tokenizer).ok()?,
            morphology: morphology::Morphology::new(&settings.morphology).ok()?,
            mrs: settings.mrs,
        })
    }
}
