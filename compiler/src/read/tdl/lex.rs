//! Splits TDL into tokens. Every call of [`Lexer::token`] moves on, even one that fails.

use memchr::{memchr, memchr_iter, memchr2, memrchr};

use crate::source::Fault;
use crate::source::{FileId, Position};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Token<'t> {
    Name(&'t str),
    /// `#x`.
    Tag(&'t str),
    /// `"x"`, with its escapes as written.
    Text(&'t str),
    /// `'x`.
    Symbol(&'t str),
    /// `:begin`, without the colon.
    Keyword(&'t str),
    Docstring,
    /// `^…$`.
    Regex,
    /// `:=` or `:<`.
    Define,
    /// `:+`.
    Add,
    /// `...`.
    Ellipsis,
    /// `<!`.
    OpenDifference,
    /// `!>`.
    CloseDifference,
    /// Any other character.
    Mark(char),
    End,
}

pub(super) struct Lexer<'t> {
    text: &'t str,
    /// The byte that is read next.
    pub at: usize,
    /// The byte at which the last token starts.
    pub start: usize,
    /// The last position that was asked for. Counting on from it keeps reading linear.
    known: (usize, Position),
}

/// Whether each byte can be part of a name. Bytes outside ASCII need a closer look.
const IN_NAME: [bool; 256] = {
    let mut table = [false; 256];
    let mut byte = b'!';
    while byte <= b'~' {
        table[byte as usize] = !matches!(
            byte,
            b'!'..=b')' | b',' | b'.' | b'/' | b':'..=b'>' | b'[' | b']' | b'^' | b'|'
        );
        byte += 1;
    }
    table
};

impl<'t> Lexer<'t> {
    pub fn new(file: FileId, text: &'t str) -> Self {
        Self { text, at: 0, start: 0, known: (0, Position { file, line: 1, column: 1 }) }
    }

    pub fn rest(&self) -> &'t str {
        &self.text[self.at..]
    }

    /// The text of the last token.
    pub fn spelling(&self) -> &'t str {
        &self.text[self.start..self.at]
    }

    /// The position of the byte `offset`.
    pub fn position(&mut self, offset: usize) -> Position {
        let (known, mut position) = self.known;
        let bytes = self.text.as_bytes();
        let (low, high) = (known.min(offset), known.max(offset));
        let lines = memchr_iter(b'\n', &bytes[low..high]).count() as u32;
        let step = |from: u32, by| if offset < known { from - by } else { from + by };
        if lines == 0 {
            position.column = step(position.column, self.text[low..high].chars().count() as u32);
        } else {
            let line_start = memrchr(b'\n', &bytes[..offset]).map_or(0, |end| end + 1);
            position.line = step(position.line, lines);
            position.column = self.text[line_start..offset].chars().count() as u32 + 1;
        }
        self.known = (offset, position);
        position
    }

    /// The position of the last token.
    pub fn here(&mut self) -> Position {
        self.position(self.start)
    }

    /// Moves past `text` if it comes next.
    pub fn take(&mut self, text: &str) -> bool {
        let is_next = self.rest().starts_with(text);
        self.at += if is_next { text.len() } else { 0 };
        is_next
    }

    /// Moves past white space and comments, to the start of the next token.
    pub fn skip_space(&mut self) -> Result<(), Fault> {
        let bytes = self.text.as_bytes();
        loop {
            match &bytes[self.at..] {
                [b' ' | b'\t'..=b'\r', ..] => self.at += 1,
                rest @ [b';', ..] => self.at += memchr(b'\n', rest).unwrap_or(rest.len()),
                [b'#', b'|', ..] => self.block_comment()?,
                [0x80..=0xff, ..] if self.rest().starts_with(char::is_whitespace) => {
                    self.at = self.text.len() - self.rest().trim_start().len();
                }
                _ => break,
            }
        }
        self.start = self.at;
        Ok(())
    }

    /// Block comments nest, as in ACE.
    fn block_comment(&mut self) -> Result<(), Fault> {
        self.start = self.at;
        let rest = self.rest().as_bytes();
        let (mut depth, mut done) = (0usize, 0);
        for bar in memchr_iter(b'|', rest) {
            if bar > done && rest[bar - 1] == b'#' {
                (depth, done) = (depth + 1, bar + 1);
            } else if rest.get(bar + 1) == Some(&b'#') {
                (depth, done) = (depth - 1, bar + 2);
                if depth == 0 {
                    self.at += done;
                    return Ok(());
                }
            }
        }
        self.at += rest.len();
        let fault = Fault::new(self.here(), "this comment is never closed");
        Err(fault.help("block comments nest, so each `#|` needs its own `|#`"))
    }

    pub fn token(&mut self) -> Result<Token<'t>, Fault> {
        self.skip_space()?;
        let name = self.name();
        if !name.is_empty() {
            return Ok(Token::Name(name));
        }
        let Some(mark) = self.rest().chars().next() else {
            return Ok(Token::End);
        };
        self.at += mark.len_utf8();
        Ok(match mark {
            '"' if self.take("\"\"") => {
                self.until("\"\"\"", "docstring").map(|_| Token::Docstring)?
            }
            '"' => Token::Text(self.until("\"", "string")?),
            '^' => self.until("$", "regular expression").map(|_| Token::Regex)?,
            ':' if self.take("=") || self.take("<") => Token::Define,
            ':' if self.take("+") => Token::Add,
            '.' if self.take("..") => Token::Ellipsis,
            '<' if self.take("!") => Token::OpenDifference,
            '!' if self.take(">") => Token::CloseDifference,
            '#' | '\'' | ':' => match (mark, self.name()) {
                (_, "") => Token::Mark(mark),
                ('#', name) => Token::Tag(name),
                (':', name) => Token::Keyword(name),
                (_, name) => Token::Symbol(name),
            },
            _ => Token::Mark(mark),
        })
    }

    /// Moves past the name that comes next, which may be empty.
    pub fn name(&mut self) -> &'t str {
        let (start, bytes) = (self.at, self.text.as_bytes());
        loop {
            let run = bytes[self.at..].iter().take_while(|&&byte| IN_NAME[usize::from(byte)]);
            self.at += run.count();
            match self.rest().chars().next() {
                Some(letter) if !letter.is_ascii() && !letter.is_whitespace() => {
                    self.at += letter.len_utf8();
                }
                _ => return &self.text[start..self.at],
            }
        }
    }

    /// Moves past the next `end` that no backslash escapes, and returns what comes before it.
    fn until(&mut self, end: &str, what: &str) -> Result<&'t str, Fault> {
        let (start, bytes, end) = (self.at, self.text.as_bytes(), end.as_bytes());
        let mut at = start;
        while let Some(skipped) = bytes.get(at..).and_then(|rest| memchr2(end[0], b'\\', rest)) {
            at += skipped;
            if bytes[at..].starts_with(end) {
                self.at = at + end.len();
                return Ok(&self.text[start..at]);
            }
            at += if bytes[at] == b'\\' { 2 } else { 1 };
        }
        self.at = bytes.len();
        Err(Fault::new(self.here(), format!("this {what} is never closed")))
    }
}

/// The text of a string, in which a backslash stands for the character after it.
pub(super) fn unescape(written: &str) -> String {
    let mut letters = written.chars();
    let next = || {
        letters.next().and_then(|first| if first == '\\' { letters.next() } else { Some(first) })
    };
    std::iter::from_fn(next).collect()
}
