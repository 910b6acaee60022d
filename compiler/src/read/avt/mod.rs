//! Reads Diaconescu's syntax.
//!
//! ```text
//! list      = (attribute | "{" list "}" | "{" label "::" list "}" | "{" label "}")*
//! attribute = "[" content "]" | "(" content ")"
//! content   = (label "::")? name ":" name list ("," name list)* | label
//! ```
//!
//! A name is any run of words without punctuation of the syntax; the white space between its words
//! counts as one space. Nothing that is read nests deeper than [`MAX_DEPTH`].

mod lower;
pub(crate) mod store;

use rustc_hash::FxHashMap;
use tercet_runtime::{Name, Value};

use lower::lower;
use store::{Attribute, Id, List, MAX_DEPTH, Store};

/// A byte offset, and what is wrong there.
pub(crate) type Failure = (usize, String);

/// The characters that end a name.
const PUNCTUATION: [char; 8] = ['[', ']', '(', ')', '{', '}', ':', ','];

/// How many values a tree in a grammar may have once its labels are substituted, and how many
/// attributes the labels of any tree may copy into its lists.
const MAX_EXPANSION: u64 = 1_000_000;

/// The labels defined so far. A label holds until it is defined again.
#[derive(Debug, Default)]
pub(crate) struct Labels {
    pub(crate) store: Store,
    lists: FxHashMap<Name, List>,
    attributes: FxHashMap<Name, Id>,
}

/// Reads the tree in braces that `text` starts with, as a description and the bytes it took.
pub(crate) fn tree(text: &str, labels: &mut Labels) -> Result<(Value, usize), Failure> {
    let mut reader = Reader::new(text, labels);
    if reader.peek() != Some('{') {
        return Err(reader.expected("`{`"));
    }
    let list = reader.braces()?;
    let used = reader.at;
    if labels.store.size(&list) > MAX_EXPANSION {
        let message = format!(
            "this tree has more than {MAX_EXPANSION} values once its labels are substituted"
        );
        return Err((0, message));
    }
    Ok((lower(&labels.store, &list), used))
}

/// Reads all of `text` as one tree. `None` is `false`, the tree without combinations.
pub(crate) fn whole(text: &str, labels: &mut Labels) -> Result<Option<List>, Failure> {
    let mut reader = Reader::new(text, labels);
    let list = if matches!(reader.peek_past_comments(), Some('[' | '(' | '{')) {
        Some(reader.list()?)
    } else if reader.rest().starts_with("false") {
        reader.at += "false".len();
        None
    } else {
        return Err(reader.expected("a tree, such as `[case: nom, acc]`"));
    };
    match reader.peek_past_comments() {
        None => Ok(list),
        Some(_) => Err(reader.expected("an attribute or the end of the tree")),
    }
}

pub(crate) fn too_deep() -> String {
    format!("the tree nests more than {MAX_DEPTH} levels deep")
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    List,
    Attribute,
}

struct Reader<'a> {
    text: &'a str,
    at: usize,
    labels: &'a mut Labels,
    /// The labels whose definitions are being read.
    open: Vec<(Kind, Name)>,
    /// How many attributes, and how many braces, are open.
    depth: usize,
    braces: usize,
    copied: u64,
}

impl<'a> Reader<'a> {
    fn new(text: &'a str, labels: &'a mut Labels) -> Self {
        Self { text, at: 0, labels, open: Vec::new(), depth: 0, braces: 0, copied: 0 }
    }

    fn list(&mut self) -> Result<List, Failure> {
        let mut list = List::new();
        loop {
            match self.peek() {
                Some('[') => list.push(self.attribute(']')?),
                Some('(') => list.push(self.attribute(')')?),
                Some('{') => list.extend(self.braces()?),
                _ => return Ok(list),
            }
            self.peek_past_comments();
        }
    }

    fn braces(&mut self) -> Result<List, Failure> {
        let start = self.at;
        self.at += 1;
        self.braces += 1;
        // One pair around the tree, and one under each attribute.
        if self.braces > MAX_DEPTH + 1 {
            return Err((start, too_deep()));
        }
        let list = match self.name()? {
            None => self.list()?,
            Some((_, label)) if self.eat_double_colon() => {
                self.open.push((Kind::List, label.clone()));
                let list = self.list()?;
                self.open.pop();
                self.labels.lists.insert(label, list.clone());
                list
            }
            Some((at, name)) if self.peek() == Some(':') => {
                let message = format!("an attribute stands in brackets: write `[{name}: …]`");
                return Err((at, message));
            }
            Some((at, label)) => self.substitute(Kind::List, at, label)?,
        };
        self.close(start, '}', "an attribute or `}`")?;
        self.braces -= 1;
        Ok(list)
    }

    fn attribute(&mut self, closer: char) -> Result<Id, Failure> {
        let start = self.at;
        self.at += 1;
        self.depth += 1;
        if self.depth > MAX_DEPTH {
            return Err((start, too_deep()));
        }
        let indexed = closer == ']';
        let (at, name) = self.attribute_name()?;
        let id = if self.eat_double_colon() {
            self.open.push((Kind::Attribute, name.clone()));
            let (_, attribute) = self.attribute_name()?;
            let id = self.values(attribute, indexed)?;
            self.open.pop();
            self.labels.attributes.insert(name, id);
            id
        } else if self.peek() == Some(closer) {
            // The label stands for the content, so the brackets at its use say what is indexed.
            let id = self.substitute(Kind::Attribute, at, name)?[0];
            let store = &mut self.labels.store;
            if store[id].indexed == indexed {
                id
            } else {
                store.add(Attribute { indexed, ..store[id].clone() })
            }
        } else {
            self.values(name, indexed)?
        };
        self.close(start, closer, &format!("`,` or `{closer}`"))?;
        self.depth -= 1;
        Ok(id)
    }

    fn values(&mut self, name: Name, indexed: bool) -> Result<Id, Failure> {
        if !self.eat(':') && !self.eat('=') {
            return Err(self.expected(&format!("`:` after the attribute `{name}`")));
        }
        let mut values = Vec::new();
        while values.is_empty() || self.eat(',') {
            let Some((_, value)) = self.name()? else {
                return Err(self.expected(&format!("a value of `{name}`")));
            };
            values.push((value, self.list()?));
        }
        Ok(self.labels.store.add(Attribute { name, indexed, values }))
    }

    fn substitute(&mut self, kind: Kind, at: usize, label: Name) -> Result<List, Failure> {
        if self.open.contains(&(kind, label.clone())) {
            let message = format!("the label `{label}` loops: it is used in its own definition");
            return Err((at, message));
        }
        let (list, attribute) = (self.labels.lists.get(&label), self.labels.attributes.get(&label));
        let found = match (kind, list, attribute) {
            (Kind::List, Some(list), _) => Ok(list.clone()),
            (Kind::Attribute, _, Some(&id)) => Ok(vec![id]),
            (_, Some(_), _) => Err(format!("`{label}` labels a tree: write `{{{label}}}`")),
            (_, _, Some(_)) => Err(format!("`{label}` labels an attribute: write `[{label}]`")),
            _ => Err(format!("undefined label `{label}`: a label holds from its definition on")),
        };
        let list = found.map_err(|message| (at, message))?;
        let around = self.depth - usize::from(kind == Kind::Attribute);
        if around + self.labels.store.depth(&list) > MAX_DEPTH {
            return Err((at, too_deep()));
        }
        // The label's own text pays for one attribute, so no printed tree meets this limit.
        self.copied += list.len().saturating_sub(1) as u64;
        if self.copied > MAX_EXPANSION {
            return Err((at, format!("labels expand to more than {MAX_EXPANSION} attributes")));
        }
        Ok(list)
    }

    /// The name of an attribute or a label. It ends at an `=` that stands for the colon.
    fn attribute_name(&mut self) -> Result<(usize, Name), Failure> {
        let found = self.name()?;
        let (at, name) = found.ok_or_else(|| self.expected("the name of an attribute"))?;
        if !name.contains('=') || self.peek() == Some(':') {
            return Ok((at, name));
        }
        self.at = at;
        let found = self.name_before(|c| c == '=')?;
        found.ok_or_else(|| self.expected("the name of an attribute"))
    }

    fn name(&mut self) -> Result<Option<(usize, Name)>, Failure> {
        self.name_before(|_| false)
    }

    fn name_before(&mut self, stop: fn(char) -> bool) -> Result<Option<(usize, Name)>, Failure> {
        let ends = |c: char| c.is_whitespace() || PUNCTUATION.contains(&c) || stop(c);
        self.peek();
        let (start, mut name) = (self.at, String::new());
        while self.peek().is_some_and(|c| !ends(c)) {
            let word = self.rest().split(ends).next().unwrap_or_default();
            if let Some(fault) = word_fault(word) {
                return Err((self.at, fault));
            }
            if !name.is_empty() {
                name.push(' ');
            }
            name.push_str(word);
            self.at += word.len();
        }
        Ok((!name.is_empty()).then(|| (start, name.into())))
    }

    fn close(&mut self, start: usize, closer: char, expected: &str) -> Result<(), Failure> {
        if self.eat(closer) {
            Ok(())
        } else if self.peek().is_none() {
            let opener = &self.text[start..=start];
            Err((start, format!("this `{opener}` is never closed")))
        } else {
            Err(self.expected(expected))
        }
    }

    /// Takes `::`, which the paper also writes `: :`.
    fn eat_double_colon(&mut self) -> bool {
        let start = self.at;
        let found = self.eat(':') && self.eat(':');
        if !found {
            self.at = start;
        }
        found
    }

    fn eat(&mut self, c: char) -> bool {
        let found = self.peek() == Some(c);
        self.at += if found { c.len_utf8() } else { 0 };
        found
    }

    /// The next character that is not white space, a comment or a line's continuation mark.
    ///
    /// Here a name could follow, so a `#` starts a comment only if it stands alone.
    fn peek(&mut self) -> Option<char> {
        loop {
            self.at = self.text.len() - self.rest().trim_start().len();
            let mut chars = self.rest().chars();
            match (chars.next(), chars.next()) {
                (Some('#'), Some(next)) if next.is_whitespace() => self.skip_line(),
                (Some('\\'), Some('\n' | '\r')) => self.at += 1,
                (next, _) => return next,
            }
        }
    }

    /// Like [`Self::peek`], where no name can follow.
    fn peek_past_comments(&mut self) -> Option<char> {
        while self.peek() == Some('#') {
            self.skip_line();
        }
        self.peek()
    }

    fn skip_line(&mut self) {
        self.at += self.rest().find('\n').unwrap_or(self.rest().len());
    }

    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    fn expected(&mut self, what: &str) -> Failure {
        let found = match self.peek() {
            Some(c) if c.is_control() => format!("{c:?}"),
            Some(c) => format!("`{c}`"),
            None => "the end of the text".into(),
        };
        (self.at, format!("expected {what}, found {found}"))
    }
}

/// Why `word` cannot be part of a name that reads back from text and from XML, if it cannot.
pub(crate) fn word_fault(word: &str) -> Option<String> {
    let unfit =
        |c: &char| c.is_control() || PUNCTUATION.contains(c) || "\u{fffe}\u{ffff}".contains(*c);
    match word.chars().find(unfit) {
        Some(c) => Some(format!("a name cannot contain {c:?}")),
        None if word == "#" => Some("a `#` that stands alone starts a comment".into()),
        None => None,
    }
}
