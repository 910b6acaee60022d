//! Karttunen's generalization: what two structures have in common, with the negative
//! constraints of both.
//!
//! It is not the least upper bound, since a negation in either operand is inherited. The
//! compiler gives no vectors to values that can be generalized, so this sees only nodes.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Graph;
use crate::signature::{ShapeId, Type};
use crate::term::cell::{Label, Meaning, Ref};
use crate::unify::Outcome;

/// The nodes of both operands at one path. One of them may lack the path.
type Pair = [Option<Ref>; 2];

impl Graph<'_> {
    /// A new structure that generalizes `a` and `b`. Paths share a node in it where they do in
    /// both, so cycles end.
    pub fn generalize(&mut self, a: Ref, b: Ref) -> Outcome<Ref> {
        let mut made: FxHashMap<Pair, Ref> = FxHashMap::default();
        let mut agenda = Vec::new();
        let mut node_for = |graph: &mut Self, agenda: &mut Vec<(Pair, Ref)>, pair: Pair| {
            let pair = pair.map(|node| node.map(|node| graph.resolve(node).0));
            // Atoms have no identity, so two paths that have the same one share nothing.
            let has_identity =
                |node: &Option<Ref>| node.is_some_and(|node| !graph.cell(node).ty().is_atom());
            let is_shareable = pair.iter().all(has_identity);
            let mut make = || {
                agenda.push((pair, graph.leaf(Type::TOP)));
                agenda[agenda.len() - 1].1
            };
            if is_shareable { *made.entry(pair).or_insert_with(make) } else { make() }
        };
        let result = node_for(self, &mut agenda, [Some(a), Some(b)]);
        let mut lone_cycles = FxHashMap::default();
        while let Some((pair, placeholder)) = agenda.pop() {
            self.check_capacity()?;
            // A structure that only one operand has is visited once, however it is reached.
            if let [Some(lone), None] | [None, Some(lone)] = pair
                && self.cell(lone).ty() != Type::TOP
                && let Some(first) = lone_cycles.get(&pair).copied()
            {
                self.forward(placeholder, first);
                continue;
            }
            let (ty, shape, values) = self.common_part(pair);
            if pair.contains(&None) && !values.is_empty() {
                lone_cycles.insert(pair, placeholder);
            }
            let mut arcs = Vec::new();
            for (label, pair) in values {
                arcs.push((label, node_for(self, &mut agenda, pair)));
            }
            let mut excluded =
                Vec::from_iter(pair.iter().flatten().flat_map(|&node| self.exclusions(node)));
            excluded.sort_unstable();
            excluded.dedup();
            if let Some(members) = self.wider_set(pair) {
                let set = self.value_set(Some(&members), &excluded)?;
                self.forward(placeholder, set);
                continue;
            }
            for excluded in excluded {
                arcs.push((Label::excluding(excluded), self.leaf(Type::TOP)));
            }
            let node =
                if arcs.is_empty() { self.leaf(ty) } else { self.node(ty, shape, &mut arcs)? };
            self.forward(placeholder, node);
        }
        Ok(result)
    }

    /// The atoms of a set that has every atom that the other node of `pair` can be.
    fn wider_set(&self, pair: Pair) -> Option<Vec<Type>> {
        let (a, b) = (pair[0]?, pair[1]?);
        [(a, b), (b, a)].into_iter().find_map(|(wide, narrow)| {
            let (members, ty) = (self.members(wide), self.cell(narrow).ty());
            let others = if ty == Type::ONE_OF { self.members(narrow) } else { vec![ty] };
            others.iter().all(|other| members.contains(other)).then_some(members)
        })
    }

    /// The type, the shape and the pairs of values of the generalization of `pair`.
    fn common_part(&self, pair: Pair) -> (Type, ShapeId, Vec<(Label, Pair)>) {
        let [a, b] = pair.map(|node| {
            let ty = node.map_or(Type::TOP, |node| self.cell(node).ty());
            if ty.is_special() { Type::TOP } else { ty }
        });
        let mut ty = self.signature.join(a, b);
        let length =
            |node: Option<Ref>| Some(self.resolve(self.arc(node?, Label::item(0))?).1.ty());
        if ty == Type::LIST && length(pair[0]) != length(pair[1]) {
            ty = Type::TOP;
        }
        let may_be_structure = |ty: Type| ty <= Type::STRUCTURE;
        let is_list = ty == Type::LIST;
        if !(is_list || may_be_structure(a) && may_be_structure(b)) {
            return (ty, ShapeId::PLAIN, Vec::new());
        }

        let (mut shape, mut values) =
            (ShapeId::PLAIN, std::collections::BTreeMap::<Label, Pair>::new());
        for (side, node) in pair.into_iter().enumerate() {
            let Some(node) = node else { continue };
            let cell = self.cell(node);
            shape = shape.max(if cell.is_node() { cell.shape() } else { ShapeId::PLAIN });
            for arc in self.arcs(node, cell) {
                let label = self.cell(arc).label();
                if label.attribute().is_some() || is_list && label.has_value() {
                    values.entry(label).or_default()[side] = Some(arc);
                }
            }
        }
        values.retain(|_, pair| match *pair {
            [Some(lone), None] | [None, Some(lone)] => self.holds_negation(lone),
            _ => true,
        });
        if ty == Type::TOP && !values.is_empty() {
            ty = Type::STRUCTURE;
        }
        (ty, if values.is_empty() { ShapeId::PLAIN } else { shape }, values.into_iter().collect())
    }

    fn holds_negation(&self, node: Ref) -> bool {
        let (mut stack, mut seen) = (vec![node], FxHashSet::default());
        while let Some(at) = stack.pop() {
            let (at, cell) = self.resolve(at);
            if seen.insert(at) {
                for arc in self.arcs(at, cell) {
                    match self.cell(arc).label().meaning() {
                        Meaning::Not(_) => return true,
                        Meaning::Attribute(_) => stack.push(arc),
                        _ => {}
                    }
                }
            }
        }
        false
    }
}
