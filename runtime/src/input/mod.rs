//! From text to words.

mod case;
pub(crate) mod category;
mod frames;
pub(crate) mod guess;
pub(crate) mod lexical;
mod mapping;
pub(crate) mod morphology;
mod options;
pub(crate) mod pattern;
mod sentence;
mod spaces;
mod tagger;
mod token;
pub mod tokenizer;
mod words;
mod yy;

pub(crate) use case::lowered;
pub(crate) use mapping::Compiled as MappingExpressions;
pub use options::Options;
pub(crate) use sentence::{Path, Sentence, composed, continues};
pub use sentence::{Tagged, is_plainly_composed};
pub(crate) use spaces::split_at_spaces;
pub use token::Token;
