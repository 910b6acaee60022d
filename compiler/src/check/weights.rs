//! The error that the weights of a cycle multiply to more than 1.
//!
//! Each round of such a cycle would make a derivation better. The search is Bellman and Ford's,
//! over the backbone's *steps*: the rules with one daughter that can cover all their words.

use tercet_runtime::raw::layout::Score;
use tercet_runtime::raw::{Freeze, Heap, term};

use crate::emit::Stages;
use crate::model::walk::category_name;
use crate::normalize::Part;
use crate::source::Fault;

/// What a step must gain to count, so that rounding makes no cycle of 0.1 and 10 a mistake.
const LEAST_GAIN: f64 = 1e-9;
/// How many cycles may turn out to be ruled out by their features before the search gives up.
const MOST_TRIES: usize = 100;

#[derive(Clone, Copy, PartialEq)]
struct Step {
    unit: usize,
    /// The daughter, as a root of the rule's term.
    root: u32,
    head: usize,
    /// A head that feeds the daughter.
    feeder: usize,
    /// The logarithm of the rule's weight and of those of its empty daughters.
    gain: f64,
}

pub(crate) fn check(stages: &Stages) -> Result<(), Vec<Fault>> {
    let inventory = stages.inventory;
    if !stages.backbone.rules.iter().any(|rule| inventory.score(rule.unit) > Score::ZERO) {
        return Ok(());
    }
    let (mut steps, mut heap) = (steps(stages), stages.encoder.heap());
    for _ in 0..MOST_TRIES {
        let Some(mut cycle) = gaining_cycle(&steps, stages.backbone.heads.len()) else { break };
        let heaviest = (0..cycle.len()).max_by_key(|&at| inventory.score(cycle[at].unit));
        cycle.rotate_left(heaviest.unwrap_or(0));
        if heap.scoped(|heap| features_allow(stages, &cycle, heap)) {
            return Err(vec![fault(stages, &cycle)]);
        }
        steps.retain(|step| *step != cycle[0]);
    }
    Ok(())
}

fn steps(stages: &Stages) -> Vec<Step> {
    let (rules, feeds) = (&stages.backbone.rules, &stages.indexed.feeds);
    let score = |unit| stages.inventory.score(unit).get();
    // The best derivation without words of each head. One without a cycle is at most so deep.
    let mut empty = vec![f64::NEG_INFINITY; stages.backbone.heads.len()];
    let of_goal = |empty: &[f64], goal: u32| {
        feeds[goal as usize]
            .iter()
            .map(|&head| empty[head as usize])
            .fold(f64::NEG_INFINITY, f64::max)
    };
    let is_nullable = |goal: &u32| stages.indexed.nullable[*goal as usize];
    let nullable = Vec::from_iter(rules.iter().filter(|rule| rule.goals.iter().all(is_nullable)));
    for _ in 0..nullable.len() {
        let mut has_gained = false;
        for rule in &nullable {
            let daughters: f64 = rule.goals.iter().map(|&goal| of_goal(&empty, goal)).sum();
            let (best, sum) = (&mut empty[rule.head as usize], score(rule.unit) + daughters);
            // A cycle must leave the sums finite.
            if sum > *best && sum < 1e6 {
                (*best, has_gained) = (sum, true);
            }
        }
        if !has_gained {
            break;
        }
    }
    let mut steps = Vec::new();
    for rule in rules {
        for (root, &goal) in (1..).zip(&rule.goals) {
            let others = (1..).zip(&rule.goals).filter(|&(other, _)| other != root);
            let gain = others.fold(score(rule.unit), |sum, (_, &goal)| sum + of_goal(&empty, goal));
            let (unit, head) = (rule.unit, rule.head as usize);
            let feeders = feeds[goal as usize].iter().take_while(|_| gain > f64::NEG_INFINITY);
            steps.extend(feeders.map(|&feeder| Step {
                unit,
                root,
                head,
                feeder: feeder as usize,
                gain,
            }));
        }
    }
    steps
}

/// A cycle with a positive sum, in which each step has the next as its daughter.
fn gaining_cycle(steps: &[Step], heads: usize) -> Option<Vec<Step>> {
    let (mut best, mut last) = (vec![0.0; heads], vec![None::<Step>; heads]);
    loop {
        let mut has_gained = false;
        for step in steps {
            if best[step.feeder] + step.gain > best[step.head] + LEAST_GAIN {
                best[step.head] = best[step.feeder] + step.gain;
                (last[step.head], has_gained) = (Some(*step), true);
            }
        }
        if !has_gained {
            return None;
        }
        // The last steps of all heads form a cycle only if it gains, and soon do if any does.
        let mut reached_from = vec![None; heads];
        for start in 0..heads {
            let mut head = start;
            while let (None, Some(step)) = (reached_from[head], last[head]) {
                (reached_from[head], head) = (Some(start), step.feeder);
            }
            if reached_from[head] == Some(start) {
                let next = |step: &Step| last[step.feeder].filter(|_| step.feeder != head);
                return Some(std::iter::successors(last[head], next).collect());
            }
        }
    }
}

/// Whether the first mother of `cycle` can be its own last daughter.
fn features_allow(stages: &Stages, cycle: &[Step], heap: &mut Heap) -> bool {
    let starts = Vec::from_iter(cycle.iter().map(|step| heap.load(&stages.terms[step.unit].lean)));
    let top = term::root(starts[0], 0);
    let joins = cycle.iter().enumerate().all(|(at, step)| {
        let lower = term::root(starts[(at + 1) % starts.len()], 0);
        heap.unify(term::root(starts[at], step.root), lower).is_ok()
    });
    joins
        && !super::cycles::is_cyclic(heap, top)
        && heap.freeze(&[], Freeze::lean(heap.signature())).is_ok()
}

fn fault(stages: &Stages, cycle: &[Step]) -> Fault {
    let (inventory, first) = (stages.inventory, cycle[0].unit);
    let names =
        cycle.iter().chain(&cycle[..1]).map(|step| match inventory.units[step.unit].parts[0] {
            Part::Category(description) => category_name(description),
            _ => "?",
        });
    let product = cycle.iter().map(|step| step.gain).sum::<f64>().exp() as f32;
    let names = Vec::from_iter(names).join(" -> ");
    let message =
        format!("the weights of the cycle {names} multiply to {product}, which is above 1");
    let position = inventory
        .weights
        .get(&first)
        .map_or(inventory.units[first].position, |weight| weight.position);
    Fault::new(position, message)
        .help("each round of it would make a reading better; lower one of its weights")
}
