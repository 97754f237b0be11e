//! The polytope inputs of Normaliz. Its rows have the constant or the denominator last.
//!
//! With an inhomogeneous item, the polytope lies in the ambient space. With none, it is the slice
//! of a cone at degree 1, and has one dimension less.

use std::iter::Peekable;

use covrad_exact::Rational;
use covrad_exact::error::{Error, Result, bail, ensure, quoted};
use covrad_exact::linear::transpose;
use covrad_files::text::{is_blank, lines};
use covrad_lattice::check_dimension;
use covrad_polytope::{MAX_FACES, Polytope};
use itertools::Itertools;

use super::description::{Description, FileRow, FileRows, last_first, negated, unit, with_first};
use super::linear::constraint;
use super::report::{Report, several};

pub(super) fn is_input(text: &str) -> bool {
    text.contains("amb_space")
        && tokens(text)
            .is_ok_and(|tokens| tokens.first().is_some_and(|(_, word)| word == "amb_space"))
}

/// The words with their lines. Brackets and separators are words of their own.
fn tokens(text: &str) -> Result<Vec<(usize, String)>> {
    let (mut tokens, mut in_comment) = (Vec::new(), false);
    for (number, line) in lines(text) {
        let spaced = ["/*", "*/", "[", "]", ",", ";"]
            .iter()
            .fold(line.to_owned(), |line, mark| line.replace(mark, &format!(" {mark} ")));
        for word in spaced.split(is_blank).filter(|word| !word.is_empty()) {
            match word {
                "/*" => in_comment = true,
                "*/" if in_comment => in_comment = false,
                _ if in_comment => {}
                _ => tokens.push((number, word.to_owned())),
            }
        }
    }
    ensure!(!in_comment, Input, "a comment is opened and never closed");
    Ok(tokens)
}

struct Reader {
    tokens: Peekable<std::vec::IntoIter<(usize, String)>>,
    line: usize,
    /// `amb_space`, once it is known.
    ambient: Option<usize>,
    /// In the ambient space. The generators of a cone are its rays.
    description: Description,
    is_inhomogeneous: bool,
    /// The degree of each coordinate.
    gradings: FileRows,
}

pub(super) fn read(text: &str, report: &mut Report) -> Result<Polytope> {
    let tokens = tokens(text)?;
    match tokens.iter().filter(|(_, word)| word == "amb_space").count() {
        0 | 1 => {}
        count => return Err(several(count, "each with its amb_space")),
    }
    let mut reader = Reader {
        tokens: tokens.into_iter().peekable(),
        line: 1,
        ambient: None,
        description: Description::default(),
        is_inhomogeneous: false,
        gradings: Vec::new(),
    };
    reader.read_all(report).map_err(|error| error.at_line(reader.line))?;
    let Reader { mut description, is_inhomogeneous, gradings, .. } = reader;
    if is_inhomogeneous {
        // Rays with no vertex begin at the origin. A grading only sorts the lattice points.
        if let Some(ray) =
            description.points.first().filter(|_| description.points.iter().all(|row| row[0] == 0))
        {
            description.points.push(with_first(1, vec![Rational::default(); ray.len() - 1]));
        }
        return report.convert(description);
    }
    let degree = match gradings.iter().all_equal_value() {
        Ok(degrees) => {
            degrees.iter().positions(|x| *x != 0).exactly_one().ok().filter(|&k| degrees[k] == 1)
        }
        Err(Some(_)) => bail!(Input, "there are two gradings"),
        Err(None) => bail!(
            Input,
            "the file describes a cone, which is unbounded, and has no grading to cut a polytope from it"
        ),
    };
    let Some(degree) = degree else {
        bail!(Input, "`grading` is supported only if it is one of the coordinates")
    };
    let Description { points, inequalities, equations } = &mut description;
    for row in points.iter_mut().chain(inequalities).chain(equations) {
        row[0] = row.remove(degree + 1);
    }
    report.convert(description)
}

impl Reader {
    fn next(&mut self) -> Result<String> {
        let (line, word) = self.tokens.next().ok_or_else(|| {
            Error::Input("the file ends too early; a row count may be wrong".into())
        })?;
        self.line = line;
        Ok(word)
    }

    fn take(&mut self, word: &str) -> bool {
        self.tokens.next_if(|(_, next)| next == word).is_some()
    }

    fn number(&mut self) -> Result<Rational> {
        let word = self.next()?;
        ensure!(
            !word.starts_with(char::is_alphabetic),
            Input,
            "expected a number, but found {}: a row count is wrong, or this form is not supported",
            quoted(&word)
        );
        word.parse()
    }

    fn count(&mut self) -> Result<usize> {
        let word = self.next()?;
        let Ok(count) = word.parse() else {
            bail!(Input, "expected a count, but found {}", quoted(&word))
        };
        ensure!(count <= MAX_FACES, Limit, "{count} is past the limit of {MAX_FACES} rows");
        Ok(count)
    }

    /// The length of a row that is `extra` entries longer than `amb_space`.
    fn width(&self, extra: isize) -> Result<usize> {
        let width = self.ambient.map(|ambient| ambient.saturating_add_signed(extra));
        width
            .ok_or_else(|| Error::Input("`amb_space auto` needs a matrix in brackets first".into()))
    }

    /// Checks the length of a row in brackets, which may be what sets `amb_space`.
    fn fit(&mut self, length: usize, extra: isize) -> Result<()> {
        let ambient = *self.ambient.get_or_insert(length.saturating_add_signed(-extra));
        check_dimension(ambient)?;
        let fits = length == self.width(extra)?;
        ensure!(fits, Input, "a row has {length} entries, which does not fit amb_space {ambient}");
        Ok(())
    }

    fn read_all(&mut self, report: &mut Report) -> Result<()> {
        ensure!(self.take("amb_space"), Input, "a Normaliz file must begin with amb_space");
        if !self.take("auto") {
            self.ambient = Some(self.count()?);
            check_dimension(self.width(0)?)?;
        }
        let mut has_polytope = false;
        while self.tokens.peek().is_some() {
            report.budget.check()?;
            let keyword = self.next()?;
            // Computation goals are capitalised, and input types are not.
            if keyword.starts_with(|c: char| c.is_ascii_uppercase()) {
                report.skip_line(self.line, "computation goals");
                continue;
            }
            ensure!(
                keyword.starts_with(char::is_alphabetic),
                Input,
                "{} is left over: a row count is too small",
                quoted(&keyword)
            );
            self.read_input(&keyword, report)?;
            has_polytope |= keyword == "polytope";
            ensure!(
                !(has_polytope && self.is_inhomogeneous),
                Input,
                "Normaliz does not allow `polytope` together with an inhomogeneous item"
            );
        }
        Ok(())
    }

    fn read_input(&mut self, keyword: &str, report: &mut Report) -> Result<()> {
        let relation = if keyword.ends_with("equations") { "=" } else { ">=" };
        match keyword {
            "polytope" => {
                let rays = self.matrix(-1)?.into_iter().map(|x| [x, vec![1.into()]].concat());
                self.description.points.extend(rays.map(|ray| with_first(0, ray)));
                self.gradings.push(unit(self.width(0)?, self.width(-1)?));
            }
            "cone" | "integral_closure" | "subspace" => {
                for ray in self.matrix(0)?.into_iter().map(|ray| with_first(0, ray)) {
                    self.description.points.extend((keyword == "subspace").then(|| negated(&ray)));
                    self.description.points.push(ray);
                }
            }
            "vertices" => {
                let rows = self.matrix(1)?;
                ensure!(
                    rows.iter().all(|row| row[row.len() - 1] > 0),
                    Input,
                    "the last entry of a vertex is its denominator, and must be positive"
                );
                self.description.points.extend(rows.into_iter().map(last_first));
            }
            "inhom_inequalities" | "inhom_equations" => {
                for row in self.matrix(1)? {
                    self.description.constrain(last_first(row), relation)?;
                }
            }
            "inequalities" | "equations" => {
                for row in self.matrix(0)? {
                    self.description.constrain(with_first(0, row), relation)?;
                }
            }
            "nonnegative" | "signs" => {
                let signs = if keyword == "signs" {
                    self.vector(0)?
                } else {
                    vec![1.into(); self.width(0)?]
                };
                for (k, sign) in signs.iter().enumerate().filter(|(_, sign)| **sign != 0) {
                    ensure!(sign.abs() == 1, Input, "a sign is −1, 0 or 1, and not {sign}");
                    self.description.constrain(
                        unit(signs.len() + 1, k + 1),
                        if *sign > 0 { ">=" } else { "<=" },
                    )?;
                }
            }
            "grading" | "dehomogenization" => {
                let degrees = self.vector(0)?;
                self.gradings.push(degrees);
            }
            "total_degree" => self.gradings.push(vec![1.into(); self.width(0)?]),
            // These only steer what Normaliz counts and prints.
            "decimal_digits" | "expansion_degree" | "face_codim_bound" | "nr_coeff_quasipol" => {
                self.count()?;
                report.skip_line(self.line, "computation goals");
            }
            "polynomial" => {
                while self.next()? != ";" {
                    report.skip_line(self.line, "computation goals");
                }
            }
            "constraints" | "hom_constraints" => self.constraints(keyword == "hom_constraints")?,
            _ => bail!(
                Input,
                "the keyword {} changes the polytope or its lattice, and is not supported",
                quoted(keyword)
            ),
        }
        self.is_inhomogeneous |= keyword == "vertices" || keyword.starts_with("inhom");
        Ok(())
    }

    /// The entries up to the closing bracket.
    fn bracketed(&mut self) -> Result<FileRow> {
        let mut row = FileRow::new();
        while !self.take("]") {
            row.push(self.number()?);
            let _ = self.take(",") || self.take(";");
        }
        Ok(row)
    }

    /// Entries such as `1:5 3..4:-1`, up to a semicolon.
    fn sparse(&mut self, width: usize) -> Result<FileRow> {
        let mut row = vec![Rational::default(); width];
        while !self.take(";") {
            let word = self.next()?;
            let entry = word.split_once(':').and_then(|(columns, value)| {
                let (first, last) = columns.split_once("..").unwrap_or((columns, columns));
                Some((
                    row.get_mut(first.parse::<usize>().ok()?.checked_sub(1)?..last.parse().ok()?)?,
                    value,
                ))
            });
            let Some((cells, value)) = entry else {
                bail!(Input, "{} is no entry of a sparse row of {width} columns", quoted(&word))
            };
            cells.fill(value.parse()?);
        }
        Ok(row)
    }

    fn vector(&mut self, extra: isize) -> Result<FileRow> {
        if self.take("[") {
            let row = self.bracketed()?;
            return self.fit(row.len(), extra).map(|()| row);
        }
        let width = self.width(extra)?;
        if self.take("sparse") {
            self.sparse(width)
        } else if self.take("unit_vector") {
            let place = self.count()?;
            ensure!((1..=width).contains(&place), Input, "there is no coordinate {place}");
            Ok(unit(width, place - 1))
        } else {
            (0..width).map(|_| self.number()).collect()
        }
    }

    /// A matrix whose rows are `extra` entries longer than `amb_space`.
    fn matrix(&mut self, extra: isize) -> Result<FileRows> {
        let (is_transposed, mut rows) = (self.take("transpose"), FileRows::new());
        if self.take("unit_matrix") {
            let width = self.width(extra)?;
            rows.extend((0..width).map(|k| unit(width, k)));
        } else if self.take("[") {
            while !self.take("]") {
                ensure!(self.next()? == "[", Input, "expected a row in brackets");
                rows.push(self.bracketed()?);
                let _ = self.take(",") || self.take(";");
            }
            ensure!(
                rows.iter().map(Vec::len).all_equal(),
                Input,
                "the rows in brackets differ in length"
            );
        } else {
            let (count, width, is_sparse) =
                (self.count()?, self.width(extra)?, self.take("sparse"));
            let (count, width) = if is_transposed { (width, count) } else { (count, width) };
            for _ in 0..count {
                rows.push(match is_sparse {
                    true => self.sparse(width)?,
                    false => (0..width).map(|_| self.number()).collect::<Result<_>>()?,
                });
            }
        }
        let rows = if is_transposed { transpose(&rows) } else { rows };
        rows.first().map_or(Ok(()), |row| self.fit(row.len(), extra)).map(|()| rows)
    }

    /// `1 2 <= 3`, or in symbols `x[1] + 2x[2] <= 3;`.
    ///
    /// If they are forced to be homogeneous, the constant is the last coordinate of a cone.
    fn constraints(&mut self, is_homogeneous: bool) -> Result<()> {
        let (count, is_symbolic) = (self.count()?, self.take("symbolic"));
        let variables = self.width(-isize::from(is_homogeneous))?;
        for _ in 0..count {
            let (mut row, relation) = if is_symbolic {
                let mut text = String::new();
                while !self.take(";") {
                    text += &self.next()?;
                }
                constraint(&text, variables).map(|(row, relation)| (row, relation.to_owned()))?
            } else {
                let left: FileRow = (0..variables).map(|_| self.number()).collect::<Result<_>>()?;
                let relation = self.next()?;
                ([vec![-self.number()?], left].concat(), relation)
            };
            if is_homogeneous {
                let constant = std::mem::take(&mut row[0]);
                row.push(constant);
            }
            self.is_inhomogeneous |= row[0] != 0;
            self.description.constrain(row, &relation)?;
        }
        Ok(())
    }
}
