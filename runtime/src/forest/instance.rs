//! Spells out a twin's witness, so that two rules are identical exactly if the spellings are.
//!
//! | Feature of the witness | Holds |
//! | --- | --- |
//! | `=2.0`, `=2.1`, … | Values in category 2. Sharing counts within a category, as in NLTK. |
//! | `=?00000 x`, … | The variable `?x`. Of those that are open and one, the last names them all. |
//! | `!0`, … | In format 1, a value that must not be open. |
//! | Any other | In format 1, a value by itself. |

use std::fmt::Write;
use std::mem::discriminant;

use rustc_hash::FxHashMap;

use crate::Value;
use crate::signature::atom_key;

#[derive(Default)]
struct Speller<'v> {
    text: String,
    /// What each tag stands for.
    definitions: FxHashMap<&'v str, &'v [Value]>,
    /// The rule's name for each open value that has one.
    names: FxHashMap<&'v str, &'v str>,
    /// The other open values so far.
    nameless: Vec<&'v str>,
    /// The structures so far in the present category, each with its tag if it has one.
    structures: Vec<Option<&'v str>>,
}

/// `None` if the rule is identical to no other.
pub(super) fn spelling(witness: &Value) -> Option<String> {
    let Value::Structure(features) = witness else { return None };
    let mut speller = Speller::default();
    speller.find_definitions(witness);
    let mut places = Vec::new();
    for (feature, value) in features {
        match (feature.strip_prefix("=?").and_then(|it| it.split_once(' ')), value) {
            (Some((_, name)), Value::Variable(open)) => _ = speller.names.insert(open, name),
            (Some(_), _) => {}
            (None, Value::Variable(open))
                if feature.starts_with('!') && !speller.definitions.contains_key(&**open) =>
            {
                return None;
            }
            (None, _) => places.push((feature, value)),
        }
    }
    for category in places.chunk_by(|a, b| a.0.split('.').next() == b.0.split('.').next()) {
        speller.structures.clear();
        category.iter().for_each(|(feature, value)| speller.feature(feature, value));
    }
    Some(speller.text)
}

impl<'v> Speller<'v> {
    fn find_definitions(&mut self, value: &'v Value) {
        if let Some((tag, parts)) = value.definition() {
            self.definitions.insert(tag, parts);
        }
        value.parts().for_each(|part| self.find_definitions(part));
    }

    fn say(&mut self, word: impl std::fmt::Debug) {
        let _ = write!(self.text, "{word:?} ");
    }

    fn feature(&mut self, name: &str, value: &'v Value) {
        self.say(name);
        self.value(value, None);
    }

    /// `tag` is that of `value`, if it is a shared structure.
    fn value(&mut self, value: &'v Value, tag: Option<&'v str>) {
        let shared = match value {
            Value::Variable(name) => self.definitions.get(&**name).map(|&parts| (&**name, parts)),
            _ => value.definition(),
        };
        if let Some((tag, parts)) = shared {
            return match self.structures.iter().position(|&known| known == Some(tag)) {
                Some(number) => self.say(number),
                None => self.conjunction(parts, Some(tag)),
            };
        }
        match value {
            Value::Variable(open) => match self.names.get(&**open) {
                Some(&name) => self.say(('?', name)),
                None => {
                    let known = self.nameless.iter().position(|known| *known == &**open);
                    self.say(('#', known.unwrap_or(self.nameless.len())));
                    self.nameless.extend(known.is_none().then_some(&**open));
                }
            },
            // A constrained value has a variable only where it happens to be described twice.
            Value::And(parts) if matches!(parts.first(), Some(Value::Variable(_))) => {
                self.conjunction(&parts[1..], None);
            }
            Value::And(parts) => self.conjunction(parts, None),
            Value::Atom(atom) => self.say(atom_key(atom)),
            Value::Type(_) | Value::Logic(_) => self.say(value),
            _ => {
                self.say(discriminant(value));
                if let Value::Sequence(kind, _) = value {
                    self.say(kind);
                }
                if let Value::Structure(_) | Value::List(_) = value {
                    self.structures.push(tag);
                }
                match value {
                    Value::Structure(features) => {
                        features.iter().for_each(|(name, value)| self.feature(name, value));
                    }
                    _ => value.parts().for_each(|part| self.value(part, None)),
                }
                self.say(')');
            }
        }
    }

    fn conjunction(&mut self, parts: &'v [Value], tag: Option<&'v str>) {
        for (at, part) in parts.iter().enumerate() {
            self.text.push_str(if at == 0 { "" } else { "& " });
            self.value(part, tag.filter(|_| at == 0));
        }
    }
}
