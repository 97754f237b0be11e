//! The `.ine` and `.ext` files of cdd and lrs. An inequality row (b, a) means b + a·x ≥ 0.

use itertools::Itertools;

use super::polytope_file::{from_homogeneous_inequalities, from_homogeneous_points};
use super::text::{is_blank, lines};
use crate::error::{Result, bail, ensure, quoted};
use crate::exact::Rational;
use crate::lattice::check_dimension;
use crate::polytope::{MAX_FACES, Polytope};

/// These make the file describe something other than its rows.
const UNSUPPORTED: [&str; 8] = [
    "nonnegative",
    "project",
    "eliminate",
    "extract",
    "preprojection",
    "postprojection",
    "strict_inequality",
    "voronoi",
];
/// These only steer what cdd or lrs compute and print.
const HARMLESS: &str = "adjacency allbases bound cache countonly criss-cross debug digits dual-simplex dualperturb \
    dynout_off estimates facet_listing find_interior geometric gmprational hull incidence input_adjacency \
    input_incidence lexmax lexmin logfile_on lponly maxcobases maxcutoff maxdepth maximize maxindex maxoutput \
    mincutoff mindepth minimize minindex mixcutoff output_adjacency polytope printcobasis printslack quiet \
    random redund redund_list restart seed startingcobasis stdout_off triangulation truncate verbose \
    verify_input vertex_listing volume";

fn words(line: &str) -> Vec<&str> {
    line.split(is_blank).filter(|word| !word.is_empty()).collect()
}

fn is_comment(word: &str) -> bool {
    word.starts_with(['*', '#', '%'])
}

pub(super) fn is_cdd(text: &str) -> bool {
    let is_marker = |word: &&str| {
        word.eq_ignore_ascii_case("begin") || word.to_lowercase().ends_with("-representation")
    };
    lines(text).any(|(_, line)| matches!(&words(line)[..], [word] if is_marker(word)))
}

/// What the lines outside `begin` and `end` say.
#[derive(Default)]
struct Keywords {
    is_vertices: Option<bool>,
    has_hull: bool,
    /// Row numbers, from 1, with the line that lists them.
    linearity: Vec<(usize, usize)>,
}

impl Keywords {
    /// False if the line is none that we know.
    fn read(&mut self, line: usize, words: &[&str]) -> Result<bool> {
        let keyword = words[0].to_lowercase();
        let numbers: Option<Vec<usize>> =
            words[1..].iter().take_while(|w| !is_comment(w)).map(|w| w.parse().ok()).collect();
        match (keyword.as_str(), numbers) {
            ("h-representation" | "v-representation", _) => {
                let is_vertices = keyword.starts_with('v');
                ensure!(
                    self.is_vertices.replace(is_vertices) != Some(!is_vertices),
                    Input,
                    "the file claims both representations"
                );
            }
            ("linearity" | "equality" | "partial_enum", Some(numbers)) => {
                ensure!(
                    numbers.first() == Some(&(numbers.len().max(1) - 1)),
                    Input,
                    "`{keyword}` needs a count, then that many row numbers"
                );
                self.linearity.extend(numbers[1..].iter().map(|&row| (row, line)));
            }
            ("linearity", None) => {
                bail!(Input, "`linearity` needs a count, then that many row numbers")
            }
            ("hull", Some(_)) => self.has_hull = true,
            (_, Some(_)) if UNSUPPORTED.contains(&keyword.as_str()) => {
                bail!(
                    Input,
                    "the keyword `{keyword}` changes the meaning of the rows, and is not supported"
                )
            }
            _ => return Ok(HARMLESS.split_whitespace().contains(&keyword.as_str())),
        }
        Ok(true)
    }
}

pub(super) fn read(text: &str) -> Result<Polytope> {
    let mut lines = lines(text)
        .map(|(number, line)| (number, words(line)))
        .filter(|(_, words)| !words.is_empty());
    let mut keywords = Keywords::default();
    // Free text may stand above `begin`.
    loop {
        let Some((number, words)) = lines.next() else { bail!(Input, "there is no line `begin`") };
        if words.len() == 1 && words[0].eq_ignore_ascii_case("begin") {
            break;
        }
        keywords.read(number, &words).map_err(|error| error.at_line(number))?;
    }
    let mut rows = read_rows(&mut lines)?;
    let mut takes_numbers = false;
    for (number, words) in lines.filter(|(_, words)| !is_comment(words[0])) {
        if !(takes_numbers && words[0].parse::<Rational>().is_ok()) {
            let is_known = keywords.read(number, &words).map_err(|error| error.at_line(number))?;
            ensure!(
                is_known,
                Input,
                "line {number}: {} after `end` is not a supported keyword; put * before a comment",
                quoted(words[0])
            );
            takes_numbers = words[0].ends_with("imize");
        }
    }
    for &(row, line) in &keywords.linearity {
        ensure!((1..=rows.len()).contains(&row), Input, "line {line}: there is no row {row}");
    }
    if keywords.is_vertices == Some(true) {
        if let Some((row, _)) = keywords.linearity.first() {
            bail!(Input, "the polyhedron is unbounded: `linearity` makes row {row} a line");
        }
        if let Some(row) = rows.iter().position(|row| row[0] != 0 && row[0] != 1) {
            bail!(
                Input,
                "row {} begins with {}, but a point begins with 1 and a ray with 0",
                row + 1,
                rows[row][0]
            );
        }
        return from_homogeneous_points(rows);
    }
    ensure!(
        !keywords.has_hull,
        Input,
        "`hull` makes old versions of cdd read the rows as points; write V-representation above `begin`"
    );
    let opposite = keywords
        .linearity
        .iter()
        .map(|(row, _)| rows[row - 1].iter().map(|x| -x).collect_vec())
        .collect_vec();
    rows.extend(opposite);
    from_homogeneous_inequalities(rows)
}

/// From the size line up to `end`.
fn read_rows<'a>(
    lines: &mut impl Iterator<Item = (usize, Vec<&'a str>)>,
) -> Result<Vec<Vec<Rational>>> {
    // lrs writes ***** when it does not know the number of rows beforehand.
    let is_size = |(_, words): &(usize, Vec<&str>)| {
        !is_comment(words[0]) || (words[0] == "*****" && words.len() == 3)
    };
    let Some((size_line, size)) = lines.find(is_size) else {
        bail!(Input, "the file ends after `begin`")
    };
    let is_type =
        |word: &str| ["integer", "rational", "real"].contains(&word.to_lowercase().as_str());
    let (count, width) = match &size[..] {
        [count, width, kind, rest @ ..]
            if is_type(kind) && rest.first().is_none_or(|word| is_comment(word)) =>
        {
            (count.parse::<usize>().ok(), width.parse::<usize>().ok())
        }
        _ => (None, None),
    };
    let Some(width) = width.filter(|_| count.is_some() || size[0] == "*****") else {
        bail!(
            Input,
            "line {size_line}: expected the numbers of rows and columns, then integer, rational or real"
        );
    };
    check_dimension(width.saturating_sub(1)).map_err(|error| error.at_line(size_line))?;
    ensure!(
        count.unwrap_or(0) <= MAX_FACES,
        Limit,
        "line {size_line}: {} rows are past the limit of {MAX_FACES}",
        size[0]
    );

    let (mut numbers, mut row_line) = (Vec::<Rational>::new(), 0);
    for (number, words) in lines {
        if words[0].eq_ignore_ascii_case("end") {
            ensure!(
                numbers.len() % width == 0,
                Input,
                "line {row_line}: the last row has {} of {width} numbers",
                numbers.len() % width
            );
            let found = numbers.len() / width;
            ensure!(
                count.is_none_or(|count| count == found),
                Input,
                "line {size_line}: the row count is {}, but {found} rows follow",
                size[0]
            );
            return Ok(numbers.chunks(width).map(<[_]>::to_vec).collect());
        }
        // lrs can print a line about each basis.
        if words[0].starts_with("V#") || words[0].starts_with("F#") {
            continue;
        }
        let (entries, begun) = (
            words.iter().take_while(|word| !is_comment(word)).collect_vec(),
            numbers.len() % width,
        );
        row_line = if begun == 0 { number } else { row_line };
        let fits = begun + entries.len() <= width || (begun == 0 && entries.len() % width == 0);
        ensure!(
            fits,
            Input,
            "line {row_line}: this row does not have the {width} numbers that line {size_line} announces"
        );
        ensure!(
            numbers.len() + entries.len() <= MAX_FACES * width,
            Limit,
            "line {number}: the rows pass the limit of {MAX_FACES}"
        );
        for entry in entries {
            numbers.push(entry.parse::<Rational>().map_err(|error| error.at_line(number))?);
        }
    }
    bail!(Input, "there is no line `end`: the file may be cut short")
}

fn write(representation: char, rows: Vec<String>, dimension: usize) -> String {
    let size = format!("{} {} rational", rows.len(), dimension + 1);
    format!("polytope\n{representation}-representation\nbegin\n{size}\n{}\nend\n", rows.join("\n"))
}

pub(super) fn write_ine(polytope: &Polytope) -> String {
    write(
        'H',
        polytope.facets().iter().map(|facet| facet.homogeneous().iter().join(" ")).collect(),
        polytope.dimension(),
    )
}

pub(super) fn write_ext(polytope: &Polytope) -> String {
    write(
        'V',
        polytope.vertices().iter().map(|v| format!("1 {}", v.iter().join(" "))).collect(),
        polytope.dimension(),
    )
}
