//! Typed feature structures as in a textbook: whole graphs, in which every node carries the
//! constraint of its type, and which are copied for each unification.

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;

use super::source::{Definition, Term, read};

/// A type is the set of the declared types below it, so the greatest lower bound of two is their
/// intersection, whether it has a name or not.
type Type = u128;
pub type Node = usize;

pub const STRINGS: [&str; 3] = ["\"p\"", "\"q\"", "\"r\""];

pub struct Signature {
    /// Each declared type, with its own constraints.
    types: Vec<(String, Type, Vec<Term>)>,
    /// Each feature, with the type that introduces it.
    features: Vec<(String, Type)>,
    constraints: RefCell<HashMap<Type, Rc<Graph>>>,
}

#[derive(Clone, Copy)]
struct Cell {
    ty: Type,
    /// The distance to the node that this one has been merged into, or 0.
    forward: isize,
    /// The features that it has, a bit each.
    features: u32,
    /// The distance to each feature's value.
    arcs: [i16; u32::BITS as usize],
}

/// Node 0 is the root.
#[derive(Clone)]
pub struct Graph(Vec<Cell>);

/// The numbers in a set of features.
fn members(mut features: u32) -> impl Iterator<Item = u32> {
    std::iter::from_fn(move || {
        let feature = (features != 0).then(|| features.trailing_zeros())?;
        features &= features - 1;
        Some(feature)
    })
}

impl Graph {
    fn new() -> Self {
        Self(Vec::new())
    }

    pub fn size(&self) -> usize {
        self.0.len()
    }

    fn node(&mut self, ty: Type) -> Node {
        self.0.push(Cell { ty, forward: 0, features: 0, arcs: [0; _] });
        self.0.len() - 1
    }

    fn find(&self, mut node: Node) -> Node {
        while self.0[node].forward != 0 {
            node = node.wrapping_add_signed(self.0[node].forward);
        }
        node
    }

    /// The value of `feature` in `node` itself, even if that has been merged into another.
    fn arc(&self, node: Node, feature: u32) -> Option<Node> {
        let cell = &self.0[node];
        let value = node.wrapping_add_signed(cell.arcs[feature as usize].into());
        (cell.features >> feature & 1 == 1).then(|| self.find(value))
    }

    fn set(&mut self, node: Node, feature: u32, value: Node) {
        self.0[node].features |= 1 << feature;
        self.0[node].arcs[feature as usize] = (value as isize - node as isize).try_into().unwrap();
    }

    /// Adds a copy of `other`, and returns its root.
    pub fn add(&mut self, other: &Graph) -> Node {
        self.0.extend_from_slice(&other.0);
        self.0.len() - other.0.len()
    }

    /// What the root reaches without its features `dropped`, unless that has a cycle.
    pub fn copy(&self, dropped: u32) -> Option<Graph> {
        let mut copy = Graph::new();
        self.copy_node(self.find(0), dropped, &mut copy, &mut vec![None; self.0.len()])?;
        Some(copy)
    }

    /// `copies` has each node's copy, and whether it is complete.
    fn copy_node(
        &self,
        node: Node,
        dropped: u32,
        copy: &mut Graph,
        copies: &mut [Option<(Node, bool)>],
    ) -> Option<Node> {
        if let Some((new, is_complete)) = copies[node] {
            return is_complete.then_some(new);
        }
        let new = copy.node(self.0[node].ty);
        copies[node] = Some((new, false));
        for feature in members(self.0[node].features & !dropped) {
            let value = self.copy_node(self.arc(node, feature)?, 0, copy, copies)?;
            copy.set(new, feature, value);
        }
        copies[node] = Some((new, true));
        Some(new)
    }

    /// Whether this says no more than `other`, apart from the features `ignored`.
    pub fn subsumes(&self, other: &Graph, ignored: u32) -> bool {
        let (mut images, mut pairs) = (vec![None; self.0.len()], vec![(0, 0)]);
        while let Some((ours, theirs)) = pairs.pop() {
            match images[ours].replace(theirs) {
                Some(image) if image == theirs => continue,
                None if other.0[theirs].ty & !self.0[ours].ty == 0 => {}
                _ => return false,
            }
            let kept = members(self.0[ours].features & !ignored);
            pairs.extend(kept.filter_map(|it| self.arc(ours, it).zip(other.arc(theirs, it))));
        }
        true
    }
}

impl Signature {
    /// `None` if some type's constraint cannot be satisfied.
    pub fn new<'d>(definitions: impl Iterator<Item = &'d Definition>) -> Option<Self> {
        let mut declared = vec![("*top*", Vec::new(), Vec::new())];
        for definition in definitions {
            let parents = definition.parents.iter().map(String::as_str).collect();
            declared.push((&definition.name, parents, read(&definition.matrix())));
        }
        declared.extend(STRINGS.map(|string| (string, vec!["string"], Vec::new())));
        let mut sets = Vec::from_iter((0..declared.len()).map(|at| (1 as Type) << at));
        for (child, (_, parents, _)) in declared.iter().enumerate().rev() {
            for parent in (0..child).filter(|&at| parents.contains(&declared[at].0)) {
                sets[parent] |= sets[child];
            }
        }
        let mut this =
            Self { types: Vec::new(), features: Vec::new(), constraints: <_>::default() };
        for ((name, _, terms), &ty) in declared.into_iter().zip(&sets) {
            for term in &terms {
                if let Term::Feature(name, _) = term
                    && this.features.iter().all(|(known, _)| known != name)
                {
                    this.features.push((name.clone(), ty));
                }
            }
            this.types.push((name.into(), ty, terms));
        }
        sets.iter().all(|&ty| this.constraint(ty).is_some()).then_some(this)
    }

    pub fn feature(&self, name: &str) -> Option<u32> {
        self.features.iter().position(|(known, _)| known == name).map(|at| at as u32)
    }

    pub fn follow(&self, graph: &Graph, node: Node, feature: &str) -> Option<Node> {
        graph.arc(graph.find(node), self.feature(feature)?)
    }

    /// The expanded structure of an instance, if it can be satisfied.
    pub fn instance(&self, definition: &Definition) -> Option<Graph> {
        let mut graph = Graph::new();
        graph.node(self.types[0].1);
        let terms = read(&format!("{} & {}", definition.parents.join(" & "), definition.matrix()));
        self.describe(&mut graph, 0, &terms, &mut HashMap::new())?;
        graph.copy(0)
    }

    /// What all the declared types above `ty` say together.
    fn constraint(&self, ty: Type) -> Option<Rc<Graph>> {
        if let Some(known) = self.constraints.borrow().get(&ty) {
            return Some(known.clone());
        }
        let mut graph = Graph::new();
        graph.node(ty);
        for (_, _, terms) in self.types.iter().filter(|(_, above, _)| ty & !above == 0) {
            self.describe(&mut graph, 0, terms, &mut HashMap::new())?;
        }
        let graph = Rc::new(graph.copy(0)?);
        self.constraints.borrow_mut().insert(ty, graph.clone());
        Some(graph)
    }

    fn describe<'t>(
        &self,
        graph: &mut Graph,
        node: Node,
        terms: &'t [Term],
        tags: &mut HashMap<&'t str, Node>,
    ) -> Option<()> {
        terms.iter().try_for_each(|term| match term {
            Term::Type(name) => {
                let (_, ty, _) = self.types.iter().find(|(known, ..)| known == name).unwrap();
                self.narrow(graph, node, *ty)
            }
            Term::Tag(tag) => self.unify(graph, node, *tags.entry(tag).or_insert(node)),
            Term::Feature(name, terms) => {
                let feature = self.feature(name).unwrap();
                self.narrow(graph, node, self.features[feature as usize].1)?;
                let owner = graph.find(node);
                let value = graph.arc(owner, feature).unwrap_or_else(|| {
                    let value = graph.node(self.types[0].1);
                    graph.set(owner, feature, value);
                    value
                });
                self.describe(graph, value, terms, tags)
            }
        })
    }

    fn narrow(&self, graph: &mut Graph, node: Node, ty: Type) -> Option<()> {
        if graph.0[graph.find(node)].ty & !ty == 0 {
            return Some(());
        }
        let constraint = graph.add(&*self.constraint(ty)?);
        self.unify(graph, node, constraint)
    }

    /// A failure leaves `graph` in any state. A cycle is no failure here.
    pub fn unify(&self, graph: &mut Graph, a: Node, b: Node) -> Option<()> {
        let (a, b) = (graph.find(a), graph.find(b));
        if a == b {
            return Some(());
        }
        let (ours, theirs) = (graph.0[a].ty, graph.0[b].ty);
        let ty = Some(ours & theirs).filter(|&ty| ty != 0)?;
        (graph.0[a].ty, graph.0[b].forward) = (ty, a as isize - b as isize);
        for feature in members(graph.0[b].features) {
            let (owner, value) = (graph.find(a), graph.arc(b, feature)?);
            match graph.arc(owner, feature) {
                Some(present) => self.unify(graph, present, value)?,
                None => graph.set(owner, feature, value),
            }
        }
        if ty != ours && ty != theirs {
            let constraint = graph.add(&*self.constraint(ty)?);
            self.unify(graph, a, constraint)?;
        }
        Some(())
    }
}
