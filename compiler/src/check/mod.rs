//! Finds what is probably a mistake in a grammar that compiles.
//!
//! Users turn warnings into errors, so a check that is unsure, or would take too long, says
//! nothing. One mistake gets one warning, and not another for all that follows from it.

mod categories;
mod cycles;
mod features;
mod rules;
pub(crate) mod schema;
mod spelling;
#[cfg(test)]
mod tests;
mod variables;
pub(crate) mod weights;

use indexmap::IndexMap;

use crate::emit::Stages;
use crate::model::walk::category_name;
use crate::model::{Category, Daughter, Production};
use crate::normalize::Part;
use crate::normalize::inventory::{Distinct, Role, Symbol};
use crate::source::Fault;
use crate::source::{Sources, Warning};

/// The most warnings of one kind that are shown.
const MOST_SHOWN: usize = 5;

/// The first warnings of one kind, and how many there are.
#[derive(Default)]
struct Kind {
    shown: Vec<Fault>,
    count: usize,
}

impl Kind {
    /// Counts a warning, and words it only if it will be shown.
    fn add(&mut self, warning: impl FnOnce() -> Fault) {
        self.count += 1;
        if self.count <= MOST_SHOWN {
            self.shown.push(warning());
        }
    }

    fn finish(mut self, kind: Option<Warning>) -> Vec<Fault> {
        self.shown.iter_mut().for_each(|warning| warning.kind = kind);
        let hidden = self.count - self.shown.len();
        self.shown.sort_by_key(|warning| warning.position);
        if let Some(last) = self.shown.last_mut().filter(|_| hidden > 0) {
            last.message += &format!(" (and {hidden} more like this)");
        }
        self.shown
    }
}

impl FromIterator<Fault> for Kind {
    fn from_iter<I: IntoIterator<Item = Fault>>(warnings: I) -> Self {
        let mut kind = Self::default();
        warnings.into_iter().for_each(|warning| kind.add(|| warning));
        kind
    }
}

/// The first few of each kind of the readers' `warnings`. Within a kind, those that start alike
/// apart from what they quote are counted together. Every skipped row is reported.
pub(crate) fn grouped(warnings: Vec<Fault>) -> Vec<Fault> {
    let mut kinds = IndexMap::<(_, String), Kind>::new();
    let is_skipped_row = |warning: &Fault| warning.kind == Some(Warning::SkippedRow);
    let (skipped, warnings): (Vec<_>, Vec<_>) = warnings.into_iter().partition(is_skipped_row);
    for warning in warnings {
        let unquoted = warning.message.split('`').step_by(2);
        let start = unquoted.flat_map(str::split_whitespace).take(4).collect();
        kinds.entry((warning.kind, start)).or_default().add(|| warning);
    }
    let few = kinds.into_iter().flat_map(|((kind, _), warnings)| warnings.finish(kind));
    skipped.into_iter().chain(few).collect()
}

/// The first few warnings of each kind, those that may cause others first.
///
/// A TDL grammar gets none: it has unused rules by design, and its types catch misspellings.
pub(crate) fn check(stages: &Stages, distinct: &Distinct, sources: &Sources) -> Vec<Fault> {
    if stages.grammar.typed.is_some() {
        return Vec::new();
    }
    let units = &stages.inventory.units;
    let lint = Lint {
        stages,
        productions: &distinct.rules,
        first_rule: units.iter().position(|unit| unit.role == Role::Rule).unwrap_or(0),
    };
    let symbols = lint.symbols();
    let derivable = lint.derivable(&symbols);
    let mut duplicates = Kind::default();
    for &[repetition, first] in &distinct.duplicates {
        duplicates.add(|| {
            let message =
                format!("this production is a duplicate of the one at {}", sources.place(first));
            Fault::new(repetition, message).help("it counts once; remove one of them")
        });
    }
    let misspelt = lint.misspelt();
    let doubted = Vec::from_iter(misspelt.shown.iter().map(|warning| warning.position));
    let kinds = [
        (Warning::UndefinedCategory, lint.undefined(&symbols)),
        (Warning::Misspelling, misspelt),
        (Warning::AbsentFeature, lint.absent_features(&symbols, &doubted)),
        (Warning::SingleVariable, lint.single_variables()),
        (Warning::GuessedStart, lint.guessed_start(&symbols)),
        (Warning::UnreachableCategory, lint.unreachable(&symbols)),
        (Warning::UnproductiveCategory, lint.unproductive(&symbols)),
        (Warning::Contradiction, lint.contradictions()),
        (Warning::InapplicableRule, lint.inapplicable(&symbols, &derivable)),
        (Warning::Cycle, lint.cycles(&derivable)),
        (Warning::Duplicate, duplicates),
    ];
    kinds.into_iter().flat_map(|(kind, warnings)| warnings.finish(Some(kind))).collect()
}

struct Lint<'l, 'g> {
    stages: &'l Stages<'l, 'g>,
    /// Those of the inventory's rules.
    productions: &'l [&'l Production],
    first_rule: usize,
}

impl Lint<'_, '_> {
    /// Part `part` of a unit as it is written, unless it is a word or comes from a table.
    fn category(&self, unit: usize, part: usize) -> Option<Category> {
        let grammar = self.stages.grammar;
        match self.stages.inventory.units[unit].role {
            Role::Rule if part == 0 => Some(self.productions[unit - self.first_rule].mother),
            Role::Rule => match self.productions[unit - self.first_rule].daughters[part - 1] {
                Daughter::Category(category) => Some(category),
                Daughter::Word(..) => None,
            },
            Role::Root => grammar.start.or(grammar.productions.first().map(|first| first.mother)),
            _ => None,
        }
    }

    /// The name of part `part` of a unit.
    fn name(&self, unit: usize, part: usize) -> &str {
        let unit = &self.stages.inventory.units[unit];
        match (unit.parts[part], self.stages.inventory.symbols[unit.symbols[part] as usize]) {
            (Part::Category(description), _) => category_name(description),
            (_, Symbol::Category(name) | Symbol::Word(name)) => name,
        }
    }

    /// A warning at part `part` of a unit.
    fn at(&self, unit: usize, part: usize, message: String) -> Fault {
        let whole = self.stages.inventory.units[unit].position;
        Fault::new(self.category(unit, part).map_or(whole, |category| category.position), message)
    }
}
