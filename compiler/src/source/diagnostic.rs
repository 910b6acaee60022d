//! Errors and warnings that name their place in a source.

use std::fmt;
use std::path::{Path, PathBuf};

use unicode_width::UnicodeWidthStr;

use super::{Position, Warning};

/// A fault that a stage found. [`Sources`](crate::source::Sources) turns it into a [`Diagnostic`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Fault {
    pub position: Position,
    pub message: String,
    pub help: Option<String>,
    /// Which kind of warning it is. An error has none.
    pub kind: Option<Warning>,
}

impl Fault {
    pub fn new(position: Position, message: impl Into<String>) -> Self {
        Self { position, message: message.into(), help: None, kind: None }
    }

    pub fn help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }

    pub fn kind(self, kind: Warning) -> Self {
        Self { kind: Some(kind), ..self }
    }
}

/// Whether a diagnostic stops the build.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Severity {
    /// No archive is built.
    Error,
    /// The source is probably not what its author meant.
    Warning,
}

/// An error or a warning, with its place in a source.
///
/// It prints as several lines: the cause, `file:line:column`, the source line and any help.
///
/// ```
/// let compiled = tercet::compile_text("S -> 'hi' Name", &tercet::Options::default())?;
/// let warning = &compiled.warnings()[0];
/// assert_eq!(warning.severity(), tercet::Severity::Warning);
/// assert_eq!((warning.line(), warning.column()), (Some(1), Some(11)));
/// assert!(warning.to_string().contains("1 | S -> 'hi' Name"));
/// # Ok::<(), tercet::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Diagnostic {
    severity: Severity,
    kind: Option<Warning>,
    message: String,
    help: Option<String>,
    path: Option<PathBuf>,
    line: u32,
    column: u32,
    /// The part of the source line that is shown, and the width of what precedes the column.
    excerpt: Option<(String, usize)>,
}

impl Diagnostic {
    pub(crate) fn new(
        fault: &Fault,
        severity: Severity,
        path: Option<PathBuf>,
        source_line: Option<&str>,
    ) -> Self {
        let Position { line, column, .. } = fault.position;
        Self {
            severity,
            kind: fault.kind.filter(|_| severity == Severity::Warning),
            message: printable(fault.message.chars()),
            help: fault.help.as_ref().map(|help| printable(help.chars())),
            path,
            line,
            column,
            excerpt: source_line.map(|text| excerpt(text, column)),
        }
    }

    /// An error in `text`, which is no source of a grammar.
    #[doc(hidden)]
    pub fn in_text(path: &Path, text: &str, line: u32, column: u32, message: &str) -> Self {
        let source_line = text.lines().nth(line.saturating_sub(1) as usize);
        Self::in_line(path, source_line, line, column, message)
    }

    /// As [`Self::in_text`], where only the line at fault is at hand.
    #[doc(hidden)]
    pub fn in_line(
        path: &Path,
        source_line: Option<&str>,
        line: u32,
        column: u32,
        message: &str,
    ) -> Self {
        let position = Position { line, column, ..Position::of_file(Default::default()) };
        let fault = Fault::new(position, message);
        Self::new(&fault, Severity::Error, Some(path.into()), source_line)
    }

    /// Whether this is an error or a warning.
    pub fn severity(&self) -> Severity {
        self.severity
    }

    /// Which kind of warning this is. An error has none.
    pub fn kind(&self) -> Option<Warning> {
        self.kind
    }

    /// The cause.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// Advice on what to do.
    pub fn help(&self) -> Option<&str> {
        self.help.as_deref()
    }

    /// The source at fault.
    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    /// The line, from 1, unless the file as a whole is at fault.
    pub fn line(&self) -> Option<u32> {
        (self.line > 0).then_some(self.line)
    }

    /// The column in characters, from 1, unless the line as a whole is at fault.
    pub fn column(&self) -> Option<u32> {
        (self.line > 0 && self.column > 0).then_some(self.column)
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let severity = match self.severity {
            Severity::Error => "error",
            Severity::Warning => "warning",
        };
        write!(f, "{severity}: {}", self.message)?;
        let margin = " ".repeat(self.line.to_string().len());
        if let Some(path) = &self.path {
            write!(f, "\n{margin}--> {}", place(path, self.line, self.column))?;
        }
        if let Some((text, indent)) = &self.excerpt {
            write!(f, "\n{} | {text}", self.line)?;
            if self.column > 0 {
                write!(f, "\n{margin} | {}^", " ".repeat(*indent))?;
            }
        }
        if let Some(help) = &self.help {
            write!(f, "\n{margin} = help: {help}")?;
        }
        match self.kind {
            Some(kind) => write!(f, "\n{margin} = note: `--allow {kind}` turns this warning off"),
            None => Ok(()),
        }
    }
}

/// `file:line:column`, as far as they are known.
pub(crate) fn place(path: &Path, line: u32, column: u32) -> String {
    match (line, column) {
        (0, _) => path.display().to_string(),
        (_, 0) => format!("{}:{line}", path.display()),
        _ => format!("{}:{line}:{column}", path.display()),
    }
}

/// A window of `line` around `column`, and the width of its part before the column.
fn excerpt(line: &str, column: u32) -> (String, usize) {
    const BEFORE: usize = 70;
    const WIDTH: usize = 110;
    let length = line.chars().count();
    let at = (column.saturating_sub(1) as usize).min(length);
    let start = at.saturating_sub(BEFORE).min(length.saturating_sub(WIDTH));
    let part = |from, to: usize| printable(line.chars().take(to).skip(from));
    let cut = |is_cut| if is_cut { "…" } else { "" };
    let before = format!("{}{}", cut(start > 0), part(start, at));
    let end = start + WIDTH;
    let text = format!("{before}{}{}", part(at, end), cut(end < length));
    (text, before.width())
}

/// Keeps the control characters of a source away from the terminal.
fn printable(text: impl Iterator<Item = char>) -> String {
    let shown = |c: char| match c {
        '\t' => ' ',
        '\n' => c,
        _ if c.is_control() => char::REPLACEMENT_CHARACTER,
        _ => c,
    };
    text.map(shown).collect()
}

/// Why sources could not be compiled.
///
/// ```
/// let error = tercet::compile_text("S -> N[\nN => 'owl'", &Default::default()).unwrap_err();
/// let lines = Vec::from_iter(error.diagnostics().iter().map(tercet::Diagnostic::line));
/// assert_eq!(lines, [Some(1), Some(2)]);
/// ```
#[derive(Debug)]
pub struct Error {
    diagnostics: Vec<Diagnostic>,
    omitted: usize,
}

impl Error {
    /// An error that has no place in a source.
    pub(crate) fn plain(message: &str) -> Self {
        let fault = Fault::new(Position::default(), message);
        Self::new(vec![Diagnostic::new(&fault, Severity::Error, None, None)], 1)
    }

    /// More errors than this mostly repeat one mistake.
    pub(crate) const MOST_SHOWN: usize = 20;

    /// The first of `total` diagnostics.
    pub(crate) fn new(mut diagnostics: Vec<Diagnostic>, total: usize) -> Self {
        diagnostics.truncate(Self::MOST_SHOWN);
        let omitted = total.saturating_sub(diagnostics.len());
        Self { diagnostics, omitted }
    }

    /// What is wrong, the first fault first. A long list is cut short.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    /// How many more faults were found than [`Self::diagnostics`] lists.
    pub fn omitted(&self) -> usize {
        self.omitted
    }
}

impl From<Diagnostic> for Error {
    fn from(diagnostic: Diagnostic) -> Self {
        Self::new(vec![diagnostic], 1)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, diagnostic) in self.diagnostics.iter().enumerate() {
            write!(f, "{}{diagnostic}", if index == 0 { "" } else { "\n\n" })?;
        }
        match self.omitted {
            0 => Ok(()),
            1 => write!(f, "\n\n… and 1 more error"),
            more => write!(f, "\n\n… and {more} more errors"),
        }
    }
}

impl std::error::Error for Error {}

/// The values of `results`, or else their faults in the order of the text.
pub(crate) fn all<T>(
    results: impl IntoIterator<Item = Result<T, Fault>>,
) -> Result<Vec<T>, Vec<Fault>> {
    let (mut values, mut faults) = (Vec::new(), Vec::new());
    for result in results {
        match result {
            Ok(value) => values.push(value),
            Err(fault) => faults.push(fault),
        }
    }
    faults.sort_by_key(|fault| fault.position);
    faults.dedup();
    if faults.is_empty() { Ok(values) } else { Err(faults) }
}
