//! The categories of trees, each decoded and printed once for all the trees that have it.
//!
//! Two such categories often differ only in what their trees call a variable or a tag, and in a
//! lemma. So the first becomes a *stencil*, in which those are *blanks*, and the next is that
//! stencil with its own *fillers*: `N[LEMMA=owl, NUM=?x1]` with `mouse` and `?x3`.

use std::sync::{Arc, OnceLock};

use super::display::{write_category, write_plain};
use super::json::write_value;
use super::{Atom, Name, Value};

/// A way to write a category.
#[derive(Clone, Copy)]
pub(crate) enum Notation {
    /// As a grammar would, with its label.
    Grammar,
    /// Its features as an object.
    Json,
}

impl Notation {
    fn write_category(self, out: &mut String, label: &Name, features: &Value) {
        match (self, features) {
            (Self::Json, _) => write_value(out, features, Some(label)),
            (Self::Grammar, Value::Structure(all)) if all.is_empty() => out.push_str(label),
            (Self::Grammar, _) => write_category(out, label, features),
        }
    }

    #[inline]
    fn write_filler(self, out: &mut String, filler: &Value) {
        match (self, filler) {
            (_, Value::Variable(name)) => out.push_str(name),
            (Self::Json, atom) => write_value(out, atom, None),
            (Self::Grammar, atom) => write_plain(out, atom),
        }
    }
}

pub(crate) struct Stencil {
    label: Name,
    features: Value,
    /// The variables and atoms of `features` that may be others, or `None` if it stands for no other
    /// category. Such an atom is the value of an ordinary feature.
    blanks: Option<Box<[Value]>>,
    /// By [`Notation`].
    texts: [OnceLock<Text>; 2],
}

/// A written stencil.
struct Text {
    text: Box<str>,
    /// Where a marker starts, and the number of its blank.
    gaps: Box<[(usize, usize)]>,
}

impl Stencil {
    /// A marker is a number of four digits, of which the last three count the blanks.
    const MARKER_DIGITS: usize = 4;
    pub const MOST_BLANKS: usize = 1_000;

    pub fn new((label, features): (Name, Value), blanks: Option<Box<[Value]>>) -> Arc<Self> {
        debug_assert!(blanks.as_ref().is_none_or(|all| all.len() <= Self::MOST_BLANKS));
        Arc::new(Self { label, features, blanks, texts: Default::default() })
    }

    fn blanks(&self) -> &[Value] {
        self.blanks.as_deref().unwrap_or_default()
    }

    fn filled(&self, fillers: &[Value]) -> Value {
        fn fill(value: &mut Value, blanks: &[Value], fillers: &[Value]) {
            if let Value::Variable(_) | Value::Atom(Atom::Text(_)) = value {
                if let Some(at) = blanks.iter().position(|blank| blank == value) {
                    value.clone_from(&fillers[at]);
                }
            } else {
                value.parts_mut().for_each(|part| fill(part, blanks, fillers));
            }
        }
        let mut features = self.features.clone();
        fill(&mut features, self.blanks(), fillers);
        features
    }

    /// Writes it twice, with the markers from 1000 on and from 2000 on in its blanks. The texts
    /// differ just where a marker starts, so no notation needs to know of blanks.
    fn text(&self, notation: Notation) -> Text {
        let written = |features: &Value| {
            let mut text = String::new();
            notation.write_category(&mut text, &self.label, features);
            text
        };
        if self.blanks().is_empty() {
            return Text { text: written(&self.features).into(), gaps: Box::default() };
        }
        let [text, other] = [1_000, 2_000].map(|first| {
            let markers = self.blanks().iter().zip(first..).map(|(blank, number)| match blank {
                Value::Variable(_) => Value::Variable(itoa::Buffer::new().format(number).into()),
                _ => Value::Atom(Atom::Int(number)),
            });
            written(&self.filled(&Vec::from_iter(markers)))
        });
        debug_assert_eq!(text.len(), other.len());
        let starts = text.bytes().zip(other.bytes()).enumerate().filter(|(_, (a, b))| a != b);
        let blank = |at: usize| text[at + 1..at + Self::MARKER_DIGITS].parse().ok();
        let gaps = starts.filter_map(|(at, _)| Some((at, blank(at)?))).collect();
        Text { text: text.into(), gaps }
    }
}

/// The label and the features of a constituent.
pub(crate) struct Category {
    stencil: Arc<Stencil>,
    /// One for each blank, or `None` in the category that the stencil was made from.
    fillers: Option<Box<[Value]>>,
    filled: OnceLock<Box<Value>>,
}

impl Category {
    pub fn new(stencil: Arc<Stencil>, fillers: Option<Box<[Value]>>) -> Self {
        debug_assert!(fillers.as_ref().is_none_or(|all| all.len() == stencil.blanks().len()));
        Self { stencil, fillers, filled: OnceLock::new() }
    }

    pub fn label(&self) -> &Name {
        &self.stencil.label
    }

    pub fn features(&self) -> &Value {
        match self.fillers.as_deref() {
            None | Some([]) => &self.stencil.features,
            Some(fillers) => self.filled.get_or_init(|| self.stencil.filled(fillers).into()),
        }
    }

    /// What stands in its blanks, if its stencil has any use for others.
    pub fn fillers(&self) -> Option<&[Value]> {
        self.fillers.as_deref().or(self.stencil.blanks.as_deref())
    }

    /// The same, with `atom` for each atom among its [fillers](Self::fillers).
    pub fn with_atom(&self, atom: &Value) -> Self {
        let fillers = self.fillers().unwrap_or_default().iter();
        let fillers = fillers.map(|it| if matches!(it, Value::Atom(_)) { atom } else { it });
        Self::new(self.stencil.clone(), Some(fillers.cloned().collect()))
    }

    /// Appends it to `out`.
    pub fn write(&self, out: &mut String, notation: Notation) {
        let stencil = &*self.stencil;
        let Some(fillers) = &self.fillers else {
            return notation.write_category(out, &stencil.label, &stencil.features);
        };
        let Text { text, gaps } =
            stencil.texts[notation as usize].get_or_init(|| stencil.text(notation));
        let mut written = 0;
        for &(at, blank) in gaps {
            out.push_str(&text[written..at]);
            notation.write_filler(out, &fillers[blank]);
            written = at + Stencil::MARKER_DIGITS;
        }
        out.push_str(&text[written..]);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn features(lemma: &str, variable: &str, tag: &str) -> Value {
        let named = |name: &str| Value::Variable(name.into());
        let inner = vec![("SELF".into(), named(tag)), ("STEM".into(), Value::text(lemma))];
        Value::Structure(vec![
            ("AGR".into(), Value::And(vec![named(tag), Value::Structure(inner)])),
            ("LEMMA".into(), Value::text(lemma)),
            ("NUM".into(), named(variable)),
            ("SAME".into(), named(tag)),
            ("YEAR".into(), Value::Atom(Atom::Int(1_000))),
        ])
    }

    fn fillers(lemma: &str, variable: &str, tag: &str) -> Option<Box<[Value]>> {
        let [variable, tag] = [variable, tag].map(|name| Value::Variable(name.into()));
        Some([tag, variable, Value::text(lemma)].into())
    }

    #[test]
    fn a_filled_stencil_reads_as_the_category_written_out() {
        let stencil =
            Stencil::new(("N".into(), features("owl", "x1", "1")), fillers("owl", "x1", "1"));
        for lemma in ["mouse", "x1", "1", "2001", "?x2", "it's \"so\"", "ёж", "None", ""] {
            let filled = Category::new(stencil.clone(), fillers(lemma, "x12", "34"));
            let whole = Stencil::new(("N".into(), features(lemma, "x12", "34")), None);
            let whole = Category::new(whole, None);
            assert_eq!(filled.features(), whole.features());
            for notation in [Notation::Grammar, Notation::Json] {
                let [mut ours, mut theirs] = [String::new(), String::new()];
                filled.write(&mut ours, notation);
                whole.write(&mut theirs, notation);
                assert_eq!(ours, theirs);
            }
        }
    }
}
