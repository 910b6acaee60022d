//! Unifies or generalizes the operands, from left to right.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;
use tercet_runtime::Value;
use tercet_runtime::raw::cell::{Label, Ref, Type};
use tercet_runtime::raw::{Heap, Operation, Outcome, term};

use super::{Error, Work, choices, frozen, readable};
use crate::model::walk::each_value;

impl Work<'_, '_> {
    pub fn unify(&mut self) -> Result<Value, Error> {
        let mut all = self.operand(0)?;
        for operand in 1..self.terms.len() {
            let next = self.operand(operand)?;
            let load = |heap: &mut Heap| [&all, &next].map(|words| term::root(heap.load(words), 0));
            let unified = frozen(&mut self.heap, |heap| {
                let [a, b] = load(heap);
                heap.unify(a, b).map(|()| a)
            });
            let Some(unified) = unified.map_err(|_| Error::TooLarge)? else {
                let clash = self.heap.scoped(|heap| {
                    let [a, b] = load(heap);
                    heap.clash(a, b)
                });
                let clash = Box::new(clash.ok_or(Error::TooLarge)?);
                return Err(Error::Clash { operand, clash });
            };
            all = unified;
        }
        self.describe(&all)
    }

    pub fn generalize(&mut self) -> Result<Value, Error> {
        let has = |description: &Value, is_wanted: fn(&Value) -> bool| {
            let mut found = false;
            each_value(description, &mut |value| found |= is_wanted(value));
            found
        };
        let shares = |value| has(value, |value| matches!(value, Value::Variable(_)));
        let negates = |value| has(value, |value| matches!(value, Value::Not(_)));
        let operands = || self.given.values.iter().map(|(value, _)| value);
        let constraints = || {
            self.given.grammar.types.iter().flat_map(|ty| &ty.constraints).map(|(value, _)| value)
        };
        let may_share = operands().all(shares) || constraints().any(shares);
        let has_negation = operands().chain(constraints()).any(negates);

        let mut all = self.operand(0)?;
        for operand in 1..self.terms.len() {
            let next = self.operand(operand)?;
            // Alternative by alternative, a disjunction would not even generalize to itself.
            let mut covers = |general: &[u64], special: &[u64]| {
                !has_negation
                    && self.subsumes(&Some(general.into()), &Some(special.into())) == Ok(true)
            };
            if all == next || covers(&all, &next) {
                continue;
            } else if covers(&next, &all) {
                all = next;
                continue;
            }
            let general = frozen(&mut self.heap, |heap| {
                let mut anchors = FxHashSet::default();
                let pair = [&all, &next].map(|words| {
                    let start = heap.load(words);
                    let own = choices(words, start).into_iter().flat_map(|choice| choice.anchors);
                    anchors.extend(own.map(|anchor| heap.resolve(anchor).0));
                    term::root(start, 0)
                });
                Generalizer { anchors, may_share, has_negation }.defer(heap, pair)
            });
            all = general.ok().flatten().ok_or(Error::TooLarge)?;
        }
        self.describe(&all)
    }

    fn operand(&mut self, operand: usize) -> Result<Vec<u64>, Error> {
        self.terms[operand].clone().ok_or_else(|| Error::Contradiction {
            operand,
            clash: self.encoder.clash(&mut self.heap, operand).map(Box::new),
        })
    }

    fn describe(&mut self, words: &[u64]) -> Result<Value, Error> {
        let described = frozen(&mut self.heap, |heap| Ok(term::root(heap.load(words), 0)))
            .and_then(|_| self.heap.describe_frozen(1))
            .map_err(|_| Error::TooLarge)?;
        Ok(readable(&described[0], self.given.context.types, false))
    }
}

/// Generalizes feature by feature where that gives the same result, because one generalization
/// multiplies out all the choices that it reaches.
struct Generalizer {
    anchors: FxHashSet<Ref>,
    /// Whether two paths of the result can share a node.
    may_share: bool,
    has_negation: bool,
}

impl Generalizer {
    /// The node that will be the generalization of `pair` once the heap is frozen.
    fn defer(&self, heap: &mut Heap, pair: [Ref; 2]) -> Outcome<Ref> {
        let is_plain_structure = |&node: &Ref| {
            let (node, cell) = heap.resolve(node);
            cell.ty() != Type::TOP && cell.ty() <= Type::STRUCTURE && !self.anchors.contains(&node)
        };
        if self.may_share || !pair.iter().all(is_plain_structure) {
            let general = heap.leaf(Type::TOP);
            heap.defer(Operation::Generalize, vec![general, pair[0], pair[1]]);
            return Ok(general);
        }
        let nodes = pair.map(|node| heap.resolve(node));
        let labels = nodes
            .iter()
            .flat_map(|&(node, cell)| heap.arcs(node, cell))
            .map(|arc| heap.cell(arc).label());
        let features = Vec::from_iter(BTreeSet::from_iter(labels.filter_map(Label::attribute)));
        let mut arcs = Vec::new();
        for &feature in &features {
            let values = pair.map(|node| heap.arc(node, feature));
            if self.has_negation || !values.contains(&None) {
                let values = values.map(|value| value.unwrap_or_else(|| heap.leaf(Type::TOP)));
                arcs.push((feature.into(), self.defer(heap, values)?));
            }
        }
        let bare = [heap.without(pair[0], &features)?, heap.without(pair[1], &features)?];
        let general = heap.generalize(bare[0], bare[1])?;
        let shapes = nodes.iter().filter(|(_, cell)| cell.is_node()).map(|(_, cell)| cell.shape());
        let holder = heap.node(Type::STRUCTURE, shapes.max().unwrap_or_default(), &mut arcs)?;
        heap.unify(general, holder).map(|()| general)
    }
}
