//! Works out which values can ever meet, and which of those fit a block.
//!
//! Two paths have one *sort* if they are categories with one symbol, share a variable, or are
//! the same feature of one sort. Structures of one sort share a shape, so a vector has blocks
//! only for the features that its own category has. A sort is *finite* if its values are a few
//! atoms and nothing that only graphs can express reaches it.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};
use tercet_runtime::raw::bits::DisjointSets;
use tercet_runtime::raw::layout::NONE;

use crate::normalize::inventory::{Inventory, Role, Symbol, Unit};
use crate::normalize::{Context, Fact, Group, Key, Normal, Step};

/// The most atoms in a block: a word, less the guard bit and the position for all other atoms.
pub(crate) const MAX_BLOCK: usize = 62;

/// The most bits of blocks that a sort has whether its structures use them or not.
const MAX_SPARSE_BITS: usize = 1 << 10;
/// The most bits of blocks that it has in any case.
const MAX_BITS: usize = 1 << 13;
/// The most sorts of structure that stay apart. A node has 16 bits for its shape.
const MAX_SHAPES: usize = 65_000;

/// The name that list items have among a sort's features.
const ITEM: &str = "";

#[derive(Default)]
pub(super) struct Sort<'g> {
    /// The sort of each feature's value.
    pub features: BTreeMap<&'g str, u32>,
    pub atoms: FxHashSet<Key<'g>>,
    pub is_boolean: bool,
    /// Its values are nodes, and not blocks.
    pub is_graph: bool,
    /// A choice can reach it, so neither it nor anything below it may be a block.
    is_chosen: bool,
    /// Its values are computed with, so its disjunctions must be choices.
    pub is_operand: bool,
}

impl<'g> Sort<'g> {
    /// Its features, without list items.
    pub fn attributes(&self) -> impl Iterator<Item = (&'g str, u32)> {
        self.features.iter().map(|(&name, &sort)| (name, sort)).filter(|&(name, _)| name != ITEM)
    }
}

pub(super) struct Sorts<'g> {
    /// Those that were joined into another are empty.
    pub all: Vec<Sort<'g>>,
    /// For each description, the sort of each path.
    pub of_paths: Vec<Vec<u32>>,
    pub of_symbols: Vec<u32>,
    /// The feature that takes a table entry's lemma.
    pub lemma: &'g str,
}

/// Whether a group can be a table: all its facts are about atoms in blocks.
pub(super) fn is_table(group: &Group, sorts: &[Sort], of_paths: &[u32]) -> bool {
    group.iter().flatten().all(|(path, fact)| {
        fact.is_about_atoms() && !sorts[of_paths[*path as usize] as usize].is_graph
    })
}

#[derive(Default)]
struct Inference<'g> {
    sets: DisjointSets,
    all: Vec<Sort<'g>>,
}

impl<'g> Inference<'g> {
    fn fresh(&mut self) -> u32 {
        self.all.push(Sort::default());
        self.sets.add()
    }

    fn feature(&mut self, sort: u32, name: &'g str) -> u32 {
        let (sort, next) = (self.sets.find(sort), self.all.len() as u32);
        let value = *self.all[sort as usize].features.entry(name).or_insert(next);
        if value == next { self.fresh() } else { value }
    }

    /// The sort of each path of `unit`. Joins those that its variables and types make one.
    fn describe(&mut self, unit: &Unit, normal: &Normal<'g>, type_symbols: &[u32]) -> Vec<u32> {
        let mut sorts: Vec<u32> = Vec::with_capacity(normal.paths.len());
        for path in &normal.paths {
            let parent = path.parent.map_or(NONE, |parent| sorts[parent as usize]);
            sorts.push(match path.step {
                Step::Root if unit.symbols[sorts.len()] != NONE => unit.symbols[sorts.len()],
                Step::Root | Step::Side | Step::Operand(_) | Step::Item(0) => self.fresh(),
                Step::Feature(name) => self.feature(parent, name),
                Step::Item(_) => self.feature(parent, ITEM),
                Step::Argument(_) => parent,
            });
        }
        let mut variables = vec![NONE; normal.variables as usize];
        for &(path, ref fact) in normal.all_facts() {
            let sort = sorts[path as usize];
            match *fact {
                Fact::Variable(variable) if variables[variable as usize] == NONE => {
                    variables[variable as usize] = sort
                }
                Fact::Variable(variable) => self.join(sort, variables[variable as usize]),
                Fact::Is(ty) | Fact::IsNot(ty) if ty.is_declared() => {
                    self.join(sort, type_symbols[ty.0 as usize])
                }
                _ => {}
            }
        }
        sorts
    }

    /// Makes the sorts that are too many to number one. Sorts may always be joined.
    fn limit_shapes(&mut self) {
        let shaped = (0..).zip(&self.all).filter(|(_, sort)| !sort.features.is_empty());
        let surplus = Vec::from_iter(shaped.map(|(at, _)| at).skip(MAX_SHAPES));
        surplus.iter().for_each(|&sort| self.join(surplus[0], sort));
    }

    fn join(&mut self, a: u32, b: u32) {
        let mut agenda = vec![(a, b)];
        while let Some((a, b)) = agenda.pop() {
            let Some((kept, gone)) = self.sets.join(a, b) else {
                continue;
            };
            let mut fewer = std::mem::take(&mut self.all[gone as usize].features);
            if fewer.len() > self.all[kept as usize].features.len() {
                std::mem::swap(&mut fewer, &mut self.all[kept as usize].features);
            }
            for (name, value) in fewer {
                let ours = *self.all[kept as usize].features.entry(name).or_insert(value);
                agenda.push((value, ours));
            }
        }
    }
}

impl<'g> Sorts<'g> {
    /// One sort for everything, without blocks. That suits TDL, where types say what a node has,
    /// and operands that are unified once.
    pub fn universal(inventory: &Inventory, normals: &[Normal<'g>]) -> Self {
        let mut features = BTreeMap::new();
        let mut values = FxHashMap::default();
        let mut all = vec![Sort { is_graph: true, ..Sort::default() }];
        for path in normals.iter().flat_map(|normal| &normal.paths) {
            if let Step::Feature(name) = path.step {
                // A feature has a sort of its own only to remember how its values are written.
                let sort = *values.entry(name).or_insert_with(|| {
                    features.insert(name, all.len() as u32);
                    all.push(Sort { is_graph: true, ..Sort::default() });
                    all.len() - 1
                });
                all[sort].is_boolean |= path.is_boolean;
            }
        }
        all[0].features = features;
        all[0].is_operand =
            normals.iter().flat_map(|normal| &normal.paths).any(|path| path.step == Step::Side);
        let of_paths = normals.iter().map(|normal| vec![0; normal.paths.len()]).collect();
        Self { all, of_paths, of_symbols: vec![0; inventory.symbols.len()], lemma: "" }
    }

    pub fn infer(inventory: &Inventory, normals: &[Normal<'g>], context: Context<'g>) -> Self {
        let mut inference = Inference::default();
        let mut of_symbols = Vec::from_iter(inventory.symbols.iter().map(|_| inference.fresh()));
        let features = normals.iter().flat_map(|normal| &normal.paths).map(|path| path.step);
        let lemma = features
            .filter_map(|step| if let Step::Feature(name) = step { Some(name) } else { None })
            .find(|name| name.eq_ignore_ascii_case("lemma"))
            .unwrap_or("LEMMA");
        let mut graphs = of_symbols.clone();
        let mut of_paths = Vec::with_capacity(normals.len());
        for (unit, normal) in inventory.units.iter().zip(normals) {
            let sorts = inference.describe(unit, normal, &inventory.type_symbols);
            if unit.role == Role::TableEntry {
                graphs.push(inference.feature(sorts[0], lemma));
            }
            of_paths.push(sorts);
        }

        inference.limit_shapes();
        let Inference { mut sets, mut all } = inference;
        let features = all.iter_mut().flat_map(|sort| sort.features.values_mut());
        let of_roots = of_symbols.iter_mut().chain(&mut graphs);
        for sort in of_paths.iter_mut().flatten().chain(of_roots).chain(features) {
            *sort = sets.find(*sort);
        }
        graphs.into_iter().for_each(|sort| all[sort as usize].is_graph = true);
        let mut this = Self { all, of_paths, of_symbols, lemma };
        this.collect_values(normals, context);
        this.open_undefined_categories(inventory, context);
        this.open_rare_features();
        this.spread_choices(normals);
        this
    }

    fn collect_values(&mut self, normals: &[Normal<'g>], context: Context<'g>) {
        for (normal, sorts) in normals.iter().zip(&self.of_paths) {
            for (path, &sort) in normal.paths.iter().zip(sorts) {
                let sort = &mut self.all[sort as usize];
                sort.is_boolean |= path.is_boolean;
                sort.is_graph |= !matches!(path.step, Step::Feature(_));
                sort.is_operand |= matches!(path.step, Step::Operand(_) | Step::Argument(_));
            }
            for (path, fact) in normal.all_facts() {
                let sort = &mut self.all[sorts[*path as usize] as usize];
                match fact {
                    Fact::OneOf(keys) | Fact::NoneOf(keys) if !sort.is_graph => {
                        sort.atoms.extend(keys.iter().copied())
                    }
                    Fact::Is(_) | Fact::IsNot(_) => sort.is_graph = true,
                    _ => {}
                }
                sort.is_graph |= sort.atoms.len() > MAX_BLOCK;
            }
        }
        for (name, value) in Vec::from_iter(self.all.iter().flat_map(Sort::attributes)) {
            let sort = &mut self.all[value as usize];
            let closed = context.value_sets.get(name).into_iter().flat_map(|set| &set.values);
            sort.atoms.extend(closed.take(2 * MAX_BLOCK).map(Key::from));
            sort.is_graph |= sort.atoms.len() > MAX_BLOCK;
        }
    }

    /// A category that nothing defines takes its values from a tagger. Unless `%values` lists
    /// them, only nodes can hold them all.
    ///
    /// Where over twice as many preterminals have entries, the others are rather gaps in the
    /// lexicon, and are not worth the blocks of all that shares a variable with them. A tag then
    /// widens the grammar.
    fn open_undefined_categories(&mut self, inventory: &Inventory, context: Context) {
        let mut is_defined = vec![false; self.of_symbols.len()];
        let (mut is_used, mut has_entry) = (is_defined.clone(), is_defined.clone());
        for unit in &inventory.units {
            if matches!(unit.role, Role::Rule | Role::Entry | Role::TableEntry) {
                let symbol = unit.symbols[0] as usize;
                is_defined[symbol] = true;
                has_entry[symbol] |= unit.role != Role::Rule
                    && matches!(inventory.symbols[symbol], Symbol::Category(_));
            }
            if unit.role == Role::Rule {
                unit.symbols.iter().for_each(|&symbol| is_used[symbol as usize] = true);
            }
        }
        let used = || (0..is_used.len()).filter(|&symbol| is_used[symbol]);
        let undefined = || used().filter(|&symbol| !is_defined[symbol]);
        if undefined().count() * 2 < used().filter(|&symbol| has_entry[symbol]).count() {
            return;
        }
        for symbol in undefined() {
            let sort = &self.all[self.of_symbols[symbol] as usize];
            for (name, value) in Vec::from_iter(sort.attributes()) {
                self.all[value as usize].is_graph |= !context.value_sets.contains_key(name);
            }
        }
    }

    /// Every structure pays for all the blocks of its sort, but only for its own arcs. So where a
    /// sort has very many features, the rare ones get no block.
    fn open_rare_features(&mut self) {
        let mut uses = vec![0usize; self.all.len()];
        self.of_paths.iter().flatten().for_each(|&sort| uses[sort as usize] += 1);
        for owner in 0..self.all.len() {
            let values = self.all[owner].attributes().map(|(_, value)| value as usize);
            let mut finite = Vec::from_iter(values.filter(|&value| !self.all[value].is_graph));
            let width = |sort: &Sort| sort.atoms.len() + 2;
            if finite.iter().map(|&value| width(&self.all[value])).sum::<usize>() <= MAX_SPARSE_BITS
            {
                continue;
            }
            finite.sort_by_key(|&value| std::cmp::Reverse(uses[value]));
            let mut bits = 0;
            for value in finite {
                let width = width(&self.all[value]);
                bits += width;
                let is_rare = uses[value] * 64 < uses[owner] * width;
                self.all[value].is_graph = bits > MAX_BITS || bits > MAX_SPARSE_BITS / 2 && is_rare;
            }
        }
    }

    /// Takes the blocks from every sort that a choice or a computation can reach. That can turn
    /// further tables into choices.
    fn spread_choices(&mut self, normals: &[Normal]) {
        let mut reached = Vec::from_iter(
            (0..).zip(&self.all).filter(|(_, sort)| sort.is_operand).map(|(at, _)| at),
        );
        let mut tables =
            Vec::from_iter(normals.iter().zip(&self.of_paths).flat_map(|(normal, sorts)| {
                normal.groups.iter().map(move |group| (normal, group, sorts))
            }));
        let mut are_operands = true;
        loop {
            while let Some(at) = reached.pop() {
                let sort = &mut self.all[at as usize];
                if !std::mem::replace(&mut sort.is_chosen, true) {
                    (sort.is_graph, sort.is_operand) = (true, are_operands);
                    reached.extend(sort.features.values());
                }
            }
            are_operands = false;
            for (normal, group, sorts) in
                tables.extract_if(.., |(_, group, sorts)| !is_table(group, &self.all, sorts))
            {
                reached.extend(normal.decided_by(group).map(|path| sorts[path as usize]));
            }
            if reached.is_empty() {
                return;
            }
        }
    }
}
