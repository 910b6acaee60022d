//! The flags that set a parser up, and the words for a sentence that got no answer.

use std::time::Duration;

pub use tercet_runtime::raw::{UnknownWords, cause};
use tercet_runtime::{Limits, Options};

use crate::command::input::LONGEST_LINE;
use crate::command::stream::{Mark, Sink};

/// How sentences are parsed.
#[derive(clap::Args)]
pub struct Parsing {
    /// Split raw text at Unicode word boundaries, not only at white space
    #[arg(long)]
    tokenize: bool,
    /// Look a word up in lower case if it has no entry as it is written
    #[arg(long)]
    lowercase: bool,
    /// The category that a parse must have, such as NP or 'NP[CASE=nom]'; in TDL, a root's name
    #[arg(long, value_name = "CATEGORY")]
    start: Option<String>,
    /// The most tokens in a sentence
    #[arg(long, value_name = "N", help_heading = "Limits")]
    #[arg(default_value_t = Limits::default().tokens)]
    max_tokens: usize,
    /// The most bytes in a line of input
    #[arg(long, value_name = "BYTES", help_heading = "Limits", default_value_t = LONGEST_LINE)]
    pub max_line_length: usize,
    /// The most edges for a sentence
    #[arg(long, value_name = "N", help_heading = "Limits")]
    #[arg(default_value_t = Limits::default().edges)]
    max_edges: usize,
    /// The most 8-byte cells of new feature structures for a sentence
    #[arg(long, value_name = "N", help_heading = "Limits")]
    #[arg(default_value_t = Limits::default().structure)]
    max_structure: usize,
    /// The longest time for a sentence, such as 0.5, 2s or 200ms
    #[arg(long, value_name = "SECONDS", help_heading = "Limits", value_parser = seconds)]
    #[arg(default_value_t = Limits::default().time.as_secs_f64())]
    max_time: f64,
    /// The most memory for the parser of each thread, with its caches
    #[arg(long, value_name = "MEGABYTES", help_heading = "Limits")]
    #[arg(default_value_t = Limits::default().memory)]
    max_memory: usize,
}

fn seconds(text: &str) -> Result<f64, &'static str> {
    let (number, unit) = match text.strip_suffix("ms") {
        Some(number) => (number, 0.001),
        None => (text.strip_suffix('s').unwrap_or(text), 1.0),
    };
    let number = number.trim().parse().ok().filter(|&number: &f64| number > 0.0);
    Ok(unit * number.ok_or("expected a time above zero, such as 0.5, 2s or 200ms")?)
}

impl Parsing {
    pub fn options(&self) -> anyhow::Result<Options> {
        let mut options = Options::default();
        options.tokenize = self.tokenize;
        options.lowercase = self.lowercase;
        options.start = self.start.as_deref().map(tercet::read_category).transpose()?;
        options.limits.tokens = self.max_tokens;
        options.limits.edges = self.max_edges;
        options.limits.structure = self.max_structure;
        options.limits.time = Duration::try_from_secs_f64(self.max_time).unwrap_or(Duration::MAX);
        options.limits.memory = self.max_memory;
        Ok(options)
    }
}

/// Marks the sentence at `line` as one without an answer.
pub fn note_stopped(out: &mut Sink, line: u64, cause: &str) {
    out.note(Mark::Stopped, |name| format!("warning: {name}:{line}: {cause}"));
}
