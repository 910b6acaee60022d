//! `tercet compile`: builds an archive, or checks that one is current.

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::Arc;
use std::time::{Duration, Instant};
use std::{fs, io};

use anyhow::{Context, bail, ensure};
use indicatif::{DecimalBytes, ProgressBar, ProgressStyle};
use serde_json::json;
use tercet::Compiled;
use tercet_runtime::raw::coding::Coding;
use tercet_runtime::{Archive, ArchiveError};

use crate::command::console::{self, counted, say};
use crate::command::grammar::{Reading, Threads, is_archive};
use crate::command::inspect::{tables, vector_length};

const EXAMPLES: &str = "\
Examples:
  tercet compile german.fcfg -o german.tca
  tercet compile rules.fcfg nouns.tsv.gz treebank.conllu -o german.tca --report report.json
  tercet compile words.txt --columns form,lemma,tags --split-tags : -o words.tca
  tercet compile ace/config.tdl -o hpsg.tca --deny-warnings
  tercet compile german.fcfg -o german.tca --check

Exit status: 0 for success; 1 if --check finds the archive stale or missing; 2 for an error, which
leaves OUT as it was.";

/// Build an archive from grammars and lexicon tables
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Grammars (.fcfg, .cfg, or ACE's config.tdl) and tables (UniMorph, CoNLL-U, CSV, TSV)
    #[arg(value_name = "SOURCE", required = true)]
    sources: Vec<PathBuf>,
    /// The archive to write, by custom a .tca file
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// Take warnings for errors
    #[arg(long)]
    deny_warnings: bool,
    /// Build nothing, and say whether OUT is current with its sources
    #[arg(long, conflicts_with = "report")]
    check: bool,
    /// Write the figures and the time of each stage as JSON; - for standard output
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,
    /// Print only errors
    #[arg(short, long)]
    quiet: bool,
    #[command(flatten)]
    threads: Threads,
    #[command(flatten)]
    reading: Reading,
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    if let Some(source) = args.sources.iter().find(|source| is_archive(source)) {
        bail!("{} is an archive, not a source", source.display());
    }
    if args.check {
        return check(&args);
    }
    refuse_to_overwrite(&args, &args.sources)?;
    let start = Instant::now();
    let compiled = compile(&args)?;
    if args.deny_warnings || !args.quiet {
        console::warn(compiled.warnings());
    }
    if let warnings @ 1.. = compiled.warnings().len() as u64
        && args.deny_warnings
    {
        let warnings = counted(warnings, "warning", "warnings");
        bail!("--deny-warnings refuses {warnings}, so no archive was written");
    }
    refuse_to_overwrite(&args, &included(&args.sources, compiled.archive()))?;
    let cannot_write = |path: &Path| format!("cannot write {}", path.display());
    (compiled.save(&args.output)).with_context(|| cannot_write(&args.output))?;
    let time = start.elapsed();
    if !args.quiet {
        say(summary(&args.output, compiled.archive(), time));
    }
    match args.report.as_deref() {
        None => {}
        Some(path) if path == "-" => console::print(report(&compiled, time))?,
        Some(path) => {
            fs::write(path, report(&compiled, time)).with_context(|| cannot_write(path))?
        }
    }
    Ok(ExitCode::SUCCESS)
}

fn compile(args: &Args) -> anyhow::Result<Compiled> {
    let mut options = args.reading.options(args.threads.count());
    options.warnings &= args.deny_warnings || !args.quiet || args.report.is_some();
    let bar = ProgressBar::no_length();
    if !args.quiet && !bar.is_hidden() {
        let waiting = ProgressStyle::with_template("{spinner} {msg:10} {elapsed}")?;
        let measured = ProgressStyle::with_template("{spinner} {msg:10} {bar:40} {percent}%")?;
        let bar = bar.clone().with_style(waiting.clone());
        bar.enable_steady_tick(Duration::from_millis(100));
        options.progress = Some(Arc::new(move |stage, done, total| {
            bar.set_style(if total == 0 { &waiting } else { &measured }.clone());
            bar.set_length(total);
            bar.set_position(done);
            bar.set_message(stage);
        }));
    }
    let compiled = tercet::compile(&args.sources, &options);
    bar.finish_and_clear();
    Ok(compiled?)
}

/// Every file that `archive` was compiled from.
fn included(sources: &[PathBuf], archive: &Archive) -> Vec<PathBuf> {
    let files = archive.summary().sources.into_iter();
    let paths = files.filter_map(|file| Some(sources.get(file.origin)?.with_file_name(file.path)));
    paths.collect()
}

fn refuse_to_overwrite(args: &Args, sources: &[PathBuf]) -> anyhow::Result<()> {
    let is_same = |a: &Path, b: &Path| match (a.canonicalize(), b.canonicalize()) {
        (Ok(a), Ok(b)) => a == b && a.is_file(),
        _ => a == b,
    };
    for target in args.report.iter().chain([&args.output]) {
        ensure!(
            !sources.iter().any(|source| is_same(source, target)),
            "{} is a source, and would be overwritten; name another file",
            target.display()
        );
    }
    let is_clash = args.report.as_ref().is_some_and(|report| is_same(report, &args.output));
    ensure!(!is_clash, "the report would overwrite the archive; name another file");
    // `-o *.fcfg` makes the first of several sources the target.
    let extension = args.output.extension().and_then(|end| end.to_str());
    let is_named_as_source =
        matches!(extension, Some("fcfg" | "cfg" | "tdl" | "tsv" | "csv" | "conllu"));
    ensure!(
        !(is_named_as_source && args.output.is_file() && !is_archive(&args.output)),
        "{} looks like a source, and would be overwritten; name another file",
        args.output.display()
    );
    Ok(())
}

fn check(args: &Args) -> anyhow::Result<ExitCode> {
    let name = args.output.display();
    for source in &args.sources {
        fs::metadata(source).with_context(|| format!("cannot read {}", source.display()))?;
    }
    let reasons = match Archive::open(&args.output) {
        Ok(archive) => {
            tercet::outdated_with_options(&archive, &args.sources, &args.reading.options(1))?
        }
        Err(ArchiveError::Io(error)) if error.kind() == io::ErrorKind::NotFound => {
            vec!["it does not exist".into()]
        }
        Err(error) => return Err(error).context(format!("cannot open {name}")),
    };
    let status = console::settle(reasons.is_empty());
    if !args.quiet {
        console::print(match reasons.as_slice() {
            [] => format!("{name} is current\n"),
            _ => format!("{name} is stale:\n  {}\n", reasons.join("\n  ")),
        })?;
    }
    Ok(status)
}

/// What the compiler counted, and the lengths of the vectors' sections.
fn figures(archive: &Archive) -> Vec<(String, u64)> {
    let coding = Coding::of(archive);
    let (features, constraints) = (coding.feature_positions(), coding.constraint_positions());
    let lengths = [
        ("feature_positions", features),
        ("constraint_positions", constraints),
        ("vector_length", vector_length(&coding)),
    ];
    let mut figures = archive.summary().figures;
    figures.extend(lengths.map(|(name, length)| (name.into(), length as u64)));
    figures
}

fn summary(path: &Path, archive: &Archive, time: Duration) -> String {
    let figures = figures(archive);
    let nouns = [
        ("rules", "rule", "rules"),
        ("types", "type", "types"),
        ("rows", "row", "rows"),
        ("entries", "entry", "entries"),
        ("descriptions", "distinct description", "distinct descriptions"),
        ("modules", "module", "modules"),
        ("vector_length", "vector position", "vector positions"),
    ];
    let parts = nouns.iter().filter_map(|(key, one, many)| {
        let (_, count) = figures.iter().find(|(name, count)| name == key && *count > 0)?;
        Some(counted(*count, one, many))
    });
    let tables =
        String::from_iter(archive.summary().tables.iter().map(|it| tables::text(it, false)));
    let summary = format!(
        "Compiled {} ({}) in {:.2} s\n  {}\n{tables}",
        path.display(),
        DecimalBytes(archive.as_bytes().len() as u64),
        time.as_secs_f64(),
        Vec::from_iter(parts).join(", ")
    );
    summary.trim_end().into()
}

fn report(compiled: &Compiled, time: Duration) -> String {
    let seconds = |time: Duration| time.as_micros() as f64 / 1e6;
    let stages = compiled.stages().iter();
    let stages = stages.map(|&(name, time)| json!({"name": name, "seconds": seconds(time)}));
    let mut report = json!({
        "bytes": compiled.archive().as_bytes().len(),
        "warnings": compiled.warnings().len(),
        "seconds": seconds(time),
        "stages": Vec::from_iter(stages),
        "tables": tables::json(&compiled.archive().summary().tables),
    });
    for (name, count) in figures(compiled.archive()) {
        report[name] = count.into();
    }
    format!("{report}\n")
}
