//! Quoted text. As in NLTK, a value is a Python string and a word is taken as it stands.

use std::borrow::Cow;

use super::cursor::{Cursor, Mistake, Parsed, mistake};
use crate::source::text::compose;

fn unclosed(at: usize) -> Box<Mistake> {
    mistake(at, "this quote is not closed")
        .help("a word with an apostrophe is written \"l'eau\" or 'l\\'eau'")
}

impl<'t> Cursor<'t> {
    pub fn sees_quote(&self) -> bool {
        matches!(self.peek(), b'\'' | b'"')
    }

    /// A quoted word, path or pattern.
    ///
    /// A backslash escapes the quote only where the word cannot end, so `'\'` is a backslash.
    pub fn word(&mut self) -> Parsed<Cow<'t, str>> {
        let (open, quote) = (self.at, self.peek());
        let bytes = self.text.as_bytes();
        let stop = |from: usize| {
            memchr::memchr2(quote, b'\n', &bytes[from..]).map_or(bytes.len(), |found| from + found)
        };
        let mut word = Cow::Borrowed("");
        self.at += 1;
        loop {
            let end = stop(self.at);
            let part = &self.text[self.at..end];
            if bytes.get(end) != Some(&quote) {
                let continued = part.trim_end().strip_suffix('\\').ok_or_else(|| unclosed(open))?;
                word.to_mut().extend([continued.trim_end(), " "]);
                self.at = bytes.len().min(end + 1);
                self.take_while(|c| c == ' ' || c == '\t');
                continue;
            }
            self.at = end + 1;
            let goes_on = |c: char| !c.is_whitespace() && c != '|' && c != '#';
            match part.strip_suffix('\\') {
                Some(part)
                    if self.rest().starts_with(goes_on)
                        && bytes.get(stop(self.at)) == Some(&quote) =>
                {
                    word.to_mut().extend([part, &self.text[end..=end]]);
                }
                _ => return Ok(word + part),
            }
        }
    }

    pub fn sees_string(&self) -> bool {
        let mut ahead = usize::from(matches!(self.peek(), b'u' | b'U'));
        ahead += usize::from(matches!(self.byte(ahead), b'r' | b'R'));
        matches!(self.byte(ahead), b'\'' | b'"')
    }

    /// A Python string literal.
    pub fn string(&mut self) -> Parsed<Cow<'t, str>> {
        let raw = self.take_while(|c| c.is_ascii_alphabetic()).contains(['r', 'R']);
        let (open, quote) = (self.at, self.peek());
        let triple = self.byte(1) == quote && self.byte(2) == quote;
        let delimiter = &self.text[open..open + if triple { 3 } else { 1 }];
        self.at += delimiter.len();
        let mut string = Cow::Borrowed("");
        loop {
            string += self.take_while(|c| c != char::from(quote) && c != '\\' && c != '\n');
            if self.eat(delimiter) {
                return Ok(compose(string));
            }
            match self.peek() {
                b'\n' => return Err(unclosed(open)),
                b'\\' => self.escape(raw, string.to_mut())?,
                _ => {
                    string.to_mut().push(char::from(quote));
                    self.at += 1;
                }
            }
        }
    }

    fn escape(&mut self, raw: bool, string: &mut String) -> Parsed<()> {
        let start = self.at;
        self.at += 1;
        let is_blank = |c| c == ' ' || c == '\t';
        let Some(letter) = self.rest().chars().next() else {
            return Ok(());
        };
        if self.rest().trim_start_matches(is_blank).starts_with('\n') {
            string.truncate(string.trim_end().len());
            string.push(' ');
            self.next_line();
            self.take_while(is_blank);
            return Ok(());
        }
        self.at += letter.len_utf8();
        let digits = match letter {
            'x' => 2,
            'u' => 4,
            _ => 8,
        };
        let meant = match letter {
            _ if raw => None,
            '\\' | '\'' | '"' => Some(letter),
            'a' => Some('\x07'),
            'b' => Some('\x08'),
            'f' => Some('\x0c'),
            'n' => Some('\n'),
            'r' => Some('\r'),
            't' => Some('\t'),
            'v' => Some('\x0b'),
            '0'..='7' => {
                self.at -= 1;
                self.code_point(8, 1, 3)
            }
            'x' | 'u' | 'U' => Some(self.code_point(16, digits, digits).ok_or_else(|| {
                let needs =
                    format!("`\\{letter}` needs {digits} hexadecimal digits of a character");
                mistake(start, needs).help("a backslash itself is written `\\\\`")
            })?),
            'N' => {
                let message = "characters cannot be given by name";
                return Err(
                    mistake(start, message).help("write the character, or `\\u` and its code")
                );
            }
            _ => None,
        };
        match meant {
            Some(meant) => string.push(meant),
            None => string.extend(['\\', letter]),
        }
        Ok(())
    }

    fn code_point(&mut self, radix: u32, fewest: usize, most: usize) -> Option<char> {
        let rest = self.rest();
        let length = rest.chars().take(most).take_while(|c| c.is_digit(radix)).count();
        self.at += length;
        let code = u32::from_str_radix(&rest[..length], radix).ok()?;
        char::from_u32(code).filter(|_| length >= fewest)
    }
}
