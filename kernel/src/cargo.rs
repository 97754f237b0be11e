//! Stands in for cargo before evcxr and rust-analyzer.

use std::collections::HashSet;
use std::io::{self, Read, Write};
use std::ops::Range;
use std::os::unix::process::CommandExt;
use std::process::{Command, ExitCode, Stdio};
use std::sync::mpsc::channel;
use std::time::Duration;
use std::{env, fs, thread};

use anyhow::{Context, Result, bail};
use serde_json::{Value, json};

use crate::metadata::prune;
use crate::recipe::Recipe;
use crate::rewrite;
use crate::syntax::{Rescue, Rewritten};

/// evcxr takes an error to be in the cell if the name of its file ends like this one.
const REWRITTEN: &str = "src/rewritten_lib.rs";

/// `command` begins with the real cargo.
pub fn stand_in(command: &[String]) -> Result<ExitCode> {
    let has = |word: &str| command.iter().any(|given| given == word);
    let mut cargo = Command::new(&command[0]);
    if env::var_os("EVCXR_CORE_EXTERN").is_some() && (has("build") || has("check")) {
        cargo.args(command[1..].iter().map(|word| if word == "check" { "build" } else { word }));
        return build(cargo, &command[0], has("check"));
    }
    cargo.args(&command[1..]);
    if !has("metadata") || has("--no-deps") {
        return Err(cargo.exec().into());
    }
    // evcxr tries a new `:dep` in a manifest with no other, and cargo would forget our versions.
    let versions = fs::read("Cargo.lock").ok().filter(|_| has("--format-version=1"));
    let output = cargo.stderr(Stdio::inherit()).output()?;
    versions.map(|versions| fs::write("Cargo.lock", versions)).transpose()?;
    if !output.status.success() {
        return Ok(ExitCode::FAILURE);
    }
    let mut metadata = serde_json::from_slice(&output.stdout)?;
    prune(&mut metadata);
    io::stdout().write_all(metadata.to_string().as_bytes())?;
    Ok(ExitCode::SUCCESS)
}

/// Whether it succeeded, and all that it printed. Stop ends it.
fn run(mut command: Command) -> Result<(bool, String)> {
    let (mut reader, writer) = io::pipe()?;
    let mut child = command.stdout(writer.try_clone()?).stderr(writer).spawn()?;
    drop(command);
    let (sender, printed) = channel();
    thread::spawn(move || {
        let mut bytes = Vec::new();
        sender.send(reader.read_to_end(&mut bytes).map(|_| bytes))
    });
    loop {
        if let Ok(bytes) = printed.recv_timeout(Duration::from_millis(20)) {
            return Ok((child.wait()?.success(), String::from_utf8_lossy(&bytes?).into_owned()));
        }
        if fs::exists(env::var("COVRAD_STOP_FILE")?)? {
            child.kill()?;
            bail!("stopped");
        }
    }
}

fn build(mut cargo: Command, real_cargo: &str, only_checks: bool) -> Result<ExitCode> {
    let recipe = match Recipe::read() {
        Some(recipe) if recipe.still_holds() => recipe,
        last => {
            if let Some(last) = last
                && let Some(library) = last.altered_library(real_cargo)?
            {
                let message = format!(
                    "this dependency needs another build of {library}, which the kernel has loaded. \
                     Restart the kernel, and put the line `:dep` in the first cell"
                );
                println!("{}", json!({"level": "error", "message": message}));
                return Ok(ExitCode::FAILURE);
            }
            Recipe::order(&mut cargo)?;
            let (_, printed) = run(cargo)?;
            let Some(recipe) = Recipe::read() else {
                eprint!("{printed}");
                return Ok(ExitCode::FAILURE);
            };
            recipe
        }
    };
    let errors = if only_checks || !recipe.has_covrad() {
        errors_of(recipe.compiler("src/lib.rs", only_checks))?
    } else {
        compile_cell(&recipe, &fs::read_to_string("src/lib.rs")?)?
    };
    if errors.is_empty() && !only_checks {
        let note = env::var("EVCXR_EXECUTION_SO_PATH")?;
        fs::write(note, recipe.library()?.as_os_str().as_encoded_bytes())?;
    }
    errors.iter().for_each(|error| println!("{error}"));
    Ok(if errors.is_empty() { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

fn errors_of(compiler: Command) -> Result<Vec<Value>> {
    let (is_success, printed) = run(compiler)?;
    let errors: Vec<Value> = (printed.lines())
        .filter_map(|line| serde_json::from_str::<Value>(line).ok())
        .filter(|message| message["level"] == "error")
        .filter(|error| !error["message"].as_str().is_some_and(|m| m.starts_with("aborting due")))
        .collect();
    if !is_success && errors.is_empty() {
        bail!("the compiler failed: {printed}");
    }
    Ok(errors)
}

fn spans(error: &Value) -> impl Iterator<Item = &Value> {
    error["spans"].as_array().into_iter().flatten()
}

/// Compiles the cell with as many safeguards as it allows. Errors are those of the cell as typed.
fn compile_cell(recipe: &Recipe, source: &str) -> Result<Vec<Value>> {
    let compile = |code: &str| {
        fs::write(REWRITTEN, code).context(REWRITTEN)?;
        errors_of(recipe.compiler(REWRITTEN, false))
    };
    let mut given_up = HashSet::new();
    loop {
        let Rewritten { code, rescues } = rewrite::safeguarded(source, Some(&given_up));
        let mut errors = compile(&code)?;
        // evcxr learns from this error that a value has no rich display, unless it has advice.
        let is_plain = |error: &Value| {
            error["message"].as_str().is_some_and(|m| m.contains(" `evcxr_display` "))
        };
        if errors.iter().all(is_plain) {
            errors.iter_mut().for_each(|error| error["children"] = json!([]));
            return Ok(errors);
        }
        let culprits: Vec<_> = errors.iter().filter_map(|error| culprit(error, &rescues)).collect();
        if culprits.is_empty() {
            break;
        }
        given_up.extend(culprits.into_iter().cloned());
    }
    let (plain, stoppable) = (rewrite::reporting(source), rewrite::safeguarded(source, None).code);
    let mut errors = compile(&plain)?;
    if errors.is_empty() && stoppable != plain {
        // If this fails too, the library that was just made stays.
        compile(&stoppable)?;
    }
    errors.iter_mut().for_each(spare_the_display);
    Ok(errors)
}

/// The rescue that an error rules out: the first after its variable is used up, or one that it marks.
fn culprit<'a>(error: &Value, rescues: &'a [(Range<u64>, Rescue)]) -> Option<&'a Rescue> {
    let start = |span: &Value| span["byte_start"].as_u64();
    let is_move = |span: &&Value| span["label"].as_str().is_some_and(|l| l.contains("value moved"));
    let (moved, message) = (spans(error).find(is_move).and_then(start), error["message"].as_str()?);
    let found = rescues.iter().find(|(bytes, (name, _))| match moved {
        Some(place) => place < bytes.start && message.ends_with(&format!("`{name}`")),
        None => spans(error).filter_map(start).any(|place| bytes.contains(&place)),
    });
    found.map(|(_, rescue)| rescue)
}

/// evcxr gives up rich display if an error so much as mentions it, as when it uses up a variable.
fn spare_the_display(error: &mut Value) {
    let is_storing = |span: &&Value| {
        let line = span["text"][0]["text"].as_str().unwrap_or_default();
        span["is_primary"] == true && line.starts_with("evcxr_variable_store.put_variable")
    };
    let storing = spans(error).find(is_storing).cloned();
    if let Some(span) = storing.filter(|_| error["code"]["code"] == "E0382") {
        (error["spans"], error["children"]) = (json!([span]), json!([]));
    }
}
