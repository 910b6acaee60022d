//! Trees as JSON, and the record of a sentence: an object on a line.

use std::fmt::{self, Write};

use super::{Answer, Decimal, ROOM, Verdict};
use crate::Tree;
use crate::forest::Part;
use crate::value::json::{is_special, separate, string};
use crate::value::stencil::Notation;

impl Tree {
    /// The tree as one line of JSON: `{"label", "span", "features", "children"}`, in which a leaf
    /// is a string and `features` is an object as [`Value::to_json`](crate::Value::to_json) writes it.
    ///
    /// If it has a [score](Self::score), that is `score` at its root, and `null` for weight 0.
    /// A constituent with a [node label](Self::node_label) has that in `node`.
    pub fn to_json(&self) -> String {
        let mut out = String::new();
        self.write_json(&mut out);
        out
    }

    fn write_json(&self, out: &mut String) {
        let mut ends = Vec::new();
        for (at, part) in self.parts().iter().enumerate() {
            separate(out);
            match part {
                Part::Constituent { category, node, span, size } => {
                    out.push('{');
                    let _ = match self.score().filter(|_| at == 0) {
                        Some(score) if score.is_finite() => {
                            write!(out, "\"score\":{},", Decimal(score))
                        }
                        Some(_) => write!(out, "\"score\":null,"),
                        None => Ok(()),
                    };
                    out.push_str("\"label\":");
                    string(out, category.label());
                    if let Some(node) = node {
                        out.push_str(",\"node\":");
                        string(out, node);
                    }
                    out.push_str(",\"span\":[");
                    out.push_str(itoa::Buffer::new().format(span.start));
                    out.push(',');
                    out.push_str(itoa::Buffer::new().format(span.end));
                    out.push_str("],\"features\":");
                    category.write(out, Notation::Json);
                    out.push_str(",\"children\":[");
                    ends.push(at + size);
                }
                Part::Word(word) => string(out, word),
            }
            while ends.pop_if(|end| *end == at + 1).is_some() {
                out.push_str("]}");
            }
        }
    }
}

pub(super) fn record(answer: &mut Answer, out: &mut dyn Write) -> fmt::Result {
    let comma = |number: u64| if number == 0 { "" } else { "," };
    write!(out, "{{\"sentence\":{}", Text(&answer.sentence))?;
    match answer.verdict {
        Verdict::Counted(ref count) => write!(out, ",\"count\":{count}"),
        Verdict::Parsed | Verdict::Stopped => out.write_str(",\"count\":null"),
    }?;
    out.write_str(",\"trees\":[")?;
    let mut text = String::new();
    let mut show = |out: &mut dyn Write, number, tree: &Tree| {
        text.clear();
        text.reserve(ROOM);
        tree.write_json(&mut text);
        out.write_str(comma(number)).and_then(|()| out.write_str(&text))
    };
    let shown = answer.each_tree(|number, tree| show(out, number, tree))?;
    write!(out, "],\"truncated\":{},\"unknown\":[", answer.has_more(shown))?;
    for (number, word) in (0..).zip(answer.unknown()) {
        write!(out, "{}{}", comma(number), Text(word))?;
    }
    match &answer.error {
        Some(error) => write!(out, "],\"error\":{}", Text(error)),
        None => out.write_str("],\"error\":null"),
    }?;
    if answer.request.fragments {
        out.write_str(",\"fragments\":[")?;
        for (number, tree) in (0..).zip(&answer.fragments) {
            show(out, number, tree)?;
        }
        out.write_str("]")?;
    }
    out.write_str("}\n")
}

/// Prints a string of the record itself. Unlike those of trees, it has JSON's short escapes.
pub(super) struct Text<'t>(pub &'t str);

impl fmt::Display for Text<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut text = self.0;
        f.write_char('"')?;
        while let Some(at) = text.bytes().position(is_special) {
            f.write_str(&text[..at])?;
            let byte = text.as_bytes()[at];
            match b"\"\\\x08\x0c\n\r\t".iter().zip("\"\\bfnrt".chars()).find(|pair| *pair.0 == byte)
            {
                Some((_, letter)) => write!(f, "\\{letter}")?,
                None => write!(f, "\\u{byte:04x}")?,
            }
            text = &text[at + 1..];
        }
        write!(f, "{text}\"")
    }
}

#[cfg(test)]
mod tests {
    use super::Text;

    #[test]
    fn the_record_escapes_what_json_forbids() {
        let written = Text("\"ä\\\u{8}\t\u{1f}\u{7f}").to_string();
        assert_eq!(written, "\"\\\"ä\\\\\\b\\t\\u001f\u{7f}\"");
    }
}
