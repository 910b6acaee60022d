//! Maps a Tercet grammar archive and parses with it.

mod archive;
mod error;
mod forest;
mod lexicon;
mod logic;
mod lookup;
mod parse;
mod simd;
mod typed;
mod unify;
mod value;

pub use archive::{Archive, SourceFile, Summary};
pub use error::{ArchiveError, Limit, ParseError};
pub use forest::{Child, Count, Event, Forest, Tree};
pub use logic::Term;
pub use lookup::Entry;
pub use parse::{Limits, Options, Parser, Statistics, Tagged};
pub use unify::Clash;
pub use value::{Atom, Name, SequenceKind, Value};

/// What the compiler shares with the runtime. Not part of the stable API.
#[doc(hidden)]
pub mod raw {
    pub use crate::archive::{arrays, container, layout};
    pub use crate::lexicon::{
        LemmaEdit, Lexicon, LexiconParts, Reading, Readings, read_varint, write_varint,
    };
    pub use crate::logic::TooLarge;
    pub use crate::simd::{EdgeVector, Simd, has_empty_block};
    pub use crate::typed::{morphology, mrs, settings::*, tokenizer, vpm};
    pub use crate::unify::{
        Failure, Freeze, Heap, Operation, Outcome, atom_key, cell, probe, template_key, term,
    };
    pub use crate::value::display::is_word_character;
}
