//! The warning that a variable occurs once in its rule, and so connects nothing.
//!
//! Many grammars write such a variable on purpose, to show that a category has a feature. It counts
//! as a slip only if the rule has a likely partner for it, or if it is named as a value is.

use rustc_hash::FxHashMap;
use tercet_runtime::{Atom, Name, Value};

use super::spelling::is_slip;
use super::{Kind, Lint};
use crate::model::walk::{each_value, variables};
use crate::normalize::Part;

/// A variable that is the value of a feature.
struct Use<'g> {
    variable: &'g Name,
    feature: &'g Name,
    /// 0 in the mother, and from 1 in the daughters.
    part: usize,
    is_single: bool,
}

fn uses<'g>(parts: &[Part<'g>]) -> Vec<Use<'g>> {
    let (mut uses, mut all) = (Vec::new(), Vec::new());
    for (part, &category) in parts.iter().enumerate() {
        let Part::Category(description) = category else { continue };
        variables(description, &mut all);
        each_value(description, &mut |value| {
            let Value::Structure(features) = value else { return };
            for (feature, value) in features {
                // The variables of tags such as `(1)` have no name that could slip.
                if let Value::Variable(variable) = value
                    && variable.starts_with(char::is_alphabetic)
                {
                    uses.push(Use { variable, feature, part, is_single: false });
                }
            }
        });
    }
    let mut counts = FxHashMap::<_, usize>::default();
    all.iter().for_each(|variable| *counts.entry(variable).or_default() += 1);
    uses.iter_mut().for_each(|it| it.is_single = counts[it.variable] == 1);
    uses
}

impl Lint<'_, '_> {
    pub fn single_variables(&self) -> Kind {
        /// A rule with more variables than this was not typed.
        const MOST_USES: usize = 200;
        let units = &self.stages.inventory.units;
        let rules = (self.first_rule..).take(self.productions.len());
        let rules = rules.map(|unit| (unit, uses(&units[unit].parts)));
        let rules = Vec::from_iter(rules.filter(|(_, it)| (1..MOST_USES).contains(&it.len())));
        let with_singles = rules.iter().filter(|(_, uses)| uses.iter().any(|it| it.is_single));
        let is_habit = with_singles.count() > (rules.len() / 10).max(2);

        let mut kind = Kind::default();
        for (unit, uses) in &rules {
            let mut singles = uses.iter().filter(|it| it.is_single);
            let slip = singles.find_map(|it| Some((it, self.meant(*unit, it, uses, is_habit)?)));
            if let Some((Use { variable, part, .. }, meant)) = slip {
                kind.add(|| {
                    let message = format!(
                        "the variable `?{variable}` occurs once in this rule, so it connects nothing"
                    );
                    let help = format!("did you mean `{meant}`? If not, leave the feature out");
                    self.at(*unit, *part, message).help(help)
                });
            }
        }
        kind
    }

    /// What was likely meant by `single`. Where such variables are a habit, only its name can tell.
    fn meant(&self, unit: usize, single: &Use, uses: &[Use], is_habit: bool) -> Option<String> {
        let Use { variable, feature, part, .. } = *single;
        let as_value = (feature.clone(), Atom::Text(variable.clone()));
        if variable.chars().count() > 1 && self.stages.grammar.atoms.contains_key(&as_value) {
            return Some(variable.to_string());
        }
        let is_partner = |other: &&Use| {
            let is_near = variable.eq_ignore_ascii_case(other.variable)
                || variable.len().max(other.variable.len()) > 2
                    && is_slip(variable, other.variable, 3);
            // `?n1` and `?n2` are told apart on purpose.
            let is_numbered =
                [variable, other.variable].iter().any(|it| it.contains(char::is_numeric));
            let are_unlike = self.name(unit, part) != self.name(unit, other.part);
            let is_stranded = other.is_single && (part == 0 || are_unlike);
            is_near || is_stranded && !is_numbered && !is_habit
        };
        let mut others = uses.iter().filter(|other| other.feature == feature && other.part != part);
        let partner = others.find(is_partner)?;
        Some(format!("?{}", partner.variable))
    }
}
