//! Recognizes common slips and other tools' dialects, once a statement has failed to parse.

use super::cursor::{Cursor, Mistake};

const TYPOGRAPHIC_QUOTES: [char; 12] = ['‘', '’', '‚', '“', '”', '„', '«', '»', '‹', '›', '´', '`'];
const PRODUCTION: &str = "a production is written `NP -> Det N | 'it'`, one to a line";

/// What stands at the cursor, for a message.
pub(super) fn describe(mut cursor: Cursor<'_>) -> String {
    let rest = cursor.rest();
    let symbols = ["-->", "->", "::=", ":=", ":-", "==>", "=>", "//", "/*"];
    let symbol = symbols.into_iter().find(|symbol| rest.starts_with(symbol));
    let token = symbol.unwrap_or_else(|| cursor.name());
    match rest.chars().next() {
        None | Some('\n') => "the end of the line".to_owned(),
        Some(_) if !token.is_empty() => format!("`{}`", token.chars().take(40).collect::<String>()),
        Some(c) if c.is_ascii_graphic() => format!("`{c}`"),
        Some(c) if c.is_whitespace() => "a space".to_owned(),
        Some(c) => format!("`{c}` (U+{:04X})", u32::from(c)),
    }
}

/// Help for text that is wrong wherever it stands.
pub(super) fn anywhere(rest: &str) -> Option<&'static str> {
    if rest.starts_with(TYPOGRAPHIC_QUOTES) {
        Some("replace typographic quotes with straight ones, ' or \"")
    } else if rest.starts_with(['–', '—', '−', '‐', '‑']) {
        Some("replace the typographic dash with `-`")
    } else if rest.starts_with("//") || rest.starts_with("/*") {
        Some("a comment starts with `#`")
    } else {
        None
    }
}

/// Help where a statement should begin.
pub(super) fn at_start(rest: &str) -> Option<&'static str> {
    Some(match rest.bytes().next()? {
        b'|' | b'\'' | b'"' => "to continue a production, end the line before with `\\`",
        b'<' => "this looks like BNF or XML; write `S -> NP VP`, without angle brackets",
        b';' | b'!' => "a comment starts with `#`; a TDL file needs a name that ends in `.tdl`",
        _ => PRODUCTION,
    })
}

/// Help where the arrow should stand.
pub(super) fn at_arrow(rest: &str) -> Option<&'static str> {
    let starts = |prefixes: &[&str]| prefixes.iter().any(|prefix| rest.starts_with(prefix));
    Some(if starts(&["-->", ":-"]) {
        "this looks like a Prolog DCG; write `NP[NUM=?n] -> Det N[NUM=?n] | 'it'`"
    } else if starts(&["::="]) {
        "this looks like BNF; the arrow is `->`, and words stand in quotes"
    } else if starts(&[":="]) {
        "the arrow is `->`; a TDL file needs a name that ends in `.tdl`"
    } else if starts(&[":"]) {
        "this looks like yacc, ANTLR or Lark; the arrow is `->`, and no `;` ends a production"
    } else if starts(&["("]) {
        "features stand in square brackets, as in `NP[NUM=?n]`; a Prolog DCG is not read"
    } else if starts(&["["]) {
        "features follow the name without a space, as in `NP[NUM=sg]`"
    } else if starts(&["]"]) {
        "this bracket closes nothing"
    } else {
        PRODUCTION
    })
}

/// Help where a daughter should stand.
pub(super) fn at_daughter(rest: &str) -> Option<&'static str> {
    Some(match rest.bytes().next()? {
        b'-' => "each production has one arrow and a line of its own",
        b'(' | b'*' | b'+' | b'?' => {
            "there are no groups, options or repetitions; list the alternatives with `|`"
        }
        b'{' => "a tree follows the name without a space, and there are no semantic actions",
        b',' => "daughters are separated by spaces, and alternatives by `|`",
        b';' | b'.' => "a production ends with its line; punctuation as a word stands in quotes",
        b'<' => "this looks like BNF; write categories without angle brackets",
        b']' => "this bracket closes nothing",
        b'%' => "a comment starts with `#`",
        _ => "a word stands in quotes; a name has letters, digits, `_` and `-`",
    })
}

/// Help after a feature's value.
pub(super) fn after_value(rest: &str) -> Option<&'static str> {
    Some(match rest.bytes().next()? {
        b'|' => "a disjunction stands in parentheses, as in `CASE=(nom|acc)`",
        b'-' if rest.starts_with("->") => "a bracket before the arrow is not closed",
        b'[' => "features follow the name without a space, as in `NP[NUM=sg]`",
        b'.' | b':' | b'@' | b'$' | b'*' | b'!' => "put a value with punctuation in quotes",
        _ => "separate features with commas, and put a value with spaces in quotes",
    })
}

pub(super) fn is_conflict_marker(rest: &str) -> bool {
    let markers = ["<<<<<<<", "=======", ">>>>>>>", "|||||||"];
    markers.iter().any(|marker| rest.starts_with(marker))
}

impl Mistake {
    /// Adds what `advise` says of the text at the mistake, unless there is help already.
    pub fn advise(
        mut self: Box<Self>,
        text: &str,
        advise: fn(&str) -> Option<&'static str>,
    ) -> Box<Self> {
        if self.help.is_none() {
            self.help = advise(&text[self.at..]).map(str::to_owned);
        }
        self
    }
}
