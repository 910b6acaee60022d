//! The warnings about category names: undefined, unreachable and unproductive ones.

use tercet_runtime::Value;

use super::{Kind, Lint};
use crate::model::walk::each_value;
use crate::normalize::inventory::{Role, Symbol};

/// How textbooks and other tools write the empty sequence.
const NOTHING: [&str; 9] = ["ε", "ϵ", "ɛ", "λ", "eps", "epsilon", "lambda", "empty", "nil"];

/// What is known of each symbol, whatever its features.
pub(super) struct Symbols {
    /// The first rule or entry that has it on the left.
    pub definitions: Vec<Option<usize>>,
    is_reachable: Vec<bool>,
    /// An undefined symbol counts as productive.
    pub is_productive: Vec<bool>,
    pub root: Option<usize>,
}

impl Lint<'_, '_> {
    pub fn symbols(&self) -> Symbols {
        let (units, count) = (&self.stages.inventory.units, self.stages.inventory.symbols.len());
        let (mut definitions, mut root, mut productive) = (vec![None; count], None, Vec::new());
        let (mut rules, mut users) = (vec![Vec::new(); count], vec![Vec::new(); count]);
        for (at, unit) in units.iter().enumerate() {
            match unit.role {
                Role::Root => root = Some(at),
                Role::Rule | Role::Entry | Role::TableEntry => {
                    let (mother, daughters) = (unit.symbols[0], &unit.symbols[1..]);
                    definitions[mother as usize].get_or_insert(at);
                    rules[mother as usize].push(at);
                    daughters.iter().for_each(|&daughter| users[daughter as usize].push(at));
                    productive.extend(daughters.is_empty().then_some(mother));
                }
                _ => {}
            }
        }

        let mut is_reachable = vec![false; count];
        let mut agenda = Vec::from_iter(root.map(|root| units[root].symbols[0]));
        while let Some(symbol) = agenda.pop() {
            if !std::mem::replace(&mut is_reachable[symbol as usize], true) {
                agenda.extend(
                    rules[symbol as usize].iter().flat_map(|&rule| &units[rule].symbols[1..]),
                );
            }
        }

        let mut is_productive = vec![false; count];
        let mut missing = Vec::from_iter(units.iter().map(|unit| unit.symbols.len() - 1));
        productive
            .extend((0..count as u32).filter(|&symbol| definitions[symbol as usize].is_none()));
        while let Some(symbol) = productive.pop() {
            if !std::mem::replace(&mut is_productive[symbol as usize], true) {
                for &user in &users[symbol as usize] {
                    missing[user] -= 1;
                    productive.extend((missing[user] == 0).then_some(units[user].symbols[0]));
                }
            }
        }
        Symbols { definitions, is_reachable, is_productive, root }
    }

    /// Without rules the grammar is a lexicon, whose start category means nothing.
    fn is_lexicon(&self) -> bool {
        self.productions.is_empty()
    }

    pub fn undefined(&self, symbols: &Symbols) -> Kind {
        let (inventory, mut kind) = (self.stages.inventory, Kind::default());
        let mut is_known = Vec::from_iter(symbols.definitions.iter().map(Option::is_some));
        let users = inventory
            .units
            .iter()
            .enumerate()
            .filter(|(_, unit)| matches!(unit.role, Role::Rule | Role::Root));
        for (at, unit) in users {
            for (part, &symbol) in unit.symbols.iter().enumerate() {
                if !std::mem::replace(&mut is_known[symbol as usize], true) {
                    kind.add(|| {
                        let name = self.name(at, part);
                        let message = format!("the category `{name}` is undefined: no production or table has it on the left");
                        let warning = self.at(at, part, message);
                        match self.similar(name, symbols) {
                            _ if NOTHING.contains(&&*name.to_lowercase()) => warning.help("for an empty production, write nothing after the arrow"),
                            Some(meant) => warning.help(format!("did you mean `{meant}`?")),
                            None if name.starts_with(char::is_lowercase) => warning.help(format!("a word needs quotes: '{name}'")),
                            None => warning,
                        }
                    });
                }
            }
        }
        kind
    }

    /// A defined category that is spelt almost like `name`, an unreachable one if possible.
    fn similar(&self, name: &str, symbols: &Symbols) -> Option<&str> {
        let lower = name.to_lowercase();
        let near = self.stages.inventory.symbols.iter().enumerate().filter_map(|(at, symbol)| {
            let &Symbol::Category(other) = symbol else {
                return None;
            };
            symbols.definitions[at]
                .filter(|_| other.len().abs_diff(name.len()) < 4 && name.len() < 64)?;
            let distance = strsim::osa_distance(&lower, &other.to_lowercase());
            (distance <= usize::from(name.len() > 2)).then_some((
                distance,
                symbols.is_reachable[at],
                other,
            ))
        });
        near.min().map(|(.., other)| other)
    }

    pub fn unreachable(&self, symbols: &Symbols) -> Kind {
        let (inventory, mut kind) = (self.stages.inventory, Kind::default());
        let Some(root) = symbols.root.filter(|_| !self.is_lexicon()) else {
            return kind;
        };
        if symbols.definitions[inventory.units[root].symbols[0] as usize].is_none() {
            return kind;
        }
        // A table describes a language, and has more categories than one grammar needs.
        let is_written = |&unit: &usize| inventory.units[unit].role != Role::TableEntry;
        let unreached = (0..inventory.symbols.len()).filter(|&at| {
            !symbols.is_reachable[at] && matches!(inventory.symbols[at], Symbol::Category(_))
        });
        let mut units =
            Vec::from_iter(unreached.filter_map(|at| symbols.definitions[at]).filter(is_written));
        units.sort_by_key(|&unit| inventory.units[unit].position);
        for unit in units {
            kind.add(|| {
                let (name, start) = (self.name(unit, 0), self.name(root, 0));
                self.at(
                    unit,
                    0,
                    format!(
                        "the category `{name}` is unreachable from the start category `{start}`"
                    ),
                )
            });
        }
        kind
    }

    pub fn guessed_start(&self, symbols: &Symbols) -> Kind {
        let (grammar, backbone) = (self.stages.grammar, self.stages.backbone);
        let Some(root) = symbols.root.filter(|_| grammar.start.is_none()) else {
            return Kind::default();
        };
        let units = &self.stages.inventory.units;
        let is_reachable = |unit: usize| symbols.is_reachable[units[unit].symbols[0] as usize];
        // The features of the first left side may also shut out other rules for its name.
        let mut is_wanted = vec![false; backbone.heads.len()];
        let goals = backbone
            .rules
            .iter()
            .filter(|rule| is_reachable(rule.unit))
            .flat_map(|rule| &rule.goals);
        for goal in rustc_hash::FxHashSet::from_iter(goals.chain(&backbone.roots)) {
            self.stages.indexed.feeds[*goal as usize]
                .iter()
                .for_each(|&head| is_wanted[head as usize] = true);
        }
        let is_shut_out = |unit: usize, head: u32| {
            units[unit].symbols[0] == units[root].symbols[0] && !is_wanted[head as usize]
        };
        let lost = backbone
            .rules
            .iter()
            .filter(|rule| !is_reachable(rule.unit) || is_shut_out(rule.unit, rule.head))
            .count();
        let warning = self.category(root, 0).and_then(|start| {
            let start = grammar.description(start.description);
            // In the first rule the daughters fill the term's variables. In the start, nothing does.
            let mut has_open_term = false;
            each_value(start, &mut |value| {
                has_open_term |= matches!(value, Value::Logic(term) if !term.holes().is_empty());
            });
            let harm = match lost {
                0 if has_open_term && !self.is_lexicon() => {
                    "and no sentence has a term with those variables".into()
                }
                0 => return None,
                1 => "which leaves 1 rule unreachable".into(),
                _ => format!("which leaves {lost} rules unreachable"),
            };
            let start = start.to_string();
            let message = format!(
                "without `%start` the start category is `{}`, {harm}",
                start.trim_end_matches("[]")
            );
            Some(
                self.at(root, 0, message)
                    .help("name the category of a whole sentence, as in `%start S`"),
            )
        });
        warning.into_iter().collect()
    }

    pub fn unproductive(&self, symbols: &Symbols) -> Kind {
        let barren = (0..symbols.definitions.len()).filter(|&at| !symbols.is_productive[at]);
        let mut units = Vec::from_iter(barren.filter_map(|at| symbols.definitions[at]));
        units.sort_unstable();
        let warnings = units.into_iter().map(|unit| {
            let message = format!(
                "the category `{}` is unproductive: it derives no sequence of words",
                self.name(unit, 0)
            );
            self.at(unit, 0, message)
                .help("each of its rules needs itself, or another unproductive category")
        });
        warnings.collect()
    }
}
