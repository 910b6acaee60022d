//! The forms that are plain text: `trees`, `count` and `mrs`.

use tercet_runtime::Tree;

use super::Analysis;
use crate::parsing::cause;
use crate::stream::Sink;

pub fn count(analysis: &Analysis, out: &mut Sink) {
    match (&analysis.forest, &analysis.error) {
        (Some(forest), _) => writeln!(out, "{}", forest.count()),
        (None, Some(_)) => out.push("?\n"),
        (None, None) => out.push("0\n"),
    }
}

pub fn mrs(analysis: &mut Analysis, out: &mut Sink) {
    let readings = analysis.forest.iter().flat_map(|forest| forest.mrs()).flatten();
    for (_, reading) in (0..analysis.max_trees).zip(readings) {
        match reading {
            Ok(reading) => writeln!(out, "{reading}"),
            Err(error) => {
                analysis.error = Some(cause(&error));
                break;
            }
        }
    }
    out.push(if analysis.error.is_some() { "?\n\n" } else { "\n" });
}

pub fn trees(analysis: &mut Analysis, out: &mut Sink) {
    // The signs of a TDL grammar would bury its derivations.
    let is_bare = analysis.is_tdl;
    let show = |out: &mut Sink, tree: &Tree| match is_bare {
        true => writeln!(out, "{tree:#}"),
        false => writeln!(out, "{tree}"),
    };
    if !analysis.text.is_empty() {
        writeln!(out, "# {}", analysis.sentence());
    }
    writeln!(out, "# {}", analysis.verdict());
    let mut shown = 0;
    let has_more = analysis.each_tree(|_, tree| {
        show(out, tree);
        shown += 1;
    });
    let pieces = analysis.pieces();
    if !pieces.is_empty() {
        out.push("# fragments:\n");
    }
    for piece in pieces {
        match piece {
            Ok(tree) => show(out, tree),
            Err(token) => writeln!(out, "{token}"),
        }
    }
    match &analysis.error {
        Some(error) if analysis.forest.is_some() => writeln!(out, "# {error}"),
        _ if has_more => writeln!(out, "# {shown} shown; --max-trees shows more"),
        _ => {}
    }
    out.push("\n");
}
