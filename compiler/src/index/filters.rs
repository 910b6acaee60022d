//! The relations that keep useless edges out of the chart: left corners, look-ahead, and what
//! may come before a word.

use tercet_runtime::raw::arrays::BitRows;

use super::backbone::Backbone;
use super::closure::Sets;

/// The most goals and heads that get filters, whose size is the square of their number.
const MOST_CLASSES: usize = 60_000;

/// The predictions, the beginnings and the predecessors of [`Index`](tercet_runtime::raw::layout::Index).
pub(super) fn filters(
    backbone: &Backbone,
    feeds: &[Vec<u32>],
    nullable: &[bool],
    is_filled_by_words: impl Fn(u32) -> bool + Sync,
) -> [BitRows; 3] {
    let (goals, heads) = (backbone.goals.len(), backbone.heads.len());
    if goals + heads > MOST_CLASSES {
        return Default::default();
    }
    // The nodes are the goals, the heads, and the sentence.
    let (node_of, sentence) = (|head: u32| goals as u32 + head, (goals + heads) as u32);
    let graph = |edge: &dyn Fn(&[u32]) -> Vec<u32>| {
        let mut successors = Vec::from_iter(
            feeds
                .iter()
                .map(|heads| Vec::from_iter(heads.iter().copied().map(node_of))),
        );
        successors.resize(goals + heads, Vec::new());
        backbone
            .phrasal_rules()
            .for_each(|rule| successors[node_of(rule.head) as usize].extend(edge(&rule.goals)));
        successors.push(backbone.roots.clone());
        for successors in &mut successors[goals..] {
            successors.sort_unstable();
            successors.dedup();
        }
        successors
    };
    // The goals up to the first that cannot be empty.
    let outermost = |goals: &mut dyn Iterator<Item = &u32>| {
        let mut is_reached = true;
        Vec::from_iter(
            goals
                .copied()
                .take_while(|&goal| std::mem::replace(&mut is_reached, nullable[goal as usize])),
        )
    };
    let (firsts, lasts) = (
        graph(&|goals| outermost(&mut goals.iter())),
        graph(&|goals| outermost(&mut goals.iter().rev())),
    );
    let mut begun = vec![Vec::new(); firsts.len()];
    (0..).zip(&firsts).for_each(|(node, firsts)| {
        firsts
            .iter()
            .for_each(|&first| begun[first as usize].push(node))
    });

    let heads_along = |edges: &[Vec<u32>]| {
        let mut sets = Sets::new(edges.len(), heads);
        (0..heads as u32).for_each(|head| sets.insert(node_of(head), head));
        sets.close(edges)
    };
    let store = |sets: &Sets, is_wanted: &dyn Fn(u32) -> bool| {
        let rows = (0..goals as u32).map(|goal| if is_wanted(goal) { sets.get(goal) } else { &[] });
        BitRows::new(rows.chain([sets.get(sentence)]).map(|row| (0, row)))
    };
    let forward = || {
        let mut beginnings = Sets::new(begun.len(), goals);
        (0..goals as u32).for_each(|goal| beginnings.insert(goal, goal));
        [
            store(&heads_along(&firsts), &|_| true),
            store(&beginnings.close(&begun), &is_filled_by_words),
        ]
    };
    let backward = || {
        let ends = heads_along(&lasts);
        let mut before = Sets::new(begun.len(), heads);
        let mut seen = rustc_hash::FxHashSet::default();
        for rule in backbone.phrasal_rules() {
            for (at, &left) in rule.goals.iter().enumerate() {
                for right in outermost(&mut rule.goals[at + 1..].iter())
                    .into_iter()
                    .filter(|&right| seen.insert((left, right)))
                {
                    before.extend(right, ends.get(left));
                }
            }
        }
        let mut before = before.close(&begun);
        before.extend(sentence, ends.get(sentence));
        store(&before, &is_filled_by_words)
    };
    let ([predictions, beginnings], predecessors) = rayon::join(forward, backward);
    [predictions, beginnings, predecessors]
}
