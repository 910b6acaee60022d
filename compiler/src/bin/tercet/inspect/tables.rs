//! What each lexicon table became, for `compile` and `inspect`.

use serde_json::{Map, Value, json};
use tercet_runtime::raw::TableSummary;

use crate::command::console::{columns, counted, printable};

/// The most features of a table, and the most items in a line, unless all are asked for.
const MOST_FEATURES: usize = 25;
const MOST_ITEMS: usize = 12;

/// A few lines for `table`, the first of them indented by two spaces.
pub fn text(table: &TableSummary, all: bool) -> String {
    let list = |items: &[String]| {
        let shown = if all { items } else { &items[..items.len().min(MOST_ITEMS)] };
        printable(&shown.join(" ")) + if shown.len() < items.len() { " …" } else { "" }
    };
    let mut rows = vec![vec!["categories".into(), list(&table.categories)]];
    let shown = table.features.iter().take(if all { usize::MAX } else { MOST_FEATURES });
    rows.extend(shown.map(|(feature, values)| vec![printable(feature), list(values)]));
    if let hidden @ 1.. = table.features.len() + 1 - rows.len() {
        rows.push(vec!["…".into(), format!("and {hidden} more")]);
    }
    if !table.unknown_tags.is_empty() {
        rows.push(vec!["tags not recognised".into(), list(&table.unknown_tags)]);
    }
    let skipped = match table.skipped_rows {
        0 => String::new(),
        skipped => format!(", and {} skipped", counted(skipped, "row", "rows")),
    };
    let (path, count) = (printable(&table.path), counted(table.rows, "row", "rows"));
    let lines = if table.rows == 0 { String::new() } else { columns("    ", 2, &rows) };
    format!("  {path}: {count} of {}{skipped}\n{lines}", printable(&table.layout))
}

pub fn json(tables: &[TableSummary]) -> Value {
    let table = |table: &TableSummary| {
        let features = table.features.iter().map(|(name, values)| (name.clone(), json!(values)));
        json!({
            "path": table.path,
            "layout": table.layout,
            "rows": table.rows,
            "skipped_rows": table.skipped_rows,
            "categories": table.categories,
            "features": Map::from_iter(features),
            "unknown_tags": table.unknown_tags,
        })
    };
    tables.iter().map(table).collect()
}
