//! The results of searches, in files.

use std::path::Path;

use covrad_exact::error::{Result, bail};
use covrad_files::{atomic, extension, text};

use super::bad_start::BadStart;
use super::latex;

/// The largest population takes a few megabytes.
pub(super) const MAX_SEARCH_FILE: u64 = 100_000_000;

impl BadStart {
    /// Reads what [`Self::save`], `search --json` or `gap --json` wrote, or the certificate of a start.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// # let folder = tempfile::tempdir().unwrap();
    /// # let path = folder.path().join("six.json");
    /// CounterexampleSearch::new(6).until_refuted().run(600)?.save(&path)?;
    /// assert!(BadStart::load(&path)?.refutes_conjecture);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// If the file cannot be read, or as [`Self::from_json`].
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        text::parse_file(path.as_ref(), MAX_SEARCH_FILE, |text| Self::from_json(&text.content))
    }

    /// Writes it as one line of JSON.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// # let folder = tempfile::tempdir().unwrap();
    /// Velocities::new(1..=5)?.search(0.01, 0)?.save(folder.path().join("five.json"))?;
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// If the file cannot be written. An existing file then stays as it was.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        atomic::write_text(path.as_ref(), &self.line())
    }

    fn line(&self) -> String {
        serde_json::to_string(self).expect("plain data") + "\n"
    }

    /// Reads a file with one result on each line, and computes each loneliness afresh.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// # let folder = tempfile::tempdir().unwrap();
    /// let (start, path) = (BadStart::new(&Velocities::new([1, 2])?, [0, 0])?, folder.path().join("two.jsonl"));
    /// BadStart::save_all(&[start.clone(), start], &path)?;
    /// assert_eq!(BadStart::load_all(&path)?.len(), 2);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`Self::load`], with the line.
    pub fn load_all(path: impl AsRef<Path>) -> Result<Vec<Self>> {
        text::parse_file(path.as_ref(), MAX_SEARCH_FILE, |text| {
            let lines = text::data_lines(&text.content);
            let each = lines
                .clone()
                .map(|(number, line)| Self::from_json(line).map_err(|error| error.at_line(number)));
            match lines.clone().next().is_some_and(|(_, line)| line.trim_end().ends_with('}')) {
                true => each.collect(),
                false => Self::from_json(&text.content).map(|one| vec![one]),
            }
        })
    }

    /// Writes them as `.jsonl`, or as a LaTeX table in `.tex` that lists each as edits of a plain cover.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// # let folder = tempfile::tempdir().unwrap();
    /// let found = CounterexampleSearch::new(63).until_refuted().run(600)?;
    /// BadStart::save_all(&[found], folder.path().join("table.tex"))?;
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// For another ending, or if the file cannot be written. An existing file then stays as it was.
    pub fn save_all(all: &[Self], path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        match extension(path).as_str() {
            "jsonl" | "json" => {
                atomic::write_text(path, &all.iter().map(Self::line).collect::<String>())
            }
            "tex" => atomic::write_text(path, &latex::latex_table(all)?),
            _ => bail!(Input, "{}: counterexamples are saved as .jsonl or .tex", path.display()),
        }
    }
}
