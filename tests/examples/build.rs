//! Makes each Rust example the comment of an item that is named after its file and its line.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn files(path: &Path, found: &mut Vec<PathBuf>) -> io::Result<()> {
    if path.is_dir() {
        return fs::read_dir(path)?.try_for_each(|entry| files(&entry?.path(), found));
    }
    let is_text = path.extension().is_some_and(|ending| ending == "rs" || ending == "md");
    // These need polars or the kernel, so the tests in `scripts/tests` run them.
    let is_elsewhere = ["src/frame.rs", "docs/tutorial.md"].map(Path::new).contains(&path);
    found.extend((is_text && !is_elsewhere).then(|| path.to_owned()));
    Ok(())
}

/// The fenced blocks of Rust, each with its first line.
fn examples(text: &str, is_page: bool) -> Vec<(usize, String)> {
    let comment =
        |line| ["///", "//!"].iter().find_map(|mark| str::trim_start(line).strip_prefix(mark));
    let mut lines = (1..)
        .zip(text.lines())
        .filter_map(|(number, line)| Some((number, if is_page { line } else { comment(line)? })));
    let mut found = Vec::new();
    while let Some((number, fence)) = lines.find(|(_, line)| line.trim_start().starts_with("```")) {
        let code = lines.by_ref().map(|(_, line)| line).take_while(|line| line.trim() != "```");
        let (code, language) =
            (code.collect::<Vec<_>>().join("\n"), fence.trim().trim_matches('`'));
        if language == "rust" || (!is_page && ["", "no_run"].contains(&language)) {
            found.push((number, format!("```{language}\n{code}\n```")));
        }
    }
    found
}

fn main() -> io::Result<()> {
    let (root, mut paths, mut items) =
        (env::current_dir()?.join("../.."), Vec::new(), String::new());
    env::set_current_dir(&root)?;
    for place in ["README.md", "docs", "src", "crates"] {
        println!("cargo::rerun-if-changed={}", root.join(place).display());
        files(Path::new(place), &mut paths)?;
    }
    paths.sort();
    for path in paths {
        let name = path.to_string_lossy().replace(|c: char| !c.is_ascii_alphanumeric(), "_");
        for (line, example) in examples(&fs::read_to_string(&path)?, name.ends_with("_md")) {
            items +=
                &format!("#[doc = {example:?}]\nmod {}_line_{line} {{}}\n", name.to_lowercase());
        }
    }
    assert!(!items.is_empty(), "there are no examples");
    fs::write(Path::new(&env::var_os("OUT_DIR").expect("cargo sets it")).join("examples.rs"), items)
}
