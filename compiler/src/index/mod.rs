//! Builds the parser's indexes: the edge vectors' [`probes`], which rule can feed which in the
//! [`backbone`], the dots that rules share, and the [`filters`].

mod backbone;
mod closure;
mod filters;
mod gaps;
mod probes;
pub(crate) mod words;

pub(crate) use backbone::{Backbone, may_unify};
use filters::{Filters, Folding};
use gaps::Gaps;
use indexmap::IndexSet;
use probes::{Plan, SAMPLE};
use rayon::prelude::*;
use rustc_hash::FxBuildHasher;
use tercet_runtime::raw::layout::{
    self, Dot, EdgeVectors, Family, Goal, Index, NONE, Probe, Symbol,
};
use tercet_runtime::raw::probe::Prober;
use tercet_runtime::raw::{EdgeVector, Heap, Simd};

use crate::encode::{Encoder, Terms};

/// The most heads of a symbol that each of its goals is really unified with. Beyond that the
/// vectors decide alone.
const MOST_UNIFICATIONS: usize = 256;

pub(crate) struct Indexed {
    pub index: Index,
    /// A TDL grammar has none, and no `feeds`: its chart does not predict.
    pub filters: Option<layout::Filters>,
    pub vectors: EdgeVectors,
    /// The first dot of each of the backbone's rules.
    pub dots: Vec<u32>,
    /// The heads that feed each goal.
    pub feeds: Vec<Vec<u32>>,
    pub nullable: Vec<bool>,
}

/// What is worked out for one symbol.
struct Analysis {
    plan: Plan,
    /// The vector of a category without a gap.
    gapless: Option<EdgeVector>,
    /// For each of its goals.
    vectors: Vec<EdgeVector>,
    feeds: Vec<Vec<u32>>,
}

pub(crate) fn index(
    encoder: &Encoder,
    backbone: &Backbone,
    terms: &[Terms],
    symbols: &[Symbol],
) -> Indexed {
    let (heads, predicts) = (backbone.heads_by_symbol(), predicts(encoder));
    let gaps = predicts.then(|| Gaps::find(encoder, backbone, terms, symbols)).flatten();
    let analyses = heads.par_iter().enumerate().map_init(
        || encoder.heap(),
        |heap, (symbol, heads)| {
            let gapless = gaps.as_ref().and_then(|gaps| gaps.gapless[symbol].as_deref());
            analyze(encoder, heap, backbone, terms, symbol as u32, heads, gapless)
        },
    );
    let folding = Folding::new(backbone, gaps.is_some());
    let mut index = Index {
        heads: folding.head_bits(backbone.heads.len() as u32),
        first_spanning_head: folding.head_bits(backbone.first_spanning_head),
        ..Index::default()
    };
    let (vectors, feeds) = edge_vectors(backbone, analyses.collect());
    let dots = store_rules(&mut index, backbone, gaps.as_ref(), folding);

    let nullable = backbone.derivable(&feeds, |_| false);
    let goals = backbone.goals.iter().zip(&nullable);
    index.goals =
        goals.map(|(goal, &nullable)| Goal { symbol: goal.0, nullable: nullable.into() }).collect();
    let filters =
        Filters { backbone, feeds: &feeds, nullable: &nullable, gaps: gaps.as_ref(), folding };
    let is_filled_by_words = |goal: u32| {
        let symbol = backbone.goals[goal as usize].0 as usize;
        !backbone.entries[symbol].is_empty() || heads[symbol].is_empty()
    };
    let filters = predicts.then(|| {
        let [predictions, beginnings, predecessors] = filters.build(is_filled_by_words);
        layout::Filters { goal_shift: folding.goals, predictions, beginnings, predecessors }
    });
    Indexed { index, filters, vectors, dots, feeds, nullable }
}

fn predicts(encoder: &Encoder) -> bool {
    !encoder.signature().well_formed
}

/// The probes and vectors of every symbol, and the heads that feed each goal.
fn edge_vectors(backbone: &Backbone, analyses: Vec<Analysis>) -> (EdgeVectors, Vec<Vec<u32>>) {
    let (mut families, mut probes, mut witnesses, mut vectors, mut feeds) =
        (vec![], vec![], vec![], vec![], vec![]);
    for (symbol, analysis) in (0..).zip(analyses) {
        let (plan, goals, first) = (analysis.plan, backbone.goals_of(symbol), probes.len() as u32);
        let mut family = Family {
            goals: [goals.start, goals.end],
            probes: [first, first + plan.probes.len() as u32],
            vectors: NONE,
            gapless: NONE,
        };
        if !plan.probes.is_empty() {
            family.vectors = vectors.len() as u32;
            vectors.extend([plan.fill, plan.guards].into_iter().chain(analysis.vectors));
            if let Some(gapless) = analysis.gapless {
                family.gapless = vectors.len() as u32;
                vectors.push(gapless);
            }
        }
        for mut probe in plan.probes {
            probe.operand += if probe.kind == Probe::TYPE { witnesses.len() as u32 } else { 0 };
            probes.push(probe);
        }
        witnesses.extend(plan.witnesses);
        families.push(family);
        feeds.extend(analysis.feeds);
    }
    let stored = EdgeVectors {
        families: families.into_iter().collect(),
        probes: probes.into_iter().collect(),
        witnesses: witnesses.into_iter().collect(),
        vectors: vectors.into_iter().collect(),
    };
    (stored, feeds)
}

/// Stores the dots and which rules start with each goal, and returns each rule's first dot.
fn store_rules(
    index: &mut Index,
    backbone: &Backbone,
    gaps: Option<&Gaps>,
    folding: Folding,
) -> Vec<u32> {
    let mut dots = IndexSet::<Dot, FxBuildHasher>::default();
    let (mut starters, mut empty_rules) = (vec![Vec::new(); backbone.goals.len()], Vec::new());
    let first_dots = Vec::from_iter((0..).zip(&backbone.rules).map(|(number, rule)| {
        match rule.goals.first() {
            _ if rule.is_lexical => {}
            Some(&first) => starters[first as usize].push(number),
            None => empty_rules.push(number),
        }
        let (head, symbol) = (rule.head >> folding.heads, backbone.heads[rule.head as usize].0);
        rule.goals.iter().enumerate().rev().fold(NONE, |next, (at, &goal)| {
            let hands_on = gaps.is_some_and(|gaps| gaps.hands_on[number as usize][at]);
            let gapped_head = head + if hands_on { index.heads } else { 0 };
            dots.insert_full(Dot { head, gapped_head, symbol, goal, next }).0 as u32
        })
    }));
    index.dots = dots.into_iter().collect();
    index.starters = starters.into_iter().collect();
    index.empty_rules = empty_rules.into_iter().collect();
    first_dots
}

/// At most `count` of `items`, evenly spread.
fn spread<T: Copy>(items: &[T], count: usize) -> Vec<T> {
    let count = count.min(items.len());
    (0..count).map(|at| items[at * items.len() / count]).collect()
}

fn analyze(
    encoder: &Encoder,
    heap: &mut Heap,
    backbone: &Backbone,
    terms: &[Terms],
    symbol: u32,
    heads: &[u32],
    gapless: Option<&[u64]>,
) -> Analysis {
    let goals =
        Vec::from_iter(backbone.goals_of(symbol).map(|goal| &backbone.goals[goal as usize].1[..]));
    let mothers = Vec::from_iter(heads.iter().map(|&head| &backbone.heads[head as usize].1[..]));
    let entries =
        Vec::from_iter(backbone.entries[symbol as usize].iter().map(|&unit| &terms[unit].lean[..]));
    let mut categories = spread(&mothers, SAMPLE - entries.len().min(SAMPLE / 2));
    categories.extend(spread(&entries, SAMPLE - categories.len()));
    let plan = if goals.is_empty() {
        Plan::default()
    } else {
        probes::plan(heap, [&categories, &spread(&goals, SAMPLE)])
    };

    let mut prober = Prober::default();
    let mut vector = |term: &&[u64]| {
        prober.vector(
            heap,
            (term, 0),
            &plan.probes,
            |list| &plan.witnesses[list as usize],
            &plan.fill,
        )
    };
    let (vectors, candidates) = (
        Vec::from_iter(goals.iter().map(&mut vector)),
        Vec::from_iter(mothers.iter().map(&mut vector)),
    );
    let gapless = gapless.as_ref().map(vector);
    let feeders = |heap: &mut Heap, (goal, query): (&&[u64], &EdgeVector)| {
        let mut feeders = Vec::new();
        for (first, chunk) in (0..).step_by(64).zip(candidates.chunks(64)) {
            let matches = Simd::chosen().unify_many(query, chunk, &[plan.fill, plan.guards]);
            feeders
                .extend((0..chunk.len()).filter(|at| matches >> at & 1 == 1).map(|at| first + at));
        }
        if feeders.len() <= MOST_UNIFICATIONS {
            feeders.retain(|&at| may_unify(heap, goal, mothers[at]));
        }
        Vec::from_iter(feeders.into_iter().map(|at| heads[at]))
    };
    let feeds = if !predicts(encoder) {
        vec![Vec::new(); goals.len()]
    } else if goals.len() < 32 {
        goals.iter().zip(&vectors).map(|goal| feeders(heap, goal)).collect()
    } else {
        goals
            .par_iter()
            .zip(&vectors)
            .with_min_len(8)
            .map_init(|| encoder.heap(), feeders)
            .collect()
    };
    Analysis { plan, gapless, vectors, feeds }
}
