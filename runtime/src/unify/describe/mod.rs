//! Turns nodes back into descriptions, for people and programs to read.
//!
//! Each root is described whole, so that it can be shown alone. A node that several roots share
//! has the same tag or variable in each, and a table or a choice has the same group name.

mod choices;
mod combine;

pub(super) use combine::spelt;
use combine::{all, either, none_of};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Failure, Graph, Heap, Outcome, formula};
use crate::ids::wide;
use crate::signature::{Attribute, AttributeId, ShapeId, Type};
use crate::term::{
    self,
    cell::{Cell, Ref, Slot},
};
use crate::value::{Atom, Name, Value};

/// The deepest value that can be described.
pub(super) const MAX_DEPTH: usize = 500;

impl Heap<'_> {
    /// The descriptions of the first `roots` roots of the term that was frozen last.
    pub fn describe_frozen(&mut self, roots: u32) -> Outcome<Vec<Value>> {
        self.scoped(|heap| {
            let start = heap.store_frozen();
            heap.open(start);
            let roots = Vec::from_iter(term::root(start, 0).run(roots));
            Describer::new(heap).roots(&roots)
        })
    }
}

/// A value that has an identity: a node, or the first slot of a link.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Place {
    Node(Ref),
    Block(Slot),
}

pub(super) struct Describer<'h, 'a> {
    graph: &'h mut Graph<'a>,
    /// Whether to show sharing and constraints, or only what a formula needs.
    detailed: bool,
    /// How often each place is reached from all roots, and from the present one.
    everywhere: FxHashMap<Place, u32>,
    here: FxHashMap<Place, u32>,
    described: FxHashSet<Ref>,
    names: FxHashMap<Place, Name>,
    /// How many tags and how many variables have been named.
    counts: [u32; 2],
    /// The first slot of each linked slot's link.
    firsts: FxHashMap<Slot, Slot>,
    /// For each anchor: the group of each of its choices, and its node in each alternative.
    anchors: FxHashMap<Ref, Vec<(usize, Vec<Ref>)>>,
    /// Whether some choices were left unsolved. Their alternatives then add to what an anchor
    /// has, where otherwise they include it.
    are_unsolved: bool,
    depth: usize,
    /// How many more values may be described.
    fuel: usize,
}

impl<'h, 'a> Describer<'h, 'a> {
    /// Describes the operands of formulas, with a variable for whatever is still open.
    pub fn plain(graph: &'h mut Graph<'a>) -> Self {
        Self {
            fuel: graph.capacity / 4,
            graph,
            detailed: false,
            everywhere: Default::default(),
            here: Default::default(),
            described: Default::default(),
            names: Default::default(),
            counts: [0; 2],
            firsts: Default::default(),
            anchors: Default::default(),
            are_unsolved: false,
            depth: 0,
        }
    }

    fn new(graph: &'h mut Graph<'a>) -> Self {
        let mut this = Self { detailed: true, ..Self::plain(graph) };
        for link in this.graph.pending.links.split_inclusive(|slot| slot.is_last()) {
            this.firsts
                .extend(link.iter().map(|slot| (slot.of(slot.node()), link[0].of(link[0].node()))));
        }
        this
    }

    fn roots(mut self, roots: &[Ref]) -> Outcome<Vec<Value>> {
        self.load_choices()?;
        self.everywhere = self.count_places(roots);
        let describe = |&root: &Ref| {
            self.here = self.count_places(&[root]);
            self.described.clear();
            self.value(root)
        };
        roots.iter().map(describe).collect()
    }

    fn count_places(&self, roots: &[Ref]) -> FxHashMap<Place, u32> {
        let (mut counts, mut stack) = (FxHashMap::default(), roots.to_vec());
        while let Some(at) = stack.pop() {
            let (at, cell) = self.graph.resolve(at);
            let count = counts.entry(Place::Node(at)).or_insert(0);
            *count += 1;
            if *count > 1 {
                continue;
            }
            let choices = self.anchors.get(&at);
            stack.extend(choices.into_iter().flatten().flat_map(|choice| &choice.1));
            if choices.is_none() || self.are_unsolved {
                stack.extend(self.graph.arcs(at, cell));
                for (_, slot) in self.blocks(at, cell) {
                    *counts.entry(Place::Block(self.first(slot))).or_insert(0) += 1;
                }
            }
        }
        counts
    }

    fn first(&self, slot: Slot) -> Slot {
        self.firsts.get(&slot).copied().unwrap_or(slot)
    }

    /// The finite attributes of a node, with their slots.
    fn blocks(&self, node: Ref, cell: Cell) -> Vec<(AttributeId, Slot)> {
        let shape = if cell.is_node() { cell.shape() } else { ShapeId::PLAIN };
        let shape = Some(self.graph.signature.shapes[shape]).filter(|shape| shape.words > 0);
        let attributes = shape.unwrap_or_default().attribute_ids();
        attributes
            .filter_map(|attribute| Some((attribute, self.graph.slot(node, attribute)?)))
            .collect()
    }

    fn variable(&mut self, place: Place, is_tag: bool) -> Value {
        let count = &mut self.counts[usize::from(is_tag)];
        let name = self.names.entry(place).or_insert_with(|| {
            *count += 1;
            format!("{}{count}", if is_tag { "" } else { "x" }).into()
        });
        Value::Variable(name.clone())
    }

    /// `value` at a place that is not a structure, with a variable if it is shared and open.
    fn shared(&mut self, place: Place, value: Value) -> Value {
        let is_twice =
            |counts: &FxHashMap<Place, u32>| counts.get(&place).is_some_and(|&count| count > 1);
        match value {
            Value::Atom(_) => value,
            Value::Any if !self.detailed || is_twice(&self.everywhere) => {
                self.variable(place, false)
            }
            _ if is_twice(&self.here) => all(vec![self.variable(place, false), value]),
            _ => value,
        }
    }

    pub fn value(&mut self, node: Ref) -> Outcome<Value> {
        self.value_of(node, false)
    }

    fn value_of(&mut self, node: Ref, boolean: bool) -> Outcome<Value> {
        if self.depth >= MAX_DEPTH || self.fuel == 0 {
            return Err(Failure::TooLarge);
        }
        self.fuel -= 1;
        self.depth += 1;
        let value = self.node(node, boolean);
        self.depth -= 1;
        value
    }

    /// What a resolved node has, apart from its choices.
    fn content(&mut self, node: Ref, cell: Cell, boolean: bool) -> Outcome<Value> {
        let (place, ty) = (Place::Node(node), cell.ty());
        if ty.is_formula() {
            return self.formula(node, cell);
        }
        if ty == Type::TOP || ty == Type::ONE_OF || ty.is_atom() {
            let closed =
                self.graph.closed_members(node).filter(|_| ty == Type::TOP).map(Vec::from_iter);
            let is_closed = closed.is_some();
            let atoms = match closed {
                Some(atoms) => atoms,
                None if ty == Type::ONE_OF => self.graph.members(node),
                None => vec![ty],
            };
            let atoms = atoms.into_iter().filter(|atom| atom.is_atom());
            let atoms = Vec::from_iter(atoms.map(|atom| self.graph.atom_value(atom, boolean)));
            let value = if atoms.is_empty() { Value::Any } else { either(0, atoms) };
            if !self.detailed {
                return Ok(if ty.is_atom() { value } else { self.variable(place, false) });
            }
            let value =
                if is_closed { value } else { all(vec![value, self.negations(node, boolean)]) };
            return Ok(if ty.is_atom() { value } else { self.shared(place, value) });
        }
        let is_shared = self.everywhere.get(&place).is_some_and(|&count| count > 1);
        if cell.is_leaf() && ty.is_declared() {
            return Ok(self.shared(place, self.type_value(ty, false)));
        }
        let tag = is_shared.then(|| self.variable(place, true));
        if let Some(tag) = &tag
            && !self.described.insert(node)
        {
            return Ok(tag.clone());
        }
        let value =
            if ty == Type::LIST { self.list(node, cell)? } else { self.structure(node, cell)? };
        Ok(all(vec![tag.unwrap_or(Value::Any), value, self.negations(node, false)]))
    }

    fn type_value(&self, ty: Type, boolean: bool) -> Value {
        if ty.is_atom() {
            self.graph.atom_value(ty, boolean)
        } else {
            let signature = self.graph.signature;
            let named = |ty| Value::Type(signature.types.get(ty).into());
            all(signature.conjuncts(ty).into_iter().map(named).collect())
        }
    }

    fn negations(&self, node: Ref, boolean: bool) -> Value {
        let (signature, ty) = (self.graph.signature, self.graph.cell(node).ty());
        let matters =
            |&excluded: &Type| signature.generalizes || signature.meet(excluded, ty).is_some();
        let excluded = self.graph.exclusions(node).into_iter().filter(matters);
        none_of(excluded.map(|excluded| self.type_value(excluded, boolean)).collect())
    }

    fn items(&mut self, node: Ref, cell: Cell, skipped: usize) -> Outcome<Vec<Value>> {
        let is_item = |&arc: &Ref| self.graph.cell(arc).label().item_number().is_some();
        let items = Vec::from_iter(self.graph.arcs(node, cell).filter(is_item).skip(skipped));
        items.into_iter().map(|item| self.value(item)).collect()
    }

    /// A list's first item is its length, which may still be a choice of numbers.
    fn list(&mut self, node: Ref, cell: Cell) -> Outcome<Value> {
        let mut items = Vec::new();
        for arc in self.graph.arcs(node, cell) {
            if let Some(number) = self.graph.cell(arc).label().item_number() {
                items.push((number, self.value(arc)?));
            }
        }
        let mut of_length = |length: &Value| {
            let &Value::Atom(Atom::Int(length)) = length else {
                return Ok(Value::Any);
            };
            let length = u32::try_from(length).map_err(|_| Failure::TooLarge)?;
            self.fuel = self.fuel.checked_sub(wide(length)).ok_or(Failure::TooLarge)?;
            let item = |number| match items.binary_search_by_key(&number, |item| item.0) {
                Ok(at) => items[at].1.clone(),
                Err(_) => Value::Any,
            };
            Ok(Value::List((1..=length).map(item).collect()))
        };
        match items.first() {
            Some((0, Value::Or(None, lengths))) => {
                Ok(either(0, lengths.iter().map(of_length).collect::<Outcome<_>>()?))
            }
            Some((0, length)) => of_length(length),
            _ => Ok(Value::Any),
        }
    }

    fn formula(&mut self, node: Ref, cell: Cell) -> Outcome<Value> {
        let is_logic = cell.ty() == Type::LOGIC;
        let detailed = std::mem::replace(&mut self.detailed, false);
        let items = self.items(node, cell, usize::from(is_logic));
        self.detailed = detailed;
        let template = is_logic.then(|| self.graph.template_of(node));
        let evaluate = |items| match &template {
            Some(template) => formula::fill(template.as_ref().ok_or(Failure::Clash)?, items),
            None => formula::sequence(cell.ty(), items),
        };
        if matches!(cell.ty(), Type::TUPLE | Type::SET) {
            return evaluate(items?);
        }
        let mut items = items?;
        if !items.iter().any(|item| matches!(item, Value::Or(..))) {
            return evaluate(items);
        }
        // Where there are too many cases to show, the operands that vary stay variables.
        let (group, cases) = formula::cases(&items).unwrap_or_else(|| {
            let arcs = self.graph.arcs(node, cell).skip(usize::from(is_logic));
            for (item, arc) in items.iter_mut().zip(arcs) {
                if let Value::Or(..) = item {
                    *item = self.variable(Place::Node(self.graph.resolve(arc).0), false);
                }
            }
            (None, vec![std::mem::take(&mut items)])
        });
        let mut values: Vec<Value> = cases.into_iter().map(evaluate).collect::<Outcome<_>>()?;
        Ok(if values.len() > 1 {
            Value::Or(group, values)
        } else {
            values.pop().unwrap_or(Value::Any)
        })
    }

    fn structure(&mut self, node: Ref, cell: Cell) -> Outcome<Value> {
        let signature = self.graph.signature;
        let mut values =
            Vec::from_iter(self.blocks(node, cell).into_iter().map(|(at, slot)| (at, Err(slot))));
        let with_attribute = |arc| Some((self.graph.cell(arc).label().attribute()?, Ok(arc)));
        values.extend(self.graph.arcs(node, cell).filter_map(with_attribute));
        values.sort_unstable_by_key(|&(attribute, _)| attribute);

        let mut features = Vec::new();
        if cell.ty().is_declared() {
            features.push((Value::NAME.into(), self.type_value(cell.ty(), false)));
        }
        for (attribute, value) in values {
            let value = match value {
                Ok(arc) => {
                    self.value_of(arc, signature.attributes[attribute].is(Attribute::BOOLEAN))?
                }
                Err(slot) => self.block(slot, attribute),
            };
            let name = signature.attribute_names.get(attribute);
            let is_default = name == Value::SLASH && value == Value::Atom(Atom::Bool(false));
            if value != Value::Any && !is_default {
                features.push((name.into(), value));
            }
        }
        Ok(Value::Structure(features))
    }

    fn block(&mut self, slot: Slot, attribute: AttributeId) -> Value {
        let first = self.first(slot);
        let word = self.graph.signature.vector(self.graph.cell(slot.node()).shape())
            [wide(slot.offset() / 64)];
        let open = word.open >> slot.shift() & slot.ones();
        let mut parts = Vec::new();
        for (group, table) in (1..).zip(&self.graph.pending.tables) {
            let is_here = |slot: &&Slot| self.here.contains_key(&Place::Block(**slot));
            if let Some(column) = table.slots.iter().position(|&slot| slot == first)
                && table.slots.iter().filter(is_here).count() > 1
            {
                let masks = table.rows.iter().skip(column).step_by(table.slots.len());
                parts.push(either(
                    group,
                    masks.map(|&mask| self.mask(mask, open, attribute)).collect(),
                ));
            }
        }
        if parts.is_empty() {
            parts.push(self.mask(self.graph.block(slot), open, attribute));
        }
        self.shared(Place::Block(first), all(parts))
    }

    /// The values that `mask` allows, of those that a block allows when it is `open`.
    fn mask(&self, mask: u64, open: u64, attribute: AttributeId) -> Value {
        let atoms = |mask: u64| {
            let domain = (1..).zip(self.graph.signature.domain(attribute));
            let allowed = domain.filter(|(position, _)| mask >> position & 1 == 1);
            let boolean = self.graph.signature.attributes[attribute].is(Attribute::BOOLEAN);
            Vec::from_iter(allowed.map(|(_, &atom)| self.graph.atom_value(atom, boolean)))
        };
        if mask & 1 == 1 {
            none_of(atoms(open & !mask))
        } else if mask == open && !mask.is_power_of_two() {
            Value::Any
        } else {
            either(0, atoms(mask))
        }
    }
}
