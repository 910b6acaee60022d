//! Reads the lines of CoNLL-U, for lexicons and for the parser's input alike.

use std::borrow::Cow;

use tercet_runtime::Value;

use super::Problem;
use super::cells::{normalize, tidy, unquote};
use super::tags::{Described, Description, Separators, TagSet};

const COLUMNS: usize = 10;

/// A line of CoNLL-U.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ConlluLine {
    /// The end of a sentence.
    Blank,
    /// A comment, a multi-word token, whose words follow it, or an empty node.
    Other,
    /// A word.
    Word {
        /// FORM.
        form: String,
        /// LEMMA, unless it is `_`.
        lemma: Option<String>,
        /// The category with its features, as a lexicon has them, unless the word is untagged.
        description: Option<Value>,
    },
}

/// Reads one line of CoNLL-U, or says what is wrong with it.
pub fn read_conllu_line(line: &str) -> Result<ConlluLine, String> {
    let line = normalize(line);
    if line.trim().is_empty() {
        return Ok(ConlluLine::Blank);
    }
    let Some(word) = Word::read(&line).map_err(|problem| problem.message)? else {
        return Ok(ConlluLine::Other);
    };
    let description = match word.category {
        Some(_) => word.describe(&TagSet::default(), &[]).map_err(|it| it.message)?.alternatives,
        None => Vec::new(),
    };
    if description.len() > 1 {
        return Err(format!("`{}` chooses between different features", word.features));
    }
    Ok(ConlluLine::Word {
        form: word.form.into(),
        lemma: Some(word.lemma.into_owned()).filter(|lemma| !lemma.is_empty()),
        description: description.into_iter().next(),
    })
}

/// The cells of a word that a lexicon needs.
pub(super) struct Word<'a> {
    pub form: Cow<'a, str>,
    /// Empty if there is none.
    pub lemma: Cow<'a, str>,
    /// UPOS, or XPOS if only that is given.
    pub category: Option<&'a str>,
    pub features: &'a str,
}

impl<'a> Word<'a> {
    /// The word on a line, if the line is one for a word.
    pub fn read(line: &'a str) -> Result<Option<Self>, Problem> {
        if is_comment(line) || line.trim_matches(|c: char| c.is_whitespace() || c == '"').is_empty()
        {
            return Ok(None);
        }
        let mut cells = [""; COLUMNS];
        let mut count = 0;
        for cell in line.trim_end().split('\t') {
            if let Some(slot) = cells.get_mut(count) {
                *slot = cell.trim();
            }
            count += 1;
        }
        if count != COLUMNS {
            let message = format!("expected {COLUMNS} columns of CoNLL-U, found {count}");
            return Err(Problem::new(message).help("tabs separate them, and `_` is an empty one"));
        }
        let [id, form, lemma, upos, xpos, features, ..] = cells;
        match kind(id) {
            Some(Id::Word) => {}
            Some(Id::Other) => return Ok(None),
            None => {
                let problem = Problem::new(format!("`{id}` is not the ID of a token"));
                return Err(problem.help("an ID is like `3`, `3-4` or `3.1`"));
            }
        }
        // CoNLL-U has no quoting. Only a quoted ID shows that a spreadsheet has quoted the cells.
        let text = |cell: &'a str| match unquote(cell) {
            Some(inner) if id.starts_with('"') => tidy(inner),
            _ => tidy(cell.into()),
        };
        let (form, lemma) = (text(form)?, text(lemma)?);
        if form.is_empty() {
            return Err(Problem::new("the form is empty").cell(1));
        }
        let given = |cell: &'a str| Some(bare(cell)).filter(|cell| !matches!(*cell, "" | "_"));
        Ok(Some(Self {
            lemma: if lemma == "_" && form != "_" { "".into() } else { lemma },
            form,
            category: given(upos).or(given(xpos)),
            features: given(features).unwrap_or(""),
        }))
    }

    pub fn describe(&self, tags: &TagSet, separators: &Separators) -> Result<Described, Problem> {
        let untagged = || Problem::new("the word has no UPOS, so it has no category").cell(3);
        let category = self.category.ok_or_else(untagged)?;
        let mut description = Description::new(tags, separators, Some(category));
        // UD has only pairs. CoNLL-X tools and UniMorph's converter write bare tags.
        for part in self.features.split_terminator('|') {
            let added = match part.split_once('=') {
                Some((name, values)) => description.add_pair(name, values).map(drop),
                None => description.add_list(part),
            };
            added.map_err(|problem| problem.cell(5))?;
        }
        description.finish().map_err(|problem| problem.cell(5))
    }
}

enum Id {
    Word,
    /// A multi-word token or an empty node.
    Other,
}

fn kind(id: &str) -> Option<Id> {
    let number = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    match bare(id).split_once(['-', '.']) {
        Some((first, second)) => (number(first) && number(second)).then_some(Id::Other),
        None => number(bare(id)).then_some(Id::Word),
    }
}

/// A cell without the quotes around it.
fn bare(cell: &str) -> &str {
    let inner = cell.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
    inner.unwrap_or(cell)
}

fn is_comment(line: &str) -> bool {
    line.trim_start_matches([' ', '"', '\u{FEFF}']).starts_with('#')
}

/// Whether a line has the shape of a token.
pub(super) fn is_token(line: &str) -> bool {
    let mut cells = line.trim_end().split('\t');
    cells.next().and_then(kind).is_some() && cells.count() == COLUMNS - 1
}
