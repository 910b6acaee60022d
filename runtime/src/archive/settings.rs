//! What a typed grammar says about text on its way in, and semantics on their way out.

use rkyv::{Archive, Deserialize, Serialize};

use crate::input::morphology::MorphologySettings;
use crate::input::tokenizer::TokenizerSettings;
use crate::semantics::mrs::MrsSettings;

/// The settings of a typed grammar that do not depend on how its structures are encoded.
#[derive(Archive, Serialize, Deserialize, Clone, Debug, Default, PartialEq, Eq)]
pub struct TypedSettings {
    /// How a sentence becomes tokens.
    pub tokenizer: TokenizerSettings,
    /// How a token becomes stems and spelling rules.
    pub morphology: MorphologySettings,
    /// Where a sign keeps its semantics, if the grammar has any.
    pub mrs: Option<MrsSettings>,
}

/// Settings that no compiler writes. The archive is damaged, and must be compiled again.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct InvalidSettings(pub(crate) &'static str);
