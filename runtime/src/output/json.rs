//! Trees as JSON, and the record of a sentence: an object on a line.

use std::fmt::{self, Write};

use super::{Answer, Decimal, Verdict};
use crate::value::json::{separate, string, write_value};
use crate::{Event, Tree};

impl Tree {
    /// The tree as one line of JSON: `{"label", "span", "features", "children"}`, in which a leaf
    /// is a string and `features` is an object as [`Value::to_json`](crate::Value::to_json) writes it.
    ///
    /// If it has a [score](Self::score), that is `score` at its root, and `null` for weight 0.
    /// A constituent with a [node label](Self::node_label) has that in `node`.
    pub fn to_json(&self) -> String {
        let mut out = String::new();
        for event in self.walk() {
            if !matches!(event, Event::Leave) {
                separate(&mut out);
            }
            match event {
                Event::Enter(tree) => {
                    out.push('{');
                    if let Some(score) = self.score().filter(|_| out.len() == 1) {
                        let _ = if score.is_finite() {
                            write!(out, "\"score\":{},", Decimal(score))
                        } else {
                            write!(out, "\"score\":null,")
                        };
                    }
                    out.push_str("\"label\":");
                    string(&mut out, tree.label());
                    if let Some(node) = tree.node_label() {
                        out.push_str(",\"node\":");
                        string(&mut out, node);
                    }
                    let span = tree.span();
                    let _ = write!(out, ",\"span\":[{},{}],\"features\":", span.start, span.end);
                    write_value(&mut out, tree.features(), Some(tree.label()));
                    out.push_str(",\"children\":[");
                }
                Event::Word(word) => string(&mut out, word),
                Event::Leave => out.push_str("]}"),
            }
        }
        out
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
    let shown =
        answer.each_tree(|number, tree| write!(out, "{}{}", comma(number), tree.to_json()))?;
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
            write!(out, "{}{}", comma(number), tree.to_json())?;
        }
        out.write_str("]")?;
    }
    out.write_str("}\n")
}

/// Prints a string of the record itself. Unlike those of trees, it has JSON's short escapes.
pub(super) struct Text<'t>(pub &'t str);

impl fmt::Display for Text<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let is_special = |byte: u8| byte < b' ' || byte == b'"' || byte == b'\\';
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
