//! Folds the parts of a sign that nothing looks into, so that signs which differ only there are equal.
//!
//! A restrictor drops such parts, and with them the failures that they could cause. Folding loses
//! none. Under an attribute that is set aside it keeps the value and that value's own features, and
//! puts a node of type [`Type::FOLDED`] in place of each node beyond. A list of relations
//!
//! ```text
//! RELS [LIST <[ARG0 #x], [ARG1 #x, LBL handle] . #end>, LAST #end]     INDEX #x
//! ```
//!
//! becomes `RELS [LIST folded(cons, #x, #end), LAST #end]`. The folded node has the type that was
//! there, and an arc to each node outside that it led to, so a cycle through it is still found.
//! Appending to the list never opens it. Whatever would open it fails with [`Failure::Folded`], and
//! the caller must then start again with whole signs.

use super::{Failure, Graph, Outcome};
use crate::ids::{Id, narrow};
use crate::signature::{Restrictor, ShapeId, Type};
use crate::term::cell::{Cell, Label, Ref};

/// What is known of a node.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Seen {
    #[default]
    Not,
    /// The folded sign has it, and it was found as this one in order.
    Kept(u32),
    /// The walk with this number is inside it, or has left it.
    Entered(u32),
    Left(u32),
}

/// The buffers for folding.
#[derive(Default)]
pub(crate) struct Folder {
    /// For each cell; [`Seen::Not`] but for those in `kept` and `dropped`.
    seen: Vec<Seen>,
    kept: Vec<Ref>,
    dropped: Vec<Ref>,
    /// The values of attributes that are set aside, and the nodes to fold.
    aside: Vec<Ref>,
    frontier: Vec<Ref>,
    stack: Vec<(Ref, bool)>,
    reached: Vec<u32>,
}

impl Folder {
    /// Folds what `restrictor` omits below `mother`, in place.
    ///
    /// It fails if there is a cycle in what is folded away, or in what only `daughters` reach. One
    /// in what is left is for freezing to find.
    pub fn fold(
        &mut self,
        graph: &mut Graph,
        (mother, daughters): (Ref, impl Iterator<Item = Ref>),
        restrictor: &Restrictor,
    ) -> Outcome {
        for node in self.kept.drain(..).chain(self.dropped.drain(..)) {
            self.seen[node.index()] = Seen::Not;
        }
        self.seen.resize(self.seen.len().max(graph.cells.len()), Seen::Not);
        self.find_kept(graph, mother, restrictor);
        self.walk_dropped(graph, daughters, 0)?;
        let mut folded = Vec::with_capacity(self.frontier.len());
        for at in 0..self.frontier.len() {
            let (node, cell) = graph.resolve(self.frontier[at]);
            self.reached.clear();
            self.walk_dropped(graph, graph.arcs(node, cell), narrow(at + 1))?;
            self.reached.sort_unstable();
            self.reached.dedup();
            let ty = graph.leaf(graph.unfolded_type(node, cell));
            let reached = self.reached.iter().map(|&number| self.kept[number.index()]);
            let mut arcs =
                Vec::from_iter((0..).map(Label::item).zip([ty].into_iter().chain(reached)));
            folded.push(graph.node(Type::FOLDED, ShapeId::PLAIN, &mut arcs)?);
        }
        self.frontier.iter().zip(folded).for_each(|(&node, folded)| graph.forward(node, folded));
        graph.effort += self.dropped.len();
        Ok(())
    }

    /// Keeps the value at `at`. Returns it if it is new and has features.
    #[inline(always)]
    fn keep(&mut self, graph: &Graph, at: Ref) -> Option<Ref> {
        let (node, cell) = graph.resolve(at);
        if self.seen[node.index()] != Seen::Not || cell.ty().is_atom() {
            return None;
        }
        self.seen[node.index()] = Seen::Kept(narrow(self.kept.len()));
        self.kept.push(node);
        if cell.ty() == Type::FOLDED {
            self.frontier.push(node);
            return None;
        }
        cell.is_node().then_some(node)
    }

    /// Numbers the nodes that the folded sign has, and lists those to fold.
    fn find_kept(&mut self, graph: &Graph, mother: Ref, restrictor: &Restrictor) {
        let (mut open, mut aside) =
            (std::mem::take(&mut self.stack), std::mem::take(&mut self.aside));
        open.clear();
        self.frontier.clear();
        open.extend(self.keep(graph, mother).map(|node| (node, false)));
        while let Some((node, _)) = open.pop() {
            for arc in graph.arcs(node, graph.cell(node)) {
                if restrictor.omits(graph.cell(arc).label().as_attribute()) {
                    aside.push(arc);
                } else if let Some(node) = self.keep(graph, arc) {
                    open.push((node, false));
                }
            }
        }
        open.extend(aside.drain(..).filter_map(|arc| Some((self.keep(graph, arc)?, false))));
        for arc in open.drain(..).flat_map(|(node, _)| graph.arcs(node, graph.cell(node))) {
            let node = self.keep(graph, arc);
            self.frontier.extend(node);
        }
        (self.stack, self.aside) = (open, aside);
    }

    /// Walks the nodes that are not kept from `starts` on, and adds those that are to `reached`.
    fn walk_dropped(
        &mut self,
        graph: &Graph,
        starts: impl Iterator<Item = Ref>,
        walk: u32,
    ) -> Outcome {
        self.stack.clear();
        starts.for_each(|start| self.visit(graph, start));
        while let Some((node, is_leaving)) = self.stack.pop() {
            let seen = &mut self.seen[node.index()];
            if is_leaving {
                *seen = Seen::Left(walk);
            } else if *seen == Seen::Entered(walk) {
                return Err(Failure::Clash);
            } else if *seen != Seen::Left(walk) {
                *seen = Seen::Entered(walk);
                self.dropped.push(node);
                self.stack.push((node, true));
                graph.arcs(node, graph.cell(node)).for_each(|arc| self.visit(graph, arc));
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn visit(&mut self, graph: &Graph, at: Ref) {
        let (node, cell) = graph.resolve(at);
        match self.seen[node.index()] {
            Seen::Kept(number) => self.reached.push(number),
            _ if cell.is_node() => self.stack.push((node, false)),
            _ => {}
        }
    }
}

impl Graph<'_> {
    /// The type of the node `cell` at `at`, or that which it had before it was folded.
    fn unfolded_type(&self, at: Ref, cell: Cell) -> Type {
        let inner = self.arcs(at, cell).next().filter(|_| cell.ty() == Type::FOLDED);
        inner.map_or(cell.ty(), |arc| self.resolve(arc).1.ty())
    }

    /// Unifies a folded node with another value, if that can be done without opening it.
    pub(super) fn unify_folded(&mut self, folded: (Ref, Cell), other: (Ref, Cell)) -> Outcome {
        let [ours, theirs] = [folded, other].map(|(at, cell)| self.unfolded_type(at, cell));
        if self.meet(ours, theirs).ok_or(Failure::Clash)? != ours || other.1.is_node() {
            return Err(Failure::Folded);
        }
        self.forward(other.0, folded.0);
        Ok(())
    }
}
