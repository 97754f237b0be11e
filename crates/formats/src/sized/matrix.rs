//! Matrices below their size, as PALP, LattE and qhull write them. No meaning is given to them here.

use covrad_budget::Budget;
use covrad_exact::error::{Result, bail, ensure, quoted};
use covrad_parse::lines::before_comment;
use covrad_polytope::MAX_FACES;
use itertools::Itertools;

use crate::description::{FileRows, numbers};
use crate::lines::{content_lines, words};

/// A line, split after the numbers that it begins with.
pub(crate) struct Line<'a> {
    pub(crate) number: usize,
    pub(crate) entries: Vec<&'a str>,
    pub(crate) label: String,
}

pub(crate) fn lines(text: &str) -> impl Iterator<Item = Line<'_>> {
    let is_number = |word: &&&str| {
        word.contains(|c: char| c.is_ascii_digit())
            && !word.starts_with(['e', 'E'])
            && word.chars().all(|c| c.is_ascii_digit() || "+-−./eE".contains(c))
    };
    content_lines(text).map(move |(number, line)| {
        let mut entries = words(before_comment(line));
        let label = entries.split_off(entries.iter().take_while(is_number).count()).join(" ");
        Line { number, entries, label }
    })
}

impl Line<'_> {
    /// The numbers, if there are N and all are positive integers.
    pub(crate) fn sizes<const N: usize>(&self) -> Option<[usize; N]> {
        let size = |word: &&str| {
            word.parse::<u32>().ok().filter(|size| *size > 0).map(|size| size as usize)
        };
        self.entries.iter().map(size).collect::<Option<Vec<_>>>()?.try_into().ok()
    }

    /// PALP counts the dimension in the size of a list of equations, but not their constant.
    pub(crate) fn has_constants(&self) -> bool {
        self.label.starts_with("Equations of P")
    }
}

/// A size line, and the lines of numbers below it.
pub(super) struct SizedMatrix<'a> {
    pub(super) size: &'a Line<'a>,
    pub(super) count: usize,
    pub(super) width: usize,
    pub(super) body: &'a [Line<'a>],
}

impl<'a> SizedMatrix<'a> {
    /// Takes `count` rows from the lines. A row may run over several.
    pub(super) fn take(
        size: &'a Line<'a>,
        count: usize,
        width: usize,
        lines: &mut &'a [Line<'a>],
    ) -> Result<Self> {
        let (mut rows, mut begun, mut length) = (0, 0, 0);
        while rows < count {
            let Some(line) = lines.get(length).filter(|line| !line.entries.is_empty()) else {
                bail!(
                    Input,
                    "line {}: the size announces {count} rows of {width} numbers, but only {rows} follow",
                    size.number
                );
            };
            (begun, length) = (begun + line.entries.len(), length + 1);
            ensure!(
                line.label.is_empty(),
                Input,
                "line {}: {} is not a number",
                line.number,
                quoted(&line.label)
            );
            ensure!(
                begun <= width,
                Input,
                "line {}: this row does not have the {width} numbers that line {} announces",
                line.number,
                size.number
            );
            (rows, begun) = (rows + begun / width, begun % width);
        }
        let body = lines.split_off(..length).expect("the lines were counted");
        Ok(Self { size, count, width, body })
    }

    /// Whether each row has a line of its own.
    pub(super) fn is_regular(&self) -> bool {
        self.body.len() == self.count
    }

    pub(super) fn rows(&self, budget: &Budget) -> Result<FileRows> {
        let (most, line) = (self.count.max(self.width), self.size.number);
        ensure!(
            most <= MAX_FACES,
            Limit,
            "line {line}: {most} rows are past the limit of {MAX_FACES}"
        );
        let row = |line: &Line| budget.check().and_then(|()| numbers(&line.entries, line.number));
        let entries: FileRows = self.body.iter().map(row).collect::<Result<_>>()?;
        Ok(entries.concat().chunks(self.width).map(<[_]>::to_vec).collect_vec())
    }
}

/// The matrices of PALP or LattE, and the lines of text between them.
#[derive(Default)]
pub(super) struct Matrices<'a> {
    pub(super) matrices: Vec<SizedMatrix<'a>>,
    pub(super) texts: Vec<&'a Line<'a>>,
    /// What is wrong with the line at which the reading stopped.
    pub(super) fault: Option<covrad_exact::error::Error>,
}

impl<'a> Matrices<'a> {
    pub(super) fn of(mut lines: &'a [Line<'a>]) -> Self {
        let mut this = Self::default();
        while let Some(line) = lines.split_off_first() {
            // PALP repeats a weight system before its results.
            if line.entries.is_empty() || (line.entries.len() > 2 && line.label.starts_with("M:")) {
                this.texts.push(line);
                continue;
            }
            let matrix = match line.sizes() {
                Some([count, width]) => SizedMatrix::take(
                    line,
                    count,
                    width + usize::from(line.has_constants()),
                    &mut lines,
                ),
                None => Err(covrad_exact::error::Error::Input(format!(
                    "line {}: expected the numbers of rows and of columns of a matrix{}",
                    line.number,
                    this.matrices.last().map_or(String::new(), |last| format!(
                        ", or the end of the file after the {} rows that line {} announces",
                        last.count, last.size.number
                    ))
                ))),
            };
            match matrix {
                Ok(matrix) => this.matrices.push(matrix),
                Err(fault) => return Self { fault: Some(fault), ..this },
            }
        }
        this
    }
}
