//! Turns nodes back into descriptions, for people and programs to read.
//!
//! Each root is described whole, so that it can be shown alone. A node that several roots share
//! has the same tag or variable in each, and a table or a choice has the same group name.

mod choices;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Failure, Heap, Outcome, formula};
use crate::archive::layout::Attribute;
use crate::term;
use crate::term::cell::{Cell, Ref, Slot, Type, label};
use crate::{Atom, Name, Value};

/// The deepest value that can be described.
pub(super) const MAX_DEPTH: usize = 500;

impl Heap<'_> {
    /// The descriptions of the first `roots` roots of the term that was frozen last.
    pub fn describe_frozen(&mut self, roots: u32) -> Outcome<Vec<Value>> {
        self.scoped(|heap| {
            let start = heap.store_frozen();
            heap.open(start);
            let roots = Vec::from_iter((0..roots).map(|index| term::root(start, index)));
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
    heap: &'h mut Heap<'a>,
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
    pub fn plain(heap: &'h mut Heap<'a>) -> Self {
        Self {
            fuel: heap.capacity / 4,
            heap,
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

    fn new(heap: &'h mut Heap<'a>) -> Self {
        let mut this = Self { detailed: true, ..Self::plain(heap) };
        for link in this.heap.links.split_inclusive(|slot| slot.is_last()) {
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
            let (at, cell) = self.heap.resolve(at);
            let count = counts.entry(Place::Node(at)).or_insert(0);
            *count += 1;
            if *count > 1 {
                continue;
            }
            let choices = self.anchors.get(&at);
            stack.extend(choices.into_iter().flatten().flat_map(|choice| &choice.1));
            if choices.is_none() || self.are_unsolved {
                stack.extend(self.heap.arcs(at, cell));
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
    fn blocks(&self, node: Ref, cell: Cell) -> Vec<(u32, Slot)> {
        let shape = self.heap.shapes[if cell.is_node() { cell.shape() as usize } else { 0 }];
        let attributes =
            if shape.words == 0 { 0..0 } else { shape.attributes[0]..shape.attributes[1] };
        attributes
            .filter_map(|attribute| Some((attribute, self.heap.slot(node, attribute)?)))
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
            let atoms =
                if ty == Type::ONE_OF { self.heap.listed(node, label::MEMBER) } else { vec![ty] };
            let atoms = atoms.into_iter().filter(|atom| atom.is_atom());
            let atoms = Vec::from_iter(atoms.map(|atom| self.heap.atom_value(atom, boolean)));
            let value = if atoms.is_empty() { Value::Any } else { either(0, atoms) };
            if !self.detailed {
                return Ok(if ty.is_atom() { value } else { self.variable(place, false) });
            }
            let value = all(vec![value, self.negations(node, boolean)]);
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
            self.heap.atom_value(ty, boolean)
        } else {
            Value::Type(self.heap.signature.types.get(ty.0).into())
        }
    }

    fn negations(&self, node: Ref, boolean: bool) -> Value {
        let (signature, ty) = (self.heap.signature, self.heap.cell(node).ty());
        let matters =
            |&excluded: &Type| signature.generalizes || signature.meet(excluded, ty).is_some();
        let excluded = self.heap.listed(node, label::NOT).into_iter().filter(matters);
        none_of(excluded.map(|excluded| self.type_value(excluded, boolean)).collect())
    }

    fn items(&mut self, node: Ref, cell: Cell, skipped: usize) -> Outcome<Vec<Value>> {
        let is_item = |&arc: &Ref| self.heap.cell(arc).label() & !label::OPERAND == label::ITEM;
        let items = Vec::from_iter(self.heap.arcs(node, cell).filter(is_item).skip(skipped));
        items.into_iter().map(|item| self.value(item)).collect()
    }

    /// A list's first item is its length, which may still be a choice of numbers.
    fn list(&mut self, node: Ref, cell: Cell) -> Outcome<Value> {
        let mut items = Vec::new();
        for arc in self.heap.arcs(node, cell) {
            let label = self.heap.cell(arc).label();
            if label & !label::OPERAND == label::ITEM {
                items.push((label & label::OPERAND, self.value(arc)?));
            }
        }
        let mut of_length = |length: &Value| {
            let &Value::Atom(Atom::Int(length)) = length else {
                return Ok(Value::Any);
            };
            self.fuel = (self.fuel.checked_sub(length as usize)).ok_or(Failure::TooLarge)?;
            let item = |number| match items.binary_search_by_key(&number, |item| item.0) {
                Ok(at) => items[at].1.clone(),
                Err(_) => Value::Any,
            };
            Ok(Value::List((1..=length as u32).map(item).collect()))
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
        let template = is_logic.then(|| self.heap.template_of(node));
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
            let arcs = self.heap.arcs(node, cell).skip(usize::from(is_logic));
            for (item, arc) in items.iter_mut().zip(arcs) {
                if let Value::Or(..) = item {
                    *item = self.variable(Place::Node(self.heap.resolve(arc).0), false);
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
        let signature = self.heap.signature;
        let mut values =
            Vec::from_iter(self.blocks(node, cell).into_iter().map(|(at, slot)| (at, Err(slot))));
        let arcs = self.heap.arcs(node, cell).map(|arc| (self.heap.cell(arc).label(), Ok(arc)));
        values.extend(arcs.filter(|&(label, _)| label < label::ITEM));
        values.sort_unstable_by_key(|&(attribute, _)| attribute);

        let mut features = Vec::new();
        if cell.ty().is_declared() {
            features.push((Value::NAME.into(), self.type_value(cell.ty(), false)));
        }
        for (attribute, value) in values {
            let record = self.heap.attributes[attribute as usize];
            let value = match value {
                Ok(arc) => self.value_of(arc, record.flags & Attribute::BOOLEAN != 0)?,
                Err(slot) => self.block(slot, record),
            };
            let name = signature.attribute_names.get(attribute);
            let is_default = name == Value::SLASH && value == Value::Atom(Atom::Bool(false));
            if value != Value::Any && !is_default {
                features.push((name.into(), value));
            }
        }
        Ok(Value::Structure(features))
    }

    fn block(&mut self, slot: Slot, attribute: Attribute) -> Value {
        let first = self.first(slot);
        let word = self.heap.vector_words(self.heap.cell(slot.node()).shape())
            [slot.offset() as usize / 64];
        let open = word.open >> (slot.offset() % 64) & slot.ones();
        let mut parts = Vec::new();
        for (group, table) in (1..).zip(&self.heap.tables) {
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
            parts.push(self.mask(self.heap.block(slot), open, attribute));
        }
        self.shared(Place::Block(first), all(parts))
    }

    /// The values that `mask` allows, of those that a block allows when it is `open`.
    fn mask(&self, mask: u64, open: u64, attribute: Attribute) -> Value {
        let atoms = |mask: u64| {
            let domain = (1..).zip(self.heap.signature.domains.get(attribute.domain));
            let allowed = domain.filter(|(position, _)| mask >> position & 1 == 1);
            let boolean = attribute.flags & Attribute::BOOLEAN != 0;
            Vec::from_iter(allowed.map(|(_, &atom)| self.heap.atom_value(Type(atom), boolean)))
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

/// `value` with 0 and 1 as truth values, if it belongs to a `boolean` attribute.
pub(super) fn spelt(value: &Value, boolean: bool) -> Value {
    match value {
        Value::Atom(Atom::Int(truth @ (0 | 1))) if boolean => Value::Atom(Atom::Bool(*truth == 1)),
        Value::Not(value) => Value::Not(Box::new(spelt(value, boolean))),
        Value::Or(None, values) => {
            Value::Or(None, values.iter().map(|value| spelt(value, boolean)).collect())
        }
        _ => value.clone(),
    }
}

/// The disjunction of `alternatives`, in `group` unless that is 0.
fn either(group: usize, mut alternatives: Vec<Value>) -> Value {
    if !alternatives.is_empty() && alternatives.iter().all(|value| *value == alternatives[0]) {
        return alternatives.swap_remove(0);
    }
    Value::Or((group > 0).then(|| format!("d{group}").into()), alternatives)
}

fn none_of(values: Vec<Value>) -> Value {
    if values.is_empty() { Value::Any } else { Value::Not(Box::new(either(0, values))) }
}

fn all(mut parts: Vec<Value>) -> Value {
    if let Some(Value::And(first)) = parts.first_mut() {
        let first = std::mem::take(first);
        parts.splice(..1, first);
    }
    parts.retain(|part| *part != Value::Any);
    if parts.len() > 1 { Value::And(parts) } else { parts.pop().unwrap_or(Value::Any) }
}
