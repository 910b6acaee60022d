//! The forms that are plain text: `trees`, `brackets`, `count` and `mrs`.

use std::fmt::{self, Write};

use super::{Answer, Decimal, Piece, ROOM, Verdict, cause};
use crate::forest::{Order, Shows};
use crate::mrs::Layout;
use crate::{Event, Tree};

pub(super) fn count(answer: &Answer, out: &mut dyn Write) -> fmt::Result {
    match &answer.verdict {
        Verdict::Counted(count) => writeln!(out, "{count}"),
        Verdict::Parsed | Verdict::Stopped => out.write_str("?\n"),
    }
}

pub(super) fn mrs(answer: &mut Answer, out: &mut dyn Write) -> fmt::Result {
    let layout = Layout { has_spans: answer.request.spans, ..Layout::default() };
    let (most, order) = (answer.most_readings(), Order::of(&mut answer.ranked));
    let readings = answer.forest.as_ref().and_then(|forest| forest.semantics_in(order));
    for (_, reading) in (0..most).zip(readings.into_iter().flatten()) {
        match reading {
            Ok(reading) => writeln!(out, "{}", reading.line(layout))?,
            Err(error) => {
                answer.error = Some(cause(&error));
                break;
            }
        }
    }
    out.write_str(if answer.error.is_some() { "?\n\n" } else { "\n" })
}

pub(super) fn brackets(answer: &mut Answer, out: &mut dyn Write) -> fmt::Result {
    answer.each_tree(|_, tree| writeln!(out, "{}", tree.to_brackets()))?;
    out.write_str(if answer.error.is_some() { "?\n\n" } else { "\n" })
}

pub(super) fn trees(answer: &mut Answer, out: &mut dyn Write) -> fmt::Result {
    let (is_bare, has_labels) = (answer.has_signs, answer.request.labels);
    let mut text = String::new();
    let mut show = |out: &mut dyn Write, tree: &Tree| {
        let shows = match is_bare {
            true if has_labels => Shows::NodeLabels,
            true => outline(tree, out).map(|()| Shows::Labels)?,
            false => Shows::Features,
        };
        text.clear();
        text.reserve(ROOM);
        tree.write(&mut text, shows);
        text.push('\n');
        out.write_str(&text)
    };
    if !answer.sentence.is_empty() {
        writeln!(out, "# {}", answer.sentence)?;
    }
    writeln!(out, "# {}", answer.summary())?;
    let shown = answer.each_tree(|_, tree| {
        if let Some(score) = tree.score() {
            writeln!(out, "# score {}", Decimal(score))?;
        }
        show(out, tree)
    })?;
    let pieces = answer.pieces();
    if !pieces.is_empty() {
        out.write_str("# fragments:\n")?;
    }
    for piece in pieces {
        match piece {
            Piece::Phrase(tree) => show(out, tree)?,
            Piece::Token(token) => writeln!(out, "{token}")?,
        }
    }
    if let Some(postscript) = answer.postscript(shown) {
        writeln!(out, "# {postscript}")?;
    }
    out.write_str("\n")
}

impl Tree {
    /// The tree on one line without features, as a treebank has it and NLTK's `Tree.fromstring`
    /// reads it. In labels and words, `(` is `-LRB-`, `)` is `-RRB-`, and a space is `_`.
    pub fn to_brackets(&self) -> String {
        let escaped = |text: &str| {
            text.replace('(', "-LRB-").replace(')', "-RRB-").replace(char::is_whitespace, "_")
        };
        let mut text = String::new();
        for event in self.walk() {
            match event {
                Event::Enter(tree) if text.is_empty() => text.extend(["(", &escaped(tree.label())]),
                Event::Enter(tree) => text.extend([" (", &escaped(tree.label())]),
                Event::Word(word) => text.extend([" ", &escaped(word)]),
                // NLTK takes a bracket after a backslash for a letter.
                Event::Leave => text.push_str(if text.ends_with('\\') { " )" } else { ")" }),
            }
        }
        text
    }
}

/// Writes a comment with the node labels and the words of `tree`, if its top has a label.
///
/// A node is left out if it has none, or only repeats that of its mother over the same words.
fn outline(tree: &Tree, out: &mut dyn Write) -> fmt::Result {
    if tree.node_label().is_none() {
        return Ok(());
    }
    out.write_str("#")?;
    let mut open: Vec<(Tree, bool)> = Vec::new();
    for event in tree.walk() {
        match event {
            Event::Enter(node) => {
                let repeats = |(mother, _): &(Tree, bool)| {
                    (mother.node_label(), mother.span()) == (node.node_label(), node.span())
                };
                let label = node.node_label().filter(|_| !open.last().is_some_and(repeats));
                label.iter().try_for_each(|label| write!(out, " ({label}"))?;
                open.push((node.clone(), label.is_some()));
            }
            Event::Word(word) => write!(out, " {word}")?,
            Event::Leave if open.pop().is_some_and(|(_, is_shown)| is_shown) => {
                out.write_str(")")?
            }
            Event::Leave => {}
        }
    }
    out.write_str("\n")
}
