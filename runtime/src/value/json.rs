//! Writes values as JSON.
//!
//! What JSON has no form for is an object with keys between asterisks, as `*type*` is. A shared
//! structure is written out wherever it occurs. That can take exponential room, so a value that
//! would outgrow [`SPARE_VALUES`] has each shared structure once, and references to it.

use std::fmt::Write;

use rustc_hash::FxHashMap;

use super::{Atom, SequenceKind, Value};

/// How many values may be written as copies of shared ones.
const SPARE_VALUES: usize = 20_000;
/// How deep such a copy may lie.
const DEEPEST_COPY: usize = 200;

impl Value {
    /// The value as one line of JSON.
    ///
    /// | Value | JSON |
    /// | --- | --- |
    /// | An atom or a type | A string, a number, a boolean or `null` |
    /// | A structure | An object, with its name in `*type*` and its gap in `*slash*` |
    /// | A list, a tuple or a set | An array |
    /// | A logic term | A string in NLTK's syntax |
    /// | An open variable | `"?x1"` |
    /// | An atom that is spelt like one | `{"*atom*": "?x1"}` |
    /// | A disjunction | `{"*or*": […]}`, with `"*group*": "d1"` if it is dependent |
    /// | A negation | `{"*not*": …}` |
    /// | The way back in a cycle | `{"*ref*": "1"}`, for the object with `"*id*": "1"` |
    pub fn to_json(&self) -> String {
        let mut out = String::new();
        write_value(&mut out, self, None);
        out
    }
}

/// With a `label`, the value is that of a category: an object, which does not repeat its label.
pub(super) fn write_value(out: &mut String, value: &Value, label: Option<&str>) {
    let mut writer = Writer {
        out,
        label,
        whole: value,
        tagged: None,
        open: Vec::new(),
        copies: 0,
        depth: 0,
        spare: Some(SPARE_VALUES),
    };
    let start = writer.out.len();
    if writer.value(value).is_none() {
        writer.out.truncate(start);
        writer.open.clear();
        (writer.copies, writer.depth, writer.spare) = (0, 0, None);
        writer.value(value);
    }
    if label.is_some() && !out[start..].starts_with('{') {
        out.replace_range(start.., "{}");
    }
}

/// Its methods return `None` when the copies have outgrown their room.
struct Writer<'o, 'v> {
    out: &'o mut String,
    label: Option<&'v str>,
    whole: &'v Value,
    /// The conjunction that defines each tag, once a variable has been met.
    tagged: Option<FxHashMap<&'v str, &'v Value>>,
    /// The tags being written, each with whether something refers to it.
    open: Vec<(&'v str, bool)>,
    /// How many copies are being written, one within another.
    copies: usize,
    depth: usize,
    /// The room left for copies, or `None` if references take their place.
    spare: Option<usize>,
}

impl<'v> Writer<'_, 'v> {
    /// What the variable `name` stands for, if it is a tag.
    fn definition(&mut self, name: &str) -> Option<&'v Value> {
        fn find<'v>(value: &'v Value, tagged: &mut FxHashMap<&'v str, &'v Value>) {
            if let Some((tag, _)) = value.definition() {
                tagged.entry(tag).or_insert(value);
            }
            value.parts().for_each(|part| find(part, tagged));
        }
        let tagged = self.tagged.get_or_insert_with(|| {
            let mut tagged = FxHashMap::default();
            find(self.whole, &mut tagged);
            tagged
        });
        tagged.get(name).copied()
    }

    #[inline]
    fn value(&mut self, value: &'v Value) -> Option<()> {
        match value {
            Value::Atom(Atom::Text(text)) if self.copies == 0 && !text.starts_with('?') => {
                string(self.out, text);
                Some(())
            }
            _ => self.any_value(value),
        }
    }

    fn any_value(&mut self, value: &'v Value) -> Option<()> {
        if self.copies > 0 {
            let spare = self.spare.filter(|_| self.depth < DEEPEST_COPY);
            self.spare = Some(spare?.checked_sub(1)?);
        }
        match value {
            Value::Any => self.out.push_str("\"?\""),
            Value::Atom(Atom::Text(text)) if looks_open(text) => {
                self.out.push('{');
                string(self.key("*atom*").out, text);
                self.out.push('}');
            }
            Value::Atom(Atom::Text(text)) | Value::Type(text) => string(self.out, text),
            Value::Atom(Atom::Int(number)) => {
                self.out.push_str(itoa::Buffer::new().format(*number))
            }
            Value::Atom(Atom::Bool(truth)) => {
                self.out.push_str(if *truth { "true" } else { "false" })
            }
            Value::Atom(Atom::None) => self.out.push_str("null"),
            Value::Logic(term) => string(self.out, &term.to_string()),
            Value::Variable(name) => self.variable(name)?,
            Value::List(items)
            | Value::Sequence(SequenceKind::Tuple | SequenceKind::Set, items) => {
                self.array(items)?;
            }
            Value::And(parts) => match (value.definition(), parts.as_slice()) {
                (Some((tag, rest)), _) => self.shared(tag, rest)?,
                (_, [Value::Variable(_), ty @ Value::Type(_)]) => self.value(ty)?,
                _ => self.object(parts)?,
            },
            _ => self.object(std::slice::from_ref(value))?,
        }
        Some(())
    }

    fn variable(&mut self, name: &str) -> Option<()> {
        let Some(defined) = self.definition(name) else {
            self.out.push_str("\"?");
            escaped(self.out, name);
            self.out.push('"');
            return Some(());
        };
        match self.open.iter_mut().find(|(tag, _)| *tag == name) {
            Some((_, is_referred_to)) => *is_referred_to = true,
            None if self.spare.is_none() => {}
            None => {
                self.copies += 1;
                self.value(defined)?;
                self.copies -= 1;
                return Some(());
            }
        }
        self.out.push_str("{\"*ref*\":");
        string(self.out, name);
        self.out.push('}');
        Some(())
    }

    fn shared(&mut self, tag: &'v str, parts: &'v [Value]) -> Option<()> {
        let start = self.out.len();
        self.open.push((tag, self.spare.is_none()));
        match parts {
            [only] => self.value(only)?,
            _ => self.object(parts)?,
        }
        if let Some((_, true)) = self.open.pop() {
            if self.out.ends_with('}') {
                self.out.pop();
            } else {
                self.out.insert_str(start, "{\"*list*\":");
            }
            self.key("*id*");
            string(self.out, tag);
            self.out.push('}');
        }
        Some(())
    }

    fn array(&mut self, items: impl IntoIterator<Item = &'v Value>) -> Option<()> {
        self.out.push('[');
        self.depth += 1;
        for item in items {
            separate(self.out);
            self.value(item)?;
        }
        self.depth -= 1;
        self.out.push(']');
        Some(())
    }

    /// One object for all of `parts`. Those whose keys would repeat go under `*and*`.
    fn object(&mut self, parts: &'v [Value]) -> Option<()> {
        self.out.push('{');
        self.depth += 1;
        let mut others = Vec::new();
        for (index, part) in parts.iter().enumerate() {
            let kind = std::mem::discriminant(part);
            let is_first = parts[..index].iter().all(|part| std::mem::discriminant(part) != kind);
            if !(is_first && self.members(part)?) {
                others.push(part);
            }
        }
        if !others.is_empty() {
            self.key("*and*").array(others)?;
        }
        self.depth -= 1;
        self.out.push('}');
        Some(())
    }

    /// Writes `value` as members of an object, and says whether it has such a form.
    fn members(&mut self, value: &'v Value) -> Option<bool> {
        match value {
            Value::Structure(features) => {
                let label = self.label.filter(|_| self.depth == 1);
                for (name, value) in features {
                    let is_label = matches!(value, Value::Atom(Atom::Text(text)) | Value::Type(text)
                        if &**name == Value::NAME && label == Some(text));
                    if !is_label {
                        self.key(name).value(value)?;
                    }
                }
            }
            Value::Or(group, alternatives) => {
                self.key("*or*").array(alternatives)?;
                if let Some(group) = group {
                    string(self.key("*group*").out, group);
                }
            }
            Value::Not(operand) => self.key("*not*").value(operand)?,
            Value::Variable(name) if self.definition(name).is_none() => {
                self.key("*var*").value(value)?;
            }
            Value::Sequence(SequenceKind::Concatenation, items) => {
                self.key("*concatenation*").array(items)?;
            }
            Value::Sequence(SequenceKind::Union, items) => self.key("*union*").array(items)?,
            Value::Generalization(items) => self.key("*generalization*").array(items)?,
            _ => return Some(false),
        }
        Some(true)
    }

    #[inline]
    fn key(&mut self, name: &str) -> &mut Self {
        separate(self.out);
        string(self.out, name);
        self.out.push(':');
        self
    }
}

/// Whether `text` is spelt as an open value or a variable is.
fn looks_open(text: &str) -> bool {
    text.strip_prefix('?').is_some_and(|name| name.chars().all(|c| c.is_alphanumeric() || c == '_'))
}

/// Writes a comma, unless an array or an object has just begun.
#[inline]
pub(crate) fn separate(out: &mut String) {
    if !matches!(out.as_bytes().last(), None | Some(b'[' | b'{')) {
        out.push(',');
    }
}

#[inline]
pub(crate) fn string(out: &mut String, text: &str) {
    out.push('"');
    escaped(out, text);
    out.push('"');
}

#[inline]
fn escaped(out: &mut String, text: &str) {
    if text.bytes().any(is_special) { with_escapes(out, text) } else { out.push_str(text) }
}

/// Whether a JSON string needs an escape for `byte`.
#[inline(always)]
pub(crate) fn is_special(byte: u8) -> bool {
    const SPECIAL: [bool; 256] = {
        let (mut table, mut byte) = ([false; 256], 0_u8);
        while byte.is_ascii() {
            table[byte as usize] = byte < b' ' || byte == b'"' || byte == b'\\';
            byte += 1;
        }
        table
    };
    SPECIAL[usize::from(byte)]
}

#[cold]
fn with_escapes(out: &mut String, mut text: &str) {
    while let Some(at) = text.bytes().position(is_special) {
        out.push_str(&text[..at]);
        let _ = match text.as_bytes()[at] {
            byte @ (b'"' | b'\\') => write!(out, "\\{}", char::from(byte)),
            byte => write!(out, "\\u{byte:04x}"),
        };
        text = &text[at + 1..];
    }
    out.push_str(text);
}
