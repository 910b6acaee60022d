//! `tercet parse`: a sentence goes in, becomes an [`Analysis`], and is printed in some form.

mod conllu;
mod html;
mod json;
mod matrix;
mod text;

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::ensure;
use tercet_runtime::{Forest, ParseError, Parser, Tree};

use crate::console;
use crate::grammar::{Grammar, Threads};
use crate::input::{Input, Record};
use crate::parsing::{Parsing, UnknownWords, cause, note_stopped};
use crate::stream::{self, Mark, Sink};

const EXAMPLES: &str = "\
Examples:
  echo 'der Hund kommt' | tercet parse german.fcfg
  tercet parse german.tca corpus.txt --output count
  tercet parse german.tca raw.txt --tokenize --lowercase --fragments --output json
  tercet parse german.tca treebank.conllu --use-tags --start NP
  tercet parse ace/config.tdl sentences.txt --output mrs
  tercet parse german.tca sentences.txt --output html > trees.html

Exit status: 0 if every sentence got an answer, even one of no parse; 1 if a limit stopped a
sentence or a line could not be read; 2 for an error.";

const DEFAULT_TREES: u64 = 10;

/// Parse a sentence per line
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    grammar: Grammar,
    /// A file of sentences [default: standard input]
    #[arg(value_name = "INPUT")]
    file: Option<PathBuf>,
    /// What to print for each sentence
    #[arg(long, value_name = "FORM", value_enum, default_value_t = Form::Trees)]
    output: Form,
    /// The most trees or readings to print for a sentence [default: 10 trees, all readings]
    #[arg(long, value_name = "N")]
    max_trees: Option<u64>,
    /// Where there is no parse, print the fewest phrases that cover the sentence
    #[arg(long)]
    fragments: bool,
    /// The format of INPUT [default: conllu if its name ends so, else text]
    #[arg(long, value_name = "FORMAT", value_enum)]
    input: Option<Format>,
    /// Take the tags of CoNLL-U as the entries, in place of the lexicon's
    #[arg(long)]
    use_tags: bool,
    #[command(flatten)]
    threads: Threads,
    #[command(flatten)]
    parsing: Parsing,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Form {
    /// Bracketed trees, for people
    Trees,
    /// A line with the number of parses, or ? if a limit stopped the sentence
    Count,
    /// A line with the sentence, its count, trees, unknown words and error
    Json,
    /// SimpleMRS, a reading per line, then a blank line
    Mrs,
    /// One self-contained page, with drawn trees and feature matrices
    Html,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Format {
    /// A sentence per line
    Text,
    /// CoNLL-U: a word per line, and a blank line after each sentence
    Conllu,
}

/// The arguments, and what follows from them.
struct Job<'a> {
    args: &'a Args,
    is_conllu: bool,
    is_tdl: bool,
}

/// What is known of a sentence.
struct Analysis<'t> {
    /// Where the sentence starts or is at fault.
    line: u64,
    text: &'t str,
    /// `None` for a blank line, and for a sentence that was stopped before it had a count.
    forest: Option<Forest>,
    /// Empty if there is a parse, and `None` unless they were asked for.
    fragments: Option<Vec<Tree>>,
    max_trees: u64,
    is_tdl: bool,
    /// Why the answer is missing or cut short.
    error: Option<String>,
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let is_named_conllu = (args.file.as_ref().and_then(|file| file.extension()))
        .is_some_and(|end| end.eq_ignore_ascii_case("conllu"));
    let is_conllu = match args.input {
        Some(format) => format == Format::Conllu,
        None => is_named_conllu || args.use_tags,
    };
    ensure!(is_conllu || !args.use_tags, "--use-tags needs --input conllu");
    let (options, threads) = (args.parsing.options()?, args.threads.count());
    let archive = args.grammar.open(threads)?;
    ensure!(
        !(args.use_tags && archive.is_tdl()),
        "a TDL grammar cannot take tags as its entries; leave out --use-tags"
    );
    let mut parser = Parser::with_options(archive, options.clone())?;
    ensure!(
        args.output != Form::Mrs || parser.parse_tokens([""; 0])?.mrs().is_some(),
        "--output mrs needs a TDL grammar whose configuration has a `semantics-path`; \
         --output json shows the semantics of other grammars"
    );
    let (encoding, longest) = (args.grammar.reading.encoding, args.parsing.max_line_length);
    let input = Input::open(args.file.as_deref(), encoding, longest)?;
    let input = if is_conllu { input.by_paragraphs() } else { input };

    let job = &Job { args: &args, is_conllu, is_tdl: archive.is_tdl() };
    if args.output == Form::Html {
        console::print(html::start(&args.grammar.grammar))?;
    }
    let tally = stream::answer(input, threads, || {
        let mut parser = Parser::with_options(archive, options.clone())?;
        Ok(move |record: Record, out: &mut Sink| answer(job, &mut parser, record, out))
    })?;
    if args.output == Form::Html {
        console::print(html::END)?;
    }
    Ok(console::status(tally.of(Mark::Stopped) == 0))
}

fn answer(job: &Job, parser: &mut Parser, record: Record, out: &mut Sink) {
    let args = job.args;
    let all = if args.output == Form::Mrs { u64::MAX } else { DEFAULT_TREES };
    let words;
    let mut analysis = Analysis {
        line: record.line,
        text: "",
        forest: None,
        fragments: args.fragments.then(Vec::new),
        max_trees: args.max_trees.unwrap_or(all),
        is_tdl: job.is_tdl,
        error: None,
    };
    match record.text {
        Err(fault) => analysis.error = Some(fault.into()),
        Ok(text) if job.is_conllu => match conllu::read(text, args.use_tags) {
            Ok(tokens) => {
                words = Vec::from_iter(tokens.iter().map(|token| &*token.form)).join(" ");
                analysis.text = &words;
                analysis.forest = analysis.unless_stopped(conllu::parse(parser, &tokens));
            }
            Err((offset, fault)) => {
                analysis.line += offset;
                analysis.error = Some(fault);
            }
        },
        Ok(text) if text.trim_start().is_empty() => {}
        Ok(text) => {
            analysis.text = text;
            analysis.forest = analysis.unless_stopped(parser.parse(text));
        }
    }
    if let Some(forest) = &analysis.forest {
        if forest.unknown().len() > 0 {
            let (line, words) = (analysis.line, UnknownWords(forest));
            out.note(Mark::Unknown, |name| format!("note: {name}:{line}: {words}"));
        }
        let shows_trees = !matches!(args.output, Form::Count | Form::Mrs);
        if args.fragments && shows_trees && forest.count().is_zero() {
            let cover = parser.cover(forest);
            analysis.fragments = Some(analysis.unless_stopped(cover).unwrap_or_default());
        }
    }
    match args.output {
        Form::Trees => text::trees(&mut analysis, out),
        Form::Count => text::count(&analysis, out),
        Form::Json => json::write(&mut analysis, out),
        Form::Html => html::write(&mut analysis, out),
        Form::Mrs => text::mrs(&mut analysis, out),
    }
    if let Some(error) = &analysis.error {
        note_stopped(out, analysis.line, error);
    }
}

impl Analysis<'_> {
    fn unless_stopped<T>(&mut self, result: Result<T, ParseError>) -> Option<T> {
        result.map_err(|error| self.error = Some(cause(&error))).ok()
    }

    /// The sentence, with single spaces.
    fn sentence(&self) -> String {
        Vec::from_iter(self.text.split_whitespace()).join(" ")
    }

    /// Shows the first trees, each with its number from 0, and says whether there are more.
    fn each_tree(&mut self, mut show: impl FnMut(u64, &Tree)) -> bool {
        let Some(forest) = &self.forest else {
            return false;
        };
        for (number, tree) in (0..self.max_trees).zip(forest.trees()) {
            match tree {
                Ok(tree) => show(number, &tree),
                Err(error) => {
                    self.error = Some(cause(&error));
                    return true;
                }
            }
        }
        forest.count().to_u64().is_none_or(|count| count > self.max_trees)
    }

    /// The fragments in order, and between them each token that none covers.
    fn pieces(&self) -> Vec<Result<&Tree, &str>> {
        let (Some(forest), Some(fragments @ [_, ..])) = (&self.forest, self.fragments.as_deref())
        else {
            return Vec::new();
        };
        let (tokens, mut pieces, mut end) = (Vec::from_iter(forest.tokens()), Vec::new(), 0);
        for tree in fragments {
            pieces.extend(tokens[end..tree.span().start].iter().copied().map(Err));
            pieces.push(Ok(tree));
            end = tree.span().end;
        }
        pieces.extend(tokens[end..].iter().copied().map(Err));
        pieces
    }

    /// The answer in a few words.
    fn verdict(&self) -> String {
        match (&self.forest, &self.error) {
            (None, Some(error)) => format!("no answer: {error}"),
            (Some(forest), _) if forest.unknown().len() > 0 => {
                format!("no parse: {}", UnknownWords(forest))
            }
            (Some(forest), _) if *forest.count() == 1 => "1 parse".into(),
            (Some(forest), _) if !forest.count().is_zero() => format!("{} parses", forest.count()),
            _ => "no parse".into(),
        }
    }
}
