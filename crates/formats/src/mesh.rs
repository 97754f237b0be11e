//! Meshes in the formats OBJ and OFF. A mesh is read only if it is the boundary of its hull.

use covrad_exact::error::{Result, bail, ensure, quoted};
use covrad_lattice::check_dimension;
use covrad_parse::lines::before_comment;
use covrad_polytope::Polytope;
use itertools::Itertools;

use super::description::{Description, FileRows, numbers};
use super::lines::{content_lines, words};
use super::report::{Report, several};

/// Statements of OBJ that say nothing about the shape.
const DECORATION: [&str; 8] = ["vn", "vt", "o", "g", "s", "l", "usemtl", "mtllib"];

/// A face: its line, and the positions of its corners.
type Face = (usize, Vec<usize>);

fn statements(text: &str) -> impl Iterator<Item = (usize, Vec<&str>)> {
    let statements =
        content_lines(text).map(|(number, line)| (number, words(before_comment(line))));
    statements.filter(|(_, words)| !words.is_empty())
}

fn convex(points: FileRows, faces: &[Face], report: &mut Report) -> Result<Polytope> {
    let hull = report.convert(Description::of_points(points.clone()))?;
    for (line, corners) in faces {
        report.budget.check()?;
        ensure!(
            corners.iter().all(|k| *k < points.len()),
            Input,
            "line {line}: the face has a corner that is not listed"
        );
        ensure!(
            hull.facets().iter().any(|facet| corners.iter().all(|&k| facet.slack(&points[k]) == 0)),
            Input,
            "line {line}: this face lies in no facet of the hull, so the mesh is not one convex body, or its coordinates have been rounded"
        );
    }
    report.count(faces.len(), "face", "faces");
    Ok(hull)
}

/// Rows that are merely labelled `v` are a plain table, unless they have three numbers.
pub(super) fn is_obj(text: &str) -> bool {
    let is_vertex = |words: &[&str]| {
        words[0] == "v" && words.get(1).is_some_and(|x| x.parse::<covrad_exact::Rational>().is_ok())
    };
    let is_statement = |words: &[&str]| words[0] == "f" || DECORATION.contains(&words[0]);
    statements(text).next().is_some_and(|(_, words)| is_vertex(&words) || is_statement(&words))
        && statements(text).filter(|(_, words)| is_vertex(words)).count() > 1
        && statements(text).any(|(_, words)| is_statement(&words) || words.len() == 4)
}

pub(super) fn read_obj(text: &str, report: &mut Report) -> Result<Polytope> {
    let (mut points, mut faces, mut objects) = (FileRows::new(), Vec::new(), vec![0]);
    for (number, words) in statements(text) {
        match words[0] {
            "v" => {
                let mut row = numbers(&words[1..], number)?;
                // A weight of 1 or a colour may follow.
                let fits = [3, 6].contains(&row.len()) || (row.len() == 4 && row[3] == 1);
                ensure!(
                    fits,
                    Input,
                    "line {number}: a vertex of an OBJ mesh has three coordinates"
                );
                if row.len() == 6 {
                    report.skip_line(number, "colours");
                }
                row.truncate(3);
                points.push(row);
            }
            "f" => {
                let corner = |word: &&str| match word.split('/').next()?.parse::<isize>().ok()? {
                    back @ ..0 => points.len().checked_add_signed(back),
                    forward => (forward as usize).checked_sub(1),
                };
                let Some(corners) = words[1..].iter().map(corner).collect() else {
                    bail!(
                        Input,
                        "line {number}: a face of an OBJ mesh lists the numbers of its vertices"
                    )
                };
                faces.push((number, corners));
            }
            word if DECORATION.contains(&word) => {
                objects.extend((word == "o").then_some(points.len()));
                report.skip_line(number, "names, normals and textures");
            }
            word => {
                bail!(Input, "line {number}: the OBJ statement {} is not supported", quoted(word))
            }
        }
    }
    match objects.into_iter().dedup().filter(|first| *first < points.len()).count() {
        0 | 1 => convex(points, &faces, report),
        count => Err(several(count, "objects of an OBJ file")),
    }
}

fn is_keyword(word: &str) -> bool {
    word.strip_suffix("OFF").is_some_and(|prefix| prefix.chars().all(|c| "STCN4n".contains(c)))
}

/// qhull writes the dimension in the keyword's place, and is known by its faces.
pub(super) fn is_off(text: &str) -> bool {
    let top = statements(text).take(2).map(|(_, words)| words).collect_vec();
    match &top[..] {
        [first, ..] if is_keyword(first[0]) => true,
        [first, second] if first.len() == 1 && second.len() == 3 => {
            let sizes: Option<Vec<u32>> =
                first.iter().chain(second).map(|word| word.parse().ok()).collect();
            sizes.is_some_and(|sizes| {
                sizes[2] > 0
                    && statements(text).count() == 2 + sizes[1] as usize + sizes[2] as usize
            })
        }
        _ => false,
    }
}

pub(super) fn read_off(text: &str, report: &mut Report) -> Result<Polytope> {
    let count = statements(text).filter(|(_, words)| is_keyword(words[0])).count();
    if count > 1 {
        return Err(several(count, "OFF meshes"));
    }
    let mut lines = statements(text);
    let Some((_, mut header)) = lines.next() else { bail!(Input, "the file is empty") };
    let keyword = if is_keyword(header[0]) { header.remove(0) } else { "nOFF" };
    ensure!(!keyword.contains('4'), Input, "OFF with homogeneous coordinates is not supported");
    if !keyword.contains('n') {
        header.insert(0, "3");
    }
    while header.len() < 3
        && let Some((_, more)) = lines.next()
    {
        header.extend(more);
    }
    let sizes: Option<Vec<usize>> = header.iter().map(|word| word.parse().ok()).collect();
    let Some(&[n, vertices, face_count] | &[n, vertices, face_count, _]) = sizes.as_deref() else {
        bail!(Input, "an OFF file begins with the numbers of its vertices, faces and edges")
    };
    check_dimension(n)?;
    let (mut points, mut faces) = (FileRows::new(), Vec::new());
    for (number, words) in lines {
        if points.len() < vertices {
            let fits = words.len() == n || (words.len() > n && keyword.contains(['C', 'N', 'S']));
            ensure!(fits, Input, "line {number}: a vertex of this OFF mesh has {n} coordinates");
            if words.len() > n {
                report.skip_line(number, "colours and normals");
            }
            points.push(numbers(&words[..n], number)?);
            continue;
        }
        let corners = words[0].parse::<usize>().ok().and_then(|size| words[1..].get(..size));
        let Some(corners) =
            corners.and_then(|words| words.iter().map(|word| word.parse().ok()).collect())
        else {
            bail!(Input, "line {number}: a face of an OFF mesh is a count, then that many vertices")
        };
        faces.push((number, corners));
    }
    ensure!(
        (points.len(), faces.len()) == (vertices, face_count),
        Input,
        "the OFF file announces {vertices} vertices and {face_count} faces, but has {} and {}",
        points.len(),
        faces.len()
    );
    convex(points, &faces, report)
}
