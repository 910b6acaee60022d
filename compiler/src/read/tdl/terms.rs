//! Parses the body of a TDL definition into a description.
//!
//! Lists and dotted paths are written out, and count towards the limit on nesting, so that no later
//! stage meets a description deeper than that.

use tercet_runtime::{Atom, Name, Value};

use super::conjunction::{add_feature, all, both, conjoin};
use super::lex::{Lexer, Token, on_one_line, unescape};
use super::names::{Names, suggest};
use super::notation::{Notation, capital, lower, upper};
use super::statements::Part;
use super::tokens::Tokens;
use crate::model::{Inference, REGEX_MARK};
use crate::source::{Fault, Position, Warning};

/// The most features in one pair of brackets.
const MAX_WIDTH: usize = 10_000;

/// The most tags of one body that are compared with the others.
const MOST_COMPARED_TAGS: usize = 256;

/// What a body belongs to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Owner {
    /// A type, which introduces the features at its top level.
    Type,
    Instance(Inference),
}

/// The parser of one body.
pub(super) struct Body<'b> {
    tokens: Tokens<'b>,
    names: &'b mut Names,
    notation: &'b Notation,
    owner: Owner,
    name: &'b str,
    /// 0 for a definition, and 1 or more for its addenda, whose tags are their own.
    number: usize,
    path: Vec<Name>,
    difference_lists: usize,
    /// Each tag, and its offset while it has occurred only once.
    tags: Vec<(&'b str, Option<usize>)>,
    /// The features that no type introduces, where ACE lets them pass. They constrain nothing.
    idle_features: Vec<Name>,
    warnings: Vec<Fault>,
}

impl<'b> Body<'b> {
    pub fn new(
        part: &'b Part,
        number: usize,
        name: &'b str,
        owner: Owner,
        names: &'b mut Names,
        notation: &'b Notation,
    ) -> Self {
        let (tokens, difference_lists) = (Tokens::new(part), 0);
        let (path, tags, idle_features, warnings) = Default::default();
        Self {
            tokens,
            names,
            notation,
            owner,
            name,
            number,
            path,
            difference_lists,
            tags,
            idle_features,
            warnings,
        }
    }

    /// The conjuncts of the body. An addendum may have only a docstring.
    pub fn conjuncts(mut self, warnings: &mut Vec<Fault>) -> Result<Vec<Value>, Fault> {
        let mut conjuncts = Vec::new();
        self.tokens.advance()?;
        let mut has_more = self.number == 0 || self.tokens.next != Token::End;
        while has_more {
            // A string here is a docstring in the old form, which needs no `&` after it.
            if let Token::Text(_) = self.tokens.next {
                self.tokens.advance()?;
                has_more = self.tokens.take(Token::Mark('&'))? || self.tokens.next != Token::End;
            } else {
                conjoin(&mut conjuncts, self.term()?);
                has_more = self.tokens.take(Token::Mark('&'))?;
            }
        }
        if self.tokens.next != Token::End {
            return Err(self
                .tokens
                .unexpected(&format!("`&`, or the `.` that ends `{}`", self.name)));
        }
        for &(tag, offset) in &self.tags {
            let Some(offset) = offset else { continue };
            let message = format!("the tag `#{tag}` occurs once here, so it connects nothing");
            let warning = Fault::new(self.tokens.lexer.position(offset), message);
            let others = self.tags.iter().map(|other| other.0).filter(|&other| other != tag);
            warnings.push(suggest(warning, tag, others).kind(Warning::SingleVariable));
        }
        warnings.append(&mut self.warnings);
        Ok(conjuncts)
    }

    /// Whether one value is the empty list and the other a list with items.
    fn are_unlike_lists(&self, a: &Value, b: &Value) -> bool {
        let is = |value: &Value, name: &str| {
            let parts = if let Value::And(parts) = value {
                &parts[..]
            } else {
                std::slice::from_ref(value)
            };
            parts.iter().any(|part| matches!(part, Value::Type(ty) if **ty == *name))
        };
        let Notation { cons, null, .. } = self.notation;
        is(a, cons) && is(b, null) || is(a, null) && is(b, cons)
    }

    fn warn(&mut self, message: impl Into<String>) {
        self.warnings.push(Fault::new(self.tokens.lexer.here(), message));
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
            Token::Name(_) | Token::Keyword(_) | Token::Mark('!' | '$' | '%' | '(' | '=') => {
                let name = self.tokens.word();
                self.named_type(&lower(name))
            }
            Token::Tag(_) => self.tag(),
            Token::Text(_) => return self.string(),
            Token::Symbol(_) => {
                Value::text(&self.tokens.word()[1..].chars().map(capital).collect::<String>())
            }
            Token::Regex(regex) => Value::text(&format!("{REGEX_MARK}{}", on_one_line(regex))),
            Token::Mark('[') => self.structure()?,
            Token::Mark('<') => self.list()?,
            Token::OpenDifference => self.difference_list()?,
            _ => return Err(self.tokens.unexpected("a type, string, `#tag`, `[` or `<`")),
        };
        self.tokens.advance()?;
        Ok(value)
    }

    fn tag(&mut self) -> Value {
        let (offset, tag) = (self.tokens.lexer.start, &self.tokens.word()[1..]);
        if let Some((_, once)) = self.tags.iter_mut().find(|other| other.0 == tag) {
            *once = None;
        } else if self.tags.len() < MOST_COMPARED_TAGS {
            let twin = self.tags.iter_mut().find(|other| other.0.eq_ignore_ascii_case(tag));
            let twin = twin.map(|twin| std::mem::replace(twin, (twin.0, None)).0);
            if let Some(other) = twin {
                self.warn(format!("`#{tag}` and `#{other}` are two tags, since case counts"));
            }
            self.tags.push((tag, twin.is_none().then_some(offset)));
        }
        Value::Variable(match self.number {
            0 => tag.into(),
            number => format!("{tag} {number}").into(),
        })
    }

    /// Reads a string. ACE takes all up to the next separator for it, as in `< "a" "b" >`.
    fn string(&mut self) -> Result<Value, Fault> {
        let (start, first_end) = (self.tokens.lexer.start + 1, self.tokens.lexer.at);
        let (mut end, mut depth) = (first_end, 0usize);
        loop {
            self.tokens.advance()?;
            match self.tokens.next {
                Token::End => break,
                Token::Mark('[' | '<') | Token::OpenDifference => depth += 1,
                Token::Mark(']' | '>') | Token::CloseDifference if depth > 0 => depth -= 1,
                Token::Mark(']' | '>' | ',' | '&') | Token::CloseDifference if depth == 0 => break,
                Token::Mark('.') if depth == 0 && self.tokens.is_in_list => break,
                _ => {}
            }
            if end == first_end {
                self.warn("a `,` or `&` is missing, so this is taken for part of the string");
            }
            end = self.tokens.lexer.at;
        }
        let text = self.tokens.lexer.between(start, end);
        Ok(Value::Atom(Atom::Text(unescape(text.strip_suffix('"').unwrap_or(text)).into())))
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
        let name = match (self.owner, self.path.is_empty()) {
            (Owner::Type, true) => self.names.features.define(name),
            (Owner::Instance(Inference::Nowhere), _)
            | (Owner::Instance(Inference::BelowTop), true) => {
                self.names.features.defined(name).unwrap_or_else(|| self.idle_feature(name))
            }
            _ => self.names.features.mention(name, || {
                let path = [&self.path[..], &[name.into()]].concat();
                place(&mut self.tokens.lexer, self.name, &path)
            }),
        };
        self.path.push(name);
        Ok(())
    }

    fn idle_feature(&mut self, name: &str) -> Name {
        let name = Name::from(name);
        if self.names.idle_features.insert(name.clone()) {
            self.warn(format!("no type introduces the feature `{name}`, so it is ignored"));
        }
        self.idle_features.push(name.clone());
        name
    }

    /// Removes the last feature from the path, and pairs it with its value.
    fn leave(&mut self, value: Value) -> (Name, Value) {
        (self.path.pop().unwrap_or_default(), value)
    }

    fn with_features(&self, mut features: Vec<(Name, Value)>) -> Value {
        features.retain(|(name, _)| !self.idle_features.contains(name));
        if features.is_empty() { Value::Any } else { Value::Structure(features) }
    }

    fn feature(&mut self) -> Result<(), Fault> {
        let Token::Name(_) = self.tokens.next else {
            return Err(self.tokens.unexpected("a feature"));
        };
        let name = self.tokens.feature();
        self.enter(&upper(name))?;
        self.tokens.advance()
    }

    /// Reads from `[`, and stops at `]`.
    fn structure(&mut self) -> Result<Value, Fault> {
        const COMMA: Token<'_> = Token::Mark(',');
        const CLOSE: Token<'_> = Token::Mark(']');
        let was_in_list = std::mem::replace(&mut self.tokens.is_in_list, false);
        let (depth, mut features) = (self.path.len(), Vec::<(Name, Value)>::with_capacity(2));
        while self.tokens.next != CLOSE {
            let is_after_comma = self.tokens.next == COMMA;
            self.tokens.advance()?;
            if self.tokens.next == COMMA || (is_after_comma && self.tokens.next == CLOSE) {
                self.warn("a comma here separates nothing");
                self.tokens.take(COMMA)?;
            }
            if self.tokens.next == CLOSE {
                break;
            }
            if features.len() == MAX_WIDTH {
                let message = format!("a structure can have at most {MAX_WIDTH} features");
                return Err(Fault::new(self.tokens.lexer.here(), message));
            }
            self.feature()?;
            while self.tokens.take(Token::Mark('.'))? {
                self.feature()?;
            }
            let mut value = self.conjunction()?;
            while self.path.len() > depth + 1 {
                let feature = self.leave(value);
                value = self.with_features(vec![feature]);
            }
            let feature = self.leave(value);
            let earlier = features.iter().find(|(name, _)| Name::ptr_eq(name, &feature.0));
            if earlier.is_some_and(|(_, earlier)| self.are_unlike_lists(earlier, &feature.1)) {
                let name = feature.0;
                self.warn(format!("{name} is both empty and not here, so the first value holds"));
            } else {
                add_feature(&mut features, feature);
            }
            if !matches!(self.tokens.next, COMMA | CLOSE) {
                return Err(self.tokens.unexpected("`,`, `&` or `]`"));
            }
        }
        self.tokens.is_in_list = was_in_list;
        Ok(self.with_features(features))
    }

    /// Reads from `<`, and stops at `>`.
    fn list(&mut self) -> Result<Value, Fault> {
        let (items, end) = self.items(Token::Mark('>'), "`,`, `&` or `>`")?;
        let end = end.unwrap_or_else(|| self.named_type(&self.notation.null));
        Ok(self.cells(items, end))
    }

    /// Reads from `<!`, and stops at `!>`.
    fn difference_list(&mut self) -> Result<Value, Fault> {
        let kind = self.named_type(&self.notation.difference_list);
        // No tag that is written can hold a space.
        self.difference_lists += 1;
        let tag = Value::Variable(format!(" {} {}", self.difference_lists, self.number).into());
        self.enter("LAST")?;
        let last = self.leave(tag.clone());
        self.enter("LIST")?;
        let (items, end) = self.items(Token::CloseDifference, "`,`, `&` or `!>`")?;
        let mut conjuncts = vec![tag];
        conjoin(&mut conjuncts, end.unwrap_or(Value::Any));
        let list = self.cells(items, all(conjuncts));
        Ok(both(kind, Value::Structure(vec![self.leave(list), last])))
    }

    /// The `FIRST` of each cell of a list, and what is written for its tail. The path is left at
    /// the `REST` of the last cell.
    fn items(&mut self, close: Token<'_>, expected: &str) -> Result<Items, Fault> {
        let was_in_list = std::mem::replace(&mut self.tokens.is_in_list, true);
        self.tokens.advance()?;
        let (mut items, mut has_comma) = (Vec::new(), false);
        while ![close, Token::Ellipsis].contains(&self.tokens.next) {
            self.enter("FIRST")?;
            let item = self.conjunction()?;
            items.push(self.leave(item));
            self.enter("REST")?;
            has_comma = self.tokens.take(Token::Mark(','))?;
            if !has_comma {
                break;
            }
        }
        let end = if self.tokens.next == Token::Ellipsis {
            let open = self.named_type(&self.notation.list);
            self.tokens.advance()?;
            Some(open)
        } else if has_comma {
            self.warn("a list that ends with a comma has at least one more item");
            Some(self.named_type(&self.notation.cons))
        } else if !items.is_empty() && self.tokens.take(Token::Mark('.'))? {
            Some(self.conjunction()?)
        } else {
            None
        };
        if self.tokens.next != close {
            return Err(self.tokens.unexpected(expected));
        }
        self.tokens.is_in_list = was_in_list;
        Ok((items, end))
    }

    fn cells(&mut self, items: Vec<(Name, Value)>, end: Value) -> Value {
        items.into_iter().rfold(end, |rest, first| {
            let cell = Value::Structure(vec![first, self.leave(rest)]);
            both(self.named_type(&self.notation.cons), cell)
        })
    }
}

/// The items of a list, and its tail.
type Items = (Vec<(Name, Value)>, Option<Value>);

/// The position of the current token, and words that say where it is in its definition.
fn place(lexer: &mut Lexer<'_>, owner: &str, path: &[Name]) -> (Position, String) {
    let context = match path {
        [] => format!("in `{owner}`"),
        _ => format!("at `{}` in `{owner}`", path.join(".")),
    };
    (lexer.here(), context)
}
