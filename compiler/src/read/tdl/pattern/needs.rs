//! Finds which letters a text must have, and may have, for a regular expression to match it.
//!
//! Every answer errs on the side of a match. What is not understood may be any text.

use fancy_regex::{Assertion, Expr};
use regex_syntax::ParserBuilder;
use regex_syntax::hir::{Class, HirKind};
use tercet_runtime::raw::layout::{Letters, PatternSource};

/// The most sets that are kept. The smallest rule out the most texts.
const MOST_NEEDS: usize = 4;

/// What is known of the texts that one part of an expression matches.
struct Facts {
    /// Each has a letter of each of these.
    needs: Vec<Letters>,
    all: Letters,
    first: Letters,
    can_be_empty: bool,
}

/// `source`, which parses as `expression`, with what is known about it.
pub(super) fn analyzed(source: String, expression: &Expr) -> PatternSource {
    let Facts { needs, all, first, can_be_empty } = Facts::of(expression);
    let parts = match expression {
        Expr::Concat(parts) => &parts[..],
        _ => &[],
    };
    let starts = parts.first() == Some(&Expr::Assertion(Assertion::StartText));
    let is_whole = starts && parts.last() == Some(&Expr::Assertion(Assertion::EndText));
    PatternSource {
        needs,
        allows: if is_whole { all } else { Letters::ALL },
        first: if is_whole || (starts && !can_be_empty) { first } else { Letters::ALL },
        ..PatternSource::plain(source)
    }
}

impl Facts {
    const EMPTY: Self =
        Self { needs: Vec::new(), all: Letters::NONE, first: Letters::NONE, can_be_empty: true };
    const UNKNOWN: Self =
        Self { needs: Vec::new(), all: Letters::ALL, first: Letters::ALL, can_be_empty: true };

    fn of(expression: &Expr) -> Self {
        match expression {
            Expr::Empty | Expr::Assertion(_) | Expr::LookAround(..) => Self::EMPTY,
            Expr::Any { .. } => Self::one_of(Letters::ALL),
            Expr::Literal { val, casei } => {
                let letter = |letter: char| match casei {
                    true => Self::class(&regex_syntax::escape(&letter.to_string()), true),
                    false => Self::one_of(Letters::from_iter([letter])),
                };
                val.chars().map(letter).fold(Self::EMPTY, Self::then)
            }
            Expr::Delegate { inner, casei } => Self::class(inner, *casei),
            Expr::Concat(parts) => parts.iter().map(Self::of).fold(Self::EMPTY, Self::then),
            Expr::Alt(parts) => {
                parts.iter().map(Self::of).reduce(Self::or).unwrap_or(Self::UNKNOWN)
            }
            Expr::Group(inner) => Self::of(inner),
            Expr::AtomicGroup(inner) => Self::of(inner),
            Expr::Repeat { child, lo: 0, .. } => Self::of(child).or(Self::EMPTY),
            Expr::Repeat { child, .. } => Self::of(child),
            _ => Self::UNKNOWN,
        }
    }

    fn one_of(letters: Letters) -> Self {
        Self { needs: vec![letters], all: letters, first: letters, can_be_empty: false }
    }

    fn class(source: &str, ignores_case: bool) -> Self {
        let parsed = ParserBuilder::new().case_insensitive(ignores_case).build().parse(source);
        match parsed.as_ref().map(|hir| hir.kind()) {
            // So many characters in a row have every bit that the rest of their range has.
            Ok(HirKind::Class(Class::Unicode(class))) => Self::one_of(
                class.iter().flat_map(|range| (range.start()..=range.end()).take(256)).collect(),
            ),
            Ok(HirKind::Literal(literal)) => match str::from_utf8(&literal.0) {
                Ok(text) if text.chars().count() == 1 => Self::one_of(text.chars().collect()),
                _ => Self::UNKNOWN,
            },
            _ => Self::UNKNOWN,
        }
    }

    fn then(self, next: Self) -> Self {
        Self {
            needs: strongest([self.needs, next.needs].concat()),
            all: self.all | next.all,
            first: if self.can_be_empty { self.first | next.first } else { self.first },
            can_be_empty: self.can_be_empty && next.can_be_empty,
        }
    }

    fn or(self, other: Self) -> Self {
        let either = |&ours: &Letters| other.needs.iter().map(move |&theirs| ours | theirs);
        Self {
            needs: strongest(self.needs.iter().flat_map(either).collect()),
            all: self.all | other.all,
            first: self.first | other.first,
            can_be_empty: self.can_be_empty || other.can_be_empty,
        }
    }
}

/// The few of `needs` that a text is least likely to meet, and that no other implies.
fn strongest(mut needs: Vec<Letters>) -> Vec<Letters> {
    let common: Letters = ('a'..='z').chain([' ', '.', ',']).collect();
    needs.sort_by_key(|set| (set.meets(common), set.size()));
    let mut kept: Vec<Letters> = Vec::new();
    for set in needs {
        if kept.len() < MOST_NEEDS && !kept.iter().any(|smaller| smaller.is_within(set)) {
            kept.push(set);
        }
    }
    kept
}
