//! How a command talks: results to standard output, all else to standard error, and a status.
//!
//! Nothing here panics when a stream is closed or full.

use std::fmt::Display;
use std::io::{self, Write};
use std::process::{self, ExitCode};
use std::sync::atomic::{AtomicBool, Ordering};

use anstream::{AutoStream, ColorChoice};
use anyhow::Context;
use clap::builder::styling::{AnsiColor, Style};
use tercet::Diagnostic;
use unicode_width::UnicodeWidthStr;

pub use tercet_runtime::raw::quoted;

/// The status for a yes or a no.
pub fn status(yes: bool) -> ExitCode {
    ExitCode::from(u8::from(!yes))
}

static IS_SETTLED_AS_NO: AtomicBool = AtomicBool::new(false);

/// The status for an answer that is about to be printed. It holds even if nobody reads that.
pub fn settle(yes: bool) -> ExitCode {
    IS_SETTLED_AS_NO.store(!yes, Ordering::Relaxed);
    status(yes)
}

/// Writes results to standard output.
pub fn print(text: impl AsRef<[u8]>) -> anyhow::Result<()> {
    let mut out = io::stdout().lock();
    let written = out.write_all(text.as_ref()).and_then(|()| out.flush());
    written.context("cannot write to standard output")
}

/// Writes results to standard output as they come, one to a line.
pub fn print_lines(lines: impl IntoIterator<Item = impl Display>) -> io::Result<()> {
    let mut out = io::BufWriter::new(io::stdout().lock());
    for line in lines {
        writeln!(out, "{line}")?;
    }
    out.flush()
}

/// Writes a line to standard error. If that fails, there is nowhere to say so.
pub fn say(line: impl Display) {
    let _ = io::stderr().write_all(format!("{line}\n").as_bytes());
}

/// Writes `warnings` to standard error, with an empty line after each.
pub fn warn(warnings: &[Diagnostic]) {
    warnings.iter().for_each(|warning| diagnose(&format!("{warning}\n")));
}

/// Writes the text of diagnostics to standard error, in colour if that is a terminal.
fn diagnose(text: &str) {
    let mut stream = AutoStream::auto(io::stderr());
    if stream.current_choice() == ColorChoice::Never {
        return say(text);
    }
    let lines = String::from_iter(text.split('\n').map(|line| painted(line) + "\n"));
    let _ = stream.write_all(lines.as_bytes());
}

/// A line of a diagnostic with its label, its margin or its caret in colour.
fn painted(line: &str) -> String {
    let (bold, margin) = (Style::new().bold(), AnsiColor::Blue.on_default().bold());
    for (label, colour) in [("error", AnsiColor::Red), ("warning", AnsiColor::Yellow)] {
        if let Some(cause) = line.strip_prefix(label).filter(|rest| rest.starts_with(": ")) {
            let style = colour.on_default().bold();
            return format!("{style}{label}{style:#}{bold}{cause}{bold:#}");
        }
    }
    let text = line.trim_start_matches(|it: char| it == ' ' || it.is_ascii_digit());
    let marks = ["-->", "|", "= help:", "= note:"];
    let Some(rest) = marks.iter().find_map(|mark| text.strip_prefix(mark)) else {
        return line.into();
    };
    let start = &line[..line.len() - rest.len()];
    let is_caret = start.trim() == "|";
    let style = if is_caret { AnsiColor::Red.on_default().bold() } else { Style::new() };
    format!("{margin}{start}{margin:#}{style}{rest}{style:#}")
}

/// Reports `error` and ends the process. A reader that has left the pipe is no error.
pub fn fail(error: &anyhow::Error) -> ! {
    if error.downcast_ref().map(io::Error::kind) == Some(io::ErrorKind::BrokenPipe) {
        process::exit(IS_SETTLED_AS_NO.load(Ordering::Relaxed).into());
    }
    // A diagnostic starts with that word already.
    let report = format!("{error:#}");
    let cause = report.strip_prefix("error: ").unwrap_or(&report);
    diagnose(&format!("error: {cause}"));
    process::exit(2)
}

/// `1234567` as `1,234,567`.
pub fn grouped(number: u64) -> String {
    indicatif::HumanCount(number).to_string()
}

/// `1 rule` or `2 rules`.
pub fn counted(number: u64, one: &str, many: &str) -> String {
    let noun = if number == 1 { one } else { many };
    format!("{} {noun}", grouped(number))
}

/// `text` without the control characters that a terminal obeys.
pub fn printable(text: &str) -> String {
    text.replace(char::is_control, "\u{fffd}")
}

/// Whom a report is for.
#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Report {
    /// For people
    #[value(alias = "table")]
    Text,
    /// For programs
    Json,
}

/// `rows` in columns, each line after `indent`. The first `left` columns are flush left.
pub fn columns(indent: &str, left: usize, rows: &[Vec<String>]) -> String {
    let mut widths = Vec::new();
    for row in rows {
        widths.resize(widths.len().max(row.len()), 0);
        for (width, cell) in widths.iter_mut().zip(row) {
            *width = cell.width().max(*width);
        }
    }
    let mut text = String::new();
    for row in rows {
        text.push_str(indent);
        for (column, (cell, width)) in row.iter().zip(&widths).enumerate() {
            let padding = " ".repeat(width - cell.width());
            text.extend(if column < left {
                [cell, &*padding, "  "]
            } else {
                [&*padding, cell, "  "]
            });
        }
        text.truncate(text.trim_end_matches(' ').len());
        text.push('\n');
    }
    text
}
