//! Checks and lists a whole word index.
//!
//! Forms are listed only from an automaton that has no cycle, no dead end and as many paths as its
//! header says, so damage cannot make the list endless.

use super::layout::{NO_PAGE, PAGE};
use super::{LemmaEdit, Lexicon, LexiconParts, Reading, Readings};
use crate::ids::{narrow, wide};

/// The arcs of each state, gathered from the slots.
struct Graph {
    /// By base, where the arcs of a state start. The last item is their total.
    starts: Vec<u32>,
    /// The character, or `None` at the end of a form, and the target.
    arcs: Vec<(Option<char>, u32)>,
}

impl Graph {
    fn arcs(&self, state: u32) -> &[(Option<char>, u32)] {
        match self.starts.get(wide(state)..) {
            Some(&[start, end, ..]) => &self.arcs[wide(start)..wide(end)],
            _ => &[],
        }
    }

    /// The number of forms from `start` on.
    fn count_forms(&self, start: u32) -> Result<u32, &'static str> {
        const UNSEEN: u32 = 0;
        const OPEN: u32 = u32::MAX;
        let mut counts = vec![UNSEEN; self.starts.len()];
        let mut path = vec![(start, self.arcs(start), 0u32)];
        let mut total = 0;
        while let Some((state, arcs, sum)) = path.last_mut() {
            let Some((&(character, target), rest)) = arcs.split_first() else {
                total = *sum;
                if let Some(count) = counts.get_mut(wide(*state)) {
                    *count = total;
                }
                path.pop();
                continue;
            };
            let count = match character {
                None => 1,
                Some(_) if self.arcs(target).is_empty() => {
                    return Err("the word index has a dead end");
                }
                Some(_) => counts[wide(target)],
            };
            match count {
                OPEN => return Err("the word index has a cycle"),
                UNSEEN => {
                    counts[wide(target)] = OPEN;
                    path.push((target, self.arcs(target), 0));
                }
                _ => {
                    let more = sum.checked_add(count).filter(|&sum| sum != OPEN);
                    *sum = more.ok_or("the word index has too many forms")?;
                    *arcs = rest;
                }
            }
        }
        Ok(total)
    }
}

impl Lexicon<'_> {
    /// Visits every reading of every form, in code point order of the forms.
    ///
    /// If the index is inconsistent, it visits nothing.
    pub fn for_each(&self, mut visit: impl FnMut(&str, Reading)) {
        let Ok(graph) = self.check(u32::MAX) else {
            return;
        };
        let mut form = String::new();
        let mut path = vec![graph.arcs(self.start).iter()];
        while let Some(arcs) = path.last_mut() {
            match arcs.next() {
                Some(&(None, list)) => self.list(list).for_each(|reading| visit(&form, reading)),
                Some(&(Some(character), target)) => {
                    form.push(character);
                    path.push(graph.arcs(target).iter());
                }
                None => {
                    form.pop();
                    path.pop();
                }
            }
        }
    }

    /// Checks the whole index, whose entries are numbered below `entries`.
    pub fn verify(&self, entries: u32) -> Result<(), &'static str> {
        self.check(entries).map(drop)
    }

    fn check(&self, entries: u32) -> Result<Graph, &'static str> {
        let graph = self.graph(&self.alphabet()?, &self.list_starts(entries)?)?;
        if graph.count_forms(self.start)? != self.forms {
            return Err("the word index has another number of forms than its header says");
        }
        Ok(graph)
    }

    /// The characters in the order of their symbols.
    pub(crate) fn alphabet(&self) -> Result<Vec<char>, &'static str> {
        const INVALID: &str = "the alphabet of the word index is invalid";
        let mut alphabet = Vec::new();
        let mut pages = 0;
        for (index, &page) in self.pages.iter().enumerate() {
            match u16::from_le_bytes(page) {
                NO_PAGE => continue,
                page if page == pages => pages += 1,
                _ => return Err(INVALID),
            }
            let first = index.checked_mul(PAGE).ok_or(INVALID)?;
            for code_point in first..=first + (PAGE - 1) {
                let Some(symbol) = self.symbol(code_point) else {
                    continue;
                };
                let character = u32::try_from(code_point).ok().and_then(char::from_u32);
                let in_order = symbol - LexiconParts::FIRST_CHARACTER == narrow(alphabet.len());
                alphabet.push(character.filter(|_| in_order).ok_or(INVALID)?);
            }
        }
        let valid = self.symbols.len() == usize::from(pages) * PAGE
            && alphabet.contains(&' ') == self.has_phrases();
        valid.then_some(alphabet).ok_or(INVALID)
    }

    /// Checks the lists and the edits, and marks the offsets at which lists start.
    fn list_starts(&self, entries: u32) -> Result<Vec<bool>, &'static str> {
        let mut edit_starts = vec![false; self.edits.len()];
        let mut rest = self.edits;
        while !rest.is_empty() {
            edit_starts[self.edits.len() - rest.len()] = true;
            LemmaEdit::read(&mut rest).ok_or("the word index has an invalid lemma")?;
        }
        let mut starts = vec![false; self.lists.len()];
        let mut rest = self.lists;
        while !rest.is_empty() {
            starts[self.lists.len() - rest.len()] = true;
            let mut readings = Readings::new(rest);
            let empty = readings.left == 0;
            for Reading { entry, edit } in &mut readings {
                if entry >= entries {
                    return Err("the word index names an entry that does not exist");
                }
                if edit != 0 && edit_starts.get(wide(edit) - 1) != Some(&true) {
                    return Err("the word index names a lemma that does not exist");
                }
            }
            if empty || readings.left != 0 {
                return Err("the word index has an invalid list of readings");
            }
            rest = readings.bytes;
        }
        Ok(starts)
    }

    fn graph(&self, alphabet: &[char], list_starts: &[bool]) -> Result<Graph, &'static str> {
        const INVALID: &str = "the word index has an invalid arc";
        let slots = || {
            let slots = (0..).map_while(|index| Some((index, self.slot(index)?)));
            slots.filter(|(_, (symbol, _))| *symbol != 0)
        };
        // A counting sort by state. The counts stand two places on, so that filling in the arcs
        // moves each start into its place.
        let mut starts = vec![0u32; self.slots.len() / usize::from(self.width) + 2];
        for (index, (symbol, _)) in slots() {
            starts[wide(index.checked_sub(symbol).ok_or(INVALID)?) + 2] += 1;
        }
        let mut total = 0;
        for start in &mut starts {
            total += *start;
            *start = total;
        }
        let mut arcs = vec![(None, 0); wide(total)];
        for (index, (symbol, target)) in slots() {
            let character = match symbol.checked_sub(LexiconParts::FIRST_CHARACTER) {
                Some(rank) => Some(*alphabet.get(wide(rank)).ok_or(INVALID)?),
                None if list_starts.get(wide(target)) == Some(&true) => None,
                None => return Err(INVALID),
            };
            let next = &mut starts[wide(index - symbol) + 1];
            arcs[wide(*next)] = (character, target);
            *next += 1;
        }
        Ok(Graph { starts, arcs })
    }
}
