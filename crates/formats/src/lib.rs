// The examples need all of covrad, so `tests/examples` runs them.
#![cfg(not(doctest))]
//! Polytopes and lattices from other tools' files, and polytopes to files.
//!
//! `recognise` names the format, and that format's reader then accounts for every line: as data, a
//! header, a comment, or something skipped, which goes into the `Report`. Anything else is an error.

mod basis;
mod cdd;
mod description;
mod format;
mod json;
mod linear;
mod lines;
#[doc(hidden)]
mod list;
mod meaning;
mod mesh;
mod normaliz;
mod normaliz_output;
mod plain;
mod porta;
mod recognise;
mod report;
mod sage;
mod sized;

use std::path::Path;

use covrad_budget::{Budget, tell_notebook};
use covrad_exact::error::{Error, Result, bail, ensure};
use covrad_files::text::{SMALL_FILE, Text, parse_file, parse_reader};
use covrad_files::{atomic, extension, text};
use covrad_lattice::Lattice;
use covrad_parse::lines::{before_comment, comment};
use covrad_parse::paste::Paste;
use covrad_polytope::Polytope;
pub use format::PolytopeFormat;
pub use list::{Entries, Entry, open_path, open_reader, open_typed};
use recognise::{Kind, recognise};
use report::{Report, several};

/// Reads a polytope in a format that you name, or within a budget.
///
/// [`PolytopeFile::load`] does the same with no choices. A text that can be read in two ways
/// is refused, and the message says which formats would settle it.
///
/// ```
/// use covrad::prelude::*;
/// let text = "3 2\n0 0\n3 0\n0 2"; // four points, or three below their size
/// assert!(PolytopeReader::new().parse(&text).is_err());
/// let triangle = PolytopeReader::new().format(PolytopeFormat::Palp).parse(text)?;
/// assert_eq!(triangle.covering_radius()?, frac(5, 6));
/// assert_eq!(triangle.notes(), ["read 3 points in dimension 2, as PALP"]);
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct PolytopeReader {
    format: Option<PolytopeFormat>,
    budget: Budget,
}

impl PolytopeReader {
    /// A reader that recognises the format by the contents, and has no deadline.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert_eq!(PolytopeReader::new().parse("[[0, 0], [1, 0], [0, 1]]")?, Polytope::standard_simplex(2)?);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn new() -> Self {
        Self::default()
    }

    /// Reads this format and no other.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let reader = PolytopeReader::new().format(PolytopeFormat::Inequalities);
    /// assert_eq!(reader.parse("0 1 0\n0 0 1\n1 -1 -1")?, Polytope::standard_simplex(2)?);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn format(self, format: PolytopeFormat) -> Self {
        Self { format: Some(format), ..self }
    }

    /// Works within this budget. Finding the facets of many points can take seconds.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let reader = PolytopeReader::new().budget(&Budget::seconds(60)?);
    /// assert_eq!(reader.parse("[[0, 0], [1, 0], [0, 1]]")?.dimension(), 2);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn budget(self, budget: &Budget) -> Self {
        Self { budget: budget.clone(), ..self }
    }

    /// Reads a file.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// # let folder = tempfile::tempdir().unwrap();
    /// # let path = folder.path().join("square.ine");
    /// Polytope::cube(2)?.save(&path)?;
    /// assert_eq!(PolytopeReader::new().format(PolytopeFormat::Cdd).load(&path)?.volume(), 1);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// If the file cannot be read, is malformed or ambiguous, or holds several polytopes, or a set
    /// that is empty, flat or unbounded. The message names the line.
    pub fn load(&self, path: impl AsRef<Path>) -> Result<Polytope> {
        parse_file(path.as_ref(), SMALL_FILE, |text| self.read_one(text, &name_of(path.as_ref())))
    }

    /// The same from any reader, such as `std::io::stdin()`.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert_eq!(PolytopeReader::new().load_from("[0 0; 2 0; 1 3]".as_bytes())?.volume(), 3);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`Self::load`].
    pub fn load_from(&self, mut reader: impl std::io::Read) -> Result<Polytope> {
        parse_reader(&mut reader, SMALL_FILE, |text| self.read_one(text, ""))
    }

    /// The same for the text of a file.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let text = "A vertex at (0, 0)\nA vertex at (3, 0)\nA vertex at (0, 2)";
    /// assert_eq!(PolytopeReader::new().parse(text)?.volume(), 3);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`Self::load`].
    pub fn parse(&self, text: &str) -> Result<Polytope> {
        self.read_one(text.to_owned().into(), "")
    }

    /// The advice to read a list is given only where the reader of lists does better.
    fn read_one(&self, text: Text, file_name: &str) -> Result<Polytope> {
        let content = text.content.clone();
        self.read(text, file_name).map_err(|error| {
            let is_bad = matches!(error, Error::Input(_));
            match is_bad.then(|| list::count(content, self.format, &self.budget)).flatten() {
                Some(count @ 2..) => Error::Input(format!(
                    "the file holds {count} polytopes, and they are never merged; give one at a time, or the whole list to `table --polytopes` or `Polytopes::file`"
                )),
                _ => error,
            }
        })
    }

    fn parse_named(&self, text: &str, file_name: &str) -> Result<Polytope> {
        self.read(text.to_owned().into(), &file_name.to_lowercase())
    }

    fn read(&self, mut text: Text, file_name: &str) -> Result<Polytope> {
        use PolytopeFormat as Format;
        let report = &mut Report::new(&self.budget);
        let answers = unwrap(&mut text, report)?;
        let kind = match self.format {
            Some(format) => Kind::Known(format),
            None => recognise(&text.content, report)?,
        };
        ensure!(
            answers < 2 || matches!(kind, Kind::Known(Format::Sage)),
            Input,
            "{answers} commands have printed numbers here, and their answers are never merged; paste only the one that gives the polytope"
        );
        let content = &text.content;
        let mut polytope = match kind {
            Kind::Sized => match sized::guess(content, file_name, report)? {
                Some(polytope) => Ok(polytope),
                None => plain::read(content, None, false, report),
            },
            Kind::Table => plain::read(content, None, false, report),
            Kind::Known(format) => {
                report.format = format.title();
                match format {
                    Format::Cdd => cdd::read(content, file_name, report),
                    Format::Normaliz if normaliz_output::is_output(content) => {
                        normaliz_output::read(content, report)
                    }
                    Format::Normaliz => normaliz::read(content, report),
                    Format::Json => json::read(content, &mut String::new(), report),
                    Format::Palp | Format::Latte | Format::LatteVertices | Format::Qhull => {
                        sized::read(content, format, report)
                    }
                    Format::Porta => porta::read(content, report),
                    Format::Sage => sage::read(content, report),
                    Format::Obj => mesh::read_obj(content, report),
                    Format::Off => mesh::read_off(content, report),
                    Format::Points | Format::Homogeneous | Format::Inequalities => {
                        plain::read(content, Some(format), false, report)
                    }
                }
            }
        }?;
        polytope.notes = announced(report.notes(polytope.dimension()));
        Ok(polytope)
    }
}

fn name_of(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// Takes off what was pasted with the data, and reports that and the comments that hold a number.
/// Returns the number of answers, if it is a session.
fn unwrap(Text { content: text, note }: &mut Text, report: &mut Report) -> Result<usize> {
    let Paste { fences, commands, answers, subject } = Paste::unwrap(text);
    note.iter().for_each(|note| report.guess(note));
    match fences {
        0 => {}
        1 | 2 => report.skip("a Markdown code fence"),
        _ => return Err(several(fences.div_ceil(2), "fenced blocks")),
    }
    commands.into_iter().for_each(|line| report.skip_line(line, "prompts and summaries"));
    for (number, line) in text::lines(text) {
        if comment(line)
            .unwrap_or(&line[before_comment(line).len()..])
            .contains(|c: char| c.is_ascii_digit())
        {
            report.skip_line(number, "numbers in comments");
        }
    }
    report.subject = subject;
    Ok(answers)
}

/// A cell may use the polytope without showing it, so a notebook hears of each guess at once.
fn announced(notes: Vec<String>) -> Vec<String> {
    notes.iter().skip(1).for_each(|guess| tell_notebook(&format!("note: {guess}")));
    notes
}

/// A [`Polytope`] in a file.
pub trait PolytopeFile: Sized {
    /// Reads a file of cdd, lrs, Normaliz, polymake, PALP, LattE, qhull, PORTA or Sage, a mesh, or
    /// a plain table of points. `docs/formats.md` has the details and the limits.
    ///
    /// [`Polytope::notes`] then says what was read. To name the format, use a [`PolytopeReader`].
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// # let folder = tempfile::tempdir().unwrap();
    /// # let path = folder.path().join("triangle.csv");
    /// std::fs::write(&path, "x,y\n0,0\n2,0\n1,3\n").unwrap();
    /// assert_eq!(Polytope::load(&path)?.covering_radius()?, frac(5, 6));
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`PolytopeReader::load`].
    fn load(path: impl AsRef<Path>) -> Result<Self>;

    /// Writes `.ine`, `.ext` or `.json`, by the ending.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// # let folder = tempfile::tempdir().unwrap();
    /// Polytope::cube(3)?.save(folder.path().join("cube.ine"))?;
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// If the ending is another. If the file cannot be written. An existing file then stays as it
    /// was.
    fn save(&self, path: impl AsRef<Path>) -> Result<()>;
}

impl PolytopeFile for Polytope {
    fn load(path: impl AsRef<Path>) -> Result<Self> {
        PolytopeReader::new().load(path)
    }

    fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        let text = match extension(path).as_str() {
            "ine" => cdd::write_ine(self),
            "ext" => cdd::write_ext(self),
            "json" => serde_json::to_string(self).expect("plain data") + "\n",
            _ => bail!(Input, "{}: a polytope is saved as .ine, .ext or .json", path.display()),
        };
        atomic::write_text(path, &text)
    }
}

/// A [`Lattice`] in a file.
pub trait LatticeFile: Sized {
    /// Reads a plain table whose rows are a basis. [`Lattice::notes`] then says what was read.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// # let folder = tempfile::tempdir().unwrap();
    /// # let path = folder.path().join("basis.txt");
    /// std::fs::write(&path, "2 0\n1 3\n").unwrap();
    /// assert_eq!(Lattice::load(&path)?.determinant(), 6);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// If the file cannot be read, or its rows are not a nonsingular square matrix. Also if it says
    /// that it is a Gram matrix, or that its columns are the basis.
    fn load(path: impl AsRef<Path>) -> Result<Self>;
}

impl LatticeFile for Lattice {
    fn load(path: impl AsRef<Path>) -> Result<Self> {
        parse_file(path.as_ref(), SMALL_FILE, |mut text| {
            let report = &mut Report::new(&Budget::UNLIMITED);
            unwrap(&mut text, report)?;
            let mut lattice = basis::read(&text.content, &name_of(path.as_ref()), report)?;
            lattice.notes = announced(report.notes(lattice.dimension()));
            Ok(lattice)
        })
    }
}
