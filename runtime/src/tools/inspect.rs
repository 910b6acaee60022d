//! How an archive codes values as positions of vectors, in words.
//!
//! The measures are Carl's. The feature section has a position for each value of each feature,
//! the constraint section one for each row of each module, and the DNF coding that they replace
//! one for each combination of values.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use num_bigint::BigUint;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Entry;
use crate::archive::layout::Probe;
use crate::archive::{Archive, Detail, Grammar};
use crate::ids::{Id, low, wide};
use crate::signature::{Attribute, AttributeId, Shape};
use crate::term::cell::{Label, Meaning, Ref, Slot, Type};
use crate::term::{self, Kind, TermView};
use crate::unify::Heap;

/// The name of the position that stands for all values that the grammar does not name.
const OTHER: &str = "…";

/// The blocks and modules of an archive.
#[derive(Clone, Debug)]
pub struct Coding {
    /// Each feature that has a block, with the values that its blocks name.
    pub blocks: Vec<(String, Vec<String>)>,
    /// The features of each module, and the number of its positions.
    pub modules: Vec<(Vec<String>, usize)>,
    /// The paths whose types are in the vectors of edges, each with its number of positions.
    pub paths: Vec<(String, usize)>,
}

/// The vector of an entry.
#[derive(Clone, Debug, Default)]
pub struct Vector {
    /// The feature section.
    pub blocks: Vec<Block>,
    /// The constraint section.
    pub constraints: Vec<Block>,
    /// The sets of paths whose blocks hold one value.
    pub links: Vec<Vec<String>>,
    /// How many disjunctions are kept as alternative graphs, since no vector holds them.
    pub choices: usize,
}

/// A block of a [`Vector`].
#[derive(Clone, Debug)]
pub struct Block {
    /// The path of its feature, or those of its module's features.
    pub paths: Vec<String>,
    /// For each position, a value for each path, and 1, 0 or `None` for don't-care.
    pub positions: Vec<(Vec<String>, Option<bool>)>,
}

impl Coding {
    /// The blocks and modules of `archive`.
    pub fn of(archive: &Archive) -> Self {
        let names = Names::new(archive);
        let signature = names.grammar.signature;
        // Features that a variable links share a domain, of which each may allow only a part.
        let mut blocks = BTreeMap::<&str, BTreeMap<Type, AttributeId>>::new();
        for shape in signature.shapes {
            for (attribute, _, open) in names.finite(shape) {
                let atoms = (1..63).zip(signature.domain(attribute));
                for (_, &atom) in atoms.filter(|&(at, _)| has(open, at)) {
                    let name = signature.attribute_names.get(attribute);
                    // These belong to the comparison of twin rules, and to no category.
                    if !name.starts_with(['!', '=', '?']) {
                        blocks.entry(name).or_default().insert(atom, attribute);
                    }
                }
            }
        }
        let blocks = blocks.into_iter().map(|(name, atoms)| {
            let values = atoms.into_iter().map(|(atom, attribute)| names.value(attribute, atom));
            (name.into(), values.collect())
        });
        let modules = signature.modules.ids().map(|module| {
            let attributes = signature.module_attributes.get(module).iter();
            let features = attributes.map(|&attribute| names.path("", attribute.into()));
            (features.collect(), names.rows(module).count())
        });
        Self { blocks: blocks.collect(), modules: modules.collect(), paths: names.probed_paths() }
    }

    /// The length of the feature section.
    pub fn feature_positions(&self) -> usize {
        self.blocks.iter().map(|(_, values)| values.len()).sum()
    }

    /// The length of the constraint section.
    pub fn constraint_positions(&self) -> usize {
        self.modules.iter().map(|(_, positions)| positions).sum()
    }

    /// The length of the DNF coding, in decimal.
    pub fn dnf_positions(&self) -> String {
        // A feature with one named value still tells two cases apart: that value, and not it.
        let product: BigUint = self.blocks.iter().map(|(_, values)| values.len().max(2)).product();
        if self.blocks.is_empty() { "0".into() } else { product.to_string() }
    }
}

impl Vector {
    /// The vector of `entry`, as the archive stores it.
    pub fn of(entry: &Entry) -> Self {
        let names = Names::new(entry.archive);
        let mut vector = Self::default();
        let words @ [_, _, _, ..] = names.grammar.term(entry.record.terms, Detail::Full) else {
            return vector;
        };
        let slots = names.blocks(words, &mut vector.blocks);
        let described = |words: &[u64]| {
            let find = |slot: Slot| slots.get(&(slot.node(), slot.offset())).cloned();
            let found = words.iter().map(|&slot| find(Slot(slot)));
            found.collect::<Option<(Vec<String>, Vec<AttributeId>)>>()
        };
        for record in term::records(words) {
            match record.kind {
                Kind::Links => {
                    let links = record.body.split_inclusive(|&slot| Slot(slot).is_last());
                    vector.links.extend(links.filter_map(|link| Some(described(link)?.0)));
                }
                Kind::Table => {
                    let (slots, rows) = record.body.split_at(wide(record.operand));
                    let rows = rows.chunks(slots.len()).map(|row| (row, true));
                    let block = described(slots).map(|columns| names.constraint(columns, rows));
                    vector.constraints.extend(block);
                }
                Kind::Module => {
                    let columns = names.grammar.signature.modules.get(record.operand)[0];
                    let (slots, bits) = record.body.split_at(wide(low(columns)));
                    let is_on =
                        |at: usize| bits.get(at / 64).is_some_and(|word| has(*word, at % 64));
                    let rows = names.rows(record.operand).zip((0..).map(is_on));
                    let block = described(slots).map(|columns| names.constraint(columns, rows));
                    vector.constraints.extend(block);
                }
                Kind::Choice => vector.choices += 1,
                _ => {}
            }
        }
        vector
    }
}

/// Spells out the numbers of an archive.
struct Names<'a> {
    grammar: Grammar<'a>,
    heap: Heap<'a>,
}

impl<'a> Names<'a> {
    fn new(archive: &'a Archive) -> Self {
        let grammar = archive.grammar();
        Self { grammar, heap: grammar.heap() }
    }

    fn value(&self, attribute: AttributeId, atom: Type) -> String {
        let flags = self.grammar.signature.attributes[attribute].flags;
        self.heap.atom_value(atom, flags & Attribute::BOOLEAN != 0).to_string()
    }

    /// The name of each position in the block of `attribute`.
    fn values(&self, attribute: AttributeId) -> Vec<String> {
        let signature = self.grammar.signature;
        let atoms = signature.domain(attribute);
        let named = atoms.iter().take(62).map(|&atom| self.value(attribute, atom));
        [OTHER.into()].into_iter().chain(named).collect()
    }

    fn path(&self, parent: &str, label: Label) -> String {
        let dot = if parent.is_empty() { "" } else { "." };
        match label.meaning() {
            Meaning::Attribute(attribute) => {
                format!("{parent}{dot}{}", self.grammar.signature.attribute_names.get(attribute))
            }
            _ => format!("{parent}{dot}{}", label.item_number().unwrap_or(0)),
        }
    }

    /// The attributes of `shape` that have a block, each with its offset and with the positions
    /// that it allows when nothing is stated.
    fn finite(&self, shape: &Shape) -> impl Iterator<Item = (AttributeId, u32, u64)> {
        let signature = self.grammar.signature;
        let vector = &signature.words[shape.vector()];
        shape.attribute_ids().filter_map(|attribute| {
            let offset = signature.attributes[attribute].offset.get()?;
            Some((attribute, offset, vector.get(wide(offset / 64))?.open >> (offset % 64)))
        })
    }

    fn rows(&self, module: u32) -> impl Iterator<Item = &'a [u64]> + use<'a> {
        let words = self.grammar.signature.modules.get(module);
        let (&columns, rows) = words.split_first().unwrap_or((&1, &[]));
        rows.chunks_exact((wide(low(columns))).max(1))
    }

    /// Lists the blocks of every node of a term, and returns the path and the attribute of each
    /// by its node and its offset.
    fn blocks(
        &self,
        term: &[u64],
        blocks: &mut Vec<Block>,
    ) -> FxHashMap<(Ref, u32), (String, AttributeId)> {
        let signature = self.grammar.signature;
        let (mut slots, mut seen) = (FxHashMap::default(), FxHashSet::default());
        let view = TermView { signature, words: term };
        let mut values = VecDeque::from([(view.root(0), String::new())]);
        while let Some((at, path)) = values.pop_front() {
            let node = view.cell(at);
            if !node.is_node() || !seen.insert(at) {
                continue;
            }
            let shape = signature.shapes[node.shape()];
            for (attribute, offset, open) in self.finite(&shape) {
                let allowed = term[(at + 1 + offset / 64).index()] >> (offset % 64);
                let path = self.path(&path, attribute.into());
                blocks.push(self.feature(path.clone(), attribute, open, allowed));
                slots.insert((at, offset), (path, attribute));
            }
            for arc in view.arc_cells(at) {
                let label = view.cell(arc).label();
                if label.has_value() {
                    values.push_back((view.resolve(arc), self.path(&path, label)));
                }
            }
        }
        slots
    }

    /// The block of a feature. It is stated where it allows less than it does when it is `open`.
    fn feature(&self, path: String, attribute: AttributeId, open: u64, allowed: u64) -> Block {
        let values = self.values(attribute);
        let is_stated = (open ^ allowed) & ((1 << values.len()) - 1) != 0;
        let positions = (0..).zip(values).filter(|(at, _)| has(open, *at));
        let position = |(at, value)| (vec![value], is_stated.then_some(has(allowed, at)));
        Block { paths: vec![path], positions: positions.map(position).collect() }
    }

    fn constraint<'r>(
        &self,
        (paths, attributes): (Vec<String>, Vec<AttributeId>),
        rows: impl Iterator<Item = (&'r [u64], bool)>,
    ) -> Block {
        let columns = Vec::from_iter(attributes.iter().map(|&attribute| self.values(attribute)));
        let cell = |(values, &mask): (&Vec<String>, &u64)| {
            let allowed = (0..).zip(values).filter(|(at, _)| has(mask, *at));
            Vec::from_iter(allowed.map(|(_, value)| &**value)).join("|")
        };
        let position = |(row, is_on)| (columns.iter().zip(row).map(cell).collect(), Some(is_on));
        Block { paths, positions: rows.map(position).collect() }
    }

    fn probed_paths(&self) -> Vec<(String, usize)> {
        let check = self.grammar.quick_check;
        let mut probed = BTreeSet::new();
        for family in self.grammar.families {
            let mut paths = vec![String::new()];
            let probes = check.probes.get(wide(family.probes[0])..wide(family.probes[1]));
            for probe in probes.unwrap_or_default() {
                let mut path = paths.get(wide(probe.from)).cloned().unwrap_or_default();
                match probe.kind {
                    Probe::FOLLOW => path = self.path(&path, Label(probe.operand)),
                    Probe::TYPE => {
                        probed.insert((path.clone(), 1 + check.witnesses.get(probe.operand).len()));
                    }
                    _ => {}
                }
                paths.push(path);
            }
        }
        probed.into_iter().collect()
    }
}

fn has(bits: u64, position: usize) -> bool {
    bits >> position & 1 == 1
}
