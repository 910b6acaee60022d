//! Says what a table became, so that its author can see a misreading.

use std::collections::{BTreeMap, BTreeSet};

use tercet_runtime::raw::layout::TableRecord;
use tercet_runtime::{Name, Value};

use super::tags::spell;
use crate::model::walk::{category_name, each_value};

/// The most items of a list that an archive records. `…` stands for the others.
const MOST_ITEMS: usize = 100;

/// The values of each feature, by its path.
type Features = BTreeMap<String, BTreeSet<String>>;

/// The record of a table that has `descriptions`, without its file, layout and counts.
pub(super) fn summarize<'v>(
    descriptions: impl Iterator<Item = &'v Value>,
    unknown_tags: &BTreeSet<Name>,
) -> TableRecord {
    let (mut categories, mut features) = (BTreeSet::new(), Features::new());
    for description in descriptions {
        categories.insert(category_name(description));
        gather(description, "", unknown_tags, &mut features);
    }
    let features = features.iter().map(|(path, values)| format!("{path}\t{}", list(values, "\t")));
    TableRecord {
        categories: list(categories, "\t"),
        features: list(features, "\n"),
        unknown_tags: list(unknown_tags, "\t"),
        ..TableRecord::default()
    }
}

fn gather(value: &Value, path: &str, unknown_tags: &BTreeSet<Name>, found: &mut Features) {
    let Value::Structure(features) = value else {
        let values = found.entry(path.into()).or_default();
        return each_value(value, &mut |value| {
            if let Value::Atom(atom) = value {
                values.insert(spell(atom));
            }
        });
    };
    let named = features.iter().filter(|(name, _)| &**name != Value::NAME);
    for (name, value) in named.filter(|(name, _)| !unknown_tags.contains(name)) {
        let dot = if path.is_empty() { "" } else { "." };
        gather(value, &format!("{path}{dot}{name}"), unknown_tags, found);
    }
}

/// `items` with `separator` between them, which none of them keeps.
fn list(items: impl IntoIterator<Item = impl AsRef<str>>, separator: &str) -> String {
    let mut items = items.into_iter();
    let clean = |item: &str| item.replace('\n', " ").replace(separator, " ");
    let mut shown = Vec::from_iter(items.by_ref().take(MOST_ITEMS).map(|it| clean(it.as_ref())));
    shown.extend(items.next().map(|_| "…".into()));
    shown.join(separator)
}
