//! The forms that are plain text: `trees`, `count` and `mrs`.

use std::fmt::{self, Write};

use super::{Answer, Decimal, Piece, Verdict, cause};
use crate::Tree;
use crate::forest::Order;

pub(super) fn count(answer: &Answer, out: &mut dyn Write) -> fmt::Result {
    match &answer.verdict {
        Verdict::Counted(count) => writeln!(out, "{count}"),
        Verdict::Parsed | Verdict::Stopped => out.write_str("?\n"),
    }
}

pub(super) fn mrs(answer: &mut Answer, out: &mut dyn Write) -> fmt::Result {
    let (most, order) = (answer.most_readings(), Order::of(&mut answer.ranked));
    let readings = answer.forest.as_ref().and_then(|forest| forest.semantics_in(order));
    for (_, reading) in (0..most).zip(readings.into_iter().flatten()) {
        match reading {
            Ok(reading) => writeln!(out, "{}", reading.line(false))?,
            Err(error) => {
                answer.error = Some(cause(&error));
                break;
            }
        }
    }
    out.write_str(if answer.error.is_some() { "?\n\n" } else { "\n" })
}

pub(super) fn trees(answer: &mut Answer, out: &mut dyn Write) -> fmt::Result {
    let is_bare = answer.has_signs;
    let show = |out: &mut dyn Write, tree: &Tree| match is_bare {
        true => writeln!(out, "{tree:#}"),
        false => writeln!(out, "{tree}"),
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
