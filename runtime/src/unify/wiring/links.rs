//! Solves the links of two wired terms in the words of their result.
//!
//! It gives what the [solver](crate::unify::solver) gives: the blocks that links join are narrowed to
//! what all of them allow, and those that are kept and still undecided stay linked.

use super::Wire;
use crate::ids::{Id, IdVec, id};
use crate::term::cell::{Ref, Slot};
use crate::term::{self, Kind, Record};
use crate::unify::solver::is_decided;
use crate::unify::{Failure, Outcome};

id! {
    /// A link that is undecided.
    struct LinkId;
}

/// The slots that the result keeps of one link.
#[derive(Clone, Copy, Default)]
struct Kept {
    /// How many are still to be written.
    left: usize,
    /// Where the next goes, once the first is written.
    place: Option<usize>,
}

#[derive(Default)]
pub(super) struct Links {
    /// What each node of the present operand becomes.
    places: IdVec<Ref, Ref>,
    /// The slots in the result of the links that are undecided.
    open: Vec<(Slot, LinkId)>,
    kept: IdVec<LinkId, Kept>,
    body: Vec<u64>,
}

#[inline(always)]
fn block(words: &[u64], slot: Slot) -> u64 {
    slot.read(words[slot.word().index()])
}

/// Narrows the blocks of `link` to what all of them allow, and returns that.
#[inline(always)]
fn narrow(words: &mut [u64], link: impl Iterator<Item = Slot> + Clone) -> Outcome<u64> {
    let mask = link.clone().fold(u64::MAX, |mask, slot| mask & block(words, slot));
    for slot in link {
        let word = &mut words[slot.word().index()];
        *word = slot.narrowed(*word, mask);
    }
    if mask == 0 { Err(Failure::Clash) } else { Ok(mask) }
}

impl Links {
    #[inline]
    pub fn clear(&mut self) {
        self.open.clear();
        self.kept.clear();
    }

    /// Narrows `result` by each link of `term`, whose nodes have `wires`.
    ///
    /// A link that is decided is done with: another that takes its value away fails itself.
    #[inline]
    pub fn add(&mut self, term: &[u64], wires: &[Wire], result: &mut [u64]) -> Outcome {
        for Record { body, .. } in term::records(term) {
            wires.iter().for_each(|wire| *self.places.reach(wire.from, Ref(0)) = wire.to);
            let (places, mut rest) = (&*self.places, body);
            let placed = |&slot: &u64| Slot(slot).of(places[Slot(slot).node()]);
            while let Some(last) = rest.iter().position(|&slot| Slot(slot).is_last()) {
                let link;
                (link, rest) = rest.split_at(last + 1);
                // Most links have two slots, and those need no loop.
                let mask = match link {
                    [a, b] => narrow(result, [placed(a), placed(b)].into_iter()),
                    _ => narrow(result, link.iter().map(placed)),
                };
                if !is_decided(mask?) {
                    let id = self.kept.push(Kept::default());
                    self.open.extend(link.iter().map(|slot| (placed(slot), id)));
                }
            }
        }
        Ok(())
    }

    /// Narrows `result` until the links that were added agree, cuts it to its graph of `length` words,
    /// and appends what is left of them.
    #[inline]
    pub fn finish(&mut self, result: &mut Vec<u64>, length: usize) -> Outcome {
        let differ = |words: &[u64], [a, b]: &[(Slot, LinkId); 2]| {
            a.1 == b.1 && block(words, a.0) != block(words, b.0)
        };
        while self.open.array_windows().any(|pair| differ(result, pair)) {
            for link in self.open.chunk_by(|a, b| a.1 == b.1) {
                narrow(result, link.iter().map(|it| it.0))?;
            }
        }
        self.open.retain(|&(slot, _)| !is_decided(block(result, slot)));
        result.truncate(length);
        if !self.open.is_empty() {
            self.join();
            self.write(result);
        }
        Ok(())
    }

    /// Sorts the slots, and makes one link of those that have a slot in common.
    fn join(&mut self) {
        self.open.sort_unstable_by_key(|it| it.0);
        for at in 1..self.open.len() {
            let [(ours, kept), (theirs, lost)] = [self.open[at - 1], self.open[at]];
            if ours == theirs && kept != lost {
                self.open.iter_mut().filter(|it| it.1 == lost).for_each(|it| it.1 = kept);
            }
        }
        self.open.dedup();
    }

    /// Appends the links that keep two slots or more, in the order of their first ones.
    fn write(&mut self, result: &mut Vec<u64>) {
        let Self { open, kept, body, .. } = self;
        let open = &open[..open.partition_point(|it| it.0.node().index() < result.len())];
        open.iter().for_each(|&(_, link)| kept[link].left += 1);
        body.clear();
        body.resize(open.len(), 0);
        let mut length = 0;
        for &(slot, link) in open {
            let Kept { left, place } = &mut kept[link];
            let at = match *place {
                Some(at) => at,
                None if *left == 1 => continue,
                None => {
                    length += *left;
                    length - *left
                }
            };
            (*left, *place) = (*left - 1, Some(at + 1));
            body[at] = if *left == 0 { slot.last().0 } else { slot.0 };
        }
        if length > 0 {
            Record { kind: Kind::Links, operand: 0, body: &body[..length] }.append_to(result);
        }
    }
}
