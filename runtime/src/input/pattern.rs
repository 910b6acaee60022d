//! Regular expressions for REPP and token mapping, built only when a text may match them.
//!
//! The English Resource Grammar has 600, and building them all takes longer than parsing a page.
//! But `&amp;|&#38;` cannot match a text without `&` and `;`. The compiler records such needs, and
//! a [`Subject`] knows its letters, so most pairs of the two end after a few instructions.

use std::ops::Range;
use std::sync::OnceLock;

use fancy_regex::{Regex, RegexOptionsBuilder};

use crate::archive::layout::{Letters, PatternSource};

/// The most steps back in one search. Only look-around and back-references take any.
const BACKTRACK_LIMIT: usize = 1_000_000;

/// A regular expression, which threads can share.
#[derive(Debug)]
pub struct Pattern {
    source: PatternSource,
    regex: OnceLock<Option<Regex>>,
    ascii: OnceLock<Option<Regex>>,
}

/// A text to search.
#[derive(Clone, Copy, Debug)]
pub struct Subject<'t> {
    text: &'t str,
    letters: Letters,
}

/// A match, with its groups.
#[derive(Debug)]
pub struct Found<'t>(fancy_regex::Captures<'t, str>);

/// Why a search has no answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum PatternError {
    /// The search met the limit on backtracking.
    #[error("a regular expression of the grammar backtracks too much on this sentence")]
    Backtracking,
    /// No compiler writes this expression.
    #[error("a regular expression in the archive is malformed")]
    Malformed,
}

impl<'t> Subject<'t> {
    /// Notes the letters of `text`.
    pub fn new(text: &'t str) -> Self {
        Self { text, letters: text.chars().collect() }
    }

    /// The text, which has no letter outside `letters`.
    pub(crate) fn with_letters(text: &'t str, letters: Letters) -> Self {
        debug_assert_eq!(Self::new(text).letters, letters);
        Self { text, letters }
    }
}

impl<'t> Found<'t> {
    /// The bytes of the whole match.
    pub(crate) fn range(&self) -> Range<usize> {
        self.bytes(0).unwrap_or_default()
    }

    /// The bytes of a group, if it took part in the match.
    pub(crate) fn bytes(&self, group: usize) -> Option<Range<usize>> {
        self.0.get(group).map(|found| found.range())
    }

    /// The text of a group, if it took part in the match.
    pub fn group(&self, group: usize) -> Option<&'t str> {
        self.0.get(group).map(|found| found.as_str())
    }
}

impl Pattern {
    /// Keeps `source`, and builds nothing yet.
    pub fn new(source: PatternSource) -> Self {
        Self { source, regex: OnceLock::new(), ascii: OnceLock::new() }
    }

    /// Builds `source` as a search would.
    pub fn build(source: &str) -> Result<Regex, fancy_regex::Error> {
        let mut options = RegexOptionsBuilder::new();
        // Sentences are too short for a search for literals to earn its tables.
        options.backtrack_limit(BACKTRACK_LIMIT).build_delegate_prefilter(false);
        options.build(source.to_owned())
    }

    /// Whether the expression can be built.
    pub(crate) fn is_sound(&self) -> bool {
        self.source.ascii.iter().chain([&self.source.source]).all(|it| Self::build(it).is_ok())
    }

    /// Whether the letters of `subject` allow a match.
    #[inline]
    pub fn may_match(&self, subject: Subject<'_>) -> bool {
        let PatternSource { needs, allows, first, .. } = &self.source;
        needs.iter().all(|needed| needed.meets(subject.letters))
            && subject.letters.is_within(*allows)
            && Letters::from_iter(subject.text.chars().next()).is_within(*first)
    }

    /// Whether there is a match anywhere in `subject`.
    pub fn is_match(&self, subject: Subject<'_>) -> Result<bool, PatternError> {
        if !self.may_match(subject) {
            return Ok(false);
        }
        self.regex(subject)?.is_match(subject.text).map_err(|_| PatternError::Backtracking)
    }

    /// The first match in `subject`.
    pub(crate) fn find<'t>(&self, subject: Subject<'t>) -> Result<Option<Found<'t>>, PatternError> {
        self.find_all(subject).next().transpose()
    }

    /// The matches that do not overlap. As in Perl, an empty one may follow one that is not.
    pub fn find_all<'t>(
        &self,
        subject: Subject<'t>,
    ) -> impl Iterator<Item = Result<Found<'t>, PatternError>> {
        let mut next = self.may_match(subject).then_some(0);
        std::iter::from_fn(move || {
            let found = self.find_from(subject, next.take()?).transpose()?;
            next = found.as_ref().ok().and_then(|found| match found.range() {
                Range { start, end } if start < end => Some(end),
                Range { end, .. } => Some(end + subject.text[end..].chars().next()?.len_utf8()),
            });
            Some(found)
        })
    }

    fn find_from<'t>(
        &self,
        subject: Subject<'t>,
        start: usize,
    ) -> Result<Option<Found<'t>>, PatternError> {
        let captures = self.regex(subject)?.captures_from_pos(subject.text, start);
        Ok(captures.map_err(|_| PatternError::Backtracking)?.map(Found))
    }

    fn regex(&self, subject: Subject<'_>) -> Result<&Regex, PatternError> {
        let (built, source) = match &self.source.ascii {
            Some(ascii) if subject.letters.is_ascii() => (&self.ascii, ascii),
            _ => (&self.regex, &self.source.source),
        };
        built.get_or_init(|| Self::build(source).ok()).as_ref().ok_or(PatternError::Malformed)
    }
}
