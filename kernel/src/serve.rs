//! Answers requests, one line of JSON each, and passes on what the cells print.

use std::io::{self, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::process::{self, Command, ExitCode};
use std::sync::mpsc::channel;
use std::{env, thread};

use anyhow::{Context, Result, anyhow, bail};
use crossbeam_channel::{Receiver, Select};
use evcxr::{CommandContext, CompilationError, Error, EvalContext};
use serde_json::{Value, json};

use crate::prepare::prepared;

fn send(message: &Value) {
    // The end of the requests tells us if the kernel has gone.
    let _ = writeln!(io::stdout().lock(), "{message}");
}

/// Lines are taken only under the lock, so no reply can overtake them and leave them to the next cell.
fn pass_on(stream: &str, lines: &Receiver<String>) {
    let _order = io::stdout().lock();
    // One message for each line would fall behind a busy loop, and hide the cell's end.
    let text: String = lines.try_iter().take(lines.len()).map(|line| line + "\n").collect();
    if !text.is_empty() {
        send(&json!({"stream": stream, "text": text}));
    }
}

/// Cells run in `folder`. We start elsewhere, since evcxr would read an `evcxr.toml` there.
pub fn serve(folder: &Path) -> Result<ExitCode> {
    let mut runtime = Command::new(env::current_exe()?);
    runtime.current_dir(folder);
    let (context, outputs) = EvalContext::with_subprocess_command(runtime)?;
    let mut context = CommandContext::with_eval_context(context);
    env::set_current_dir(folder)?;
    let streams = [("stdout", outputs.stdout), ("stderr", outputs.stderr)];
    for (stream, lines) in streams.clone() {
        thread::spawn(move || {
            let mut waiting = Select::new();
            waiting.recv(&lines);
            loop {
                waiting.ready();
                pass_on(stream, &lines);
            }
        });
    }

    let ((sender, requests), runtime) = (channel(), context.process_handle());
    thread::spawn(move || {
        let _ = io::stdin().lines().map_while(Result::ok).try_for_each(|line| sender.send(line));
        // No cell outlives its kernel.
        let _ = runtime.lock().map(|mut process| process.kill().and_then(|()| process.wait()));
        process::exit(0);
    });
    send(&json!({"reply": {}}));
    for line in requests {
        let request: Value = serde_json::from_str(&line)?;
        // A panic in rust-analyzer need not cost the variables, which are in another process.
        let mut reply = catch_unwind(AssertUnwindSafe(|| answer(&mut context, &request)))
            .unwrap_or_else(|_| Err(anyhow!("evcxr could not analyse this code")))
            .unwrap_or_else(|error| json!({"failure": error.to_string()}));
        reply["variables"] = context.variables_and_types().map(|(name, _)| name).collect();
        streams.iter().for_each(|(stream, lines)| pass_on(stream, lines));
        send(&json!({"reply": reply}));
    }
    Ok(ExitCode::SUCCESS)
}

/// Places in the code are counted in bytes.
fn answer(context: &mut CommandContext, request: &Value) -> Result<Value> {
    let code = request["code"].as_str().context("a request has no code")?;
    match request["request"].as_str() {
        Some("execute") => execute(context, code),
        Some("complete") => {
            let place = request["place"].as_u64().context("a request has no place")?;
            let found = context.completions(code, place.try_into()?)?;
            let matches = found.completions.iter().map(|c| json!({"text": c.code, "type": c.kind}));
            let matches: Value = matches.collect();
            Ok(json!({"matches": matches, "start": found.start_offset, "end": found.end_offset}))
        }
        Some("inspect") => {
            let (plain, html) = context.hover_at(code, code.len())?;
            Ok(json!({"data": {"text/plain": plain, "text/html": html}}))
        }
        _ => bail!("an unknown request: {request}"),
    }
}

fn execute(context: &mut CommandContext, code: &str) -> Result<Value> {
    let variables: Vec<_> = context.variables_and_types().map(|(name, _)| name).collect();
    let code = prepared(code, &variables)?;
    Ok(match context.execute(&code) {
        Ok(output) => json!({
            "data": output.content_by_mime_type,
            "seconds": output.timing.map(|time| time.as_secs_f64()),
        }),
        Err(Error::CompilationErrors(errors)) => {
            json!({"code": code, "diagnostics": errors.iter().map(diagnostic).collect::<Value>()})
        }
        Err(Error::SubprocessTerminated(cause)) => json!({"ended": cause}),
        Err(other) => bail!(other),
    })
}

fn diagnostic(error: &CompilationError) -> Value {
    let marks = error.spanned_messages().iter().filter_map(|message| {
        let span = message.span?;
        let end = (span.end_line == span.start_line).then_some(span.end_column);
        let (line, start) = (span.start_line, span.start_column);
        Some(json!({"line": line, "start": start, "end": end, "label": message.label}))
    });
    json!({
        "number": error.code(),
        "message": error.message(),
        "marks": marks.collect::<Value>(),
        "helps": error.help(),
    })
}
