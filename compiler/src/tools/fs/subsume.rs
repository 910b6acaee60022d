//! Decides whether everything that fits one term fits another.
//!
//! The general term becomes *requirements*, which are checked one by one: one for its graph, and
//! one for each choice. A requirement has cases, and a case has literals about paths. Where the
//! special term leaves a literal open because of a choice, a set of atoms or a negation, it is
//! split there and each part must meet the requirement. Any other open literal can be false, since
//! a value that nothing constrains may be an atom that nothing names.

use std::collections::VecDeque;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use tercet_runtime::raw::cell::{Label, Ref, Type};
use tercet_runtime::raw::{Failure, Heap, Outcome, atom_key, term};

use super::{Term, Work, choices, frozen};

/// The most literals and words of terms that one comparison may go through.
const FUEL: usize = 1 << 29;

/// The labels of arcs, from the root.
type Path = Rc<[Label]>;

enum Literal {
    Is(Path, Type),
    IsNot(Path, Type),
    OneOf(Path, Vec<Type>),
    Same(Path, Path),
}

/// Cases, of which one must hold.
type Requirement = Vec<Vec<Literal>>;

/// A way to divide a term into parts that together mean the same.
enum Split {
    /// By the alternatives of this choice.
    Choice(usize),
    /// By whether the value at the path has this type.
    Type(Path, Type),
    /// Into one part, which states the `%values` of the path's last feature.
    Close(Path),
}

enum Truth {
    True,
    False,
    /// With a split that brings it nearer to being decided, if there is any.
    Open(Option<Split>),
}

impl Work<'_, '_> {
    pub fn subsumes(&mut self, general: &Term, special: &Term) -> Outcome<bool> {
        let (Some(general), Some(special)) = (general, special) else {
            return Ok(special.is_none());
        };
        let mut prover = Prover { closed: self.closed_sets(), fuel: FUEL };
        for requirement in self.heap.scoped(|heap| requirements(heap, general)) {
            if !prover.meets(&mut self.heap, special, &requirement)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The atoms of each attribute that has `%values`.
    fn closed_sets(&self) -> FxHashMap<Label, Vec<Type>> {
        let (names, context) = (&self.heap.signature().attribute_names, self.given.context);
        let atom = |atom: &_| match atom {
            tercet_runtime::Atom::Text(text) if context.types.of_atom(text).is_some() => None,
            _ => self.heap.known_atom(&atom_key(atom)),
        };
        let closed = names.ids().filter_map(|attribute| {
            let set = context.value_sets.get(names.get(attribute))?;
            Some((attribute.into(), set.values.iter().map(atom).collect::<Option<_>>()?))
        });
        closed.collect()
    }
}

fn requirements(heap: &mut Heap, words: &[u64]) -> Vec<Requirement> {
    let start = heap.store(words);
    let (graph, paths) = literals(heap, [(term::root(start, 0), Path::default())].into());
    let mut requirements = vec![vec![graph]];
    for choice in choices(words, start) {
        let cases = choice.alternatives.iter().map(|alternative| {
            let start = heap.store(alternative);
            let roots = (0..).zip(&choice.anchors).filter_map(|(at, &anchor)| {
                Some((term::root(start, at), paths.get(&heap.resolve(anchor).0)?.clone()))
            });
            literals(heap, roots.collect()).0
        });
        requirements.push(cases.collect());
    }
    requirements
}

/// What the graph at some paths says, and a shortest path to each of its nodes.
fn literals(
    heap: &Heap,
    mut agenda: VecDeque<(Ref, Path)>,
) -> (Vec<Literal>, FxHashMap<Ref, Path>) {
    let (mut literals, mut paths) = (Vec::new(), FxHashMap::<Ref, Path>::default());
    while let Some((node, path)) = agenda.pop_front() {
        let (node, cell) = heap.resolve(node);
        if let Some(first) = paths.get(&node) {
            literals.push(Literal::Same(first.clone(), path));
            continue;
        }
        literals.extend(match cell.ty() {
            Type::TOP => None,
            Type::ONE_OF => Some(Literal::OneOf(path.clone(), heap.members(node))),
            ty if ty.is_atom() => Some(Literal::OneOf(path.clone(), vec![ty])),
            ty => Some(Literal::Is(path.clone(), ty)),
        });
        let excluded = heap.exclusions(node).into_iter();
        literals.extend(excluded.map(|ty| Literal::IsNot(path.clone(), ty)));
        let arcs = heap.arcs(node, cell).map(|arc| (arc, heap.cell(arc).label()));
        agenda.extend(
            arcs.filter(|&(_, label)| label.has_value())
                .map(|(arc, label)| (arc, [&path[..], &[label]].concat().into())),
        );
        paths.insert(node, path);
    }
    (literals, paths)
}

struct Prover {
    closed: FxHashMap<Label, Vec<Type>>,
    fuel: usize,
}

impl Prover {
    fn meets(
        &mut self,
        heap: &mut Heap,
        special: &[u64],
        requirement: &Requirement,
    ) -> Outcome<bool> {
        let cases = Vec::from_iter(requirement.iter().map(Vec::from_iter));
        let mut parts = vec![(special.to_vec(), Rc::new(cases))];
        while let Some((words, cases)) = parts.pop() {
            let cost = words.len() * 16 + cases.iter().map(Vec::len).sum::<usize>();
            self.fuel = self.fuel.checked_sub(cost).ok_or(Failure::TooLarge)?;
            let (open, split) =
                heap.scoped(|heap| View::new(heap, &words, &self.closed).reduce(&cases));
            if open.iter().any(Vec::is_empty) {
                continue;
            }
            let Some(split) = split else { return Ok(false) };
            let open = Rc::new(open);
            let divided = self.divide(heap, &words, &split)?;
            parts.extend(divided.into_iter().flatten().map(|part| (part, open.clone())));
        }
        Ok(true)
    }

    fn divide(&self, heap: &mut Heap, words: &[u64], split: &Split) -> Outcome<Vec<Term>> {
        let with = |heap: &mut Heap, path: &Path, value: &dyn Fn(&mut Heap) -> Outcome<Ref>| {
            frozen(heap, |heap| {
                let root = term::root(heap.load(words), 0);
                let node = path.iter().try_fold(root, |node, &label| {
                    heap.arc(node, label).or_else(|| heap.follow(node, label.attribute()?))
                });
                let value = value(heap)?;
                heap.unify(node.ok_or(Failure::TooLarge)?, value).map(|()| root)
            })
        };
        match split {
            Split::Close(path) => {
                let members = path.last().and_then(|feature| self.closed.get(feature));
                Ok(vec![with(heap, path, &|heap| heap.value_set(members.map(Vec::as_slice), &[]))?])
            }
            &Split::Type(ref path, ty) => Ok(vec![
                with(heap, path, &|heap| {
                    Ok(heap.instantiate(ty)?.unwrap_or_else(|| heap.leaf(ty)))
                })?,
                with(heap, path, &|heap| heap.value_set(None, &[ty]))?,
            ]),
            &Split::Choice(number) => {
                let choice = choices(words, Ref(0)).swap_remove(number);
                let parts = choice.alternatives.iter().map(|alternative| {
                    frozen(heap, |heap| {
                        let start = heap.store(words);
                        for (_, other) in choices(words, start)
                            .into_iter()
                            .enumerate()
                            .filter(|(at, _)| *at != number)
                        {
                            heap.choose(
                                other.anchors,
                                other.alternatives.into_iter().map(Box::from).collect(),
                            );
                        }
                        let chosen = heap.load(alternative);
                        for (at, anchor) in (0..).zip(&choice.anchors) {
                            heap.unify(start + anchor.0, term::root(chosen, at))?;
                        }
                        Ok(term::root(start, 0))
                    })
                });
                parts.collect()
            }
        }
    }
}

/// The graph of the special term, which says what holds in all its alternatives.
struct View<'v, 'a> {
    heap: &'v Heap<'a>,
    root: Ref,
    /// The choice of each anchor.
    anchors: FxHashMap<Ref, usize>,
    closed: &'v FxHashMap<Label, Vec<Type>>,
}

/// What a [`View`] has at a path.
struct Found {
    node: Option<Ref>,
    ty: Type,
    /// The split that may tell more of it, whatever is asked.
    split: Option<Split>,
    /// Whether the path is there or can be added.
    is_reachable: bool,
}

impl<'v, 'a> View<'v, 'a> {
    fn new(heap: &'v mut Heap<'a>, words: &[u64], closed: &'v FxHashMap<Label, Vec<Type>>) -> Self {
        let (start, mut anchors) = (heap.store(words), FxHashMap::default());
        for (number, choice) in choices(words, start).iter().enumerate() {
            anchors.extend(choice.anchors.iter().map(|&anchor| (heap.resolve(anchor).0, number)));
        }
        Self { heap, root: term::root(start, 0), anchors, closed }
    }

    /// The open literals of the cases that can still hold, and a split for the shortest case that
    /// splits can decide.
    fn reduce<'r>(&self, cases: &[Vec<&'r Literal>]) -> (Vec<Vec<&'r Literal>>, Option<Split>) {
        let (mut open, mut best) = (Vec::new(), (usize::MAX, None));
        'cases: for case in cases {
            let (mut left, mut first, mut can_be_decided) = (Vec::new(), None, true);
            for &literal in case {
                match self.truth(literal) {
                    Truth::True => {}
                    Truth::False => continue 'cases,
                    Truth::Open(split) => {
                        left.push(literal);
                        can_be_decided &= split.is_some();
                        first = first.or(split);
                    }
                }
            }
            if can_be_decided && left.len() < best.0 {
                best = (left.len(), first);
            }
            open.push(left);
        }
        (open, best.1)
    }

    fn find(&self, path: &Path) -> Found {
        let (mut node, mut cell) = self.heap.resolve(self.root);
        let mut choice = self.anchors.get(&node);
        for (length, label) in (1..).zip(&**path) {
            let Some(arc) = self.heap.arc(node, *label) else {
                let is_reachable = length == path.len()
                    && cell.ty() != Type::TOP
                    && cell.ty() <= Type::STRUCTURE
                    && label.attribute().is_some();
                let close = (is_reachable && self.closed.contains_key(label))
                    .then(|| Split::Close(path.clone()));
                let split = choice.copied().map(Split::Choice).or(close);
                return Found { node: None, ty: Type::TOP, split, is_reachable };
            };
            (node, cell) = self.heap.resolve(arc);
            choice = choice.or(self.anchors.get(&node));
        }
        let member = self.heap.members(node).first().map(|&atom| Split::Type(path.clone(), atom));
        Found {
            node: Some(node),
            ty: cell.ty(),
            split: choice.copied().map(Split::Choice).or(member),
            is_reachable: true,
        }
    }

    /// Whether the value that was `found` has one of `types`, if that is certain.
    fn has_type(&self, found: &Found, types: &[Type]) -> Option<bool> {
        let signature = self.heap.signature();
        let members = found.node.map_or(Vec::new(), |node| self.heap.members(node));
        let excluded = found.node.map_or(Vec::new(), |node| self.heap.exclusions(node));
        let own = if members.is_empty() { &[found.ty][..] } else { &members };
        let is_possible =
            |meet: Type| !excluded.iter().any(|&excluded| signature.subsumes(excluded, meet));
        if own.iter().all(|&own| types.iter().any(|&ty| signature.subsumes(ty, own))) {
            return Some(true);
        }
        let mut meets =
            own.iter().flat_map(|&own| types.iter().filter_map(move |&ty| signature.meet(own, ty)));
        (!meets.any(is_possible)).then_some(false)
    }

    fn truth(&self, literal: &Literal) -> Truth {
        let decided = |truth| if truth { Truth::True } else { Truth::False };
        let positive = |path, types: &[Type]| {
            let found = self.find(path);
            self.has_type(&found, types).map_or(Truth::Open(found.split), decided)
        };
        match literal {
            Literal::Is(path, ty) => positive(path, &[*ty]),
            Literal::OneOf(path, atoms) => positive(path, atoms),
            Literal::IsNot(path, ty) => {
                let found = self.find(path);
                match self.has_type(&found, &[*ty]) {
                    Some(has) => decided(!has),
                    None => Truth::Open(
                        found.split.or(found.is_reachable.then(|| Split::Type(path.clone(), *ty))),
                    ),
                }
            }
            Literal::Same(a, b) => match (self.find(a), self.find(b)) {
                (a, b) if a.ty.is_atom() && b.ty.is_atom() => decided(a.ty == b.ty),
                (a, b) if a.node.is_some() && a.node == b.node => Truth::True,
                (a, b) => Truth::Open(a.split.or(b.split)),
            },
        }
    }
}
