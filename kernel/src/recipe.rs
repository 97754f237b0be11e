//! How cargo would compile a cell, so that later cells can go straight to the compiler.
//!
//! Each run of cargo looks at 300 crates, which takes as long as the cell. And to check a faulty
//! cell, it would first check them all, for minutes.

use std::collections::{BTreeSet, HashMap};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};
use std::{env, fs};

use anyhow::{Context, Result};

use crate::metadata::WITH_POLARS;

const VARIABLE: &str = "COVRAD_RECIPE";
/// In the build folder. The kernel deletes it when covrad may be built again.
const FILE: &str = "recipe.json";

pub struct Recipe {
    /// The cell's `Cargo.toml`.
    manifest: String,
    command: Vec<String>,
    environment: HashMap<String, String>,
}

/// Without the comment for rust-analyzer, which changes no build.
fn manifest() -> Result<String> {
    Ok(fs::read_to_string("Cargo.toml")?.replace(WITH_POLARS, ""))
}

/// Each library of such a manifest, with its version and its features.
fn libraries(cargo: &str, manifest: &str) -> Result<BTreeSet<String>> {
    fs::create_dir_all("trial")?;
    fs::write("trial/Cargo.toml", manifest)?;
    fs::copy("Cargo.lock", "trial/Cargo.lock")?;
    let options = ["tree", "--prefix=none", "--format={p} {f}"];
    let listed = Command::new(cargo).args(options).current_dir("trial").output()?.stdout;
    let lines = str::from_utf8(&listed)?.lines().skip(1);
    Ok(lines.map(|line| line.trim_end_matches(" (*)").to_owned()).collect())
}

pub fn is_recording() -> bool {
    env::var_os(VARIABLE).is_some()
}

/// Unoptimised, polars would export every instance of its generic code. The compiler and the linker
/// would go through those for each cell, for half of its time.
fn for_library(command: &[String]) -> Command {
    let unshared = || {
        let mut compiler = Command::new(&command[0]);
        compiler.env("RUSTC_BOOTSTRAP", "1").arg("-Zshare-generics=no");
        compiler
    };
    // The option is not stable, so a later compiler may lack it.
    let is_unshared = env::var("CARGO_CRATE_NAME").is_ok_and(|name| name.starts_with("polars"))
        && unshared().arg("--version").output().is_ok_and(|output| output.status.success());
    let mut compiler = if is_unshared { unshared() } else { Command::new(&command[0]) };
    compiler.args(&command[1..]);
    compiler
}

/// Takes the place of the compiler. It fails on the cell, so that cargo asks again the next time.
pub fn record(command: &[String]) -> Result<ExitCode> {
    if !command.iter().any(|word| word == "src/lib.rs") {
        return Err(for_library(command).exec().into());
    }
    // cargo's pipes for sharing the cores close with it.
    let environment: HashMap<_, _> = env::vars_os()
        .filter_map(|(name, value)| Some((name.into_string().ok()?, value.into_string().ok()?)))
        .filter(|(name, _)| name != "CARGO_MAKEFLAGS")
        .collect();
    fs::write(env::var(VARIABLE)?, serde_json::to_vec(&(manifest()?, command, environment))?)?;
    Ok(ExitCode::FAILURE)
}

impl Recipe {
    /// Has `cargo build` build the libraries, and leave a recipe if they have no fault.
    pub fn order(cargo: &mut Command) -> Result<()> {
        let _ = fs::remove_file(FILE);
        cargo.env(VARIABLE, std::path::absolute(FILE)?);
        cargo.env("RUSTC_WRAPPER", env::current_exe()?);
        Ok(())
    }

    pub fn read() -> Option<Self> {
        let (manifest, command, environment) =
            serde_json::from_slice(&fs::read(FILE).ok()?).ok()?;
        Some(Self { manifest, command, environment })
    }

    /// A crate of the user's own may change from cell to cell, which only cargo can tell.
    pub fn still_holds(&self) -> bool {
        let has_own_crate = |line: &str| line.contains("path") && line.contains('{');
        manifest().is_ok_and(|now| now == self.manifest)
            && !self
                .manifest
                .lines()
                .any(|line| has_own_crate(line) && !line.starts_with("covrad "))
    }

    /// A library that would now be built in another way. No later cell could then be loaded.
    pub fn altered_library(&self, cargo: &str) -> Result<Option<String>> {
        let now = manifest()?;
        if now == self.manifest || !self.has_covrad() || !now.contains("\ncovrad = ") {
            return Ok(None);
        }
        let (old, new) = (libraries(cargo, &self.manifest)?, libraries(cargo, &now)?);
        let altered = old.difference(&new).next().filter(|_| !new.is_empty());
        Ok(altered.and_then(|line| line.split(' ').next()).map(str::to_owned))
    }

    pub fn has_covrad(&self) -> bool {
        self.command.iter().any(|word| word.starts_with("covrad="))
    }

    /// Where the compiled cell lands.
    pub fn library(&self) -> Result<PathBuf> {
        let folder = self.command.iter().skip_while(|word| *word != "--out-dir").nth(1);
        let name = format!("libctx{}", env::consts::DLL_SUFFIX);
        Ok(Path::new(folder.context("cargo named no folder")?).join(name))
    }

    pub fn compiler(&self, source: &str, only_checks: bool) -> Command {
        let mut compiler = Command::new(&self.command[0]);
        compiler.envs(&self.environment).args(self.command[1..].iter().map(|word| match &**word {
            "src/lib.rs" => source,
            _ if word.starts_with("--emit=") && only_checks => "--emit=metadata",
            _ => word,
        }));
        // Without its `?`, a call such as `save` would fail in silence, and a loop would run once.
        compiler.args(["-Awarnings", "-Dunused_must_use", "-Dfor_loops_over_fallibles"]);
        compiler
    }
}
