//! A TDL grammar as the generator writes it, and the reference's own reader of its descriptions.

use std::fmt::Write;
use std::iter::Peekable;

#[derive(Clone, Debug, PartialEq)]
pub enum Kind {
    Type,
    /// An entry with its words, joined by spaces.
    Entry(String),
    LexicalRule(Option<Affix>),
    Rule {
        is_spanning: bool,
    },
    Root,
    /// An instance that is a root only where it is asked for.
    OtherRoot,
}

/// A spelling change, which always makes a word longer.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Affix {
    Prefix(&'static str),
    Suffix(&'static str),
}

#[derive(Clone)]
pub struct Definition {
    pub kind: Kind,
    pub name: String,
    pub parents: Vec<String>,
    /// Each is one or more paths with their values, and holds or goes as a whole.
    pub constraints: Vec<String>,
}

#[derive(Clone, Default)]
pub struct Source {
    /// A type comes after its parents.
    pub definitions: Vec<Definition>,
    pub deleted: Vec<&'static str>,
    pub restrictor: Vec<&'static str>,
}

impl Definition {
    /// Its own constraints in brackets.
    pub fn matrix(&self) -> String {
        format!("[ {} ]", self.constraints.join(",\n    "))
    }
}

impl Source {
    fn names(&self, kind: &Kind) -> String {
        let named = self.definitions.iter().filter(|definition| definition.kind == *kind);
        Vec::from_iter(named.map(|definition| &*definition.name)).join(" ")
    }

    pub fn config(&self) -> String {
        let settings = [
            ("grammar-top", "\"grammar.tdl\"".into()),
            ("orth-path", "ORTH".into()),
            ("parsing-roots", self.names(&Kind::Root)),
            ("deleted-daughters", self.deleted.join(" ")),
            ("parsing-packing-restrictor", self.restrictor.join(" ")),
            ("spanning-only-rules", self.names(&Kind::Rule { is_spanning: true })),
        ];
        let given = settings.iter().filter(|(_, value)| !value.is_empty());
        given.map(|(key, value)| format!("{key} := {value}.\n")).collect()
    }

    pub fn tdl(&self) -> String {
        let environment = |definition: &Definition| match definition.kind {
            Kind::Type => (":type", ""),
            Kind::Entry(_) => (":instance", " :status lex-entry"),
            Kind::LexicalRule(_) => (":instance", " :status lex-rule"),
            Kind::Rule { .. } => (":instance", " :status rule"),
            Kind::Root | Kind::OtherRoot => (":instance", ""),
        };
        let mut text = String::new();
        for group in self.definitions.chunk_by(|a, b| environment(a) == environment(b)) {
            let (what, status) = environment(&group[0]);
            writeln!(text, ":begin {what}{status}.").unwrap();
            for definition in group {
                let mut definition = definition.clone();
                let spelling = match &definition.kind {
                    Kind::LexicalRule(Some(Affix::Prefix(it))) => format!("\n%prefix (* {it})\n"),
                    Kind::LexicalRule(Some(Affix::Suffix(it))) => format!("\n%suffix (* {it})\n"),
                    Kind::Entry(words) => {
                        let orthography = format!("ORTH < \"{}\" >", words.replace(' ', "\", \""));
                        definition.constraints.insert(0, orthography);
                        " ".into()
                    }
                    _ => " ".into(),
                };
                let mut parts = definition.parents.clone();
                parts.extend((!definition.constraints.is_empty()).then(|| definition.matrix()));
                writeln!(text, "{} :={spelling}{}.", definition.name, parts.join(" & ")).unwrap();
            }
            writeln!(text, ":end {what}.").unwrap();
        }
        text
    }
}

/// One part of a conjunction. Lists are spelt out in their features.
#[derive(Clone)]
pub enum Term {
    /// A type, or a string with its quotes.
    Type(String),
    Tag(String),
    Feature(String, Vec<Term>),
}

/// Reads a conjunction in which spaces set all tokens apart but commas.
pub fn read(text: &str) -> Vec<Term> {
    let spaced = text.replace(',', " , ");
    Reader { tokens: spaced.split_whitespace().peekable(), lists: 0 }.conjunction()
}

struct Reader<'t> {
    tokens: Peekable<std::str::SplitWhitespace<'t>>,
    /// The number of difference lists so far, each of which needs a tag.
    lists: usize,
}

impl Reader<'_> {
    fn eat(&mut self, token: &str) -> bool {
        self.tokens.next_if_eq(&token).is_some()
    }

    fn conjunction(&mut self) -> Vec<Term> {
        let mut terms = match self.tokens.next().unwrap() {
            "[" => self.features(),
            "<" => self.list(">", Term::Type("null".into())),
            "<!" => {
                self.lists += 1;
                let end = Term::Tag(format!("end of list {}", self.lists));
                let list = Term::Feature("LIST".into(), self.list("!>", end.clone()));
                vec![Term::Type("diff-list".into()), list, Term::Feature("LAST".into(), vec![end])]
            }
            tag if tag.starts_with('#') => vec![Term::Tag(tag.into())],
            name => vec![Term::Type(name.into())],
        };
        if self.eat("&") {
            terms.extend(self.conjunction());
        }
        terms
    }

    fn features(&mut self) -> Vec<Term> {
        let mut terms = Vec::new();
        while !self.eat("]") {
            let (path, value) = (self.tokens.next().unwrap(), self.conjunction());
            let below = |value, name: &str| vec![Term::Feature(name.into(), value)];
            terms.extend(path.rsplit('.').fold(value, below));
            self.eat(",");
        }
        terms
    }

    fn list(&mut self, close: &str, end: Term) -> Vec<Term> {
        self.eat(",");
        if self.eat(close) {
            return vec![end];
        }
        let tail = match () {
            () if self.eat("...") => vec![Term::Type("list".into())],
            () if self.eat(".") => self.conjunction(),
            () => {
                let first = Term::Feature("FIRST".into(), self.conjunction());
                return vec![first, Term::Feature("REST".into(), self.list(close, end))];
            }
        };
        assert!(self.eat(close));
        tail
    }
}
