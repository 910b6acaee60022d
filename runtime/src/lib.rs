//! Maps a Tercet grammar archive and parses with it.

mod lexicon;
mod logic;
mod typed;
mod value;

pub use logic::Term;
pub use value::{Atom, Name, SequenceKind, Value};

/// What the compiler shares with the runtime. Not part of the stable API.
#[doc(hidden)]
pub mod raw {
    pub use crate::lexicon::{
        LemmaEdit, Lexicon, LexiconParts, Reading, Readings, read_varint, write_varint,
    };
    pub use crate::logic::TooLarge;
    pub use crate::typed::{morphology, mrs, settings::*, tokenizer, vpm};
    pub use crate::value::display::is_word_character;
}
