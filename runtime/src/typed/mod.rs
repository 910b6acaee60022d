//! What typed grammars need beyond untyped ones.

pub mod morphology;
pub mod mrs;
pub(crate) mod settings;
pub mod tokenizer;
pub mod vpm;
