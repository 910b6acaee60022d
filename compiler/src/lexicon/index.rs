//! Joins the forms of tables and the words of productions in one word index.

use rayon::slice::ParallelSliceMut;
use tercet_runtime::Name;
use tercet_runtime::raw::LexiconParts;

use super::Tables;
use super::automaton::Automaton;
use super::intern::Slices;
use super::merge::{Forms, Reading};

/// The bytes of the word index.
///
/// Description `i` of the tables is entry `i`, and `words` are further forms with their entries.
/// A pair that `words` repeats counts once.
pub(crate) fn build_index(tables: Tables, mut words: Vec<(Name, u32)>) -> Vec<u8> {
    let Forms { runs, lists, edits } = tables.forms;
    words.par_sort_unstable();
    words.dedup();
    let mut words = words.chunk_by(|a, b| a.0 == b.0).peekable();

    let mut automaton = Automaton::default();
    let mut written = Lists::default();
    let mut offsets = vec![None; lists.len() as usize];
    for (run, numbers) in &runs {
        let Some(mut cursor) = run.seek(b"") else {
            continue;
        };
        loop {
            let (form, list) = (&cursor.form[..], numbers[cursor.numbers[0] as usize]);
            while let Some(word) = words.next_if(|word| word[0].0.as_bytes() < form) {
                automaton.insert(word[0].0.as_bytes(), written.add(&[], word));
            }
            let offset = match words.next_if(|word| word[0].0.as_bytes() == form) {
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
        automaton.insert(word[0].0.as_bytes(), written.add(&[], word));
    }
    automaton.finish(&written.bytes, &edits)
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
    fn add(&mut self, rows: &[Reading], words: &[(Name, u32)]) -> u32 {
        self.readings.clear();
        self.readings.extend_from_slice(rows);
        (self.readings).extend(words.iter().map(|&(_, entry)| (entry, None)));
        let id = self.known.intern(&self.readings) as usize;
        if id == self.offsets.len() {
            self.offsets.push(self.bytes.len() as u32);
            LexiconParts::write_list(&mut self.bytes, &self.readings);
        }
        self.offsets[id]
    }
}
