//! Transitive closure over sets of bits.

/// A set of `width` words for each node of a graph.
pub(super) struct Sets {
    width: usize,
    words: Vec<u64>,
}

impl Sets {
    pub fn new(nodes: usize, members: usize) -> Self {
        let width = members.div_ceil(64);
        Self { width, words: vec![0; nodes * width] }
    }

    pub fn get(&self, node: u32) -> &[u64] {
        &self.words[node as usize * self.width..][..self.width]
    }

    pub fn insert(&mut self, node: u32, member: u32) {
        self.words[node as usize * self.width + member as usize / 64] |= 1 << (member % 64);
    }

    /// Adds `members` to the set of `node`, and says whether any was new.
    pub fn extend(&mut self, node: u32, members: &[u64]) -> bool {
        let own = &mut self.words[node as usize * self.width..][..self.width];
        own.iter_mut()
            .zip(members)
            .fold(0, |new, (own, &word)| new | word & !std::mem::replace(own, *own | word))
            != 0
    }

    /// Adds to each node's set those of all nodes that it reaches.
    pub fn close(mut self, successors: &[Vec<u32>]) -> Self {
        let order = post_order(successors);
        // In that order only cycles need another round, and only where a set has grown since.
        let (mut grown, mut visited, mut clock) =
            (vec![1u64; order.len()], vec![0; order.len()], 1);
        let mut union = vec![0; self.width];
        loop {
            let round = clock;
            for &node in &order {
                let since = std::mem::replace(&mut visited[node as usize], clock);
                let mut news = successors[node as usize]
                    .iter()
                    .filter(|&&next| grown[next as usize] > since)
                    .peekable();
                if news.peek().is_some() {
                    union.fill(0);
                    news.for_each(|&next| {
                        union.iter_mut().zip(self.get(next)).for_each(|(all, word)| *all |= word)
                    });
                    if self.extend(node, &union) {
                        clock += 1;
                        grown[node as usize] = clock;
                    }
                }
            }
            if clock == round {
                return self;
            }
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
