//! Multiplies a description out, one case at a time.
//!
//! The disjunctions of a description depend on each other in three ways: those of a group choose
//! the same position, a variable has one value wherever it stands, and a conjunction must hold as
//! a whole. So `[F=?x & (a|b), G=?x & (a|b)]` has two cases and not four. A [`Case`] keeps all
//! three true by being a small graph, into which each chosen alternative is unified.
//!
//! Nothing here knows a grammar's types. Two types at one node therefore stand side by side.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Atom, Name, SequenceKind, Value};

/// A node of a [`Case`].
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Node(usize);

/// What is known of a node.
#[derive(Clone, Default)]
pub(super) struct Facts<'v> {
    pub shape: Shape<'v>,
    /// A variable or a tag that stands for it.
    pub name: Option<&'v Name>,
    /// Its types and negations, and whatever else has no shape.
    pub conditions: Vec<&'v Value>,
}

#[derive(Clone, Default)]
pub(super) enum Shape<'v> {
    #[default]
    Open,
    /// An atom or a logic term.
    Leaf(&'v Value),
    Features(Vec<(&'v Name, Node)>),
    /// A list, or a sequence of that kind.
    Items(Option<SequenceKind>, Vec<Node>),
}

/// A disjunction that has not been decided.
#[derive(Clone, Copy)]
pub(super) struct Undecided<'v> {
    pub node: Node,
    group: Option<&'v Name>,
    pub alternatives: &'v [Value],
}

/// A description with some of its disjunctions decided. A method that adds to it returns `None` if
/// that contradicts it.
#[derive(Clone)]
pub(super) struct Case<'v> {
    /// For each node its facts, or the node that it has been unified with.
    nodes: Vec<Result<Facts<'v>, Node>>,
    variables: FxHashMap<&'v Name, Node>,
    /// The position that each group has chosen.
    positions: FxHashMap<&'v Name, usize>,
    undecided: VecDeque<Undecided<'v>>,
}

impl<'v> Case<'v> {
    pub const ROOT: Node = Node(0);

    pub fn of(value: &'v Value) -> Option<Self> {
        let (variables, positions, undecided) = Default::default();
        let mut case = Self { nodes: vec![Ok(Facts::default())], variables, positions, undecided };
        case.add(Self::ROOT, value)?;
        Some(case)
    }

    /// Each consistent way to decide the disjunctions that are `wanted`, in the order of the text.
    pub fn decide(
        self,
        wanted: impl Fn(&Self, &Undecided<'v>) -> bool,
    ) -> impl Iterator<Item = Self> {
        let mut next = Some(self);
        let mut forks: Vec<(Self, Undecided, std::ops::Range<usize>)> = Vec::new();
        std::iter::from_fn(move || {
            loop {
                if let Some(mut case) = next.take().filter(Self::keeps_its_negations) {
                    let at = case.undecided.iter().position(|it| wanted(&case, it));
                    let Some(fork) = at.and_then(|at| case.undecided.remove(at)) else {
                        return Some(case);
                    };
                    let chosen = fork.group.and_then(|group| case.positions.get(group));
                    let positions = chosen.map_or(0..fork.alternatives.len(), |&at| at..at + 1);
                    forks.push((case, fork, positions));
                }
                let (case, fork, positions) = forks.last_mut()?;
                match positions.next() {
                    Some(position) => next = case.clone().choosing(*fork, position),
                    None => drop(forks.pop()),
                }
            }
        })
    }

    fn choosing(mut self, fork: Undecided<'v>, position: usize) -> Option<Self> {
        self.positions.extend(fork.group.map(|group| (group, position)));
        self.add(fork.node, fork.alternatives.get(position)?)?;
        Some(self)
    }

    /// The node that stands for `node`, and its facts.
    pub fn resolve(&self, mut node: Node) -> (Node, &Facts<'v>) {
        loop {
            match &self.nodes[node.0] {
                Ok(facts) => return (node, facts),
                Err(other) => node = *other,
            }
        }
    }

    /// How often each node is reached from `root`.
    pub fn reach(&self, root: Node) -> FxHashMap<Node, usize> {
        let (mut counts, mut agenda) = (FxHashMap::default(), vec![root]);
        while let Some(node) = agenda.pop() {
            let (node, facts) = self.resolve(node);
            let count = counts.entry(node).or_insert(0);
            *count += 1;
            match &facts.shape {
                _ if *count > 1 => {}
                Shape::Features(features) => agenda.extend(features.iter().map(|it| it.1)),
                Shape::Items(_, items) => agenda.extend(items),
                Shape::Open | Shape::Leaf(_) => {}
            }
        }
        counts
    }

    /// The description of `root`, in which a structure that comes twice has a tag.
    pub fn value(&self, root: Node) -> Value {
        self.describe(root, &self.reach(root), &mut FxHashSet::default())
    }

    fn describe(
        &self,
        node: Node,
        counts: &FxHashMap<Node, usize>,
        described: &mut FxHashSet<Node>,
    ) -> Value {
        let (node, facts) = self.resolve(node);
        let is_open = matches!(facts.shape, Shape::Open);
        let is_named = counts[&node] > 1 || is_open && facts.conditions.is_empty();
        let name = facts.name.filter(|_| is_named).map(|name| Value::Variable(name.clone()));
        let is_again = !described.insert(node);
        let mut below = |node| self.describe(node, counts, described);
        let shape = match &facts.shape {
            Shape::Open => None,
            Shape::Leaf(leaf) => return (*leaf).clone(),
            _ if is_again && let Some(name) = name => return name,
            Shape::Features(features) => Some(Value::Structure(
                features.iter().map(|&(name, node)| (name.clone(), below(node))).collect(),
            )),
            Shape::Items(kind, items) => {
                let items = items.iter().map(|&node| below(node)).collect();
                Some(match kind {
                    Some(kind) => Value::Sequence(*kind, items),
                    None => Value::List(items),
                })
            }
        };
        let conditions = facts.conditions.iter().map(|&condition| condition.clone());
        conjunction(name.into_iter().chain(shape).chain(conditions).collect())
    }

    fn node(&mut self, facts: Facts<'v>) -> Node {
        self.nodes.push(Ok(facts));
        Node(self.nodes.len() - 1)
    }

    fn node_of(&mut self, value: &'v Value) -> Option<Node> {
        let node = self.node(Facts::default());
        self.add(node, value).map(|()| node)
    }

    /// Unifies `value` into `node`. Its disjunctions wait.
    fn add(&mut self, node: Node, value: &'v Value) -> Option<()> {
        let mut facts = Facts::default();
        match value {
            Value::Any => return Some(()),
            Value::And(parts) => return parts.iter().try_for_each(|part| self.add(node, part)),
            Value::Or(group, alternatives) => {
                self.undecided.push_back(Undecided { node, group: group.as_ref(), alternatives });
                return Some(());
            }
            Value::Variable(name) => {
                let earlier = *self.variables.entry(name).or_insert(node);
                self.unify(earlier, node)?;
                facts.name = Some(name);
            }
            Value::Atom(_) | Value::Logic(_) => facts.shape = Shape::Leaf(value),
            Value::Structure(features) => {
                let arcs = features.iter().map(|(name, value)| Some((name, self.node_of(value)?)));
                facts.shape = Shape::Features(arcs.collect::<Option<_>>()?);
            }
            Value::List(items) | Value::Sequence(_, items) => {
                let kind = if let Value::Sequence(kind, _) = value { Some(*kind) } else { None };
                let items = items.iter().map(|item| self.node_of(item));
                facts.shape = Shape::Items(kind, items.collect::<Option<_>>()?);
            }
            Value::Type(_) | Value::Not(_) | Value::Generalization(_) => {
                facts.conditions.push(value);
            }
        }
        let new = self.node(facts);
        self.unify(node, new)
    }

    fn unify(&mut self, left: Node, right: Node) -> Option<()> {
        let mut agenda = vec![(left, right)];
        while let Some((left, right)) = agenda.pop() {
            let (left, right) = (self.resolve(left).0, self.resolve(right).0);
            if left == right {
                continue;
            }
            let more = std::mem::replace(&mut self.nodes[right.0], Err(left)).ok()?;
            let facts = self.nodes[left.0].as_mut().ok()?;
            facts.name = facts.name.or(more.name);
            for condition in more.conditions {
                if !facts.conditions.contains(&condition) {
                    facts.conditions.push(condition);
                }
            }
            match (&mut facts.shape, more.shape) {
                (_, Shape::Open) => {}
                (open @ Shape::Open, shape) => *open = shape,
                (Shape::Leaf(own), Shape::Leaf(other)) if are_equal(own, other) => {}
                (Shape::Features(own), Shape::Features(others)) => {
                    for (name, other) in others {
                        match own.iter().find(|(own, _)| *own == name) {
                            Some(&(_, node)) => agenda.push((node, other)),
                            None => own.push((name, other)),
                        }
                    }
                }
                (Shape::Items(kind, own), Shape::Items(other_kind, others))
                    if *kind == other_kind && own.len() == others.len() =>
                {
                    agenda.extend(own.iter().copied().zip(others));
                }
                _ => return None,
            }
        }
        Some(())
    }

    /// Whether no atom is one that its node excludes.
    fn keeps_its_negations(&self) -> bool {
        self.nodes.iter().flatten().all(|facts| {
            let Shape::Leaf(leaf) = facts.shape else { return true };
            !facts.conditions.iter().any(|it| matches!(it, Value::Not(it) if names(it, leaf)))
        })
    }
}

/// All of `parts` at once.
pub(super) fn conjunction(mut parts: Vec<Value>) -> Value {
    if parts.len() > 1 { Value::And(parts) } else { parts.pop().unwrap_or(Value::Any) }
}

/// Whether `leaf` is `value`, or one of its alternatives.
fn names(value: &Value, leaf: &Value) -> bool {
    match value {
        Value::Or(None, alternatives) => alternatives.iter().any(|value| names(value, leaf)),
        value => are_equal(value, leaf),
    }
}

fn are_equal(left: &Value, right: &Value) -> bool {
    match (left, right) {
        (Value::Atom(Atom::Bool(truth)), Value::Atom(Atom::Int(number)))
        | (Value::Atom(Atom::Int(number)), Value::Atom(Atom::Bool(truth))) => {
            i64::from(*truth) == *number
        }
        (Value::Logic(left), Value::Logic(right)) => left.canonical() == right.canonical(),
        _ => left == right,
    }
}
