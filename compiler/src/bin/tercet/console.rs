//! How a command talks: results to standard output, all else to standard error, and a status.
//!
//! Nothing here panics when a stream is closed or full.

use std::fmt::Display;
use std::io::{self, Write};
use std::process::{self, ExitCode};
use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::Context;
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

/// Reports `error` and ends the process. A reader that has left the pipe is no error.
pub fn fail(error: &anyhow::Error) -> ! {
    if error.downcast_ref().map(io::Error::kind) == Some(io::ErrorKind::BrokenPipe) {
        process::exit(IS_SETTLED_AS_NO.load(Ordering::Relaxed).into());
    }
    // A diagnostic starts with that word already.
    let report = format!("{error:#}");
    let cause = report.strip_prefix("error: ").unwrap_or(&report);
    say(format_args!("error: {cause}"));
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
