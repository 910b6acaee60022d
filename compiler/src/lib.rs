//! Compiles unification grammars and lexicons into archives.
//!
//! ```
//! use tercet::runtime::Parser;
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
//! | To | Use |
//! | --- | --- |
//! | Compile files in any of the formats | [`compile()`], and then [`Compiled::save`] |
//! | Report mistakes in the sources | [`Error`], [`Compiled::warnings`] and [`Diagnostic`] |
//! | Tell whether an archive is current | [`outdated`] |
//! | Parse | [`runtime`]. A program that only parses needs that crate, `tercet-runtime`, alone. |
//! | Work on descriptions by themselves | [`fs`] and [`read_description`] |
//! | Work on attribute-value trees | [`avt`] |

// The pipeline, with its options and its result.
mod compile;
mod compiled;
mod options;
mod run;

// Reading: from the bytes of files to one model of the grammar.
mod lexicon;
mod model;
mod read;
mod source;
mod text;

// What the model declares and lists.
mod inventory;
mod schema;
mod types;

// From descriptions to their normal form, and its modules.
mod modularize;
mod normalize;

// From the normal form to terms, and to the archive.
mod emit;
mod encode;
mod index;
mod lint;

// What several stages use.
mod diagnostic;
mod disjoint_sets;
mod factor;

pub mod avt;
pub mod fs;

pub use compile::{compile, compile_text};
pub use compiled::Compiled;
pub use diagnostic::{Diagnostic, Error, Severity};
pub use emit::provenance::outdated;
pub use options::Options;
pub use read::read_description;
pub use tercet_runtime as runtime;

/// What the library shares with the command and the fuzzers. Not part of the stable API.
#[doc(hidden)]
pub mod raw {
    pub use crate::lexicon::{ConlluLine, read_conllu_line};
    pub use crate::text::{Line, Lines, TextError, decode as decode_text};
}
