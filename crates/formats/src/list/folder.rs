//! A folder with a polytope in each file.

use std::fs::{self, File};
use std::path::Path;

use covrad_exact::error::{Error, Result, ensure};
use covrad_files::input::unpacked;
use covrad_files::text::{SMALL_FILE, parse_reader};
use covrad_loops::Order;
use itertools::Itertools;

use super::entry::{Content, Entries, Entry};

/// Orders `p2` before `p10`.
fn natural_key(name: &str) -> Vec<(usize, String)> {
    let pieces = name.chars().chunk_by(char::is_ascii_digit);
    let key = |(is_number, piece): (bool, _)| {
        let piece = String::from_iter::<itertools::Group<_, _, _>>(piece);
        let digits = piece.trim_start_matches('0');
        if is_number { (digits.len(), digits.to_owned()) } else { (usize::MAX, piece) }
    };
    pieces.into_iter().map(key).collect()
}

/// Hidden files are left out.
pub(super) fn entries(folder: &Path) -> Result<Entries> {
    let names =
        fs::read_dir(folder).and_then(|files| files.map_ok(|file| file.file_name()).collect());
    let mut names: Vec<_> = names.map_err(Error::io(folder))?;
    names.retain(|name| !name.as_encoded_bytes().starts_with(b"."));
    names.order_by_key(|name| (natural_key(&name.to_string_lossy()), name.clone()));
    let (folder, mut names) = (folder.to_owned(), names.into_iter());
    let mut entries = Entries::new("a folder of files", move || {
        let Some(name) = names.next() else { return Ok(None) };
        let (path, name) = (folder.join(&name), name.to_string_lossy().into_owned());
        let text = || {
            // Opening a pipe would wait for ever.
            ensure!(path.is_file(), Input, "this is not a regular file");
            let file = File::open(&path).map_err(|error| Error::Input(error.to_string()))?;
            parse_reader(&mut unpacked(Box::new(file))?, SMALL_FILE, |text| Ok(text.content))
        };
        let content = match text() {
            Ok(text) => Content::File { name: name.clone(), text },
            Err(error) => Content::Bad(error.to_string()),
        };
        Ok(Some(Entry::new(name.clone(), name, content)))
    });
    entries.are_files = true;
    Ok(entries)
}
