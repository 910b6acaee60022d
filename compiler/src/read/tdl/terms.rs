//! Parses the body of a TDL definition into a description.
//!
//! Lists and dotted paths are written out, and count towards the limit on nesting, so that no later
//! stage meets a description deeper than that.

use std::borrow::Cow;

use tercet_runtime::{Atom, Name, Value};

use super::config::Config;
use super::lex::{Lexer, Token, unescape};
use super::names::Names;
use crate::source::Fault;
use crate::source::Position;
use crate::types::hierarchy::TOP;

/// The most features in one pair of brackets.
const MAX_WIDTH: usize = 10_000;

/// The configured names of the types that TDL's notation stands for, and how deep it may nest.
pub(super) struct Notation {
    top: String,
    list: String,
    cons: String,
    null: String,
    difference_list: String,
    max_depth: usize,
}

impl Notation {
    pub fn new(config: &Config, max_depth: usize) -> Self {
        Self {
            max_depth,
            top: config.name("top-type", TOP),
            list: config.name("list-type", "list"),
            cons: config.name("cons-type", "cons"),
            null: config.name("null-type", "null"),
            difference_list: config.name("diff-list-type", "diff-list"),
        }
    }

    pub fn is_top(&self, name: &str) -> bool {
        name == TOP || name == self.top
    }
}

/// A lexer with one token of look-ahead.
pub(super) struct Tokens<'t> {
    pub lexer: Lexer<'t>,
    /// The token that the lexer read last, and that is not yet used.
    pub next: Token<'t>,
}

impl Tokens<'_> {
    pub fn advance(&mut self) -> Result<(), Fault> {
        self.next = self.lexer.token().inspect_err(|_| self.next = Token::End)?;
        Ok(())
    }

    pub fn take(&mut self, token: Token<'_>) -> Result<bool, Fault> {
        let is_next = self.next == token;
        if is_next {
            self.advance()?;
        }
        Ok(is_next)
    }

    pub fn expect(&mut self, token: Token<'_>, expected: &str) -> Result<(), Fault> {
        if self.take(token)? { Ok(()) } else { Err(self.unexpected(expected)) }
    }

    pub fn unexpected(&mut self, expected: &str) -> Fault {
        let found = match self.next {
            Token::End => "the end of the file".to_owned(),
            Token::Text(_) => "a string".to_owned(),
            Token::Docstring => "a docstring".to_owned(),
            Token::Regex => "a regular expression".to_owned(),
            Token::Mark('/') => {
                return Fault::new(
                    self.lexer.here(),
                    "default constraints (`/`) are not supported",
                );
            }
            Token::Mark('|') => {
                let fault = Fault::new(self.lexer.here(), "disjunction (`|`) is not part of TDL");
                return fault.help("use a common supertype of the alternatives");
            }
            _ => format!("`{}`", self.lexer.spelling()),
        };
        Fault::new(self.lexer.here(), format!("expected {expected}, found {found}"))
    }
}

/// What a body belongs to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Owner {
    /// A type, which introduces the features at its top level.
    Type,
    Instance,
    /// An instance that is read and dropped, which may hold regular expressions.
    Ignored,
}

/// The parser of one body.
pub(super) struct Body<'b, 't> {
    tokens: &'b mut Tokens<'t>,
    names: &'b mut Names,
    notation: &'b Notation,
    owner: Owner,
    name: &'b str,
    path: Vec<Name>,
    difference_lists: usize,
}

impl<'b, 't> Body<'b, 't> {
    pub fn new(
        tokens: &'b mut Tokens<'t>,
        names: &'b mut Names,
        notation: &'b Notation,
        owner: Owner,
        name: &'b str,
    ) -> Self {
        Self { tokens, names, notation, owner, name, path: Vec::new(), difference_lists: 0 }
    }

    /// The conjuncts of the body, up to its full stop. An addendum may have only a docstring.
    pub fn conjuncts(mut self, is_addendum: bool) -> Result<Vec<Value>, Fault> {
        let mut conjuncts = Vec::new();
        if self.docstrings()? && is_addendum && self.tokens.next == Token::Mark('.') {
            return Ok(conjuncts);
        }
        loop {
            conjoin(&mut conjuncts, self.term()?);
            self.docstrings()?;
            if !self.tokens.take(Token::Mark('&'))? {
                return Ok(conjuncts);
            }
            self.docstrings()?;
        }
    }

    fn docstrings(&mut self) -> Result<bool, Fault> {
        let is_documented = self.tokens.next == Token::Docstring;
        while self.tokens.take(Token::Docstring)? {}
        Ok(is_documented)
    }

    fn conjunction(&mut self) -> Result<Value, Fault> {
        let first = self.term()?;
        if self.tokens.next != Token::Mark('&') {
            return Ok(first);
        }
        let mut conjuncts = Vec::with_capacity(2);
        conjoin(&mut conjuncts, first);
        while self.tokens.take(Token::Mark('&'))? {
            conjoin(&mut conjuncts, self.term()?);
        }
        Ok(all(conjuncts))
    }

    fn term(&mut self) -> Result<Value, Fault> {
        let value = match self.tokens.next {
            Token::Name(name) => self.named_type(&lower(name)),
            Token::Tag(name) => Value::Variable(lower(name).into()),
            Token::Text(text) => Value::Atom(Atom::Text(unescape(text).into())),
            Token::Symbol(name) => Value::text(&lower(name)),
            Token::Mark('[') => self.structure()?,
            Token::Mark('<') => self.list()?,
            Token::OpenDifference => self.difference_list()?,
            Token::Regex if self.owner == Owner::Ignored => Value::Any,
            Token::Regex => {
                let message = "regular expressions as values are not supported";
                let fault = Fault::new(self.tokens.lexer.here(), message);
                return Err(fault.help("they serve token mapping, which is not supported"));
            }
            _ => return Err(self.tokens.unexpected("a type, string, `#tag`, `[` or `<`")),
        };
        self.tokens.advance()?;
        Ok(value)
    }

    /// The type `name`, as used at the current token.
    fn named_type(&mut self, name: &str) -> Value {
        if self.notation.is_top(name) {
            return Value::Any;
        }
        let place = || place(&mut self.tokens.lexer, self.name, &self.path);
        Value::Type(self.names.types.mention(name, place))
    }

    /// Adds the feature `name`, as used at the current token, to the path.
    fn enter(&mut self, name: &str) -> Result<(), Fault> {
        let limit = self.notation.max_depth;
        if self.path.len() >= limit {
            let message = format!("structures and lists are nested more than {limit} deep");
            return Err(Fault::new(self.tokens.lexer.here(), message));
        }
        let name = if self.owner == Owner::Type && self.path.is_empty() {
            self.names.features.define(name)
        } else {
            self.names.features.mention(name, || {
                let path = [&self.path[..], &[name.into()]].concat();
                place(&mut self.tokens.lexer, self.name, &path)
            })
        };
        self.path.push(name);
        Ok(())
    }

    /// Removes the last feature from the path, and pairs it with its value.
    fn leave(&mut self, value: Value) -> (Name, Value) {
        (self.path.pop().unwrap_or_default(), value)
    }

    fn feature(&mut self) -> Result<(), Fault> {
        let Token::Name(name) = self.tokens.next else {
            return Err(self.tokens.unexpected("a feature"));
        };
        self.enter(&upper(name))?;
        self.tokens.advance()
    }

    /// Reads from `[`, and stops at `]`.
    fn structure(&mut self) -> Result<Value, Fault> {
        self.tokens.advance()?;
        if self.tokens.next == Token::Mark(']') {
            return Ok(Value::Any);
        }
        let depth = self.path.len();
        let mut features: Vec<(Name, Value)> = Vec::with_capacity(2);
        loop {
            self.feature()?;
            while self.tokens.take(Token::Mark('.'))? {
                self.feature()?;
            }
            let mut value = self.conjunction()?;
            while self.path.len() > depth + 1 {
                value = Value::Structure(vec![self.leave(value)]);
            }
            let (name, value) = self.leave(value);
            match features.iter_mut().find(|(known, _)| Name::ptr_eq(known, &name)) {
                Some((_, Value::And(conjuncts))) => conjoin(conjuncts, value),
                Some((_, earlier)) => {
                    let mut conjuncts = Vec::with_capacity(2);
                    conjoin(&mut conjuncts, std::mem::replace(earlier, Value::Any));
                    conjoin(&mut conjuncts, value);
                    *earlier = all(conjuncts);
                }
                None => features.push((name, value)),
            }
            if self.tokens.next == Token::Mark(']') {
                return Ok(Value::Structure(features));
            }
            if features.len() == MAX_WIDTH {
                let message = format!("a structure can have at most {MAX_WIDTH} features");
                return Err(Fault::new(self.tokens.lexer.here(), message));
            }
            self.tokens.expect(Token::Mark(','), "`,`, `&` or `]`")?;
        }
    }

    /// Reads from `<`, and stops at `>`.
    fn list(&mut self) -> Result<Value, Fault> {
        const CLOSE: Token<'_> = Token::Mark('>');
        self.tokens.advance()?;
        let items = self.items(CLOSE)?;
        let end = if self.tokens.next == Token::Ellipsis {
            let open = self.named_type(&self.notation.list);
            self.tokens.advance()?;
            open
        } else if !items.is_empty() && self.tokens.take(Token::Mark('.'))? {
            self.conjunction()?
        } else {
            self.named_type(&self.notation.null)
        };
        if self.tokens.next != CLOSE {
            return Err(self.tokens.unexpected("`,`, `&` or `>`"));
        }
        Ok(self.cells(items, end))
    }

    /// Reads from `<!`, and stops at `!>`.
    fn difference_list(&mut self) -> Result<Value, Fault> {
        let kind = self.named_type(&self.notation.difference_list);
        // No tag that is written can hold a `!`.
        self.difference_lists += 1;
        let end = Value::Variable(format!("!{}", self.difference_lists).into());
        self.enter("LAST")?;
        let last = self.leave(end.clone());
        self.enter("LIST")?;
        self.tokens.advance()?;
        let items = self.items(Token::CloseDifference)?;
        if self.tokens.next != Token::CloseDifference {
            return Err(self.tokens.unexpected("`,`, `&` or `!>`"));
        }
        let list = self.cells(items, end);
        Ok(both(kind, Value::Structure(vec![self.leave(list), last])))
    }

    /// The `FIRST` of each cell of a list. The path is left at the `REST` of the last.
    fn items(&mut self, close: Token<'_>) -> Result<Vec<(Name, Value)>, Fault> {
        let mut items = Vec::new();
        let mut has_more = self.tokens.next != close;
        while has_more && self.tokens.next != Token::Ellipsis {
            self.enter("FIRST")?;
            let item = self.conjunction()?;
            items.push(self.leave(item));
            self.enter("REST")?;
            has_more = self.tokens.take(Token::Mark(','))?;
        }
        Ok(items)
    }

    fn cells(&mut self, items: Vec<(Name, Value)>, end: Value) -> Value {
        items.into_iter().rfold(end, |rest, first| {
            let cell = Value::Structure(vec![first, self.leave(rest)]);
            both(self.named_type(&self.notation.cons), cell)
        })
    }
}

/// The position of the current token, and words that say where it is in its definition.
fn place(lexer: &mut Lexer<'_>, owner: &str, path: &[Name]) -> (Position, String) {
    let context = match path {
        [] => format!("in `{owner}`"),
        _ => format!("at `{}` in `{owner}`", path.join(".")),
    };
    (lexer.here(), context)
}

/// Adds `value` to a flat conjunction.
fn conjoin(conjuncts: &mut Vec<Value>, value: Value) {
    match value {
        Value::Any => {}
        Value::And(parts) => conjuncts.extend(parts),
        _ => conjuncts.push(value),
    }
}

fn both(kind: Value, structure: Value) -> Value {
    match kind {
        Value::Any => structure,
        _ => Value::And(vec![kind, structure]),
    }
}

/// The simplest description that means all of `conjuncts`.
pub(super) fn all(mut conjuncts: Vec<Value>) -> Value {
    match conjuncts.len() {
        0 | 1 => conjuncts.pop().unwrap_or(Value::Any),
        _ => Value::And(conjuncts),
    }
}

pub(super) fn lower(name: &str) -> Cow<'_, str> {
    let is_lower = name.bytes().all(|byte| byte.is_ascii() && !byte.is_ascii_uppercase());
    if is_lower { name.into() } else { name.to_lowercase().into() }
}

fn upper(name: &str) -> Cow<'_, str> {
    let is_upper = name.bytes().all(|byte| byte.is_ascii() && !byte.is_ascii_lowercase());
    if is_upper { name.into() } else { name.to_uppercase().into() }
}
