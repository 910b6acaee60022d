//! A place in the text of a grammar, and the tokens that can be taken there.
//!
//! Offsets count bytes and always lie on character boundaries. They become lines and columns
//! only through a [`Locator`].

use tercet_runtime::raw::is_word_character;

use super::advice;
use crate::source::Fault;
use crate::source::{FileId, Position};

/// A fault whose place is still an offset.
#[derive(Debug)]
pub(super) struct Mistake {
    pub at: usize,
    pub message: String,
    pub help: Option<String>,
}

/// Boxed, so that the frames of the recursive descent stay small.
pub(super) type Parsed<T> = Result<T, Box<Mistake>>;

pub(super) fn mistake(at: usize, message: impl Into<String>) -> Box<Mistake> {
    Box::new(Mistake { at, message: message.into(), help: None })
}

impl Mistake {
    pub fn help(mut self: Box<Self>, help: impl Into<String>) -> Box<Self> {
        self.help = Some(help.into());
        self
    }
}

#[derive(Clone, Copy)]
pub(super) struct Cursor<'t> {
    pub text: &'t str,
    pub at: usize,
    /// Whether line ends and comments are white space. In a grammar they end the statement.
    pub multiline: bool,
}

impl<'t> Cursor<'t> {
    pub fn rest(&self) -> &'t str {
        &self.text[self.at..]
    }

    /// The byte `ahead` bytes on. The text ends in line ends without number.
    pub fn byte(&self, ahead: usize) -> u8 {
        *self.text.as_bytes().get(self.at + ahead).unwrap_or(&b'\n')
    }

    pub fn peek(&self) -> u8 {
        self.byte(0)
    }

    pub fn sees(&self, token: &str) -> bool {
        self.text.as_bytes()[self.at..].starts_with(token.as_bytes())
    }

    pub fn eat(&mut self, token: &str) -> bool {
        let found = self.sees(token);
        self.at += if found { token.len() } else { 0 };
        found
    }

    /// Takes `token` if it follows any white space, and otherwise stays in place.
    pub fn eat_after_space(&mut self, token: &str) -> bool {
        let mut ahead = *self;
        ahead.skip_space();
        let found = ahead.eat(token);
        if found {
            *self = ahead;
        }
        found
    }

    pub fn at_end_of_statement(&self) -> bool {
        matches!(self.peek(), b'\n' | b'#')
    }

    /// The offset of the end of the current line.
    pub fn line_end(&self) -> usize {
        memchr::memchr(b'\n', self.rest().as_bytes()).map_or(self.text.len(), |end| self.at + end)
    }

    pub fn next_line(&mut self) {
        self.at = self.text.len().min(self.line_end() + 1);
    }

    /// Skips white space, and line ends after a backslash.
    #[inline]
    pub fn skip_space(&mut self) {
        while self.peek() == b' ' {
            self.at += 1;
        }
        if matches!(self.peek(), ..b' ' | b'#' | b'\\' | 0x80..) {
            self.skip_rare_space();
        }
    }

    fn skip_rare_space(&mut self) {
        loop {
            self.skip_blanks();
            if self.peek() == b'\\' {
                let mut ahead = Self { at: self.at + 1, ..*self };
                ahead.skip_blanks();
                if !ahead.at_end_of_statement() {
                    return;
                }
                *self = ahead;
                // Comments may stand between the lines of one statement.
                while {
                    self.next_line();
                    self.skip_blanks();
                    self.peek() == b'#'
                } {}
            } else if self.multiline && self.at < self.text.len() && self.at_end_of_statement() {
                self.next_line();
            } else {
                return;
            }
        }
    }

    fn skip_blanks(&mut self) {
        // Zero-width spaces come from web pages, and the substitute character ends DOS files.
        self.take_while(|c| c != '\n' && c.is_whitespace() || matches!(c, '\u{200b}' | '\x1a'));
    }

    pub fn take_while(&mut self, accepts: impl Fn(char) -> bool) -> &'t str {
        let rest = self.rest();
        let length = rest.find(|c| !accepts(c)).unwrap_or(rest.len());
        self.at += length;
        &rest[..length]
    }

    /// Takes characters that `accepts`, and hyphens that begin no arrow.
    #[inline]
    fn take_hyphenated(&mut self, accepts: impl Fn(char) -> bool) -> &'t str {
        let start = self.at;
        loop {
            while self.peek().is_ascii_alphanumeric() || self.peek() == b'_' {
                self.at += 1;
            }
            match self.rest().chars().next() {
                Some('-') if !self.sees("->") && !self.sees("-->") => self.at += 1,
                Some(c) if c != '-' && accepts(c) => self.at += c.len_utf8(),
                _ => return &self.text[start..self.at],
            }
        }
    }

    /// The name of a category, atom or variable. It may be empty.
    pub fn name(&mut self) -> &'t str {
        self.take_hyphenated(is_word_character)
    }

    /// The name of a feature without its sign. It may be empty.
    pub fn feature_name(&mut self) -> &'t str {
        if self.peek() == b'-' {
            return "";
        }
        self.take_hyphenated(|c| {
            let ends = matches!(c, '(' | ')' | '<' | '>' | '"' | '\'' | '=' | '[' | ']' | ',');
            !ends && !c.is_whitespace() && c != '\u{200b}'
        })
    }

    /// The name of a type, which may be `*top*` or `+nv`. It may be empty.
    pub fn type_name(&mut self) -> &'t str {
        self.take_hyphenated(|c| is_word_character(c) || matches!(c, '*' | '+'))
    }

    /// A nonterminal of a context-free grammar. It may be empty.
    ///
    /// As in NLTK, a name may have `->` in it. On a left side that no other arrow follows, as in
    /// `S->NP VP`, the name ends there.
    pub fn nonterminal(&mut self, is_mother: bool) -> &'t str {
        let start = *self;
        if matches!(self.peek(), b'^' | b'<' | b'>') || self.sees_arrow() || self.sees("/*") {
            return "";
        }
        let name = self.take_while(|c| is_word_character(c) || "/^<>-".contains(c));
        let mut after = *self;
        after.skip_space();
        if !is_mother || after.sees_arrow() {
            return name;
        }
        let is_in_angles = |at: usize| name[..at].rfind('<') > name[..at].rfind('>');
        let arrow = name.match_indices("->").find(|&(at, _)| !is_in_angles(at));
        let name =
            arrow.map_or(name, |(at, _)| name[..at].strip_suffix('-').unwrap_or(&name[..at]));
        self.at = start.at + name.len();
        name
    }

    fn sees_arrow(&self) -> bool {
        ["->", "-->", "→", "⟶"].iter().any(|arrow| self.sees(arrow))
    }

    /// The mistake that something other than `expected` stands here.
    #[cold]
    pub fn expected(&self, expected: &str) -> Box<Mistake> {
        let found = advice::describe(*self);
        Box::new(Mistake {
            at: self.at,
            message: format!("expected {expected}, found {found}"),
            help: advice::anywhere(self.rest()).map(str::to_owned),
        })
    }
}

/// Turns offsets into positions, in time proportional to the distance between them.
pub(super) struct Locator<'t> {
    bytes: &'t [u8],
    at: usize,
    position: Position,
}

impl<'t> Locator<'t> {
    pub fn new(file: FileId, text: &'t str) -> Self {
        Self { bytes: text.as_bytes(), at: 0, position: Position { file, line: 1, column: 1 } }
    }

    pub fn position(&mut self, at: usize) -> Position {
        let width = |bytes: &[u8]| bytes.iter().filter(|&&byte| byte as i8 >= -0x40).count() as u32;
        let between = &self.bytes[at.min(self.at)..at.max(self.at)];
        let lines = between.iter().filter(|&&byte| byte == b'\n').count() as u32;
        let Position { line, column, .. } = &mut self.position;
        let forward = at >= self.at;
        *line = if forward { *line + lines } else { *line - lines };
        *column = match (lines, forward) {
            (0, true) => *column + width(between),
            (0, false) => *column - width(between),
            _ => 1 + width(self.bytes[..at].rsplit(|&byte| byte == b'\n').next().unwrap_or(&[])),
        };
        self.at = at;
        self.position
    }

    pub fn fault(&mut self, mistake: Mistake) -> Fault {
        let Mistake { at, message, help } = mistake;
        Fault { position: self.position(at), message, help, kind: None }
    }
}
