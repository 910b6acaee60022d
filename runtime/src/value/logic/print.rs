//! Prints terms as NLTK does, and in a form that always parses back.
//!
//! NLTK's form loses the grouping of `a & (b & c)` and the order of a DRS's referents.

use std::fmt::{self, Write};

use super::parse::{ESCAPE, is_plain};
use super::{Kind, Term, children, end};

/// What remains to be printed.
#[derive(Clone, Copy)]
enum Piece<'a> {
    Text(&'a str),
    Name(&'a str),
    Subterm(usize),
    /// An operation without its parentheses.
    Operands(usize),
}

use Piece::{Name, Operands, Subterm, Text};

struct Printer<'a> {
    term: &'a Term,
    /// Whether to keep everything that NLTK's form loses.
    exact: bool,
    /// The pieces of the subterm being expanded, in order.
    pieces: Vec<Piece<'a>>,
}

impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Printer { term: self, exact: false, pieces: Vec::new() }.print(f)
    }
}

impl Term {
    /// A text that [`Self::parse`] turns into exactly this term: NLTK's, if that does.
    pub(crate) fn source(&self) -> String {
        let mut text = self.to_string();
        if Self::parse(&text).as_ref() != Ok(self)
            || self.0.names.iter().any(|name| name.contains('>'))
        {
            text.clear();
            let printer = Printer { term: self, exact: true, pieces: Vec::new() };
            printer.print(&mut text).expect("a string takes any text");
        }
        text
    }
}

impl<'a> Printer<'a> {
    fn print(mut self, out: &mut impl Write) -> fmt::Result {
        let mut stack = vec![Subterm(0)];
        while let Some(piece) = stack.pop() {
            match piece {
                Name(name)
                    if self.exact && (!is_plain(name) || name.eq_ignore_ascii_case("drs")) =>
                {
                    write!(out, "{ESCAPE}00")?;
                    name.bytes().try_for_each(|byte| write!(out, "{byte:02x}"))?;
                }
                Text(text) | Name(text) => out.write_str(text)?,
                Subterm(index) => self.subterm(index),
                Operands(index) => self.operands(index),
            }
            stack.extend(self.pieces.drain(..).rev());
        }
        Ok(())
    }

    fn kind(&self, index: usize) -> Kind {
        self.term.0.nodes[index].kind
    }

    fn name(&self, index: usize) -> &'a str {
        self.term.name(self.term.0.nodes[index])
    }

    fn second(&self, index: usize) -> usize {
        end(&self.term.0.nodes, index + 1)
    }

    fn enclosed(&mut self, piece: Piece<'a>, encloses: bool) {
        match encloses {
            true => self.pieces.extend([Text("("), piece, Text(")")]),
            false => self.pieces.push(piece),
        }
    }

    /// A subterm that an operator to its left or right must not cut in two.
    fn operand(&mut self, index: usize) {
        let kind = self.kind(index);
        let is_open = kind.is_binder() || matches!(kind, Kind::Not | Kind::Apply);
        self.enclosed(Subterm(index), self.exact && is_open);
    }

    fn subterm(&mut self, index: usize) {
        match self.kind(index) {
            Kind::Symbol | Kind::Referent => self.pieces.push(Name(self.name(index))),
            Kind::Lambda => self.binders(index, "\\"),
            Kind::Exists => self.binders(index, "exists "),
            Kind::All => self.binders(index, "all "),
            Kind::Iota => self.binders(index, "iota "),
            Kind::Not => {
                self.pieces.push(Text("-"));
                self.operand(index + 1);
            }
            Kind::Apply => self.application(index),
            Kind::Drs => self.drs(index),
            Kind::Proposition if !self.exact => {
                let (label, drs) = (Subterm(index + 1), Subterm(self.second(index)));
                self.pieces.extend([Text("prop("), label, Text(", "), drs, Text(")")]);
            }
            _ => self.enclosed(Operands(index), true),
        }
    }

    fn binders(&mut self, index: usize, binder: &'static str) {
        let mut body = index;
        while self.kind(body) == self.kind(index) {
            self.pieces
                .extend([Text(if body == index { binder } else { " " }), Name(self.name(body))]);
            body += 1;
        }
        self.pieces.push(Text("."));
        self.operand(body);
    }

    fn operands(&mut self, index: usize) {
        let kind = self.kind(index);
        let operator = match kind {
            Kind::Equal => " = ",
            Kind::And => " & ",
            Kind::Or => " | ",
            Kind::Implies => " -> ",
            Kind::Iff => " <-> ",
            Kind::Merge => " + ",
            _ => " : ",
        };
        let flattens = !self.exact && matches!(kind, Kind::And | Kind::Or | Kind::Merge);
        for (operand, after) in [(index + 1, operator), (self.second(index), "")] {
            if flattens && self.kind(operand) == kind {
                self.pieces.push(Operands(operand));
            } else {
                self.operand(operand);
            }
            self.pieces.push(Text(after));
        }
    }

    /// `f(a,b)` if the function is a symbol, and `((f)(a))(b)` if not.
    fn application(&mut self, index: usize) {
        let mut head = index;
        while self.kind(head) == Kind::Apply {
            head += 1;
        }
        let is_atom = self.kind(head) == Kind::Symbol;
        if !is_atom {
            self.pieces.extend(std::iter::repeat_n(Text("("), head - index - 1));
        }
        self.enclosed(Subterm(head), !is_atom && (self.exact || self.needs_parentheses(head)));
        let mut before = "(";
        for application in (index..head).rev() {
            self.pieces.extend([Text(before), Subterm(self.second(application))]);
            before = if is_atom { "," } else { "))(" };
        }
        self.pieces.push(Text(")"));
    }

    /// NLTK's rule for a function that is neither a symbol nor an application.
    fn needs_parentheses(&self, function: usize) -> bool {
        let body = function + 1;
        self.kind(function) == Kind::Lambda
            && match self.kind(body) {
                Kind::Apply => self.kind(body + 1) != Kind::Symbol,
                Kind::Implies => self.kind(body + 1) == Kind::Drs,
                kind => !matches!(kind, Kind::And | Kind::Or | Kind::Iff | Kind::Merge),
            }
    }

    fn drs(&mut self, index: usize) {
        let (mut referents, conditions): (Vec<_>, Vec<_>) = children(&self.term.0.nodes, index)
            .partition(|&child| self.kind(child) == Kind::Referent);
        if !self.exact {
            referents.sort_by_key(|&referent| referent_order(self.name(referent)));
        }
        for (open, items, separator) in [("([", referents, ","), ("],[", conditions, ", ")] {
            self.pieces.push(Text(open));
            for (place, item) in items.into_iter().enumerate() {
                self.pieces.extend([Text(if place == 0 { "" } else { separator }), Subterm(item)]);
            }
        }
        self.pieces.push(Text("])"));
    }
}

/// Events, then functions, then individuals. NLTK orders events by all digits but the first.
fn referent_order(name: &str) -> (Option<char>, Option<u128>) {
    let number = |from| name.get(from..).and_then(|digits: &str| digits.parse().ok());
    match name.chars().next() {
        Some('e') => (None, number(2)),
        letter => (letter, number(1)),
    }
}
