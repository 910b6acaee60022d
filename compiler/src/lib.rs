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
//! | Report mistakes in the sources | [`Error`], [`Compiled::warnings`], [`Diagnostic`] and [`Warning`] |
//! | Tell whether an archive is current | [`outdated_with_options`] |
//! | Parse | [`runtime`]. A program that only parses needs that crate, `tercet-runtime`, alone. |
//! | Read a start category | [`read_category`] |
//! | Work on descriptions by themselves | [`fs`] and [`read_description`] |
//! | Look at the types, rules and entries of a TDL grammar | [`tdl`] |
//! | Work on attribute-value trees | [`avt`] |
//!
//! The default feature `cli` builds the `tercet` command. A program that uses the library can leave
//! it out, and the command's dependencies with it, by `default-features = false`.

// Each module uses only those above it.
mod source;

mod model;

mod read;

mod types;

mod normalize;

mod modularize;

mod encode;

mod index;

mod emit;

mod check;

mod compile;

mod tools;

// The commands name the library as any other program does.
#[cfg(feature = "command")]
extern crate self as tercet;
#[cfg(feature = "command")]
#[doc(hidden)]
#[path = "bin/tercet/mod.rs"]
pub mod command;

pub use compile::outdated::{outdated, outdated_with_options};
pub use compile::{Compiled, Options, compile, compile_text};
pub use read::{read_category, read_description};
pub use source::{Diagnostic, Error, Severity, Warning};
pub use tercet_runtime as runtime;
pub use tools::{avt, fs, tdl};

/// What the library shares with the command, Python and the fuzzers. Not part of the stable API.
#[doc(hidden)]
pub mod raw {
    pub use crate::compile::compiled::save;
    pub use crate::read::tables::{ConlluLine, read_conllu_line};
    pub use crate::source::text::{Line, Lines, TextError, decode as decode_text};
}
