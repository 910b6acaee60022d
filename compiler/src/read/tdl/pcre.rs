//! Translates the Perl-style patterns of REPP into the syntax of the `regex` crate.
//!
//! The two differ in silent ways: in a class, `[`, `&&`, `--` and `~~` are plain characters to Perl,
//! `\<` is a bracket, `a++` is possessive, and a `{` that starts no count stands for itself.

use regex_syntax::ast::ErrorKind;
use regex_syntax::hir::Hir;

/// The pattern for the `regex` crate and its meaning, or why it has none.
pub(super) fn translate(pattern: &str) -> Result<(String, Hir), String> {
    let mut translator = Translator { rest: pattern, out: String::new() };
    translator.pattern()?;
    let hir = regex_syntax::parse(&translator.out).map_err(|error| match error {
        regex_syntax::Error::Parse(error) => match error.kind() {
            ErrorKind::UnsupportedLookAround => unsupported("look-ahead or look-behind"),
            ErrorKind::UnsupportedBackreference => unsupported("a back-reference"),
            kind => format!("malformed or unsupported REPP pattern: {kind}"),
        },
        regex_syntax::Error::Translate(error) => {
            format!("malformed REPP pattern: {}", error.kind())
        }
        error => error.to_string(),
    })?;
    Ok((translator.out, hir))
}

fn unsupported(what: &str) -> String {
    format!("{what} in a REPP pattern is not supported")
}

struct Translator<'p> {
    rest: &'p str,
    out: String,
}

impl Translator<'_> {
    fn next(&mut self) -> Option<char> {
        let first = self.rest.chars().next()?;
        self.rest = &self.rest[first.len_utf8()..];
        Some(first)
    }

    /// Copies the next `length` bytes.
    fn copy(&mut self, length: usize) {
        self.out.push_str(&self.rest[..length]);
        self.rest = &self.rest[length..];
    }

    fn literal(&mut self, letter: char) {
        regex_syntax::escape_into(letter.encode_utf8(&mut [0; 4]), &mut self.out);
    }

    fn pattern(&mut self) -> Result<(), String> {
        while let Some(first) = self.next() {
            let mut is_count = matches!(first, '*' | '+' | '?');
            match first {
                '\\' => drop(self.escape(false)?),
                '[' => self.class()?,
                '(' if self.rest.starts_with("?>") => return Err(unsupported("an atomic group")),
                '{' => match count_length(self.rest) {
                    Some(length) => {
                        is_count = true;
                        self.out.push(first);
                        self.copy(length);
                    }
                    None => self.literal(first),
                },
                _ => self.out.push(first),
            }
            if is_count && self.rest.starts_with('+') {
                return Err(unsupported("possessive repetition"));
            }
        }
        Ok(())
    }

    /// Translates what follows a backslash, and says whether it is a single character.
    fn escape(&mut self, is_in_class: bool) -> Result<bool, String> {
        let letter = self.next().ok_or("a REPP pattern ends in a backslash")?;
        match letter {
            'Q' => {
                let (quoted, rest) = self.rest.split_once("\\E").unwrap_or((self.rest, ""));
                regex_syntax::escape_into(quoted, &mut self.out);
                self.rest = rest;
            }
            'h' => self.out.push_str(r"[\t\p{Zs}]"),
            'v' => self.out.push_str(r"[\n-\r\x{85}\x{2028}\x{2029}]"),
            'e' => self.out.push('\x1b'),
            'b' if is_in_class => self.out.push('\x08'),
            'Z' => self.out.push('$'),
            'p' | 'P' | 'x' if self.rest.starts_with('{') => {
                self.out.extend(['\\', letter]);
                self.copy(self.rest.find('}').map_or(0, |end| end + 1));
            }
            _ if letter.is_ascii_alphanumeric() => self.out.extend(['\\', letter]),
            _ => self.literal(letter),
        }
        Ok(!"dDhpPsSvwW".contains(letter))
    }

    /// Translates what follows a `[`.
    fn class(&mut self) -> Result<(), String> {
        self.out.push('[');
        self.copy(usize::from(self.rest.starts_with('^')));
        let start = self.out.len();
        let (mut can_start_range, mut is_in_range) = (false, false);
        loop {
            let letter = self.next().ok_or("a `[` in a REPP pattern is never closed")?;
            let is_single = match letter {
                ']' if self.out.len() > start => {
                    self.out.push(letter);
                    return Ok(());
                }
                '-' if can_start_range && !self.rest.starts_with(']') => {
                    self.out.push(letter);
                    (can_start_range, is_in_range) = (false, true);
                    continue;
                }
                '\\' => self.escape(true)?,
                '[' if named_class_length(self.rest) > 0 => {
                    self.out.push(letter);
                    self.copy(named_class_length(self.rest));
                    false
                }
                _ => {
                    self.literal(letter);
                    true
                }
            };
            (can_start_range, is_in_range) = (is_single && !is_in_range, false);
        }
    }
}

/// The length of the `2,3}` at the start of `text`.
fn count_length(text: &str) -> Option<usize> {
    let rest = text.trim_start_matches(|letter: char| letter.is_ascii_digit() || letter == ',');
    let is_count = text.starts_with(|first: char| first.is_ascii_digit()) && rest.starts_with('}');
    is_count.then_some(text.len() - rest.len() + 1)
}

/// The length of the `:alpha:]` at the start of `text`, or 0.
fn named_class_length(text: &str) -> usize {
    let is_in_name = |letter: char| letter.is_ascii_lowercase() || letter == '^';
    let rest = text.strip_prefix(':').map(|name| name.trim_start_matches(is_in_name));
    let rest = rest.and_then(|rest| rest.strip_prefix(":]"));
    rest.map_or(0, |rest| text.len() - rest.len())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn matches(pattern: &str, text: &str) -> String {
        let regex = regex::Regex::new(&translate(pattern).unwrap().0).unwrap();
        regex.find_iter(text).map(|found| found.as_str()).collect()
    }

    #[test]
    fn what_perl_reads_as_plain_characters_stays_plain() {
        assert_eq!(matches("[][a&&b~~]", "[c]&~a"), "[]&~a");
        assert_eq!(matches(r"[+,-\.\d-x]", "+,-.x1w"), "+,-.x1");
        assert_eq!(matches("[a-c-e]", "b-de"), "b-e");
        assert_eq!(matches(r"\<\“{x}\Q.*\E", "a<“{x}.*"), "<“{x}.*");
    }

    #[test]
    fn counts_and_named_classes_keep_their_meaning() {
        assert_eq!(matches(r"a{2}|[[:digit:]]|\p{Lu}+", "aaa1Éé"), "aa1É");
    }

    #[test]
    fn what_needs_backtracking_is_refused_by_name() {
        for (pattern, name) in [
            ("a(?!b)", "look-ahead"),
            (r"(a)\1", "back-reference"),
            ("a++", "possessive"),
            ("(?>a)", "atomic"),
        ] {
            assert!(translate(pattern).unwrap_err().contains(name));
        }
    }
}
