//! Joins the forms of tables and the words of productions in one word index.

mod automaton;

use rayon::slice::ParallelSliceMut;
use tercet_runtime::Name;
use tercet_runtime::raw::LexiconParts;

use crate::read::tables::Tables;
use crate::read::tables::intern::Slices;
use crate::read::tables::merge::{Forms, Reading};
use automaton::Automaton;

/// The bytes of the word index.
///
/// Description `i` of the tables is entry `i`, and `words` are further forms with their entries.
/// A pair that `words` repeats counts once.
pub(crate) fn build_index(tables: Tables, words: Vec<(Name, u32)>) -> Vec<u8> {
    let Forms { runs, lists, edits } = tables.forms;
    let mut sorted: Vec<Word> = words.iter().map(Word::new).collect();
    sorted.par_sort_unstable();
    sorted.dedup();
    let same = |a: &Word, b: &Word| a.start == b.start && a.form == b.form;
    let mut words = sorted.chunk_by(same).peekable();

    let mut automaton = Automaton::default();
    let mut written = Lists::default();
    let mut offsets = vec![None; lists.len() as usize];
    for (run, numbers) in &runs {
        let Some(mut cursor) = run.seek(b"") else {
            continue;
        };
        loop {
            let (form, list) = (&cursor.form[..], numbers[cursor.numbers[0] as usize]);
            while let Some(word) = words.next_if(|word| word[0].form < form) {
                automaton.insert(word[0].form, written.add(&[], word));
            }
            let offset = match words.next_if(|word| word[0].form == form) {
                Some(word) => written.add(lists.get(list), word),
                None => {
                    *offsets[list as usize].get_or_insert_with(|| written.add(lists.get(list), &[]))
                }
            };
            automaton.insert(form, offset);
            if !cursor.advance() {
                break;
            }
        }
    }
    for word in words {
        automaton.insert(word[0].form, written.add(&[], word));
    }
    automaton.finish(&written.bytes, &edits)
}

/// A word of a production, ordered by its form.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Word<'a> {
    /// The first bytes of the form, which settle most comparisons without reading it.
    start: u128,
    form: &'a [u8],
    entry: u32,
}

impl<'a> Word<'a> {
    fn new((form, entry): &'a (Name, u32)) -> Self {
        let form = form.as_bytes();
        let mut start = [0; 16];
        let length = form.len().min(start.len());
        start[..length].copy_from_slice(&form[..length]);
        Self { start: u128::from_be_bytes(start), form, entry: *entry }
    }
}

/// The lists of readings in the index, each once.
#[derive(Default)]
struct Lists {
    bytes: Vec<u8>,
    known: Slices<Reading>,
    offsets: Vec<u32>,
    readings: Vec<Reading>,
}

impl Lists {
    /// The offset of the list of a form's readings from tables and from productions.
    fn add(&mut self, rows: &[Reading], words: &[Word]) -> u32 {
        self.readings.clear();
        self.readings.extend_from_slice(rows);
        (self.readings).extend(words.iter().map(|word| (word.entry, None)));
        let id = self.known.intern(&self.readings) as usize;
        if id == self.offsets.len() {
            self.offsets.push(self.bytes.len() as u32);
            LexiconParts::write_list(&mut self.bytes, &self.readings);
        }
        self.offsets[id]
    }
}
