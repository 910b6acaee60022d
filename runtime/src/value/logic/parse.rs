//! Parses the languages of NLTK's `LogicParser` and `DrtParser`, with their precedences.
//!
//! The two differ in their tokens: `+`, `:`, `[` and `]` are letters of the first. The parser
//! keeps a stack of its own, and accepts some terms that NLTK's refuses, such as `f(a & b)`.

use rustc_hash::FxHashSet;

use super::{Kind, Node, Symbol, Symbols, Term, is_hole, is_variable, push_parent};
use crate::ids::wide;

/// A byte offset, and what is wrong there.
type Failure = (usize, String);

/// With `00`, begins a name in hexadecimal, because it would not be one token. No term of
/// NLTK's has these two characters together.
pub(super) const ESCAPE: &str = "\\.";

/// An operator takes its right operand at its own level, and continues only a term of a higher one.
mod level {
    pub const LAMBDA: u8 = 1;
    pub const NOT: u8 = 2;
    pub const APPLY: u8 = 3;
    pub const EQUAL: u8 = 4;
    pub const QUANTIFIER: u8 = 5;
    pub const AND: u8 = 6;
    pub const OR: u8 = 7;
    pub const IMPLIES: u8 = 8;
    pub const IFF: u8 = 9;
    pub const WHOLE: u8 = 10;
}

#[derive(Clone, Copy, PartialEq)]
enum Token {
    Name,
    Escaped,
    Binder(Kind),
    Not,
    Infix(Kind, u8),
    Unequal,
    Mark(u8),
    End,
}

/// The longer of two symbols comes first.
const SYMBOLS: [(&str, Token); 17] = [
    ("<->", Token::Infix(Kind::Iff, level::IFF)),
    ("<=>", Token::Infix(Kind::Iff, level::IFF)),
    ("->", Token::Infix(Kind::Implies, level::IMPLIES)),
    ("=>", Token::Infix(Kind::Implies, level::IMPLIES)),
    ("==", Token::Infix(Kind::Equal, level::EQUAL)),
    ("!=", Token::Unequal),
    ("=", Token::Infix(Kind::Equal, level::EQUAL)),
    ("&", Token::Infix(Kind::And, level::AND)),
    ("^", Token::Infix(Kind::And, level::AND)),
    ("|", Token::Infix(Kind::Or, level::OR)),
    ("-", Token::Not),
    ("!", Token::Not),
    ("\\", Token::Binder(Kind::Lambda)),
    (".", Token::Mark(b'.')),
    (",", Token::Mark(b',')),
    ("(", Token::Mark(b'(')),
    (")", Token::Mark(b')')),
];

fn symbol(text: &str, drt: bool) -> Option<(Token, usize)> {
    match *text.as_bytes().first()? {
        b'+' if drt => Some((Token::Infix(Kind::Merge, level::AND), 1)),
        mark @ (b'[' | b']' | b':') if drt => Some((Token::Mark(mark), 1)),
        byte if !byte.is_ascii_punctuation() => None,
        _ => {
            let (spelling, token) = SYMBOLS.iter().find(|(symbol, _)| text.starts_with(symbol))?;
            Some((*token, spelling.len()))
        }
    }
}

fn word(text: &str) -> Token {
    match text {
        "some" | "exists" | "exist" => Token::Binder(Kind::Exists),
        "all" | "forall" => Token::Binder(Kind::All),
        "iota" => Token::Binder(Kind::Iota),
        "not" => Token::Not,
        "and" => Token::Infix(Kind::And, level::AND),
        "or" => Token::Infix(Kind::Or, level::OR),
        "implies" => Token::Infix(Kind::Implies, level::IMPLIES),
        "iff" => Token::Infix(Kind::Iff, level::IFF),
        _ => Token::Name,
    }
}

/// Whether `name` is read as one name in both languages.
pub(super) fn is_plain(name: &str) -> bool {
    let is_part = |c: char| c.is_alphanumeric() || matches!(c, '_' | '?' | '@');
    !name.is_empty() && name.chars().all(is_part) && word(name) == Token::Name
}

fn tokens(text: &str, drt: bool) -> Vec<(Token, usize, &str)> {
    let mut tokens = Vec::new();
    let mut rest = text.trim_start();
    while !rest.is_empty() {
        let (token, length) = if let Some(digits) = rest.strip_prefix(ESCAPE) {
            (
                Token::Escaped,
                ESCAPE.len() + digits.bytes().take_while(u8::is_ascii_hexdigit).count(),
            )
        } else {
            symbol(rest, drt).unwrap_or_else(|| {
                let ends = |&(at, c): &(usize, char)| {
                    c.is_whitespace() || symbol(&rest[at..], drt).is_some()
                };
                let length = rest.char_indices().find(ends).map_or(rest.len(), |(at, _)| at);
                (word(&rest[..length]), length)
            })
        };
        tokens.push((token, text.len() - rest.len(), &rest[..length]));
        rest = rest[length..].trim_start();
    }
    tokens.push((Token::End, text.len(), ""));
    tokens
}

/// Whether the text has a DRS, or one of its operators next to a hole or to a function variable
/// that a lambda binds. Otherwise `P+Q` is one name.
fn looks_like_drt(text: &str) -> bool {
    let has_drs = text.split('(').skip(1).any(|rest| rest.trim_start().starts_with('['));
    let ends_name = |c: char| !c.is_alphanumeric() && !"_?@".contains(c);
    let binders = text.split('\\').skip(1).filter_map(|rest| rest.split('.').next());
    let bound = FxHashSet::from_iter(binders.flat_map(str::split_whitespace));
    let is_summand =
        |name: &str| is_hole(name) || name.starts_with(char::is_uppercase) && bound.contains(name);
    let before = text.rsplit('+').skip(1).filter_map(|it| it.rsplit(ends_name).next());
    let after = text.split('+').skip(1).filter_map(|it| it.split(ends_name).next());
    has_drs || text.contains(":?") || before.chain(after).any(is_summand)
}

impl Term {
    /// Parses a term in whichever language it is in. An error has a byte offset and a cause.
    #[doc(hidden)]
    pub fn parse(text: &str) -> Result<Self, (usize, String)> {
        let drt = looks_like_drt(text);
        Parser::parse(text, drt).or_else(|first| {
            Parser::parse(text, !drt)
                .map_err(|second| if !drt && second.0 > first.0 { second } else { first })
        })
    }
}

/// What waits for the subterm being parsed.
enum Frame {
    Binders(Kind, Vec<Symbol>),
    /// The parent of which it is the last child.
    Last(Kind),
    Unequal,
    Parenthesis,
    Argument,
    /// A DRS with so many children before it.
    Condition(u32),
}

struct Parser<'t> {
    /// What is left, the next token last.
    tokens: Vec<(Token, usize, &'t str)>,
    symbols: Symbols,
    /// The finished subterms in postfix order.
    nodes: Vec<Node>,
    /// Each frame with the level to return to.
    frames: Vec<(Frame, u8)>,
    level: u8,
    drt: bool,
}

/// Whether the parser is at the start of a subterm or at its possible end.
#[derive(PartialEq)]
enum State {
    Before,
    After,
    Done,
}

impl<'t> Parser<'t> {
    fn parse(text: &'t str, drt: bool) -> Result<Term, Failure> {
        let mut tokens = tokens(text, drt);
        tokens.reverse();
        let (symbols, nodes, frames) = Default::default();
        let mut parser = Self { tokens, symbols, nodes, frames, level: level::WHOLE, drt };
        let mut state = State::Before;
        while state != State::Done {
            state = if state == State::Before { parser.begin()? } else { parser.go_on()? };
        }
        Ok(parser.symbols.term(prefix_order(&parser.nodes)))
    }

    fn peek(&self) -> (Token, usize, &'t str) {
        self.tokens[self.tokens.len() - 1]
    }

    fn eat(&mut self, token: Token) -> bool {
        self.tokens.pop_if(|next| next.0 == token).is_some()
    }

    fn expect(&mut self, mark: u8) -> Result<(), Failure> {
        match self.eat(Token::Mark(mark)) {
            true => Ok(()),
            false => Err(self.expected(&format!("`{}`", char::from(mark)))),
        }
    }

    fn expected(&self, expected: &str) -> Failure {
        let (token, at, text) = self.peek();
        let found = match token {
            Token::End => "the end of the term".to_owned(),
            Token::Not if text == "-" => "`-`, which is negation; join words with `_`".to_owned(),
            Token::Mark(b'.') => "`.`, which follows only `\\x`, `all x` or `exists x`".to_owned(),
            _ => format!("`{text}`"),
        };
        (at, format!("expected {expected}, found {found}"))
    }

    fn open(&mut self, frame: Frame, level: u8) -> State {
        self.frames.push((frame, std::mem::replace(&mut self.level, level)));
        State::Before
    }

    fn emit(&mut self, kind: Kind, data: u32) {
        push_parent(&mut self.nodes, Node::new(kind, data));
    }

    fn begin(&mut self) -> Result<State, Failure> {
        let (token, at, text) = self.peek();
        if !matches!(
            token,
            Token::Name | Token::Escaped | Token::Not | Token::Binder(_) | Token::Mark(b'(')
        ) {
            return Err(self.expected("a term"));
        }
        self.tokens.pop();
        let name = match token {
            Token::Not => return Ok(self.open(Frame::Last(Kind::Not), level::NOT)),
            Token::Binder(kind) => return self.binders(kind),
            Token::Mark(_) if self.eat(Token::Mark(b'[')) => return self.drs(),
            Token::Mark(_) => return Ok(self.open(Frame::Parenthesis, level::WHOLE)),
            Token::Escaped => {
                unescape(text).ok_or((at, "expected a variable after `\\`".into()))?
            }
            _ if self.drt && text.eq_ignore_ascii_case("drs") && self.eat(Token::Mark(b'(')) => {
                self.expect(b'[')?;
                return self.drs();
            }
            _ => text.to_owned(),
        };
        let symbol = self.symbols.intern(name.into());
        self.emit(Kind::Symbol, symbol);
        Ok(match self.eat(Token::Mark(b'(')) {
            true => self.open(Frame::Argument, level::WHOLE),
            false => State::After,
        })
    }

    fn variable(&mut self) -> Result<Symbol, Failure> {
        let (token, _, text) = self.peek();
        if token != Token::Name || !is_variable(text) {
            return Err(self.expected("a variable to bind, such as `x`, `e1` or `P`"));
        }
        self.tokens.pop();
        Ok(self.symbols.intern(text.into()))
    }

    fn binders(&mut self, kind: Kind) -> Result<State, Failure> {
        let mut variables = vec![self.variable()?];
        while self.peek().0 == Token::Name && self.peek().2 != "DRS" {
            variables.push(self.variable()?);
        }
        self.eat(Token::Mark(b'.'));
        let level = if kind == Kind::Lambda { level::LAMBDA } else { level::QUANTIFIER };
        Ok(self.open(Frame::Binders(kind, variables), level))
    }

    /// A DRS after its `([`.
    fn drs(&mut self) -> Result<State, Failure> {
        let mut count = 0;
        while !self.eat(Token::Mark(b']')) {
            let _ = count > 0 && self.eat(Token::Mark(b','));
            let referent = self.variable()?;
            self.emit(Kind::Referent, referent);
            count += 1;
        }
        self.eat(Token::Mark(b','));
        self.expect(b'[')?;
        self.conditions(count)
    }

    fn conditions(&mut self, count: u32) -> Result<State, Failure> {
        if !self.eat(Token::Mark(b']')) {
            return Ok(self.open(Frame::Condition(count), level::WHOLE));
        }
        self.expect(b')')?;
        self.emit(Kind::Drs, count);
        Ok(State::After)
    }

    /// Continues the last subterm with an operator, or else hands it to the frame that waits.
    fn go_on(&mut self) -> Result<State, Failure> {
        let (frame, level) = match self.peek().0 {
            Token::Infix(kind, level) if level < self.level => (Frame::Last(kind), level),
            Token::Unequal if level::EQUAL < self.level => (Frame::Unequal, level::EQUAL),
            Token::Mark(b'(') if level::APPLY <= self.level => (Frame::Argument, level::WHOLE),
            Token::Mark(b':') => (Frame::Last(Kind::Proposition), level::QUANTIFIER),
            _ => return self.close(),
        };
        self.tokens.pop();
        Ok(self.open(frame, level))
    }

    fn close(&mut self) -> Result<State, Failure> {
        let Some((frame, level)) = self.frames.pop() else {
            return match self.peek().0 {
                Token::End => Ok(State::Done),
                _ => Err(self.expected("an operator or the end of the term")),
            };
        };
        self.level = level;
        match frame {
            Frame::Binders(kind, variables) => {
                variables.into_iter().rev().for_each(|variable| self.emit(kind, variable));
            }
            Frame::Last(Kind::Not)
                if level >= level::APPLY && self.peek().0 == Token::Mark(b'(') =>
            {
                return Err((self.peek().1, "a negation takes no arguments".to_owned()));
            }
            Frame::Last(kind) => self.emit(kind, 0),
            Frame::Unequal => {
                self.emit(Kind::Equal, 0);
                self.emit(Kind::Not, 0);
            }
            Frame::Parenthesis => self.expect(b')')?,
            Frame::Argument => {
                self.emit(Kind::Apply, 0);
                if self.eat(Token::Mark(b',')) {
                    return Ok(self.open(Frame::Argument, level::WHOLE));
                }
                self.expect(b')')?;
            }
            Frame::Condition(count) => {
                self.eat(Token::Mark(b','));
                return self.conditions(count + 1);
            }
        }
        Ok(State::After)
    }
}

fn unescape(token: &str) -> Option<String> {
    let digits = token.strip_prefix(ESCAPE)?.strip_prefix("00")?;
    let byte = |at| u8::from_str_radix(digits.get(at..at + 2)?, 16).ok();
    String::from_utf8((0..digits.len()).step_by(2).map(byte).collect::<Option<_>>()?).ok()
}

fn prefix_order(postfix: &[Node]) -> Vec<Node> {
    let mut prefix = Vec::with_capacity(postfix.len());
    let mut ends = vec![postfix.len()];
    while let Some(end) = ends.pop() {
        let node = postfix[end - 1];
        prefix.push(node);
        let mut end = end - 1;
        for _ in 0..node.arity() {
            ends.push(end);
            end -= wide(postfix[end - 1].size);
        }
    }
    prefix
}
