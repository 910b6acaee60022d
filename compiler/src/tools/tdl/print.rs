//! Writes values in TDL.

use tercet_runtime::{Atom, Value};

use crate::model::{REGEX_MARK, TOP};

/// The columns that a value may take before it is broken into lines.
const WIDTH: usize = 96;

/// `value` in TDL, broken into lines where it is long.
///
/// It is meant for the values of a TDL grammar. What TDL cannot say is in the grammar notation.
///
/// ```
/// let value = tercet::read_description("[ORTH=['owl'], AGR=[NUM='pl']]")?;
/// assert_eq!(tercet::tdl::to_text(&value), r#"[ ORTH < "owl" >, AGR [ NUM "pl" ] ]"#);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn to_text(value: &Value) -> String {
    let mut text = String::new();
    Layout::of(value).write(0, &mut text);
    text
}

/// Some text, and the items in brackets that follow it.
#[derive(Default)]
struct Layout {
    head: String,
    /// Each with the separator that comes before it.
    items: Vec<(&'static str, Layout)>,
    close: &'static str,
    /// The columns that it takes on one line.
    width: usize,
}

impl Layout {
    fn new(head: impl Into<String>, items: Vec<(&'static str, Self)>, close: &'static str) -> Self {
        let head = head.into();
        let inner = items.iter().map(|(separator, item)| separator.len() + 1 + item.width);
        Self {
            width: head.chars().count() + inner.sum::<usize>() + close.len(),
            head,
            items,
            close,
        }
    }

    fn word(text: impl Into<String>) -> Self {
        Self::new(text, Vec::new(), "")
    }

    fn after(self, start: &str) -> Self {
        Self::new([start, &self.head].concat(), self.items, self.close)
    }

    fn of(value: &Value) -> Self {
        match value {
            Value::Any => Self::word(TOP),
            Value::Type(name) => Self::word(&**name),
            Value::Variable(tag) => Self::word(format!("#{tag}")),
            Value::Atom(Atom::Text(text)) => Self::word(match text.strip_prefix(REGEX_MARK) {
                Some(expression) => expression.into(),
                None => format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"")),
            }),
            Value::And(parts) if let Some((last, others)) = parts.split_last() => Self::of(last)
                .after(&String::from_iter(others.iter().map(|it| to_text(it) + " & "))),
            Value::List(items) => Self::new("<", listed(items.iter().map(Self::of)), " >"),
            Value::Structure(_) if is_cell(value) => Self::list(value),
            Value::Structure(features) => {
                let own = features.iter().filter(|(name, _)| &**name != Value::NAME);
                let items = listed(own.map(|(name, it)| Self::of(it).after(&format!("{name} "))));
                match value.get(Value::NAME) {
                    Some(ty) if items.is_empty() => Self::of(ty),
                    Some(ty) => Self::new(to_text(ty) + " & [", items, " ]"),
                    None => Self::new("[", items, " ]"),
                }
            }
            other => Self::word(other.to_string()),
        }
    }

    /// The list that starts with `cell`.
    fn list(cell: &Value) -> Self {
        let (mut firsts, mut rest) = (Vec::new(), Some(cell));
        while let Some(cell) = rest.filter(|it| is_cell(it)) {
            firsts.push(Self::of(cell.get("FIRST").unwrap_or(&Value::Any)));
            rest = cell.get("REST");
        }
        let mut items = listed(firsts.into_iter());
        match rest {
            None => items.push((",", Self::word("..."))),
            Some(Value::List(none)) if none.is_empty() => {}
            Some(tail) => items.push((" .", Self::of(tail))),
        }
        Self::new("<", items, " >")
    }

    /// Writes it on a line that is `indent` columns in.
    fn write(&self, indent: usize, text: &mut String) {
        // Far to the right, a short value still stays in one piece.
        let is_broken = self.width > WIDTH.saturating_sub(indent).max(WIDTH / 2);
        text.push_str(&self.head);
        for (separator, item) in &self.items {
            text.push_str(separator);
            if is_broken {
                text.extend(["\n", &" ".repeat(indent + 2)]);
                item.write(indent + 2, text);
            } else {
                text.push(' ');
                item.write(0, text);
            }
        }
        text.push_str(self.close);
    }
}

fn listed(items: impl Iterator<Item = Layout>) -> Vec<(&'static str, Layout)> {
    items.enumerate().map(|(at, item)| (if at == 0 { "" } else { "," }, item)).collect()
}

/// Whether `value` is a cell of a list, without a type of its own.
fn is_cell(value: &Value) -> bool {
    let Value::Structure(features) = value else { return false };
    !features.is_empty() && features.iter().all(|(name, _)| matches!(&**name, "FIRST" | "REST"))
}
