//! Builds the minimal automaton of sorted forms, and packs it into the slots of the word index.
//!
//! The construction is that of Daciuk, Mihov, Watson and Watson: only the path of the last form is
//! open, and a state that is closed is replaced by an equal one if there is one.

use std::hash::BuildHasher;

use bitvec::field::BitField;
use bitvec::vec::BitVec;
use rustc_hash::FxBuildHasher;
use tercet_runtime::raw::LexiconParts;

use crate::read::tables::intern::Slices;
use crate::read::tables::run::shared_length;

/// The label of the arc that ends a form. It is not a character.
const END: u32 = u32::MAX;

const LINKS: usize = 1 << 12;

/// A label in the high half, and in the low half a state, or after [`END`] the value of the form.
type Arc = u64;

fn arc(label: u32, target: u32) -> Arc {
    u64::from(label) << 32 | u64::from(target)
}

fn label(arc: Arc) -> u32 {
    (arc >> 32) as u32
}

/// An automaton that maps forms to numbers.
#[derive(Debug, Default)]
pub(super) struct Automaton {
    states: Slices<Arc>,
    /// A cache of states with one arc.
    links: Vec<Option<(Arc, u32)>>,
    /// The arcs of the open states, end to end.
    open: Vec<Arc>,
    /// For each open state but the first, where its arcs start and the length of its prefix.
    path: Vec<(usize, usize)>,
    last: Vec<u8>,
    forms: u32,
}

impl Automaton {
    /// Adds a form in UTF-8, which comes after all earlier ones.
    pub fn insert(&mut self, form: &[u8], value: u32) {
        self.close(shared_length(&self.last, form));
        let shared = self.path.last().map_or(0, |&(_, length)| length);
        let rest = str::from_utf8(&form[shared..]).expect("forms are text");
        let mut length = shared;
        for character in rest.chars() {
            length += character.len_utf8();
            self.open.push(arc(character.into(), 0));
            self.path.push((self.open.len(), length));
        }
        self.open.push(arc(END, value));
        self.last.truncate(shared);
        self.last.extend_from_slice(rest.as_bytes());
        self.forms += 1;
    }

    /// Closes the states whose prefixes are longer than `keep` bytes.
    fn close(&mut self, keep: usize) {
        while let Some((start, _)) = self.path.pop_if(|(_, length)| *length > keep) {
            let state = match self.open[start..] {
                [only] => self.link(only),
                _ => self.states.intern(&self.open[start..]),
            };
            self.open.truncate(start);
            self.open[start - 1] |= u64::from(state);
        }
    }

    /// The state with just one arc. Most states are such, and few of them recur most often.
    fn link(&mut self, arc: Arc) -> u32 {
        self.links.resize(LINKS, None);
        let cached = &mut self.links[FxBuildHasher.hash_one(arc) as usize % LINKS];
        match *cached {
            Some((known, state)) if known == arc => state,
            _ => cached.insert((arc, self.states.intern(&[arc]))).1,
        }
    }

    /// The word index in which the value of a form is an offset in `lists`.
    pub fn finish(mut self, lists: &[u8], edits: &[u8]) -> Vec<u8> {
        self.close(0);
        let start = self.states.intern(&self.open);
        let (alphabet, symbols) = self.alphabet();
        let symbol = |arc: Arc| match label(arc) {
            END => LexiconParts::END,
            character => symbols[character as usize],
        };

        // A state is numbered after its targets, so their bases are known when it is placed.
        let mut packer = Packer::default();
        let mut bases = Vec::with_capacity(self.states.len() as usize);
        let mut slots = Vec::new();
        let mut wanted = Vec::new();
        for arcs in self.states.iter() {
            wanted.clear();
            wanted.extend(arcs.iter().map(|&arc| symbol(arc) as usize));
            let base = packer.place(&wanted);
            for (&arc, &symbol) in arcs.iter().zip(&wanted) {
                let target = match label(arc) {
                    END => arc as u32,
                    _ => bases[arc as u32 as usize],
                };
                if slots.len() <= base + symbol {
                    slots.resize(base + symbol + 1, (0, 0));
                }
                slots[base + symbol] = (symbol as u32, target);
            }
            bases.push(base as u32);
        }
        let parts = LexiconParts {
            forms: self.forms,
            start: bases[start as usize],
            alphabet: &alphabet,
            slots: &slots,
            lists,
            edits,
        };
        parts.write()
    }

    /// The characters in order, and the symbol of each code point.
    fn alphabet(&self) -> (Vec<char>, Vec<u32>) {
        let mut symbols = Vec::new();
        let labels = self.states.iter().flatten().map(|&arc| label(arc));
        for character in labels.filter(|&label| label != END) {
            if symbols.len() <= character as usize {
                symbols.resize(character as usize + 1, 0);
            }
            symbols[character as usize] = 1;
        }
        let used = (0..).zip(&symbols).filter(|(_, used)| **used != 0);
        let alphabet: Vec<char> = used.filter_map(|(code, _)| char::from_u32(code)).collect();
        for (&character, symbol) in alphabet.iter().zip(LexiconParts::FIRST_CHARACTER..) {
            symbols[character as usize] = symbol;
        }
        (alphabet, symbols)
    }
}

/// The places that are taken. They are read 64 at a time from any place, aligned or not.
#[derive(Default)]
struct Taken(BitVec<u64>);

impl Taken {
    fn insert(&mut self, place: usize) {
        if self.0.len() <= place + 64 {
            self.0.resize(2 * (place + 64), false);
        }
        self.0.set(place, true);
    }

    /// The 64 places from `first` on. The last 64 of the vector, and all after them, are free.
    fn window(&self, first: usize) -> u64 {
        self.0.get(first..first + 64).map_or(0, BitField::load_le)
    }
}

/// Finds each state a base of its own at which the slots of its symbols are free.
#[derive(Default)]
struct Packer {
    bases: Taken,
    slots: Taken,
    /// Where to search, by the rough number of arcs. These only move forward, so packing takes linear
    /// time, and small states fill the gaps that large ones leave.
    cursors: Vec<usize>,
}

impl Packer {
    fn place(&mut self, symbols: &[usize]) -> usize {
        let class = match symbols.len() {
            few @ ..16 => few,
            many => 8 + (many as u64).pow(2).ilog2() as usize,
        };
        self.cursors.resize(self.cursors.len().max(class + 1), 0);
        let cursor = &mut self.cursors[class];
        let base = loop {
            let free = (symbols.iter()).try_fold(!self.bases.window(*cursor), |free, symbol| {
                Some(free & !self.slots.window(*cursor + symbol)).filter(|&free| free != 0)
            });
            match free {
                Some(free) => break *cursor + free.trailing_zeros() as usize,
                None => *cursor += 64,
            }
        };
        self.bases.insert(base);
        for symbol in symbols {
            self.slots.insert(base + symbol);
        }
        base
    }
}
