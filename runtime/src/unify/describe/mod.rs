//! Turns nodes back into descriptions, for people and programs to read.
//!
//! Each root is described whole, so that it can be shown alone. A node that several roots share
//! has the same tag or variable in each, and a table or a choice has the same group name.

mod choices;
mod combine;
mod places;
mod stencils;
mod structure;
mod vocabulary;

pub(super) use combine::spelt;
use combine::{both, either, none_of};
use places::{Links, Place, Tally};
use rustc_hash::FxHashMap;
use stencils::Stencils;
use vocabulary::{Series, Vocabulary};

use super::{Failure, Graph, Heap, Outcome, formula};
use crate::ids::wide;
use crate::signature::Type;
use crate::term::{
    self,
    cell::{Cell, Ref, Refs},
};
use crate::value::{Atom, Name, Value};

/// The deepest value that can be described.
pub(super) const MAX_DEPTH: usize = 500;

impl Heap<'_> {
    /// The descriptions of the first `roots` roots of the term that was frozen last.
    pub fn describe_frozen(&mut self, roots: u32) -> Outcome<Vec<Value>> {
        self.describing(roots, |describer, roots| roots.map(|root| describer.root(root)).collect())
    }

    /// Runs `work` on the first `count` roots of the term that was frozen last.
    fn describing<T>(
        &mut self,
        count: u32,
        work: impl FnOnce(&mut Describer, Refs) -> Outcome<T>,
    ) -> Outcome<T> {
        self.scoped(|heap| {
            let start = heap.store_frozen();
            heap.open(start);
            let memory = heap.describer.take().unwrap_or_default();
            let mut describer = Describer::new(&mut heap.graph, start, memory);
            let roots = term::root(start, 0).run(count);
            let result = describer.load_choices().and_then(|()| {
                describer.count_everywhere(roots.clone());
                work(&mut describer, roots)
            });
            heap.describer = Some(describer.memory);
            result
        })
    }
}

/// What a [`Describer`] works in, and what it has decoded of the signature.
#[derive(Default)]
pub(super) struct Memory {
    vocabulary: Vocabulary,
    links: Links,
    /// How often each place is reached from all roots, and from the present one.
    everywhere: Tally,
    here: Tally,
    described: Tally,
    names: FxHashMap<Place, Name>,
    /// The places whose names the present root has asked for, and whether as tags.
    asked: Vec<(Place, bool)>,
    stencils: Option<Box<Stencils>>,
    stack: Vec<Ref>,
    /// The blocks to show of each structure that is being described.
    blocks: Vec<usize>,
}

/// The group of a choice, and the node of one anchor in each of its alternatives.
type Anchored = (Option<Name>, Vec<Ref>);

pub(super) struct Describer<'h, 'a> {
    graph: &'h mut Graph<'a>,
    memory: Box<Memory>,
    /// The address of the term.
    start: Ref,
    /// Whether to show sharing and constraints, or only what a formula needs.
    detailed: bool,
    /// How many variables and how many tags have been named.
    counts: [usize; 2],
    anchors: FxHashMap<Ref, Vec<Anchored>>,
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
        Self::with(graph, Box::default())
    }

    fn with(graph: &'h mut Graph<'a>, memory: Box<Memory>) -> Self {
        Self {
            fuel: graph.capacity / 4,
            graph,
            memory,
            start: Ref(0),
            detailed: false,
            counts: [0; 2],
            anchors: Default::default(),
            are_unsolved: false,
            depth: 0,
        }
    }

    /// Describes the term at `start`, which is the only one that is open.
    fn new(graph: &'h mut Graph<'a>, start: Ref, mut memory: Box<Memory>) -> Self {
        memory.links.gather(&graph.pending);
        memory.described.restart(start);
        memory.names.clear();
        memory.asked.clear();
        memory.blocks.clear();
        Self { detailed: true, start, ..Self::with(graph, memory) }
    }

    fn root(&mut self, root: Ref) -> Outcome<Value> {
        self.count_here([root]);
        self.memory.described.restart(self.start);
        self.memory.asked.clear();
        self.value(root)
    }

    /// Counts the places that `roots` reach, as those of all roots.
    fn count_everywhere(&mut self, roots: impl IntoIterator<Item = Ref>) {
        self.count_here(roots);
        let Memory { here, everywhere, .. } = &mut *self.memory;
        std::mem::swap(here, everywhere);
    }

    /// Counts the places that `roots` reach, as those of the present root.
    fn count_here(&mut self, roots: impl IntoIterator<Item = Ref>) {
        let Memory { here, stack, links, .. } = &mut *self.memory;
        here.restart(self.start);
        stack.extend(roots);
        while let Some(at) = stack.pop() {
            let (at, cell) = self.graph.resolve(at);
            if !here.add(Place::Node(at)) {
                continue;
            }
            let choices = self.anchors.get(&at);
            stack.extend(choices.into_iter().flatten().flat_map(|choice| &choice.1));
            if cell.is_node() && (choices.is_none() || self.are_unsolved) {
                stack.extend(self.graph.arcs(at, cell));
                links.at(links.of_node(at)).iter().for_each(|it| _ = here.add(Place::Link(it.1)));
            }
        }
    }

    fn variable(&mut self, place: Place, is_tag: bool) -> Value {
        let Memory { names, vocabulary, asked, .. } = &mut *self.memory;
        asked.push((place, is_tag));
        let count = &mut self.counts[usize::from(is_tag)];
        let name = names.entry(place).or_insert_with(|| {
            *count += 1;
            vocabulary.numbered(if is_tag { Series::Tag } else { Series::Variable }, *count)
        });
        Value::Variable(name.clone())
    }

    /// `value` at a place that is not a structure, with a variable if it is shared and open.
    fn shared(&mut self, place: Place, value: Value) -> Value {
        match value {
            Value::Atom(_) => value,
            Value::Any if !self.detailed || self.memory.everywhere.has_twice(place) => {
                self.variable(place, false)
            }
            _ if self.memory.here.has_twice(place) => both(self.variable(place, false), value),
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
        if ty.is_atom() && cell.is_leaf() {
            return Ok(self.type_value(ty, boolean));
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
            let atoms = Vec::from_iter(atoms.map(|atom| self.type_value(atom, boolean)));
            let value = if atoms.is_empty() { Value::Any } else { either(None, atoms) };
            if !self.detailed {
                return Ok(if ty.is_atom() { value } else { self.variable(place, false) });
            }
            let value = if is_closed { value } else { both(value, self.negations(node, boolean)) };
            return Ok(if ty.is_atom() { value } else { self.shared(place, value) });
        }
        let is_shared = self.memory.everywhere.has_twice(place);
        if cell.is_leaf() && ty.is_declared() {
            let value = self.type_value(ty, false);
            return Ok(self.shared(place, value));
        }
        let tag = is_shared.then(|| self.variable(place, true));
        if let Some(tag) = &tag
            && !self.memory.described.add(place)
        {
            return Ok(tag.clone());
        }
        let value =
            if ty == Type::LIST { self.list(node, cell)? } else { self.structure(node, cell)? };
        Ok(both(both(tag.unwrap_or(Value::Any), value), self.negations(node, false)))
    }

    fn type_value(&mut self, ty: Type, boolean: bool) -> Value {
        self.memory.vocabulary.value(self.graph, ty, boolean)
    }

    fn negations(&mut self, node: Ref, boolean: bool) -> Value {
        let (signature, cell) = (self.graph.signature, self.graph.cell(node));
        let last = self.graph.arcs(node, cell).next_back();
        if !last.is_some_and(|arc| self.graph.cell(arc).label().is_negation()) {
            return Value::Any;
        }
        let matters = |&excluded: &Type| {
            signature.generalizes || signature.meet(excluded, cell.ty()).is_some()
        };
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
                Ok(either(None, lengths.iter().map(of_length).collect::<Outcome<_>>()?))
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
}
