//! Finds the feature that carries gaps, if the grammar has one.
//!
//! A trace can stand anywhere, and rules hand its gap up through a variable, so many edges with
//! a gap have no filler to their left. The filter can tell, once it knows which categories are
//! gapped and which rules hand a gap on. The feature is the one whose usual value, which is
//! *gapless*, some empty production lacks. Any other choice would be as sound, and less useful.

use indexmap::IndexMap;
use rayon::prelude::*;
use rustc_hash::FxBuildHasher;
use tercet_runtime::raw::cell::{Ref, Type};
use tercet_runtime::raw::layout::Symbol;
use tercet_runtime::raw::{Freeze, Heap, Outcome, term};

use super::backbone::{Backbone, may_unify};
use crate::encode::{Encoder, Terms};

/// How many of the most frequent values are considered.
const CANDIDATES: usize = 8;

pub(super) struct Gaps {
    /// For each symbol that has the feature, the category that says only that it is gapless.
    pub gapless: Vec<Option<Vec<u64>>>,
    /// The heads that always have a gap.
    pub is_gapped: Vec<bool>,
    /// The goals that never have one.
    pub is_gapless: Vec<bool>,
    /// For each daughter of each rule, whether it is gapless if its mother is.
    pub hands_on: Vec<Vec<bool>>,
}

impl Gaps {
    pub fn find(
        encoder: &Encoder,
        backbone: &Backbone,
        terms: &[Terms],
        symbols: &[Symbol],
    ) -> Option<Self> {
        let traces = Vec::from_iter(backbone.rules.iter().filter(|rule| rule.goals.is_empty()));
        traces.first()?;
        let mut heap = encoder.heap();
        let is_gapped = |heap: &mut Heap, gapless: &[Option<Vec<u64>>], head: usize| {
            let (symbol, term) = &backbone.heads[head];
            gapless[*symbol as usize]
                .as_ref()
                .is_some_and(|gapless| !may_unify(heap, gapless, term))
        };
        let mut candidates = usual_values(&mut heap, backbone).into_iter().take(CANDIDATES);
        let gapless = candidates.find_map(|(feature, value)| {
            let gapless = Vec::from_iter(
                symbols.iter().map(|symbol| category_with(&mut heap, symbol, feature, &value)),
            );
            traces
                .iter()
                .any(|trace| is_gapped(&mut heap, &gapless, trace.head as usize))
                .then_some(gapless)
        })?;

        let of = |symbol: u32| gapless[symbol as usize].as_deref();
        let hands_on = backbone.rules.par_iter().map_init(
            || encoder.heap(),
            |heap, rule| {
                let (words, mother) =
                    (&terms[rule.unit].lean, of(backbone.heads[rule.head as usize].0));
                let daughters = (1..)
                    .zip(&rule.goals)
                    .map(|(root, &goal)| (root, of(backbone.goals[goal as usize].0)));
                daughters
                    .map(|(root, daughter)| {
                        mother.is_some() && implies(heap, words, mother, root, daughter)
                    })
                    .collect()
            },
        );
        let goals = backbone.goals.iter();
        Some(Self {
            is_gapped: (0..backbone.heads.len())
                .map(|head| is_gapped(&mut heap, &gapless, head))
                .collect(),
            is_gapless: goals
                .map(|(symbol, words)| implies(&mut heap, words, None, 0, of(*symbol)))
                .collect(),
            hands_on: hands_on.collect(),
            gapless,
        })
    }
}

/// The values that the goals give to their features that are nodes, the most frequent first.
fn usual_values<'a>(heap: &mut Heap<'a>, backbone: &Backbone) -> Vec<(&'a str, Vec<u64>)> {
    let mut counts = IndexMap::<_, usize, FxBuildHasher>::default();
    for (_, words) in &backbone.goals {
        for at in 0.. {
            let feature = heap.scoped(|heap| {
                let start = heap.load(words);
                let (root, cell) = heap.resolve(term::root(start, 0));
                let arc = heap.arcs(root, cell).nth(at)?;
                let feature =
                    heap.signature().attribute_names.get(heap.cell(arc).label().as_attribute());
                heap.freeze(&[arc], Freeze::lean(heap.signature())).ok().map(|()| feature)
            });
            let Some(feature) = feature else { break };
            *counts.entry((feature, heap.frozen().to_vec())).or_default() += 1;
        }
    }
    counts.sort_by_key(|_, &count| std::cmp::Reverse(count));
    counts.into_keys().collect()
}

/// The category of `symbol` that has `value` for `feature`, if it can have that feature as a node.
fn category_with(
    heap: &mut Heap,
    symbol: &Symbol,
    feature: &str,
    value: &[u64],
) -> Option<Vec<u64>> {
    let signature = heap.signature();
    let shape = symbol.shape.get()?;
    let attribute =
        signature.attribute_of(shape, feature).filter(|&at| signature.block(at).is_none())?;
    let frozen = heap.scoped(|heap| {
        let value = term::root(heap.load(value), 0);
        let root = heap.node(Type::STRUCTURE, shape, &mut [(attribute.into(), value)])?;
        heap.freeze(&[root], Freeze::lean(heap.signature()))
    });
    frozen.ok().map(|()| heap.frozen().to_vec())
}

/// Whether root `root` of `words` is an instance of `conclusion`, once root 0 is one of `premise`.
fn implies(
    heap: &mut Heap,
    words: &[u64],
    premise: Option<&[u64]>,
    root: u32,
    conclusion: Option<&[u64]>,
) -> bool {
    fn impose(heap: &mut Heap, node: Ref, category: Option<&[u64]>) -> Outcome {
        let Some(category) = category else { return Ok(()) };
        let start = heap.load(category);
        heap.unify(node, term::root(start, 0))
    }
    let [before, after] = [None, conclusion].map(|conclusion| {
        let frozen = heap.scoped(|heap| {
            let start = heap.load(words);
            impose(heap, term::root(start, 0), premise)?;
            impose(heap, term::root(start, root), conclusion)?;
            heap.freeze(&[term::root(start, root)], Freeze::lean(heap.signature()))
        });
        frozen.ok().map(|()| heap.frozen().to_vec())
    });
    conclusion.is_some() && before.is_some() && before == after
}
