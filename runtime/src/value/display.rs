//! Prints values in the grammar notation, so that they read back with the same meaning.

use std::fmt::{self, Write};

use rustc_hash::FxHashSet;

use super::{Atom, Name, SequenceKind, Value};

/// Whether `c` can be part of a name or an atom without quotes, as a hyphen can too.
#[inline]
pub fn is_word_character(c: char) -> bool {
    if c.is_ascii() {
        return c.is_ascii_alphanumeric() || c == '_';
    }
    let joins = matches!(c, '\u{200c}' | '\u{200d}');
    c.is_alphanumeric() || joins || unicode_normalization::char::is_combining_mark(c)
}

fn is_name(text: &str) -> bool {
    is_plain_ascii(text)
        || text.starts_with(is_word_character)
            && text.chars().all(|c| is_word_character(c) || c == '-')
}

fn is_number(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Whether `text` has nothing but ASCII's letters, digits and `_`, as most names do.
#[inline]
fn is_plain_ascii(text: &str) -> bool {
    const PLAIN: [bool; 256] = {
        let (mut table, mut byte) = ([false; 256], 0_u8);
        while byte.is_ascii() {
            table[byte as usize] = byte.is_ascii_alphanumeric() || byte == b'_';
            byte += 1;
        }
        table
    };
    text.bytes().fold(!text.is_empty(), |all, byte| all & PLAIN[usize::from(byte)])
}

fn is_bare_atom(text: &str) -> bool {
    is_name(text) && !is_number(text) && !matches!(text, "None" | "True" | "False")
}

fn is_bare_feature(text: &str) -> bool {
    let is_part = |c| is_word_character(c) || matches!(c, '-' | '.' | ':');
    let is_plain = || text.starts_with(is_word_character) && text.chars().all(is_part);
    is_plain_ascii(text) || text == Value::NAME || is_plain() && !text.ends_with('-')
}

/// Writes `text` as it is if it may be `bare`, and otherwise as a Python string.
#[inline]
fn write_text(f: &mut impl Write, text: &str, bare: bool) -> fmt::Result {
    if bare { f.write_str(text) } else { write_quoted(f, text) }
}

fn write_quoted(f: &mut impl Write, text: &str) -> fmt::Result {
    let quote = if text.contains('\'') && !text.contains('"') { '"' } else { '\'' };
    f.write_char(quote)?;
    for c in text.chars() {
        match c {
            _ if c == quote || c == '\\' => write!(f, "\\{c}")?,
            _ if c.is_control() => write!(f, "\\x{:02x}", u32::from(c))?,
            _ => f.write_char(c)?,
        }
    }
    f.write_char(quote)
}

impl fmt::Display for Atom {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Text(text) => write_text(f, text, is_bare_atom(text)),
            Self::Int(number) => write!(f, "{number}"),
            Self::Bool(true) => f.write_str("True"),
            Self::Bool(false) => f.write_str("False"),
            Self::None => f.write_str("None"),
        }
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut text = String::new();
        write_plain(&mut text, self);
        f.write_str(&text)
    }
}

/// Appends `value` to `out`.
pub(super) fn write_plain(out: &mut String, value: &Value) {
    // Writing to a string cannot fail.
    let _ = Printer { f: out, tags: FxHashSet::default() }.value(value, Place::Plain);
}

/// Appends the category with `label` and `features` to `out`, as a grammar would write it.
pub(super) fn write_category(out: &mut String, label: &Name, features: &Value) {
    fn named(label: &Name, value: &Value) -> Value {
        let all = |parts: &[Value]| parts.iter().map(|part| named(label, part)).collect();
        match value {
            Value::Structure(features) => {
                let name = (Value::NAME.into(), Value::Atom(Atom::Text(label.clone())));
                let others = features.iter().filter(|(name, _)| &**name != Value::NAME).cloned();
                Value::Structure([name].into_iter().chain(others).collect())
            }
            Value::And(parts) => Value::And(all(parts)),
            Value::Or(group, parts) => Value::Or(group.clone(), all(parts)),
            other => other.clone(),
        }
    }
    let _ = match features {
        Value::Structure(features) if is_name(label) => {
            let mut printer = Printer { f: out, tags: FxHashSet::default() };
            printer.structure(Some(("", label)), features, Place::Plain)
        }
        _ => write!(out, "{}", named(label, features)),
    };
}

/// Where a value stands, as far as that changes how its text is read.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    Plain,
    /// Within parentheses after a slash, where a bare word is a category.
    Gap,
    /// Directly after a slash, where `?x` is a category too.
    Slash,
}

struct Printer<'f, 'v> {
    f: &'f mut String,
    /// The tags that have been defined so far.
    tags: FxHashSet<&'v str>,
}

impl<'v> Printer<'_, 'v> {
    fn value(&mut self, value: &'v Value, place: Place) -> fmt::Result {
        let inner = if place == Place::Plain { place } else { Place::Gap };
        match value {
            Value::Any => self.f.write_char('?'),
            Value::Atom(Atom::Text(text)) | Value::Type(text) => {
                write_text(self.f, text, place == Place::Plain && is_bare_atom(text))
            }
            Value::Atom(Atom::Int(number)) => self.f.write_str(itoa::Buffer::new().format(*number)),
            Value::Atom(atom) => write!(self.f, "{atom}"),
            Value::Variable(name) => self.sigil('?', name),
            Value::Structure(features) => {
                self.structure(value.get(Value::NAME).and_then(prefix), features, place)
            }
            Value::List(items) => self.list(items),
            Value::Logic(term) => {
                let source = term.source();
                // Without the space, NLTK's notation reads `app(?f,?a)` as `?f(?a)`.
                write!(self.f, "<{}{source}>", if source.starts_with("app(?") { " " } else { "" })
            }
            Value::Sequence(kind, items) => self.sequence(*kind, items, inner),
            Value::Or(_, items) if items.is_empty() => self.f.write_str("~?"),
            Value::Or(None, items) | Value::And(items) if items.len() == 1 => {
                self.operand(&items[0], inner)
            }
            Value::Or(group, items) => {
                group.iter().try_for_each(|name| self.sigil('$', name))?;
                self.items(["(", "|", ")"], items, inner)
            }
            Value::Not(operand) => {
                self.f.write_char('~')?;
                match &**operand {
                    Value::Sequence(SequenceKind::Tuple, items) if items.len() == 1 => {
                        self.items(["(", "", ",)"], items, inner)
                    }
                    operand => self.operand(operand, inner),
                }
            }
            Value::And(parts) if parts.is_empty() => self.f.write_char('?'),
            Value::And(parts) => match self.new_tag(value) {
                Some((tag, tagged)) => {
                    self.tags.insert(tag);
                    self.f.extend(["(", tag, ")"]);
                    self.value(tagged, Place::Plain)
                }
                None => parts.iter().enumerate().try_for_each(|(index, part)| {
                    self.f.write_str(if index == 0 { "" } else { " & " })?;
                    self.operand(part, inner)
                }),
            },
            Value::Generalization(operands) => self.items(["^(", ", ", ")"], operands, inner),
        }
    }

    /// The tag that `value` defines, and what it stands before.
    fn new_tag(&self, value: &'v Value) -> Option<(&'v str, &'v Value)> {
        let Value::And(parts) = value else {
            return None;
        };
        match parts.as_slice() {
            [Value::Variable(tag), tagged @ (Value::Structure(_) | Value::List(_))] => {
                (is_number(tag) && !self.tags.contains(&**tag)).then_some((tag, tagged))
            }
            _ => None,
        }
    }

    /// A value next to an operator that binds tighter than `&`.
    fn operand(&mut self, value: &'v Value, place: Place) -> fmt::Result {
        match value {
            Value::And(parts) if parts.len() > 1 && self.new_tag(value).is_none() => {
                self.items(["(", "", ")"], std::slice::from_ref(value), place)
            }
            _ => self.value(value, place),
        }
    }

    fn sigil(&mut self, sigil: char, name: &str) -> fmt::Result {
        self.f.write_char(sigil)?;
        write_text(self.f, name, is_name(name))
    }

    fn items(&mut self, marks: [&str; 3], items: &'v [Value], place: Place) -> fmt::Result {
        let [open, separator, close] = marks;
        self.f.write_str(open)?;
        for (index, item) in items.iter().enumerate() {
            self.f.write_str(if index == 0 { "" } else { separator })?;
            self.value(item, place)?;
        }
        self.f.write_str(close)
    }

    fn sequence(&mut self, kind: SequenceKind, items: &'v [Value], place: Place) -> fmt::Result {
        let marks = match (kind, items) {
            (SequenceKind::Set | SequenceKind::Union, []) => ["{", "", "/}"],
            (SequenceKind::Tuple, [Value::And(_) | Value::Not(_) | Value::Or(..)]) => {
                ["(", "", ",)"]
            }
            (SequenceKind::Tuple, [_]) if place == Place::Gap => ["(", "", ",)"],
            (SequenceKind::Tuple, _) => ["(", ", ", ")"],
            (SequenceKind::Set, _) => ["{", ", ", "}"],
            (SequenceKind::Concatenation, [_]) => ["(", "", " +)"],
            (SequenceKind::Concatenation, _) => ["(", " + ", ")"],
            (SequenceKind::Union, [_]) => ["{", "", " +}"],
            (SequenceKind::Union, _) => ["{", " + ", "}"],
        };
        self.items(marks, items, if marks[0] == "(" { place } else { Place::Plain })
    }

    fn list(&mut self, items: &'v [Value]) -> fmt::Result {
        let mut first = items.first();
        while let Some(Value::And(parts) | Value::Or(None, parts)) = first {
            first = parts.first();
        }
        // `[]` and `[-1]` are structures.
        let open = match first {
            _ if items.is_empty() => "[/",
            Some(Value::Atom(Atom::Int(..0))) => "[, ",
            _ => "[",
        };
        self.items([open, ", ", "]"], items, Place::Plain)
    }

    /// `name` is what stands before the bracket, in place of the feature for it.
    fn structure(
        &mut self,
        name: Option<(&str, &str)>,
        features: &'v [(Name, Value)],
        place: Place,
    ) -> fmt::Result {
        let get =
            |wanted| features.iter().find(|(name, _)| &**name == wanted).map(|(_, value)| value);
        let slash = get(Value::SLASH).filter(|slash| **slash != Value::Atom(Atom::Bool(false)));
        let is_listed =
            |feature: &str| feature != Value::SLASH && (feature != Value::NAME || name.is_none());
        let mut listed = features.iter().filter(|(feature, _)| is_listed(feature)).peekable();
        if let Some((sigil, name)) = name {
            self.f.extend([sigil, name]);
        }
        let is_plainly_category = name.is_some_and(|(sigil, name)| {
            let is_word = place == Place::Gap && sigil.is_empty() && is_bare_atom(name);
            slash.is_some() || place == Place::Slash || is_word
        });
        if listed.peek().is_some() || !is_plainly_category {
            self.f.write_char('[')?;
            for (index, (feature, value)) in listed.enumerate() {
                if index > 0 {
                    self.f.push_str(", ");
                }
                self.feature(feature, value)?;
            }
            self.f.write_char(']')?;
        }
        let Some(slash) = slash else { return Ok(()) };
        self.f.write_char('/')?;
        match slash {
            Value::Structure(_) => self.value(slash, Place::Slash),
            Value::Or(_, items) if items.len() > 1 => self.value(slash, Place::Gap),
            _ if self.new_tag(slash).is_some() => self.value(slash, Place::Gap),
            _ => self.items(["(", "", ")"], std::slice::from_ref(slash), Place::Gap),
        }
    }

    fn feature(&mut self, feature: &str, value: &'v Value) -> fmt::Result {
        if let Value::Atom(Atom::Bool(truth)) = value {
            self.f.write_char(if *truth { '+' } else { '-' })?;
        }
        write_text(self.f, feature, is_bare_feature(feature))?;
        match value {
            Value::Atom(Atom::Bool(_)) => Ok(()),
            Value::Variable(tag) if self.tags.contains(&**tag) => write!(self.f, "->({tag})"),
            _ => {
                self.f.write_char('=')?;
                self.value(value, Place::Plain)
            }
        }
    }
}

/// The sigil and the text of a name that can stand before a bracket.
fn prefix(name: &Value) -> Option<(&'static str, &str)> {
    match name {
        Value::Atom(Atom::Text(text)) | Value::Type(text) if is_name(text) => Some(("", text)),
        Value::Variable(name) if is_name(name) => Some(("?", name)),
        _ => None,
    }
}
