//! What the input stage gives the chart: the lexical edges of a sentence, with their derivations.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Item, Parsed};
use crate::Atom;
use crate::ids::{Id, IdSlice, IdVec, Maybe, id, narrow, wide};
use crate::input::frames::{Frame, FrameId, Frames, Text};
use crate::term;
use crate::term::cell::Ref;
use crate::unify::Heap;

id! {
    /// An entry or a lexical rule in a [`Lattice`]. They are sorted by their daughters.
    pub(crate) struct StepId;
    /// A sign in an [`Analyzer`](super::Analyzer). The numbers depend on earlier sentences, so no
    /// order may rest on them.
    pub(crate) struct SignId;
}

/// The lexical edges of a sentence. It borrows nothing, so a forest can keep it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Lattice {
    last_vertex: u32,
    /// It changes whenever the ids of signs lose their meaning.
    pub generation: u64,
    signs: FxHashMap<SignId, Arc<Frame>>,
    edges: Vec<Edge>,
    steps: IdVec<StepId, Step>,
    words: Vec<Word>,
    /// The positions that no entry covers.
    pub unknown: Vec<usize>,
    fillers: Vec<Text>,
    /// Those of `fillers` that the archive lacks.
    strings: FxHashMap<Text, Arc<str>>,
}

/// A sign over some tokens that the syntax can use. It holds with full terms too.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Edge {
    pub start: u32,
    pub end: u32,
    pub sign: SignId,
    /// The top of its derivation.
    pub step: StepId,
}

/// A node of a lexical derivation.
#[derive(Clone, Debug)]
pub(crate) struct Step {
    pub start: u32,
    pub end: u32,
    pub origin: Origin,
    /// The tokens of its entry, in [`Lattice::words`].
    words: Range<u32>,
    frame: Arc<Frame>,
    first_filler: u32,
}

/// What a step is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Origin {
    /// The entry with this number.
    Entry(u32),
    /// A lexical rule, by its number among all rules.
    Rule { rule: u32, daughter: StepId },
}

/// A token as an entry took it, after token mapping.
#[derive(Clone, Debug)]
pub(crate) struct Word {
    pub form: Arc<str>,
    /// The characters of the sentence that it comes from, if those are known.
    pub span: Option<Range<usize>>,
}

impl Step {
    fn daughter(&self) -> Option<StepId> {
        if let Origin::Rule { daughter, .. } = self.origin { Some(daughter) } else { None }
    }
}

impl Lattice {
    /// The vertices go from 0 to this one, and every edge leads to a higher one.
    pub fn last_vertex(&self) -> u32 {
        self.last_vertex
    }

    /// The edges, by their start.
    pub fn edges(&self) -> &[Edge] {
        &self.edges
    }

    pub fn step(&self, step: StepId) -> &Step {
        &self.steps[step]
    }

    /// The steps, each daughter before its mother.
    pub fn steps(&self) -> &IdSlice<StepId, Step> {
        &self.steps
    }

    /// The lean term of an edge's sign. The strings that come from the sentence are left open.
    pub fn sign(&self, sign: SignId) -> &[u64] {
        &self.signs[&sign].term
    }

    /// `top` and the steps below it.
    pub fn chain(&self, top: StepId) -> impl Iterator<Item = StepId> {
        std::iter::successors(Some(top), |&step| self.steps[step].daughter())
    }

    /// The step in which `rule` applies to `daughter`, if there is one.
    pub fn above(&self, daughter: StepId, rule: u32) -> Option<StepId> {
        let first = self.steps.partition_point(|step| step.daughter() < Some(daughter));
        let mothers = self.steps[StepId::new(first)..self.steps.next_id()].iter();
        let mut mothers = mothers.take_while(|step| step.daughter() == Some(daughter));
        let found = mothers.position(|step| step.origin == Origin::Rule { rule, daughter })?;
        Some(StepId::new(first + found))
    }

    /// The tokens below `step`.
    pub fn words(&self, step: StepId) -> &[Word] {
        let Range { start, end } = self.steps[step].words;
        &self.words[wide(start)..wide(end)]
    }

    /// Copies the full sign of `step` into `heap`, and returns its root. The tokens, the lexical
    /// rules and their spellings are in it.
    pub fn load(&self, step: StepId, heap: &mut Heap) -> Ref {
        let Step { frame, first_filler, .. } = &self.steps[step];
        let atom = |text: &Text| match self.strings.get(text) {
            Some(string) => heap.atom(&Atom::Text((**string).into())),
            None => text.atom(),
        };
        let words = frame.filled(self.fillers[wide(*first_filler)..].iter().map(atom));
        term::root(heap.load(&words), 0)
    }

    /// The lattice of the items of `parsed` that are `kept`, each with its sign.
    pub(super) fn new(
        parsed: &Parsed,
        kept: &[(usize, SignId)],
        frames: &Frames,
        word: impl Fn(u32) -> Word,
    ) -> Self {
        let mut is_needed = vec![false; parsed.items.len()];
        for &(item, _) in kept {
            parsed.chain(item).for_each(|below| is_needed[below] = true);
        }
        let mut this = Self { last_vertex: parsed.last_vertex, ..Self::default() };
        let mut steps = vec![Maybe::<StepId>::NONE; parsed.items.len()];
        for (at, item) in parsed.items.iter().enumerate().filter(|&(at, _)| is_needed[at]) {
            let below = item.below.and_then(|it| Some((it.rule, steps[it.item.index()].get()?)));
            steps[at] = Maybe::some(this.add_step(parsed, item, below, frames, &word));
        }
        let edge = |&(item, sign): &(usize, SignId)| {
            let step = steps[item].get()?;
            Some(Edge { start: this.steps[step].start, end: this.steps[step].end, sign, step })
        };
        let mut edges = Vec::from_iter(kept.iter().filter_map(edge));
        edges.sort_by_key(|edge| edge.start);
        debug_assert!(this.steps.is_sorted_by_key(Step::daughter));
        let sign = |edge: &Edge| (edge.sign, frames.frame(FrameId(edge.sign.0)).clone());
        Self { signs: edges.iter().map(sign).collect(), edges, ..this }
    }

    fn add_step(
        &mut self,
        parsed: &Parsed,
        item: &Item,
        below: Option<(u32, StepId)>,
        frames: &Frames,
        word: impl Fn(u32) -> Word,
    ) -> StepId {
        let leaf = &parsed.leaves[item.leaf];
        let (origin, words) = match below {
            Some((rule, daughter)) => {
                (Origin::Rule { rule, daughter }, self.steps[daughter].words.clone())
            }
            None => {
                let first = narrow(self.words.len());
                self.words.extend(parsed.tokens_of(leaf).iter().copied().map(word));
                (Origin::Entry(leaf.entry), first..narrow(self.words.len()))
            }
        };
        let first_filler = narrow(self.fillers.len());
        for &text in frames.fillers(item.structure) {
            self.fillers.push(text);
            if let Some(string) = frames.strings.get_new(text) {
                self.strings.entry(text).or_insert_with(|| string.clone());
            }
        }
        let frame = frames.frame(item.structure.frame).clone();
        self.steps.push(Step {
            start: leaf.start,
            end: leaf.end,
            origin,
            words,
            frame,
            first_filler,
        })
    }
}
