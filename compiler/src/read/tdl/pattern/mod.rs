//! Translates the regular expressions of REPP and TDL, which ACE reads with Boost's Perl syntax,
//! into that of the `fancy-regex` crate.
//!
//! The two differ in silent ways. In a class, `[`, `&&`, `--` and `~~` are plain characters to
//! Boost, and a `{` that starts no count stands for itself. Named classes such as `[:alpha:]` are
//! those of the C library in a UTF-8 locale, and so not limited to ASCII.

mod needs;
#[cfg(test)]
mod tests;

use fancy_regex::Expr;
use tercet_runtime::raw::Pattern;
use tercet_runtime::raw::layout::PatternSource;

/// The members of each named class. On ASCII text they are what `regex` means by the same name.
const CLASSES: [(&str, &str); 13] = [
    ("alnum", r"\p{Alphabetic}\p{Nd}"),
    ("alpha", r"\p{Alphabetic}[\p{Nd}--0-9]"),
    ("blank", r"\t[\p{Zs}--[\xa0\u2007\u202f]]"),
    ("cntrl", r"\p{Cc}\u2028\u2029"),
    ("digit", "0-9"),
    ("graph", r"[^\s\p{Cc}\p{Cn}]\xa0\u2007\u202f"),
    ("lower", r"\p{Lowercase}"),
    ("print", r"[^\p{Cc}\p{Cn}\u2028\u2029]"),
    ("punct", r"[^\s\p{Cc}\p{Cn}\p{Alphabetic}\p{Nd}]\xa0\u2007\u202f"),
    ("space", r"[\s--[\x85\xa0\u2007\u202f]]"),
    ("upper", r"\p{Uppercase}\p{Lt}"),
    ("word", r"\p{Alphabetic}\p{Nd}_"),
    ("xdigit", "0-9A-Fa-f"),
];

/// A regular expression that the runtime can build.
pub(crate) struct Translated {
    pub pattern: PatternSource,
    /// The number of its groups, without the whole match.
    pub groups: usize,
}

/// Translates `pattern`, or says what is wrong with it.
pub(crate) fn translate(pattern: &str) -> Result<Translated, String> {
    let malformed = |error: fancy_regex::Error| {
        let cause = match &error {
            fancy_regex::Error::ParseError(_, cause) => cause.to_string(),
            _ => std::error::Error::source(&error).unwrap_or(&error).to_string(),
        };
        format!("this regular expression is malformed or too large: {cause}")
    };
    let [source, ascii] = [false, true].map(|is_ascii| {
        let mut translator = Translator { rest: pattern, out: String::new(), is_ascii };
        translator.pattern().map(|()| translator.out)
    });
    let (source, ascii) = (source?, ascii?);
    let groups = Pattern::build(&source).map_err(malformed)?.captures_len() - 1;
    let expression = Expr::parse_tree(&source).map_err(malformed)?.expr;
    let ascii = (ascii != source).then_some(ascii);
    Ok(Translated {
        pattern: PatternSource { ascii, ..needs::analyzed(source, &expression) },
        groups,
    })
}

struct Translator<'p> {
    rest: &'p str,
    out: String,
    /// Whether the result will only meet ASCII text.
    is_ascii: bool,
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
            match (first, count_length(self.rest)) {
                ('\\', _) => drop(self.escape(false)?),
                ('[', _) => self.class()?,
                ('{', Some(length)) => {
                    self.out.push(first);
                    self.copy(length);
                }
                ('{' | '}' | ']', _) => self.literal(first),
                _ => self.out.push(first),
            }
        }
        Ok(())
    }

    /// Writes a named class in brackets of its own, which mean the same inside another class.
    fn named_class(&mut self, name: &str, is_negated: bool) -> Result<(), String> {
        let known = CLASSES.iter().find(|(known, _)| *known == name);
        let (_, members) = known.ok_or_else(|| format!("there is no class `[:{name}:]`"))?;
        let negation = if is_negated { "^" } else { "" };
        self.out += &match self.is_ascii {
            true => format!("[{negation}[:{name}:]]"),
            false => format!("[{negation}{members}]"),
        };
        Ok(())
    }

    /// Translates what follows a backslash, and says whether it is a single character.
    fn escape(&mut self, is_in_class: bool) -> Result<bool, String> {
        const SHORT: [(char, &str); 6] = [
            ('d', "digit"),
            ('h', "blank"),
            ('l', "lower"),
            ('s', "space"),
            ('u', "upper"),
            ('w', "word"),
        ];
        let letter = self.next().ok_or("this regular expression ends in a backslash")?;
        let short = SHORT.iter().find(|(short, _)| *short == letter.to_ascii_lowercase());
        let is_code = self.rest.bytes().take_while(u8::is_ascii_hexdigit).count() >= 4;
        match letter {
            // Other readers of REPP take `\u00e9` for a character.
            'u' if is_code => self.out.push_str(r"\u"),
            _ if let Some((_, name)) = short => {
                return self.named_class(name, letter.is_ascii_uppercase()).map(|()| false);
            }
            'Q' => {
                let (quoted, rest) = self.rest.split_once("\\E").unwrap_or((self.rest, ""));
                regex_syntax::escape_into(quoted, &mut self.out);
                self.rest = rest;
            }
            'v' => self.out.push_str(r"[\n-\r\x{85}\x{2028}\x{2029}]"),
            'e' => self.out.push('\x1b'),
            'b' if is_in_class => self.out.push('\x08'),
            '<' if !is_in_class => self.out.push_str(r"\b(?=\w)"),
            '>' if !is_in_class => self.out.push_str(r"\b(?<=\w)"),
            '`' if !is_in_class => self.out.push('^'),
            '\'' | 'Z' if !is_in_class => self.out.push('$'),
            // Boost reads one digit, so `\10` is the first group and a zero.
            '1'..='9' if !is_in_class => self.out += &format!(r"(?:\{letter})"),
            'p' | 'P' | 'x' if self.rest.starts_with('{') => {
                self.out.extend(['\\', letter]);
                self.copy(self.rest.find('}').map_or(0, |end| end + 1));
            }
            _ if "aAbBfgGkKnpPrRtxz".contains(letter) => self.out.extend(['\\', letter]),
            _ => self.literal(letter),
        }
        Ok(!"pPv".contains(letter))
    }

    /// Translates what follows a `[`.
    fn class(&mut self) -> Result<(), String> {
        self.out.push('[');
        self.copy(usize::from(self.rest.starts_with('^')));
        let start = self.out.len();
        let (mut can_start_range, mut is_in_range) = (false, false);
        loop {
            let letter = self.next().ok_or("a `[` in this regular expression is never closed")?;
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
                '[' if let Some((name, rest)) = class_name(self.rest) => {
                    self.named_class(name.trim_start_matches('^'), name.starts_with('^'))?;
                    self.rest = rest;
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

/// The `alpha` of the `:alpha:]` at the start of `text`, and what follows.
fn class_name(text: &str) -> Option<(&str, &str)> {
    let text = text.strip_prefix(':')?;
    let rest = text.trim_start_matches(|letter: char| letter.is_ascii_lowercase() || letter == '^');
    Some((&text[..text.len() - rest.len()], rest.strip_prefix(":]")?))
}
