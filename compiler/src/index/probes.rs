//! Chooses what goes into the edge vectors of one symbol.
//!
//! The tested words of the category's own vector come first, then those of the structures that
//! it embeds. The bits that are left go to the types at the paths that tell the most pairs of
//! the grammar's own categories and daughters apart, so no corpus is needed.

use std::cmp::Reverse;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};
use tercet_runtime::raw::cell::Type;
use tercet_runtime::raw::layout::Probe;
use tercet_runtime::raw::probe::{Prober, excluded_positions};
use tercet_runtime::raw::signature::{AttributeId, ShapeId};
use tercet_runtime::raw::{EdgeVector, Heap};

/// The most categories, and the most daughters, that the choice looks at.
pub(super) const SAMPLE: usize = 128;
/// The most paths of one category that it looks at.
const MOST_PATHS: usize = 400;
/// The most paths whose types go into a vector: each costs time for every new category.
const MOST_BLOCKS: usize = 40;

/// How the edge vectors of one symbol are made.
#[derive(Default)]
pub(super) struct Plan {
    /// Their lists of witnesses are counted from 0.
    pub probes: Vec<Probe>,
    pub witnesses: Vec<Vec<Type>>,
    pub fill: EdgeVector,
    pub guards: EdgeVector,
}

/// What the sample has at one path.
#[derive(Default)]
struct Findings {
    shape: ShapeId,
    occurrences: usize,
    /// Each type there, with the categories and with the daughters that have it.
    types: IndexMap<Type, [u128; 2], FxBuildHasher>,
}

/// A block that could be added.
struct Candidate {
    path: u32,
    witnesses: Vec<Type>,
    /// For each daughter of the sample, the categories that the block rules out.
    rejects: Vec<u128>,
}

struct Planner {
    /// By the parent's index and the attribute.
    paths: IndexMap<Option<(u32, AttributeId)>, Findings, FxBuildHasher>,
    /// The node that the probes reach each path as.
    reached: FxHashMap<u32, u32>,
    plan: Plan,
}

/// `sample` has some categories and some daughters, each a term with one root.
pub(super) fn plan(heap: &Heap, sample: [&[&[u64]]; 2]) -> Plan {
    let mut planner = Planner {
        paths: Default::default(),
        reached: FxHashMap::from_iter([(0, 0)]),
        plan: Plan::default(),
    };
    for (side, terms) in sample.into_iter().enumerate() {
        for (at, term) in terms.iter().enumerate() {
            Prober::survey(heap, term, 0, MOST_PATHS, |step, ty, shape| {
                let entry = planner.paths.entry(step);
                let (path, findings) = (entry.index(), entry.or_default());
                (findings.shape, findings.occurrences) =
                    (findings.shape.max(shape), findings.occurrences + 1);
                findings.types.entry(ty).or_default()[side] |= 1 << at;
                path as u32
            });
        }
    }
    let candidates = Vec::from_iter(
        (0..)
            .zip(planner.paths.values())
            .flat_map(|(path, findings)| candidates(heap, path, findings, sample[1].len())),
    );
    planner.add_words(heap, if candidates.is_empty() { 8 } else { 6 });
    planner.add_blocks(candidates, sample[1].len());
    planner.plan
}

/// Some blocks for the types at `path`, each with witnesses that exclude one another.
fn candidates(heap: &Heap, path: u32, findings: &Findings, daughters: usize) -> Vec<Candidate> {
    if findings.types.len() < 2 {
        return Vec::new();
    }
    let clash = |a: Type, b: Type| {
        !a.is_special() && !b.is_special() && heap.signature().meet(a, b).is_none()
    };
    let clashes = |(&ty, own): (&Type, &[u128; 2])| {
        let others = findings.types.iter().filter(|&(&other, _)| clash(ty, other));
        let pairs = others.map(|(_, theirs)| {
            own[0].count_ones() * theirs[1].count_ones()
                + own[1].count_ones() * theirs[0].count_ones()
        });
        (Reverse(pairs.sum::<u32>()), ty)
    };
    let mut types =
        Vec::from_iter(findings.types.iter().map(clashes).filter(|&(Reverse(pairs), _)| pairs > 0));
    types.sort_unstable();

    let mut candidates = Vec::new();
    while !types.is_empty() && candidates.len() < 3 {
        let mut witnesses = Vec::new();
        types.retain(|&(_, ty)| {
            let is_taken = witnesses.len() < 62 && witnesses.iter().all(|&other| clash(ty, other));
            witnesses.extend(is_taken.then_some(ty));
            !is_taken
        });
        let ones = (2u64 << witnesses.len()) - 1;
        let blocks = Vec::from_iter(
            findings
                .types
                .iter()
                .map(|(&ty, sides)| (excluded_positions(heap, ty, &witnesses), sides)),
        );
        let mut rejects = vec![0; daughters];
        for (ours, [_, wanting]) in blocks.iter().filter(|(_, sides)| sides[1] != 0) {
            let rejected = blocks
                .iter()
                .filter(|(theirs, _)| ours | theirs == ones)
                .fold(0, |all, (_, sides)| all | sides[0]);
            (0..daughters)
                .filter(|at| wanting >> at & 1 == 1)
                .for_each(|at| rejects[at] = rejected);
        }
        candidates.push(Candidate { path, witnesses, rejects });
    }
    candidates
}

impl Planner {
    /// The node that the probes reach `path` as, after any steps that it takes.
    fn reach(&mut self, path: u32) -> u32 {
        if let Some(&node) = self.reached.get(&path) {
            return node;
        }
        let (parent, AttributeId(operand)) =
            self.paths.get_index(path as usize).and_then(|(&step, _)| step).unwrap_or_default();
        let from = self.reach(parent);
        self.plan.probes.push(Probe { from, kind: Probe::FOLLOW, operand, offset: 0 });
        self.reached.insert(path, self.plan.probes.len() as u32);
        self.plan.probes.len() as u32
    }

    fn add_words(&mut self, heap: &Heap, most: usize) {
        let signature = heap.signature();
        let mut shaped = Vec::from_iter(
            (0..)
                .zip(self.paths.values())
                .map(|(path, findings)| (Reverse(findings.occurrences), path, findings.shape)),
        );
        shaped.sort_unstable();
        let words = shaped.into_iter().flat_map(|(_, path, shape)| {
            let shape = signature.shapes[shape];
            (0..shape.words).map(move |number| {
                let at = (shape.first_word + number) as usize;
                (path, number, signature.words[at], signature.lean().omitted_positions(at))
            })
        });
        for (at, (path, operand, word, _)) in
            words.filter(|(.., word, omitted)| word.fill & !omitted != 0).take(most).enumerate()
        {
            let from = self.reach(path);
            self.plan.probes.push(Probe {
                from,
                kind: Probe::WORD,
                operand,
                offset: at as u32 * 64,
            });
            (self.plan.fill[at], self.plan.guards[at]) = (word.fill, word.guards);
        }
    }

    /// Adds blocks greedily. A pair that is ruled out already still counts a little, since the
    /// parser's categories differ from the sample's.
    fn add_blocks(&mut self, mut candidates: Vec<Candidate>, daughters: usize) {
        let mut rejected = vec![[0u128; 2]; daughters];
        let words_taken = self.plan.guards.iter().filter(|&&guards| guards != 0).count();
        while self.plan.witnesses.len() < MOST_BLOCKS {
            let gain = |candidate: &Candidate| {
                let pairs = candidate.rejects.iter().zip(&rejected);
                pairs
                    .map(|(new, [once, twice])| {
                        (new & !once).count_ones() * 32 + (new & !twice).count_ones()
                    })
                    .sum::<u32>()
            };
            let Some((1.., Reverse(best))) = candidates
                .iter()
                .enumerate()
                .map(|(at, candidate)| (gain(candidate), Reverse(at)))
                .max()
            else {
                return;
            };
            let Candidate { path, witnesses, rejects } = candidates.remove(best);
            let width = witnesses.len() as u32 + 1;
            let Some(at) =
                (words_taken..8).find(|&at| self.plan.guards[at].leading_zeros() > width)
            else {
                continue;
            };
            let (from, shift) = (self.reach(path), 64 - self.plan.guards[at].leading_zeros());
            let operand = self.plan.witnesses.len() as u32;
            self.plan.probes.push(Probe {
                from,
                kind: Probe::TYPE,
                operand,
                offset: at as u32 * 64 + shift,
            });
            self.plan.witnesses.push(witnesses);
            self.plan.fill[at] |= ((1 << width) - 1) << shift;
            self.plan.guards[at] |= 1 << (shift + width);
            for (new, [once, twice]) in rejects.iter().zip(&mut rejected) {
                *twice |= *once & new;
                *once |= new;
            }
        }
    }
}
