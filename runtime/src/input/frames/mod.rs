//! Feature structures with their strings taken out, so that one unification serves many words.
//!
//! The tokens *dogs* at 4–8 and *cats* at 15–19 differ only in strings, and so do their entries
//! and all that the lexical rules make of them. A [`Structure`] is therefore a [`Frame`], which is
//! a term with a *hole* for each string, and the strings that fill the holes. Frames are stored
//! once.
//!
//! A job on some frames, such as a rule that applies to one, is unified the first time only, with
//! the string type in every hole. That gives a *recipe*: the holes that must be equal to another or
//! to some string, the frames that result, and where each of their strings comes from. A rule that
//! wants `+TAG "NN"` and copies `+FORM` has the recipe "hole 3 is NN; the result is frame 7, filled
//! from hole 0". Following a recipe gives exactly what unifying the filled structures would, since
//! a string unifies with the types above the string type, with itself, and with nothing else.

mod equal;
mod paths;
mod sets;
mod strings;
mod work;

use std::sync::Arc;

use hashbrown::HashTable;
use rustc_hash::FxHashMap;

pub(super) use self::paths::Site;
use self::paths::{Found, Witness};
pub(super) use self::sets::JobSets;
pub(super) use self::strings::{Strings, Text};
pub(super) use self::work::{Work, items, reach};
use crate::archive::Grammar;
use crate::ids::{IdVec, halves, id, narrow, wide};
use crate::signature::Type;
use crate::term::cell::{Cell, Ref};
use crate::unify::{Failure, Heap, Outcome};
use crate::{Limit, Limits};

id! {
    /// A frame in a [`Frames`].
    pub(crate) struct FrameId;
    /// A recipe in a [`Frames`].
    pub(super) struct RecipeId;
}

/// A term with one root and the string type in place of each string.
#[derive(Debug, PartialEq, Eq)]
pub(super) struct Frame {
    pub term: Box<[u64]>,
    pub holes: Box<[Hole]>,
}

/// The place of a string in a [`Frame`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Hole {
    at: u32,
    /// Whether the string comes from the sentence, and not from the grammar.
    is_textual: bool,
}

impl Frame {
    /// The term with `atoms` in its holes.
    pub fn filled(&self, atoms: impl Iterator<Item = Type>) -> Vec<u64> {
        let mut term = self.term.to_vec();
        for (hole, atom) in self.holes.iter().zip(atoms) {
            let cell = &mut term[wide(hole.at)];
            *cell = Cell(*cell).retyped(atom).0;
        }
        term
    }
}

/// A frame with its strings. It is valid until the next sentence.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Structure {
    pub frame: FrameId,
    /// Where its strings start in [`Frames::fillers`].
    first: u32,
}

/// What is done to some frames. The same job must always do the same.
#[derive(Clone, Copy, Debug)]
pub(super) enum Job {
    /// Builds a token.
    Token,
    /// Loads an entry.
    Entry(u32),
    /// Unifies tokens into an entry.
    Install,
    /// Applies a lexical rule.
    LexicalRule(u32),
    /// Tries one slot, counted through all mapping rules.
    Slot(u32),
    /// Applies the mapping rule with this first slot.
    Mapping(u32),
    /// Makes the sign for the chart.
    Sign,
}

/// Where a string comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Source {
    /// A hole, counted through all that the job was given.
    Hole(u32),
    Fixed(Text),
}

/// A job, the numbers of its extra strings and of its frames, and those frames or their list.
type JobKey = (u64, u64, u64);

#[derive(Debug)]
struct Recipe {
    conditions: Box<[(u32, Source)]>,
    results: Box<[(FrameId, Box<[Source]>)]>,
}

/// The frames and recipes that have been met, and the strings of the present sentence.
pub(super) struct Frames<'a> {
    pub heap: Heap<'a>,
    pub strings: Strings<'a>,
    frames: IdVec<FrameId, Arc<Frame>>,
    interned: HashTable<(u64, FrameId)>,
    recipes: IdVec<RecipeId, Recipe>,
    /// By the job and its frames. `None` if they never unify.
    jobs: FxHashMap<JobKey, Option<RecipeId>>,
    /// A number for each list of more frames than a key holds.
    lists: FxHashMap<Box<[u32]>, u32>,
    found: FxHashMap<(FrameId, Site), Option<Found>>,
    words: FxHashMap<FrameId, Box<[Found]>>,
    /// By a frame and its strings: the frame that has them written in.
    closed: FxHashMap<Box<[u32]>, FrameId>,
    alike: FxHashMap<[FrameId; 2], bool>,
    witnesses: FxHashMap<u64, Vec<Witness>>,
    fillers: Vec<Text>,
    /// About how many words all of the above take, and how many they may.
    size: usize,
    capacity: usize,
    key: Vec<u32>,
    given: Vec<Text>,
}

/// The words that an item of a table takes besides its content.
const OVERHEAD: usize = 8;

impl<'a> Frames<'a> {
    pub fn new(grammar: &Grammar<'a>) -> Self {
        Self {
            heap: grammar.heap(),
            strings: Strings::new(grammar.signature),
            frames: IdVec::new(),
            interned: HashTable::new(),
            recipes: IdVec::new(),
            jobs: FxHashMap::default(),
            lists: FxHashMap::default(),
            found: FxHashMap::default(),
            words: FxHashMap::default(),
            closed: FxHashMap::default(),
            alike: FxHashMap::default(),
            witnesses: FxHashMap::default(),
            fillers: Vec::new(),
            size: 0,
            capacity: 0,
            key: Vec::new(),
            given: Vec::new(),
        }
    }

    /// About how many words of memory are held.
    pub fn size(&self) -> usize {
        self.size + self.strings.size() + self.fillers.len() / 2
    }

    /// Forgets the structures of the last sentence, and holds the next one to `limits`.
    pub fn start_sentence(&mut self, limits: &Limits) {
        self.fillers.clear();
        self.capacity = limits.memory_bytes() / 8;
        self.heap.allow(limits.structure);
    }

    /// Counts `words` that a caller keeps for as long as the frames.
    pub fn note(&mut self, words: usize) {
        self.size += words;
    }

    /// Fails unless the sentence has room for what is held and for `more` words.
    pub fn check_room(&self, more: usize) -> Result<(), Limit> {
        if self.size() + more > self.capacity { Err(Limit::Memory) } else { Ok(()) }
    }

    pub fn frame(&self, frame: FrameId) -> &Arc<Frame> {
        &self.frames[frame]
    }

    /// The strings in the holes of `structure`.
    #[inline]
    pub fn fillers(&self, structure: Structure) -> &[Text] {
        &self.fillers[wide(structure.first)..][..self.frames[structure.frame].holes.len()]
    }

    /// Whether two structures have the same frame and the same strings.
    pub fn is_same(&self, a: Structure, b: Structure) -> bool {
        a.frame == b.frame && self.fillers(a) == self.fillers(b)
    }

    /// The recipe of `job` for `inputs` and `extras` more strings, or `None` if they never unify.
    ///
    /// The first time, `build` is called to unify them. It returns the roots of the results.
    #[inline]
    pub fn recipe(
        &mut self,
        job: Job,
        inputs: &[Structure],
        extras: usize,
        build: impl FnOnce(&mut Work<'_, 'a>) -> Outcome<Vec<Ref>>,
    ) -> Result<Option<RecipeId>, Limit> {
        let key = self.job_key(job, inputs, extras);
        if let Some(&known) = self.jobs.get(&key) {
            return Ok(known);
        }
        let mark = self.heap.mark();
        let recipe = self.work_out(job, inputs, extras, build);
        self.heap.reset(mark);
        let recipe = match recipe {
            Ok(recipe) => Some(self.recipes.push(recipe)),
            Err(Failure::Clash) => None,
            Err(_) => return Err(Limit::Structure),
        };
        self.jobs.insert(key, recipe);
        self.size += OVERHEAD;
        self.check_room(0)?;
        Ok(recipe)
    }

    /// As [`Self::recipe`], for a job that unifies `input` with a root of the term `wanted`. That
    /// lets a quick check go first.
    #[inline]
    pub fn checked_recipe(
        &mut self,
        job: Job,
        wanted: (&[u64], u32),
        input: Structure,
        extras: usize,
        build: impl FnOnce(&mut Work<'_, 'a>) -> Outcome<Vec<Ref>>,
    ) -> Result<Option<RecipeId>, Limit> {
        let key = self.job_key(job, &[input], extras);
        if let Some(&known) = self.jobs.get(&key) {
            return Ok(known);
        } else if self.is_refuted(job, input.frame) {
            return Ok(None);
        }
        let recipe = self.recipe(job, &[input], extras, build)?;
        if recipe.is_none() {
            self.learn(job, wanted, input.frame);
        }
        Ok(recipe)
    }

    #[inline]
    fn job_key(&mut self, job: Job, inputs: &[Structure], extras: usize) -> JobKey {
        let frames = match inputs {
            [] => 0,
            [only] => halves(0, only.frame.0),
            [first, second] => halves(first.frame.0, second.frame.0),
            _ => {
                let (list, next) = (inputs.iter().map(|it| it.frame.0), narrow(self.lists.len()));
                halves(0, *self.lists.entry(list.collect()).or_insert(next))
            }
        };
        (job.key(), halves(narrow(extras), narrow(inputs.len())), frames)
    }

    /// Whether `recipe` holds whatever the strings are.
    pub fn is_unconditional(&self, recipe: RecipeId) -> bool {
        self.recipes[recipe].conditions.is_empty()
    }

    /// Whether the strings of `inputs` and `extras` meet the conditions of `recipe`. If so,
    /// [`Self::result`] builds its results.
    #[inline]
    pub fn admits(&mut self, recipe: RecipeId, inputs: &[Structure], extras: &[Text]) -> bool {
        let mut given = std::mem::take(&mut self.given);
        given.clear();
        inputs.iter().for_each(|&input| given.extend_from_slice(self.fillers(input)));
        given.extend_from_slice(extras);
        let holds = |&(hole, source): &(u32, Source)| given[wide(hole)] == source.text(&given);
        let admits = self.recipes[recipe].conditions.iter().all(holds);
        self.given = given;
        admits
    }

    /// Result `index` of the recipe that was admitted last. `fixed` may replace the strings that
    /// come from the grammar.
    #[inline]
    pub fn result(
        &mut self,
        recipe: RecipeId,
        index: usize,
        fixed: impl Fn(Text) -> Text,
    ) -> Structure {
        let (frame, sources) = &self.recipes[recipe].results[index];
        let first = narrow(self.fillers.len());
        self.fillers.extend(sources.iter().map(|&source| match source {
            Source::Hole(hole) => self.given[wide(hole)],
            Source::Fixed(text) => fixed(text),
        }));
        Structure { frame: *frame, first }
    }

    /// The one result of `recipe`, if the strings meet its conditions.
    #[inline]
    pub fn follow(
        &mut self,
        recipe: Option<RecipeId>,
        inputs: &[Structure],
        extras: &[Text],
    ) -> Option<Structure> {
        let recipe = recipe.filter(|&recipe| self.admits(recipe, inputs, extras))?;
        Some(self.result(recipe, 0, |text| text))
    }

    /// The frame without holes that is `structure`. Its strings are all the grammar's.
    pub fn closed(&mut self, structure: Structure) -> FrameId {
        if self.frames[structure.frame].holes.is_empty() {
            return structure.frame;
        }
        let mut key = std::mem::take(&mut self.key);
        key.clear();
        key.push(structure.frame.0);
        key.extend(self.fillers(structure).iter().map(|text| text.0));
        let closed = self.closed.get(&key[..]).copied().unwrap_or_else(|| {
            let frame = self.intern(&self.filled(structure), &[]);
            self.size += OVERHEAD + key.len();
            *self.closed.entry(key[..].into()).or_insert(frame)
        });
        self.key = key;
        closed
    }

    fn filled(&self, structure: Structure) -> Vec<u64> {
        self.frames[structure.frame].filled(self.fillers(structure).iter().map(|text| text.atom()))
    }

    fn intern(&mut self, term: &[u64], holes: &[Hole]) -> FrameId {
        let hash = xxhash_rust::xxh3::xxh3_64(bytemuck::cast_slice(term));
        let is_same = |&(other, id): &(u64, FrameId)| {
            other == hash && *self.frames[id].term == *term && *self.frames[id].holes == *holes
        };
        if let Some(&(_, id)) = self.interned.find(hash, is_same) {
            return id;
        }
        self.size += 2 * OVERHEAD + term.len() + holes.len();
        let id = self.frames.push(Arc::new(Frame { term: term.into(), holes: holes.into() }));
        self.interned.insert_unique(hash, (hash, id), |entry| entry.0);
        id
    }
}

impl Job {
    fn key(self) -> u64 {
        match self {
            Self::Token => halves(0, 0),
            Self::Entry(entry) => halves(1, entry),
            Self::Install => halves(2, 0),
            Self::LexicalRule(rule) => halves(3, rule),
            Self::Slot(slot) => halves(4, slot),
            Self::Mapping(slot) => halves(5, slot),
            Self::Sign => halves(6, 0),
        }
    }
}

impl Source {
    #[inline]
    fn text(self, given: &[Text]) -> Text {
        match self {
            Self::Hole(hole) => given[wide(hole)],
            Self::Fixed(text) => text,
        }
    }
}
