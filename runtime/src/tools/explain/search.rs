//! Finds the failed unifications that come nearest to giving a parse.
//!
//! The parser's filters keep out exactly the edges that are wanted here, so the search has a plain
//! chart of its own. It first builds all edges and notes each failure. Then, the narrowest first,
//! it *forgives* failures: the values that clash are taken from the constituent, and parsing goes
//! on. An edge has at most one forgiven failure in it. A failure ranks by how much had to be
//! forgiven, and by how much of the sentence that then covers.

use std::cmp::Reverse;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::Limit;
use crate::chart::graph::RuleId;
use crate::chart::words::WordEdge;
use crate::chart::{ItemId, Items, dot_after};
use crate::ids::{Id, IdVec, id, wide};
use crate::limits::Budget;
use crate::term;
use crate::term::cell::{Ref, Type};

/// The most pairs of edges that are tried, and the most words of new terms, first without and then
/// with forgiving. The search then makes do with what it has.
const MOST_PAIRS: usize = 2_000_000;
const MOST_WORDS: usize = 6_000_000;
/// The greatest cost that is forgiven, in the units of `Heap::forgive`.
const MOST_COST: usize = 6;
/// What is added to the cost if the result spans the sentence and is no parse, and if it is less.
const NO_PARSE: usize = 1;
const PARTIAL: usize = 3;

id! {
    /// An edge in which something is forgiven.
    struct ForgivenId;
}

/// A unification that fails.
#[derive(Clone, Copy)]
pub(super) struct Attempt {
    /// The rule and its state, or no rule and a start category.
    pub rule: Option<RuleId>,
    pub wanted: ItemId,
    pub offered: ItemId,
    /// Where the rule starts, and where the category starts and ends.
    pub positions: [u32; 3],
}

impl Attempt {
    /// The nodes that do not unify.
    pub fn roots(&self, items: &Items) -> [Ref; 2] {
        [
            term::root(items[self.wanted].term, u32::from(self.rule.is_some())),
            term::root(items[self.offered].term, 0),
        ]
    }

    /// How much must be forgiven, or 0 if no one path is at fault. `None` if it is above `most`.
    pub fn cost(&self, items: &mut Items, most: usize) -> Option<usize> {
        let [wanted, offered] = self.roots(items);
        items.heap.scoped(|heap| heap.forgive(wanted, offered, most))
    }
}

#[derive(Clone, Copy)]
struct Edge {
    item: ItemId,
    start: u32,
    end: u32,
    /// The first rule that was found to give it.
    rule: Option<RuleId>,
    forgiven: Option<ForgivenId>,
}

/// A category over a span.
#[derive(Clone, Copy)]
pub(super) struct Daughter {
    pub category: ItemId,
    pub span: [u32; 2],
}

/// The edges of a search in which nothing is forgiven.
pub(super) struct Edges {
    all: Vec<Edge>,
    steps: Steps,
}

/// For each state and its span, the state and the daughter that it was first built from.
type Steps = FxHashMap<(ItemId, [u32; 2]), (ItemId, Daughter)>;

impl Edges {
    /// The daughters that come before the category of `attempt`.
    pub fn daughters(&self, attempt: &Attempt) -> Vec<Daughter> {
        let start = attempt.positions[0];
        let last = self.steps.get(&(attempt.wanted, [start, attempt.positions[1]]));
        let steps = std::iter::successors(last, |(state, daughter)| {
            self.steps.get(&(*state, [start, daughter.span[0]]))
        });
        let mut daughters = Vec::from_iter(steps.map(|&(_, daughter)| daughter));
        daughters.reverse();
        daughters
    }

    fn over(&self, span: [u32; 2]) -> impl Iterator<Item = &Edge> {
        self.all.iter().filter(move |edge| [edge.start, edge.end] == span)
    }

    /// The categories with `symbol` over `span`.
    pub fn categories(&self, symbol: u32, span: [u32; 2], items: &Items) -> Vec<ItemId> {
        let all = self.over(span).map(|edge| edge.item);
        all.filter(|&item| items[item].is_category() && items[item].symbol == symbol).collect()
    }

    /// The states and the categories that stand where those of `attempt` do, those included.
    pub fn rivals(&self, attempt: &Attempt, items: &Items) -> [Vec<ItemId>; 2] {
        let ([start, middle, end], wanted) = (attempt.positions, attempt.wanted);
        let others = self.over([start, middle]).filter(|edge| {
            let is_alike = edge.rule == attempt.rule && items[edge.item].dot == items[wanted].dot;
            attempt.rule.is_some() && is_alike && edge.item != wanted
        });
        let states = others.map(|edge| edge.item).chain([wanted]).collect();
        [states, self.categories(items[attempt.offered].symbol, [middle, end], items)]
    }
}

/// What a search finds in a sentence without a parse.
pub(super) struct Nearest {
    /// The nearest failures, the best first.
    pub attempts: Vec<Attempt>,
    /// Whether forgiving one failure gives a parse.
    pub is_one_away: bool,
    pub edges: Edges,
}

/// The edges at one position with one symbol, without and with something forgiven.
#[derive(Default)]
struct Junction {
    states: [Vec<Edge>; 2],
    categories: [Vec<Edge>; 2],
}

/// How near a forgiven edge comes to a parse: a penalty, and the tokens covered.
type Reach = (usize, Reverse<u32>);

pub(super) struct Search<'s, 'a> {
    items: &'s mut Items<'a>,
    starts: &'s [ItemId],
    length: u32,
    budget: &'s mut Budget,
    /// For each symbol, the rules that start with it, and their states.
    openers: Vec<Vec<(RuleId, ItemId)>>,
    edges: Vec<Edge>,
    /// How many of the edges have met the others.
    done: usize,
    /// The value of `forgiven` for each item and span.
    known: FxHashMap<(ItemId, u32, u32), Option<ForgivenId>>,
    junctions: FxHashMap<(u32, u32), Junction>,
    failures: Vec<Attempt>,
    steps: Steps,
    /// The rules and the positions at which some state has taken some category.
    successes: FxHashSet<(Option<RuleId>, [u32; 3])>,
    /// For each forgiven edge, those that it is built from.
    sources: IdVec<ForgivenId, Vec<ForgivenId>>,
    pairs_left: usize,
    most_words: usize,
}

impl<'s, 'a> Search<'s, 'a> {
    pub fn new(
        items: &'s mut Items<'a>,
        starts: &'s [ItemId],
        length: u32,
        budget: &'s mut Budget,
    ) -> Result<Self, Limit> {
        let grammar = items.grammar;
        let mut this = Self {
            items,
            starts,
            length,
            budget,
            openers: vec![Vec::new(); grammar.symbols.len()],
            edges: Vec::new(),
            done: 0,
            known: FxHashMap::default(),
            junctions: FxHashMap::default(),
            failures: Vec::new(),
            steps: Steps::default(),
            successes: FxHashSet::default(),
            sources: IdVec::new(),
            pairs_left: 0,
            most_words: 0,
        };
        let lexical = FxHashSet::from_iter(
            grammar.productions.lexical_rules.iter().map(|lexical| lexical.rule),
        );
        for rule in RuleId::all(grammar.rules.len()).filter(|rule| !lexical.contains(&rule.0)) {
            match this.items.rule(rule)? {
                None => {}
                Some(empty) if this.items[empty].is_category() => {
                    (0..=length).for_each(|at| _ = this.add(empty, [at, at], Some(rule), false))
                }
                Some(state) => this.openers[wide(this.items[state].symbol)].push((rule, state)),
            }
        }
        Ok(this)
    }

    /// The nearest failures, or `None` if `words` have a parse.
    ///
    /// `stems` are the categories that lexical rules apply to, which are seldom meant to stand alone.
    pub fn run(
        mut self,
        words: &[WordEdge],
        stems: &FxHashSet<ItemId>,
    ) -> Result<Option<Nearest>, Limit> {
        words
            .iter()
            .for_each(|word| _ = self.add(word.category, [word.start, word.end], None, false));
        self.refuel();
        self.close()?;
        let mut ranked = Vec::new();
        for edge in self.edges.clone().into_iter().rev() {
            if self.is_parse(edge)? {
                return Ok(None);
            } else if self.is_whole(edge) {
                self.miss_start(edge, &mut ranked);
            }
        }

        self.refuel();
        let (mut tiers, mut forgiven) = (self.tiers(stems)?, Vec::new());
        let (start_misses, mut is_one_away) = (ranked.len(), false);
        for cost in 0..tiers.len() {
            if ranked.iter().any(|&((best, _), _)| best + 1 < cost) {
                break;
            }
            for (attempt, is_blank) in std::mem::take(&mut tiers[cost]) {
                if !self.has_fuel() {
                    break;
                }
                match self.forgive(&attempt, is_blank)? {
                    None if is_blank => {}
                    None => tiers[self.cost_of_blank(cost)].push((attempt, true)),
                    Some(item) => {
                        let span = [attempt.positions[0], attempt.positions[2]];
                        forgiven.extend(
                            self.add(item, span, attempt.rule, true)
                                .map(|edge| (cost, attempt, edge)),
                        );
                    }
                }
            }
            self.close()?;
            let reaches = self.reaches()?;
            is_one_away = reaches.iter().flatten().any(|&(penalty, _)| penalty == 0);
            ranked.truncate(start_misses);
            ranked.extend(forgiven.iter().filter_map(|&(cost, attempt, edge)| {
                let (penalty, width) = reaches[edge]?;
                Some(((cost + penalty, width), attempt))
            }));
        }
        // Words that fit the rule in other readings are an unlikely cause. Then, two daughters that
        // disagree are a likelier one than a rule that asks for something else.
        ranked.sort_by_key(|&(reach, Attempt { rule, positions, .. })| {
            let [start, middle, end] = positions;
            (reach, self.successes.contains(&(rule, positions)), start == middle, end - start)
        });
        let best = ranked.first().map_or(0, |&((best, _), _)| best);
        let near = ranked.into_iter().take_while(|&((score, _), _)| score <= best + 1);
        self.edges.retain(|edge| edge.forgiven.is_none());
        Ok(Some(Nearest {
            attempts: near.map(|(_, attempt)| attempt).collect(),
            is_one_away,
            edges: Edges { all: self.edges, steps: self.steps },
        }))
    }

    fn refuel(&mut self) {
        (self.pairs_left, self.most_words) = (MOST_PAIRS, self.items.heap.size() + MOST_WORDS);
    }

    fn has_fuel(&self) -> bool {
        self.pairs_left > 0 && self.items.heap.size() < self.most_words
    }

    fn is_whole(&self, edge: Edge) -> bool {
        (edge.start, edge.end) == (0, self.length) && self.items[edge.item].is_category()
    }

    fn is_parse(&mut self, edge: Edge) -> Result<bool, Limit> {
        for &start in self.starts {
            if self.is_whole(edge) && self.items.compatible(start, edge.item)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Ranks the failures of a category that spans the sentence. Of those that have another name
    /// than the start category, only the first counts.
    fn miss_start(&mut self, edge: Edge, ranked: &mut Vec<(Reach, Attempt)>) {
        let symbol = self.items[edge.item].symbol;
        for &wanted in self.starts {
            let attempt =
                Attempt { rule: None, wanted, offered: edge.item, positions: [0, 0, self.length] };
            let cost = if self.items[wanted].symbol == symbol {
                Some(attempt.cost(self.items, MOST_COST).unwrap_or(MOST_COST).max(2))
            } else {
                (ranked.is_empty() && !self.items.grammar.is_word(symbol)).then_some(3)
            };
            ranked.extend(cost.map(|cost| ((cost, Reverse(self.length)), attempt)));
        }
    }

    /// The failures by their cost, each with whether all features of its category must go.
    fn tiers(&mut self, stems: &FxHashSet<ItemId>) -> Result<Vec<Vec<(Attempt, bool)>>, Limit> {
        let (mut tiers, mut costs) = (vec![Vec::new(); MOST_COST + 2], FxHashMap::default());
        for attempt in std::mem::take(&mut self.failures) {
            self.budget.work(16)?;
            let cost = costs.entry((attempt.wanted, attempt.offered));
            match *cost.or_insert_with(|| attempt.cost(self.items, MOST_COST)) {
                None => {}
                Some(0) => tiers[self.cost_of_blank(2)].push((attempt, true)),
                Some(cost) => tiers
                    [MOST_COST.min(cost + usize::from(stems.contains(&attempt.offered)))]
                .push((attempt, false)),
            }
        }
        Ok(tiers)
    }

    /// The cost of taking all features from a category, where `cost` was not enough. A sign is
    /// nothing without its features.
    fn cost_of_blank(&self, cost: usize) -> usize {
        if self.items.grammar.conventions().names_instances { MOST_COST + 1 } else { cost + 1 }
    }

    /// What the state of `attempt` becomes with a category that lacks what clashes, or all.
    fn forgive(&mut self, attempt: &Attempt, is_blank: bool) -> Result<Option<ItemId>, Limit> {
        let [wanted, offered] = attempt.roots(self.items);
        let lenient = self.items.category(self.items[attempt.offered].symbol, |heap| {
            Ok(if is_blank {
                heap.leaf(Type::TOP)
            } else {
                heap.forgive(wanted, offered, usize::MAX);
                offered
            })
        })?;
        self.pairs_left = self.pairs_left.saturating_sub(32);
        match lenient {
            None => Ok(None),
            Some(lenient) => self.items.advance(attempt.wanted, lenient, self.budget),
        }
    }

    /// Adds an edge if it is new, and returns its place among the forgiven ones.
    fn add(
        &mut self,
        item: ItemId,
        [start, end]: [u32; 2],
        rule: Option<RuleId>,
        is_forgiven: bool,
    ) -> Option<ForgivenId> {
        *self.known.entry((item, start, end)).or_insert_with(|| {
            let forgiven = is_forgiven.then(|| self.sources.push(Vec::new()));
            self.edges.push(Edge { item, start, end, rule, forgiven });
            forgiven
        })
    }

    /// Lets the new edges meet all others.
    fn close(&mut self) -> Result<(), Limit> {
        while let Some(&edge) = self.edges.get(self.done).filter(|_| self.has_fuel()) {
            self.done += 1;
            let (item, kind) = (self.items[edge.item], usize::from(edge.forgiven.is_some()));
            let position = if item.is_category() { edge.start } else { edge.end };
            let junction = self.junctions.entry((position, item.symbol)).or_default();
            if item.is_category() {
                junction.categories[kind].push(edge);
                let mut states = junction.states[..2 - kind].concat();
                let opener = |&(rule, item): &(RuleId, ItemId)| Edge {
                    item,
                    start: position,
                    end: position,
                    rule: Some(rule),
                    forgiven: None,
                };
                states.extend(self.openers[wide(item.symbol)].iter().map(opener));
                states.into_iter().try_for_each(|state| self.meet(state, edge))?;
            } else {
                junction.states[kind].push(edge);
                let categories = junction.categories[..2 - kind].concat();
                categories.into_iter().try_for_each(|category| self.meet(edge, category))?;
            }
        }
        Ok(())
    }

    fn meet(&mut self, state: Edge, category: Edge) -> Result<(), Limit> {
        let (grammar, span) = (self.items.grammar, [state.start, category.end]);
        self.budget.work(1)?;
        self.pairs_left = self.pairs_left.saturating_sub(1);
        let dot = self.items.dot(state.item);
        if dot.head >= grammar.index.first_spanning_head.to_native()
            && dot_after(dot).is_none()
            && span != [0, self.length]
        {
            return Ok(());
        }
        let result = match self.items.may_advance(state.item, category.item) {
            true => self.items.advance(state.item, category.item, self.budget)?,
            false => None,
        };
        let source = state.forgiven.or(category.forgiven);
        let positions = [state.start, category.start, category.end];
        if let Some(result) = result {
            self.successes.extend(source.is_none().then_some((state.rule, positions)));
            if source.is_none() && !self.items[result].is_category() {
                let daughter =
                    Daughter { category: category.item, span: [category.start, category.end] };
                self.steps.entry((result, span)).or_insert((state.item, daughter));
            }
            if let Some(edge) = self.add(result, span, state.rule, source.is_some()) {
                self.sources[edge].extend(source);
            }
        } else if source.is_none() && category.start < category.end {
            self.failures.push(Attempt {
                rule: state.rule,
                wanted: state.item,
                offered: category.item,
                positions,
            });
        }
        Ok(())
    }

    /// For each forgiven edge, the best constituent that it is part of. One that the words form
    /// anyway, with other features, counts only if it is a parse.
    fn reaches(&mut self) -> Result<IdVec<ForgivenId, Option<Reach>>, Limit> {
        let categories = Vec::from_iter(
            self.edges.iter().copied().filter(|edge| self.items[edge.item].is_category()),
        );
        let exact = categories.iter().filter(|edge| edge.forgiven.is_none());
        let formed = FxHashSet::from_iter(exact.map(|edge| (edge.start, edge.end)));
        let mut stack = Vec::new();
        for edge in categories {
            let Some(number) = edge.forgiven else {
                continue;
            };
            let penalty = match () {
                () if self.is_parse(edge)? => 0,
                () if formed.contains(&(edge.start, edge.end)) => continue,
                () if self.is_whole(edge) => NO_PARSE,
                () => PARTIAL,
            };
            stack.push(((penalty, Reverse(edge.end - edge.start)), number));
        }
        stack.sort_unstable_by_key(|&entry| Reverse(entry));
        let mut reaches = IdVec::from(vec![None; self.sources.len()]);
        while let Some((reach, edge)) = stack.pop() {
            if reaches[edge].is_none() {
                reaches[edge] = Some(reach);
                stack.extend(self.sources[edge].iter().map(|&source| (reach, source)));
            }
        }
        Ok(reaches)
    }
}
