//! Parses values: atoms, variables, terms, sequences and their boolean combinations.
//!
//! Every recursion passes through [`Parser::nested`], which bounds the depth.

use std::borrow::Cow;

use rustc_hash::{FxHashMap, FxHashSet};
use tercet_runtime::{Atom, Name, SequenceKind, Term, Value};

use super::advice;
use super::cursor::{Cursor, Mistake, Parsed, mistake};
use super::structure::Tags;
use super::tree::Trees;

/// What is written as the value of a feature.
pub(super) enum Written {
    /// The feature's name alone, whatever its value.
    Feature,
    Atom(Atom),
    /// A structure with a name, which may be a type.
    Named,
    /// Anything else that can never be an atom, as messages call it.
    Compound(&'static str),
}

/// One occurrence of a feature or of a value of it.
pub(super) struct Mention {
    pub feature: Name,
    pub written: Written,
    pub at: usize,
}

/// One occurrence of a dependent disjunction.
pub(super) struct Group {
    pub name: Name,
    pub length: usize,
    pub at: usize,
}

/// What a value is the value of.
#[derive(Clone, Copy)]
pub(super) enum Role<'a> {
    Feature(&'a Name),
    /// After a slash, where a bare name is a category and not an atom.
    Slash,
    Other,
}

/// The state of parsing one file.
pub(super) struct Parser<'t> {
    pub cursor: Cursor<'t>,
    /// What was mentioned since the owner last cleared it.
    pub mentions: Vec<Mention>,
    /// The dependent disjunctions since the owner last cleared them.
    pub groups: Vec<Group>,
    pub tags: Tags<'t>,
    pub trees: Trees,
    pub allows_generalization: bool,
    /// Whether the meaning of the last category depends on more than its text.
    pub depends_on_context: bool,
    /// Where the last thing that cannot be negated stands, and what it is.
    pub last_open: Option<(usize, &'static str)>,
    /// For finding a feature that one structure has twice.
    pub seen_features: FxHashSet<*const u8>,
    names: FxHashSet<Name>,
    terms: FxHashMap<&'t str, (Term, bool)>,
    depth: usize,
    max_depth: usize,
}

impl<'t> Parser<'t> {
    pub fn new(text: &'t str, multiline: bool, max_depth: usize) -> Self {
        Self {
            cursor: Cursor { text, at: 0, multiline },
            mentions: Vec::new(),
            groups: Vec::new(),
            tags: Tags::default(),
            trees: Trees::default(),
            allows_generalization: false,
            depends_on_context: false,
            last_open: None,
            seen_features: FxHashSet::default(),
            names: FxHashSet::default(),
            terms: FxHashMap::default(),
            depth: 0,
            max_depth,
        }
    }

    /// The one copy of `text` in this file, so that equal names have equal addresses.
    pub fn intern(&mut self, text: &str) -> Name {
        if let Some(name) = self.names.get(text) {
            return name.clone();
        }
        let name = Name::from(text);
        self.names.insert(name.clone());
        name
    }

    pub fn mention(&mut self, role: Role<'_>, written: Written, at: usize) {
        if let Role::Feature(feature) = role {
            self.mentions.push(Mention { feature: feature.clone(), written, at });
        }
    }

    pub fn nested(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<Value>) -> Parsed<Value> {
        if self.depth > self.max_depth {
            let message = format!("values are nested more than {} deep", self.max_depth);
            return Err(mistake(self.cursor.at, message).help("`--max-nesting` sets this limit"));
        }
        self.depth += 1;
        let result = parse(self);
        self.depth -= 1;
        result
    }

    /// A value or a conjunction of values, after any white space.
    pub fn value(&mut self, role: Role<'_>) -> Parsed<Value> {
        let first = self.operand(role)?;
        if !self.cursor.eat_after_space("&") {
            return Ok(first);
        }
        let mut parts = vec![first, self.operand(role)?];
        while self.cursor.eat_after_space("&") {
            parts.push(self.operand(role)?);
        }
        Ok(Value::And(parts))
    }

    /// A value that is no conjunction, after any white space.
    pub fn operand(&mut self, role: Role<'_>) -> Parsed<Value> {
        self.cursor.skip_space();
        let start = self.cursor.at;
        self.nested(|parser| match parser.cursor.peek() {
            _ if parser.sees_structure() => parser.structure(role),
            b'(' if matches!(role, Role::Slash) => parser.parenthesized(role, true),
            b'(' => parser.parenthesized(role, false),
            b'{' => {
                parser.mention(role, Written::Compound("a set"), start);
                parser.cursor.at += 1;
                parser.sequence(Role::Other, start, Vec::new())
            }
            b'~' => parser.negation(role),
            b'$' => parser.dependent_disjunction(role),
            b'^' => parser.generalization(role),
            b'<' => parser.term(role),
            b'?' => parser.variable(),
            _ => parser.word_value(role),
        })
    }

    fn word_value(&mut self, role: Role<'_>) -> Parsed<Value> {
        let start = self.cursor.at;
        let quoted = self.cursor.sees_string();
        let atom = if quoted {
            let text = self.cursor.string()?;
            Atom::Text(self.intern(&text))
        } else {
            let word = self.cursor.name();
            if word.trim_start_matches('-').is_empty() {
                self.cursor.at = start;
                return Err(self.cursor.expected("a value").advise(self.cursor.text, |rest| {
                    let help = "a boolean is written `+F` or `-F`, and a sign as a value in quotes";
                    rest.starts_with(['+', '-']).then_some(help)
                }));
            }
            self.bare_atom(word, start)?
        };
        if matches!((role, &atom), (Role::Slash, Atom::Text(_))) && !quoted {
            let name = self.intern(Value::NAME);
            return Ok(Value::Structure(vec![(name, Value::Atom(atom))]));
        }
        self.mention(role, Written::Atom(atom.clone()), start);
        Ok(Value::Atom(atom))
    }

    /// The atom that `word` is without quotes.
    pub fn bare_atom(&mut self, word: &str, at: usize) -> Parsed<Atom> {
        let digits = word.strip_prefix('-').unwrap_or(word);
        Ok(match word {
            "None" => Atom::None,
            "True" => Atom::Bool(true),
            "False" => Atom::Bool(false),
            _ if !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit()) => {
                Atom::Int(word.parse().map_err(|_| {
                    mistake(at, "this number needs more than 64 bits").help("put it in quotes")
                })?)
            }
            _ => Atom::Text(self.intern(word)),
        })
    }

    /// The name after `?` or `$`, which may be empty.
    fn sigil_name(&mut self) -> Parsed<Cow<'t, str>> {
        self.cursor.at += 1;
        if self.cursor.sees_quote() { self.cursor.string() } else { Ok(self.cursor.name().into()) }
    }

    fn variable(&mut self) -> Parsed<Value> {
        let start = self.cursor.at;
        let name = self.sigil_name()?;
        if name.is_empty() {
            return Ok(Value::Any);
        }
        self.last_open = Some((start, "a variable"));
        Ok(Value::Variable(self.tags.defined(&name).unwrap_or_else(|| self.intern(&name))))
    }

    fn negation(&mut self, role: Role<'_>) -> Parsed<Value> {
        let start = self.cursor.at;
        self.cursor.at += 1;
        self.cursor.skip_space();
        let operand = if self.cursor.peek() == b'(' && !self.sees_structure() {
            self.nested(|parser| parser.parenthesized(role, true))?
        } else {
            self.operand(role)?
        };
        match self.last_open {
            Some((at, what)) if at > start => Err(mistake(at, format!("{what} cannot be negated"))
                .help("negate atoms, or structures and disjunctions of them")),
            _ => Ok(Value::Not(Box::new(operand))),
        }
    }

    /// A disjunction, a tuple, or one value set apart. `(a)` is a tuple unless `groups`.
    fn parenthesized(&mut self, role: Role<'_>, groups: bool) -> Parsed<Value> {
        let open = self.cursor.at;
        let mentioned = self.mentions.len();
        self.cursor.at += 1;
        self.cursor.skip_space();
        let mut items = Vec::new();
        if !matches!(self.cursor.peek(), b')' | b'/') {
            let first = self.value(role)?;
            self.cursor.skip_space();
            if self.cursor.peek() == b'|' {
                return Ok(Value::Or(None, self.separated(role, open, first, "|")?));
            }
            let groups = groups || matches!(first, Value::And(_) | Value::Not(_) | Value::Or(..));
            if groups && self.cursor.eat(")") {
                return Ok(first);
            }
            items.push(first);
        }
        if let Role::Feature(feature) = role {
            // The first item has turned out to be no value of the feature itself.
            let inner = self.mentions.split_off(mentioned).into_iter();
            self.mentions.extend(inner.filter(|mention| mention.feature != *feature));
        }
        self.mention(role, Written::Compound("a tuple"), open);
        self.sequence(if matches!(role, Role::Slash) { role } else { Role::Other }, open, items)
    }

    /// The values that follow `first`, each after `separator`, and the closing parenthesis.
    fn separated(
        &mut self,
        role: Role<'_>,
        open: usize,
        first: Value,
        separator: &str,
    ) -> Parsed<Vec<Value>> {
        let mut values = vec![first];
        while self.cursor.eat_after_space(separator) {
            values.push(self.value(role)?);
        }
        self.cursor.skip_space();
        if self.cursor.eat(")") {
            Ok(values)
        } else {
            Err(self.unclosed(open, &format!("`{separator}` or `)`")))
        }
    }

    /// The mistake that the bracket at `open` neither goes on nor ends here.
    #[cold]
    pub fn unclosed(&self, open: usize, expected: &str) -> Box<Mistake> {
        if !self.cursor.at_end_of_statement() {
            return self.cursor.expected(expected);
        }
        let message = format!("this `{}` is not closed", &self.cursor.text[open..=open]);
        match self.cursor.multiline {
            true => mistake(open, message),
            false => {
                mistake(open, message).help("to go on in the next line, end this one with `\\`")
            }
        }
    }

    /// The rest of the tuple or set that opens at `open`, after `items`.
    fn sequence(&mut self, role: Role<'_>, open: usize, mut items: Vec<Value>) -> Parsed<Value> {
        let (close, plain, joined) = match self.cursor.text.as_bytes()[open] {
            b'(' => (")", SequenceKind::Tuple, SequenceKind::Concatenation),
            _ => ("}", SequenceKind::Set, SequenceKind::Union),
        };
        let mut joins = false;
        let marked_empty = items.is_empty() && self.cursor.eat_after_space("/");
        while !self.cursor.eat_after_space(close) {
            self.cursor.skip_space();
            let plus = self.cursor.sees("+");
            joins |= plus;
            if marked_empty || !(items.is_empty() || self.cursor.eat("+") || self.cursor.eat(",")) {
                return Err(self.unclosed(open, &format!("`,`, `+` or `{close}`")));
            }
            if self.cursor.eat_after_space(close) {
                break;
            }
            items.push(self.value(role)?);
        }
        Ok(if joins { join(items, plain, joined) } else { Value::Sequence(plain, items) })
    }

    fn dependent_disjunction(&mut self, role: Role<'_>) -> Parsed<Value> {
        let at = self.cursor.at;
        let name = self.sigil_name()?;
        let open = self.cursor.at;
        if name.is_empty() || !self.cursor.eat("(") {
            let help = "a dependent disjunction is written `$d(a|b)`, and a variable `?x`";
            return Err(self.cursor.expected("a name and `(` after `$`").help(help));
        }
        let first = self.value(role)?;
        let alternatives = self.separated(role, open, first, "|")?;
        let name = self.intern(&name);
        self.groups.push(Group { name: name.clone(), length: alternatives.len(), at });
        self.depends_on_context = true;
        Ok(Value::Or(Some(name), alternatives))
    }

    fn generalization(&mut self, role: Role<'_>) -> Parsed<Value> {
        let at = self.cursor.at;
        if !self.cursor.eat("^(") {
            let help = "a generalization is written `^(?a, ?b)`, and a negation `~a`";
            return Err(self.cursor.expected("a value").help(help));
        }
        if !self.allows_generalization {
            return Err(mistake(at, "a generalization can stand only on the left of a production"));
        }
        let first = self.value(role)?;
        let operands = self.separated(role, at + 1, first, ",")?;
        self.last_open = Some((at, "a generalization"));
        self.depends_on_context = true;
        Ok(Value::Generalization(operands))
    }

    fn term(&mut self, role: Role<'_>) -> Parsed<Value> {
        let open = self.cursor.at;
        self.cursor.at += 1;
        loop {
            let part = self.cursor.take_while(|c| c != '>' && c != '\n');
            let goes_on = match self.cursor.peek() {
                b'>' if !part.ends_with(['-', '=']) => break,
                b'>' => true,
                _ => self.cursor.multiline || part.trim_end().ends_with('\\'),
            };
            if !goes_on || self.cursor.rest().is_empty() {
                return Err(self.unclosed(open, "`>`"));
            }
            self.cursor.at += 1;
        }
        let text = &self.cursor.text[open + 1..self.cursor.at];
        self.cursor.at += 1;
        if !self.terms.contains_key(text) {
            let term = Term::parse(&term_source(text)).map_err(|(at, cause)| {
                mistake(open + 1 + at, format!("in a logic term: {cause}"))
                    .advise(self.cursor.text, advice::anywhere)
            })?;
            let has_holes = !term.holes().is_empty();
            self.terms.insert(text, (term, has_holes));
        }
        let (term, has_holes) = self.terms[text].clone();
        if has_holes {
            self.last_open = Some((open, "a term with a variable"));
        }
        self.mention(role, Written::Compound("a logic term"), open);
        Ok(Value::Logic(term))
    }
}

/// The term between angle brackets, at the same offsets but without line continuations.
fn term_source(text: &str) -> Cow<'_, str> {
    // NLTK reads exactly this form as an application.
    let is_variable = |text: &str| {
        let name = text.strip_prefix('?').unwrap_or("");
        !name.is_empty() && name.bytes().all(|byte| byte.is_ascii_lowercase())
    };
    let operands = text.strip_prefix("app(").and_then(|rest| rest.strip_suffix(')'));
    if let Some((function, argument)) = operands.and_then(|operands| operands.split_once(','))
        && is_variable(function.trim_end())
        && is_variable(argument.trim_start())
    {
        return format!("{function}({argument})").into();
    }
    if !text.contains('\n') {
        return text.into();
    }
    let blanked = |line: &str| match line.trim_end().strip_suffix('\\') {
        Some(kept) if line.ends_with('\n') => format!("{kept} {}", &line[kept.len() + 1..]),
        _ => line.to_owned(),
    };
    text.split_inclusive('\n').map(blanked).collect()
}

/// `a + b`, carried out at once if no operand is a variable.
fn join(items: Vec<Value>, plain: SequenceKind, joined: SequenceKind) -> Value {
    let splice = |items: Vec<Value>, spliced| -> Vec<Value> {
        let parts = |item| match item {
            Value::Sequence(kind, parts) if kind == spliced => parts,
            other => vec![other],
        };
        items.into_iter().flat_map(parts).collect()
    };
    let mut items = splice(items, joined);
    if !items.iter().any(|item| matches!(item, Value::Variable(_))) {
        Value::Sequence(plain, splice(items, plain))
    } else if items.len() == 1 {
        items.remove(0)
    } else {
        Value::Sequence(joined, items)
    }
}
