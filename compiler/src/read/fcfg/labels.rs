//! The names of a context-free grammar that come from a treebank: `PRP$`, `VP|<NP-PP>`, `,`.
//!
//! Each would otherwise be a mistake, so no grammar changes its meaning for them.

use rustc_hash::FxHashSet;

use super::cursor::Cursor;

/// The names that a file has before an arrow, and that are no plain ones.
#[derive(Default)]
pub(super) struct Labels<'t>(FxHashSet<&'t str>);

impl<'t> Labels<'t> {
    /// Those of the text of `start`.
    pub fn of(start: Cursor<'t>) -> Self {
        let (mut labels, mut cursor) = (FxHashSet::default(), start);
        while !cursor.rest().is_empty() {
            cursor.skip_space();
            let (first, at) = (token(cursor.rest()), cursor.at);
            if take(&mut cursor, true) != first {
                let after = cursor.text[at + first.len()..].trim_start_matches([' ', '\t']);
                labels.extend((after.starts_with("->") && may_be_label(first)).then_some(first));
            }
            cursor.next_line();
        }
        Self(labels)
    }

    /// The one that stands at `cursor`.
    pub fn at(&self, cursor: &Cursor<'t>) -> Option<&'t str> {
        if self.0.is_empty() { None } else { self.0.get(token(cursor.rest())).copied() }
    }

    /// Takes a nonterminal. It may be empty.
    pub fn take(&self, cursor: &mut Cursor<'t>, is_mother: bool) -> &'t str {
        self.at(cursor)
            .inspect(|label| cursor.at += label.len())
            .unwrap_or_else(|| take(cursor, is_mother))
    }
}

fn token(rest: &str) -> &str {
    rest.split(char::is_whitespace).next().unwrap_or_default()
}

/// Whether `token` is more likely a label than a comment, a word, or a piece of another notation.
fn may_be_label(token: &str) -> bool {
    token == "''"
        || !token.starts_with(['#', '%', '<', '|', '\'', '"', '\\'])
            && !token.contains(['[', ']', '{', '}', '"', '‘', '’', '“', '”'])
            && !token.contains("->'")
}

/// Takes a plain nonterminal with any `$` and `|<…>`, in which NLTK lists the labels of daughters.
fn take<'t>(cursor: &mut Cursor<'t>, is_mother: bool) -> &'t str {
    let start = cursor.at;
    if cursor.nonterminal(is_mother).is_empty() {
        return "";
    }
    loop {
        let listed = cursor.sees("|<").then(|| token(cursor.rest()).find('>')).flatten();
        match listed {
            Some(last) => cursor.at += last + 1,
            None if cursor.eat("$") => {}
            None => return &cursor.text[start..cursor.at],
        }
        cursor.take_while(|c| matches!(c, '^' | '<' | '>'));
        cursor.nonterminal(is_mother);
    }
}
