//! Finds the features that can decide whether a sentence parses.
//!
//! The others, such as semantics that is only built, would split edges for nothing. Lean terms
//! set them aside, and they come back when a tree is unpacked. A feature is tested if a daughter
//! says something about it, if its value is compared with another, or if its value is handed to
//! a tested feature.

use rustc_hash::FxHashSet;

use super::sorts::{Sort, Sorts};
use crate::normalize::inventory::{Inventory, Role};
use crate::normalize::{Context, Fact, Normal, PathId, Step};

/// A feature of a sort.
pub(super) type Feature<'g> = (u32, &'g str);

struct Analysis<'s, 'g> {
    sorts: &'s Sorts<'g>,
    tested: FxHashSet<Feature<'g>>,
    /// The sorts whose values are compared whole.
    compared: Vec<bool>,
}

/// What one description's variables need once something above them is tested.
struct Flows<'n, 'g> {
    normal: &'n Normal<'g>,
    sorts: &'n [u32],
    /// The number of leading roots that are produced, and not tested: the mother or none.
    produced: u32,
    /// The paths of each variable.
    places: Vec<Vec<PathId>>,
    /// The variables whose value has been found to matter.
    live: Vec<bool>,
}

pub(super) fn tested<'g>(
    inventory: &Inventory,
    normals: &[Normal<'g>],
    sorts: &Sorts<'g>,
    context: Context,
) -> FxHashSet<Feature<'g>> {
    let mut analysis =
        Analysis { sorts, tested: FxHashSet::default(), compared: vec![false; sorts.all.len()] };
    let mut waiting = Vec::new();
    for ((unit, normal), sorts) in inventory.units.iter().zip(normals).zip(&sorts.of_paths) {
        let produced = match unit.role {
            Role::Entry | Role::TableEntry if normal.variables == 0 => continue,
            Role::Entry | Role::TableEntry | Role::Rule => 1,
            _ => 0,
        };
        let count = normal.variables as usize;
        let mut flows = Flows {
            normal,
            sorts,
            produced,
            places: vec![Vec::new(); count],
            live: vec![false; count],
        };
        flows.start(&mut analysis, context);
        waiting.extend((count > 0).then_some(flows));
    }
    let mut changed = true;
    while std::mem::take(&mut changed) {
        waiting.iter_mut().for_each(|flows| changed |= flows.spread(&mut analysis));
    }
    analysis.tested
}

impl Analysis<'_, '_> {
    fn compare(&mut self, sort: u32) {
        let mut agenda = vec![sort];
        while let Some(sort) = agenda.pop() {
            if !std::mem::replace(&mut self.compared[sort as usize], true) {
                let features = &self.sorts.all[sort as usize].features;
                self.tested.extend(features.keys().map(|&name| (sort, name)));
                agenda.extend(features.values());
            }
        }
    }
}

impl<'g> Flows<'_, 'g> {
    fn root(&self, path: PathId) -> PathId {
        self.normal.ancestry(path).last().unwrap_or(path)
    }

    fn is_in_daughter(&self, path: PathId) -> bool {
        (self.produced..self.normal.roots).contains(&self.root(path))
    }

    /// The features that lead to `path`, the last first.
    fn features(&self, path: PathId) -> impl Iterator<Item = Feature<'g>> {
        let paths = self.normal.ancestry(path).map(|path| self.normal.paths[path as usize]);
        paths.filter_map(|path| match path.step {
            Step::Feature(name) => Some((self.sorts[path.parent? as usize], name)),
            _ => None,
        })
    }

    /// Notes what the daughters test, and which variables compare values.
    fn start(&mut self, analysis: &mut Analysis<'_, 'g>, context: Context) {
        let normal = self.normal;
        // A path is busy if more is said of it than one variable that always holds.
        let mut statements = vec![0; normal.paths.len()];
        for (at, (path, fact)) in normal.all_facts().enumerate() {
            statements[*path as usize] += if at < normal.facts.len() { 1 } else { 2 };
            match fact {
                Fact::Variable(variable) => self.places[*variable as usize].push(*path),
                _ if self.is_in_daughter(*path) => analysis.tested.extend(self.features(*path)),
                _ => {}
            }
        }
        self.forget_idle_names(&analysis.sorts.all);
        let closed = |&path: &PathId| match normal.paths[path as usize].step {
            Step::Feature(name) => context.value_sets.get(name).map(|set| (name, &set.values)),
            _ => None,
        };
        let is_side = |path: PathId| normal.paths[path as usize].step == Step::Side;
        let is_busy = |path: PathId| statements[path as usize] > 1 && !is_side(path);
        let is_argument =
            |path: PathId| matches!(normal.paths[path as usize].step, Step::Argument(_));
        for variable in 0..self.places.len() {
            let places = &self.places[variable];
            let in_daughters = places.iter().filter(|&&path| self.is_in_daughter(path)).count();
            let mixes_value_sets =
                places.windows(2).any(
                    |pair| match pair.iter().map(closed).collect::<Vec<_>>()[..] {
                        [Some(a), Some(b)] => a.0 != b.0 && a.1 != b.1,
                        ref sets => sets.iter().any(Option::is_some),
                    },
                );
            let is_constrained = mixes_value_sets || places.iter().any(|&path| is_busy(path));
            let is_computed = places.iter().any(|&path| is_side(path));
            let is_generalized = places.iter().any(|&path| normal.ancestry(path).any(is_argument));
            if in_daughters > 1
                || is_generalized
                || is_computed && (is_constrained || in_daughters > 0)
                || in_daughters > 0 && is_constrained
            {
                self.compare(variable, analysis);
            }
        }
    }

    /// A twin's witness names all its rule's variables, in case one becomes one with a variable that
    /// is compared. Only those of the same sort can, so the other names test nothing.
    fn forget_idle_names(&mut self, all: &[Sort]) {
        let outermost = |path: PathId| self.features(path).last().map_or("", |(_, name)| name);
        let is_name = |path: PathId| self.root(path) == 0 && outermost(path).starts_with("=?");
        if !self.places.iter().flatten().any(|&path| is_name(path)) {
            return;
        }
        let mut compared = FxHashSet::default();
        let mut agenda = Vec::from_iter(
            self.places
                .iter()
                .flatten()
                .copied()
                .filter(|&path| {
                    !is_name(path) && !(1..self.normal.roots).contains(&self.root(path))
                })
                .map(|path| self.sorts[path as usize]),
        );
        while let Some(sort) = agenda.pop() {
            if compared.insert(sort) {
                agenda.extend(all[sort as usize].features.values());
            }
        }
        let is_idle =
            |&path: &PathId| is_name(path) && !compared.contains(&self.sorts[path as usize]);
        let idle = FxHashSet::from_iter(self.places.iter().flatten().copied().filter(is_idle));
        self.places.iter_mut().for_each(|places| places.retain(|path| !idle.contains(path)));
    }

    fn compare(&mut self, variable: usize, analysis: &mut Analysis<'_, 'g>) {
        analysis.compare(self.sorts[self.places[variable][0] as usize]);
        self.enliven(variable, analysis);
    }

    /// Notes that the value of `variable` matters, and so do the operands that make it.
    fn enliven(&mut self, variable: usize, analysis: &mut Analysis<'_, 'g>) {
        if std::mem::replace(&mut self.live[variable], true) {
            return;
        }
        for path in self.places[variable].clone() {
            if self.is_in_daughter(path) {
                analysis.tested.extend(self.features(path));
            } else if self.normal.paths[path as usize].step == Step::Side {
                for operand in 0..self.places.len() {
                    let is_inside = |&other: &PathId| other != path && self.root(other) == path;
                    if self.places[operand].iter().any(is_inside) {
                        self.compare(operand, analysis);
                    }
                }
            }
        }
    }

    /// Follows the variables that stand in a tested feature of the mother, and says if any is new.
    fn spread(&mut self, analysis: &mut Analysis<'_, 'g>) -> bool {
        let mut changed = false;
        for variable in 0..self.places.len() {
            let is_tested = |&path: &PathId| {
                self.root(path) < self.produced
                    && self.features(path).next().is_none_or(|last| analysis.tested.contains(&last))
            };
            if !self.live[variable] && self.places[variable].iter().any(is_tested) {
                self.enliven(variable, analysis);
                changed = true;
            }
        }
        changed
    }
}
