//! The polytope inputs of Normaliz. Its rows have the constant or the denominator last.

use std::iter::Peekable;

use itertools::Itertools;

use super::polytope_file::{from_homogeneous_inequalities, from_homogeneous_points};
use super::text::{is_blank, lines};
use crate::error::{Error, Result, bail, ensure, quoted};
use crate::exact::Rational;
use crate::exact::linear::rationals;
use crate::lattice::check_dimension;
use crate::polytope::{MAX_FACES, Polytope};

type Row = Vec<Rational>;

pub(super) fn is_normaliz(text: &str) -> bool {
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
    /// Both with the constant first, as cdd has it.
    points: Vec<Row>,
    inequalities: Vec<Row>,
    has_polytope: bool,
}

pub(super) fn read(text: &str) -> Result<Polytope> {
    let tokens = tokens(text)?.into_iter().peekable();
    let mut reader = Reader {
        tokens,
        line: 1,
        ambient: None,
        points: Vec::new(),
        inequalities: Vec::new(),
        has_polytope: false,
    };
    reader.read_all().map_err(|error| error.at_line(reader.line))?;
    let Reader { points, mut inequalities, .. } = reader;
    if points.is_empty() {
        ensure!(!inequalities.is_empty(), Input, "the file gives no vertices and no inequalities");
        return from_homogeneous_inequalities(inequalities);
    }
    let hull = from_homogeneous_points(points)?;
    if inequalities.is_empty() {
        return Ok(hull);
    }
    // Normaliz intersects what generators and constraints describe.
    inequalities.extend(hull.facets().iter().map(|facet| rationals(&facet.homogeneous())));
    from_homogeneous_inequalities(inequalities)
}

fn negated(row: &[Rational]) -> Row {
    row.iter().map(|x| -x).collect()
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

    fn ambient(&self) -> Result<usize> {
        self.ambient
            .ok_or_else(|| Error::Input("`amb_space auto` needs a matrix in brackets first".into()))
    }

    fn read_all(&mut self) -> Result<()> {
        self.next()?;
        if !self.take("auto") {
            self.ambient = Some(self.count()?);
            check_dimension(self.ambient()?)?;
        }
        while self.tokens.peek().is_some() {
            let keyword = self.next()?;
            // Computation goals are capitalised, and input types are not.
            if keyword.starts_with(|c: char| c.is_ascii_uppercase()) {
                continue;
            }
            ensure!(
                keyword.starts_with(char::is_alphabetic),
                Input,
                "{} is left over: a row count is too small",
                quoted(&keyword)
            );
            // `polytope` counts the homogenising coordinate in `amb_space`, and the others do not.
            let is_first = self.points.is_empty() && self.inequalities.is_empty();
            ensure!(
                is_first || !(self.has_polytope || keyword == "polytope"),
                Input,
                "`polytope` together with {} is not supported",
                quoted(&keyword)
            );
            self.read_input(&keyword)?;
        }
        Ok(())
    }

    fn read_input(&mut self, keyword: &str) -> Result<()> {
        let constant_first = |mut row: Row| {
            row.rotate_right(1);
            row
        };
        let with_constant = |constant: i64| move |row: Row| [vec![constant.into()], row].concat();
        match keyword {
            "polytope" => {
                (self.points, self.has_polytope) =
                    (self.matrix(-1)?.into_iter().map(with_constant(1)).collect(), true)
            }
            "vertices" => {
                let rows = self.matrix(1)?;
                ensure!(
                    rows.iter().all(|row| row[row.len() - 1] > 0),
                    Input,
                    "the last entry of a vertex is its denominator, and must be positive"
                );
                self.points.extend(rows.into_iter().map(constant_first));
            }
            "inhom_inequalities" | "inhom_equations" | "inequalities" | "equations" => {
                let rows = match keyword.starts_with("inhom") {
                    true => self.matrix(1)?.into_iter().map(constant_first).collect_vec(),
                    false => self.matrix(0)?.into_iter().map(with_constant(0)).collect(),
                };
                self.inequalities.extend(
                    rows.iter().filter(|_| keyword.ends_with("equations")).map(|row| negated(row)),
                );
                self.inequalities.extend(rows);
            }
            "nonnegative" | "signs" => {
                for k in 1..=self.ambient()? {
                    let mut row = vec![Rational::default(); self.ambient()? + 1];
                    row[k] = if keyword == "signs" { self.number()? } else { 1.into() };
                    self.inequalities.push(row);
                }
            }
            "constraints" => {
                let (count, is_symbolic) = (self.count()?, self.take("symbolic"));
                for _ in 0..count {
                    let (row, relation) = if is_symbolic {
                        self.symbolic_constraint()?
                    } else {
                        self.tabular_constraint()?
                    };
                    ensure!(
                        ["<=", ">=", "="].contains(&relation.as_str()),
                        Input,
                        "the relation {} is not supported; use <=, >= or =",
                        quoted(&relation)
                    );
                    self.inequalities.extend((relation != ">=").then(|| negated(&row)));
                    self.inequalities.extend((relation != "<=").then_some(row));
                }
            }
            _ => bail!(
                Input,
                "the keyword {} changes the polytope or its lattice, and is not supported",
                quoted(keyword)
            ),
        }
        Ok(())
    }

    /// A matrix whose rows are `extra` entries longer than `amb_space`.
    fn matrix(&mut self, extra: isize) -> Result<Vec<Row>> {
        let mut rows = Vec::new();
        if self.take("[") {
            while !self.take("]") {
                ensure!(self.next()? == "[", Input, "expected a row in brackets");
                let mut row = Row::new();
                while !self.take("]") {
                    row.push(self.number()?);
                    let _ = self.take(",") || self.take(";");
                }
                let ambient = *self.ambient.get_or_insert(row.len().saturating_add_signed(-extra));
                check_dimension(ambient)?;
                ensure!(
                    row.len() == ambient.saturating_add_signed(extra),
                    Input,
                    "a row has {} entries, which does not fit amb_space {ambient}",
                    row.len()
                );
                rows.push(row);
                let _ = self.take(",") || self.take(";");
            }
            return Ok(rows);
        }
        let (is_transposed, width) =
            (self.take("transpose"), self.ambient()?.saturating_add_signed(extra));
        let count = self.count()?;
        let numbers: Row = (0..count * width).map(|_| self.number()).collect::<Result<_>>()?;
        let entry = |i: usize, j: usize| {
            numbers[if is_transposed { j * count + i } else { i * width + j }].clone()
        };
        Ok((0..count).map(|i| (0..width).map(|j| entry(i, j)).collect()).collect())
    }

    /// `1 2 <= 3`, as the left side minus the right, and the relation.
    fn tabular_constraint(&mut self) -> Result<(Row, String)> {
        let left: Row = (0..self.ambient()?).map(|_| self.number()).collect::<Result<_>>()?;
        let relation = self.next()?;
        Ok(([vec![-self.number()?], left].concat(), relation))
    }

    /// `x[1] + 2x[2] <= 3;`, in the same form.
    fn symbolic_constraint(&mut self) -> Result<(Row, String)> {
        let mut text = String::new();
        while !self.take(";") {
            text += &self.next()?;
        }
        let is_relation = |c: char| "<>=~".contains(c);
        let (Some(start), Some(end)) = (text.find(is_relation), text.rfind(is_relation)) else {
            bail!(Input, "the constraint {} has no relation", quoted(&text));
        };
        let mut row = vec![Rational::default(); self.ambient()? + 1];
        for (side, sign) in [(&text[..start], 1), (&text[end + 1..], -1)] {
            // Every sign starts a term, unless it belongs to an exponent.
            let spaced =
                side.replace('+', " +").replace('-', " -").replace("e ", "e").replace("E ", "E");
            ensure!(
                !spaced.is_empty(),
                Input,
                "the constraint {} has an empty side",
                quoted(&text)
            );
            for term in spaced.split_whitespace() {
                let (coefficient, index) =
                    match term.strip_suffix(']').and_then(|term| term.split_once("x[")) {
                        Some((coefficient, index)) => (
                            coefficient.trim_end_matches('*'),
                            index.parse().ok().filter(|k| (1..row.len()).contains(k)),
                        ),
                        None => (term, Some(0)),
                    };
                let Some(index) = index else {
                    bail!(Input, "{} is not one of x[1] to x[{}]", quoted(term), row.len() - 1)
                };
                let implied =
                    if index > 0 && ["", "+", "-"].contains(&coefficient) { "1" } else { "" };
                row[index] += format!("{coefficient}{implied}").parse::<Rational>()? * sign;
            }
        }
        Ok((row, text[start..=end].to_owned()))
    }
}
