//! Operations on relations in a [`Diagram`], none of which lists tuples.
//!
//! Tuples are partial: one that leaves a column out differs from all that have it. Every operation
//! works a factor at a time where it can, and stops at a budget of steps and of stack.

use std::collections::BTreeMap;

use num_bigint::BigUint;
use rustc_hash::FxHashMap;
use tercet_runtime::raw::bits::DisjointSets;

use super::diagram::{ABSENT, Diagram, Edge, Prime, Product};

/// How deep operations may recurse, which fits the stack of any thread.
const MAX_RECURSION: usize = 600;

/// An operation needed more steps or more stack than it may have.
#[derive(Clone, Copy, Debug)]
pub(crate) struct OverBudget;

type Outcome<T = Product> = Result<T, OverBudget>;

/// A way to make one relation of two.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Operation {
    Union,
    Intersection,
    Difference,
    /// Every tuple of one merged with every tuple of the other that does not contradict it.
    Join,
}

/// The columns of a prime, in order.
pub(crate) struct Columns {
    /// Those that some tuple has.
    pub some: Vec<u32>,
    /// Those that every tuple has.
    pub every: Vec<u32>,
}

/// A diagram with the results of the operations on it so far.
pub(crate) struct Algebra {
    pub diagram: Diagram,
    budget: usize,
    depth: usize,
    columns: Vec<Columns>,
    applied: FxHashMap<(Operation, Product, Product), Product>,
    restricted: FxHashMap<(Prime, u32, u32), Product>,
}

impl Algebra {
    pub fn new(budget: usize) -> Self {
        Self {
            diagram: Diagram::default(),
            budget,
            depth: 0,
            columns: Vec::new(),
            applied: FxHashMap::default(),
            restricted: FxHashMap::default(),
        }
    }

    /// Counts `steps` against the budget.
    pub fn spend(&mut self, steps: usize) -> Outcome<()> {
        self.diagram.work += steps;
        if self.diagram.work > self.budget {
            return Err(OverBudget);
        }
        Ok(())
    }

    pub fn columns(&self, prime: Prime) -> &Columns {
        &self.columns[prime.index()]
    }

    /// The product whose only factor is `prime`.
    pub fn alone(&mut self, prime: Prime) -> Product {
        self.diagram.prepend(&[prime], Product::UNIT)
    }

    /// The relation in which `column` has the value of some edge, joined with that edge's product.
    /// The edges may come in any order, repeat values and have any columns.
    pub fn choice(&mut self, column: u32, mut edges: Vec<Edge>) -> Outcome {
        edges.sort_unstable();
        let (mut direct, mut parts) = (Vec::new(), Vec::new());
        for run in edges.chunk_by(|a, b| a.0 == b.0) {
            let products: Vec<_> = run.iter().map(|&(_, product)| product).collect();
            let (value, product) = (run[0].0, self.all(Operation::Union, &products)?);
            if column < self.lowest(product) {
                direct.push((value, product));
            } else {
                let pair = self.branch(column, vec![(value, Product::UNIT)])?;
                parts.push(self.apply(Operation::Join, pair, product)?);
            }
        }
        parts.push(self.branch(column, direct)?);
        self.all(Operation::Union, &parts)
    }

    /// The union or the join of all `products`.
    pub fn all(&mut self, operation: Operation, products: &[Product]) -> Outcome {
        match products {
            [] if operation == Operation::Join => Ok(Product::UNIT),
            [] => Ok(Product::EMPTY),
            [only] => Ok(*only),
            _ => {
                let (left, right) = products.split_at(products.len() / 2);
                let (left, right) = (self.all(operation, left)?, self.all(operation, right)?);
                self.apply(operation, left, right)
            }
        }
    }

    pub fn apply(&mut self, operation: Operation, a: Product, b: Product) -> Outcome {
        use Operation::{Difference, Intersection, Join, Union};
        match (operation, a, b) {
            (Union, Product::EMPTY, other) | (Union | Difference, other, Product::EMPTY) => {
                return Ok(other);
            }
            (_, Product::EMPTY, _) | (_, _, Product::EMPTY) => return Ok(Product::EMPTY),
            (Join, Product::UNIT, other) | (Join, other, Product::UNIT) => return Ok(other),
            (Union | Intersection, ..) if a == b => return Ok(a),
            (Difference, ..) if a == b => return Ok(Product::EMPTY),
            _ => {}
        }
        if let Some(&known) = self.applied.get(&(operation, a, b)) {
            return Ok(known);
        }
        let result = self.deeper(|this| match operation {
            Intersection | Join => this.by_components(operation, a, b),
            Union | Difference => this.beside_shared(operation, a, b),
        })?;
        self.applied.insert((operation, a, b), result);
        Ok(result)
    }

    /// The tuples of `prime` in which `column` is `value`, without that column.
    pub fn restrict(&mut self, prime: Prime, column: u32, value: u32) -> Outcome {
        let top = self.diagram.column(prime);
        if top == column {
            return Ok(follow(self.diagram.edges(prime), value));
        }
        if let Some(&known) = self.restricted.get(&(prime, column, value)) {
            return Ok(known);
        }
        let mut edges = self.diagram.edges(prime).to_vec();
        for (_, product) in &mut edges {
            let has_column =
                |&prime: &Prime| self.columns(prime).some.binary_search(&column).is_ok();
            let holder = self.diagram.primes(*product).find(has_column);
            if let Some(holder) = holder {
                let part = self.deeper(|this| this.restrict(holder, column, value))?;
                let holder = self.alone(holder);
                let others = self.diagram.without(*product, holder);
                *product = self.diagram.times(part, others);
            } else if value != ABSENT {
                *product = Product::EMPTY;
            }
        }
        let result = self.branch(top, edges)?;
        self.restricted.insert((prime, column, value), result);
        Ok(result)
    }

    /// How many tuples `product` has.
    pub fn count(&self, product: Product) -> BigUint {
        let size = |counts: &[BigUint], product| -> BigUint {
            let primes = self.diagram.primes(product);
            primes.map(|prime| &counts[prime.index()]).product()
        };
        if product == Product::EMPTY {
            return BigUint::ZERO;
        }
        let mut counts = Vec::new();
        for prime in self.diagram.primes_from(0) {
            let edges = self.diagram.edges(prime).iter();
            counts.push(edges.map(|&(_, below)| size(&counts, below)).sum());
        }
        size(&counts, product)
    }

    fn deeper(&mut self, step: impl FnOnce(&mut Self) -> Outcome) -> Outcome {
        self.spend(1)?;
        if self.depth == MAX_RECURSION {
            return Err(OverBudget);
        }
        self.depth += 1;
        let result = step(self);
        self.depth -= 1;
        result
    }

    /// An intersection or a join, done apart for each group of primes that columns link.
    fn by_components(&mut self, operation: Operation, a: Product, b: Product) -> Outcome {
        let components = self.components(a, b);
        if components.len() == 1 {
            return self.expand(operation, a, b);
        }
        let mut primes = Vec::new();
        for sides in components {
            let [a, b] = sides.map(|side| self.diagram.prepend(&side, Product::UNIT));
            match self.apply(operation, a, b)? {
                Product::EMPTY => return Ok(Product::EMPTY),
                part => primes.extend(self.diagram.primes(part)),
            }
        }
        primes.sort_unstable_by_key(|&prime| self.diagram.column(prime));
        Ok(self.diagram.prepend(&primes, Product::UNIT))
    }

    /// The primes of `a` and of `b`, in groups that have no column in common.
    fn components(&mut self, a: Product, b: Product) -> Vec<[Vec<Prime>; 2]> {
        let side = |side, product| self.diagram.primes(product).map(move |prime| (side, prime));
        let primes: Vec<(usize, Prime)> = side(0, a).chain(side(1, b)).collect();
        let mut sets = DisjointSets::new(primes.len());
        let mut owners = FxHashMap::default();
        for (at, &(_, prime)) in (0..).zip(&primes) {
            for &column in &self.columns(prime).some {
                sets.join(*owners.entry(column).or_insert(at), at);
            }
        }
        self.diagram.work += owners.len();
        let mut groups = BTreeMap::<u32, [Vec<Prime>; 2]>::new();
        for (at, (side, prime)) in (0..).zip(primes) {
            groups.entry(sets.find(at)).or_default()[side].push(prime);
        }
        groups.into_values().collect()
    }

    /// A union or a difference, done on the factors in which the operands differ.
    fn beside_shared(&mut self, operation: Operation, a: Product, b: Product) -> Outcome {
        // The intersection splits into components, which these two operations do not.
        let both = self.apply(Operation::Intersection, a, b)?;
        let b = match operation {
            Operation::Union if both == a => return Ok(b),
            Operation::Union if both == b => return Ok(a),
            Operation::Union => b,
            _ if both == a => return Ok(Product::EMPTY),
            _ if both == Product::EMPTY => return Ok(a),
            _ => both,
        };
        let shared = self.diagram.shared(a, b);
        let [a, b] = [a, b].map(|side| self.diagram.without(side, shared));
        let rest = self.expand(operation, a, b)?;
        Ok(self.diagram.times(rest, shared))
    }

    /// Applies `operation` under each value of the lowest column.
    fn expand(&mut self, operation: Operation, a: Product, b: Product) -> Outcome {
        let column = self.lowest(a).min(self.lowest(b));
        let (a, b) = (self.cofactors(a, column), self.cofactors(b, column));
        let mut edges: Vec<Edge> = a.iter().chain(&b).copied().collect();
        edges.sort_unstable();
        edges.dedup_by_key(|&mut (value, _)| value);
        for (value, result) in &mut edges {
            let (left, right) = (follow(&a, *value), follow(&b, *value));
            *result = self.apply(operation, left, right)?;
            if operation == Operation::Join && *value != ABSENT {
                for (left, right) in [(left, follow(&b, ABSENT)), (follow(&a, ABSENT), right)] {
                    let filled = self.apply(operation, left, right)?;
                    *result = self.apply(Operation::Union, *result, filled)?;
                }
            }
        }
        self.branch(column, edges)
    }

    /// The tuples of `product` by their value of `column`, below which it has no column.
    fn cofactors(&mut self, product: Product, column: u32) -> Vec<Edge> {
        match self.diagram.split(product) {
            Some((prime, rest)) if self.diagram.column(prime) == column => {
                let mut edges = self.diagram.edges(prime).to_vec();
                for (_, below) in &mut edges {
                    *below = self.diagram.times(*below, rest);
                }
                edges
            }
            _ => vec![(ABSENT, product)],
        }
    }

    fn lowest(&self, product: Product) -> u32 {
        let first = self.diagram.split(product);
        first.map_or(u32::MAX, |(prime, _)| self.diagram.column(prime))
    }

    /// [`Diagram::branch`], which also notes the columns of a new prime.
    fn branch(&mut self, column: u32, edges: Vec<Edge>) -> Outcome {
        let product = self.diagram.branch(column, edges);
        let new = self.diagram.primes_from(self.columns.len()).next();
        if let Some(prime) = new {
            let edges = self.diagram.edges(prime);
            let (mut some, mut every) = (vec![column], Vec::new());
            for &(value, below) in edges {
                every.extend((value != ABSENT).then_some(column));
                for below in self.diagram.primes(below) {
                    some.extend(&self.columns(below).some);
                    every.extend(&self.columns(below).every);
                }
            }
            let steps = some.len();
            some.sort_unstable();
            some.dedup();
            every.sort_unstable();
            let runs = every.chunk_by(|a, b| a == b);
            let every = runs.filter(|run| run.len() == edges.len());
            let every = every.map(|run| run[0]).collect();
            some.shrink_to_fit();
            self.columns.push(Columns { some, every });
            self.spend(steps)?;
        }
        Ok(product)
    }
}

fn follow(edges: &[Edge], value: u32) -> Product {
    let found = edges.binary_search_by_key(&value, |&(value, _)| value);
    found.map_or(Product::EMPTY, |at| edges[at].1)
}
