//! `tercet parse`: a sentence goes in, and the runtime's answer is printed in some form.

mod conllu;

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::ensure;
use tercet_runtime::output::{self, Request};
use tercet_runtime::{Parser, Token};

use crate::command::console;
use crate::command::grammar::{Grammar, Threads};
use crate::command::input::{Input, Record, not_a_file};
use crate::command::parsing::{Parsing, UnknownWords, note_stopped};
use crate::command::progress::Progress;
use crate::command::stream::{self, Mark, Sink};

const EXAMPLES: &str = "\
Examples:
  echo 'der Hund kommt' | tercet parse german.fcfg
  tercet parse german.tca corpus.txt --output count
  tercet parse treebank.pcfg corpus.txt --best 3
  tercet parse german.tca raw.txt --tokenize --lowercase --fragments --output json
  tercet parse german.tca treebank.conllu --use-tags --start NP
  tercet parse ace/config.tdl sentences.txt --output mrs
  tercet parse german.tca sentences.txt --output html > trees.html

Exit status: 0 if every sentence got an answer, even one of no parse; 1 if a limit stopped a
sentence or a line could not be read; 2 for an error.";

/// Parse a sentence per line
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    grammar: Grammar,
    /// A file of sentences [default: standard input]
    #[arg(value_name = "INPUT")]
    file: Option<PathBuf>,
    /// The other words of a sentence that was given in the place of INPUT
    #[arg(hide = true)]
    rest: Vec<PathBuf>,
    /// What to print for each sentence
    #[arg(long, value_name = "FORM", value_enum, default_value_t = Form::Trees)]
    output: Form,
    /// The most trees or readings to print for a sentence [default: 10 trees, all readings]
    #[arg(long, value_name = "N")]
    max_trees: Option<u64>,
    /// Print the N readings with the highest scores, the best first, without counting the others
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    best: Option<u64>,
    /// Where there is no parse, print the fewest phrases that cover the sentence
    #[arg(long)]
    fragments: bool,
    /// With --output html, do not search for the reason why a sentence has no parse
    #[arg(long)]
    no_reasons: bool,
    /// With --output mrs, print the characters that each relation spans, as in <0:4>
    #[arg(long)]
    spans: bool,
    /// In the trees of a TDL grammar, print node labels before the names of rules
    #[arg(long)]
    labels: bool,
    /// The format of INPUT [default: conllu if its name ends so, else text]
    #[arg(long, value_name = "FORMAT", value_enum)]
    input: Option<Format>,
    /// Take the tags of CoNLL-U as the entries, in place of the lexicon's
    #[arg(long)]
    use_tags: bool,
    /// Take the forms of YY tokens as stems, with the spelling rules that they name
    #[arg(long)]
    yy_rules: bool,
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
    /// Treebank brackets that NLTK reads, a tree per line, then a blank line
    Brackets,
    /// One self-contained page, with drawn trees, feature matrices and the reasons for failures
    Html,
    /// DELPH-IN's derivation trees, a reading per line, then a blank line
    Derivation,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Format {
    /// A sentence per line
    Text,
    /// CoNLL-U: a word per line, and a blank line after each sentence
    Conllu,
    /// A lattice of YY tokens per line
    Yy,
}

impl Args {
    fn request(&self) -> Request {
        let mut request = Request::new(match self.output {
            Form::Trees => output::Form::Trees,
            Form::Count => output::Form::Count,
            Form::Json => output::Form::Json,
            Form::Brackets => output::Form::Brackets,
            Form::Mrs => output::Form::Mrs,
            Form::Html => output::Form::Html,
            Form::Derivation => output::Form::Derivation,
        });
        request.max_trees = self.max_trees;
        request.best = self.best;
        request.fragments = self.fragments;
        request.spans = self.spans;
        request.labels = self.labels;
        request
    }
}

/// What is done with each record.
struct Job {
    request: Request,
    format: Format,
    use_tags: bool,
    yy_rules: bool,
    explains: bool,
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    if let (Some(first), [second, ..]) = (&args.file, &args.rest[..]) {
        ensure!(
            !first.exists(),
            "there can be only one INPUT, and `{}` is a second",
            second.display()
        );
        let words = [first].into_iter().chain(&args.rest).map(|word| word.to_string_lossy());
        return Err(not_a_file(&Vec::from_iter(words).join(" ")));
    }
    let is_named_conllu = (args.file.as_ref().and_then(|file| file.extension()))
        .is_some_and(|end| end.eq_ignore_ascii_case("conllu"));
    let format = match args.input {
        Some(format) => format,
        None if args.yy_rules => Format::Yy,
        None if is_named_conllu || args.use_tags => Format::Conllu,
        None => Format::Text,
    };
    let is_conllu = format == Format::Conllu;
    ensure!(format == Format::Yy || !args.yy_rules, "--yy-rules needs --input yy");
    ensure!(is_conllu || !args.use_tags, "--use-tags needs --input conllu");
    ensure!(
        args.best.is_none() || args.output != Form::Count,
        "--best finds readings without counting them; leave it out, or choose another --output"
    );
    ensure!(!args.spans || args.output == Form::Mrs, "--spans needs --output mrs");
    ensure!(!args.no_reasons || args.output == Form::Html, "--no-reasons needs --output html");
    let (options, threads) = (args.parsing.options()?, args.threads.count());
    let archive = args.grammar.open(threads)?;
    ensure!(
        !(args.use_tags && archive.is_tdl()),
        "a TDL grammar cannot take tags as its entries; leave out --use-tags"
    );
    ensure!(archive.is_tdl() || !args.yy_rules, "--yy-rules needs a TDL grammar");
    ensure!(
        archive.is_tdl() || args.output != Form::Derivation,
        "--output derivation needs a TDL grammar"
    );
    let mut parser = Parser::with_options(archive, options.clone())?;
    ensure!(
        args.output != Form::Mrs || parser.parse_tokens([""; 0])?.mrs().is_some(),
        "--output mrs needs a TDL grammar whose configuration has a `semantics-path`; \
         --output json shows the semantics of other grammars"
    );
    let (encoding, longest) = (args.grammar.reading.encoding, args.parsing.max_line_length);
    let input = Input::open(args.file.as_deref(), encoding, longest)?.meant_for(archive);
    let mut input = if is_conllu { input.by_paragraphs() } else { input };
    input.progress = Progress::of(args.file.as_deref());

    let job = &Job {
        request: args.request(),
        format,
        use_tags: args.use_tags,
        yy_rules: args.yy_rules,
        explains: args.output == Form::Html && !args.no_reasons,
    };
    if args.output == Form::Html {
        let name = args.grammar.grammar.file_name().unwrap_or_default();
        console::print(output::page_start(&name.to_string_lossy()))?;
    }
    let tally = stream::answer(input, threads, || {
        let mut parser = Parser::with_options(archive, options.clone())?;
        Ok(move |record: Record, out: &mut Sink| answer(job, &mut parser, record, out))
    })?;
    if args.output == Form::Html {
        console::print(output::PAGE_END)?;
    }
    Ok(console::status(tally.of(Mark::Stopped) == 0))
}

fn answer(job: &Job, parser: &mut Parser, record: Record, out: &mut Sink) {
    let (request, mut line) = (job.request, record.line);
    let answer = match record.text {
        Err(fault) => request.refuse(fault),
        Ok(text) if job.format == Format::Conllu => match conllu::read(text, job.use_tags) {
            Ok(tokens) => request.answer_tagged(parser, &tokens),
            Err((offset, fault)) => {
                line += offset;
                request.refuse(fault)
            }
        },
        Ok(text) if job.format == Format::Yy => match Token::read_yy(text, job.yy_rules) {
            Ok(tokens) => request.answer_lattice(parser, &tokens),
            Err(fault) => request.refuse(fault.to_string()),
        },
        Ok(text) => request.answer(parser, text),
    };
    let mut answer = answer.at_line(line);
    if job.explains {
        answer = answer.explained(parser);
    }
    let words = answer.unknown();
    if !words.is_empty() {
        out.note(Mark::Unknown, |name| format!("note: {name}:{line}: {}", UnknownWords(words)));
    }
    answer.write(out).expect("a sink takes any text");
    if let Some(error) = answer.error() {
        note_stopped(out, line, error);
    }
}
