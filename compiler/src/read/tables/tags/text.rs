//! How tags and values are spelt and bracketed.

use tercet_runtime::Atom;

/// The integer that `text` spells. Data frames write `3` as `3.0` in a column that has gaps.
pub(super) fn integer(text: &str) -> Option<i64> {
    let digits = match text.split_once('.') {
        Some((whole, zeros)) if !zeros.is_empty() && zeros.bytes().all(|byte| byte == b'0') => {
            whole
        }
        _ => text,
    };
    digits.parse().ok().filter(|number: &i64| number.to_string() == digits)
}

/// An atom as a tag spells it.
pub(in crate::read::tables) fn spell(atom: &Atom) -> String {
    match atom {
        Atom::Text(text) => text.to_string(),
        Atom::Int(number) => number.to_string(),
        Atom::Bool(true) => "True".into(),
        Atom::Bool(false) => "False".into(),
        _ => "None".into(),
    }
}

/// A feature name that a grammar can write: `Number[psor]` is `Number_psor`.
pub(super) fn writable(name: &str) -> String {
    let parts = name.split(|c: char| c.is_whitespace() || "[]()<>\"'=,".contains(c));
    let parts: Vec<&str> = parts.filter(|part| !part.is_empty()).collect();
    parts.join("_")
}

pub(super) fn enclosed<'a>(text: &'a str, open: &str, close: &str) -> Option<&'a str> {
    text.strip_prefix(open)?.strip_suffix(close)
}

/// The trimmed parts of `text` between separators that no bracket encloses.
pub(super) fn split_outside_brackets<'a>(text: &'a str, separators: &[char]) -> Vec<&'a str> {
    let split = |brackets: bool| {
        let mut depth = 0usize;
        let parts = text.split(|character| {
            match character {
                '(' | '{' | '[' if brackets => depth += 1,
                ')' | '}' | ']' => depth = depth.saturating_sub(1),
                _ => {}
            }
            depth == 0 && separators.contains(&character)
        });
        (parts.map(str::trim).collect(), depth)
    };
    // A bracket that never closes, as in the tag `$(`, is an ordinary character.
    match split(true) {
        (parts, 0) => parts,
        _ => split(false).0,
    }
}

/// What stands before the brackets of a tag like `NOM(3,SG)`, and what stands in them.
pub(super) fn bracketed(tag: &str) -> Option<(&str, &str)> {
    let (head, rest) = tag.split_once('(')?;
    let inner = rest.strip_suffix(')')?;
    let depth = inner.chars().try_fold(0usize, |depth, character| match character {
        '(' => Some(depth + 1),
        ')' => depth.checked_sub(1),
        _ => Some(depth),
    });
    (depth == Some(0) && !head.is_empty()).then(|| (head.trim_end(), inner))
}
