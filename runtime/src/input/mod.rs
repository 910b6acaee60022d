//! From text to words.

pub(crate) mod category;
pub(crate) mod guess;
pub mod morphology;
mod options;
pub(crate) mod pattern;
mod sentence;
pub mod tokenizer;

pub use options::Options;
pub use sentence::Tagged;
pub(crate) use sentence::{Sentence, composed};
