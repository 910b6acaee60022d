//! A tree as an SVG drawing.
//!
//! The drawing has no style sheet and no ids, so any number can stand in one page. It cannot know
//! its fonts either, so text is centred in room that is a little too wide for the usual ones.
//!
//! Each subtree has a strip of the drawing to itself, and each level a row. The words stand in a
//! row of their own at the bottom, and so read as the sentence.

use std::fmt::{self, Write};

use unicode_normalization::char::is_combining_mark;

use super::matrix::Escaped;
use crate::{Atom, Event, Tree, Value};

/// The margin, the room between two strips, and that between two rows, in pixels.
const MARGIN: usize = 14;
const BESIDE: usize = 18;
const BETWEEN: usize = 24;

/// The most lines under a label, and the most characters in one.
const MOST_LINES: usize = 12;
const LONGEST_LINE: usize = 44;

/// A kind of text: its size and the height of its line in pixels, and its other attributes.
struct Font {
    size: usize,
    height: usize,
    attributes: &'static str,
}

const LABEL: Font = Font { size: 14, height: 19, attributes: r#"font-weight="bold""# };
const DETAIL: Font = Font { size: 11, height: 14, attributes: r##"fill="#5d6675""## };
const WORD: Font =
    Font { size: 16, height: 21, attributes: r##"font-style="italic" fill="#0b5cad""## };

impl Font {
    fn width(&self, text: &str) -> usize {
        let percent = |c: char| match c {
            _ if is_combining_mark(c) => 20,
            'i' | 'j' | 'l' | 'I' | '.' | ',' | ' ' | '|' | '\'' => 36,
            'f' | 'r' | 't' | '(' | ')' | '[' | ']' | '-' => 46,
            'm' | 'w' | 'M' | 'W' | '\u{900}'.. => 104,
            _ if c.is_uppercase() || !c.is_alphanumeric() => 78,
            _ => 66,
        };
        (text.chars().map(percent).sum::<usize>() * self.size).div_ceil(100)
    }
}

/// A constituent or a word. They are kept in preorder, so that no depth needs a stack.
#[derive(Default)]
struct Node {
    lines: Vec<(&'static Font, String)>,
    is_word: bool,
    row: usize,
    daughters: Vec<usize>,
    /// The width of its strip, and where that starts.
    width: usize,
    left: usize,
    centre: usize,
}

impl Node {
    fn text_width(&self) -> usize {
        let widths = self.lines.iter().map(|(font, text)| font.width(text) + BESIDE);
        // Even widths centre exactly, and so keep a single branch upright.
        widths.max().unwrap_or(0).next_multiple_of(2)
    }

    fn height(&self) -> usize {
        self.lines.iter().map(|(font, _)| font.height).sum()
    }
}

impl Tree {
    /// The tree as an SVG image that needs nothing else, for a file or for a page of HTML.
    ///
    /// With `has_features`, each constituent has up to 12 lines of its features under its label.
    /// One with a [node label](Self::node_label) has that above the name of its rule.
    ///
    /// ```
    /// # use tercet_runtime::*;
    /// # let archive = Archive::open("examples/owls.tca")?;
    /// let tree = Parser::new(&archive).parse("owls sing")?.tree(0).expect("there is a parse")?;
    /// let drawing = tree.to_svg(true);
    /// assert!(drawing.starts_with("<svg") && drawing.contains(">NUM=pl</text>"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn to_svg(&self, has_features: bool) -> String {
        let mut nodes = nodes(self, has_features);
        place(&mut nodes);
        let mut out = String::new();
        draw(&nodes, &mut out).expect("a string takes any text");
        out
    }
}

fn nodes(tree: &Tree, has_features: bool) -> Vec<Node> {
    let (mut nodes, mut open) = (Vec::<Node>::new(), Vec::<usize>::new());
    for event in tree.walk() {
        let (lines, is_word) = match event {
            Event::Enter(tree) => (caption(&tree, has_features), false),
            Event::Word(word) => (vec![(&WORD, word.into())], true),
            Event::Leave => {
                open.pop();
                continue;
            }
        };
        let at = nodes.len();
        open.last().into_iter().for_each(|&mother| nodes[mother].daughters.push(at));
        nodes.push(Node { lines, is_word, row: open.len(), ..Node::default() });
        open.extend((!is_word).then_some(at));
    }
    nodes
}

fn caption(tree: &Tree, has_features: bool) -> Vec<(&'static Font, String)> {
    let mut details = Vec::from_iter(tree.node_label().map(|_| tree.label().to_owned()));
    if has_features {
        list("", tree.features(), &mut details);
    }
    let mut lines = vec![(&LABEL, tree.node_label().unwrap_or(tree.label()).to_owned())];
    for detail in details {
        lines.extend(wrapped(&detail).take(MOST_LINES + 1).map(|line| (&DETAIL, line.into())));
    }
    if lines.len() > 1 + MOST_LINES {
        lines.truncate(MOST_LINES);
        lines.push((&DETAIL, "…".into()));
    }
    lines
}

/// `text` in lines, which end at a space or a comma where they can.
fn wrapped(mut text: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let end = match text.char_indices().nth(LONGEST_LINE) {
            Some((most, _)) => text[..most].rfind([' ', ',']).map_or(most, |at| at + 1),
            None => text.len(),
        };
        let line;
        (line, text) = text.split_at(end);
        (end > 0).then(|| line.trim())
    })
}

/// Adds a line for each path of `value`, until there are too many.
fn list(path: &str, value: &Value, lines: &mut Vec<String>) {
    match value {
        _ if lines.len() > MOST_LINES => {}
        Value::Any => {}
        // Sharing is not drawn, unless nothing else is known of a value.
        Value::And(parts) if let [Value::Variable(_), shared] = &parts[..] => {
            list(path, shared, lines)
        }
        Value::Structure(features) => {
            let dot = if path.is_empty() { "" } else { "." };
            for (name, value) in features {
                match &**name {
                    Value::NAME => list(path, value, lines),
                    Value::SLASH => list(&format!("{path}{dot}SLASH"), value, lines),
                    name => list(&format!("{path}{dot}{name}"), value, lines),
                }
            }
        }
        _ if path.is_empty() => lines.push(value.to_string()),
        Value::Atom(Atom::Bool(true)) => lines.push(format!("+{path}")),
        Value::Atom(Atom::Bool(false)) => lines.push(format!("-{path}")),
        _ => lines.push(format!("{path}={value}")),
    }
}

/// Gives each node its strip, and puts it midway between its outer daughters as far as that allows.
fn place(nodes: &mut [Node]) {
    let below = |nodes: &[Node], at: usize| -> usize {
        nodes[at].daughters.iter().map(|&daughter| nodes[daughter].width).sum()
    };
    for at in (0..nodes.len()).rev() {
        nodes[at].width = nodes[at].text_width().max(below(nodes, at));
    }
    for at in 0..nodes.len() {
        let mut left = nodes[at].left + (nodes[at].width - below(nodes, at)) / 2;
        for daughter in nodes[at].daughters.clone() {
            nodes[daughter].left = left;
            left += nodes[daughter].width;
        }
    }
    for at in (0..nodes.len()).rev() {
        let (node, half) = (&nodes[at], nodes[at].text_width() / 2);
        let centre = match node.daughters.first().zip(node.daughters.last()) {
            Some((&first, &last)) => nodes[first].centre.midpoint(nodes[last].centre),
            None => node.left + node.width / 2,
        };
        nodes[at].centre = centre.clamp(node.left + half, node.left + node.width - half);
    }
}

fn draw(nodes: &[Node], out: &mut String) -> fmt::Result {
    // Where each row starts. The last is that of the words.
    let mut tops = vec![MARGIN];
    let constituents = || nodes.iter().filter(|node| !node.is_word);
    tops.resize(constituents().map(|node| node.row + 2).max().unwrap_or(1), 0);
    constituents().for_each(|node| tops[node.row + 1] = tops[node.row + 1].max(node.height()));
    (1..tops.len()).for_each(|row| tops[row] += tops[row - 1] + BETWEEN);
    let floor = tops[tops.len() - 1];
    let top = |node: &Node| if node.is_word { floor } else { tops[node.row] };

    let (width, height) = (nodes[0].width + 2 * MARGIN, floor + WORD.height + MARGIN);
    let words = Vec::from_iter(nodes.iter().filter(|it| it.is_word).map(|it| &*it.lines[0].1));
    writeln!(
        out,
        r##"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" role="img" font-family="Helvetica, Arial, sans-serif" text-anchor="middle" fill="#1d2430">
<title>{}: {}</title>
<rect width="{width}" height="{height}" rx="6" fill="#fff"/>"##,
        Escaped(&nodes[0].lines[0].1),
        Escaped(&words.join(" ")),
    )?;
    // A line on the middle of a pixel is sharp.
    out.write_str(r##"<path transform="translate(.5)" fill="none" stroke="#8d96a5" d=""##)?;
    for node in nodes.iter().filter(|node| !node.daughters.is_empty()) {
        // Branches fork below the tallest text of their row, and so cross none.
        let (from, row) = (MARGIN + node.centre, tops[node.row + 1]);
        let fork = row - BETWEEN + 2;
        write!(out, "M{from} {}V{fork}", top(node) + node.height() + 2)?;
        for daughter in node.daughters.iter().map(|&daughter| &nodes[daughter]) {
            write!(out, "M{from} {fork}L{} {row}V{}", MARGIN + daughter.centre, top(daughter))?;
        }
    }
    out.write_str("\"/>\n")?;
    for node in nodes {
        let (x, mut y) = (MARGIN + node.centre, top(node));
        for (Font { size, height, attributes }, text) in &node.lines {
            write!(out, r#"<text x="{x}" y="{}" font-size="{size}" {attributes}>"#, y + size)?;
            writeln!(out, "{}</text>", Escaped(text))?;
            y += height;
        }
    }
    out.write_str("</svg>\n")
}
