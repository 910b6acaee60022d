//! Builds a description in normal form on the heap.
//!
//! Facts about finite features narrow blocks, and their variables become links. A group over
//! blocks becomes a table, and any other group a choice.

use std::collections::{BTreeMap, BTreeSet};

use tercet_runtime::Clash;
use tercet_runtime::raw::cell::{Label, Ref, Slot, Type};
use tercet_runtime::raw::signature::{AttributeId, DomainId, ShapeId};
use tercet_runtime::raw::{Failure, Freeze, Heap, Operation, Outcome, term};

use super::Encoder;
use super::sorts::is_table;
use crate::model::Inference;
use crate::normalize::{Fact, Group, Key, Normal, PathId, Step};

/// The state of building one description.
pub(super) struct Builder<'b, 'g, 'a> {
    encoder: &'b Encoder<'g>,
    pub heap: &'b mut Heap<'a>,
    normal: &'b Normal<'g>,
    sorts: &'b [u32],
    inference: Inference,
    /// If it is `Some`, a unification that fails is explained here.
    pub clash: Option<Option<Clash>>,
    /// The type whose constraint is being built, if any.
    pub defining: Option<Type>,
    /// The node of each path and of each variable, once it has one.
    nodes: Vec<Option<Ref>>,
    variables: Vec<Option<Ref>>,
}

/// A choice whose alternatives are built, and whose anchors are not yet.
struct PendingChoice {
    paths: Vec<PathId>,
    variables: Vec<u32>,
    alternatives: Vec<Box<[u64]>>,
}

impl<'b, 'g, 'a> Builder<'b, 'g, 'a> {
    pub fn new(encoder: &'b Encoder<'g>, heap: &'b mut Heap<'a>, unit: usize) -> Self {
        let (normal, sorts) = (&encoder.normals[unit], &encoder.sorts.of_paths[unit][..]);
        Self {
            encoder,
            heap,
            normal,
            sorts,
            inference: encoder.inferences[unit],
            clash: None,
            defining: None,
            nodes: Vec::new(),
            variables: Vec::new(),
        }
    }

    /// Builds the description on a heap without constraints, and returns its roots.
    pub fn build(&mut self) -> Outcome<Vec<Ref>> {
        let (normal, sorts) = (self.normal, self.sorts);
        let (tables, others): (Vec<_>, Vec<_>) =
            normal.groups.iter().partition(|group| is_table(group, &self.encoder.sorts.all, sorts));
        if tables.iter().any(|table| table.is_empty()) {
            return Err(Failure::Clash);
        }
        let choices = others
            .into_iter()
            .map(|group| self.alternatives(group))
            .collect::<Outcome<Vec<_>>>()?;
        let anchors = choices.iter().flat_map(|choice| &choice.paths).copied();
        let columns = tables.iter().copied().flatten().flatten().map(|&(path, _)| path);
        self.graph(&normal.facts, (0..normal.roots).chain(anchors).chain(columns), &[])?;
        tables.into_iter().for_each(|group| self.table(group));
        for PendingChoice { paths, variables, alternatives } in choices {
            let anchors = self.anchors(&paths, &variables);
            self.heap.choose(anchors, alternatives);
        }
        Ok((0..normal.roots).map(|root| self.node_at(root)).collect())
    }

    /// The type that each path has come to have.
    pub fn types(&self) -> Vec<Type> {
        let ty = |node: &Option<Ref>| node.map_or(Type::TOP, |node| self.heap.resolve(node).1.ty());
        self.nodes.iter().map(ty).collect()
    }

    fn node_at(&self, path: PathId) -> Ref {
        self.nodes[path as usize].expect("a path that is not finite has a node")
    }

    fn anchors(&mut self, paths: &[PathId], variables: &[u32]) -> Vec<Ref> {
        let mut anchors = Vec::from_iter(paths.iter().map(|&path| self.node_at(path)));
        for &variable in variables {
            let node = &mut self.variables[variable as usize];
            anchors.push(*node.get_or_insert_with(|| self.heap.leaf(Type::TOP)));
        }
        anchors
    }

    /// A term for each case of `group` that is consistent. Its roots are the group's shortest
    /// paths and its variables.
    fn alternatives(&mut self, group: &Group<'g>) -> Outcome<PendingChoice> {
        let all = BTreeSet::from_iter(self.normal.decided_by(group));
        let is_shortest =
            |&path: &PathId| !self.normal.ancestry(path).skip(1).any(|above| all.contains(&above));
        let paths = Vec::from_iter(all.iter().copied().filter(is_shortest));
        let variables = group.iter().flatten().filter_map(|(_, fact)| {
            if let Fact::Variable(variable) = fact { Some(*variable) } else { None }
        });
        let variables = Vec::from_iter(BTreeSet::from_iter(variables));
        let mut alternatives = Vec::new();
        let explains = self.clash.take();
        for case in group {
            let mark = self.heap.mark();
            let frozen = self.graph(case, paths.iter().copied(), &paths).and_then(|()| {
                let anchors = self.anchors(&paths, &variables);
                self.heap.freeze(&anchors, Freeze::WHOLE)
            });
            self.heap.reset(mark);
            if frozen != Err(Failure::Clash) {
                alternatives.push(frozen.map(|()| self.heap.frozen().into())?);
            }
        }
        self.clash = explains;
        Ok(PendingChoice { paths, variables, alternatives })
    }

    fn table(&mut self, group: &Group<'g>) {
        let paths =
            Vec::from_iter(BTreeSet::from_iter(group.iter().flatten().map(|&(path, _)| path)));
        let slots = Vec::from_iter(paths.iter().filter_map(|&path| self.slot(path)));
        let mut rows = Vec::new();
        for case in group {
            let row = rows.len();
            rows.extend(slots.iter().map(|slot| slot.ones()));
            for (path, fact) in case {
                rows[row + paths.partition_point(|other| other < path)] &= self.mask(*path, fact);
            }
        }
        self.heap.tabulate(slots, rows);
    }

    fn mask(&self, path: PathId, fact: &Fact) -> u64 {
        let positions = |keys: &[Key]| {
            self.encoder.numbering.mask(self.sorts[path as usize], keys.iter().copied())
        };
        match fact {
            Fact::OneOf(keys) => positions(keys),
            Fact::NoneOf(keys) => !positions(keys),
            _ => u64::MAX,
        }
    }

    fn attribute(&self, path: PathId) -> Option<AttributeId> {
        let path = self.normal.paths[path as usize];
        let Step::Feature(name) = path.step else {
            return None;
        };
        self.encoder.numbering.attributes.get(&(self.sorts[path.parent? as usize], name)).copied()
    }

    fn is_finite(&self, path: PathId) -> bool {
        !self.encoder.sorts.all[self.sorts[path as usize] as usize].is_graph
    }

    fn is_operand(&self, path: PathId) -> bool {
        self.encoder.sorts.all[self.sorts[path as usize] as usize].is_operand
    }

    fn slot(&self, path: PathId) -> Option<Slot> {
        self.heap.slot(
            self.nodes[self.normal.paths[path as usize].parent? as usize]?,
            self.attribute(path)?,
        )
    }

    /// Makes a node for each path that `facts` or `wanted` need, no higher than `tops`, and
    /// states the facts.
    fn graph(
        &mut self,
        facts: &[(PathId, Fact<'g>)],
        wanted: impl Iterator<Item = PathId>,
        tops: &[PathId],
    ) -> Outcome {
        let (normal, paths) = (self.normal, &self.normal.paths);
        let mut is_needed = vec![false; paths.len()];
        for path in facts.iter().map(|&(path, _)| path).chain(wanted) {
            is_needed[path as usize] = true;
        }
        if tops.is_empty() {
            // The operands of a formula are there even where nothing is said of them.
            for (is_needed, path) in is_needed.iter_mut().zip(paths) {
                *is_needed |= matches!(path.step, Step::Operand(_) | Step::Argument(_));
            }
        }
        self.nodes.clear();
        self.nodes.resize(paths.len(), None);
        self.variables.clear();
        self.variables.resize(normal.variables as usize, None);

        let mut children: Vec<Vec<(Step, PathId)>> = vec![Vec::new(); paths.len()];
        for path in (0..paths.len() as PathId).rev() {
            if !is_needed[path as usize] {
                continue;
            }
            let is_top = tops.binary_search(&path).is_ok();
            if let Some(parent) = paths[path as usize].parent.filter(|_| !is_top) {
                is_needed[parent as usize] = true;
                children[parent as usize].push((paths[path as usize].step, path));
            }
            if !self.is_finite(path) {
                let start = facts.partition_point(|&(other, _)| other < path);
                let end = facts.partition_point(|&(other, _)| other <= path);
                let own = &facts[start..end];
                self.nodes[path as usize] = Some(self.node(path, own, &children[path as usize])?);
            }
        }

        self.state_all(facts)
    }

    /// States `facts` of the nodes and of the blocks that their paths have.
    fn state_all(&mut self, facts: &[(PathId, Fact<'g>)]) -> Outcome {
        let mut links = BTreeMap::<u32, Vec<Slot>>::new();
        for (path, fact) in facts {
            match (self.is_finite(*path).then(|| self.slot(*path)).flatten(), fact) {
                (Some(slot), Fact::Variable(variable)) => {
                    links.entry(*variable).or_default().push(slot)
                }
                (Some(slot), _) => {
                    let mask = self.mask(*path, fact);
                    self.heap.restrict(slot, mask)?
                }
                (None, _) => self.state(*path, fact)?,
            }
        }
        links.values().filter(|slots| slots.len() > 1).for_each(|slots| self.heap.link(slots));
        Ok(())
    }

    /// The node for `path`, whose children have theirs.
    fn node(
        &mut self,
        path: PathId,
        facts: &[(PathId, Fact)],
        children: &[(Step, PathId)],
    ) -> Outcome<Ref> {
        let signature = self.heap.signature();
        let (mut arcs, mut arguments, mut ty) = (Vec::new(), Vec::new(), Type::TOP);
        for &(step, child) in children.iter().rev() {
            let node = self.nodes[child as usize];
            match step {
                Step::Argument(_) => arguments.extend(node),
                Step::Operand(at) => arcs.extend(Some(Label::item(at)).zip(node)),
                Step::Item(at) => {
                    ty = Type::LIST;
                    arcs.extend(Some(Label::item(at)).zip(node));
                }
                _ => {
                    ty = Type::STRUCTURE;
                    arcs.extend(self.attribute(child).map(Label::from).zip(node));
                }
            }
        }
        if let Some(&(_, Fact::Is(kind))) =
            facts.iter().find(|(_, fact)| matches!(fact, Fact::Is(kind) if !kind.is_declared()))
        {
            ty = signature.meet(ty, kind).ok_or(Failure::Clash)?;
        }
        let defined = self.defining.filter(|_| path == 0);
        let shape = if ty == Type::STRUCTURE && !signature.well_formed {
            self.encoder.numbering.shapes[self.sorts[path as usize] as usize]
        } else {
            ShapeId::PLAIN
        };
        let ty = defined.unwrap_or(if signature.well_formed { Type::TOP } else { ty });
        let is_leaf = arcs.is_empty()
            && signature.shapes[shape].words == 0
            && !ty.is_formula()
            && defined.is_none();
        let node =
            if is_leaf { self.heap.leaf(ty) } else { self.heap.node(ty, shape, &mut arcs)? };
        self.nodes[path as usize] = Some(node);

        if signature.well_formed {
            self.state_implied_types(path, facts, children, &arcs)?;
        }
        if let [only] = arguments[..] {
            // A deferred generalization needs two operands.
            arguments.push(only);
        }
        if !arguments.is_empty() {
            self.heap.defer(Operation::Generalize, [&[node], &arguments[..]].concat());
        }
        if let Step::Feature(name) = self.normal.paths[path as usize].step
            && let Some(&domain) = self.encoder.numbering.closed_sets.get(name)
            && !self.is_among(facts, domain)
        {
            let closed = self.heap.closed_set(domain)?;
            self.unify(path, closed)?;
        }
        Ok(node)
    }

    /// Whether `facts` already confine a value to atoms of `domain`.
    fn is_among(&self, facts: &[(PathId, Fact)], domain: DomainId) -> bool {
        let (atoms, members) =
            (&self.encoder.numbering.atoms, self.heap.signature().domains.get(domain));
        let is_member = |key: &Key| members.binary_search(&atoms[key]).is_ok();
        facts.iter().any(
            |(_, fact)| matches!(fact, Fact::OneOf(keys) if keys.len() == 1 && is_member(&keys[0])),
        )
    }

    /// In TDL, a feature implies a type for its value, and one for the node that has it.
    fn state_implied_types(
        &mut self,
        path: PathId,
        facts: &[(PathId, Fact)],
        children: &[(Step, PathId)],
        arcs: &[(Label, Ref)],
    ) -> Outcome {
        let attributes = self.heap.signature().attributes;
        for &(_, child) in children {
            if let Some(attribute) = self.attribute(child) {
                self.state(child, &Fact::Is(attributes[attribute].default))?;
            }
        }
        // The node's own types come first: they usually imply those of its features.
        for (_, fact) in facts.iter().filter(|(_, fact)| matches!(fact, Fact::Is(_))) {
            self.state(path, fact)?;
        }
        let infers = match self.inference {
            Inference::Everywhere => true,
            Inference::BelowTop => path != 0,
            Inference::Nowhere => false,
        };
        for attribute in arcs.iter().filter_map(|(label, _)| label.attribute()).filter(|_| infers) {
            self.state(path, &Fact::Is(attributes[attribute].introducer))?;
        }
        Ok(())
    }

    /// States `fact` of the node at `path`.
    fn state(&mut self, path: PathId, fact: &Fact) -> Outcome {
        let atoms =
            |keys: &[Key]| Vec::from_iter(keys.iter().map(|key| self.encoder.numbering.atoms[key]));
        let value = match fact {
            &Fact::Variable(variable) => match std::mem::replace(
                &mut self.variables[variable as usize],
                self.nodes[path as usize],
            ) {
                None => return Ok(()),
                Some(earlier) => earlier,
            },
            // The node was made with that type.
            Fact::Is(ty) if *ty == Type::TOP || !ty.is_declared() => return Ok(()),
            &Fact::Is(ty) if self.heap.signature().well_formed => self.heap.leaf(ty),
            &Fact::Is(ty) => self.heap.instantiate(ty)?.unwrap_or_else(|| self.heap.leaf(ty)),
            &Fact::IsNot(ty) => self.heap.value_set(None, &[ty])?,
            Fact::NoneOf(keys) => self.heap.value_set(None, &atoms(keys))?,
            Fact::OneOf(keys) if keys.len() > 1 && self.is_operand(path) => {
                let alternatives = atoms(keys).into_iter().map(term::of_leaf).collect();
                let anchor = self.node_at(path);
                self.heap.choose(vec![anchor], alternatives);
                return Ok(());
            }
            Fact::OneOf(keys) => self.heap.value_set(Some(&atoms(keys)), &[])?,
        };
        self.unify(path, value)
    }

    /// Unifies the node at `path` with `value`.
    pub fn unify(&mut self, path: PathId, value: Ref) -> Outcome {
        let node = self.node_at(path);
        // A cycle in a sign is not a clash, and shows when the sign is frozen.
        if let Some(explanation) = &mut self.clash
            && (!self.heap.signature().well_formed
                || self.heap.scoped(|heap| heap.unify(node, value)).is_err())
            && let Some(mut clash) = self.heap.clash(node, value)
        {
            clash.path.splice(..0, self.normal.spell(path));
            *explanation = Some(clash);
            return Err(Failure::Clash);
        }
        self.heap.unify(node, value)
    }
}
