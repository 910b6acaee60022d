//! Feature matrices in HTML. All text of a grammar or a sentence goes through [`Escaped`].

use std::fmt::{self, Display, Formatter, Write};

use crate::{Atom, Name, SequenceKind, Value};

/// Prints text so that it stays text.
pub(super) struct Escaped<'t>(pub &'t str);

impl Display for Escaped<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.0.chars().try_for_each(|c| match c {
            '&' => f.write_str("&amp;"),
            '<' => f.write_str("&lt;"),
            '>' => f.write_str("&gt;"),
            '"' => f.write_str("&quot;"),
            '\'' => f.write_str("&#39;"),
            _ if c.is_control() => f.write_char(char::REPLACEMENT_CHARACTER),
            _ => f.write_char(c),
        })
    }
}

/// Prints a value as linguists draw it.
pub(super) struct Matrix<'v>(pub &'v Value);

impl Matrix<'_> {
    /// About how many lines it takes; 0 if it says nothing.
    pub fn lines(&self) -> usize {
        match self.0 {
            Value::Any => 0,
            Value::Structure(features) => {
                features.iter().map(|(_, value)| Matrix(value).lines().max(1)).sum()
            }
            Value::List(items) | Value::Or(_, items) | Value::And(items) => {
                items.iter().map(|item| Matrix(item).lines()).fold(1, usize::max)
            }
            _ => 1,
        }
    }
}

impl<'v> Matrix<'v> {
    /// The same, with some of its own features `marked`.
    pub fn marking(self, marked: &'v [Name]) -> impl Display {
        fmt::from_fn(move |f| match self.0 {
            Value::Structure(features) => structure(f, features, marked),
            _ => self.fmt(f),
        })
    }
}

/// Prints a tag or a variable. Those of one `number` have one colour, far from that of the next.
pub(super) fn tag(number: usize, name: String) -> impl Display {
    let hue = number % 360 * 137 % 360;
    fmt::from_fn(move |f| write!(f, "<var style=\"--hue:{hue}\">{}</var>", Escaped(&name)))
}

fn structure(f: &mut Formatter<'_>, features: &[(Name, Value)], marked: &[Name]) -> fmt::Result {
    f.write_str("<dl>")?;
    for (name, value) in features {
        let (value, class) =
            (Matrix(value), if marked.contains(name) { " class=\"differs\"" } else { "" });
        match &**name {
            Value::NAME => write!(f, "<dt class=\"type\">{value}</dt>")?,
            Value::SLASH => write!(f, "<dt>/</dt><dd{class}>{value}</dd>")?,
            _ => write!(f, "<dt>{}</dt><dd{class}>{value}</dd>", Escaped(name))?,
        }
    }
    f.write_str("</dl>")
}

impl Display for Matrix<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self.0 {
            Value::Atom(Atom::Text(text)) if !text.is_empty() => Escaped(text).fmt(f),
            Value::Atom(Atom::Bool(truth)) => f.write_str(if *truth { "+" } else { "−" }),
            Value::Type(name) => write!(f, "<i>{}</i>", Escaped(name)),
            Value::Variable(name) => {
                tag(name.trim_start_matches('x').parse().unwrap_or(0), name.to_string()).fmt(f)
            }
            Value::Structure(features) => structure(f, features, &[]),
            Value::Logic(term) => write!(f, "<code>{}</code>", Escaped(&term.to_string())),
            Value::List(items) => list(f, ["⟨", ", ", "⟩"], items),
            Value::Sequence(SequenceKind::Tuple, items) => list(f, ["(", ", ", ")"], items),
            Value::Sequence(SequenceKind::Set, items) => list(f, ["{", ", ", "}"], items),
            Value::Or(group, alternatives) => {
                list(f, ["(", " | ", ")"], alternatives)?;
                group.iter().try_for_each(|group| write!(f, "<sub>{}</sub>", Escaped(group)))
            }
            Value::Not(operand) => write!(f, "¬{}", Matrix(operand)),
            Value::And(parts) => list(f, ["", " ", ""], parts),
            other => Escaped(&other.to_string()).fmt(f),
        }
    }
}

fn list(f: &mut Formatter<'_>, [open, between, close]: [&str; 3], items: &[Value]) -> fmt::Result {
    f.write_str(open)?;
    for (index, item) in items.iter().enumerate() {
        write!(f, "{}{}", if index == 0 { "" } else { between }, Matrix(item))?;
    }
    f.write_str(close)
}
