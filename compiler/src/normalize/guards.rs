//! Keeps nested disjunctions apart where multiplying them out would be too much.
//!
//! Independent disjunctions inside one alternative of another cost their product as cases of one
//! group. Here each is a group of its own. A *guard*, which is a hidden value, holds the position
//! that a disjunction has taken, and an inner one says: a guard above me has another position, or
//! one of my alternatives holds.

use rustc_hash::FxHashMap;
use smallvec::smallvec;

use super::flatten::{Branch, Disjunction};
use super::{Case, Context, Fact, Key, Normal, Path, PathId, Step, simplify};

/// Adds a group to `normal` for each of `outermost` and each disjunction inside them. `None` if
/// even that is too large.
pub(super) fn separate<'g>(
    normal: &mut Normal<'g>,
    outermost: &[&Disjunction],
    branches: &[Branch<'g>],
    context: Context,
) -> Option<()> {
    let mut guards = FxHashMap::default();
    let mut room = context.max_expansion;
    // Each disjunction, with the guard, the position and the branch of each choice above it.
    let mut stack = Vec::from_iter(outermost.iter().map(|&one| (one, Vec::new())));
    while let Some((disjunction, above)) = stack.pop() {
        let guard = *guards.entry(disjunction.group).or_insert_with(|| {
            normal.paths.push(Path { parent: None, step: Step::Side, is_boolean: false });
            normal.paths.len() as PathId - 1
        });
        let elsewhere = |&(guard, position, _): &(PathId, Key<'g>, &Branch<'g>)| {
            vec![(guard, Fact::NoneOf(smallvec![position]))]
        };
        let mut group = Vec::from_iter(above.iter().map(elsewhere));
        for (position, branch) in (0..).zip(&branches[disjunction.branches.clone()]) {
            let choices = [&above[..], &[(guard, Key::Int(position), branch)]].concat();
            let mut case: Case = branch.facts.clone();
            for &(guard, position, outer) in &choices {
                case.push((guard, Fact::OneOf(smallvec![position])));
                // A structure that only an outer alternative brings is part of what is chosen.
                let encloses = |(path, fact): &&(PathId, Fact)| {
                    let mut inner = branch.facts.iter().flat_map(|fact| normal.ancestry(fact.0));
                    matches!(fact, Fact::Is(_)) && inner.any(|ancestor| ancestor == *path)
                };
                case.extend(outer.facts.iter().filter(encloses).cloned());
            }
            room = room.checked_sub(case.len() + choices.len() * branch.disjunctions.len())?;
            group.extend(simplify(case, context));
            stack.extend(branch.disjunctions.iter().map(|one| (one, choices.clone())));
        }
        normal.groups.push(group);
    }
    Some(())
}
