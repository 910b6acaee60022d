//! Reads the hierarchy of predicates from a SEM-I, which the idiom check matches them by.
//!
//! The other sections, and the roles of predicates, only matter to a generator.

use std::collections::BTreeMap;

use tercet_runtime::raw::layout::semantics::Predicates;

use super::config::Word;
use super::files::{Files, lines};
use crate::source::Position;

/// The parents of each predicate.
#[derive(Default)]
struct Reader {
    parents: BTreeMap<String, Vec<String>>,
    is_in_predicates: bool,
}

pub(super) fn read(name: &Word, files: &mut Files<'_>) -> Predicates {
    let mut reader = Reader::default();
    reader.include(&name.text, name.position, files);
    let names = Vec::from_iter(reader.parents.keys());
    let mut children = vec![Vec::new(); names.len()];
    for (child, parents) in (0..).zip(reader.parents.values()) {
        for parent in parents.iter().filter_map(|parent| names.binary_search(&parent).ok()) {
            children[parent].push(child);
        }
    }
    Predicates { names: names.into_iter().collect(), children: children.into_iter().collect() }
}

impl Reader {
    fn include(&mut self, name: &str, from: Position, files: &mut Files<'_>) {
        let path = files.resolve(name, from);
        files.with(&path, from, |files, file, text| {
            let mut statement = String::new();
            for (position, line) in lines(file, text) {
                let line = line.split(';').next().unwrap_or(line).trim();
                match line.strip_prefix("include:").map(str::trim) {
                    Some(name) if name.contains(".smi") => self.include(name, position, files),
                    Some(name) => self.include(&format!("{name}.smi"), position, files),
                    None => self.line(line, &mut statement),
                }
            }
        });
    }

    /// Reads a line, which goes on with `statement`.
    fn line(&mut self, line: &str, statement: &mut String) {
        for word in line.split_whitespace() {
            if ["variables:", "properties:", "roles:", "predicates:"].contains(&word) {
                self.is_in_predicates = word == "predicates:";
                statement.clear();
            } else if self.is_in_predicates {
                statement.extend([word, " "]);
                if word.ends_with('.') {
                    self.declare(statement.trim_end().trim_end_matches('.'));
                    statement.clear();
                }
            }
        }
    }

    /// Reads `name < parent & parent : roles`. A later list of parents replaces an earlier one.
    fn declare(&mut self, statement: &str) {
        let head = statement.split(" :").next().unwrap_or(statement).to_lowercase();
        let mut names = head.split(['<', '&']).map(|name| name.trim().to_owned());
        let (name, parents) = (names.next().unwrap_or_default(), Vec::from_iter(names));
        for parent in &parents {
            self.parents.entry(parent.clone()).or_default();
        }
        let known = self.parents.entry(name).or_default();
        if !parents.is_empty() {
            *known = parents;
        }
    }
}
