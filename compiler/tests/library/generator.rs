//! Seeded random grammars. Each uses a random few of the notation's means, so that they meet in
//! every combination and still leave sentences that parse.

use fastrand::Rng;
use tercet_runtime::{Atom, SequenceKind, Value};

use crate::reference::{Grammar, Production, TypeDefinition};

pub const WORDS: [&str; 2] = ["u", "v"];
const CATEGORIES: [&str; 3] = ["S", "A", "B"];
const TYPES: [&str; 6] = ["t0", "t1", "t2", "t3", "t4", "t5"];

/// Something that a grammar may use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Means {
    Disjunction,
    Dependence,
    Negation,
    Conjunction,
    VariablesInDisjunctions,
    ClosedSets,
    Structures,
    /// Features and variables that hold both atoms and structures.
    Mixtures,
    Tags,
    Slashes,
    Lists,
    EmptyProductions,
    UnaryCycles,
    /// More atoms than a block holds.
    WideSorts,
    Types,
    Generalization,
    Tuples,
    /// No `ID` features, so that productions can become identical.
    Twins,
    /// The start category has all that a category can, and is given to the parser.
    GivenStart,
    /// Each word has one entry, which is given to the parser as its tags.
    GivenTags,
}

use Means::*;

pub struct Generator {
    pub rng: Rng,
    means: Vec<Means>,
    /// The number of tags so far.
    tags: u32,
    /// The percentage of categories that have a given feature. Few leave some features untested.
    density: u8,
}

fn variable(name: &str) -> Value {
    Value::Variable(name.into())
}

pub fn structure(features: Vec<(&str, Value)>) -> Value {
    Value::Structure(features.into_iter().map(|(name, value)| (name.into(), value)).collect())
}

impl Generator {
    /// A generator that uses all of `always`, and some of `sometimes`.
    pub fn new(seed: u64, always: &[Means], sometimes: &[Means]) -> Self {
        let mut rng = Rng::with_seed(seed);
        let mut means = always.to_vec();
        means.extend(sometimes.iter().filter(|_| rng.u8(..5) < 2));
        // The reference has no types for the names of gaps.
        let has_types = means.contains(&Types);
        means.retain(|&it| it != Slashes || !has_types);
        let density = [12, 30, 50][rng.usize(..3)];
        Self { rng, means, tags: 0, density }
    }

    pub fn uses(&self, means: Means) -> bool {
        self.means.contains(&means)
    }

    fn chance(&mut self, percent: u8) -> bool {
        self.rng.u8(..100) < percent
    }

    fn tries(&mut self, means: Means, percent: u8) -> bool {
        self.uses(means) && self.chance(percent)
    }

    fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.rng.usize(..items.len())]
    }

    pub fn grammar(&mut self) -> Grammar {
        let mut grammar = Grammar::default();
        let atoms = |names: &[&str]| Vec::from_iter(names.iter().map(|name| Value::text(name)));
        // More than a block holds, and now and then more than a node lists.
        let count = if self.tries(WideSorts, 40) { 260 } else { 70 };
        let many = Vec::from_iter((0..count).map(|number| Value::text(&format!("a{number}"))));
        if self.tries(ClosedSets, 80) {
            let more = if self.uses(WideSorts) { &many[..] } else { &[] };
            grammar.closed.insert("F", [&atoms(&["a", "b", "c"]), more].concat());
        }
        if self.tries(ClosedSets, 60) {
            grammar.closed.insert("G", atoms(&["a", "b"]));
        }
        if self.uses(Types) {
            grammar.types = self.types();
        }
        let start = if self.chance(20) { self.features(1, false) } else { Vec::new() };
        grammar.start = Some(structure([vec![(Value::NAME, Value::text("S"))], start].concat()));
        if self.uses(GivenStart) {
            let strange = self.strange_features();
            grammar.start = Some(self.category("S", strange));
        }
        for number in 0..self.rng.usize(7..12) {
            let production = self.production(number);
            if self.tries(Twins, 70) {
                grammar.productions.push(self.twin(&production));
            }
            grammar.productions.push(production);
        }
        if self.uses(GivenTags) {
            grammar.productions.retain(|it| !matches!(it[1..], [Value::Atom(_)]));
            for word in WORDS {
                let (name, own) = (self.pick(&CATEGORIES), vec![("ID", Value::text(word))]);
                grammar.productions.push(vec![self.category(name, own), Value::text(word)]);
            }
        }
        if self.uses(WideSorts) {
            let wide =
                vec![(Value::NAME, Value::text("A")), ("F", Value::Or(None, many[..70].into()))];
            grammar.productions.push(vec![structure(wide), Value::text("wide")]);
        }
        grammar
    }

    /// Features that no production has, with atoms that none names or with variables.
    fn strange_features(&mut self) -> Vec<(&'static str, Value)> {
        let values =
            [Value::text("z"), variable("x"), Value::And(vec![variable("y"), Value::text("z")])];
        let value = |name| self.chance(25).then(|| (name, values[self.rng.usize(..3)].clone()));
        ["D", "N"].into_iter().filter_map(value).collect()
    }

    /// `production` with another variable or a constant in the place of one of its variables.
    fn twin(&mut self, production: &Production) -> Production {
        let places = production[1..].iter().flat_map(|daughter| {
            ["F", "G", "P", "P"].into_iter().filter_map(|name| Some((name, daughter.get(name)?)))
        });
        let places = Vec::from_iter(places.filter(|(_, it)| matches!(it, Value::Variable(_))));
        let Some((feature, old)) = self.rng.choice(places) else { return production.clone() };
        let new = self.value(feature, 1, true);
        let replace = |category: &Value| match category {
            Value::Structure(features) => Value::Structure(Vec::from_iter(
                features
                    .iter()
                    .map(|(name, it)| (name.clone(), if it == old { &new } else { it }.clone())),
            )),
            word => word.clone(),
        };
        production.iter().map(replace).collect()
    }

    fn types(&mut self) -> Vec<TypeDefinition> {
        let mut types = Vec::new();
        for (at, name) in TYPES.into_iter().enumerate() {
            let parents = TYPES[..at].iter().copied().filter(|_| self.chance(45)).collect();
            let feature = self.pick(&["F", "G", "H"]);
            let constraint = match self.rng.u8(..12) {
                0..3 => Some(structure(vec![(feature, self.value(feature, 1, false))])),
                3 => Some(structure(vec![("F", variable("x")), ("H", variable("x"))])),
                4 if self.uses(Dependence) => {
                    let mut column = |name| {
                        (name, Value::Or(Some("d".into()), vec![self.atom(name), self.atom(name)]))
                    };
                    Some(structure(vec![column("F"), column("G")]))
                }
                _ => None,
            };
            types.push(TypeDefinition { name, parents, constraint });
        }
        if self.chance(30) {
            for (name, parents) in [("A", vec![]), ("B", vec!["A"])] {
                let constraint =
                    self.chance(50).then(|| structure(vec![("G", self.value("G", 1, false))]));
                types.push(TypeDefinition { name, parents, constraint });
            }
        }
        types
    }

    fn production(&mut self, number: usize) -> Production {
        let mother = if number < 6 { number % 3 } else { self.rng.usize(..3) };
        let mut daughters = Vec::new();
        if (1..5).contains(&number) {
            daughters.push(Value::text(self.pick(&WORDS)));
        } else if !self.tries(EmptyProductions, 20) {
            let length = self.pick(&[1, 1, 2, 2, 2, 2, 3]);
            let lowest = if length == 1 && !self.uses(UnaryCycles) { mother + 1 } else { 0 };
            for _ in 0..length {
                daughters.push(if lowest == 3 || self.chance(15) {
                    Value::text(self.pick(&WORDS))
                } else {
                    let name = self.pick(&CATEGORIES[lowest..]);
                    self.category(name, Vec::new())
                });
            }
        }
        let mut own = self.computed(&mut daughters);
        if !self.uses(Twins) {
            own.push(("ID", Value::text(&format!("p{number}"))));
        }
        [vec![self.category(CATEGORIES[mother], own)], daughters].concat()
    }

    /// The mother's features that are computed from those of `daughters`, which gain them.
    fn computed(&mut self, daughters: &mut [Value]) -> Vec<(&'static str, Value)> {
        let mut own = Vec::new();
        let mut categories = Vec::from_iter(daughters.iter_mut().filter_map(|it| match it {
            Value::Structure(features) => Some(features),
            _ => None,
        }));
        if self.uses(Tuples) {
            let mut operands = Vec::new();
            for features in &mut categories {
                let value = if self.chance(25) {
                    self.tuple()
                } else {
                    variable(self.pick(&["s", "t", "k"]))
                };
                operands.extend(matches!(value, Value::Variable(_)).then(|| value.clone()));
                features.push(("T".into(), value));
            }
            own.push((
                "T",
                match operands.len() {
                    0 => self.tuple(),
                    1 => operands.remove(0),
                    _ => Value::Sequence(SequenceKind::Concatenation, operands),
                },
            ));
        }
        if self.uses(Generalization) {
            let feature = self.pick(&["E", "R"]);
            if categories.len() > 1 && self.chance(70) {
                let operands = [variable("m"), variable("n")];
                for (features, operand) in categories.iter_mut().zip(&operands) {
                    features.push((feature.into(), operand.clone()));
                }
                own.push((feature, Value::Generalization(operands.into())));
            } else {
                for features in &mut categories {
                    features.push((feature.into(), self.generalizable(feature)));
                }
                own.extend(["E", "R"].map(|feature| (feature, self.generalizable(feature))));
            }
        }
        own
    }

    /// Atoms under `E`, and structures of them under `R`.
    fn generalizable(&mut self, feature: &str) -> Value {
        match (feature, self.rng.u8(..8)) {
            (_, 0) => variable(feature),
            (_, 1) if self.uses(Disjunction) => {
                Value::Or(None, vec![self.generalizable(feature), self.generalizable(feature)])
            }
            ("R", _) => {
                structure(Vec::from_iter(["E", "D"].map(|name| (name, self.generalizable("E")))))
            }
            (_, 2) => Value::Not(Box::new(self.atom("F"))),
            (_, 3) => Value::And(vec![Value::text("a"), Value::Not(Box::new(Value::text("b")))]),
            _ => self.atom("G"),
        }
    }

    fn tuple(&mut self) -> Value {
        if self.tries(Disjunction, 25) {
            return Value::Or(None, vec![self.tuple(), self.tuple()]);
        }
        let items = (0..self.pick(&[0, 1, 1, 2])).map(|_| self.atom("G"));
        Value::Sequence(SequenceKind::Tuple, items.collect())
    }

    fn category(&mut self, name: &str, own: Vec<(&'static str, Value)>) -> Value {
        let mut features =
            [vec![(Value::NAME, Value::text(name))], self.features(2, true), own].concat();
        if self.tries(Slashes, 30) {
            let name = self.pick(&["A", "B", "?"]);
            let name = if name == "?" { variable("gap") } else { Value::text(name) };
            let gap = [vec![(Value::NAME, name)], self.features(0, true)].concat();
            features.push((Value::SLASH, structure(gap)));
        }
        if self.tries(Tags, 25) {
            self.tags += 1;
            let tag = variable(&self.tags.to_string());
            let mut inner = self.features(0, true);
            inner.extend(self.chance(40).then(|| (self.pick(&["P", "Q"]), tag.clone())));
            features.retain(|(name, _)| !["P", "Q"].contains(name));
            features.push(("P", Value::And(vec![tag.clone(), structure(inner)])));
            features.extend(self.chance(70).then_some(("Q", tag)));
        }
        structure(features)
    }

    pub fn features(&mut self, depth: u32, has_variables: bool) -> Vec<(&'static str, Value)> {
        let mut features = Vec::new();
        for name in ["F", "G", "H", "P", "Q", "L"] {
            let is_wanted = match name {
                "P" if self.uses(Twins) => depth > 1 && self.chance(60),
                "P" | "Q" => depth > 0 && self.tries(Structures, if depth > 1 { 40 } else { 12 }),
                "L" => depth > 1 && has_variables && self.tries(Lists, 40),
                _ => self.chance(self.density),
            };
            if is_wanted {
                features.push((name, self.value(name, depth, has_variables)));
            }
        }
        features
    }

    fn atom(&mut self, feature: &str) -> Value {
        match feature {
            "G" => Value::text(self.pick(&["a", "b"])),
            "H" if !self.uses(Twins) && self.chance(15) => {
                Value::Atom(if self.chance(50) { Atom::Bool(true) } else { Atom::Int(1) })
            }
            _ => Value::text(self.pick(&["a", "a", "b", "b", "c"])),
        }
    }

    fn variable(&mut self, feature: &str) -> Value {
        variable(match feature {
            _ if self.tries(Mixtures, 25) => self.pick(&["x", "p"]),
            "P" | "Q" => self.pick(&["p", "q"]),
            "L" => "l",
            _ => self.pick(&["x", "y", "z"]),
        })
    }

    fn value(&mut self, feature: &str, depth: u32, has_variables: bool) -> Value {
        if has_variables && self.chance(40) {
            let variable = self.variable(feature);
            return match self.tries(Conjunction, 30) {
                true => Value::And(vec![variable, self.value(feature, depth, false)]),
                false => variable,
            };
        }
        let inner = has_variables && self.uses(VariablesInDisjunctions);
        let below = depth.saturating_sub(1);
        if depth > 0 && self.tries(Dependence, 40) {
            let (group, length) = self.pick(&[("d", 2), ("d", 2), ("e", 3)]);
            let alternatives = (0..length).map(|_| self.value(feature, below, inner));
            return Value::Or(Some(group.into()), alternatives.collect());
        }
        if depth > 0 && self.tries(Disjunction, 30) {
            return Value::Or(None, (0..2).map(|_| self.value(feature, below, inner)).collect());
        }
        if feature != "L" && self.tries(Negation, 25) {
            return Value::Not(Box::new(self.negatable(feature)));
        }
        match feature {
            // Two structures that do not unify, so that a variable is bound to one as it is written.
            "P" if self.uses(Twins) => structure(vec![("G", self.atom("G"))]),
            "P" | "Q" if self.tries(Mixtures, 25) => self.atom(feature),
            "P" | "Q" if self.tries(Types, 35) => Value::Type(self.pick(&TYPES).into()),
            "P" | "Q" => {
                let name =
                    self.tries(Types, 50).then(|| (Value::NAME, Value::text(self.pick(&TYPES))));
                structure([Vec::from_iter(name), self.features(below, has_variables)].concat())
            }
            "L" => {
                let item = self.pick(&["H", "H", "P"]);
                Value::List(
                    (0..self.pick(&[2, 2, 2, 3]))
                        .map(|_| self.value(item, below, has_variables))
                        .collect(),
                )
            }
            _ => self.atom(feature),
        }
    }

    fn negatable(&mut self, feature: &str) -> Value {
        match feature {
            "P" | "Q" if self.tries(Types, 60) => Value::Type(self.pick(&TYPES).into()),
            "P" | "Q" if !self.tries(Mixtures, 30) => {
                structure(Vec::from_iter(["F", "G"].map(|name| (name, self.atom(name)))))
            }
            _ if self.chance(20) => Value::Or(None, vec![self.atom(feature), self.atom(feature)]),
            _ => self.atom(feature),
        }
    }

    /// A structure without operators, to try on a category.
    pub fn probe(&mut self, depth: u32) -> Value {
        let mut features = Vec::new();
        for name in ["F", "G", "H", "E", "D", "P", "Q", "R", "L"] {
            if self.chance(if depth > 1 { 70 } else { 55 }) {
                continue;
            }
            features.push((
                name,
                match name {
                    _ if self.chance(10) => variable("w"),
                    "P" | "Q" if self.tries(Types, 40) => Value::Type(self.pick(&TYPES).into()),
                    "P" | "Q" | "R" if depth > 0 && !self.tries(Mixtures, 20) => {
                        self.probe(depth - 1)
                    }
                    "L" => Value::List(vec![self.atom("H"), self.atom("H")]),
                    _ => self.atom(name),
                },
            ));
        }
        structure(features)
    }
}
