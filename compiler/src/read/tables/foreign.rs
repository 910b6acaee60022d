//! Recognizes lexicons in layouts that are not read, so that a message can say so.

use std::sync::LazyLock;

use regex::RegexSet;

/// The layouts that are read.
pub(crate) const LAYOUTS: &str = "a table has a header that names `form`, `lemma`, `category` \
    and features, or has rows of lemma, form and tags with tabs between them, or is CoNLL-U";

/// Each layout, and what its lines look like.
const FOREIGN: [(&str, &str); 6] = [
    ("an Apertium dictionary's expansion", r"^[^<>\t]+:([<>]:)?[^<>\t:]+(<[\w-]+>)+"),
    ("an analyser's output with tags in angle brackets", r"^[^<>\t]+\t[^<>\t]+(<[\w+-]+>)+"),
    ("a dump of a finite-state transducer", r"^[^\t]+\t[^\t+]+(\+[^\t+ ]+)+(\t[\d.,]+)?$"),
    ("a DELA dictionary", r"^[^,\t\[\]]+,[^,.\t]*\.[A-Z]+([+:][\w=+:-]+)?$"),
    ("a Hunspell dictionary", r"^[^\s/<>\[\]:]+/[\w,]+$"),
    ("a lexc source", r"^(LEXICON\s+\S+|Multichar_Symbols\b.*)$"),
];

/// A message that names the layout of `text`, if its first lines are plainly in one of these.
pub(crate) fn layout(text: &str) -> Option<String> {
    static PATTERNS: LazyLock<RegexSet> =
        LazyLock::new(|| RegexSet::new(FOREIGN.map(|(_, line)| line)).expect("they are valid"));
    // Hunspell's first line counts the words, and lexc's comments start with `!`.
    let is_entry =
        |line: &&str| !line.starts_with(['#', '!']) && line.contains(char::is_alphabetic);
    let lines = Vec::from_iter(text.lines().map(str::trim).filter(is_entry).take(5));
    if lines.iter().any(|line| line.contains("->") || line.contains('→') || line.starts_with('%'))
    {
        return None;
    }
    let found = lines.iter().find_map(|line| PATTERNS.matches(line).into_iter().next())?;
    Some(format!("this looks like {}, a layout of lexicon that is not read", FOREIGN[found].0))
}
