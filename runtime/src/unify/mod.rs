//! The unifier, which the compiler and the parser share.
//!
//! A feature structure is a graph of [`cell`](crate::term::cell)s. Its finite features are blocks in its nodes'
//! vectors. What a graph cannot say stands beside it: *links* between blocks that hold one
//! value, *tables* of the values that blocks may have together, *choices* among graphs, and
//! work that is *deferred* until a production is complete.
//!
//! A *term* is all that in one flat, canonical run of words. A [`Heap`] has three parts:
//!
//! | Part | Does |
//! | --- | --- |
//! | [`Graph`] | Unifies terms where they lie, with a trail to undo it, so a failure copies nothing. |
//! | [`solver`] | Solves what stands beside the graph. |
//! | [`copier`] | Writes out the term for what is still wanted. |
//!
//! [`Heap::freeze`] runs the last two. The chart skips all three where it knows the [`wiring`].

mod clash;
mod copier;
mod describe;
mod fold;
mod formula;
mod freeze;
mod graph;
pub mod probe;
mod solver;
mod unblock;
mod wiring;

use std::ops::{Deref, DerefMut};

pub use clash::Clash;
use copier::Copier;
pub(crate) use fold::Folder;
pub use freeze::Freeze;
pub use graph::{Constraints, Graph, Mark, Operation};
use solver::Solver;
pub(crate) use unblock::Unblocker;
pub(crate) use wiring::{SkeletonId, Wirings};

use crate::signature::{Signature, Type};

/// Why a unification gave no result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Failure {
    /// The values cannot all hold.
    Clash,
    /// The result outgrew the heap's capacity, or has too many alternatives.
    TooLarge,
    /// The constraint of this type is needed, and the compiler has not yet given it.
    Needs(Type),
    /// The outcome depends on what a folded node held.
    Folded,
}

/// The result of a step in unifying.
pub type Outcome<T = ()> = Result<T, Failure>;

/// The memory in which terms are unified and copied. It has the methods of its [`Graph`].
///
/// ```
/// use tercet_runtime::raw::cell::{Label, Type};
/// use tercet_runtime::raw::layout::StoredSignature;
/// use tercet_runtime::raw::signature::{Shape, ShapeId};
/// use tercet_runtime::raw::{Failure, Freeze, Heap, term};
///
/// let shapes = [Shape::default()].into_iter().collect();
/// let stored = StoredSignature { shapes, ..Default::default() };
/// let (signature, constraints) = (stored.view(), Vec::new());
/// let mut heap = Heap::new(&signature, &constraints);
///
/// let (open, atom) = (heap.leaf(Type::TOP), heap.leaf(Type::atom(0)));
/// let list = heap.node(Type::LIST, ShapeId::PLAIN, &mut [(Label::item(1), open)])?;
/// assert_eq!(heap.scoped(|heap| heap.unify(list, atom)), Err(Failure::Clash));
///
/// heap.unify(open, atom)?;
/// heap.freeze(&[heap.arc(list, Label::item(1)).unwrap()], Freeze::WHOLE)?;
/// assert_eq!(heap.frozen(), &*term::of_leaf(Type::atom(0)));
/// # Ok::<(), Failure>(())
/// ```
pub struct Heap<'a> {
    graph: Graph<'a>,
    solver: Solver,
    copier: Copier,
    describer: Option<Box<describe::Memory>>,
}

/// The memory of an empty heap, and what it has worked out about its signature.
pub(crate) struct Spare {
    graph: graph::Buffers,
    solver: Solver,
    copier: Copier,
    describer: Option<Box<describe::Memory>>,
}

impl<'a> Heap<'a> {
    /// An empty heap.
    pub fn new(signature: &'a Signature<'a>, constraints: &'a dyn Constraints) -> Self {
        let graph = Graph::new(signature, constraints);
        Self { graph, solver: Solver::default(), copier: Copier::default(), describer: None }
    }

    /// As [`Self::new`], from what another heap with the same signature has left.
    pub(crate) fn reusing(
        signature: &'a Signature<'a>,
        constraints: &'a dyn Constraints,
        Spare { graph, solver, copier, describer }: Spare,
    ) -> Self {
        Self { graph: Graph::with(signature, constraints, graph), solver, copier, describer }
    }

    /// Its memory for another heap, unless it has grown too large to be worth keeping.
    pub(crate) fn into_spare(self) -> Option<Spare> {
        let Self { graph, solver, copier, describer } = self;
        Some(Spare { graph: graph.into_buffers()?, solver, copier, describer })
    }

    /// Runs `work`, and then resets the graph to where it was.
    #[inline]
    pub fn scoped<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let mark = self.mark();
        let result = work(self);
        self.reset(mark);
        result
    }

    /// As [`Self::scoped`], but the constraints that are in force wait, and are in force again after.
    pub(crate) fn aside<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let pending = std::mem::take(&mut self.graph.pending);
        let result = self.scoped(work);
        self.graph.pending = pending;
        result
    }
}

impl<'a> Deref for Heap<'a> {
    type Target = Graph<'a>;

    #[inline(always)]
    fn deref(&self) -> &Graph<'a> {
        &self.graph
    }
}

impl DerefMut for Heap<'_> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.graph
    }
}
