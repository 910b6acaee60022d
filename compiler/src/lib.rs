//! Compiles unification grammars and lexicons into archives.
//!
//! ```
//! use tercet_runtime::Parser;
//!
//! let grammar = "
//!     NP -> Det[CASE=?c] N[CASE=?c]
//!     Det[CASE=(nom|acc)] -> 'die'
//!     N[CASE=~dat] -> 'Hunde'
//!     N[CASE=dat] -> 'Hunden'
//! ";
//! let compiled = tercet::compile_text(grammar, &tercet::Options::default())?;
//! let mut parser = Parser::new(compiled.archive());
//! assert_eq!(*parser.parse("die Hunde")?.count(), 1);
//! assert_eq!(*parser.parse("die Hunden")?.count(), 0);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! [`compile()`] takes files in any of the formats, and [`Compiled::save`] writes the archive. A
//! program that only parses needs [`tercet_runtime`] alone.

pub mod avt;
mod compile;
mod compiled;
mod diagnostic;
mod emit;
mod encode;
mod factor;
pub mod fs;
mod hierarchy;
mod index;
mod inventory;
mod lexicon;
mod lint;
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
