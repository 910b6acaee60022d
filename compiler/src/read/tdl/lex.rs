//! Splits TDL into tokens. Every call of [`Lexer::token`] moves on, even one that fails.

use std::borrow::Cow;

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
    Regex(&'t str),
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
    /// The comments so far that are probably not meant to reach as far as they do.
    pub oddities: Vec<Fault>,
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
        Self::from(text, 0, Position { file, line: 1, column: 1 })
    }

    /// Reads `text` from the byte `at`, which stands at `position`.
    pub fn from(text: &'t str, at: usize, position: Position) -> Self {
        Self { text, at, start: at, known: (at, position), oddities: Vec::new() }
    }

    /// A lexer that goes on from here, and leaves this one where it is.
    pub fn ahead(&self) -> Self {
        Self { oddities: Vec::new(), ..*self }
    }

    /// Whether the last token is the first on its line.
    pub fn starts_line(&self) -> bool {
        let before = self.text[..self.start].trim_end_matches([' ', '\t']);
        before.is_empty() || before.ends_with('\n')
    }

    /// Whether the next token is on a later line.
    pub fn ends_line(&self) -> bool {
        let mut ahead = self.ahead();
        ahead.skip_space();
        ahead.rest().is_empty() || self.text[self.at..ahead.at].contains('\n')
    }

    /// Moves to the end of the line.
    pub fn skip_line(&mut self) {
        self.at += memchr(b'\n', self.rest().as_bytes()).unwrap_or(self.rest().len());
    }

    /// The text from the byte `start` to the byte `end`.
    pub fn between(&self, start: usize, end: usize) -> &'t str {
        &self.text[start..end]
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
    pub fn skip_space(&mut self) {
        let bytes = self.text.as_bytes();
        loop {
            match &bytes[self.at..] {
                [b' ' | b'\t'..=b'\r', ..] => self.at += 1,
                [b';', ..] => self.line_comment(),
                [b'#', b'|', ..] => self.block_comment(self.at, 0),
                [b'|', b'#', ..] => {
                    self.oddity(self.at, "this `|#` closes no comment, and so opens one");
                    self.block_comment(self.at, 0);
                }
                [0x80..=0xff, ..] if self.rest().starts_with(char::is_whitespace) => {
                    self.at = self.text.len() - self.rest().trim_start().len();
                }
                _ => break,
            }
        }
        self.start = self.at;
    }

    /// Moves past the names, white space, `,` and `&` that come next. None of them can open or close
    /// anything, so whoever only looks for the end of a statement needs no tokens for them.
    pub fn skip_plain(&mut self) {
        const IS_PLAIN: [bool; 256] = {
            let (mut table, mut byte) = (IN_NAME, 0);
            while byte < table.len() {
                table[byte] |= matches!(byte as u8, b' ' | b'\t'..=b'\r' | b',' | b'&' | 0x80..);
                byte += 1;
            }
            table
        };
        self.at += self.rest().bytes().take_while(|&byte| IS_PLAIN[usize::from(byte)]).count();
    }

    fn oddity(&mut self, at: usize, message: &str) {
        let position = self.position(at);
        self.oddities.push(Fault::new(position, message));
    }

    /// ACE looks for the marks of block comments even after a `;`, outside quotes and `^…$`.
    fn line_comment(&mut self) {
        let start = self.at;
        self.skip_line();
        let line = &self.text.as_bytes()[start..self.at];
        if memchr(b'|', line).is_none() {
            return;
        }
        let (mut at, mut depth, mut closer) = (0, 0, None);
        while at < line.len() {
            match (closer, &line[at..]) {
                (None, [b'#', b'|', ..]) => (depth, at) = (depth + 1, at + 1),
                (None, [b'|', b'#', ..]) => (depth, at) = (depth - 1, at + 1),
                (None, [b'"', ..]) if depth == 0 => closer = Some(b'"'),
                (None, [b'^', ..]) if depth == 0 => closer = Some(b'$'),
                (Some(_), [b'\\', ..]) => at += 1,
                (Some(end), [byte, ..]) if *byte == end => closer = None,
                _ => {}
            }
            at += 1;
        }
        if depth != 0 {
            self.oddity(
                start,
                "a block comment starts on this line: `;` does not hide `#|` or `|#`",
            );
            self.block_comment(start, depth);
        }
    }

    /// Moves on until `#|` and `|#` balance. The comment at `start` is `depth` deep so far.
    fn block_comment(&mut self, start: usize, mut depth: isize) {
        let (rest, mut done) = (self.rest().as_bytes(), 0);
        for bar in memchr_iter(b'|', rest) {
            if bar > done && rest[bar - 1] == b'#' {
                (depth, done) = (depth + 1, bar + 1);
            } else if rest.get(bar + 1) == Some(&b'#') {
                (depth, done) = (depth - 1, bar + 2);
            }
            if depth == 0 {
                self.at += done;
                return;
            }
        }
        self.at += rest.len();
        self.oddity(start, "this comment is never closed, so it hides the rest of the file");
    }

    pub fn token(&mut self) -> Result<Token<'t>, Fault> {
        self.skip_space();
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
            '^' => self.until("$", "regular expression").map(|_| Token::Regex(self.spelling()))?,
            ':' if self.take("=") || self.take("<") => Token::Define,
            ':' if self.take("+") => Token::Add,
            '.' if self.take("..") => Token::Ellipsis,
            '<' if self.take("!") => Token::OpenDifference,
            '!' if self.rest().trim_start().starts_with('>') => {
                self.at = self.text.len() - self.rest().trim_start().len() + 1;
                Token::CloseDifference
            }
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

    /// Extends the last token to a whole name of a type or tag, and returns it.
    ///
    /// ACE allows any character there that does not separate values. In a list a dot does.
    pub fn whole_word(&mut self, is_in_list: bool) -> &'t str {
        loop {
            match self.rest().as_bytes() {
                [b'#', b'|', ..] => break,
                [b'!', ..] if self.rest()[1..].trim_start().starts_with('>') => break,
                [b'.', ..] if !is_in_list => self.at += 1,
                [b'!' | b'#'..=b'%' | b'\''..=b')' | b'/' | b':' | b'=' | b'|', ..] => self.at += 1,
                _ => break,
            }
            self.name();
        }
        self.spelling()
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
    let written = on_one_line(written);
    if !written.contains('\\') {
        return written.into_owned();
    }
    let mut letters = written.chars();
    let next = || {
        letters.next().and_then(|first| if first == '\\' { letters.next() } else { Some(first) })
    };
    std::iter::from_fn(next).collect()
}

/// The text with one space for each line break and the indentation around it.
pub(super) fn on_one_line(text: &str) -> Cow<'_, str> {
    let Some(((first, _), (before, last))) = text.split_once('\n').zip(text.rsplit_once('\n'))
    else {
        return text.into();
    };
    let middle = before[first.len()..].lines().map(str::trim).filter(|line| !line.is_empty());
    let lines = [first.trim_end()].into_iter().chain(middle).chain([last.trim_start()]);
    Vec::from_iter(lines).join(" ").into()
}
