//! What `tercet parse` prints for a sentence, for any front end.
//!
//! A [`Request`] says what is wanted. It turns a sentence into an [`Answer`], which writes itself
//! in the request's [`Form`].
//!
//! ```
//! use tercet_runtime::Parser;
//! use tercet_runtime::output::{Form, Request};
//!
//! # let archive = tercet_runtime::Archive::open("examples/owls.tca")?;
//! let mut parser = Parser::new(&archive);
//! let mut record = String::new();
//! Request::new(Form::Json).answer(&mut parser, "owls hoot").write(&mut record)?;
//! let expected = r#""count":0,"trees":[],"truncated":false,"unknown":["hoot"],"error":null}"#;
//! assert_eq!(record, format!("{{\"sentence\":\"owls hoot\",{expected}\n"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#[doc(hidden)]
pub mod ace;
mod derivation;
mod differences;
mod html;
mod json;
#[doc(hidden)]
pub mod lookup;
mod matrix;
#[doc(hidden)]
pub mod parse;
mod relations;
mod svg;
mod text;
pub(crate) mod wording;

use std::fmt::{self, Write};

pub use html::{PAGE_END, page_start};
use wording::{UnknownWords, cause};

use crate::forest::{Order, Ranked};
use crate::input::{composed, split_at_spaces};
use crate::{Best, Count, Forest, ParseError, Parser, Tagged, Token, Tree};

/// How many trees are shown unless a request says otherwise.
const DEFAULT_TREES: u64 = 10;

/// The bytes that the text of a tree is given at first.
const ROOM: usize = 1 << 14;

/// A way to print an [`Answer`]. Each ends with a line break.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Form {
    /// Bracketed trees, for people.
    Trees,
    /// The number of parses, or `?` if a limit stopped the sentence.
    Count,
    /// One line of JSON with the sentence, its count, trees, unknown words and error.
    Json,
    /// SimpleMRS, a reading to a line, and then a blank line.
    Mrs,
    /// A tree to a line as [`Tree::to_brackets`] writes it, and then a blank line.
    Brackets,
    /// Drawn trees, as a section of the page between [`page_start`] and [`PAGE_END`].
    Html,
    /// The derivation trees of a TDL grammar, a reading to a line, and then a blank line.
    Derivation,
}

impl Form {
    fn shows_trees(self) -> bool {
        matches!(self, Self::Trees | Self::Json | Self::Html)
    }
}

/// What is wanted of each sentence.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Request {
    /// The form of the answer.
    pub form: Form,
    /// The most readings to show. Without it, they are 10 in a form that shows trees, and else all.
    pub max_trees: Option<u64>,
    /// Show only so many readings, those with the highest scores, and count none. [`Form::Count`]
    /// ignores it.
    pub best: Option<u64>,
    /// Where there is no parse, show the fewest phrases that cover the sentence.
    pub fragments: bool,
    /// In [`Form::Mrs`], write the characters that each relation spans.
    pub spans: bool,
    /// In [`Form::Trees`], write node labels before the names of rules, and not on a line above.
    pub labels: bool,
}

impl Request {
    /// A request for `form`, with the defaults of `tercet parse`.
    pub fn new(form: Form) -> Self {
        Self { form, max_trees: None, best: None, fragments: false, spans: false, labels: false }
    }

    /// The answer for `text`. A blank text is no sentence, and has no parse.
    pub fn answer(self, parser: &mut Parser, text: &str) -> Answer {
        let mut answer = Answer::new(self, text);
        if !text.trim_start().is_empty() {
            match self.ranks() {
                true => answer.ranking(parser.best(text)),
                false => answer.counting(parser.parse(text)),
            }
            answer.finish(parser);
        }
        answer
    }

    /// The answer for `tokens`. Those that have a category are not looked up.
    pub fn answer_tagged(self, parser: &mut Parser, tokens: &[Tagged]) -> Answer {
        let words = Vec::from_iter(tokens.iter().map(|token| &*token.form));
        let mut answer = Answer::new(self, &words.join(" "));
        match self.ranks() {
            true => answer.ranking(parser.best_of_tagged(tokens)),
            false => answer.counting(parser.parse_tagged(tokens)),
        }
        answer.finish(parser);
        answer
    }

    /// The answer for a lattice of `tokens`.
    pub fn answer_lattice(self, parser: &mut Parser, tokens: &[Token]) -> Answer {
        let words = Vec::from_iter(tokens.iter().map(|token| &*token.form));
        let mut answer = Answer::new(self, &words.join(" "));
        match self.ranks() {
            true => answer.ranking(parser.best_of_lattice(tokens)),
            false => answer.counting(parser.parse_lattice(tokens)),
        }
        answer.finish(parser);
        answer
    }

    /// The answer for a sentence that never reached the parser, for this `cause`.
    #[doc(hidden)]
    pub fn refuse(self, cause: impl Into<String>) -> Answer {
        Answer { verdict: Verdict::Stopped, error: Some(cause.into()), ..Answer::new(self, "") }
    }

    fn ranks(self) -> bool {
        // The first few MRSs need no count either.
        self.best.is_some() && self.form != Form::Count
            || self.max_trees.is_some() && self.form == Form::Mrs
    }
}

/// What is known of a sentence. Its readings are built as they are written.
pub struct Answer {
    request: Request,
    line: u64,
    /// The sentence, with single spaces, if the form repeats it.
    sentence: String,
    /// `None` for a blank line, and for a sentence that was stopped before it had a count.
    forest: Option<Forest>,
    /// How far its readings have been shown, if they are ranked.
    ranked: Option<Ranked>,
    verdict: Verdict,
    fragments: Vec<Tree>,
    /// Whether the features of a tree are large signs, which would bury its derivation.
    has_signs: bool,
    /// Why there is no parse, in paragraphs.
    reasons: Option<String>,
    error: Option<String>,
}

#[derive(Debug, PartialEq)]
enum Verdict {
    Counted(Count),
    /// It has a parse, and no count was needed.
    Parsed,
    Stopped,
}

/// Prints a score with as many decimals as are sure.
struct Decimal(f64);

impl fmt::Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // Adding 0 takes the sign from −0.
        write!(f, "{:?}", (self.0 * 1e9).round() / 1e9 + 0.0)
    }
}

impl fmt::Debug for Answer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Answer")
            .field("verdict", &self.verdict)
            .field("error", &self.error)
            .finish_non_exhaustive()
    }
}

/// Something in a row of fragments.
#[derive(Clone, Copy)]
enum Piece<'t> {
    Phrase(&'t Tree),
    /// A token that no phrase covers.
    Token(&'t str),
}

impl Answer {
    fn new(request: Request, text: &str) -> Self {
        let mut sentence = String::new();
        if request.form.shows_trees() {
            sentence.reserve(text.len() + 1);
            split_at_spaces(&composed(text)).for_each(|word| sentence.extend([word, " "]));
            sentence.pop();
        }
        let ((forest, ranked, fragments, error), verdict) =
            (Default::default(), Verdict::Counted(0.into()));
        Self {
            request,
            line: 1,
            sentence,
            forest,
            ranked,
            verdict,
            fragments,
            has_signs: false,
            reasons: None,
            error,
        }
    }

    fn counting(&mut self, forest: Result<Forest, ParseError>) {
        self.forest = self.unless_stopped(forest);
        self.verdict = self
            .forest
            .as_ref()
            .map_or(Verdict::Stopped, |forest| Verdict::Counted(forest.count().clone()));
    }

    fn ranking(&mut self, best: Result<Best, ParseError>) {
        let best = best.and_then(|mut best| Ok((best.ranked.has_more(&best.forest)?, best)));
        self.verdict = Verdict::Stopped;
        if let Some((is_parsed, Best { forest, ranked })) = self.unless_stopped(best) {
            self.verdict = if is_parsed { Verdict::Parsed } else { Verdict::Counted(0.into()) };
            (self.forest, self.ranked) = (Some(forest), Some(ranked));
        }
    }

    fn finish(&mut self, parser: &mut Parser) {
        self.has_signs = parser.grammar.conventions().names_instances;
        let wants_cover = self.request.fragments && self.request.form.shows_trees();
        if let Some(forest) = &self.forest
            && wants_cover
            && self.verdict == Verdict::Counted(0.into())
        {
            let cover = parser.cover(forest);
            self.fragments = self.unless_stopped(cover).unwrap_or_default();
        }
    }

    /// The same, with what `explain` says if it is a page's answer of no parse.
    pub(crate) fn with_reasons(
        self,
        explain: impl FnOnce(&Forest) -> Result<String, ParseError>,
    ) -> Self {
        let is_wanted =
            self.request.form == Form::Html && self.verdict == Verdict::Counted(0.into());
        // The answer itself is whole, so a limit here is no error.
        let stopped = |error| format!("The search for the reason {}.", cause(&error));
        let forest = self.forest.as_ref().filter(|_| is_wanted);
        Self { reasons: forest.map(|forest| explain(forest).unwrap_or_else(stopped)), ..self }
    }

    /// The same, for a sentence at `line` of its file. A page shows that number.
    pub fn at_line(self, line: u64) -> Self {
        Self { line, ..self }
    }

    /// The tokens that have no entry, in order.
    pub fn unknown(&self) -> Vec<&str> {
        self.forest.iter().flat_map(Forest::unknown).collect()
    }

    /// Why the answer is missing or cut short. Writing it can meet a limit too.
    pub fn error(&self) -> Option<&str> {
        self.error.as_deref()
    }

    /// Writes the answer. It fails only if `out` does.
    pub fn write(&mut self, out: &mut dyn Write) -> fmt::Result {
        match self.request.form {
            Form::Trees => text::trees(self, out),
            Form::Count => text::count(self, out),
            Form::Json => json::record(self, out),
            Form::Brackets => text::brackets(self, out),
            Form::Mrs => text::mrs(self, out),
            Form::Html => html::section(self, out),
            Form::Derivation => derivation::lines(self, out),
        }
    }

    fn unless_stopped<T>(&mut self, result: Result<T, ParseError>) -> Option<T> {
        result.map_err(|error| self.error = Some(cause(&error))).ok()
    }

    fn most_readings(&self) -> u64 {
        let default = if self.request.form.shows_trees() { DEFAULT_TREES } else { u64::MAX };
        let Request { best, max_trees, .. } = self.request;
        best.into_iter().chain(max_trees).min().unwrap_or(default)
    }

    /// Shows the first trees, each with its number from 0, and returns how many they were.
    fn each_tree(
        &mut self,
        mut show: impl FnMut(u64, &Tree) -> fmt::Result,
    ) -> Result<u64, fmt::Error> {
        let (mut shown, most) = (0, self.most_readings());
        let trees = self.forest.as_ref().map(|forest| forest.trees_in(Order::of(&mut self.ranked)));
        for (number, tree) in (0..most).zip(trees.into_iter().flatten()) {
            match tree {
                Ok(tree) => show(number, &tree)?,
                Err(error) => {
                    self.error = Some(cause(&error));
                    break;
                }
            }
            shown += 1;
        }
        Ok(shown)
    }

    /// Whether there are more readings than those `shown`, or may be beyond a limit.
    fn has_more(&mut self, shown: u64) -> bool {
        match (&self.verdict, self.forest.as_ref().zip(self.ranked.as_mut())) {
            (Verdict::Counted(count), _) => *count != shown,
            (Verdict::Parsed, Some((forest, ranked))) => {
                self.error.is_some() || ranked.has_more(forest).unwrap_or(true)
            }
            _ => false,
        }
    }

    /// The fragments in order, and between them each token that none covers.
    fn pieces(&self) -> Vec<Piece<'_>> {
        let (Some(forest), [_, ..]) = (&self.forest, &self.fragments[..]) else {
            return Vec::new();
        };
        let (tokens, mut pieces, mut end) = (Vec::from_iter(forest.tokens()), Vec::new(), 0);
        for tree in &self.fragments {
            pieces.extend(tokens[end..tree.span().start].iter().copied().map(Piece::Token));
            pieces.push(Piece::Phrase(tree));
            end = tree.span().end;
        }
        pieces.extend(tokens[end..].iter().copied().map(Piece::Token));
        pieces
    }

    /// The answer in a few words.
    fn summary(&self) -> String {
        match (&self.verdict, self.unknown()) {
            (Verdict::Stopped, _) => format!("no answer: {}", self.error().unwrap_or_default()),
            (Verdict::Parsed, _) => "best parses first".into(),
            (_, unknown) if !unknown.is_empty() => format!("no parse: {}", UnknownWords(unknown)),
            (Verdict::Counted(count), _) if count.is_zero() => "no parse".into(),
            (Verdict::Counted(count), _) if *count == 1 => "1 parse".into(),
            (Verdict::Counted(count), _) => format!("{count} parses"),
        }
    }

    /// What is to be said after the trees that were `shown`: why they stop, or that there are more.
    fn postscript(&self, shown: u64) -> Option<String> {
        match (&self.verdict, &self.error) {
            (Verdict::Stopped, _) => None,
            (Verdict::Counted(count), None) if *count != shown => {
                Some(format!("{shown} shown; --max-trees shows more"))
            }
            (_, error) => error.clone(),
        }
    }
}
