//! The `html` form: one page that needs no script and no other resource.
//!
//! A tree is a grid with a column for each leaf and a row for each level. Its cells do not nest,
//! so no depth is too great for a browser, and the style sheet draws the branches between them.
//! On a narrow screen it shows the same cells as an indented outline.

use std::fmt::{self, Write};

use super::differences::{Common, Difference};
use super::matrix::{Escaped, Matrix};
use super::parse::Parse;
use super::{Answer, Decimal, Piece, Verdict, cause, relations};
use crate::forest::Order;
use crate::{Event, Tree};

/// What ends a page.
pub const PAGE_END: &str = "</main>\n</body>\n</html>\n";

/// The most lines of a matrix that is open at first: at the root, and below it.
const OPEN_AT_ROOT: usize = 40;
const OPEN_BELOW: usize = 14;
/// The most parses that are held to be compared. Later ones are compared with those.
const MOST_COMPARED: usize = 50;

/// What starts a page of parses with the grammar that is called `name`.
pub fn page_start(name: &str) -> String {
    let (name, style) = (Escaped(name), include_str!("page.css"));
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
<span>Features:
<label><input type="radio" name="show" checked>click a category</label>
<label><input type="radio" name="show" id="all">all</label>
<label><input type="radio" name="show" id="none">none</label></span>
</form>
</header>
<main>
"#
    )
}

pub(super) fn section(answer: &mut Answer, out: &mut dyn Write) -> fmt::Result {
    if answer.forest.is_none() && answer.error.is_none() {
        return Ok(());
    }
    let (is_parsed, is_ambiguous) = match &answer.verdict {
        Verdict::Counted(count) => (!count.is_zero(), *count != 1),
        verdict => (*verdict == Verdict::Parsed, true),
    };
    writeln!(
        out,
        "<section id=\"line-{line}\">\n<h2 dir=\"auto\">{}</h2>\n<p{}>Line {line}: {}</p>",
        Escaped(&answer.sentence),
        if is_parsed { "" } else { " class=\"failed\"" },
        Escaped(&answer.summary()),
        line = answer.line
    )?;
    answer.reasons.iter().try_for_each(|text| reasons(text, out))?;
    let shown = parses(answer, is_ambiguous, out)?;
    if let pieces @ [_, ..] = answer.pieces().as_slice() {
        out.write_str("<h3>Fragments</h3>\n")?;
        draw(pieces, &[], answer.has_signs, out)?;
    }
    if let Some(postscript) = answer.postscript(shown) {
        let class = if answer.error.is_some() { " class=\"failed\"" } else { "" };
        writeln!(out, "<p{class}>{}</p>", Escaped(&postscript))?;
    }
    out.write_str("</section>\n")
}

/// Draws the parses that are asked for, and returns how many they were.
fn parses(answer: &mut Answer, is_ambiguous: bool, out: &mut dyn Write) -> Result<u64, fmt::Error> {
    let (most, has_signs) = (answer.most_readings(), answer.has_signs);
    let Some(forest) = &answer.forest else { return Ok(0) };
    let order = Order::of(&mut answer.ranked);
    let all = (0..most).zip(Parse::all(forest, order, Parse::without_derivation));
    let all = all.map_while(|(_, it)| it.map_err(|error| answer.error = Some(cause(&error))).ok());
    let mut all = all.fuse();
    let first = Vec::from_iter(all.by_ref().take(MOST_COMPARED));
    let trees = Vec::from_iter(first.iter().map(|parse| parse.tree.clone()));
    let common = (trees.len() > 1).then(|| Common::of(&trees, !has_signs));
    if common.is_some() {
        let features =
            if has_signs { "" } else { " <span class=\"features\">other features</span>" };
        out.write_str("<p class=\"legend\">Where the parses differ: ")?;
        writeln!(out, "<span class=\"phrase\">another phrase</span>{features}</p>")?;
    }
    let mut shown = 0;
    for Parse { tree, mrs, .. } in first.into_iter().chain(all) {
        shown += 1;
        if let Some(score) = tree.score() {
            writeln!(out, "<h3>Parse {shown}, score {}</h3>", Decimal(score))?;
        } else if is_ambiguous {
            writeln!(out, "<h3>Parse {shown}</h3>")?;
        }
        let differences = common.as_ref().map(|it| it.differences(&tree)).unwrap_or_default();
        draw(&[Piece::Phrase(&tree)], &differences, has_signs, out)?;
        mrs.iter().try_for_each(|mrs| relations::write(mrs, out))?;
    }
    Ok(shown)
}

/// Writes the text of an explanation. Its lines keep their indentation where they wrap, and what
/// stands in backquotes is a word.
fn reasons(text: &str, out: &mut dyn Write) -> fmt::Result {
    out.write_str("<div class=\"reasons\">\n")?;
    for paragraph in text.split("\n\n") {
        out.write_str("<div>")?;
        for line in paragraph.lines() {
            let content = line.trim_start_matches(' ');
            write!(out, "<div style=\"--level:{}\">", (line.len() - content.len()) / 2)?;
            let is_paired = content.matches('`').count() % 2 == 0;
            for (at, part) in content.split(|letter| is_paired && letter == '`').enumerate() {
                match at % 2 {
                    0 => write!(out, "{}", Escaped(part)),
                    _ => write!(out, "<bdi class=\"word\">{}</bdi>", Escaped(part)),
                }?;
            }
            out.write_str("</div>")?;
        }
        out.write_str("</div>\n")?;
    }
    out.write_str("</div>\n")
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

fn lay_out<'t>(pieces: &[Piece<'t>]) -> Vec<Cell<'t>> {
    let (mut cells, mut open, mut column) = (Vec::<Cell>::new(), Vec::<usize>::new(), 0);
    let events = pieces.iter().flat_map(|piece| {
        let (tree, token) = match *piece {
            Piece::Phrase(tree) => (Some(tree), None),
            Piece::Token(token) => (None, Some(token)),
        };
        tree.into_iter().flat_map(Tree::walk).chain(token.map(Event::Word))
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

/// Draws trees side by side, with the tokens between them. `differences` are those of their
/// phrases, in preorder.
fn draw(
    pieces: &[Piece],
    differences: &[Difference],
    has_signs: bool,
    out: &mut dyn Write,
) -> fmt::Result {
    let (cells, mut differences) = (lay_out(pieces), differences.iter());
    out.write_str("<figure>\n")?;
    for cell in &cells {
        let (start, end) = (cell.columns.start, cell.columns.end);
        let mother = cell.mother.map(|mother| &cells[mother].columns);
        let branches = [
            (" below", mother.is_some()),
            (" left", mother.is_some_and(|mother| mother.start < start)),
            (" right", mother.is_some_and(|mother| end < mother.end)),
            (" above", cell.has_daughters),
        ];
        out.write_str("<div class=\"node")?;
        for (class, is_drawn) in branches {
            out.write_str(if is_drawn { class } else { "" })?;
        }
        let (row, start, end) = (cell.row + 1, start + 1, end + 1);
        write!(out, "\" style=\"grid-area:{row}/{start}/auto/{end};--level:{}\">", cell.row)?;
        let most_open = match cell.mother {
            None => OPEN_AT_ROOT,
            Some(_) if has_signs => 0,
            Some(_) => OPEN_BELOW,
        };
        match &cell.content {
            Ok(tree) => {
                category(tree, differences.next().unwrap_or(&Difference::None), most_open, out)
            }
            Err(word) => write!(out, "<bdi class=\"word\">{}</bdi>", Escaped(word)),
        }?;
        out.write_str("</div>\n")?;
    }
    out.write_str("</figure>\n")
}

fn category(
    tree: &Tree,
    difference: &Difference,
    most_open: usize,
    out: &mut dyn Write,
) -> fmt::Result {
    let (label, matrix) = (Escaped(tree.label()), Matrix(tree.features()));
    let (node, space) = tree.node_label().map_or(("", ""), |node| (node, " "));
    let node =
        fmt::from_fn(
            |f| if node.is_empty() { Ok(()) } else { write!(f, "<b>{}</b>", Escaped(node)) },
        );
    let label = format_args!("{node}{space}{label}");
    let (class, marked) = match difference {
        Difference::None => ("", &[][..]),
        Difference::Phrase => (" class=\"phrase\"", &[][..]),
        Difference::Features(names) => (" class=\"features\"", &names[..]),
    };
    match matrix.lines() {
        0 => write!(out, "<b{class}>{label}</b>"),
        lines => {
            let open = if lines <= most_open { " open" } else { "" };
            write!(out, "<details{open}><summary{class}>{label}</summary>")?;
            write!(out, "<div>{}</div></details>", matrix.marking(marked))
        }
    }
}
