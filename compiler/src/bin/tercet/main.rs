//! The `tercet` command.

mod avt;
mod operand;

use std::io;
use std::process::ExitCode;

use clap::Parser;

#[derive(Parser)]
#[command(name = "tercet", version, about)]
enum Command {
    Avt(avt::Args),
}

fn main() -> ExitCode {
    let Command::Avt(args) = Command::parse();
    avt::run(args).unwrap_or_else(|error| {
        let kind = error.downcast_ref().map(io::Error::kind);
        if kind == Some(io::ErrorKind::BrokenPipe) {
            return ExitCode::SUCCESS;
        }
        eprintln!("error: {error:#}");
        ExitCode::from(2)
    })
}
