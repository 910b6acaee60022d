//! `tercet lookup`: the entries of words.
//!
//! Millions of forms share a few thousand descriptions, so each is put into words only once.

use std::borrow::Cow;
use std::process::ExitCode;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use tercet_runtime::{Archive, Event, Options, ParseError, Parser, Tree, Value};

use crate::command::console::{self, Report};
use crate::command::grammar::{Grammar, Threads};
use crate::command::input::{Input, LONGEST_LINE, Record};
use crate::command::parsing::note_stopped;
use crate::command::stream::{self, Mark, Sink};

const EXAMPLES: &str = "\
An entry prints as the word, its lemma and its category, with tabs between them.

Examples:
  tercet lookup german.tca der Hunden
  tercet lookup german.tca --lowercase Der
  cut -f2 nouns.tsv | tercet lookup german.tca --output json

Exit status: 0, also if a word has no entry; 1 if a line could not be read; 2 for an error.";

/// The most descriptions that a thread remembers.
const MOST_REMEMBERED: usize = 1 << 16;

/// Print the entries of words
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    grammar: Grammar,
    /// The words [default: each line of standard input]
    #[arg(value_name = "WORD")]
    words: Vec<String>,
    /// A line for each entry, or a line of JSON for each word
    #[arg(long, value_name = "FORM", value_enum, default_value_t = Report::Text)]
    output: Report,
    /// Look a word up in lower case if it has no entry as it is written
    #[arg(long)]
    lowercase: bool,
    /// The most bytes in a line of input
    #[arg(long, value_name = "BYTES", help_heading = "Limits", default_value_t = LONGEST_LINE)]
    max_line_length: usize,
    #[command(flatten)]
    threads: Threads,
}

/// An entry, ready to print.
struct Found {
    lemma: Option<String>,
    /// All but the lemma, in the form of the output.
    description: Rc<str>,
}

struct Finder<'a> {
    archive: &'a Archive,
    parser: Parser<'a>,
    args: &'a Args,
    descriptions: FxHashMap<u32, Rc<str>>,
    found: Vec<Found>,
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    // Starting a thread takes longer than looking up a few words.
    let threads = if args.words.is_empty() { args.threads.count() } else { 1 };
    let archive = args.grammar.open(args.threads.given())?;
    let input = match args.words.as_slice() {
        [] => Input::open(None, args.grammar.reading.encoding, args.max_line_length)?,
        words => Input::of_arguments(words, args.max_line_length),
    };
    let tally = stream::answer(input.meant_for(archive), threads, || {
        let mut options = Options::default();
        options.lowercase = args.lowercase;
        let mut finder = Finder {
            archive,
            parser: Parser::with_options(archive, options)?,
            args: &args,
            descriptions: FxHashMap::default(),
            found: Vec::new(),
        };
        Ok(move |record: Record, out: &mut Sink| finder.answer(record, out))
    })?;
    Ok(console::status(tally.of(Mark::Stopped) == 0))
}

impl Finder<'_> {
    fn answer(&mut self, record: Record, out: &mut Sink) {
        let word = match record.text.unwrap_or_default().trim() {
            word if word.contains(char::is_whitespace) => {
                Cow::Owned(Vec::from_iter(word.split_whitespace()).join(" "))
            }
            word => Cow::Borrowed(word),
        };
        self.found.clear();
        let error = match record.text {
            Ok(_) => self.find(&word).err().map(|error| error.to_string()),
            Err(fault) => Some(fault.into()),
        };
        match self.args.output {
            Report::Text => self.write_text(&word, error.is_some(), out),
            Report::Json => self.write_json(&word, error.as_deref(), out),
        }
        if let Some(error) = error {
            note_stopped(out, record.line, &error);
        }
    }

    fn find(&mut self, word: &str) -> Result<(), ParseError> {
        let is_tdl = self.archive.is_tdl();
        if !is_tdl {
            self.find_listed(word)?;
            if self.found.is_empty() && self.args.lowercase {
                self.find_listed(&word.to_lowercase())?;
            }
        }
        if !self.found.is_empty() || word.is_empty() {
            return Ok(());
        }
        for tree in self.parser.analyze(word)? {
            if is_tdl {
                self.found.push(self.derived(&tree));
            } else if tree.label().to_lowercase() != word.to_lowercase() {
                // The others are words that stand in rules, and have no category.
                let description = describe(self.args.output, tree.label(), tree.features());
                self.found.push(Found { lemma: None, description });
            }
        }
        Ok(())
    }

    fn find_listed(&mut self, word: &str) -> Result<(), ParseError> {
        if self.descriptions.len() > MOST_REMEMBERED {
            self.descriptions.clear();
        }
        for entry in self.archive.lookup(word) {
            let description = match self.descriptions.get(&entry.description()) {
                Some(description) => description.clone(),
                None => {
                    let new = describe(self.args.output, entry.label(), &entry.features()?);
                    self.descriptions.insert(entry.description(), new.clone());
                    new
                }
            };
            self.found.push(Found { lemma: entry.lemma(), description });
        }
        Ok(())
    }

    /// A word of a TDL grammar. Its lemma is the name of its entry, and its category its type.
    fn derived(&self, tree: &Tree) -> Found {
        let mut names = Vec::from_iter(tree.walk().filter_map(|event| match event {
            Event::Enter(step) => Some(step.label().to_owned()),
            _ => None,
        }));
        let lemma = names.pop();
        names.reverse();
        let category = match tree.features().get(Value::NAME) {
            Some(Value::Type(name)) => name,
            _ => tree.label(),
        };
        let description = match self.args.output {
            Report::Text if names.is_empty() => category.into(),
            Report::Text => format!("{category}\t{}", names.join(" ")),
            Report::Json => {
                let sign = describe(Report::Json, category, tree.features());
                format!("{sign},\"rules\":{}", serde_json::json!(names))
            }
        };
        Found { lemma, description: description.into() }
    }

    fn write_text(&self, word: &str, is_stopped: bool, out: &mut Sink) {
        for Found { lemma, description } in &self.found {
            for part in [word, "\t", lemma.as_deref().unwrap_or("_"), "\t", description, "\n"] {
                out.push(part);
            }
        }
        if is_stopped {
            writeln!(out, "{word}\t_\t?");
        } else if word.is_empty() {
            out.push("\n");
        } else if self.found.is_empty() {
            writeln!(out, "{word}\t_\t(no entry)");
        }
    }

    fn write_json(&self, word: &str, error: Option<&str>, out: &mut Sink) {
        out.push("{\"word\":");
        out.push_json(word);
        out.push(",\"entries\":[");
        for (number, Found { lemma, description }) in self.found.iter().enumerate() {
            out.push(if number == 0 { "{\"lemma\":" } else { ",{\"lemma\":" });
            out.push_json(lemma.as_deref());
            out.push(description);
            out.push("}");
        }
        out.push("],\"error\":");
        out.push_json(error);
        out.push("}\n");
    }
}

fn describe(output: Report, label: &str, features: &Value) -> Rc<str> {
    match output {
        Report::Text => category(label, features).into(),
        Report::Json => {
            let json = Some(features.to_json()).filter(|json| json.starts_with('{'));
            let (label, features) = (serde_json::json!(label), json.as_deref().unwrap_or("{}"));
            format!(",\"category\":{label},\"features\":{features}").into()
        }
    }
}

/// A category as a grammar would write it.
pub fn category(label: &str, features: &Value) -> String {
    match features {
        Value::Any => label.into(),
        Value::Structure(features) if features.is_empty() => label.into(),
        Value::Structure(_) if features.get(Value::NAME).is_none() => format!("{label}{features}"),
        _ => format!("{label} & {features}"),
    }
}
