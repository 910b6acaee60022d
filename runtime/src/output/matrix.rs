//! Feature matrices in HTML. All text of a grammar or a sentence goes through [`Escaped`].

use std::fmt::{self, Display, Formatter, Write};

use crate::{Atom, SequenceKind, Value};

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

impl Display for Matrix<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self.0 {
            Value::Atom(Atom::Text(text)) if !text.is_empty() => Escaped(text).fmt(f),
            Value::Atom(Atom::Bool(truth)) => f.write_str(if *truth { "+" } else { "−" }),
            Value::Type(name) => write!(f, "<i>{}</i>", Escaped(name)),
            Value::Variable(name) => {
                // Tags of one name have one colour, which is far from that of the next name.
                let number: u32 = name.trim_start_matches('x').parse().unwrap_or(0);
                let hue = number % 360 * 137 % 360;
                write!(f, "<var style=\"--hue:{hue}\">{}</var>", Escaped(name))
            }
            Value::Structure(features) => {
                f.write_str("<dl>")?;
                for (name, value) in features {
                    match &**name {
                        Value::NAME => write!(f, "<dt class=\"type\">{}</dt>", Matrix(value))?,
                        Value::SLASH => write!(f, "<dt>/</dt><dd>{}</dd>", Matrix(value))?,
                        _ => write!(f, "<dt>{}</dt><dd>{}</dd>", Escaped(name), Matrix(value))?,
                    }
                }
                f.write_str("</dl>")
            }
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
