//! The results and the states of searches, in files.

use std::path::Path;

use super::{atomic, edits, extension, text};
use crate::budget::Budget;
use crate::error::{Error, Result, bail};
use crate::runners::{BadStart, CounterexampleSearch};

/// The largest population takes a few megabytes.
const MAX_SEARCH_FILE: u64 = 100_000_000;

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
            let lines = (1..).zip(text.content.lines()).filter(|(_, line)| !line.trim().is_empty());
            let each = lines
                .map(|(number, line)| Self::from_json(line).map_err(|error| error.at_line(number)));
            match text
                .content
                .trim_start()
                .lines()
                .next()
                .is_some_and(|line| line.trim_end().ends_with('}'))
            {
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
            "tex" => atomic::write_text(path, &edits::latex_table(all)?),
            _ => bail!(Input, "{}: counterexamples are saved as .jsonl or .tex", path.display()),
        }
    }
}

impl CounterexampleSearch {
    /// As [`Self::run_within`], but it keeps its state in a file, and goes on from what is there.
    ///
    /// The file is rewritten every few seconds, so a kill loses little.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// # let folder = tempfile::tempdir().unwrap();
    /// let (search, state) = (CounterexampleSearch::new(9), folder.path().join("nine.json"));
    /// let first = search.run_resumable(&state, &Budget::seconds(0.05)?)?;
    /// let second = search.run_resumable(&state, &Budget::seconds(0.05)?)?;
    /// assert_eq!(first.velocities.runners(), second.velocities.runners());
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`Self::run_within`]. If the file cannot be written. If it holds anything but the state of
    /// a search with these runners and this seed; it then stays as it was.
    pub fn run_resumable(&self, path: impl AsRef<Path>, budget: &Budget) -> Result<BadStart> {
        Ok(self.run_resumable_up_to(self.runners(), path, budget)?.remove(0))
    }

    /// As [`Self::run_up_to`], with its state in a file.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// # let folder = tempfile::tempdir().unwrap();
    /// let (search, state) = (CounterexampleSearch::new(9), folder.path().join("range.json"));
    /// assert_eq!(search.run_resumable_up_to(11, &state, &Budget::seconds(0.05)?)?.len(), 3);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`Self::run_up_to`] and [`Self::run_resumable`].
    pub fn run_resumable_up_to(
        &self,
        last: usize,
        path: impl AsRef<Path>,
        budget: &Budget,
    ) -> Result<Vec<BadStart>> {
        let (search, path) = (self.up_to(last), path.as_ref());
        let fresh = search.fresh_state()?;
        atomic::check_writable(path)?;
        let store = |state: &str| atomic::write_text(path, state);
        let state = match path.try_exists().map_err(Error::io(path))? {
            true => text::parse_file(path, MAX_SEARCH_FILE, |text| search.state_in(&text.content))?,
            false => fresh,
        };
        search.continued(state, budget, Some(&store))
    }
}
