//! Writes the sections that rank readings: weights, and a maximum entropy model as an automaton.

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use tercet_runtime::Value;
use tercet_runtime::raw::container::Writer;
use tercet_runtime::raw::ids::{Id, narrow};
use tercet_runtime::raw::layout::{Feature, LocalTreeId, Maxent, PathId, Tag, TagPath, Weights};
use tercet_runtime::raw::signature::Signature;

use super::Stages;
use crate::model::{self, Instance, Status};
use crate::normalize::inventory::Role;

/// `automaton` is that of the grammar's model.
pub(super) fn add(stages: &Stages, automaton: Option<Maxent>, archive: &mut Writer) {
    let inventory = stages.inventory;
    let rules = || stages.backbone.rules.iter().map(|rule| rule.unit);
    let is_entry =
        |&unit: &usize| matches!(inventory.units[unit].role, Role::Entry | Role::TableEntry);
    let entries = || (0..inventory.units.len()).filter(is_entry);
    if !inventory.weights.is_empty() {
        let score = |unit| inventory.score(unit);
        archive.add(&Weights {
            rules: rules().map(score).collect(),
            entries: entries().map(score).collect(),
        });
    }
    if let Some((model, automaton)) = stages.grammar.maxent.as_ref().zip(automaton) {
        let rule_tag = |unit| {
            let tag = inventory.instance(unit).and_then(|rule| model.rules.get(&rule.name));
            tag.copied().unwrap_or(Tag::OTHER_RULE)
        };
        let entry_tag = |unit| {
            let ty = inventory
                .instance(unit)
                .and_then(|entry| lexical_type(entry, stages.encoder.signature()));
            ty.and_then(|ty| model.types.get(ty)).copied().unwrap_or(Tag::OTHER_TYPE)
        };
        archive.add(&Maxent {
            rule_tags: rules().map(rule_tag).collect(),
            entry_tags: entries().map(entry_tag).collect(),
            ..automaton
        });
    }
}

/// What ACE calls `entry`: the first type that it names, or for a generic one what all those meet in.
fn lexical_type<'n>(entry: &'n Instance, signature: &Signature<'n>) -> Option<&'n str> {
    let (Status::GenericEntry, Value::And(parts)) = (entry.status, &entry.description) else {
        return entry.first_type.as_deref();
    };
    let mut types = parts.iter().filter_map(|part| match part {
        Value::Type(name) => signature.type_named(name),
        _ => None,
    });
    let first = types.next()?;
    Some(signature.types.get(types.try_fold(first, |met, ty| signature.meet(met, ty))?))
}

/// All of the section but the tags of rules and entries.
pub(crate) fn automaton(model: &model::Maxent) -> Maxent {
    let mut trees =
        Vec::from_iter(FxHashSet::from_iter(model.features.iter().map(|feature| feature.tree)));
    trees.par_sort_unstable();
    let mut beginnings = FxHashSet::from_iter([&[][..]]);
    for feature in &model.features {
        // Whatever begins a known path is known too.
        let ends = (1..=feature.path.len()).rev();
        ends.take_while(|&end| beginnings.insert(&feature.path[..end])).for_each(drop);
    }
    let mut paths: Vec<&[Tag]> = beginnings.into_iter().collect();
    paths.par_sort_unstable_by_key(|&path| (path.len(), path));
    let ids = FxHashMap::from_iter(paths.iter().copied().zip(PathId::all(paths.len())));

    let mut features: Vec<_> = (model.features.par_iter())
        .map(|feature| {
            let tree = LocalTreeId::new(trees.partition_point(|tree| *tree < feature.tree));
            (ids[&feature.path[..]], Feature { tree, weight: feature.weight })
        })
        .collect();
    features.par_sort_unstable_by_key(|&(path, feature)| (path, feature.tree));
    let extended = Vec::from_iter(paths[1..].iter().map(|path| ids[&path[..path.len() - 1]]));
    let records = PathId::all(paths.len() + 1).map(|id| {
        let path = paths.get(id.index()).copied().unwrap_or_default();
        TagPath {
            tag: path.last().copied().unwrap_or(Tag::TOP),
            shorter: (1..=path.len())
                .find_map(|start| ids.get(&path[start..]).copied())
                .unwrap_or_default(),
            first_longer: PathId::new(1 + extended.partition_point(|&other| other < id)),
            first_feature: narrow(features.partition_point(|&(other, _)| other < id)),
        }
    });
    Maxent {
        words: model.words.iter().collect(),
        trees: trees.as_slice().into(),
        paths: records.collect(),
        features: features.iter().map(|&(_, feature)| feature).collect(),
        ..Maxent::default()
    }
}
