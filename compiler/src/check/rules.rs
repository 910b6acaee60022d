//! The warnings about features that cannot hold: contradictions, and daughters that nothing fits.

use rayon::prelude::*;
use tercet_runtime::raw::{Heap, term};

use super::categories::Symbols;
use super::{Kind, Lint};
use crate::index::may_unify;
use crate::normalize::inventory::Role;
use crate::source::Fault;

/// The most entries that may fail to fit the goals of one symbol, before the other goals are
/// taken to have one.
const MOST_FAILURES: usize = 20_000;

/// What is known of each goal.
pub(super) struct Derivable {
    /// Whether some mother or entry unifies with it.
    is_fed: Vec<bool>,
    /// Whether words can fill it, if those that are not fed can be.
    pub is_derivable: Vec<bool>,
}

impl Lint<'_, '_> {
    pub fn derivable(&self, symbols: &Symbols) -> Derivable {
        let (backbone, terms, feeds) =
            (self.stages.backbone, self.stages.terms, &self.stages.indexed.feeds);
        let has_entries = |heap: &mut Heap, (symbol, entries): (usize, &Vec<usize>)| {
            let (mut entries, mut failures) = (entries.clone(), 0);
            let goals = backbone.goals_of(symbol as u32).map(|goal| {
                let goal = &backbone.goals[goal as usize].1;
                let found = entries.iter().position(|&entry| {
                    failures > MOST_FAILURES
                        || *goal == terms[entry].lean
                        || may_unify(heap, goal, &terms[entry].lean)
                });
                failures += found.unwrap_or(entries.len());
                // Goals that stand together are alike, so the last entry to fit is tried first.
                found.map(|found| entries[..=found].rotate_right(1)).is_some()
            });
            Vec::from_iter(goals)
        };
        let by_symbol = backbone
            .entries
            .par_iter()
            .enumerate()
            .map_init(|| self.stages.encoder.heap(), has_entries);
        let has_entry: Vec<bool> = by_symbol.flatten_iter().collect();
        let is_fed = Vec::from_iter(
            has_entry.iter().zip(feeds).map(|(&has_entry, heads)| has_entry || !heads.is_empty()),
        );
        let is_derivable = backbone.derivable(feeds, |goal| {
            let (goal, symbol) = (goal as usize, backbone.goals[goal as usize].0);
            has_entry[goal] || !is_fed[goal] || !symbols.is_productive[symbol as usize]
        });
        Derivable { is_fed, is_derivable }
    }

    pub fn contradictions(&self) -> Kind {
        let (encoder, mut kind) = (self.stages.encoder, Kind::default());
        let units = self.stages.inventory.units.iter().zip(self.stages.terms).enumerate();
        for (at, (unit, _)) in units.filter(|(_, (_, terms))| terms.full.is_empty()) {
            let what = match unit.role {
                Role::Rule => "this rule can never apply",
                Role::Entry | Role::TableEntry => "this entry can never be used",
                Role::Root if self.stages.grammar.start.is_some() => {
                    "nothing can fit the start category"
                }
                _ => continue,
            };
            kind.add(|| {
                let cause = encoder
                    .clash(&mut encoder.heap(), at)
                    .map_or(String::new(), |clash| format!(": {clash}"));
                Fault::new(unit.position, format!("{what}, because it contradicts itself{cause}"))
            });
        }
        kind
    }

    pub fn inapplicable(&self, symbols: &Symbols, known: &Derivable) -> Kind {
        let (backbone, mut kind) = (self.stages.backbone, Kind::default());
        let is_defined =
            |goal: u32| symbols.definitions[backbone.goals[goal as usize].0 as usize].is_some();
        let is_starved = |&goal: &u32| is_defined(goal) && !known.is_fed[goal as usize];
        let is_circular = |&goal: &u32| !known.is_derivable[goal as usize];
        let written_root = symbols
            .root
            .zip(backbone.roots.first())
            .filter(|_| self.stages.grammar.start.is_some());
        if let Some((root, &goal)) = written_root.filter(|(_, goal)| is_starved(goal)) {
            let message = "no mother or entry unifies with the start category".into();
            kind.add(|| self.with_example(self.at(root, 0, message), goal));
        }
        for rule in &backbone.rules {
            let warning = |daughter: usize, cause: &str| {
                let name = self.name(rule.unit, daughter + 1);
                self.at(
                    rule.unit,
                    daughter + 1,
                    format!("this rule can never apply: {cause} this `{name}`"),
                )
            };
            if let Some(daughter) = rule.goals.iter().position(is_starved) {
                kind.add(|| {
                    self.with_example(
                        warning(daughter, "no mother or entry unifies with"),
                        rule.goals[daughter],
                    )
                });
            } else if let Some(daughter) = rule.goals.iter().position(is_circular) {
                let help = "no entry unifies with it, and the rules that do need one another";
                kind.add(|| warning(daughter, "no sequence of words can be").help(help));
            }
        }
        kind
    }

    /// `warning` with the reason that one category does not fit `goal`.
    fn with_example(&self, warning: Fault, goal: u32) -> Fault {
        let backbone = self.stages.backbone;
        let (symbol, wanted) = &backbone.goals[goal as usize];
        let entries =
            backbone.entries[*symbol as usize].iter().map(|&unit| &self.stages.terms[unit].lean);
        let mothers = backbone.heads.iter().filter(|head| head.0 == *symbol).map(|head| &head.1);
        let clash = entries.chain(mothers).next().and_then(|offered| {
            let heap = &mut self.stages.encoder.heap();
            let [wanted, offered] = [wanted, offered].map(|words| term::root(heap.load(words), 0));
            heap.clash(wanted, offered)
        });
        Fault { help: clash.map(|clash| format!("in the first of them, {clash}")), ..warning }
    }
}
