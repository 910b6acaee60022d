//! Reads the MRS off a sign, and writes it as one line of SimpleMRS.
//!
//! Any settings and any graph give a well-formed line: what a sign lacks is left out, and a list
//! ends where it has no first item or comes back to itself.

use std::fmt::Write;
use std::hash::Hash;

use rustc_hash::{FxHashMap, FxHashSet};

pub use crate::archive::layout::semantics::{IconsSettings, MrsSettings};

/// The most features that are followed to list a variable's properties without a mapping.
const MAX_PROPERTY_ARCS: usize = 1024;

/// A typed feature structure whose names live for `'a`.
pub trait Graph<'a> {
    /// A node. Two are equal exactly if the structure shares them.
    type Node: Copy + Eq + Hash;

    /// The value of `feature`, which the grammar need not know.
    fn follow(&mut self, node: Self::Node, feature: &str) -> Option<Self::Node>;

    /// Every feature of `node`, with its value.
    fn features(&mut self, node: Self::Node) -> Vec<(&'a str, Self::Node)>;

    /// The name of the node's type.
    fn type_name(&self, node: Self::Node) -> &'a str;

    /// The string that the node holds.
    fn text(&self, node: Self::Node) -> Option<&'a str>;

    /// Whether the node's type is `type_name` or a subtype. False if there is no such type.
    fn is_a(&self, node: Self::Node, type_name: &str) -> bool;

    /// The node's string, or else the name of its type.
    fn spelling(&self, node: Self::Node) -> &'a str {
        self.text(node).unwrap_or_else(|| self.type_name(node))
    }
}

pub(super) fn follow_path<'a, G: Graph<'a>>(
    graph: &mut G,
    node: G::Node,
    path: &[String],
) -> Option<G::Node> {
    (path.iter()).try_fold(node, |node, feature| graph.follow(node, feature))
}

/// Appends the MRS of the sign `root` to `out`, without a line end.
pub fn write<'a, G: Graph<'a>>(
    settings: &MrsSettings,
    graph: &mut G,
    root: G::Node,
    out: &mut String,
) {
    let mrs = follow_path(graph, root, &settings.semantics_path);
    let mut writer = Writer { settings, graph, out, numbers: FxHashMap::default(), count: 0 };
    writer.mrs(mrs);
}

struct Writer<'w, G, N> {
    settings: &'w MrsSettings,
    graph: &'w mut G,
    out: &'w mut String,
    /// The number of each variable, and whether its properties have been written.
    numbers: FxHashMap<N, (usize, bool)>,
    count: usize,
}

impl<'a, G: Graph<'a>> Writer<'_, G, G::Node> {
    fn mrs(&mut self, mrs: Option<G::Node>) {
        let settings = self.settings;
        let hook = mrs.and_then(|mrs| follow_path(self.graph, mrs, &settings.hook_path));
        let top = hook.and_then(|hook| self.graph.follow(hook, "LTOP"));
        let mut top_constraint = None;
        self.out.push('[');
        if settings.invents_top {
            self.word("LTOP:");
            self.new_handle();
            top_constraint = settings.top_constraint.as_deref().zip(top);
        } else if let Some(top) = top {
            self.word("LTOP:");
            self.variable(top);
        }
        if let Some((_, top)) = top_constraint {
            self.number(top);
        }
        if let Some(index) = hook.and_then(|hook| self.graph.follow(hook, "INDEX")) {
            self.word("INDEX:");
            self.variable(index);
        }
        self.word("RELS: <");
        for relation in self.items(mrs, &settings.rels_path) {
            self.relation(relation);
        }
        self.word("> HCONS: <");
        if let Some((relation, top)) = top_constraint {
            self.word(&settings.handle_sort);
            self.out.push('0');
            self.word(relation);
            self.variable(top);
        }
        for constraint in self.items(mrs, &settings.hcons_path) {
            self.constraint(constraint, "HARG", "LARG");
        }
        if let Some(icons) = &settings.icons {
            self.word("> ICONS: <");
            for constraint in self.items(mrs, &icons.path) {
                self.constraint(constraint, &icons.left, &icons.right);
            }
        }
        self.word("> ]");
    }

    fn items(&mut self, mrs: Option<G::Node>, path: &[String]) -> Vec<G::Node> {
        let mut rest = mrs.and_then(|mrs| follow_path(self.graph, mrs, path));
        let (mut items, mut seen) = (Vec::new(), FxHashSet::default());
        while let Some(cell) = rest
            && let Some(item) = self.graph.follow(cell, "FIRST")
            && seen.insert(cell)
        {
            items.push(item);
            rest = self.graph.follow(cell, "REST");
        }
        items
    }

    fn relation(&mut self, relation: G::Node) {
        self.word("[");
        match self.graph.follow(relation, "PRED") {
            Some(predicate) => match self.graph.text(predicate) {
                Some(text) => self.quoted(text),
                None => self.word(self.graph.type_name(predicate)),
            },
            None => self.word("*top*"),
        }
        self.word("LBL:");
        match self.graph.follow(relation, "LBL") {
            Some(label) => self.variable(label),
            None => self.new_handle(),
        }
        let deleted = &self.settings.deleted_roles;
        let mut roles = self.graph.features(relation);
        roles.retain(|&(role, _)| {
            role != "PRED" && role != "LBL" && !deleted.iter().any(|name| name == role)
        });
        roles.sort_by_key(|&(role, _)| (role == "BODY" || role == "CARG", role));
        for (role, value) in roles {
            self.word(role);
            self.out.push(':');
            if role == "CARG" || self.graph.text(value).is_some() {
                self.quoted(self.graph.spelling(value));
            } else {
                self.variable(value);
            }
        }
        self.word("]");
    }

    fn constraint(&mut self, constraint: G::Node, left: &str, right: &str) {
        let left = self.graph.follow(constraint, left);
        if let Some((left, right)) = left.zip(self.graph.follow(constraint, right)) {
            self.variable(left);
            self.word(self.graph.type_name(constraint));
            self.variable(right);
        }
    }

    fn number(&mut self, variable: G::Node) -> &mut (usize, bool) {
        self.numbers.entry(variable).or_insert_with(|| {
            self.count += 1;
            (self.count - 1, false)
        })
    }

    fn new_handle(&mut self) {
        let _ = write!(self.out, " {}{}", self.settings.handle_sort, self.count);
        self.count += 1;
    }

    /// Writes a variable, with its properties the first time.
    fn variable(&mut self, variable: G::Node) {
        let (number, is_described) = self.number(variable);
        let (number, is_described) = (*number, std::mem::replace(is_described, true));
        let vpm = self.settings.vpm.as_ref();
        let sort = match vpm {
            Some(vpm) => vpm.sort(self.graph, variable),
            None => self.graph.type_name(variable),
        };
        // A variable's name is letters and hyphens, and then its number.
        let is_plain = |letter: char| letter.is_alphanumeric() || "-_".contains(letter);
        let is_sort = sort.chars().all(is_plain) && sort.ends_with(|last: char| !last.is_numeric());
        let sort = if is_sort { sort } else { "u" };
        let _ = write!(self.out, " {sort}{number}");
        if is_described {
            return;
        }
        let mut is_open = false;
        let property = |name: &str, value: &str| {
            if !std::mem::replace(&mut is_open, true) {
                self.out.extend([" [ ", sort]);
            }
            self.out.extend([" ", name, ": ", value]);
        };
        match vpm {
            Some(vpm) => vpm.properties(self.graph, variable, property),
            None => all_properties(self.graph, variable, property),
        }
        if is_open {
            self.word("]");
        }
    }

    fn word(&mut self, word: &str) {
        self.out.extend([" ", word]);
    }

    fn quoted(&mut self, text: &str) {
        self.word("\"");
        for letter in text.chars() {
            match letter {
                '"' | '\\' => self.out.extend(['\\', letter]),
                '\n' | '\r' => self.out.push(' '),
                _ => self.out.push(letter),
            }
        }
        self.out.push('"');
    }
}

/// Calls `found` with the dotted path and value of each leaf below `variable`.
fn all_properties<'a, G: Graph<'a>>(
    graph: &mut G,
    variable: G::Node,
    mut found: impl FnMut(&str, &str),
) {
    let mut above = Vec::new();
    let mut path = Vec::new();
    let mut open = vec![(0, "", variable)];
    for _ in 0..MAX_PROPERTY_ARCS {
        let Some((depth, feature, node)) = open.pop() else {
            return;
        };
        above.truncate(depth);
        path.truncate(depth);
        // `INSTLOC` tells variables apart in generation, and is no property.
        if feature == "INSTLOC" || above.contains(&node) {
            continue;
        }
        above.push(node);
        path.push(feature);
        let mut features = graph.features(node);
        if features.is_empty() && depth > 0 {
            found(&path[1..].join("."), graph.spelling(node));
        }
        features.sort_by_key(|&(feature, _)| std::cmp::Reverse(feature));
        open.extend((features.into_iter()).map(|(feature, value)| (depth + 1, feature, value)));
    }
}

#[cfg(test)]
mod tests;
