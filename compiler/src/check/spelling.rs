//! The warning that a feature or a value is likely misspelt.
//!
//! A name is suspect if one category has it, and a name that differs by a slip of the hand is
//! common. The names of a paradigm are often close on purpose (`nom` and `non`, `OBJ` and `IOBJ`,
//! `gen1` and `gen2`), so only some differences count as slips.

use indexmap::IndexMap;
use rustc_hash::FxHashSet;
use tercet_runtime::{Atom, Name, Value};

use super::{Kind, Lint};
use crate::model::Daughter;
use crate::model::walk::each_value;
use crate::normalize::Part;
use crate::normalize::inventory::Role;
use crate::source::Fault;

/// A feature with more values than this is one of lemmas or the like, which may well be close.
const MOST_VALUES: usize = 40;
/// A grammar with more features than this was not typed.
const MOST_FEATURES: usize = 1000;

/// How often a feature is used, and with which atoms.
#[derive(Default)]
struct Uses<'g> {
    count: u32,
    atoms: IndexMap<&'g Atom, u32, rustc_hash::FxBuildHasher>,
}

/// Whether a name in `rare` categories is to be doubted beside one in `common` categories.
fn is_rare(rare: u32, common: u32) -> bool {
    rare == 1 && common > 1 || rare == 2 && common >= 20
}

/// Whether `written` looks like a slip for `meant`. One wrong letter counts from `least` letters on.
pub(super) fn is_slip(written: &str, meant: &str, least: usize) -> bool {
    if written.len().abs_diff(meant.len()) > 4 || written.len() > 64 {
        return false;
    }
    let [a, b] =
        [written, meant].map(|name| Vec::from_iter(name.chars().flat_map(char::to_lowercase)));
    let (short, long) = if a.len() <= b.len() { (&a, &b) } else { (&b, &a) };
    let same = short.iter().zip(long).take_while(|(a, b)| a == b).count();
    let same_end =
        short[same..].iter().rev().zip(long.iter().rev()).take_while(|(a, b)| a == b).count();
    let [ours, theirs] = [short, long].map(|name| &name[same..name.len() - same_end]);
    short.len() > 1
        && long.iter().all(|&c| c.is_alphanumeric() || matches!(c, '_' | '-'))
        && !ours.iter().chain(theirs).any(|c| c.is_numeric())
        && match (ours, theirs) {
            ([], []) => true,
            ([], [_]) => same > 0,
            ([_], [_]) => same > 0 && short.len() >= least,
            ([a, b], [c, d]) => (a, b) == (d, c) && short.len() > 2,
            _ => false,
        }
}

impl Lint<'_, '_> {
    pub fn misspelt(&self) -> Kind {
        let grammar = self.stages.grammar;
        if grammar.features.len() > MOST_FEATURES {
            return Kind::default();
        }
        let uses = self.uses();
        let mut warnings = Vec::new();
        for (name, &(position, _)) in
            grammar.features.iter().filter(|(name, _)| !grammar.value_sets.contains_key(*name))
        {
            let own = &uses[name];
            // Flags come in pairs such as `+adj` and `+adjs`.
            let is_flag = own.atoms.keys().any(|atom| matches!(atom, Atom::Bool(_)));
            let is_meant = |&(other, theirs): &(&&Name, &Uses)| {
                let shared = || own.atoms.keys().filter(|atom| theirs.atoms.contains_key(**atom));
                let has_same_words = || shared().any(|atom| matches!(atom, Atom::Text(_)));
                is_rare(own.count, theirs.count)
                    && (own.atoms.is_empty()
                        || shared().next().is_some()
                        || name.eq_ignore_ascii_case(other))
                    && is_slip(name, other, if has_same_words() { 3 } else { 5 })
                    && !(is_flag && name.len() > other.len() && name.ends_with(['s', 'S']))
                    && !self.stand_together(name, other)
            };
            if let Some((meant, theirs)) =
                uses.iter().filter(is_meant).max_by_key(|(_, theirs)| theirs.count)
            {
                let message =
                    format!("the feature `{name}` is likely misspelt: did you mean `{meant}`?");
                warnings.push(Fault::new(position, message).help(counts(own.count, theirs.count)));
            }
        }
        for ((feature, atom), &(position, _)) in &grammar.atoms {
            let Some(Uses { atoms, .. }) =
                uses.get(feature).filter(|uses| uses.atoms.len() <= MOST_VALUES)
            else {
                continue;
            };
            let is_meant = |&(&other, &count): &(&&Atom, &u32)| {
                is_rare(atoms[atom], count)
                    && match (atom, other) {
                        (Atom::Text(written), Atom::Text(meant)) => {
                            is_slip(written, meant, 5) && !self.are_words(written, meant)
                        }
                        (Atom::Text(text), other) | (other, Atom::Text(text)) => {
                            text.eq_ignore_ascii_case(&other.to_string())
                        }
                        _ => false,
                    }
            };
            if !grammar.value_sets.contains_key(feature)
                && let Some((meant, &count)) =
                    atoms.iter().filter(is_meant).max_by_key(|&(_, count)| count)
            {
                let message = format!(
                    "the value `{atom}` of `{feature}` is likely misspelt: did you mean `{meant}`?"
                );
                let help = format!(
                    "{}; if both are meant, list them in `%values {feature} …`",
                    counts(atoms[atom], count)
                );
                warnings.push(Fault::new(position, message).help(help));
            }
        }
        warnings.into_iter().collect()
    }

    /// The uses of each feature. What a table has counts as common.
    fn uses(&self) -> IndexMap<&Name, Uses<'_>, rustc_hash::FxBuildHasher> {
        const COMMON: u32 = 3;
        let (grammar, mut uses) = (self.stages.grammar, IndexMap::<_, Uses, _>::default());
        for (name, &(_, count)) in &grammar.features {
            uses.entry(name).or_default().count = count;
        }
        for ((name, atom), &(_, count)) in &grammar.atoms {
            uses.entry(name).or_default().atoms.insert(atom, count);
        }
        let tables =
            self.stages.inventory.units.iter().filter(|unit| unit.role == Role::TableEntry);
        for unit in tables.filter(|_| !grammar.features.is_empty()) {
            let Part::Category(description) = unit.parts[0] else {
                continue;
            };
            each_value(description, &mut |value| {
                let Value::Structure(features) = value else {
                    return;
                };
                for (name, value) in features {
                    let uses = uses.entry(name).or_default();
                    uses.count = uses.count.max(COMMON);
                    each_value(value, &mut |value| {
                        if let Value::Atom(atom) = value {
                            let count = uses.atoms.entry(atom).or_default();
                            *count = COMMON.max(*count);
                        }
                    });
                }
            });
        }
        uses
    }

    /// Whether some structure has both features, which shows that they are two.
    fn stand_together(&self, a: &str, b: &str) -> bool {
        let mut together = false;
        for description in &self.stages.grammar.descriptions {
            each_value(description, &mut |value| {
                together |= value.get(a).is_some() && value.get(b).is_some()
            });
        }
        together
    }

    /// Whether both are words of the grammar, as in `PFORM=of` and `PFORM=off`.
    fn are_words(&self, a: &str, b: &str) -> bool {
        let daughters =
            self.stages.grammar.productions.iter().flat_map(|production| &production.daughters);
        let words = daughters.filter_map(|daughter| match daughter {
            Daughter::Word(word, _) if [a, b].contains(&&**word) => Some(word),
            _ => None,
        });
        FxHashSet::from_iter(words).len() == 2
    }
}

fn counts(rare: u32, common: u32) -> String {
    let rare = if rare == 1 { "only one category has" } else { "only two categories have" };
    format!("{rare} it, and at least {common} have the other")
}
