//! Lists of polytopes as a source of rows.

use std::fmt;
use std::io::{Read, Write};
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use covrad_budget::Budget;
use covrad_exact::error::{Error, Result, ensure};
use covrad_files::extension;
use covrad_formats::{Entries, Entry, PolytopeFormat, open_path, open_reader};
use covrad_polytope::{Polytope, simplices};
use itertools::Itertools;

use super::columns::Columns;
use super::entries::{ListReport, Reading, Tally, list_stream};
use super::format::TableFormat;
use super::measure::Measure;
use super::memory::Table;
use super::parquet;
use super::stream::Stream;

/// A list of polytopes: a file, a folder, or any iterator. It is to polytopes what a range such as
/// `triples().max_sum(18)` is to vectors.
///
/// The list is read only when it is used, and as a stream, so it may be far larger than memory.
///
/// ```
/// use covrad::prelude::*;
/// # let folder = tempfile::tempdir().unwrap();
/// # let path = folder.path().join("list.txt");
/// std::fs::write(&path, "triangle: [[0,0],[1,0],[0,1]]\ndiamond: [[1,0],[0,1],[-1,0],[0,-1]]").unwrap();
/// let table = Polytopes::file(&path).table()?;
/// assert_eq!(table.texts("name")?, ["triangle", "diamond"]);
/// assert_eq!(table.values()?, [2, 1]);
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone)]
pub struct Polytopes {
    origin: ListOrigin,
    #[doc(hidden)]
    pub format: Option<PolytopeFormat>,
}

#[derive(Clone)]
enum ListOrigin {
    Path(PathBuf),
    /// Empty once it has been read.
    Reader(Arc<Mutex<Option<Box<dyn Read + Send>>>>),
    Made(Arc<std::panic::AssertUnwindSafe<Box<dyn Fn() -> Entries + Send + Sync>>>),
}

impl Polytopes {
    /// The list in a file, or a folder with a polytope in each file.
    ///
    /// A file holds blocks of PALP, nested lists, JSON, or CSV with an id column, and may be packed
    /// with gzip. Parquet has the columns of CSV. `docs/formats.md` has the details.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// # let folder = tempfile::tempdir().unwrap();
    /// Polytope::cube(2)?.save(folder.path().join("square.ine"))?;
    /// assert_eq!(Polytopes::file(&folder).table()?.texts("name")?, ["square.ine"]);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn file(path: impl AsRef<Path>) -> Self {
        Self { origin: ListOrigin::Path(path.as_ref().to_owned()), format: None }
    }

    /// The same from any reader, such as `std::io::stdin()`. It can be used once.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let text = "id,x,y\nA,0,0\nA,2,0\nA,1,3\n";
    /// assert_eq!(Polytopes::from_reader(text.as_bytes()).table()?.values()?, [frac(5, 6)]);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn from_reader(reader: impl Read + Send + 'static) -> Self {
        Self {
            origin: ListOrigin::Reader(Arc::new(Mutex::new(Some(Box::new(reader))))),
            format: None,
        }
    }

    /// The polytopes of a `Vec`, or of any iterator that can be run again.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let list = Polytopes::of((1..=4).map(|n| Polytope::standard_simplex(n).unwrap()));
    /// assert_eq!(list.table()?.values()?, [1, 2, 3, 4]);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn of(
        polytopes: impl IntoIterator<Item = Polytope, IntoIter: Clone + Send + Sync + 'static>,
    ) -> Self {
        let polytopes = polytopes.into_iter();
        let make = Box::new(move || Entries::of(polytopes.clone().map(Ok)));
        Self {
            origin: ListOrigin::Made(Arc::new(std::panic::AssertUnwindSafe(make))),
            format: None,
        }
    }

    /// All [`simplices`] of this dimension, for each of these normalised volumes in turn.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert_eq!(Polytopes::simplices(2, 1..=4)?.table()?.len(), 7);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`simplices`], for any of the volumes.
    pub fn simplices(dimension: usize, volumes: RangeInclusive<u64>) -> Result<Self> {
        // The largest are the likeliest to be refused.
        volumes
            .clone()
            .rev()
            .take(1000)
            .chain([*volumes.start()])
            .try_for_each(|volume| simplices(dimension, volume).map(drop))?;
        let make = Box::new(move || {
            Entries::of(
                volumes.clone().map(move |volume| simplices(dimension, volume)).flatten_ok(),
            )
        });
        Ok(Self {
            origin: ListOrigin::Made(Arc::new(std::panic::AssertUnwindSafe(make))),
            format: None,
        })
    }

    /// Names the format of the files in a folder, or says what the rows of a nested list or of CSV mean:
    /// `Points`, `Homogeneous` or `Inequalities`.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let list = Polytopes::from_reader("[[0,1,0],[0,0,1],[1,-1,-1]]".as_bytes());
    /// assert_eq!(list.format(PolytopeFormat::Inequalities).table()?.values()?, [2]);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn format(self, format: PolytopeFormat) -> Self {
        Self { format: Some(format), ..self }
    }

    #[doc(hidden)]
    pub fn path(&self) -> Option<&Path> {
        if let ListOrigin::Path(path) = &self.origin { Some(path) } else { None }
    }

    /// Puts the file's name in front of a message.
    #[doc(hidden)]
    pub fn located(&self, error: Error) -> Error {
        self.path().into_iter().fold(error, |error, path| error.at(path.display()))
    }

    #[doc(hidden)]
    pub fn open(&self) -> Result<Entries> {
        match &self.origin {
            ListOrigin::Path(path) if extension(path) == "parquet" && !path.is_dir() => {
                parquet::entries(path, self.format).map_err(|error| self.located(error))
            }
            ListOrigin::Path(path) => {
                open_path(path, self.format).map_err(|error| self.located(error))
            }
            ListOrigin::Made(make) => Ok(make.0()),
            ListOrigin::Reader(reader) => {
                let reader = reader.lock().ok().and_then(|mut reader| reader.take());
                let used = || Error::Input("a list from a reader can be read only once".into());
                open_reader(reader.ok_or_else(used)?, self.format)
            }
        }
    }

    /// The polytopes, one after another, for a loop of your own. A bad entry comes as an error.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// for simplex in Polytopes::simplices(3, 1..=5)?.iter()? {
    ///     assert_eq!(simplex?.vertices().len(), 4);
    /// }
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// If the list cannot be opened, or its layout is not recognised.
    pub fn iter(&self) -> Result<impl Iterator<Item = Result<Polytope>> + Send + use<>> {
        let list = self.clone();
        Ok(self.open()?.entries.map(move |entry| list.polytope(entry)))
    }

    #[doc(hidden)]
    pub fn polytope(&self, entry: Result<Entry>) -> Result<Polytope> {
        entry
            .and_then(|entry| entry.read(self.format, &Budget::UNLIMITED).1)
            .map_err(|error| self.located(error))
    }

    /// μ of each polytope, in the order of the list, computed on all cores.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let table = Polytopes::simplices(3, 1..=2)?.table()?;
    /// assert_eq!(table.column_names(), ["position", "name", "dimension", "mu_num", "mu_den", "vertices"]);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`Self::table_of`].
    pub fn table(&self) -> Result<Table<Polytope>> {
        self.table_of(&Measure::mu())
    }

    /// A table of this measure. Its [notes](Table::notes) say what was read.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let measure = Measure::interior_points().above(0)?.and(Measure::mu());
    /// assert_eq!(Polytopes::simplices(2, 1..=3)?.table_of(&measure)?.values()?, [1]);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// If the list cannot be read, or the time runs out, or there are over 30 million rows. Also at the
    /// first bad entry, with its line, unless the measure is to [keep going](Measure::keep_going).
    pub fn table_of(&self, measure: &Measure) -> Result<Table<Polytope>> {
        let (columns, report) = self.run(measure, |stream| stream.collect())?;
        Ok(Table { notes: report.notes, ..Table::new(columns, measure.value_name()) })
    }

    /// Streams the table to a file, in little memory. The ending picks the format.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// # let folder = tempfile::tempdir().unwrap();
    /// let report = Polytopes::simplices(2, 1..=4)?.save(&Measure::mu(), folder.path().join("mu.csv"))?;
    /// assert_eq!((report.rows, report.out_of_time), (7, 0));
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`Self::table_of`], with no limit on the rows, and as [`Table::save`]. Also if the path is
    /// that of the list itself.
    pub fn save(&self, measure: &Measure, path: impl AsRef<Path>) -> Result<ListReport> {
        let (path, real) = (path.as_ref(), |path: &Path| path.canonicalize().ok());
        ensure!(
            self.path().and_then(real).is_none_or(|list| Some(list) != real(path)),
            Input,
            "{}: the table would replace the list; write it elsewhere",
            path.display()
        );
        TableFormat::of_path(path)?;
        Ok(self.run(measure, |stream| stream.save(path))?.1)
    }

    /// Streams the table to any writer.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// Polytopes::simplices(2, 1..=4)?.write(&Measure::mu(), covrad::TableFormat::Csv, std::io::stdout())?;
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`Self::save`]. What was written by then stays.
    pub fn write(
        &self,
        measure: &Measure,
        format: TableFormat,
        mut writer: impl Write + Send,
    ) -> Result<ListReport> {
        Ok(self.run(measure, |stream| stream.write(format, &mut writer))?.1)
    }

    fn run<T>(
        &self,
        measure: &Measure,
        sink: impl FnOnce(Stream) -> Result<T>,
    ) -> Result<(T, ListReport)> {
        let budget = measure.start()?;
        let Entries { entries, mut notes, are_files, is_dry } = self.open()?;
        let (progress, tally) = (budget.progress("polytopes", None), Mutex::new(Tally::default()));
        let done = |position: u64, row: &Columns| {
            tally.lock().expect("counting does not panic").count(position, row);
            progress.advance(1);
        };
        let mut stream = list_stream(
            Box::new((1..).zip(entries)),
            Reading { format: self.format, are_files },
            measure,
            budget,
            Box::new(done),
        )?;
        stream.is_dry = is_dry;
        let result = sink(stream).map_err(|error| self.located(error))?;
        let Tally { report, remarks } = tally.into_inner().expect("counting does not panic");
        if let Some(layout) = notes.first_mut() {
            let plural = if report.entries == 1 { "entry" } else { "entries" };
            *layout = format!("read {} {plural}, as {layout}", report.entries);
        }
        notes.extend(remarks.into_values());
        Ok((result, ListReport { notes, ..report }))
    }
}

impl fmt::Debug for Polytopes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.path() {
            Some(path) => write!(f, "the polytopes of {}", path.display()),
            None => f.write_str("a list of polytopes"),
        }
    }
}
