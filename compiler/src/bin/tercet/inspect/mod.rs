//! `tercet inspect`: what an archive holds, and what its encoding gained.

mod sign;
pub mod tables;
mod word;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use serde_json::{Map, json};
use tercet_runtime::Archive;
use tercet_runtime::raw::coding::Coding;

use crate::command::console::{self, Report, columns, counted, grouped};
use crate::command::grammar::open_archive;

const EXAMPLES: &str = "\
Examples:
  tercet inspect german.tca
  tercet inspect german.tca --output json
  tercet inspect german.tca --word der";

/// The most lines of a list, and the most values in a line, without `--all`.
const MOST_LINES: usize = 25;
const MOST_VALUES: usize = 12;

/// Show an archive's sizes, sources, blocks and modules, or the vectors of a word
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The archive
    archive: PathBuf,
    /// Show the ternary vector of each entry of this word, or in TDL its analyses
    #[arg(long, value_name = "WORD")]
    word: Option<String>,
    /// Do not cut long lists short, and show whole signs
    #[arg(long)]
    all: bool,
    /// The form of the report
    #[arg(long, value_name = "FORM", value_enum, default_value_t = Report::Text)]
    output: Report,
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let archive = open_archive(&args.archive)?;
    console::print(match (args.word.as_deref(), args.output) {
        (None, Report::Text) => text(&args.archive, &archive, args.all),
        (None, Report::Json) => json(&archive),
        (Some(word), Report::Text) if archive.is_tdl() => {
            sign::text(word, &sign::analyses(&archive, word)?, args.all)
        }
        (Some(word), Report::Text) => word::text(&archive, word, args.all)?,
        (Some(word), Report::Json) => word::json(&archive, word)?,
    })?;
    Ok(ExitCode::SUCCESS)
}

/// The positions of both sections, or where there are none, those that code the types of edges.
pub fn vector_length(coding: &Coding) -> usize {
    match coding.feature_positions() + coding.constraint_positions() {
        0 => coding.paths.iter().map(|(_, positions)| positions).sum(),
        length => length,
    }
}

fn text(path: &Path, archive: &Archive, all: bool) -> String {
    let (summary, coding) = (archive.summary(), Coding::of(archive));
    let mut text = format!(
        "{}: format version {}, {} bytes, compiled by Tercet {}\n",
        path.display(),
        summary.format,
        grouped(archive.as_bytes().len() as u64),
        summary.compiler
    );
    let mut list = |title: &str, left: usize, mut rows: Vec<Vec<String>>| {
        let hidden = if all { 0 } else { rows.len().saturating_sub(MOST_LINES) };
        rows.truncate(rows.len() - hidden);
        if !rows.is_empty() {
            text += &format!("\n{title}\n{}", columns("  ", left, &rows));
        }
        if hidden > 0 {
            text += &format!("  … and {hidden} more; --all shows them\n");
        }
    };
    let figure = |name: &str, count: u64| vec![name.into(), grouped(count)];
    let positions = |count: usize| counted(count as u64, "position", "positions");

    let sections = summary.sections.iter().map(|&(name, bytes)| figure(name, bytes));
    list("Sections, in bytes", 1, sections.collect());
    let figures = summary.figures.iter().map(|(name, count)| figure(name, *count));
    list("Contents", 1, figures.collect());
    let sources = summary.sources.iter();
    let sources = sources.map(|file| vec![format!("{:016x}", file.fingerprint), file.path.clone()]);
    list("Sources, with their xxh3 fingerprints", 2, sources.collect());
    if !coding.blocks.is_empty() {
        let gain = vec![
            figure("feature section", coding.feature_positions() as u64),
            figure("constraint section", coding.constraint_positions() as u64),
            figure("vector length", vector_length(&coding) as u64),
            vec!["DNF coding".into(), large_number(&coding.dnf_positions())],
        ];
        list("Encoding, in positions", 1, gain);
    }
    let blocks = coding.blocks.iter().map(|(feature, values)| {
        let is_cut = !all && values.len() > MOST_VALUES;
        let shown = if is_cut { &values[..MOST_VALUES] } else { values }.join(" ");
        vec![feature.clone(), positions(values.len()), shown + if is_cut { " …" } else { "" }]
    });
    list("Blocks of the feature section", 3, blocks.collect());
    let mut modules = Vec::from_iter(&coding.modules);
    modules.sort_by_key(|(_, count)| std::cmp::Reverse(*count));
    let modules =
        modules.iter().map(|(features, count)| vec![positions(*count), features.join(" × ")]);
    list("Modules of the constraint section", 2, modules.collect());
    let paths = coding.paths.iter().map(|(path, count)| {
        vec![positions(*count), if path.is_empty() { "(the category)" } else { path }.into()]
    });
    list("Blocks for the types of edges", 2, paths.collect());
    if !summary.tables.is_empty() {
        text += "\nTables\n";
        text.extend(summary.tables.iter().map(|table| tables::text(table, all)));
    }
    text
}

/// Decimal `digits` in groups, or if they are too many to read, as a power of ten.
fn large_number(digits: &str) -> String {
    match digits.parse() {
        Ok(number) => grouped(number),
        Err(_) => format!("{}.{}e{}", &digits[..1], &digits[1..3], digits.len() - 1),
    }
}

fn json(archive: &Archive) -> String {
    let (summary, coding) = (archive.summary(), Coding::of(archive));
    let sections = summary.sections.iter().map(|&(name, bytes)| (name.into(), bytes.into()));
    let figures = summary.figures.iter().map(|(name, count)| (name.clone(), (*count).into()));
    let sources = summary.sources.iter().map(
        |file| json!({"path": file.path, "fingerprint": format!("{:016x}", file.fingerprint)}),
    );
    let blocks = (coding.blocks.iter())
        .map(|(feature, values)| json!({"feature": feature, "values": values}));
    let modules = (coding.modules.iter())
        .map(|(features, count)| json!({"features": features, "positions": count}));
    let paths =
        (coding.paths.iter()).map(|(path, count)| json!({"path": path, "positions": count}));
    let report = json!({
        "format": summary.format,
        "compiler": summary.compiler,
        "bytes": archive.as_bytes().len(),
        "sections": Map::from_iter(sections),
        "figures": Map::from_iter(figures),
        "sources": Vec::from_iter(sources),
        "tables": tables::json(&summary.tables),
        "blocks": Vec::from_iter(blocks),
        "modules": Vec::from_iter(modules),
        "type_blocks": Vec::from_iter(paths),
        "feature_positions": coding.feature_positions(),
        "constraint_positions": coding.constraint_positions(),
        "vector_length": vector_length(&coding),
    });
    // No number of serde_json holds a length of any size.
    let members = &report.to_string()[1..];
    format!("{{\"dnf_positions\":{},{members}\n", coding.dnf_positions())
}
