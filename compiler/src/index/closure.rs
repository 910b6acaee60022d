//! Transitive closure over sets of bits.

use tercet_runtime::raw::bits::{BitMatrix, Bits};

/// Adds to the set of each node those of all nodes that it reaches.
pub(super) fn close(mut sets: BitMatrix, successors: &[Vec<u32>]) -> BitMatrix {
    let order = post_order(successors);
    // In that order only cycles need another round, and only where a set has grown since.
    let (mut grown, mut visited, mut clock) = (vec![1u64; order.len()], vec![0; order.len()], 1);
    let mut union = sets.blank();
    loop {
        let round = clock;
        for &node in &order {
            let since = std::mem::replace(&mut visited[node as usize], clock);
            let successors = successors[node as usize].iter();
            let mut news = successors.filter(|&&next| grown[next as usize] > since).peekable();
            if news.peek().is_some() {
                union.fill(0);
                news.for_each(|&next| union.add_all(sets.row(next)));
                if !sets.row(node).has_all(&union) {
                    sets.row_mut(node).add_all(&union);
                    clock += 1;
                    grown[node as usize] = clock;
                }
            }
        }
        if clock == round {
            return sets;
        }
    }
}

/// All nodes, each after those that it reaches, as far as cycles allow.
fn post_order(successors: &[Vec<u32>]) -> Vec<u32> {
    let (mut order, mut is_seen) = (Vec::new(), vec![false; successors.len()]);
    let mut stack = Vec::from_iter((0..successors.len() as u32).map(|node| (node, false)));
    while let Some((node, is_leaving)) = stack.pop() {
        if is_leaving {
            order.push(node);
        } else if !std::mem::replace(&mut is_seen[node as usize], true) {
            stack.push((node, true));
            stack.extend(
                successors[node as usize]
                    .iter()
                    .filter(|&&next| !is_seen[next as usize])
                    .map(|&next| (next, false)),
            );
        }
    }
    order
}
