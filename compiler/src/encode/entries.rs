//! Encodes a TDL entry as an [addition](tercet_runtime::raw::Graph::load_addition): the paths
//! that are written in it, and the types that bring in all the rest.
//!
//! Only the pattern of the entries that are alike is built. The others take its addition, with
//! their own strings.

use rayon::prelude::*;
use smallvec::SmallVec;
use tercet_runtime::raw::cell::{Cell, Label, Ref, Type};
use tercet_runtime::raw::ids::{Id, narrow};
use tercet_runtime::raw::signature::ShapeId;
use tercet_runtime::raw::{Failure, Freeze, Heap, Outcome, term};

use super::build::Builder;
use super::{Encoder, Terms};
use crate::normalize::inventory::Inventory;
use crate::normalize::{Fact, Key, Normal, Step};
use crate::source::Fault;

/// An entry as the archive stores it.
#[derive(Clone, Debug)]
pub(crate) struct Addition {
    /// It is empty for an entry that has a pattern.
    pub term: Vec<u64>,
    pub atoms: SmallVec<[Type; 4]>,
}

impl Addition {
    /// Takes the atoms out of `term`, and leaves their numbers.
    fn of_term(mut term: Vec<u64>) -> Self {
        let (mut atoms, end) = (SmallVec::<[Type; 4]>::new(), term::graph_length(&term));
        for word in &mut term[1..end] {
            let cell = Cell(*word);
            if cell.is_leaf() && cell.ty().is_atom() {
                let number =
                    atoms.iter().position(|&atom| atom == cell.ty()).unwrap_or(atoms.len());
                atoms.extend((number == atoms.len()).then_some(cell.ty()));
                *word = cell.retyped(Type::atom(narrow(number))).0;
            }
        }
        Self { term, atoms }
    }
}

/// Gives each entry whose pattern has a fault one of its own.
pub(super) fn share_faults(inventory: &Inventory, outcomes: &mut [Result<Terms, Fault>]) {
    for unit in 0..outcomes.len() {
        if let Some(pattern) =
            inventory.pattern_of(unit).filter(|&pattern| outcomes[pattern].is_err())
            && let [Some(entry), Some(pattern)] = [unit, pattern].map(|at| inventory.instance(at))
        {
            let message = format!("`{}` has the same fault as `{}`", entry.name, pattern.name);
            outcomes[unit] = Err(Fault::new(entry.position, message));
        }
    }
}

/// The addition of each entry that was built.
pub(super) fn additions(encoder: &Encoder, entries: &[Terms]) -> Vec<Option<Addition>> {
    let addition = |heap: &mut Heap, (unit, terms): (usize, &Terms)| {
        let whole = |_| Addition::of_term(terms.full.clone());
        (!terms.full.is_empty()).then(|| short_addition(encoder, heap, unit).unwrap_or_else(whole))
    };
    entries.par_iter().enumerate().map_init(|| encoder.heap(), addition).collect()
}

/// Gives the entries their `additions`, and those that have a pattern that one's, and their words.
pub(super) fn add(
    encoder: &Encoder,
    inventory: &Inventory,
    entries: &mut [Terms],
    additions: Vec<Option<Addition>>,
) {
    entries.iter_mut().zip(additions).for_each(|(terms, addition)| terms.addition = addition);
    let atom = |text| encoder.numbering.atoms[&Key::Text(text)];
    let renamed = inventory.likenesses.par_iter().map(|likeness| {
        let pattern = likeness.pattern?;
        let theirs = inventory.likenesses[pattern].strings.iter().copied().map(atom);
        let pairs = SmallVec::<[_; 4]>::from_iter(theirs.zip(&likeness.strings));
        let rename =
            |&old: &Type| pairs.iter().find(|pair| pair.0 == old).map_or(old, |pair| atom(pair.1));
        let atoms = entries[pattern].addition.as_ref()?.atoms.iter().map(rename).collect();
        let words = entries[pattern].words.as_ref().map(|words| words.iter().map(rename).collect());
        Some((Addition { term: Vec::new(), atoms }, words))
    });
    let renamed: Vec<_> = renamed.collect();
    for (terms, renamed) in entries.iter_mut().zip(renamed) {
        if let Some((addition, words)) = renamed {
            (terms.addition, terms.words) = (Some(addition), words);
        }
    }
}

/// The addition that has only the paths of `unit`. It fails unless that gives the very same term
/// as building the unit does.
fn short_addition(encoder: &Encoder, heap: &mut Heap, unit: usize) -> Outcome<Addition> {
    let normal = &encoder.normals[unit];
    let types = heap.scoped(|heap| {
        let mut builder = Builder::new(encoder, heap, unit);
        let roots = builder.build()?;
        let types = builder.types();
        heap.freeze(&roots, Freeze::WHOLE).map(|()| types)
    })?;
    let whole = heap.frozen().to_vec();

    // From the top down, most nodes get their types from the constraint of one above them.
    let mut typed = Vec::new();
    heap.scoped(|heap| {
        for (path, node) in skeleton(heap, normal, &types)?.into_iter().enumerate() {
            if heap.resolve(node).1.ty() != types[path] {
                let leaf = heap.leaf(types[path]);
                heap.unify(node, leaf)?;
                typed.push(path);
            }
        }
        Ok(())
    })?;
    heap.scoped(|heap| {
        let nodes = skeleton(heap, normal, &types)?;
        let pairs = typed.iter().flat_map(|&path| [nodes[path], heap.leaf(types[path])]);
        let roots = Vec::from_iter([nodes[0]].into_iter().chain(pairs));
        heap.freeze(&roots, Freeze::WHOLE)
    })?;
    let addition = Addition::of_term(heap.frozen().to_vec());

    heap.scoped(|heap| {
        let root = heap.load_addition(&addition.term, &addition.atoms)?;
        heap.freeze(&[root], Freeze::WHOLE)
    })?;
    if heap.frozen() == whole { Ok(addition) } else { Err(Failure::Clash) }
}

/// A node for each path of `normal`, shared as its variables say. Only leaves get their `types`.
fn skeleton(heap: &mut Heap, normal: &Normal, types: &[Type]) -> Outcome<Vec<Ref>> {
    let mut arcs = vec![Vec::new(); normal.paths.len()];
    let mut nodes = vec![Ref::default(); normal.paths.len()];
    for (at, path) in normal.paths.iter().enumerate().rev() {
        nodes[at] = match &mut arcs[at][..] {
            [] => heap.leaf(types[at]),
            arcs => heap.node(Type::TOP, ShapeId::PLAIN, arcs)?,
        };
        if let (Some(parent), Step::Feature(name)) = (path.parent, path.step) {
            let attribute = heap.signature().attribute_named(name).ok_or(Failure::Clash)?;
            arcs[parent.index()].push((Label::from(attribute), nodes[at]));
        }
    }
    let mut variables = vec![None; normal.variables.index()];
    for (path, fact) in &normal.facts {
        if let Fact::Variable(variable) = fact
            && let Some(earlier) = variables[variable.index()].replace(nodes[path.index()])
        {
            heap.unify(earlier, nodes[path.index()])?;
        }
    }
    Ok(nodes)
}
