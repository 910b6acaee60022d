//! Finds the rules that can become identical once their variables are bound.
//!
//! Such *twins* count once, as in NLTK, so the parser must compare them. They come in *classes*.
//! Each member has a *witness*: a structure of its values at the places where the class's rules
//! differ. Two members are identical exactly if their witnesses are, once the daughters are in.
//!
//! | Rule | Witness |
//! | --- | --- |
//! | `NP[AGR=?a, +DEF] -> N[AGR=?a]` | `[=0.0=?a, =1.0=?a, =?00000 a=?a]` |
//! | `NP[AGR=[NUM=pl], +DEF] -> N[AGR=?b]` | `[=0.0=[NUM=pl], =1.0=?b, =?00000 b=?b]` |
//!
//! A class may be larger than it need be. That makes more features tested, and changes no count.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashSet};
use tercet_runtime::raw::bits::DisjointSets;
use tercet_runtime::{Name, Value};

use crate::model::walk::{canonical, variables};

/// The most rules that are compared pair by pair. More than that are taken for one class.
const MOST_COMPARED: usize = 256;

/// A rule among those with the same symbols.
pub(super) struct Sibling<'g> {
    pub number: u32,
    /// Its mother, and then the daughters that are no words.
    pub categories: Vec<&'g Value>,
    /// The variables of its daughters, in the order in which NLTK binds them.
    bindable: Vec<Name>,
}

impl<'g> Sibling<'g> {
    pub fn new(number: u32, categories: Vec<&'g Value>) -> Self {
        let mut bindable = Vec::new();
        categories[1..].iter().for_each(|daughter| variables_in_order(daughter, &mut bindable));
        Self { number, categories, bindable }
    }

    fn can_change(&self, value: &Value) -> bool {
        let mut names = Vec::new();
        variables(value, &mut names);
        names.iter().any(|name| self.bindable.contains(name))
    }
}

type Group<'s, 'g> = Vec<&'s Sibling<'g>>;

/// The values of a group's rules at one place.
type Column<'g> = Vec<&'g Value>;

/// What a value looks like from outside.
#[derive(PartialEq, Eq, Hash)]
enum Form<'g> {
    /// A variable or a formula, which may become many things.
    Open,
    Structure(Vec<&'g str>),
    List(usize),
    Conjunction(usize),
    Constant(Value),
}

fn form(value: &Value) -> Form<'_> {
    match value {
        Value::Variable(_) | Value::Logic(_) | Value::Sequence(..) => Form::Open,
        Value::Structure(features) => {
            let mut names = Vec::from_iter(features.iter().map(|(name, _)| &**name));
            names.sort_unstable();
            Form::Structure(names)
        }
        Value::List(items) => Form::List(items.len()),
        Value::And(parts) => Form::Conjunction(parts.len()),
        _ => Form::Constant(canonical(value)),
    }
}

/// The values directly inside a structure, by name, or inside a list or a conjunction.
fn inside(value: &Value) -> Vec<(&str, &Value)> {
    let mut parts = match value {
        Value::Structure(features) => features.iter().map(|(name, it)| (&**name, it)).collect(),
        Value::List(parts) | Value::And(parts) => parts.iter().map(|part| ("", part)).collect(),
        _ => Vec::new(),
    };
    parts.sort_by_key(|&(name, _)| name);
    parts
}

fn variables_in_order(value: &Value, found: &mut Vec<Name>) {
    match &inside(value)[..] {
        [] => variables(value, found),
        parts => parts.iter().for_each(|(_, part)| variables_in_order(part, found)),
    }
}

/// The outermost places of `column` at which its values differ or end, from left to right.
fn leaves<'g>(column: Column<'g>, found: &mut Vec<Column<'g>>) {
    let first = form(column[0]);
    let is_compound = !matches!(first, Form::Open | Form::Constant(_));
    if !is_compound || column[1..].iter().any(|value| form(value) != first) {
        return found.push(column);
    }
    let parts = Vec::from_iter(column.iter().map(|value| inside(value)));
    for at in 0..parts[0].len() {
        leaves(parts.iter().map(|parts| parts[at].1).collect(), found);
    }
}

/// The leaves of each category of `group`.
fn columns<'g>(group: &[&Sibling<'g>]) -> Vec<Vec<Column<'g>>> {
    let of_category = |at: usize| {
        let mut found = Vec::new();
        leaves(group.iter().map(|rule| rule.categories[at]).collect(), &mut found);
        found
    };
    (0..group[0].categories.len()).map(of_category).collect()
}

/// Appends the parts of `value` that NLTK has no notation for, each after its path. No variable
/// counts as bound to one, so twins have the same.
fn operators<'g>(value: &'g Value, path: &mut Vec<&'g str>, found: &mut Vec<(String, Value)>) {
    if matches!(value, Value::Or(..) | Value::Not(_) | Value::Generalization(_) | Value::Any) {
        return found.push((path.join(" "), canonical(value)));
    }
    for (name, part) in inside(value) {
        path.push(name);
        operators(part, path, found);
        path.pop();
    }
}

/// The rules of `group` with equal `keys`, where there are several.
fn split<'s, 'g, K: std::hash::Hash + Eq>(
    group: &[&'s Sibling<'g>],
    keys: impl Iterator<Item = K>,
) -> impl Iterator<Item = Group<'s, 'g>> {
    let mut parts = IndexMap::<K, Group, FxBuildHasher>::default();
    group.iter().zip(keys).for_each(|(rule, key)| parts.entry(key).or_default().push(rule));
    let may_meet = |part: &Group| part.len() > 1 && part.iter().any(|it| !it.bindable.is_empty());
    parts.into_values().filter(may_meet)
}

/// The classes among `family`: for each member, its number and its witness.
pub(super) fn classes(family: &[Sibling]) -> Vec<Vec<(u32, Value)>> {
    let family = Vec::from_iter(family);
    let of_rule = |rule: &&Sibling| {
        let of_category = |category| {
            let mut found = Vec::new();
            operators(category, &mut Vec::new(), &mut found);
            found
        };
        Vec::from_iter(rule.categories.iter().copied().map(of_category))
    };
    let mut agenda = Vec::from_iter(split(&family, family.iter().map(of_rule)));
    let mut classes = Vec::new();
    while let Some(group) = agenda.pop() {
        // Rules that differ where none of them has a variable never meet.
        let parting = columns(&group).into_iter().flatten().find_map(|column| {
            let forms = Vec::from_iter(column.into_iter().map(form));
            (!forms.contains(&Form::Open) && forms.iter().any(|it| *it != forms[0]))
                .then_some(forms)
        });
        match parting {
            Some(forms) => agenda.extend(split(&group, forms.into_iter())),
            None if group.len() > MOST_COMPARED => classes.push(witnesses(&group)),
            None => classes.extend(connected(&group).iter().map(|class| witnesses(class))),
        }
    }
    classes
}

/// The parts of `group` that pairs of possible twins connect.
fn connected<'s, 'g>(group: &[&'s Sibling<'g>]) -> Vec<Group<'s, 'g>> {
    let mut sets = DisjointSets::new(group.len());
    for (b, &theirs) in (0u32..).zip(group) {
        for (a, &ours) in (0..b).zip(group) {
            let mut pairs = ours.categories.iter().zip(&theirs.categories);
            if sets.find(a) != sets.find(b) && pairs.all(|(x, y)| may_meet([ours, theirs], [x, y]))
            {
                sets.join(a, b);
            }
        }
    }
    split(group, (0u32..).map(|at| sets.find(at))).collect()
}

/// Whether two values of two rules can become identical.
fn may_meet(rules: [&Sibling; 2], [a, b]: [&Value; 2]) -> bool {
    let is_open_for_ever =
        |rule: &Sibling, value| matches!(value, &Value::Variable(_)) && !rule.can_change(value);
    let can_change = || {
        (rules[0].can_change(a) || rules[1].can_change(b))
            && !is_open_for_ever(rules[0], a)
            && !is_open_for_ever(rules[1], b)
    };
    match (a, b) {
        _ if a == b => true,
        (Value::Logic(ours), Value::Logic(theirs)) => ours.may_equal(theirs) && can_change(),
        (Value::Variable(_), _)
        | (_, Value::Variable(_))
        | (Value::Sequence(..), Value::Sequence(..)) => can_change(),
        _ => {
            let mut pairs = inside(a).into_iter().zip(inside(b));
            form(a) == form(b)
                && form(a) != Form::Open
                && pairs.all(|((_, a), (_, b))| may_meet(rules, [a, b]))
        }
    }
}

fn witnesses(class: &[&Sibling]) -> Vec<(u32, Value)> {
    let is_common = |column: &Column| {
        column.iter().all(|value| value == &column[0] || canonical(value) == canonical(column[0]))
    };
    let columns = columns(class);
    let mut differing = Vec::new();
    for column in columns.iter().flatten().filter(|column| !is_common(column)) {
        column.iter().for_each(|value| variables(value, &mut differing));
    }
    let differing = FxHashSet::from_iter(differing);

    let mut places: Vec<(String, Vec<Value>)> = Vec::new();
    for (category, columns) in columns.iter().enumerate() {
        let mut own = Vec::new();
        for column in columns {
            if !is_common(column) {
                own.push(column.iter().copied().cloned().collect());
                continue;
            }
            // A variable in a difference may also stand where all rules have it, and be bound apart.
            let mut names = Vec::new();
            variables(column[0], &mut names);
            names.retain(|name| differing.contains(name));
            own.extend(names.into_iter().map(|name| vec![Value::Variable(name); class.len()]));
        }
        places
            .extend(own.into_iter().enumerate().map(|(at, it)| (format!("={category}.{at}"), it)));
    }

    let witness = |(member, rule): (usize, &&Sibling)| {
        let values =
            places.iter().map(|(name, values)| (name.as_str().into(), values[member].clone()));
        let mut features: Vec<(Name, Value)> = values.collect();
        // A variable that stays open is known by its name, or by that of one it has become one with.
        let mut names = rule.bindable.clone();
        features.iter().for_each(|(_, value)| variables(value, &mut names));
        let names = IndexSet::<_, FxBuildHasher>::from_iter(names).into_iter().enumerate();
        features
            .extend(names.map(|(at, it)| (format!("=?{at:05} {it}").into(), Value::Variable(it))));
        (rule.number, Value::Structure(features))
    };
    class.iter().enumerate().map(witness).collect()
}
