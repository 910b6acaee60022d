//! Compiles unification grammars and lexicons into archives.
#![allow(dead_code)]

pub mod avt;
mod compile;
mod compiled;
mod diagnostic;
mod emit;
mod encode;
mod factor;
mod hierarchy;
mod index;
mod inventory;
mod lexicon;
mod model;
mod modularize;
mod normalize;
mod options;
mod read;
mod schema;
mod sets;
mod source;
mod text;
mod twins;
mod types;
mod walk;

pub use compile::{compile, compile_text};
pub use compiled::Compiled;
pub use diagnostic::{Diagnostic, Error, Severity};
pub use emit::provenance::outdated;
#[doc(hidden)]
pub use lexicon::{ConlluLine, read_conllu_line};
pub use options::Options;
pub use read::read_description;
#[doc(hidden)]
pub use text::{Line, Lines, TextError, decode as decode_text};
