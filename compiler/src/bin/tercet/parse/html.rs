//! The `html` form: one page that needs no script and no other resource.
//!
//! A tree is a grid with a column for each leaf and a row for each level. Its cells do not nest,
//! so no depth is too great for a browser, and the style sheet draws the branches between them.

use std::path::Path;

use tercet_runtime::{Event, Tree};

use super::Analysis;
use super::matrix::{Escaped, Matrix};
use crate::stream::Sink;

pub const END: &str = "</main>\n</body>\n</html>\n";

/// The most lines of a matrix that is open at first: at the root, and below it.
const OPEN_AT_ROOT: usize = 40;
const OPEN_BELOW: usize = 14;

pub fn start(grammar: &Path) -> String {
    let name = grammar.file_name().unwrap_or_default().to_string_lossy();
    let (name, style) = (Escaped(&name), include_str!("page.css"));
    format!(
        r#"<!DOCTYPE html>
<html>
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>Parses with {name}</title>
<style>
{style}</style>
</head>
<body>
<header>
<form>
<h1>Parses with {name}</h1>
Feature matrices:
<label><input type="radio" name="show" checked>click a category</label>
<label><input type="radio" name="show" id="all">all</label>
<label><input type="radio" name="show" id="none">none</label>
</form>
</header>
<main>
"#
    )
}

pub fn write(analysis: &mut Analysis, out: &mut Sink) {
    if analysis.forest.is_none() && analysis.error.is_none() {
        return;
    }
    let is_parsed = analysis.forest.as_ref().is_some_and(|forest| !forest.count().is_zero());
    let is_ambiguous = analysis.forest.as_ref().is_some_and(|forest| *forest.count() != 1);
    writeln!(
        out,
        "<section id=\"line-{line}\">\n<h2 dir=\"auto\">{}</h2>\n<p{}>Line {line}: {}</p>",
        Escaped(&analysis.sentence()),
        if is_parsed { "" } else { " class=\"failed\"" },
        Escaped(&analysis.verdict()),
        line = analysis.line,
    );
    let (mut shown, is_tdl) = (0, analysis.is_tdl);
    let has_more = analysis.each_tree(|number, tree| {
        if is_ambiguous {
            writeln!(out, "<h3>Parse {}</h3>", number + 1);
        }
        draw(&[Ok(tree)], is_tdl, out);
        shown += 1;
    });
    if let pieces @ [_, ..] = analysis.pieces().as_slice() {
        out.push("<h3>Fragments</h3>\n");
        draw(pieces, is_tdl, out);
    }
    match &analysis.error {
        Some(error) if analysis.forest.is_some() => {
            writeln!(out, "<p class=\"failed\">{}</p>", Escaped(error));
        }
        _ if has_more => writeln!(out, "<p>{shown} shown; --max-trees shows more</p>"),
        _ => {}
    }
    out.push("</section>\n");
}

/// A constituent or a word, with its place in the grid.
struct Cell<'t> {
    content: Result<Tree, &'t str>,
    row: usize,
    columns: std::ops::Range<usize>,
    /// The cell of its mother.
    mother: Option<usize>,
    has_daughters: bool,
}

fn lay_out<'t>(pieces: &[Result<&'t Tree, &'t str>]) -> Vec<Cell<'t>> {
    let (mut cells, mut open, mut column) = (Vec::<Cell>::new(), Vec::<usize>::new(), 0);
    let events = pieces.iter().flat_map(|piece| {
        let walk = piece.ok().into_iter().flat_map(Tree::walk);
        walk.chain(piece.err().map(Event::Word))
    });
    for event in events {
        let content = match event {
            Event::Enter(tree) => Ok(tree),
            Event::Word(word) => Err(word),
            Event::Leave => {
                let Some(at) = open.pop() else { continue };
                // An empty constituent takes a column too.
                column += usize::from(!cells[at].has_daughters);
                cells[at].columns.end = column;
                continue;
            }
        };
        let (mother, is_word) = (open.last().copied(), content.is_err());
        if let Some(mother) = mother {
            cells[mother].has_daughters = true;
        }
        cells.push(Cell {
            content,
            row: open.len(),
            columns: column..column + 1,
            mother,
            has_daughters: false,
        });
        if is_word {
            column += 1;
        } else {
            open.push(cells.len() - 1);
        }
    }
    cells
}

/// Draws trees side by side, with the tokens between them.
fn draw(pieces: &[Result<&Tree, &str>], is_tdl: bool, out: &mut Sink) {
    let cells = lay_out(pieces);
    out.push("<figure>\n");
    for cell in &cells {
        let (start, end) = (cell.columns.start, cell.columns.end);
        let mother = cell.mother.map(|mother| &cells[mother].columns);
        let branches = [
            (" below", mother.is_some()),
            (" left", mother.is_some_and(|mother| mother.start < start)),
            (" right", mother.is_some_and(|mother| end < mother.end)),
            (" above", cell.has_daughters),
        ];
        out.push("<div class=\"node");
        for (class, is_drawn) in branches {
            out.push(if is_drawn { class } else { "" });
        }
        let (row, start, end) = (cell.row + 1, start + 1, end + 1);
        write!(out, "\" style=\"grid-area:{row}/{start}/auto/{end}\">");
        let most_open = match cell.mother {
            None => OPEN_AT_ROOT,
            Some(_) if is_tdl => 0,
            Some(_) => OPEN_BELOW,
        };
        match &cell.content {
            Ok(tree) => category(tree, most_open, out),
            Err(word) => write!(out, "<bdi class=\"word\">{}</bdi>", Escaped(word)),
        }
        out.push("</div>\n");
    }
    out.push("</figure>\n");
}

fn category(tree: &Tree, most_open: usize, out: &mut Sink) {
    let (label, matrix) = (Escaped(tree.label()), Matrix(tree.features()));
    match matrix.lines() {
        0 => write!(out, "<b>{label}</b>"),
        lines => {
            let open = if lines <= most_open { " open" } else { "" };
            write!(out, "<details{open}><summary>{label}</summary><div>{matrix}</div></details>");
        }
    }
}
