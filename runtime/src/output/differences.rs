//! Finds where the parses of a sentence differ.
//!
//! A phrase is *common* if every parse has its category over its words, with the same daughters.
//! The features of a common phrase may still differ.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::{Child, Event, Name, Tree, Value};

/// How a phrase differs from what all the parses have.
pub(super) enum Difference {
    None,
    /// Some parse lacks it, or builds it from other daughters.
    Phrase,
    /// These features have other values in some parse. There are none if it is no plain structure.
    Features(Vec<Name>),
}

/// The label and the span of a phrase, and then those of its daughters. A word has an empty span.
type Shape = Vec<(String, Range<usize>)>;

/// The phrases that some parses all have.
pub(super) struct Common {
    /// For each phrase, its features in each parse. A unary chain can have one twice.
    phrases: FxHashMap<(Shape, usize), Vec<Value>>,
    compares_features: bool,
}

impl Common {
    /// A sign says nothing that its derivation does not, so `compares_features` may be false.
    pub fn of(parses: &[Tree], compares_features: bool) -> Self {
        let mut phrases = FxHashMap::<_, Vec<_>>::default();
        for (key, phrase) in parses.iter().flat_map(keyed) {
            let features = if compares_features { nameless(phrase.features()) } else { Value::Any };
            phrases.entry(key).or_default().push(features);
        }
        phrases.retain(|_, features| features.len() == parses.len());
        Self { phrases, compares_features }
    }

    /// The difference of each phrase of `parse`, in preorder.
    pub fn differences(&self, parse: &Tree) -> Vec<Difference> {
        let differences = keyed(parse).map(|(key, phrase)| match self.phrases.get(&key) {
            None => Difference::Phrase,
            Some(_) if !self.compares_features => Difference::None,
            Some(all) => match nameless(phrase.features()) {
                own if all.iter().all(|other| *other == own) => Difference::None,
                Value::Structure(mut features) => {
                    features
                        .retain(|(name, value)| all.iter().any(|it| it.get(name) != Some(value)));
                    Difference::Features(features.into_iter().map(|(name, _)| name).collect())
                }
                _ => Difference::Features(Vec::new()),
            },
        });
        differences.collect()
    }
}

/// The phrases of `parse` in preorder, each with its shape and how often that came before.
fn keyed(parse: &Tree) -> impl Iterator<Item = ((Shape, usize), Tree)> {
    let mut seen = FxHashMap::<Shape, usize>::default();
    parse.walk().filter_map(move |event| {
        let Event::Enter(phrase) = event else { return None };
        let daughters = phrase.children().map(|child| match child {
            Child::Tree(tree) => (tree.label().to_owned(), tree.span()),
            Child::Word(word) => (word.to_owned(), 0..0),
        });
        let shape = Shape::from_iter(
            [(phrase.label().to_owned(), phrase.span())].into_iter().chain(daughters),
        );
        let count = seen.entry(shape.clone()).and_modify(|count| *count += 1).or_default();
        Some(((shape, *count), phrase))
    })
}

/// `value` without the names of its variables and groups, which each parse numbers in its own way.
fn nameless(value: &Value) -> Value {
    let all = |parts: &[Value]| Vec::from_iter(parts.iter().map(nameless));
    match value {
        Value::Variable(_) => Value::Any,
        Value::Structure(features) => {
            let features = features.iter().map(|(name, value)| (name.clone(), nameless(value)));
            Value::Structure(features.filter(|(_, value)| *value != Value::Any).collect())
        }
        Value::And(parts) => {
            let mut parts = all(parts);
            parts.retain(|part| *part != Value::Any);
            if parts.len() == 1 { parts.remove(0) } else { Value::And(parts) }
        }
        Value::Or(group, parts) => Value::Or(group.as_ref().map(|_| "".into()), all(parts)),
        Value::List(items) => Value::List(all(items)),
        Value::Sequence(kind, items) => Value::Sequence(*kind, all(items)),
        other => other.clone(),
    }
}
