//! Feature structures as graphs, and their unification.

use std::collections::{BTreeMap, BTreeSet};

use tercet_runtime::{Atom, Name, SequenceKind, Value};

use super::Grammar;

/// A type is the set of the declared types at or below it, so a meet is an intersection.
type Type = BTreeSet<String>;

#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
enum Kind {
    #[default]
    Open,
    /// An atom or a tuple.
    Constant(Value),
    Structure(Option<Type>),
    List(usize),
    SameAs(usize),
}

#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Node {
    kind: Kind,
    arcs: BTreeMap<Name, usize>,
    /// The atoms that `%values` leaves it.
    among: Option<BTreeSet<Value>>,
    not_atoms: BTreeSet<Value>,
    not_types: BTreeSet<Type>,
    /// The types whose constraints it has been given.
    constrained: BTreeSet<&'static str>,
}

/// What is computed when a production is complete.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Operation {
    Generalize,
    Concatenate,
}

#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Graph {
    nodes: Vec<Node>,
    pub roots: Vec<usize>,
    pub variables: BTreeMap<Name, usize>,
    /// Each with its result and its operands.
    pending: Vec<(Operation, usize, Vec<usize>)>,
}

/// What building a graph needs to know.
#[derive(Clone, Copy)]
pub struct Setting<'g> {
    pub grammar: &'g Grammar,
    pub has_slash: bool,
}

fn constant(value: &Value) -> Value {
    match value {
        Value::Atom(Atom::Bool(truth)) => Value::Atom(Atom::Int((*truth).into())),
        other => other.clone(),
    }
}

impl Graph {
    /// The graph of values without disjunctions, or `None` if they contradict themselves.
    pub fn new(values: &[Value], setting: Setting) -> Option<Self> {
        let mut graph = Self::default();
        for value in values {
            let root = graph.build(value, setting)?;
            graph.roots.push(root);
        }
        Some(graph)
    }

    fn add(&mut self, kind: Kind) -> usize {
        self.nodes.push(Node { kind, ..Node::default() });
        self.nodes.len() - 1
    }

    fn build(&mut self, value: &Value, setting: Setting) -> Option<usize> {
        let (grammar, node) = (setting.grammar, self.add(Kind::Open));
        let mut parts = |values: &[Value]| -> Option<Vec<usize>> {
            values.iter().map(|it| self.build(it, setting)).collect()
        };
        match value {
            Value::Any => {}
            Value::Sequence(SequenceKind::Concatenation, items) => {
                let items = parts(items)?;
                self.pending.push((Operation::Concatenate, node, items));
            }
            Value::Generalization(operands) => {
                let operands = parts(operands)?;
                self.pending.push((Operation::Generalize, node, operands));
            }
            Value::Atom(_) | Value::Sequence(..) => {
                self.nodes[node].kind = Kind::Constant(constant(value));
            }
            Value::Type(name) => {
                self.nodes[node].kind = Kind::Structure(Some(grammar.descendants(name)));
            }
            Value::Variable(name) => {
                return Some(*self.variables.entry(name.clone()).or_insert(node));
            }
            Value::Not(operand) => {
                match &**operand {
                    Value::Type(name) => {
                        self.nodes[node].not_types.insert(grammar.descendants(name))
                    }
                    atom => self.nodes[node].not_atoms.insert(constant(atom)),
                };
            }
            Value::And(values) => {
                for part in parts(values)? {
                    self.unify(node, part)?;
                }
            }
            Value::List(items) => {
                let numbers = (0..).map(|number| number.to_string().into());
                self.nodes[node].arcs = numbers.zip(parts(items)?).collect();
                self.nodes[node].kind = Kind::List(items.len());
            }
            Value::Structure(features) => self.structure(node, features, setting)?,
            other => panic!("the reference has no meaning for {other}"),
        }
        Some(node)
    }

    fn structure(
        &mut self,
        node: usize,
        features: &[(Name, Value)],
        setting: Setting,
    ) -> Option<()> {
        let grammar = setting.grammar;
        self.nodes[node].kind = Kind::Structure(None);
        if setting.has_slash {
            let no_gap = self.build(&Value::Atom(Atom::Bool(false)), setting)?;
            self.nodes[node].arcs.insert(Value::SLASH.into(), no_gap);
        }
        for (name, value) in features {
            if &**name == Value::NAME && !grammar.types.is_empty() {
                self.nodes[node].kind =
                    Kind::Structure(Some(grammar.descendants(&value.to_string())));
                continue;
            }
            let target = self.build(value, setting)?;
            self.nodes[node].arcs.insert(name.clone(), target);
            if let Some(atoms) = grammar.closed.get(&**name) {
                let closed = self.add(Kind::Open);
                self.nodes[closed].among = Some(atoms.iter().map(constant).collect());
                self.unify(target, closed)?;
            }
        }
        Some(())
    }

    fn find(&self, mut node: usize) -> usize {
        while let Kind::SameAs(next) = self.nodes[node].kind {
            node = next;
        }
        node
    }

    /// The atom or tuple at `node`, if it is one.
    fn constant_at(&self, node: usize) -> Option<&Value> {
        match &self.nodes[self.find(node)].kind {
            Kind::Constant(value) => Some(value),
            _ => None,
        }
    }

    /// The constant at `node`, or the structure of constants.
    pub fn value_at(&self, node: usize) -> Option<Value> {
        let Node { kind: Kind::Structure(_), arcs, .. } = &self.nodes[self.find(node)] else {
            return self.constant_at(node).cloned();
        };
        let feature = |(name, &value): (&Name, _)| Some((name.clone(), self.value_at(value)?));
        arcs.iter().map(feature).collect::<Option<_>>().map(Value::Structure)
    }

    /// Whether two variables have become one.
    pub fn are_one(&self, a: &Name, b: &Name) -> bool {
        self.find(self.variables[a]) == self.find(self.variables[b])
    }

    fn unify(&mut self, a: usize, b: usize) -> Option<()> {
        let (a, b) = (self.find(a), self.find(b));
        if a == b {
            return Some(());
        }
        let theirs = std::mem::take(&mut self.nodes[b]);
        self.nodes[b].kind = Kind::SameAs(a);
        let ours = &mut self.nodes[a];
        ours.kind = match (std::mem::take(&mut ours.kind), theirs.kind) {
            (Kind::Open, kind) | (kind, Kind::Open) => kind,
            (Kind::Structure(Some(x)), Kind::Structure(Some(y))) => Kind::Structure(Some(&x & &y)),
            (Kind::Structure(x), Kind::Structure(y)) => Kind::Structure(x.or(y)),
            (x, y) => (x == y).then_some(x)?,
        };
        ours.among = match (ours.among.take(), theirs.among) {
            (Some(x), Some(y)) => Some(&x & &y),
            (x, y) => x.or(y),
        };
        ours.not_atoms.extend(theirs.not_atoms);
        ours.not_types.extend(theirs.not_types);
        ours.constrained.extend(theirs.constrained);
        ours.is_consistent().then_some(())?;
        let pairs = Vec::from_iter(
            (theirs.arcs.into_iter())
                .map(|(name, target)| (*ours.arcs.entry(name).or_insert(target), target)),
        );
        pairs.into_iter().try_for_each(|(x, y)| self.unify(x, y))
    }

    /// This graph with a copy of `other`, whose first root is unified with `node`. The copy's
    /// other roots come after this graph's.
    pub fn joined(&self, node: usize, other: &Self) -> Option<Self> {
        let (mut graph, offset) = (self.clone(), self.nodes.len());
        for mut copy in other.nodes.iter().cloned() {
            copy.arcs.values_mut().for_each(|target| *target += offset);
            if let Kind::SameAs(target) = &mut copy.kind {
                *target += offset;
            }
            graph.nodes.push(copy);
        }
        graph.roots.extend(other.roots[1..].iter().map(|root| root + offset));
        graph.unify(node, other.roots[0] + offset)?;
        Some(graph)
    }

    /// A node that lacks the constraint of one of its types, and that constraint. The node then
    /// counts as having it.
    pub fn next_constraint<'g>(&mut self, grammar: &'g Grammar) -> Option<(usize, &'g Value)> {
        for (at, node) in self.nodes.iter_mut().enumerate() {
            for definition in &grammar.types {
                if let (Kind::Structure(Some(ty)), Some(constraint)) =
                    (&node.kind, &definition.constraint)
                    && !node.constrained.contains(definition.name)
                    && ty.is_subset(&grammar.descendants(definition.name))
                {
                    node.constrained.insert(definition.name);
                    return Some((at, constraint));
                }
            }
        }
        None
    }

    /// Computes the generalizations and concatenations.
    pub fn completed(mut self) -> Option<Self> {
        for (operation, node, operands) in std::mem::take(&mut self.pending) {
            let result = match operation {
                Operation::Generalize => {
                    self.generalize([operands[0], operands[1]], &mut BTreeMap::new())
                }
                Operation::Concatenate => {
                    let items =
                        operands.iter().flat_map(|&operand| match self.constant_at(operand) {
                            Some(Value::Sequence(_, items)) => items.clone(),
                            other => vec![other.expect("an operand is bound").clone()],
                        });
                    self.add(Kind::Constant(Value::Sequence(SequenceKind::Tuple, items.collect())))
                }
            };
            self.unify(node, result)?;
        }
        Some(self)
    }

    /// What two nodes have in common, with the negations of both. It serves for atoms and for
    /// structures of atoms.
    fn generalize(&mut self, pair: [usize; 2], made: &mut BTreeMap<[usize; 2], usize>) -> usize {
        let pair = pair.map(|node| self.find(node));
        if let Some(&node) = made.get(&pair) {
            return node;
        }
        let [a, b] = pair.map(|node| self.nodes[node].clone());
        let node = self.add(if a.kind == b.kind { a.kind } else { Kind::Open });
        if pair.iter().all(|&it| self.constant_at(it).is_none()) {
            made.insert(pair, node);
        }
        self.nodes[node].not_atoms = &a.not_atoms | &b.not_atoms;
        for name in BTreeSet::from_iter(a.arcs.keys().chain(b.arcs.keys())) {
            let pair = [&a.arcs, &b.arcs]
                .map(|arcs| arcs.get(name).copied().unwrap_or_else(|| self.add(Kind::Open)));
            let value = self.generalize(pair, made);
            if !self.nodes[value].not_atoms.is_empty() {
                self.nodes[node].kind = Kind::Structure(None);
            }
            if self.nodes[node].kind != Kind::Open {
                self.nodes[node].arcs.insert(name.clone(), value);
            }
        }
        node
    }

    /// What `roots` reach, in a form that is equal for equal structures: atoms are not shared,
    /// and a feature that says nothing is left out.
    pub fn extract(&self, roots: &[usize]) -> Self {
        let (mut uses, mut stack) = (vec![0; self.nodes.len()], roots.to_vec());
        while let Some(node) = stack.pop() {
            let node = self.find(node);
            uses[node] += 1;
            if uses[node] == 1 {
                stack.extend(self.nodes[node].arcs.values());
            }
        }
        let (mut graph, mut copies) = (Self::default(), BTreeMap::new());
        for &root in roots {
            let root = self.copy(root, &mut graph, &uses, &mut copies);
            graph.roots.push(root);
        }
        graph
    }

    fn copy(
        &self,
        node: usize,
        to: &mut Self,
        uses: &[u32],
        copies: &mut BTreeMap<usize, usize>,
    ) -> usize {
        let node = self.find(node);
        if let Some(&copy) = copies.get(&node).filter(|_| self.constant_at(node).is_none()) {
            return copy;
        }
        let copy = to.nodes.len();
        copies.insert(node, copy);
        to.nodes.push(self.nodes[node].clone());
        for (name, target) in std::mem::take(&mut to.nodes[copy].arcs) {
            let target = self.find(target);
            if uses[target] > 1 || self.nodes[target] != Node::default() {
                let target = self.copy(target, to, uses, copies);
                to.nodes[copy].arcs.insert(name, target);
            }
        }
        copy
    }
}

impl Node {
    fn is_consistent(&self) -> bool {
        match (&self.kind, &self.among) {
            (Kind::Open, Some(atoms)) => !atoms.is_subset(&self.not_atoms),
            (Kind::Constant(atom), among) => {
                !self.not_atoms.contains(atom) && among.iter().all(|atoms| atoms.contains(atom))
            }
            (_, Some(_)) => false,
            (Kind::Structure(Some(ty)), _) => {
                !ty.is_empty() && !self.not_types.iter().any(|other| ty.is_subset(other))
            }
            _ => true,
        }
    }
}
