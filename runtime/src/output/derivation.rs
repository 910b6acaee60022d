//! DELPH-IN's derivation trees, `(ID NAME SCORE START END daughters…)`, and trees of node labels.

use std::fmt::{self, Write};

use super::{Answer, cause};
use crate::forest::Order;
use crate::forest::reading::{Node, Reading, Wanted};

/// Which nodes show their types, as `name@type`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Types {
    /// None do.
    #[default]
    None,
    /// The entries do.
    OfEntries,
    /// The entries and the rules do.
    OfAll,
}

/// Prints a text in double quotes.
pub(super) struct Quoted<T>(pub T);

impl<T: fmt::Display> fmt::Display for Quoted<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_char('"')?;
        write!(Escaping(f), "{}", self.0)?;
        f.write_char('"')
    }
}

struct Escaping<'w>(&'w mut dyn Write);

impl Write for Escaping<'_> {
    fn write_str(&mut self, mut text: &str) -> fmt::Result {
        while let Some(at) = text.bytes().position(|byte| b"\"\\\n\r".contains(&byte)) {
            self.0.write_str(&text[..at])?;
            self.0.write_str(match text.as_bytes()[at] {
                b'"' => "\\\"",
                b'\\' => "\\\\",
                _ => " ",
            })?;
            text = &text[at + 1..];
        }
        self.0.write_str(text)
    }
}

/// The form `derivation`: a reading to a line, and then a blank line.
pub(super) fn lines(answer: &mut Answer, out: &mut dyn Write) -> fmt::Result {
    answer.each_reading(Wanted::default(), |reading| {
        writeln!(out, "{}", derivation(reading, Types::None))
    })?;
    out.write_str(if answer.error.is_some() { "?\n\n" } else { "\n" })
}

impl Answer {
    /// Shows the first readings of a TDL grammar.
    pub(super) fn each_reading(
        &mut self,
        wanted: Wanted,
        mut show: impl FnMut(&Reading) -> fmt::Result,
    ) -> fmt::Result {
        let (most, order) = (self.most_readings(), Order::of(&mut self.ranked));
        let Some(forest) = &self.forest else { return Ok(()) };
        let mut fail = |error| self.error = Some(cause(&error));
        let readings = forest.readings_in(order, wanted).map_err(&mut fail);
        for (_, reading) in (0..most).zip(readings.into_iter().flatten()) {
            let Ok(reading) = reading.map_err(&mut fail) else { break };
            show(&reading)?;
        }
        Ok(())
    }
}

/// The derivation of `reading`, inside its root if it has one. Nodes are numbered from 1.
pub(super) fn derivation<'r>(reading: &'r Reading, types: Types) -> impl fmt::Display + 'r {
    fmt::from_fn(move |f| {
        reading.root.iter().try_for_each(|root| write!(f, "({root} "))?;
        let mut last_token = reading.nodes.len();
        brackets(f, &reading.nodes, |f, number, node| {
            write!(f, "{} {}", number + 1, node.name)?;
            let is_typed =
                types == Types::OfAll || (types == Types::OfEntries && node.daughters == 0);
            node.type_name.filter(|_| is_typed).iter().try_for_each(|name| write!(f, "@{name}"))?;
            write!(f, " {:.6} {} {}", node.score, node.span.start, node.span.end)?;
            if node.daughters > 0 {
                return Ok(());
            }
            write!(f, " ({}", Quoted(form(node)))?;
            for (word, span) in node.words.iter().filter_map(|it| Some((it, it.span.as_ref()?))) {
                let (form, from, to) = (Quoted(&word.form), span.start, span.end);
                let token = format_args!("token [ +FORM {form} +FROM \"{from}\" +TO \"{to}\" ]");
                last_token += 1;
                write!(f, " {last_token} {}", Quoted(token))?;
            }
            f.write_char(')')
        })?;
        reading.root.iter().try_for_each(|_| f.write_char(')'))
    })
}

/// The tree of node labels, with `?` where no label fits.
pub(super) fn labelled<'r>(reading: &'r Reading) -> impl fmt::Display + 'r {
    fmt::from_fn(move |f| {
        brackets(f, &reading.nodes, |f, _, node| {
            write!(f, "{}", Quoted(node.label.as_deref().unwrap_or("?")))?;
            if node.daughters > 0 { Ok(()) } else { write!(f, " ({})", Quoted(form(node))) }
        })
    })
}

/// The words of an entry, joined by spaces.
fn form(node: &Node) -> String {
    Vec::from_iter(node.words.iter().map(|word| &*word.form)).join(" ")
}

/// Writes each of `nodes` in brackets: what `head` says of it, and then its daughters.
fn brackets(
    f: &mut fmt::Formatter<'_>,
    nodes: &[Node],
    mut head: impl FnMut(&mut fmt::Formatter<'_>, usize, &Node) -> fmt::Result,
) -> fmt::Result {
    // How many daughters each open node still lacks.
    let mut missing: Vec<usize> = Vec::new();
    for (number, node) in nodes.iter().enumerate() {
        f.write_str(if number == 0 { "(" } else { " (" })?;
        head(f, number, node)?;
        missing.last_mut().into_iter().for_each(|missing| *missing -= 1);
        missing.push(node.daughters);
        while missing.pop_if(|missing| *missing == 0).is_some() {
            f.write_char(')')?;
        }
    }
    Ok(())
}
