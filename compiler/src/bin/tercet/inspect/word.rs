//! `tercet inspect --word`: the ternary vectors of a word's entries.

use serde_json::json;
use tercet_runtime::raw::coding::{Block, Vector};
use tercet_runtime::{Archive, Entry};
use unicode_width::UnicodeWidthStr;

use super::{MOST_LINES, sign};
use crate::command::console::{columns, quoted};
use crate::command::lookup::category;

const LINE_WIDTH: usize = 100;
/// With more blocks than this, those that are all don't-care are left out.
const MOST_BLOCKS: usize = 12;

fn symbol(position: Option<bool>) -> &'static str {
    match position {
        Some(true) => "1",
        Some(false) => "0",
        None => "*",
    }
}

pub fn text(archive: &Archive, word: &str, all: bool) -> anyhow::Result<String> {
    let entries = archive.lookup(word).map(|entry| describe(word, &entry, all));
    let entries = entries.collect::<anyhow::Result<Vec<_>>>()?;
    if entries.is_empty() {
        return Ok(format!("{} has no entry\n", quoted(word)));
    }
    let legend = "1 on, 0 off, * don't care, … any value that the grammar does not name";
    Ok(format!("{}\n{legend}\n", entries.join("\n")))
}

fn describe(word: &str, entry: &Entry, all: bool) -> anyhow::Result<String> {
    let vector = Vector::of(entry);
    let lemma = entry.lemma().map_or(String::new(), |lemma| format!(" ({lemma})"));
    let mut text = format!("{word}{lemma}: {}\n", category(entry.label(), &entry.features()?));
    if vector.blocks.is_empty() {
        text += "\n  No feature of this entry has a block.\n";
    } else {
        text += "\n  Feature section\n";
        let is_long = !all && vector.blocks.len() > MOST_BLOCKS;
        let is_stated = |block: &Block| block.positions.iter().any(|(_, on)| on.is_some());
        let (shown, hidden): (Vec<_>, Vec<_>) =
            vector.blocks.iter().partition(|block| !is_long || is_stated(block));
        text += &side_by_side(&shown);
        if let hidden @ 1.. = hidden.len() {
            text += &format!("    … and {hidden} more that are all *; --all shows them\n");
        }
    }
    for block in &vector.constraints {
        text += "\n  Constraint block\n";
        text += &constraint(block, all);
    }
    for link in &vector.links {
        text += &format!("\n  One value: {}\n", link.join(" = "));
    }
    if vector.choices > 0 {
        text += &format!("\n  Disjunctions kept as graphs: {}\n", vector.choices);
    }
    Ok(text)
}

/// Three lines for as many blocks as fit: the features, their values, and the positions.
fn side_by_side(blocks: &[&Block]) -> String {
    let (mut bands, mut width) = (Vec::<[Vec<String>; 3]>::new(), LINE_WIDTH);
    for block in blocks {
        let (mut values, mut symbols) = (String::new(), String::new());
        for (value, position) in &block.positions {
            let value = value.concat();
            symbols += &format!("{:1$} ", symbol(*position), value.width());
            values += &format!("{value} ");
        }
        let cells = [block.paths.concat(), values, symbols];
        let own = cells[0].width().max(cells[1].width()) + 2;
        if width + own > LINE_WIDTH {
            bands.push(Default::default());
            width = 4;
        }
        width += own;
        for (line, cell) in bands.last_mut().into_iter().flatten().zip(cells) {
            line.push(cell);
        }
    }
    Vec::from_iter(bands.iter().map(|band| columns("    ", usize::MAX, band))).join("\n")
}

/// A line for each position. Of a long block, only those that are on.
fn constraint(block: &Block, all: bool) -> String {
    let is_cut = !all && block.positions.len() > MOST_LINES;
    let row =
        |first: String, symbol: &str, rest: &[String]| [&[first, symbol.into()], rest].concat();
    let mut rows = vec![row("#".into(), "", &block.paths)];
    for (number, (values, position)) in (1..).zip(&block.positions) {
        if !is_cut || *position != Some(false) {
            rows.push(row(format!("{number}"), symbol(*position), values));
        }
    }
    let table = columns("    ", usize::MAX, &rows);
    match block.positions.len() + 1 - rows.len() {
        0 => table,
        hidden => format!("{table}    … and {hidden} more that are 0; --all shows them\n"),
    }
}

pub fn json(archive: &Archive, word: &str) -> anyhow::Result<String> {
    let symbols =
        |block: &Block| String::from_iter(block.positions.iter().map(|&(_, on)| symbol(on)));
    let entries = archive.lookup(word).map(|entry| {
        let vector = Vector::of(&entry);
        let blocks = vector.blocks.iter().map(|block| {
            let values = Vec::from_iter(block.positions.iter().map(|(value, _)| value.concat()));
            json!({"feature": block.paths.concat(), "values": values, "vector": symbols(block)})
        });
        let constraints = vector.constraints.iter().map(|block| {
            let positions = Vec::from_iter(block.positions.iter().map(|(values, _)| values));
            json!({"features": block.paths, "values": positions, "vector": symbols(block)})
        });
        json!({
            "category": entry.label(),
            "lemma": entry.lemma(),
            "blocks": Vec::from_iter(blocks),
            "constraints": Vec::from_iter(constraints),
            "links": vector.links,
            "choices": vector.choices,
        })
    });
    let mut record = json!({"word": word, "entries": Vec::from_iter(entries)});
    if archive.is_tdl() {
        record["analyses"] = sign::json(&sign::analyses(archive, word)?);
    }
    Ok(format!("{record}\n"))
}
