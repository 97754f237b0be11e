//! The `covrad` program. All that it does is in `crates/cli`.

use std::process::ExitCode;

// Big integers allocate for every operation, and the system allocator would take a third of the time.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    let program = std::env::current_exe().unwrap_or_else(|_| "covrad".into());
    ExitCode::from(covrad_cli::exit_status(program, std::env::args_os()))
}
