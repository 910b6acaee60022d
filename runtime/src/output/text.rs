//! The forms that are plain text: `trees`, `count` and `mrs`.

use std::fmt::{self, Write};

use super::{Answer, Piece, cause};
use crate::Tree;

pub(super) fn count(answer: &Answer, out: &mut dyn Write) -> fmt::Result {
    match (&answer.forest, &answer.error) {
        (Some(forest), _) => writeln!(out, "{}", forest.count()),
        (None, Some(_)) => out.write_str("?\n"),
        (None, None) => out.write_str("0\n"),
    }
}

pub(super) fn mrs(answer: &mut Answer, out: &mut dyn Write) -> fmt::Result {
    let readings = answer.forest.iter().flat_map(|forest| forest.mrs()).flatten();
    for (_, reading) in (0..answer.most_readings()).zip(readings) {
        match reading {
            Ok(reading) => writeln!(out, "{reading}")?,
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
    writeln!(out, "# {}", answer.verdict())?;
    let shown = answer.each_tree(|_, tree| show(out, tree))?;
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
