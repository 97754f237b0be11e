//! evcxr, as our Jupyter kernel drives it. `scripts/workbench` has the half that talks to Jupyter.
//!
//! The one program has four roles: it serves the kernel's requests, it is evcxr's process that
//! holds the variables, it stands in for cargo, and it notes how cargo would compile a cell.

mod cargo;
mod metadata;
mod prepare;
mod recipe;
mod rescue;
mod rewrite;
mod serve;
mod syntax;

use std::process::ExitCode;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> anyhow::Result<ExitCode> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    match arguments.split_first() {
        Some((role, rest)) if role == "cargo" => cargo::stand_in(rest),
        _ if recipe::is_recording() => recipe::record(&arguments),
        _ => {
            evcxr::runtime_hook();
            serve::serve(arguments.first().map_or(".", String::as_str).as_ref())
        }
    }
}
