//! `tercet verify`: the full integrity check of an archive.

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Context;

use crate::command::console::{self, grouped};
use crate::command::grammar::open_archive;

const EXAMPLES: &str = "\
This checks the checksum, every index and the whole word index. `tercet compile --check` says
whether an archive is current with its sources.

Examples:
  tercet verify german.tca && cp german.tca /srv/grammars/

Exit status: 0 if the archive is sound, 2 if it is not.";

/// Check the integrity of an archive
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The archive
    archive: PathBuf,
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let (archive, name) = (open_archive(&args.archive)?, args.archive.display());
    archive.verify().with_context(|| name.to_string())?;
    let bytes = grouped(archive.as_bytes().len() as u64);
    console::print(format!("{name}: ok, {bytes} bytes\n"))?;
    Ok(ExitCode::SUCCESS)
}
