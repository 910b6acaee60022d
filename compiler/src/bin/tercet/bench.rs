//! `tercet bench`: how fast a grammar parses a corpus.
//!
//! The corpus is held in memory and nothing is printed for a sentence, so only parsing and
//! counting are timed. Each number of threads starts with new parsers, whose caches are empty.

use std::path::PathBuf;
use std::process::ExitCode;

use std::fs;
use std::time::{Duration, Instant};

use anyhow::{anyhow, ensure};
use indicatif::DecimalBytes;
use serde_json::json;
use tercet_runtime::{Archive, Options, Parser, Pool};

use crate::command::console::{self, Report, columns, counted, grouped};
use crate::command::grammar::{Grammar, Threads, cores};
use crate::command::input::{Batch, Input};
use crate::command::parsing::Parsing;
use crate::command::test::{Case, is_comment_or_blank};

const EXAMPLES: &str = "\
The first pass starts with empty caches, as a fresh process does. Warm passes repeat the corpus
with the same parsers. Unifications and edges are those of one pass.

Examples:
  tercet bench german.tca corpus.txt
  tercet bench german.tca sentences.txt --threads 1,2,4,8 --passes 10 --output json

Exit status: 0 for success, 1 if a limit stopped a sentence, 2 for an error.";

const PERCENTILES: [(&str, f64); 4] = [("p50", 0.5), ("p90", 0.9), ("p99", 0.99), ("max", 1.0)];

/// Measure how fast a grammar parses a corpus
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    grammar: Grammar,
    /// A sentence per line, or a suite; - for standard input
    corpus: PathBuf,
    /// The numbers of threads to try [default: 1, and one per core]
    #[arg(long, short = 'j', value_name = "N,…", value_delimiter = ',')]
    #[arg(value_parser = clap::value_parser!(u16).range(1..=Threads::MOST))]
    threads: Vec<u16>,
    /// The number of warm passes
    #[arg(long, value_name = "N", default_value_t = 3)]
    passes: u16,
    /// The form of the report
    #[arg(long, value_name = "FORM", value_enum, default_value_t = Report::Text)]
    output: Report,
    #[command(flatten)]
    parsing: Parsing,
}

/// What some passes, or one sentence, came to.
#[derive(Default)]
struct Work {
    time: Duration,
    latencies: Vec<Duration>,
    tokens: u64,
    parsed: u64,
    stopped: u64,
    tried: u64,
    passed: u64,
    edges: u64,
}

/// A line of the report.
struct Measure {
    threads: usize,
    name: &'static str,
    passes: u64,
    /// Its latencies are sorted.
    work: Work,
    peak_memory: Option<u64>,
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let options = args.parsing.options()?;
    let start = Instant::now();
    let archive = args.grammar.open(0)?;
    let opening = start.elapsed();
    let sentences = read(&args, archive)?;
    let mut counts = Vec::from_iter(args.threads.iter().map(|&threads| usize::from(threads)));
    if counts.is_empty() {
        counts = vec![1, cores()];
        counts.dedup();
    }
    let mut measures = Vec::new();
    for threads in counts {
        measures.extend(measure(archive, &options, &sentences, threads, args.passes)?);
    }
    console::print(match args.output {
        Report::Text => table(&measures, opening),
        Report::Json => json(&measures, opening),
    })?;
    Ok(console::status(measures.iter().all(|measure| measure.work.stopped == 0)))
}

/// The sentences of the corpus, without their expected counts if it is a suite.
fn read(args: &Args, archive: &Archive) -> anyhow::Result<Vec<String>> {
    let (encoding, longest) = (args.grammar.reading.encoding, args.parsing.max_line_length);
    let mut input = Input::open(Some(&args.corpus), encoding, longest)?.meant_for(archive);
    let (mut batch, mut lines) = (Batch::default(), Vec::<String>::new());
    while !input.has_ended() {
        input.fill(&mut batch, usize::MAX)?;
        for record in batch.records() {
            let text = record
                .text
                .map_err(|fault| anyhow!("{}:{}: {fault}", input.name(), record.line))?;
            lines.push(text.into());
        }
    }
    let cases = lines.iter().filter(|line| !is_comment_or_blank(line));
    let suite: Option<Vec<_>> = cases.map(|line| Some(Case::read(line)?.words.into())).collect();
    let mut sentences = suite.unwrap_or(lines);
    sentences.retain(|sentence| !sentence.trim().is_empty());
    ensure!(!sentences.is_empty(), "{} has no sentence", input.name());
    Ok(sentences)
}

fn measure(
    archive: &Archive,
    options: &Options,
    sentences: &[String],
    threads: usize,
    warm_passes: u16,
) -> anyhow::Result<Vec<Measure>> {
    // On Linux this starts the peak anew.
    let _ = fs::write("/proc/self/clear_refs", "5");
    let pool = Pool::new(archive.clone(), options.clone())?;
    let mut measures = Vec::new();
    for (name, passes) in [("first", 1), ("warm", warm_passes.into())] {
        let mut work = Work::default();
        for _ in 0..passes {
            let start = Instant::now();
            let each =
                pool.map(sentences, threads, |parser, text| anyhow::Ok(Work::of(parser, text)))?;
            work.time += start.elapsed();
            each.into_iter().for_each(|sentence| work.add(sentence));
        }
        work.latencies.sort_unstable();
        let peak_memory = peak_memory();
        measures.extend((passes > 0).then_some(Measure {
            threads,
            name,
            passes,
            work,
            peak_memory,
        }));
    }
    Ok(measures)
}

impl Work {
    fn of(parser: &mut Parser, sentence: &str) -> Self {
        let (mut work, before, start) = (Self::default(), parser.statistics(), Instant::now());
        match parser.parse(sentence) {
            Ok(forest) => {
                work.tokens = forest.tokens().len() as u64;
                work.parsed = u64::from(!forest.count().is_zero());
            }
            Err(_) => work.stopped = 1,
        }
        work.time = start.elapsed();
        let after = parser.statistics();
        Self {
            tried: after.tried - before.tried,
            passed: after.passed - before.passed,
            edges: after.edges - before.edges,
            ..work
        }
    }

    /// Adds the work of one sentence.
    fn add(&mut self, other: Self) {
        self.latencies.push(other.time);
        self.tokens += other.tokens;
        self.parsed += other.parsed;
        self.stopped += other.stopped;
        self.tried += other.tried;
        self.passed += other.passed;
        self.edges += other.edges;
    }

    fn sentences(&self) -> u64 {
        self.latencies.len() as u64
    }

    fn per_second(&self, count: u64) -> f64 {
        count as f64 / self.time.as_secs_f64().max(1e-9)
    }

    /// The latency, in microseconds, that a `share` of the sentences do not exceed.
    fn latency(&self, share: f64) -> f64 {
        let rank = (share * self.latencies.len() as f64).ceil() as usize;
        self.latencies[rank.max(1) - 1].as_nanos() as f64 / 1e3
    }
}

/// The most bytes that the process has had in memory, where the system tells.
fn peak_memory() -> Option<u64> {
    let status = fs::read_to_string("/proc/self/status").ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    Some(1024 * line.split_whitespace().next()?.parse::<u64>().ok()?)
}

fn table(measures: &[Measure], opening: Duration) -> String {
    let rate = |rate: f64| {
        if rate < 100.0 { format!("{rate:.2}") } else { grouped(rate as u64) }
    };
    let names = ["threads", "pass", "sentences/s", "tokens/s"].map(String::from).into_iter();
    let names = names.chain(PERCENTILES.map(|(name, _)| format!("latency {name}, µs")));
    let rest = ["unifications tried", "unifications passed", "edges", "peak memory"];
    let mut rows = Vec::from_iter(names.chain(rest.map(String::from)).map(|name| vec![name]));
    for Measure { threads, name, passes, work, peak_memory } in measures {
        let mut cells = vec![threads.to_string(), name.to_string()];
        cells.extend([work.sentences(), work.tokens].map(|count| rate(work.per_second(count))));
        cells.extend(PERCENTILES.map(|(_, share)| rate(work.latency(share))));
        cells.extend([work.tried, work.passed, work.edges].map(|count| grouped(count / passes)));
        cells.push(peak_memory.map_or("?".into(), |bytes| DecimalBytes(bytes).to_string()));
        rows.iter_mut().zip(cells).for_each(|(row, cell)| row.push(cell));
    }
    let first = &measures[0].work;
    format!(
        "{} of {}: {} with a parse, {} without an answer\nThe grammar was ready in {opening:.1?}\n\n{}",
        counted(first.sentences(), "sentence", "sentences"),
        counted(first.tokens, "token", "tokens"),
        grouped(first.parsed),
        grouped(first.stopped),
        columns("", 1, &rows)
    )
}

fn json(measures: &[Measure], opening: Duration) -> String {
    let runs = measures.iter().map(|Measure { threads, name, passes, work, peak_memory }| {
        let latencies = PERCENTILES.map(|(name, share)| (name.into(), work.latency(share).into()));
        json!({
            "threads": threads,
            "pass": name,
            "passes": passes,
            "seconds": work.time.as_secs_f64() / *passes as f64,
            "sentences_per_second": work.per_second(work.sentences()),
            "tokens_per_second": work.per_second(work.tokens),
            "latency_microseconds": serde_json::Map::from_iter(latencies),
            "unifications_tried": work.tried / passes,
            "unifications_passed": work.passed / passes,
            "edges": work.edges / passes,
            "peak_memory_bytes": peak_memory,
        })
    });
    let first = &measures[0].work;
    let report = json!({
        "sentences": first.sentences(),
        "tokens": first.tokens,
        "parsed": first.parsed,
        "stopped": first.stopped,
        "open_seconds": opening.as_secs_f64(),
        "runs": Vec::from_iter(runs),
    });
    format!("{report}\n")
}
