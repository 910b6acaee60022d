//! Tokens that come from outside, and the order of a lattice's vertices.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use crate::ids::{narrow, wide};

/// A token of a lattice: one way to read the text between two vertices.
///
/// ```
/// use tercet_runtime::Token;
///
/// // "New York" as one word, and as two.
/// let lattice = [Token::new("New York", 0, 2), Token::new("New", 0, 1), Token::new("York", 1, 2)];
/// assert_eq!(lattice[0].end, lattice[2].end);
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Token {
    /// The word, or with [`Self::rules`] its stem.
    pub form: String,
    /// The vertex at which it starts. The numbers of vertices need not be in order.
    pub start: usize,
    /// The vertex at which it ends.
    pub end: usize,
    /// The number by which a TDL grammar knows it. Without one, that is its index.
    pub id: Option<i64>,
    /// The characters of the text that it comes from, counted from 0.
    pub span: Option<Range<usize>>,
    /// Its parts of speech with their probabilities, for a TDL grammar's token mapping.
    pub tags: Vec<(String, f64)>,
    /// The spelling rules of a TDL grammar that apply to the stem, in this order. Without them,
    /// the grammar analyses the word.
    pub rules: Option<Vec<String>>,
}

impl Token {
    /// A token from vertex `start` to vertex `end`, of which nothing else is known.
    pub fn new(form: impl Into<String>, start: usize, end: usize) -> Self {
        Self { form: form.into(), start, end, id: None, span: None, tags: Vec::new(), rules: None }
    }
}

/// New numbers for `count` vertices, by which each of `edges` goes forward, `start` is 0 and `end`
/// comes last. The other vertices that no edge touches get none. `None` if there is no such order.
pub(super) fn in_order(
    count: usize,
    [start, end]: [u32; 2],
    edges: impl Iterator<Item = [u32; 2]>,
) -> Option<Vec<Option<u32>>> {
    let mut edges = Vec::from_iter(edges);
    edges.sort_unstable();
    edges.dedup();
    let mut waits_for = vec![0u32; count];
    for &[from, to] in &edges {
        if from == end || to == start {
            return None;
        }
        waits_for[wide(to)] += 1;
    }
    let sources = edges.chunk_by(|a, b| a[0] == b[0]).map(|same| same[0][0]);
    let sources = sources.filter(|&vertex| vertex != start && waits_for[wide(vertex)] == 0);
    let mut ready = BinaryHeap::from_iter(sources.map(Reverse));
    let (mut numbers, mut next, mut passed) = (vec![None; count], 0, 0);
    let mut present = Some(start);
    while let Some(vertex) = present {
        numbers[wide(vertex)] = Some(next);
        next += 1;
        let first = edges.partition_point(|edge| edge[0] < vertex);
        for &[_, to] in edges[first..].iter().take_while(|edge| edge[0] == vertex) {
            passed += 1;
            waits_for[wide(to)] -= 1;
            ready.extend((waits_for[wide(to)] == 0 && to != end).then_some(Reverse(to)));
        }
        present = ready.pop().map(|Reverse(vertex)| vertex);
    }
    numbers[wide(end)].get_or_insert(next);
    (passed == edges.len()).then_some(numbers)
}

/// `tokens` with their vertices numbered in order from 0, or what keeps them from being a lattice.
pub(super) fn ordered(tokens: &[Token]) -> Result<Vec<Token>, String> {
    let mut vertices = Vec::from_iter(tokens.iter().flat_map(|token| [token.start, token.end]));
    vertices.sort_unstable();
    vertices.dedup();
    let number = |vertex: usize| narrow(vertices.partition_point(|&other| other < vertex));
    let edges = || tokens.iter().map(|token| [number(token.start), number(token.end)]);
    let cyclic = || "the tokens lead round in a circle".to_owned();
    let only = |side: usize, what: &str| {
        let mut is_free = vec![true; vertices.len()];
        edges().for_each(|edge| is_free[wide(edge[side])] = false);
        let mut free = vertices.iter().zip(is_free).filter_map(|(&it, free)| free.then_some(it));
        match (free.next(), free.next()) {
            (Some(vertex), None) => Ok(number(vertex)),
            (Some(a), Some(b)) => Err(format!("the tokens {what} both at vertex {a} and at {b}")),
            (None, _) => Err(cyclic()),
        }
    };
    if tokens.is_empty() {
        return Ok(Vec::new());
    }
    let numbers = in_order(vertices.len(), [only(1, "start")?, only(0, "end")?], edges());
    let numbers = numbers.ok_or_else(cyclic)?;
    let new = |vertex: u32| numbers[wide(vertex)].map_or(0, wide);
    let renumbered = |(token, [start, end]): (&Token, [u32; 2])| Token {
        start: new(start),
        end: new(end),
        ..token.clone()
    };
    Ok(tokens.iter().zip(edges()).map(renumbered).collect())
}
