//! Maps a Tercet grammar archive and parses with it.
//!
//! ```
//! use tercet_runtime::{Archive, Parser};
//!
//! let archive = Archive::open("examples/owls.tca")?;
//! let mut parser = Parser::new(&archive);
//! let forest = parser.parse("owls see mice in trees")?;
//! assert_eq!(*forest.count(), 2);
//! for tree in forest.trees() {
//!     println!("{}", tree?);
//! }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! An [`Archive`] comes from `tercet compile`. It is immutable, and all threads share it. Each
//! thread has a [`Parser`], which turns a sentence into a [`Forest`]: the exact [`Count`] of its
//! parses, and each [`Tree`] on demand. A sentence that meets one of the [`Limits`] gives a
//! [`ParseError`], never a count of 0.
//!
//! | To | Use |
//! | --- | --- |
//! | Open and describe an archive | [`Archive`], [`Summary`], [`ArchiveError`] |
//! | Parse | [`Parser`], [`Options`], [`Tagged`], [`Statistics`] |
//! | Find the best parses | [`Parser::best`], [`Best`] |
//! | Read the parses | [`Forest`], [`Tree`], and their features as [`Value`]s and logic [`Term`]s |
//! | Read the semantics of a TDL grammar | [`Mrs`], [`mrs`] |
//! | Parse on several threads | [`Pool`] |
//! | Print what `tercet parse` does | [`output`] |
//! | Draw a tree | [`Tree::to_svg`] |
//! | Look words up | [`Entry`], and its [`FlatReading`]s |
//! | Learn why there is no parse | [`Parser::explain`], [`Explanation`], [`Clash`] |
//! | Make sentences | [`Generator`] |
//!
//! The default features `explain`, `generate` and `inspect` hold the tools for the writer of a
//! grammar. A program that only parses can leave them out.
//!
//! The examples use the archive of this grammar:
//!
//! ```text
#![doc = include_str!("../examples/owls.fcfg")]
//! ```

// Parts of the unifier and the chart serve only the tools.
#![cfg_attr(
    not(all(feature = "explain", feature = "generate", feature = "inspect")),
    allow(dead_code)
)]

mod archive;
mod bits;
mod chart;
mod error;
mod forest;
mod ids;
mod input;
mod lexicon;
mod limits;
mod lookup;
pub mod output;
mod parser;
mod pool;
mod semantics;
mod signature;
mod term;
mod tools;
mod unify;
mod value;

pub use archive::{Archive, SourceFile, Summary};
pub use error::{ArchiveError, Limit, ParseError};
pub use forest::{Best, Child, Count, Event, Forest, Tree};
pub use input::{Options, Tagged, Token};
pub use limits::Limits;
pub use lookup::Entry;
pub use parser::{Parser, Statistics};
pub use pool::Pool;
pub use semantics::mrs::{self, Mrs};
#[cfg(feature = "explain")]
pub use tools::explain::{Explanation, Miss, RuleSource, UnknownWord};
#[cfg(feature = "generate")]
pub use tools::generate::{Exhausted, GenerateError, Generator, GeneratorOptions};
pub use unify::Clash;
pub use value::{Atom, FlatReading, Name, SequenceKind, Term, Value};

/// What the compiler shares with the runtime. Not part of the stable API.
#[doc(hidden)]
pub mod raw {
    pub use crate::archive::layout::TypedSettings;
    pub use crate::archive::{
        Circumstances, InvalidSettings, TableSummary, Techniques, arrays, container, layout,
    };
    pub use crate::bits::{EdgeVector, Simd};
    /// Sets of small numbers.
    pub mod bits {
        pub use crate::bits::*;
    }
    /// Numbers that say what they count.
    pub mod ids {
        pub use crate::ids::*;
    }
    pub use crate::input::is_plainly_composed;
    pub use crate::input::morphology::lowered;
    pub use crate::input::pattern::{Found, Pattern, PatternError, Subject};
    pub use crate::input::tokenizer;
    pub use crate::lexicon::{LemmaEdit, Lexicon, LexiconParts, read_varint, write_varint};
    pub use crate::lookup::category_readings;
    pub use crate::semantics::sign::Sign;
    pub use crate::term::cell;
    /// What the numbers in feature structures mean.
    pub mod signature {
        pub use crate::signature::*;
    }
    pub use crate::signature::{atom_key, template_key};
    /// The encoding of a term.
    pub mod term {
        pub use crate::term::*;
    }
    pub use crate::output::wording::{UnknownWords, cause, quoted, too_long};
    pub use crate::pool::ordered;
    pub use crate::unify::{
        Constraints, Failure, Freeze, Graph, Heap, Mark, Operation, Outcome, probe,
    };
    pub use crate::value::display::is_word_character;
    /// How an archive codes values as positions of vectors.
    #[cfg(feature = "inspect")]
    pub mod coding {
        pub use crate::tools::inspect::*;
    }
}
