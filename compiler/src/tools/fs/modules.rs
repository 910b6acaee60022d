//! Splits an operand's groups as the compiler does, and writes the normal form out again.
//!
//! Modularization does not look inside lists and formulas, so each stands for the time being as a
//! variable of its own.

use std::collections::BTreeSet;
use std::fmt;

use indexmap::IndexSet;
use rustc_hash::FxHashMap;
use tercet_runtime::raw::cell::Type;
use tercet_runtime::{Atom, Name, Value};

use super::readable;
use crate::encode::too_large;
use crate::model::walk::{each_value, map_parts};
use crate::modularize::split;
use crate::normalize::{Case, Context, Fact, Group, Key, Normal, Part, PathId, Step, normalize};
use crate::source::Fault;
use crate::source::Position;

/// A description whose groups of disjunctions are independent, and cannot be split further.
///
/// It prints as the description, and then the numbers of cases as comments.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Modularized {
    /// The description, with the groups `$d1`, `$d2` and so on.
    pub description: Value,
    /// The number of distinct cases in each group as it was written.
    pub before: Vec<usize>,
    /// The new groups, in the order of their names.
    pub modules: Vec<Module>,
}

/// A group of dependent disjunctions that cannot be split.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Module {
    /// The number of its cases.
    pub cases: usize,
    /// The paths of its disjunctions.
    pub paths: Vec<Vec<String>>,
}

impl fmt::Display for Modularized {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let some =
            |count: usize, noun| format!("{count} {noun}{}", if count == 1 { "" } else { "s" });
        let total = |cases: &[usize]| {
            format!("{}, {}", some(cases.len(), "group"), some(cases.iter().sum(), "case"))
        };
        let after = Vec::from_iter(self.modules.iter().map(|module| module.cases));
        write!(
            f,
            "{}\n# before: {}\n# after: {}",
            self.description,
            total(&self.before),
            total(&after)
        )?;
        (1..).zip(&self.modules).try_for_each(|(number, module)| {
            let spelt = |path: &Vec<String>| {
                if path.is_empty() { "the whole".into() } else { path.join(".") }
            };
            let paths = Vec::from_iter(module.paths.iter().map(spelt)).join(", ");
            write!(
                f,
                "\n#   $d{number}: {} over {}",
                some(module.cases, "case"),
                paths.replace(char::is_control, " ")
            )
        })
    }
}

pub(super) fn modularize(
    value: &Value,
    position: Position,
    context: Context,
) -> Result<Modularized, Fault> {
    let mut hider = Hider { hidden: IndexSet::new(), fuel: context.max_expansion };
    let plain = hider.hide(value).ok_or_else(|| too_large(position))?;
    let normal = normalize(&[Part::Value(&plain)], position, context)?;

    let (mut facts, mut groups) = (normal.facts.clone(), Vec::new());
    for mut module in normal.groups.iter().flat_map(|group| split(&normal, group, context)) {
        if module.len() == 1 {
            facts.append(&mut module[0]);
        } else if !module.iter().any(Vec::is_empty) {
            groups.push(module);
        }
    }
    facts.sort_unstable();
    groups.sort_by_key(|group| group.iter().flatten().map(|&(path, _)| path).min());

    // Normalizing numbers the variables in the order of their first use.
    let mut variables = IndexSet::new();
    each_value(&plain, &mut |value| {
        if let Value::Variable(name) = value {
            variables.insert(name);
        }
    });
    let variable =
        |name: &Name| match name.strip_prefix('\0').and_then(|number| number.parse::<usize>().ok())
        {
            Some(number) if number < hider.hidden.len() => hider.hidden[number].clone(),
            _ => Value::Variable(name.clone()),
        };
    let mut writer = Writer {
        normal: &normal,
        context,
        variables: variables.into_iter().map(variable).collect(),
        children: vec![Vec::new(); normal.paths.len()],
    };
    for (child, path) in (0..).zip(&normal.paths) {
        path.parent.iter().for_each(|&parent| writer.children[parent as usize].push(child));
    }
    let (mut disjunctions, mut modules) = (FxHashMap::<_, Vec<_>>::default(), Vec::new());
    for (number, group) in (1..).zip(&groups) {
        let tops = shortest_paths(&normal, group);
        for &top in &tops {
            let cases = group.iter().map(|case| writer.value(top, case, &FxHashMap::default()));
            disjunctions
                .entry(top)
                .or_default()
                .push(Value::Or(Some(format!("d{number}").into()), cases.collect()));
        }
        modules.push(Module {
            cases: group.len(),
            paths: tops.into_iter().map(|top| normal.spell(top)).collect(),
        });
    }
    let description = if groups.iter().any(Vec::is_empty) {
        modules.clear();
        Value::Not(Box::new(Value::Any))
    } else {
        readable(&writer.value(0, &facts, &disjunctions), context.types, false)
    };
    let before = normal.groups.iter().map(Vec::len).filter(|&cases| cases > 1).collect();
    Ok(Modularized { description, before, modules })
}

fn shortest_paths(normal: &Normal, group: &Group) -> Vec<PathId> {
    let all = BTreeSet::from_iter(group.iter().flatten().map(|&(path, _)| path));
    let is_shortest =
        |&path: &PathId| !normal.ancestry(path).skip(1).any(|above| all.contains(&above));
    all.iter().copied().filter(is_shortest).collect()
}

/// Puts variables in the place of lists and formulas.
struct Hider {
    hidden: IndexSet<Value>,
    fuel: usize,
}

impl Hider {
    /// `None` if the groups inside them multiply to too much.
    fn hide(&mut self, value: &Value) -> Option<Value> {
        if !matches!(
            value,
            Value::List(_) | Value::Logic(_) | Value::Sequence(..) | Value::Generalization(_)
        ) {
            let mut fits = true;
            let plain = map_parts(value, |part| {
                self.hide(part).unwrap_or_else(|| {
                    fits = false;
                    Value::Any
                })
            });
            return fits.then_some(plain);
        }
        let mut group = None;
        each_value(value, &mut |part| {
            self.fuel = self.fuel.saturating_sub(1);
            if let Value::Or(Some(name), alternatives) = part {
                group.get_or_insert((name, alternatives.len()));
            }
        });
        if self.fuel == 0 {
            return None;
        }
        let Some((group, length)) = group else {
            return Some(Value::Variable(
                format!("\0{}", self.hidden.insert_full(value.clone()).0).into(),
            ));
        };
        // A group inside may tie it to other features, and so has to come out.
        let alternatives = (0..length).map(|position| self.hide(&chosen(value, group, position)));
        Some(Value::Or(Some(group.clone()), alternatives.collect::<Option<_>>()?))
    }
}

/// `value` where `group` takes `position`.
fn chosen(value: &Value, group: &Name, position: usize) -> Value {
    match value {
        Value::Or(Some(name), alternatives) if name == group => {
            chosen(&alternatives[position], group, position)
        }
        _ => map_parts(value, |part| chosen(part, group, position)),
    }
}

struct Writer<'w, 'g> {
    normal: &'w Normal<'g>,
    context: Context<'g>,
    variables: Vec<Value>,
    children: Vec<Vec<PathId>>,
}

impl Writer<'_, '_> {
    /// What `facts` and `disjunctions` say at `path` and below it.
    fn value(
        &self,
        path: PathId,
        facts: &Case,
        disjunctions: &FxHashMap<PathId, Vec<Value>>,
    ) -> Value {
        let atoms = |keys: &[Key]| {
            let atom = |key: &Key| match *key {
                Key::Int(truth @ (0 | 1)) if self.normal.paths[path as usize].is_boolean => {
                    Atom::Bool(truth == 1)
                }
                Key::Int(number) => Atom::Int(number),
                Key::Text(text) => Atom::Text(text.into()),
                _ => Atom::None,
            };
            match keys {
                [only] => Value::Atom(atom(only)),
                _ => Value::Or(None, keys.iter().map(|key| Value::Atom(atom(key))).collect()),
            }
        };
        let named = |ty: Type| Value::Type(self.context.types.name(ty).into());
        let (mut parts, mut is_structure) = (Vec::new(), false);
        let own = facts[facts.partition_point(|fact| fact.0 < path)..]
            .iter()
            .take_while(|fact| fact.0 == path);
        for (_, fact) in own {
            match fact {
                Fact::Is(Type::STRUCTURE) => is_structure = true,
                &Fact::Is(ty) => parts.push(named(ty)),
                &Fact::IsNot(ty) => parts.push(Value::Not(Box::new(named(ty)))),
                Fact::OneOf(keys) => parts.push(atoms(keys)),
                Fact::NoneOf(keys) => parts.push(Value::Not(Box::new(atoms(keys)))),
                &Fact::Variable(number) => parts.insert(0, self.variables[number as usize].clone()),
            }
        }
        let features = self.children[path as usize].iter().filter_map(|&child| {
            let Step::Feature(name) = self.normal.paths[child as usize].step else {
                return None;
            };
            let value = self.value(child, facts, disjunctions);
            (value != Value::Any).then(|| (Name::from(name), value))
        });
        let features = Vec::from_iter(features);
        if is_structure || !features.is_empty() {
            parts.push(Value::Structure(features));
        }
        parts.extend(disjunctions.get(&path).into_iter().flatten().cloned());
        if parts.len() > 1 { Value::And(parts) } else { parts.pop().unwrap_or(Value::Any) }
    }
}
