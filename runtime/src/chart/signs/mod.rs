//! The chart of a TDL grammar: it works on [sketches](super::sketch), from the key daughter on.
//!
//! Spans are finished by their end, and for each end from the shortest to the longest. So when an
//! edge is made, all edges that end where it starts are final, and one SIMD pass over their vectors
//! finds those that it may join. The result waits at its start until its own span's turn.
//!
//! The edges are those of every reading, and some more: sketches say less than signs, and a packed
//! category is taken for its more general host. The forest checks derivations with the unifier.

mod edges;
mod packing;
mod rules;
mod span;
mod store;

pub(crate) use edges::EdgeId;
use edges::{Edge, Edges, Mark, Way};
use rules::PhraseRuleId;
use span::SpanBuilder;
use store::{OpeningId, SketchId, Store};

use super::graph::{Graph, NodeId};
use super::items::Unifications;
use crate::Limit;
use crate::archive::Grammar;
use crate::bits::CheckVector;
use crate::ids::{IdVec, Maybe, wide};
use crate::input::lexical::{Lattice, SignId};
use crate::limits::{Budget, Holder};

/// About how many small steps joining two edges takes.
const JOIN_WORK: usize = 128;

/// The most memory that sketches keep for the next sentence. Few phrases come again: on the ERG, four
/// times as much saves 5% of the unifications, and loses that time in the processor's caches.
const KEPT_SKETCH_BYTES: usize = 12 << 20;

/// The most memory that a vertex keeps for the next sentence, and the most vertices that do.
const KEPT_VERTEX_BYTES: usize = 1 << 18;
const KEPT_VERTICES: usize = 64;

/// A rule that has its first daughters, and wants the next on its right.
#[derive(Clone, Copy)]
struct Active {
    rule: PhraseRuleId,
    /// Its first daughter, or its own edge if it has more than one.
    edge: EdgeId,
    start: u32,
    progress: Progress,
}

#[derive(Clone, Copy)]
enum Progress {
    /// The first daughter is unified only when some edge passes the rule's check for the second.
    Unopened(OpeningId),
    State(SketchId),
    Failed,
}

/// What ends at one vertex, and what is being built from there.
#[derive(Default)]
struct Vertex {
    actives: Vec<Active>,
    wanted: Vec<CheckVector>,
    passives: Vec<EdgeId>,
    given: Vec<CheckVector>,
    /// For each rule, whether one of `passives` may be its left daughter, once that is known.
    feeds: IdVec<PhraseRuleId, Option<bool>>,
    /// The ways from here to the present end, each with what it gives.
    pending: Vec<(SketchId, Way)>,
}

impl Vertex {
    /// Empties it, and keeps its buffers unless they are large.
    fn clear(&mut self) {
        if self.bytes() > KEPT_VERTEX_BYTES {
            *self = Self::default();
        }
        self.actives.clear();
        self.wanted.clear();
        self.passives.clear();
        self.given.clear();
        self.feeds.clear();
        self.pending.clear();
    }

    fn bytes(&self) -> usize {
        (self.wanted.len() + self.given.len()) * (size_of::<CheckVector>() + size_of::<Active>())
    }
}

pub(crate) struct SignChart<'a> {
    store: Store<'a>,
    /// The category of each sign of the analyzer, and the generation of those signs.
    categories: (IdVec<SignId, Maybe<SketchId>>, u64),
    edges: Edges,
    vertices: Vec<Vertex>,
    span: SpanBuilder,
    found: Vec<u32>,
    last: u32,
}

impl<'a> SignChart<'a> {
    /// A chart for `grammar`, whose readings must unify with one of the terms `roots`.
    pub fn new(grammar: &Grammar<'a>, roots: &[Box<[u64]>]) -> Self {
        Self {
            store: Store::new(grammar, roots),
            categories: Default::default(),
            edges: Edges::default(),
            vertices: Vec::new(),
            span: SpanBuilder::new(grammar.techniques.filters),
            found: Vec::new(),
            last: 0,
        }
    }

    /// Whether it should make way for a new one before the next sentence.
    pub fn is_worn(&self) -> bool {
        self.store.is_worn()
    }

    /// The unifications since the last call.
    pub fn take_unifications(&mut self) -> Unifications {
        std::mem::take(&mut self.store.unifications)
    }

    /// Forgets the last sentence, and all sketches if they take more than `cache_bytes`.
    pub fn clear(&mut self, cache_bytes: usize) {
        if self.store.bytes() > cache_bytes.min(KEPT_SKETCH_BYTES) {
            self.store.clear();
            self.categories.0.clear();
        }
        self.edges.truncate(Mark::default());
        self.vertices.truncate(KEPT_VERTICES);
        self.vertices.iter_mut().for_each(Vertex::clear);
    }

    /// Finds all edges over `lattice`. The chart must be clear.
    pub fn fill(&mut self, lattice: &Lattice, budget: &mut Budget) -> Result<(), Limit> {
        debug_assert!(self.passives().next().is_none());
        if self.categories.1 != lattice.generation {
            self.categories = (IdVec::new(), lattice.generation);
        }
        self.last = lattice.last_vertex();
        self.vertices.resize_with(self.vertices.len().max(wide(self.last) + 1), Vertex::default);
        let (mut words, mut bytes) = (lattice.edges().to_vec(), 0);
        words.sort_by_key(|word| word.end);
        let mut words = words.into_iter().peekable();
        for end in 1..=self.last {
            while let Some(word) = words.next_if(|word| word.end == end) {
                let known = self.categories.0.reach(word.sign, Maybe::NONE);
                let category =
                    known.get().unwrap_or_else(|| self.store.category(lattice.sign(word.sign)));
                *known = Maybe::some(category);
                self.vertices[wide(word.start)].pending.push((category, Way::Word(word.step)));
            }
            for start in (0..end).rev() {
                if !self.vertices[wide(start)].pending.is_empty() {
                    self.finish_span(start, end, budget)?;
                }
            }
            bytes += self.vertices[wide(end)].bytes();
            budget.hold(Holder::Chart, bytes)?;
            budget.work(wide(end))?;
        }
        Ok(())
    }

    /// The passive edges, each with its start and end. Those of one span are together.
    pub fn passives(&self) -> impl DoubleEndedIterator<Item = (EdgeId, u32, u32)> {
        let all = self.edges.since(Mark::default()).map(|id| (id, self.edges[id]));
        all.filter(|(_, edge)| edge.is_passive).map(|(id, edge)| (id, edge.start, edge.end))
    }

    /// The edges over the whole sentence that may be readings.
    pub fn rooted(&mut self) -> Vec<EdgeId> {
        let whole =
            self.passives().rev().take_while(|&(_, start, end)| (start, end) == (0, self.last));
        let mut whole = Vec::from_iter(whole.map(|(edge, ..)| edge));
        whole.retain(|&edge| self.store.is_rooted(self.edges[edge].sketch));
        whole.reverse();
        whole
    }

    /// The graph of the derivations of `roots`, and their nodes. It may have cycles.
    pub fn graph(&self, roots: &[EdgeId], lattice: &Lattice) -> (Graph, Vec<NodeId>) {
        self.edges.graph(roots, lattice)
    }

    /// Makes the edges from `start` to `end`, and joins them with those to their left.
    fn finish_span(&mut self, start: u32, end: u32, budget: &mut Budget) -> Result<(), Limit> {
        self.store.revise();
        let (mark, pending) = (self.edges.mark(), &mut self.vertices[wide(start)].pending);
        let is_whole = (start, end) == (0, self.last);
        self.span.build(
            (&mut self.store, &mut self.edges),
            pending,
            (start, end, is_whole),
            budget,
        )?;
        for edge in self.edges.since(mark).filter(|_| !is_whole) {
            if self.edges[edge].is_passive {
                self.complete(edge, budget)?;
                self.open_rules(edge, budget)?;
            } else {
                let (rule, sketch) =
                    (self.span.rule_of(&self.store, edge), self.edges[edge].sketch);
                self.wait(Active { rule, edge, start, progress: Progress::State(sketch) }, end);
            }
            budget.hold(Holder::Structures, self.store.bytes())?;
        }
        Ok(())
    }

    /// Offers a new passive edge to the active ones that end where it starts.
    #[inline(never)]
    fn complete(&mut self, edge: EdgeId, budget: &mut Budget) -> Result<(), Limit> {
        let Self { store, edges, vertices, found, .. } = self;
        let Edge { sketch: category, start, end, .. } = edges[edge];
        let given = store.vector(category);
        if end < self.last {
            vertices[wide(end)].passives.push(edge);
            vertices[wide(end)].given.push(given);
        }
        let (before, [here, ..]) = vertices.split_at_mut(wide(start)) else {
            unreachable!("an edge starts at a vertex");
        };
        store.simd.disjoint(&given, &here.wanted, found);
        budget.work(here.wanted.len() / 8 + found.len() * JOIN_WORK)?;
        for &at in found.iter() {
            let (active, wanted) = (&mut here.actives[wide(at)], &mut here.wanted[wide(at)]);
            let rule = &store.rules[active.rule];
            let (id, must_go_on) = (rule.id, rule.is_spanning && end < self.last);
            if must_go_on && rule.daughters == 2 {
                continue;
            } else if let Progress::Unopened(opening) = active.progress {
                let state = store.open(opening, edges[active.edge].sketch);
                active.progress = state.map_or(Progress::Failed, Progress::State);
                *wanted = state.map_or(!CheckVector::default(), |state| store.vector(state));
                if !wanted.is_disjoint(&given) {
                    continue;
                }
            }
            if let Progress::State(state) = active.progress
                && !(must_go_on && store.wanted(state) == 1)
                && let Some(result) = store.advance(state, category)
            {
                before[wide(active.start)]
                    .pending
                    .push((result, Way::Binary(id, active.edge, edge)));
                budget.edge()?;
            }
        }
        Ok(())
    }

    /// Lets a new passive edge be the key daughter of the rules that have several.
    #[inline(never)]
    fn open_rules(&mut self, edge: EdgeId, budget: &mut Budget) -> Result<(), Limit> {
        let Edge { sketch: category, start, end, .. } = self.edges[edge];
        for opening in self.store.openings(category) {
            let known = self.store.openings[opening];
            let (rule, state) = (&self.store.rules[known.rule], known.result.map(Maybe::get));
            if rule.daughters == 1 || state == Some(None) {
                continue;
            } else if rule.is_leftward && (end == self.last || !rule.is_spanning) {
                self.look_left(edge, opening, budget)?;
            } else if !rule.is_leftward && (start == 0 || !rule.is_spanning) {
                let progress = state.flatten().map_or(Progress::Unopened(opening), Progress::State);
                self.wait(Active { rule: known.rule, edge, start, progress }, end);
            }
        }
        Ok(())
    }

    #[inline]
    fn wait(&mut self, active: Active, end: u32) {
        if end < self.last {
            let there = &mut self.vertices[wide(end)];
            there.actives.push(active);
            there.wanted.push(match active.progress {
                Progress::State(state) => self.store.vector(state),
                _ => self.store.second_wanted[active.rule],
            });
        }
    }

    /// Finds the left daughters for the rule of `opening`, whose right daughter is `edge`.
    #[inline]
    fn look_left(
        &mut self,
        edge: EdgeId,
        opening: OpeningId,
        budget: &mut Budget,
    ) -> Result<(), Limit> {
        let Self { store, edges, vertices, found, .. } = self;
        let (before, [here, ..]) = vertices.split_at_mut(wide(edges[edge].start)) else {
            unreachable!("an edge starts at a vertex");
        };
        let rule = store.openings[opening].rule;
        let is_fed = *here.feeds.reach(rule, None).get_or_insert_with(|| {
            here.given.iter().any(|given| given.is_disjoint(&store.second_wanted[rule]))
        });
        let Some(state) = is_fed.then(|| store.open(opening, edges[edge].sketch)).flatten() else {
            return Ok(());
        };
        let (wanted, rule) = (store.vector(state), store.rules[rule]);
        store.simd.disjoint(&wanted, &here.given, found);
        budget.work(here.given.len() / 8 + (1 + found.len()) * JOIN_WORK)?;
        for left in found.iter().map(|&at| here.passives[wide(at)]) {
            let Edge { sketch: category, start, .. } = edges[left];
            if (start == 0 || !rule.is_spanning)
                && let Some(result) = store.advance(state, category)
            {
                before[wide(start)].pending.push((result, Way::Binary(rule.id, left, edge)));
                budget.edge()?;
            }
        }
        Ok(())
    }
}
