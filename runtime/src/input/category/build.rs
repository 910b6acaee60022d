//! Builds a given category on the heap.
//!
//! The disjunctions that share a group become one choice, with a term for each of their cases.

use std::collections::{BTreeMap, BTreeSet};

use super::normal::{Fact, Normal, each_fact};
use crate::signature::{AttributeId, ShapeId, Type};
use crate::term::cell::{Label, Ref};
use crate::term::of_leaf;
use crate::unify::{Failure, Freeze, Heap, Outcome};
use crate::value::Atom;

/// The most cases of disjunctions that depend on one another.
const MOST_CASES: usize = 1 << 16;

/// The position that each group takes.
type Case = BTreeMap<u32, usize>;

struct Builder<'b, 'a, 'n> {
    heap: &'b mut Heap<'a>,
    /// The shape of every structure. Only a grammar without blocks is given nested ones.
    shape: ShapeId,
    variables: BTreeMap<u32, Ref>,
    /// The case that is being built, or `None` for what holds in all.
    case: Option<&'b Case>,
    /// The disjunctions that were passed over, each with its node.
    postponed: Vec<(Ref, &'n Fact)>,
}

/// Builds `normal` as a structure of `shape`, and returns its root.
pub(super) fn build(heap: &mut Heap, normal: &Normal, shape: ShapeId) -> Outcome<Ref> {
    let root = heap.node(Type::STRUCTURE, shape, &mut [])?;
    let mut builder = Builder::new(heap, shape, None);
    for formula in &normal.formulas {
        let mut arcs = Vec::new();
        for (at, operand) in (0..).zip(&formula.operands) {
            arcs.push((Label::item(at), builder.value(operand)?));
        }
        let node = builder.heap.node(formula.ty, ShapeId::PLAIN, &mut arcs)?;
        builder.variables.insert(formula.variable, node);
    }
    builder.state(root, &normal.facts)?;
    for component in components(std::mem::take(&mut builder.postponed)) {
        builder.choose(&component)?;
    }
    Ok(root)
}

/// The position of `atom` in the block of `attribute`. It is 0 if the grammar does not name it.
fn position(heap: &mut Heap, attribute: AttributeId, atom: &Atom) -> usize {
    let atom = heap.atom(atom);
    let domain = heap.signature().domain(attribute);
    domain.iter().position(|&known| known == atom).map_or(0, |at| at + 1)
}

impl<'b, 'a, 'n> Builder<'b, 'a, 'n> {
    fn new(heap: &'b mut Heap<'a>, shape: ShapeId, case: Option<&'b Case>) -> Self {
        Self { heap, shape, variables: BTreeMap::new(), case, postponed: Vec::new() }
    }

    fn variable(&mut self, variable: u32) -> Ref {
        *self.variables.entry(variable).or_insert_with(|| self.heap.leaf(Type::TOP))
    }

    fn value(&mut self, facts: &'n [Fact]) -> Outcome<Ref> {
        let node = self.heap.leaf(Type::TOP);
        self.state(node, facts).map(|()| node)
    }

    fn state(&mut self, node: Ref, facts: &'n [Fact]) -> Outcome {
        for fact in facts {
            if let Some(value) = self.node_for(node, fact)? {
                self.heap.unify(node, value)?;
            }
        }
        Ok(())
    }

    /// A node that says `fact`, unless the fact is stated of `node` in another way.
    fn node_for(&mut self, node: Ref, fact: &'n Fact) -> Outcome<Option<Ref>> {
        let heap = &mut *self.heap;
        Ok(Some(match fact {
            &Fact::Is(ty) => heap.instantiate(ty)?.unwrap_or_else(|| heap.leaf(ty)),
            &Fact::IsNot(ty) => heap.value_set(None, &[ty])?,
            Fact::OneOf(atoms) => {
                let atoms = BTreeSet::from_iter(atoms.iter().map(|atom| heap.atom(atom)));
                // A formula or a generalization takes its operands case by case.
                if atoms.len() > 1 && self.case.is_none() {
                    heap.choose(vec![node], atoms.into_iter().map(of_leaf).collect());
                    return Ok(None);
                }
                heap.value_set(Some(&Vec::from_iter(atoms)), &[])?
            }
            Fact::NoneOf(atom) => {
                let atom = heap.atom(atom);
                heap.value_set(None, &[atom])?
            }
            Fact::Template(term) => {
                let template = heap.template_atom(term);
                heap.leaf(template)
            }
            &Fact::Variable(variable) => self.variable(variable),
            Fact::Feature(name, facts) => return self.feature(name, facts),
            Fact::Item(at, facts) => {
                let item = self.value(facts)?;
                self.heap.node(Type::LIST, ShapeId::PLAIN, &mut [(Label::item(*at), item)])?
            }
            Fact::Disjunction { group, alternatives } => {
                match self.case {
                    None => self.postponed.push((node, fact)),
                    Some(case) => {
                        self.state(node, alternatives.get(case[group]).ok_or(Failure::Clash)?)?;
                    }
                }
                return Ok(None);
            }
        }))
    }

    /// A structure whose feature `name` has `facts`.
    fn feature(&mut self, name: &str, facts: &'n [Fact]) -> Outcome<Option<Ref>> {
        let signature = self.heap.signature();
        let Some(attribute) = signature.attribute_of(self.shape, name) else {
            // The parser adds any feature that a grammar lacks, but for the slash: nothing has a gap.
            let none = self.heap.atom(&Atom::Bool(false));
            let none = self.heap.leaf(none);
            return self.state(none, facts).map(|()| None);
        };
        if signature.block(attribute).is_some() {
            let holder = self.heap.node(Type::STRUCTURE, self.shape, &mut [])?;
            let slot = self.heap.slot(holder, attribute).ok_or(Failure::Clash)?;
            for fact in facts {
                let mut bit = |atom| 1 << position(self.heap, attribute, atom);
                let mask = match fact {
                    Fact::OneOf(atoms) => atoms.iter().fold(0, |mask, atom| mask | bit(atom)),
                    Fact::NoneOf(atom) => !bit(atom),
                    // The parser widens a grammar whose blocks cannot say this.
                    _ => return Err(Failure::Clash),
                };
                self.heap.restrict(slot, mask)?;
            }
            return Ok(Some(holder));
        }
        let value = self.value(facts)?;
        if let Some(domain) = signature.attributes[attribute].domain.get() {
            let closed = self.heap.closed_set(domain)?;
            self.heap.unify(value, closed)?;
        }
        self.heap.node(Type::STRUCTURE, self.shape, &mut [(attribute.into(), value)]).map(Some)
    }

    /// States the disjunctions of `component` as one choice.
    fn choose(&mut self, component: &[(Ref, &'n Fact)]) -> Outcome {
        let (nodes, facts): (Vec<Ref>, Vec<&Fact>) = component.iter().copied().unzip();
        let mut variables = BTreeSet::new();
        for &fact in &facts {
            each_fact(std::slice::from_ref(fact), &mut |fact| {
                if let Fact::Variable(variable) = *fact {
                    variables.insert(variable);
                }
            });
        }
        let mut alternatives = Vec::new();
        for case in cases(&facts)? {
            let built = self.heap.aside(|heap| {
                let mut builder = Builder::new(heap, self.shape, Some(&case));
                let roots = facts.iter().map(|&fact| builder.value(std::slice::from_ref(fact)));
                let mut roots = roots.collect::<Outcome<Vec<_>>>()?;
                roots.extend(variables.iter().map(|&variable| builder.variable(variable)));
                heap.freeze(&roots, Freeze::WHOLE)
            });
            if built != Err(Failure::Clash) {
                alternatives.push(built.map(|()| self.heap.frozen().into())?);
            }
        }
        if alternatives.is_empty() {
            return Err(Failure::Clash);
        }
        let mut anchors = nodes;
        anchors.extend(variables.into_iter().map(|variable| self.variable(variable)));
        self.heap.choose(anchors, alternatives);
        Ok(())
    }
}

/// `disjunctions`, with those together that have a group in common.
fn components(disjunctions: Vec<(Ref, &Fact)>) -> Vec<Vec<(Ref, &Fact)>> {
    let mut components: Vec<(BTreeSet<u32>, Vec<_>)> = Vec::new();
    for (node, disjunction) in disjunctions {
        let (mut groups, mut members) = (BTreeSet::new(), vec![(node, disjunction)]);
        each_fact(std::slice::from_ref(disjunction), &mut |fact| {
            if let Fact::Disjunction { group, .. } = *fact {
                groups.insert(group);
            }
        });
        let own = groups.clone();
        for (theirs, others) in components.extract_if(.., |(theirs, _)| !theirs.is_disjoint(&own)) {
            groups.extend(theirs);
            members.extend(others);
        }
        components.push((groups, members));
    }
    components.into_iter().map(|(_, members)| members).collect()
}

/// Each way to choose in `disjunctions`, and in those that the choices lead to.
fn cases(disjunctions: &[&Fact]) -> Outcome<Vec<Case>> {
    /// The first group in `fact` that `case` reaches and leaves open, with its length.
    fn open_group(fact: &Fact, case: &Case) -> Option<(u32, usize)> {
        let inner = match fact {
            Fact::Feature(_, inner) | Fact::Item(_, inner) => inner,
            Fact::Disjunction { group, alternatives } => match case.get(group) {
                Some(&position) => alternatives.get(position)?,
                None => return Some((*group, alternatives.len())),
            },
            _ => return None,
        };
        inner.iter().find_map(|fact| open_group(fact, case))
    }
    let (mut complete, mut partial) = (Vec::new(), vec![Case::new()]);
    while let Some(case) = partial.pop() {
        match disjunctions.iter().find_map(|fact| open_group(fact, &case)) {
            None => complete.push(case),
            Some((group, length)) => partial.extend((0..length).rev().map(|position| {
                case.iter().map(|(&group, &at)| (group, at)).chain([(group, position)]).collect()
            })),
        }
        if complete.len() > MOST_CASES {
            return Err(Failure::TooLarge);
        }
    }
    Ok(complete)
}
