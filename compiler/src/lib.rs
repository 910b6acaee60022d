//! Compiles unification grammars and lexicons into archives.
#![allow(dead_code)]

pub mod avt;
mod diagnostic;
mod factor;
mod hierarchy;
mod lexicon;
mod model;
mod read;
mod source;
mod text;

pub use diagnostic::{Diagnostic, Error, Severity};
#[doc(hidden)]
pub use lexicon::{ConlluLine, read_conllu_line};
#[doc(hidden)]
pub use text::{Line, Lines, TextError, decode as decode_text};
