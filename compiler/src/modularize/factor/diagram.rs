//! Relations as decision diagrams that are always split into prime factors.
//!
//! A relation is a set of tuples, each of which gives values to some numbered columns. It is
//! stored as a [`Product`] of [`Prime`]s over disjoint columns. A prime branches on its lowest
//! column, and each edge leads to a product again. Both are hash-consed, and
//! [`Diagram::branch`] is the only maker of primes, so equal relations have equal ids.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

/// The value of a column that a tuple leaves out. It sorts after every other value.
pub(crate) const ABSENT: u32 = u32::MAX;

/// A relation: a linked list of primes in the order of their lowest columns.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Product(u32);

impl Product {
    /// The relation without tuples.
    pub const EMPTY: Self = Self(u32::MAX);
    /// The product of no primes, whose one tuple has no columns.
    pub const UNIT: Self = Self(u32::MAX - 1);
}

/// A relation that is not the product of two others.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Prime(u32);

impl Prime {
    /// Its place in [`Diagram::primes_from`].
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A value of a prime's lowest column, and the tuples that go with it.
pub(crate) type Edge = (u32, Product);

#[derive(PartialEq, Eq, Hash)]
struct Node {
    column: u32,
    edges: Box<[Edge]>,
}

/// The store of products and primes. Ids mean nothing in another diagram.
#[derive(Default)]
pub(crate) struct Diagram {
    nodes: IndexSet<Node, FxBuildHasher>,
    cells: IndexSet<(Prime, Product), FxBuildHasher>,
    /// Steps taken so far, for callers that keep to a budget.
    pub work: usize,
}

impl Diagram {
    /// The lowest column of `prime`.
    pub fn column(&self, prime: Prime) -> u32 {
        self.nodes[prime.0 as usize].column
    }

    /// The edges of `prime`, in the order of their values. None leads to [`Product::EMPTY`].
    pub fn edges(&self, prime: Prime) -> &[Edge] {
        &self.nodes[prime.0 as usize].edges
    }

    /// The first prime of `product` and the product of the others.
    pub fn split(&self, product: Product) -> Option<(Prime, Product)> {
        self.cells.get_index(product.0 as usize).copied()
    }

    /// The prime factors of `product`, in the order of their lowest columns.
    pub fn primes(&self, product: Product) -> impl Iterator<Item = Prime> {
        std::iter::successors(self.split(product), |&(_, rest)| self.split(rest))
            .map(|(prime, _)| prime)
    }

    /// All primes but the first `start`. Each comes after those that its edges lead to.
    pub fn primes_from(&self, start: usize) -> impl Iterator<Item = Prime> {
        (start as u32..self.nodes.len() as u32).map(Prime)
    }

    /// The product of two relations that have no column in common.
    pub fn times(&mut self, mut a: Product, mut b: Product) -> Product {
        if a == Product::EMPTY || b == Product::EMPTY {
            return Product::EMPTY;
        }
        let mut front = Vec::new();
        while let (Some((p, after_p)), Some((q, after_q))) = (self.split(a), self.split(b)) {
            if self.column(p) < self.column(q) {
                front.push(p);
                a = after_p;
            } else {
                front.push(q);
                b = after_q;
            }
        }
        self.prepend(&front, if a == Product::UNIT { b } else { a })
    }

    /// `primes` times `rest`. The primes are in order, and all come before those of `rest`.
    pub fn prepend(&mut self, primes: &[Prime], rest: Product) -> Product {
        self.work += primes.len();
        primes
            .iter()
            .rev()
            .fold(rest, |rest, &prime| Product(self.cells.insert_full((prime, rest)).0 as u32))
    }

    /// The relation in which `column` has the value of some edge, and the higher columns are a
    /// tuple of that edge's product. The values are distinct and in order.
    ///
    /// This is where factoring happens. A factor without `column` is a factor under every value,
    /// so the primes that all edges share move out, and what remains is prime.
    pub fn branch(&mut self, column: u32, mut edges: Vec<Edge>) -> Product {
        self.work += edges.len();
        edges.retain(|&(_, product)| product != Product::EMPTY);
        let mut shared = match edges[..] {
            [] => return Product::EMPTY,
            [(ABSENT, product)] => return product,
            [(_, product), ..] => product,
        };
        for &(_, product) in &edges[1..] {
            shared = self.shared(shared, product);
        }
        for (_, product) in &mut edges {
            *product = self.without(*product, shared);
        }
        let edges = edges.into();
        let prime = Prime(self.nodes.insert_full(Node { column, edges }).0 as u32);
        self.prepend(&[prime], shared)
    }

    /// The product of the primes that `a` and `b` both have.
    pub fn shared(&mut self, mut a: Product, mut b: Product) -> Product {
        let mut both = Vec::new();
        while a != b {
            let (Some((p, after_p)), Some((q, after_q))) = (self.split(a), self.split(b)) else {
                return self.prepend(&both, Product::UNIT);
            };
            self.work += 1;
            if p == q {
                both.push(p);
            }
            if self.column(p) <= self.column(q) {
                a = after_p;
            }
            if self.column(q) <= self.column(p) {
                b = after_q;
            }
        }
        self.prepend(&both, a)
    }

    /// `product` without the primes of `part`, all of which it has.
    pub fn without(&mut self, mut product: Product, mut part: Product) -> Product {
        let mut kept = Vec::new();
        while product != part {
            let (Some((p, after_p)), Some((q, after_q))) = (self.split(product), self.split(part))
            else {
                return self.prepend(&kept, product);
            };
            product = after_p;
            if p == q {
                part = after_q;
            } else {
                kept.push(p);
            }
        }
        self.prepend(&kept, Product::UNIT)
    }
}
