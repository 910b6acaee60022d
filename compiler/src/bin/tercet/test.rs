//! `tercet test`: checks the parse counts that a suite expects.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{bail, ensure};
use tercet::Diagnostic;
use tercet_runtime::{Count, Parser};

use crate::command::console::{self, counted, grouped};
use crate::command::grammar::{Grammar, Threads};
use crate::command::input::{Input, Record};
use crate::command::parsing::{Parsing, UnknownWords, cause};
use crate::command::stream::{self, Mark, Sink};

const EXAMPLES: &str = "\
A suite has a sentence per line, after the number of parses that it must have:
  # A comment
  1: der Hund kommt
  0: die Hund kommt
  +: die Frau sieht die Katze

Examples:
  tercet test german.fcfg sentences.txt
  tercet test german.tca phrases.txt --start NP

Exit status: 0 if every count is as expected, 1 if not, 2 for an error.";

/// Check the parse counts of a suite
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    grammar: Grammar,
    /// Lines of `N: words` for N parses and `+: words` for at least one; - for standard input
    suite: PathBuf,
    #[command(flatten)]
    threads: Threads,
    #[command(flatten)]
    parsing: Parsing,
}

/// A line of a suite.
pub struct Case<'t> {
    /// A number in decimal, of any size, or `None` for at least one parse.
    expected: Option<&'t str>,
    pub words: &'t str,
}

impl<'t> Case<'t> {
    pub fn read(line: &'t str) -> Option<Self> {
        let (expected, words) = line.split_once(':')?;
        let expected = match expected.trim() {
            "+" => None,
            "" => return None,
            digits if digits.bytes().all(|byte| byte.is_ascii_digit()) => Some(digits),
            _ => return None,
        };
        let words = words.trim();
        Some(Self { expected, words })
    }

    fn accepts(&self, count: &Count) -> bool {
        match (self.expected, count.to_u64()) {
            (None, _) => !count.is_zero(),
            (Some(digits), Some(count)) => digits.parse() == Ok(count),
            (Some(digits), None) => digits.trim_start_matches('0') == count.to_string(),
        }
    }
}

pub fn is_comment_or_blank(line: &str) -> bool {
    matches!(line.trim_start().as_bytes(), [] | [b'#', ..])
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let (options, threads) = (args.parsing.options()?, args.threads.count());
    let archive = args.grammar.open(threads)?;
    let (encoding, longest) = (args.grammar.reading.encoding, args.parsing.max_line_length);
    let input = Input::open(Some(&args.suite), encoding, longest)?.meant_for(archive);
    let name = input.name().to_owned();
    let tally = stream::answer(input, threads, || {
        let mut parser = Parser::with_options(archive, options.clone())?;
        Ok(move |record: Record, out: &mut Sink| check(&mut parser, record, out))
    })?;

    let (passed, failed) = (tally.of(Mark::Passed), tally.of(Mark::Failed));
    if let malformed @ 1.. = tally.of(Mark::Malformed) {
        bail!("{name} has {}", counted(malformed, "malformed line", "malformed lines"));
    }
    ensure!(passed + failed > 0, "{name} has no sentence to check; a line is written `1: words`");
    let total = counted(passed + failed, "sentence", "sentences");
    console::print(match failed {
        0 => format!("{} of {total} passed\n", grouped(passed)),
        _ => format!("{} of {total} passed, {} failed\n", grouped(passed), grouped(failed)),
    })?;
    Ok(console::status(failed == 0))
}

fn check(parser: &mut Parser, Record { line, text }: Record, out: &mut Sink) {
    let case = match text {
        Err(fault) => return fail(out, line, format_args!("no answer: {fault}")),
        Ok(text) if is_comment_or_blank(text) => return,
        Ok(text) => match Case::read(text) {
            Some(case) => case,
            None => return out.note(Mark::Malformed, |name| malformed(name, line, text)),
        },
    };
    let found = match parser.parse(case.words) {
        _ if case.words.is_empty() && case.accepts(&0.into()) => return out.mark(Mark::Passed),
        Ok(forest) if case.accepts(forest.count()) => return out.mark(Mark::Passed),
        Ok(forest) if forest.unknown().len() > 0 => {
            format!("found 0 ({})", UnknownWords(forest.unknown().collect()))
        }
        Ok(forest) => format!("found {}", forest.count()),
        Err(error) => format!("but {}", cause(&error)),
    };
    let (expected, words) = (case.expected.unwrap_or("at least 1"), case.words);
    fail(out, line, format_args!("expected {expected}, {found}: {words}"));
}

fn fail(out: &mut Sink, line: u64, difference: std::fmt::Arguments) {
    console::settle(false);
    let name = out.name().to_owned();
    writeln!(out, "{name}:{line}: {difference}");
    out.mark(Mark::Failed);
}

fn malformed(name: &str, line: u64, text: &str) -> Diagnostic {
    let message = "expected `N: words` for N parses, `+: words` for at least one, or a `#` comment";
    let line = u32::try_from(line).unwrap_or(u32::MAX);
    Diagnostic::in_line(Path::new(name), Some(text), line, 1, message)
}
