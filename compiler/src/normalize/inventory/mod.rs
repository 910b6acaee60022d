//! Lists what has to be encoded: each distinct rule, entry and root once, with its symbols.
//!
//! A production with one word on its right is an entry. A word among other daughters is a
//! symbol of its own, with an entry that has no features.

mod alike;
mod distinct;
mod twins;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use tercet_runtime::raw::cell::Type;
use tercet_runtime::raw::layout::{NONE, Score};
use tercet_runtime::{Name, Value};

use self::alike::Likeness;
pub(crate) use self::alike::likenesses;
pub(crate) use self::distinct::Distinct;
use crate::model::walk::category_name;
use crate::model::{
    Category, Daughter, Grammar, Instance, Production, Status, TypeDefinition, Typed, Weight,
};
use crate::normalize::Part;
use crate::source::Position;
use crate::types::Types;

/// What a description is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Rule,
    LexicalRule,
    Entry,
    /// An entry of a table, which has a lemma.
    TableEntry,
    Root,
    /// An instance that can be asked for as a root.
    OtherRoot,
    /// A rule of token mapping or lexical filtering, which the input stage encodes.
    Mapping,
    /// What sets a rule apart in a class of twins. `rule` is its number among the rules.
    Witness {
        rule: u32,
        class: u32,
    },
    /// Part of the constraint of this type.
    Constraint(Type),
    /// An operand of a command.
    Operand,
}

/// A description to encode.
#[derive(Clone, Debug)]
pub(crate) struct Unit<'g> {
    pub role: Role,
    pub parts: Vec<Part<'g>>,
    /// The symbol of each part, or [`NONE`].
    pub symbols: Vec<u32>,
    pub position: Position,
    /// Which of [`Inventory::instances`] it is.
    pub instance: Option<usize>,
}

/// What categories that can unify have in common.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Symbol<'g> {
    Category(&'g str),
    Word(&'g str),
}

#[derive(Default)]
pub(crate) struct Inventory<'g> {
    /// The entries come first, so that an entry's number is its index.
    pub units: Vec<Unit<'g>>,
    pub symbols: IndexSet<Symbol<'g>, FxBuildHasher>,
    /// The symbol of each type, where categories have types.
    pub type_symbols: Vec<u32>,
    /// The words of productions, with their entries.
    pub words: Vec<(Name, u32)>,
    /// The entry of each `%unknown`.
    pub guesses: Vec<u32>,
    /// The weight of each unit that has another than 1.
    pub weights: FxHashMap<usize, Weight>,
    /// The named descriptions of a TDL grammar.
    pub instances: &'g [Instance],
    /// For each of a TDL grammar's entries, generic ones apart.
    pub likenesses: Vec<Likeness<'g>>,
}

/// The name and the description of a production's mother and of each daughter.
fn parts<'g>(
    grammar: &'g Grammar,
    production: &'g Production,
) -> impl Iterator<Item = (Symbol<'g>, Option<&'g Value>)> {
    let category = |category: &Category| {
        let description = grammar.description(category.description);
        (Symbol::Category(category_name(description)), Some(description))
    };
    let daughters = production.daughters.iter().map(move |daughter| match daughter {
        Daughter::Category(daughter) => category(daughter),
        Daughter::Word(word, _) => (Symbol::Word(word), None),
    });
    [category(&production.mother)].into_iter().chain(daughters)
}

impl<'g> Inventory<'g> {
    /// `tables` are the descriptions of the tables' entries, whose numbers they keep.
    pub fn new(
        grammar: &'g Grammar,
        distinct: &'g Distinct<'g>,
        tables: &'g [(Value, Position)],
        types: &'g Types,
    ) -> Self {
        let mut this = Self::default();
        if let Some(typed) = &grammar.typed {
            this.list_instances(typed);
        } else {
            let families = if types.is_trivial() { Vec::new() } else { types.families() };
            this.type_symbols = families
                .iter()
                .map(|&family| {
                    this.symbols.insert_full(Symbol::Category(types.name(family))).0 as u32
                })
                .collect();
            this.list_productions(grammar, distinct, tables, types);
        }
        this.list_constraints(&grammar.types, types);
        this
    }

    /// The inventory of values that stand alone.
    pub fn of_operands(
        operands: impl Iterator<Item = (Part<'g>, Position)>,
        definitions: &'g [TypeDefinition],
        types: &Types,
    ) -> Self {
        let mut this = Self::default();
        operands.for_each(|(part, position)| this.add_alone(Role::Operand, part, NONE, position));
        this.list_constraints(definitions, types);
        this
    }

    /// The instance that unit `unit` is, if it has a name.
    pub fn instance(&self, unit: usize) -> Option<&'g Instance> {
        self.units[unit].instance.map(|at| &self.instances[at])
    }

    /// Takes in the [`likenesses`] of the entries, and empties those that have a pattern.
    pub fn merge_entries(&mut self, likenesses: Vec<Likeness<'g>>) {
        for (unit, likeness) in self.units.iter_mut().zip(&likenesses) {
            if likeness.pattern.is_some() {
                unit.parts = Vec::new();
            }
        }
        self.likenesses = likenesses;
    }

    /// The earlier unit that the entry `unit` is [like](alike). Such an entry has no parts.
    pub fn pattern_of(&self, unit: usize) -> Option<usize> {
        self.likenesses.get(unit)?.pattern
    }

    /// What unit `unit` adds to the score of a reading.
    pub fn score(&self, unit: usize) -> Score {
        self.weights.get(&unit).map_or(Score::ZERO, |weight| Score::new(weight.value.ln()))
    }

    fn weigh(&mut self, unit: usize, weight: Option<Weight>) {
        self.weights
            .extend(weight.filter(|weight| weight.value != 1.0).map(|weight| (unit, weight)));
    }

    /// The number of units that have one of `roles`.
    pub fn count(&self, roles: &[Role]) -> usize {
        self.units.iter().filter(|unit| roles.contains(&unit.role)).count()
    }

    fn add_alone(&mut self, role: Role, part: Part<'g>, symbol: u32, position: Position) {
        self.units.push(Unit {
            role,
            parts: vec![part],
            symbols: vec![symbol],
            position,
            instance: None,
        });
    }

    fn list_constraints(&mut self, definitions: &'g [TypeDefinition], types: &Types) {
        for ty in (0..types.len() as u32).map(Type) {
            for (constraint, position) in
                types.definition(ty).iter().flat_map(|&at| &definitions[at].constraints)
            {
                let symbol = self.type_symbols.get(ty.0 as usize).copied().unwrap_or(NONE);
                self.add_alone(
                    Role::Constraint(ty),
                    Part::Constraint(constraint),
                    symbol,
                    *position,
                );
            }
        }
    }

    fn list_instances(&mut self, typed: &'g Typed) {
        self.symbols.insert(Symbol::Category("sign"));
        self.instances = &typed.instances;
        let instances = || typed.instances.iter().enumerate();
        let with_status = |status, role| {
            instances()
                .filter(move |(_, instance)| instance.status == status)
                .map(move |(at, _)| (at, role))
        };
        let listed = with_status(Status::Entry, Role::Entry)
            .chain(with_status(Status::GenericEntry, Role::Entry))
            .chain(with_status(Status::Rule, Role::Rule))
            .chain(with_status(Status::LexicalRule, Role::LexicalRule))
            .chain(typed.roots.iter().map(|&root| (root, Role::Root)))
            .chain(
                with_status(Status::Other, Role::OtherRoot)
                    .filter(|(at, _)| !typed.roots.contains(at)),
            )
            .chain(with_status(Status::Label, Role::OtherRoot))
            .chain(with_status(Status::IdiomRule, Role::OtherRoot))
            .chain(with_status(Status::TokenMappingRule, Role::Mapping))
            .chain(with_status(Status::LexicalFilteringRule, Role::Mapping));
        for (at, role) in listed {
            let (parts, position) =
                (vec![Part::Value(&typed.instances[at].description)], typed.instances[at].position);
            self.units.push(Unit { role, parts, symbols: vec![0], position, instance: Some(at) });
        }
    }

    fn list_productions(
        &mut self,
        grammar: &'g Grammar,
        distinct: &'g Distinct<'g>,
        tables: &'g [(Value, Position)],
        types: &Types,
    ) {
        let symbol = |this: &mut Self, symbol: Symbol<'g>| match symbol {
            Symbol::Category(name)
                if let Some(ty) = types.named(name).filter(|_| !types.is_trivial()) =>
            {
                this.type_symbols[ty.0 as usize]
            }
            _ => this.symbols.insert_full(symbol).0 as u32,
        };
        let add = |this: &mut Self, role, description: &'g Value, position| {
            let symbol = symbol(this, Symbol::Category(category_name(description)));
            this.add_alone(role, Part::Category(description), symbol, position);
            this.units.len() as u32 - 1
        };
        // Rules get their symbols first: those that stand near one another are predicted together.
        let rules = Vec::from_iter(distinct.rules.iter().map(|rule| {
            let (symbols, parts) = parts(grammar, rule)
                .map(|(name, value)| (symbol(self, name), value.map_or(Part::Word, Part::Category)))
                .unzip();
            Unit {
                role: Role::Rule,
                parts,
                symbols,
                position: rule.mother.position,
                instance: None,
            }
        }));

        for (description, position) in tables {
            add(self, Role::TableEntry, description, *position);
        }
        // Words share an entry if they have the same description and weight.
        let mut entries = FxHashMap::default();
        let mut entry = |this: &mut Self, category: Category, weight: Option<Weight>| {
            let description = distinct.same_as[category.description.0 as usize];
            let key = (description, weight.map_or(1.0, |weight| weight.value).to_bits());
            *entries.entry(key).or_insert_with(|| {
                this.weigh(this.units.len(), weight);
                add(this, Role::Entry, grammar.description(category.description), category.position)
            })
        };
        for &(category, word, weight) in &distinct.entries {
            let entry = entry(self, category, weight);
            self.words.push((as_token(word), entry));
        }
        self.guesses =
            grammar.guesses.iter().map(|guess| entry(self, guess.category, None)).collect();
        let mut listed = FxHashSet::default();
        for daughter in distinct.rules.iter().flat_map(|rule| &rule.daughters) {
            if let Daughter::Word(word, position) = daughter
                && listed.insert(word)
            {
                self.words.push((as_token(word), self.units.len() as u32));
                let symbol = symbol(self, Symbol::Word(word));
                self.add_alone(Role::Entry, Part::Word, symbol, *position);
            }
        }

        let first_rule = self.units.len();
        self.units.extend(rules);
        (first_rule..).zip(&distinct.weights).for_each(|(unit, &weight)| self.weigh(unit, weight));
        if let Some(start) = grammar.start.or(grammar.productions.first().map(|first| first.mother))
        {
            add(self, Role::Root, grammar.description(start.description), start.position);
        }
        let twins = (0..)
            .zip(&distinct.twins)
            .flat_map(|(class, all)| all.iter().map(move |it| (class, it)));
        for (class, (rule, witness)) in twins {
            let mut unit = Unit {
                role: Role::Witness { rule: *rule, class },
                ..self.units[first_rule + *rule as usize].clone()
            };
            (unit.parts[0], unit.symbols[0]) = (Part::Constraint(witness), NONE);
            self.units.push(unit);
        }
    }
}

/// A production's word is one token. A plain space would make it several, as in a table.
fn as_token(word: &Name) -> Name {
    if word.contains(' ') { word.replace(' ', "\u{a0}").into() } else { word.clone() }
}
