//! Polytopes in JSON: our own format, and polymake's, which OSCAR saves too.

use covrad_exact::error::{Error, Result, bail, ensure, quoted};
use covrad_exact::{Rational, exact_rows};
use covrad_files::text::lines;
use covrad_lattice::MAX_DIMENSION;
use covrad_parse::lines::comment;
use covrad_parse::words::{OTHER_ROWS, changes_meaning, is_among};
use covrad_polytope::Polytope;
use covrad_polytope::document::{Described, PolytopeDocument, agreed};
use itertools::Itertools;
use serde::Deserialize;
use serde_json::{Map, Value};

use super::description::{Description, FileRows};
use super::plain::{check_blocks, read_sheet};
use super::report::{Report, several};

fn own_format(document: PolytopeDocument, report: &mut Report) -> Result<Polytope> {
    let homogeneous = |row: Vec<Rational>| {
        row.last().cloned().into_iter().chain(row.iter().dropping_back(1).map(|a| -a)).collect()
    };
    document.polytope(|described| match described {
        Described::Vertices(rows) => report.convert(Description::of_points(rows)),
        Described::Inequalities(rows) => report
            .convert(Description::of_inequalities(rows.into_iter().map(homogeneous).collect())),
        Described::Generators(rows) => {
            report.count(rows.len(), "generator", "generators");
            Polytope::zonotope(exact_rows(rows, "generator")?, report.budget)
        }
    })
}

/// Puts every bare number in quotes, so that none passes through a float.
fn quote_numbers(text: &str) -> String {
    let (mut result, mut in_string, mut escaped, mut in_number) =
        (String::new(), false, false, false);
    for c in text.chars() {
        let continues =
            !in_string && (c.is_ascii_digit() || c == '-' || (in_number && ".eE+".contains(c)));
        if continues != in_number {
            result.push('"');
        }
        in_string ^= c == '"' && !escaped;
        (in_number, escaped) = (continues, in_string && c == '\\' && !escaped);
        result.push(c);
    }
    result
}

/// The added quotes shift the columns, so at most the line is worth reporting.
fn without_place(error: serde_json::Error) -> Error {
    let message = error.to_string();
    Error::Input(message.split(" at line ").next().unwrap_or_default().chars().take(200).collect())
}

fn is_polymake(object: &Map<String, Value>) -> bool {
    let keys = ["_type", "_ns", "POINTS", "VERTICES", "FACETS", "INEQUALITIES"];
    keys.iter().any(|key| object.contains_key(*key))
}

/// The polytopes of a document. polymake and OSCAR wrap theirs, or an array of them, as `data`.
fn members(document: &Value) -> Vec<&Value> {
    let is_wrapper =
        |object: &Map<_, _>| ["_type", "_ns", "type"].iter().any(|key| object.contains_key(*key));
    let has_objects =
        |value: &&Value| value.is_object() || value.get(0).is_some_and(Value::is_object);
    match document {
        Value::Array(items) if items.iter().all(Value::is_object) => {
            items.iter().flat_map(members).collect()
        }
        Value::Object(object)
            if is_wrapper(object)
                && let Some(data) = object.get("data").filter(has_objects) =>
        {
            members(data)
        }
        other => vec![other],
    }
}

/// The texts of the polytopes, if this is one object that wraps several.
pub(super) fn unwrapped(text: &str) -> Option<Vec<String>> {
    let document = serde_json::from_str(&quote_numbers(text)).ok().filter(Value::is_object)?;
    Some(members(&document))
        .filter(|all| all.len() > 1)
        .map(|all| all.iter().map(ToString::to_string).collect())
}

/// The keys that make an object one polytope, and not a collection of named ones.
pub(super) fn is_known_key(key: &str) -> bool {
    is_among(key, "data facets format generators inequalities ns points type vertices verts")
}

/// One object. It may have a name, and further properties that do not describe its shape.
fn read_object(object: &Map<String, Value>, text: &str, report: &mut Report) -> Result<Polytope> {
    if is_polymake(object) {
        return polymake(object, report);
    }
    let mut own = Map::new();
    for (key, value) in object {
        // Of a key that stands twice, the map has kept only the last value.
        let places = text
            .match_indices(&format!("\"{key}\""))
            .map(|(at, found)| &text[at + found.len()..])
            .filter(|rest| rest.trim_start().starts_with(':'))
            .count();
        ensure!(!value.is_array() || places < 2, Input, "the key {} stands twice", quoted(key));
        let known = match &*key.to_lowercase() {
            "vertices" | "points" | "verts" => "vertices",
            "inequalities" => "inequalities",
            "generators" => "generators",
            "format" => "format",
            "version" => "version",
            _ => {
                let is_list = |value: &Value| value.is_array() || value.is_object();
                let has_rows = value.as_array().is_some_and(|items| items.iter().any(is_list));
                // A count such as `"facets": 8` or `"mu_den": 3` changes nothing.
                let is_count =
                    !is_list(value) && (is_among(key, OTHER_ROWS) || key.contains("_den"));
                ensure!(
                    !has_rows && (is_count || !changes_meaning(key)),
                    Input,
                    "the key {} may change what the vertices mean, and is not read; keep only a name and \"vertices\"",
                    quoted(key)
                );
                report.skip(format!("the key {}", quoted(key)));
                continue;
            }
        };
        let value = match value {
            // PALP's lists give the number of points under this name.
            Value::String(count) if known == "vertices" && count.parse::<u64>().is_ok() => continue,
            // covrad's own tables give the rows as one string.
            Value::String(rows) if known == "vertices" => {
                let (sheet, rows, _) = read_sheet(rows, None, report)?;
                check_blocks(&sheet, &rows, true, report.budget)
                    .map(|()| serde_json::json!(rows))?
            }
            other => other.clone(),
        };
        for (row, entries) in (1..).zip(value.as_array().into_iter().flatten()) {
            let place =
                |error| without_place(error).at(format_args!("row {row} of {}", quoted(key)));
            Vec::<Rational>::deserialize(entries).map_err(place)?;
        }
        ensure!(
            own.insert(known.into(), value).is_none(),
            Input,
            "the object gives its {known} twice"
        );
    }
    own_format(
        serde_json::from_value::<PolytopeDocument>(own.into()).map_err(without_place)?,
        report,
    )
}

/// It sets the name, if the object has one.
pub(super) fn read(text: &str, name: &mut String, report: &mut Report) -> Result<Polytope> {
    let text = quote_numbers(
        &lines(text).map(|(_, line)| if comment(line).is_some() { "" } else { line }).join("\n"),
    );
    let invalid = |error: serde_json::Error| {
        let line = error.line();
        without_place(error).at_line(line)
    };
    let documents = serde_json::Deserializer::from_str(&text).into_iter::<Value>();
    let documents: Vec<Value> = documents.collect::<Result<_, _>>().map_err(invalid)?;
    let objects = documents.iter().flat_map(members).collect_vec();
    let has_rows = |object: &&Value| {
        object.as_object().is_some_and(|object| object.values().any(Value::is_array))
    };
    match objects[..] {
        [Value::Object(object)] => {
            let mut names = ["name", "id", "_name", "_id", "label"].iter().filter_map(|key| {
                object.iter().find(|(known, _)| known.eq_ignore_ascii_case(key))?.1.as_str()
            });
            names.find(|own| !own.is_empty()).into_iter().for_each(|own| own.clone_into(name));
            read_object(object, &text, report)
        }
        [_, _, ..] if objects.iter().all(has_rows) => Err(several(objects.len(), "JSON objects")),
        _ => bail!(Input, "expected a JSON object with vertices, inequalities or generators"),
    }
}

fn polymake(object: &Map<String, Value>, report: &mut Report) -> Result<Polytope> {
    const READ: [&str; 8] = [
        "POINTS",
        "VERTICES",
        "INEQUALITIES",
        "FACETS",
        "INPUT_LINEALITY",
        "LINEALITY_SPACE",
        "EQUATIONS",
        "AFFINE_HULL",
    ];
    report.format = "polymake JSON";
    let others =
        object.keys().filter(|key| !key.starts_with('_') && !READ.contains(&key.as_str())).count();
    report.skip_some(others, "other property", "other properties");
    if let Some(kind) = object.get("_type") {
        let is_rational = |kind: &str| {
            kind.ends_with("Polytope<Rational>")
                || kind.ends_with("Polytope<Float>")
                || kind.ends_with("Polytope")
        };
        ensure!(
            kind.as_str().is_some_and(is_rational),
            Input,
            "the type {} is not supported; it must be Polytope<Rational>",
            quoted(&kind.to_string())
        );
    }
    let rows =
        |key: &str| object.get(key).map(|value| matrix(value).map_err(|error| error.at(key)));
    let mut described = Vec::new();
    for (key, lines_key) in [("POINTS", "INPUT_LINEALITY"), ("VERTICES", "LINEALITY_SPACE")] {
        let has_line = rows(lines_key).transpose()?.into_iter().flatten().flatten().any(|x| x != 0);
        ensure!(!has_line, Input, "the polyhedron is unbounded: {lines_key} holds a line");
        described.extend(
            rows(key)
                .transpose()?
                .map(|points| report.convert(Description::of_homogeneous(points))),
        );
    }
    for (key, equations_key) in [("INEQUALITIES", "EQUATIONS"), ("FACETS", "AFFINE_HULL")] {
        let Some(inequalities) = rows(key).transpose()? else { continue };
        let equations = rows(equations_key).transpose()?.unwrap_or_default();
        described.push(report.convert(Description {
            inequalities,
            equations,
            ..Description::default()
        }));
    }
    agreed(described.into_iter(), "POINTS, VERTICES, INEQUALITIES or FACETS")
}

/// Dense rows, or sparse ones such as `{"0": "1"}` followed by `{"cols": 3}`.
fn matrix(value: &Value) -> Result<FileRows> {
    let Some(rows) = value.as_array() else { bail!(Input, "expected a list of rows") };
    let number = |value: &Value| {
        value
            .as_str()
            .ok_or_else(|| Error::Input("an entry is not a rational number".into()))?
            .parse::<Rational>()
    };
    let size = |value: &Value| {
        value.as_str()?.parse::<usize>().ok().filter(|size| *size <= MAX_DIMENSION + 1)
    };
    let columns = rows.last().and_then(|last| last.get("cols"));
    let row = |row: &Value| match row {
        Value::Array(entries) => entries.iter().map(number).collect(),
        Value::Object(entries) => {
            let Some(width) = columns.or(entries.get("_dim")).and_then(size) else {
                bail!(
                    Input,
                    "a sparse row needs a number of columns, at most {}",
                    MAX_DIMENSION + 1
                )
            };
            let mut dense = vec![Rational::default(); width];
            for (key, value) in entries.iter().filter(|(key, _)| *key != "_dim") {
                let Some(entry) = key.parse().ok().and_then(|k: usize| dense.get_mut(k)) else {
                    bail!(Input, "there is no column {}", quoted(key))
                };
                *entry = number(value)?;
            }
            Ok(dense)
        }
        _ => bail!(Input, "expected a row"),
    };
    rows[..rows.len() - usize::from(columns.is_some())].iter().map(row).collect()
}
