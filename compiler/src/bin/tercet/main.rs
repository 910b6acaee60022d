//! The `tercet` program. `mod.rs` has its commands.

use std::process::ExitCode;

/// A run is often so short that the system allocator's page faults would be a fifth of it.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    tercet::command::run(std::env::args_os().collect())
}
