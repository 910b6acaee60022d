//! Attribute-value trees within a grammar, whose labels last from file to file.

use tercet_runtime::{Name, Value};

use super::cursor::{Parsed, mistake};
use super::value::{Parser, Role, Written};
use crate::read::avt::{Labels, tree};

/// How many values labels may add to a grammar beyond [`USUAL_SIZE`] for each tree.
const MAX_EXPANSION: usize = 5_000_000;
const USUAL_SIZE: usize = 1000;

/// What the trees so far leave behind.
#[derive(Default)]
pub(in crate::read) struct Trees {
    labels: Labels,
    expansion: usize,
}

impl Parser<'_> {
    /// The tree in braces at the cursor, which may span lines.
    pub fn tree(&mut self) -> Parsed<Value> {
        let start = self.cursor.at;
        let text = self.cursor.rest();
        let outcome = if self.trees.expansion > MAX_EXPANSION {
            Err((0, format!("labels have added more than {MAX_EXPANSION} values to the grammar")))
        } else {
            tree(text, &mut self.trees.labels)
        };
        let (value, length) = outcome.map_err(|(at, cause)| {
            self.cursor.at += broken_tree_length(text);
            mistake(start + at, cause)
        })?;
        self.cursor.at += length;
        self.depends_on_context = true;
        let mut search = Search { text: &text[..length], start, from: 0 };
        let size = self.mention_all(&value, None, &mut search);
        self.trees.expansion += size.saturating_sub(USUAL_SIZE);
        Ok(value)
    }

    /// Mentions the features and atoms of a tree's description, and returns its size.
    fn mention_all(&mut self, value: &Value, feature: Option<&Name>, search: &mut Search) -> usize {
        let mut size = 1;
        match (value, feature) {
            (Value::Atom(atom), Some(feature)) => {
                let at = search.find(&atom.to_string());
                self.mention(Role::Feature(feature), Written::Atom(atom.clone()), at);
            }
            (Value::Variable(_), _) => {
                self.last_open = Some((search.start, "an indexed attribute"));
            }
            (Value::Structure(features), _) => {
                for (name, value) in features {
                    self.mention(Role::Feature(name), Written::Feature, search.find(name));
                    size += self.mention_all(value, Some(name), search);
                }
            }
            (Value::And(parts) | Value::Or(_, parts), _) => {
                size +=
                    parts.iter().map(|part| self.mention_all(part, feature, search)).sum::<usize>();
            }
            _ => {}
        }
        size
    }
}

/// Finds the names of a tree's description again in its text, where they come in the same order.
struct Search<'t> {
    text: &'t str,
    start: usize,
    from: usize,
}

impl Search<'_> {
    /// The offset of `name`, or that of the tree if a label brought it in.
    fn find(&mut self, name: &str) -> usize {
        /// Bounds the cost of looking for what is not there.
        const REACH: usize = 400;
        let bytes = self.text.as_bytes();
        let ahead = &bytes[self.from..bytes.len().min(self.from + REACH)];
        let is_part = |byte: Option<&u8>| byte.is_some_and(u8::is_ascii_alphanumeric);
        let is_whole = |&at: &usize| {
            !is_part(ahead[..at].last()) && !is_part(ahead.get(at + name.len())) && !name.is_empty()
        };
        memchr::memmem::find_iter(ahead, name).find(is_whole).map_or(self.start, |at| {
            self.from += at;
            self.start + self.from
        })
    }
}

/// How far a tree with a mistake seems to go: to its closing brace, or else to the next statement.
fn broken_tree_length(text: &str) -> usize {
    let (mut depth, mut length) = (0, 0);
    for line in text.split_inclusive('\n') {
        let is_statement = length > 0 && (line.contains("->") || line.starts_with('%'));
        if is_statement && !line.split("->").next().is_some_and(|left| left.contains('}')) {
            break;
        }
        length += line.len();
        depth += line.matches('{').count() as isize - line.matches('}').count() as isize;
        if depth <= 0 || is_statement {
            break;
        }
    }
    text[..length].strip_suffix('\n').map_or(length, str::len)
}
