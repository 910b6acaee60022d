//! Answers in the two formats of ACE, the parser that DELPH-IN's tools expect.
//!
//! Each answer ends with exactly two empty lines, also after an error: its reader waits for them.

use std::fmt::{self, Write};
use std::time::Instant;

pub use super::derivation::Types;
use super::derivation::{Quoted, derivation, labelled};
use super::wording::UnknownWords;
use super::{Answer, Form, Request, Verdict, cause};
use crate::archive::layout::Maxent;
use crate::forest::reading::{Reading, Wanted};
use crate::ids::long;
use crate::input::tokenizer::Tokenizer;
use crate::mrs::Layout;
use crate::{Archive, Parser, Token};

/// What a line of input is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Input {
    /// A sentence.
    #[default]
    Text,
    /// Tokens in the YY format.
    Tokens,
    /// The same, each a stem with its spelling rules.
    Stems,
}

/// ACE's options for its output.
#[derive(Clone, Copy, Debug, Default)]
pub struct Style {
    /// What a line is.
    pub input: Input,
    /// The most readings, which are the best.
    pub most: Option<u64>,
    /// Pairs for a profile, and not plain lines.
    pub is_profile: bool,
    /// Plain lines end with a note on the time.
    pub has_notes: bool,
    /// No reading is shown.
    pub only_counts: bool,
    /// Plain lines have no tree after the MRS.
    pub only_mrs: bool,
    /// An MRS takes several lines.
    pub breaks_lines: bool,
    /// Plain lines have the probability of each reading.
    pub has_probabilities: bool,
    /// There is a tree of labels. In plain lines it takes the derivation's place.
    pub has_labels: bool,
    /// A derivation stands inside its root.
    pub has_roots: bool,
    /// Which nodes of a derivation show their types.
    pub types: Types,
}

/// What became of a line.
#[derive(Debug, Default)]
pub struct Report {
    /// The number of readings that were found.
    pub readings: String,
    /// What is to be said of words without entries.
    pub unknown: Option<String>,
    /// Why the answer is missing or cut short.
    pub error: Option<String>,
}

/// The line with which a run starts.
pub fn run_note(archive: &Archive, name: &str) -> String {
    let grammar = archive.grammar();
    let (types, entries) = (grammar.signature.types.count(), grammar.entries.len());
    let lexical_rules = grammar.productions.lexical_rules.len();
    let (name, rules) = (Quoted(name), grammar.rules.len().saturating_sub(lexical_rules));
    format!(
        "NOTE: tsdb run: (:application . \"tercet\") (:grammar . {name}) (:avms . {types}) \
         (:lexicon . {entries}) (:lrules . {lexical_rules}) (:rules . {rules})\n"
    )
}

/// The tokens that REPP makes of `line`, each with its span if `has_spans`.
pub fn tokens(archive: &Archive, line: &str, has_spans: bool) -> Result<String, String> {
    let tokenizer = archive.grammar().prepared::<Tokenizer>().map_err(|error| error.to_string())?;
    let tokens = tokenizer.tokenize(line).map_err(|error| error.to_string())?.into_iter();
    let tokens = tokens.map(|token| match has_spans {
        true => format!("{}<{}:{}>", token.text, token.from, token.to),
        false => token.text.into_owned(),
    });
    Ok(Vec::from_iter(tokens).join(" "))
}

impl Style {
    /// Parses `line`, or takes the reason why it is unreadable, and writes the answer.
    pub fn answer(
        self,
        parser: &mut Parser,
        line: Result<&str, &str>,
        out: &mut dyn Write,
    ) -> Result<Report, fmt::Error> {
        let start = Instant::now();
        let mut answer = self.parse(parser, line);
        let mut results = Vec::new();
        let wanted = Wanted {
            mrs: !self.only_counts,
            root: self.has_roots,
            types: self.types != Types::None,
            labels: self.has_labels,
            tree: false,
        };
        let readings = match &answer.verdict {
            Verdict::Counted(count) if self.only_counts => count.to_string(),
            _ => {
                answer.each_reading(wanted, |reading| {
                    results.push((self.result(reading), reading.nodes[0].score));
                    Ok(())
                })?;
                results.len().to_string()
            }
        };
        let is_whole = answer.error.is_none() && !answer.has_more(long(results.len()));
        let total = is_whole.then(|| log_of_sum(results.iter().map(|&(_, score)| score)));
        let results = results.iter().filter(|_| !self.only_counts);
        let results =
            results.map(|(text, score)| (&**text, *score, total.map(|all| (score - all).exp())));
        let unknown = Some(answer.unknown()).filter(|words| !words.is_empty());
        let unknown = unknown.map(|words| UnknownWords(words).to_string());
        let report = Report { readings, unknown, error: answer.error.take() };
        let time = start.elapsed().as_millis();
        let times = format_args!("(:total . {time}) (:treal . {time}) (:tcpu . {time})");
        if self.is_profile {
            line.iter().try_for_each(|line| self.tokens(parser, line, out))?;
            profile(results, &report, out)?;
            writeln!(out, " {times}")?;
        } else if !self.only_counts {
            self.plain(line.unwrap_or_default(), results, &report, out)?;
            self.has_notes.then(|| writeln!(out, "NOTE: tsdb parse: {times}")).transpose()?;
        } else {
            return Ok(report);
        }
        out.write_str("\n\n").map(|()| report)
    }

    fn parse(self, parser: &mut Parser, line: Result<&str, &str>) -> Answer {
        let has_model = matches!(parser.grammar.section::<Maxent>(), Ok(Some(_)));
        let best = self.most.or((has_model && !self.only_counts).then_some(u64::MAX));
        let request = Request { best, ..Request::new(Form::Derivation) };
        match (line, self.input) {
            (Err(fault), _) => request.refuse(fault),
            (Ok(text), Input::Text) => request.answer(parser, text),
            (Ok(text), _) => match Token::read_yy(text, self.input == Input::Stems) {
                Ok(tokens) => request.answer_lattice(parser, &tokens),
                Err(error) => request.refuse(cause(&error)),
            },
        }
    }

    /// Writes the tokens that the grammar gets for `line`, as a YY lattice.
    fn tokens(self, parser: &Parser, line: &str, out: &mut dyn Write) -> fmt::Result {
        if self.input != Input::Text {
            return write!(out, "(:p-input . {}) ", Quoted(line));
        }
        let tokenizer = parser.grammar.prepared::<Tokenizer>().ok();
        let tokens = tokenizer.and_then(|it| it.tokenize(line).ok()).unwrap_or_default();
        let lattice = tokens.iter().enumerate().map(|(start, token)| {
            let (end, form, from, to) = (start + 1, Quoted(&token.text), token.from, token.to);
            format!("({end}, {start}, {end}, <{from}:{to}>, 1, {form}, 0, \"null\")")
        });
        let lattice = Quoted(Vec::from_iter(lattice).join(" "));
        write!(out, "(:ninputs . {}) (:p-input . {lattice}) ", tokens.len())
    }

    /// What is shown of one reading.
    fn result(self, reading: &Reading) -> String {
        let layout =
            Layout { has_spans: true, breaks_lines: self.breaks_lines && !self.is_profile };
        let mut mrs = reading.mrs.as_ref().map(|mrs| mrs.line(layout)).unwrap_or_default();
        let (derivation, labels) = (derivation(reading, self.types), labelled(reading));
        if self.is_profile {
            let mut pairs =
                format!("(:derivation . {}) (:mrs . {})", Quoted(derivation), Quoted(mrs));
            let _ = self.has_labels.then(|| write!(pairs, " (:tree . {})", Quoted(labels)));
            return pairs;
        }
        let _ = match (self.only_mrs, self.has_labels) {
            (true, _) => Ok(()),
            (false, true) => write!(mrs, " ;  {labels}"),
            (false, false) => write!(mrs, " ;  {derivation}"),
        };
        mrs
    }

    fn plain<'r>(
        self,
        line: &str,
        results: impl Iterator<Item = Shown<'r>>,
        report: &Report,
        out: &mut dyn Write,
    ) -> fmt::Result {
        let word = if report.readings == "0" { "SKIP" } else { "SENT" };
        writeln!(out, "{word}: {}", if self.input == Input::Text { line } else { "(yy mode)" })?;
        for (text, _, probability) in results {
            if let Some(probability) = probability.filter(|_| self.has_probabilities) {
                writeln!(out, "probability = {probability:.6}")?;
            }
            writeln!(out, "{text}")?;
        }
        report.error.iter().try_for_each(|error| writeln!(out, "ERROR: {error}"))
    }
}

/// A reading's text, its score, and its probability if all readings are known.
type Shown<'r> = (&'r str, f64, Option<f64>);

fn profile<'r>(
    results: impl Iterator<Item = Shown<'r>>,
    report: &Report,
    out: &mut dyn Write,
) -> fmt::Result {
    out.write_str("(:results . (")?;
    for (number, (pairs, score, probability)) in results.enumerate() {
        let space = if number == 0 { "" } else { " " };
        write!(out, "{space}((:result-id . {number}) {pairs} (:flags ((:ascore . {score:.6})")?;
        probability.iter().try_for_each(|it| write!(out, " (:probability . {it:.6})"))?;
        out.write_str(")))")?;
    }
    write!(out, ")) (:readings . {})", report.readings)?;
    let error = report.error.as_ref().or(report.unknown.as_ref());
    error.iter().try_for_each(|error| write!(out, " (:error . {})", Quoted(error)))
}

/// The logarithm of the sum of the numbers whose logarithms are `scores`.
fn log_of_sum(scores: impl Iterator<Item = f64> + Clone) -> f64 {
    let best = scores.clone().fold(f64::NEG_INFINITY, f64::max);
    best + scores.map(|score| (score - best).exp()).sum::<f64>().ln()
}
