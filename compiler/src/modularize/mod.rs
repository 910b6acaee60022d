//! Splits each group of dependent disjunctions into its smallest independent groups (Griffith).
//!
//! A group is a relation with a column for each path and a row for each case. Its modules are
//! that relation's prime factors. A module over one path that holds only atoms is no longer a
//! disjunction at all: it is a set of values, and goes to the feature section.

pub(crate) mod factor;

use std::collections::BTreeSet;

use indexmap::IndexSet;
use rayon::prelude::*;
use rustc_hash::FxBuildHasher;

use crate::modularize::factor::factors;
use crate::normalize::{Case, Context, Fact, Group, Key, Keys, Normal, PathId, Step, simplify};

/// Splits the groups of all `normals`, and returns the number of their modules.
pub(crate) fn modularize_all<'g>(normals: &mut [Normal<'g>], context: Context<'g>) -> usize {
    normals.par_iter_mut().map(|normal| modularize(normal, context)).sum()
}

/// Splits the groups of `normal`, and returns the number of its modules.
pub(crate) fn modularize<'g>(normal: &mut Normal<'g>, context: Context<'g>) -> usize {
    if normal.groups.is_empty() {
        return 0;
    }
    let modules =
        Vec::from_iter(normal.groups.iter().flat_map(|group| split(normal, group, context)));
    let count = modules.iter().filter(|module| module.len() > 1).count();
    let mut facts = std::mem::take(&mut normal.facts);
    normal.groups.clear();
    for mut module in modules {
        if module.len() == 1 {
            facts.append(&mut module[0]);
        } else if let Some(set) = as_value_set(&module, context) {
            facts.extend(set);
        } else if !module.iter().any(Vec::is_empty) {
            normal.groups.push(module);
        }
    }
    match simplify(facts, context) {
        Some(facts) => normal.facts = facts,
        None => normal.groups = vec![Vec::new()],
    }
    count
}

/// The modules of `group`, each with its distinct cases.
pub(crate) fn split<'g>(
    normal: &Normal<'g>,
    group: &Group<'g>,
    context: Context<'g>,
) -> Vec<Group<'g>> {
    let paths = Vec::from_iter(BTreeSet::from_iter(group.iter().flatten().map(|&(path, _)| path)));
    if group.len() < 2 || paths.len() < 2 {
        return vec![group.clone()];
    }
    let mut rows = vec![Vec::with_capacity(paths.len()); group.len()];
    for &path in &paths {
        let cells = Vec::from_iter(group.iter().map(|case| cell(case, path)));
        rows.iter_mut()
            .zip(column(normal, path, &cells, context))
            .for_each(|(row, values)| row.push(values));
    }
    let project = |columns: Vec<usize>| {
        let cases = group.iter().map(|case| {
            Vec::from_iter(columns.iter().flat_map(|&at| cell(case, paths[at])).cloned())
        });
        Vec::from_iter(IndexSet::<Case, FxBuildHasher>::from_iter(cases))
    };
    factors(&rows).into_iter().map(project).collect()
}

type Cell<'c, 'g> = &'c [(PathId, Fact<'g>)];

/// The facts of `case` about `path`.
fn cell<'c, 'g>(case: &'c Case<'g>, path: PathId) -> Cell<'c, 'g> {
    &case[case.partition_point(|fact| fact.0 < path)..case.partition_point(|fact| fact.0 <= path)]
}

/// Whether a cell is nothing but a set of atoms. A negation that generalization can inherit is
/// more than that.
fn is_value_set(cell: Cell, context: Context) -> bool {
    match cell {
        [] | [(_, Fact::OneOf(_))] => true,
        [(_, Fact::NoneOf(_))] => !context.generalizes,
        _ => false,
    }
}

fn allows(cell: Cell, key: Option<&Key>) -> bool {
    match cell {
        [(_, Fact::OneOf(keys))] => key.is_some_and(|key| keys.binary_search(key).is_ok()),
        [(_, Fact::NoneOf(keys))] => key.is_none_or(|key| keys.binary_search(key).is_err()),
        _ => true,
    }
}

/// The atoms that `cells` name, sorted.
fn mentioned<'g>(cells: &[Cell<'_, 'g>]) -> Vec<Key<'g>> {
    let keys = cells.iter().copied().flatten().flat_map(|(_, fact)| match fact {
        Fact::OneOf(keys) | Fact::NoneOf(keys) => &keys[..],
        _ => &[],
    });
    Vec::from_iter(BTreeSet::from_iter(keys.copied()))
}

/// Each of `cells` as a set of numbered values. What is not a set of atoms is one value.
fn column<'g>(
    normal: &Normal<'g>,
    path: PathId,
    cells: &[Cell<'_, 'g>],
    context: Context<'g>,
) -> Vec<Vec<u32>> {
    if !cells.iter().all(|cell| is_value_set(cell, context)) {
        let mut distinct = IndexSet::<Cell, FxBuildHasher>::default();
        return cells.iter().map(|cell| vec![distinct.insert_full(cell).0 as u32]).collect();
    }
    let keys = mentioned(cells);
    let is_closed_by_them = matches!(normal.paths[path as usize].step, Step::Feature(feature)
        if context.value_sets.get(feature).is_some_and(|set| set.values.iter().all(|atom| keys.contains(&atom.into()))));
    // The last number stands for every other value.
    let others = keys.len() as u32;
    let values = |cell: &Cell| {
        let mut values = match cell {
            [(_, Fact::OneOf(own))] => Vec::from_iter(
                own.iter().filter_map(|key| Some(keys.binary_search(key).ok()? as u32)),
            ),
            _ => Vec::from_iter((0..others).filter(|&at| allows(cell, keys.get(at as usize)))),
        };
        values.extend(
            (values.is_empty() || allows(cell, None) && !is_closed_by_them).then_some(others),
        );
        values
    };
    cells.iter().map(values).collect()
}

/// What a module says, if it is a set of atoms at one path.
fn as_value_set<'g>(module: &Group<'g>, context: Context) -> Option<Case<'g>> {
    let path = module.iter().flatten().next()?.0;
    let cells = Vec::from_iter(module.iter().map(Vec::as_slice));
    if !cells
        .iter()
        .all(|cell| is_value_set(cell, context) && cell.iter().all(|fact| fact.0 == path))
    {
        return None;
    }
    let keys = mentioned(&cells).into_iter();
    if !cells.iter().any(|cell| allows(cell, None)) {
        return Some(vec![(path, Fact::OneOf(keys.collect()))]);
    }
    let denied =
        Keys::from_iter(keys.filter(|key| !cells.iter().any(|cell| allows(cell, Some(key)))));
    Some(if denied.is_empty() { Vec::new() } else { vec![(path, Fact::NoneOf(denied))] })
}
