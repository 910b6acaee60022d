//! One parse, with the values that hold in it.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use crate::Value;
use crate::value::stencil::{Category, Notation};

/// A parse tree, or a subtree of one. A clone shares its memory.
///
/// It prints in brackets, a constituent to a line; with `{:#}`, without features.
///
/// ```
/// # use tercet_runtime::*;
/// # let archive = Archive::open("examples/owls.tca")?;
/// let forest = Parser::new(&archive).parse("owls sing")?;
/// let tree = forest.tree(0).expect("there is a parse")?;
/// let Some(Child::Tree(subject)) = tree.children().next() else { panic!() };
/// assert_eq!((subject.label(), subject.span()), ("NP", 0..1));
/// assert_eq!(subject.features().get("NUM"), Some(&Value::text("pl")));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Tree {
    /// The whole tree in preorder, so that no depth needs a stack.
    parts: Arc<[Part]>,
    at: usize,
    score: Option<f64>,
}

pub(crate) enum Part {
    Word(String),
    Constituent {
        category: Category,
        node: Option<Box<str>>,
        span: Range<usize>,
        /// The number of parts in its subtree, itself included.
        size: usize,
    },
}

/// A daughter in a [`Tree`].
#[derive(Clone, Debug)]
pub enum Child<'t> {
    /// A constituent.
    Tree(Tree),
    /// A token.
    Word(&'t str),
}

/// A step in a walk through a [`Tree`].
#[derive(Clone, Debug)]
pub enum Event<'t> {
    /// A constituent starts.
    Enter(Tree),
    /// A token.
    Word(&'t str),
    /// The constituent that started last ends.
    Leave,
}

impl Tree {
    /// The first of `parts` is a constituent.
    pub(crate) fn new(parts: Vec<Part>) -> Self {
        Self { parts: parts.into(), at: 0, score: None }
    }

    pub(crate) fn with_score(self, score: Option<f64>) -> Self {
        Self { score, ..self }
    }

    /// Whether all its categories have stencils, in which no atom but `atom` fills a blank.
    pub(crate) fn has_blanks_for_only(&self, atom: &Value) -> bool {
        let is_allowed = |filler: &Value| matches!(filler, Value::Variable(_)) || filler == atom;
        self.parts().iter().all(|part| match part {
            Part::Constituent { category, .. } => {
                category.fillers().is_some_and(|fillers| fillers.iter().all(is_allowed))
            }
            Part::Word(_) => true,
        })
    }

    /// This tree over one word, for `word` at `position` and with `atom` in its blanks.
    pub(crate) fn over_word(&self, position: usize, word: &str, atom: &Value) -> Self {
        let parts = self.parts().iter().map(|part| match part {
            Part::Constituent { category, node, size, .. } => Part::Constituent {
                category: category.with_atom(atom),
                node: node.clone(),
                span: position..position + 1,
                size: *size,
            },
            Part::Word(_) => Part::Word(word.into()),
        });
        Self { parts: parts.collect(), at: 0, score: None }
    }

    fn top(&self) -> (&Category, Range<usize>, usize) {
        match &self.parts[self.at] {
            Part::Constituent { category, span, size, .. } => (category, span.clone(), *size),
            Part::Word(_) => unreachable!("a tree starts with a constituent"),
        }
    }

    /// The name of the category, or in a TDL grammar that of the rule or the entry.
    pub fn label(&self) -> &str {
        self.top().0.label()
    }

    /// What a TDL grammar's `parse-node-labels` call it, such as `NP` or `S/NP`, if any fits.
    pub fn node_label(&self) -> Option<&str> {
        match &self.parts[self.at] {
            Part::Constituent { node, .. } => node.as_deref(),
            Part::Word(_) => None,
        }
    }

    /// The tokens that it covers.
    pub fn span(&self) -> Range<usize> {
        self.top().1
    }

    /// Its features as the whole parse resolves them, with any disjunction that remains.
    ///
    /// Tags, variables and groups have the same names throughout a tree.
    pub fn features(&self) -> &Value {
        self.top().0.features()
    }

    /// The sum of the natural logarithms of its weights, or of its features in a TDL grammar's
    /// model. Only a whole tree that [`Parser::best`](crate::Parser::best) gave has one.
    pub fn score(&self) -> Option<f64> {
        self.score
    }

    fn child(&self, at: usize) -> Child<'_> {
        match &self.parts[at] {
            Part::Word(word) => Child::Word(word),
            Part::Constituent { .. } => {
                Child::Tree(Self { parts: self.parts.clone(), at, score: None })
            }
        }
    }

    fn end(&self) -> usize {
        self.at + self.top().2
    }

    /// Its daughters, from left to right.
    pub fn children(&self) -> impl Iterator<Item = Child<'_>> {
        let mut next = self.at + 1;
        std::iter::from_fn(move || {
            let child = (next < self.end()).then(|| self.child(next))?;
            next = if let Child::Tree(tree) = &child { tree.end() } else { next + 1 };
            Some(child)
        })
    }

    /// The whole tree in reading order, without recursion.
    pub fn walk(&self) -> impl Iterator<Item = Event<'_>> {
        let (mut next, mut ends) = (self.at, Vec::new());
        std::iter::from_fn(move || {
            if ends.pop_if(|end| *end == next).is_some() {
                return Some(Event::Leave);
            }
            let child = (next < self.end()).then(|| self.child(next))?;
            next += 1;
            Some(match child {
                Child::Word(word) => Event::Word(word),
                Child::Tree(tree) => {
                    ends.push(tree.end());
                    Event::Enter(tree)
                }
            })
        })
    }

    /// Its parts in preorder.
    pub(crate) fn parts(&self) -> &[Part] {
        &self.parts[self.at..self.end()]
    }
}

impl fmt::Display for Tree {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut text = String::new();
        self.write(&mut text, if f.alternate() { Shows::Labels } else { Shows::Features });
        f.write_str(&text)
    }
}

/// What brackets show of each constituent.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Shows {
    Features,
    Labels,
    /// Its label, and before that its node label if it has one.
    NodeLabels,
}

impl Tree {
    /// Appends the brackets to `out`.
    pub(crate) fn write(&self, out: &mut String, shows: Shows) {
        const DEEPEST_INDENT: usize = 100;
        const INDENT: &str = match str::from_utf8(&[b' '; 2 * DEEPEST_INDENT]) {
            Ok(spaces) => spaces,
            Err(_) => unreachable!(),
        };
        let (mut ends, mut is_after_subtree) = (Vec::new(), false);
        for (at, part) in self.parts().iter().enumerate() {
            let new_line = ["\n", &INDENT[..2 * DEEPEST_INDENT.min(ends.len())]];
            match part {
                Part::Constituent { category, node, size, .. } => {
                    out.extend(new_line.into_iter().filter(|_| at > 0));
                    out.push('(');
                    let label = category.label();
                    match (shows, node) {
                        (Shows::NodeLabels, Some(node)) => out.extend([node, ":", label]),
                        (Shows::Features, _) => category.write(out, Notation::Grammar),
                        _ => out.push_str(label),
                    }
                    ends.push(at + size);
                }
                Part::Word(word) => {
                    out.extend(if is_after_subtree { new_line } else { [" ", ""] });
                    out.push_str(word);
                }
            }
            is_after_subtree = false;
            while ends.pop_if(|end| *end == at + 1).is_some() {
                out.push(')');
                is_after_subtree = true;
            }
        }
    }
}

impl fmt::Debug for Tree {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{self}")
    }
}
