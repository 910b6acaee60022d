//! Closes a type hierarchy under greatest lower bounds, and gives each type a bit code.
//!
//! In the result, type 0 is the top and every type comes after all its ancestors. Any two types
//! with a common subtype have a greatest one, so their meet is the first bit that their codes share.

mod ancestors;
mod bounds;
#[cfg(test)]
mod tests;

use rustc_hash::FxHashMap;
use tercet_runtime::Name;
use tercet_runtime::raw::arrays::BitRows;
use tercet_runtime::raw::bits::Bits;

use crate::model::{TOP, TypeDefinition};
use crate::source::Fault;

/// The most types a hierarchy may have, added ones included. Codes take its square in bits.
const MAX_TYPES: usize = 65_535;

/// A hierarchy in which every two compatible types have a greatest lower bound.
#[derive(Debug)]
pub(crate) struct Hierarchy {
    pub names: Vec<Name>,
    /// The index of each type's definition. The top and added bounds have none.
    pub definition: Vec<Option<usize>>,
    /// The immediate parents of each type, ascending.
    pub parents: Vec<Vec<u32>>,
    /// Each type's subtypes, itself included.
    pub descendants: BitRows,
}

/// Orders `types`, and adds the greatest lower bounds that they lack.
pub(crate) fn close(types: &[TypeDefinition]) -> Result<Hierarchy, Vec<Fault>> {
    if let Some(extra) = types.get(MAX_TYPES - 1) {
        let message = format!("a grammar can have at most {MAX_TYPES} types");
        return Err(vec![Fault::new(extra.position, message)]);
    }
    let (ids, written) = resolve(types)?;
    let order = descend(&written);
    if order.len() < written.len() {
        return Err(cycles(types, &written, &order));
    }
    let closed = bounds::add(renumber(&written, &order)).map_err(|culprit| {
        let culprit = &types[order[culprit] as usize - 1];
        let message =
            format!("the types around `{}` need too many greatest lower bounds", culprit.name);
        let help = "define common subtypes for the parents that many types share";
        vec![Fault::new(culprit.position, message).help(help)]
    })?;

    let final_order = descend(&closed.parents);
    let parents = renumber(&closed.parents, &final_order);
    let mut bound_names = (1..)
        .map(|number| format!("glbtype{number}"))
        .filter(|name| !ids.contains_key(name.as_str()));
    let name = |&node: &u32| match closed.written[node as usize].map(|id| order[id as usize]) {
        None => (bound_names.next().unwrap_or_default().into(), None),
        Some(0) => (TOP.into(), None),
        Some(id) => (types[id as usize - 1].name.clone(), Some(id as usize - 1)),
    };
    let (names, definition) = final_order.iter().map(name).unzip();
    Ok(Hierarchy { names, definition, descendants: descendants(&parents), parents })
}

type Ids<'a> = FxHashMap<&'a str, u32>;

/// The number of each name, and each type's parents as written. Definition `i` is type `i + 1`.
fn resolve(types: &[TypeDefinition]) -> Result<(Ids<'_>, Vec<Vec<u32>>), Vec<Fault>> {
    let mut faults = Vec::new();
    let mut ids = Ids::with_capacity_and_hasher(types.len() + 1, Default::default());
    ids.insert(TOP, 0);
    for (id, definition) in (1..).zip(types) {
        let name = &definition.name;
        let message = match *ids.entry(name).or_insert(id) {
            first if first == id => continue,
            0 => format!("the type `{TOP}` is built in and cannot be defined"),
            _ => format!("the type `{name}` is defined twice"),
        };
        faults.push(Fault::new(definition.position, message));
    }
    let mut parents = vec![Vec::new()];
    for definition in types {
        let mut own = Vec::with_capacity(definition.parents.len());
        for parent in &definition.parents {
            match ids.get(&**parent) {
                Some(&id) => own.push(id),
                None => faults.push(Fault::new(
                    definition.position,
                    format!(
                        "the type `{parent}`, a parent of `{}`, is not defined",
                        definition.name
                    ),
                )),
            }
        }
        if own.is_empty() {
            own.push(0);
        }
        own.sort_unstable();
        own.dedup();
        parents.push(own);
    }
    if faults.is_empty() { Ok((ids, parents)) } else { Err(faults) }
}

/// The types in depth-first order from the top, each directly under the last of its parents.
///
/// Types on or below a cycle are left out.
fn descend(parents: &[Vec<u32>]) -> Vec<u32> {
    let mut children = vec![Vec::new(); parents.len()];
    for (child, own) in (0..).zip(parents) {
        for &parent in own {
            children[parent as usize].push(child);
        }
    }
    let mut waiting: Vec<usize> = parents.iter().map(Vec::len).collect();
    let mut order = Vec::with_capacity(parents.len());
    let mut ready = vec![0];
    while let Some(id) = ready.pop() {
        order.push(id);
        for &child in children[id as usize].iter().rev() {
            waiting[child as usize] -= 1;
            if waiting[child as usize] == 0 {
                ready.push(child);
            }
        }
    }
    order
}

/// The same graph, in which `order[i]` has become `i`.
fn renumber(parents: &[Vec<u32>], order: &[u32]) -> Vec<Vec<u32>> {
    let mut rank = vec![0; order.len()];
    for (new, &old) in (0..).zip(order) {
        rank[old as usize] = new;
    }
    let renumbered = order.iter().map(|&old| {
        let own = parents[old as usize].iter();
        let mut own: Vec<u32> = own.map(|&parent| rank[parent as usize]).collect();
        own.sort_unstable();
        own
    });
    renumbered.collect()
}

/// A fault for each cycle that keeps types out of `order`.
fn cycles(types: &[TypeDefinition], parents: &[Vec<u32>], order: &[u32]) -> Vec<Fault> {
    const SHOWN: usize = 12;
    let mut ordered = vec![false; parents.len()];
    for &id in order {
        ordered[id as usize] = true;
    }
    let mut seen = ordered.clone();
    let mut faults = Vec::new();
    for start in 0..parents.len() {
        // A type that is left out has a parent that is left out, so the walk ends in a cycle.
        let mut path = Vec::new();
        let mut id = start;
        while !std::mem::replace(&mut seen[id], true) {
            path.push(id);
            let mut own = parents[id].iter().map(|&parent| parent as usize);
            id = own.find(|&parent| !ordered[parent]).unwrap_or(id);
        }
        let Some(entry) = path.iter().position(|&step| step == id) else {
            continue;
        };
        let cycle = &path[entry..];
        let shown = cycle.iter().take(SHOWN);
        let mut names: Vec<&str> = shown.map(|&step| &*types[step - 1].name).collect();
        names.extend((cycle.len() > SHOWN).then_some("…"));
        let TypeDefinition { name, position, .. } = &types[id - 1];
        let cycle = names.join(" < ");
        let message = format!("the type `{name}` is in a cycle of types: {cycle} < {name}");
        faults.push(Fault::new(*position, message));
    }
    faults
}

fn descendants(parents: &[Vec<u32>]) -> BitRows {
    // A row reaches from the word of its own type to that of its last descendant.
    let mut rows = vec![vec![0u64]; parents.len()];
    for id in (0..parents.len()).rev() {
        let (earlier, rest) = rows.split_at_mut(id);
        rest[0].insert_bit(id % 64);
        for &parent in &parents[id] {
            let (row, skipped) = (&mut earlier[parent as usize], id / 64 - parent as usize / 64);
            row.resize(row.len().max(skipped + rest[0].len()), 0);
            row[skipped..].add_all(&rest[0]);
        }
    }
    BitRows::new(rows.iter().enumerate().map(|(id, row)| (id / 64, &row[..])))
}
